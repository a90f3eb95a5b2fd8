//! Fuzz targets for the coded forms, below any checksum.

use super::lanes::{Lanes, Portable, with_lanes};
use super::{Rows, best, context, guided, periodic, plain};
use crate::Bitmap;
use crate::huffman::{BitReader, BitWriter, Decoder, MAX_LENGTH, block, table};

/// Huffman tables, words and blocks.
pub fn huffman(input: &[u8]) {
    let [size, data @ ..] = input else { return };
    let mut reader = BitReader::new(data);
    if let Ok(code) = table::read(&mut reader, 1 << (size % 17), MAX_LENGTH) {
        let decoder = Decoder::new(&code);
        for _ in 0..data.len() {
            let bits = reader.peek();
            let word = code.words()[usize::from(decoder.read(&mut reader))];
            assert_eq!(bits >> 32 >> (32 - word.length), u64::from(word.bits));
        }
    }
    _ = block::read(&mut BitReader::new(data), usize::from(*size) + 1, 1 << 12);
    let mut writer = BitWriter::default();
    block::write(&mut writer, data, 256);
    assert_eq!(block::read(&mut BitReader::new(&writer.finish()), 256, data.len()).unwrap(), data);
}

/// The plain form.
pub fn plain(input: &[u8]) {
    let encode = |page: &Bitmap, choice: u8| {
        plain::encode(Rows::of(page), choice % 16 + 1, usize::MAX).unwrap()
    };
    try_form(input, encode, |data, page| {
        let mut bytes = vec![0; page.as_bytes().len()];
        plain::decode(data, page.width(), &mut bytes).ok().map(|()| bytes)
    });
}

/// The context and periodic forms, with and without vectors.
pub fn context(input: &[u8]) {
    let is_periodic = input.first().is_some_and(|choice| choice % 4 == 0);
    fn decode(v: impl Lanes, is_periodic: bool, data: &[u8], page: &Bitmap) -> Option<Vec<u8>> {
        let mut bytes = vec![0; page.as_bytes().len()];
        let decode = if is_periodic { periodic::decode } else { context::decode };
        decode(v, data, page.stride(), &mut bytes).ok().map(|()| bytes)
    }
    let encode = |page: &Bitmap, choice: u8| match is_periodic {
        true => with_lanes!(v => periodic::encode(v, Rows::of(page), choice / 4 + 1)),
        false => with_lanes!(v => context::encode(v, Rows::of(page))),
    };
    try_form(input, encode, |data, page| {
        let bytes = decode(Portable, is_periodic, data, page);
        assert!(bytes == with_lanes!(v => decode(v, is_periodic, data, page)));
        bytes
    });
}

/// The guided form: the search for glyphs, a layer, and a tile.
pub fn guided(input: &[u8]) {
    try_form(input, |page, _| guided::fuzzing::encode(page), guided::fuzzing::decode);
}

/// The best form. Each page is coded twice, so that the second meets a model that is in use.
pub fn best(input: &[u8]) {
    let encode = |page: &Bitmap, _| {
        let mut model = best::GroupCoder::new();
        let mut planner = best::Planner::default();
        let [first, second] = [(); 2].map(|()| model.encode(&planner.plan(page)));
        [&(first.len() as u16).to_le_bytes()[..], &first, &second].concat()
    };
    try_form(input, encode, |data, page| {
        let (length, data) = data.split_first_chunk()?;
        let (first, second) = data.split_at_checked(u16::from_le_bytes(*length).into())?;
        let mut model = best::GroupCoder::new();
        model.decode(first, page.width(), page.height()).ok()?;
        model.decode(second, page.width(), page.height()).ok().map(Bitmap::into_bytes)
    });
}

/// Takes the input as a page, which must come back. Then decodes its data with a few bytes
/// changed, which reaches deep into a decoder, and the input itself as data.
fn try_form(
    input: &[u8],
    encode: impl Fn(&Bitmap, u8) -> Vec<u8>,
    decode: impl Fn(&[u8], &Bitmap) -> Option<Vec<u8>>,
) {
    let Some((&[choice, width, height, scale, ref changes @ ..], rest)) =
        input.split_first_chunk::<16>()
    else {
        return;
    };
    let width = u32::from(width) * u32::from(scale % 2 + 1) + 1;
    let height = u32::from(height / 2) + 1;
    let across = u32::from(scale / 2 % 4) + 1;
    let down = u32::from(scale / 8 % 4) + 1;
    let ink = |x: u32, y: u32| {
        let bit = (y / down * width.div_ceil(across) + x / across) as usize;
        rest.get(bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 == 1) != (scale >= 224)
    };
    let page = Bitmap::from_fn(width, height, ink).unwrap();
    let mut data = encode(&page, choice);
    assert!(decode(&data, &page).unwrap() == page.as_bytes());
    for &[low, high, flips] in changes.as_chunks().0 {
        let at = usize::from(u16::from_le_bytes([low, high])) % data.len();
        data[at] ^= flips;
    }
    decode(&data, &page);
    decode(rest, &page);
}
