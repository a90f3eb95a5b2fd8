//! The guided form through the library's own interface, beside the second decoder.

use super::letters;
use crate::decode_twice;
use hcimg::{Bitmap, Method, Options, Page, Reader, Region};
use std::path::Path;

const GUIDED: u8 = 7;

fn pack(bitmap: &Bitmap, options: &Options) -> Vec<u8> {
    hcimg::encode(&Page::new(bitmap.clone()), options).unwrap()
}

fn fast(options: &Options) -> Options {
    options.clone().method(Method::Fast)
}

/// Checks both decoders against the bitmap, and gives the tiles' forms.
fn forms(bitmap: &Bitmap, options: &Options) -> Vec<u8> {
    let file = pack(bitmap, options);
    let page = decode_twice(&file).1.remove(0);
    assert!(page.picture.packed() == bitmap.as_bytes());
    page.forms
}

#[test]
fn text_is_guided_in_tiles_of_any_shape_and_either_colour() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..12 {
        // The largest letters are wider than a prototype.
        let size = [16, 24, 75][round % 3];
        let noise = [0, 10][round % 2];
        let mut page = letters::page(
            rng.u32(500..700) + 4 * size,
            rng.u32(400..600),
            size,
            noise,
            round as u64,
        );
        if round % 4 == 1 {
            page.invert();
        }
        let options = Options::default().tile(rng.u32(256..800), rng.u32(256..700));
        assert!(forms(&page, &options).contains(&GUIDED), "round {round}");
        assert!(pack(&page, &options).len() < pack(&page, &fast(&options)).len());
    }
}

#[test]
fn pages_narrower_than_a_word_or_of_several_sections_are_guided() {
    assert_eq!(forms(&letters::page(43, 6001, 16, 0, 1), &Options::default()), [GUIDED]);
    let wide = forms(&letters::page(9001, 130, 16, 10, 2), &Options::default());
    assert_eq!(wide, [GUIDED; 5]);
}

#[test]
fn known_letters_make_text_much_smaller() {
    for (noise, percent) in [(0, 25), (10, 70)] {
        let page = letters::page(1500, 1000, 24, noise, 3);
        let options = Options::default();
        let sizes = [&options, &fast(&options)].map(|options| pack(&page, options).len());
        assert!(100 * sizes[0] < percent * sizes[1], "{sizes:?}");
    }
}

#[test]
fn other_methods_and_small_tiles_are_never_guided() {
    let page = letters::page(600, 400, 16, 0, 4);
    let methods = [Method::Fast, Method::Context, Method::Plain]
        .map(|method| Options::default().method(method));
    for options in methods.into_iter().chain([Options::default().tile(600, 255)]) {
        assert!(!forms(&page, &options).contains(&GUIDED));
    }
}

#[test]
fn a_guided_page_is_recorded_as_automatic_and_best_is_no_larger() {
    let page = letters::page(400, 300, 16, 0, 5);
    let file = pack(&page, &Options::default());
    assert_eq!(decode_twice(&file).1[0].forms, [GUIDED]);
    let header = Reader::new(&file[..]).headers().next().unwrap().unwrap();
    assert_eq!(header.method, Method::Auto);
    assert!(pack(&page, &Options::default().method(Method::Best)).len() <= file.len());
}

#[test]
fn regions_of_guided_pages_are_exact() {
    let page = letters::page(8700, 600, 24, 10, 6);
    let file = pack(&page, &Options::default().tile(2001, 300));
    for (x, y, width, height) in [(0, 0, 1, 1), (1990, 290, 30, 20), (7900, 100, 700, 450)] {
        let reader =
            Reader::seekable(std::io::Cursor::new(&file)).region(Region { x, y, width, height });
        let part = reader.map(Result::unwrap).next().unwrap().bitmap;
        assert!(part == Bitmap::from_fn(width, height, |i, j| page.get(x + i, y + j)).unwrap());
    }
}

#[test]
fn any_changed_byte_of_a_guided_file_is_an_error() {
    let file = pack(&letters::page(300, 280, 16, 5, 7), &Options::default().tile(300, 256));
    assert!(decode_twice(&file).1[0].forms.contains(&GUIDED));
    for at in 0..file.len() {
        let mut damaged = file.clone();
        damaged[at] ^= 1 << (at % 8);
        assert!(hcimg::decode(&damaged).is_err() && hcimg::decode(&file[..at]).is_err(), "{at}");
    }
}

#[test]
fn crowds_of_specks_and_of_near_copies_come_back() {
    let mut rng = fastrand::Rng::with_seed(8);
    let specks = Bitmap::from_fn(2000, 2000, |x, y| x % 2 == 0 && y % 2 == 0).unwrap();
    let is_ring = |x: u32, y: u32| (x % 14).abs_diff(6).max((y % 14).abs_diff(6)) / 2 == 2;
    let rings = Bitmap::from_fn(1400, 1400, is_ring).unwrap();
    let worn = Bitmap::from_fn(1400, 1400, |x, y| is_ring(x, y) && rng.u8(..) > 8).unwrap();
    for page in [specks, rings, worn] {
        let file = pack(&page, &Options::default());
        assert!(file.len() <= pack(&page, &fast(&Options::default())).len());
        assert!(hcimg::decode(&file).unwrap().bitmap == page);
    }
}

#[cfg(feature = "parallel")]
#[test]
fn neither_the_bytes_nor_the_pixels_depend_on_the_threads() {
    // Several sections; and several bands and buckets in one.
    for page in [letters::page(8700, 600, 24, 10, 9), letters::page(1500, 1500, 20, 10, 9)] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                let file = pack(&page, &Options::default());
                assert!(hcimg::decode(&file).unwrap().bitmap == page);
                file
            })
        });
        assert!(one == three);
    }
}

#[test]
fn only_a_guided_page_is_cut_for_two_threads() {
    let text = letters::page(1400, 1000, 20, 10, 3);
    assert_eq!(decode_twice(&pack(&text, &Options::default())).1[0].forms, [GUIDED; 2]);
    let rings = Bitmap::from_fn(1400, 1000, |x, y| (x * x + y * y).isqrt() % 90 < 4).unwrap();
    assert!(pack(&rings, &Options::default()) == pack(&rings, &fast(&Options::default())));
}

#[test]
fn letters_taller_than_a_sampled_band_are_guided() {
    let page = letters::page(3000, 2400, 150, 2, 4);
    let file = pack(&page, &Options::default());
    assert!(10 * file.len() < 9 * pack(&page, &fast(&Options::default())).len());
}

#[cfg(feature = "inspect")]
#[test]
fn inspection_accounts_for_every_bit_and_shows_the_letters() {
    use hcimg::inspect::{self, Part};
    let page = letters::page(900, 600, 24, 10, 10);
    let file = pack(&page, &Options::default().tile(500, 300));
    let account = inspect::pages(Reader::new(&file[..])).next().unwrap().unwrap();
    let tiles: Vec<_> = (0..4).map(|index| account.tile(index).unwrap()).collect();
    assert!(tiles.iter().all(|tile| tile.form == "guided" && !tile.codes.is_empty()));
    let parts =
        Vec::from_iter(tiles.iter().flat_map(|tile| tile.parts.clone()).chain(account.parts()));
    let bits = |wanted: &[Part]| {
        parts.iter().filter(|part| wanted.contains(&part.0)).map(|part| part.1).sum::<u64>()
    };
    let placed = bits(&[Part::Symbols, Part::Exceptions, Part::Prototypes, Part::Placements]);
    assert!(bits(&[Part::Padding]) < 8 * 4);
    assert_eq!(
        placed + bits(&[Part::Header, Part::Tables, Part::Padding]),
        8 * account.header().packed_bytes
    );
    let heat: f32 = account.heat_map().unwrap().bits.iter().sum();
    assert!((0.95..1.001).contains(&(heat / placed as f32)), "{heat} of {placed}");

    let classes = account.glyph_classes();
    let glyphs: usize = tiles.iter().map(|tile| tile.glyphs.unwrap().glyphs).sum();
    assert_eq!(glyphs, classes.iter().map(|class| class.placements.len()).sum::<usize>());
    let shape = &classes[0].shape;
    let whole = |place: &&Region| (place.width, place.height) == (shape.width(), shape.height());
    assert!(classes[0].placements.iter().filter(whole).count() > 20);
    for place in classes[0].placements.iter().filter(whole) {
        let pixels = (0..place.height).flat_map(|y| (0..place.width).map(move |x| (x, y)));
        let wrong = pixels.filter(|&(x, y)| shape.get(x, y) != page.get(place.x + x, place.y + y));
        assert!(4 * wrong.count() < (place.width * place.height) as usize);
    }
}

#[test]
fn the_built_in_tables_never_change() {
    let hash = "ed71806dcf251845337987bd9d432e2dd811a82bf4485a912f3e5e05d6b29f3a";
    assert_eq!(crate::sha256(super::sequences::FILE), hash);
}

#[test]
fn golden_files_give_their_pixels() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/guided");
    for name in ["scanned", "digital", "inverted", "sections"] {
        let read = |extension| std::fs::read(folder.join(name).with_extension(extension)).unwrap();
        let (pbm, pages, _) = decode_twice(&read("hci"));
        assert!(pbm == read("pbm") && pages[0].forms.contains(&GUIDED), "{name}");
    }
}

#[test]
fn a_wide_page_has_lower_sections() {
    // Text lies in the first tile and in the first of the last row, which is another section's.
    let file = include_bytes!("../../golden/guided/wide.hci");
    let (_, pages, _) = decode_twice(file);
    assert_eq!(pages[0].forms.iter().filter(|&&form| form == GUIDED).count(), 2);
    let page = hcimg::decode(file).unwrap();
    let text = hcimg::decode(include_bytes!("../../golden/guided/digital.hci")).unwrap().bitmap;
    for top in [0, page.bitmap.height() - text.height()] {
        let found =
            Bitmap::from_fn(text.width(), text.height(), |x, y| page.bitmap.get(x, top + y));
        assert!(found.unwrap() == text);
    }
}
