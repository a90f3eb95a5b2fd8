//! Decoding strips or tiles of one bit a pixel, straight into the page's rows where they can be.

use super::account::{BYTES_FOR_EACH_TILE, DecodedTile, TileAccount};
use super::budget::WORST_GROWTH;
use super::compression::Compression;
use super::expander::Expander;
use super::grid::TileData;
use super::storage::PixelStorage;
use crate::base::memory::zeroed;
use crate::base::parallel;
use crate::formats::byte_reader::ByteReader;
use crate::formats::canvas::{Canvas, Span};
use crate::formats::coverage::Coverage;
use crate::formats::fax;
use crate::{Region, Result};
use std::io::Read;

/// Bytes of strips that are read before they are decoded together.
pub(super) const BATCH_BYTES: u64 = 1 << 22;

pub(super) fn read_strips(
    input: &mut ByteReader,
    rows: &mut [u8],
    account: &mut TileAccount,
) -> Result<()> {
    let PixelStorage { grid, compression, .. } = account.storage;
    let strip_bytes = grid.row_bytes as usize * grid.tile_height as usize;
    let is_exact = |(index, place): (usize, &Option<TileData>)| {
        place.is_some_and(|place| place.length == grid.expanded_bytes(index))
    };
    if *compression == Compression::None && grid.places.iter().enumerate().all(is_exact) {
        copy_strips(input, rows, strip_bytes, account)
    } else {
        decode_strips(input, rows, strip_bytes, account)
    }
}

/// Strips that follow one another in the file take a single read.
fn copy_strips(
    input: &mut ByteReader,
    rows: &mut [u8],
    strip_bytes: usize,
    account: &mut TileAccount,
) -> Result<()> {
    let storage = account.storage;
    let places: Vec<TileData> = storage.grid.places.iter().flatten().copied().collect();
    let mut done = 0;
    for run in places.chunk_by(|a, b| a.start + a.length == b.start) {
        let end = rows.len().min(done + run.len() * strip_bytes);
        input.go_to(run[0].start)?;
        input.read_exact(&mut rows[done..end])?;
        done = end;
    }
    storage.restore_bit_order(rows);
    places.into_iter().enumerate().try_for_each(|(index, place)| {
        let rows_found = storage.grid.region(index).height;
        let coverage = Coverage { rows_found, length: place.length, ..Coverage::default() };
        account.enter(index, DecodedTile::new(Compression::None, place, coverage, &[]))
    })
}

fn decode_strips(
    input: &mut ByteReader,
    rows: &mut [u8],
    strip_bytes: usize,
    account: &mut TileAccount,
) -> Result<()> {
    let storage = account.storage;
    let mut batch = Vec::new();
    let mut held = 0;
    for (index, rows) in rows.chunks_mut(strip_bytes).enumerate() {
        match storage.grid.places[index] {
            Some(place) => {
                batch.push((index, place, storage.stored(input, place)?, rows));
                held += place.length + BYTES_FOR_EACH_TILE;
            }
            None => _ = account.enter_absent(index, rows),
        }
        if held >= BATCH_BYTES || index + 1 == storage.grid.places.len() {
            let tried = parallel::map(batch, |(index, place, data, rows)| {
                (index, place, expand(storage, place, &data, rows), rows)
            });
            for (index, place, first_try, rows) in tried {
                account.enter(index, settle(storage, input, place, first_try, rows)?)?;
            }
            batch = Vec::new();
            held = 0;
        }
    }
    Ok(())
}

pub(super) fn read_tiles(
    input: &mut ByteReader,
    canvas: &mut Canvas,
    account: &mut TileAccount,
) -> Result<()> {
    let storage @ PixelStorage { grid, .. } = account.storage;
    for (index, &place) in grid.places.iter().enumerate() {
        let mut rows = zeroed(grid.expanded_bytes(index))?;
        if let Some(place) = place {
            let first_try = expand(storage, place, &storage.stored(input, place)?, &mut rows);
            account.enter(index, settle(storage, input, place, first_try, &mut rows)?)?;
        } else {
            account.enter_absent(index, &mut rows);
        }
        let Region { x, y: top, width, height } = grid.region(index);
        for (y, row) in (top..top + height).zip(rows.chunks_exact(grid.row_bytes as usize)) {
            canvas.put(Span { x, y, step: 1, count: width }, row)?;
        }
    }
    Ok(())
}

/// Decodes into zeroed rows.
fn expand(
    storage: &PixelStorage,
    place: TileData,
    data: &[u8],
    rows: &mut [u8],
) -> Result<DecodedTile> {
    let PixelStorage { ref grid, compression, .. } = *storage;
    if let Compression::Fax(coding) = compression {
        let shape = fax::Shape { width: grid.tile_width, is_delimited: place.is_delimited };
        let found = fax::recover(data, coding, shape, rows);
        let rest = &data[found.coverage.length as usize..];
        return Ok(DecodedTile::new(Compression::Fax(found.coding), place, found.coverage, rest));
    }
    let mut rest = data;
    let mut expander = Expander::new(compression, &mut rest, place.is_delimited)?;
    let rows_found = expander.fill(rows)? as u64 / grid.row_bytes;
    let coverage = expander.finish(rows_found as u32, grid.row_bytes)?;
    Ok(DecodedTile::new(compression, place, coverage, rest))
}

/// Where data ran out because its byte count is too small, reads on as far as there is room.
fn settle(
    storage: &PixelStorage,
    input: &mut ByteReader,
    place: TileData,
    first_try: Result<DecodedTile>,
    rows: &mut [u8],
) -> Result<DecodedTile> {
    let height = (rows.len() as u64 / storage.grid.row_bytes) as u32;
    let sure_rows = match &first_try {
        _ if place.room == place.length => return first_try,
        Ok(DecodedTile { coverage, .. })
            if coverage.rows_found == height || coverage.has_end_code =>
        {
            return first_try;
        }
        Ok(decoded) => decoded.coverage.rows_found,
        Err(_) => 0,
    };
    // The room may be all the rest of the file.
    let length = place.room.min(place.length + WORST_GROWTH * rows.len() as u64);
    let wider = TileData { length, is_delimited: false, ..place };
    let mut again = zeroed(rows.len() as u64)?;
    match expand(storage, wider, &storage.stored(input, wider)?, &mut again) {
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
