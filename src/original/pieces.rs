//! Finds the pieces of a source that its pages give back: streams, and the values of fields.

use super::bounds::{Allowance, most_bytes, weight};
use super::deduce::deduce;
use super::shared_input::SharedInput;
use super::step::Step;
use crate::base::parallel;
use crate::formats::SourcePage;
use crate::formats::stream::{Coding, Stream};
use crate::{Region, Result};
use crc32fast::Hasher;
use std::ops::Range;

/// Uncompressed rows are taken so many bytes at a time, which stay in the cache.
const BAND_BYTES: u64 = 1 << 18;
/// Enough work to hand to a thread.
const WEIGHT_A_TASK: u64 = 1 << 20;
/// The shortest values that are sought on a first page, and on later ones, whose values mostly
/// repeat and so cost next to nothing to carry.
const SHORTEST_VALUES: [usize; 2] = [16, 256];
const MOST_VALUES: usize = 64;
/// About what lies between a TIFF page's strips and its values, besides the other values.
const DIRECTORY_BYTES: u64 = 1 << 11;
const DIRECTORY_BYTES_A_STREAM: u64 = 16;

/// Bytes of the source, with their checksum, which shows if the source changes meanwhile.
pub(super) struct Extent {
    pub range: Range<u64>,
    pub checksum: Hasher,
}

impl Extent {
    fn new(start: u64, bytes: &[u8]) -> Self {
        let mut checksum = Hasher::new();
        checksum.update(bytes);
        Self { range: start..start + bytes.len() as u64, checksum }
    }
}

/// A step that has been seen to give the bytes in some extents, which ascend.
pub(super) struct Piece {
    pub step: Step,
    pub extents: Vec<Extent>,
}

/// What was found for one page.
#[derive(Default)]
pub(super) struct Findings {
    pub pieces: Vec<Piece>,
    /// The bytes of all its streams, and how many of them need not be carried.
    pub image_bytes: u64,
    pub recoded_bytes: u64,
}

/// Values are sought only if the page's `index` is given.
pub(super) fn find(page: &SourcePage, input: &SharedInput, index: Option<u32>) -> Result<Findings> {
    let mut findings = find_streams(page, input)?;
    if let Some(index) = index {
        findings.pieces.extend(find_values(page, input, SHORTEST_VALUES[usize::from(index > 0)])?);
    }
    let mut allowance = Allowance::of(&page.page.bitmap);
    findings.pieces.retain(|Piece { step, extents }| match step {
        Step::Streams { first, .. } => allowance.spend(first.weight()).is_ok(),
        _ => allowance.spend(weight(0, 0, length(extents) as usize)).is_ok(),
    });
    for Piece { step, extents } in &findings.pieces {
        if let Step::Streams { first, .. } = step {
            let carried = first.filters.iter().map(|filter| filter.carried_bytes() as u64);
            findings.recoded_bytes += length(extents).saturating_sub(carried.sum());
        }
    }
    Ok(findings)
}

pub(super) fn length(extents: &[Extent]) -> u64 {
    extents.iter().map(|extent| extent.range.end - extent.range.start).sum()
}

fn find_streams(page: &SourcePage, input: &SharedInput) -> Result<Findings> {
    let is_inside = |stream: &&Stream| {
        let bounds = stream.extents.iter().flat_map(|extent| [extent.start, extent.end]);
        bounds.chain([input.length()]).is_sorted()
    };
    let streams: Vec<Stream> = page.streams.iter().filter(is_inside).flat_map(bands).collect();
    let heaviest =
        streams.iter().map(|stream| weight(stream.region.width, stream.region.height, 0));
    let task_streams = (WEIGHT_A_TASK / heaviest.max().unwrap_or(1)).max(1) as usize;
    let tasks = parallel::map(streams.chunks(task_streams).collect(), |streams| {
        let pieces = streams.iter().map(|stream| recode(stream, page, input));
        pieces.filter_map(Result::transpose).collect::<Result<Vec<_>>>()
    });
    let pieces = tasks.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    let image_bytes = match streams.iter().map(stream_length).sum() {
        // The reader does not know where the pixels are.
        0 => page.page.bitmap.as_bytes().len() as u64,
        bytes => bytes,
    };
    Ok(Findings { pieces, image_bytes, recoded_bytes: 0 })
}

fn stream_length(stream: &Stream) -> u64 {
    stream.extents.iter().map(|extent| extent.end - extent.start).sum()
}

/// Cuts uncompressed rows into bands, so that a huge page is never in memory twice.
fn bands(stream: &Stream) -> Vec<Stream> {
    let (Coding::Rows { row_bytes, is_bottom_up, has_png_filters: false, .. }, [whole], []) =
        (&stream.coding, &stream.extents[..], &stream.wrappers[..])
    else {
        return vec![stream.clone()];
    };
    let rows = BAND_BYTES.div_ceil((*row_bytes).max(1)) as u32;
    let region = stream.region;
    let offset = |row: u32| whole.start.saturating_add(row_bytes.saturating_mul(row.into()));
    let band = |done: u32| {
        let height = rows.min(region.height - done);
        let above = if *is_bottom_up { region.height - done - height } else { done };
        let extent = offset(done).min(whole.end)..offset(done + height).min(whole.end);
        let region = Region { y: region.y.saturating_add(above), height, ..region };
        Stream { extents: vec![extent], region, ..stream.clone() }
    };
    (0..region.height).step_by(rows as usize).map(band).collect()
}

fn recode(stream: &Stream, page: &SourcePage, input: &SharedInput) -> Result<Option<Piece>> {
    let bitmap = &page.page.bitmap;
    let Region { width, height, .. } = stream.region;
    let weight = weight(width, height, 0);
    if stream_length(stream) > most_bytes(weight) as u64
        || Allowance::of(bitmap).spend(weight).is_err()
    {
        return Ok(None);
    }
    let mut data = Vec::new();
    stream.extents.iter().try_for_each(|extent| input.append(extent.clone(), &mut data))?;
    let Some((first, length)) = deduce(stream, bitmap, &data) else { return Ok(None) };
    let mut rest = &data[..length];
    let extents = stream.extents.iter().filter_map(|extent| {
        let bytes = rest.split_off(..rest.len().min((extent.end - extent.start) as usize))?;
        (!bytes.is_empty()).then(|| Extent::new(extent.start, bytes))
    });
    let extents: Vec<Extent> = extents.collect();
    Ok((!extents.is_empty()).then_some(Piece { step: Step::Streams { count: 1, first }, extents }))
}

/// Looks for the page's metadata on either side of its streams, so that it is not stored twice.
fn find_values(page: &SourcePage, input: &SharedInput, shortest: usize) -> Result<Vec<Piece>> {
    let metadata = &page.page.attributes.metadata;
    let first_with_key = |key: &str| metadata.iter().position(|field| field.key == key);
    let long = metadata.iter().enumerate().filter(|(_, field)| field.value.len() >= shortest);
    let mut sought: Vec<_> = long.take(MOST_VALUES).collect();
    sought.retain(|(index, field)| first_with_key(&field.key) == Some(*index));
    let extents = || page.streams.iter().flat_map(|stream| &stream.extents);
    if sought.is_empty() {
        return Ok(Vec::new());
    }
    let (Some(start), Some(end)) =
        (extents().map(|e| e.start).min(), extents().map(|e| e.end).max())
    else {
        return Ok(Vec::new());
    };
    let reach = DIRECTORY_BYTES
        + DIRECTORY_BYTES_A_STREAM * page.streams.len() as u64
        + metadata.iter().map(|field| field.value.len() as u64).sum::<u64>();
    let mut pieces = Vec::new();
    for side in [end..end.saturating_add(reach), start.saturating_sub(reach)..start] {
        let mut bytes = Vec::new();
        input.append(side.start.min(input.length())..side.end.min(input.length()), &mut bytes)?;
        for (_, field) in &sought {
            pieces.extend(memchr::memmem::find(&bytes, &field.value).map(|at| Piece {
                step: Step::Field(field.key.clone().into_bytes()),
                extents: vec![Extent::new(side.start + at as u64, &field.value)],
            }));
        }
    }
    Ok(pieces)
}
