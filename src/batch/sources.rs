//! From the command's inputs to the files that they stand for.

use super::identity::{FileId, same_file};
use super::leftovers;
use super::list::{self, List};
use super::order::natural;
use super::paths::{is_dash, relative_to, resolved};
use super::patterns::Glob;
use crate::{Error, Result};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, io, iter};
use twox_hash::XxHash3_128;
use walkdir::{DirEntry, WalkDir};

/// One file to work on.
#[derive(Clone)]
pub(crate) struct Source {
    /// `-` for standard input.
    pub path: PathBuf,
    /// Its place in a folder that mirrors the inputs.
    pub relative: PathBuf,
    /// Named on the command line, so that being the wrong kind of file is a failure.
    pub is_named: bool,
}

/// What a walk meets.
pub(crate) enum Entry {
    File(Source),
    /// A file or a whole folder that the user has left out.
    Excluded(PathBuf),
    /// Something that has no bytes to keep, and what it is.
    Special(PathBuf, &'static str),
    Unreadable(PathBuf, Error),
}

/// All the inputs of a command.
pub(crate) struct Sources {
    named: Vec<PathBuf>,
    list: Option<List>,
    current_folder: PathBuf,
    /// The deepest folder that holds all the named inputs, where the mirror starts.
    root: PathBuf,
    output: Option<PathBuf>,
    excluded: Vec<Glob>,
}

impl Sources {
    /// Reads the list, if any. Walks will leave out `output`, a file or a folder.
    pub(crate) fn new(
        named: &[PathBuf],
        list: Option<&Path>,
        output: Option<&Path>,
    ) -> Result<Self> {
        let current_folder = env::current_dir().unwrap_or_default();
        let mut seen = HashSet::new();
        let mut named = named.to_vec();
        named.retain(|path| seen.insert(resolved(&current_folder, path)));
        let folders = named.iter().map(|path| {
            let mut folder = resolved(&current_folder, path);
            if is_dash(path) || !path.is_dir() {
                folder.pop();
            }
            folder
        });
        let root = folders.reduce(|a, b| {
            a.ancestors().find(|ancestor| b.starts_with(ancestor)).unwrap_or(Path::new("")).into()
        });
        Ok(Self {
            named,
            list: list.map(|path| list::read(path, List::new)).transpose()?,
            current_folder,
            root: root.unwrap_or_default(),
            output: output.map(Path::to_owned),
            excluded: Vec::new(),
        })
    }

    pub(crate) fn excluding(self, excluded: &[Glob]) -> Self {
        Self { excluded: excluded.to_vec(), ..self }
    }

    /// The inputs on the command line, each once.
    pub(crate) fn named(&self) -> &[PathBuf] {
        &self.named
    }

    pub(crate) fn has_standard_input(&self) -> bool {
        self.named.iter().any(|input| is_dash(input))
    }

    /// The input, if there is just one and no list.
    pub(crate) fn only(&self) -> Option<&Path> {
        match (self.named.as_slice(), &self.list) {
            ([only], None) => Some(only),
            _ => None,
        }
    }

    /// Whether the command is about a single file, or standard input.
    pub(crate) fn is_one_file(&self) -> bool {
        self.only().is_some_and(|only| is_dash(only) || !only.is_dir())
    }

    /// The inputs in the order given, and the contents of folders in natural order. A file that is
    /// given twice, or also through its folder, comes once.
    pub(crate) fn walk(&self) -> impl Iterator<Item = Entry> + Send {
        let may_repeat = self.only().is_none();
        let mut seen = HashSet::new();
        self.tops().flat_map(|top| self.expand(top)).filter(move |entry| match entry {
            Entry::File(source) if may_repeat => seen.insert(self.identity(source)),
            _ => true,
        })
    }

    /// The folders that a walk goes through, apart from the one where the mirror starts.
    pub(crate) fn folders(&self) -> impl Iterator<Item = Source> {
        let tops = self.tops().filter(|top| !is_dash(&top.path) && top.path.is_dir());
        let folders = tops.flat_map(|top| {
            let is_input = self.inputs_under(&top);
            let entries = WalkDir::new(&top.path).into_iter().filter_entry(move |entry| {
                (entry.depth() == 0 || entry.file_type().is_dir()) && is_input(entry)
            });
            entries.flatten().map(move |entry| found_under(&top, entry.into_path()))
        });
        folders.filter(|folder| folder.relative != Path::new("") && !self.excludes(folder))
    }

    /// The files that links among the inputs lead to.
    pub(crate) fn linked_files(&self) -> HashSet<FileId> {
        let entries = self.tops().flat_map(|top| WalkDir::new(top.path)).flatten();
        entries
            .filter(DirEntry::path_is_symlink)
            .filter_map(|link| FileId::at(link.path()))
            .collect()
    }

    /// Whether a mirror in this folder puts each output beside its source.
    pub(crate) fn are_mirrored_onto_themselves(&self, folder: &Path) -> bool {
        !self.named.is_empty() && same_file(folder, &self.root)
            || self.list.is_some() && same_file(folder, &self.current_folder)
    }

    fn tops(&self) -> impl Iterator<Item = Source> + Send {
        let source = |path: PathBuf, root: &Path, is_named| {
            let relative = relative_to(root, &resolved(&self.current_folder, &path));
            Source { path, relative, is_named }
        };
        let named = self.named.iter().map(move |path| source(path.clone(), &self.root, true));
        // A listed path's place must not depend on which others one process happens to be given.
        let listed = self.list.iter().flat_map(List::paths).map(move |path| {
            let path = if is_dash(&path) { Path::new(".").join(path) } else { path };
            source(path, &self.current_folder, false)
        });
        named.chain(listed)
    }

    fn identity(&self, source: &Source) -> u128 {
        let path = resolved(&self.current_folder, &source.path);
        let parts = [&path, &source.relative].map(|path| path.as_os_str().as_encoded_bytes());
        XxHash3_128::oneshot(&parts.join(&0))
    }

    fn excludes(&self, source: &Source) -> bool {
        Glob::any_matches(&self.excluded, &source.relative)
    }

    /// Which entries a walk takes. If `top` is the output folder, the walk must also stay out of
    /// its own mirror, or it would never end.
    fn inputs_under(&self, top: &Source) -> impl Fn(&DirEntry) -> bool + Send + use<> {
        let mirror = self.output.as_ref().filter(|output| same_file(output, &top.path));
        let output = mirror.map(|output| output.join(&top.relative)).or(self.output.clone());
        move |entry| {
            let is_output = |output: &Path| {
                (entry.file_type().is_dir() || output.file_name() == Some(entry.file_name()))
                    && same_file(entry.path(), output)
            };
            entry.depth() == 0
                || !leftovers::is_temporary(entry.file_name())
                    && !output.as_deref().is_some_and(is_output)
        }
    }

    /// The file at `top`, or all that lies under it if it is a folder.
    fn expand(&self, top: Source) -> Box<dyn Iterator<Item = Entry> + Send + '_> {
        if is_dash(&top.path) {
            return Box::new(iter::once(Entry::File(top)));
        }
        Box::new(iter::once(match top.path.metadata() {
            _ if self.excludes(&top) => Entry::Excluded(top.path),
            Ok(metadata) if metadata.is_dir() => return Box::new(self.walk_folder(top)),
            Ok(metadata) if metadata.is_file() || top.is_named => Entry::File(top),
            Ok(_) => Entry::Special(top.path, NOT_REGULAR),
            Err(error) if !top.is_named && top.path.to_string_lossy().contains('\u{fffd}') => {
                let text =
                    format!("{error}; if the list is in a legacy code page, save it as UTF-8");
                Entry::Unreadable(top.path, io::Error::new(error.kind(), text).into())
            }
            Err(error) => Entry::Unreadable(top.path, error.into()),
        }))
    }

    /// Sorting reads all of a folder's names before any is handed out, so outputs that are written
    /// beside their sources are never met.
    fn walk_folder(&self, top: Source) -> impl Iterator<Item = Entry> + Send {
        let entries = WalkDir::new(&top.path).sort_by(|a, b| natural(a.file_name(), b.file_name()));
        let mut entries = entries.into_iter().filter_entry(self.inputs_under(&top));
        iter::from_fn(move || {
            loop {
                let entry = match entries.next()? {
                    Ok(entry) if entry.depth() == 0 => continue,
                    Ok(entry) => entry,
                    Err(error) => {
                        let path = error.path().unwrap_or(&top.path).to_owned();
                        let Some(cause) = error.into_io_error() else { continue };
                        return Some(Entry::Unreadable(path, cause.into()));
                    }
                };
                let file_type = entry.file_type();
                let source = found_under(&top, entry.into_path());
                return Some(if self.excludes(&source) {
                    if file_type.is_dir() {
                        entries.skip_current_dir();
                    }
                    Entry::Excluded(source.path)
                } else if file_type.is_dir() {
                    continue;
                } else if file_type.is_file() || source.path.is_file() {
                    Entry::File(source)
                } else if source.path.is_dir() {
                    Entry::Special(source.path, "a link to a folder")
                } else {
                    Entry::Special(source.path, NOT_REGULAR)
                });
            }
        })
    }
}

const NOT_REGULAR: &str = "not a regular file";

fn found_under(top: &Source, path: PathBuf) -> Source {
    let within = path.strip_prefix(&top.path).unwrap_or(&path);
    Source { relative: top.relative.iter().chain(within).collect(), path, is_named: false }
}
