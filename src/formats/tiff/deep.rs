//! Decoding strips or tiles of several bits a pixel, a row at a time.

use super::account::{DecodedTile, TileAccount};
use super::compression::Compression;
use super::expander::Expander;
use super::grid::{TileData, TileGrid};
use super::storage::PixelStorage;
use crate::base::memory::zeroed;
use crate::formats::byte_reader::ByteReader;
use crate::formats::canvas::{Canvas, Span};
use crate::formats::jpeg;
use crate::formats::options::ReadOptions;
use crate::{Region, Result};
use std::io::{BufRead, Cursor, Read, Take};

pub(super) fn read_tiles(
    input: &mut ByteReader,
    canvas: &mut Canvas,
    account: &mut TileAccount,
    options: ReadOptions,
) -> Result<()> {
    let PixelStorage { grid, compression, .. } = account.storage;
    // A page is passed over only if it is sound, which Deflate's checksums can tell.
    let reads_on = options.passes_over && *compression == Compression::Deflate;
    let mut refusal = None;
    let mut row = zeroed(grid.row_bytes * grid.planes as u64)?;
    for index in 0..grid.tiles_in_plane() as usize {
        let Region { x, y: top, width, height } = grid.region(index);
        let mut put_row = |y, row: &[u8]| {
            let span = Span { x, y: top + y, step: 1, count: width };
            canvas.put_or_defer(span, row, reads_on, &mut refusal)
        };
        if grid.places[index].is_some() {
            read_tile(input, index, &mut row, put_row, account)?;
        } else if account.enter_absent(index, &mut row) {
            (0..height).try_for_each(|y| put_row(y, &row))?;
        }
    }
    refusal.map_or(Ok(()), Err)
}

fn read_tile(
    input: &mut ByteReader,
    index: usize,
    row: &mut [u8],
    mut put_row: impl FnMut(u32, &[u8]) -> Result<()>,
    account: &mut TileAccount,
) -> Result<()> {
    let PixelStorage { ref grid, ref layout, compression, predictor, .. } = *account.storage;
    let planes = grid.planes;
    let height = grid.region(index).height;
    let places = grid.places[index..].iter().step_by(grid.places.len() / planes);
    let places: Vec<TileData> = places.flatten().copied().collect();
    let mut stored = open(account.storage, input, &places, height)?;
    let mut expanders = Vec::new();
    for (data, place) in stored.iter_mut().zip(&places) {
        expanders.push(Expander::new(compression, data, place.is_delimited)?);
    }
    let mut plane_row = zeroed(if planes > 1 { grid.row_bytes } else { 0 })?;
    let size = layout.depth / 8;
    let mut rows_found = 0;
    'rows: while rows_found < height {
        for (plane, expander) in expanders.iter_mut().enumerate() {
            let target = if planes > 1 { &mut plane_row[..] } else { &mut *row };
            if expander.fill(target)? < target.len() {
                break 'rows;
            }
            predictor.undo(target, layout, planes)?;
            if planes > 1 {
                let samples = row.chunks_mut(size).skip(plane).step_by(planes);
                samples.zip(plane_row.chunks(size)).for_each(|(to, from)| to.copy_from_slice(from));
            }
        }
        put_row(rows_found, row)?;
        rows_found += 1;
    }
    let finished = expanders.into_iter().map(|one| one.finish(rows_found, grid.row_bytes));
    let coverages = finished.collect::<Result<Vec<_>>>()?;
    for ((coverage, place), data) in coverages.into_iter().zip(places).zip(&mut stored) {
        account.enter(index, DecodedTile::new(compression, place, coverage, data.fill_buf()?))?;
    }
    Ok(())
}

/// The data of each plane of a tile. A page in one huge strip stays in the file.
fn open<'a>(
    storage: &PixelStorage,
    input: &'a mut ByteReader,
    places: &[TileData],
    rows: u32,
) -> Result<Vec<Take<Box<dyn BufRead + 'a>>>> {
    let limited = |length, data: Box<dyn BufRead + 'a>| data.take(length);
    let in_memory = |bytes: Vec<u8>| limited(bytes.len() as u64, Box::new(Cursor::new(bytes)));
    match *places {
        [place] if storage.compression == Compression::Jpeg => {
            let TileGrid { tile_width, tile_height, row_bytes, .. } = storage.grid;
            let tables = &storage.jpeg_tables;
            let channels = storage.layout.channels;
            let data = storage.stored(input, place)?;
            let mut pixels =
                jpeg::decode_tile(tables, &data, tile_width, rows..=tile_height, channels)?;
            pixels.truncate(row_bytes as usize * rows as usize);
            Ok(vec![in_memory(pixels)])
        }
        [place] if !storage.is_reversed => {
            input.go_to(place.start)?;
            Ok(vec![limited(place.length, Box::new(input))])
        }
        _ => places.iter().map(|&place| Ok(in_memory(storage.stored(input, place)?))).collect(),
    }
}
