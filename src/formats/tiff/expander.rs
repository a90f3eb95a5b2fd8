//! The byte-wise compressions, expanded as they are read.

use super::compression::Compression;
use crate::formats::coverage::Coverage;
use crate::formats::lzw::Lzw;
use crate::formats::packbits::PackBits;
use crate::{Error, Result};
use std::cell::Cell;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::rc::Rc;
use weezl::BitOrder;
use weezl::decode::Configuration;

pub(super) struct Expander<'a> {
    bytes: Box<dyn Read + 'a>,
    compression: Compression,
    /// Stored bytes that `bytes` has taken.
    taken: Rc<Cell<u64>>,
}

impl<'a> Expander<'a> {
    /// Fax and JPEG data must be decoded already. Data that is not delimited is taken no further
    /// than its end, so that its length can be told.
    pub fn new(
        compression: Compression,
        data: impl BufRead + 'a,
        is_delimited: bool,
    ) -> Result<Self> {
        let taken = Rc::default();
        let mut data = Counted { data, taken: Rc::clone(&taken) };
        let bytes: Box<dyn Read> = match compression {
            Compression::Lzw => {
                // The first versions of libtiff packed codes from the low end.
                let configuration = match data.fill_buf()?.first() {
                    Some(0) => Configuration::new(BitOrder::Lsb, 8),
                    _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
                };
                match is_delimited {
                    true => Box::new(Lzw::new(data, configuration)),
                    false => Box::new(Lzw::new(BufReader::with_capacity(1, data), configuration)),
                }
            }
            Compression::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(data)),
            Compression::PackBits => Box::new(PackBits::new(data)),
            Compression::None | Compression::Fax(_) | Compression::Jpeg => Box::new(data),
        };
        Ok(Self { bytes, compression, taken })
    }

    /// Gives the number of bytes filled, which falls short only where the data ends.
    pub fn fill(&mut self, target: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < target.len() {
            match self.bytes.read(&mut target[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(self.explain(error)),
            }
        }
        Ok(filled)
    }

    /// Reads to the end of the data, which checks Deflate's checksum, and counts the rows there.
    pub fn finish(mut self, rows_found: u32, row_bytes: u64) -> Result<Coverage> {
        let is_deflate = self.compression == Compression::Deflate;
        let rows_end = self.taken.get();
        let mut buffer = [0; 1024];
        let mut bytes = 0;
        let mut first = None;
        let mut is_drawn = false;
        loop {
            let count = match self.bytes.read(&mut buffer) {
                Ok(0) => break,
                Ok(count) => count,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                // LZW's end code is often missing, or written at the wrong width.
                Err(error) if !is_deflate && error.kind() == ErrorKind::InvalidData => break,
                Err(error) => return Err(self.explain(error)),
            };
            let first = *first.get_or_insert(buffer[0]);
            is_drawn |= buffer[..count].iter().any(|&byte| byte != first);
            bytes += count as u64;
        }
        let surplus_rows = bytes / row_bytes;
        let ends_with_rows = self.compression.is_endless() && surplus_rows == 0;
        Ok(Coverage {
            rows_found,
            surplus_rows,
            length: if ends_with_rows { rows_end } else { self.taken.get() },
            has_drawn_surplus: is_drawn,
            has_end_code: is_deflate,
            ..Coverage::default()
        })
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

struct Counted<R> {
    data: R,
    taken: Rc<Cell<u64>>,
}

impl<R: BufRead> Read for Counted<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.data.read(target).inspect(|&count| self.taken.update(|taken| taken + count as u64))
    }
}

impl<R: BufRead> BufRead for Counted<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.data.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.data.consume(count);
        self.taken.update(|taken| taken + count as u64);
    }
}
