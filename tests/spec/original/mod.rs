//! A second restorer, and the tests that hold it and the library to docs/format-original.md.

mod coders;
mod filters;
#[path = "../../original/forge.rs"]
mod forge;
mod generate;
mod jbig2;
mod restorer;
mod zlib;

use crate::container;
use fastrand::Rng;
use hcimg::Limits;
use hcimg::original::{self, Archive, PackOptions};
use restorer::Seen;
use std::collections::BTreeSet;
use std::io::Cursor;
use std::path::Path;

/// The sources, which both restorers must agree on.
fn restore_twice(file: &[u8], seen: &mut Seen) -> Vec<Vec<u8>> {
    let sources = restorer::restore(file, seen).unwrap();
    let mut archive = Archive::open(Cursor::new(file), Limits::default()).unwrap();
    let origins = archive.origins().iter().enumerate();
    let exact: Vec<usize> = origins.filter_map(|(i, origin)| origin.recipe.map(|_| i)).collect();
    assert_eq!(exact.len(), sources.len());
    for (index, source) in exact.into_iter().zip(&sources) {
        let mut back = Vec::new();
        archive.restore(index, &mut back).unwrap();
        assert!(back == *source, "source {index}");
    }
    sources
}

/// A file with a random recipe, sealed with what the second restorer makes of it.
fn generated(rng: &mut Rng) -> Vec<u8> {
    let pages = [generate::page(rng), generate::page(rng)];
    let bodies = generate::bodies(rng, &pages);
    let decoded = container::decode(&forge::file(&forge::page_records(&pages))).unwrap().0;
    let source = restorer::follow(&bodies, &Vec::from_iter(&decoded), &mut Seen::new()).unwrap();
    forge::with_recipe(&pages, &bodies, forge::seal(source.len() as u32, &source))
}

fn read(path: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(path)).unwrap()
}

fn distinct(seen: &Seen, what: &str) -> Vec<u8> {
    let values = seen.iter().filter(|pair| pair.0 == what).map(|pair| pair.1);
    BTreeSet::from_iter(values).into_iter().collect()
}

#[test]
fn the_restorers_agree_on_generated_recipes() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        assert_eq!(restore_twice(&generated(&mut rng), &mut Seen::new()).len(), 1);
    }
}

#[test]
fn golden_recipes_are_restored_and_cover_every_choice() {
    let mut seen = Seen::new();
    let files =
        [("generated", 40), ("packed", 14), ("zlib", 1), ("noisy", 1), ("vertical-first", 1)];
    for (name, sources) in files {
        let file = read(&format!("golden/recipes/{name}.hci"));
        assert_eq!(restore_twice(&file, &mut seen).len(), sources, "{name}");
    }
    for (what, values) in [
        ("section", 0..3),
        ("step", 0..8),
        ("coder", 0..4),
        ("fax flags", 0..8),
        ("alignment", 0..5),
        ("vertical first", 0..2),
        ("JBIG2 flags", 0..8),
        ("filter", 0..10),
        ("PackBits rule", 0..4),
        ("level", 1..10),
        ("memory level", 1..10),
        ("strategy", 0..4),
        ("block", 0..3),
    ] {
        assert_eq!(distinct(&seen, what), Vec::from_iter(values), "{what}");
    }
}

/// The source of that golden file has streams that zlib itself wrote, under many settings.
#[test]
fn every_stream_of_stock_zlib_is_reproduced() {
    let pdf = restore_twice(&read("golden/recipes/zlib.hci"), &mut Seen::new()).remove(0);
    let mut packed = Vec::new();
    let mut seen = Seen::new();
    original::pack(Cursor::new(&pdf), "a.pdf", &mut packed, &PackOptions::default()).unwrap();
    assert!(restore_twice(&packed, &mut seen) == [&pdf[..]]);
    let streams = pdf.windows(9).filter(|window| window == b"endstream").count();
    assert_eq!(seen.iter().filter(|&&pair| pair == ("step", 7)).count(), streams);
    assert!(streams > 40);
}

#[test]
fn mangled_steps_give_an_error_and_no_panic() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let pages = [generate::page(&mut rng)];
        let mut bodies = generate::bodies(&mut rng, &pages);
        let at = rng.usize(1..bodies[0].len());
        let others = [rng.u8(..), rng.u8(..10), 0, 0xFF];
        bodies[0][at] = others[rng.usize(..others.len())];
        let file = forge::with_recipe(&pages, &bodies, forge::seal(u32::MAX, &[]));
        assert!(original::restore(Cursor::new(file), std::io::sink()).is_err());
    }
}
