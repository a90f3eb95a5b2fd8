//! `*.hci` on Windows, whose shells leave it to the program. The `wild` crate would also take the
//! name `scan[1].png` for a pattern, and so for `scan1.png`.

use glob::MatchOptions;
use std::ffi::OsString;

/// The files that a word with `*` or `?` matches, or else the word. No name can hold either.
pub(super) fn expanded(word: OsString) -> Vec<OsString> {
    let Some(text) = word.to_str().filter(|text| text.contains(['*', '?'])) else {
        return vec![word];
    };
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let found = glob::glob_with(&text.replace('[', "[[]"), options).into_iter().flatten().flatten();
    let paths: Vec<OsString> = found.map(OsString::from).collect();
    if paths.is_empty() { vec![word] } else { paths }
}
