//! Decoding an embedded page, whatever segments it is made of.

use crate::{Bitmap, Error, Limits, Result};
use hayro_jbig2::{CancelHandle, DecodeError, DecodeSettings, Globals, Page};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// For dictionaries and contexts, besides the page and a region of its size.
const WORKING_BYTES: u64 = 64 << 20;
/// A sure pixel costs next to no bits, so a few bytes can ask for any amount of work. The
/// decoder reports to us after about 65,536 pixels, and at each segment. It may do so this often
/// anyway, then enough for the shortest segments, and enough to cover the page 16 times.
const SPARE_REPORTS: u64 = 256;
const BYTES_A_REPORT: u64 = 8;
const PIXELS_A_REPORT: u64 = (1 << 16) / 16;

/// Keeps the latest global segments decoded, since pages tend to share them.
#[derive(Default)]
pub(in crate::formats) struct Decoder {
    globals: Option<(Vec<u8>, Globals)>,
}

impl Decoder {
    /// The page, at its own size. `globals` is empty if there are none.
    pub fn decode(&mut self, stream: &[u8], globals: &[u8], limits: Limits) -> Result<Bitmap> {
        if self.globals.as_ref().is_none_or(|(latest, _)| latest != globals) {
            let decoded = Globals::new(globals, &settings(globals, 0)).map_err(damaged)?;
            self.globals = Some((globals.to_vec(), decoded));
        }
        let globals = self.globals.as_ref().map(|(_, decoded)| decoded);
        let open = |pixels| {
            Page::new_embedded(stream, globals, &settings(stream, pixels)).map_err(damaged)
        };
        let (width, height) = open(0).map(|page| (page.width(), page.height()))?;
        if width == 0 || height == 0 {
            return Err(Error::invalid("the JBIG2 page is empty"));
        }
        limits.check_size(width, height)?;
        let mut bitmap = Bitmap::new(width, height)?;
        let decoded = open(u64::from(width) * u64::from(height))?.decode().map_err(damaged)?;
        for (y, words) in (0..height).zip(decoded.rows()) {
            for (bytes, word) in bitmap.row_mut(y).chunks_mut(4).zip(words) {
                bytes.copy_from_slice(&word.to_be_bytes()[..bytes.len()]);
            }
        }
        bitmap.clear_padding();
        Ok(bitmap)
    }
}

fn settings(data: &[u8], pixels: u64) -> DecodeSettings {
    let bytes = usize::try_from(WORKING_BYTES + 2 * pixels.div_ceil(8)).unwrap_or(usize::MAX);
    let (most, reports) = (
        SPARE_REPORTS + data.len() as u64 / BYTES_A_REPORT + pixels / PIXELS_A_REPORT,
        AtomicU64::new(0),
    );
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
