//! Mending a record, whose very length may be wrong.

use super::draft::Doubt;
use super::odds::{self, Proof};
use super::span::{Copies, Correction, Fix, Span};
use super::syndrome::RESIDUE;
use crate::container::page_record::PageRecord;
use crate::container::record::{self, CHECKSUM_BYTES, Frame, Head, LONGEST_HEAD, MARKER};
use crate::{Limits, Result};
use crc32fast::Hasher;

/// The bytes of a head that can hold a record's length.
const LENGTH_BYTES: std::ops::Range<usize> = 3..7;

/// The file's record at this position, if its checksum holds.
pub(super) fn sound(copies: &Copies, start: u64) -> Result<Option<Vec<u8>>> {
    let Ok(head) = Head::parse(&copies.own(start, LONGEST_HEAD)?) else { return Ok(None) };
    let bytes = copies.own(start, head.length)?;
    Ok((bytes.len() == head.length && crc32fast::hash(&bytes) == RESIDUE).then_some(bytes))
}

/// A place where there should be a record, and is none.
pub(super) struct HurtRecord<'a, 'b> {
    pub copies: &'b Copies<'a>,
    pub start: u64,
    /// The index that a page here would have, counting on through files that were joined.
    pub page: u32,
}

impl HurtRecord<'_, '_> {
    /// Takes it from the copy, wholly or in part.
    pub fn merge(&self) -> Result<Option<Doubt>> {
        for span in self.spans()? {
            if let Some(fix) = span.merged(RESIDUE)
                && self.is_record(&span, &fix)?
            {
                return Ok(Some(Doubt::new(span.range(), vec![fix])));
            }
        }
        Ok(None)
    }

    /// Finds what is wrong from its checksum.
    pub fn correct(&self) -> Result<Option<Doubt>> {
        let head = self.copies.own(self.start, LONGEST_HEAD)?;
        let Ok(head) = <[u8; LONGEST_HEAD]>::try_from(head) else { return self.correct_bursts() };
        if !head.starts_with(&MARKER) {
            return self.correct_marker(head)?.map_or_else(|| self.correct_bursts(), some);
        }
        // Trying other lengths may read far, so it is left out if a burst can be believed as it is.
        let is_likely = self.has_likely_length(&head)?;
        match is_likely.then(|| self.correct_bursts()).transpose()? {
            Some(Some(burst)) if burst.proof != Proof::Source => Ok(Some(burst)),
            Some(burst) => Ok(self.correct_length(head)?.or(burst)),
            None => self.correct_length(head)?.map_or_else(|| self.correct_bursts(), some),
        }
    }

    /// Supposes that only its checksum is wrong, which the chain will confirm or refute.
    pub fn sum_afresh(&self) -> Result<Option<Doubt>> {
        let Some(span) = self.spans()?.into_iter().next() else { return Ok(None) };
        let covered = &span.own[..span.own.len() - CHECKSUM_BYTES];
        let position = self.start + covered.len() as u64;
        let fix = Fix::writing(position, &crc32fast::hash(covered).to_le_bytes());
        let is_possible = span.range().end <= self.copies.file.length()
            && Frame::unchecked(&span.own).is_some_and(|frame| frame.kind != record::END)
            && self.is_record(&span, &fix)?;
        Ok(is_possible.then(|| Doubt::new(span.range(), vec![fix])))
    }

    /// The record, with the length that the file states and with the one that the copy does.
    fn spans(&self) -> Result<Vec<Span>> {
        let own = self.copies.own(self.start, LONGEST_HEAD)?;
        let other = self.copies.other(self.start, LONGEST_HEAD)?;
        let heads = [own, other].into_iter().filter_map(|head| Head::parse(&head).ok());
        let mut lengths: Vec<usize> = heads.map(|head| head.length).collect();
        lengths.dedup();
        let spans = lengths.into_iter().map(|length| self.copies.span(self.start, length));
        spans.filter_map(Result::transpose).collect()
    }

    /// Whether the fix makes a record of the span's length which, if it is a page's, makes sense.
    fn is_record(&self, span: &Span, fix: &Fix) -> Result<bool> {
        let bytes = self.fixed(span, fix)?;
        Ok(Frame::unchecked(&bytes).is_some_and(|frame| frame.kind != record::PAGE)
            || page_record(&bytes).is_some())
    }

    fn fixed(&self, span: &Span, fix: &Fix) -> Result<Vec<u8>> {
        let mut bytes = span.own.clone();
        fix.apply(self.start, &mut bytes, &self.copies.copy)?;
        Ok(bytes)
    }

    fn has_likely_length(&self, head: &[u8]) -> Result<bool> {
        let Ok(head) = Head::parse(head) else { return Ok(false) };
        // Tiles follow a page's record, and they may start with anything.
        Ok(head.kind == record::PAGE
            || self.copies.own(self.start + head.length as u64, MARKER.len())? == MARKER)
    }

    fn correct_marker(&self, mut head: [u8; LONGEST_HEAD]) -> Result<Option<Doubt>> {
        head[..MARKER.len()].copy_from_slice(&MARKER);
        self.first_that_fits(vec![head])
    }

    fn correct_length(&self, head: [u8; LONGEST_HEAD]) -> Result<Option<Doubt>> {
        let with_byte = |(offset, byte)| {
            let mut head = head;
            head[offset] = byte;
            head
        };
        // A length ends with its first byte below 128, so later ones can be no part of it yet.
        let last = LENGTH_BYTES.clone().find(|&at| head[at] < 0x80).unwrap_or(LENGTH_BYTES.end - 1);
        let changes = (LENGTH_BYTES.start..=last).flat_map(|at| (0..=255).map(move |to| (at, to)));
        self.first_that_fits(changes.map(with_byte).collect())
    }

    /// Of these heads, the one with which the checksum holds. The rest is read only once.
    fn first_that_fits(&self, heads: Vec<[u8; LONGEST_HEAD]>) -> Result<Option<Doubt>> {
        let with_length = |head: [u8; LONGEST_HEAD]| Some((Head::parse(&head).ok()?.length, head));
        let mut heads: Vec<_> = heads.into_iter().filter_map(with_length).collect();
        heads.retain(|(length, _)| self.start + *length as u64 <= self.copies.file.length());
        heads.sort_unstable();
        let mut rest = Hasher::new();
        let mut summed = LONGEST_HEAD;
        for (length, head) in heads {
            rest.update(&self.copies.own(self.start + summed as u64, length - summed)?);
            summed = length;
            let mut whole = Hasher::new();
            whole.update(&head);
            whole.combine(&rest);
            if whole.finalize() == RESIDUE {
                let range = self.start..self.start + length as u64;
                return Ok(Some(Doubt::new(range, vec![Fix::writing(self.start, &head)])));
            }
        }
        Ok(None)
    }

    fn correct_bursts(&self) -> Result<Option<Doubt>> {
        for span in self.spans()? {
            let mut fixes = Vec::new();
            let mut proofs = Vec::new();
            // Most of any other record has no second check, which a wider burst would need.
            let is_section = Head::parse(&span.own).is_ok_and(|head| head.kind == record::RECIPE);
            let widest = if is_section { odds::widest_burst(span.own.len()) } else { 1 };
            for correction in span.corrections(RESIDUE, widest) {
                if let Some(proof) = self.proof(&correction, &self.fixed(&span, &correction.fix)?) {
                    fixes.push(correction.fix);
                    proofs.push(proof);
                }
            }
            // Only a source's hash can choose among several.
            let proof = match &proofs[..] {
                [] => continue,
                [only] => only.clone(),
                _ if is_section => Proof::Source,
                _ => continue,
            };
            return Ok(Some(Doubt { proof, ..Doubt::new(span.range(), fixes) }));
        }
        Ok(None)
    }

    /// What would confirm a correction that gives the `mended` bytes, if anything can.
    fn proof(&self, &Correction { burst, hurt, .. }: &Correction, mended: &[u8]) -> Option<Proof> {
        let kind = Frame::unchecked(mended)?.kind;
        if kind == record::PAGE {
            let mended = page_record(mended)?;
            // A record does not come to make sense by accident.
            let Some(hurt) = page_record(hurt) else { return Some(Proof::Reading) };
            odds::proof_of_attributes(burst, &hurt.attributes, &mended.attributes, self.page)
        } else if odds::stands_alone(burst, mended.len()) {
            Some(Proof::Reading)
        } else {
            (kind == record::RECIPE).then_some(Proof::Source)
        }
    }
}

fn some(doubt: Doubt) -> Result<Option<Doubt>> {
    Ok(Some(doubt))
}

/// The caller's limits apply later, so that a page past them is not taken for damage.
fn page_record(bytes: &[u8]) -> Option<PageRecord> {
    let frame = Frame::unchecked(bytes).filter(|frame| frame.kind == record::PAGE)?;
    PageRecord::read(frame.contents, Limits::default().max_pixels(u64::MAX)).ok()
}
