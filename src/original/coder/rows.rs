//! Uncompressed rows, of any two pixel values.

use super::stream_pixels::{StreamPixels, each_pixel};
use crate::Result;
use crate::base::memory::zeroed;
use crate::container::fields::{Fields, malformed, put_number, put_string};
use crate::original::bounds::check_length;
use crate::original::lists::{endless, shortest_cycle};
use std::ops::Range;

/// Four samples of 64 bits.
const MAX_PIXEL_BITS: u32 = 256;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Rows {
    pixel_bits: u32,
    row_bytes: u32,
    is_bottom_up: bool,
    /// What stands for a clear pixel and for a set one. Less than a byte is in a byte's low bits.
    values: [Vec<u8>; 2],
    /// A cycle, XORed onto the bytes that are not wholly pixels.
    padding: Vec<u8>,
}

fn is_depth(bits: u32) -> bool {
    matches!(bits, 1 | 2 | 4) || bits.is_multiple_of(8) && (8..=MAX_PIXEL_BITS).contains(&bits)
}

impl Rows {
    /// Learns the pixel values and the padding from `data`, and gives what they make.
    pub fn deduce(
        (pixel_bits, row_bytes, is_bottom_up): (u32, u32, bool),
        pixels: StreamPixels,
        data: &[u8],
        most: usize,
    ) -> Option<(Self, Vec<u8>)> {
        let mut rows = Self {
            pixel_bits,
            row_bytes,
            is_bottom_up,
            values: Default::default(),
            padding: Default::default(),
        };
        if !is_depth(pixel_bits) || !rows.fits(pixels) {
            return None;
        }
        let opposite = |value: &[u8]| value.iter().map(|byte| byte ^ rows.value_mask()).collect();
        rows.values = match [false, true].map(|pixel| rows.value_of(pixel, pixels, data)) {
            [Some(clear), Some(set)] => [clear, set],
            [Some(clear), None] => [clear.clone(), opposite(&clear)],
            [None, set] => [opposite(set.as_ref()?), set?],
        };
        let mut made = rows.run(pixels, most).ok()?;
        let spare = rows.spare_bytes(pixels).flatten().take_while(|&at| at < data.len());
        rows.padding = shortest_cycle(spare.map(|at| made[at] ^ data[at]).collect());
        if rows.padding == [0] {
            rows.padding.clear();
        }
        rows.pad(pixels, &mut made);
        Some((rows, made))
    }

    pub fn run(&self, pixels: StreamPixels, most: usize) -> Result<Vec<u8>> {
        let length = u64::from(self.row_bytes) * u64::from(pixels.region.height);
        check_length(length, most)?;
        if !self.fits(pixels) {
            return Err(malformed());
        }
        let mut output = zeroed(length)?;
        let mut scratch = Vec::new();
        for (target, y) in output.chunks_exact_mut(self.row_bytes as usize).zip(self.order(pixels))
        {
            self.put_row(pixels.row(y, &mut scratch), pixels.visible_width(y), target);
        }
        self.pad(pixels, &mut output);
        Ok(output)
    }

    fn fits(&self, pixels: StreamPixels) -> bool {
        u64::from(pixels.visible_width(0)) * u64::from(self.pixel_bits)
            <= 8 * u64::from(self.row_bytes)
    }

    fn value_mask(&self) -> u8 {
        0xFF >> 8u32.saturating_sub(self.pixel_bits)
    }

    /// The rows as they follow one another in the stream.
    fn order(&self, pixels: StreamPixels) -> impl Iterator<Item = u32> {
        let height = pixels.region.height;
        (0..height).map(move |place| if self.is_bottom_up { height - 1 - place } else { place })
    }

    fn put_row(&self, row: &[u8], width: u32, target: &mut [u8]) {
        let bits = self.pixel_bits as usize;
        if bits >= 8 {
            for (value, pixel) in target.chunks_exact_mut(bits / 8).zip(each_pixel(row, width)) {
                value.copy_from_slice(&self.values[usize::from(pixel)]);
            }
            return;
        }
        let clear = self.values[0][0];
        let set = self.values[1][0];
        // Whole bytes of one-bit pixels need no loop over the pixels.
        let whole = if bits == 1 { width as usize / 8 } else { 0 };
        let flip = clear.wrapping_neg();
        let mask = (clear ^ set).wrapping_neg();
        target[..whole].iter_mut().zip(row).for_each(|(byte, row)| *byte = row & mask ^ flip);
        for (x, pixel) in each_pixel(&row[whole..], width - 8 * whole as u32).enumerate() {
            let value = if pixel { set } else { clear };
            target[whole + x / (8 / bits)] |= value << (8 - bits - x % (8 / bits) * bits);
        }
    }

    /// For each row, where its bytes are not wholly pixels.
    fn spare_bytes(&self, pixels: StreamPixels) -> impl Iterator<Item = Range<usize>> {
        let row_bytes = self.row_bytes as usize;
        self.order(pixels).enumerate().map(move |(place, y)| {
            let filled = u64::from(pixels.visible_width(y)) * u64::from(self.pixel_bits) / 8;
            place * row_bytes + filled as usize..(place + 1) * row_bytes
        })
    }

    fn pad(&self, pixels: StreamPixels, output: &mut [u8]) {
        if !self.padding.is_empty() {
            let places = self.spare_bytes(pixels).flatten();
            places.zip(endless(&self.padding)).for_each(|(at, byte)| output[at] ^= byte);
        }
    }

    /// What `data` has at the first such pixel.
    fn value_of(&self, pixel: bool, pixels: StreamPixels, data: &[u8]) -> Option<Vec<u8>> {
        let mut scratch = Vec::new();
        let others = if pixel { 0 } else { 0xFF };
        let (place, x) = self.order(pixels).enumerate().find_map(|(place, y)| {
            let row = pixels.row(y, &mut scratch);
            let byte = row.iter().position(|&byte| byte != others)?;
            let x = 8 * byte as u64 + u64::from((row[byte] ^ others).leading_zeros());
            (x < pixels.visible_width(y).into()).then_some((place as u64, x))
        })?;
        let bit = x * u64::from(self.pixel_bits);
        let start = usize::try_from(place * u64::from(self.row_bytes) + bit / 8).ok()?;
        let bytes = data.get(start..)?.get(..self.pixel_bits.div_ceil(8) as usize)?;
        let shift = 8u32.saturating_sub(self.pixel_bits + (bit % 8) as u32);
        Some(bytes.iter().map(|byte| byte >> shift & self.value_mask()).collect())
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        put_number(output, self.pixel_bits);
        put_number(output, self.row_bytes);
        output.push(self.is_bottom_up.into());
        output.extend(self.values.concat());
        put_string(output, &self.padding);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let pixel_bits = fields.number()?;
        let row_bytes = fields.number()?;
        let order = fields.byte()?;
        let mut value = || fields.bytes(pixel_bits.div_ceil(8) as usize).map(<[u8]>::to_vec);
        let values = [value()?, value()?];
        let padding = fields.string()?.to_vec();
        let rows = Self { pixel_bits, row_bytes, is_bottom_up: order == 1, values, padding };
        let is_sound = is_depth(pixel_bits)
            && order <= 1
            && rows.values.iter().all(|value| value[0] <= rows.value_mask());
        if is_sound { Ok(rows) } else { Err(malformed()) }
    }
}
