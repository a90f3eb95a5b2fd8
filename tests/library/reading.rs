//! Parts of a file, and streams that misbehave.

use crate::pages::*;
use fastrand::Rng;
use hcimg::{Bitmap, Error, Method, Options, Page, Reader, Region, Writer};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

#[test]
fn any_region_is_that_part_of_the_page() {
    let mut rng = Rng::with_seed(4);
    let whole = page(7, 203, 150);
    for round in 0..200 {
        let method = METHODS[if round < 5 { 3 } else { round % 3 }];
        let options = Options::default().method(method).tile(rng.u32(9..250), rng.u32(9..200));
        let bytes = hcimg::encode(&whole, &options).unwrap();
        let x = rng.u32(..203);
        let y = rng.u32(..150);
        let width = rng.u32(1..250);
        let height = rng.u32(1..200);
        let part = Reader::new(&bytes[..]).region(Region { x, y, width, height }).next().unwrap();
        let expected = Bitmap::from_fn(width.min(203 - x), height.min(150 - y), |i, j| {
            whole.bitmap.get(x + i, y + j)
        });
        assert!(part.unwrap().bitmap == expected.unwrap());
    }
}

#[test]
fn a_region_off_the_page_is_an_error() {
    let bytes = file(&[page(7, 20, 20)], &Options::default());
    for (x, width) in [(20, 1), (0, 0), (u32::MAX, u32::MAX)] {
        let mut reader = Reader::new(&bytes[..]).region(Region { x, y: 0, width, height: 5 });
        assert!(matches!(reader.next(), Some(Err(Error::Usage(_)))));
    }
}

#[test]
fn headers_tell_where_groups_start() {
    let pages = vec![page(7, 20, 20); 5];
    for (method, expected) in [(Method::Best, [0, 1, 2, 0, 1]), (Method::Auto, [0; 5])] {
        let bytes = file(&pages, &Options::default().method(method).group_pages(3));
        let places = Reader::new(&bytes[..]).headers().map(|header| header.unwrap().place_in_group);
        assert_eq!(Vec::from_iter(places), expected);
    }
}

/// Gives at most `step` bytes a call, and counts them.
struct Trickle<'a> {
    input: Cursor<&'a [u8]>,
    step: usize,
    given: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&mut self.input).take(self.step as u64).read(buffer)?;
        self.given += count;
        Ok(count)
    }
}

impl Seek for Trickle<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input.seek(to)
    }
}

#[test]
fn a_region_reads_only_its_tiles() {
    let bytes = file(&[page(2, 2048, 2048)], &Options::default().tile(256, 256));
    let mut input = Trickle { input: Cursor::new(&bytes), step: usize::MAX, given: 0 };
    let region = Region { x: 1030, y: 1030, width: 100, height: 100 };
    assert_eq!(Reader::seekable(&mut input).region(region).map(Result::unwrap).count(), 1);
    assert!(input.given < bytes.len() / 16, "{} of {}", input.given, bytes.len());
}

#[test]
fn chosen_pages_come_from_a_slow_stream() {
    let pages: Vec<Page> = (0..20).map(|n| page(7, 50 + n, 40)).collect();
    for method in METHODS {
        let bytes = file(&pages, &Options::default().method(method));
        let input = Trickle { input: Cursor::new(&bytes), step: 3, given: 0 };
        let chosen: Vec<Page> =
            Reader::new(input).select(|index| index % 7 == 4).map(Result::unwrap).collect();
        assert!(chosen == [4, 11, 18].map(|index| pages[index].clone()));
    }
}

#[test]
fn a_writer_that_lost_pages_never_finishes() {
    let mut room = [0; 300];
    let mut writer = Writer::new(&mut room[..], Options::default()).unwrap();
    let failure = (0..1000).find_map(|_| writer.write_page(page(2, 64, 64)).err());
    assert!(matches!(failure, Some(Error::Io(_))));
    assert!(writer.finish().is_err());
}

#[test]
fn checking_gives_each_selected_header_and_the_count() {
    let bytes = file(&[page(7, 20, 20), page(2, 30, 9), page(0, 40, 5)], &Options::default());
    let mut widths = Vec::new();
    let reader = Reader::new(&bytes[..]).select(|index| index != 1);
    assert_eq!(reader.check(|header| widths.push(header.width)).unwrap(), 2);
    assert_eq!(widths, [20, 40]);
}
