//! Whether a document's image is stored as a page, or carried as it is.

use super::pieces::Findings;
use crate::formats::SourcePage;
use crate::formats::stream::Coding;
use crate::{Method, Options, Result};

/// Users miss a page that is carried, so a document's pages may together take this much more than
/// their streams. With the records around them, the file then grows by less than 200 bytes.
const AFFORDABLE_LOSS: u64 = 100;
/// About what each further stream of a page adds to the recipe, compressed.
const STEP_BYTES: u64 = 8;
/// From this size on, the best form's saving on JBIG2 outweighs a page's record.
const LARGE_JBIG2_BYTES: u64 = 1 << 11;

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
        let further_steps = STEP_BYTES * findings.pieces.len().saturating_sub(1) as u64;
        let mut cost = 0;
        // The slower methods are no larger, so the first that is small enough settles it.
        let methods = match coding.method {
            _ if saved == 0 => &[][..],
            Method::Best => &[Method::Fast, Method::Auto, Method::Best],
            Method::Auto => &[Method::Fast, Method::Auto],
            _ => &[coding.method],
        };
        for &method in methods {
            // The frame of a whole file, which is counted here, is about as long as a stream's step.
            cost = further_steps
                + crate::encode(&read.page, &coding.clone().method(method))?.len() as u64;
            if cost <= saved {
                break;
            }
        }
        let is_jbig2 = read.streams.iter().any(|s| matches!(s.coding, Coding::Jbig2 { .. }));
        let is_for_best = is_jbig2 && coding.method != Method::Best && saved >= LARGE_JBIG2_BYTES;
        Ok(Self { saved, cost, jbig2_bytes_for_best: if is_for_best { saved } else { 0 } })
    }
}

/// What a document's pages have saved so far, and may lose.
pub(super) struct Savings(u64);

impl Default for Savings {
    fn default() -> Self {
        Self(AFFORDABLE_LOSS)
    }
}

impl Savings {
    /// Whether to store the page. No page may lose much, whatever the others have saved.
    pub fn afford(&mut self, &Payoff { saved, cost, .. }: &Payoff) -> bool {
        let most_loss = self.0.min(AFFORDABLE_LOSS).min(saved / 2);
        let is_affordable = saved > 0 && cost <= saved + most_loss;
        if is_affordable {
            self.0 = self.0 + saved - cost;
        }
        is_affordable
    }
}
