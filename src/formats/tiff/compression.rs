//! TIFF's compression schemes, and the byte-wise ones as streams.

use super::colors::unsupported;
use super::directory::{Directory, TiffFile};
use super::tags;
use crate::formats::fax::Coding;
use crate::formats::lzw::Lzw;
use crate::{Error, Result};
use std::io::{self, BufRead, ErrorKind, Read};
use weezl::BitOrder;
use weezl::decode::Configuration;

pub(super) const GROUP_4: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Compression {
    None,
    Fax(Coding),
    Lzw,
    Deflate,
    PackBits,
    Jpeg,
}

impl Compression {
    pub fn read(file: &mut TiffFile, directory: &Directory) -> Result<Self> {
        Ok(match file.number(directory, tags::COMPRESSION)?.unwrap_or(1) {
            1 => Self::None,
            2 => Self::Fax(Coding::ModifiedHuffman(8)),
            3 if file.number(directory, tags::T4_OPTIONS)?.unwrap_or(0) & 1 == 1 => {
                Self::Fax(Coding::Group3TwoDimensional)
            }
            3 => Self::Fax(Coding::Group3),
            GROUP_4 => Self::Fax(Coding::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg,
            8 | 32946 => Self::Deflate,
            32771 => Self::Fax(Coding::ModifiedHuffman(16)),
            32773 => Self::PackBits,
            6 => return Err(unsupported("old-style JPEG compression")),
            9 | 34661 => return Err(unsupported("JBIG compression")),
            34925 => return Err(unsupported("LZMA compression")),
            50000 => return Err(unsupported("Zstandard compression")),
            other => return Err(unsupported(format!("compression {other}"))),
        })
    }

    /// Expands a strip or tile as it is read. Fax and JPEG data must be decoded already.
    pub fn stream<'a>(self, mut data: impl BufRead + 'a) -> Result<Expander<'a>> {
        let bytes: Box<dyn Read> = match self {
            Self::Lzw => {
                // The first versions of libtiff packed codes from the low end.
                let configuration = match data.fill_buf()?.first() {
                    Some(0) => Configuration::new(BitOrder::Lsb, 8),
                    _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
                };
                Box::new(Lzw::new(data, configuration))
            }
            Self::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(data)),
            Self::PackBits => Box::new(PackBits { data, left: 0, repeated: None }),
            Self::None | Self::Fax(_) | Self::Jpeg => Box::new(data),
        };
        Ok(Expander { bytes, compression: self })
    }
}

pub(super) struct Expander<'a> {
    bytes: Box<dyn Read + 'a>,
    compression: Compression,
}

impl Expander<'_> {
    pub fn fill(&mut self, target: &mut [u8]) -> Result<()> {
        self.bytes.read_exact(target).map_err(|error| self.explain(error))
    }

    /// Reads on through at most `padding` bytes to Deflate's checksum, so that it is checked.
    pub fn finish(mut self, padding: u64) -> Result<()> {
        if self.compression == Compression::Deflate {
            let mut rest = self.bytes.by_ref().take(padding.saturating_add(1));
            io::copy(&mut rest, &mut io::sink()).map_err(|error| self.explain(error))?;
        }
        Ok(())
    }

    fn explain(&self, error: io::Error) -> Error {
        match error.kind() {
            ErrorKind::UnexpectedEof => Error::invalid("a strip or tile is cut short"),
            ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                Error::invalid(format!("the {:?} data is damaged: {error}", self.compression))
            }
            _ => Error::Io(error),
        }
    }
}

struct PackBits<R> {
    data: R,
    /// Bytes left of the current run or literal.
    left: usize,
    repeated: Option<u8>,
}

impl<R: BufRead> PackBits<R> {
    fn byte(&mut self) -> io::Result<u8> {
        byteorder::ReadBytesExt::read_u8(&mut self.data)
    }
}

impl<R: BufRead> Read for PackBits<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            (self.left, self.repeated) = match self.byte()? {
                128 => (0, None),
                count @ ..128 => (usize::from(count) + 1, None),
                count => (257 - usize::from(count), Some(self.byte()?)),
            };
        }
        let count = self.left.min(target.len());
        match self.repeated {
            Some(byte) => target[..count].fill(byte),
            None => self.data.read_exact(&mut target[..count])?,
        }
        self.left -= count;
        Ok(count)
    }
}
