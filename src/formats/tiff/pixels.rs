//! A TIFF page's strips or tiles, decoded onto a canvas.

use super::budget::Budget;
use super::compression::{Compression, allows_uncompressed_mode};
use super::expander::Expander;
use super::geo::Geo;
use super::grid::{Grid, Place};
use super::predictor::Predictor;
use crate::base::limits::MAX_METADATA_BYTES;
use crate::base::memory::zeroed;
use crate::base::parallel;
use crate::formats::byte_reader::{ByteReader, cut_short};
use crate::formats::canvas::{Canvas, Span};
use crate::formats::flaws::{Coverage, Flaws};
use crate::formats::ifd::directory::{Directory, TiffFile, unsupported};
use crate::formats::ifd::tags;
use crate::formats::metadata::Notes;
use crate::formats::options::ReadOptions;
use crate::formats::samples::SampleLayout;
use crate::formats::stream::{self, Stream, Wrapper};
use crate::formats::{fax, jpeg};
use crate::{Region, Result};
use std::io::{BufRead, Cursor, Read, Take};
use std::ops::Range;

/// Bytes of strips that are read before they are decoded together.
pub(super) const BATCH_BYTES: u64 = 1 << 22;
/// About what is held for each strip or tile besides its data.
pub(super) const BYTES_FOR_EACH_TILE: u64 = 256;
/// Fewer bytes than this after a strip's end only align the next.
const LEAST_STRAY_BYTES: usize = 8;

/// How a page's pixels are stored.
pub(super) struct Pixels {
    grid: Grid,
    layout: SampleLayout,
    compression: Compression,
    predictor: Predictor,
    /// The first bit of each stored byte is its lowest.
    is_reversed: bool,
    allows_uncompressed_mode: bool,
    jpeg_tables: Vec<u8>,
    /// What a tile that the file leaves out is filled with, unless it is simply missing.
    sparse_fill: Option<Vec<u8>>,
    options: ReadOptions,
}

/// What came of decoding one strip or tile.
struct Decoded {
    coverage: Coverage,
    /// Not the one claimed, for mislabelled fax data.
    compression: Compression,
    /// Where it proved to be.
    place: Place,
    has_stray_bytes: bool,
}

/// What has come of a page's strips or tiles so far.
struct Account<'a> {
    budget: &'a mut Budget,
    flaws: Flaws,
    streams: Vec<Stream>,
    has_stray_bytes: bool,
    file_length: u64,
    /// The end of the furthest data.
    end: u64,
}

impl Pixels {
    pub fn locate(
        file: &mut TiffFile,
        directory: &Directory,
        layout: SampleLayout,
        compression: Compression,
        geo: Option<&Geo>,
        options: ReadOptions,
    ) -> Result<Self> {
        let grid = Grid::read(file, directory, &layout, compression, options)?;
        let is_possible = match compression {
            Compression::Fax(_) => layout.bit_colors().is_some(),
            Compression::Jpeg => layout.depth == 8 && grid.planes == 1,
            _ => layout.depth.is_multiple_of(8) || grid.planes == 1,
        };
        if !is_possible {
            return Err(unsupported(format!("{}-bit samples stored in this way", layout.depth)));
        }
        let is_jpeg = compression == Compression::Jpeg;
        let jpeg_tables = match directory.get(tags::JPEG_TABLES).filter(|_| is_jpeg) {
            Some(entry) => file.value(entry, MAX_METADATA_BYTES as u64)?.bytes,
            None => Vec::new(),
        };
        Ok(Self {
            predictor: Predictor::read(file, directory, &layout, compression)?,
            is_reversed: file.number(directory, tags::FILL_ORDER)? == Some(2) && !is_jpeg,
            allows_uncompressed_mode: allows_uncompressed_mode(file, directory),
            sparse_fill: match geo {
                Some(geo) => geo.sparse_fill(&layout),
                None => grid.is_tiled.then(|| vec![0]),
            },
            grid,
            layout,
            compression,
            jpeg_tables,
            options,
        })
    }

    pub fn read(
        &self,
        file: &mut TiffFile,
        budget: &mut Budget,
        notes: &mut Notes,
    ) -> Result<Canvas> {
        let (grid, input) = (&self.grid, &mut file.input);
        let is_deep = self.layout.bit_colors().is_none();
        for (index, place) in grid.places.iter().enumerate() {
            budget.claim(place.map_or(0, |p| p.length), grid.expanded_bytes(index), is_deep)?;
        }
        let (flaws, streams, file_length) = (Flaws::default(), Vec::new(), input.length());
        let mut account =
            Account { budget, flaws, streams, has_stray_bytes: false, file_length, end: 0 };
        let mut canvas = Canvas::new(grid.width, grid.height, self.layout.clone(), self.options)?;
        match canvas.packed_rows() {
            None => self.convert_tiles(input, &mut canvas, &mut account)?,
            Some(_) if grid.is_tiled => self.decode_tiles(input, &mut canvas, &mut account)?,
            Some(rows) if self.is_plain() => self.copy_strips(input, rows, &mut account)?,
            Some(rows) => self.decode_strips(input, rows, &mut account)?,
        }
        file.extent = file.extent.max(account.end);
        canvas.missing = account.flaws.report(notes)?;
        canvas.streams = account.streams;
        if grid.has_surplus {
            notes.warn(format!("strips or tiles after row {} are left out", grid.height - 1));
        }
        if account.has_stray_bytes {
            notes.skip("bytes after the end of a strip's data");
        }
        Ok(canvas)
    }

    fn strip_bytes(&self) -> usize {
        self.grid.row_bytes as usize * self.grid.tile_height as usize
    }

    /// Whether each strip is exactly its rows.
    fn is_plain(&self) -> bool {
        let is_exact = |(index, place): (usize, &Option<Place>)| {
            place.is_some_and(|place| place.length == self.grid.expanded_bytes(index))
        };
        self.compression == Compression::None && self.grid.places.iter().enumerate().all(is_exact)
    }

    /// Strips that follow one another in the file take a single read.
    fn copy_strips(
        &self,
        input: &mut ByteReader,
        rows: &mut [u8],
        account: &mut Account,
    ) -> Result<()> {
        let places: Vec<Place> = self.grid.places.iter().flatten().copied().collect();
        let mut done = 0;
        for run in places.chunk_by(|a, b| a.start + a.length == b.start) {
            let end = rows.len().min(done + run.len() * self.strip_bytes());
            input.go_to(run[0].start)?;
            input.read_exact(&mut rows[done..end])?;
            done = end;
        }
        self.restore_bit_order(rows);
        places.into_iter().enumerate().try_for_each(|(index, place)| {
            let coverage = Coverage::of_whole(self.grid.region(index).height, place.length);
            self.enter(index, self.decoded(coverage, place, &[]), account)
        })
    }

    fn decode_strips(
        &self,
        input: &mut ByteReader,
        rows: &mut [u8],
        account: &mut Account,
    ) -> Result<()> {
        let (mut batch, mut held) = (Vec::new(), 0);
        for (index, rows) in rows.chunks_mut(self.strip_bytes()).enumerate() {
            match self.grid.places[index] {
                Some(place) => {
                    batch.push((index, place, self.stored(input, place)?, rows));
                    held += place.length + BYTES_FOR_EACH_TILE;
                }
                None => _ = self.fill_absent(index, rows, account),
            }
            if held >= BATCH_BYTES || index + 1 == self.grid.places.len() {
                let expand = |(index, place, data, rows): (_, _, Vec<u8>, _)| {
                    let rows: &mut [u8] = rows;
                    (index, place, self.expand(place, &data, rows), rows)
                };
                for (index, place, first_try, rows) in parallel::map(batch, expand) {
                    self.enter(index, self.settle(input, place, first_try, rows)?, account)?;
                }
                (batch, held) = (Vec::new(), 0);
            }
        }
        Ok(())
    }

    fn decode_tiles(
        &self,
        input: &mut ByteReader,
        canvas: &mut Canvas,
        account: &mut Account,
    ) -> Result<()> {
        for (index, &place) in self.grid.places.iter().enumerate() {
            let mut rows = zeroed(self.grid.expanded_bytes(index))?;
            if let Some(place) = place {
                let first_try = self.expand(place, &self.stored(input, place)?, &mut rows);
                self.enter(index, self.settle(input, place, first_try, &mut rows)?, account)?;
            } else {
                self.fill_absent(index, &mut rows, account);
            }
            let Region { x, y: top, width, .. } = self.grid.region(index);
            for (y, row) in (top..).zip(rows.chunks_exact(self.grid.row_bytes as usize)) {
                canvas.put(Span { x, y, step: 1, count: width }, row)?;
            }
        }
        Ok(())
    }

    /// Accounts for a tile that the file leaves out. False if its pixels are unknown.
    fn fill_absent(&self, index: usize, rows: &mut [u8], account: &mut Account) -> bool {
        let region = self.grid.region(index);
        let mut coverage = Coverage::default();
        if let Some(fill) = &self.sparse_fill {
            rows.iter_mut().zip(fill.iter().cycle()).for_each(|(byte, fill)| *byte = *fill);
            coverage.rows_found = region.height;
        }
        account.flaws.add(region, self.grid.padding(index), &coverage);
        self.sparse_fill.is_some()
    }

    /// Decodes a strip or tile of one-bit pixels into zeroed rows.
    fn expand(&self, place: Place, data: &[u8], rows: &mut [u8]) -> Result<Decoded> {
        if let Compression::Fax(coding) = self.compression {
            let shape =
                fax::Shape { width: self.grid.tile_width, is_delimited: place.is_delimited };
            let found = fax::recover(data, coding, shape, rows);
            let rest = &data[found.coverage.length as usize..];
            let compression = Compression::Fax(found.coding);
            return Ok(Decoded { compression, ..self.decoded(found.coverage, place, rest) });
        }
        let mut rest = data;
        let mut expander = Expander::new(self.compression, &mut rest, place.is_delimited)?;
        let rows_found = expander.fill(rows)? as u64 / self.grid.row_bytes;
        let mut coverage = expander.finish(rows_found as u32, self.grid.row_bytes)?;
        coverage.length = (data.len() - rest.len()) as u64;
        Ok(self.decoded(coverage, place, rest))
    }

    /// Where data ran out because its byte count is too small, reads on as far as there is room.
    fn settle(
        &self,
        input: &mut ByteReader,
        place: Place,
        first_try: Result<Decoded>,
        rows: &mut [u8],
    ) -> Result<Decoded> {
        let height = (rows.len() as u64 / self.grid.row_bytes) as u32;
        let sure_rows = match &first_try {
            _ if place.room == place.length => return first_try,
            Ok(Decoded { coverage, .. })
                if coverage.rows_found == height || coverage.has_end_code =>
            {
                return first_try;
            }
            Ok(decoded) => decoded.coverage.rows_found,
            Err(_) => 0,
        };
        // No coding needs more, and the room may be all the rest of the file.
        let length = place.room.min(place.length + 8 * rows.len() as u64);
        let wider = Place { length, is_delimited: false, ..place };
        let mut again = zeroed(rows.len() as u64)?;
        match self.expand(wider, &self.stored(input, wider)?, &mut again) {
            Ok(mut decoded) if decoded.coverage.is_whole(height) => {
                if place.is_delimited && !decoded.coverage.has_end_code {
                    decoded.coverage.guessed.push(sure_rows..height);
                    decoded.coverage.surplus_rows = 0;
                }
                rows.copy_from_slice(&again);
                Ok(decoded)
            }
            _ => first_try,
        }
    }

    /// The way for pixels of several bits: a row of a tile at a time.
    fn convert_tiles(
        &self,
        input: &mut ByteReader,
        canvas: &mut Canvas,
        account: &mut Account,
    ) -> Result<()> {
        // A page is passed over only if it is sound, which Deflate's checksums can tell.
        let reads_on = self.options.passes_over && self.compression == Compression::Deflate;
        let mut refusal = None;
        let mut row = zeroed(self.grid.row_bytes * self.grid.planes as u64)?;
        for index in 0..self.grid.tiles_in_plane() as usize {
            let Region { x, y: top, width, height } = self.grid.region(index);
            let mut put_row = |y, row: &[u8]| {
                let span = Span { x, y: top + y, step: 1, count: width };
                canvas.put_or_defer(span, row, reads_on, &mut refusal)
            };
            if self.grid.places[index].is_some() {
                self.convert_tile(input, index, &mut row, put_row, account)?;
            } else if self.fill_absent(index, &mut row, account) {
                (0..height).try_for_each(|y| put_row(y, &row))?;
            }
        }
        refusal.map_or(Ok(()), Err)
    }

    fn convert_tile(
        &self,
        input: &mut ByteReader,
        index: usize,
        row: &mut [u8],
        mut put_row: impl FnMut(u32, &[u8]) -> Result<()>,
        account: &mut Account,
    ) -> Result<()> {
        let Grid { planes, row_bytes, ref places, .. } = self.grid;
        let places: Vec<Place> =
            places[index..].iter().step_by(places.len() / planes).flatten().copied().collect();
        let height = self.grid.region(index).height;
        let mut stored = self.open(input, &places, height)?;
        let expanders = stored.iter_mut().zip(&places);
        let expanders =
            expanders.map(|(data, p)| Expander::new(self.compression, data, p.is_delimited));
        let mut expanders = expanders.collect::<Result<Vec<_>>>()?;
        let mut plane_row = zeroed(if planes > 1 { row_bytes } else { 0 })?;
        let (sample_bytes, mut rows_found) = (self.layout.depth / 8, 0);
        'rows: while rows_found < height {
            for (plane, expander) in expanders.iter_mut().enumerate() {
                let target = if planes > 1 { &mut plane_row[..] } else { &mut *row };
                if expander.fill(target)? < target.len() {
                    break 'rows;
                }
                self.predictor.undo(target, &self.layout, planes)?;
                if planes > 1 {
                    let samples = row.chunks_mut(sample_bytes).skip(plane).step_by(planes);
                    samples
                        .zip(plane_row.chunks(sample_bytes))
                        .for_each(|(t, s)| t.copy_from_slice(s));
                }
            }
            put_row(rows_found, row)?;
            rows_found += 1;
        }
        let finished = expanders.into_iter().map(|expander| expander.finish(rows_found, row_bytes));
        let coverages = finished.collect::<Result<Vec<_>>>()?;
        for ((mut coverage, place), data) in coverages.into_iter().zip(places).zip(&mut stored) {
            coverage.length = place.length.saturating_sub(data.limit());
            self.enter(index, self.decoded(coverage, place, data.fill_buf()?), account)?;
        }
        Ok(())
    }

    /// The data of each plane of a tile. A deep page in one huge strip stays in the file.
    fn open<'a>(
        &self,
        input: &'a mut ByteReader,
        places: &[Place],
        rows: u32,
    ) -> Result<Vec<Take<Box<dyn BufRead + 'a>>>> {
        let limited = |data: Box<dyn BufRead + 'a>, length| data.take(length);
        let in_memory = |bytes: Vec<u8>| {
            let length = bytes.len() as u64;
            limited(Box::new(Cursor::new(bytes)), length)
        };
        match *places {
            [place] if self.compression == Compression::Jpeg => {
                let (data, Grid { tile_width, tile_height, .. }) =
                    (self.stored(input, place)?, &self.grid);
                let (tables, channels) = (&self.jpeg_tables, self.layout.channels);
                let mut pixels =
                    jpeg::decode_tile(tables, &data, *tile_width, rows..=*tile_height, channels)?;
                pixels.truncate(self.grid.row_bytes as usize * rows as usize);
                Ok(vec![in_memory(pixels)])
            }
            [place] if !self.is_reversed => {
                input.go_to(place.start)?;
                Ok(vec![limited(Box::new(input), place.length)])
            }
            _ => places.iter().map(|&place| Ok(in_memory(self.stored(input, place)?))).collect(),
        }
    }

    fn stored(&self, input: &mut ByteReader, place: Place) -> Result<Vec<u8>> {
        input.go_to(place.start)?;
        let mut data = input.vec(place.length)?;
        self.restore_bit_order(&mut data);
        Ok(data)
    }

    fn restore_bit_order(&self, data: &mut [u8]) {
        if self.is_reversed {
            data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }

    /// `rest` is what the data's end left unread.
    fn decoded(&self, coverage: Coverage, place: Place, rest: &[u8]) -> Decoded {
        let has_stray_bytes =
            place.is_delimited && rest.len() >= LEAST_STRAY_BYTES && rest.iter().any(|&b| b != 0);
        Decoded { coverage, compression: self.compression, place, has_stray_bytes }
    }

    /// Enters a decoded tile in the account, unless it shows that the page cannot be read.
    fn enter(&self, index: usize, decoded: Decoded, account: &mut Account) -> Result<()> {
        let Decoded { coverage, place, .. } = &decoded;
        let region = self.grid.region(index);
        let reaches_file_end = place.start + place.length == account.file_length;
        let is_unfinished = coverage.rows_found < region.height && !coverage.has_end_code;
        if is_unfinished && reaches_file_end && !place.is_delimited {
            return Err(cut_short());
        }
        let is_fax = matches!(self.compression, Compression::Fax(_));
        if is_fax && self.allows_uncompressed_mode && !coverage.is_whole(region.height) {
            return Err(unsupported("the fax codes' uncompressed mode"));
        }
        let padding = u64::from(self.grid.tile_height - region.height);
        let surplus_rows = coverage.surplus_rows.saturating_sub(padding);
        account.budget.spend(surplus_rows.saturating_mul(self.grid.row_bytes))?;
        account.flaws.add(region, self.grid.padding(index), coverage);
        account.has_stray_bytes |= decoded.has_stray_bytes;
        let length = if place.is_delimited { place.length } else { coverage.length };
        account.end = account.end.max(place.start + length);
        let height = region.height + coverage.surplus_rows.min(padding) as u32;
        let held = Region { width: self.grid.tile_width, height, ..region };
        account.streams.extend(self.stream(
            held,
            decoded.compression,
            place.start..place.start + length,
        ));
        Ok(())
    }

    fn stream(&self, region: Region, found: Compression, extent: Range<u64>) -> Option<Stream> {
        if self.grid.planes > 1 || self.predictor != Predictor::None {
            return None;
        }
        let bits_per_pixel = (self.layout.depth * self.layout.channels) as u32;
        let rows = stream::Coding::top_down_rows(bits_per_pixel, self.grid.row_bytes);
        let (wrapper, coding) = match found {
            Compression::None => (None, rows),
            Compression::Fax(coding) => (None, stream::Coding::Fax(coding)),
            Compression::Lzw => (Some(Wrapper::Lzw), rows),
            Compression::Deflate => (Some(Wrapper::Zlib), rows),
            Compression::PackBits => (Some(Wrapper::PackBits), rows),
            Compression::Jpeg => return None,
        };
        let (is_reversed, wrappers) = (self.is_reversed, wrapper.into_iter().collect());
        Some(Stream { is_reversed, wrappers, ..Stream::bare(extent, coding, region) })
    }
}
