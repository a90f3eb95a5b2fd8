//! Opening a file or a pipe, and telling what it holds.

use super::date_and_mode::DateAndMode;
use super::identity::Snapshot;
use super::paths::{cannot, has_hci_extension, is_dash};
use crate::base::shared_input::SharedInput;
use crate::container::MAGIC;
use crate::formats::{self, Pages, ReadOptions, SourceFormat};
use crate::original::Archive;
use crate::{Error, Limits, Page, Reader, Result};
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tempfile::SpooledTempFile;

const BUFFER_BYTES: usize = 1 << 16;
/// Enough of a pipe to recognise any format by.
const HEAD_BYTES: u64 = formats::SIGNATURE_BYTES as u64;
/// A pipe that must be searched goes to a temporary file beyond this size.
const SPOOL_BYTES: usize = 1 << 24;
const NOTE_BYTES: usize = 128;
/// macOS leaves such a file, named `._scan.tif`, beside each `scan.tif` on a foreign disk.
const APPLE_DOUBLE_MAGIC: [u8; 4] = [0, 5, 0x16, 7];

/// What a file holds. The name counts only where the bytes say nothing, so that a scan with a
/// ruined start fails instead of being passed over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Hci,
    /// PDF too.
    Image(SourceFormat),
    /// An image that is known by sight only.
    Unread(SourceFormat),
    Other,
}

pub(crate) type Bytes = BufReader<Stream>;

/// An open input, at its start.
pub(crate) struct Input {
    pub path: PathBuf,
    pub kind: Kind,
    /// Both are `None` for a pipe or a device.
    pub snapshot: Option<Snapshot>,
    pub date_and_mode: Option<DateAndMode>,
    stream: Bytes,
}

impl Input {
    /// Opens a path, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        match is_dash(path) {
            true => Self::new(Stream::pipe(io::stdin())?, path, None, None),
            false => Self::from_file(Arc::new(File::open(path)?), path),
        }
    }

    /// Restores a source of an archive, into a temporary file if it is large. `visit` is shown its
    /// stored pages.
    pub(crate) fn restored(
        archive: &mut Archive,
        index: usize,
        visit: impl FnMut(&Page) -> Result<()>,
    ) -> Result<Self> {
        let mut spool = SpooledTempFile::new(SPOOL_BYTES);
        archive.restore_showing(index, BufWriter::new(&mut spool), visit)?;
        spool.rewind()?;
        let extension = archive.origins()[index].format.map_or("", SourceFormat::extension);
        Self::new(
            Stream::Spool(spool),
            &Path::new("original").with_extension(extension),
            None,
            None,
        )
    }

    pub(super) fn from_file(mut file: Arc<File>, path: &Path) -> Result<Self> {
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Self::new(Stream::pipe(file)?, path, None, None);
        }
        file.rewind()?;
        let snapshot = Snapshot::of(path, &metadata);
        let date_and_mode = DateAndMode::of(&metadata);
        Self::new(Stream::File(file), path, Some(snapshot), Some(date_and_mode))
    }

    fn new(
        stream: Stream,
        path: &Path,
        snapshot: Option<Snapshot>,
        date_and_mode: Option<DateAndMode>,
    ) -> Result<Self> {
        let mut stream = BufReader::with_capacity(BUFFER_BYTES, stream);
        let kind = kind_of(stream.fill_buf()?, path);
        Ok(Self { path: path.into(), kind, snapshot, date_and_mode, stream })
    }

    pub(crate) fn size(&self) -> Option<u64> {
        self.snapshot.map(|snapshot| snapshot.bytes)
    }

    /// The first bytes.
    pub(crate) fn head(&mut self) -> Result<&[u8]> {
        Ok(self.stream.fill_buf()?)
    }

    /// Whether it is empty, or a line or two of text. Longer text may be a picture, as XBM and SVG are.
    pub(super) fn is_short_note(&mut self) -> bool {
        let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
        self.head().is_ok_and(|head| {
            head.len() <= NOTE_BYTES
                && formats::identify(head, "").is_none()
                && head.iter().all(is_text)
        })
    }

    pub(crate) fn is_pipe(&self) -> bool {
        matches!(self.stream.get_ref(), Stream::Pipe(_))
    }

    /// Makes seeking possible, by reading a pipe to its end.
    pub(crate) fn spool(&mut self) -> Result<()> {
        if self.is_pipe() {
            let mut spool = SpooledTempFile::new(SPOOL_BYTES);
            io::copy(&mut self.stream, &mut spool)
                .map_err(|error| cannot("copy the input to", &std::env::temp_dir(), error))?;
            spool.rewind()?;
            self.stream = BufReader::with_capacity(BUFFER_BYTES, Stream::Spool(spool));
        }
        Ok(())
    }

    /// Lends the bytes, and goes back to the start afterwards. A pipe cannot, and gives `None`.
    pub(crate) fn preview<T>(&mut self, look: impl FnOnce(&mut Bytes) -> T) -> Result<Option<T>> {
        if self.is_pipe() {
            return Ok(None);
        }
        let seen = look(&mut self.stream);
        self.stream.rewind()?;
        Ok(Some(seen))
    }

    pub(crate) fn seekable(mut self) -> Result<Bytes> {
        self.spool()?;
        Ok(self.stream)
    }

    pub(crate) fn into_bytes(self) -> Bytes {
        self.stream
    }

    /// The sources of an `.hci`.
    pub(crate) fn archive(self, limits: Limits) -> Result<Archive<'static>> {
        // An archive has a buffer of its own, and seeks too often for a large one.
        archive_in(self.expect_hci()?.seekable()?.into_inner(), limits)
    }

    /// The bytes, for reading more than once.
    pub(crate) fn shared(self) -> Result<SharedInput<'static>> {
        Ok(SharedInput::new(self.seekable()?.into_inner())?)
    }

    /// A reader for an `.hci`, which seeks in a file and streams from a pipe.
    pub(crate) fn hci(self, limits: Limits) -> Reader<Bytes> {
        match self.is_pipe() {
            true => Reader::new(self.stream).limits(limits),
            false => Reader::seekable(self.stream).limits(limits),
        }
    }

    /// The pages of an image, one at a time.
    pub(crate) fn image(self, options: ReadOptions) -> Result<Pages<'static>> {
        let path = self.path.clone();
        formats::read(self.expect_image()?.seekable()?, path, options)
    }

    /// Fails if this is no image at all.
    pub(crate) fn expect_image(self) -> Result<Self> {
        match self.kind {
            Kind::Image(_) | Kind::Unread(_) => Ok(self),
            _ if self.stream.buffer().is_empty() => Err(Error::invalid("the file is empty")),
            _ => Err(Error::invalid("not an image in any format that hcimg reads")),
        }
    }

    /// Fails unless this is an `.hci`.
    pub(crate) fn expect_hci(self) -> Result<Self> {
        match self.kind {
            Kind::Hci => Ok(self),
            Kind::Image(_) => {
                Err(Error::invalid("an image, not an .hci file; `hcimg pack` makes one"))
            }
            Kind::Unread(_) | Kind::Other => Err(Error::invalid("not an .hci file")),
        }
    }
}

/// The sources of the `.hci` that is all of `bytes`.
pub(crate) fn archive_in<'a>(
    bytes: impl Read + Seek + Send + 'a,
    limits: Limits,
) -> Result<Archive<'a>> {
    Archive::open_sources(bytes, limits, tempfile::tempfile)
}

fn kind_of(head: &[u8], path: &Path) -> Kind {
    let claimed = || {
        SourceFormat::from_name(path)
            .filter(|&format| format.is_read() && format != SourceFormat::Pdf)
    };
    if head.starts_with(&MAGIC) {
        return Kind::Hci;
    } else if head.starts_with(&APPLE_DOUBLE_MAGIC) {
        return Kind::Other;
    }
    match formats::identify(head, path).or_else(claimed) {
        Some(format) if format.is_read() => Kind::Image(format),
        Some(format) => Kind::Unread(format),
        None if has_hci_extension(path) => Kind::Hci,
        None => Kind::Other,
    }
}

/// Where an input's bytes come from.
pub(crate) enum Stream {
    File(Arc<File>),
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
fn read_in_parallel(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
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
