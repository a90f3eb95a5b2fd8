//! Random sequences of commands on clashing names. No page that ever existed may be lost, and no
//! original's bytes or name unless the user gave them up.

use crate::support::*;
use fastrand::Rng;
use hcimg::formats::{self, Format, PageWriter, ReadOptions, WriteOptions};
use hcimg::original::Archive;
use hcimg::{Bitmap, Page};
use std::collections::{HashMap, HashSet};
use std::io::Cursor;
use std::path::Path;

const FOLDERS: [&str; 3] = ["a", "a/sub", "b"];
const STEMS: [&str; 4] = ["x", "y", "x-0001", "sub"];
const IMAGES: [&str; 4] = ["png", "tif", "pbm", "pdf"];
const SOURCES: [&str; 6] = ["png", "tif", "pbm", "pdf", "txt", "pgm"];

type Picture = (u32, Vec<u8>);

/// All that can be had from one file, or from the whole disk.
#[derive(Default)]
struct Yield {
    pages: HashSet<Picture>,
    /// By name and bytes.
    files: HashSet<(String, Vec<u8>)>,
    /// The sources of which an `.hci` has at least the pages.
    names: HashSet<String>,
}

struct World {
    scratch: Scratch,
    random: Rng,
    /// The model: every page that has ever been on the disk.
    pages: HashSet<Picture>,
    /// Likewise every file that the scanner made, less those that were given up.
    originals: Vec<(String, Vec<u8>)>,
    /// The names of the originals whose bytes were given up.
    names: HashSet<String>,
    story: Vec<String>,
    /// By a file's name and bytes, since most files outlast many steps.
    decoded: HashMap<(String, Vec<u8>), Yield>,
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
        let name = self.name(&SOURCES);
        if self.scratch.path(&name).exists() {
            return;
        }
        // A few pictures recur, so that namesakes can have the same pixels.
        let seed = |world: &mut Self| {
            if world.random.bool() { world.random.u64(..2) } else { world.random.u64(..) }
        };
        let bytes = match Path::new(&name).extension().unwrap() {
            text if text == "txt" => format!("{:>200}", self.random.u64(..)).into_bytes(),
            grey if grey == "pgm" => {
                [&b"P5 64 1 255\n"[..], &[0; 64].map(|_| self.random.u8(..))].concat()
            }
            extension => {
                let format = Format::from_extension(extension).unwrap();
                let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(format));
                for _ in 0..if format.holds_many_pages() { self.random.u8(1..=3) } else { 1 } {
                    writer.write(&Page::new(picture(seed(self)))).unwrap();
                }
                writer.finish().unwrap()
            }
        };
        self.scratch.write(&name, &bytes);
        self.originals.push((plain_name(&name), bytes));
        self.story.push(format!("new {name}"));
    }

    fn command(&mut self) -> String {
        let common = format!("{} {}", self.pick(&["-f", "-f", ""]), self.pick(&["-T1", "-T3"]));
        let pack = |world: &mut Self| {
            let options = [
                "",
                "",
                "--pdf",
                "--pdf",
                "--all",
                "--all",
                "--all --exclude y.*",
                "--exact",
                "--strip",
                "--dpi 200",
                "--pdf --threshold otsu",
            ];
            format!("pack {common} {} {}", world.pick(&["--rm", ""]), world.pick(&options))
        };
        let all = ["png", "tif", "pbm", "pdf", "hci"];
        match self.random.u8(..11) {
            0..=2 => format!("{} {} {}", pack(self), self.inputs(&SOURCES), self.output(&["hci"])),
            3 => format!("{} --best {} {}", pack(self), self.inputs(&all), self.output(&["hci"])),
            4 | 5 => {
                let level = self.pick(&["", "", "--best", "--best --group-pages 2"]);
                format!("{} --bundle {level} {}", pack(self), self.pick(&FOLDERS))
            }
            6 => format!(
                "{} --bundle {} -o {}",
                pack(self),
                self.inputs(&all),
                self.existing(&["hci"])
            ),
            7 | 8 => {
                let verb = self.pick(&[
                    "restore",
                    "restore --only x.*",
                    "restore --only *.pdf",
                    "convert",
                ]);
                format!("{verb} {common} {} {}", self.inputs(&["hci"]), self.output(&IMAGES))
            }
            _ => {
                let parts =
                    ["", "", "--pages 1", "--pages 2", "--region 8,8,40,30", "--format tiff"];
                let part = self.pick(&parts);
                format!("unpack {common} {part} {} {}", self.inputs(&["hci"]), self.output(&IMAGES))
            }
        }
    }

    fn on_disk(&mut self) -> Yield {
        let mut all = Yield::default();
        for path in self.scratch.files(".").split_whitespace() {
            let file = (plain_name(path), self.scratch.read(path));
            let found = self.decoded.entry(file).or_insert_with_key(|(name, bytes)| {
                let mut found = Yield::default();
                found.add(name, bytes);
                found
            });
            all.pages.extend(found.pages.iter().cloned());
            all.files.extend(found.files.iter().cloned());
            all.names.extend(found.names.iter().cloned());
        }
        all
    }

    fn step(&mut self) {
        let mut command = String::new();
        if self.random.u8(..5) < 2 {
            self.scan();
        } else {
            command = self.command();
            let output = self.scratch.command(&command).output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            self.story.push(format!("{command}\n{said}"));
            let is_orderly =
                matches!(output.status.code(), Some(0..=2)) && !said.contains("panicked");
            assert!(is_orderly && !said.contains("verification"), "{}", self.story.join("\n"));
        }
        let now = self.on_disk();
        let story = || self.story.join("\n");
        assert!(now.pages.is_superset(&self.pages), "a page was lost:\n{}", story());
        for (name, _) in self.originals.extract_if(.., |file| !now.files.contains(file)) {
            assert!(gives_up_bytes(&command, &name), "{name} was lost:\n{}", story());
            self.names.insert(name);
        }
        let lost = self.names.difference(&now.names).next();
        assert!(lost.is_none(), "the name {lost:?} was lost:\n{}", story());
        self.pages = now.pages;
    }
}

/// Whether a command may leave only the pages of a file.
fn gives_up_bytes(command: &str, name: &str) -> bool {
    let has = |word| command.split(' ').any(|it| it == word);
    let is_image = [".png", ".tif", ".pbm"].iter().any(|extension| name.ends_with(extension));
    let is_kept_as_pages = name.ends_with(".png") && !has("--all") && !has("--exact");
    let is_overwritten = !has("pack") && has("-f");
    is_image
        && (has("--strip") || has("--dpi") || is_kept_as_pages && has("--rm") || is_overwritten)
}

/// The last part of a path, without the numbers of backups.
fn plain_name(path: &str) -> String {
    let parts = path.rsplit('/').next().unwrap().split('.');
    parts.filter(|part| !part.starts_with('~')).collect::<Vec<_>>().join(".")
}

impl Yield {
    /// Every file must be whole. An `.hci` may hold a page only within an original that it carries.
    fn add(&mut self, name: &str, bytes: &[u8]) {
        self.files.insert((name.into(), bytes.into()));
        self.names.insert(name.into());
        let picture = |bitmap: Bitmap| (bitmap.width(), bitmap.as_bytes().to_vec());
        if bytes.starts_with(b"P5") || bytes.starts_with(b" ") {
            return;
        } else if !bytes.starts_with(b"\x89HCI") {
            let pages =
                formats::read(Cursor::new(bytes), name, ReadOptions::default()).expect(name);
            return self.pages.extend(pages.map(|read| picture(read.expect(name).page.bitmap)));
        }
        let pages = hcimg::decode_all(bytes).expect(name);
        self.pages.extend(pages.into_iter().map(|page| picture(page.bitmap)));
        let mut archive = Archive::open(Cursor::new(bytes), Default::default()).unwrap();
        for (index, origin) in archive.origins().to_vec().into_iter().enumerate() {
            let own = plain_name(str::from_utf8(&origin.name).unwrap());
            if origin.recipe.is_some() {
                let mut original = Vec::new();
                archive.restore(index, &mut original).expect(name);
                self.add(&own, &original);
            }
            self.names.insert(own);
        }
    }
}

/// `HCIMG_SEQUENCES=1000` tries more of them.
#[test]
fn no_sequence_of_commands_loses_a_page_or_an_original() {
    let count = std::env::var("HCIMG_SEQUENCES").map_or(24, |count| count.parse().unwrap());
    let mut backups = 0;
    for seed in 0..count {
        let mut world = World {
            scratch: Scratch::new(),
            random: Rng::with_seed(seed),
            pages: HashSet::new(),
            originals: Vec::new(),
            names: HashSet::new(),
            story: vec![format!("seed {seed}")],
            decoded: HashMap::new(),
        };
        FOLDERS.iter().for_each(|folder| std::fs::create_dir(world.scratch.path(folder)).unwrap());
        (0..40).for_each(|_| world.step());
        backups += world.scratch.files(".").matches(".~1~.").count();
    }
    assert!(backups > 0, "no sequence ever put a page at risk");
}
