//! The logistic function, from integers alone, so that every machine gets the same probabilities.

/// Logits have this many bits after the binary point.
pub const LOGIT_SCALE: u32 = 6;
/// Logits are held within ±12, past which a 16-bit probability can get no surer.
pub const LOGIT_LIMIT: i32 = 12 << LOGIT_SCALE;

/// exp(-1/128) and exp(-1/64), roughly, in units of 2^-32: the odds against a one in the middle of
/// the first step of the logit, and the factor from each step to the next.
const FIRST_ODDS: u64 = 4_261_543_595;
const ODDS_FACTOR: u64 = 4_228_380_000;

/// The probability for each logit from `-LOGIT_LIMIT` up.
pub static SQUASH: [u16; 2 * LOGIT_LIMIT as usize] = {
    let mut table = [0; 2 * LOGIT_LIMIT as usize];
    let mut odds = FIRST_ODDS;
    let mut i = 0;
    while i < LOGIT_LIMIT as usize {
        let probability = ((1 << 48) / ((1 << 32) + odds)) as u16;
        table[LOGIT_LIMIT as usize + i] = probability;
        table[LOGIT_LIMIT as usize - 1 - i] = probability.wrapping_neg();
        odds = (odds * ODDS_FACTOR) >> 32;
        i += 1;
    }
    table
};

#[inline(always)]
pub fn squash(logit: i32) -> u32 {
    SQUASH[(logit.clamp(-LOGIT_LIMIT, LOGIT_LIMIT - 1) + LOGIT_LIMIT) as usize].into()
}
