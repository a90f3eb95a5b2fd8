//! Opening a file or a pipe, and telling what it holds.

use super::paths::{has_hci_extension, is_dash};
use super::{cannot, stamp::Stamp};
use crate::container::MAGIC;
use crate::formats::{self, ReadOptions, SourceFormat, SourcePage};
use crate::{Error, Limits, Reader, Result};
use std::fs::{File, Metadata};
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use tempfile::SpooledTempFile;

const BUFFER_BYTES: usize = 1 << 16;
/// Enough of a pipe to recognise any format by.
const HEAD_BYTES: u64 = formats::SIGNATURE_BYTES as u64;
/// A pipe that must be searched goes to a temporary file beyond this size.
const SPOOL_BYTES: usize = 1 << 24;
/// macOS leaves such a file, named `._scan.tif`, beside each `scan.tif` on a foreign disk.
const APPLE_DOUBLE_MAGIC: [u8; 4] = [0, 5, 0x16, 7];

/// What a file holds. The name counts only where the bytes say nothing, so that a scan with a
/// ruined start fails instead of being passed over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Hci,
    Image,
    Other,
}

pub(crate) type Pages = Box<dyn Iterator<Item = Result<SourcePage>> + Send>;

/// An open input, at its start.
pub(crate) struct Input {
    pub kind: Kind,
    /// `None` for a pipe or a device.
    pub metadata: Option<Metadata>,
    stream: BufReader<Stream>,
}

impl Input {
    /// Opens a path, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let (stream, metadata) = if is_dash(path) {
            (Stream::pipe(io::stdin())?, None)
        } else {
            let file = File::open(path)?;
            match file.metadata()? {
                metadata if metadata.is_file() => (Stream::File(file), Some(metadata)),
                _ => (Stream::pipe(file)?, None),
            }
        };
        let mut stream = BufReader::with_capacity(BUFFER_BYTES, stream);
        let kind = kind_of(stream.fill_buf()?, path);
        Ok(Self { kind, metadata, stream })
    }

    pub(crate) fn stamp(&self) -> Option<Stamp> {
        self.metadata.as_ref().map(Stamp::of)
    }

    pub(crate) fn size(&self) -> Option<u64> {
        self.metadata.as_ref().map(Metadata::len)
    }

    /// The bytes, with seeking: a pipe is first read to its end.
    pub(crate) fn seekable(mut self) -> Result<BufReader<Stream>> {
        if self.metadata.is_some() {
            return Ok(self.stream);
        }
        let mut spool = SpooledTempFile::new(SPOOL_BYTES);
        io::copy(&mut self.stream, &mut spool)
            .map_err(|error| cannot("copy the input to", &std::env::temp_dir(), error))?;
        spool.rewind()?;
        Ok(BufReader::with_capacity(BUFFER_BYTES, Stream::Spool(spool)))
    }

    /// A reader for an `.hci`, which seeks in a file and streams from a pipe.
    pub(crate) fn hci(self, limits: Limits) -> Reader<BufReader<Stream>> {
        match self.metadata {
            Some(_) => Reader::seekable(self.stream).limits(limits),
            None => Reader::new(self.stream).limits(limits),
        }
    }

    /// The pages of an image or an `.hci`, one at a time.
    pub(crate) fn pages(self, path: &Path, options: ReadOptions) -> Result<Pages> {
        match self.kind {
            Kind::Image => Ok(Box::new(formats::read(self.seekable()?, path, options)?)),
            Kind::Hci => {
                Ok(Box::new(self.hci(options.limits).map(|page| page.map(SourcePage::from))))
            }
            Kind::Other if self.stream.buffer().is_empty() => {
                Err(Error::invalid("the file is empty"))
            }
            Kind::Other => Err(Error::invalid("not an image in any format that hcimg reads")),
        }
    }

    /// Fails unless this is an `.hci`.
    pub(crate) fn expect_hci(self) -> Result<Self> {
        match self.kind {
            Kind::Hci => Ok(self),
            Kind::Image => {
                Err(Error::invalid("an image, not an .hci file; `hcimg pack` makes one"))
            }
            Kind::Other => Err(Error::invalid("not an .hci file")),
        }
    }
}

fn kind_of(head: &[u8], path: &Path) -> Kind {
    if head.starts_with(&MAGIC) {
        Kind::Hci
    } else if head.starts_with(&APPLE_DOUBLE_MAGIC) {
        Kind::Other
    } else if formats::identify(head, path).is_some_and(|f| f.is_read() && f != SourceFormat::Pdf) {
        Kind::Image
    } else if has_hci_extension(path) {
        Kind::Hci
    } else if image::ImageFormat::from_path(path).is_ok() {
        Kind::Image
    } else {
        Kind::Other
    }
}

/// Where an input's bytes come from.
pub(crate) enum Stream {
    File(File),
    Pipe(Box<dyn Read + Send>),
    Spool(SpooledTempFile),
}

impl Stream {
    /// Gathers the head, however it trickles in, so that the first read returns all of it.
    fn pipe(mut pipe: impl Read + Send + 'static) -> io::Result<Self> {
        let mut head = Vec::new();
        pipe.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(Self::Pipe(Box::new(Cursor::new(head).chain(pipe))))
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            #[cfg(unix)]
            Self::File(file) if buffer.len() >= 1 << 22 => read_in_parallel(file, buffer),
            Self::File(file) => file.read(buffer),
            Self::Pipe(pipe) => pipe.read(buffer),
            Self::Spool(spool) => spool.read(buffer),
        }
    }
}

impl Seek for Stream {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        match self {
            Self::File(file) => file.seek(position),
            Self::Pipe(_) => Err(io::ErrorKind::NotSeekable.into()),
            Self::Spool(spool) => spool.seek(position),
        }
    }
}

/// Filling fresh memory with a huge raw page takes as long as coding it, so the threads share it.
#[cfg(unix)]
fn read_in_parallel(file: &mut File, buffer: &mut [u8]) -> io::Result<usize> {
    use rayon::prelude::*;
    use std::os::unix::fs::FileExt;
    const PIECE: usize = 1 << 21;
    let start = file.stream_position()?;
    let length = file.metadata()?.len().saturating_sub(start).min(buffer.len() as u64);
    let pieces = buffer[..length as usize].par_chunks_mut(PIECE).enumerate();
    pieces.try_for_each(|(i, piece)| file.read_exact_at(piece, start + (i * PIECE) as u64))?;
    file.seek(SeekFrom::Start(start + length))?;
    Ok(length as usize)
}
