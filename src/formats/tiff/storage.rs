//! How a TIFF page's pixels are stored.

use super::compression::{Compression, allows_uncompressed_mode};
use super::geo::Geo;
use super::grid::{TileData, TileGrid};
use super::predictor::Predictor;
use crate::base::limits::MAX_METADATA_BYTES;
use crate::formats::byte_reader::ByteReader;
use crate::formats::ifd::directory::{Directory, TiffFile, unsupported};
use crate::formats::ifd::tags;
use crate::formats::options::ReadOptions;
use crate::formats::samples::SampleLayout;
use crate::formats::stream::{self, Stream, Wrapper};
use crate::{Region, Result};
use std::ops::Range;

pub(super) struct PixelStorage {
    pub grid: TileGrid,
    pub layout: SampleLayout,
    pub compression: Compression,
    pub predictor: Predictor,
    /// The first bit of each stored byte is its lowest.
    pub is_reversed: bool,
    pub allows_uncompressed_mode: bool,
    pub jpeg_tables: Vec<u8>,
    /// What a tile that the file leaves out is filled with, unless it is simply missing.
    pub sparse_fill: Option<Vec<u8>>,
}

impl PixelStorage {
    pub fn read(
        file: &mut TiffFile,
        directory: &Directory,
        layout: SampleLayout,
        compression: Compression,
        geo: Option<&Geo>,
        options: ReadOptions,
    ) -> Result<Self> {
        let grid = TileGrid::read(file, directory, &layout, compression, options)?;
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
        })
    }

    /// A tile's data, with its bits in the usual order.
    pub fn stored(&self, input: &mut ByteReader, place: TileData) -> Result<Vec<u8>> {
        input.go_to(place.start)?;
        let mut data = input.vec(place.length)?;
        self.restore_bit_order(&mut data);
        Ok(data)
    }

    pub fn restore_bit_order(&self, data: &mut [u8]) {
        if self.is_reversed {
            data.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
    }

    pub fn stream(&self, region: Region, found: Compression, extent: Range<u64>) -> Option<Stream> {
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
        let wrappers = wrapper.into_iter().collect();
        Some(Stream {
            is_reversed: self.is_reversed,
            wrappers,
            ..Stream::bare(extent, coding, region)
        })
    }
}
