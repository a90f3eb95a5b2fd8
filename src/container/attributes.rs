//! A page's attributes in its record. Those with their default value take no room.

use super::fields::{Fields, malformed, put_number, put_string};
use super::version::newer;
use crate::base::limits::MAX_METADATA_BYTES;
use crate::{Attributes, Color, Error, Field, Orientation, Ratio, Resolution, Result, Unit};
use byteorder::{ByteOrder, LittleEndian};

const COLORS: u8 = 1;
const RESOLUTION: u8 = 2;
const ORIENTATION: u8 = 4;
const NAME: u8 = 8;
const METADATA: u8 = 16;

const UNITS: [Unit; 4] = [Unit::Aspect, Unit::Inch, Unit::Centimeter, Unit::Meter];

/// An empty field takes two bytes of a file but forty-eight of memory.
const MAX_FIELDS: usize = 1 << 12;

fn parts(Resolution { x, y, .. }: Resolution) -> [u32; 4] {
    [x.numerator, x.denominator, y.numerator, y.denominator]
}

pub(super) fn check(attributes: &Attributes) -> Result<()> {
    if attributes.resolution.is_some_and(|resolution| parts(resolution).contains(&0)) {
        return Err(Error::Usage("a resolution has a part that is zero".into()));
    }
    let fields = attributes.metadata.iter().map(|field| field.key.len() + field.value.len());
    check_amount(attributes.metadata.len(), attributes.name.len() + fields.sum::<usize>())
}

fn check_amount(fields: usize, bytes: usize) -> Result<()> {
    if fields > MAX_FIELDS || bytes > MAX_METADATA_BYTES {
        return Err(Error::Limit(format!(
            "a page's metadata is past the limit of {MAX_FIELDS} fields and {MAX_METADATA_BYTES} \
             bytes; --strip drops it"
        )));
    }
    Ok(())
}

/// Starts with a byte of flags.
pub(super) fn write(output: &mut Vec<u8>, attributes: &Attributes) {
    let Attributes { paper, ink, resolution, orientation, name, metadata } = attributes;
    let flags_at = output.len();
    output.push(0);
    if (*paper, *ink) != (Color::WHITE, Color::BLACK) {
        output[flags_at] |= COLORS;
        output.extend(
            [paper.0, ink.0].as_flattened().iter().flat_map(|channel| channel.to_le_bytes()),
        );
    }
    if let Some(resolution) = *resolution {
        output[flags_at] |= RESOLUTION;
        output.push(UNITS.iter().take_while(|&&unit| unit != resolution.unit).count() as u8);
        parts(resolution).into_iter().for_each(|part| put_number(output, part));
    }
    if *orientation != Orientation::TopLeft {
        output[flags_at] |= ORIENTATION;
        output.push(*orientation as u8);
    }
    if !name.is_empty() {
        output[flags_at] |= NAME;
        put_string(output, name);
    }
    if !metadata.is_empty() {
        output[flags_at] |= METADATA;
        put_number(output, metadata.len() as u32);
        for Field { key, value } in metadata {
            put_string(output, key.as_bytes());
            put_string(output, value);
        }
    }
}

pub(super) fn read(fields: &mut Fields<'_>) -> Result<Attributes> {
    let flags = fields.byte()?;
    read_flagged(fields, flags)
}

/// Reads what follows the flags.
pub(super) fn read_flagged(fields: &mut Fields<'_>, flags: u8) -> Result<Attributes> {
    if flags >= 2 * METADATA {
        return Err(newer(format_args!("attribute flags {flags}")));
    }
    let mut attributes = Attributes::default();
    if flags & COLORS != 0 {
        LittleEndian::read_u16_into(fields.bytes(8)?, &mut attributes.paper.0);
        LittleEndian::read_u16_into(fields.bytes(8)?, &mut attributes.ink.0);
    }
    if flags & RESOLUTION != 0 {
        let unit = fields.byte()?;
        let unit =
            *UNITS.get(usize::from(unit)).ok_or_else(|| newer(format_args!("unit {unit}")))?;
        let mut ratio = || match (fields.number()?, fields.number()?) {
            (0, _) | (_, 0) => Err(malformed()),
            (numerator, denominator) => Ok(Ratio { numerator, denominator }),
        };
        attributes.resolution = Some(Resolution { x: ratio()?, y: ratio()?, unit });
    }
    if flags & ORIENTATION != 0 {
        attributes.orientation =
            Orientation::from_number(fields.byte()?.into()).ok_or_else(malformed)?;
    }
    if flags & NAME != 0 {
        attributes.name = fields.string()?.to_vec();
    }
    if flags & METADATA != 0 {
        let count = fields.number()?;
        check_amount(count as usize, 0)?;
        for _ in 0..count {
            let key = str::from_utf8(fields.string()?).map_err(|_| malformed())?;
            attributes.metadata.push(Field::new(key, fields.string()?));
        }
    }
    check(&attributes)?;
    Ok(attributes)
}
