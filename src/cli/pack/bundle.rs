//! Packing all the sources into one `.hci`.

use super::member::Member;
use super::new_file::NewFile;
use super::outcome::{conclude, summary, warn_of_output};
use super::packer::Packer;
use super::scan::Scanned;
use crate::batch::candidate::Candidate;
use crate::batch::comparison::{Standard, compare};
use crate::batch::destination::Destination;
use crate::batch::executor::Receipt;
use crate::batch::holdings::{Holdings, SourceDigest};
use crate::batch::identity::{Snapshot, same_file};
use crate::batch::input::Input;
use crate::batch::paths::{exists, followed, with_suffix, without_extension};
use crate::batch::plan::{self, Action, Step};
use crate::batch::schedule::overlapped;
use crate::batch::sources::{Entry, Source};
use crate::batch::stamp::Stamp;
use crate::cli::report::Record;
use crate::cli::run::guarded;
use crate::original::{Archive, Part};
use crate::{Error, Method, Result};
use rayon::prelude::*;
use std::path::{Path, PathBuf};

pub(super) fn pack(packer: &Packer) -> Result<()> {
    let (target, report) = (bundle_path(packer)?, &packer.run.report);
    let mut members = Vec::new();
    let outcome = match exists(&target) && !packer.writes_a_stream() {
        true => bundle_again(packer, &target, &mut members),
        false => bundle_anew(packer, &target, &mut members),
    };
    let receipt = match outcome {
        Ok(receipt) => receipt,
        Err(error) => {
            report.add(packer.run.sources.only().unwrap_or(&target), Record::failed(error));
            return Ok(());
        }
    };
    if !matches!(receipt.action, Action::UpToDate | Action::Append) {
        report.count_bytes(
            members.iter().filter_map(|member| member.scan.size()).sum(),
            receipt.bytes,
        );
    }
    for (index, Member { scan, .. }) in members.iter().enumerate() {
        let mut record = conclude(packer, scan, &receipt, summary(packer, &receipt, ""));
        if index == 0 {
            warn_of_output(packer, &receipt, &mut record);
        }
        report.add(&scan.path, record);
    }
    Ok(())
}

fn bundle_path(packer: &Packer) -> Result<PathBuf> {
    if let Destination::File(path) | Destination::Stream(path) = &packer.destination {
        return Ok(path.clone());
    }
    let needs_name = || Error::Usage("name the bundle with -o FILE".into());
    let input = packer.run.sources.only().ok_or_else(needs_name)?;
    let stem = match input.file_name() {
        Some(name) if input.is_dir() => input.with_file_name(name),
        Some(_) => without_extension(input),
        None => input.canonicalize()?,
    };
    let name = stem.file_name().ok_or_else(needs_name)?;
    Ok(match &packer.destination {
        Destination::Folder(folder) => with_suffix(&folder.join(name), ".hci"),
        _ => with_suffix(&stem, ".hci"),
    })
}

fn bundle_anew(packer: &Packer, target: &Path, members: &mut Vec<Member>) -> Result<Receipt> {
    let mut file = NewFile::new(packer, target, packer.options.clone(), has_files(packer));
    gather(packer, target, members, |member| member.pass_on(packer, &mut |part| file.add(part)))?;
    if members.is_empty() {
        return Err(no_image());
    }
    file.publish(shared_stamp(members, None), None, |candidate| candidate)
}

/// Reads all the sources first, since what is written depends on what the earlier file has of them.
fn bundle_again(packer: &Packer, target: &Path, members: &mut Vec<Member>) -> Result<Receipt> {
    let args = packer.args;
    let mut each = Vec::new();
    gather(packer, target, members, |member| member.holdings(packer).map(|held| each.push(held)))?;
    let earlier = Earlier::read(packer, target);
    let steps = match &earlier {
        Some(earlier) if earlier.is_bundle() => {
            plan::rebundle(&earlier.holdings, &each, args.edits(), args.rm)
        }
        _ => (0..members.len()).map(Step::Add).collect(),
    };
    if members.is_empty() && !(args.rm && earlier.as_ref().is_some_and(Earlier::is_bundle)) {
        return Err(no_image());
    }
    let mut new = Holdings::default();
    each.into_iter().for_each(|holdings| new.extend(holdings));

    let keeps_pages = steps.iter().any(|step| matches!(step, Step::Keep(_)));
    let standard = Standard::Packed(args.packing(args.rm || keeps_pages && args.outputs.force));
    let has_nothing_to_add = |earlier: &Earlier| {
        keeps_pages
            && (earlier.is_best || !args.coding.best)
            && compare(&earlier.holdings, &new, standard).is_exact
    };
    if !packer.executor.may_write(target) || earlier.as_ref().is_some_and(has_nothing_to_add) {
        let candidate = Candidate::described(Some(new), standard);
        return packer
            .executor
            .publish(target, candidate.knowing(earlier.map(Earlier::into_known)));
    }

    match earlier {
        Some(earlier) if keeps_pages => {
            append(packer, &followed(target)?, earlier, &steps, members)
        }
        earlier => {
            let mut file = NewFile::new(packer, target, packer.options.clone(), has_files(packer));
            members.iter_mut().try_for_each(|member| add(packer, member, &mut file))?;
            let known = earlier.map(Earlier::into_known);
            file.publish(shared_stamp(members, None), None, |candidate| candidate.knowing(known))
        }
    }
}

/// The sound `.hci` that has the bundle's name.
struct Earlier {
    snapshot: Snapshot,
    stamp: Option<Stamp>,
    holdings: Holdings,
    is_best: bool,
}

impl Earlier {
    fn read(packer: &Packer, path: &Path) -> Option<Self> {
        let input = path.is_file().then(|| Input::open(path))?.and_then(Input::expect_hci).ok()?;
        let (snapshot, stamp) = (input.snapshot?, input.stamp);
        let holdings = Holdings::read(input, packer.args.common.limits()).ok()?;
        let best = packer.coded_by_best(path).ok()?;
        Some(Self {
            snapshot,
            stamp,
            holdings,
            is_best: !best.is_empty() && !best.contains(&false),
        })
    }

    fn is_bundle(&self) -> bool {
        self.holdings.sources.iter().any(|digest| !digest.name.is_empty())
    }

    fn into_known(self) -> (Snapshot, Holdings) {
        (self.snapshot, self.holdings)
    }
}

fn append(
    packer: &Packer,
    target: &Path,
    earlier: Earlier,
    steps: &[Step],
    members: &mut [Member],
) -> Result<Receipt> {
    let mut options = packer.options.clone();
    if earlier.is_best && !packer.args.coding.names_a_method() {
        options = options.method(Method::Best);
    }
    let mut file = NewFile::new(packer, target, options, true);
    let mut steps = steps.iter().copied().peekable();
    let mut digests = earlier.holdings.sources.iter().enumerate();
    // Adds the new sources that come before the next of the earlier ones, and says if that stays.
    let mut reach_next = |file: &mut NewFile| -> Result<Option<(&SourceDigest, bool)>> {
        while let Some(Step::Add(source)) = steps.next_if(|step| matches!(step, Step::Add(_))) {
            add(packer, &mut members[source], file)?;
        }
        Ok(digests
            .next()
            .map(|(index, digest)| (digest, steps.next_if_eq(&Step::Keep(index)).is_some())))
    };
    let mut archive = Archive::open(Input::open(target)?.seekable()?, packer.args.common.limits())?;
    for origin in 0..archive.origins().len() {
        // Pages that have no origin's record may be those of several sources.
        let (mut pages_left, mut is_kept) = (0, false);
        archive.parts(origin, |part| {
            let is_page = matches!(part, Part::Page(_));
            if matches!(part, Part::Origin { .. }) || is_page && pages_left == 0 {
                let next = reach_next(&mut file)?
                    .ok_or_else(|| Error::invalid("it changed while it was being read"))?;
                (pages_left, is_kept) = (next.0.pages.len(), next.1);
            }
            pages_left = pages_left.saturating_sub(is_page.into());
            if is_kept { file.add(part) } else { Ok(()) }
        })?;
    }
    reach_next(&mut file)?;
    drop(archive);
    file.publish(shared_stamp(members, earlier.stamp), Some(target), |candidate| {
        candidate.extending(earlier.snapshot).knowing(Some(earlier.into_known()))
    })
}

fn add(packer: &Packer, member: &mut Member, file: &mut NewFile) -> Result<()> {
    member.pass_on(packer, &mut |part| file.add(part))?;
    member.shelve();
    Ok(())
}

fn no_image() -> Error {
    Error::invalid("there is no image to bundle")
}

/// If so, the bundle is private until all the sources, and so the right permissions, are known.
fn has_files(packer: &Packer) -> bool {
    packer.run.sources.only().is_none_or(|only| only.is_file() || only.is_dir())
}

fn shared_stamp(members: &[Member], earlier: Option<Stamp>) -> Option<Stamp> {
    Stamp::shared(members.iter().filter_map(|member| member.scan.stamp).chain(earlier))
}

/// Reads every source, several at a time, and shows the sound ones to `visit` in order.
fn gather(
    packer: &Packer,
    target: &Path,
    members: &mut Vec<Member>,
    mut visit: impl FnMut(&mut Member) -> Result<()> + Send,
) -> Result<()> {
    let run = &packer.run;
    let mut entries = run.sources.walk();
    let mut next_batch = || -> Result<Vec<(Source, Scanned<Member>)>> {
        let (mut batch, mut need) = (Vec::new(), 0u64);
        // The batch before is still being written, and the last source may overshoot.
        while batch.len() < rayon::current_num_threads() && need < run.budget.total() / 4 {
            let Some(entry) = entries.next() else { break };
            if matches!(&entry, Entry::File(source) if same_file(&source.path, target)) {
                return Err(Error::invalid("the bundle would replace one of its own inputs"));
            }
            let Some(source) = run.file_of(entry) else { continue };
            let input = Input::open(&source.path).and_then(|mut input| {
                need = need.saturating_add(run.need(&mut input, packer.task())?);
                Ok(input)
            });
            batch.push((source, input));
        }
        let read = |source: &Source, input: Input| match packer.args.skip(
            input.kind,
            source.is_named,
            run.sources,
        ) {
            Some(skipped) => Ok(Err(skipped)),
            None => Member::read(packer, source, input),
        };
        Ok(batch
            .into_par_iter()
            .map(|(source, input)| (source.clone(), guarded(|| read(&source, input?))))
            .collect())
    };
    let batches = std::iter::from_fn(|| {
        next_batch().map(|batch| (!batch.is_empty()).then_some(batch)).transpose()
    });
    overlapped(batches, |batch| {
        for (source, outcome) in batch {
            match outcome {
                Ok(Ok(mut member)) => {
                    visit(&mut member)?;
                    member.shelve();
                    members.push(member);
                }
                Ok(Err(skipped)) => run.report.add(&source.path, skipped),
                Err(error) => {
                    let error = Error::invalid(format!("{error}; left out of the bundle"));
                    run.report.add(&source.path, Record::failed(error));
                }
            }
            run.report.progress.file_done();
        }
        Ok(())
    })
}
