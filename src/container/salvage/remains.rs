//! Decoding the tiles that are left of a page.

use super::finding::{Finding, LostTile};
use crate::base::parallel::lock;
use crate::codec::page::TileDecoder;
use crate::codec::tile::Form;
use crate::container::numbering::Membership;
use crate::container::packed_page::{GroupState, MODEL_IS_LOST, PackedPage};
use crate::page::bitmap::last_byte_mask;
use crate::{Error, Header, Page, Result};
use std::borrow::Borrow;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// Tiles that do not decode, by index, with the causes.
type BadTiles = Vec<(usize, Error)>;

/// A page with those of its needed tiles whose data is sound, and a list of the others.
pub(super) struct Remains {
    pub(super) page: PackedPage,
    pub(super) lost: Vec<LostTile>,
    /// Where its record and tiles should lie in the file.
    pub(super) bytes: Range<u64>,
}

impl Borrow<PackedPage> for Remains {
    fn borrow(&self) -> &PackedPage {
        &self.page
    }
}

impl Remains {
    pub(super) fn lose(&mut self, index: usize, cause: impl ToString) {
        // The loss of a layer shows as that of each tile that needs it.
        if self.page.section_of_layer(index).is_some() {
            return;
        }
        let region = self.page.tile_region(index);
        self.lost.push(LostTile { index, region, cause: cause.to_string() });
    }

    pub(super) fn decode(mut self, group: &mut GroupState) -> Result<Finding<Page>> {
        let bitmap = self.with_decoder(group, |packed, decoder| {
            let grid = packed.grid;
            let bad = Mutex::new(BadTiles::new());
            let region = packed.wanted.unwrap_or(packed.enlargement.page());
            let bitmap = packed.assemble(region, |index, bytes| {
                match packed.tile(index).map(|tile| decoder.decode(index, tile, bytes)) {
                    Some(Ok(())) => return Ok(()),
                    Some(Err(cause)) => lock(&bad).push((index, cause)),
                    None => {}
                }
                hatch(bytes, grid.tile(index).width);
                Ok(())
            })?;
            Ok((bitmap, bad.into_inner().unwrap_or_else(PoisonError::into_inner)))
        })?;
        let page = Page { bitmap, attributes: self.page.attributes };
        Ok(Finding::Page { index: self.page.index, page, lost: self.lost })
    }

    pub(super) fn check(mut self, group: &mut GroupState) -> Result<Finding<Header>> {
        self.with_decoder(group, |packed, decoder| Ok(((), packed.bad_tiles(decoder)?)))?;
        Ok(Finding::Page { index: self.page.index, page: self.page.into_header(), lost: self.lost })
    }

    pub(super) fn list(mut self, group: &mut GroupState) -> Result<Finding<Header>> {
        self.with_decoder(group, |packed, _| {
            let guided = packed.tiles.iter().filter(|(_, tile)| tile.form == Form::Guided);
            let without_layer = guided.filter_map(|&(index, _)| {
                Some((index, packed.layers.check_present(packed.grid.section_of(index).0).err()?))
            });
            Ok(((), without_layer.collect()))
        })?;
        Ok(Finding::Page { index: self.page.index, page: self.page.into_header(), lost: self.lost })
    }

    /// Adds the tiles that `work` finds bad to the lost ones, and keeps the group's model honest.
    fn with_decoder<T>(
        &mut self,
        group: &mut GroupState,
        work: impl FnOnce(&PackedPage, &TileDecoder<'_>) -> Result<(T, BadTiles)>,
    ) -> Result<T> {
        let shares_model = self.page.shares_model;
        if shares_model && (group.is_lost || self.page.membership == Membership::Orphan) {
            self.page.tiles.clear();
            self.lost.clear();
            self.lose(0, MODEL_IS_LOST);
        }
        let outcome = work(&self.page, &self.page.decoder(&mut group.model));
        let (result, bad) = outcome.inspect_err(|_| group.is_lost |= shares_model)?;
        bad.into_iter().for_each(|(index, cause)| self.lose(index, cause));
        self.lost.sort_by_key(|tile| tile.index);
        group.is_lost |= shares_model && !self.lost.is_empty();
        Ok(result)
    }
}

/// Draws bold diagonal stripes, which nobody would take for a scan or for blank paper.
fn hatch(bytes: &mut [u8], width: u32) {
    let stride = width.div_ceil(8) as usize;
    for (y, row) in bytes.chunks_exact_mut(stride).enumerate() {
        let stripes = 0xFF00_0000_u32.rotate_right(y as u32).to_be_bytes();
        row.iter_mut().zip(stripes.iter().cycle()).for_each(|(byte, stripe)| *byte = *stripe);
        row[stride - 1] &= last_byte_mask(width);
    }
}
