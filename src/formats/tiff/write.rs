//! Writing Group 4 TIFF: for each page its directory, the values, and one strip.

use super::colors::{BLACK_IS_ZERO, PALETTE, SHORT_PALETTE, WHITE_IS_ZERO};
use super::compression::GROUP_4;
use super::geo::INK_IS_ZERO;
use crate::formats::ifd::fields;
use crate::formats::ifd::geometry::UNKNOWN_RESOLUTION;
use crate::formats::ifd::tags::{self, LONG, RATIONAL, SHORT, Value};
use crate::formats::samples::on_white;
use crate::formats::{fax, metadata, resolution};
use crate::page::two_tone::{fits_8_bits, is_opaque};
use crate::{Attributes, Color, Error, Field, Page, Ratio, Result, Unit};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Write;

/// Little-endian, with the first directory straight after it.
const HEADER: &[u8] = b"II*\0\x08\0\0\0";
const ENTRY_BYTES: usize = 12;

/// A page says where the next one is, so it is held back until that is known.
#[derive(Default)]
pub(in crate::formats) struct TiffWriter {
    held: Option<Encoded>,
    /// The file's length once the held page is written.
    length: u64,
}

struct Encoded {
    directory: Vec<u8>,
    /// Where in the directory the next page's offset goes.
    link: usize,
    strip: Vec<u8>,
}

impl TiffWriter {
    pub fn write(&mut self, output: &mut impl Write, page: &Page) -> Result<()> {
        if self.length == 0 {
            output.write_all(HEADER)?;
            self.length = HEADER.len() as u64;
        }
        let start = self.length as u32;
        self.release(output, start)?;

        let mut bitmap = Cow::Borrowed(&page.bitmap);
        if ink_is_zero(&page.attributes) {
            bitmap.to_mut().invert();
        }
        let mut strip = fax::encode_group4(&bitmap);
        let mut tree = Tree::of(page);
        tree.long(tags::STRIP_BYTE_COUNTS, strip.len() as u32);
        tree.long(tags::STRIP_OFFSETS, 0);
        let strip_offset = self.length + tree.bytes(0).len() as u64;
        strip.resize(strip.len().next_multiple_of(2), 0);
        self.length = strip_offset + strip.len() as u64;
        if self.length > u32::MAX.into() {
            return Err(Error::Limit("a TIFF holds 4 GiB; pick fewer pages with --pages".into()));
        }
        tree.long(tags::STRIP_OFFSETS, strip_offset as u32);
        self.held = Some(Encoded { directory: tree.bytes(start), link: tree.link(), strip });
        Ok(())
    }

    pub fn finish(&mut self, output: &mut impl Write) -> Result<()> {
        self.release(output, 0)
    }

    fn release(&mut self, output: &mut impl Write, next: u32) -> Result<()> {
        if let Some(Encoded { mut directory, link, strip }) = self.held.take() {
            directory[link..link + 4].copy_from_slice(&next.to_le_bytes());
            output.write_all(&directory)?;
            output.write_all(&strip)?;
        }
        Ok(())
    }
}

/// A palette that uses only its high or only its low bytes would be read as 8-bit colours.
pub(in crate::formats) fn holds_colors(colors: [Color; 2]) -> bool {
    let used_bits =
        colors.iter().flat_map(|color| &color.0[..3]).fold(0, |bits, level| bits | level);
    colors.into_iter().all(is_opaque) && (used_bits == 0 || !used_bits.to_le_bytes().contains(&0))
}

/// A tag appears once, so of fields with one key only the first is held.
pub(in crate::formats) fn holds(attributes: &Attributes, field: &Field) -> bool {
    [SHORT_PALETTE, INK_IS_ZERO].contains(&field.key.as_str())
        || fields::from_field(field).is_some()
            && metadata::find(attributes, &field.key) == Some(field)
}

fn ink_is_zero(attributes: &Attributes) -> bool {
    metadata::find(attributes, INK_IS_ZERO).is_some()
}

enum Node {
    Value(Value),
    Directory(Tree),
}

#[derive(Default)]
struct Tree(BTreeMap<u16, Node>);

impl Tree {
    fn of(Page { bitmap, attributes }: &Page) -> Self {
        let mut tree = Self::default();
        for (path, value) in attributes.metadata.iter().filter_map(fields::from_field) {
            tree.insert(&path, value);
        }
        tree.long(tags::WIDTH, bitmap.width());
        tree.long(tags::HEIGHT, bitmap.height());
        tree.long(tags::ROWS_PER_STRIP, bitmap.height());
        tree.shorts(tags::BITS_PER_SAMPLE, &[1]);
        tree.shorts(tags::SAMPLES_PER_PIXEL, &[1]);
        tree.shorts(tags::COMPRESSION, &[GROUP_4 as u16]);
        tree.shorts(tags::ORIENTATION, &[attributes.orientation as u16]);
        tree.add_colors(attributes);
        let given = attributes.resolution.map_or(UNKNOWN_RESOLUTION, resolution::without_meters);
        tree.fraction(tags::X_RESOLUTION, given.x);
        tree.fraction(tags::Y_RESOLUTION, given.y);
        let unit = match given.unit {
            Unit::Aspect => 1,
            Unit::Centimeter => 3,
            _ => 2,
        };
        tree.shorts(tags::RESOLUTION_UNIT, &[unit]);
        tree
    }

    fn add_colors(&mut self, attributes: &Attributes) {
        let mut colors = [attributes.paper, attributes.ink].map(on_white);
        if ink_is_zero(attributes) {
            colors.reverse();
            if colors == [Color::BLACK, Color::WHITE] {
                return self.shorts(tags::PHOTOMETRIC, &[BLACK_IS_ZERO as u16]);
            }
        }
        if colors == [Color::WHITE, Color::BLACK] {
            return self.shorts(tags::PHOTOMETRIC, &[WHITE_IS_ZERO as u16]);
        }
        let is_short = metadata::find(attributes, SHORT_PALETTE).is_some()
            && colors.into_iter().all(fits_8_bits);
        let mask = if is_short { 0xFF00 } else { 0xFFFF };
        let map = [0, 1, 2].map(|channel| colors.map(|color| color.0[channel] & mask));
        self.shorts(tags::PHOTOMETRIC, &[PALETTE as u16]);
        self.shorts(tags::COLOR_MAP, map.as_flattened());
    }

    fn insert(&mut self, path: &[u16], value: Value) {
        if let [tag] = path {
            self.0.entry(*tag).or_insert(Node::Value(value));
        } else if let Node::Directory(inner) =
            self.0.entry(path[0]).or_insert(Node::Directory(Self::default()))
        {
            inner.insert(&path[1..], value);
        }
    }

    fn set(&mut self, tag: u16, kind: u16, bytes: Vec<u8>) {
        self.0.insert(tag, Node::Value(Value { kind, bytes }));
    }

    fn shorts(&mut self, tag: u16, numbers: &[u16]) {
        self.set(tag, SHORT, numbers.iter().flat_map(|number| number.to_le_bytes()).collect());
    }

    fn long(&mut self, tag: u16, number: u32) {
        self.set(tag, LONG, number.to_le_bytes().into());
    }

    fn fraction(&mut self, tag: u16, ratio: Ratio) {
        self.set(
            tag,
            RATIONAL,
            [ratio.numerator, ratio.denominator].map(u32::to_le_bytes).concat(),
        );
    }

    fn link(&self) -> usize {
        2 + ENTRY_BYTES * self.0.len()
    }

    /// The directory and then its longer values, to be placed at the even offset `start`.
    fn bytes(&self, start: u32) -> Vec<u8> {
        let mut bytes = vec![0; self.link() + 4];
        bytes[..2].copy_from_slice(&(self.0.len() as u16).to_le_bytes());
        for (index, (tag, node)) in self.0.iter().enumerate() {
            let offset = start + bytes.len() as u32;
            let mut field = offset.to_le_bytes();
            let (kind, count) = match node {
                Node::Directory(inner) => {
                    bytes.extend(inner.bytes(offset));
                    (LONG, 1)
                }
                Node::Value(value) => {
                    if value.bytes.len() <= field.len() {
                        field = std::array::from_fn(|i| value.bytes.get(i).copied().unwrap_or(0));
                    } else {
                        bytes.extend(&value.bytes);
                        bytes.resize(bytes.len().next_multiple_of(2), 0);
                    }
                    (value.kind, value.bytes.len() / tags::size_of_type(value.kind).unwrap_or(1))
                }
            };
            let count = (count as u32).to_le_bytes();
            let entry = [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count, &field].concat();
            bytes[2 + ENTRY_BYTES * index..][..ENTRY_BYTES].copy_from_slice(&entry);
        }
        bytes
    }
}
