//! Packing each source into an `.hci` of its own.

use super::Packer;
use super::existing::Existing;
use super::scan::{Packed, Scan};
use super::write::Archive;
use crate::batch::input::{Input, Kind};
use crate::batch::output::Destination;
use crate::batch::paths::{
    folder_of, has_hci_extension, same_file, with_suffix, without_extension,
};
use crate::batch::rivals::Rivals;
use crate::batch::sources::Source;
use crate::batch::staging::{self, exists};
use crate::batch::{leftovers, overlapped};
use crate::cli::report::{Record, Status, saving};
use crate::cli::text::{counted, size};
use crate::{Error, Result};
use std::path::{Path, PathBuf};

impl Packer<'_> {
    pub(super) fn pack_files(&self) {
        // Beside its image, an .hci is that image's output. Only in a mirror do the two compete.
        let mirrored = matches!(&self.destination, Destination::Folder(folder)
            if !same_file(folder, self.sources.only().unwrap_or(Path::new("."))));
        let rivals = Rivals::new(self.sources.named(), mirrored && self.args.coding.best);
        self.report.in_parallel(|source| rivals.alone(source, || self.pack_file(source, &rivals)));
    }

    fn pack_file(&self, source: &Source, rivals: &Rivals) -> Result<Record> {
        let input = Input::open(&source.path)?;
        if let Some(reason) = self.reason_to_skip(source, &input) {
            return Ok(Record::new(Status::Skipped, reason));
        }
        let mut scan = Scan::new(&source.path, &input);
        let target = self.target(source, rivals);
        let packed = if matches!(self.destination, Destination::Stream(_)) || !exists(&target) {
            self.write(input, &mut scan, &target, false)?
        } else if same_file(&source.path, &target) {
            self.repack_in_place(input, &mut scan, target, source.named)?
        } else if self.args.force {
            self.write(input, &mut scan, &target, false)?
        } else {
            leftovers::sweep(folder_of(&target));
            let packed = self.compare(input, &mut scan, &target)?;
            if self.args.rm {
                staging::sync(&target)?;
            }
            packed
        };

        let output = packed.path.display();
        let message = match (packed.status, scan.size) {
            (Status::UpToDate, _) => format!("{output} is up to date"),
            _ if self.destination.is_standard_output() && !self.args.common.verbose => {
                String::new()
            }
            (_, Some(before)) => {
                self.report.count_bytes(before, packed.bytes);
                format!(
                    "packed {} into {output}; {}",
                    counted(scan.pages, "page"),
                    saving(before, packed.bytes)
                )
            }
            (_, None) => format!(
                "packed {} into {output}; {}",
                counted(scan.pages, "page"),
                size(packed.bytes)
            ),
        };
        let mut record = self.conclude(&scan, &packed, message);
        record.warnings.extend(self.shrink_advice(&packed));
        Ok(record)
    }

    fn target(&self, source: &Source, rivals: &Rivals) -> PathBuf {
        let place = self.destination.place(source);
        if matches!(self.destination, Destination::File(_) | Destination::Stream(_))
            || has_hci_extension(&place)
        {
            return place;
        }
        let (short, long) =
            (with_suffix(&without_extension(&place), ".hci"), with_suffix(&place, ".hci"));
        let (usual, other) = match rivals.has_rival(source) {
            true => (long, short),
            false if source.named => return short,
            false => (short, long),
        };
        // A rival may have come or gone since an earlier run packed this source.
        if exists(&other) && !exists(&usual) && self.is_packed_in(source, &other) {
            other
        } else {
            usual
        }
    }

    fn is_packed_in(&self, source: &Source, output: &Path) -> bool {
        let packed = Input::open(&source.path).and_then(|input| {
            let mut scan = Scan::new(&source.path, &input);
            self.compare(input, &mut scan, output)
        });
        // Equal pixels will do only while nothing is replaced or removed: it may be the rival's.
        packed.is_ok_and(|packed| packed.exact || !self.args.force && !self.args.rm)
    }

    fn compare(&self, input: Input, scan: &mut Scan, target: &Path) -> Result<Packed> {
        let stamp = scan.stamp;
        let pages = self.read(input, scan)?;
        let mut existing = Existing::open(self, target)?;
        overlapped(pages, |page| existing.compare(page))?;
        existing.finish(stamp)
    }

    fn write(
        &self,
        input: Input,
        scan: &mut Scan,
        target: &Path,
        in_place: bool,
    ) -> Result<Packed> {
        let stamp = scan.stamp;
        let mut pages = self.read(input, scan)?;
        // Most refusals come with the first page, and then nothing at all is made.
        let first = pages.next().unwrap_or_else(|| Err(Error::invalid("it holds no pages")))?;
        let mut archive = Archive::new(self, target, stamp, in_place)?;
        overlapped(std::iter::once(Ok(first)).chain(pages), |page| archive.add(page))?;
        archive.finish(stamp)
    }

    fn repack_in_place(
        &self,
        input: Input,
        scan: &mut Scan,
        target: PathBuf,
        named: bool,
    ) -> Result<Packed> {
        let args = self.args;
        if input.kind != Kind::Hci {
            return Err(Error::invalid(
                "the output would replace this image; choose another name with -o",
            ));
        }
        let best = self.coded_by_best(&target)?;
        let edited = args.strip || args.dpi.is_some();
        let finished = args.coding.best && !edited && !best.contains(&false);
        if args.force && !finished {
            self.write(input, scan, &target, true)
        } else if finished || args.coding.best && !edited && (!named || best.contains(&true)) {
            scan.pages = best.len() as u32;
            Ok(Packed {
                path: target,
                status: Status::UpToDate,
                bytes: scan.size.unwrap_or(0),
                exact: true,
            })
        } else {
            Err(Error::invalid(
                "already packed; add -f to pack it afresh in place, or name a new file with -o",
            ))
        }
    }
}
