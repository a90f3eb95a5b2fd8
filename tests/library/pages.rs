//! Generated pages, and files made of them.

use fastrand::Rng;
use hcimg::{Bitmap, Method, Options, Page, Writer};

pub const METHODS: [Method; 4] = [Method::Auto, Method::Plain, Method::Context, Method::Best];
pub const KINDS: usize = 10;

pub fn pattern(kind: usize, rng: &mut Rng, width: u32, height: u32) -> Bitmap {
    let a = rng.u32(1..12);
    let b = rng.u32(1..12);
    let seed = rng.u32(..);
    let hash = |x: u32, y: u32| Rng::with_seed(u64::from(x ^ seed) << 32 | u64::from(y)).u8(..);
    let blobs = |x: u32, y: u32| {
        let dx = (x % 16).abs_diff(8);
        let dy = (y % 16).abs_diff(8);
        dx * dx + dy * dy + 20 < u32::from(hash(x / 16, y / 16) / 4)
    };
    let ink = |x: u32, y: u32| match kind {
        0 => false,
        1 => true,
        2 => rng.bool(),
        3 => (x / a).is_multiple_of(2),
        4 => (y / b).is_multiple_of(2),
        5 => (x / a + y / b).is_multiple_of(2),
        6 => rng.u8(..) < 2,
        7 => blobs(x, y),
        8 => !blobs(x, y),
        _ => hash(x % 8, y % 8) < (x + y / 8) as u8,
    };
    Bitmap::from_fn(width, height, ink).unwrap()
}

pub fn page(kind: usize, width: u32, height: u32) -> Page {
    Page::new(pattern(kind, &mut Rng::with_seed(u64::from(width + height)), width, height))
}

pub fn file(pages: &[Page], options: &Options) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options.clone()).unwrap();
    pages.iter().for_each(|page| writer.write_page(page.clone()).unwrap());
    writer.finish().unwrap()
}

/// The file's start, each page's record and data, and the end record.
pub fn parts(file: &[u8]) -> Vec<&[u8]> {
    let sizes = hcimg::Reader::new(file).headers().map(|page| page.unwrap().packed_bytes as usize);
    let mut rest = file;
    let mut parts: Vec<&[u8]> =
        [5].into_iter().chain(sizes).map(|size| rest.split_off(..size).unwrap()).collect();
    parts.push(rest);
    parts
}

/// The page scaled to so many percent each way, by repeating columns and rows.
pub fn enlarged(page: &Page, across: u32, down: u32) -> Page {
    let small = &page.bitmap;
    let width = small.width() * across / 100;
    let height = small.height() * down / 100;
    let ink = |x: u32, y: u32| small.get(x * 100 / across, y * 100 / down);
    Page::new(Bitmap::from_fn(width, height, ink).unwrap())
}
