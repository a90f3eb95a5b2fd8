//! Other people's image formats, through the real program and through the library.

mod crafted;
mod flawed;
mod hooks;
mod identify;
mod metadata;
mod older;
mod read;
mod refusals;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
mod surplus;
mod thresholds;
mod write;

use hcimg::formats::{self, ReadOptions};
use hcimg::{Attributes, Bitmap, Color, Options, Page};
use std::fs;
use std::path::{Path, PathBuf};
use support::Scratch;

const INK: Color = Color([20 * 257, 40 * 257, 160 * 257, u16::MAX]);
const PAPER: Color = Color([250 * 257, 240 * 257, 200 * 257, u16::MAX]);

/// What `fixtures/make.py` draws.
fn picture() -> Bitmap {
    let is_ink = |x: i32, y: i32| {
        (x - 20).pow(2) + (y - 18).pow(2) < 150
            || (0..3).contains(&(x - 2 * y - 9))
            || (x * x + y * 7) % 53 == 0
    };
    Bitmap::from_fn(75, 37, |x, y| is_ink(x as i32, y as i32)).unwrap()
}

fn page(edit: impl FnOnce(&mut Attributes)) -> Page {
    let mut page = Page::new(picture());
    edit(&mut page.attributes);
    page
}

fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/fixtures").join(name)
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(fixture_path(name)).unwrap()
}

/// All that the library reads from a file.
#[derive(Debug, Default)]
struct Found {
    pages: Vec<Page>,
    /// The pages' and then the file's, with a line end after each.
    warnings: String,
    unstored: String,
}

impl Found {
    fn bitmaps(&self) -> Vec<Bitmap> {
        self.pages.iter().map(|page| page.bitmap.clone()).collect()
    }

    /// The only page's rows, and the warnings.
    #[track_caller]
    fn outcome(&self) -> (&[u8], &str) {
        assert_eq!(self.pages.len(), 1);
        (self.pages[0].bitmap.as_bytes(), self.warnings.trim_end())
    }

    fn note(&mut self, warnings: &[String], unstored: &[String]) {
        self.warnings.extend(warnings.iter().map(|line| format!("{line}\n")));
        self.unstored.extend(unstored.iter().map(|line| format!("{line}\n")));
    }
}

fn read_with(image: &[u8], options: ReadOptions) -> hcimg::Result<Found> {
    let mut found = Found::default();
    let mut pages = formats::read(std::io::Cursor::new(image), "", options)?;
    for read in &mut pages {
        let read = read?;
        found.note(&read.warnings, &read.unstored);
        found.pages.push(read.page);
    }
    found.note(pages.warnings(), pages.unstored());
    Ok(found)
}

#[track_caller]
fn read(image: &[u8]) -> Found {
    read_with(image, ReadOptions::default()).unwrap()
}

/// The pages that `pack` makes of a file.
#[track_caller]
fn pack(image: &[u8], flags: &str) -> Vec<Page> {
    hcimg::decode_all(&Scratch::new().piped(0, &format!("pack - {flags}"), image).stdout).unwrap()
}

#[track_caller]
fn pack_one(image: &[u8]) -> Page {
    let [page] = pack(image, "").try_into().unwrap();
    page
}

/// The file that `unpack` makes of some pages. Flags may follow the format.
#[track_caller]
fn unpack(pages: &[Page], format: &str) -> Vec<u8> {
    let packed = support::hci(pages.to_vec(), Options::default());
    Scratch::new().piped(0, &format!("unpack - -o - --format {format}"), &packed).stdout
}

/// Checks that a file is refused by name, for this cause, and leaves nothing behind.
#[track_caller]
fn assert_refused(image: &[u8], cause: &str) {
    let s = Scratch::new();
    s.write("bad.img", image);
    s.exits(1, "pack bad.img").says("bad.img").says(cause);
    assert_eq!(s.files(""), "bad.img");
}

fn contains(bytes: &[u8], part: impl AsRef<[u8]>) -> bool {
    bytes.windows(part.as_ref().len()).any(|window| window == part.as_ref())
}
