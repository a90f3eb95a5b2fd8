//! What a document's images amount to, without decoding them.

use super::syntax::Document;
use super::walk::Walk;
use crate::Result;
use crate::formats::byte_reader::ByteReader;
use crate::formats::footprint::Survey;
use crate::formats::options::ReadOptions;

/// The page, a piece of it or the JBIG2 decoder's copy, and the coded data or a JBIG2 region.
const COPIES: u64 = 3;

pub(in crate::formats) fn survey(input: ByteReader, options: ReadOptions) -> Result<Survey> {
    let (mut document, mut survey) = (Document::open(input)?, Survey::default());
    let mut walk = Walk::new(&mut document);
    while let Some(mosaic) = walk.next(&mut document) {
        let [width, height] = mosaic.size;
        let bytes = COPIES * u64::from(width.div_ceil(8)) * u64::from(height);
        survey.add_page(options.limits.check_size(width, height).map_or(0, |()| bytes));
    }
    Ok(survey)
}
