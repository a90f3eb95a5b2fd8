//! What a document's images amount to, without decoding them.

use super::composite::Composite;
use super::pixels::CACHE_BYTES;
use super::syntax::Document;
use super::walk::{View, Walk};
use crate::Result;
use crate::formats::byte_reader::ByteReader;
use crate::formats::footprint::Survey;
use crate::formats::options::ReadOptions;

/// The page, a piece of it or the JBIG2 decoder's copy, and the coded data or a JBIG2 region.
const COPIES: u64 = 3;

pub(in crate::formats) fn survey(input: ByteReader, options: ReadOptions) -> Result<Survey> {
    let mut document = Document::open(input)?;
    let mut walk = Walk::new(&mut document, View::of(options));
    let mut survey = Survey::default();
    while let Some(planned) = walk.next(&mut document, None) {
        let [width, height] = planned.composite.size;
        let is_allowed = options.limits.check_size(width, height).is_ok();
        survey.add_page(if is_allowed { peak_bytes(&planned.composite) } else { 0 });
    }
    Ok(survey)
}

fn peak_bytes(composite: &Composite) -> u64 {
    let [width, height] = composite.size;
    let page = u64::from(width.div_ceil(8)) * u64::from(height);
    let images =
        || composite.mosaics().flat_map(|mosaic| &mosaic.pieces).map(|piece| &piece.layer.image);
    let deep = images().filter(|image| image.bits_per_pixel() > 1).map(|image| image.bytes()).max();
    let painting = match composite.alone() {
        Some(_) => 0,
        None => {
            page + images()
                .map(|image| image.bytes().min(CACHE_BYTES))
                .sum::<u64>()
                .min(CACHE_BYTES)
        }
    };
    (COPIES * page + painting).saturating_add(deep.unwrap_or(0))
}
