//! A source: reading it as the options ask, saying what became of it, and removing it.

use super::Packer;
use crate::batch::input::{Input, Kind};
use crate::batch::paths::same_file;
use crate::batch::sources::Source;
use crate::batch::stamp::{FILE_PREFIX, Stamp};
use crate::cli::report::{Record, Status};
use crate::cli::text::set_bytes;
use crate::cli::values::other_axes;
use crate::{Error, Page, Resolution, Result};
use std::fs;
use std::path::{Path, PathBuf};

/// What is known about a source, once its pages have been read.
pub(super) struct Scan {
    pub path: PathBuf,
    pub stamp: Option<Stamp>,
    pub size: Option<u64>,
    pub pages: u32,
    thresholded: bool,
    unstored: Vec<String>,
}

impl Scan {
    pub(super) fn new(path: &Path, input: &Input) -> Self {
        let (stamp, size) = (input.stamp(), input.size());
        Self { path: path.into(), stamp, size, pages: 0, thresholded: false, unstored: Vec::new() }
    }
}

/// The `.hci` that holds a source's pages.
pub(super) struct Packed {
    pub path: PathBuf,
    pub status: Status,
    pub bytes: u64,
    /// Whether it holds everything that packing the source would store, not just the pixels.
    pub exact: bool,
}

impl Packer<'_> {
    /// Why a file is passed over, if it is.
    pub(super) fn reason_to_skip(&self, source: &Source, input: &Input) -> Option<&'static str> {
        let asked_for = self.sources.is_one_file() || self.args.bundle && source.named;
        match input.kind {
            Kind::Other if !source.named => Some("not an image"),
            Kind::Hci if !self.args.coding.best && !asked_for => Some("already packed"),
            _ => None,
        }
    }

    /// The pages to store. Reading them fills in `scan`.
    pub(super) fn read<'a>(
        &'a self,
        input: Input,
        scan: &'a mut Scan,
    ) -> Result<impl Iterator<Item = Result<Page>> + Send + 'a> {
        let pages = input.pages(&scan.path, self.args.coding.reading(self.args.common.limits()))?;
        Ok(pages.map(|read| {
            let mut read = read?;
            scan.pages += 1;
            scan.thresholded |= read.thresholded;
            for item in read.unstored {
                // A few names make the point, and a forged file may have any number.
                if scan.unstored.len() < 16 && !scan.unstored.contains(&item) {
                    scan.unstored.push(item);
                }
            }
            let attributes = &mut read.page.attributes;
            if self.args.strip {
                attributes.metadata.retain(|field| field.key.starts_with(FILE_PREFIX));
            }
            if let Some((across, down)) = self.args.dpi {
                let (x, y) = other_axes(attributes.orientation, (across, down));
                attributes.resolution = (x > 0).then(|| Resolution::from_dpi(x, y));
            }
            Ok(read.page)
        }))
    }

    /// Makes a source's record, and removes the source if that was asked for and is safe. With
    /// `--rm`, the output must already be verified and synced.
    pub(super) fn conclude(&self, scan: &Scan, packed: &Packed, message: String) -> Record {
        let mut record = Record::new(packed.status, message);
        set_bytes(&mut record.json, "output", packed.path.as_os_str().as_encoded_bytes());
        record.json["pages"] = scan.pages.into();
        record.json["input_bytes"] = scan.size.into();
        record.json["bytes"] = packed.bytes.into();
        record.json["thresholded"] = scan.thresholded.into();
        record.json["unstored"] = scan.unstored.clone().into();
        record.json["removed"] = false.into();
        if scan.thresholded {
            record
                .warnings
                .push("thresholded to black and white; the other tones are not stored".into());
        }
        if !self.args.rm {
            if self.args.common.verbose && !self.args.strip && !scan.unstored.is_empty() {
                record.warnings.push(format!("metadata not stored: {}", scan.unstored.join(", ")));
            }
        } else if let Some(reason) = self.reason_to_keep(scan, packed) {
            record.warnings.push(format!("kept, since {reason}"));
        } else if let Err(error) = fs::remove_file(&scan.path) {
            record.status = Status::Failed;
            record.message = format!("packed, but cannot be removed: {}", Error::from(error));
        } else {
            record.json["removed"] = true.into();
            record.message += "; source removed";
        }
        record
    }

    fn reason_to_keep(&self, scan: &Scan, packed: &Packed) -> Option<String> {
        let now = scan.path.symlink_metadata().ok();
        Some(if same_file(&scan.path, &packed.path) {
            "it is also the output".into()
        } else if scan.thresholded {
            "it was thresholded".into()
        } else if !scan.unstored.is_empty() && !self.args.strip {
            let items = scan.unstored.join(", ");
            format!(
                "it holds metadata that was not stored ({items}); with --strip it would be removed"
            )
        } else if !packed.exact {
            let output = packed.path.display();
            format!(
                "{output} has its pixels but other metadata or another date; -f packs it afresh"
            )
        } else if now.as_ref().is_some_and(|now| !now.is_file()) {
            "it is a link or a pipe, not a regular file".into()
        } else if now
            .is_none_or(|now| Some(Stamp::of(&now)) != scan.stamp || Some(now.len()) != scan.size)
        {
            "it changed while it was being packed".into()
        } else {
            return None;
        })
    }
}
