//! `hcimg test`.

use super::common::{Common, Inputs};
use super::damage::{Damage, check};
use super::report::{Record, Status};
use super::run::{Run, Task};
use super::text::counted;
use crate::batch::input::{Input, Kind};
use crate::batch::sources::Source;
use crate::formats::ReadOptions;
use crate::{Error, Limits, Reader, Result, salvage};
use std::io::Seek;

const EXAMPLES: &str = "\
Examples:
  hcimg test book.hci          name any pages and tiles that are hurt
  hcimg test -q archive/       say nothing unless a file is damaged";

/// Decode and check everything, originals too, and write nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let sources = args.inputs.sources(None)?;
    let run = Run::new(&args.common, &sources, "ok").with_progress();
    run.in_parallel(|source| test(source, args.common.limits(), &run));
    run.report.finish()
}

fn test(source: &Source, limits: Limits, run: &Run) -> Result<Record> {
    let mut input = Input::open(&source.path)?;
    if input.kind != Kind::Hci && !source.is_named {
        return Ok(Record::not_an_hci());
    }
    let task = Task { reading: ReadOptions::default().limits(limits), codes_best: false };
    let _share = run.admit(&mut input, task)?;
    let mut stream = input.expect_hci()?.seekable()?;
    // The verdict is the strict reader's, so a file that passes is one that unpacks.
    let error = match check(&mut stream, limits, &run.report.progress) {
        Ok(checked) => {
            let mut record =
                Record::new(Status::Done, format!("ok, {}", counted(checked.pages, "page")));
            if checked.originals > 0 {
                record.message +=
                    &format!("; restores {} byte for byte", counted(checked.originals, "file"));
            }
            record.json = serde_json::json!({"pages": checked.pages, "exact": checked.is_exact});
            return Ok(record);
        }
        Err(error @ (Error::Limit(_) | Error::Unsupported(_))) => return Err(error),
        Err(error) => error,
    };
    stream.rewind()?;
    let mut damage = Damage::default();
    let findings = salvage::check(Reader::seekable(stream).limits(limits));
    let pages = findings.filter_map(|finding| damage.note(finding)).count() as u64;
    if damage.is_empty() {
        return Err(error);
    }
    let mut record = Record::failed(error);
    let sequel = match pages {
        0 => format!("{}; no page can be read", record.message),
        _ => format!("`hcimg unpack --salvage` writes what is left of {}", counted(pages, "page")),
    };
    damage.fail(&mut record, &sequel);
    Ok(record)
}
