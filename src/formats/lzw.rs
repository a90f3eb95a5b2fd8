//! LZW, as TIFF and GIF use it, expanded as it is read.

use std::io::{self, BufRead, ErrorKind, Read};
use weezl::LzwStatus;
use weezl::decode::{Configuration, Decoder};

pub(super) struct Lzw<R> {
    data: R,
    decoder: Decoder,
}

impl<R: BufRead> Lzw<R> {
    pub fn new(data: R, configuration: Configuration) -> Self {
        // Not looking past the bytes wanted lets a stream do without its end code.
        Self { data, decoder: configuration.with_yield_on_full_buffer(true).build() }
    }
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.data.fill_buf()?, target);
            self.data.consume(step.consumed_in);
            let status = step.status.map_err(|e| io::Error::new(ErrorKind::InvalidData, e))?;
            if step.consumed_out > 0 || step.consumed_in == 0 || matches!(status, LzwStatus::Done) {
                return Ok(step.consumed_out);
            }
        }
    }
}
