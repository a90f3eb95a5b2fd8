//! `hcimg list`.

use super::common::{Common, Inputs};
use super::info::origin_json;
use super::manifest;
use super::report::{Record, Status};
use super::run::Run;
use super::text::{counted, escaped, print, set_bytes, size};
use crate::Result;
use crate::batch::claimed_paths::ClaimedPaths;
use crate::batch::page_names::name_of;
use crate::batch::restored_names::Catalogue;
use crate::batch::sources::Source;
use crate::cli::damage::{ADVICE, open_to_list, state};
use crate::original::Origin;
use std::io::{self, IsTerminal};
use std::rc::Rc;

const EXAMPLES: &str = "\
Examples:
  hcimg list letters.hci                           what a bundle holds
  hcimg list archive/                              every source in a folder of .hci files
  hcimg list -q --sha256 archive/ > scans.sha256   a manifest for sha256sum -c, or hcimg test";

/// List the files that were packed, under the paths that restore would give them
///
/// Each line has a file's size in bytes, its number of stored pages, and its path. The size is -
/// if only the pages were kept. Only headers are read, so use `hcimg test` to look for damage.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, visible_alias = "ls")]
pub(super) struct Args {
    /// Print each source's SHA-256 and path, as sha256sum does
    #[arg(long)]
    sha256: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    common: Common,
}

#[derive(Default)]
struct Totals {
    sources: u64,
    pages: u64,
    bytes: u64,
    /// Some source has no size, so a sum would mislead.
    lacks_a_size: bool,
}

pub(super) fn run(args: &Args) -> Result<bool> {
    args.common.start_threads()?;
    let sources = args.inputs.sources(None)?;
    let run = Run::new(&args.common, &sources, "ok").expecting_hci();
    let mut totals = Totals::default();
    let mut claimed = ClaimedPaths::default();
    run.in_order(|source| list(args, &run, source, &mut totals, &mut claimed));
    if totals.sources > 1 && !args.sha256 && !args.common.json && !args.common.quiet {
        let mut figures = vec![counted(totals.sources, "source"), counted(totals.pages, "page")];
        figures.extend((!totals.lacks_a_size).then(|| size(totals.bytes)));
        print(format!("total: {}\n", figures.join(", ")))?;
    }
    run.finish()
}

fn list(
    args: &Args,
    run: &Run,
    source: &Source,
    totals: &mut Totals,
    claimed: &mut ClaimedPaths,
) -> Result<Record> {
    let Some(input) = run.open_hci(source)? else { return Ok(Record::not_an_hci()) };
    let (archive, damage) = open_to_list(input.expect_hci()?.shared()?, args.common.limits())?;
    let origins = archive.origins();
    let catalogue = Catalogue::new(source, run.sources.is_one_file(), origins);
    let paths = (0..origins.len()).map(|index| name_of(&catalogue.path(index)));
    let listed = origins.iter().zip(paths);

    let mut record = Record::new(Status::Done, "");
    if args.common.json {
        let json = |(origin, path): (&Origin, Vec<u8>)| {
            let mut object = origin_json(origin);
            set_bytes(&mut object, "path", &path);
            object["state"] = state(origin).into();
            object
        };
        record.json["sources"] = listed.map(json).collect();
    } else if args.sha256 {
        let is_shown = io::stdout().is_terminal();
        let mut lines = Vec::new();
        for (origin, path) in listed {
            let Some(recipe) = origin.recipe else {
                let why =
                    if origin.was_exact() { "it is damaged" } else { "only its pages are kept" };
                record.warnings.push(format!("{} has no SHA-256, since {why}", escaped(path)));
                continue;
            };
            let line = manifest::line(&recipe.sha256, &path);
            lines.extend(if is_shown { escaped(line).into_bytes() } else { line });
            lines.push(b'\n');
        }
        print(lines)?;
    } else {
        record.listing = listed.map(|(origin, path)| line(origin, &path)).collect();
    }
    // The sources of one file always get paths of their own.
    if !run.sources.is_one_file() {
        record.warnings.extend(clashes(source, &catalogue, origins, claimed));
    }
    for origin in origins {
        totals.sources += 1;
        totals.lacks_a_size |= origin.recipe.is_none();
        totals.pages += origin.pages.len() as u64;
        totals.bytes = totals.bytes.saturating_add(origin.recipe.map_or(0, |recipe| recipe.length));
    }
    if !damage.is_empty() {
        damage.fail(&mut record, &format!("a source may be missing from this list; {ADVICE}"));
    }
    Ok(record)
}

/// A warning for each source whose path an earlier `.hci` wants too.
fn clashes(
    hci: &Source,
    catalogue: &Catalogue,
    origins: &[Origin],
    claimed: &mut ClaimedPaths,
) -> Vec<String> {
    let hci = Rc::from(&*hci.path);
    let mut warnings = Vec::new();
    for (index, origin) in origins.iter().enumerate() {
        let sha256 = origin.recipe.map(|recipe| recipe.sha256);
        for path in catalogue.paths(index) {
            let Some(other) = claimed.claim(&hci, &path, sha256) else { continue };
            warnings.push(format!(
                "the path {} clashes with a source in {}; restore these two files into separate folders",
                escaped(name_of(&path)),
                other.display()
            ));
        }
    }
    warnings
}

fn line(origin: &Origin, path: &[u8]) -> String {
    let bytes = origin.recipe.map_or("-".into(), |recipe| recipe.length.to_string());
    let bytes = if origin.hurt.is_some() { state(origin) } else { &bytes };
    format!("{bytes:>12} {:>6}  {}", origin.pages.len(), escaped(path))
}
