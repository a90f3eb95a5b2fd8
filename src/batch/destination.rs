//! Where outputs go.

use super::paths::{folder_of, is_dash, is_spelt_as_folder};
use super::sources::{Source, Sources};
use crate::{Error, Result};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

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
        let piped = sources.has_standard_input();
        if piped && sources.only().is_none() && !one_output {
            return usage("standard input (-) cannot be combined with other inputs");
        }
        let Some(output) = output.or(piped.then_some(Path::new("-"))) else {
            return Ok(Self::Beside);
        };
        let one_output = one_output || sources.is_one_file();
        if is_dash(output) && io::stdout().is_terminal() {
            usage(
                "refusing to write binary data to a terminal; redirect it, or name a file with -o",
            )
        } else if is_stream(output) && one_output {
            Ok(Self::Stream(output.into()))
        } else if is_stream(output) || !one_output && output.is_file() {
            usage("with several inputs or a folder, -o must name a folder")
        } else if one_output && !output.is_dir() && !is_spelt_as_folder(output) {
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
