//! Packing all the sources into one `.hci`.

use super::Packer;
use super::existing::Existing;
use super::scan::{Packed, Scan};
use super::write::Archive;
use crate::batch::input::Input;
use crate::batch::output::Destination;
use crate::batch::page_names::{name_of, number_field};
use crate::batch::paths::{folder_of, same_file, with_suffix, without_extension};
use crate::batch::sources::{Entry, Source};
use crate::batch::staging::{self, exists};
use crate::batch::stamp::{FILE_PREFIX, Stamp};
use crate::batch::{leftovers, overlapped};
use crate::cli::report::{Record, Status, guarded};
use crate::{Error, Page, Result};
use rayon::prelude::*;
use std::path::{Path, PathBuf};

/// A longer source is read twice rather than held.
const MAX_HELD_BYTES: usize = 1 << 23;

/// A source that has been read to its end, so that none of it is written unless all of it can be.
struct Checked {
    scan: Scan,
    name: Vec<u8>,
    /// All its pages, unless they were too many to hold.
    pages: Option<Vec<Page>>,
}

/// A file that is left out, with the status and reason for its record.
type LeftOut = (PathBuf, Status, String);

#[derive(Default)]
struct Members {
    packed: Vec<Scan>,
    left_out: Vec<LeftOut>,
}

impl Packer<'_> {
    pub(super) fn pack_bundle(&self) -> Result<()> {
        let target = self.bundle_path()?;
        let mut members = Members::default();
        let outcome = self.bundle_into(&target, &mut members);
        for (path, status, reason) in members.left_out {
            self.report.add(&path, Record::new(status, reason));
        }
        let packed = match outcome {
            Ok(packed) => packed,
            Err(error) => {
                self.report.add(self.sources.only().unwrap_or(&target), Record::failed(error));
                return Ok(());
            }
        };
        let mut message = format!("packed into {}", target.display());
        if packed.status == Status::Done {
            self.report.count_bytes(
                members.packed.iter().filter_map(|scan| scan.size).sum(),
                packed.bytes,
            );
        } else {
            message = format!("{} is up to date", target.display());
        }
        let mut advice = self.shrink_advice(&packed);
        for scan in &members.packed {
            let mut record = self.conclude(scan, &packed, message.clone());
            record.warnings.extend(advice.take());
            self.report.add(&scan.path, record);
        }
        Ok(())
    }

    fn bundle_path(&self) -> Result<PathBuf> {
        if let Destination::File(path) | Destination::Stream(path) = &self.destination {
            return Ok(path.clone());
        }
        let needs_name = || Error::Usage("name the bundle with -o FILE".into());
        let input = self.sources.only().ok_or_else(needs_name)?;
        let stem = match input.file_name() {
            Some(name) if input.is_dir() => input.with_file_name(name),
            Some(_) => without_extension(input),
            None => input.canonicalize()?,
        };
        let name = stem.file_name().ok_or_else(needs_name)?;
        Ok(match &self.destination {
            Destination::Folder(folder) => with_suffix(&folder.join(name), ".hci"),
            _ => with_suffix(&stem, ".hci"),
        })
    }

    fn bundle_into(&self, target: &Path, members: &mut Members) -> Result<Packed> {
        let (force, rm) = (self.args.force, self.args.rm);
        if !matches!(self.destination, Destination::Stream(_)) && exists(target) && (!force || rm) {
            leftovers::sweep(folder_of(target));
            let compared = Existing::open(self, target).and_then(|mut existing| {
                self.each_page(target, members, |page| existing.compare(page))?;
                Ok((existing.finish(None)?, existing.holds_more))
            });
            // Repeating `-f --rm` must not swap a bundle for the few sources that are left.
            if !force || matches!(compared, Ok((_, true))) {
                let (packed, _) = compared?;
                if rm {
                    staging::sync(target)?;
                }
                return Ok(packed);
            }
            *members = Members::default();
        }
        // Private until all the sources, and so the right permissions, are known.
        let from_files = self.sources.named().iter().all(|input| input.exists())
            || self.sources.only().is_none();
        let mut archive = Archive::new(self, target, from_files.then(Stamp::default), false)?;
        self.each_page(target, members, |page| archive.add(page))?;
        if members.packed.is_empty() {
            return Err(Error::invalid("there is no image to bundle"));
        }
        archive.finish(Stamp::shared(members.packed.iter().filter_map(|scan| scan.stamp)))
    }

    /// Passes on the pages of every sound source, in order, reading several sources at a time.
    fn each_page(
        &self,
        target: &Path,
        members: &mut Members,
        mut consume: impl FnMut(Page) -> Result<()> + Send,
    ) -> Result<()> {
        let mut entries = self.sources.walk();
        let batches = std::iter::from_fn(|| {
            let batch: Vec<Entry> = entries.by_ref().take(rayon::current_num_threads()).collect();
            let is_target = |entry: &Entry| matches!(entry, Entry::File(source) if same_file(&source.path, target));
            if batch.iter().any(is_target) {
                return Some(Err(Error::invalid("the bundle would replace one of its own inputs")));
            }
            let checked: Vec<_> = batch.into_par_iter().map(|entry| self.check(entry)).collect();
            (!checked.is_empty()).then_some(Ok(checked))
        });
        overlapped(batches, |batch| {
            for outcome in batch {
                match outcome {
                    Ok(checked) => members.packed.push(self.pass_on(checked, &mut consume)?),
                    Err(left_out) => members.left_out.push(left_out),
                }
                self.report.file_done();
            }
            Ok(())
        })
    }

    fn check(&self, entry: Entry) -> std::result::Result<Checked, LeftOut> {
        let (path, error) = match entry {
            Entry::File(source) => match guarded(|| self.read_through(&source)) {
                Ok(Ok(checked)) => return Ok(checked),
                Ok(Err(reason)) => return Err((source.path, Status::Skipped, reason.into())),
                Err(error) => (source.path, error),
            },
            Entry::Skipped(path, reason) => return Err((path, Status::Skipped, reason.into())),
            Entry::Unreadable(path, error) => (path, error),
        };
        Err((path, Status::Failed, format!("{error}; left out of the bundle")))
    }

    /// Gives the source, or the reason to skip it.
    fn read_through(&self, source: &Source) -> Result<std::result::Result<Checked, &'static str>> {
        let input = Input::open(&source.path)?;
        if let Some(reason) = self.reason_to_skip(source, &input) {
            return Ok(Err(reason));
        }
        let mut scan = Scan::new(&source.path, &input);
        let can_reread = scan.stamp.is_some();
        let (mut pages, mut bytes) = (Some(Vec::new()), 0);
        for (index, page) in self.read(input, &mut scan)?.enumerate() {
            let page = page?;
            let metadata = page.attributes.metadata.iter().map(|field| field.value.len());
            bytes += page.bitmap.as_bytes().len() + metadata.sum::<usize>();
            pages.take_if(|_| index > 0 && can_reread && bytes > MAX_HELD_BYTES);
            if let Some(pages) = &mut pages {
                pages.push(page);
            }
        }
        Ok(Ok(Checked { scan, name: name_of(&source.relative), pages }))
    }

    fn pass_on(
        &self,
        checked: Checked,
        consume: &mut (impl FnMut(Page) -> Result<()> + Send),
    ) -> Result<Scan> {
        let Checked { scan, name, pages } = checked;
        let mut number = 0;
        let mut label = |mut page: Page| {
            number += 1;
            let attributes = &mut page.attributes;
            // Pages from another bundle keep the names and dates that they have.
            if attributes.name.is_empty() {
                attributes.name = name.clone();
                attributes.metadata.retain(|field| !field.key.starts_with(FILE_PREFIX));
                attributes.metadata.extend(scan.stamp.iter().flat_map(Stamp::fields));
                attributes.metadata.extend((scan.pages > 1).then(|| number_field(number)));
            }
            consume(page)
        };
        match pages {
            Some(pages) => pages.into_iter().try_for_each(&mut label)?,
            None => {
                let input = Input::open(&scan.path)?;
                let mut again = Scan::new(&scan.path, &input);
                overlapped(self.read(input, &mut again)?, &mut label)?;
            }
        }
        Ok(scan)
    }
}
