//! `hcimg test`.

use super::common::{Common, Inputs, usage};
use super::damage::{Damage, check};
use super::manifest::Manifest;
use super::report::{Record, Status};
use super::run::{Run, Task};
use super::text::counted;
use crate::batch::paths::is_dash;
use crate::batch::restored_names::Catalogue;
use crate::batch::sources::Source;
use crate::formats::ReadOptions;
use crate::{Error, Limits, Reader, Result, salvage};
use std::io::Seek;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  hcimg test book.hci                           name any pages and tiles that are hurt
  hcimg test -q archive/                        say nothing unless a file is damaged
  hcimg test --manifest scans.sha256 archive/   also notice a file that is missing";

/// Decode and check everything, originals too, and write nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, visible_alias = "verify")]
pub(super) struct Args {
    /// Also check that every file in this list from sha256sum or BagIt can be restored
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let sources = args.inputs.sources(None)?;
    if args.manifest.as_deref().is_some_and(is_dash) && sources.has_standard_input() {
        return usage("standard input cannot be both an .hci and the manifest");
    }
    let manifest = args.manifest.as_deref().map(Manifest::read).transpose()?;
    let run = Run::new(&args.common, &sources, "ok").with_progress().expecting_hci();
    run.in_parallel(|source| test(source, args.common.limits(), &run, manifest.as_ref()));
    manifest.iter().for_each(|manifest| manifest.conclude(&run.report));
    run.finish()
}

fn test(source: &Source, limits: Limits, run: &Run, manifest: Option<&Manifest>) -> Result<Record> {
    let Some(mut input) = run.open_hci(source)? else { return Ok(Record::not_an_hci()) };
    let task = Task::reading(ReadOptions::default().limits(limits));
    let _share = run.admit(&mut input, task)?;
    let mut stream = input.expect_hci()?.seekable()?;
    // The verdict is the strict reader's, so a file that passes is one that unpacks.
    let error = match check(&mut stream, limits, &run.report.progress) {
        Ok(checked) => {
            if let Some(manifest) = manifest {
                let catalogue = Catalogue::new(source, run.sources.is_one_file(), &checked.origins);
                for (index, origin) in checked.origins.iter().enumerate() {
                    manifest.note(&catalogue, index, origin);
                }
            }
            let mut record =
                Record::new(Status::Done, format!("ok, {}", counted(checked.pages(), "page")));
            if checked.originals() > 0 {
                record.message +=
                    &format!("; restores {} byte for byte", counted(checked.originals(), "file"));
            }
            record.json =
                serde_json::json!({"pages": checked.pages(), "exact": checked.is_exact()});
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
