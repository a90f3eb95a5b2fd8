//! A TIFF page's strips or tiles, decoded onto a canvas.

use super::colors::unsupported;
use super::compression::{Compression, Expander};
use super::directory::{Directory, TiffFile};
use super::grid::Grid;
use super::tags;
use crate::Result;
use crate::base::limits::MAX_METADATA_BYTES;
use crate::base::memory::zeroed;
use crate::formats::byte_reader::{ByteReader, integer};
use crate::formats::canvas::{Canvas, Span};
use crate::formats::samples::SampleLayout;
use crate::formats::{ReadOptions, fax, jpeg};
use rayon::prelude::*;
use std::io::{Cursor, Read};

/// Bytes of strips that are read before they are decoded together.
const BATCH_BYTES: usize = 1 << 22;

#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

pub(super) struct Pixels {
    grid: Grid,
    layout: SampleLayout,
    compression: Compression,
    predictor: Predictor,
    /// The first bit of each stored byte is its lowest.
    is_reversed: bool,
    jpeg_tables: Vec<u8>,
}

impl Pixels {
    pub fn locate(
        file: &mut TiffFile,
        directory: &Directory,
        layout: SampleLayout,
        compression: Compression,
        options: ReadOptions,
    ) -> Result<Self> {
        let grid = Grid::read(file, directory, &layout, compression, options)?;
        let (depth, is_bytewise) = (layout.depth, layout.depth.is_multiple_of(8));
        let is_possible = match compression {
            Compression::Fax(_) => layout.bit_colors().is_some(),
            Compression::Jpeg => depth == 8 && grid.planes == 1,
            _ => is_bytewise || grid.planes == 1,
        };
        if !is_possible {
            return Err(unsupported(format!("{depth}-bit samples stored in this way")));
        }
        let predictor = match file.number(directory, tags::PREDICTOR)? {
            _ if !matches!(compression, Compression::Lzw | Compression::Deflate) => Predictor::None,
            None | Some(0 | 1) => Predictor::None,
            Some(2) if is_bytewise => Predictor::Horizontal,
            Some(3) if layout.maximum.is_none() => Predictor::FloatingPoint,
            Some(other) => return Err(unsupported(format!("predictor {other} at {depth} bits"))),
        };
        let is_jpeg = compression == Compression::Jpeg;
        let is_reversed = file.number(directory, tags::FILL_ORDER)? == Some(2) && !is_jpeg;
        let jpeg_tables = match directory.get(tags::JPEG_TABLES).filter(|_| is_jpeg) {
            Some(entry) => file.value(entry, MAX_METADATA_BYTES as u64)?.bytes,
            None => Vec::new(),
        };
        Ok(Self { grid, layout, compression, predictor, is_reversed, jpeg_tables })
    }

    pub fn read(&self, input: &mut ByteReader, options: ReadOptions) -> Result<Canvas> {
        let grid = &self.grid;
        let mut canvas = Canvas::new(grid.width, grid.height, self.layout.clone(), options)?;
        match canvas.packed_rows().filter(|_| !grid.is_tiled) {
            Some(rows) if self.compression == Compression::None => self.copy_strips(input, rows)?,
            Some(rows) => self.decode_strips(input, rows)?,
            None => self.convert_tiles(input, &mut canvas)?,
        }
        Ok(canvas)
    }

    fn strip_bytes(&self) -> usize {
        self.grid.row_bytes as usize * self.grid.tile_height as usize
    }

    /// Strips that follow one another in the file take a single read.
    fn copy_strips(&self, input: &mut ByteReader, rows: &mut [u8]) -> Result<()> {
        let (strip_bytes, mut done) = (self.strip_bytes(), 0);
        for run in self.grid.ranges.chunk_by(|a, b| a.start + strip_bytes as u64 == b.start) {
            let end = rows.len().min(done + run.len() * strip_bytes);
            input.go_to(run[0].start)?;
            input.read_exact(&mut rows[done..end])?;
            done = end;
        }
        self.restore_bit_order(rows);
        Ok(())
    }

    fn decode_strips(&self, input: &mut ByteReader, rows: &mut [u8]) -> Result<()> {
        let (mut batch, mut held) = (Vec::new(), 0);
        for (index, rows) in rows.chunks_mut(self.strip_bytes()).enumerate() {
            let data = self.stored(input, index)?;
            held += data.len() + size_of::<(usize, Vec<u8>, &[u8])>();
            batch.push((index, data, rows));
            if held >= BATCH_BYTES || index + 1 == self.grid.ranges.len() {
                let decode = |(index, data, rows): (_, Vec<u8>, _)| self.expand(index, &data, rows);
                let first_error = batch.par_drain(..).map(decode).find_first(Result::is_err);
                first_error.transpose()?;
                held = 0;
            }
        }
        Ok(())
    }

    /// Decodes a strip or tile of one-bit pixels into zeroed rows.
    fn expand(&self, index: usize, data: &[u8], rows: &mut [u8]) -> Result<()> {
        let region = self.grid.region(index);
        let spare_rows = self.grid.tile_height - region.height;
        if let Compression::Fax(coding) = self.compression {
            let Grid { tile_width: width, is_delimited, .. } = self.grid;
            let shape = fax::Shape { width, top: region.y, spare_rows, is_delimited };
            return fax::decode(data, coding, shape, rows);
        }
        let mut stream = self.compression.stream(data)?;
        stream.fill(rows)?;
        stream.finish(u64::from(spare_rows) * self.grid.row_bytes)
    }

    /// The general way, a row of a tile at a time.
    fn convert_tiles(&self, input: &mut ByteReader, canvas: &mut Canvas) -> Result<()> {
        let Grid { planes, row_bytes, tile_height, .. } = self.grid;
        let mut row = zeroed(row_bytes)?;
        let mut merged = zeroed(if planes > 1 { row_bytes * planes as u64 } else { 0 })?;
        let sample_bytes = self.layout.depth / 8;
        for index in 0..self.grid.tiles_in_plane() as usize {
            let region = self.grid.region(index);
            let mut streams = self.open(input, index)?;
            for y in region.y..region.y + region.height {
                for (plane, stream) in streams.iter_mut().enumerate() {
                    stream.fill(&mut row)?;
                    self.undo_prediction(&mut row)?;
                    if planes > 1 {
                        let targets = merged.chunks_mut(sample_bytes).skip(plane).step_by(planes);
                        targets
                            .zip(row.chunks(sample_bytes))
                            .for_each(|(t, s)| t.copy_from_slice(s));
                    }
                }
                let span = Span { x: region.x, y, step: 1, count: region.width };
                canvas.put(span, if planes > 1 { &merged } else { &row })?;
            }
            let padding = u64::from(tile_height - region.height) * row_bytes;
            streams.into_iter().try_for_each(|stream| stream.finish(padding))?;
        }
        Ok(())
    }

    /// A stream for each plane of a tile. A deep page in one huge strip stays in the file.
    fn open<'a>(&self, input: &'a mut ByteReader, index: usize) -> Result<Vec<Expander<'a>>> {
        let Grid { planes, row_bytes, tile_width, tile_height, ref ranges, .. } = self.grid;
        let rows = self.grid.region(index).height;
        let decoded = match self.compression {
            Compression::Fax(_) => {
                let mut tile = zeroed(row_bytes * u64::from(rows))?;
                self.expand(index, &self.stored(input, index)?, &mut tile)?;
                tile
            }
            Compression::Jpeg => {
                let data = self.stored(input, index)?;
                let channels = self.layout.channels;
                jpeg::decode_tile(
                    &self.jpeg_tables,
                    &data,
                    tile_width,
                    rows..=tile_height,
                    channels,
                )?
            }
            _ if planes == 1 && !self.is_reversed => {
                input.go_to(ranges[index].start)?;
                let data = input.take(ranges[index].end - ranges[index].start);
                return Ok(vec![self.compression.stream(data)?]);
            }
            _ => {
                let indices = (index..ranges.len()).step_by(ranges.len() / planes);
                let open = |index| self.compression.stream(Cursor::new(self.stored(input, index)?));
                return indices.map(open).collect();
            }
        };
        Ok(vec![self.compression.stream(Cursor::new(decoded))?])
    }

    fn stored(&self, input: &mut ByteReader, index: usize) -> Result<Vec<u8>> {
        let range = &self.grid.ranges[index];
        input.go_to(range.start)?;
        let mut data = input.vec(range.end - range.start)?;
        self.restore_bit_order(&mut data);
        Ok(data)
    }

    fn restore_bit_order(&self, data: &mut [u8]) {
        if self.is_reversed {
            data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }

    fn undo_prediction(&self, row: &mut [u8]) -> Result<()> {
        let (size, big_endian) = (self.layout.depth / 8, self.layout.big_endian);
        let channels = self.layout.channels / self.grid.planes;
        // Which of a sample's bytes is the nth most significant.
        let place = |rank: usize| if big_endian { rank } else { size - 1 - rank };
        if self.predictor == Predictor::Horizontal && size > 1 {
            for at in (channels * size..row.len()).step_by(size) {
                let sample = |at: usize| integer(&row[at..at + size], big_endian);
                let sum = sample(at).wrapping_add(sample(at - channels * size)).to_be_bytes();
                (0..size).for_each(|rank| row[at + place(rank)] = sum[8 - size + rank]);
            }
        } else if self.predictor != Predictor::None {
            (channels..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - channels]));
        }
        if self.predictor == Predictor::FloatingPoint {
            // The row has every sample's highest byte first, then every sample's next.
            let mut by_rank = zeroed(row.len() as u64)?;
            by_rank.copy_from_slice(row);
            for (rank, bytes) in by_rank.chunks(row.len() / size).enumerate() {
                row.chunks_mut(size).zip(bytes).for_each(|(sample, &b)| sample[place(rank)] = b);
            }
        }
        Ok(())
    }
}
