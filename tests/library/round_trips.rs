use crate::pages::*;
use fastrand::Rng;
use hcimg::{Color, Error, Field, Method, Options, Orientation, Resolution, decode, encode};
use hcimg::{Page, decode_all};

fn round_trip(page: &Page, options: &Options) -> usize {
    let bytes = encode(page, options).unwrap();
    assert!(decode(&bytes).unwrap() == *page, "{:?} changed under {options:?}", page.bitmap);
    bytes.len()
}

#[test]
fn any_page_comes_back_under_any_method_and_tile_size() {
    let mut rng = Rng::with_seed(1);
    for round in 0..2400 {
        let mut side = || {
            let most = [3, 20, 70, 300][rng.usize(..4)];
            rng.u32(1..=most)
        };
        let width = side();
        let height = side();
        let tile = (side(), side());
        let page = Page::new(pattern(round % KINDS, &mut rng, width, height));
        // The slowest method gets a smaller share.
        let method = if rng.u8(..) < 16 { Method::Best } else { METHODS[rng.usize(..3)] };
        let mut options = Options::default().method(method).chunk_bits(rng.u8(1..=16));
        if rng.bool() && width * height / (tile.0 * tile.1) < 100 {
            options = options.tile(tile.0, tile.1);
        }
        round_trip(&page, &options);
    }
}

#[test]
fn every_width_round_a_vector_comes_back() {
    for width in (1..20).chain(240..275).chain(500..530) {
        for kind in [7, 8, 9] {
            round_trip(&page(kind, width, 37), &Options::default().method(Method::Context));
        }
    }
}

#[test]
fn tiles_of_one_pixel_and_of_the_longest_sides_come_back() {
    for method in METHODS {
        round_trip(&page(7, 21, 19), &Options::default().method(method).tile(1, 1));
    }
    for kind in [2, 3, 6, 7, 8, 9] {
        round_trip(&page(kind, 70_001, 21), &Options::default().tile(65_536, 64));
        round_trip(&page(kind, 11, 70_001), &Options::default());
    }
}

#[cfg(feature = "parallel")]
#[test]
fn tiles_that_share_a_byte_come_back_in_any_order() {
    let pool = std::sync::Arc::new(rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap());
    for (width, tile) in (9..40).flat_map(|width| (1..width).map(move |tile| (width, tile))) {
        pool.install(|| round_trip(&page(2, width, 40), &Options::default().tile(tile, 20)));
    }
}

#[test]
fn long_sequences_whose_tables_come_from_a_sample_come_back() {
    let mut page = page(7, 2000, 1500);
    // Rare ranks, which the sample is likely to miss.
    let mut rng = Rng::with_seed(2);
    (0..200).for_each(|x| (700..704).for_each(|y| page.bitmap.set(x, y, rng.bool())));
    assert!(round_trip(&page, &Options::default()) < page.bitmap.as_bytes().len() / 4);
}

#[test]
fn noise_grows_by_at_most_one_percent_and_200_bytes() {
    for (width, height) in [(1, 1), (9, 9), (640, 480), (1001, 333)] {
        let noise = page(2, width, height);
        let raw = noise.bitmap.as_bytes().len();
        for method in METHODS {
            assert!(
                round_trip(&noise, &Options::default().method(method)) <= raw + raw / 100 + 200
            );
        }
    }
}

#[test]
fn a_blank_or_black_a4_page_takes_under_150_bytes() {
    for byte in [0, 0xFF] {
        let mut page =
            Page::new(hcimg::Bitmap::from_bytes(4960, 7016, vec![byte; 620 * 7016]).unwrap());
        page.attributes.resolution = Some(Resolution::from_dpi(600, 600));
        for method in METHODS {
            assert!(round_trip(&page, &Options::default().method(method)) < 150);
        }
    }
}

#[test]
fn white_on_black_costs_the_same_as_its_inverse() {
    let sizes = [7, 8].map(|kind| round_trip(&page(kind, 800, 600), &Options::default()));
    assert_eq!(sizes[0], sizes[1]);
}

#[test]
fn best_is_never_larger_than_the_default() {
    for kind in 0..KINDS {
        for (width, height) in [(5, 3), (64, 64), (300, 200)] {
            let [default, best] = [Method::Auto, Method::Best].map(|method| {
                round_trip(&page(kind, width, height), &Options::default().method(method))
            });
            assert!(best <= default, "pattern {kind}, {width}x{height}: {best} > {default}");
        }
    }
}

#[test]
fn attributes_come_back() {
    let mut page = page(7, 30, 20);
    page.attributes.paper = Color([1, 2, 3, 0]);
    page.attributes.ink = Color::from_rgba8([200, 0, 0, 255]);
    page.attributes.resolution = Some(Resolution::from_dpi(204, 98));
    page.attributes.orientation = Orientation::RightTop;
    page.attributes.name = b"caf\xE9/../1.tif".to_vec();
    page.attributes.metadata = vec![Field::new("icc", vec![0xB7; 70_000]), Field::new("icc", "")];
    round_trip(&page, &Options::default());
}

#[test]
fn many_pages_come_back_across_groups() {
    let pages: Vec<Page> = (0..70).map(|n| page(n as usize % KINDS, 40 + n, 50)).collect();
    for method in METHODS {
        assert!(decode_all(&file(&pages, &Options::default().method(method))).unwrap() == pages);
    }
    assert!(decode_all(&file(&[], &Options::default())).unwrap().is_empty());
}

#[cfg(feature = "parallel")]
#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let mut pages: Vec<Page> = (0..40).map(|n| page(n as usize % KINDS, 90 + n, 70)).collect();
    pages.push(page(7, 1100, 90));
    for method in METHODS {
        let [one, eight] = [1, 8].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            file(&pages, &Options::default().method(method).tile(64, 48).pool(pool.into()))
        });
        assert!(one == eight, "{method:?}");
    }
}

#[test]
fn options_out_of_range_are_refused() {
    let default = Options::default;
    for options in [
        default().chunk_bits(0),
        default().chunk_bits(17),
        default().group_pages(0),
        default().group_pages(65),
        default().tile(0, 5),
        default().tile(65_537, 1),
        default().tile(65_536, 1025),
    ] {
        assert!(matches!(encode(&page(0, 8, 8), &options), Err(Error::Usage(_))), "{options:?}");
    }
}
