//! Reading the pages, or parts of pages, that were asked for.

use super::pieces::{self, Piece};
use super::{Unpacker, region};
use crate::batch::input::Input;
use crate::cli::damage::{Damage, with_advice};
use crate::cli::text::counted;
use crate::{Error, Reader, Region, Result, salvage};
use std::io::{Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

type Pieces<'a> = Box<dyn Iterator<Item = Result<Piece>> + Send + 'a>;

impl Unpacker<'_> {
    /// `total` follows the number of pages met in the file.
    pub(super) fn read<'a>(
        &'a self,
        input: Input,
        total: &Arc<AtomicU32>,
        damage: &'a mut Damage,
    ) -> Result<Pieces<'a>> {
        let limits = self.args.common.limits();
        if self.args.salvage {
            let findings = salvage::pages(self.select(input.hci(limits), total));
            let pages = findings.filter_map(|finding| damage.note(finding));
            return Ok(Box::new(pages.map(|(index, page)| Ok(Piece::Decoded(index, page)))));
        }
        let input = input.expect_hci()?;
        let pieces = match self.args.region {
            Some(region) => self.read_region(input, region, total)?,
            None => {
                let pieces = pieces::read(self.select(input.hci(limits), total));
                Box::new(pieces.map(|piece| piece.map_err(with_advice)))
            }
        };
        let total = total.clone();
        let missing = std::iter::once_with(move || {
            let (highest, total) = (self.args.pages.as_ref()?.highest(), total.load(Relaxed));
            let only = counted(total, "page");
            (highest > total)
                .then(|| Err(Error::invalid(format!("there is no page {highest}: it has {only}"))))
        });
        Ok(Box::new(pieces.chain(missing.flatten())))
    }

    fn read_region(
        &self,
        input: Input,
        upright: Region,
        total: &Arc<AtomicU32>,
    ) -> Result<Pieces<'static>> {
        let mut stream = input.seekable()?;
        let limits = self.args.common.limits();
        let headers = self.select(Reader::seekable(&mut stream).limits(limits), total).headers();
        let parts: Vec<Region> =
            headers.map(|header| region::stored(upright, &header?)).collect::<Result<_>>()?;
        stream.rewind()?;
        // Pages may be turned different ways, so decode what any needs and cut each down.
        let Some(all) = parts.iter().copied().reduce(region::union) else {
            return Ok(Box::new(std::iter::empty()));
        };
        let mut parts = parts.into_iter();
        let reader = self.select(Reader::seekable(stream).limits(limits), total).region(all);
        Ok(Box::new(pieces::read(reader).map(move |piece| {
            let piece = piece?;
            Ok(Piece::Decoded(piece.index(), region::cut(piece.into_page()?, all, parts.next())?))
        })))
    }

    fn select<R: Read>(&self, reader: Reader<R>, total: &Arc<AtomicU32>) -> Reader<R> {
        let (pages, total) = (self.args.pages.clone(), total.clone());
        reader.select(move |index| {
            total.fetch_max(index + 1, Relaxed);
            pages.as_ref().is_none_or(|pages| pages.contains(index + 1))
        })
    }
}
