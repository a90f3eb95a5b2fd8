//! A source's records and tiles as they are stored: checked, hashed or copied, but never decoded.

use super::fields::{Fields, malformed, put_number};
use super::lookahead::Lookahead;
use super::page_record::PageRecord;
use super::record;
use crate::{Error, Limits, Result, Writer};
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use twox_hash::XxHash3_128;

/// A page record's index follows its model and its method.
const BYTES_BEFORE_INDEX: usize = 2;

enum Stored<'a> {
    /// The index is left out, since it alone changes when a page moves.
    Page {
        before_index: &'a [u8],
        after_index: &'a [u8],
        data: &'a [u8],
    },
    Other {
        kind: u8,
        contents: &'a [u8],
    },
}

/// A hash of the source in these bytes, which is the same wherever in a file the source stands.
pub(crate) fn digest(input: impl Read + Seek, bytes: Range<u64>, limits: Limits) -> Result<u128> {
    let mut hasher = XxHash3_128::new();
    each_record(input, bytes, limits, |stored| {
        let parts = match stored {
            Stored::Page { before_index, after_index, data } => [before_index, after_index, data],
            Stored::Other { kind, contents } => [&[kind], contents, &[]],
        };
        for part in parts {
            hasher.write(&(part.len() as u64).to_le_bytes());
            hasher.write(part);
        }
        Ok(())
    })?;
    Ok(hasher.finish_128())
}

/// Adds the source in these bytes to another file. If its first page continues a group, the
/// earlier pages of that group must be the last that the writer was given.
pub(crate) fn copy(
    input: impl Read + Seek,
    bytes: Range<u64>,
    limits: Limits,
    writer: &mut Writer<impl Write>,
) -> Result<()> {
    let mut has_open_origin = false;
    each_record(input, bytes, limits, |stored| match stored {
        Stored::Page { before_index, after_index, data } => {
            let contents = |index| {
                let mut contents = before_index.to_vec();
                put_number(&mut contents, index);
                contents.extend(after_index);
                contents
            };
            writer.write_coded_page(contents, data)
        }
        Stored::Other { kind, contents } => {
            has_open_origin |= kind == record::ORIGIN;
            writer.is_origin_over = false;
            writer.write_record(kind, contents)
        }
    })?;
    writer.is_origin_over |= has_open_origin;
    Ok(())
}

/// Shows `visit` only what has passed its checksums.
fn each_record(
    mut input: impl Read + Seek,
    bytes: Range<u64>,
    limits: Limits,
    mut visit: impl FnMut(Stored<'_>) -> Result<()>,
) -> Result<()> {
    let length = bytes.end - bytes.start;
    input.seek(SeekFrom::Start(bytes.start))?;
    let mut input = Lookahead::new(input.take(length));
    while input.position() < length {
        let position = bytes.start + input.position();
        let frame = record::peek(&mut input)?.or_damage_at(position)?;
        let mut taken = frame.bytes.len();
        if frame.kind == record::PAGE {
            let page = PageRecord::read(frame.contents, limits)?;
            let contents = frame.contents.to_vec();
            let (before_index, rest) = contents.split_at(BYTES_BEFORE_INDEX);
            let mut after_index = Fields(rest);
            after_index.number()?;
            let data_start = taken;
            taken += usize::try_from(page.data_length()).map_err(|_| malformed())?;
            let data = &input.peek(taken)?[data_start..];
            check_data(&page, data)?;
            visit(Stored::Page { before_index, after_index: after_index.0, data })?;
        } else {
            visit(Stored::Other { kind: frame.kind, contents: frame.contents })?;
        }
        input.skip(taken as u64)?;
    }
    Ok(())
}

fn check_data(page: &PageRecord, mut data: &[u8]) -> Result<()> {
    let mut entries = page.tiles.iter().chain(page.layers.iter().map(|(_, entry)| entry));
    let is_sound = entries.all(|entry| {
        let own = data.split_off(..entry.length as usize);
        own.is_some_and(|own| crc32fast::hash(own) == entry.data_crc)
    });
    match is_sound {
        true => Ok(()),
        false => Err(Error::invalid(format!("page {} is damaged", page.index + 1))),
    }
}
