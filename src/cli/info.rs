//! `hcimg info`.

use super::common::{Common, Inputs};
use super::damage::with_advice;
use super::report::{Record, Status};
use super::run::Run;
use super::stored_images::{CONVERT, differ_from_sheets};
use super::text::{counted, escaped, hex, print, set_bytes, shown, size};
use crate::batch::input::Input;
use crate::formats::{SourceFormat, show_tiff_field};
use crate::original::{Archive, Origin};
use crate::{Color, Field, Header, Method, Orientation, Reader, Result};
use serde_json::{Value, json};
use std::io::Seek;

const EXAMPLES: &str = "\
Examples:
  hcimg info book.hci          a line for the file, and one for each page
  hcimg info -v scan.hci       colours, tiles and metadata too
  hcimg info -q archive/       a line for each file, and totals
  hcimg info --json archive/   the same for programs";

/// Longer metadata is described by its size alone.
const MAX_SHOWN_BYTES: usize = 1024;

/// Show sources, pages, sizes, resolution, method and ratio, from the headers alone
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    let sources = args.inputs.sources(None)?;
    args.common.start_threads()?;
    let run = Run::new(&args.common, &sources, "ok").expecting_hci();
    let mut totals = Totals::default();
    run.in_order(|source| match run.open_hci(source)? {
        Some(input) => describe(input, &args.common, &mut totals),
        None => Ok(Record::not_an_hci()),
    });
    if !sources.is_one_file() && !args.common.json && totals.files > 0 {
        print(totals.line())?;
    }
    run.finish()
}

#[derive(Default)]
struct Totals {
    files: u64,
    pages: u64,
    bytes: u64,
    raw_bytes: u64,
    /// The sources that come back byte for byte, and their size.
    originals: u64,
    original_bytes: u64,
}

impl Totals {
    fn line(&self) -> String {
        let files = counted(self.files, "file");
        let pages = counted(self.pages, "page");
        let ratio = self.raw_bytes as f64 / self.bytes.max(1) as f64;
        let mut line = format!("total: {files}, {pages}, {} bytes, {ratio:.1}:1", self.bytes);
        if self.originals > 0 {
            let originals = counted(self.originals, "original");
            let bytes = size(self.original_bytes);
            line += &format!("; restores {originals} of {bytes} byte for byte");
        }
        line + "\n"
    }
}

fn describe(input: Input, common: &Common, totals: &mut Totals) -> Result<Record> {
    let mut record = Record::new(Status::Done, "");
    let name = shown(&input.path);
    let mut stream = input.expect_hci()?.seekable()?;
    let archive = Archive::open(&mut stream, common.limits()).map_err(with_advice)?;
    let origins = archive.origins().to_vec();
    let has_other_sheets = differ_from_sheets(&archive).contains(&true);
    drop(archive);
    let bytes = stream.seek(std::io::SeekFrom::End(0))?;
    stream.rewind()?;
    if !common.quiet {
        record.listing.extend(origins.iter().filter_map(origin_line));
    }
    let mut pages = 0u32;
    let mut raw = 0;
    let mut details = Vec::new();
    for header in Reader::seekable(stream).limits(common.limits()).headers() {
        let header = header?;
        pages += 1;
        raw += raw_bytes(&header);
        if common.json {
            details.push(page_json(&header));
        } else if !common.quiet {
            record.listing.push(page_line(&header));
            if common.verbose {
                record.listing.extend(detail_lines(&header));
            }
        }
    }
    if has_other_sheets && !common.quiet {
        record.listing.push(format!("  a PDF's stored images are not its sheets; {CONVERT}"));
    }
    let recipes = || origins.iter().filter_map(|origin| origin.recipe.as_ref());
    let originals = recipes().count();
    let is_exact = originals > 0 && originals == origins.len();
    let kind = match originals {
        0 => "pages only".into(),
        _ if is_exact => "restores byte for byte".into(),
        _ => format!("restores {originals} of {} sources byte for byte", origins.len()),
    };
    let ratio = raw as f64 / bytes.max(1) as f64;
    let first_line =
        format!("{name}: {}, {bytes} bytes, {ratio:.1}:1, {kind}", counted(pages, "page"));
    record.listing.insert(0, first_line);
    record.json = json!({"pages": pages, "bytes": bytes, "raw_bytes": raw, "ratio": ratio, "exact": is_exact});
    record.json["sources"] = origins.iter().map(origin_json).collect();
    record.json["page_list"] = details.into();

    totals.files += 1;
    totals.pages += u64::from(pages);
    totals.bytes += bytes;
    totals.raw_bytes += raw;
    totals.originals += originals as u64;
    totals.original_bytes =
        recipes().map(|recipe| recipe.length).fold(totals.original_bytes, u64::saturating_add);
    Ok(record)
}

fn origin_line(origin: &Origin) -> Option<String> {
    let name = if origin.name.is_empty() { "without a name".into() } else { escaped(&origin.name) };
    let format = origin.format.map(SourceFormat::name).or(origin.recipe.map(|_| "no image"))?;
    let mut line = format!("  source {name}: {format}");
    match &origin.recipe {
        Some(recipe) => {
            line += &format!(", {} bytes, SHA-256 {}", recipe.length, hex(&recipe.sha256))
        }
        None => line += ", pixels and metadata",
    }
    Some(line)
}

pub(super) fn origin_json(origin: &Origin) -> Value {
    let recipe = origin.recipe.as_ref();
    let mut source = json!({
        "format": origin.format.map(|format| format.name()),
        "exact": recipe.is_some(),
        "first_page": origin.pages.start + 1,
        "pages": origin.pages.len(),
        "bytes": recipe.map(|recipe| recipe.length),
        "sha256": recipe.map(|recipe| hex(&recipe.sha256)),
        "carried_images": recipe.map_or(0, |recipe| recipe.carried_images),
    });
    set_bytes(&mut source, "name", &origin.name);
    source
}

fn raw_bytes(header: &Header) -> u64 {
    u64::from(header.width.div_ceil(8)) * u64::from(header.height)
}

fn method_name(method: Method) -> &'static str {
    match method {
        Method::Auto | Method::Fast => "huffman",
        Method::Plain => "plain",
        Method::Context => "context",
        Method::Best => "best",
    }
}

fn dpi(header: &Header) -> Option<[f64; 2]> {
    let (x, y) = header.attributes.resolution?.dpi()?;
    Some([x, y])
}

fn page_line(header: &Header) -> String {
    let Header { width, height, packed_bytes, attributes, .. } = header;
    // A PNG holds 300 dpi as 11811 pixels a metre, which is 299.9994.
    let resolution = match dpi(header).map(|axes| axes.map(|dpi| (dpi * 10.0).round() / 10.0)) {
        Some([x, y]) if x == y => format!("{x} dpi"),
        Some([x, y]) => format!("{x}x{y} dpi"),
        None => "dpi unknown".into(),
    };
    let mut line = format!(
        "  page {}: {width}x{height}, {resolution}, {}, {packed_bytes} bytes, {:.1}:1",
        header.index + 1,
        method_name(header.method),
        raw_bytes(header) as f64 / (*packed_bytes).max(1) as f64,
    );
    if attributes.orientation != Orientation::TopLeft {
        line += &format!(", orientation {}", attributes.orientation as u8);
    }
    if !attributes.name.is_empty() {
        line += &format!(", {}", escaped(&attributes.name));
    }
    line
}

fn color(color: Color) -> String {
    format!("#{}", hex(&color.to_rgba8()))
}

fn text_of(field: &Field) -> Option<&str> {
    str::from_utf8(&field.value).ok()
}

fn detail_lines(header: &Header) -> impl Iterator<Item = String> {
    let Header { tile_width, tile_height, attributes, .. } = header;
    let ink = color(attributes.ink);
    let paper = color(attributes.paper);
    let fields = attributes.metadata.iter().map(|field| {
        let plain = || Some((field.key.clone(), text_of(field)?.to_owned()));
        match show_tiff_field(field).or_else(plain) {
            Some((name, text)) if text.len() <= MAX_SHOWN_BYTES => format!("    {name}: {text}"),
            shown => {
                let name = shown.as_ref().map_or(&field.key, |(name, _)| name);
                format!("    {name}: ({} bytes)", field.value.len())
            }
        }
    });
    std::iter::once(format!("    {ink} on {paper}, tiles of {tile_width}x{tile_height}"))
        .chain(fields)
}

fn page_json(header: &Header) -> Value {
    let attributes = &header.attributes;
    let field = |field: &Field| {
        let mut object =
            json!({"key": field.key, "bytes": field.value.len(), "text": text_of(field)});
        if let Some((name, value)) = show_tiff_field(field) {
            object["tag"] = name.into();
            object["value"] = value.into();
        }
        object
    };
    let mut page = json!({
        "page": header.index + 1,
        "width": header.width,
        "height": header.height,
        "dpi": dpi(header),
        "orientation": attributes.orientation as u8,
        "method": method_name(header.method),
        "tile": [header.tile_width, header.tile_height],
        "bytes": header.packed_bytes,
        "ink": color(attributes.ink),
        "paper": color(attributes.paper),
        "metadata": attributes.metadata.iter().map(field).collect::<Value>(),
    });
    set_bytes(&mut page, "name", &attributes.name);
    page
}
