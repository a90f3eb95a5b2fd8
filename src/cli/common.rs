//! Options that several subcommands share.

use super::values;
use crate::batch::budget;
use crate::batch::executor::Settings;
use crate::batch::paths::{exists, is_dash, is_spelt_as_folder};
use crate::batch::plan::Consent;
use crate::batch::sources::Sources;
use crate::formats::{ReadOptions, Threshold};
use crate::{Error, Limits, Method, Options, Result};
use clap::{ValueEnum, ValueHint, value_parser};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

pub(super) fn usage<T>(text: impl Into<String>) -> Result<T> {
    Err(Error::Usage(text.into()))
}

#[derive(clap::Args)]
pub(super) struct Inputs {
    /// Files, folders (with their subfolders), or - for standard input
    #[arg(value_name = "INPUT", required_unless_present = "files_from", value_hint = ValueHint::AnyPath)]
    named: Vec<PathBuf>,
    /// Also take the paths listed in FILE (- for standard input), one a line or NUL-separated
    #[arg(long, value_name = "FILE", help_heading = GENERAL)]
    files_from: Option<PathBuf>,
    /// Has no effect: subfolders are always included
    #[arg(short, long, help_heading = GENERAL)]
    recursive: bool,
}

impl Inputs {
    pub(super) fn one(path: &Path) -> Self {
        Self { named: vec![path.into()], files_from: None, recursive: false }
    }

    /// `output` is a file or folder that walks should leave out.
    pub(super) fn sources(&self, output: Option<&Path>) -> Result<Sources> {
        if self.named.iter().any(|path| is_dash(path)) {
            if self.files_from.as_deref().is_some_and(is_dash) {
                return usage("standard input cannot be both an image and the list");
            } else if io::stdin().is_terminal() {
                return usage("refusing to read binary data from a terminal");
            }
        }
        Sources::new(&self.named, self.files_from.as_deref(), output)
    }
}

#[derive(clap::Args, Default)]
pub(super) struct Outputs {
    /// The file to write, or a folder that mirrors the inputs; - is standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write to standard output, as -o - does
    #[arg(short = 'c', long, conflicts_with = "output")]
    stdout: bool,
    /// Replace existing outputs; if that would lose anything, keep the old file as a.~1~.hci
    #[arg(short, long)]
    pub force: bool,
    /// With -f, keep no backup, even if something is lost
    #[arg(long)]
    no_backup: bool,
    /// Keep the inputs (the default)
    #[arg(short, long)]
    keep: bool,
}

impl Outputs {
    pub(super) fn to(path: &Path) -> Self {
        Self { output: Some(path.into()), ..Self::default() }
    }

    pub(super) fn path(&self) -> Option<&Path> {
        if self.stdout { Some(Path::new("-")) } else { self.output.as_deref() }
    }

    pub(super) fn settings(&self, common: &Common) -> Settings {
        Settings::new(Consent { replaces: self.force, backs_up: !self.no_backup }, common.limits())
    }

    /// Fails if the last input does not exist, and looks as if it was meant to be the output.
    pub(super) fn expect_no_stray(
        &self,
        sources: &Sources,
        is_output: fn(&Path) -> bool,
    ) -> Result<()> {
        match sources.named() {
            [.., before, last]
                if self.path().is_none()
                    && !exists(last)
                    && (is_output(last) || is_spelt_as_folder(last) && exists(before)) =>
            {
                let last = last.display();
                usage(format!("there is no {last} to read; if that is the output, write -o {last}"))
            }
            _ => Ok(()),
        }
    }
}

const GENERAL: &str = "General options";

#[derive(clap::Args)]
#[command(next_help_heading = GENERAL)]
pub(super) struct Common {
    /// Use N threads [default: 0, one for each processor]
    #[arg(short = 'T', long, value_name = "N", value_parser = value_parser!(u16).range(..=1024))]
    threads: Option<u16>,
    /// Report only failures and warnings
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Report every file, in more detail
    #[arg(short, long)]
    pub verbose: bool,
    /// Print a line of JSON for each file
    #[arg(long)]
    pub json: bool,
    /// Refuse pages of more than N pixels [default: 4294967296]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_pixels: Option<u64>,
    /// Work on only as many files at once as fit in this much memory, such as 500M or 2G [default:
    /// 32M for each thread, and at least 256M]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub memory: Option<u64>,
}

impl Common {
    pub(super) fn limits(&self) -> Limits {
        self.max_pixels.map_or(Limits::default(), |pixels| Limits::default().max_pixels(pixels))
    }

    /// Starts the threads, with this one among them. Call it once, before any other work.
    pub(super) fn start_threads(&self) -> Result<()> {
        let threads = match (self.threads.unwrap_or(0), budget::most_threads()) {
            (asked, None) => asked.into(),
            (0, Some(most)) => most.min(std::thread::available_parallelism().map_or(1, Into::into)),
            (asked, Some(most)) => most.min(asked.into()),
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global().map_err(|error| {
            Error::Limit(format!("cannot start the threads ({error}); ask for fewer with -T"))
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Huffman {
    /// The textbook method: one table for each tile, over chunks of --chunk-bits pixels
    Plain,
    /// Several tables for each tile, chosen by the pixels above and to the left
    Context,
}

/// How images become bitmaps, and how those are coded.
#[derive(clap::Args)]
#[command(next_help_heading = "Coding options")]
pub(super) struct CodingOptions {
    /// Make the smallest files, more slowly
    #[arg(long, conflicts_with_all = ["method", "chunk_bits"])]
    pub best: bool,
    /// Do not look for repeated letters: larger files, several times as fast
    #[arg(long, conflicts_with_all = ["best", "method"])]
    fast: bool,
    /// Force one Huffman method, instead of the cheapest for each tile
    #[arg(long)]
    method: Option<Huffman>,
    /// Pixels in a symbol of the plain method, from 1 to 16
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=16))]
    chunk_bits: Option<u8>,
    /// Size of the tiles, in pixels
    #[arg(long, value_name = "WxH", value_parser = values::pair)]
    tile: Option<(u32, u32)>,
    /// How many pages --best codes as a group, from 1 to 64. Larger groups compress better, but a
    /// damaged page also loses the later pages of its group [default: 16]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=64))]
    pub group_pages: Option<u32>,
    #[command(flatten)]
    pub thresholding: Thresholding,
}

#[derive(clap::Args)]
pub(super) struct Thresholding {
    /// Turn grey or colour into black and white, which loses detail: otsu, sauvola (for uneven
    /// paper), or a level from 0 to 255
    #[arg(long, value_name = "HOW", value_parser = values::threshold)]
    pub threshold: Option<Threshold>,
}

impl CodingOptions {
    /// Fails if the library would refuse the options.
    pub(super) fn options(&self, limits: Limits) -> Result<Options> {
        let method = self.named_method().unwrap_or(Method::Auto);
        let mut options = Options::default().limits(limits).method(method);
        if let Some(bits) = self.chunk_bits {
            options = options.chunk_bits(bits);
        }
        if let Some((width, height)) = self.tile {
            options = options.tile(width, height);
        }
        if let Some(pages) = self.group_pages {
            options = options.group_pages(pages);
        }
        crate::Writer::new(io::sink(), options.clone())?;
        Ok(options)
    }

    pub(super) fn named_method(&self) -> Option<Method> {
        match self.method {
            Some(Huffman::Plain) => Some(Method::Plain),
            Some(Huffman::Context) => Some(Method::Context),
            None if self.best => Some(Method::Best),
            None => self.fast.then_some(Method::Fast),
        }
    }

    pub(super) fn tunes_huffman_or_tiles(&self) -> bool {
        self.fast || self.method.is_some() || self.chunk_bits.is_some() || self.tile.is_some()
    }

    pub(super) fn reading(&self, limits: Limits) -> ReadOptions {
        ReadOptions::default().limits(limits).threshold(self.thresholding.threshold)
    }
}
