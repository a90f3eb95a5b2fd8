//! What a record says, by its kind.

use super::fields::Fields;
use super::page_record::PageRecord;
use super::record::{self, Frame};
use super::version::newer;
use crate::{Limits, Result};

pub(super) enum Record {
    /// Its tiles' data follows it.
    Page(PageRecord),
    End {
        pages: u32,
        chain: u32,
    },
    /// Of a kind that the pages can be read without.
    Optional,
}

impl Record {
    pub(super) fn parse(frame: &Frame<'_>, limits: Limits) -> Result<Self> {
        match frame.kind {
            record::PAGE => PageRecord::read(frame.contents, limits).map(Self::Page),
            record::END => {
                let mut fields = Fields(frame.contents);
                let end = Self::End { pages: fields.number()?, chain: fields.word()? };
                fields.finish().map(|()| end)
            }
            record::EXACT_ORIGIN | record::RECIPE | record::SEAL => Ok(Self::Optional),
            record::FIRST_OPTIONAL.. => Ok(Self::Optional),
            kind => Err(newer(format_args!("record kind {kind}"))),
        }
    }
}
