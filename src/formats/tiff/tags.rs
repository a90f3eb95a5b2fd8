//! Tag numbers, value types, and how tags are kept as metadata.

use crate::Field;
use crate::formats::metadata::{ICC, TEXT, XMP};

pub(super) const SUBFILE_TYPE: u16 = 254;
pub(super) const WIDTH: u16 = 256;
pub(super) const HEIGHT: u16 = 257;
pub(super) const BITS_PER_SAMPLE: u16 = 258;
pub(super) const COMPRESSION: u16 = 259;
pub(super) const PHOTOMETRIC: u16 = 262;
pub(super) const FILL_ORDER: u16 = 266;
pub(super) const STRIP_OFFSETS: u16 = 273;
pub(super) const ORIENTATION: u16 = 274;
pub(super) const SAMPLES_PER_PIXEL: u16 = 277;
pub(super) const ROWS_PER_STRIP: u16 = 278;
pub(super) const STRIP_BYTE_COUNTS: u16 = 279;
pub(super) const X_RESOLUTION: u16 = 282;
pub(super) const Y_RESOLUTION: u16 = 283;
pub(super) const PLANAR_CONFIGURATION: u16 = 284;
pub(super) const T4_OPTIONS: u16 = 292;
pub(super) const RESOLUTION_UNIT: u16 = 296;
const DATE_TIME: u16 = 306;
pub(super) const PREDICTOR: u16 = 317;
pub(super) const COLOR_MAP: u16 = 320;
pub(super) const TILE_WIDTH: u16 = 322;
pub(super) const TILE_HEIGHT: u16 = 323;
pub(super) const TILE_OFFSETS: u16 = 324;
pub(super) const TILE_BYTE_COUNTS: u16 = 325;
pub(super) const SUB_IFDS: u16 = 330;
pub(super) const EXTRA_SAMPLES: u16 = 338;
pub(super) const SAMPLE_FORMAT: u16 = 339;
pub(super) const JPEG_TABLES: u16 = 347;
const XMP_PACKET: u16 = 700;
const ICC_PROFILE: u16 = 34675;
const MAKER_NOTE: u16 = 37500;
/// Tags that point to directories of further metadata: TIFF-FX, Exif, GPS and interoperability.
pub(super) const SUBDIRECTORIES: [u16; 4] = [400, 34665, 34853, 40965];
/// Exif holds the interoperability directory; nothing goes deeper.
pub(super) const MAX_NESTING: usize = 2;

pub(super) const BYTE: u16 = 1;
pub(super) const ASCII: u16 = 2;
pub(super) const SHORT: u16 = 3;
pub(super) const LONG: u16 = 4;
pub(super) const RATIONAL: u16 = 5;
pub(super) const SIGNED_BYTE: u16 = 6;
pub(super) const UNDEFINED: u16 = 7;
pub(super) const SIGNED_SHORT: u16 = 8;
pub(super) const SIGNED_LONG: u16 = 9;
pub(super) const SIGNED_RATIONAL: u16 = 10;
pub(super) const FLOAT: u16 = 11;
/// The last type that needs neither BigTIFF nor a directory to point to.
pub(super) const DOUBLE: u16 = 12;

/// Followed by the tag's number, after those of the directories that it lies in: `tiff:34665/36867`.
const TAG: &str = "tiff:";

/// Tags that become PNG's text keywords, and come back from them.
const KEYWORDS: [(u16, &str); 10] = [
    (269, "Title"),
    (270, "Description"),
    (271, "Make"),
    (272, "Model"),
    (285, "PageName"),
    (305, "Software"),
    (DATE_TIME, "Creation Time"),
    (315, "Author"),
    (316, "HostComputer"),
    (33432, "Copyright"),
];

/// Bytes in one value of a type.
pub(super) fn size_of_type(kind: u16) -> Option<usize> {
    match kind {
        1 | 2 | 6 | 7 => Some(1),
        3 | 8 => Some(2),
        4 | 9 | 11 | 13 => Some(4),
        5 | 10 | 12 | 16..=18 => Some(8),
        _ => None,
    }
}

/// A tag's values, little-endian.
#[derive(Clone)]
pub(super) struct Value {
    pub kind: u16,
    pub bytes: Vec<u8>,
}

impl Value {
    pub fn swap_byte_order(&mut self) {
        let is_fraction = matches!(self.kind, RATIONAL | SIGNED_RATIONAL);
        let size = if is_fraction { 4 } else { size_of_type(self.kind).unwrap_or(1) };
        self.bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
    }
}

/// Tags that say how the pixels are stored, or that a page has attributes for.
pub(super) fn is_structure(tag: u16) -> bool {
    matches!(tag, WIDTH..=PHOTOMETRIC | FILL_ORDER | STRIP_OFFSETS | ORIENTATION)
        || matches!(tag, SAMPLES_PER_PIXEL..=PLANAR_CONFIGURATION | 288 | 289 | T4_OPTIONS | 293)
        || matches!(tag, RESOLUTION_UNIT | PREDICTOR | COLOR_MAP | TILE_WIDTH..=TILE_BYTE_COUNTS)
        || matches!(tag, SUB_IFDS | EXTRA_SAMPLES..=341 | JPEG_TABLES | 529..=532)
}

/// Whether a tag stays true when it is moved to another file and put beside one-bit pixels.
pub(super) fn is_portable(path: &[u16], kind: u16) -> bool {
    let Some((&tag, parents)) = path.split_last() else {
        return false;
    };
    let is_about_samples = matches!(tag, 290 | 291 | 301 | 332..=336 | 342 | 512..=521);
    // A private tag of 32-bit numbers may be the offset of data that we cannot find the end of.
    // IPTC and the scanners' and Exif's known counters are not.
    let is_known = tag < 0x8000 || matches!(tag, 33723 | 34908 | 34910 | 40962 | 40963);
    (BYTE..=DOUBLE).contains(&kind)
        && (kind != LONG || is_known)
        && !(is_about_samples || is_structure(tag) || SUBDIRECTORIES.contains(&tag))
        && tag != MAKER_NOTE
        && parents.len() <= MAX_NESTING
        && parents.iter().all(|parent| SUBDIRECTORIES.contains(parent))
}

pub(super) fn name(path: &[u16]) -> String {
    path.iter().map(u16::to_string).collect::<Vec<_>>().join("/")
}

pub(super) fn to_field(path: &[u16], Value { kind, mut bytes }: Value) -> Field {
    let keyword = KEYWORDS.iter().find(|&&(tag, _)| path == [tag]);
    match (path, kind, keyword) {
        ([XMP_PACKET], BYTE | UNDEFINED, _) => return Field::new(XMP, bytes),
        ([ICC_PROFILE], BYTE | UNDEFINED, _) => return Field::new(ICC, bytes),
        ([XMP_PACKET], ASCII, _) | (_, ASCII, Some(_)) => {
            while bytes.pop_if(|byte| *byte == 0).is_some() {}
            let key = keyword.map_or(XMP.into(), |(_, keyword)| format!("{TEXT}{keyword}"));
            return Field::new(key, bytes);
        }
        _ => bytes.insert(0, kind as u8),
    }
    Field::new(format!("{TAG}{}", name(path)), bytes)
}

/// The path and value in a field whose key is [`TAG`] and numbers.
pub(super) fn parse_field(Field { key, value }: &Field) -> Option<(Vec<u16>, Value)> {
    let numbers = key.strip_prefix(TAG)?.split('/').map(|number| number.parse::<u16>().ok());
    let (&kind, bytes) = value.split_first()?;
    Some((numbers.collect::<Option<_>>()?, Value { kind: kind.into(), bytes: bytes.to_vec() }))
}

/// The tag for a field, unless TIFF has none. Fields come from files, and are not trusted.
pub(super) fn from_field(field @ Field { key, value }: &Field) -> Option<(Vec<u16>, Value)> {
    let (path, kind, bytes) = if let Some(keyword) = key.strip_prefix(TEXT) {
        let (tag, _) = KEYWORDS.iter().find(|(_, known)| *known == keyword)?;
        (vec![*tag], ASCII, [value, &[0][..]].concat())
    } else if key == XMP {
        (vec![XMP_PACKET], BYTE, value.clone())
    } else if key == ICC {
        (vec![ICC_PROFILE], UNDEFINED, value.clone())
    } else {
        let (path, Value { kind, bytes }) = parse_field(field)?;
        (path, kind, bytes)
    };
    let is_sound = bytes.len().is_multiple_of(size_of_type(kind)?) && is_portable(&path, kind);
    is_sound.then_some((path, Value { kind, bytes }))
}
