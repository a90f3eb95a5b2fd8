//! A scratch folder to run the program in, and pages to give it.

use hcimg::formats::{Format, PageWriter, WriteOptions};
use hcimg::{Bitmap, Options, Page, Writer};
use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use tempfile::TempDir;

/// A page of blocks and specks that differs with the seed.
pub fn picture(seed: u64) -> Bitmap {
    let mut random = fastrand::Rng::with_seed(seed);
    Bitmap::from_fn(101, 60, |x, y| (x / 9 + y / 7) % 4 == 0 || random.u8(..40) == 0).unwrap()
}

pub fn page(seed: u64, edit: impl FnOnce(&mut hcimg::Attributes)) -> Page {
    let mut page = Page::new(picture(seed));
    edit(&mut page.attributes);
    page
}

pub fn pbm(bitmaps: impl IntoIterator<Item = Bitmap>) -> Vec<u8> {
    let one = |b: Bitmap| {
        [format!("P4\n{} {}\n", b.width(), b.height()).as_bytes(), b.as_bytes()].concat()
    };
    bitmaps.into_iter().flat_map(one).collect()
}

pub fn hci(pages: impl IntoIterator<Item = Page>, options: Options) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), options).unwrap();
    pages.into_iter().for_each(|page| writer.write_page(page).unwrap());
    writer.finish().unwrap()
}

pub fn document(format: Format, seeds: &[u64]) -> Vec<u8> {
    let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(format));
    seeds.iter().for_each(|&seed| writer.write(&Page::new(picture(seed))).unwrap());
    writer.finish().unwrap()
}

/// With bytes that no writer of ours would give back.
pub fn signed_pdf(seeds: &[u64]) -> Vec<u8> {
    [&document(Format::Pdf, seeds)[..], b"% signed\n"].concat()
}

/// Its images are coded so tightly that the default method carries them, and stores no page.
pub fn jbig2_pdf(seeds: &[u64]) -> Vec<u8> {
    let mut writer = PageWriter::new(Vec::new(), WriteOptions::new(Format::Pdf).jbig2(true));
    seeds.iter().for_each(|&seed| writer.write(&Page::new(texture(seed))).unwrap());
    writer.finish().unwrap()
}

/// A page that only an adaptive coder does well on.
pub fn texture(seed: u64) -> Bitmap {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut rows: Vec<Vec<bool>> = vec![(0..600).map(|_| random.bool()).collect()];
    for y in 0..400 {
        let above = |x: usize| rows[y].get(x).is_some_and(|&it| it);
        rows.push(
            (0..600usize).map(|x| above(x.wrapping_sub(1)) ^ (above(x) | above(x + 1))).collect(),
        );
    }
    Bitmap::from_fn(600, 400, |x, y| rows[y as usize][x as usize]).unwrap()
}

pub fn long_ago(seconds: u64) -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(900_000_000 + seconds)
}

pub struct Ran {
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn new(output: Output, code: i32) -> Self {
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{stderr}");
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { stdout: output.stdout, stderr }
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in: {}", self.stderr);
        self
    }

    pub fn text(&self) -> &str {
        str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// The program with these space-separated arguments, its outputs captured.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hcimg"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &str) -> Ran {
        Ran::new(self.command(arguments).output().unwrap(), code)
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Ran {
        self.exits(0, arguments)
    }

    #[track_caller]
    pub fn piped(&self, code: i32, arguments: &str, input: &[u8]) -> Ran {
        let mut child = self.command(arguments).stdin(Stdio::piped()).spawn().unwrap();
        // The program may rightly stop reading early.
        _ = child.stdin.take().unwrap().write_all(input);
        Ran::new(child.wait_with_output().unwrap(), code)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Saves `picture(seed)` in the format that the name implies, with the `image` crate.
    pub fn image(&self, name: impl AsRef<Path>, seed: u64) {
        let path = self.path(name);
        let bitmap = picture(seed);
        if path.extension().is_some_and(|extension| extension == "pbm") {
            return self.write(path, pbm([bitmap]));
        }
        let tone = |x, y| image::Luma([if bitmap.get(x, y) { 0u8 } else { 255 }]);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        image::GrayImage::from_fn(bitmap.width(), bitmap.height(), tone).save(path).unwrap();
    }

    pub fn grey_image(&self, name: &str) {
        image::GrayImage::from_fn(64, 8, |x, _| image::Luma([x as u8 * 4]))
            .save(self.path(name))
            .unwrap();
    }

    /// An image's black pixels, as the `image` crate reads them.
    #[track_caller]
    pub fn pixels(&self, name: impl AsRef<Path>) -> Bitmap {
        let grey = image::open(self.path(name)).unwrap().into_luma8();
        Bitmap::from_fn(grey.width(), grey.height(), |x, y| grey[(x, y)].0 == [0]).unwrap()
    }

    pub fn pages(&self, name: &str) -> Vec<Page> {
        hcimg::decode_all(&self.read(name)).unwrap()
    }

    /// The files under a folder, hidden ones too, sorted and joined by spaces.
    pub fn files(&self, folder: &str) -> String {
        fn gather(folder: &Path, prefix: &str, names: &mut Vec<String>) {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
                let name = format!("{prefix}{}", entry.file_name().display());
                match entry.file_type().unwrap().is_dir() {
                    true => gather(&entry.path(), &format!("{name}/"), names),
                    false => names.push(name),
                }
            }
        }
        let mut names = Vec::new();
        gather(&self.path(folder), "", &mut names);
        names.sort();
        names.join(" ")
    }

    /// The names and bytes of the files under a folder.
    pub fn contents(&self, folder: &str) -> Vec<(String, Vec<u8>)> {
        let read = |name: &str| (name.to_owned(), self.read(&format!("{folder}/{name}")));
        self.files(folder).split_whitespace().map(read).collect()
    }

    pub fn modified(&self, name: &str) -> SystemTime {
        self.path(name).metadata().unwrap().modified().unwrap()
    }

    pub fn set_modified(&self, name: &str, time: SystemTime) {
        fs::File::options().write(true).open(self.path(name)).unwrap().set_modified(time).unwrap();
    }
}
