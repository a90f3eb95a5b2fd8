//! Random recipes, which use every step, coder and filter with settings that few programs do.

use super::forge::{body, numbers, string};
use crate::pages;
use fastrand::Rng;
use hcimg::{Field, Page};

const KEY: &str = "text:Title";

pub fn page(rng: &mut Rng) -> Page {
    // Wide pages have the longest fax runs.
    let (width, height) =
        if rng.u8(..8) == 0 { (rng.u32(2000..6000), 2) } else { (rng.u32(1..150), rng.u32(1..40)) };
    let mut page = pages::page(rng.usize(..pages::KINDS), width, height);
    page.attributes.metadata = ["first", "second"].map(|value| Field::new(KEY, value)).into();
    page
}

fn bytes(rng: &mut Rng, length: usize, most: u8) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..=most)).collect()
}

fn some_bytes(rng: &mut Rng, longest: usize, most: u8) -> Vec<u8> {
    let length = rng.usize(..=longest);
    string(&bytes(rng, length, most))
}

fn list(rng: &mut Rng, values: std::ops::Range<u32>) -> Vec<u8> {
    let items: Vec<u32> = (0..rng.u32(..4)).map(|_| rng.u32(values.clone())).collect();
    [numbers(&[items.len() as u32]), numbers(&items)].concat()
}

fn coder(rng: &mut Rng, width: u32) -> Vec<u8> {
    match rng.u8(..7) {
        0 => {
            let depth = [1, 1, 2, 4, 8, 24][rng.usize(..6)];
            let length = (width * depth).div_ceil(8) + rng.u32(..4);
            let values = bytes(rng, 2 * depth.div_ceil(8) as usize, 0xFF >> (8 - depth.min(8)));
            [numbers(&[0, depth, length, rng.u32(..2)]), values, some_bytes(rng, 3, 255)].concat()
        }
        1 => [vec![1], string([&b"0"[..], b" 0", b"0 00\r\n"][rng.usize(..3)])].concat(),
        2..5 => {
            let flags = rng.u8(..4) | [0, 4, 128][rng.usize(..3)] | rng.u8(..5) << 3;
            [vec![2, flags, rng.u8(..7)], list(rng, 0..24)].concat()
        }
        _ => {
            let flags = rng.u8(..8);
            let offsets =
                (0..if flags.is_multiple_of(4) { 8 } else { 2 }).map(|_| rng.i8(-9..3) as u8);
            [vec![3, flags], offsets.collect(), vec![2, 0, rng.u8(1..9)]].concat()
        }
    }
}

fn filter(rng: &mut Rng) -> Vec<u8> {
    let tag = rng.u8(..10);
    let fields = match tag {
        0 => some_bytes(rng, 5, 255),
        // Even the shortest stream has seven bits.
        1 => vec![2, rng.u8(..4), rng.u8(..2), 11, rng.u8(..), 0xFF, rng.u8(..2), 2, 0],
        2 => vec![],
        3 => [vec![rng.u8(4..40), rng.u8(1..5)], some_bytes(rng, 6, 4)].concat(),
        4 => return zlib(rng),
        5 => [vec![rng.u8(..2)], some_bytes(rng, 2, 13), list(rng, 8..80)].concat(),
        6 => list(rng, 0..600),
        7 => numbers(&[rng.u32(..4), rng.u32(8..2000)]),
        8 => {
            let length = rng.usize(1..=32);
            string(&bytes(rng, length, 255))
        }
        _ => {
            let length = 16 * rng.usize(1..=2);
            [string(&bytes(rng, length, 255)), bytes(rng, 16, 255)].concat()
        }
    };
    [vec![tag], fields].concat()
}

fn zlib(rng: &mut Rng) -> Vec<u8> {
    let strategy = [0, 0, 0, 1, 2, 3][rng.usize(..6)];
    vec![4, 0x78, rng.u8(..), rng.u8(1..=9), rng.u8(9..=15), rng.u8(1..=9), strategy]
}

fn streams(rng: &mut Rng, page: &Page) -> Vec<u8> {
    let columns = page.bitmap.width();
    let rows = page.bitmap.height();
    let (x, y) = if rng.bool() { (0, 0) } else { (rng.u32(..columns), rng.u32(..rows)) };
    let width = if rng.bool() { columns } else { rng.u32(1..columns + 20) };
    let height = rng.u32(1..rows + 5);
    let count = rng.u32(1..=(rows - y).div_ceil(height));
    let mut step = numbers(&[2, count, x, y, width, height, rng.u32(..2)]);
    step.extend(coder(rng, width));
    let filters = rng.u8(..3);
    step.push(filters);
    (0..filters).for_each(|_| step.extend(filter(rng)));
    step
}

/// Bytes with repeats of every length and distance.
fn text(rng: &mut Rng, length: usize) -> Vec<u8> {
    let most = [1, 3, 15, 255][rng.usize(..4)];
    let mut text = bytes(rng, 8, most);
    while text.len() < length {
        let start = rng.usize(..text.len());
        let longest = [2, 9, 300][rng.usize(..3)];
        (0..rng.usize(..longest)).for_each(|i| text.push(text[start + i]));
        text.extend(bytes(rng, 6, most));
    }
    text
}

/// The bodies of a recipe for these pages.
pub fn bodies(rng: &mut Rng, pages: &[Page]) -> Vec<Vec<u8>> {
    let mut steps = Vec::new();
    for page in pages {
        steps.push(1);
        (0..3).for_each(|_| steps.extend(streams(rng, page)));
    }
    // "first" is held, and recalled in two parts by the next section.
    steps.extend([&[4, 3][..], &string(KEY.as_bytes()), &[5]].concat());
    let length = rng.usize(300..3000);
    let carried = text(rng, length);
    let filtered = numbers(&[7, carried.len() as u32 - 9, 1]);
    let filter = if rng.bool() { zlib(rng) } else { filter(rng) };
    let later = [&[6, 0, 2, 0, 9, 6, 0, 3][..], &filtered, &filter].concat();
    vec![body(&steps, &[]), body(&later, &carried)]
}
