//! Packing single files.

use crate::support::*;
use hcimg::{Bitmap, Field, Options, Orientation, Page, Resolution};

#[test]
fn the_two_plain_commands_work_and_keep_their_sources() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.ok("pack a.png");
    s.ok("pack a.png").says("up to date");
    s.ok("unpack a.hci").says("up to date");
    std::fs::remove_file(s.path("a.png")).unwrap();
    s.ok("unpack a.hci");
    assert_eq!(s.pixels("a.png"), picture(1));
    assert_eq!(s.files("."), "a.hci a.png");
}

#[test]
fn every_coding_option_round_trips() {
    let s = Scratch::new();
    s.image("a.pbm", 1);
    let mut sizes = std::collections::HashSet::new();
    for options in [
        "--method plain --chunk-bits 3",
        "--method plain",
        "--tile 16x8 -T3",
        "--best",
        "--method context",
    ] {
        s.ok(&format!("pack -f --verify a.pbm {options}"));
        assert_eq!(s.ok("unpack a.hci --format pbm -o -").stdout, s.read("a.pbm"));
        sizes.insert(s.read("a.hci").len());
    }
    assert!(sizes.len() >= 4, "the options had no effect: {sizes:?}");
}

#[test]
fn another_output_is_replaced_only_by_force() {
    let s = Scratch::new();
    s.write("a.pbm", pbm([picture(1), picture(2)]));
    let of =
        |seeds: &[u64]| hci(seeds.iter().map(|&seed| Page::new(picture(seed))), Options::default());
    let whole = s.ok("pack a.pbm -c").stdout;
    assert_eq!(hcimg::decode_all(&whole).unwrap(), hcimg::decode_all(&of(&[1, 2])).unwrap());
    for other in [
        of(&[1]),
        of(&[1, 3]),
        of(&[1, 2, 3]),
        whole[..whole.len() - 1].to_vec(),
        b"notes".to_vec(),
    ] {
        s.write("a.hci", &other);
        s.exits(1, "pack a.pbm").says("a.hci already exists").says("-f");
        assert_eq!(s.read("a.hci"), other);
        s.ok("pack -f a.pbm");
        assert_eq!(s.read("a.hci"), whole);
    }
}

#[test]
fn bad_inputs_are_named_and_leave_nothing() {
    let s = Scratch::new();
    s.grey_image("grey.png");
    s.write("notes.txt", "not a picture");
    s.write("empty.png", "");
    let two = pbm([picture(1), picture(2)]);
    s.write("cut.pbm", &two[..two.len() - 9]);
    let before = s.files(".");
    for (name, cause) in [
        ("grey.png", "--threshold"),
        ("notes.txt", "not an image"),
        ("empty.png", "empty"),
        ("cut.pbm", "page 2"),
        ("gone.png", "os error 2"),
    ] {
        s.exits(1, &format!("pack {name}")).says(name).says(cause);
    }
    assert_eq!(s.files("."), before);
}

#[test]
fn an_image_is_never_its_own_output() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.exits(1, "pack -f --rm a.png -o ./a.png");
    assert_eq!(s.pixels("a.png"), picture(1));
}

#[test]
fn pipes_work_both_ways() {
    let s = Scratch::new();
    let images = pbm([picture(1), picture(2)]);
    let packed = s.piped(0, "pack -", &images).stdout;
    assert_eq!(s.piped(0, "unpack - --format pbm", &packed).stdout, images);
    s.piped(0, "test -", &packed).says("2 pages");
    assert_eq!(s.piped(0, "info --json -", &packed).json()[0]["pages"], 2);
    assert!(s.piped(1, "unpack -", &packed).says("--pages").stdout.is_empty());
    s.piped(0, "pack - --verify -o a.hci", &images);
    assert_eq!(s.files("."), "a.hci");
}

#[test]
fn thresholding_is_announced() {
    let s = Scratch::new();
    s.grey_image("g.png");
    s.ok("pack -q --threshold 100 g.png").says("thresholded");
    assert_eq!(s.pages("g.hci")[0].bitmap, Bitmap::from_fn(64, 8, |x, _| x < 25).unwrap());
}

#[test]
fn dpi_is_set_on_the_upright_page_and_strip_drops_metadata() {
    let s = Scratch::new();
    let turned = page(1, |a| {
        a.orientation = Orientation::RightTop;
        a.metadata.push(Field::new("xmp", "<x/>"));
    });
    s.write("a.hci", hci([turned], Options::default()));
    s.ok("pack a.hci -o b.hci --dpi 204x98");
    let attributes = &s.pages("b.hci")[0].attributes;
    assert_eq!(attributes.resolution, Some(Resolution::from_dpi(98, 204)));
    assert_eq!(attributes.metadata.len(), 1);
    // Neither option may pass for done when the output does not show it.
    s.exits(1, "pack a.hci -o b.hci --dpi 300").says("resolution");
    s.exits(1, "pack a.hci -o b.hci --dpi 0").says("resolution");
    s.exits(1, "pack a.hci -o b.hci --strip").says("metadata");
    s.ok("pack b.hci -o c.hci --strip --dpi 0");
    assert_eq!(s.pages("c.hci"), [page(1, |a| a.orientation = Orientation::RightTop)]);
}

#[test]
fn best_shrinks_packed_files_in_place_only_by_force() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.image("in/b.png", 2);
    s.ok("pack --bundle in -o out/all.hci --dpi 300");
    s.set_modified("out/all.hci", long_ago(0));
    let quick = s.read("out/all.hci");
    let pages = s.pages("out/all.hci");

    s.exits(1, "pack --best out/all.hci").says("-f");
    s.ok("pack --best -q out").says("add -f to shrink");
    s.ok("pack --best -q --bundle in -o out/all.hci").says("add -f to shrink");
    assert_eq!(s.read("out/all.hci"), quick);

    s.ok("pack --best out -o copy");
    s.ok("pack --best -f --rm out").says("also the output");
    assert!(s.read("out/all.hci").len() < quick.len());
    assert_eq!(s.read("out/all.hci"), s.read("copy/all.hci"));
    assert_eq!(s.pages("out/all.hci"), pages);
    assert_eq!(s.modified("out/all.hci"), long_ago(0));
    s.ok("pack --best -f out").says("1 up to date");
}

#[test]
fn max_pixels_bounds_images_and_packed_files() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.exits(1, "pack a.png --max-pixels 6059").says("--max-pixels");
    s.ok("pack a.png --max-pixels 6060");
    for command in ["unpack -o b.png", "unpack --salvage -o b.png", "test"] {
        s.exits(1, &format!("{command} a.hci --max-pixels 6059")).says("--max-pixels");
    }
    assert_eq!(s.files("."), "a.hci a.png");
}
