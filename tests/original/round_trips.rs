//! Which sources get a recipe, and what it costs.

use crate::sources::{self, Image, blobs, fixture, noise, tiff, written_as};
use crate::{pack, restore, round_trip};
use fastrand::Rng;
use hcimg::formats::{self, Format, ReadOptions, Threshold, WriteOptions};
use hcimg::original::{self, Keep, PackOptions};
use hcimg::{Error, Field, Method, Options, Page};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

fn usual() -> PackOptions {
    PackOptions::default()
}

fn exact() -> PackOptions {
    usual().keep(Keep::Exact)
}

fn recipe_bytes(source: &[u8], name: &str, options: &PackOptions) -> u64 {
    round_trip(source, name, options).1.recipe.unwrap().packed_bytes
}

#[test]
fn every_image_comes_back_when_asked_and_gives_the_same_pages() {
    for folder in ["plain", "colored", "pcx"] {
        for entry in sources::fixtures().join(folder).read_dir().unwrap() {
            let name = format!("{folder}/{}", entry.unwrap().file_name().display());
            let source = fixture(&name);
            let read = formats::read(Cursor::new(&source), &name, ReadOptions::default()).unwrap();
            let pages: Vec<Page> = read.map(|read| read.unwrap().page).collect();
            let (file, _) = round_trip(&source, &name, &exact());
            assert!(hcimg::decode_all(&file).unwrap() == pages, "{name}");
        }
    }
}

#[test]
fn other_programs_streams_are_coded_again_unasked() {
    let names = "1-bit.bmp os2.bmp bits.pam grey-2.pgm plain.pbm raw.pbm black-is-zero.tif \
        g3-1d-fill-reversed.tif g3-1d.tif g3-2d.tif g4-big-endian.tif \
        g4-bigtiff.tif g4-reversed-strips.tif g4.tif modified-huffman.tif lzw.tif \
        lzw-reversed.tif none-reversed.tif none-tiled.tif none.tif packbits.tif";
    for name in names.split_whitespace() {
        let source = fixture(&format!("plain/{name}"));
        let (file, summary) = round_trip(&source, name, &usual());
        assert!(summary.recoded_bytes > 0 && file.len() <= source.len() + 200, "{name}");
    }
}

#[test]
fn a_png_has_a_recipe_only_when_asked_and_then_a_cheap_one() {
    for name in ["plain/1-bit.png", "plain/paeth.png", "plain/opaque-rgba.png"] {
        let source = fixture(name);
        let (file, summary) = pack(&source, name, &usual());
        assert!(summary.recipe.is_none() && matches!(restore(&file), Err(Error::Usage(_))));
        assert_eq!(file[7], 128, "its origin is an optional record");
        let (file, summary) = round_trip(&source, name, &exact());
        assert!(summary.recoded_bytes > 0, "{name}");
        assert_eq!(file[7], 3, "its origin is a required record");
    }
}

#[test]
fn a_threshold_keeps_only_the_pages() {
    let options = exact().reading(ReadOptions::default().threshold(Threshold::Otsu));
    let (_, summary) = pack(&tiff(&[Image::grey()], |_| ()), "a.tif", &options);
    assert!(summary.thresholded && summary.recipe.is_none());
}

#[test]
fn strips_may_lie_in_any_order() {
    let mut rng = Rng::with_seed(1);
    for round in 0..60 {
        let mut image = || {
            let page = blobs(rng.u32(1..200), rng.u32(1..60));
            Image::uncompressed(&page.bitmap, rng.u32(1..30))
        };
        let images = [image(), image(), image(), image()];
        let source = tiff(&images, |order| match round % 3 {
            0 => order.reverse(),
            1 => order.rotate_left(1),
            _ => rng.shuffle(order),
        });
        let image_bytes: usize = images.iter().map(|image| image.strips.concat().len()).sum();
        assert_eq!(round_trip(&source, "a.tif", &usual()).1.recoded_bytes, image_bytes as u64);
    }
}

#[test]
fn many_tiny_strips_cost_little_besides_their_offsets() {
    let source = tiff(&[Image::uncompressed(&blobs(64, 3000).bitmap, 1)], |_| ());
    assert!(recipe_bytes(&source, "a.tif", &usual()) < 3000);
}

#[test]
fn padding_and_rows_from_the_bottom_are_kept() {
    let page = blobs(4001, 1200);
    let mut pbm = written_as(Format::Pbm, std::slice::from_ref(&page));
    pbm.iter_mut().rev().step_by(page.bitmap.stride()).take(1200).for_each(|byte| *byte |= 0x55);
    assert!(recipe_bytes(&pbm, "a.pbm", &usual()) < 100);
    assert!(recipe_bytes(&written_as(Format::Bmp, &[page]), "a.bmp", &usual()) < 200);
}

#[test]
fn metadata_is_not_stored_twice() {
    let mut page = blobs(100, 100);
    page.attributes.metadata.push(Field::new("xmp", noise(5000)));
    assert!(recipe_bytes(&written_as(Format::Tiff, &[page]), "a.tif", &usual()) < 300);
}

#[test]
fn a_bad_fax_line_costs_only_itself() {
    let sound = fixture("plain/g3-1d.tif");
    let before = recipe_bytes(&sound, "a.tif", &usual());
    let mut warned = 0;
    // Its one strip is bytes 8 to 208.
    for at in (20..190).step_by(13) {
        let mut source = sound.clone();
        source[at] ^= 0x24;
        let (_, summary) = round_trip(&source, "a.tif", &usual());
        let recipe = summary.recipe.unwrap();
        assert!(recipe.packed_bytes < before + 100, "{at}");
        assert_eq!(recipe.holds_more, !summary.warnings.is_empty());
        warned += summary.warnings.len();
    }
    assert!(warned > 0);
}

#[test]
fn a_recipe_is_left_out_where_it_would_store_the_pages_twice() {
    let bitmap = blobs(200, 100).bitmap;
    let plain = Image::uncompressed(&bitmap, 100);
    let odd = Image::irreproducible(&bitmap);
    for images in [[odd.clone(), odd.clone()], [plain, odd]] {
        let source = tiff(&images, |_| ());
        let (file, summary) = pack(&source, "a.tif", &usual());
        assert!(summary.recipe.is_none() && matches!(restore(&file), Err(Error::Usage(_))));
        assert_eq!(hcimg::decode_all(&file).unwrap().len(), 2);
        round_trip(&source, "a.tif", &exact());
    }
}

#[test]
fn a_colour_page_is_carried_wherever_it_comes() {
    for place in 0..4 {
        let mut images = vec![Image::irreproducible(&blobs(40, 30).bitmap); 3];
        images.insert(place, Image::grey());
        let (file, summary) = round_trip(&tiff(&images, |_| ()), "a.tif", &usual());
        let recipe = summary.recipe.unwrap();
        assert_eq!((summary.pages, summary.warnings.len(), recipe.carried_images), (3, 1, 1));
        assert!(recipe.holds_more && file[7] == 3);
    }
    let all_grey = Cursor::new(tiff(&[Image::grey()], |_| ()));
    let refusal = original::pack(all_grey, "a.tif", io::sink(), &exact());
    assert!(matches!(refusal, Err(Error::Unsupported(_))));
}

#[test]
fn a_pdf_keeps_whichever_is_smaller_of_each_image() {
    let pages = [blobs(601, 400), crate::pages::page(0, 8, 8)];
    let (file, summary) = round_trip(&written_as(Format::Pdf, &pages), "a.pdf", &usual());
    assert_eq!((summary.pages, summary.recipe.unwrap().carried_images), (1, 1));
    assert!(hcimg::decode(&file).unwrap().bitmap == pages[0].bitmap);

    let jbig2 = sources::written(&pages[..1], WriteOptions::new(Format::Pdf).jbig2(true));
    for (method, stored) in [(Method::Plain, 0), (Method::Best, 1)] {
        let options = usual().coding(Options::default().method(method));
        assert_eq!(round_trip(&jbig2, "a.pdf", &options).1.pages, stored);
    }
}

#[test]
fn a_pdf_with_nothing_to_recode_hardly_grows() {
    let object = |number: usize| {
        let head = "obj\n<</Type/XObject/Subtype/Image/Width 2480/Height 3508/BitsPerComponent 8\
                    /ColorSpace/DeviceRGB/Filter/JPXDecode/Length 900000>>\nstream\n";
        [head.as_bytes(), &noise(900_000 + number), b"\nendstream\nendobj\n"].concat()
    };
    // The longest has enough sections for their frames alone to break the bound.
    for length in [0, 1, 40] {
        let objects: Vec<Vec<u8>> = (0..length).map(object).collect();
        let source = [&b"%PDF-1.4\n"[..], &objects.concat()].concat();
        let (file, summary) = round_trip(&source, "a.pdf", &usual());
        assert!(summary.pages == 0 && file.len() <= source.len() + 200, "{length}");
        assert!(hcimg::decode_all(&file).unwrap().is_empty());
    }
}

#[test]
fn long_text_is_cut_into_sections_and_repeated_noise_is_stored_once() {
    let lines = (0..150_000).flat_map(|line| format!("% line {line}\n").into_bytes());
    let text: Vec<u8> = b"%PDF-1.4\n".iter().copied().chain(lines).collect();
    let (file, _) = round_trip(&text, "a.pdf", &usual());
    assert_eq!(file.windows(3).filter(|head| head == b"\xB7\x1C\x04").count(), 4);

    let logos = [&b"%PDF-1.4\n"[..], &noise(50_000).repeat(30)].concat();
    assert!(round_trip(&logos, "a.pdf", &usual()).0.len() < 60_000);
}

#[test]
fn a_source_that_changes_meanwhile_is_refused() {
    /// Its last pixels change once they have been read twice.
    struct Fickle(Cursor<Vec<u8>>, u32);
    impl Read for Fickle {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let count = self.0.read(buffer)?;
            self.1 += u32::from(count > 0 && self.0.position() == self.0.get_ref().len() as u64);
            *self.0.get_mut().last_mut().unwrap() = self.1 as u8 / 2;
            Ok(count)
        }
    }
    impl Seek for Fickle {
        fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
            self.0.seek(target)
        }
    }
    let input = Fickle(Cursor::new(written_as(Format::Pbm, &[blobs(800, 800)])), 0);
    let error = original::pack(input, "a.pbm", io::sink(), &usual()).unwrap_err();
    assert!(error.to_string().contains("changed while"), "{error}");
}
