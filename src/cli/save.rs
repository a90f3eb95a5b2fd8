//! Writing a report of `explain`, under the same rules as any other output.

use super::common::Common;
use super::report::Record;
use super::text::print;
use crate::Result;
use crate::batch::candidate::Candidate;
use crate::batch::comparison::Standard;
use crate::batch::executor::{Executor, Settings};
use crate::batch::paths::{folder_of, is_dash};
use crate::batch::plan::Consent;
use crate::batch::sources::Sources;
use crate::batch::staging::Staged;
use std::io::Write;
use std::path::Path;

/// `-` is standard output. Any warning goes into `record`. An earlier report needs no backup.
pub(super) fn save(
    path: &Path,
    contents: &[u8],
    force: bool,
    sources: &Sources,
    common: &Common,
    record: &mut Record,
) -> Result<()> {
    if is_dash(path) {
        return print(contents);
    }
    let mut staged = Staged::new(folder_of(path), false)?;
    let mut output = staged.output(path);
    output.write_all(contents)?;
    let bytes = output.finish()?;
    staged.close(None, path)?;
    let settings = Settings::new(Consent { replaces: force, backs_up: true }, common.limits());
    let executor = Executor::new(settings, sources, Box::new(|_, _| true));
    let candidate = Candidate::made(Some(staged), bytes, Standard::Bytes).superseding(is_report);
    record.note_backup(&executor.publish(path, candidate)?, false);
    Ok(())
}

fn is_report(head: &[u8]) -> bool {
    head.starts_with(b"<!doctype html>")
        && memchr::memmem::find(head, b"<title>hcimg explain</title>").is_some()
}
