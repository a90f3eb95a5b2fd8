//! The image files of one `.hci`. None gets its name until the whole `.hci` has been read.

use super::names::Layout;
use super::pieces::Piece;
use super::{Unpacker, nothing_written};
use crate::batch::input::Input;
use crate::batch::output::Output;
use crate::batch::page_names::{
    check_folders, distinct_paths, name_of, number_in_source, number_suffix, safe_path,
};
use crate::batch::paths::same_file;
use crate::batch::sources::Source;
use crate::batch::staging::{Staged, exists, in_the_way, same_bytes};
use crate::batch::stamp::Stamp;
use crate::cli::damage::with_advice;
use crate::cli::report::{Record, Status};
use crate::cli::text::{counted, escaped};
use crate::formats::{Format, PageWriter, ReadOptions, same_picture};
use crate::{Attributes, Error, Orientation, Result};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// One image file.
struct Part {
    staged: Staged,
    /// In a bundle, the safe form of its pages' name.
    name: PathBuf,
    /// The number of its latest page; in a bundle, within that page's source, if it had several.
    number: Option<u32>,
}

pub(super) struct Files<'a> {
    unpacker: &'a Unpacker<'a>,
    source: &'a Source,
    stamp: Option<Stamp>,
    /// Settled by the first page.
    layout: Option<Layout>,
    parts: Vec<Part>,
    /// Writes the last part.
    writer: Option<PageWriter<Output>>,
    pages: u32,
    bytes: u64,
    warnings: Vec<String>,
}

impl<'a> Files<'a> {
    pub(super) fn new(unpacker: &'a Unpacker, source: &'a Source, stamp: Option<Stamp>) -> Self {
        let (parts, warnings) = (Vec::new(), Vec::new());
        Self {
            unpacker,
            source,
            stamp,
            layout: None,
            parts,
            writer: None,
            pages: 0,
            bytes: 0,
            warnings,
        }
    }

    pub(super) fn add(&mut self, piece: Piece) -> Result<()> {
        self.start_page(piece.index() + 1, piece.attributes())?;
        let Some(writer) = &mut self.writer else { return Ok(()) };
        // The other formats share their own work among the threads; PBM is one long write.
        let takes_bands = self.unpacker.format == Format::Pbm
            && piece.attributes().orientation == Orientation::TopLeft;
        let written = match piece {
            Piece::Large(page) if takes_bands => {
                page.in_bands(|band, top| writer.write_band(band, top, page.height()))
            }
            piece => piece.into_page().and_then(|page| writer.write(&page)),
        };
        written.map_err(with_advice)
    }

    fn start_page(&mut self, number_in_file: u32, attributes: &Attributes) -> Result<()> {
        let is_named = !attributes.name.is_empty();
        let layout = self.layout.get_or_insert_with(|| self.unpacker.layout(self.source, is_named));
        let (name, number, stamp) = match layout {
            Layout::Named(_) if is_named => {
                let name = safe_path(&attributes.name);
                if name_of(&name) != attributes.name {
                    let unsafe_name = escaped(&attributes.name[..attributes.name.len().min(256)]);
                    self.warnings.push(format!(
                        "page {number_in_file} has the unsafe name {unsafe_name}; it was changed"
                    ));
                }
                let stamp = self.stamp.unwrap_or_default().with_fields(&attributes.metadata);
                (
                    name,
                    number_in_source(attributes),
                    Some(stamp).filter(|stamp| *stamp != Stamp::default()),
                )
            }
            _ => ("page".into(), Some(number_in_file), self.stamp),
        };
        let follows =
            |last: &&mut Part| last.name == name && last.number.is_some() && last.number < number;
        match self.parts.last_mut().filter(follows) {
            Some(last) if self.unpacker.format.holds_many_pages() => last.number = number,
            _ => self.start_part(name, number, stamp)?,
        }
        self.pages += 1;
        Ok(())
    }

    fn start_part(
        &mut self,
        name: PathBuf,
        number: Option<u32>,
        stamp: Option<Stamp>,
    ) -> Result<()> {
        self.finish_part()?;
        let Some(layout) = &self.layout else { return Ok(()) };
        let staged = match self.parts.first() {
            Some(first) => first.staged.another(self.parts.len(), stamp)?,
            None => Staged::new(layout.folder(), stamp)?,
        };
        let (Layout::Plain(shown) | Layout::Named(shown)) = layout;
        self.writer = Some(self.unpacker.writer(staged.output(shown)));
        self.parts.push(Part { staged, name, number });
        Ok(())
    }

    fn finish_part(&mut self) -> Result<()> {
        if let (Some(writer), Some(part)) = (self.writer.take(), self.parts.last_mut()) {
            self.bytes += writer.finish()?.finish()?;
            part.staged.finish(false)?;
        }
        Ok(())
    }

    /// Names the files, if none of their names is in the way. `total` counts the `.hci`'s pages.
    pub(super) fn commit(mut self, total: u32) -> Result<Record> {
        self.finish_part()?;
        let Some(layout) = self.layout.take() else { return Ok(nothing_written()) };
        let targets = self.targets(&layout, total);
        let force = self.unpacker.args.force;
        let check_way = |target: &Path, create| match &layout {
            Layout::Named(root) => {
                check_folders(root, target.strip_prefix(root).unwrap_or(target), create)
            }
            Layout::Plain(_) => Ok(()),
        };

        let mut pending = Vec::new();
        for (index, target) in targets.iter().enumerate() {
            check_way(target, false)?;
            if !exists(target) {
                pending.push(index);
            } else if same_file(target, &self.source.path) {
                return Err(Error::invalid(
                    "the output would replace this file; choose another name with -o",
                ));
            } else if force && !target.is_dir() {
                pending.push(index);
            } else {
                self.expect_same(index, target)?;
            }
        }
        // Backwards, since the first file vouches for the others until they are named.
        for &index in pending.iter().rev() {
            check_way(&targets[index], true)?;
            if !self.parts[index].staged.commit(&targets[index], force)? {
                self.expect_same(index, &targets[index])?;
            }
        }

        let (first, last) = (targets[0].display(), targets[targets.len() - 1].display());
        let (place, verb) = match &layout {
            _ if targets.len() == 1 => (first.to_string(), "is"),
            Layout::Named(root) => (root.display().to_string(), "is"),
            Layout::Plain(_) => (format!("{first} ... {last}"), "are"),
        };
        let mut record = if pending.is_empty() {
            Record::new(Status::UpToDate, format!("{place} {verb} up to date"))
        } else {
            Record::new(
                Status::Done,
                format!("unpacked {} to {place}", counted(self.pages, "page")),
            )
        };
        let outputs: Value = targets.iter().map(|target| target.to_string_lossy()).collect();
        record.json = json!({"outputs": outputs, "pages": self.pages, "bytes": self.bytes});
        record.warnings = self.warnings;
        Ok(record)
    }

    fn targets(&self, layout: &Layout, total: u32) -> Vec<PathBuf> {
        let format = self.unpacker.format;
        let root = match layout {
            Layout::Named(root) => root,
            Layout::Plain(file) => {
                let numbers: Vec<u32> = self.parts.iter().filter_map(|part| part.number).collect();
                return self.unpacker.numbered(self.source, file, &numbers, total);
            }
        };
        // Numbers rise within a source, so its last is its highest.
        let highest: HashMap<&Path, Option<u32>> =
            self.parts.iter().map(|part| (&*part.name, part.number)).collect();
        let suffix = |part: &Part| match part.number.zip(highest[&*part.name]) {
            Some((number, highest)) if !format.holds_many_pages() => number_suffix(number, highest),
            _ => String::new(),
        };
        let outputs: Vec<_> =
            self.parts.iter().map(|part| (part.name.clone(), suffix(part))).collect();
        distinct_paths(&outputs, format).iter().map(|path| root.join(path)).collect()
    }

    /// Fails unless the file at `target` shows the same pages as a staged one.
    fn expect_same(&self, index: usize, target: &Path) -> Result<()> {
        let staged = self.parts[index].staged.path();
        if !target.is_file() {
            Err(in_the_way(target, "is not a regular file"))
        } else if same_bytes(staged, target) || self.same_pictures(staged, target).unwrap_or(false)
        {
            Ok(())
        } else {
            Err(in_the_way(target, "does not hold the same pages"))
        }
    }

    fn same_pictures(&self, staged: &Path, target: &Path) -> Result<bool> {
        let limits = self.unpacker.args.common.limits();
        let open = |path| Input::open(path)?.pages(path, ReadOptions::default().limits(limits));
        let (mut ours, mut theirs) = (open(staged)?, open(target)?);
        loop {
            match (ours.next().transpose()?, theirs.next().transpose()?) {
                (Some(a), Some(b)) if same_picture(&a.page, &b.page) => {}
                (a, b) => return Ok(a.is_none() && b.is_none()),
            }
        }
    }
}
