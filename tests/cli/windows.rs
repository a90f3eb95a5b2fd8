//! What only Windows needs.

use crate::support::*;
use hcimg::Options;

#[test]
fn stars_are_patterns_and_brackets_are_not() {
    let s = Scratch::new();
    for (seed, name) in (1..).zip(["a[1].png", "a1.png", "b[2]x.PNG", "b2x.png"]) {
        s.image(name, seed);
    }
    s.ok("pack --rm a[1].png b[2]*.png");
    assert_eq!(s.files("."), "a1.png a[1].hci b2x.png b[2]x.hci");
    s.exits(1, "pack *.tif").says("*.tif");
}

#[test]
fn reserved_names_and_names_that_differ_by_case_get_files_of_their_own() {
    let s = Scratch::new();
    let names = ["nul.png", "a.png", "A.PNG", "b./c.png", "b/c.png", "c:/d.png", "e.png:f.png"];
    let pages = (1..).zip(names).map(|(seed, name)| page(seed, |a| a.name = name.into()));
    s.write("in.hci", hci(pages, Options::default()));
    s.ok("unpack in.hci -o out");
    assert_eq!(s.files("out"), "A~2.PNG _nul.png a.png b/c.png b_/c.png c_/d.png e.png_f.png");
}

#[test]
fn a_source_is_not_replaced_under_another_spelling() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.exits(1, "pack -f --no-backup a.png -o A.PNG");
    assert_eq!(s.pixels("a.png"), picture(1));
}
