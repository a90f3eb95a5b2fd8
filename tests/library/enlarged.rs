//! Pages whose rows or columns were repeated.

use crate::pages::*;
use fastrand::Rng;
use hcimg::{Bitmap, Method, Options, Page, Reader, Region, decode, decode_all, encode};

const NOISE: usize = 2;
const BLOBS: usize = 7;

/// Blobs with specks among them, so that no line repeats by nature.
fn specked(width: u32, height: u32) -> Page {
    let mut rng = Rng::with_seed(1);
    let blobs = page(BLOBS, width, height).bitmap;
    Page::new(Bitmap::from_fn(width, height, |x, y| blobs.get(x, y) != (rng.u8(..) < 6)).unwrap())
}

#[test]
fn an_enlarged_page_costs_little_more_than_its_source() {
    let small = specked(600, 600);
    for (method, scales) in [
        (Method::Auto, &[(100, 200), (200, 100), (150, 150), (133, 147), (400, 115)][..]),
        (Method::Best, &[(150, 200)]),
    ] {
        let options = Options::default().method(method);
        let source_bytes = encode(&small, &options).unwrap().len();
        for &(across, down) in scales {
            let page = enlarged(&small, across, down);
            let bytes = encode(&page, &options).unwrap();
            assert!(decode(&bytes).unwrap() == page);
            assert!(100 * bytes.len() < 103 * source_bytes, "{across}, {down}: {}", bytes.len());
        }
    }
}

#[test]
fn a_fax_header_at_full_resolution_leaves_the_other_rows_repeats() {
    let small = specked(400, 400);
    let mut page = enlarged(&small, 100, 200);
    (0..31).for_each(|y| page.bitmap.set(y, y, !page.bitmap.get(y, y)));
    let bytes = encode(&page, &Options::default()).unwrap();
    assert!(decode(&bytes).unwrap() == page);
    assert!(10 * bytes.len() < 11 * encode(&small, &Options::default()).unwrap().len());
}

#[test]
fn every_kind_of_page_comes_back_at_any_scale() {
    let mut rng = Rng::with_seed(2);
    for round in 0..150 {
        let small = page(round % KINDS, rng.u32(1..150), rng.u32(1..150));
        let page = enlarged(&small, rng.u32(100..500), rng.u32(100..500));
        let pages = [page.clone(), small, page];
        let method = if round < KINDS { Method::Best } else { Method::Auto };
        let bytes = file(&pages, &Options::default().method(method));
        assert!(decode_all(&bytes).unwrap() == pages, "{round}");
        assert!(bytes.len() <= file(&pages, &Options::default().method(Method::Fast)).len());
    }
}

/// A page of 300x400 pixels, stored as 200x200 in four tiles that are stored as they are.
fn four_tiles() -> (Page, Vec<u8>) {
    let page = enlarged(&page(NOISE, 200, 200), 150, 200);
    let bytes = encode(&page, &Options::default().tile(104, 100)).unwrap();
    assert!(bytes.len() < 200 * 200 / 8 + 100);
    (page, bytes)
}

#[test]
fn headers_and_regions_are_in_the_pages_own_pixels() {
    let (whole, bytes) = four_tiles();
    let header = Reader::new(&bytes[..]).headers().next().unwrap().unwrap();
    assert_eq!((header.width, header.height), (300, 400));
    let mut rng = Rng::with_seed(3);
    for _ in 0..200 {
        let x = rng.u32(..300);
        let y = rng.u32(..400);
        let width = rng.u32(1..=300 - x);
        let height = rng.u32(1..=400 - y);
        let part = Reader::new(&bytes[..]).region(Region { x, y, width, height }).next().unwrap();
        let expected = Bitmap::from_fn(width, height, |i, j| whole.bitmap.get(x + i, y + j));
        assert!(part.unwrap().bitmap == expected.unwrap());
    }
}

#[cfg(feature = "salvage")]
#[test]
fn salvage_names_the_part_of_the_page_that_a_lost_tile_made() {
    use hcimg::salvage::{self, Finding};
    let (whole, mut bytes) = four_tiles();
    let in_last_tile = bytes.len() - 100;
    bytes[in_last_tile] ^= 1;
    let found = salvage::pages(Reader::new(&bytes[..])).next().unwrap().unwrap();
    let Finding::Page { page, lost, .. } = found else { panic!("the page's record is sound") };
    let regions = Vec::from_iter(lost.iter().map(|tile| tile.region));
    assert_eq!(regions, [Region { x: 156, y: 200, width: 144, height: 200 }]);
    let outside = |page: &Page| {
        Bitmap::from_fn(300, 400, |x, y| (x < 156 || y < 200) && page.bitmap.get(x, y)).unwrap()
    };
    assert!(outside(&page) == outside(&whole));
}

#[cfg(feature = "inspect")]
#[test]
fn accounts_cover_the_enlarged_page() {
    let (whole, bytes) = four_tiles();
    let account = hcimg::inspect::pages(Reader::new(&bytes[..])).next().unwrap().unwrap();
    assert_eq!(account.enlarged_from(), Some((200, 200)));
    assert!(*account.bitmap() == whole.bitmap);
    assert_eq!(account.tile(3).unwrap().region, Region { x: 156, y: 200, width: 144, height: 200 });
    let heat = account.heat_map().unwrap();
    assert_eq!((heat.side, heat.columns, heat.bits.len()), (16, 19, 19 * 25));
    assert!(heat.bits.iter().all(|&bits| bits > 0.0));
}
