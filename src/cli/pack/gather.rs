//! Reading the sources of a bundle, several at a time.

use super::file::failure;
use super::member::Member;
use super::packer::Packer;
use super::scan::Taken;
use crate::batch::identity::FileId;
use crate::batch::input::Input;
use crate::batch::schedule::overlapped;
use crate::batch::sources::Source;
use crate::cli::run::guarded;
use crate::{Error, Result};
use rayon::prelude::*;
use std::path::Path;

/// Gives `visit` each sound source in order, with the tag that it came with, and reports the others.
pub(super) fn gather<Tag: Send>(
    packer: &Packer,
    target: &Path,
    mut sources: impl Iterator<Item = (Tag, Source)> + Send,
    mut visit: impl FnMut(Tag, Member) -> Result<()> + Send,
) -> Result<()> {
    let run = &packer.run;
    let bundle = FileId::at(target);
    let mut next_batch = || -> Result<Vec<_>> {
        let mut batch = Vec::new();
        let mut need = 0u64;
        // The batch before is still being written, and the last source may overshoot.
        while batch.len() < rayon::current_num_threads() && need < run.budget.total() / 4 {
            let Some((tag, source)) = sources.next() else { break };
            if bundle.is_some() && FileId::at(&source.path) == bundle {
                return Err(Error::invalid("the bundle would replace one of its own inputs"));
            }
            let input = Input::open(&source.path).and_then(|mut input| {
                need = need.saturating_add(run.need(&mut input, packer.task())?);
                Ok(input)
            });
            batch.push((tag, source, input));
        }
        let read = |(tag, source, input): (Tag, Source, Result<Input>)| {
            let member = guarded(|| Member::read(packer, &source, input?));
            (tag, source, member)
        };
        Ok(batch.into_par_iter().map(read).collect())
    };
    let batches = std::iter::from_fn(|| {
        next_batch().map(|batch| (!batch.is_empty()).then_some(batch)).transpose()
    });
    overlapped(batches, |batch| {
        for (tag, source, outcome) in batch {
            match outcome {
                Ok(Taken::Read(member)) => visit(tag, member)?,
                Ok(Taken::Skipped(why)) => run.report.add(&source.path, why.record()),
                Err(error) => {
                    let mut record = failure(packer, error);
                    record.message += "; left out of the bundle";
                    run.report.add(&source.path, record);
                }
            }
            run.report.progress.file_done();
        }
        Ok(())
    })
}
