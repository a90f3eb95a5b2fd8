//! `hcimg scan.png` and `hcimg scan.hci`: finding the subcommand that was left out.

use crate::batch::paths::has_hci_extension;
use crate::container::MAGIC;
use clap::Command;
use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Adds `unpack` if every input is an `.hci`, and `pack` if they are other files. Words that name
/// no file are left for clap to call a mistyped subcommand.
pub(super) fn with_subcommand(
    program: impl Fn() -> Command,
    mut words: Vec<OsString>,
) -> Vec<OsString> {
    let is_subcommand =
        |word: &OsString| word == "help" || program().find_subcommand(word).is_some();
    // The usual words are spared a second building of the whole command line.
    if words.get(1).is_none_or(|word| word == "pack" || word == "unpack" || is_subcommand(word)) {
        return words;
    }
    if words[1] == "-d" || words[1] == "--decompress" {
        words[1] = "unpack".into();
        return words;
    }
    let with = |subcommand: &str| [&words[..1], &[subcommand.into()], &words[1..]].concat();
    let inputs = |subcommand: &str| -> Option<Vec<PathBuf>> {
        let matches = program().try_get_matches_from(with(subcommand)).ok()?;
        Some(matches.subcommand()?.1.get_many::<PathBuf>("named")?.cloned().collect())
    };
    let is_file = |path: &Path| path.exists() || path.extension().is_some();
    if inputs("unpack").is_some_and(|inputs| inputs.iter().all(|input| is_hci(input))) {
        with("unpack")
    } else if inputs("pack").is_some_and(|inputs| is_file(&inputs[0])) {
        with("pack")
    } else if let first = Path::new(&words[1])
        && first.exists()
    {
        // So that the complaint is about the option that does not fit.
        with(if is_hci(first) { "unpack" } else { "pack" })
    } else {
        words
    }
}

fn is_hci(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    // Looking into a pipe would take its bytes.
    let is_read =
        path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && start == MAGIC || has_hci_extension(path) && !path.is_dir()
}
