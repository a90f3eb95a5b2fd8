//! A PNG's pixel data, inflated as it is asked for, with both kinds of checksum checked.

use crate::formats::byte_reader::ByteReader;
use crate::{Error, Result};
use fdeflate::Decompressor;
use std::io::Read;
use std::ops::Range;

/// How far back Deflate may refer.
const WINDOW_BYTES: usize = 1 << 15;
/// With the window. Small enough to stay in the cache, and large enough to move the window seldom.
const OUTPUT_BYTES: usize = 1 << 17;
const INPUT_BYTES: u64 = 1 << 15;
pub(super) const BUFFER_BYTES: u64 = OUTPUT_BYTES as u64 + INPUT_BYTES;

pub(super) fn damaged(cause: &str) -> Error {
    Error::invalid(format!("the PNG is damaged: {cause}"))
}

pub(super) struct Inflater<'a, 'b> {
    chunks: DataChunks<'a, 'b>,
    decompressor: Box<Decompressor>,
    output: Vec<u8>,
    /// The part of `output` that has not been asked for yet.
    fresh: Range<usize>,
}

/// What follows the last row.
pub(super) struct Leftovers {
    pub inflated_bytes: u64,
    /// At least so many: the decompressor may have taken a few.
    pub bytes_after_checksum: u64,
}

impl<'a, 'b> Inflater<'a, 'b> {
    /// `extents` are the data of the `IDAT` chunks.
    pub fn new(input: &'a mut ByteReader<'b>, extents: &'a [Range<u64>]) -> Self {
        let chunks = DataChunks {
            input,
            extents,
            left_in_chunk: 0,
            left: extents.iter().map(|extent| extent.end - extent.start).sum(),
            hasher: crc32fast::Hasher::new(),
            piece: Vec::new(),
            used: 0,
        };
        Self { chunks, decompressor: Box::default(), output: vec![0; OUTPUT_BYTES], fresh: 0..0 }
    }

    pub fn fill(&mut self, mut target: &mut [u8]) -> Result<()> {
        while !target.is_empty() {
            if self.fresh.is_empty() && !self.inflate()? {
                return Err(damaged("its pixel data ends before the last row"));
            }
            let (part, rest) = target.split_at_mut(target.len().min(self.fresh.len()));
            part.copy_from_slice(&self.output[self.fresh.start..][..part.len()]);
            self.fresh.start += part.len();
            target = rest;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Leftovers> {
        let mut inflated_bytes = self.fresh.len() as u64;
        while self.inflate()? {
            inflated_bytes += self.fresh.len() as u64;
        }
        let bytes_after_checksum = self.chunks.left;
        while let count @ 1.. = self.chunks.next_piece()?.len() {
            self.chunks.consume(count);
        }
        Ok(Leftovers { inflated_bytes, bytes_after_checksum })
    }

    /// Replaces the fresh bytes, perhaps with none. False once the checksum has been passed.
    fn inflate(&mut self) -> Result<bool> {
        if self.decompressor.is_done() {
            return Ok(false);
        }
        let mut end = self.fresh.end;
        if end == OUTPUT_BYTES {
            self.output.copy_within(end - WINDOW_BYTES.., 0);
            end = WINDOW_BYTES;
        }
        let step = self.decompressor.read(self.chunks.next_piece()?, &mut self.output, end, false);
        let (used, made) = step.map_err(|error| match error {
            fdeflate::DecompressionError::WrongChecksum => {
                damaged("its pixels fail their checksum")
            }
            _ => damaged("its pixel data is not valid Deflate"),
        })?;
        if used == 0 && made == 0 && !self.decompressor.is_done() {
            return Err(damaged("its pixel data ends before its checksum"));
        }
        self.chunks.consume(used);
        self.fresh = end..end + made;
        Ok(true)
    }
}

struct DataChunks<'a, 'b> {
    input: &'a mut ByteReader<'b>,
    /// Those not yet begun.
    extents: &'a [Range<u64>],
    left_in_chunk: u64,
    /// Bytes not yet consumed, in all.
    left: u64,
    hasher: crc32fast::Hasher,
    piece: Vec<u8>,
    used: usize,
}

impl DataChunks<'_, '_> {
    /// Empty at the end. The very last byte comes alone, since the decompressor takes more than it
    /// needs, and would hide that the checksum came earlier.
    fn next_piece(&mut self) -> Result<&[u8]> {
        while self.used == self.piece.len() && (self.left_in_chunk > 0 || !self.extents.is_empty())
        {
            self.read_piece()?;
        }
        let piece = &self.piece[self.used..];
        Ok(&piece[..piece.len() - usize::from(piece.len() as u64 == self.left && self.left > 1)])
    }

    fn consume(&mut self, count: usize) {
        self.used += count;
        self.left -= count as u64;
    }

    fn read_piece(&mut self) -> Result<()> {
        if self.left_in_chunk == 0
            && let Some(extent) = self.extents.split_off_first()
        {
            self.input.go_to(extent.start)?;
            self.left_in_chunk = extent.end - extent.start;
            self.hasher.reset();
            self.hasher.update(b"IDAT");
        }
        self.piece.resize(self.left_in_chunk.min(INPUT_BYTES) as usize, 0);
        self.input.read_exact(&mut self.piece)?;
        self.hasher.update(&self.piece);
        self.used = 0;
        self.left_in_chunk -= self.piece.len() as u64;
        if self.left_in_chunk == 0
            && self.input.array()? != self.hasher.clone().finalize().to_be_bytes()
        {
            return Err(Error::invalid("the PNG's IDAT chunk is damaged"));
        }
        Ok(())
    }
}
