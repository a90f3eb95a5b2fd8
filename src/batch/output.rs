//! Where outputs go, and a writer that names its file in errors.

use super::paths::{folder_of, is_dash};
use super::sources::{Source, Sources};
use super::{cannot, leftovers};
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf, is_separator};

/// What `-o` means for this run.
pub(crate) enum Destination {
    /// No `-o`: each output lies beside its source.
    Beside,
    /// A folder that mirrors the inputs.
    Folder(PathBuf),
    File(PathBuf),
    /// Standard output (`-`), a device or a named pipe: written as it is, never replaced.
    Stream(PathBuf),
}

impl Destination {
    /// `one_output` says that all the inputs go into one file, as a bundle's do.
    pub(crate) fn new(output: Option<&Path>, sources: &Sources, one_output: bool) -> Result<Self> {
        let usage = |text: &str| Err(Error::Usage(text.into()));
        let piped = sources.named().iter().any(|input| is_dash(input));
        if piped && sources.only().is_none() && !one_output {
            return usage("standard input (-) cannot be combined with other inputs");
        }
        let Some(output) = output.or(piped.then_some(Path::new("-"))) else {
            return Ok(Self::Beside);
        };
        let one_output = one_output || sources.is_one_file();
        let last_byte = output.as_os_str().as_encoded_bytes().last();
        if is_dash(output) && io::stdout().is_terminal() {
            usage(
                "refusing to write binary data to a terminal; redirect it, or name a file with -o",
            )
        } else if is_stream(output) && one_output {
            Ok(Self::Stream(output.into()))
        } else if is_stream(output) || !one_output && output.is_file() {
            usage("with several inputs or a folder, -o must name a folder")
        } else if one_output
            && !output.is_dir()
            && !last_byte.is_some_and(|&b| is_separator(b.into()))
        {
            Ok(Self::File(output.into()))
        } else if piped {
            usage("standard input has no name, so -o must name a file")
        } else {
            Ok(Self::Folder(output.into()))
        }
    }

    pub(crate) fn is_standard_output(&self) -> bool {
        matches!(self, Self::Stream(path) if is_dash(path))
    }

    /// The path that `-o` gave, or else the source's own name in the place where its output goes.
    pub(crate) fn place(&self, source: &Source) -> PathBuf {
        match self {
            Self::Beside => source.path.clone(),
            Self::Folder(folder) => folder.join(&source.relative),
            Self::File(path) | Self::Stream(path) => path.clone(),
        }
    }
}

fn is_stream(path: &Path) -> bool {
    // These may lead to a regular file that the shell has opened.
    let descriptor = path == "/dev/stdout" || folder_of(path) == "/dev/fd";
    is_dash(path) || descriptor || path.metadata().is_ok_and(|m| !m.is_file() && !m.is_dir())
}

/// A buffered writer that counts its bytes, and whose errors say what could not be written.
pub(crate) struct Output {
    writer: BufWriter<Box<dyn Write + Send>>,
    name: PathBuf,
    bytes: u64,
}

impl Output {
    pub(super) fn new(writer: impl Write + Send + 'static, name: &Path) -> Self {
        Self {
            writer: BufWriter::with_capacity(1 << 16, Box::new(writer)),
            name: name.into(),
            bytes: 0,
        }
    }

    /// Opens the path of a [`Destination::Stream`].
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
