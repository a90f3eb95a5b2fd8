//! `hcimg repair`.

use super::common::{Common, Inputs, usage};
use super::report::{Record, Status};
use super::run::{Run, Task};
use super::text::counted;
use crate::base::shared_input::SharedInput;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::executor::{Executor, Settings};
use crate::batch::identity::FileId;
use crate::batch::paths::{cannot, folder_of, followed, has_hci_extension};
use crate::batch::plan::Consent;
use crate::batch::sources::{Entry, Source, Sources};
use crate::batch::staging::Staged;
use crate::container::repair::Draft;
use crate::formats::ReadOptions;
use crate::repair::mended;
use crate::{Error, Limits, Reader, Result, salvage};
use clap::ValueHint;
use serde_json::json;
use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  hcimg repair book.hci                      mend wrong bytes from the file's own checksums
  hcimg repair book.hci --from old/book.hci  also mend lost sectors, or a file cut short
  hcimg repair archive/ --from backup/       mend each file from its copy in backup/";

/// Mend damaged files in place
///
/// A file is changed only if all its checksums then agree, and it keeps its date and permissions.
/// Its own checksums can mend one wrong byte in each record and tile, though in metadata of over
/// 64 kB they may mend only one wrong bit. Wider damage needs a second copy (--from), which may
/// itself be damaged in other places. Rarely, wider damage to metadata passes for one wrong byte,
/// and is mended wrongly.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// A second copy of the file, or a folder of copies laid out like the inputs; it is only read
    #[arg(long, value_name = "COPY", value_hint = ValueHint::AnyPath)]
    from: Option<PathBuf>,
    /// Say what could be mended, and change nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    // A folder of copies that lies among the inputs is not one of them.
    let sources = args.inputs.sources(args.from.as_deref())?;
    check_usage(args, &sources)?;
    args.common.start_threads()?;
    let mut run = Run::new(&args.common, &sources, "repaired").with_progress().expecting_hci();
    run.report.is_dry_run = args.dry_run;
    let settings = Settings::new(Consent { replaces: true, backs_up: false }, args.common.limits());
    let executor = Executor::new(settings, &sources, Box::new(|_, _| true));
    let aliases = aliases(&sources);
    run.in_parallel(|source| match aliases.get(&source.path) {
        Some(main) => {
            Ok(Record::new(Status::Skipped, format!("the same file as {}", main.display())))
        }
        None => repair(args, source, &run, &executor),
    });
    run.finish()
}

/// Where links give a file several names among the inputs, it is mended under one. This maps each
/// of the others to that one.
fn aliases(sources: &Sources) -> HashMap<PathBuf, PathBuf> {
    let linked = sources.linked_files();
    if linked.is_empty() {
        return HashMap::new();
    }
    let mut by_file: HashMap<PathBuf, Vec<Source>> = HashMap::new();
    for entry in sources.walk() {
        if let Entry::File(source) = entry
            && FileId::at(&source.path).is_some_and(|id| linked.contains(&id))
            && let Ok(file) = source.path.canonicalize()
        {
            by_file.entry(file).or_default().push(source);
        }
    }
    let mut aliases = HashMap::new();
    for mut names in by_file.into_values() {
        // A file with a ruined start is known for an `.hci` only by its name.
        names.sort_by_key(|name| (!has_hci_extension(&name.path), name.path.is_symlink()));
        let main = &names[0].path;
        let others = names.iter().filter(|name| name.path != *main);
        aliases.extend(others.map(|name| (name.path.clone(), main.clone())));
    }
    aliases
}

fn check_usage(args: &Args, sources: &Sources) -> Result<()> {
    if sources.has_standard_input() {
        return usage("repair works in place, so it cannot take standard input");
    }
    let Some(from) = &args.from else { return Ok(()) };
    let is_folder = from.metadata().map_err(|error| cannot("read", from, error))?.is_dir();
    if !is_folder && !sources.is_one_file() {
        return usage("with several inputs or a folder, --from must name a folder");
    }
    Ok(())
}

fn repair(args: &Args, source: &Source, run: &Run, executor: &Executor) -> Result<Record> {
    let Some(input) = run.open_hci(source)? else { return Ok(Record::not_an_hci()) };
    let mut input = input.expect_hci()?;
    let limits = args.common.limits();
    let task = Task::reading(ReadOptions::default().limits(limits));
    let _share = run.admit(&mut input, task)?;
    let seen = input.snapshot.ok_or_else(|| Error::invalid("not a regular file"))?;
    let file = input.shared()?;

    let copy = args.from.as_deref().map(|from| open_copy(from, source));
    let readable = copy.as_ref().and_then(|copy| copy.as_ref().ok());
    let mut draft = match mended(&file, readable, limits, Some(tempfile::tempfile)) {
        Ok(draft) => draft,
        Err(Error::Invalid(cause)) => return Ok(refusal(&cause, copy.as_ref(), limits)),
        Err(other) => return Err(other),
    };
    let mut record = record(&draft, args.dry_run);
    if record.status == Status::Done {
        let target = followed(&source.path)?;
        if has_other_names(&target) {
            let are = if args.dry_run { "would still be" } else { "are still" };
            record.warnings.push(format!("its other hard links {are} damaged"));
        }
        if args.dry_run {
            return Staged::foresee(folder_of(&target)).map(|()| record);
        }
        let mut staged = Staged::new(folder_of(&target), true)?;
        let mut output = staged.output(&target);
        io::copy(&mut draft, &mut output)?;
        let bytes = output.finish()?;
        // Windows does not let an open file be replaced.
        drop((draft, file, copy));
        staged.inherit(&target);
        staged.close(Some(DateAndMode::in_full(&target.metadata()?)), &target)?;
        executor.mend(&target, seen, staged, bytes)?;
    }
    Ok(record)
}

#[cfg(unix)]
fn has_other_names(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| std::os::unix::fs::MetadataExt::nlink(&metadata) > 1)
}

#[cfg(not(unix))]
fn has_other_names(_: &Path) -> bool {
    false
}

fn open_copy(from: &Path, source: &Source) -> Result<SharedInput<'static>> {
    let path = if from.is_dir() { from.join(&source.relative) } else { from.to_owned() };
    let is_file = path.metadata().map(|metadata| metadata.is_file());
    let opened = is_file.and_then(|is_file| match is_file {
        true => SharedInput::new(File::open(&path)?),
        false => Err(io::Error::other("not a regular file")),
    });
    opened.map_err(|error| cannot("read the copy", &path, error))
}

fn record(draft: &Draft, is_dry_run: bool) -> Record {
    let spans: Vec<[u64; 2]> = draft.hurt_spans().map(|(span, _)| [span.start, span.end]).collect();
    if spans.is_empty() {
        return Record::new(Status::UpToDate, "not damaged");
    }
    let verb = if is_dry_run { "would be repaired" } else { "repaired" };
    let means = if draft.borrows() { "with the copy" } else { "from its own checksums" };
    let places = counted(spans.len() as u64, "place");
    let mut record = Record::new(Status::Done, format!("{verb} in {places}, {means}"));
    record.json = json!({"mended": spans, "used_copy": draft.borrows(), "dry_run": is_dry_run});
    record.json["version_confirmed"] = draft.has_own_ends.into();
    if !draft.has_own_ends {
        record.warnings.push("its end comes from the copy, so check that the copy is not an earlier or later version of this file".into());
    }
    record
}

fn refusal(cause: &str, copy: Option<&Result<SharedInput>>, limits: Limits) -> Record {
    const SALVAGE: &str = "`hcimg restore --salvage` writes what is left";
    let advice = match copy {
        None => format!("name another copy with --from, or else {SALVAGE}"),
        Some(Ok(copy)) if salvage::is_sound(Reader::seekable(copy.clone()).limits(limits)) => {
            format!(
                "the copy is sound, so use it instead if it is the right file; otherwise {SALVAGE}"
            )
        }
        Some(Ok(_)) => SALVAGE.into(),
        Some(Err(unread)) => format!("{unread}; {SALVAGE}"),
    };
    Record::new(Status::Failed, format!("not repaired: {cause}; {advice}"))
}
