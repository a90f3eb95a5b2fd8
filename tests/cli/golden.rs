//! The fields that earlier releases wrote keep their meaning.

use crate::support::*;
use hcimg::original::Archive;
use hcimg::{Field, Limits};
use std::io::Cursor;

const NOTES: &[u8] = b"Not an image.\n";

fn label_fields(file: &[u8]) -> Vec<Field> {
    Archive::open(Cursor::new(file), Limits::default()).unwrap().origins()[0].fields.clone()
}

#[test]
fn a_source_packed_alone_comes_back_with_its_date_and_in_no_folder() {
    let s = Scratch::new();
    s.write("alone.hci", include_bytes!("../golden/fields/alone.hci"));
    s.ok("restore alone.hci");
    assert_eq!(s.files(""), "alone.hci notes.txt");
    assert_eq!(s.read("notes.txt"), NOTES);
    assert_eq!(s.modified("notes.txt"), long_ago(0));
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        assert_eq!(s.path("notes.txt").metadata().unwrap().mode() & 0o777, 0o640);
    }
}

#[test]
fn a_piped_source_is_part_of_its_bundle() {
    let s = Scratch::new();
    s.write("piped.hci", include_bytes!("../golden/fields/piped.hci"));
    s.ok("restore piped.hci");
    assert_eq!(s.read("piped/-"), NOTES);
}

#[test]
fn an_unchanged_source_gets_the_fingerprint_that_its_bundle_has() {
    let s = Scratch::new();
    s.write("a.png", include_bytes!("../formats/fixtures/plain/1-bit.png"));
    s.ok("pack --bundle a.png -o new.hci");
    let fingerprint = |file: &[u8]| {
        label_fields(file).into_iter().find(|field| field.key == "file:xxh128").unwrap()
    };
    let stored = fingerprint(include_bytes!("../golden/fields/fingerprint.hci"));
    assert_eq!(fingerprint(&s.read("new.hci")), stored);
}

#[test]
fn images_that_are_parts_of_a_sheet_are_marked_as_they_were() {
    let s = Scratch::new();
    s.write("parts.hci", include_bytes!("../golden/fields/parts.hci"));
    s.ok("restore parts.hci");
    s.ok("pack two.pdf -o new.hci");
    let pages = s.pages("parts.hci");
    assert_eq!(pages.len(), 2);
    assert!(pages.iter().all(|page| page.attributes.metadata == [Field::new("pdf:part", "")]));
    assert_eq!(s.pages("new.hci"), pages);
}
