//! Filters, which turn a coder's bytes into those in the source, one after another.

mod ascii85;
mod cipher;
mod deflate;
mod departures;
mod lzw;
mod packbits;
mod png;

pub(super) use ascii85::Ascii85;
pub(super) use cipher::{AesCbc, Rc4};
pub(super) use deflate::Zlib;
pub(super) use departures::Departures;
pub(super) use lzw::Lzw;
pub(super) use packbits::PackBits;
pub(super) use png::PngRows;

use super::bounds::check_length;
use super::lists::tagged;
use crate::Result;
use crate::container::fields::{Fields, malformed, put_string};
use crate::container::newer;

/// Three wrappers and PNG's rows, each with something to mend, and the order of bits.
const MAX_FILTERS: usize = 12;

const TAIL: u8 = 0;
const DEPARTURES: u8 = 1;
const REVERSED: u8 = 2;
const PNG_ROWS: u8 = 3;
const ZLIB: u8 = 4;
const ASCII85: u8 = 5;
const LZW: u8 = 6;
const PACKBITS: u8 = 7;
const RC4: u8 = 8;
const AES_CBC: u8 = 9;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Filter {
    /// Bytes to add at the end.
    Tail(Vec<u8>),
    Departures(Departures),
    /// Each byte's bits in the other order.
    Reversed,
    PngRows(PngRows),
    Zlib(Zlib),
    Ascii85(Ascii85),
    Lzw(Lzw),
    PackBits(PackBits),
    Rc4(Rc4),
    AesCbc(AesCbc),
}

impl Filter {
    /// Fails if the result has more than `most` bytes.
    pub fn run(&self, mut bytes: Vec<u8>, most: usize) -> Result<Vec<u8>> {
        match self {
            Self::Tail(tail) => bytes.extend(tail),
            Self::Departures(departures) => bytes = departures.run(&bytes)?,
            Self::Reversed => reverse(&mut bytes),
            Self::PngRows(rows) => bytes = rows.run(&bytes),
            Self::Zlib(zlib) => bytes = zlib.run(&bytes),
            Self::Ascii85(ascii85) => bytes = ascii85.run(&bytes),
            Self::Lzw(lzw) => bytes = lzw.run(&bytes),
            Self::PackBits(packbits) => bytes = packbits.run(&bytes),
            Self::Rc4(cipher) => bytes = cipher.run(bytes)?,
            Self::AesCbc(cipher) => bytes = cipher.run(&bytes)?,
        }
        check_length(bytes.len() as u64, most).map(|()| bytes)
    }

    /// About what the source's bytes that it carries will take. Runs of one byte take nothing.
    pub fn carried_bytes(&self) -> usize {
        match self {
            Self::Tail(tail) => tail.chunk_by(u8::eq).count(),
            Self::Departures(departures) => departures.cost(),
            _ => 0,
        }
    }

    fn write(&self, output: &mut Vec<u8>) {
        match self {
            Self::Tail(tail) => put_string(tagged(output, TAIL), tail),
            Self::Departures(departures) => departures.write(tagged(output, DEPARTURES)),
            Self::Reversed => output.push(REVERSED),
            Self::PngRows(rows) => rows.write(tagged(output, PNG_ROWS)),
            Self::Zlib(zlib) => zlib.write(tagged(output, ZLIB)),
            Self::Ascii85(ascii85) => ascii85.write(tagged(output, ASCII85)),
            Self::Lzw(lzw) => lzw.write(tagged(output, LZW)),
            Self::PackBits(packbits) => packbits.write(tagged(output, PACKBITS)),
            Self::Rc4(cipher) => cipher.write(tagged(output, RC4)),
            Self::AesCbc(cipher) => cipher.write(tagged(output, AES_CBC)),
        }
    }

    fn read(fields: &mut Fields) -> Result<Self> {
        match fields.byte()? {
            TAIL => Ok(Self::Tail(fields.string()?.to_vec())),
            DEPARTURES => Departures::read(fields).map(Self::Departures),
            REVERSED => Ok(Self::Reversed),
            PNG_ROWS => PngRows::read(fields).map(Self::PngRows),
            ZLIB => Zlib::read(fields).map(Self::Zlib),
            ASCII85 => Ascii85::read(fields).map(Self::Ascii85),
            LZW => Lzw::read(fields).map(Self::Lzw),
            PACKBITS => PackBits::read(fields).map(Self::PackBits),
            RC4 => Rc4::read(fields).map(Self::Rc4),
            AES_CBC => AesCbc::read(fields).map(Self::AesCbc),
            other => Err(newer(format_args!("recipe filter {other}"))),
        }
    }
}

pub(super) fn reverse(bytes: &mut [u8]) {
    bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
}

pub(super) fn run_all(filters: &[Filter], bytes: Vec<u8>, most: usize) -> Result<Vec<u8>> {
    check_length(bytes.len() as u64, most)?;
    filters.iter().try_fold(bytes, |bytes, filter| filter.run(bytes, most))
}

pub(super) fn write_all(filters: &[Filter], output: &mut Vec<u8>) {
    output.push(filters.len() as u8);
    filters.iter().for_each(|filter| filter.write(output));
}

pub(super) fn read_all(fields: &mut Fields) -> Result<Vec<Filter>> {
    match usize::from(fields.byte()?) {
        count @ ..=MAX_FILTERS => (0..count).map(|_| Filter::read(fields)).collect(),
        _ => Err(malformed()),
    }
}
