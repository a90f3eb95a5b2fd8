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
        // A clear code among the bits that the decoder holds takes a step with nothing in or out.
        const MOST_CODES_HELD: usize = 32;
        let mut idle_steps = 0;
        while idle_steps <= MOST_CODES_HELD {
            let step = self.decoder.decode_bytes(self.data.fill_buf()?, target);
            self.data.consume(step.consumed_in);
            let status = step.status.map_err(|e| io::Error::new(ErrorKind::InvalidData, e))?;
            if step.consumed_out > 0 || matches!(status, LzwStatus::Done) {
                return Ok(step.consumed_out);
            }
            idle_steps = if step.consumed_in == 0 { idle_steps + 1 } else { 0 };
        }
        Ok(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use weezl::BitOrder;

    #[test]
    fn reads_of_any_size_pass_clear_codes() {
        let mut random = fastrand::Rng::with_seed(1);
        let bytes: Vec<u8> = (0..60_000).map(|_| random.u8(..32)).collect();
        let packed = weezl::encode::Encoder::new(BitOrder::Lsb, 8).encode(&bytes).unwrap();
        for size in [1, 2, 3, 7, 100] {
            let mut stream = Lzw::new(&packed[..], Configuration::new(BitOrder::Lsb, 8));
            let mut back = vec![0; bytes.len()];
            back.chunks_mut(size).for_each(|part| stream.read_exact(part).unwrap());
            assert!(back == bytes, "{size} bytes at a time");
        }
    }
}
