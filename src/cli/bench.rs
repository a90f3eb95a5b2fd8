//! `hcimg bench`.

use super::common::{CodingOptions, Common, Inputs};
use super::damage::with_advice;
use super::report::{Record, Status};
use super::run::Run;
use super::text::shown;
use crate::batch::input::{Input, Kind};
use crate::batch::sources::Source;
use crate::formats::SourceFormat;
use crate::{Error, Options, Page, Reader, Result, Writer, encode};
use serde_json::json;
use std::time::Instant;

const EXAMPLES: &str = "\
Examples:
  hcimg bench -T1 scans/          the default method, on one thread
  hcimg bench --best book.tif     what --best would gain, and cost";

const RUNS: usize = 5;

/// Measure size and speed on your own pages, in memory
///
/// Packing is timed from bitmaps to a complete .hci, and unpacking the other way. Each figure is
/// the best of five runs, and the pixels are checked. All the pages of a file are held in memory.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    coding: CodingOptions,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let options = args.coding.options(args.common.limits())?;
    let sources = args.inputs.sources(None)?;
    let run = Run::new(&args.common, &sources, "ok");
    run.in_order(|source| measure(source, args, &options));
    run.report.finish()
}

fn measure(source: &Source, args: &Args, options: &Options) -> Result<Record> {
    let limits = args.common.limits();
    let input = Input::open(&source.path)?;
    let pages: Vec<Page> = match input.kind {
        Kind::Hci if source.is_named => {
            input.hci(limits).collect::<Result<_>>().map_err(with_advice)?
        }
        kind if source.is_named
            || matches!(kind, Kind::Image(format) if format != SourceFormat::Pdf) =>
        {
            input
                .image(args.coding.reading(limits))?
                .map(|read| Ok(read?.page))
                .collect::<Result<_>>()?
        }
        kind => return Ok(Record::not_an_image(kind)),
    };

    let mut pack_seconds = f64::MAX;
    let mut unpack_seconds = f64::MAX;
    let mut bytes = 0;
    for _ in 0..RUNS {
        let packed = match pages.as_slice() {
            [page] => timed(&mut pack_seconds, || encode(page, options))?,
            _ => {
                let copies = pages.clone();
                timed(&mut pack_seconds, || encode_all(copies, options))?
            }
        };
        let back: Vec<Page> = timed(&mut unpack_seconds, || {
            Reader::new(&packed[..]).limits(limits).collect::<Result<_>>()
        })?;
        if back != pages {
            return Err(Error::invalid("the round trip changed a page; please report this bug"));
        }
        bytes = packed.len();
    }

    let raw: usize = pages.iter().map(|page| page.bitmap.as_bytes().len()).sum();
    let pixels: u64 = pages
        .iter()
        .map(|page| u64::from(page.bitmap.width()) * u64::from(page.bitmap.height()))
        .sum();
    let speed = |seconds: f64| {
        format!("{:.2} ms ({:.0} Mpixel/s)", seconds * 1e3, pixels as f64 / seconds / 1e6)
    };
    let mut record = Record::new(Status::Done, "");
    record.listing.push(format!(
        "{}: {bytes} bytes, {:.1}:1, pack {}, unpack {}",
        shown(&source.path),
        raw as f64 / bytes as f64,
        speed(pack_seconds),
        speed(unpack_seconds),
    ));
    record.json = json!({
        "pages": pages.len(),
        "pixels": pixels,
        "raw_bytes": raw,
        "bytes": bytes,
        "pack_seconds": pack_seconds,
        "unpack_seconds": unpack_seconds,
    });
    Ok(record)
}

fn encode_all(pages: Vec<Page>, options: &Options) -> Result<Vec<u8>> {
    let mut writer = Writer::new(Vec::new(), options.clone())?;
    pages.into_iter().try_for_each(|page| writer.write_page(page))?;
    writer.finish()
}

/// Runs `work`, and lowers `best` to its time in seconds.
fn timed<T>(best: &mut f64, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *best = best.min(start.elapsed().as_secs_f64());
    result
}
