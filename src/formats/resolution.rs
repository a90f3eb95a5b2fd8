//! Resolutions in the units that each format wants.

use crate::{Ratio, Resolution, Unit};

/// A resolution from numerators and denominators, unless one is zero, which means unknown.
pub(super) fn from_fractions(x: [u32; 2], y: [u32; 2], unit: Unit) -> Option<Resolution> {
    let ratio = |[numerator, denominator]: [u32; 2]| {
        (numerator != 0 && denominator != 0).then_some(Ratio { numerator, denominator })
    };
    Some(Resolution { x: ratio(x)?, y: ratio(y)?, unit })
}

pub(super) fn from_whole(x: u32, y: u32, unit: Unit) -> Option<Resolution> {
    from_fractions([x, 1], [y, 1], unit)
}

/// Whole pixels per metre, as PNG and BMP have them, if there is a unit and they fit 31 bits.
pub(super) fn per_meter(resolution: Resolution) -> Option<[u32; 2]> {
    let (x, y) = resolution.dpi()?;
    let whole = [x, y].map(|dpi| (dpi / 0.0254).round() as u32);
    whole.iter().all(|value| (1..1 << 31).contains(value)).then_some(whole)
}

/// Two whole numbers of 31 bits in the ratio of the axes.
pub(super) fn aspect(Resolution { x, y, .. }: Resolution) -> Option<[u32; 2]> {
    let cross = |a: Ratio, b: Ratio| u64::from(a.numerator) * u64::from(b.denominator);
    let (x, y) = (cross(x, y), cross(y, x));
    let excess = 33u32.saturating_sub((x | y).leading_zeros());
    let whole = [(x >> excess) as u32, (y >> excess) as u32];
    (!whole.contains(&0)).then_some(whole)
}

/// The same resolution in inches or centimetres. 11811 pixels per metre is how PNG and BMP say
/// 300 dpi, so whole dpi are chosen whenever they round back to the same figures.
pub(super) fn without_meters(resolution: Resolution) -> Resolution {
    let (Unit::Meter, Some((x, y))) = (resolution.unit, resolution.dpi()) else {
        return resolution;
    };
    let whole = Resolution::from_dpi(x.round() as u32, y.round() as u32);
    if per_meter(whole).and_then(|[x, y]| from_whole(x, y, Unit::Meter)) == Some(resolution) {
        return whole;
    }
    let hundredth = |ratio: Ratio| match ratio.denominator.checked_mul(100) {
        Some(denominator) => Ratio { denominator, ..ratio },
        None => Ratio { numerator: ratio.numerator.div_ceil(100), ..ratio },
    };
    Resolution { x: hundredth(resolution.x), y: hundredth(resolution.y), unit: Unit::Centimeter }
}
