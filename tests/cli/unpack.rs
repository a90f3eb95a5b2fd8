//! Formats, pages and regions.

use crate::support::*;
use hcimg::{Bitmap, Color, Options, Orientation, Page};

fn book(s: &Scratch) {
    s.write("book.hci", hci((1..=5).map(picture).map(Page::new), Options::default()));
}

#[test]
fn the_extension_picks_the_format() {
    let s = Scratch::new();
    s.write("a.hci", hci([Page::new(picture(1))], Options::default()));
    for (name, start) in [
        ("b.png", &b"\x89PNG"[..]),
        ("b.TIFF", b"II"),
        ("b.pbm", b"P4"),
        ("b.bmp", b"BM"),
        ("b.pdf", b"%PDF"),
    ] {
        s.ok(&format!("unpack a.hci -o {name}"));
        assert!(s.read(name).starts_with(start), "{name}");
        s.ok(&format!("unpack a.hci -o {name}")).says("up to date");
    }
    s.exits(2, "unpack a.hci -o b.jpg").says("--format");
    s.ok("unpack a.hci --format tif");
    assert_eq!(s.read("a.tif"), s.read("b.TIFF"));
    s.ok("unpack a.hci --smallest");
    assert_eq!(s.pixels("a.png"), picture(1));
    assert!(s.read("a.png").len() <= s.read("b.png").len());
}

#[test]
fn pages_keep_their_true_numbers() {
    let s = Scratch::new();
    book(&s);
    s.ok("unpack book.hci -o all/p.png");
    assert_eq!(s.files("all"), "p-0001.png p-0002.png p-0003.png p-0004.png p-0005.png");
    s.ok("unpack book.hci --pages 4-,2 -o some/p.png");
    assert_eq!(s.files("some"), "p-0002.png p-0004.png p-0005.png");
    assert_eq!(s.pixels("some/p-0004.png"), picture(4));
    s.ok("unpack book.hci --pages 1-2 -o bare/p");
    assert_eq!(s.files("bare"), "p-0001.png p-0002.png");
    s.ok("unpack book.hci --pages 3 -o one/p.png");
    s.ok("unpack book.hci --pages 1 -o one");
    assert_eq!(s.files("one"), "book-0001.png p.png");
    assert_eq!(
        s.ok("unpack book.hci --pages 2-3 --format pbm -o -").stdout,
        pbm([2, 3].map(picture))
    );
    s.exits(1, "unpack book.hci --pages 5-6 -o none/p.png").says("5 pages");
    assert_eq!(s.files("none"), "");
}

#[test]
fn a_very_large_page_is_written_in_bands_and_only_if_whole() {
    let s = Scratch::new();
    let mut large = Bitmap::new(8999, 7501).unwrap();
    (0..7501).for_each(|y| large.set(y * 6 / 5 % 8999, y, true));
    let bitmaps = [large, picture(1)];
    let mut packed = hci(bitmaps.clone().map(Page::new), Options::default());
    s.write("a.hci", &packed);
    for threads in [1, 3] {
        s.ok(&format!("unpack -f a.hci -o a.pbm -T{threads}")).says("2 pages");
        assert!(s.read("a.pbm") == pbm(bitmaps.clone()));
    }
    assert!(s.ok("unpack a.hci --format pbm -o -").stdout == pbm(bitmaps));
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    s.write("b.hci", packed);
    s.exits(1, "unpack b.hci -o b.pbm").says("page 1 is damaged").says("--salvage");
    assert_eq!(s.files("."), "a.hci a.pbm b.hci");
}

#[test]
fn one_page_in_the_way_stops_them_all() {
    let s = Scratch::new();
    book(&s);
    s.image("book-0003.png", 9);
    s.exits(1, "unpack book.hci").says("book-0003.png already exists");
    assert_eq!(s.files("."), "book-0003.png book.hci");
    s.ok("unpack -f book.hci");
    assert_eq!(s.pixels("book-0003.png"), picture(3));
    s.exits(1, "unpack -f book.hci --format pbm -o book.hci");
    assert_eq!(s.pages("book.hci").len(), 5);
}

#[test]
fn a_region_is_that_part_of_the_upright_page() {
    use Orientation::*;
    let s = Scratch::new();
    let turns =
        [TopLeft, TopRight, BottomRight, BottomLeft, LeftTop, RightTop, RightBottom, LeftBottom];
    let packed =
        hci(turns.map(|turn| page(1, |a| a.orientation = turn)), Options::default().tile(16, 16));
    s.write("a.hci", &packed);
    s.ok("unpack a.hci -o whole.png");
    for (x, y, width, height) in [(3, 17, 21, 9), (50, 40, u32::MAX, 500), (0, 0, 1, 1)] {
        let part = |number: u32| {
            let whole = s.pixels(format!("whole-000{number}.png"));
            let size = (width.min(whole.width() - x), height.min(whole.height() - y));
            Bitmap::from_fn(size.0, size.1, |dx, dy| whole.get(x + dx, y + dy)).unwrap()
        };
        let options = format!("--region {x},{y},{width},{height} --format pbm -o -");
        assert_eq!(
            s.piped(0, &format!("unpack - {options}"), &packed).stdout,
            pbm((1..=8).map(part))
        );
        assert_eq!(s.ok(&format!("unpack a.hci --pages 6 {options}")).stdout, pbm([part(6)]));
    }
    s.exits(1, "unpack a.hci --region 0,60,5,5").says("outside page 1");
}

#[test]
fn a_format_that_changes_the_colours_says_so() {
    let s = Scratch::new();
    s.write(
        "a.hci",
        hci([page(1, |a| a.ink = Color::from_rgba8([0, 0, 200, 255]))], Options::default()),
    );
    s.ok("unpack -q a.hci --format pbm").says("colours");
    assert_eq!(s.ok("unpack -q a.hci").stderr, "");
}
