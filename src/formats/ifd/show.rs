//! Tags as people read them.

use super::fields;
use super::tags::{self, Value};
use crate::Field;
use crate::formats::byte_reader::from_little_endian;
use crate::formats::metadata;

/// Enough to show a page number, a tie point or a short list in full.
const MOST_VALUES: usize = 16;
const GPS_DIRECTORY: u16 = 34853;

/// The tags that scanners, fax programs and GDAL write, by their names in the specifications.
#[rustfmt::skip]
const NAMES: &[(u16, &str)] = &[
    (254, "NewSubfileType"), (255, "SubfileType"), (263, "Threshholding"), (264, "CellWidth"),
    (265, "CellLength"), (269, "DocumentName"), (270, "ImageDescription"), (271, "Make"),
    (272, "Model"), (285, "PageName"), (286, "XPosition"), (287, "YPosition"), (297, "PageNumber"),
    (305, "Software"), (306, "DateTime"), (315, "Artist"), (316, "HostComputer"),
    (318, "WhitePoint"), (319, "PrimaryChromaticities"), (321, "HalftoneHints"),
    (326, "BadFaxLines"), (327, "CleanFaxData"), (328, "ConsecutiveBadFaxLines"),
    (337, "TargetPrinter"), (400, "GlobalParameters"), (401, "ProfileType"), (402, "FaxProfile"),
    (403, "CodingMethods"), (404, "VersionYear"), (405, "ModeNumber"), (700, "XMP"),
    (32781, "ImageID"), (32932, "WangAnnotation"), (33432, "Copyright"), (33434, "ExposureTime"),
    (33437, "FNumber"), (33550, "ModelPixelScale"), (33723, "IPTC"), (33922, "ModelTiepoint"),
    (34264, "ModelTransformation"), (34377, "Photoshop"), (34665, "Exif"), (34675, "ICCProfile"),
    (34735, "GeoKeyDirectory"), (34736, "GeoDoubleParams"), (34737, "GeoAsciiParams"),
    (GPS_DIRECTORY, "GPS"), (34908, "FaxRecvParams"), (34909, "FaxSubAddress"),
    (34910, "FaxRecvTime"), (34911, "FaxDcs"), (36864, "ExifVersion"), (36867, "DateTimeOriginal"),
    (36868, "DateTimeDigitized"), (37510, "UserComment"), (37679, "MODIText"),
    (40960, "FlashpixVersion"), (40961, "ColorSpace"), (40962, "PixelXDimension"),
    (40963, "PixelYDimension"), (40965, "Interoperability"), (41728, "FileSource"),
    (42016, "ImageUniqueID"), (42112, "GDAL_METADATA"), (42113, "GDAL_NODATA"),
];

/// The GPS directory numbers its tags from zero.
#[rustfmt::skip]
const GPS_NAMES: [&str; 8] = [
    "VersionID", "LatitudeRef", "Latitude", "LongitudeRef", "Longitude", "AltitudeRef", "Altitude",
    "TimeStamp",
];

/// The tag's name and a readable value, if this is a `tiff:` field that holds a tag. The value may
/// be text from the file, control characters and all.
///
/// ```
/// let field = hcimg::Field::new("tiff:297", [3, 2, 0, 5, 0]);
/// let (name, value) = hcimg::formats::show_tiff_field(&field).unwrap();
/// assert_eq!(format!("{name}: {value}"), "PageNumber: 2, 5");
/// ```
pub fn show_tiff_field(field: &Field) -> Option<(String, String)> {
    let (path, value) = fields::parse_field(field)?;
    let name = |(index, &tag): (usize, &u16)| {
        let known = match path[..index] {
            [GPS_DIRECTORY] => GPS_NAMES.get(usize::from(tag)),
            _ => NAMES.iter().find(|(number, _)| *number == tag).map(|(_, name)| name),
        };
        known.map_or_else(|| format!("tag {tag}"), |name| name.to_string())
    };
    Some((path.iter().enumerate().map(name).collect::<Vec<_>>().join("/"), show(&value)?))
}

fn show(Value { kind, bytes }: &Value) -> Option<String> {
    let is_printable = bytes.iter().all(|byte| (b' '..=b'~').contains(byte));
    match *kind {
        _ if bytes.is_empty() => return Some("(empty)".into()),
        tags::UNDEFINED if !is_printable => return Some(format!("{} bytes", bytes.len())),
        tags::ASCII | tags::UNDEFINED => {
            return Some(metadata::text(bytes).trim_end_matches('\0').replace('\0', ", "));
        }
        _ => {}
    }
    let values = bytes.chunks_exact(tags::size_of_type(*kind)?);
    let mut shown: Vec<_> = values.clone().take(MOST_VALUES).map(|b| number(*kind, b)).collect();
    if values.len() > MOST_VALUES {
        shown.push(format!("... ({} values)", values.len()));
    }
    Some(shown.join(", "))
}

fn number(kind: u16, bytes: &[u8]) -> String {
    let bits = from_little_endian(bytes);
    let unused = 64 - 8 * bytes.len();
    let fraction = |part| format!("{}/{}", number(part, &bytes[..4]), number(part, &bytes[4..]));
    match kind {
        tags::RATIONAL => fraction(tags::LONG),
        tags::SIGNED_RATIONAL => fraction(tags::SIGNED_LONG),
        tags::SIGNED_BYTE | tags::SIGNED_SHORT | tags::SIGNED_LONG => {
            ((bits << unused) as i64 >> unused).to_string()
        }
        tags::FLOAT => f32::from_bits(bits as u32).to_string(),
        tags::DOUBLE => f64::from_bits(bits).to_string(),
        _ => bits.to_string(),
    }
}
