//! docs/format.md: tile forms 2 to 5.

use crate::codes::{Bits, Sequence};
use crate::picture::{Picture, must};

pub const MODEL: &[u8] = include_bytes!("../../src/codec/context/model.bin");

pub fn decode(form: u8, data: &[u8], tile: &mut Picture) -> Option<()> {
    let stride = (tile.width as usize).div_ceil(8);
    let height = tile.height as usize;
    let bytes = match form {
        2 => data.to_vec(),
        3 => return plain(Bits::new(data), tile),
        4 => {
            return context(Bits::new(data), stride, height.div_ceil(2))
                .map(|wide| tile.add(&wide, 0, 0));
        }
        5 => periodic(Bits::new(data), stride, height)?,
        _ => return None,
    };
    for (at, &byte) in bytes.iter().enumerate() {
        tile.mark_row((at % stride * 8) as i64, (at / stride) as i64, byte.into(), 8);
    }
    must(bytes.len() == stride * height)
}

fn plain(mut bits: Bits, tile: &mut Picture) -> Option<()> {
    let n = bits.value(4)? + 1;
    let table = bits.table(1 << n, 20)?;
    for y in 0..tile.height {
        for x in (0..tile.width).step_by(n) {
            tile.mark_row(x, y, bits.symbol(&table)?, n);
        }
    }
    bits.finish()
}

/// For each side, the diagram's rows from two above the chunk and two left of it.
const DIAGRAMS: [[&str; 4]; 2] =
    [["54fedc76", "10ba9832", "", ""], ["..fedc..", "65ba9821", ".4....7.", ".0....3."]];
const NEAREST: [&[usize]; 2] = [&[0, 1, 2, 3, 8, 9, 10], &[0, 2, 3, 4, 5, 7, 8, 9, 10]];

fn context(mut bits: Bits, stride: usize, strips: usize) -> Option<Picture> {
    let n = strips * stride;
    let invert = bits.value(1)?;
    let exceptions = [bits.marks(n)?, bits.marks(n)?];
    let mut sequences = bits.ranks(2, n)?;
    let mut wide = Picture::new(8 * stride, 2 * strips);
    for (strip, side) in (0..strips).flat_map(|strip| [(strip, 0), (strip, 1)]) {
        let (states, rest) = MODEL[side * MODEL.len() / 2..].split_at(65536);
        let (classes, orders) = rest.split_at(256);
        for column in 0..stride {
            let x = (8 * column + 4 * side) as i64;
            let y = 2 * strip as i64;
            let mut context = 0;
            for (j, row) in (-2..).zip(DIAGRAMS[side]) {
                for (i, bit) in (-2..).zip(row.chars()) {
                    context |=
                        bit.to_digit(16).map_or(0, |bit| (wide.get(x + i, y + j) as usize) << bit);
                }
            }
            let colour = context >> 11 & 1;
            let mut chunk = 255 * colour;
            if NEAREST[side].iter().any(|bit| context >> bit & 1 != colour) {
                let state = usize::from(states[context]);
                chunk = orders[256 * sequences[side].rank(classes[state].into())? + state].into();
            }
            chunk ^= exceptions[side].get(&(strip * stride + column)).unwrap_or(&0);
            wide.mark_row(x, y, chunk >> 4, 4);
            wide.mark_row(x, y + 1, chunk & 15, 4);
        }
    }
    if invert == 1 {
        wide.invert();
    }
    sequences.iter().try_for_each(Sequence::finish).map(|()| wide)
}

fn periodic(mut bits: Bits, stride: usize, height: usize) -> Option<Vec<u8>> {
    let period = bits.value(8)?;
    let mut states = vec![(0, vec![0; 256]); 256];
    let mut flips: Vec<usize> = (0..256).collect();
    flips.sort_by_key(|&flip| (flip.count_ones(), flip));
    for (state, (class, order)) in states.iter_mut().enumerate() {
        if bits.value(1)? == 1 {
            *class = bits.value(3)?;
            let listed: Option<Vec<usize>> =
                (0..bits.number().filter(|&count| count <= 256)?).map(|_| bits.value(8)).collect();
            order.clear();
            for chunk in listed?.into_iter().chain(flips.iter().map(|flip| state ^ flip)) {
                if !order.contains(&(chunk as u8)) {
                    order.push(chunk as u8);
                }
            }
        }
    }
    must(period > 0 && states[0].0 == 0)?;
    let mut sequence = bits.ranks(1, stride * height)?.pop()?;
    let mut bytes = Vec::<u8>::new();
    for at in 0..stride * height {
        let (class, order) =
            &states[at.checked_sub(period * stride).map_or(0, |above| bytes[above].into())];
        bytes.push(order[sequence.rank(*class)?]);
    }
    sequence.finish().map(|()| bytes)
}
