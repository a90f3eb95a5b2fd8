//! The data of a JBIG2 generic region.

use super::stream_pixels::StreamPixels;
use crate::Result;
use crate::container::fields::{Fields, malformed};
use crate::container::newer;
use crate::formats::jbig2::Generic;
use crate::original::lists::{put_list, read_list};

const TEMPLATE: u8 = 3;
const TYPICAL_PREDICTION: u8 = 4;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Jbig2 {
    generic: Generic,
    /// The rows that are coded although they repeat the one above, in ascending order.
    unskipped: Vec<u32>,
}

impl Jbig2 {
    pub fn deduce(
        mut generic: Generic,
        pixels: StreamPixels,
        data: &[u8],
    ) -> Option<(Self, Vec<u8>)> {
        let used = generic.adaptive_pixel_count();
        generic.adaptive_pixels[used..].fill([0; 2]);
        let bitmap = pixels.to_bitmap().ok()?;
        let mut unskipped = Vec::new();
        let mut made = generic.encode(&bitmap, &[]);
        if !data.starts_with(&made) {
            unskipped = generic.unskipped_rows(&bitmap, data);
        }
        if !unskipped.is_empty() {
            made = generic.encode(&bitmap, &unskipped);
        }
        Some((Self { generic, unskipped }, made))
    }

    pub fn run(&self, pixels: StreamPixels) -> Result<Vec<u8>> {
        Ok(self.generic.encode(&pixels.to_bitmap()?, &self.unskipped))
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        let Generic { template, adaptive_pixels, has_typical_prediction } = self.generic;
        output.push(template | if has_typical_prediction { TYPICAL_PREDICTION } else { 0 });
        let offsets = adaptive_pixels[..self.generic.adaptive_pixel_count()].as_flattened();
        output.extend(offsets.iter().map(|offset| offset.cast_unsigned()));
        put_list(output, &self.unskipped);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let flags = fields.byte()?;
        if flags > TEMPLATE | TYPICAL_PREDICTION {
            return Err(newer(format_args!("JBIG2 flags {flags}")));
        }
        let mut generic = Generic {
            template: flags & TEMPLATE,
            adaptive_pixels: [[0; 2]; 4],
            has_typical_prediction: flags & TYPICAL_PREDICTION != 0,
        };
        let used = generic.adaptive_pixel_count();
        for offset in generic.adaptive_pixels[..used].as_flattened_mut() {
            *offset = fields.byte()?.cast_signed();
        }
        let unskipped = read_list(fields)?;
        let is_ascending = unskipped.is_sorted_by(|a, b| a < b);
        if is_ascending { Ok(Self { generic, unskipped }) } else { Err(malformed()) }
    }
}
