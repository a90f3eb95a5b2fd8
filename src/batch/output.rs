//! A writer that names its file in errors.

use super::leftovers;
use super::paths::{cannot, is_dash};
use crate::Result;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A larger buffer costs a short run more in fresh memory than it saves in calls.
const BUFFER_BYTES: usize = 1 << 14;

/// A buffered writer that counts its bytes, and whose errors say what could not be written.
pub(crate) struct Output {
    writer: BufWriter<Box<dyn Write + Send>>,
    name: PathBuf,
    bytes: u64,
}

impl Output {
    pub(super) fn new(writer: impl Write + Send + 'static, name: &Path) -> Self {
        Self {
            writer: BufWriter::with_capacity(BUFFER_BYTES, Box::new(writer)),
            name: name.into(),
            bytes: 0,
        }
    }

    /// Only counts.
    pub(crate) fn sink() -> Self {
        Self::new(io::sink(), Path::new(""))
    }

    /// Opens standard output (`-`), a device or a named pipe.
    pub(crate) fn stream(path: &Path) -> Result<Self> {
        if is_dash(path) {
            return Ok(Self::new(io::stdout(), Path::new("standard output")));
        }
        let file = File::options().append(true).open(path);
        Ok(Self::new(file.map_err(|error| cannot("write", path, error))?, path))
    }

    /// Flushes, and returns the number of bytes written.
    pub(crate) fn finish(mut self) -> Result<u64> {
        self.flush()?;
        Ok(self.bytes)
    }

    fn failure(&self, error: io::Error) -> io::Error {
        if error.kind() == io::ErrorKind::BrokenPipe {
            leftovers::quit();
        }
        io::Error::new(error.kind(), cannot("write", &self.name, error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.writer.write(bytes).map_err(|error| self.failure(error))?;
        self.bytes += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.failure(error))
    }
}
