//! The lines that `sha256sum` writes, on any system and with any option, and those of BagIt.

use crate::cli::text::hex;
use crate::{Error, Result};

const DIGITS: usize = 64;
/// BagIt lists its payload under this folder, and people pack either the bag or the folder.
const PAYLOAD: &[u8] = b"data/";

#[derive(Debug, PartialEq)]
pub(super) struct Entry {
    pub sha256: [u8; 32],
    pub path: Vec<u8>,
}

impl Entry {
    /// The paths in an archive that it may mean. Nothing in a line says who wrote it.
    pub(super) fn spellings(&self) -> impl Iterator<Item = Vec<u8>> {
        let from_windows = replaced(&self.path, &[(b"\\", b'/')]);
        let from_bagit = replaced(&self.path, &[(b"%0A", b'\n'), (b"%0D", b'\r'), (b"%25", b'%')]);
        [tidy(&self.path), tidy(&from_windows), tidy(&from_bagit)].into_iter().flat_map(|path| {
            let in_payload = path.strip_prefix(PAYLOAD).map(Vec::from);
            std::iter::once(path).chain(in_payload)
        })
    }
}

/// Without its line end.
pub(in crate::cli) fn line(sha256: &[u8; 32], path: &[u8]) -> Vec<u8> {
    let name = path.iter().flat_map(|byte| match byte {
        b'\\' => b"\\\\",
        b'\n' => b"\\n",
        b'\r' => b"\\r",
        other => std::slice::from_ref(other),
    });
    let name: Vec<u8> = name.copied().collect();
    let mark: &[u8] = if name == path { b"" } else { b"\\" };
    [mark, hex(sha256).as_bytes(), b"  ", &name].concat()
}

pub(super) fn parse(text: &[u8]) -> Result<Vec<Entry>> {
    let ends = [0, b'\n', b'\r'];
    let end = ends.into_iter().find(|end| text.contains(end)).unwrap_or(b'\n');
    let mut entries = Vec::new();
    for (line, number) in text.split(|&byte| byte == end).zip(1u64..) {
        let line = line.strip_suffix(b"\r").filter(|_| end != 0).unwrap_or(line).trim_ascii_start();
        if !line.is_empty() && !line.starts_with(b"#") {
            let cause = "is not a SHA-256 and a path, as sha256sum writes them";
            entries
                .push(entry(line).ok_or_else(|| Error::invalid(format!("line {number} {cause}")))?);
        }
    }
    match entries.is_empty() {
        true => Err(Error::invalid("the manifest lists no file")),
        false => Ok(entries),
    }
}

fn entry(line: &[u8]) -> Option<Entry> {
    let escaped = line.strip_prefix(b"\\");
    let line = escaped.unwrap_or(line);
    let (digits, name) = tagged(line).or_else(|| untagged(line))?;
    let mut sha256 = [0; 32];
    for (byte, pair) in sha256.iter_mut().zip(digits.chunks(2)) {
        let digit = |at: usize| char::from(pair[at]).to_digit(16);
        *byte = (digit(0)? << 4 | digit(1)?) as u8;
    }
    let path = match escaped {
        Some(_) => replaced(name, &[(b"\\\\", b'\\'), (b"\\n", b'\n'), (b"\\r", b'\r')]),
        None => name.into(),
    };
    (!path.is_empty()).then_some(Entry { sha256, path })
}

/// `SHA256 (path) = digits` from BSD and `--tag`, or `SHA2-256(path)= digits` from OpenSSL.
fn tagged(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = line.strip_prefix(b"SHA256").or_else(|| line.strip_prefix(b"SHA2-256"))?;
    let rest = rest.trim_ascii().strip_prefix(b"(")?;
    let (name, digits) = rest.split_at(rest.len().checked_sub(DIGITS)?);
    Some((digits, name.trim_ascii_end().strip_suffix(b"=")?.trim_ascii_end().strip_suffix(b")")?))
}

/// The digits, then two blanks or a blank and `*`. BagIt allows any run of blanks and tabs.
fn untagged(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let (digits, rest) = line.split_at_checked(DIGITS)?;
    let name = match rest {
        [b' ', b'*', name @ ..] => name,
        [b' ' | b'\t', ..] if rest.trim_ascii_start().starts_with(PAYLOAD) => {
            rest.trim_ascii_start()
        }
        [b' ', b' ', name @ ..] | [b' ' | b'\t', name @ ..] => name,
        _ => return None,
    };
    Some((digits, name))
}

/// Letters in a sequence match in either case.
fn replaced(mut text: &[u8], sequences: &[(&[u8], u8)]) -> Vec<u8> {
    let mut result = Vec::new();
    while let [first, ..] = *text {
        let starts = |(sequence, _): &&(&[u8], u8)| {
            text.get(..sequence.len()).is_some_and(|start| start.eq_ignore_ascii_case(sequence))
        };
        let (length, byte) =
            sequences.iter().find(starts).map_or((1, first), |(it, byte)| (it.len(), *byte));
        result.push(byte);
        text = &text[length..];
    }
    result
}

fn tidy(path: &[u8]) -> Vec<u8> {
    let parts = path.split(|&byte| byte == b'/').filter(|part| !matches!(*part, b"" | b"."));
    parts.collect::<Vec<_>>().join(&b'/')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paths(text: &str) -> Result<Vec<String>> {
        let entries = parse(text.replace('@', &"aB".repeat(32)).as_bytes())?;
        assert!(entries.iter().all(|entry| entry.sha256 == [0xAB; 32]));
        Ok(entries.into_iter().map(|entry| String::from_utf8(entry.path).unwrap()).collect())
    }

    #[test]
    fn every_dialect_is_read() {
        for (text, expected) in [
            ("@  a b\n@ *c", ["a b", "c"]),
            ("# made today\r\n\r\n@  a\r\n@   b \r\n", ["a", " b "]),
            ("@  a\r@  b\r", ["a", "b"]),
            ("@  a\n\r\0@  *b\0", ["a\n\r", "*b"]),
            ("\\@  a\\\\n\\n\n@  a\\n", ["a\\n\n", "a\\n"]),
            ("SHA256 (a) = b) = @\nSHA2-256(c)= @", ["a) = b", "c"]),
            ("@ data/a\n@ \t  data/b", ["data/a", "data/b"]),
        ] {
            assert_eq!(paths(text).unwrap(), expected, "{text:?}");
        }
    }

    #[test]
    fn a_malformed_line_is_named() {
        let sha1 = format!("{}  a", "0".repeat(40));
        for bad in ["@", "@  ", "@0  a", "0@  a", &sha1, "SHA256 (a) = 00", &"g".repeat(70)] {
            let error = paths(&format!("@  a\n\n{bad}\n")).unwrap_err().to_string();
            assert!(error.starts_with("line 3 "), "{bad}: {error}");
        }
        assert!(paths("\n# nothing\n").is_err());
    }

    #[test]
    fn what_is_written_is_read_back() {
        for path in ["a", " a ", "*a", "a\\b", "a\nb\r", "\\n"] {
            let entry = Entry { sha256: [7; 32], path: path.into() };
            assert_eq!(parse(&line(&entry.sha256, &entry.path)).unwrap(), [entry]);
        }
    }
}
