//! From the command's inputs to the files that they stand for.

use super::list::List;
use super::order::natural;
use super::paths::{is_dash, relative_to, resolved, same_file};
use super::{cannot, leftovers};
use crate::{Error, Result};
use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// One file to work on.
#[derive(Clone)]
pub(crate) struct Source {
    /// `-` for standard input.
    pub path: PathBuf,
    /// Its place in a folder that mirrors the inputs.
    pub relative: PathBuf,
    /// Named on the command line, so that being the wrong kind of file is a failure.
    pub named: bool,
}

/// What a walk meets.
pub(crate) enum Entry {
    File(Source),
    Skipped(PathBuf, &'static str),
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
            list: list.map(read_list).transpose()?,
            current_folder,
            root: root.unwrap_or_default(),
            output: output.map(Path::to_owned),
        })
    }

    /// The inputs on the command line, each once.
    pub(crate) fn named(&self) -> &[PathBuf] {
        &self.named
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

    /// The inputs in the order given, and the contents of folders in natural order.
    pub(crate) fn walk(&self) -> impl Iterator<Item = Entry> + Send {
        let source = |path: PathBuf, root: &Path, named| {
            let relative = relative_to(root, &resolved(&self.current_folder, &path));
            Source { path, relative, named }
        };
        let named = self.named.iter().map(move |path| source(path.clone(), &self.root, true));
        // A listed path's place must not depend on which others one process happens to be given.
        let listed = self.list.iter().flat_map(List::paths).map(move |path| {
            let path = if is_dash(&path) { Path::new(".").join(path) } else { path };
            source(path, &self.current_folder, false)
        });
        named.chain(listed).flat_map(|top| Walk {
            top: Some(top),
            folders: Vec::new(),
            output: self.output.as_deref(),
        })
    }
}

fn read_list(path: &Path) -> Result<List> {
    let mut bytes = Vec::new();
    let read = if is_dash(path) {
        io::copy(&mut io::stdin(), &mut bytes)
    } else {
        fs::File::open(path).and_then(|mut file| io::copy(&mut file, &mut bytes))
    };
    read.map_err(|error| cannot("read the list", path, error))?;
    List::new(bytes).map_err(|error| Error::invalid(format!("{}: {error}", path.display())))
}

/// A depth-first walk. A folder's names are all read before any of its files is handed out, so
/// outputs written beside them are never met; only the bare names are held, to keep memory flat.
struct Walk<'a> {
    top: Option<Source>,
    /// The open folders, each with the names still to come, last first.
    folders: Vec<(Source, Vec<OsString>)>,
    output: Option<&'a Path>,
}

impl Iterator for Walk<'_> {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        if let Some(entry) = self.top.take().and_then(|top| self.visit_top(top)) {
            return Some(entry);
        }
        loop {
            let (folder, names) = self.folders.last_mut()?;
            let Some(name) = names.pop() else {
                self.folders.pop();
                continue;
            };
            let (path, relative) = (folder.path.join(&name), folder.relative.join(&name));
            if let Some(entry) = self.visit(Source { path, relative, named: false }) {
                return Some(entry);
            }
        }
    }
}

impl Walk<'_> {
    fn visit_top(&mut self, source: Source) -> Option<Entry> {
        if is_dash(&source.path) {
            return Some(Entry::File(source));
        }
        match source.path.metadata() {
            Ok(metadata) if metadata.is_dir() => self.enter(source),
            Ok(metadata) if metadata.is_file() || source.named => Some(Entry::File(source)),
            Ok(_) => Some(Entry::Skipped(source.path, "not a regular file")),
            Err(error) if !source.named && source.path.to_str().is_none() => {
                let text =
                    format!("{error}; if the list is in a legacy code page, save it as UTF-8");
                Some(Entry::Unreadable(source.path, io::Error::new(error.kind(), text).into()))
            }
            Err(error) => Some(Entry::Unreadable(source.path, error.into())),
        }
    }

    fn visit(&mut self, source: Source) -> Option<Entry> {
        let path = &source.path;
        let is_output = || self.output.is_some_and(|output| same_file(path, output));
        match path.symlink_metadata() {
            Ok(metadata) if metadata.is_dir() && is_output() => None,
            Ok(metadata) if metadata.is_dir() => self.enter(source),
            Ok(metadata) if metadata.is_file() || path.is_file() => {
                let same_name = self.output.and_then(Path::file_name) == path.file_name();
                (!(same_name && is_output())).then_some(Entry::File(source))
            }
            Ok(_) if path.is_dir() => Some(Entry::Skipped(source.path, "a link to a folder")),
            Ok(_) => Some(Entry::Skipped(source.path, "not a regular file")),
            Err(error) => Some(Entry::Unreadable(source.path, error.into())),
        }
    }

    fn enter(&mut self, folder: Source) -> Option<Entry> {
        match names_in(&folder.path) {
            Ok(mut names) => {
                names.retain(|name| !leftovers::is_temporary(name));
                names.sort_unstable_by(|a, b| natural(b, a));
                self.folders.push((folder, names));
                None
            }
            Err(error) => Some(Entry::Unreadable(folder.path, error.into())),
        }
    }
}

fn names_in(folder: &Path) -> io::Result<Vec<OsString>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect()
}
