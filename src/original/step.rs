//! The steps of a recipe. Taken in order, they write the source from its first byte to its last.

use super::bounds::{most_bytes, weight};
use super::coder::{Coder, StreamPixels};
use super::filter::{self, Filter};
use super::lists::tagged;
use crate::container::fields::{Fields, malformed, put_number, put_string};
use crate::container::newer;
use crate::{Bitmap, Region, Result};

const CARRY: u8 = 0;
const NEXT_PAGE: u8 = 1;
const STREAMS: u8 = 2;
const FIELD: u8 = 3;
const HOLD: u8 = 4;
const RESUME: u8 = 5;
const RECALL: u8 = 6;
const FILTERED: u8 = 7;

/// Setting filters up takes time that fewer bytes would not answer for.
pub(super) const LEAST_FILTERED: u32 = 256;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Step {
    /// Writes so many of the section's carried bytes.
    Carry(u32),
    NextPage,
    /// Writes `count` streams that differ only in that each lies below the last.
    Streams {
        count: u32,
        first: Recoding,
    },
    /// Writes the value of the page's first field with this key.
    Field(Vec<u8>),
    /// Until `Resume`, what is written is held instead. The first that is held has number 0.
    Hold,
    Resume,
    /// Writes the next bytes of something that is held.
    Recall {
        number: u32,
        length: u32,
    },
    /// Writes what the filters make of so many carried bytes.
    Filtered {
        length: u32,
        filters: Vec<Filter>,
    },
}

impl Step {
    /// Takes over the work of the step that follows, if that is one more of the same streams.
    pub fn absorb(&mut self, next: &Self) -> bool {
        let (Self::Streams { count, first }, Self::Streams { count: 1, first: next }) =
            (self, next)
        else {
            return false;
        };
        let is_alike = first.region_below(*count) == Some(next.region)
            && (first.is_inverted, &first.coder) == (next.is_inverted, &next.coder)
            && first.filters == next.filters;
        *count += u32::from(is_alike);
        is_alike
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        match self {
            Self::Carry(length) => put_number(tagged(output, CARRY), *length),
            Self::NextPage => output.push(NEXT_PAGE),
            Self::Streams { count, first } => {
                put_number(tagged(output, STREAMS), *count);
                first.write(output);
            }
            Self::Field(key) => put_string(tagged(output, FIELD), key),
            Self::Hold => output.push(HOLD),
            Self::Resume => output.push(RESUME),
            Self::Recall { number, length } => {
                put_number(tagged(output, RECALL), *number);
                put_number(output, *length);
            }
            Self::Filtered { length, filters } => {
                put_number(tagged(output, FILTERED), *length);
                filter::write_all(filters, output);
            }
        }
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        Ok(match fields.byte()? {
            CARRY => Self::Carry(fields.number()?),
            NEXT_PAGE => Self::NextPage,
            STREAMS => Self::Streams { count: fields.number()?, first: Recoding::read(fields)? },
            FIELD => Self::Field(fields.string()?.to_vec()),
            HOLD => Self::Hold,
            RESUME => Self::Resume,
            RECALL => Self::Recall { number: fields.number()?, length: fields.number()? },
            FILTERED => match fields.number()? {
                ..LEAST_FILTERED => return Err(malformed()),
                length => Self::Filtered { length, filters: filter::read_all(fields)? },
            },
            other => return Err(newer(format_args!("recipe step {other}"))),
        })
    }
}

/// How to code a stream again from its page.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Recoding {
    pub region: Region,
    pub is_inverted: bool,
    pub coder: Coder,
    pub filters: Vec<Filter>,
}

impl Recoding {
    /// The region of the stream that lies so many below this one.
    pub fn region_below(&self, count: u32) -> Option<Region> {
        let y = self.region.y.checked_add(self.region.height.checked_mul(count)?)?;
        Some(Region { y, ..self.region })
    }

    pub fn weight(&self) -> u64 {
        weight(self.region.width, self.region.height, self.to_bytes().len())
    }

    /// The stream for a region of this one's size. `weight` must be this one's.
    pub fn run(&self, page: &Bitmap, region: Region, weight: u64) -> Result<Vec<u8>> {
        let pixels = StreamPixels::new(page, region, self.is_inverted).ok_or_else(malformed)?;
        let most = most_bytes(weight);
        filter::run_all(&self.filters, self.coder.run(pixels, most)?, most)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }

    fn write(&self, output: &mut Vec<u8>) {
        let Region { x, y, width, height } = self.region;
        [x, y, width, height].into_iter().for_each(|number| put_number(output, number));
        output.push(self.is_inverted.into());
        self.coder.write(output);
        filter::write_all(&self.filters, output);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let x = fields.number()?;
        let y = fields.number()?;
        let region = Region { x, y, width: fields.number()?, height: fields.number()? };
        let is_inverted = match fields.byte()? {
            flag @ ..=1 => flag == 1,
            flags => return Err(newer(format_args!("stream flags {flags}"))),
        };
        let coder = Coder::read(fields)?;
        Ok(Self { region, is_inverted, coder, filters: filter::read_all(fields)? })
    }
}
