//! Sources whose outputs would have the same name, as `a.png` and `a.tif` both want `a.hci`.
//!
//! Each then keeps its whole name (`a.png.hci`). Whether a name clashes depends only on the folder
//! that it lies in, so every run and every process comes to the same answer.

use super::input::{Input, Kind};
use super::paths::{folded, folder_of, has_hci_extension, without_extension};
use super::sources::Source;
use crate::base::parallel::lock;
use crate::formats::SourceFormat;
use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, PoisonError};

/// Which files besides images are sources with outputs of their own.
#[derive(Clone, Copy)]
pub(crate) struct Competitors {
    pub hci: bool,
    pub pdf: bool,
    /// Files that are no images.
    pub others: bool,
}

pub(crate) struct Clashes {
    competitors: Competitors,
    /// Files on the command line compete only with each other.
    named: HashSet<PathBuf>,
    by_folder: Mutex<HashMap<PathBuf, HashSet<PathBuf>>>,
    in_hand: Mutex<HashSet<PathBuf>>,
    released: Condvar,
}

impl Clashes {
    pub(crate) fn new(named: &[PathBuf], competitors: Competitors) -> Self {
        let named: Vec<PathBuf> = match named {
            [_] => Vec::new(),
            _ => named.iter().map(|path| in_real_folder(path)).collect(),
        };
        Self {
            competitors,
            named: contested(|| named.iter().cloned(), Competitors { pdf: true, ..competitors }),
            by_folder: Mutex::default(),
            in_hand: Mutex::default(),
            released: Condvar::new(),
        }
    }

    pub(crate) fn includes(&self, source: &Source) -> bool {
        if source.is_named {
            return !self.named.is_empty() && self.named.contains(&in_real_folder(&source.path));
        }
        let folder = folder_of(&source.path);
        let path = in_folder(folder, &source.path);
        let list =
            || fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let mut by_folder = lock(&self.by_folder);
        by_folder
            .entry(folder.into())
            .or_insert_with(|| contested(list, self.competitors))
            .contains(&path)
    }

    /// Runs `work` while no other thread works on a file of the same stem, which might be reading
    /// or writing the same output.
    pub(crate) fn alone<T>(&self, source: &Source, work: impl FnOnce() -> T) -> T {
        struct Hold<'a>(&'a Clashes, PathBuf);
        impl Drop for Hold<'_> {
            fn drop(&mut self) {
                lock(&self.0.in_hand).remove(&self.1);
                self.0.released.notify_all();
            }
        }
        let mut stem = without_extension(&source.relative);
        if has_hci_extension(&source.path) && SourceFormat::from_name(&stem).is_some() {
            stem = without_extension(&stem);
        }
        let waited =
            self.released.wait_while(lock(&self.in_hand), |stems| !stems.insert(stem.clone()));
        drop(waited.unwrap_or_else(PoisonError::into_inner));
        let _hold = Hold(self, stem);
        work()
    }
}

fn in_folder(folder: &Path, path: &Path) -> PathBuf {
    folder.join(path.file_name().unwrap_or_default())
}

/// One spelling for all the ways of naming a file's folder.
fn in_real_folder(path: &Path) -> PathBuf {
    let folder = folder_of(path);
    in_folder(folder.canonicalize().as_deref().unwrap_or(folder), path)
}

/// The images whose stem is another image's stem or whole name.
fn contested<I: Iterator<Item = PathBuf>>(
    list: impl Fn() -> I,
    competitors: Competitors,
) -> HashSet<PathBuf> {
    let list = || list().filter(|path| competitors.hci || !has_hci_extension(path));
    // A first pass over hashes spares holding every name and opening every file.
    let repeated = repeated_claims(list());
    if repeated.is_empty() {
        return HashSet::new();
    }
    let is_source = |path: &PathBuf| {
        path.is_file()
            && Input::open(path).map_or(true, |input| match input.kind {
                Kind::Image(format) => competitors.pdf || format != SourceFormat::Pdf,
                Kind::Hci => competitors.hci,
                Kind::Unread(_) | Kind::Other => competitors.others,
            })
    };
    let suspects = list().filter(|path| claims(path).any(|claim| repeated.contains(&claim)));
    let images: Vec<PathBuf> = suspects.filter(is_source).collect();
    let repeated = repeated_claims(images.iter().cloned());
    images
        .into_iter()
        .filter(|path| claims(path).take(1).any(|stem| repeated.contains(&stem)))
        .collect()
}

/// Hashes of the names that a file's output might take: its stem, then its whole name.
fn claims(path: &Path) -> impl Iterator<Item = u64> + use<> {
    let hash = |name: &OsStr| {
        let mut hasher = DefaultHasher::new();
        folded(name).hash(&mut hasher);
        hasher.finish()
    };
    let stem = hash(without_extension(path).as_os_str());
    let whole = hash(path.as_os_str());
    std::iter::once(stem).chain((whole != stem).then_some(whole))
}

fn repeated_claims(paths: impl Iterator<Item = PathBuf>) -> HashSet<u64> {
    let mut all: Vec<u64> = paths.flat_map(|path| claims(&path)).collect();
    all.sort_unstable();
    all.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect()
}
