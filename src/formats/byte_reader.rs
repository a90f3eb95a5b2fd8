//! An input that knows its length, so that a header's claims are checked before allocating.

use crate::base::memory::zeroed;
use crate::{Error, Result};
use std::io::{self, BufRead, Read, Seek, SeekFrom};

trait Seekable: BufRead + Seek + Send {}

impl<T: BufRead + Seek + Send> Seekable for T {}

pub(super) struct ByteReader<'a> {
    input: Box<dyn Seekable + 'a>,
    position: u64,
    length: u64,
}

pub(super) fn cut_short() -> Error {
    Error::invalid("the file is cut short")
}

/// An unsigned integer of up to eight bytes, with the highest first.
pub(super) fn from_big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// An unsigned integer of up to eight bytes, with the lowest first.
pub(super) fn from_little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// For formats in which each file chooses its order of bytes.
pub(super) fn integer(bytes: &[u8], big_endian: bool) -> u64 {
    if big_endian { from_big_endian(bytes) } else { from_little_endian(bytes) }
}

impl<'a> ByteReader<'a> {
    pub fn new(mut input: impl BufRead + Seek + Send + 'a) -> Result<Self> {
        let length = input.seek(SeekFrom::End(0))?;
        input.rewind()?;
        Ok(Self { input: Box::new(input), position: 0, length })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn remaining(&self) -> u64 {
        self.length.saturating_sub(self.position)
    }

    /// Fails unless so many bytes follow.
    pub fn require(&self, bytes: u64) -> Result<()> {
        if bytes > self.remaining() { Err(cut_short()) } else { Ok(()) }
    }

    /// Seeks within the file, keeping what is buffered if it can.
    pub fn go_to(&mut self, position: u64) -> Result<()> {
        if position > self.length {
            return Err(cut_short());
        }
        self.input.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    pub fn skip(&mut self, bytes: u64) -> Result<()> {
        self.go_to(self.position.saturating_add(bytes))
    }

    /// Passes so many bytes, and says whether all were zero.
    pub fn skip_zeros(&mut self, bytes: u64) -> Result<bool> {
        let end = self.position.saturating_add(bytes);
        let other = self.by_ref().take(bytes).bytes().find(|byte| !matches!(byte, Ok(0)));
        self.go_to(end)?;
        Ok(other.transpose()?.is_none())
    }

    /// The next bytes, or as many as there are, without passing them.
    pub fn look_ahead(&mut self, most: usize) -> Result<Vec<u8>> {
        let position = self.position;
        let bytes = self.vec(self.remaining().min(most as u64))?;
        self.go_to(position)?;
        Ok(bytes)
    }

    pub fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.fill_buf()?.first().copied())
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn vec(&mut self, length: u64) -> Result<Vec<u8>> {
        self.require(length)?;
        let mut bytes = zeroed(length)?;
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for ByteReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl BufRead for ByteReader<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.input.consume(count);
        self.position += count as u64;
    }
}

impl Seek for ByteReader<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = self.input.seek(target)?;
        Ok(self.position)
    }
}
