//! `hcimg explain`.

mod html;
mod json;
mod largest;
mod picture;
mod terminal;
mod words;

use super::common::{Coding, Common};
use super::report::guarded;
use super::text::{json_line, print, say, shown};
use crate::batch::input::{Input, Kind};
use crate::batch::output::Output;
use crate::batch::paths::is_dash;
use crate::batch::staging::{Staged, in_the_way, same_bytes};
use crate::inspect::{self, PageAccount};
use crate::{Reader, Result, Writer};
use serde_json::json;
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
    coding: Coding,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let options = args.coding.options(args.common.limits())?;
    let outcome = guarded(|| explain(args, options));
    if let Err(error) = &outcome {
        say(&format!("hcimg: {}: {}", shown(&args.input), super::text::escaped(error.to_string())));
    }
    Ok(outcome.is_ok())
}

fn explain(args: &Args, options: crate::Options) -> Result<()> {
    let (input, limits) = (Input::open(&args.input)?, args.common.limits());
    if input.kind == Kind::Hci {
        return show(args, inspect::pages(input.hci(limits)));
    }
    let mut writer = Writer::new(Vec::new(), options)?;
    for source in input.pages(&args.input, args.coding.reading(limits))? {
        writer.write_page(source?.page)?;
    }
    show(args, inspect::pages(Reader::new(&writer.finish()?[..]).limits(limits)))
}

fn show(args: &Args, mut pages: impl Iterator<Item = Result<PageAccount>>) -> Result<()> {
    let (name, mut count) = (shown(&args.input), 0);
    if let Some(path) = &args.output {
        let mut document = html::Document::default();
        for page in pages {
            document.add(&page?)?;
            count += 1;
        }
        return save(path, &document.finish(&name, count), args.force);
    }
    let mut output = Output::stream(Path::new("-"))?;
    if args.common.json {
        write!(output, r#"{{"page_list":["#)?;
        let outcome = pages.try_for_each(|page| {
            let page = page?;
            output.write_all(if count > 0 { b"," } else { b"" })?;
            count += 1;
            json::page(&mut output, &page)
        });
        let status = if outcome.is_ok() { "ok" } else { "failed" };
        let rest = json_line(&json!({"input": name, "status": status, "pages": count}));
        writeln!(output, "],{}", &rest[1..])?;
        outcome?;
    } else {
        pages
            .try_for_each(|page| terminal::page(&mut output, &name, &page?, args.common.verbose))?;
    }
    output.finish().map(drop)
}

fn save(path: &Path, document: &str, force: bool) -> Result<()> {
    if is_dash(path) {
        return print(document);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut staged = Staged::new(folder.unwrap_or(Path::new(".")), None)?;
    let mut output = staged.output(path);
    output.write_all(document.as_bytes())?;
    output.finish()?;
    staged.finish(false)?;
    if same_bytes(staged.path(), path) || staged.commit(path, force)? {
        return Ok(());
    }
    Err(in_the_way(path, "holds something else"))
}
