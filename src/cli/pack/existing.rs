//! Deciding whether an output that exists already holds a source's pages.

use super::Packer;
use super::scan::Packed;
use crate::batch::input::{Input, Kind, Stream};
use crate::batch::staging::in_the_way;
use crate::batch::stamp::{FILE_PREFIX, Stamp};
use crate::cli::report::Status;
use crate::cli::values::other_axes;
use crate::formats::same_picture;
use crate::{Attributes, Error, Method, Page, Reader, Result};
use std::io::BufReader;
use std::path::Path;

/// A comparison under way. A difference is an error that tells the user what to do.
pub(super) struct Existing<'a> {
    packer: &'a Packer<'a>,
    path: &'a Path,
    pages: Reader<BufReader<Stream>>,
    bytes: u64,
    stamp: Option<Stamp>,
    exact: bool,
    /// Whether it holds pages whose sources are gone, as after `--bundle --rm` was stopped.
    pub holds_more: bool,
}

impl<'a> Existing<'a> {
    pub(super) fn open(packer: &'a Packer, path: &'a Path) -> Result<Self> {
        if !path.is_file() {
            return Err(in_the_way(path, "is not a regular file"));
        }
        let input = Input::open(path).map_err(|error| unreadable(path, error))?;
        if input.kind != Kind::Hci {
            return Err(in_the_way(path, "is not an .hci file"));
        }
        let (bytes, stamp) = (input.size().unwrap_or(0), input.stamp());
        let pages = input.hci(packer.args.common.limits());
        Ok(Self { packer, path, pages, bytes, stamp, exact: true, holds_more: false })
    }

    /// The next stored page. A bundle may pass over those of other names, when sources are removed.
    fn next_stored(&mut self, name: Option<&[u8]>) -> Result<Option<Page>> {
        let args = self.packer.args;
        for page in &mut self.pages {
            let page = page.map_err(|error| unreadable(self.path, error))?;
            if !(args.bundle && args.rm) || name == Some(&page.attributes.name) {
                return Ok(Some(page));
            }
            self.holds_more = true;
        }
        Ok(None)
    }

    pub(super) fn compare(&mut self, page: Page) -> Result<()> {
        self.packer.report.page_done();
        let stored = self.next_stored(Some(&page.attributes.name))?;
        if stored.as_ref() == Some(&page) {
            return Ok(());
        }
        self.exact = false;
        let args = self.packer.args;
        let (old, new) = match &stored {
            Some(stored) if same_picture(stored, &page) => (&stored.attributes, &page.attributes),
            _ => return Err(in_the_way(self.path, "holds other pages")),
        };
        let same_dpi = match (upright_dpi(old), upright_dpi(new)) {
            // Formats round a resolution to their own units.
            (Some(old), Some(new)) => (old.0 - new.0).abs() < 0.5 && (old.1 - new.1).abs() < 0.5,
            (old, new) => new.is_none() && (old.is_none() || args.dpi.is_none()),
        };
        if args.bundle && old.name != new.name {
            Err(in_the_way(self.path, "has other names for its pages"))
        } else if !same_dpi {
            Err(in_the_way(self.path, "has another resolution"))
        } else if args.strip && old.metadata.iter().any(|field| !field.key.starts_with(FILE_PREFIX))
        {
            Err(in_the_way(self.path, "holds metadata that --strip would drop"))
        } else {
            Ok(())
        }
    }

    /// Ends the comparison. `stamp` is the source's, if the output should have its date.
    pub(super) fn finish(&mut self, stamp: Option<Stamp>) -> Result<Packed> {
        if self.next_stored(None)?.is_some() {
            return Err(in_the_way(self.path, "holds more pages"));
        }
        let exact = self.exact && stamp.zip(self.stamp).is_none_or(|(a, b)| a.same_time(&b));
        Ok(Packed { path: self.path.into(), status: Status::UpToDate, bytes: self.bytes, exact })
    }
}

fn unreadable(path: &Path, error: Error) -> Error {
    in_the_way(path, &format!("cannot be read ({error})"))
}

fn upright_dpi(attributes: &Attributes) -> Option<(f64, f64)> {
    Some(other_axes(attributes.orientation, attributes.resolution?.dpi()?))
}

impl Packer<'_> {
    /// For each page of an `.hci`, whether it is coded by `--best`.
    pub(super) fn coded_by_best(&self, path: &Path) -> Result<Vec<bool>> {
        let headers = Input::open(path)?.hci(self.args.common.limits()).headers();
        headers.map(|header| Ok(header?.method == Method::Best)).collect()
    }

    /// A warning for an output that is up to date, yet not what `--best` would make.
    pub(super) fn shrink_advice(&self, packed: &Packed) -> Option<String> {
        let asked = self.args.coding.best && packed.status == Status::UpToDate;
        (asked && !self.coded_by_best(&packed.path).ok()?.contains(&true)).then(|| {
            format!("{} is not coded by --best; add -f to shrink it", packed.path.display())
        })
    }
}
