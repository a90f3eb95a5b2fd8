//! Random sequences of commands on clashing names. No page that ever existed may be lost.

use crate::support::*;
use fastrand::Rng;
use hcimg::formats::{self, Format, PageWriter, ReadOptions, WriteOptions};
use hcimg::{Bitmap, Page};
use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::path::Path;

const FOLDERS: [&str; 3] = ["a", "a/sub", "b"];
const STEMS: [&str; 4] = ["x", "y", "x-0001", "sub"];
const IMAGES: [&str; 4] = ["png", "tif", "pbm", "pdf"];

type Picture = (u32, Vec<u8>);

struct World {
    scratch: Scratch,
    random: Rng,
    /// The model: every page that has ever been on the disk.
    pages: HashSet<Picture>,
    story: Vec<String>,
    /// By a file's bytes, since most files outlast many steps.
    decoded: HashMap<Vec<u8>, Vec<Bitmap>>,
}

impl World {
    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.random.usize(..choices.len())]
    }

    fn name(&mut self, extensions: &[&str]) -> String {
        format!("{}/{}.{}", self.pick(&FOLDERS), self.pick(&STEMS), self.pick(extensions))
    }

    /// Mostly a file that is there, so that few commands fail at once.
    fn existing(&mut self, extensions: &[&str]) -> String {
        let files = self.scratch.files(".");
        let fits = |name: &&str| extensions.iter().any(|extension| name.ends_with(extension));
        let names: Vec<&str> = files.split(' ').filter(fits).collect();
        if names.is_empty() { self.name(extensions) } else { self.pick(&names).into() }
    }

    fn inputs(&mut self, extensions: &[&str]) -> String {
        let mut inputs = Vec::new();
        for _ in 0..self.random.usize(1..=2) {
            let input = if self.random.bool() {
                self.pick(&FOLDERS).into()
            } else {
                self.existing(extensions)
            };
            inputs.push(format!("{}{input}", self.pick(&["", "", "./", "a/../"])));
        }
        inputs.join(" ")
    }

    fn output(&mut self, extensions: &[&str]) -> String {
        match self.random.u8(..4) {
            0 => format!("-o {}/", self.pick(&FOLDERS)),
            1 => format!("-o {}", self.name(extensions)),
            _ => String::new(),
        }
    }

    /// The scanner takes only a free name, since it is not what is being tested.
    fn scan(&mut self) {
        let name = self.name(&IMAGES);
        if self.scratch.path(&name).exists() {
            return;
        }
        let format = Format::from_extension(Path::new(&name).extension().unwrap()).unwrap();
        let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(format));
        for _ in 0..if format.holds_many_pages() { self.random.u8(1..=3) } else { 1 } {
            writer.write(&Page::new(picture(self.random.u64(..)))).unwrap();
        }
        self.scratch.write(&name, writer.finish().unwrap());
        self.story.push(format!("new {name}"));
    }

    fn command(&mut self) -> String {
        let common = format!("{} {}", self.pick(&["-f", "-f", ""]), self.pick(&["-T1", "-T3"]));
        let pack = |world: &mut Self| {
            let options = ["", "", "", "--pdf", "--pdf", "--exact", "--strip", "--dpi 200"];
            format!("pack {common} {} {}", world.pick(&["--rm", ""]), world.pick(&options))
        };
        let all = ["png", "tif", "pbm", "pdf", "hci"];
        match self.random.u8(..9) {
            0..=2 => format!("{} {} {}", pack(self), self.inputs(&IMAGES), self.output(&["hci"])),
            3 => format!("{} --best {} {}", pack(self), self.inputs(&all), self.output(&["hci"])),
            4 => format!("{} --bundle {}", pack(self), self.pick(&FOLDERS)),
            5 => {
                format!("{} --bundle {} -o {}", pack(self), self.inputs(&all), self.name(&["hci"]))
            }
            6 => {
                let verb = self.pick(&["restore", "restore", "convert"]);
                format!("{verb} {common} {} {}", self.inputs(&["hci"]), self.output(&IMAGES))
            }
            _ => {
                let part = self.pick(&[
                    "",
                    "",
                    "--pages 1",
                    "--pages 2",
                    "--region 8,8,40,30",
                    "--format tiff",
                ]);
                format!("unpack {common} {part} {} {}", self.inputs(&["hci"]), self.output(&IMAGES))
            }
        }
    }

    fn pages_on_disk(&mut self) -> HashSet<Picture> {
        let mut pages = HashSet::new();
        for name in self.scratch.files(".").split_whitespace() {
            let found = self
                .decoded
                .entry(self.scratch.read(name))
                .or_insert_with_key(|bytes| bitmaps_in(bytes, name));
            pages.extend(found.iter().map(|bitmap| (bitmap.width(), bitmap.as_bytes().to_vec())));
        }
        pages
    }

    fn step(&mut self) {
        if self.random.u8(..5) < 2 {
            self.scan();
        } else {
            let command = self.command();
            let output = self.scratch.command(&command).output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            self.story.push(format!("{command}\n{said}"));
            let is_orderly =
                matches!(output.status.code(), Some(0..=2)) && !said.contains("panicked");
            assert!(is_orderly && !said.contains("verification"), "{}", self.story.join("\n"));
        }
        let now = self.pages_on_disk();
        assert!(now.is_superset(&self.pages), "a page was lost:\n{}", self.story.join("\n"));
        self.pages = now;
    }
}

/// Every file must be whole. An `.hci` may hold a page only within an original that it carries.
fn bitmaps_in(bytes: &[u8], name: &str) -> Vec<Bitmap> {
    if !bytes.starts_with(b"\x89HCI") {
        let pages = formats::read(Cursor::new(bytes), name, ReadOptions::default()).expect(name);
        return pages.map(|read| read.expect(name).page.bitmap).collect();
    }
    let mut bitmaps: Vec<_> =
        hcimg::decode_all(bytes).expect(name).into_iter().map(|page| page.bitmap).collect();
    let mut archive =
        hcimg::original::Archive::open(Cursor::new(bytes), Default::default()).unwrap();
    for index in 0..archive.origins().len() {
        if archive.origins()[index].recipe.is_some() {
            let mut original = Vec::new();
            archive.restore(index, &mut original).expect(name);
            bitmaps.extend(bitmaps_in(&original, name));
        }
    }
    bitmaps
}

/// `HCIMG_SEQUENCES=1000` tries more of them.
#[test]
fn no_sequence_of_commands_loses_a_page() {
    let count = std::env::var("HCIMG_SEQUENCES").map_or(24, |count| count.parse().unwrap());
    let mut backups = 0;
    for seed in 0..count {
        let (pages, story) = (HashSet::new(), vec![format!("seed {seed}")]);
        let mut world = World {
            scratch: Scratch::new(),
            random: Rng::with_seed(seed),
            pages,
            story,
            decoded: HashMap::new(),
        };
        FOLDERS.iter().for_each(|folder| std::fs::create_dir(world.scratch.path(folder)).unwrap());
        (0..40).for_each(|_| world.step());
        backups += world.scratch.files(".").matches(".~1~.").count();
    }
    assert!(backups > 0, "no sequence ever put a page at risk");
}
