//! `hcimg::original`: sources come back byte for byte, or not at all.

mod archives;
mod damage;
mod forge;
mod forgeries;
#[allow(dead_code)]
#[path = "../library/pages.rs"]
mod pages;
#[cfg(feature = "salvage")]
mod repair;
mod round_trips;
mod sources;

use hcimg::original::{self, PackOptions, Summary};
use std::io::Cursor;

fn pack(source: &[u8], name: &str, options: &PackOptions) -> (Vec<u8>, Summary) {
    let mut file = Vec::new();
    let summary = original::pack(Cursor::new(source), name, &mut file, options).unwrap();
    (file, summary)
}

fn restore(file: &[u8]) -> hcimg::Result<Vec<u8>> {
    let mut source = Vec::new();
    original::restore(Cursor::new(file), &mut source).map(|_| source)
}

/// Packs a source, which must come back.
#[track_caller]
fn round_trip(source: &[u8], name: &str, options: &PackOptions) -> (Vec<u8>, Summary) {
    let (file, summary) = pack(source, name, options);
    assert!(restore(&file).is_ok_and(|back| back == source), "{name}: {:?}", restore(&file).err());
    (file, summary)
}
