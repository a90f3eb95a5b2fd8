//! What `unpack` writes, checked with the `image` crate and against libtiff's own output.

use crate::support::{Scratch, hci};
use crate::{INK, PAPER, contains, fixture, pack, pack_one, page, picture, unpack};
use hcimg::formats::{Format, PageWriter, WriteOptions};
use hcimg::{Bitmap, Color, Error, Options, Page, Resolution};
use image::DynamicImage;

#[track_caller]
fn assert_shows(file: &[u8], page: &Page) {
    let [found, expected] =
        [image::load_from_memory(file).unwrap(), DynamicImage::try_from(page).unwrap()];
    assert!(found.into_rgba16() == expected.into_rgba16(), "{page:?}");
}

/// Runs of random lengths, in rows that often follow the one above.
fn random_page(random: &mut fastrand::Rng, width: u32, height: u32) -> Page {
    let run = 1 << random.u32(1..13);
    let mut is_ink = random.bool();
    let mut row = vec![false; width as usize];
    let mut is_fresh = true;
    let pixel = |x: u32, _| {
        is_fresh ^= random.u32(..width) == 0;
        is_ink ^= random.u32(..run) == 0;
        if is_fresh {
            row[x as usize] = is_ink;
        }
        row[x as usize]
    };
    Page::new(Bitmap::from_fn(width, height, pixel).unwrap())
}

#[test]
fn pages_of_any_shape_come_back_from_every_format() {
    let mut random = fastrand::Rng::with_seed(3);
    let sizes =
        [(1, 1), (1, 300), (7, 9), (8, 8), (63, 40), (64, 40), (65, 40), (515, 70), (6000, 20)];
    for (width, height) in sizes.repeat(3) {
        let pages = [random_page(&mut random, width, height)];
        for format in ["png", "png --smallest", "bmp"] {
            assert_shows(&unpack(&pages, format), &pages[0]);
        }
        for format in ["png", "bmp", "tiff", "pbm"] {
            assert_eq!(pack(&unpack(&pages, format), ""), pages, "{format}");
        }
    }
}

#[test]
fn bands_join_up_alike_on_any_number_of_threads() {
    let pages = [random_page(&mut fastrand::Rng::with_seed(5), 3001, 2000)];
    for format in ["png", "tiff"] {
        let file = unpack(&pages, &format!("{format} -T1"));
        assert!(file == unpack(&pages, &format!("{format} -T3")));
        assert_eq!(pack(&file, ""), pages);
    }
}

#[test]
fn colours_are_exact_where_the_format_has_room() {
    let colored = [page(|a| (a.paper, a.ink) = (PAPER, INK))];
    for format in ["png", "bmp"] {
        assert_shows(&unpack(&colored, format), &colored[0]);
    }
    let deep = Color([1, 2, 3, u16::MAX]);
    for ink in [INK, deep, Color::from_rgba8([9, 9, 9, 200]), Color([1, 2, 3, 60_000])] {
        let pages = [page(|a| a.ink = ink)];
        assert_shows(&unpack(&pages, "png"), &pages[0]);
    }
    for ink in [INK, deep] {
        let pages = [page(|a| a.ink = ink)];
        assert_eq!(pack(&unpack(&pages, "tiff"), ""), pages);
    }
}

#[test]
fn a_tiff_palette_that_would_be_read_as_8_bits_is_warned_of() {
    for (levels, is_warned_of) in
        [([0x8000, 0x6000], true), ([0x80, 0x60], true), ([0x8001, 0x6000], false)]
    {
        let [paper, ink] = levels.map(|level| Color([level, level, level, u16::MAX]));
        let s = Scratch::new();
        s.write("a.hci", hci([page(|a| (a.paper, a.ink) = (paper, ink))], Options::default()));
        assert_eq!(s.ok("unpack a.hci -o a.tif").stderr.contains("colours"), is_warned_of);
    }
}

#[test]
fn png_has_one_bit_a_pixel_and_smallest_is_smaller() {
    let sample =
        std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/samples/drawing.png")).unwrap();
    let pages = [pack_one(&sample)];
    let [quick, smallest] = ["png", "png --smallest"].map(|format| unpack(&pages, format));
    assert_eq!([quick[24], smallest[24]], [1, 1]);
    assert!(smallest.len() < quick.len().min(sample.len()));
    assert_shows(&smallest, &pages[0]);
}

#[test]
fn group_4_is_byte_for_byte_what_libtiff_writes() {
    // libtiff puts the strip between the header and the directory, which starts at an even offset.
    let theirs = fixture("plain/g4.tif");
    let strip = &theirs[8..usize::from(u16::from_le_bytes([theirs[4], theirs[5]])) - 1];
    assert!(strip.len() > 100);
    for format in ["tiff", "pdf"] {
        assert!(contains(&unpack(&[Page::new(picture())], format), strip), "{format}");
    }
}

#[test]
fn pdf_pages_have_their_true_sizes() {
    let sized = |x, y| page(|a| a.resolution = Some(Resolution::from_dpi(x, y)));
    let pdf = unpack(&[sized(75, 37), sized(150, 37), page(|_| {})], "pdf");
    for part in ["/Count 3", "[0 0 72 72]", "[0 0 36 72]", "[0 0 18 8.88]"] {
        assert!(contains(&pdf, part), "{part}");
    }
}

#[test]
fn the_pdf_index_finds_every_object() {
    let pdf = unpack(&[pack_one(&fixture("described.tif")), page(|a| a.ink = INK)], "pdf");
    let start = String::from_utf8_lossy(&pdf).lines().nth_back(1).unwrap().parse().unwrap();
    let index = str::from_utf8(pdf.split_at(start).1).unwrap().strip_prefix("xref\n").unwrap();
    let entries: Vec<_> = index.lines().filter(|line| line.ends_with(" n ")).collect();
    assert!(index.starts_with(&format!("0 {}\n", entries.len() + 1)));
    for (number, entry) in (1..).zip(entries) {
        let offset: usize = entry[..10].parse().unwrap();
        assert!(pdf[offset..].starts_with(format!("{number} 0 obj").as_bytes()), "{number}");
    }
}

fn written(page: &Page, format: Format) -> hcimg::Result<Vec<String>> {
    let mut writer = PageWriter::new(std::io::sink(), WriteOptions::new(format));
    writer.write(page).map(|()| writer.warnings().to_vec())
}

#[test]
fn a_row_that_would_take_gigabytes_to_code_is_refused() {
    let bytes = 1 << 22;
    let mut striped =
        Page::new(Bitmap::from_bytes(8 * bytes, 1, vec![0x55; bytes as usize]).unwrap());
    striped.attributes.ink = Color([1, 2, 3, u16::MAX]);
    for format in [Format::Png, Format::Tiff, Format::Pdf] {
        assert!(matches!(written(&striped, format), Err(Error::Limit(_))), "{format:?}");
    }
    assert!(written(&striped, Format::Pbm).unwrap().is_empty());
    let blank = Page::new(Bitmap::new(8 * bytes, 1).unwrap());
    assert!(written(&blank, Format::Tiff).unwrap().is_empty());
    assert!(written(&blank, Format::Png).unwrap()[0].contains("a million pixels"));
}
