//! PackBits, the run-length coding of TIFF and PDF, expanded as it is read.
//!
//! Each packet is a control byte, and then either bytes to copy or one byte to repeat. This is
//! shorter than the glue that a crate for it would need.

use std::io::{self, BufRead, Read};

/// A control byte that does nothing in TIFF, and ends the data in PDF.
pub(crate) const IDLE: u8 = 128;

pub(super) struct PackBits<R> {
    data: R,
    /// Bytes left of the current packet.
    left: usize,
    repeated: Option<u8>,
}

impl<R: BufRead> PackBits<R> {
    pub fn new(data: R) -> Self {
        Self { data, left: 0, repeated: None }
    }

    fn byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.data.fill_buf()?.first().copied();
        self.data.consume(byte.is_some().into());
        Ok(byte)
    }

    /// Gives the number of bytes that the next packet stands for, or `None` at the data's end.
    fn start_packet(&mut self) -> io::Result<Option<usize>> {
        (self.left, self.repeated) = match self.byte()? {
            None => return Ok(None),
            Some(IDLE) => (0, None),
            Some(control @ ..IDLE) => (usize::from(control) + 1, None),
            Some(control) => (257 - usize::from(control), self.byte()?),
        };
        Ok(Some(self.left))
    }
}

impl<R: BufRead> Read for PackBits<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        while self.left == 0 {
            if self.start_packet()?.is_none() {
                return Ok(0);
            }
        }
        let mut count = self.left.min(target.len());
        match self.repeated {
            Some(byte) => target[..count].fill(byte),
            None => count = self.data.read(&mut target[..count])?,
        }
        self.left -= count;
        Ok(count)
    }
}

/// Expands whole packets until `output` reaches the limit, and gives the data that is left. It
/// stops early before [`IDLE`], and before a packet that is cut short.
pub(crate) fn expand<'a>(mut data: &'a [u8], output: &mut Vec<u8>, limit: usize) -> &'a [u8] {
    let mut decoder = PackBits::new(data);
    while output.len() < limit
        && let Ok(Some(length @ 1..)) = decoder.start_packet()
    {
        let start = output.len();
        output.resize(start + length, 0);
        if decoder.read_exact(&mut output[start..]).is_err() {
            output.truncate(start);
            break;
        }
        data = decoder.data;
    }
    data
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reading_passes_the_idle_byte_and_keeps_the_start_of_a_cut_packet() {
        let mut output = Vec::new();
        PackBits::new(&b"\x01ab\xFEc\x80\x05de"[..]).read_to_end(&mut output).unwrap();
        assert_eq!(output, b"abcccde");
    }

    #[test]
    fn expanding_takes_only_whole_packets() {
        for (rest, limit) in
            [(&b""[..], 9), (b"\x80\0d", 9), (b"\x05de", 9), (b"\xFE", 9), (b"\0d", 4)]
        {
            let data = [b"\x01ab\xFEc", rest].concat();
            let mut output = Vec::new();
            assert_eq!(expand(&data, &mut output, limit), rest);
            assert_eq!(output, b"abccc");
        }
    }
}
