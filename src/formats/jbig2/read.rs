//! Decoding an embedded page, whatever segments it is made of.

use crate::{Bitmap, Error, Limits, Result};
use hayro_jbig2::{DecodeError, DecodeSettings, Globals, Page};

/// For dictionaries and contexts, besides the page and a region of its size.
const WORKING_BYTES: u64 = 64 << 20;

/// Keeps the latest global segments decoded, since pages tend to share them.
#[derive(Default)]
pub(in crate::formats) struct Decoder {
    globals: Option<(Vec<u8>, Globals)>,
}

impl Decoder {
    /// The page, at its own size. `globals` is empty if there are none.
    pub fn decode(&mut self, stream: &[u8], globals: &[u8], limits: Limits) -> Result<Bitmap> {
        if self.globals.as_ref().is_none_or(|(latest, _)| latest != globals) {
            let decoded = Globals::new(globals, &settings(0)).map_err(damaged)?;
            self.globals = Some((globals.to_vec(), decoded));
        }
        let globals = self.globals.as_ref().map(|(_, decoded)| decoded);
        let open = |pixels| Page::new_embedded(stream, globals, &settings(pixels)).map_err(damaged);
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

fn settings(pixels: u64) -> DecodeSettings {
    let bytes = usize::try_from(WORKING_BYTES + 2 * pixels.div_ceil(8)).unwrap_or(usize::MAX);
    DecodeSettings { memory_limit: Some(bytes), ..DecodeSettings::default() }
}

fn damaged(error: DecodeError) -> Error {
    Error::invalid(format!("the JBIG2 data cannot be decoded: {error}"))
}
