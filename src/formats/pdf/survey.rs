//! What a document's images amount to, without decoding them.

use super::mosaic::Piece;
use super::pixels::Coded;
use super::syntax::Document;
use super::walk::Walk;
use crate::formats::ReadOptions;
use crate::formats::byte_reader::ByteReader;

#[derive(Default)]
pub(in crate::formats) struct PdfSurvey {
    pub pages: u32,
    pub peak_bytes: u64,
    /// Whether a recipe could try to code any image again.
    pub has_streams: bool,
}

pub(in crate::formats) fn survey(input: ByteReader, options: ReadOptions) -> PdfSurvey {
    /// The page, a piece of it or the JBIG2 decoder's copy, and the coded data or a JBIG2 region.
    const COPIES: u64 = 3;
    let mut survey = PdfSurvey::default();
    let Ok(mut document) = Document::open(input) else {
        return survey;
    };
    let mut walk = Walk::new(&mut document);
    while let Some(mosaic) = walk.next(&mut document) {
        let [width, height] = mosaic.size;
        survey.pages = survey.pages.saturating_add(1);
        if options.limits.check_size(width, height).is_ok() {
            let bytes = u64::from(width.div_ceil(8)) * u64::from(height);
            survey.peak_bytes = survey.peak_bytes.max(COPIES * bytes);
        }
        let has_streams = |Piece { image, .. }: &Piece| {
            Coded::read(&mut document, image, options.limits).is_ok_and(|c| !c.streams().is_empty())
        };
        survey.has_streams = survey.has_streams || mosaic.pieces.iter().any(has_streams);
    }
    survey
}
