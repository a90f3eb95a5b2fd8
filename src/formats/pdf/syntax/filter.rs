//! Undoing the filters that know nothing of images, up to a limit.

use super::object::{Dictionary, Object};
use super::parser::from_hexadecimal;
use super::predictor;
use crate::formats::ascii85::{self, Verdict};
use crate::formats::lzw::Lzw;
use crate::formats::packbits;
use flate2::{Decompress, FlushDecompress, Status};
use std::io::Read;
use weezl::BitOrder;
use weezl::decode::Configuration;

/// The most that is taken from a stream that is not an image.
pub(super) const MAX_EXPANDED_BYTES: usize = 64 << 20;
/// Real streams have three at most.
const MAX_FILTERS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FilterKind {
    AsciiHex,
    Ascii85,
    Flate,
    Lzw,
    RunLength,
    Crypt,
    Fax,
    Jbig2,
    /// JPEG, JPEG 2000, or one that PDF does not have.
    Other,
}

#[derive(Clone, Debug)]
pub(crate) struct Filter {
    pub kind: FilterKind,
    /// With references followed.
    pub parameters: Dictionary,
}

pub(crate) struct Expanded {
    pub bytes: Vec<u8>,
    /// Or it has a filter that is for images.
    pub is_damaged: bool,
    pub has_reached_limit: bool,
    /// The bytes that all the filters gave.
    pub work: u64,
}

impl Expanded {
    pub fn is_whole(&self) -> bool {
        !self.is_damaged && !self.has_reached_limit
    }
}

impl Filter {
    /// A stream's filters, outermost first.
    pub(super) fn list(
        stream: &Dictionary,
        mut resolve: impl FnMut(&Object) -> Object,
    ) -> Vec<Self> {
        const PARAMETERS: [&str; 12] = [
            "Predictor",
            "Colors",
            "BitsPerComponent",
            "Columns",
            "EarlyChange",
            "K",
            "Rows",
            "EncodedByteAlign",
            "EndOfLine",
            "BlackIs1",
            "JBIG2Globals",
            "Name",
        ];
        let names = resolve(stream.get("Filter"));
        let all = resolve(stream.get("DecodeParms"));
        let names = names.items();
        let filter = |(index, name): (usize, &Object)| {
            let kind = match resolve(name).name() {
                _ if names.len() > MAX_FILTERS => FilterKind::Other,
                b"ASCIIHexDecode" | b"AHx" => FilterKind::AsciiHex,
                b"ASCII85Decode" | b"A85" => FilterKind::Ascii85,
                b"FlateDecode" | b"Fl" => FilterKind::Flate,
                b"LZWDecode" | b"LZW" => FilterKind::Lzw,
                b"RunLengthDecode" | b"RL" => FilterKind::RunLength,
                b"Crypt" => FilterKind::Crypt,
                b"CCITTFaxDecode" | b"CCF" => FilterKind::Fax,
                b"JBIG2Decode" => FilterKind::Jbig2,
                _ => FilterKind::Other,
            };
            // Some programs give one dictionary for a list of filters.
            let given = if let Object::Array(each) = &all { each.get(index) } else { Some(&all) };
            let given = given.map(&mut resolve).unwrap_or_default().dictionary();
            let entries = PARAMETERS.into_iter().filter(|key| given.has(key));
            let entries = entries.map(|key| (key.as_bytes().into(), resolve(given.get(key))));
            Self { kind, parameters: entries.collect() }
        };
        names.iter().take(MAX_FILTERS).enumerate().map(filter).collect()
    }

    /// A parameter that is a whole number, or else its default.
    pub fn integer(&self, key: &str, default: i64) -> i64 {
        self.parameters.get(key).integer().unwrap_or(default)
    }
}

/// Gives what it can, since viewers show what precedes damage.
pub(super) fn expand(bytes: Vec<u8>, filters: &[Filter], limit: usize) -> Expanded {
    let mut expanded = Expanded { bytes, is_damaged: false, has_reached_limit: false, work: 0 };
    for filter in filters.iter().filter(|filter| filter.kind != FilterKind::Crypt) {
        let data = &expanded.bytes[..];
        let mut output = Vec::new();
        let mut is_sound = match filter.kind {
            FilterKind::AsciiHex => {
                output = from_hexadecimal(data.split(|&byte| byte == b'>').next().unwrap_or(data));
                true
            }
            FilterKind::Ascii85 => from_ascii85(data, &mut output, limit),
            FilterKind::Flate => inflate(data, &mut output, limit),
            FilterKind::RunLength => expand_runs(data, &mut output, limit),
            FilterKind::Lzw => {
                let configuration = match filter.integer("EarlyChange", 1) {
                    0 => Configuration::new(BitOrder::Msb, 8),
                    _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
                };
                Lzw::new(data, configuration).take(limit as u64).read_to_end(&mut output).is_ok()
            }
            _ => false,
        };
        expanded.work += output.len() as u64;
        expanded.has_reached_limit |= output.len() >= limit;
        if matches!(filter.kind, FilterKind::Flate | FilterKind::Lzw) {
            is_sound &= predictor::undo(&mut output, &filter.parameters).is_some();
        }
        // What is cut off at the limit cannot be judged.
        expanded.is_damaged |= !is_sound && !expanded.has_reached_limit;
        expanded.bytes = output;
    }
    expanded
}

/// A missing checksum is common, and is not taken for damage.
fn inflate(data: &[u8], output: &mut Vec<u8>, limit: usize) -> bool {
    const LEAST_GROWTH: usize = 1 << 12;
    let mut inflater = Decompress::new(true);
    while output.len() < limit {
        let growth = output.len().max(LEAST_GROWTH).min(limit - output.len());
        if output.try_reserve_exact(growth).is_err() {
            return false;
        }
        let rest = &data[inflater.total_in() as usize..];
        match inflater.decompress_vec(rest, output, FlushDecompress::None) {
            Err(_) => return false,
            Ok(status) if status == Status::StreamEnd || output.len() < output.capacity() => break,
            Ok(_) => {}
        }
    }
    true
}

fn from_ascii85(data: &[u8], output: &mut Vec<u8>, limit: usize) -> bool {
    let text = data.strip_prefix(b"<~").unwrap_or(data);
    ascii85::decode(text, output, limit) != Verdict::Unfinished
}

fn expand_runs(data: &[u8], output: &mut Vec<u8>, limit: usize) -> bool {
    let rest = packbits::expand(data, output, limit);
    matches!(rest, [] | [packbits::IDLE, ..]) || output.len() >= limit
}
