//! The tags that give a page's size on paper and which way up it is.

use super::directory::{Directory, Entry, TiffFile};
use super::tags;
use crate::formats::byte_reader::integer;
use crate::formats::metadata::Notes;
use crate::formats::resolution;
use crate::{Orientation, Ratio, Resolution, Result, Unit};

const ONE: Ratio = Ratio { numerator: 1, denominator: 1 };
/// Baseline TIFF must give a resolution, and says in this way that it knows none.
pub(crate) const UNKNOWN_RESOLUTION: Resolution = Resolution { x: ONE, y: ONE, unit: Unit::Aspect };

pub(crate) fn keep(file: &mut TiffFile, directory: &Directory, notes: &mut Notes) -> Result<()> {
    let orientation = file.number(directory, tags::ORIENTATION)?;
    notes.orientation = orientation.and_then(Orientation::from_number);
    let unit = match file.number(directory, tags::RESOLUTION_UNIT)? {
        Some(1) => Unit::Aspect,
        Some(3) => Unit::Centimeter,
        _ => Unit::Inch,
    };
    let x = fraction(file, directory.get(tags::X_RESOLUTION))?;
    let y = fraction(file, directory.get(tags::Y_RESOLUTION))?;
    let given = x.zip(y).and_then(|(x, y)| resolution::from_fractions(x, y, unit));
    if given.is_none() && [x, y].iter().any(|axis| axis.is_none_or(|a| !a.contains(&0))) {
        notes.skip("an incomplete resolution");
    }
    notes.resolution = given.filter(|&given| given != UNKNOWN_RESOLUTION);
    Ok(())
}

/// Zero if the tag is missing, and `None` if it is there but no fraction.
fn fraction(file: &mut TiffFile, entry: Option<&Entry>) -> Result<Option<[u32; 2]>> {
    let Some(entry) = entry else {
        return Ok(Some([0, 1]));
    };
    let bytes = file.value(entry, 1)?.bytes;
    let number = |bytes: &[u8]| integer(bytes, false) as u32;
    Ok(match entry.kind {
        tags::RATIONAL => Some([number(&bytes[..4]), number(&bytes[4..])]),
        tags::SHORT | tags::LONG => Some([number(&bytes), 1]),
        _ => None,
    })
}
