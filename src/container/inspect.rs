//! Where a file's bits went: what `hcimg explain` shows.
//!
//! ```
//! # use hcimg::{Bitmap, Options, Page, Reader};
//! # let rings = Bitmap::from_fn(640, 480, |x, y| (x * x + y * y).isqrt() % 23 < 4)?;
//! # let bytes = hcimg::encode(&Page::new(rings), &Options::default())?;
//! for page in hcimg::inspect::pages(Reader::new(&bytes[..])) {
//!     let page = page?;
//!     for index in 0..page.tile_sizes().len() {
//!         let tile = page.tile(index)?;
//!         let bits: u64 = tile.parts.iter().map(|(_, bits)| bits).sum();
//!         assert_eq!(bits, 8 * tile.bytes as u64);
//!     }
//! }
//! # Ok::<(), hcimg::Error>(())
//! ```

pub use crate::codec::inspect::account::{
    CodeAccount, GlyphClass, GlyphCounts, Leaf, Neighbor, Part, TileAccount,
};
pub use crate::codec::inspect::heat::HeatMap;

use super::packed_page::{GroupState, PackedPage};
use crate::codec::inspect::{DecodedPage, Tracer};
use crate::codec::page;
use crate::codec::tile::Form;
use crate::{Bitmap, Header, Reader, Result};
use std::io::Read;

/// Gives the accounts of a reader's pages, which are checked as in ordinary reading, and nothing
/// after an error. The reader must have given no page yet. Its region, if any, is ignored.
pub fn pages<R: Read>(mut reader: Reader<R>) -> impl Iterator<Item = Result<PageAccount>> {
    reader.scanner.request.region = None;
    let accounts = reader.map_pages(PageAccount::new);
    let until_error = accounts.scan(false, |has_failed, account| {
        (!std::mem::replace(has_failed, account.is_err())).then_some(account)
    });
    until_error.fuse()
}

/// A decoded page. A page can have a million tiles, so their accounts are made only when asked for.
pub struct PageAccount {
    header: Header,
    decoded: DecodedPage,
}

impl PageAccount {
    fn new(mut packed: PackedPage, group: &mut GroupState) -> Result<Self> {
        // A best tile is traced instead of decoded, so the tracer has the group's model meanwhile.
        let tracer = Tracer::new(packed.grid, group.model.take());
        let bitmap = packed.with_decoder(group, |decoder| {
            page::assemble(packed.grid, packed.grid.page(), |index, bytes| {
                let tile = &packed.tiles[index].1;
                let outcome = match tile.form {
                    Form::Best => tracer.decode(index, tile, bytes),
                    _ => decoder.decode(index, tile, bytes),
                };
                outcome.map_err(|cause| packed.damage(index, cause))
            })
        });
        let traces;
        (traces, group.model) = tracer.finish();
        let tiles = std::mem::take(&mut packed.tiles).into_iter().map(|(_, tile)| tile).collect();
        let decoded = DecodedPage::new(
            packed.enlargement.clone(),
            packed.grid,
            tiles,
            bitmap?,
            traces,
            &packed.layers,
        )?;
        Ok(Self { header: packed.into_header(), decoded })
    }

    /// The page's size, attributes and method.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The page's pixels.
    pub fn bitmap(&self) -> &Bitmap {
        self.decoded.bitmap()
    }

    /// If the page was enlarged by repeating columns or rows, its width and height without the
    /// repeats. Only that small page is coded, so the chunks are in its pixels.
    pub fn enlarged_from(&self) -> Option<(u32, u32)> {
        self.decoded.enlarged_from()
    }

    /// What the bits outside the tiles were spent on. With the tiles, they add up to the page.
    pub fn parts(&self) -> Vec<(Part, u64)> {
        let tile_bytes: u64 = self.tile_sizes().map(|bytes| bytes as u64).sum();
        let mut parts = self.decoded.shared_parts();
        let shared: u64 = parts.iter().map(|(_, bits)| bits).sum();
        parts.insert(0, (Part::Header, 8 * (self.header.packed_bytes - tile_bytes) - shared));
        parts
    }

    /// The bytes of each tile's data, in reading order.
    pub fn tile_sizes(&self) -> impl ExactSizeIterator<Item = usize> {
        self.decoded.tiles.iter().map(|tile| tile.data.len())
    }

    /// The account of one tile.
    ///
    /// # Panics
    ///
    /// If the page has no tile at this index.
    pub fn tile(&self, index: usize) -> Result<TileAccount> {
        self.decoded.account(index, &mut |_, _, _| {})
    }

    /// The bits spent in each part of the page. This goes through every tile.
    pub fn heat_map(&self) -> Result<HeatMap> {
        self.decoded.heat_map()
    }

    /// The classes of glyphs on the page, the commonest first. Empty if its forms know no glyphs.
    pub fn glyph_classes(&self) -> &[GlyphClass] {
        &self.decoded.glyph_classes
    }
}

impl std::fmt::Debug for PageAccount {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PageAccount").field("header", &self.header).finish_non_exhaustive()
    }
}
