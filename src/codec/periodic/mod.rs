//! The form for ordered dithers and screens, where built-in ranks fail.
//!
//! A chunk is a byte, and its state is the byte one period above. The tile brings its own order
//! of ranks for each state.

mod search;

pub(super) use search::promising_period;

use super::Rows;
use super::byte_row::ByteRow;
use super::lanes::Lanes;
use super::ranks::{
    self, CLASSES, ClassCodes, Codebook, Orders, Pass, RankReader, RankWriter, SPARSE, StateClasses,
};
use crate::base::memory::filled;
use crate::huffman::{BitReader, BitWriter};
use crate::{Error, Result};

/// Listing a chunk takes a byte, which fewer uses would not gain back.
const LEAST_USES_LISTED: u32 = 3;
/// Where each class starts, in percent of a state's chunks that are not its commonest.
const CLASS_THRESHOLDS: [u64; CLASSES - 1] = [25, 35, 45, 55, 65, 75, 85];
const CLASS_BITS: u32 = CLASSES.ilog2();

pub(super) fn encode(v: impl Lanes, rows: Rows<'_>, period: u8) -> Vec<u8> {
    let blank = std::iter::repeat_n(&0, usize::from(period) * rows.stride());
    let pairs = blank.chain(rows.bytes).zip(rows.bytes);
    let pairs: Vec<u16> =
        pairs.map(|(&state, &chunk)| u16::from_le_bytes([state, chunk])).collect();
    let mut counts = vec![[0u32; 256]; 256];
    pairs.iter().for_each(|&pair| counts.as_flattened_mut()[usize::from(pair.swap_bytes())] += 1);

    let mut output = BitWriter::default();
    output.put(period.into(), 8);
    let mut ranking = Ranking::new();
    for (state, counts) in (0..=255).zip(&counts) {
        let is_used = counts.iter().any(|&count| count > 0);
        output.put(is_used.into(), 1);
        if is_used {
            let class = if state == 0 { SPARSE } else { class_for(counts) };
            let listed = common_chunks(counts);
            output.put(class.into(), CLASS_BITS);
            output.put_number(listed.len() as u32);
            listed.iter().for_each(|&chunk| output.put(chunk.into(), 8));
            ranking.set(state, class, &listed);
        }
    }
    let symbols = ranks::symbols(&ranking.orders, &ranking.classes);
    let mut ranks = RankWriter::default();
    ranks.extend(&pairs, &symbols, |&pair| pair);
    ranks::write(v, output, &mut [ranks])
}

pub(super) fn decode(v: impl Lanes, data: &[u8], stride: usize, bytes: &mut [u8]) -> Result<()> {
    let mut input = BitReader::new(data);
    let (period, ranking) = read_ranking(&mut input)?;
    let codes = ClassCodes::read(&mut input)?;
    let mut misses = Vec::new();
    let mut length = 0;
    let mut ranks = RankReader::read(v, &mut input, &mut misses, bytes.len(), &mut length)?;
    let streams = &BitReader::new(input.finish(length)?);
    let codebook = Codebook {
        streams,
        codes: &codes,
        classes: &StateClasses::new(&ranking.classes),
        orders: &ranking.orders,
    };

    let mut pass = Pass::new(stride);
    let mut row = ByteRow::new();
    for start in (0..bytes.len()).step_by(stride) {
        let above = start.checked_sub(period * stride);
        for (column, chunk) in pass.chunks[..stride].iter_mut().enumerate() {
            *chunk = [above.map_or(0, |above| bytes[above + column].into()), column as u16];
        }
        ranks.decode(v, codebook, &mut pass, stride, |context| context as u8, &mut row);
        bytes[start..][..stride].copy_from_slice(row.columns(stride));
    }
    ranks.finish()
}

pub(super) fn read_ranking(input: &mut BitReader<'_>) -> Result<(usize, Ranking)> {
    let period = input.get(8) as usize;
    let mut ranking = Ranking::new();
    for state in 0..=255 {
        if input.get(1) == 1 {
            let class = input.get(CLASS_BITS) as u8;
            let listed: Vec<u8> = (0..input.get_number(256)?).map(|_| input.get(8) as u8).collect();
            ranking.set(state, class, &listed);
        }
    }
    if period == 0 || ranking.classes[0] != SPARSE {
        return Err(Error::invalid("a periodic tile is malformed"));
    }
    Ok((period, ranking))
}

/// Each state's class, and its chunks by rank.
/// A state that the tile does not list is sparse, and gives paper at any rank.
pub(super) struct Ranking {
    pub(super) classes: [u8; 256],
    pub(super) orders: Box<Orders>,
}

impl Ranking {
    fn new() -> Self {
        let orders = filled([0; 256]);
        Self { classes: [SPARSE; 256], orders }
    }

    fn set(&mut self, state: u8, class: u8, listed: &[u8]) {
        self.classes[usize::from(state)] = class;
        for (chunks, chunk) in self.orders.iter_mut().zip(order(state, listed)) {
            chunks[usize::from(state)] = chunk;
        }
    }
}

/// The chunks that are worth listing, commonest first.
fn common_chunks(counts: &[u32; 256]) -> Vec<u8> {
    let mut chunks: Vec<u8> =
        (0..=255).filter(|&chunk| counts[usize::from(chunk)] >= LEAST_USES_LISTED).collect();
    chunks.sort_by_key(|&chunk| std::cmp::Reverse(counts[usize::from(chunk)]));
    chunks
}

/// Puts states together whose commonest chunk is about equally likely.
fn class_for(counts: &[u32; 256]) -> u8 {
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let misses = total - counts.iter().copied().max().map_or(0, u64::from);
    CLASS_THRESHOLDS.iter().filter(|&&step| 100 * misses >= step * total).count() as u8
}

/// Every chunk by rank: those listed, then the rest by how few pixels differ from the state.
fn order(state: u8, listed: &[u8]) -> [u8; 256] {
    static FLIPS: std::sync::LazyLock<[u8; 256]> = std::sync::LazyLock::new(|| {
        let mut flips = std::array::from_fn(|flip| flip as u8);
        flips.sort_by_key(|flip| flip.count_ones());
        flips
    });
    let mut is_placed = [false; 256];
    let candidates = listed.iter().copied().chain(FLIPS.iter().map(|flip| flip ^ state));
    let fresh =
        candidates.filter(|&chunk| !std::mem::replace(&mut is_placed[usize::from(chunk)], true));
    let mut order = [0; 256];
    order.iter_mut().zip(fresh).for_each(|(slot, chunk)| *slot = chunk);
    order
}
