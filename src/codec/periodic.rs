//! The form for ordered dithers and screens, where built-in ranks fail.
//!
//! A chunk is a byte, and its context is the byte one period above. The tile brings its own order
//! of ranks for each context.

use super::Rows;
use super::ranks::{Buffers, CLASSES, RankReader, RankWriter};
use crate::huffman::{BitReader, BitWriter};
use crate::{Error, Result};

/// Covers dither matrices up to 32x32, and those of up to 16x16 printed at twice the size.
const LONGEST_PERIOD_TRIED: usize = 32;
const ROWS_SAMPLED: usize = 23;

/// The period at which rows repeat best, if coding with it might take under `to_beat` bytes.
pub(super) fn promising_period(rows: Rows<'_>, to_beat: usize) -> Option<u8> {
    let (stride, height) = (rows.stride(), rows.height());
    let longest = LONGEST_PERIOD_TRIED.min(height / 2);
    let every = ((height - longest) / ROWS_SAMPLED) | 1;
    let row = |y: usize| &rows.bytes[y * stride..][..stride];
    let changes = |period: usize| -> usize {
        let sample = (longest..height).step_by(every);
        sample.map(|y| differences(row(y), row(y - period))).sum::<usize>() * every
    };
    let (changes, period) = (1..=longest).map(|period| (changes(period), period)).min()?;
    // A changed chunk costs five bits or more. Text changes least from one row to the next, and
    // the context form suits it better.
    let least_bits = if period == 1 { 12 } else { 5 };
    (changes * least_bits / 8 < to_beat).then_some(period as u8)
}

fn differences(a: &[u8], b: &[u8]) -> usize {
    // Sums that fit in a byte vectorise well.
    let count = |(a, b): (&[u8], &[u8])| a.iter().zip(b).map(|(a, b)| u8::from(a != b)).sum::<u8>();
    a.chunks(128).zip(b.chunks(128)).map(|pair| usize::from(count(pair))).sum()
}

pub(super) fn encode(rows: Rows<'_>, period: u8, buffers: &mut Buffers) -> Vec<u8> {
    let contexts =
        || std::iter::repeat_n(&0, usize::from(period) * rows.stride()).chain(rows.bytes);
    let mut counts = vec![[0u32; 256]; 256];
    for (&context, &chunk) in contexts().zip(rows.bytes) {
        counts[usize::from(context)][usize::from(chunk)] += 1;
    }
    let mut output = BitWriter::default();
    output.put(period.into(), 8);
    let mut classes = [0; 256];
    let mut rank_of = vec![[0u8; 256]; 256];
    for (context, counts) in counts.iter().enumerate() {
        let is_used = counts.iter().any(|&count| count > 0);
        output.put(is_used.into(), 1);
        if !is_used {
            continue;
        }
        let listed = common_chunks(counts);
        classes[context] = class_for(counts);
        output.put(classes[context].into(), 4);
        output.put_number(listed.len() as u32);
        listed.iter().for_each(|&chunk| output.put(chunk.into(), 8));
        for (rank, chunk) in order(context as u8, &listed).into_iter().enumerate() {
            rank_of[context][usize::from(chunk)] = rank as u8;
        }
    }
    let mut ranks = RankWriter::new(buffers, rows.bytes.len());
    for (&context, &chunk) in contexts().zip(rows.bytes) {
        ranks
            .push(classes[usize::from(context)], rank_of[usize::from(context)][usize::from(chunk)]);
    }
    ranks.write(&mut output);
    output.finish()
}

pub(super) fn decode(
    data: &[u8],
    width: u32,
    bytes: &mut [u8],
    buffers: &mut Buffers,
) -> Result<()> {
    let mut input = BitReader::new(data);
    let distance = input.get(8) as usize * width.div_ceil(8) as usize;
    if distance == 0 {
        return Err(Error::invalid("a tile has a period of zero"));
    }
    let mut classes = [0; 256];
    let mut orders = vec![[0u8; 256]; 256];
    for context in 0..=255 {
        if input.get(1) == 0 {
            continue;
        }
        let class = input.get(4) as u8;
        if usize::from(class) >= CLASSES {
            return Err(Error::invalid("a tile names a class that does not exist"));
        }
        let listed: Vec<u8> = (0..input.get_number(256)?).map(|_| input.get(8) as u8).collect();
        classes[usize::from(context)] = class;
        orders[usize::from(context)] = order(context, &listed);
    }
    let mut ranks = RankReader::read(&mut input, buffers, bytes.len())?;
    for at in 0..bytes.len() {
        let context = at.checked_sub(distance).map_or(0, |above| usize::from(bytes[above]));
        bytes[at] = orders[context][usize::from(ranks.pop(classes[context]))];
    }
    ranks.finish()?;
    input.finish()
}

/// The chunks that are worth listing, commonest first.
fn common_chunks(counts: &[u32; 256]) -> Vec<u8> {
    let mut chunks: Vec<u8> = (0..=255).filter(|&chunk| counts[usize::from(chunk)] >= 3).collect();
    chunks.sort_by_key(|&chunk| std::cmp::Reverse(counts[usize::from(chunk)]));
    chunks
}

/// Puts contexts together whose commonest chunk is about equally likely.
fn class_for(counts: &[u32; 256]) -> u8 {
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let misses = total - counts.iter().copied().max().map_or(0, u64::from);
    let steps_in_percent: [u64; CLASSES - 1] = [1, 3, 6, 12, 20, 30, 40, 50, 60, 70, 80];
    steps_in_percent.iter().filter(|&&step| 100 * misses >= step * total).count() as u8
}

/// Every chunk by rank: those listed, then the rest by how few pixels differ from the context.
fn order(context: u8, listed: &[u8]) -> [u8; 256] {
    static FLIPS: std::sync::LazyLock<[u8; 256]> = std::sync::LazyLock::new(|| {
        let mut flips = std::array::from_fn(|flip| flip as u8);
        flips.sort_by_key(|flip| flip.count_ones());
        flips
    });
    let mut is_placed = [false; 256];
    let candidates = listed.iter().copied().chain(FLIPS.iter().map(|flip| flip ^ context));
    let fresh =
        candidates.filter(|&chunk| !std::mem::replace(&mut is_placed[usize::from(chunk)], true));
    let mut order = [0; 256];
    order.iter_mut().zip(fresh).for_each(|(slot, chunk)| *slot = chunk);
    order
}
