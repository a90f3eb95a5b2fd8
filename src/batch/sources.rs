//! From the command's inputs to the files that they stand for.

use super::identity::same_file;
use super::leftovers;
use super::list::List;
use super::order::natural;
use super::paths::{cannot, is_dash, relative_to, resolved};
use crate::{Error, Result};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs, io, iter};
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

    /// The inputs in the order given, and the contents of folders in natural order.
    pub(crate) fn walk(&self) -> impl Iterator<Item = Entry> + Send {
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
        named.chain(listed).flat_map(|top| expand(top, self.output.as_deref()))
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

/// The file at `top`, or all that lies under it if it is a folder, less `output`.
fn expand(top: Source, output: Option<&Path>) -> Box<dyn Iterator<Item = Entry> + Send + '_> {
    if is_dash(&top.path) {
        return Box::new(iter::once(Entry::File(top)));
    }
    Box::new(iter::once(match top.path.metadata() {
        Ok(metadata) if metadata.is_dir() => return Box::new(walk_folder(top, output)),
        Ok(metadata) if metadata.is_file() || top.is_named => Entry::File(top),
        Ok(_) => Entry::Skipped(top.path, "not a regular file"),
        Err(error) if !top.is_named && top.path.to_string_lossy().contains('\u{fffd}') => {
            let text = format!("{error}; if the list is in a legacy code page, save it as UTF-8");
            Entry::Unreadable(top.path, io::Error::new(error.kind(), text).into())
        }
        Err(error) => Entry::Unreadable(top.path, error.into()),
    }))
}

/// Sorting reads all of a folder's names before any is handed out, so outputs that are written
/// beside their sources are never met.
fn walk_folder(top: Source, output: Option<&Path>) -> impl Iterator<Item = Entry> + Send {
    let is_input = move |entry: &DirEntry| {
        let is_output = |output: &Path| {
            (entry.file_type().is_dir() || output.file_name() == Some(entry.file_name()))
                && same_file(entry.path(), output)
        };
        entry.depth() == 0
            || !leftovers::is_temporary(entry.file_name()) && !output.is_some_and(is_output)
    };
    let entries = WalkDir::new(&top.path).sort_by(|a, b| natural(a.file_name(), b.file_name()));
    entries.into_iter().filter_entry(is_input).filter_map(move |entry| {
        let (file_type, path) = match entry {
            Ok(entry) if entry.depth() == 0 || entry.file_type().is_dir() => return None,
            Ok(entry) => (entry.file_type(), entry.into_path()),
            Err(error) => {
                let path = error.path().unwrap_or(&top.path).to_owned();
                return Some(Entry::Unreadable(path, error.into_io_error()?.into()));
            }
        };
        Some(if file_type.is_file() || path.is_file() {
            let relative = top.relative.join(path.strip_prefix(&top.path).unwrap_or(&path));
            Entry::File(Source { path, relative, is_named: false })
        } else if path.is_dir() {
            Entry::Skipped(path, "a link to a folder")
        } else {
            Entry::Skipped(path, "not a regular file")
        })
    })
}
