//! A second decoder, which follows the format's documents and shares no code with the library, and
//! the tests that hold both to version 1. It leaves out the limits on sizes.

mod best;
mod codes;
mod container;
mod enlarged;
mod forms;
mod guided;
#[cfg(feature = "original")]
mod original;
#[allow(dead_code)]
#[path = "../library/pages.rs"]
mod pages;
mod picture;

use hcimg::{Color, Method, Options, Orientation, Ratio, Resolution, Unit};
use sha2::{Digest, Sha256};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Decodes a file both ways. Gives its pages as PBM, and what the second decoder saw.
fn decode_twice(file: &[u8]) -> (Vec<u8>, Vec<container::Page>, Vec<u8>) {
    let theirs = hcimg::decode_all(file).unwrap();
    let (ours, kinds) = container::decode(file).unwrap();
    assert_eq!(theirs.len(), ours.len());
    let mut pbm = Vec::new();
    for (page, container::Page { picture, .. }) in theirs.iter().zip(&ours) {
        assert!(
            page.bitmap.as_bytes() == picture.packed()
                && i64::from(page.bitmap.width()) == picture.width
        );
        pbm.extend(
            format!("P4\n{} {}\n", picture.width, picture.height).bytes().chain(picture.packed()),
        );
    }
    (pbm, ours, kinds)
}

fn golden(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/v1").join(name)
}

#[test]
fn the_decoders_agree_on_generated_files() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..160 {
        let mut page = || pages::page(rng.usize(..pages::KINDS), rng.u32(1..130), rng.u32(1..90));
        let group = [page(), page()];
        let method = pages::METHODS[round % 4];
        let options = Options::default().method(method).chunk_bits(rng.u8(1..=16));
        decode_twice(&pages::file(&group, &options.tile(rng.u32(20..200), rng.u32(20..200))));
    }
}

#[test]
fn golden_files_give_their_pixels_and_cover_every_form_and_record() {
    let mut forms = BTreeSet::new();
    let mut records = BTreeSet::new();
    for path in golden("").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "hci") {
            let (pbm, pages, kinds) = decode_twice(&std::fs::read(&path).unwrap());
            assert!(pbm == std::fs::read(path.with_extension("pbm")).unwrap(), "{path:?}");
            forms.extend(pages.into_iter().flat_map(|page| page.forms));
            records.extend(kinds);
        }
    }
    assert_eq!(
        (Vec::from_iter(forms), Vec::from_iter(records)),
        (vec![0, 1, 2, 3, 4, 5, 6], vec![1, 2, 200])
    );
}

#[test]
fn golden_attributes_are_read() {
    let file = std::fs::read(golden("attributes.hci")).unwrap();
    let words = "colours [1, 2, 3, 4, 500, 600, 700, 65535]; unit 2 [803, 10, 77, 2]; orientation 6; name a/caf\\xe9.tif; text:Title=Golden; ";
    assert_eq!(decode_twice(&file).1[0].attributes, words);
    let read = hcimg::decode(&file).unwrap().attributes;
    let [x, y] =
        [(803, 10), (77, 2)].map(|(numerator, denominator)| Ratio { numerator, denominator });
    assert_eq!((read.paper, read.ink), (Color([1, 2, 3, 4]), Color([500, 600, 700, 65535])));
    assert_eq!(read.resolution, Some(Resolution { x, y, unit: Unit::Centimeter }));
    assert_eq!((read.orientation, &read.name[..]), (Orientation::RightTop, &b"a/caf\xE9.tif"[..]));
    assert_eq!(read.metadata, [hcimg::Field::new("text:Title", "Golden")]);
}

#[test]
fn unassigned_numbers_mean_a_newer_hcimg() {
    let sound = pages::file(&[pages::page(0, 8, 8)], &Options::default().method(Method::Auto));
    // The version, and the page record's kind, model, method, flags and tile form.
    for at in [4, 7, 9, 10, 17, 18] {
        let mut file = sound.clone();
        file[at] = 99;
        let checksum = crc32fast::hash(&file[5..19]);
        file[19..23].copy_from_slice(&checksum.to_le_bytes());
        assert!(
            hcimg::decode(&file).unwrap_err().to_string().contains("made by a newer hcimg"),
            "{at}"
        );
        assert!(container::decode(&file).is_none());
    }
}

#[test]
fn the_built_in_tables_never_change() {
    let hashes = [forms::MODEL, best::PRIORS].map(sha256);
    assert_eq!(
        hashes,
        [
            "d55d90a1d1cba3642f478b593223ba2a688ada9bcf31592d2dcd05d0cd9b01be",
            "841b006ff1300b5dbe2694487d2677548744d4cf780593e754510c3ccc97ef27"
        ]
    );
}
