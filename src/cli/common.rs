//! Options that several subcommands share.

use super::values;
use crate::batch::paths::is_dash;
use crate::batch::sources::Sources;
use crate::formats::{ReadOptions, Threshold};
use crate::{Error, Limits, Method, Options, Result};
use clap::{ValueEnum, ValueHint, value_parser};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Inputs {
    /// Files, folders (walked in full), or - for standard input
    #[arg(value_name = "INPUT", required_unless_present = "files_from", value_hint = ValueHint::AnyPath)]
    named: Vec<PathBuf>,
    /// Also take the paths listed in FILE (- for standard input), one a line or NUL-separated
    #[arg(long, value_name = "FILE", help_heading = GENERAL)]
    files_from: Option<PathBuf>,
}

impl Inputs {
    /// `output` is a file or folder that walks should leave out.
    pub(super) fn sources(&self, output: Option<&Path>) -> Result<Sources> {
        if self.named.iter().any(|path| is_dash(path)) {
            if self.files_from.as_deref().is_some_and(is_dash) {
                return Err(Error::Usage(
                    "standard input cannot be both an image and the list".into(),
                ));
            } else if io::stdin().is_terminal() {
                return Err(Error::Usage("refusing to read binary data from a terminal".into()));
            }
        }
        Sources::new(&self.named, self.files_from.as_deref(), output)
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
    /// Print one JSON object a line for each file
    #[arg(long)]
    pub json: bool,
    /// Refuse pages of more than N pixels [default: 4294967296]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    max_pixels: Option<u64>,
}

impl Common {
    pub(super) fn limits(&self) -> Limits {
        self.max_pixels.map_or(Limits::default(), |pixels| Limits::default().max_pixels(pixels))
    }

    /// Starts the threads, with this one among them. Call it once, before any other work.
    pub(super) fn start_threads(&self) -> Result<()> {
        let threads = self.threads.unwrap_or(0).into();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
        pool.build_global().map_err(|error| {
            Error::Limit(format!("cannot start the threads ({error}); ask for fewer with -T"))
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Huffman {
    /// The textbook method: one table a tile, over chunks of --chunk-bits pixels
    Plain,
    /// Several tables a tile, chosen by the pixels above and to the left
    Context,
}

/// How images become bitmaps, and how those are coded.
#[derive(clap::Args)]
#[command(next_help_heading = "Coding options")]
pub(super) struct Coding {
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
    /// Turn grey or colour into black and white, which loses detail: otsu, sauvola (for uneven
    /// paper), or a level from 0 to 255
    #[arg(long, value_name = "HOW", value_parser = values::threshold)]
    threshold: Option<Threshold>,
}

impl Coding {
    /// Fails if the library would refuse the options.
    pub(super) fn options(&self, limits: Limits) -> Result<Options> {
        let mut options = Options::default().limits(limits).method(match self.method {
            Some(Huffman::Plain) => Method::Plain,
            Some(Huffman::Context) => Method::Context,
            None if self.best => Method::Best,
            None if self.fast => Method::Fast,
            None => Method::Auto,
        });
        if let Some(bits) = self.chunk_bits {
            options = options.chunk_bits(bits);
        }
        if let Some((width, height)) = self.tile {
            options = options.tile(width, height);
        }
        crate::Writer::new(io::sink(), options.clone())?;
        Ok(options)
    }

    pub(super) fn reading(&self, limits: Limits) -> ReadOptions {
        ReadOptions::default().limits(limits).threshold(self.threshold)
    }
}
