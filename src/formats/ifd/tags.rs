//! Tag numbers and value types.

pub(crate) const SUBFILE_TYPE: u16 = 254;
pub(crate) const OLD_SUBFILE_TYPE: u16 = 255;
pub(crate) const WIDTH: u16 = 256;
pub(crate) const HEIGHT: u16 = 257;
pub(crate) const BITS_PER_SAMPLE: u16 = 258;
pub(crate) const COMPRESSION: u16 = 259;
pub(crate) const PHOTOMETRIC: u16 = 262;
pub(crate) const FILL_ORDER: u16 = 266;
pub(crate) const STRIP_OFFSETS: u16 = 273;
pub(crate) const ORIENTATION: u16 = 274;
pub(crate) const SAMPLES_PER_PIXEL: u16 = 277;
pub(crate) const ROWS_PER_STRIP: u16 = 278;
pub(crate) const STRIP_BYTE_COUNTS: u16 = 279;
pub(crate) const X_RESOLUTION: u16 = 282;
pub(crate) const Y_RESOLUTION: u16 = 283;
pub(crate) const PLANAR_CONFIGURATION: u16 = 284;
pub(crate) const T4_OPTIONS: u16 = 292;
pub(crate) const T6_OPTIONS: u16 = 293;
pub(crate) const RESOLUTION_UNIT: u16 = 296;
pub(crate) const DATE_TIME: u16 = 306;
pub(crate) const PREDICTOR: u16 = 317;
pub(crate) const COLOR_MAP: u16 = 320;
pub(crate) const TILE_WIDTH: u16 = 322;
pub(crate) const TILE_HEIGHT: u16 = 323;
pub(crate) const TILE_OFFSETS: u16 = 324;
pub(crate) const TILE_BYTE_COUNTS: u16 = 325;
pub(crate) const SUB_IFDS: u16 = 330;
pub(crate) const EXTRA_SAMPLES: u16 = 338;
pub(crate) const SAMPLE_FORMAT: u16 = 339;
pub(crate) const JPEG_TABLES: u16 = 347;
pub(crate) const XMP_PACKET: u16 = 700;
pub(crate) const ICC_PROFILE: u16 = 34675;
pub(crate) const GEO_KEYS: u16 = 34735;
pub(crate) const MAKER_NOTE: u16 = 37500;
pub(crate) const GDAL_METADATA: u16 = 42112;
pub(crate) const GDAL_NODATA: u16 = 42113;
/// Tags that point to directories of further metadata: TIFF-FX, Exif, GPS and interoperability.
pub(crate) const SUBDIRECTORIES: [u16; 4] = [400, 34665, 34853, 40965];
/// Exif holds the interoperability directory; nothing goes deeper.
pub(crate) const MAX_NESTING: usize = 2;

pub(crate) const BYTE: u16 = 1;
pub(crate) const ASCII: u16 = 2;
pub(crate) const SHORT: u16 = 3;
pub(crate) const LONG: u16 = 4;
pub(crate) const RATIONAL: u16 = 5;
pub(crate) const SIGNED_BYTE: u16 = 6;
pub(crate) const UNDEFINED: u16 = 7;
pub(crate) const SIGNED_SHORT: u16 = 8;
pub(crate) const SIGNED_LONG: u16 = 9;
pub(crate) const SIGNED_RATIONAL: u16 = 10;
pub(crate) const FLOAT: u16 = 11;
/// The last type that needs neither BigTIFF nor a directory to point to.
pub(crate) const DOUBLE: u16 = 12;

/// Bytes in one value of a type.
pub(crate) fn size_of_type(kind: u16) -> Option<usize> {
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
pub(crate) struct Value {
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
pub(crate) fn is_structure(tag: u16) -> bool {
    matches!(tag, WIDTH..=PHOTOMETRIC | FILL_ORDER | STRIP_OFFSETS | ORIENTATION)
        || matches!(
            tag,
            SAMPLES_PER_PIXEL..=PLANAR_CONFIGURATION | 288 | 289 | T4_OPTIONS | T6_OPTIONS
        )
        || matches!(tag, RESOLUTION_UNIT | PREDICTOR | COLOR_MAP | TILE_WIDTH..=TILE_BYTE_COUNTS)
        || matches!(tag, SUB_IFDS | EXTRA_SAMPLES..=341 | JPEG_TABLES | 529..=532)
}
