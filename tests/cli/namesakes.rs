//! Sources that want the same name each come back under their own.

use crate::support::*;
use hcimg::formats::Format;

#[test]
fn namesakes_keep_their_names_in_whatever_order_they_arrive() {
    let files = [
        ("a.tif", document(Format::Tiff, &[1])),
        ("a.pdf", document(Format::Pdf, &[1])),
        ("a.pbm", pbm([picture(2)])),
        ("a.tif.pbm", pbm([picture(1)])),
    ];
    for (first, command) in
        [(0, "in"), (1, "-f in"), (3, "in -o out"), (1, "-f --best in"), (2, "-f in/NAME")]
    {
        let s = Scratch::new();
        for (name, bytes) in files.iter().cycle().skip(first).take(files.len()) {
            s.write(format!("in/{name}"), bytes);
            s.ok(&format!("pack --pdf --rm {}", command.replace("NAME", name)));
        }
        s.ok(&format!("restore {} -o back", if command.contains("out") { "out" } else { "in" }));
        let mut expected = files.clone().map(|(name, bytes)| (name.to_owned(), bytes));
        expected.sort();
        assert_eq!(s.contents("back"), expected, "{command}");
    }
}

#[test]
fn the_same_pixels_under_another_name_are_another_file() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.write("a.pdf", signed_pdf(&[1]));
    s.ok("pack --rm a.png");
    s.ok("pack -f --rm a.pdf -o a.hci").says("a.~1~.hci");
}

#[test]
fn a_source_in_another_format_leaves_its_namesake_the_name() {
    let s = Scratch::new();
    for (name, seed) in [("in/a.tga", 1), ("in/a.png", 2)] {
        s.image(name, seed);
        s.ok("pack --rm in");
    }
    s.ok("restore in -o back");
    assert_eq!((s.pixels("back/a.tga.png"), s.pixels("back/a.png")), (picture(1), picture(2)));
}

#[test]
fn bundles_in_a_bundle_keep_their_folders() {
    let s = Scratch::new();
    for (year, seed) in [(1990, 1), (1991, 2)] {
        s.write(format!("in/{year}/l/1.pbm"), pbm([seed, 9].map(picture)));
        s.write(format!("in/{year}/note.txt"), year.to_string());
        s.set_modified(&format!("in/{year}/note.txt"), long_ago(seed));
    }
    let contents = s.contents("in");
    s.ok("pack --bundle --rm in/1990/l");
    s.ok("pack --bundle --rm in/1991/l");
    s.ok("pack --all --rm in");
    for name in ["in/1990/note.hci", "in/1991/note.hci"] {
        s.write(name, s.read(name));
    }
    s.ok(&format!("pack --bundle --rm -o all.hci {}", s.files(".")));
    s.ok("restore all.hci -o back");
    assert_eq!((s.contents("back"), s.modified("back/1991/note.txt")), (contents, long_ago(2)));
    s.ok("unpack all.hci --pages 4 -o pages/");
    assert_eq!(s.files("pages"), "1991/l/1-0002.png");
}

#[test]
fn a_late_namesake_keeps_its_name_when_unpacked_shrunk_or_bundled() {
    let s = Scratch::new();
    s.image("in/a.pbm", 1);
    s.ok("pack --rm in");
    s.image("other/a.png", 2);
    s.ok("pack --rm other");
    s.ok("pack --best -f --rm other -o in");
    assert_eq!(s.files("."), "in/a.hci in/a.png.hci");
    s.ok("unpack in -o pages");
    assert_eq!((s.pixels("pages/a.pbm.png"), s.pixels("pages/a.png")), (picture(1), picture(2)));
    s.image("in/a/1.png", 3);
    s.exits(1, "pack --bundle -f in/a").says("holds a.pbm");
}
