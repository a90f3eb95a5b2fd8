//! Puts a source's pieces in the order of the file, and carries what lies between them.
//!
//! Pages are decoded in their own order, which need not be the file's. So a piece that is not due
//! while its page is at hand is made then and held.

use super::bounds::{HOLDING_COST, MAX_BYTES};
use super::embedded::{self, Embedded};
use super::pieces::{Extent, Piece, length};
use super::section::{MOST_AT_ONCE, Section};
use super::shared_input::SharedInput;
use super::step::Step;
use crate::{Error, Result};
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, VecDeque};
use std::io;
use std::ops::Range;

const READ_BYTES: usize = 1 << 16;

/// Pieces of one page that adjoin, as their steps. Memory then grows with pages, not with strips.
struct Run {
    page: u32,
    steps: Vec<u8>,
    length: u64,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Held {
        number: u32,
        left: u64,
    },
    /// Written already, or to be carried after all.
    Settled,
}

struct Claim {
    end: u64,
    checksum: u32,
    run: usize,
}

/// Which bytes of the source the pages give back.
#[derive(Default)]
pub(super) struct Claims {
    /// In the order of their pages.
    runs: Vec<Run>,
    /// By their starts. They never overlap.
    claims: BTreeMap<u64, Claim>,
}

impl Claims {
    /// Says whether any of the pieces was of use. Bytes that are claimed already stay so.
    pub fn add(&mut self, page: u32, mut pieces: Vec<Piece>) -> bool {
        let runs_before = self.runs.len();
        pieces.retain(|piece| self.are_free(&piece.extents));
        pieces.sort_by_key(|piece| piece.extents[0].range.start);
        pieces.dedup_by(|next, kept| next.extents[0].range.start < kept.extents[0].range.end);
        let mut pieces = pieces.into_iter().peekable();
        while let Some(Piece { mut step, mut extents }) = pieces.next() {
            let mut steps = Vec::new();
            while let [joined] = &mut extents[..]
                && steps.len() < MOST_AT_ONCE / 4
                && let Some(next) = pieces.next_if(|next| adjoins(joined, next))
            {
                joined.range.end = next.extents[0].range.end;
                joined.checksum.combine(&next.extents[0].checksum);
                if !step.absorb(&next.step) {
                    std::mem::replace(&mut step, next.step).write(&mut steps);
                }
            }
            step.write(&mut steps);
            if steps.len() > MOST_AT_ONCE || !self.are_free(&extents) {
                continue;
            }
            let run = self.runs.len();
            self.runs.push(Run { page, steps, length: length(&extents), state: State::Waiting });
            for Extent { range, checksum } in extents {
                let claim = Claim { end: range.end, checksum: checksum.finalize(), run };
                self.claims.insert(range.start, claim);
            }
        }
        self.runs.len() > runs_before
    }

    fn are_free(&self, extents: &[Extent]) -> bool {
        extents.iter().all(|Extent { range, .. }| {
            let nearest = self.claims.range(..range.end).next_back();
            nearest.is_none_or(|(_, claim)| claim.end <= range.start)
        })
    }
}

fn adjoins(extent: &Extent, next: &Piece) -> bool {
    matches!(&next.extents[..], [only] if only.range.start == extent.range.end)
}

/// Reads the source through once, and gives its recipe a section at a time.
pub(super) struct Layout<'a> {
    input: SharedInput<'a>,
    /// Whether to look for zlib streams in what is carried.
    inflates: bool,
    position: u64,
    hash: Sha256,
    left: Claims,
    /// The pages that have been taken, and the first run that belongs to the last or a later one.
    pages_taken: u32,
    first_open_run: usize,
    holdings: u32,
    held_bytes: u64,
    section: Section,
    full: VecDeque<Section>,
    is_done: bool,
}

impl<'a> Layout<'a> {
    pub fn new(input: SharedInput<'a>, claims: Claims, inflates: bool) -> Self {
        Self {
            input,
            inflates,
            position: 0,
            hash: Sha256::new(),
            left: claims,
            pages_taken: 0,
            first_open_run: 0,
            holdings: 0,
            held_bytes: 0,
            section: Section::default(),
            full: VecDeque::new(),
            is_done: false,
        }
    }

    pub fn next_section(&mut self) -> Result<Option<Section>> {
        while self.full.is_empty() && !self.is_done {
            let due = self.left.claims.first_key_value().map(|(&start, _)| start);
            let gap = due.unwrap_or(self.input.length()) - self.position;
            if gap > 0 {
                self.carry(gap.min(self.section.room() as u64))?;
            } else if let Some((start, claim)) = self.left.claims.pop_first() {
                self.place(start..claim.end, &claim)?;
            } else {
                self.is_done = true;
                self.full.push_back(std::mem::take(&mut self.section));
            }
        }
        Ok(self.full.pop_front())
    }

    /// The source's hash, once the last section has been taken.
    pub fn sha256(&self) -> [u8; 32] {
        self.hash.clone().finalize().into()
    }

    /// Carries so many bytes, or as many of them as fill the section.
    fn carry(&mut self, length: u64) -> Result<()> {
        let mut bytes = Vec::new();
        let range = self.position..self.position + length;
        self.input.append(range, &mut bytes).map_err(blame_change)?;
        let mut rest = &bytes[..];
        while !rest.is_empty() && self.full.is_empty() {
            let within = &rest[..rest.len().min(self.section.room())];
            let found = if self.inflates { embedded::find_first(within) } else { None };
            let plain = &within[..found.as_ref().map_or(within.len(), |found| found.place.start)];
            self.section.carried.extend(plain);
            self.section.add(&Step::Carry(plain.len() as u32));
            rest = &rest[found.as_ref().map_or(plain.len(), |found| found.place.end)..];
            if let Some(Embedded { contents, filters, .. }) = found {
                let length = contents.len() as u32;
                self.section.carried.extend(contents);
                self.section.add(&Step::Filtered { length, filters });
            }
            self.close_if_full();
        }
        let carried = &bytes[..bytes.len() - rest.len()];
        self.hash.update(carried);
        self.position += carried.len() as u64;
        Ok(())
    }

    /// Has a claimed range written from its page, or else leaves it to be carried.
    fn place(&mut self, range: Range<u64>, claim: &Claim) -> Result<()> {
        let run = claim.run;
        let length = range.end - range.start;
        if self.left.runs[run].state == State::Waiting {
            self.turn_to(self.left.runs[run].page);
            if length == self.left.runs[run].length {
                self.add_run(run, State::Settled);
                return self.pass(length, claim.checksum);
            }
            self.hold(run);
        }
        let State::Held { number, left } = &mut self.left.runs[run].state else { return Ok(()) };
        *left -= length;
        let recall = Step::Recall { number: *number, length: length as u32 };
        if *left == 0 {
            self.held_bytes -= self.left.runs[run].length + HOLDING_COST as u64;
        }
        self.add(&recall);
        self.pass(length, claim.checksum)
    }

    /// Takes pages up to this one, and holds what the earlier ones have still to give.
    fn turn_to(&mut self, page: u32) {
        while self.pages_taken <= page {
            while self.left.runs[self.first_open_run].page < self.pages_taken {
                self.hold(self.first_open_run);
                self.first_open_run += 1;
            }
            self.add(&Step::NextPage);
            self.pages_taken += 1;
        }
    }

    fn hold(&mut self, run: usize) {
        let Run { length, state: State::Waiting, .. } = self.left.runs[run] else { return };
        let held_bytes = self.held_bytes + length + HOLDING_COST as u64;
        if held_bytes > MAX_BYTES as u64 {
            self.left.runs[run].state = State::Settled;
            return;
        }
        self.add(&Step::Hold);
        self.add_run(run, State::Held { number: self.holdings, left: length });
        self.add(&Step::Resume);
        self.holdings += 1;
        self.held_bytes = held_bytes;
    }

    /// Reads bytes that a page gives back, for the hash.
    fn pass(&mut self, length: u64, checksum: u32) -> Result<()> {
        let mut found = crc32fast::Hasher::new();
        let mut part = Vec::new();
        let end = self.position + length;
        for start in (self.position..end).step_by(READ_BYTES) {
            part.clear();
            let range = start..end.min(start + READ_BYTES as u64);
            self.input.append(range, &mut part).map_err(blame_change)?;
            self.hash.update(&part);
            found.update(&part);
        }
        self.position += length;
        if found.finalize() == checksum { Ok(()) } else { Err(changed()) }
    }

    fn add(&mut self, step: &Step) {
        self.section.add(step);
        self.close_if_full();
    }

    fn add_run(&mut self, run: usize, state: State) {
        self.left.runs[run].state = state;
        self.section.steps.extend(std::mem::take(&mut self.left.runs[run].steps));
        self.close_if_full();
    }

    fn close_if_full(&mut self) {
        if self.section.room() == 0 {
            self.full.push_back(std::mem::take(&mut self.section));
        }
    }
}

fn changed() -> Error {
    Error::invalid("it changed while it was being packed")
}

fn blame_change(error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::UnexpectedEof { changed() } else { error.into() }
}
