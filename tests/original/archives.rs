//! Files of several sources.

use crate::sources::{Image, blobs, fixture, noise, tiff, written_as};
use hcimg::formats::{Format, SourceFormat};
use hcimg::original::{self, Archive, PackOptions};
use hcimg::{Limits, Method, Options, Writer};
use sha2::{Digest, Sha256};
use std::io::Cursor;

/// Each with its name, or with none if its page is written on its own.
fn sources() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("", Vec::new()),
        ("in/a.tif", written_as(Format::Tiff, &[blobs(90, 70), blobs(80, 60)])),
        ("b.png", fixture("plain/1-bit.png")),
        ("", Vec::new()),
        // Enough to close the group that it falls in.
        ("c.pdf", [&b"%PDF-"[..], &noise(5 << 20)].concat()),
        ("d.pbm", written_as(Format::Pbm, &[blobs(50, 50)])),
    ]
}

fn bundle(options: &Options) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options.clone()).unwrap();
    for (name, source) in sources() {
        if name.is_empty() {
            writer.write_page(blobs(20, 20)).unwrap();
        } else {
            original::add(&mut writer, Cursor::new(source), name, &PackOptions::default()).unwrap();
        }
    }
    writer.finish().unwrap()
}

fn open(file: &[u8]) -> Archive<'_> {
    Archive::open(Cursor::new(file), Limits::default()).unwrap()
}

fn best() -> Options {
    Options::default().method(Method::Best)
}

#[test]
fn origins_cover_every_page_of_joined_files() {
    let file =
        [bundle(&Options::default()), hcimg::encode(&blobs(9, 9), &best()).unwrap()].concat();
    let archive = open(&file);
    let listed = archive.origins().iter().map(|origin| {
        let name = str::from_utf8(&origin.name).unwrap();
        (name, origin.format, origin.pages.clone(), origin.recipe.is_some())
    });
    assert_eq!(
        Vec::from_iter(listed),
        [
            ("", None, 0..1, false),
            ("a.tif", Some(SourceFormat::Tiff), 1..3, true),
            ("b.png", Some(SourceFormat::Png), 3..4, false),
            ("", None, 4..5, false),
            ("c.pdf", Some(SourceFormat::Pdf), 5..5, true),
            ("d.pbm", Some(SourceFormat::Pbm), 5..6, true),
            ("", None, 6..7, false),
        ]
    );
    let recipe = archive.origins()[1].recipe.unwrap();
    let source = &sources()[1].1;
    assert_eq!(
        (recipe.length, recipe.sha256),
        (source.len() as u64, Sha256::digest(source).into())
    );
    assert!(crate::restore(&file).is_err());
}

#[test]
fn sources_that_share_a_group_are_restored_in_any_order() {
    let file = bundle(&best());
    let sources = sources();
    let mut archive = open(&file);
    for index in [1, 4, 5, 5, 1] {
        let mut back = Vec::new();
        archive.restore(index, &mut back).unwrap();
        assert!(back == sources[index].1, "{index}");
    }
    assert!([2, 6].iter().all(|&index| archive.restore(index, Vec::new()).is_err()));
}

#[test]
fn copying_under_another_method_is_like_packing_with_it() {
    let file = bundle(&Options::default());
    let mut archive = open(&file);
    let mut writer = Writer::new(Vec::new(), best()).unwrap();
    (0..archive.origins().len()).for_each(|index| archive.copy(index, &mut writer).unwrap());
    assert!(writer.finish().unwrap() == bundle(&best()));
}

#[cfg(feature = "parallel")]
#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let images = Vec::from_iter((1..12).map(|n| Image::uncompressed(&blobs(99, 9 * n).bitmap, 7)));
    let source = tiff(&images, |order| order.reverse());
    for options in [Options::default(), best()] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let packing = PackOptions::default().coding(options.clone());
            pool.install(|| (bundle(&options), crate::round_trip(&source, "a.tif", &packing).0))
        });
        assert!(one == three);
    }
}

#[test]
fn a_file_with_half_a_source_cannot_be_finished() {
    let whole = Image::uncompressed(&blobs(64, 64).bitmap, 64);
    let source = tiff(&[whole.clone(), Image { compression: 8, ..whole }], |_| ());
    let mut writer = Writer::new(Vec::new(), Options::default()).unwrap();
    let added = original::add(&mut writer, Cursor::new(source), "a.tif", &PackOptions::default());
    assert!(added.is_err() && writer.finish().is_err());
}
