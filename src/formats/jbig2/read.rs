//! Decoding an embedded page, whatever segments it is made of.

use super::segment::{self, GenericRegion};
use crate::{Bitmap, Error, Limits, Result};
use hayro_jbig2::{CancelHandle, DecodeError, DecodeSettings, Globals, Page};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// For dictionaries and contexts, besides the page and a region of its size.
const WORKING_BYTES: u64 = 64 << 20;
/// A sure pixel costs next to no bits, so a few bytes can ask for any amount of work. The
/// decoder reports to us after about 65,536 pixels, and at each segment. It may do so this often
/// anyway, then enough for the shortest segments, and enough to cover the page 16 times.
const SPARE_REPORTS: u64 = 256;
const BYTES_A_REPORT: u64 = 8;
const PIXELS_A_REPORT: u64 = (1 << 16) / 16;
/// In MMR it reports at every row, and a row may be one bit.
const REPORTS_AN_MMR_BYTE: u64 = 8;

/// Keeps the latest global segments decoded, since pages tend to share them.
#[derive(Default)]
pub(in crate::formats) struct Decoder {
    /// Their bytes, what they hold, and whether they are damaged.
    globals: Option<(Vec<u8>, Globals, bool)>,
}

pub(in crate::formats) struct DecodedPage {
    pub bitmap: Bitmap,
    /// Then it has what could be made out.
    pub is_damaged: bool,
}

impl Decoder {
    /// The page, at its own size. `globals` is empty if there are none.
    pub fn decode(&mut self, stream: &[u8], globals: &[u8], limits: Limits) -> Result<DecodedPage> {
        let (_, globals, has_damaged_globals) = match &mut self.globals {
            Some(latest) if latest.0 == globals => latest,
            latest => {
                let (segments, is_cut) = segment::trimmed(globals);
                let (decoded, is_faulty) = strictly_if_possible(&segments, 0, |settings| {
                    Globals::new(&segments, settings)
                })?;
                latest.insert((globals.to_vec(), decoded, is_cut || is_faulty))
            }
        };
        let (stream, is_cut) = segment::trimmed(stream);
        let open = |settings: &DecodeSettings| Page::new_embedded(&stream, Some(globals), settings);
        let page = open(&DecodeSettings::default()).map_err(damaged)?;
        let width = page.width();
        let height = page.height();
        limits.check_size(width, height)?;
        let mut bitmap = Bitmap::new(width, height)?;
        let pixels = u64::from(width) * u64::from(height);
        let (decoded, is_faulty) =
            strictly_if_possible(&stream, pixels, |settings| open(settings)?.decode())?;
        for (y, words) in (0..height).zip(decoded.rows()) {
            for (bytes, word) in bitmap.row_mut(y).chunks_mut(4).zip(words) {
                bytes.copy_from_slice(&word.to_be_bytes()[..bytes.len()]);
            }
        }
        bitmap.clear_padding();
        let is_damaged = is_cut
            || is_faulty
            || *has_damaged_globals
            || segment::ends_with_dictionary(&stream)
            || misses_an_end(&stream, &bitmap);
        Ok(DecodedPage { bitmap, is_damaged })
    }
}

/// Also says whether the data breaks the rules. The decoder then passes over what it cannot read.
fn strictly_if_possible<T>(
    data: &[u8],
    pixels: u64,
    decode: impl Fn(&DecodeSettings) -> hayro_jbig2::Result<T>,
) -> Result<(T, bool)> {
    match decode(&DecodeSettings { strict: true, ..settings(data, pixels) }) {
        Ok(decoded) => Ok((decoded, false)),
        Err(DecodeError::Cancelled) => Err(damaged(DecodeError::Cancelled)),
        Err(_) => Ok((decode(&settings(data, pixels)).map_err(damaged)?, true)),
    }
}

/// Any bytes are a valid arithmetic code, but damaged ones seldom end just when the pixels do.
fn misses_an_end(stream: &[u8], page: &Bitmap) -> bool {
    // Regions with more pixels than the page overlap, and so cannot be told from it.
    let mut pixels_left = u64::from(page.width()) * u64::from(page.height());
    let misses_its_end = |GenericRegion { region, arithmetic, data }| {
        let is_on_page = region.x.checked_add(region.width)? <= page.width()
            && region.y.checked_add(region.height)? <= page.height();
        let generic = arithmetic.filter(|_| is_on_page)?;
        pixels_left =
            pixels_left.checked_sub(u64::from(region.width) * u64::from(region.height))?;
        Some(generic.misses_its_end(&page.crop(region).ok()?, &stream[data]))
    };
    segment::generic_regions(stream).into_iter().filter_map(misses_its_end).any(|misses| misses)
}

fn settings(data: &[u8], pixels: u64) -> DecodeSettings {
    let bytes = usize::try_from(WORKING_BYTES + 2 * pixels.div_ceil(8)).unwrap_or(usize::MAX);
    let most = SPARE_REPORTS
        + data.len() as u64 / BYTES_A_REPORT
        + pixels / PIXELS_A_REPORT
        + segment::mmr_bytes(data) * REPORTS_AN_MMR_BYTE;
    let most = usize::try_from(most).unwrap_or(usize::MAX);
    let reports = AtomicUsize::new(0);
    let cancel = Some(CancelHandle::new(move || reports.fetch_add(1, Relaxed) >= most));
    DecodeSettings { memory_limit: Some(bytes), cancel, ..DecodeSettings::default() }
}

fn damaged(error: DecodeError) -> Error {
    match error {
        DecodeError::Cancelled | DecodeError::MemoryLimitExceeded | DecodeError::Overflow(_) => {
            Error::Limit("the JBIG2 data asks for far more than its page can need".into())
        }
        _ => Error::invalid(format!("the JBIG2 data cannot be decoded: {error}")),
    }
}
