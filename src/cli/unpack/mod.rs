//! `hcimg unpack`.

mod files;
mod names;
mod pages;
mod pieces;
mod region;

use super::common::{Common, Inputs};
use super::damage::{Damage, with_advice};
use super::report::{Record, Report, Status};
use super::text::counted;
use super::values::{self, Pages};
use crate::batch::input::Input;
use crate::batch::output::{Destination, Output};
use crate::batch::overlapped;
use crate::batch::paths::format_of;
use crate::batch::sources::Source;
use crate::formats::{Format, Loss, PageWriter, WriteOptions, losses};
use crate::{Error, Region, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use files::Files;
use pieces::Piece;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const EXAMPLES: &str = "\
Examples:
  hcimg unpack scan.hci                           write scan.png beside it
  hcimg unpack book.hci -o book.pdf               all the pages in one PDF
  hcimg unpack book.hci --pages 3-5 -o p.png      p-0003.png to p-0005.png
  hcimg unpack archive/ -o scans/ --format tiff   mirror a whole folder
  hcimg unpack map.hci --region 900,0,500,500     decode only that part
  hcimg unpack --salvage hurt.hci -o rescued/     write what is intact";

/// Write .hci files out as images
///
/// Several pages go into one TIFF, PDF or PBM, or into numbered PNG or BMP files. A bundle unpacked
/// to a folder gives back its pages' own names. Nothing is written from a damaged file, except with
/// --salvage.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    /// A file for one input, else a folder that mirrors the inputs; - is standard output
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Replace outputs that exist
    #[arg(short, long)]
    force: bool,
    /// The format to write [default: by the extension of -o, else png]
    #[arg(long, value_parser = format_parser(), ignore_case = true)]
    format: Option<Format>,
    /// Take longer, to write the smallest PNG
    #[arg(long)]
    smallest: bool,
    /// Only these pages, counted from 1, as in 1,3-5,9-
    #[arg(long, value_name = "LIST", value_parser = Pages::parse)]
    pages: Option<Pages>,
    /// Only this part of each page, in pixels from the top left of the upright page
    #[arg(long, value_name = "X,Y,W,H", value_parser = values::region)]
    region: Option<Region>,
    /// Write all that is intact in a damaged file, with lost tiles hatched
    #[arg(long, conflicts_with = "region")]
    salvage: bool,
    #[command(flatten)]
    common: Common,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    let names = ["png", "tiff", "pbm", "bmp", "pdf"].map(PossibleValue::new);
    let names = names.map(|name| if name.get_name() == "tiff" { name.alias("tif") } else { name });
    PossibleValuesParser::new(names).try_map(|name| values::format(&name))
}

/// What every file of a run shares.
struct Unpacker<'a> {
    args: &'a Args,
    format: Format,
    one_file: bool,
    destination: Destination,
    report: Report<'a>,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let sources = args.inputs.sources(args.output.as_deref())?;
    let destination = Destination::new(args.output.as_deref(), &sources, false)?;
    if destination.is_standard_output() && args.common.json {
        return Err(Error::Usage("--json and the image cannot share standard output".into()));
    }
    let format = match (args.format, &destination) {
        (Some(format), _) => format,
        (None, Destination::File(path)) if path.extension().is_some() => format_of(path).ok_or_else(|| {
            Error::Usage(format!(
                "{} does not end in .png, .tif, .pbm, .bmp or .pdf; give --format, or end a folder with /",
                path.display()
            ))
        })?,
        (None, Destination::Stream(path)) => format_of(path).unwrap_or(Format::Png),
        (None, _) => Format::Png,
    };
    let report = Report::new(&args.common, &sources, "unpacked").with_progress();
    let unpacker = Unpacker { args, format, one_file: sources.is_one_file(), destination, report };
    unpacker
        .report
        .in_parallel(|source| Record::of_hci(source, |input| unpacker.unpack(source, input)));
    unpacker.report.finish()
}

impl Unpacker<'_> {
    fn unpack(&self, source: &Source, input: Input) -> Result<Record> {
        let stamp = input.stamp();
        let total = Arc::new(AtomicU32::new(0));
        let mut damage = Damage::default();
        let mut lost = Vec::new();
        let pages = self.read(input, &total, &mut damage)?.inspect(|piece| {
            let Ok(piece) = piece else { return };
            self.report.page_done();
            for loss in losses(self.format, piece.attributes()) {
                // Only a change of colour alters what the page shows.
                let matters = loss == Loss::Colors || self.args.common.verbose && lost.len() < 16;
                if matters && !lost.contains(&loss) {
                    lost.push(loss);
                }
            }
        });
        let mut record = if let Destination::Stream(path) = &self.destination {
            self.stream(pages, path)?
        } else {
            let mut files = Files::new(self, source, stamp);
            overlapped(pages, |piece| files.add(piece))?;
            files.commit(total.load(Relaxed))?
        };
        let extension = self.format.extension();
        record
            .warnings
            .extend(lost.iter().map(|loss| format!("a .{extension} file cannot hold its {loss}")));
        if !damage.is_empty() {
            let outcome = std::mem::take(&mut record.message);
            damage.fail(&mut record, &outcome);
        }
        Ok(record)
    }

    fn writer(&self, output: Output) -> PageWriter<Output> {
        PageWriter::new(output, WriteOptions::new(self.format).smallest(self.args.smallest))
    }

    /// Writes each page only once the next has been read, so that a file of one page is known to
    /// be whole before any of it goes out.
    fn stream(&self, pages: impl Iterator<Item = Result<Piece>>, path: &Path) -> Result<Record> {
        let mut pages = pages.peekable();
        let (mut writer, mut count) = (None, 0u32);
        while let Some(piece) = pages.next().transpose()? {
            let page = piece.into_page().map_err(with_advice)?;
            pages.next_if(Result::is_err).transpose()?;
            if pages.peek().is_some() && !self.format.holds_many_pages() {
                return Err(Error::invalid(
                    "a stream holds one image in this format; choose a page with --pages, or --format tiff, pdf or pbm",
                ));
            }
            let writer = match &mut writer {
                Some(writer) => writer,
                None => writer.insert(self.writer(Output::stream(path)?)),
            };
            writer.write(&page)?;
            count += 1;
        }
        let Some(writer) = writer else { return Ok(nothing_written()) };
        let bytes = writer.finish()?.finish()?;
        let message = self.args.common.verbose || self.args.salvage;
        let message = message.then(|| format!("unpacked {}", counted(count, "page")));
        let mut record = Record::new(Status::Done, message.unwrap_or_default());
        record.json = serde_json::json!({"outputs": [path.to_string_lossy()], "pages": count, "bytes": bytes});
        Ok(record)
    }
}

fn nothing_written() -> Record {
    Record::new(Status::Failed, "found no page to write")
}
