//! Reading a TIFF's pages in order.

use super::account::{BYTES_FOR_EACH_TILE, TileAccount};
use super::budget::ReuseBudget;
use super::chain::{DirectoryChain, Subfile};
use super::compression::Compression;
use super::geo::Geo;
use super::storage::PixelStorage;
use super::{colors, deep, grid, packed, unlinked};
use crate::formats::byte_reader::{ByteReader, cut_short};
use crate::formats::canvas::Canvas;
use crate::formats::footprint::{Survey, canvas_bytes};
use crate::formats::ifd::directory::{Directory, TiffFile};
use crate::formats::ifd::{fields, geometry, tags};
use crate::formats::metadata::{Notes, PageReader};
use crate::formats::options::ReadOptions;
use crate::formats::source_page::SourcePage;
use crate::formats::trailing::Trailing;
use crate::{Error, Result};

pub(in crate::formats) struct TiffPages<'a> {
    file: TiffFile<'a>,
    chain: DirectoryChain,
    /// How many of the chain's images have been dealt with.
    done: usize,
    budget: ReuseBudget,
    options: ReadOptions,
}

impl PageReader for TiffPages<'_> {
    fn next_page(&mut self, file_notes: &mut Notes) -> Option<Result<SourcePage>> {
        self.advance(file_notes, Self::page_or_pass_over).transpose()
    }

    fn skip_page(&mut self, file_notes: &mut Notes) -> Option<Result<()>> {
        let pass_over = |pages: &mut Self, page: &Directory| grid::pass_over(&mut pages.file, page);
        self.advance(file_notes, pass_over).transpose()
    }
}

impl<'a> TiffPages<'a> {
    pub fn new(input: ByteReader<'a>, options: ReadOptions) -> Result<Self> {
        let budget = ReuseBudget::new(input.length(), options);
        let (mut file, first) = TiffFile::open(input)?;
        let chain = DirectoryChain::read(&mut file, first, options.limits)?;
        Ok(Self { file, chain, done: 0, budget, options })
    }

    /// Takes the next directory that is a page.
    fn advance<T>(
        &mut self,
        file_notes: &mut Notes,
        take: impl FnOnce(&mut Self, &Directory) -> Result<T>,
    ) -> Result<Option<T>> {
        while let Some(image) = self.chain.images.get(self.done) {
            let &Subfile { offset, next, is_thumbnail, is_nested, .. } = image;
            self.done += 1;
            let directory = Directory { next, ..self.file.directory(offset)? };
            if is_thumbnail {
                file_notes.skip("a thumbnail");
                grid::pass_over(&mut self.file, &directory)?;
                continue;
            }
            if is_nested {
                file_notes
                    .skip("the nesting of TIFF SubIFDs, which are kept as pages of their own");
            }
            return take(self, &directory).map(Some);
        }
        self.end_file(file_notes)?;
        Ok(None)
    }

    fn page_or_pass_over(&mut self, directory: &Directory) -> Result<SourcePage> {
        let page = self.page(directory);
        if self.options.passes_over && matches!(page, Err(Error::Unsupported(_))) {
            grid::pass_over(&mut self.file, directory)?;
        }
        page
    }

    fn page(&mut self, directory: &Directory) -> Result<SourcePage> {
        let file = &mut self.file;
        let mut notes = Notes::default();
        fields::keep(file, directory, &[], &mut notes)?;
        geometry::keep(file, directory, &mut notes);
        let compression = Compression::read(file, directory)?;
        let layout = colors::layout(file, directory, compression, &mut notes)?;
        let geo = Geo::read(file, directory);
        let storage =
            PixelStorage::read(file, directory, layout, compression, geo.as_ref(), self.options)?;
        let canvas = self.pixels(&storage, &mut notes).map_err(|error| match error {
            // JPEG pages are photographs, and come in more kinds than the decoder knows.
            Error::Invalid(cause) if compression == Compression::Jpeg => Error::Unsupported(cause),
            other => other,
        })?;
        let mut page = canvas.finish(notes)?;
        if let Some(geo) = geo {
            geo.keep_sample_values(&storage.layout, &mut page);
        }
        Ok(page)
    }

    fn pixels(&mut self, storage: &PixelStorage, notes: &mut Notes) -> Result<Canvas> {
        let grid = &storage.grid;
        let input = &mut self.file.input;
        let mut account =
            TileAccount::open(storage, &mut self.budget, &mut self.file.usage, input.length())?;
        let mut canvas =
            Canvas::new(grid.width, grid.height, storage.layout.clone(), self.options)?;
        match canvas.packed_rows() {
            None => deep::read_tiles(input, &mut canvas, &mut account, self.options)?,
            Some(_) if grid.is_tiled => packed::read_tiles(input, &mut canvas, &mut account)?,
            Some(rows) => packed::read_strips(input, rows, &mut account)?,
        }
        account.close(&mut canvas, notes)?;
        Ok(canvas)
    }

    fn end_file(&mut self, file_notes: &mut Notes) -> Result<()> {
        self.file.input.go_to(self.file.usage.end())?;
        let trailing = Trailing::read(&mut self.file.input)?;
        // A page's data usually comes before its directory, so this is the start of a lost page.
        if self.chain.may_be_cut && !trailing.is_padding() {
            return Err(cut_short());
        }
        if let Some(index) = self.chain.broken_at {
            let images = self.chain.images[..=index].iter();
            let number = images.filter(|image| !image.is_thumbnail).count().max(1);
            file_notes.warn(format!(
                "the pointer after page {number} leads nowhere, so pages may be missing"
            ));
        }
        unlinked::report(&mut self.file, &trailing, file_notes)
    }
}

pub(in crate::formats) fn survey(input: ByteReader, options: ReadOptions) -> Result<Survey> {
    let TiffPages { mut file, chain, .. } = TiffPages::new(input, options)?;
    let mut survey = Survey::default();
    for image in chain.images.iter().filter(|image| !image.is_thumbnail) {
        let directory = file.directory(image.offset)?;
        survey.add_page(page_bytes(&mut file, &directory, options).unwrap_or(0));
    }
    Ok(survey)
}

fn page_bytes(file: &mut TiffFile, directory: &Directory, options: ReadOptions) -> Result<u64> {
    let width = file.side(directory, tags::WIDTH)?;
    let height = file.side(directory, tags::HEIGHT)?;
    let compression = Compression::read(file, directory)?;
    let layout = colors::layout(file, directory, compression, &mut Notes::default())?;
    let bits_per_pixel = (layout.depth * layout.channels) as u32;
    let canvas = canvas_bytes(width, height, bits_per_pixel, options)?;
    let (tiles, largest) = grid::measure(file, directory)?;
    let is_tiled = directory.get(tags::TILE_WIDTH).is_some();
    let tile_bytes = layout.row_bytes(width).saturating_mul(height.into()) / tiles.max(1);
    let working = match compression {
        Compression::Jpeg => 2 * largest + tile_bytes.saturating_mul(2),
        Compression::None if !is_tiled => 0,
        _ if bits_per_pixel > 1 => 0,
        _ if is_tiled => largest + tile_bytes,
        _ => largest.saturating_mul(tiles).min(packed::BATCH_BYTES + largest),
    };
    Ok(canvas.saturating_add(working).saturating_add(tiles * BYTES_FOR_EACH_TILE))
}
