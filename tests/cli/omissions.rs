//! No source is left out of an output in silence, and none is given up unasked.

use crate::support::*;
use hcimg::formats::Format;

const LETTER: &[u8] = b"%PDF-1.4\n%%EOF\n";

fn bundle(s: &Scratch) {
    s.image("in/1.png", 1);
    s.write("in/2.pdf", jbig2_pdf(&[2, 3]));
    s.write("in/3.pdf", signed_pdf(&[4]));
    s.ok("pack --bundle in/1.png in/2.pdf in/3.pdf -o all.hci");
    assert_eq!(s.pages("all.hci").len(), 2, "the JBIG2 images are carried");
}

#[test]
fn salvage_and_pipes_give_what_a_plain_unpack_does() {
    let s = Scratch::new();
    bundle(&s);
    s.ok("unpack all.hci -o plain");
    s.ok("unpack --salvage all.hci -o salvaged");
    s.piped(0, "unpack - -o piped", &s.read("all.hci"));
    assert_eq!(s.files("plain"), "1.png 2.pdf 3.pdf");
    assert_eq!(
        [s.contents("salvaged"), s.contents("piped")],
        [s.contents("plain"), s.contents("plain")]
    );

    s.ok("pack in/1.png in/2.pdf");
    let joined = [s.read("in/1.hci"), s.read("in/2.hci")].concat();
    for packed in [joined, s.read("all.hci")] {
        s.piped(0, "unpack -q - --format pbm", &packed).says("2.pdf is left out");
    }
}

#[test]
fn only_the_chosen_pages_sources_are_warned_of() {
    let s = Scratch::new();
    bundle(&s);
    assert_eq!(s.ok("unpack -q all.hci --pages 1 -o a.png").stderr, "");
    assert!(!s.ok("unpack -q all.hci --pages 2 -o b.png").says("3.pdf").stderr.contains("2.pdf"));
}

#[test]
fn a_document_gets_every_sheet_or_is_not_written() {
    let s = Scratch::new();
    bundle(&s);
    s.ok("pack --pdf --exact in -o out");
    let sheets = pbm([picture(1), texture(2), texture(3), picture(4)]);
    for (input, output) in [("out", "merged.pdf"), ("all.hci", "bundled.pdf")] {
        s.ok(&format!("unpack {input} -o {output}"));
        assert_eq!(s.ok(&format!("convert {output} --format pbm -c")).stdout, sheets);
    }
    assert_eq!(s.ok("convert all.hci --format pbm -c").stdout, sheets);
    s.write("letter.pdf", LETTER);
    s.ok("pack letter.pdf -o out/");
    s.exits(1, "unpack out -o gap.pdf").says("letter.pdf").says("gap.pdf was not written");
}

#[test]
fn stripping_leaves_something_of_every_source_and_spares_the_backup() {
    let s = Scratch::new();
    s.write("in/1.pdf", jbig2_pdf(&[1, 2]));
    s.write("in/2.pdf", LETTER);
    s.write("in/3.txt", "text");
    s.ok("pack --all --bundle in -o w/all.hci");
    let whole = s.read("w/all.hci");
    for inputs in ["w", "w", "w/all.hci w/all.~1~.hci", "w/all.hci w/all.~1~.hci -o w/"] {
        s.ok(&format!("pack --strip --best -f {inputs}"))
            .says("3.txt has no pages, so it is kept whole");
        assert_eq!(
            (s.files("w"), s.read("w/all.~1~.hci")),
            ("all.hci all.~1~.hci".into(), whole.clone())
        );
    }
    s.ok("restore w/all.hci -o back");
    assert_eq!(
        (s.files("back"), s.read("back/2.pdf")),
        ("1.pdf 2.pdf 3.txt".into(), LETTER.into())
    );
    assert_eq!(s.ok("convert back/1.pdf --format pbm -c").stdout, pbm([1, 2].map(texture)));
}

#[test]
fn shrinking_numbers_the_pages_that_it_gains_and_leaves_a_file_that_gains_none() {
    let s = Scratch::new();
    bundle(&s);
    s.ok("pack --best -f all.hci");
    s.ok("unpack all.hci --format png -o out");
    assert_eq!(s.files("out"), "1.png 2-0001.png 2-0002.png 3.png");
    s.write("letter.pdf", LETTER);
    s.ok("pack letter.pdf");
    s.ok("pack --best -f letter.hci").says("up to date");
}

#[test]
fn a_threshold_costs_only_the_sources_that_need_it() {
    let s = Scratch::new();
    s.write("in/a.tif", [&document(Format::Tiff, &[1])[..], b"trailer"].concat());
    s.write("in/b.pdf", signed_pdf(&[2]));
    let contents = s.contents("in");
    s.ok("pack --pdf in -o out");
    s.grey_image("in/grey.png");
    s.ok("pack --pdf --threshold otsu -f --rm in -o out").says("2 sources removed");
    s.ok("restore out --only a.* --only b.* -o back");
    assert_eq!((s.contents("back"), s.files("out")), (contents, "a.hci b.hci grey.hci".into()));
}
