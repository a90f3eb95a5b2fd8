//! Text for the terminal: escaping, wording, and printing without panics.

use crate::Result;
use crate::batch::output::Output;
use crate::batch::paths::is_dash;
use serde_json::Value;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Whether a character could move the cursor, or reorder the line, on a terminal.
fn is_unruly(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Text that is safe to show, with control characters and stray bytes spelt out.
pub(super) fn escaped(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::new();
    for chunk in bytes.as_ref().utf8_chunks() {
        for c in chunk.valid().chars() {
            if is_unruly(c) { text.extend(c.escape_default()) } else { text.push(c) }
        }
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}

/// An input's name, safe to show.
pub(super) fn shown(path: &Path) -> String {
    if is_dash(path) {
        "standard input".into()
    } else {
        escaped(path.as_os_str().as_encoded_bytes())
    }
}

/// One line of JSON. Unruly characters that JSON allows bare are escaped too.
pub(super) fn json_line(value: &Value) -> String {
    let mut line = String::new();
    for c in value.to_string().chars() {
        if is_unruly(c) { line += &format!("\\u{:04x}", c as u32) } else { line.push(c) }
    }
    line
}

/// Sets `key` to the text, and `key_hex` to the exact bytes if they are not UTF-8.
pub(super) fn set_bytes(object: &mut Value, key: &str, bytes: &[u8]) {
    object[key] = String::from_utf8_lossy(bytes).into();
    if str::from_utf8(bytes).is_err() {
        object[format!("{key}_hex")] = hex(bytes).into();
    }
}

/// Like [`set_bytes`], for a list of paths.
pub(super) fn set_paths(object: &mut Value, key: &str, paths: &[PathBuf]) {
    object[key] = paths.iter().map(|path| path.to_string_lossy()).collect();
    if paths.iter().any(|path| path.to_str().is_none()) {
        object[format!("{key}_hex")] =
            paths.iter().map(|path| hex(path.as_os_str().as_encoded_bytes())).collect();
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// "1 page", "2 pages".
pub(super) fn counted(count: impl Into<u64>, noun: &str) -> String {
    let count = count.into();
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A size in the decimal unit that suits it.
pub(super) fn size(bytes: u64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB"), (1e3, "kB")];
    match units.into_iter().find(|(scale, _)| bytes as f64 >= *scale) {
        Some((scale, unit)) => format!("{:.1} {unit}", bytes as f64 / scale),
        None => counted(bytes, "byte"),
    }
}

/// Writes a line to standard error, in one piece so that processes do not mingle. If that fails
/// there is nobody left to tell.
pub(super) fn say(line: &str) {
    _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Writes to standard output. A closed pipe ends the program quietly.
pub(super) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut output = Output::stream(Path::new("-"))?;
    output.write_all(text.as_ref())?;
    output.finish().map(drop)
}
