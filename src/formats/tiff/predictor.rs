//! The differences between neighbouring samples that LZW and Deflate may be given instead of them.

use super::compression::Compression;
use crate::Result;
use crate::base::memory::zeroed;
use crate::formats::byte_reader::integer;
use crate::formats::ifd::directory::{Directory, TiffFile, unsupported};
use crate::formats::ifd::tags;
use crate::formats::samples::SampleLayout;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

impl Predictor {
    pub fn read(
        file: &mut TiffFile,
        directory: &Directory,
        layout: &SampleLayout,
        compression: Compression,
    ) -> Result<Self> {
        let depth = layout.depth;
        Ok(match file.number(directory, tags::PREDICTOR)? {
            _ if !matches!(compression, Compression::Lzw | Compression::Deflate) => Self::None,
            None | Some(0 | 1) => Self::None,
            Some(2) if depth.is_multiple_of(8) => Self::Horizontal,
            Some(3) if layout.maximum.is_none() => Self::FloatingPoint,
            Some(other) => return Err(unsupported(format!("predictor {other} at {depth} bits"))),
        })
    }

    /// Turns a row of one plane back into samples.
    pub fn undo(self, row: &mut [u8], layout: &SampleLayout, planes: usize) -> Result<()> {
        let size = layout.depth / 8;
        let big_endian = layout.big_endian;
        let channels = layout.channels / planes;
        // Which of a sample's bytes is the nth most significant.
        let place = |rank: usize| if big_endian { rank } else { size - 1 - rank };
        if self == Self::Horizontal && size > 1 {
            for at in (channels * size..row.len()).step_by(size) {
                let sample = |at: usize| integer(&row[at..at + size], big_endian);
                let sum = sample(at).wrapping_add(sample(at - channels * size)).to_be_bytes();
                (0..size).for_each(|rank| row[at + place(rank)] = sum[8 - size + rank]);
            }
        } else if self != Self::None {
            (channels..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - channels]));
        }
        if self == Self::FloatingPoint {
            // The row has every sample's highest byte first, then every sample's next.
            let mut by_rank = zeroed(row.len() as u64)?;
            by_rank.copy_from_slice(row);
            for (rank, bytes) in by_rank.chunks(row.len() / size).enumerate() {
                row.chunks_mut(size).zip(bytes).for_each(|(sample, &b)| sample[place(rank)] = b);
            }
        }
        Ok(())
    }
}
