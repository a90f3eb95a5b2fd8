//! `restore`, and what the other commands do with originals.

use crate::support::*;
use hcimg::formats::Format;
use hcimg::{Options, Page};

const EXACT: [&str; 3] = ["fax.TIFF", "sub/book.pdf", "two.pbm"];

fn mixed_folder(s: &Scratch) {
    s.write("in/fax.TIFF", [&document(Format::Tiff, &[1, 2])[..], b"trailer"].concat());
    s.write("in/sub/book.pdf", signed_pdf(&[3, 4]));
    s.write("in/two.pbm", pbm([5, 6].map(picture)));
    s.image("in/two.png", 7);
    s.image("in/sub/odd.tga", 8);
    for (name, age) in EXACT.iter().chain(&["two.png"]).zip(0..) {
        s.set_modified(&format!("in/{name}"), long_ago(age));
    }
}

#[test]
fn mirrors_and_bundles_come_back_under_their_own_names_and_dates() {
    for (packing, packed) in [("-o out", "out"), ("--bundle -o all.hci", "all.hci")] {
        let s = Scratch::new();
        mixed_folder(&s);
        s.ok(&format!("pack --pdf --verify in {packing}")).says("5 packed");
        for (back, shrinks) in [("back", false), ("later", true)] {
            if shrinks {
                s.ok(&format!("pack --best -f {packed}"));
            }
            s.ok(&format!("test {packed}"));
            s.ok(&format!("restore {packed} -o {back}"))
                .says("not the same bytes")
                .says("does not write TGA");
            assert_eq!(s.files(back), "fax.TIFF sub/book.pdf sub/odd.png two.pbm two.png");
            for name in EXACT {
                assert_eq!(
                    s.read(&format!("{back}/{name}")),
                    s.read(&format!("in/{name}")),
                    "{name}"
                );
            }
            for name in EXACT.iter().chain(&["two.png"]) {
                assert_eq!(
                    s.modified(&format!("{back}/{name}")),
                    s.modified(&format!("in/{name}"))
                );
            }
            assert_eq!(s.pixels(format!("{back}/two.png")), picture(7));
            assert_eq!(s.pixels(format!("{back}/sub/odd.png")), picture(8));
            s.ok(&format!("restore {packed} -o {back}")).says("up to date");
        }
    }
}

#[test]
fn a_renamed_file_restores_under_its_sources_name_or_through_a_pipe() {
    let s = Scratch::new();
    let tiff = document(Format::Tiff, &[1]);
    s.write("scan.tif", &tiff);
    s.ok("pack --rm scan.tif -o other.hci");
    s.ok("restore other.hci").says("byte for byte");
    assert_eq!(s.read("scan.tif"), tiff);
    assert_eq!(s.piped(0, "restore -", &s.read("other.hci")).stdout, tiff);
    s.exits(1, "restore other.hci -o scan.png").says("TIFF").says("unpack");
}

#[test]
fn exact_keeps_any_bytes_and_the_edits_keep_pages_only() {
    let s = Scratch::new();
    s.image("a.png", 1);
    s.image("b.pbm", 2);
    let is_exact = |name: &str| s.ok(&format!("info --json {name}")).json()[0]["exact"] == true;
    s.ok("pack a.png");
    assert!(!is_exact("a.hci"));
    s.exits(1, "pack --exact a.png").says("byte for byte");
    assert_eq!(s.ok("pack --exact -f --json a.png").json()[0]["exact"], true);
    assert_eq!(s.ok("restore a.hci -c").stdout, s.read("a.png"));
    assert!(s.ok("info a.hci").text().contains("restores byte for byte"));

    for edit in ["--strip", "--dpi 300"] {
        s.ok("pack -f --no-backup b.pbm");
        assert!(is_exact("b.hci"));
        s.ok(&format!("pack -f b.pbm {edit}"));
        assert!(!is_exact("b.hci"), "{edit}");
        s.exits(2, &format!("pack --exact b.pbm {edit}"));
    }
    assert_eq!(s.files("."), "a.hci a.png b.hci b.pbm");
}

#[test]
fn a_source_is_not_removed_for_an_output_that_cannot_restore_it() {
    let s = Scratch::new();
    s.image("a.pbm", 1);
    s.write("a.hci", hci([Page::new(picture(1))], Options::default()));
    let record = &s.ok("pack --rm --json a.pbm").says("kept").json()[0];
    assert_eq!((&record["status"], &record["exact"]), (&"up-to-date".into(), &false.into()));
    s.ok("pack --rm -f a.pbm");
    assert_eq!(s.files("."), "a.hci");
}

#[test]
fn pdfs_in_folders_are_taken_only_when_asked_for_and_worth_it() {
    let s = Scratch::new();
    s.write("in/scan.pdf", signed_pdf(&[1]));
    s.write("in/letter.pdf", "%PDF-1.4\n%%EOF\n");
    s.write("in/book.djvu", b"AT&TFORM\0\0\0\0DJVU");
    s.ok("pack --rm in").says("2 PDFs left alone: add --pdf").says("1 DjVu file left alone");
    s.ok("pack --rm --pdf in").says("1 packed").says("1 PDF left alone: no image");
    assert_eq!(s.files("in"), "book.djvu letter.pdf scan.hci");
    s.ok("pack --rm in/letter.pdf");
    assert_eq!(s.ok("unpack in/letter.hci -c").stdout, b"%PDF-1.4\n%%EOF\n");
}

#[test]
fn unpacking_a_pdf_gives_the_document_or_warns_of_the_rest() {
    let s = Scratch::new();
    let pdf = signed_pdf(&[1, 2]);
    s.write("a.pdf", &pdf);
    s.ok("pack --rm a.pdf");
    for (options, output) in
        [("", "a.pdf"), ("-o b.pdf", "b.pdf"), ("--format pdf -o c/", "c/a.pdf")]
    {
        s.ok(&format!("unpack a.hci {options}"));
        assert_eq!(s.read(output), pdf);
    }
    s.ok("unpack -q a.hci -o p.pbm").says("hcimg restore");
    assert_eq!(s.read("p.pbm"), pbm([1, 2].map(picture)));
    s.ok("unpack -q a.hci --jbig2 -o j.pdf").says("hcimg restore");
    assert!(s.read("j.pdf").windows(11).any(|bytes| bytes == b"JBIG2Decode"));
}

#[test]
fn keeping_only_a_pdfs_pages_never_costs_the_document() {
    let s = Scratch::new();
    let pdf = signed_pdf(&[1]);
    s.write("a.pdf", &pdf);
    s.ok("pack --strip --rm a.pdf -o pages.hci").says("kept");
    s.ok("pack --rm a.pdf");
    s.ok("pack --strip --rm a.hci -o other.hci").says("kept");
    s.ok("pack --strip -f a.hci").says("a.~1~.hci");
    assert_eq!(s.ok("restore a.~1~.hci -c").stdout, pdf);
}

#[test]
fn damage_anywhere_restores_to_an_error_and_spares_the_pages() {
    let s = Scratch::new();
    s.write("a.pdf", signed_pdf(&[1]));
    s.ok("pack --rm a.pdf");
    let packed = s.read("a.hci");
    let mut salvaged = 0;
    for place in (5..packed.len()).step_by(packed.len() / 12) {
        let mut hurt = packed.clone();
        hurt[place] ^= 4;
        s.write("a.hci", hurt);
        s.exits(1, "test a.hci");
        s.exits(1, "restore a.hci");
        assert_eq!(s.files("."), "a.hci");
        salvaged += usize::from(
            s.exits(1, "unpack --salvage a.hci --format pbm -c").stdout == pbm([picture(1)]),
        );
    }
    assert!(salvaged > 0);
}
