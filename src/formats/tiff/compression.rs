//! TIFF's compression schemes.

use crate::Result;
use crate::formats::fax;
use crate::formats::ifd::directory::{Directory, TiffFile, unsupported};
use crate::formats::ifd::tags;

pub(super) const GROUP_4: u64 = 4;
/// Bits of the tags of fax options.
const TWO_DIMENSIONAL: u64 = 1;
const UNCOMPRESSED_MODE: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Compression {
    None,
    Fax(fax::Coding),
    Lzw,
    Deflate,
    PackBits,
    Jpeg,
}

impl Compression {
    /// Whether the data has no end of its own, so that whatever follows would pass for more rows.
    pub fn is_endless(self) -> bool {
        matches!(self, Self::None | Self::PackBits)
    }

    pub fn read(file: &mut TiffFile, directory: &Directory) -> Result<Self> {
        Ok(match file.number(directory, tags::COMPRESSION)?.unwrap_or(1) {
            // Zero is not assigned, but some programs write it for none.
            0 | 1 => Self::None,
            2 => Self::Fax(fax::Coding::ModifiedHuffman(8)),
            3 if file.number(directory, tags::T4_OPTIONS)?.unwrap_or(0) & TWO_DIMENSIONAL != 0 => {
                Self::Fax(fax::Coding::Group3TwoDimensional)
            }
            3 => Self::Fax(fax::Coding::Group3),
            GROUP_4 => Self::Fax(fax::Coding::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg,
            8 | 32946 | 50013 => Self::Deflate,
            32771 => Self::Fax(fax::Coding::ModifiedHuffman(16)),
            32773 => Self::PackBits,
            6 => return Err(unsupported("old-style JPEG compression")),
            9 | 34661 => return Err(unsupported("JBIG compression")),
            34925 => return Err(unsupported("LZMA compression")),
            50000 => return Err(unsupported("Zstandard compression")),
            other => return Err(unsupported(format!("compression {other}"))),
        })
    }
}

/// Whether fax data may hold uncompressed pixels, which look like damage to our decoder. Most files
/// that allow them have none.
pub(super) fn allows_uncompressed_mode(file: &mut TiffFile, directory: &Directory) -> bool {
    [tags::T4_OPTIONS, tags::T6_OPTIONS].into_iter().any(|tag| {
        file.number(directory, tag).is_ok_and(|bits| bits.unwrap_or(0) & UNCOMPRESSED_MODE != 0)
    })
}
