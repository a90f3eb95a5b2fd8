//! `--rm`.

use crate::support::*;
use hcimg::{Field, Options};

#[test]
fn only_safely_packed_sources_go() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.image("in/b.png", 2);
    s.write("in/notes.txt", "mine");
    s.write("in/broken.png", "ruined");
    s.grey_image("in/grey.png");
    s.ok("pack in/b.png -o out/");
    s.exits(1, "pack in -o out --rm --threshold otsu")
        .says("grey.png: kept, since it was thresholded");
    assert_eq!(s.files("in"), "broken.png grey.png notes.txt");
    assert_eq!(s.files("out"), "a.hci b.hci grey.hci");
}

#[test]
fn unstored_data_keeps_a_source_unless_stripped() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.write("a.png", [s.read("a.png"), b"a scanner's private trailer".to_vec()].concat());
    let record = &s.ok("pack --rm --json a.png").says("not stored").json()[0];
    assert_eq!(record["removed"], false);
    assert_eq!(s.files("."), "a.hci a.png");
    assert_eq!(s.ok("pack --rm --strip --json a.png").json()[0]["removed"], true);
    assert_eq!(s.files("."), "a.hci");
}

#[test]
fn an_output_with_only_the_same_pixels_does_not_justify_removal() {
    let s = Scratch::new();
    s.write(
        "rich.hci",
        hci([page(1, |a| a.metadata.push(Field::new("xmp", "<x/>")))], Options::default()),
    );
    s.ok("unpack rich.hci -o a.png");
    s.ok("pack --strip a.png");
    s.ok("pack --rm a.png").says("up to date").says("kept");

    s.ok("pack -f a.png");
    s.set_modified("a.png", long_ago(0));
    s.ok("pack --rm a.png").says("kept");
    s.ok("pack --rm -f a.png");
    assert_eq!(s.files("."), "a.hci rich.hci");
    assert_eq!(s.pages("a.hci"), s.pages("rich.hci"));
}

#[test]
fn a_bundle_survives_a_repeat_with_fewer_sources() {
    for again in ["", "-f"] {
        let s = Scratch::new();
        (1..=3).for_each(|n| s.image(format!("in/{n}.png"), n));
        s.ok("pack --bundle in");
        std::fs::remove_file(s.path("in/1.png")).unwrap();
        s.ok(&format!("pack --bundle --rm in {again}")).says("2 up to date");
        s.ok(&format!("pack --bundle --rm in {again}"));
        assert_eq!(s.files("."), "in.hci");
        assert_eq!(s.pages("in.hci").len(), 3);
    }
}
