//! What a TIFF page's samples mean.

use super::compression::Compression;
use crate::formats::ifd::directory::{Directory, TiffFile, bad_tag, unsupported};
use crate::formats::ifd::tags;
use crate::formats::metadata::Notes;
use crate::formats::samples::{Alpha, ColorModel, SampleLayout};
use crate::{Color, Result};

pub(super) const WHITE_IS_ZERO: u64 = 0;
pub(super) const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
pub(super) const PALETTE: u64 = 3;
const MASK: u64 = 4;
const CMYK: u64 = 5;
const YCBCR: u64 = 6;

/// The key that says the palette held 8-bit colours times 256, not the 257 that would make white
/// white. They are kept as the 8-bit colours meant, and written back to TIFF as they were.
pub(super) const SHORT_PALETTE: &str = "tiff:palette-times-256";

pub(super) fn layout(
    file: &mut TiffFile,
    directory: &Directory,
    compression: Compression,
    notes: &mut Notes,
) -> Result<SampleLayout> {
    const MAX_CHANNELS: u64 = 8;
    let channels = file.number(directory, tags::SAMPLES_PER_PIXEL)?.unwrap_or(1);
    let depths = file.numbers(directory, tags::BITS_PER_SAMPLE, channels.min(MAX_CHANNELS))?;
    let depth = depths.first().copied().unwrap_or(1);
    if !(1..=MAX_CHANNELS).contains(&channels)
        || !matches!(depth, 1..=16 | 32 | 64)
        || depths.iter().any(|&other| other != depth)
    {
        return Err(unsupported(format!("{channels} samples of {depths:?} bits in a pixel")));
    }
    let photometric = match file.number(directory, tags::PHOTOMETRIC)? {
        Some(given) => given,
        None if directory.get(tags::COLOR_MAP).is_some() => PALETTE,
        None if channels >= 3 => RGB,
        None if depth == 1 => WHITE_IS_ZERO,
        None => BLACK_IS_ZERO,
    };
    let model = match photometric {
        WHITE_IS_ZERO => ColorModel::InvertedGray,
        BLACK_IS_ZERO => ColorModel::Gray,
        RGB => ColorModel::Rgb,
        YCBCR if compression == Compression::Jpeg => ColorModel::Rgb,
        PALETTE if depth <= 16 => ColorModel::Palette(palette(file, directory, 1 << depth, notes)?),
        MASK => {
            notes.skip("a page's role as a transparency mask");
            ColorModel::InvertedGray
        }
        CMYK => ColorModel::Cmyk,
        other => return Err(unsupported(format!("photometric interpretation {other}"))),
    };
    let Some(extra_channels) = (channels as usize).checked_sub(model.channels()) else {
        return Err(bad_tag(tags::SAMPLES_PER_PIXEL));
    };
    let alpha = match file.number(directory, tags::EXTRA_SAMPLES)? {
        _ if extra_channels == 0 => Alpha::None,
        Some(0) => Alpha::None,
        Some(1) => Alpha::Premultiplied,
        _ => Alpha::Straight,
    };
    let mut layout = SampleLayout::new(model, alpha, depth as usize);
    layout.channels = channels as usize;
    layout.big_endian = file.big_endian;
    match file.number(directory, tags::SAMPLE_FORMAT)? {
        None | Some(1 | 4) => {}
        Some(3) if depth >= 32 => layout.maximum = None,
        Some(other) => return Err(unsupported(format!("{depth}-bit samples of format {other}"))),
    }
    Ok(layout)
}

fn palette(
    file: &mut TiffFile,
    directory: &Directory,
    size: usize,
    notes: &mut Notes,
) -> Result<Vec<Color>> {
    // All the reds come first, then the greens and the blues, perhaps more than the depth needs.
    let map = file.numbers(directory, tags::COLOR_MAP, 3 << 16)?;
    let entries = map.len() / 3;
    if entries == 0 || !map.len().is_multiple_of(3) || map.iter().any(|&level| level > 0xFFFF) {
        return Err(bad_tag(tags::COLOR_MAP));
    }
    let used_bits = map.iter().fold(0, |bits, level| bits | level);
    let widen = match used_bits.to_le_bytes() {
        [0, 1..=255, ..] => {
            notes.keep(SHORT_PALETTE, [])?;
            |level: u64| level / 256 * 257
        }
        // Old programs wrote 8-bit colours as they were, and libtiff reads them so.
        [_, 0, ..] => |level| level * 257,
        _ => |level| level,
    };
    let color = |i: usize| {
        let [red, green, blue] = [0, 1, 2].map(|channel| widen(map[channel * entries + i]) as u16);
        Color([red, green, blue, u16::MAX])
    };
    Ok((0..entries.min(size)).map(color).collect())
}
