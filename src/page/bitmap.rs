//! Packed rows of one bit a pixel.

use crate::base::memory::zeroed;
use crate::{Error, Result};
use std::fmt;

/// A rectangle of pixels, measured from the top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// The leftmost column.
    pub x: u32,
    /// The top row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Region {
    pub(crate) fn pixels(self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }
}

/// Pixels of one bit each, at least 1x1.
///
/// Rows run from the top, and each is padded with zero bits to whole bytes. The leftmost pixel is
/// a byte's highest bit. A set bit is ink, black unless the page says otherwise, as in PBM.
///
/// ```
/// let mut bitmap = hcimg::Bitmap::new(10, 2)?;
/// bitmap.set(9, 0, true);
/// assert_eq!(bitmap.row(0), [0b0000_0000, 0b0100_0000]);
/// # Ok::<(), hcimg::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Bitmap {
    width: u32,
    height: u32,
    bytes: Vec<u8>,
}

impl Bitmap {
    /// Makes a bitmap with no ink. Fails if a side is zero or memory is short.
    pub fn new(width: u32, height: u32) -> Result<Self> {
        Ok(Self { width, height, bytes: zeroed(byte_length(width, height)?)? })
    }

    /// Takes packed rows, and clears their padding. Fails if the length does not match the size.
    pub fn from_bytes(width: u32, height: u32, bytes: Vec<u8>) -> Result<Self> {
        let expected = byte_length(width, height)?;
        if bytes.len() as u64 != expected {
            return Err(Error::Usage(format!(
                "{width}x{height} pixels take {expected} bytes, not {}",
                bytes.len()
            )));
        }
        let mut bitmap = Self { width, height, bytes };
        bitmap.clear_padding();
        Ok(bitmap)
    }

    /// Makes a bitmap with ink wherever `ink(x, y)` is true. Fails as [`Bitmap::new`] does.
    pub fn from_fn(width: u32, height: u32, mut ink: impl FnMut(u32, u32) -> bool) -> Result<Self> {
        let mut bitmap = Self::new(width, height)?;
        for y in 0..height {
            let row = bitmap.row_mut(y);
            for x in 0..width {
                row[x as usize / 8] |= u8::from(ink(x, y)) << (7 - x % 8);
            }
        }
        Ok(bitmap)
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The number of bytes in a row.
    pub fn stride(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    /// All the rows, one after another.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Gives up the rows without copying them.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// One packed row. Panics if `y` is outside the bitmap.
    pub fn row(&self, y: u32) -> &[u8] {
        &self.bytes[y as usize * self.stride()..][..self.stride()]
    }

    /// Whether a pixel is ink. Panics outside the bitmap.
    pub fn get(&self, x: u32, y: u32) -> bool {
        assert!(x < self.width, "column {x} is outside the bitmap");
        self.row(y)[x as usize / 8] & (0x80 >> (x % 8)) != 0
    }

    /// Sets or clears a pixel. Panics outside the bitmap.
    pub fn set(&mut self, x: u32, y: u32, ink: bool) {
        assert!(x < self.width, "column {x} is outside the bitmap");
        let byte = &mut self.row_mut(y)[x as usize / 8];
        *byte = *byte & !(0x80 >> (x % 8)) | u8::from(ink) << (7 - x % 8);
    }

    /// The caller leaves the padding zero, or calls `clear_padding` afterwards.
    pub(crate) fn row_mut(&mut self, y: u32) -> &mut [u8] {
        let stride = self.stride();
        &mut self.bytes[y as usize * stride..][..stride]
    }

    /// The caller leaves the padding zero, or calls `clear_padding` afterwards.
    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    pub(crate) fn clear_padding(&mut self) {
        clear_padding(&mut self.bytes, self.width);
    }

    /// Swaps ink and paper.
    pub fn invert(&mut self) {
        self.bytes.iter_mut().for_each(|byte| *byte = !*byte);
        self.clear_padding();
    }

    /// Copies out a region, which must lie inside the bitmap.
    pub(crate) fn crop(&self, region: Region) -> Result<Self> {
        Self::crop_rows(&self.bytes, self.stride(), region)
    }

    /// Copies a region out of packed rows.
    pub(crate) fn crop_rows(bytes: &[u8], stride: usize, region: Region) -> Result<Self> {
        let mut part = Self::new(region.width, region.height)?;
        let first = region.x as usize / 8;
        let shift = region.x % 8;
        for y in 0..region.height {
            let source = &bytes[(region.y + y) as usize * stride..][first..stride];
            let target = part.row_mut(y);
            if shift == 0 {
                target.copy_from_slice(&source[..target.len()]);
                continue;
            }
            for (i, byte) in target.iter_mut().enumerate() {
                *byte = source[i] << shift | source.get(i + 1).map_or(0, |b| b >> (8 - shift));
            }
        }
        part.clear_padding();
        Ok(part)
    }
}

impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bitmap({}x{})", self.width, self.height)
    }
}

/// Clears the bits of packed rows that are not pixels.
pub(crate) fn clear_padding(bytes: &mut [u8], width: u32) {
    let stride = width.div_ceil(8) as usize;
    let mask = last_byte_mask(width);
    if mask != 0xFF {
        // Blank rows may lie in memory that the system has not had to supply yet.
        let last_bytes = bytes.chunks_exact_mut(stride).map(|row| &mut row[stride - 1]);
        last_bytes.filter(|byte| **byte & !mask != 0).for_each(|byte| *byte &= mask);
    }
}

/// The bits of a row's last byte that are pixels.
pub(crate) fn last_byte_mask(width: u32) -> u8 {
    0xFF << (width.wrapping_neg() % 8)
}

fn byte_length(width: u32, height: u32) -> Result<u64> {
    if width == 0 || height == 0 {
        return Err(Error::Usage(format!("an image of {width}x{height} pixels is empty")));
    }
    Ok(u64::from(width.div_ceil(8)) * u64::from(height))
}
