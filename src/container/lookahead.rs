//! Input that can be looked at before it is taken, so that a search can start over after damage.

use std::io::{self, BufReader, Read, Seek};

pub(super) struct Lookahead<R> {
    input: BufReader<R>,
    /// Bytes that were read ahead; those from `start` on are not taken yet.
    ahead: Vec<u8>,
    start: usize,
    position: u64,
    is_exhausted: bool,
    pass: fn(&mut BufReader<R>, u64) -> io::Result<()>,
}

impl<R: Read> Lookahead<R> {
    pub(super) fn new(input: R) -> Self {
        Self {
            input: BufReader::new(input),
            ahead: Vec::new(),
            start: 0,
            position: 0,
            is_exhausted: false,
            pass: |input, count| io::copy(&mut input.take(count), &mut io::sink()).map(drop),
        }
    }

    pub(super) fn seekable(input: R) -> Self
    where
        R: Seek,
    {
        Self { pass: |input, count| input.seek_relative(count as i64), ..Self::new(input) }
    }

    /// The number of bytes taken.
    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// The next `count` bytes, or all that are left. Memory grows only with bytes really read.
    pub(super) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let held = self.ahead.len() - self.start;
        if held < count && !self.is_exhausted {
            if self.start >= held {
                self.ahead.drain(..self.start);
                self.start = 0;
            }
            let wanted = count - held;
            self.ahead.reserve(wanted.min(1 << 20));
            let got = (&mut self.input).take(wanted as u64).read_to_end(&mut self.ahead)?;
            self.is_exhausted = got < wanted;
        }
        let held = &self.ahead[self.start..];
        Ok(&held[..count.min(held.len())])
    }

    /// Moves on. Going past the end is no error; the next `peek` gives nothing.
    pub(super) fn skip(&mut self, count: u64) -> io::Result<()> {
        let held = count.min((self.ahead.len() - self.start) as u64);
        self.start += held as usize;
        self.position += count;
        if count > held && !self.is_exhausted {
            (self.pass)(&mut self.input, count - held)?;
        }
        Ok(())
    }
}
