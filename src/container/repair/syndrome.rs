//! Working back from a failed CRC-32 to the wrong bytes.
//!
//! CRC-32 is linear, so the *syndrome*, the computed checksum XOR the right one, depends only on
//! the error. It is what the register holds after taking in the error and every byte after it as
//! zero. Run the register backwards, and wherever it fits in a byte, that byte could be the error.

const POLYNOMIAL: u32 = 0xEDB8_8320;

/// The CRC-32 of any bytes that are followed by their own.
pub(super) const RESIDUE: u32 = 0x2144_DF1C;

/// By the register's top byte: what undoes the taking in of one zero byte.
const BACKWARDS: [u32; 256] = {
    let mut table = [0; 256];
    let mut top = 0;
    while top < 256 {
        let mut register = (top as u32) << 24;
        let mut bits = 0;
        while bits < 8 {
            let was_odd = register >> 31 == 1;
            register = if was_odd { (register ^ POLYNOMIAL) << 1 | 1 } else { register << 1 };
            bits += 1;
        }
        table[top] = register;
        top += 1;
    }
    table
};

/// Wrong bytes in a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Burst {
    pub offset: usize,
    /// The wrong bits, with those of the first byte lowest.
    pub bits: u32,
}

impl Burst {
    pub fn width(self) -> usize {
        (u32::BITS - self.bits.leading_zeros()).div_ceil(8) as usize
    }

    /// What the burst's bytes should be.
    pub fn corrected(self, bytes: &[u8]) -> Vec<u8> {
        let wrong = &bytes[self.offset..][..self.width()];
        wrong.iter().zip(self.bits.to_le_bytes()).map(|(byte, bits)| byte ^ bits).collect()
    }
}

/// The bursts of up to `widest` bytes, at most 3, that explain why `bytes` lack this checksum.
/// Those with the fewest wrong bits come first, since they are the likeliest.
pub(super) fn bursts(bytes: &[u8], checksum: u32, widest: usize) -> Vec<Burst> {
    let mut register = crc32fast::hash(bytes) ^ checksum;
    let mut found = Vec::new();
    for offset in (0..bytes.len()).rev() {
        register = register << 8 ^ BACKWARDS[(register >> 24) as usize];
        let burst = Burst { offset, bits: register };
        let starts_here = register as u8 != 0;
        if register >> (8 * widest) == 0 && starts_here && offset + burst.width() <= bytes.len() {
            found.push(burst);
        }
    }
    found.sort_by_key(|burst| (burst.width(), burst.bits.count_ones()));
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_burst_is_among_those_found() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sound: Vec<u8> = (0..300).map(|_| rng.u8(..)).collect();
        for width in 1..=3 {
            for offset in 0..=sound.len() - width {
                let mut hurt = sound.clone();
                hurt[offset..][..width].iter_mut().for_each(|byte| *byte ^= rng.u8(1..));
                let found = bursts(&hurt, crc32fast::hash(&sound), width);
                let is_true = |burst: &Burst| {
                    burst.offset == offset && burst.corrected(&hurt) == sound[offset..][..width]
                };
                assert!(found.iter().any(is_true), "{width} bytes at {offset}");
                assert!(width > 1 || found.len() == 1);
            }
        }
    }
}
