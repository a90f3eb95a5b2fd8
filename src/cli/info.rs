//! `hcimg info`.

use super::common::{Common, Inputs};
use super::report::{Record, Report, Status};
use super::text::{counted, escaped, set_bytes, shown};
use crate::batch::input::Input;
use crate::{Color, Field, Header, Method, Orientation, Result};
use serde_json::{Value, json};
use std::path::Path;

const EXAMPLES: &str = "\
Examples:
  hcimg info book.hci          a line for the file, and one for each page
  hcimg info -v scan.hci       colours, tiles and metadata too
  hcimg info --json archive/   the same for programs";

/// Longer metadata is described by its size alone.
const MAX_SHOWN_BYTES: usize = 1024;

/// Show pages, sizes, resolution, method and ratio, from the headers alone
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
    let report = Report::new(&args.common, &sources, "ok");
    report.in_order(|source| {
        Record::of_hci(source, |input| describe(input, &source.path, &args.common))
    });
    report.finish()
}

fn describe(input: Input, path: &Path, common: &Common) -> Result<Record> {
    let mut record = Record::new(Status::Done, "");
    let file_size = input.size();
    let (mut pages, mut raw, mut packed) = (0u32, 0, 0);
    let mut details = Vec::new();
    for header in input.expect_hci()?.hci(common.limits()).headers() {
        let header = header?;
        pages += 1;
        raw += raw_bytes(&header);
        packed += header.packed_bytes;
        if common.json {
            details.push(page_json(&header));
        } else if !common.quiet {
            record.listing.push(page_line(&header));
            if common.verbose {
                record.listing.extend(detail_lines(&header));
            }
        }
    }
    let bytes = file_size.unwrap_or(packed);
    let ratio = raw as f64 / bytes.max(1) as f64;
    record.listing.insert(
        0,
        format!("{}: {}, {bytes} bytes, {ratio:.1}:1", shown(path), counted(pages, "page")),
    );
    record.json = json!({"pages": pages, "bytes": bytes, "raw_bytes": raw, "ratio": ratio});
    record.json["page_list"] = details.into();
    Ok(record)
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

fn hex(color: Color) -> String {
    format!("#{:08x}", u32::from_be_bytes(color.to_rgba8()))
}

fn text_of(field: &Field) -> Option<&str> {
    str::from_utf8(&field.value).ok()
}

fn detail_lines(header: &Header) -> impl Iterator<Item = String> {
    let Header { tile_width, tile_height, attributes, .. } = header;
    let (ink, paper) = (hex(attributes.ink), hex(attributes.paper));
    let fields = attributes.metadata.iter().map(|field| match text_of(field) {
        Some(text) if text.len() <= MAX_SHOWN_BYTES => format!("    {}: {text}", field.key),
        _ => format!("    {}: ({} bytes)", field.key, field.value.len()),
    });
    std::iter::once(format!("    {ink} on {paper}, tiles of {tile_width}x{tile_height}"))
        .chain(fields)
}

fn page_json(header: &Header) -> Value {
    let attributes = &header.attributes;
    let field = |field: &Field| json!({"key": field.key, "bytes": field.value.len(), "text": text_of(field)});
    let mut page = json!({
        "page": header.index + 1,
        "width": header.width,
        "height": header.height,
        "dpi": dpi(header),
        "orientation": attributes.orientation as u8,
        "method": method_name(header.method),
        "tile": [header.tile_width, header.tile_height],
        "bytes": header.packed_bytes,
        "ink": hex(attributes.ink),
        "paper": hex(attributes.paper),
        "metadata": attributes.metadata.iter().map(field).collect::<Value>(),
    });
    set_bytes(&mut page, "name", &attributes.name);
    page
}
