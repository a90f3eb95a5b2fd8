//! Netpbm's plain form: a digit for each pixel, among blanks.

use super::stream_pixels::{StreamPixels, each_pixel};
use crate::Result;
use crate::container::fields::{Fields, malformed, put_string};
use crate::original::bounds::check_length;
use crate::original::lists::{endless, shortest_cycle};

/// In a template, the place of the next pixel.
const DIGIT: u8 = b'0';
/// Several of the longest rows. The rest is expected to go on alike.
const SAMPLE_BYTES: usize = 1 << 19;

/// A cycle of bytes, at least one of them a digit's place.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Digits(Vec<u8>);

impl Digits {
    pub fn deduce(data: &[u8]) -> Option<Self> {
        let sample = data.trim_ascii_end().iter().take(SAMPLE_BYTES);
        let template = sample.map(|&byte| if byte == b'1' { DIGIT } else { byte });
        Self::new(shortest_cycle(template.collect()))
    }

    fn new(template: Vec<u8>) -> Option<Self> {
        template.contains(&DIGIT).then_some(Self(template))
    }

    pub fn run(&self, pixels: StreamPixels, most: usize) -> Result<Vec<u8>> {
        let mut output = Vec::new();
        let mut scratch = Vec::new();
        let mut template = endless(&self.0);
        for y in 0..pixels.region.height {
            for pixel in each_pixel(pixels.row(y, &mut scratch), pixels.region.width) {
                output.extend(template.by_ref().take_while(|&byte| byte != DIGIT));
                output.push(DIGIT + u8::from(pixel));
                check_length(output.len() as u64, most)?;
            }
        }
        Ok(output)
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        put_string(output, &self.0);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        Self::new(fields.string()?.to_vec()).ok_or_else(malformed)
    }
}
