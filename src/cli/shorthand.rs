//! Habits from other compressors: finding a subcommand that was left out, given as an option such
//! as `-d`, or put after other options.

use crate::batch::paths::has_hci_extension;
use crate::container::MAGIC;
use clap::error::ErrorKind;
use clap::{Arg, Command};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

/// The options that stand for a subcommand.
const MODES: [(char, &str, &str); 3] =
    [('d', "decompress", "unpack"), ('l', "list", "list"), ('t', "test", "test")];

/// Gives the words with a subcommand first. Words that name no file are left for clap to call a
/// mistyped subcommand.
pub(super) fn with_subcommand(
    program: impl Fn() -> Command,
    words: Vec<OsString>,
) -> Vec<OsString> {
    // The usual words are spared a second building of the whole command line.
    if words.get(1).is_none_or(|word| word == "pack" || word == "unpack") {
        return words;
    }
    let command = program();
    let is_subcommand = |word: &OsString| word == "help" || command.find_subcommand(word).is_some();
    if is_subcommand(&words[1]) {
        return words;
    }
    let parse = |words: &[OsString]| program().try_get_matches_from(words);
    let Outline { mode, first_operand, rest } = outline(&command, &words);
    if let Some(subcommand) = mode {
        let mut words = inserted(&rest, subcommand.into());
        let lacks_input =
            parse(&words).is_err_and(|it| it.kind() == ErrorKind::MissingRequiredArgument);
        if lacks_input && !io::stdin().is_terminal() {
            words.push("-".into());
        }
        return words;
    }
    if let Some(at) = first_operand.filter(|&at| is_subcommand(&words[at])) {
        let mut moved = words.clone();
        moved[1..=at].rotate_right(1);
        // Otherwise it is a file or folder that happens to have such a name.
        if !Path::new(&words[at]).exists() || parse(&moved).is_ok() {
            return moved;
        }
    }

    let with = |subcommand: &str| inserted(&words, subcommand.into());
    let inputs = |subcommand: &str| -> Option<Vec<PathBuf>> {
        let matches = parse(&with(subcommand)).ok()?;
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

fn inserted(words: &[OsString], subcommand: OsString) -> Vec<OsString> {
    [&words[..1], &[subcommand], &words[1..]].concat()
}

struct Outline {
    /// The subcommand that an option stands for.
    mode: Option<&'static str>,
    /// The words without that option.
    rest: Vec<OsString>,
    /// The place of the first word that is neither an option nor an option's value.
    first_operand: Option<usize>,
}

fn outline(command: &Command, words: &[OsString]) -> Outline {
    let takes_value = |is_it: &dyn Fn(&Arg) -> bool| {
        let mut options = command.get_subcommands().flat_map(Command::get_arguments);
        options.any(|option| is_it(option) && option.get_action().takes_values())
    };
    let mut outline = Outline { mode: None, rest: words.to_vec(), first_operand: None };
    let mut places = 1..words.len();
    while let Some(at) = places.next() {
        let word = words[at].to_string_lossy();
        if word == "--" {
            break;
        } else if let Some(long) = word.strip_prefix("--") {
            if let Some(&(.., subcommand)) = MODES.iter().find(|mode| mode.1 == long) {
                outline.mode = Some(subcommand);
                outline.rest.remove(at);
                break;
            } else if takes_value(&|option| option.get_long() == Some(long)) {
                places.next();
            }
        } else if let Some(letters) = word.strip_prefix('-').filter(|letters| !letters.is_empty()) {
            let has_value = |letter| takes_value(&|option| option.get_short() == Some(letter));
            let flags = letters.split(has_value).next().unwrap_or_default();
            let mode = MODES.iter().find(|mode| flags.contains(mode.0));
            if let (Some(&(letter, _, subcommand)), Some(word)) = (mode, words[at].to_str()) {
                outline.mode = Some(subcommand);
                match word.replacen(letter, "", 1) {
                    left if left == "-" => _ = outline.rest.remove(at),
                    left => outline.rest[at] = left.into(),
                }
                break;
            } else if flags.len() + 1 == letters.len() {
                places.next();
            }
        } else {
            outline.first_operand.get_or_insert(at);
        }
    }
    outline
}

fn is_hci(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    // Looking into a pipe would take its bytes.
    let is_read =
        path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && start == MAGIC || has_hci_extension(path) && !path.is_dir()
}
