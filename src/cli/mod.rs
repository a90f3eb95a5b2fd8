//! The `hcimg` program: one file or folder a subcommand, and what they share.

mod bench;
mod common;
mod convert;
mod damage;
mod explain;
mod export;
mod info;
mod install;
mod list;
mod manifest;
mod pack;
mod progress;
mod repair;
mod report;
mod restore;
mod run;
mod save;
mod shorthand;
mod stored_images;
mod test;
mod text;
mod unpack;
mod values;
mod view;
#[cfg(windows)]
mod wildcards;

use crate::Error;
use clap::{CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  hcimg pack scan.png                 write scan.hci
  hcimg unpack scan.hci               write scan.png
  hcimg pack --all scans/ -o safe/    keep a whole folder
  hcimg pack --best book.tif          take longer, for the smallest file
  hcimg unpack book.hci -o book.pdf   also .tif, .pbm and .bmp
  hcimg restore safe/ -o scans/       the original files again
  hcimg scan.png                      short for pack, or for unpack if given an .hci
  hcimg -l letters.hci                short for list; likewise -t for test, -d for unpack

Exit status: 0 if all was done, 1 if some file failed, 2 for wrong usage.";

/// Lossless compressor for black-and-white scans, faxes and drawings
#[derive(Parser)]
#[command(name = "hcimg", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Pack(pack::Args),
    Unpack(unpack::Args),
    Restore(restore::Args),
    View(view::Args),
    Convert(convert::Args),
    List(list::Args),
    Test(test::Args),
    Repair(repair::Args),
    Info(info::Args),
    Explain(explain::Args),
    Bench(bench::Args),
    Completions(install::Completions),
    Manual(install::Manual),
}

/// Runs the program on the process's arguments. Not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    run_command_line_with(std::env::args_os().collect()).into()
}

/// Runs the program on these words, its own name first, and gives its exit status. It takes over
/// the process's threads and signals, and may end the process. Not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line_with(words: Vec<OsString>) -> u8 {
    keep_freed_memory();
    #[cfg(windows)]
    let words = words.into_iter().flat_map(wildcards::expanded).collect();
    let words = shorthand::with_subcommand(Cli::command, words);
    // Each gives whether every file succeeded, or the error that stopped the whole command.
    let outcome = match parse(words) {
        Command::Pack(args) => pack::run(&args),
        Command::Unpack(args) => unpack::run(&args),
        Command::Restore(args) => restore::run(&args),
        Command::View(args) => view::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::List(args) => list::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Repair(args) => repair::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Completions(args) => install::completions(&args, Cli::command()),
        Command::Manual(_) => install::manual(Cli::command()),
    };
    match outcome {
        Ok(true) => 0,
        Ok(false) => 1,
        Err(error) => {
            text::say(&format!("hcimg: {}", text::escaped(error.to_string())));
            if matches!(error, Error::Usage(_)) { 2 } else { 1 }
        }
    }
}

/// Building every subcommand's options takes a tenth of the time of a small page, so the two usual
/// ones are first tried alone. Help and mistakes are left to the whole.
fn parse(words: Vec<OsString>) -> Command {
    fn alone<A: clap::Args>(words: &[OsString]) -> Option<A> {
        let matches = A::augment_args(clap::Command::new("hcimg")).try_get_matches_from(words);
        A::from_arg_matches(&matches.ok()?).ok()
    }
    let usual = match words.get(1).and_then(|word| word.to_str()) {
        Some("pack") => alone(&words[1..]).map(Command::Pack),
        Some("unpack") => alone(&words[1..]).map(Command::Unpack),
        _ => None,
    };
    usual.unwrap_or_else(|| Cli::parse_from(words).command)
}

/// glibc hands freed blocks back to the system unless it has seen a larger one freed, and faulting
/// in fresh memory for every page or band takes up to a fifth of the time. This block is never
/// touched, so it costs nothing.
fn keep_freed_memory() {
    let mut block = Vec::<u8>::new();
    _ = block.try_reserve_exact(16 << 20);
    std::hint::black_box(block);
}
