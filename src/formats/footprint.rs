//! Estimates of the memory that reading takes.

use super::canvas::check_size;
use super::options::ReadOptions;
use crate::Result;

/// What reading a source will take, found from its headers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Survey {
    /// With any that will be passed over.
    pub pages: u32,
    /// The most memory that reading one page holds, the page itself included.
    pub peak_bytes: u64,
}

impl Survey {
    pub fn of_one_page(peak_bytes: u64) -> Self {
        Self { pages: 1, peak_bytes }
    }

    pub fn add_page(&mut self, peak_bytes: u64) {
        self.pages = self.pages.saturating_add(1);
        self.peak_bytes = self.peak_bytes.max(peak_bytes);
    }
}

/// What a canvas takes, with the rows that are being put on it. Fails as making one would.
pub(super) fn canvas_bytes(
    width: u32,
    height: u32,
    bits_per_pixel: u32,
    options: ReadOptions,
) -> Result<u64> {
    /// A row as it is stored, the one above, and the row spread to whole bytes.
    const ROWS_HELD: u64 = 3;
    check_size(width, height, options)?;
    let width = u64::from(width);
    let height = u64::from(height);
    let rows = ROWS_HELD * (width * u64::from(bits_per_pixel)).div_ceil(8);
    let grays = if bits_per_pixel > 1 && options.threshold.is_some() { width * height } else { 0 };
    Ok((width.div_ceil(8) * height + rows).saturating_add(grays))
}
