//! `hcimg explain`.

mod html;
mod terminal;

use super::common::{Coding, Common};
use super::report::guarded;
use super::text::{json_line, print, say, shown};
use crate::batch::input::{Input, Kind};
use crate::batch::paths::is_dash;
use crate::batch::staging::{Staged, in_the_way, same_bytes};
use crate::codec::inspect::{PageAccount, TileAccount};
use crate::{Header, Reader, Result, Writer};
use serde_json::{Map, Value, json};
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
    let (name, limits) = (shown(&args.input), args.common.limits());
    let (mut pages, mut count) = (Vec::new(), 0);
    let visit = |header: Header, page: PageAccount| {
        count += 1;
        match &args.output {
            Some(_) if pages.len() < html::MOST_PAGES => pages.push(html::page(&header, &page)?),
            Some(_) => {}
            None if args.common.json => pages.push(json!({"page": header.index + 1, "bytes": header.packed_bytes, "tiles": Vec::from_iter(page.tiles.iter().map(tile_json))})),
            None => print(terminal::page(&name, &header, &page, args.common.verbose))?,
        }
        Ok(())
    };
    let input = Input::open(&args.input)?;
    if input.kind == Kind::Hci {
        input.hci(limits).inspect_pages(visit)?;
    } else {
        let mut writer = Writer::new(Vec::new(), options)?;
        for source in input.pages(&args.input, args.coding.reading(limits))? {
            writer.write_page(source?.page)?;
        }
        Reader::new(&writer.finish()?[..]).limits(limits).inspect_pages(visit)?;
    }
    match &args.output {
        Some(path) => save(path, &html::document(&name, count, pages), args.force),
        None if args.common.json => {
            let record = json!({"input": name, "status": "ok", "pages": count, "page_list": pages});
            print(json_line(&record) + "\n")
        }
        None => Ok(()),
    }
}

fn form_name(tile: &TileAccount) -> String {
    format!("{:?}", tile.form).to_lowercase()
}

fn tile_json(tile: &TileAccount) -> Value {
    let crate::Region { x, y, width, height } = tile.region;
    let bits: Map<String, Value> =
        tile.parts.iter().map(|&(name, bits)| (name.into(), bits.into())).collect();
    let glyphs = tile.glyphs.map(
        |[count, classes, copies]| json!({"count": count, "classes": classes, "copies": copies}),
    );
    json!({"region": [x, y, width, height], "form": form_name(tile), "bytes": tile.bytes, "bits": bits, "glyphs": glyphs})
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
