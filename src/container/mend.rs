//! Gives fuzzed files valid checksums, so that the fuzzer gets past them.

use super::fields::{Fields, put_number};
use super::page_record::PageRecord;
use super::record::{self, Chain};
use crate::Limits;

pub(crate) fn with_checksums(mut input: &[u8], limits: Limits) -> Vec<u8> {
    let mut output = Vec::new();
    let mut chain = Chain::new();
    while let [first, rest @ ..] = input {
        let mut fields = Fields(input.strip_prefix(&record::MARKER).unwrap_or_default());
        let (Ok(kind), Ok(contents), Ok(_)) = (fields.byte(), fields.string(), fields.word())
        else {
            output.push(*first);
            input = rest;
            continue;
        };
        let mut contents = contents.to_vec();
        input = fields.0;
        if kind == record::PAGE {
            mend_tiles(&mut contents, input, limits);
        }
        if kind == record::END
            && let Some(word) = contents.last_chunk_mut()
        {
            *word = chain.value().to_le_bytes();
        }
        output.extend(record::frame(kind, &contents));
        chain.add(&output);
        if kind == record::END {
            chain = Chain::new();
        }
    }
    output
}

/// Tile entries end the record, so they are found from its end.
fn mend_tiles(contents: &mut [u8], data: &[u8], limits: Limits) -> Option<()> {
    let record = PageRecord::read(contents, limits).ok()?;
    let mut data = data.get(..record.data_length() as usize)?;
    let mut end = contents.len();
    let layers = record.layers.iter().map(|(_, entry)| (entry, 4));
    for (tile, checksums) in record.tiles.iter().map(|entry| (entry, 8)).chain(layers).rev() {
        if !tile.form.is_solid() {
            let own = data.split_off(data.len() - tile.length as usize..)?;
            contents[end - checksums..][..4].copy_from_slice(&crc32fast::hash(own).to_le_bytes());
            let mut length = Vec::new();
            put_number(&mut length, tile.length);
            end -= checksums + length.len();
        }
        // Only a tile has a form.
        end -= usize::from(checksums == 8);
    }
    Some(())
}
