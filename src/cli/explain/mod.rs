//! `hcimg explain`.

mod html;
mod json;
mod largest;
mod picture;
mod terminal;
mod words;

use super::common::{CodingOptions, Common};
use super::damage::with_advice;
use super::report::{Record, Status};
use super::run::Run;
use super::save::save;
use super::text::shown;
use crate::batch::input::{Input, Kind};
use crate::batch::output::Output;
use crate::batch::sources::Sources;
use crate::inspect::{self, PageAccount};
use crate::{Error, Options, Reader, Result, Writer};
use std::io::Write;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  hcimg explain scan.hci                                   why is it this large?
  hcimg explain scan.png --method plain --chunk-bits 4 -o report.html";

/// Show where the bits went, and the Huffman codes
///
/// An image is packed in memory first, with the coding options. An .hci is explained as it is.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// An image or an .hci, or - for standard input
    input: PathBuf,
    /// Write a self-contained web page, with a heat map and the Huffman trees
    #[arg(short, long, value_name = "FILE.html", conflicts_with = "json")]
    output: Option<PathBuf>,
    /// Replace the web page if it exists
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    coding: CodingOptions,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let options = args.coding.options(args.common.limits())?;
    let sources = Sources::new(std::slice::from_ref(&args.input), None, None)?;
    if !sources.is_one_file() {
        return Err(Error::invalid(format!(
            "{}: a folder; explain takes one file",
            args.input.display()
        )));
    }
    let run = Run::new(&args.common, &sources, "ok");
    run.in_order(|_| explain(args, options.clone(), &sources));
    run.report.finish()
}

fn explain(args: &Args, options: Options, sources: &Sources) -> Result<Record> {
    let input = Input::open(&args.input)?;
    let limits = args.common.limits();
    if input.kind == Kind::Hci {
        let pages = inspect::pages(input.hci(limits));
        return show(args, sources, pages.map(|page| page.map_err(with_advice)));
    }
    let mut writer = Writer::new(Vec::new(), options)?;
    for source in input.image(args.coding.reading(limits))? {
        writer.write_page(source?.page)?;
    }
    show(args, sources, inspect::pages(Reader::new(&writer.finish()?[..]).limits(limits)))
}

fn show(
    args: &Args,
    sources: &Sources,
    mut pages: impl Iterator<Item = Result<PageAccount>>,
) -> Result<Record> {
    let name = shown(&args.input);
    let mut count = 0;
    let mut record = Record::new(Status::Done, "");
    if let Some(path) = &args.output {
        let mut document = html::WebPage::default();
        for page in pages {
            document.add(&page?)?;
            count += 1;
        }
        save(
            path,
            document.finish(&name, count).as_bytes(),
            args.force,
            sources,
            &args.common,
            &mut record,
        )?;
        return Ok(record);
    }
    let mut output = Output::stream(Path::new("-"))?;
    if args.common.json {
        // A page may have a million tiles, so its list goes out as it is made.
        write!(output, r#"{{"page_list":["#)?;
        let outcome = pages.try_for_each(|page| {
            let page = page?;
            output.write_all(if count > 0 { b"," } else { b"" })?;
            count += 1;
            json::page(&mut output, &page)
        });
        write!(output, "]")?;
        record = Record { is_json_begun: true, ..outcome.map_or_else(Record::failed, |()| record) };
        record.json["pages"] = count.into();
    } else {
        pages
            .try_for_each(|page| terminal::page(&mut output, &name, &page?, args.common.verbose))?;
    }
    output.finish().map(|_| record)
}
