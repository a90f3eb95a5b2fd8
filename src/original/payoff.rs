//! Whether a document's image is stored as a page, or carried as it is.

use super::pieces::{Findings, Piece};
use super::step::Step;
use crate::formats::SourcePage;
use crate::formats::stream::Coding;
use crate::{Method, Options, Result};

/// Users miss a page that is carried, so one may take this much more than its streams, and so may
/// a document's pages together. With the records around them, the file grows by less than 200 bytes.
const AFFORDABLE_LOSS: u64 = 100;
/// Smaller streams come with so much text, which compresses, that their losses need no counting.
/// In larger ones of JBIG2, the best form's saving outweighs a page's record.
const LARGE_BYTES: u64 = 1 << 11;
/// The best form gains too little on less to be worth a mention.
const NOTABLE_BYTES: u64 = 1 << 8;
/// A coder's fields are shorter than this, unless they list rows or padding.
const PLAIN_CODER_BYTES: usize = 16;
/// A step that is like the one before it compresses to about this.
const FURTHER_STEP_BYTES: u64 = 8;

/// The two ways to keep an image.
pub(super) struct Payoff {
    /// The bytes of its streams that the page gives back.
    saved: u64,
    /// No less than the page takes, with the steps that code its streams again.
    cost: u64,
    /// What of `saved` the best form would shrink, if that is not the one in use.
    pub jbig2_bytes_for_best: u64,
}

impl Payoff {
    pub fn of(read: &SourcePage, findings: &Findings, coding: &Options) -> Result<Self> {
        let saved = findings.recoded_bytes;
        let steps = further_step_bytes(&findings.pieces);
        // The frame of a whole file, which is counted here, is about as long as one plain step.
        let cost_by = |method| {
            let packed = crate::encode(&read.page, &coding.clone().method(method));
            packed.map(|bytes| bytes.len() as u64 + steps)
        };
        // The slower methods are no larger, so the first that is small enough settles it.
        let methods = match coding.method {
            _ if saved == 0 => &[][..],
            Method::Best => &[Method::Fast, Method::Auto, Method::Best],
            Method::Auto => &[Method::Fast, Method::Auto],
            _ => &[coding.method],
        };
        let mut cost = 0;
        for &method in methods {
            cost = cost_by(method)?;
            if cost <= saved {
                break;
            }
        }
        let is_for_best = coding.method != Method::Best
            && (NOTABLE_BYTES..cost).contains(&saved)
            && read.streams.iter().any(|stream| matches!(stream.coding, Coding::Jbig2 { .. }))
            && (saved >= LARGE_BYTES || cost_by(Method::Best)? < saved);
        Ok(Self { saved, cost, jbig2_bytes_for_best: if is_for_best { saved } else { 0 } })
    }
}

/// What the steps take besides one plain one. The bytes that filters carry are not saved anyway.
fn further_step_bytes(pieces: &[Piece]) -> u64 {
    let lists = |piece: &Piece| match &piece.step {
        Step::Streams { first, .. } => {
            let mut coder = Vec::new();
            first.coder.write(&mut coder);
            coder.len().saturating_sub(PLAIN_CODER_BYTES) as u64
        }
        _ => 0,
    };
    FURTHER_STEP_BYTES * pieces.len().saturating_sub(1) as u64
        + pieces.iter().map(lists).sum::<u64>()
}

/// What a document's pages have saved so far, and may lose.
pub(super) struct Savings(u64);

impl Default for Savings {
    fn default() -> Self {
        Self(AFFORDABLE_LOSS)
    }
}

impl Savings {
    /// Whether to store the page.
    pub fn afford(&mut self, &Payoff { saved, cost, .. }: &Payoff) -> bool {
        if saved == 0 || cost > saved + AFFORDABLE_LOSS.min(saved / 2) {
            return false;
        }
        if saved >= LARGE_BYTES {
            let Some(left) = (self.0 + saved).checked_sub(cost) else { return false };
            self.0 = left;
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_are_bounded_for_each_page_and_in_all() {
        let mut savings = Savings::default();
        for (saved, cost, is_stored) in [
            (9000, 9080, true),
            (9000, 9080, false),
            (300, 390, true),
            (40, 70, false),
            (9000, 5000, true),
            (9000, 9080, true),
            (9000, 9200, false),
        ] {
            let payoff = Payoff { saved, cost, jbig2_bytes_for_best: 0 };
            assert_eq!(savings.afford(&payoff), is_stored, "{saved} {cost}");
        }
    }
}
