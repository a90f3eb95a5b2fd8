//! `hcimg test`.

use super::common::{Common, Inputs};
use super::damage::Damage;
use super::report::{Record, Report, Status};
use super::text::counted;
use crate::batch::input::Input;
use crate::{Error, Limits, Reader, Result, salvage};
use std::io::Seek;

const EXAMPLES: &str = "\
Examples:
  hcimg test book.hci          name any pages and tiles that are hurt
  hcimg test -q archive/       say nothing unless a file is damaged";

/// Decode and check everything, and write nothing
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
    let report = Report::new(&args.common, &sources, "ok").with_progress();
    report.in_parallel(|source| {
        Record::of_hci(source, |input| test(input, args.common.limits(), &report))
    });
    report.finish()
}

fn test(input: Input, limits: Limits, report: &Report) -> Result<Record> {
    let mut stream = input.expect_hci()?.seekable()?;
    // The verdict is the strict reader's, so a file that passes is one that unpacks.
    let strict = Reader::new(&mut stream).limits(limits).check(|_| report.page_done());
    let error = match strict {
        Ok(pages) => {
            let mut record = Record::new(Status::Done, format!("ok, {}", counted(pages, "page")));
            record.json["pages"] = pages.into();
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
