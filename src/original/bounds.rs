//! What a recipe may ask for, so that a forged one costs no more than its pages justify.

use crate::{Bitmap, Error, Result};

/// The most bytes in a stream at any stage, and the most that are held for later.
pub(super) const MAX_BYTES: usize = 1 << 30;
/// What a held stream counts for besides its bytes.
pub(super) const HOLDING_COST: usize = 64;

/// Each step and each row takes some time however small it is.
const STEP_WEIGHT: u64 = 256;
const ROW_WEIGHT: u64 = 64;
/// Enough for 64-bit pixels inside ASCII85.
const BYTES_A_WEIGHT: u64 = 16;
/// A TIFF may keep each of a pixel's samples in a plane of its own.
const COVERINGS: u64 = 8;
/// Enough for the most metadata, and for large tiles on a small page.
const SPARE_WEIGHT: u64 = 1 << 25;

/// The measure of a step that works on so many pixels and bytes.
pub(super) fn weight(width: u32, height: u32, bytes: usize) -> u64 {
    let pixels = (u64::from(width) + ROW_WEIGHT).saturating_mul(height.into());
    pixels.saturating_add(bytes as u64 + STEP_WEIGHT)
}

/// The most bytes that a step of this weight may make at any stage.
pub(super) fn most_bytes(weight: u64) -> usize {
    weight.saturating_mul(BYTES_A_WEIGHT).min(MAX_BYTES as u64) as usize
}

pub(super) fn check_length(length: u64, most: usize) -> Result<()> {
    if length > most as u64 { Err(exceeded()) } else { Ok(()) }
}

pub(super) fn exceeded() -> Error {
    Error::invalid("the recipe asks for more than its pages allow")
}

/// The weight that a page's steps may still have.
pub(super) struct Allowance(u64);

impl Allowance {
    pub fn of(page: &Bitmap) -> Self {
        let covered = weight(page.width(), page.height(), 0).saturating_mul(COVERINGS);
        Self(covered.saturating_add(SPARE_WEIGHT))
    }

    pub fn spend(&mut self, weight: u64) -> Result<()> {
        self.0 = self.0.checked_sub(weight).ok_or_else(exceeded)?;
        Ok(())
    }
}
