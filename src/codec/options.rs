//! How to pack.

use crate::base::parallel::Pool;
use crate::codec::grid::{MAX_TILE_PIXELS, MAX_TILE_SIDE, is_tile_size};
use crate::{Error, Limits, Result};

/// The format's bound on the pages that share a `best` model, which are decoded in order.
pub(crate) const MAX_GROUP_PAGES: u32 = 64;
/// Longer groups gain little, while damage reaches further and fewer threads have work.
const USUAL_GROUP_PAGES: u32 = 16;

/// How pixels are coded. Under every method, a tile of one colour takes no data, and a tile that
/// would grow is stored as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Each tile takes whichever Huffman form suits it.
    #[default]
    Auto,
    /// The textbook method: chunks of a row are the symbols, with one Huffman table a tile.
    Plain,
    /// Chunks are ranked by the pixels around them, with several Huffman tables a tile.
    Context,
    /// Glyph classes and context mixing: the smallest files, but hundreds of times slower.
    Best,
    /// Like `Auto`, but does not look for repeated letters: larger files, several times as fast.
    /// Its pages are recorded as `Auto`, so that every release reads them.
    Fast,
}

/// Choices for [`encode`](crate::encode) and [`Writer`](crate::Writer), which refuse values that
/// are out of range.
///
/// ```
/// use hcimg::{Method, Options};
/// let options = Options::default().method(Method::Plain).chunk_bits(4).tile(512, 512);
/// ```
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) method: Method,
    pub(crate) chunk_bits: u8,
    pub(crate) tile: Option<(u32, u32)>,
    pub(crate) group_pages: u32,
    pub(crate) limits: Limits,
    pub(crate) pool: Pool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            chunk_bits: 8,
            tile: None,
            group_pages: USUAL_GROUP_PAGES,
            limits: Limits::default(),
            pool: Pool::default(),
        }
    }
}

impl Options {
    /// Sets the method.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets the pixels in a chunk of the plain form, from 1 to 16. The default is 8.
    #[must_use]
    pub fn chunk_bits(self, chunk_bits: u8) -> Self {
        Self { chunk_bits, ..self }
    }

    /// Sets the size of tiles: at most 65,536 pixels a side and 2²⁶ in all. Smaller tiles make
    /// larger files, but regions read faster and damage reaches less far. [`Method::Best`] uses at
    /// least 1024 pixels a side. By default the size follows from the page's.
    #[must_use]
    pub fn tile(self, width: u32, height: u32) -> Self {
        Self { tile: Some((width, height)), ..self }
    }

    /// Sets how many pages share what [`Method::Best`] learns, from 1 to 64. The default is 16.
    /// Longer groups make smaller files, but damage to a page also loses the rest of its group,
    /// and reading a page means decoding those before it in its group.
    #[must_use]
    pub fn group_pages(self, group_pages: u32) -> Self {
        Self { group_pages, ..self }
    }

    /// Sets the limits, so that nothing is written that a reader with the same ones would refuse.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Works in this pool, instead of the one that the call is made in.
    ///
    /// ```
    /// let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
    /// let options = hcimg::Options::default().pool(pool.into());
    /// # Ok::<(), rayon::ThreadPoolBuildError>(())
    /// ```
    #[cfg(feature = "parallel")]
    #[must_use]
    pub fn pool(self, pool: std::sync::Arc<rayon::ThreadPool>) -> Self {
        Self { pool: Pool(Some(pool)), ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !(1..=16).contains(&self.chunk_bits) {
            return Err(Error::Usage(format!("a chunk has 1 to 16 bits, not {}", self.chunk_bits)));
        }
        if !(1..=MAX_GROUP_PAGES).contains(&self.group_pages) {
            return Err(Error::Usage(format!(
                "a group has 1 to {MAX_GROUP_PAGES} pages, not {}",
                self.group_pages
            )));
        }
        match self.tile {
            Some((width, height)) if !is_tile_size(width, height) => Err(Error::Usage(format!(
                "a tile has 1 to {MAX_TILE_SIDE} pixels a side and at most {MAX_TILE_PIXELS} in \
                 all, not {width}x{height}"
            ))),
            _ => Ok(()),
        }
    }
}
