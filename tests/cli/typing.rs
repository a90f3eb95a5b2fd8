//! What people type does what they mean: shorthand, other tools' habits, and `convert`.

use crate::support::*;
use hcimg::{Options, Page, Reader};

#[test]
fn a_bare_file_is_packed_or_unpacked() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.ok("a.png --rm");
    assert_eq!(s.files("."), "a.hci");
    s.ok("a.hci");
    s.ok("--format pbm a.hci");
    s.ok("-d a.hci -o b.png");
    assert_eq!((s.pixels("a.png"), s.pixels("b.png")), (picture(1), picture(1)));
    assert_eq!(s.read("a.pbm"), pbm([picture(1)]));
    s.exits(1, "gone.png").says("gone.png");
    s.exits(2, "pakc a.png").says("pack");
    s.exits(2, "a.png --salvage").says("--salvage");
}

#[test]
fn the_habits_of_zstd_work() {
    let s = Scratch::new();
    s.image("d/a.pbm", 1);
    s.ok("compress -r --rm -k d");
    assert_eq!(s.files("."), "d/a.hci d/a.pbm");
    assert_eq!(s.ok("compress -ck d/a.pbm").stdout, s.read("d/a.hci"));
    assert_eq!(s.ok("decompress -kc --format pbm d/a.hci").stdout, s.read("d/a.pbm"));
    s.ok("test -r d");
}

#[test]
fn a_command_may_be_an_option_or_follow_options() {
    let s = Scratch::new();
    s.image("d/a.pbm", 1);
    s.image("d/b.pbm", 2);
    s.ok("-T 1 --memory=1G pack -n --rm d").says("2 sources would be removed");
    s.ok("pack d");
    s.ok("-T1 pack --rm d").says("0 packed, 2 up to date").says("2 sources removed");
    for command in ["-t d", "verify d", "-T 2 --test d", "-tv d", "d -rt", "-v test d"] {
        s.ok(command).says("2 ok");
    }
    for command in ["-l d", "-ql d", "--list d", "-q list d"] {
        assert!(s.ok(command).text().contains("b.pbm"), "{command}");
    }
    let packed = s.read("d/a.hci");
    for command in ["-d --format pbm", "-dc --format pbm", "--format pbm -cd -"] {
        assert_eq!(s.piped(0, command, &packed).stdout, pbm([picture(1)]), "{command}");
    }
    s.piped(0, "-t", &packed).says("ok");
    s.ok("-d d/a.hci").says("`hcimg restore` gives back a.pbm");
    s.ok("-d -odt.png d/b.hci");
    assert_eq!(s.pixels("dt.png"), picture(2));
    // A folder may have a command's name.
    s.image("list/c.png", 3);
    s.ok("-v list").says("1 packed");
}

#[test]
fn a_mistaken_output_is_explained_before_anything_is_written() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.image("b.png", 2);
    s.write("c.hci", hci([Page::new(picture(3))], Options::default()));
    for (command, advice) in [
        ("pack a.png -o a.pdf --rm", "hcimg convert"),
        ("pack a.png b.png -o all.tif", "hcimg convert"),
        ("pack a.png out.hci", "-o out.hci"),
        ("a.png out.hci", "-o out.hci"),
        ("pack a.png out/", "-o out/"),
        ("unpack c.hci out.png", "-o out.png"),
        ("convert a.png out.pdf", "-o out.pdf"),
        ("convert a.png", "-o"),
        ("convert a.png -o a.hci", "hcimg pack"),
        ("unpack c.hci --jbig2 -o c.png", "PDF"),
    ] {
        s.exits(2, command).says(advice);
    }
    assert_eq!(s.files("."), "a.png b.png c.hci");
}

#[test]
fn several_inputs_go_into_one_document_or_into_none() {
    let s = Scratch::new();
    s.write("in/2.hci", hci([1, 2].map(picture).map(Page::new), Options::default()));
    s.write("in/10.hci", hci([Page::new(picture(3))], Options::default()));
    s.ok("unpack in/2.hci in/10.hci -o all.pdf").says("2 unpacked");
    s.ok("unpack in -o all.pdf").says("2 up to date");
    assert_eq!(s.ok("convert all.pdf --format pbm -c").stdout, pbm([1, 2, 3].map(picture)));
    s.ok("unpack in -o folder.pdf/");
    assert_eq!(s.files("folder.pdf"), "10.png 2-0001.png 2-0002.png");

    s.write("in/3.hci", &s.read("in/2.hci")[..200]);
    s.exits(1, "unpack in -o gap.tif").says("3.hci").says("gap.tif was not written");
    assert!(!s.files(".").contains("gap"));
}

#[test]
fn convert_goes_from_any_format_to_any() {
    let s = Scratch::new();
    s.write("in/a.pbm", pbm([1, 2].map(picture)));
    s.image("in/a.bmp", 3);
    s.write("in/notes.txt", "mine");
    s.ok("convert in/a.pbm -o a.tif");
    s.ok("convert a.tif --pages 2 -o second.png");
    assert_eq!(s.pixels("second.png"), picture(2));
    s.ok("convert in -o out --format pdf --jbig2").says("2 converted");
    assert_eq!(s.files("out"), "a.bmp.pdf a.pbm.pdf");
    s.ok("convert out -o all.pbm");
    assert_eq!(s.read("all.pbm"), pbm([3, 1, 2].map(picture)));

    s.grey_image("grey.png");
    s.exits(1, "convert grey.png -o grey.tif").says("--threshold");
    s.ok("convert -q grey.png -o grey.tif --threshold otsu").says("thresholded");
}

#[test]
fn info_totals_a_folder_and_names_tiff_tags() {
    let s = Scratch::new();
    let tagged = page(1, |a| a.metadata.push(hcimg::Field::new("tiff:297", [3, 1, 0, 9, 0])));
    s.write("d/a.hci", hci([tagged, Page::new(picture(2))], Options::default()));
    s.write("d/b.hci", hci([Page::new(picture(3))], Options::default()));
    let bytes = s.read("d/a.hci").len() + s.read("d/b.hci").len();
    let ran = s.ok("info -v d");
    assert!(
        ran.text().contains(&format!("total: 2 files, 3 pages, {bytes} bytes")),
        "{}",
        ran.text()
    );
    assert!(
        ran.text().lines().any(|line| line.contains("PageNumber") && line.ends_with('9')),
        "{}",
        ran.text()
    );
}

#[test]
fn smaller_groups_keep_damage_nearer() {
    let s = Scratch::new();
    s.write("a.pbm", pbm((1..=6).map(picture)));
    for (group, salvaged) in [(6, 1), (2, 5), (1, 6)] {
        s.ok(&format!("pack -f --best --strip --group-pages {group} a.pbm"));
        let mut packed = s.read("a.hci");
        let first_page = Reader::new(&packed[..]).headers().next().unwrap().unwrap().packed_bytes;
        packed[first_page as usize - 20] ^= 1;
        s.write("hurt.hci", packed);
        let damage =
            s.exits(1, "test --json hurt.hci").json()[0]["damage"].as_array().unwrap().len();
        assert_eq!(7 - damage, salvaged, "groups of {group}");
    }
}

#[test]
fn a_listing_sums_the_sizes_only_if_every_source_has_one() {
    let s = Scratch::new();
    s.image("in/a.png", 1);
    s.write("in/b.pbm", b"P4\n8 1\n\x0F");
    s.write("in/c.pbm", b"P4\n8 1\n\xF0");
    s.ok("pack in");
    assert!(s.ok("list in/b.hci in/c.hci").text().ends_with("2 sources, 2 pages, 16 bytes\n"));
    assert!(s.ok("list in").text().ends_with("total: 3 sources, 3 pages\n"));
}
