//! `test --manifest`: whether every file in a list of checksums can be restored.

mod lines;

use super::report::{Record, Report, Status};
use super::text::{counted, escaped};
use crate::Result;
use crate::base::parallel::lock;
use crate::batch::list;
use crate::batch::page_names::name_of;
use crate::batch::paths::from_bytes;
use crate::batch::restored_names::Catalogue;
use crate::original::Origin;
use lines::Entry;
pub(super) use lines::line;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

pub(super) struct Manifest {
    path: PathBuf,
    entries: Vec<Entry>,
    /// The sound sources met so far, by path, each with its SHA-256 if it has one.
    found: Mutex<Found>,
}

type Found = HashMap<Vec<u8>, Vec<Option<[u8; 32]>>>;

#[derive(Debug, PartialEq)]
enum Fault {
    Missing,
    Differs,
    PagesOnly,
    /// `restore` could write only one of the sources that want the path.
    Contested,
}

impl Manifest {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let entries = list::read(path, |bytes| lines::parse(&list::text_of(bytes)?))?;
        Ok(Self { path: path.into(), entries, found: Mutex::default() })
    }

    /// Notes a source that has passed its checks.
    pub(super) fn note(&self, catalogue: &Catalogue, index: usize, origin: &Origin) {
        let hash = origin.recipe.map(|recipe| recipe.sha256);
        lock(&self.found).entry(name_of(&catalogue.path(index))).or_default().push(hash);
    }

    /// Records a failure for each file that cannot be restored.
    pub(super) fn conclude(&self, report: &Report) {
        let found = lock(&self.found);
        let by_hash: HashMap<[u8; 32], &[u8]> = (found.iter())
            .flat_map(|(path, hashes)| hashes.iter().flatten().map(|hash| (*hash, &path[..])))
            .collect();
        let mut is_complete = true;
        for entry in &self.entries {
            let Some(fault) = fault(entry, &found) else { continue };
            let mut cause = match fault {
                Fault::Missing => "in the manifest, but in no sound .hci file",
                Fault::Contested => {
                    "another source wants this path too; restore their .hci files into separate folders"
                }
                Fault::Differs => "the archive has other bytes than the manifest lists",
                Fault::PagesOnly => "only its pages are kept, so its bytes cannot be restored",
            }
            .to_owned();
            if let Some(path) = by_hash.get(&entry.sha256).filter(|_| fault != Fault::Contested) {
                cause += &format!("; the same bytes are there as {}", escaped(path));
            }
            report.add(Path::new(&from_bytes(&entry.path)), Record::new(Status::Failed, cause));
            is_complete = false;
        }
        if is_complete {
            let files = counted(self.entries.len() as u64, "file");
            report.tell(&format!("{}: its {files} can be restored", self.path.display()));
        }
    }
}

fn fault(entry: &Entry, found: &Found) -> Option<Fault> {
    let wanted = Some(entry.sha256);
    let candidates = || entry.spellings().filter_map(|path| found.get_key_value(&path));
    let Some((path, hashes)) = candidates().find(|(_, hashes)| hashes.contains(&wanted)) else {
        return Some(match candidates().flat_map(|(_, hashes)| hashes).max() {
            None => Fault::Missing,
            Some(None) => Fault::PagesOnly,
            Some(Some(_)) => Fault::Differs,
        });
    };
    let is_under_a_file =
        (0..path.len()).any(|at| path[at] == b'/' && found.contains_key(&path[..at]));
    (is_under_a_file || hashes.iter().any(|hash| *hash != wanted)).then_some(Fault::Contested)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_needs_both_its_path_and_its_bytes() {
        let found = [("x/a.tif", Some([1; 32])), ("b.png", None), ("50%\n", Some([1; 32]))];
        let mut found = Found::from(found.map(|(path, hash)| (path.into(), vec![hash])));
        found.insert("twice".into(), vec![Some([1; 32]), None]);
        found.insert("b.png/c".into(), vec![Some([1; 32])]);
        for (path, hash, expected) in [
            ("x/a.tif", 1, None),
            ("./x//a.tif", 1, None),
            (".\\x\\a.tif", 1, None),
            ("data/x/a.tif", 1, None),
            ("data/50%25%0a", 1, None),
            ("x/a.tif", 2, Some(Fault::Differs)),
            ("a.tif", 1, Some(Fault::Missing)),
            ("twice", 1, Some(Fault::Contested)),
            ("b.png/c", 1, Some(Fault::Contested)),
            ("b.png", 1, Some(Fault::PagesOnly)),
        ] {
            assert_eq!(
                fault(&Entry { sha256: [hash; 32], path: path.into() }, &found),
                expected,
                "{path}"
            );
        }
    }
}
