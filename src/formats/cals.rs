//! Reading CALS raster of type 1 (MIL-R-28002): lines of text, then one Group 4 image. No crate
//! reads it.

use super::byte_reader::{ByteReader, cut_short};
use super::canvas::Canvas;
use super::flaws::{Flaws, Padding};
use super::footprint::canvas_bytes;
use super::metadata::{Notes, TEXT, from_latin1};
use super::options::ReadOptions;
use super::samples::SampleLayout;
use super::source_page::SourcePage;
use super::stream::{self, Stream};
use super::trailing::Trailing;
use super::{fax, resolution};
use crate::{Error, Orientation, Result, Unit};

const HEADER_BYTES: u64 = 2048;
const RECORD_BYTES: usize = 128;

pub(super) fn read(mut input: ByteReader, options: ReadOptions) -> Result<SourcePage> {
    let mut notes = Notes::default();
    let [width, height] = header(&mut input, &mut notes)?;
    let mut canvas = Canvas::new(width, height, SampleLayout::set_is_black(), options)?;
    let data = input.vec(input.remaining())?;
    let rows = canvas.packed_rows().expect("the layout has one bit a pixel");
    let shape = fax::Shape { width, is_delimited: false };
    let coverage = fax::recover(&data, fax::Coding::Group4, shape, rows).coverage;
    if coverage.rows_found < height && !coverage.has_end_code {
        return Err(cut_short());
    }
    let mut flaws = Flaws::default();
    flaws.add(canvas.region(), Padding::Blank(0), &coverage);
    canvas.missing = flaws.report(&mut notes)?;
    let extent = HEADER_BYTES..HEADER_BYTES + coverage.length;
    input.go_to(extent.end)?;
    Trailing::read(&mut input)?.report(&mut notes);
    let coding = stream::Coding::Fax(fax::Coding::Group4);
    canvas.streams.push(Stream::bare(extent, coding, canvas.region()));
    canvas.finish(notes)
}

pub(super) fn peak_bytes(mut input: ByteReader, options: ReadOptions) -> Result<u64> {
    let [width, height] = header(&mut input, &mut Notes::default())?;
    Ok(canvas_bytes(width, height, 1, options)? + input.length())
}

/// Gives the width and height. Each record is a name, a colon and a value.
fn header(input: &mut ByteReader, notes: &mut Notes) -> Result<[u32; 2]> {
    let mut size = None;
    for record in input.vec(HEADER_BYTES)?.chunks(RECORD_BYTES).map(from_latin1) {
        let record = record.trim_matches(|c: char| c.is_ascii_whitespace() || c == '\0');
        // Notes run on into the records after theirs.
        let (name, value) = record.split_once(':').unwrap_or(("notes", record));
        let value = value.trim();
        let numbers: Vec<u32> = value.split(',').map_while(|n| n.trim().parse().ok()).collect();
        match (name, &numbers[..]) {
            ("rtype", [1]) => {}
            ("rtype", _) => {
                return Err(Error::Unsupported("hcimg reads only CALS files of type 1".into()));
            }
            ("rpelcnt", &[width, height]) => size = Some([width, height]),
            ("rdensty", &[dpi]) => notes.resolution = resolution::from_whole(dpi, dpi, Unit::Inch),
            ("rorient", &[along, across]) if let Some(known) = orientation(along, across) => {
                notes.orientation = Some(known);
            }
            _ if matches!(value, "" | "NONE") => {}
            _ => notes.keep(format!("{TEXT}{name}"), value)?,
        }
    }
    size.ok_or_else(|| Error::invalid("the CALS header gives no size"))
}

/// From the direction that pixels run in, and the turn from it to the one that rows follow each
/// other in, both in degrees anticlockwise.
fn orientation(along: u32, across: u32) -> Option<Orientation> {
    Some(match (along, across) {
        (0, 270) => Orientation::TopLeft,
        (0, 90) => Orientation::BottomLeft,
        (90, 270) => Orientation::LeftBottom,
        (90, 90) => Orientation::RightBottom,
        (180, 270) => Orientation::BottomRight,
        (180, 90) => Orientation::TopRight,
        (270, 270) => Orientation::RightTop,
        (270, 90) => Orientation::LeftTop,
        _ => return None,
    })
}
