//! `hcimg test`.

use super::common::{Common, Inputs, usage};
use super::damage::{Damage, check, open_damaged};
use super::manifest::Manifest;
use super::report::{Record, Status};
use super::run::{Run, Task};
use super::text::{counted, escaped, set_bytes};
use crate::base::shared_input::SharedInput;
use crate::batch::page_names::name_of;
use crate::batch::paths::is_dash;
use crate::batch::restored_names::Catalogue;
use crate::batch::sources::Source;
use crate::formats::ReadOptions;
use crate::original::Origin;
use crate::repair::mended;
use crate::{Error, Limits, Reader, Result, salvage};
use serde_json::json;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  hcimg test book.hci                           name what is damaged, and the remedy
  hcimg test -q archive/                        say nothing unless a file is damaged
  hcimg test --manifest scans.sha256 archive/   also notice a file that is missing";

/// Check that every page decodes and every packed file can be restored; write nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, visible_alias = "verify")]
pub(super) struct Args {
    /// Also check that every file listed in FILE can be restored; FILE comes from sha256sum or BagIt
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
            record.json = json!({"pages": checked.pages(), "exact": checked.is_exact()});
            return Ok(record);
        }
        Err(error @ Error::Limit(_)) => return Err(error),
        Err(error) => error,
    };
    let file = SharedInput::new(stream.into_inner())?;
    let repair = mended(&file, None, limits, Some(tempfile::tempfile));
    let is_repairable = repair.is_ok_and(|draft| draft.hurt_spans().next().is_some());
    // One wrong byte can make a file seem to come from a newer release.
    if matches!(error, Error::Unsupported(_)) && !is_repairable {
        return Err(error);
    }
    let diagnosis = Diagnosis { source, run, limits, manifest, is_repairable };
    diagnosis.record(&file)?.ok_or(error)
}

/// What `test` says of a file that has failed.
struct Diagnosis<'a> {
    source: &'a Source,
    run: &'a Run<'a>,
    limits: Limits,
    manifest: Option<&'a Manifest>,
    is_repairable: bool,
}

impl Diagnosis<'_> {
    /// `None` if no damage can be pointed to.
    fn record(&self, file: &SharedInput<'static>) -> Result<Option<Record>> {
        let mut damage = Damage::default();
        let findings = salvage::check(Reader::seekable(file.clone()).limits(self.limits));
        findings.for_each(|finding| _ = damage.note(finding));
        if damage.is_empty() {
            return Ok(None);
        }
        let (mut archive, ..) = open_damaged(file, self.limits)?;
        let origins = archive.origins().to_vec();
        let catalogue = Catalogue::new(self.source, self.run.sources.is_one_file(), &origins);
        let mut lines = Vec::new();
        let mut hurt = Vec::new();
        for (index, origin) in origins.iter().enumerate() {
            if origin.hurt.is_none() && archive.check(index, |_| Ok(())).is_ok() {
                self.manifest.iter().for_each(|manifest| manifest.note(&catalogue, index, origin));
                continue;
            }
            let path = name_of(&catalogue.path(index));
            let loses_bytes = origin.was_exact() && !keeps_contents(origin);
            lines.push(format!("{} is damaged: {}", escaped(&path), self.loss(origin)));
            let mut object = json!({"exact_bytes_lost": loses_bytes && !self.is_repairable});
            set_bytes(&mut object, "path", &path);
            hurt.push(object);
        }
        let mut record = Record::new(Status::Failed, "");
        if damage.has_gaps() && !self.is_repairable && origins.iter().any(Origin::is_bundled) {
            lines.push(
                "more sources may have been lost in the damage, together with their names".into(),
            );
        }
        damage.fail(&mut record, &self.sequel(origins.len(), origins.len() - hurt.len()));
        record.warnings.extend(lines);
        record.json["damaged_sources"] = hurt.into();
        record.json["repairable"] = self.is_repairable.into();
        Ok(Some(record))
    }

    fn loss(&self, origin: &Origin) -> &'static str {
        match (self.is_repairable, origin.was_exact()) {
            (true, true) => "repair brings back its exact bytes",
            (true, false) => "repair brings back its pages",
            _ if keeps_contents(origin) => "its name or hash is lost, but not its contents",
            (false, true) => "its exact bytes are lost, unless there is another copy",
            (false, false) => "some of it may be lost, unless there is another copy",
        }
    }

    fn sequel(&self, sources: usize, intact: usize) -> String {
        const FROM_COPY: &str = "`hcimg repair` needs another copy (--from) to mend it";
        let remedy = match (self.is_repairable, sources) {
            (true, _) => "`hcimg repair` can mend it".into(),
            (false, 0) => "nothing in it can be read, so only another copy can replace it".into(),
            (false, _) => format!("{FROM_COPY}; `hcimg restore --salvage` writes what is left"),
        };
        match intact {
            0 => remedy,
            1 => format!("1 source is intact; {remedy}"),
            _ => format!("{intact} sources are intact; {remedy}"),
        }
    }
}

fn keeps_contents(origin: &Origin) -> bool {
    origin.hurt.as_ref().is_some_and(|hurt| hurt.keeps_contents())
}
