//! LZW as TIFF and PDF have it. Programs differ only in when they clear the table, so that is
//! recorded; `weezl` offers no such choice.

use crate::Result;
use crate::container::fields::Fields;
use crate::huffman::{BitReader, BitWriter};
use crate::original::lists::{put_list, read_list};
use std::collections::HashMap;
use weezl::BitOrder;

const CLEAR: u32 = 256;
const END: u32 = 257;
const FIRST_STRING: u32 = 258;
const LAST_STRING: u32 = 4095;

/// The number of codes before each clear code but the first.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Lzw(Vec<u32>);

/// The bits in a code that follows so many others since a clear code.
fn width(count: u32) -> u32 {
    FIRST_STRING.saturating_add(count).min(LAST_STRING).ilog2() + 1
}

impl Lzw {
    /// As much as can be decoded, up to `most` bytes.
    pub fn decode(mut data: &[u8], most: usize) -> Option<Vec<u8>> {
        let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
        let mut bytes = Vec::new();
        let mut part = [0; 1 << 13];
        while bytes.len() <= most {
            let step = decoder.decode_bytes(data, &mut part);
            data = &data[step.consumed_in..];
            bytes.extend(&part[..step.consumed_out]);
            if !matches!(step.status, Ok(weezl::LzwStatus::Ok)) {
                return Some(bytes);
            }
        }
        None
    }

    pub fn deduce(data: &[u8]) -> Self {
        let mut bits = BitReader::new(data);
        let mut counts = Vec::new();
        let mut count = 0;
        bits.skip(width(0) as usize);
        while bits.position() / 8 < data.len() {
            match bits.get(width(count)) {
                CLEAR => counts.push(std::mem::take(&mut count)),
                END => break,
                _ => count += 1,
            }
        }
        Self(counts)
    }

    pub fn run(&self, mut bytes: &[u8]) -> Vec<u8> {
        let mut bits = BitWriter::default();
        bits.put(CLEAR.into(), width(0));
        for &most in &self.0 {
            let count = put_strings(&mut bytes, most, &mut bits);
            bits.put(CLEAR.into(), width(count));
        }
        let count = put_strings(&mut bytes, u32::MAX, &mut bits);
        bits.put(END.into(), width(count));
        bits.finish()
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        put_list(output, &self.0);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        read_list(fields).map(Self)
    }
}

/// Takes up to `most` strings from `bytes`, starting with an empty table, and says how many.
fn put_strings(bytes: &mut &[u8], most: u32, bits: &mut BitWriter) -> u32 {
    let mut longer = HashMap::<u32, u32>::new();
    let mut count = 0;
    while count < most
        && let Some(&first) = bytes.split_off_first()
    {
        let mut code = u32::from(first);
        while let Some((&next, rest)) = bytes.split_first() {
            let key = code << 8 | u32::from(next);
            let Some(&known) = longer.get(&key) else {
                if count <= LAST_STRING - FIRST_STRING {
                    longer.insert(key, FIRST_STRING + count);
                }
                break;
            };
            code = known;
            *bytes = rest;
        }
        bits.put(code.into(), width(count));
        count += 1;
    }
    count
}
