//! Reading and writing PDF.

mod builder;
mod codings;
mod damage;
mod jbig2;
mod layout;
mod recoding;
mod sheets;
mod write;

use hcimg::formats::{self, ReadOptions};
use hcimg::{Bitmap, Page, Result};
use std::io::Cursor;
use std::path::Path;

/// What `fixtures/make.py` draws. No turn or mirror of it is the same.
fn picture() -> Bitmap {
    let is_ink = |x, y| x < 9 && y < 30 || y < 5 && x < 50 || (x * x + y * 7) % 23 == 0;
    Bitmap::from_fn(75, 37, is_ink).unwrap()
}

fn noise(width: u32, height: u32, seed: u64) -> Bitmap {
    let mut random = fastrand::Rng::with_seed(seed);
    Bitmap::from_fn(width, height, |_, _| random.u8(..) < 40).unwrap()
}

fn part(whole: &Bitmap, [left, top, width, height]: [u32; 4]) -> Bitmap {
    Bitmap::from_fn(width, height, |x, y| whole.get(left + x, top + y)).unwrap()
}

fn negative(bitmap: &Bitmap) -> Bitmap {
    let mut negative = bitmap.clone();
    negative.invert();
    negative
}

/// Each file in `fixtures` that opens without a password, and its name.
fn fixtures() -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pdf/fixtures");
    let fixture = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_name()?.to_str()?.strip_suffix(".pdf")?;
        (name != "locked").then(|| (name.to_owned(), std::fs::read(&path).unwrap()))
    };
    let mut found: Vec<_> = folder.read_dir().unwrap().filter_map(fixture).collect();
    found.sort();
    assert_eq!(found.len(), 19);
    found
}

#[derive(Debug)]
struct Outcome {
    pages: Vec<Page>,
    /// The pages' and then the file's.
    warnings: Vec<String>,
    unstored: Vec<String>,
    passed_over: u32,
}

fn read_with(pdf: &[u8], options: ReadOptions) -> Result<Outcome> {
    let mut reader = formats::read(Cursor::new(pdf), "a.pdf", options)?;
    let mut pages = Vec::new();
    let mut warnings = Vec::new();
    for read in &mut reader {
        let read = read?;
        pages.push(read.page);
        warnings.extend(read.warnings);
    }
    warnings.extend_from_slice(reader.warnings());
    let unstored = reader.unstored().to_vec();
    let passed_over = reader.passed_over();
    Ok(Outcome { pages, warnings, unstored, passed_over })
}

fn read(pdf: &[u8]) -> Outcome {
    read_with(pdf, ReadOptions::default()).unwrap()
}

/// As it is read when the original is kept.
fn read_leniently(pdf: &[u8]) -> Outcome {
    read_with(pdf, ReadOptions::default().pass_over_other_pages(true)).unwrap()
}

fn bitmaps(pdf: &[u8]) -> Vec<Bitmap> {
    read(pdf).pages.into_iter().map(|page| page.bitmap).collect()
}

/// The images that a recipe is made from.
fn stored_bitmaps(pdf: &[u8]) -> Vec<Bitmap> {
    read_leniently(pdf).pages.into_iter().map(|page| page.bitmap).collect()
}

fn only_page(pdf: &[u8]) -> Page {
    let Outcome { mut pages, .. } = read(pdf);
    assert_eq!(pages.len(), 1);
    pages.remove(0)
}
