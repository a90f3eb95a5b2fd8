//! The tags that give a page's size on paper and which way up it is.

use super::directory::{Directory, Entry, TiffFile};
use super::tags;
use crate::formats::byte_reader::from_little_endian;
use crate::formats::metadata::Notes;
use crate::formats::resolution;
use crate::{Orientation, Ratio, Resolution, Unit};

const ONE: Ratio = Ratio { numerator: 1, denominator: 1 };
/// Baseline TIFF must give a resolution, and says in this way that it knows none.
pub(crate) const UNKNOWN_RESOLUTION: Resolution = Resolution { x: ONE, y: ONE, unit: Unit::Aspect };

/// A tag that makes no sense is reported, and need not cost the page.
pub(crate) fn keep(file: &mut TiffFile, directory: &Directory, notes: &mut Notes) {
    let mut number = |tag| {
        let number = file.number(directory, tag);
        number.inspect_err(|_| notes.skip(format!("TIFF tag {tag}"))).ok().flatten()
    };
    let orientation = number(tags::ORIENTATION);
    let unit = number(tags::RESOLUTION_UNIT);
    notes.orientation = orientation.and_then(Orientation::from_number);
    let unit = match unit {
        Some(1) => Unit::Aspect,
        Some(3) => Unit::Centimeter,
        _ => Unit::Inch,
    };
    let [x, y] =
        [tags::X_RESOLUTION, tags::Y_RESOLUTION].map(|tag| fraction(file, directory.get(tag)));
    let given = x.zip(y).and_then(|(x, y)| resolution::from_fractions(x, y, unit));
    if given.is_none() && [x, y].iter().any(|axis| axis.is_none_or(|a| !a.contains(&0))) {
        notes.skip("an incomplete resolution");
    }
    notes.resolution = given.filter(|&given| given != UNKNOWN_RESOLUTION);
}

/// Zero if the tag is missing, and `None` if it is there but no fraction.
fn fraction(file: &mut TiffFile, entry: Option<&Entry>) -> Option<[u32; 2]> {
    let Some(entry) = entry else {
        return Some([0, 1]);
    };
    let bytes = file.value(entry, 1).ok()?.bytes;
    let number = |bytes: &[u8]| from_little_endian(bytes) as u32;
    match entry.kind {
        tags::RATIONAL => Some([number(&bytes[..4]), number(&bytes[4..])]),
        tags::SHORT | tags::LONG => Some([number(&bytes), 1]),
        _ => None,
    }
}
