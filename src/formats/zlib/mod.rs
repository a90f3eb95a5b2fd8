//! Deflate for PNG. Each coder gives blocks that stand alone and end on a byte, so that bands
//! can be coded in parallel and joined.
//!
//! The crates are tuned for other data. On scans, `fdeflate` is as quick as the fast coder here but
//! writes a quarter more, and `zlib-rs` takes three times as long to write a seventh more. At its
//! most thorough, `zlib-rs` writes a tenth more than the slow coder; `libdeflate` comes close, but
//! needs a C compiler.

mod block;
mod fast;
mod matches;
mod smallest;

pub(super) use fast::fast_blocks;
pub(super) use smallest::smallest_blocks;

pub(super) const HEADER: [u8; 2] = [0x78, 0x01];

/// The Adler-32 checksum of some bytes, in a form that can be joined to the next.
#[derive(Clone, Copy)]
pub(super) struct Adler {
    checksum: u32,
    length: u64,
}

impl Adler {
    pub fn of(bytes: &[u8]) -> Self {
        Self { checksum: simd_adler32::adler32(&bytes), length: bytes.len() as u64 }
    }

    pub fn followed_by(self, next: Self) -> Self {
        const MODULUS: u64 = 65521;
        let halves = |adler: Self| [adler.checksum & 0xFFFF, adler.checksum >> 16].map(u64::from);
        let [sum, sums] = halves(self);
        let [next_sum, next_sums] = halves(next);
        // Each of the next running sums started from one, not from where these ended.
        let carried = sum + MODULUS - 1;
        let low = (next_sum + carried) % MODULUS;
        let high = (sums + next_sums + next.length % MODULUS * carried) % MODULUS;
        Self { checksum: (high << 16 | low) as u32, length: self.length + next.length }
    }

    /// What ends a stream: an empty last block, and the checksum.
    pub fn trailer(self) -> Vec<u8> {
        [&[0x03, 0x00][..], &self.checksum.to_be_bytes()].concat()
    }
}

/// A whole zlib stream, for metadata.
pub(super) fn compress(data: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    let mut encoder = flate2::bufread::ZlibEncoder::new(data, flate2::Compression::default());
    std::io::copy(&mut encoder, &mut stream).expect("nothing but memory is touched");
    stream
}
