//! Bundling over a file that exists. [`crate::batch::rebundle`] decides the steps.

use super::gather::gather;
use super::member::Member;
use super::new_file::NewFile;
use super::outcome::{Bundled, Standing, no_image};
use super::packed;
use super::packer::Packer;
use super::repacking::{Changes, treatment};
use super::scan::Scan;
use super::unchanged::Index;
use crate::batch::candidate::Candidate;
use crate::batch::comparison::Standard;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::executor::SavedOutput;
use crate::batch::file_digest::{FileDigest, SourceDigest};
use crate::batch::identity::Snapshot;
use crate::batch::input::Input;
use crate::batch::paths::followed;
use crate::batch::rebundle::{self, Offer, Step};
use crate::batch::sources::Source;
use crate::container::listing::Coding;
use crate::original::{Archive, Origin};
use crate::{Method, Options, Result};
use rayon::prelude::*;
use std::collections::HashSet;
use std::path::Path;

/// A source of the run, once it is known what the bundle would hold of it.
enum Arrival {
    Unchanged(usize, Scan),
    Read(Box<Member>, Vec<SourceDigest>),
}

/// The bundle that has the name now. Its checksums hold, but only the sources that this run has
/// to do with are decoded.
struct Earlier {
    archive: Archive<'static>,
    snapshot: Snapshot,
    date_and_mode: Option<DateAndMode>,
    digest: FileDigest,
    codings: Vec<Option<Coding>>,
}

pub(super) fn bundle_again(packer: &Packer, target: &Path) -> Result<Bundled> {
    let earlier = Earlier::open(packer, target);
    let origins = earlier.as_ref().map_or(&[][..], |earlier| earlier.archive.origins());
    let mut arrivals = arrivals(packer, target, origins)?;
    if arrivals.is_empty() && !(packer.args.rm && earlier.is_some()) {
        return Err(no_image());
    }
    let (saved, steps) = match earlier {
        Some(earlier) => earlier.extend(packer, target, &mut arrivals)?,
        None => {
            (replace(packer, target, &mut arrivals)?, (0..arrivals.len()).map(Step::Add).collect())
        }
    };
    let is_recoded = steps.iter().any(|step| matches!(step, Step::Recode(_)));
    let standing = if is_recoded { Standing::Packed } else { Standing::Held };
    let mut sources: Vec<_> = arrivals.into_iter().map(|it| (it.into_scan(), standing)).collect();
    for step in steps {
        if let Step::Add(index) = step {
            sources[index].1 = Standing::Packed;
        }
    }
    Ok(Bundled { saved, sources })
}

/// Looks at every source, in order.
fn arrivals(packer: &Packer, target: &Path, origins: &[Origin]) -> Result<Vec<Arrival>> {
    let index = Index::new(origins);
    let sources: Vec<Source> = packer.run.files().collect();
    let look = |source| {
        let (old, scan) = index.find(packer, source)?;
        packer.run.report.progress.file_done();
        Some(Arrival::Unchanged(old, scan))
    };
    let mut arrivals: Vec<Option<Arrival>> = sources.par_iter().map(look).collect();
    let unread = arrivals.iter_mut().zip(sources).filter(|(arrival, _)| arrival.is_none());
    gather(packer, target, unread, |arrival, mut member| {
        let digests = member.digest(packer)?.sources;
        *arrival = Some(Arrival::Read(Box::new(member), digests));
        Ok(())
    })?;
    Ok(arrivals.into_iter().flatten().collect())
}

/// Writes a new bundle, where the file in the way is no sound one.
fn replace(packer: &Packer, target: &Path, arrivals: &mut [Arrival]) -> Result<SavedOutput> {
    if !packer.executor.may_write(target) {
        return packer.executor.publish(target, description(packer, arrivals));
    }
    let mut file = NewFile::bundle(packer, target, packer.options.clone());
    arrivals.iter_mut().try_for_each(|arrival| arrival.add_to(packer, &mut file))?;
    file.publish(shared_mode(arrivals, None), None, |candidate| candidate)
}

/// A candidate that can only be found up to date, or refused.
fn description(packer: &Packer, arrivals: &[Arrival]) -> Candidate {
    let mut digest = FileDigest::default();
    digest.sources = arrivals.iter().flat_map(Arrival::digests).cloned().collect();
    Candidate::described(Some(digest), Standard::Packed(packer.args.packing()))
}

fn shared_mode(arrivals: &[Arrival], earlier: Option<DateAndMode>) -> Option<DateAndMode> {
    DateAndMode::shared(
        arrivals.iter().filter_map(|arrival| arrival.scan().date_and_mode).chain(earlier),
    )
}

impl Earlier {
    fn open(packer: &Packer, path: &Path) -> Option<Self> {
        let input = path.is_file().then(|| Input::open(path))?.ok()?;
        let snapshot = input.snapshot?;
        let date_and_mode = input.date_and_mode;
        let mut archive = input.archive(packer.limits()).ok()?;
        archive.origins().iter().find(|origin| origin.is_bundled())?;
        let digest = FileDigest::of_archive(&mut archive, |_| false).ok()?;
        let codings = archive.origins().iter().map(|origin| origin.coding).collect();
        Some(Self { archive, snapshot, date_and_mode, digest, codings })
    }

    fn facts(&self) -> rebundle::Earlier<'_> {
        rebundle::Earlier { digests: &self.digest.sources, codings: &self.codings }
    }

    fn decode(&mut self, index: usize) -> Result<()> {
        if self.digest.sources[index].undecoded.is_some() {
            self.digest.sources[index] = SourceDigest::decoded(&mut self.archive, index)?;
        }
        Ok(())
    }

    fn extend(
        mut self,
        packer: &Packer,
        target: &Path,
        arrivals: &mut [Arrival],
    ) -> Result<(SavedOutput, Vec<Step>)> {
        let args = packer.args;
        let names: HashSet<&[u8]> =
            arrivals.iter().flat_map(Arrival::digests).map(|digest| &*digest.name).collect();
        for index in 0..self.codings.len() {
            if names.contains(&*self.digest.sources[index].name) {
                self.decode(index)?;
            }
        }
        let offers: Vec<Offer> = arrivals.iter().map(Arrival::offer).collect();
        let steps = self.facts().steps(&offers, args.packing(), args.rm, args.demand());
        if self.facts().is_unchanged_by(&steps) || !packer.executor.may_write(target) {
            let known = Some((self.snapshot, self.digest));
            let candidate = description(packer, arrivals).knowing(known);
            return Ok((packer.executor.publish(target, candidate)?, Vec::new()));
        }
        self.warn_of_namesakes(&steps, arrivals);
        let saved = self.write(packer, &followed(target)?, &steps, arrivals)?;
        Ok((saved, steps))
    }

    fn warn_of_namesakes(&self, steps: &[Step], arrivals: &mut [Arrival]) {
        let kept = steps.iter().filter_map(|step| match *step {
            Step::Copy(index) | Step::Recode(index) => Some(&*self.digest.sources[index].name),
            Step::Add(_) => None,
        });
        let kept: HashSet<&[u8]> = kept.collect();
        for step in steps {
            if let Step::Add(index) = *step
                && let Arrival::Read(member, digests) = &mut arrivals[index]
                && digests.iter().any(|digest| kept.contains(&*digest.name))
            {
                let warning = "the bundle has another file of this name, and keeps both; `hcimg list` shows their paths";
                member.scan.warnings.push(warning.into());
            }
        }
    }

    fn write(
        mut self,
        packer: &Packer,
        target: &Path,
        steps: &[Step],
        arrivals: &mut [Arrival],
    ) -> Result<SavedOutput> {
        let options = self.options(packer);
        let changes = Changes { edits: false, shrinks: packer.args.coding.best };
        let mut file = NewFile::bundle(packer, target, options);
        for &step in steps {
            match step {
                Step::Add(index) => arrivals[index].add_to(packer, &mut file)?,
                Step::Copy(index) => {
                    file.copy(&self.archive, index, &self.digest.sources[index])?
                }
                Step::Recode(index) => {
                    self.decode(index)?;
                    let treatment = treatment(&self.archive.origins()[index], changes);
                    let consume = &mut |part| file.add(part);
                    packed::pass_on(packer, &mut self.archive, index, treatment, consume)?;
                }
            }
        }
        let Self { archive, snapshot, date_and_mode, digest, .. } = self;
        // Windows cannot replace a file that is open.
        drop(archive);
        file.publish(shared_mode(arrivals, date_and_mode), Some(target), |candidate| {
            candidate.extending(snapshot).knowing(Some((snapshot, digest)))
        })
    }

    /// New pages are coded as the earlier ones are, unless the user says otherwise.
    fn options(&self, packer: &Packer) -> Options {
        let demand = packer.args.demand();
        let method = demand.method.or(self.facts().method()).unwrap_or(Method::Auto);
        let options = packer.options.clone().method(method);
        match demand.group_pages.or(self.facts().group_pages()) {
            Some(pages) => options.group_pages(pages),
            None => options,
        }
    }
}

impl Arrival {
    fn offer(&self) -> Offer<'_> {
        match self {
            Self::Unchanged(old, _) => Offer::Unchanged(*old),
            Self::Read(_, digests) => Offer::Read(digests),
        }
    }

    fn digests(&self) -> &[SourceDigest] {
        match self {
            Self::Unchanged(..) => &[],
            Self::Read(_, digests) => digests,
        }
    }

    fn scan(&self) -> &Scan {
        match self {
            Self::Unchanged(_, scan) => scan,
            Self::Read(member, _) => &member.scan,
        }
    }

    fn into_scan(self) -> Scan {
        match self {
            Self::Unchanged(_, scan) => scan,
            Self::Read(member, _) => member.scan,
        }
    }

    fn add_to(&mut self, packer: &Packer, file: &mut NewFile) -> Result<()> {
        match self {
            Self::Unchanged(..) => unreachable!("a source that the bundle has is copied"),
            Self::Read(member, _) => member.pass_on(packer, &mut |part| file.add(part)),
        }
    }
}
