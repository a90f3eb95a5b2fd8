//! The numbers, words and comments that Netpbm's headers and plain forms are made of.

use crate::base::limits::MAX_METADATA_BYTES;
use crate::formats::byte_reader::{ByteReader, cut_short};
use crate::formats::metadata::{COMMENT, Notes};
use crate::formats::signatures::is_space;
use crate::{Error, Result};
use std::io::BufRead;

/// Netpbm's own limit for a line of a PAM header.
pub(super) const LONGEST_LINE: usize = 256;

pub(super) struct Lexer<'a> {
    pub input: ByteReader<'a>,
    /// The comments since the last page.
    pub notes: Notes,
}

impl Lexer<'_> {
    pub fn number(&mut self) -> Result<u32> {
        self.skip_blanks()?.ok_or_else(cut_short)?;
        let mut value = 0u32;
        while let Some(byte) = self.input.peek()? {
            if is_space(byte) || byte == b'#' {
                break;
            }
            if !byte.is_ascii_digit() {
                return Err(self.unexpected(byte, "a digit"));
            }
            let grown = value.checked_mul(10).and_then(|v| v.checked_add((byte - b'0').into()));
            value = grown.ok_or_else(|| Error::Limit("a number is past 32 bits".into()))?;
            self.input.consume(1);
        }
        Ok(value)
    }

    pub fn word(&mut self) -> Result<Vec<u8>> {
        self.skip_blanks()?.ok_or_else(cut_short)?;
        self.take_until(LONGEST_LINE, is_space)
    }

    /// The rest of the line, without blanks around it. Passes its end.
    pub fn line(&mut self) -> Result<Vec<u8>> {
        let line = self.take_until(LONGEST_LINE, |byte| byte == b'\n')?;
        self.input.skip(1)?;
        Ok(line.trim_ascii().to_vec())
    }

    pub fn comment(&mut self) -> Result<()> {
        self.input.consume(1);
        let line = self.take_until(MAX_METADATA_BYTES, |byte| matches!(byte, b'\n' | b'\r'))?;
        self.notes.keep(COMMENT, line.strip_prefix(b" ").unwrap_or(&line))
    }

    fn take_until(&mut self, most: usize, is_end: impl Fn(u8) -> bool) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        while let Some(byte) = self.input.peek()?.filter(|&b| !is_end(b) && bytes.len() < most) {
            bytes.push(byte);
            self.input.consume(1);
        }
        Ok(bytes)
    }

    /// Passes spaces and comments, and shows the byte after them.
    pub fn skip_blanks(&mut self) -> Result<Option<u8>> {
        loop {
            match self.input.peek()? {
                Some(b'#') => self.comment()?,
                Some(byte) if is_space(byte) => self.input.consume(1),
                other => return Ok(other),
            }
        }
    }

    pub fn unexpected(&self, byte: u8, wanted: &str) -> Error {
        let found = byte.escape_ascii();
        let position = self.input.position();
        Error::invalid(format!("found '{found}' at byte {position}, where {wanted} belongs"))
    }
}
