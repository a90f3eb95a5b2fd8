//! `hcimg repair`, and what `test` says of it.

use crate::support::*;
use hcimg::{Bitmap, Options, Page};
use serde_json::json;

fn book(seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    let page = |_| Page::new(Bitmap::from_fn(256, 256, |_, _| random.bool()).unwrap());
    hci((0..4).map(page), Options::default())
}

fn with_wrong_byte(mut file: Vec<u8>, at: usize) -> Vec<u8> {
    file[at] ^= 0x55;
    file
}

fn without_sector(mut file: Vec<u8>, number: usize) -> Vec<u8> {
    file[number * 4096..][..4096].fill(0);
    file
}

#[test]
fn a_wrong_byte_is_mended_in_place_and_the_date_stays() {
    let s = Scratch::new();
    // The fifth is the version.
    for at in [0, 4, 10, 5000] {
        let hurt = with_wrong_byte(book(1), at);
        s.write("a.hci", &hurt);
        s.set_modified("a.hci", long_ago(7));
        let record = &s.exits(1, "test --json a.hci").says("`hcimg repair` can mend it").json()[0];
        assert_eq!(record["repairable"], true);
        s.exits(1, "unpack a.hci").says("hcimg repair");
        s.ok("repair -n a.hci").says("would be repaired in 1 place");
        assert!(s.read("a.hci") == hurt);
        assert_eq!(s.ok("repair --json a.hci").json()[0]["status"], "repaired");
        assert!(s.read("a.hci") == book(1));
        assert_eq!(s.modified("a.hci"), long_ago(7));
    }
    s.ok("repair a.hci").says("not damaged");
    assert_eq!(s.files("."), "a.hci");
}

#[cfg(unix)]
#[test]
fn permissions_stay_and_a_link_is_followed() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let s = Scratch::new();
    s.write("store/a.hci", with_wrong_byte(book(1), 900));
    std::fs::set_permissions(s.path("store/a.hci"), PermissionsExt::from_mode(0o2550)).unwrap();
    symlink("store/a.hci", s.path("link.hci")).unwrap();
    s.ok("repair link.hci");
    assert!(s.path("link.hci").is_symlink() && s.read("store/a.hci") == book(1));
    assert_eq!(s.path("store/a.hci").metadata().unwrap().permissions().mode() & 0o7777, 0o2550);
}

#[cfg(unix)]
#[test]
fn a_file_with_links_beside_it_is_mended_once() {
    let s = Scratch::new();
    s.write("in/m.hci", without_sector(book(1), 1));
    s.write("mirror/m.hci", book(1));
    for link in ["in/a.hci", "in/z.hci"] {
        std::os::unix::fs::symlink("m.hci", s.path(link)).unwrap();
    }
    for options in ["-n", ""] {
        s.ok(&format!("repair -v -T3 {options} in --from mirror"))
            .says("a.hci: skipped: the same file as in/m.hci")
            .says("0 not damaged, 2 skipped, 0 failed");
    }
    assert!(s.path("in/a.hci").is_symlink() && s.read("in/m.hci") == book(1));
}

#[test]
fn a_lost_sector_needs_a_copy_of_the_same_file() {
    let s = Scratch::new();
    let hurt = without_sector(book(1), 1);
    s.write("a.hci", &hurt);
    s.write("other.hci", book(2));
    s.write("copy.hci", without_sector(book(1), 2));
    assert_eq!(s.exits(1, "test --json a.hci").says("--from").json()[0]["repairable"], false);
    s.exits(1, "repair a.hci").says("--from").says("restore --salvage");
    for useless in ["other.hci", "a.hci"] {
        s.exits(1, &format!("repair a.hci --from {useless}")).says("not repaired");
    }
    s.exits(1, "repair a.hci --from nowhere.hci").says("nowhere.hci");
    assert!(s.read("a.hci") == hurt);
    assert_eq!(s.ok("repair --json a.hci --from copy.hci").json()[0]["used_copy"], json!(true));
    assert!(s.read("a.hci") == book(1) && s.read("copy.hci") == without_sector(book(1), 2));
}

#[test]
fn a_folder_is_mended_from_its_mirror() {
    let s = Scratch::new();
    s.write("in/x/cut.hci", &book(1)[..9000]);
    s.write("in/byte.hci", with_wrong_byte(book(2), 77));
    s.write("in/alone.hci", without_sector(book(3), 0));
    s.write("in/sound.hci", book(4));
    s.write("in/notes.txt", "text");
    s.write("mirror/x/cut.hci", without_sector(book(1), 0));
    s.exits(2, "repair in --from mirror/x/cut.hci");
    s.piped(2, "repair -", &book(1));
    let ran = s.exits(1, "repair in --from mirror").says("cannot read the copy");
    let ran = ran.says("cut.hci: its end comes from the copy");
    ran.says("2 repaired, 1 not damaged, 1 skipped, 1 failed");
    assert!(s.read("in/x/cut.hci") == book(1) && s.read("in/byte.hci") == book(2));
    assert!(s.read("in/alone.hci") == without_sector(book(3), 0));
}

#[test]
fn a_file_that_starts_like_an_image_or_is_empty_is_not_passed_over() {
    let s = Scratch::new();
    s.write("in/a.hci", [&b"II*\0\x08\0\0\0"[..], &book(1)[8..]].concat());
    s.write("mirror/a.hci", book(1));
    s.exits(1, "test in").says("damaged");
    s.ok("repair in --from mirror");
    assert!(s.read("in/a.hci") == book(1));
    s.write("in/a.hci", "");
    s.exits(1, "repair in --from mirror").says("the copy is sound");
}
