//! Reading parts of the file, with a bound on the work that it can cause.

use super::object::{Body, Object, ObjectId, StreamObject};
use super::parser::Parser;
use crate::formats::byte_reader::ByteReader;
use crate::{Error, Result};
use memchr::memmem;
use std::ops::Range;
use std::sync::Arc;

/// Bytes that may be read or expanded, pixels aside, for any file and for each of its bytes.
/// Text expands tenfold, and a form may be drawn on every page.
const BASE_BUDGET: u64 = 256 << 20;
const BUDGET_PER_BYTE: u64 = 256;
/// What a read costs besides its bytes, so that empty ones are not free.
const READ_COST: u64 = 256;
/// Most objects fit the first window. A flat list of a million pages fits the last.
const WINDOWS: [u64; 6] = [1 << 10, 1 << 13, 1 << 16, 1 << 19, 1 << 22, 1 << 24];
/// More than the parser looks past what it has taken.
const LOOKAHEAD: usize = 32;

/// After the first fault, every read gives `None`, so that any walk soon ends.
pub(super) struct PdfFile<'a> {
    input: ByteReader<'a>,
    budget: u64,
    fault: Option<Error>,
}

impl<'a> PdfFile<'a> {
    pub fn new(input: ByteReader<'a>) -> Self {
        let budget = input.length().saturating_mul(BUDGET_PER_BYTE).saturating_add(BASE_BUDGET);
        Self { input, budget, fault: None }
    }

    pub fn length(&self) -> u64 {
        self.input.length()
    }

    /// Reports a failed read or a spent budget, once.
    pub fn check(&mut self) -> Result<()> {
        self.fault.take().map_or(Ok(()), Err)
    }

    pub fn spend(&mut self, bytes: u64) -> Option<()> {
        self.budget = self.budget.saturating_sub(bytes);
        if self.budget == 0 {
            let cause = "the PDF takes far more work to read than its size can explain";
            self.fault.get_or_insert_with(|| Error::Limit(cause.into()));
        }
        (self.budget > 0).then_some(())
    }

    /// As much of the range as the file has.
    pub fn read(&mut self, range: Range<u64>) -> Option<Vec<u8>> {
        let length = range.end.min(self.length()).checked_sub(range.start)?;
        self.spend(READ_COST + length)?;
        let bytes = self.input.go_to(range.start).and_then(|()| self.input.vec(length));
        bytes.map_err(|error| (self.fault, self.budget) = (Some(error), 0)).ok()
    }

    /// Parses from `start`, reading more until the parser stops short of the end of what was read.
    /// Also gives where it stopped.
    pub fn parse<T>(
        &mut self,
        start: u64,
        parse: impl Fn(&mut Parser) -> Option<T>,
    ) -> Option<(T, u64)> {
        for size in WINDOWS {
            let window = self.read(start..start.saturating_add(size))?;
            let mut parser = Parser::new(&window);
            let parsed = parse(&mut parser);
            if parser.rest().len() >= LOOKAHEAD || (window.len() as u64) < size {
                return Some((parsed?, start + parser.position as u64));
            }
        }
        None
    }

    /// The indirect object at `start`, and the length of its text.
    pub fn object(&mut self, start: u64) -> Option<(ObjectId, Object, u64)> {
        let ((id, object, is_stream), end) = self.parse(start, |parser| {
            let id = parser.object_header()?;
            Some((id, parser.object().unwrap_or_default(), parser.stream_start()))
        })?;
        let object = match object {
            Object::Dictionary(dictionary) if is_stream => {
                let body = Body::InFile { id, start: end };
                Object::Stream(Arc::new(StreamObject { dictionary, body }))
            }
            other => other,
        };
        Some((id, object, end - start))
    }

    /// Where a stream's data lies. A declared length counts only if the object ends there.
    pub fn extent(&mut self, start: u64, declared: Option<u64>) -> Option<Range<u64>> {
        const END: &str = "endstream";
        let declared_end = declared.and_then(|length| start.checked_add(length));
        let after =
            declared_end.and_then(|end| self.read(end..end.saturating_add(LOOKAHEAD as u64)));
        let after = after.unwrap_or_default();
        if after.trim_ascii_start().starts_with(END.as_bytes()) {
            return Some(start..declared_end?);
        }
        // If the keyword is misspelt or missing, then `endobj` or the next `obj` comes first.
        let object_end = declared_end.filter(|_| memmem::find(&after, b"obj").is_some());
        let object_end = object_end.filter(|_| memmem::find(&after, END.as_bytes()).is_none());
        let Some(end) = self.find_in(END, start..object_end.unwrap_or(self.length())) else {
            return Some(start..declared_end?.min(self.length()));
        };
        let line_end = match self.read(end.saturating_sub(2).max(start)..end)?[..] {
            [b'\r', b'\n'] => 2,
            [.., b'\r' | b'\n'] => 1,
            _ => 0,
        };
        Some(start..end - line_end)
    }

    /// Where the word next starts.
    pub fn find(&mut self, word: &str, start: u64) -> Option<u64> {
        self.find_in(word, start..self.length())
    }

    fn find_in(&mut self, word: &str, starts: Range<u64>) -> Option<u64> {
        const STEP: usize = 1 << 10;
        for start in starts.clone().step_by(STEP) {
            let window = self.read(start..start + (STEP + word.len()) as u64)?;
            if let Some(index) = memmem::find(&window, word.as_bytes()) {
                return Some(start + index as u64).filter(|found| starts.contains(found));
            }
        }
        None
    }
}
