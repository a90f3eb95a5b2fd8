//! Many sources in one file, and their names.

use crate::support::*;
use hcimg::{Bitmap, Options};

fn names(s: &Scratch, bundle: &str) -> String {
    let name = |page: hcimg::Page| String::from_utf8(page.attributes.name).unwrap();
    s.pages(bundle).into_iter().map(name).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_bundle_keeps_order_names_and_dates() {
    let s = Scratch::new();
    s.image("in/10.png", 10);
    s.image("in/2.PNG", 2);
    s.image("in/sub/a.bmp", 3);
    s.image("in/sub/a.png", 4);
    s.write("in/sub/book.pbm", pbm([picture(5), picture(6)]));
    s.set_modified("in/10.png", long_ago(10));
    s.ok("pack --bundle in/").says("5 packed");
    assert_eq!(names(&s, "in.hci"), "2.PNG 10.png sub/a.bmp sub/a.png sub/book.pbm sub/book.pbm");
    s.ok("pack --bundle in/").says("5 up to date");

    s.ok("unpack in.hci -o out");
    let expected = [
        ("10.png", 10),
        ("2.PNG", 2),
        ("sub/a.bmp.png", 3),
        ("sub/a.png", 4),
        ("sub/book-0001.png", 5),
        ("sub/book-0002.png", 6),
    ];
    assert_eq!(s.files("out"), expected.map(|(name, _)| name).join(" "));
    expected
        .iter()
        .for_each(|&(name, seed)| assert_eq!(s.pixels(format!("out/{name}")), picture(seed)));
    assert_eq!(s.modified("out/10.png"), long_ago(10));
    s.ok("unpack in.hci -o out").says("up to date");

    s.ok("unpack in.hci -o regrouped --format pbm");
    assert_eq!(s.read("regrouped/sub/book.pbm"), s.read("in/sub/book.pbm"));
    s.ok("unpack in.hci -o last/ --pages 6");
    assert_eq!(s.files("last"), "sub/book-0002.png");
    s.ok("unpack in.hci -o all.pbm");
    assert_eq!(s.read("all.pbm"), pbm([2, 10, 3, 4, 5, 6].map(picture)));
}

#[test]
fn a_source_that_fails_late_is_left_out_whole() {
    let s = Scratch::new();
    // Too long to be held in memory.
    let long = pbm((0..3).map(|_| Bitmap::new(6000, 6000).unwrap()));
    s.write("in/1.pbm", &long[..long.len() - 1]);
    s.write("in/2.pbm", long);
    s.image("in/3.png", 3);
    s.exits(1, "pack --bundle --rm in -o in/all.hci").says("1.pbm").says("2 packed");
    assert_eq!(names(&s, "in/all.hci"), "2.pbm 2.pbm 2.pbm 3.png");
    assert_eq!(s.files("in"), "1.pbm all.hci");
}

#[test]
fn a_bundle_needs_an_image_and_spares_its_inputs() {
    let s = Scratch::new();
    s.write("in/notes.txt", "");
    s.exits(1, "pack --bundle in").says("no image");
    s.image("a.png", 1);
    s.exits(1, "pack --bundle -f a.png in -o a.png");
    assert_eq!(s.files("."), "a.png in/notes.txt");
    assert_eq!(s.pixels("a.png"), picture(1));
}

#[test]
fn hostile_names_stay_inside_and_lose_no_page() {
    let s = Scratch::new();
    let absolute = s.path("absolute.png").display().to_string();
    let long = "é".repeat(400);
    let deep = "d/".repeat(3000) + "x";
    let names = [
        "../up.png",
        "a/../../../up.png",
        &absolute,
        "..\\..\\up.png",
        "C:\\up.png",
        "nul\0.png",
        "..",
        ".",
        "/",
        "",
        "same.png",
        "same.png",
        "same~2.png",
        "same.png/inner.png",
        "...png",
        &long,
        &deep,
    ];
    let pages =
        names.iter().zip(0..).map(|(name, seed)| page(seed, |a| a.name = name.as_bytes().into()));
    s.write("evil.hci", hci(pages, Options::default()));
    s.ok("unpack -f evil.hci -o far/out").says("unsafe name");
    let files = s.files(".");
    let outputs: Vec<_> = files.split(' ').filter(|&name| name != "evil.hci").collect();
    assert!(outputs.iter().all(|name| name.starts_with("far/out/")), "{files}");
    let pictures: Vec<_> = outputs.iter().map(|name| s.pixels(name)).collect();
    assert!((0..names.len() as u64).all(|seed| pictures.contains(&picture(seed))), "{files}");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let s = Scratch::new();
    let nasty = "../\x1b]0;title\x07\u{9b}\u{202e}\r.png";
    let evil = page(1, |a| {
        a.name = nasty.into();
        a.metadata.push(hcimg::Field::new(nasty, nasty));
    });
    s.write("evil.hci", hci([evil], Options::default()));
    for command in ["info -v", "info --json", "unpack -v -o out", "unpack --json -o out"] {
        let ran = s.ok(&format!("{command} evil.hci"));
        let shown = ran.text().to_owned() + &ran.stderr;
        assert!(
            shown.contains("title") && shown.chars().all(|c| c == '\n' || matches!(c, ' '..='~')),
            "{shown:?}"
        );
    }
    assert_eq!(s.ok("info --json evil.hci").json()[0]["page_list"][0]["name"], nasty);
}

#[test]
fn bundling_again_keeps_the_pages_whose_sources_are_gone() {
    let s = Scratch::new();
    let pictures = |name| s.pages(name).into_iter().map(|page| page.bitmap).collect::<Vec<_>>();
    s.image("in/1.png", 1);
    s.write("in/2.pbm", pbm([2, 3].map(picture)));
    s.ok("pack --bundle --best --rm in");
    s.image("in/0.png", 4);
    s.exits(1, "pack --bundle --rm in").says("-f");
    assert_eq!(s.ok("pack --bundle --rm -f --json in").json()[0]["action"], "append");
    // The scanner has begun its numbers again.
    s.image("in/1.png", 5);
    s.ok("pack --bundle --rm -f in").says("keeps both");
    assert_eq!(s.files("."), "in.hci");
    assert_eq!(pictures("in.hci"), [1, 2, 3, 4, 5].map(picture));
    assert!(!s.ok("info in.hci").text().contains("huffman"));
    s.ok("restore in.hci -o back");
    assert_eq!(s.files("back"), "0.png 1.png 1~2.png 2.pbm");
    assert_eq!(s.read("back/2.pbm"), pbm([2, 3].map(picture)));

    // Where sources stay, other pages under a name are an edit, and take the old ones' place.
    s.image("in/0.png", 6);
    s.ok("pack --bundle -f in").says("in.~1~.hci");
    assert_eq!(pictures("in.hci"), [1, 2, 3, 6, 5].map(picture));
    assert_eq!(pictures("in.~1~.hci"), [1, 2, 3, 4, 5].map(picture));
}

#[test]
fn a_bundle_that_records_no_origins_is_extended_and_restored() {
    let s = Scratch::new();
    let named = |seed, name: &str| page(seed, |a| a.name = name.into());
    s.write(
        "in.hci",
        hci([named(1, "a.png"), named(2, "b.png"), named(3, "c.bmp")], Options::default()),
    );
    s.image("in/b.png", 2);
    s.image("in/d.png", 4);
    s.ok("pack --bundle -f --rm in");
    assert_eq!(
        (s.files("."), names(&s, "in.hci")),
        ("in.hci".into(), "a.png b.png c.bmp d.png".into())
    );
    s.ok("restore in.hci");
    assert_eq!(s.files("in"), "a.png b.png c.bmp d.png");
    assert_eq!(s.pixels("in/c.bmp"), picture(3));
}
