//! Coders, which turn pixels into the bytes that a source had for them.

mod digits;
mod fax;
mod jbig2;
mod rows;
mod stream_pixels;

pub(super) use stream_pixels::StreamPixels;

use crate::Result;
use crate::container::fields::Fields;
use crate::container::newer;
use crate::formats::jbig2::Generic;
use crate::formats::stream::Coding;
use crate::original::lists::tagged;
use digits::Digits;
use fax::Fax;
use jbig2::Jbig2;
use rows::Rows;

const ROWS: u8 = 0;
const DIGITS: u8 = 1;
const FAX: u8 = 2;
const JBIG2: u8 = 3;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Coder {
    Rows(Rows),
    Digits(Digits),
    Fax(Fax),
    Jbig2(Jbig2),
}

impl Coder {
    /// The coders that may have written `data`, the likeliest first, each with what it makes.
    pub fn candidates<'a>(
        coding: &Coding,
        pixels: StreamPixels<'a>,
        data: &'a [u8],
        most: usize,
    ) -> Box<dyn Iterator<Item = (Self, Vec<u8>)> + 'a> {
        let only = match *coding {
            Coding::Fax(coding) => {
                let layouts = Fax::candidates(coding, pixels, data, most);
                return Box::new(layouts.map(|(fax, made)| (Self::Fax(fax), made)));
            }
            Coding::Rows { bits_per_pixel, row_bytes, is_bottom_up, .. } => {
                let shape = u32::try_from(row_bytes).map(|n| (bits_per_pixel, n, is_bottom_up));
                let rows = shape.ok().and_then(|shape| Rows::deduce(shape, pixels, data, most));
                rows.map(|(rows, made)| (Self::Rows(rows), made))
            }
            Coding::Digits => Digits::deduce(data).and_then(|digits| {
                let made = digits.run(pixels, most).ok()?;
                Some((Self::Digits(digits), made))
            }),
            Coding::Jbig2 { template, adaptive_pixels, has_typical_prediction } => {
                let generic = Generic { template, adaptive_pixels, has_typical_prediction };
                Jbig2::deduce(generic, pixels, data).map(|(jbig2, made)| (Self::Jbig2(jbig2), made))
            }
        };
        Box::new(only.into_iter())
    }

    /// May give up once it is clear that there would be more than `most` bytes.
    pub fn run(&self, pixels: StreamPixels, most: usize) -> Result<Vec<u8>> {
        match self {
            Self::Rows(rows) => rows.run(pixels, most),
            Self::Digits(digits) => digits.run(pixels, most),
            Self::Fax(fax) => fax.run(pixels, most),
            Self::Jbig2(jbig2) => jbig2.run(pixels),
        }
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        match self {
            Self::Rows(rows) => rows.write(tagged(output, ROWS)),
            Self::Digits(digits) => digits.write(tagged(output, DIGITS)),
            Self::Fax(fax) => fax.write(tagged(output, FAX)),
            Self::Jbig2(jbig2) => jbig2.write(tagged(output, JBIG2)),
        }
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        match fields.byte()? {
            ROWS => Rows::read(fields).map(Self::Rows),
            DIGITS => Digits::read(fields).map(Self::Digits),
            FAX => Fax::read(fields).map(Self::Fax),
            JBIG2 => Jbig2::read(fields).map(Self::Jbig2),
            other => Err(newer(format_args!("recipe coder {other}"))),
        }
    }
}
