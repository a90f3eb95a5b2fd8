//! Damaged files: `test`, strict `unpack`, and `--salvage`.

use crate::support::*;
use hcimg::{Bitmap, Options, Page};

/// Noise is stored as it is, so a page's rows can be found in the file.
fn noise(seed: u64) -> Bitmap {
    let mut random = fastrand::Rng::with_seed(seed);
    Bitmap::from_fn(256, 256, |_, _| random.bool()).unwrap()
}

fn book() -> Vec<u8> {
    hci((1..=4).map(noise).map(Page::new), Options::default().tile(256, 64))
}

#[test]
fn damage_at_the_very_end_leaves_no_pages() {
    let s = Scratch::new();
    let book = book();
    s.write("cut.hci", &book[..book.len() - 1]);
    for output in ["p.png", "p.pbm", "p.tif", "p.png --pages 1"] {
        s.exits(1, &format!("unpack cut.hci -o {output}")).says("cut.hci").says("--salvage");
    }
    s.exits(1, "test cut.hci").says("cut.hci");
    s.exits(1, "info cut.hci").says("cut.hci");
    assert_eq!(s.files("."), "cut.hci");
    s.exits(1, "unpack --salvage cut.hci -o p.pbm");
    assert_eq!(s.read("p.pbm"), pbm((1..=4).map(noise)));
}

#[test]
fn a_hurt_tile_is_named_and_the_rest_salvaged() {
    let s = Scratch::new();
    let mut book = book();
    let third = noise(3);
    let place = book.windows(32).position(|bytes| bytes == third.row(100)).unwrap();
    book[place] ^= 1;
    s.write("a.hci", book);
    let record = &s.exits(1, "test --json a.hci").says("page 3, tile 2").json()[0];
    let cause = "the data does not match its checksum";
    let tile =
        serde_json::json!({"page": 3, "tile": 2, "region": [0, 64, 256, 64], "cause": cause});
    assert_eq!(record["damage"], serde_json::json!([tile]));

    for _ in 0..2 {
        s.exits(1, "unpack --salvage a.hci").says("page 3, tile 2");
    }
    assert_eq!(s.pixels("a-0004.png"), noise(4));
    let rescued = s.pixels("a-0003.png");
    assert!((0..256).all(|y| (rescued.row(y) == third.row(y)) != (64..128).contains(&y)));
}

#[test]
fn pages_keep_their_numbers_when_the_start_is_lost() {
    let s = Scratch::new();
    let tail = &book()[10_000..];
    s.write("in/a.hci", tail);
    s.exits(1, "test in").says("pages 1-2").says("1 failed");
    s.exits(1, "unpack --salvage in -o out").says("pages 1-2");
    s.piped(1, "unpack --salvage - -o out/b.png", tail);
    assert_eq!(s.files("out"), "a-0003.png a-0004.png b-0003.png b-0004.png");
    assert_eq!(s.pixels("out/a-0003.png"), noise(3));
}

#[test]
fn salvage_of_a_sound_file_succeeds_and_of_junk_writes_nothing() {
    let s = Scratch::new();
    s.write("junk.hci", [7; 3000]);
    s.write("empty.hci", "");
    s.exits(1, "unpack --salvage junk.hci empty.hci").says("2 failed");
    s.exits(1, "test junk.hci empty.hci").says("2 failed");
    assert_eq!(s.files("."), "empty.hci junk.hci");
    s.write("a.hci", book());
    s.ok("unpack --salvage a.hci");
}

#[test]
fn every_command_that_meets_damage_names_the_next_step_once() {
    let s = Scratch::new();
    let mut in_a_tile = book();
    in_a_tile[5000] ^= 1;
    let reading_pixels = [
        "unpack a.hci",
        "restore a.hci",
        "convert a.hci -o a.tif",
        "explain a.hci",
        "bench a.hci",
        "pack -f --best a.hci",
        "pack --bundle a.hci -o b.hci",
    ];
    let cut = book()[..9000].to_vec();
    for (file, more) in [(in_a_tile, &[][..]), (cut, &["info a.hci", "list a.hci"])] {
        s.write("a.hci", file);
        for command in reading_pixels.iter().chain(more) {
            let said = s.exits(1, command).stderr;
            assert_eq!(said.matches("`hcimg repair`").count(), 1, "{command}: {said}");
        }
    }
}
