//! Adding to a bundle.

use crate::support::*;
use hcimg::{Method, Reader};

/// The end record has fewer bytes than this.
const END_BYTES: usize = 16;

fn places(s: &Scratch, bundle: &str) -> Vec<u32> {
    let packed = s.read(bundle);
    let headers = Reader::new(&packed[..]).headers().map(Result::unwrap);
    headers.inspect(|it| assert_eq!(it.method, Method::Best)).map(|it| it.place_in_group).collect()
}

#[test]
fn earlier_records_are_copied_whether_or_not_their_sources_remain() {
    for (options, removal) in [("--fast", ""), ("--tile 32x32", "--rm"), ("--best --all", "")] {
        let s = Scratch::new();
        s.image("in/1.png", 1);
        s.image("in/2.pbm", 2);
        s.ok(&format!("pack --bundle {options} {removal} in"));
        let before = s.read("in.hci");
        s.image("in/3.png", 3);
        let summary = if removal.is_empty() { "1 packed, 2 up to date" } else { "1 packed, 0" };
        s.ok(&format!("pack --bundle -f {removal} in")).says(summary);
        assert!(s.read("in.hci").starts_with(&before[..before.len() - END_BYTES]), "{options}");
        s.ok("restore in.hci -o back");
        assert_eq!(s.files("back"), "1.png 2.pbm 3.png");
        assert!(!s.files(".").contains('~'));
    }
}

#[test]
fn the_level_and_the_groups_carry_on() {
    for (size, expected) in [(1, [0; 6]), (2, [0, 1, 0, 0, 1, 0]), (16, [0, 1, 2, 0, 1, 2])] {
        let s = Scratch::new();
        for (numbers, options) in
            [(1..4, format!("--best --group-pages {size}")), (4..7, "-f".into())]
        {
            numbers.for_each(|number| s.image(format!("in/{number}.png"), number));
            s.ok(&format!("pack --bundle --rm {options} in"));
        }
        assert_eq!(places(&s, "in.hci"), expected);
    }
}

#[test]
fn a_changed_source_is_noticed_whatever_its_date_and_its_group_is_mended() {
    let s = Scratch::new();
    let write = |number: u64, seed| {
        s.image(format!("in/{number}.png"), seed);
        s.set_modified(&format!("in/{number}.png"), long_ago(0));
    };
    (1..=3).for_each(|number| write(number, number));
    s.ok("pack --bundle --best in");
    write(2, 9);
    s.exits(1, "pack --bundle in").says("other pages");
    s.ok("pack --bundle -f in").says("in.~1~.hci");
    let pictures: Vec<_> = s.pages("in.hci").into_iter().map(|page| page.bitmap).collect();
    assert_eq!((pictures, places(&s, "in.hci")), ([1, 9, 3].map(picture).into(), vec![0, 0, 1]));
}

#[test]
fn a_damaged_bundle_is_set_aside_and_never_extended() {
    let s = Scratch::new();
    s.image("in/1.png", 1);
    s.ok("pack --bundle --rm in");
    let mut hurt = s.read("in.hci");
    let in_the_tile = hurt.len() - 30;
    hurt[in_the_tile] ^= 1;
    s.write("in.hci", &hurt);
    s.image("in/2.png", 2);
    s.ok("pack --bundle --rm -f in").says("in.~1~.hci");
    assert_eq!((s.read("in.~1~.hci"), s.pages("in.hci").len()), (hurt, 1));
}
