//! Groups contexts into states and states into classes, by k-means on code length.

use crate::codec::context::tables::STATES;
use crate::codec::ranks::{CLASSES, SPARSE};
use std::collections::BTreeMap;

pub(crate) type Histogram = [f64; 256];

/// The chunks seen in one context, with their weighted counts.
pub(super) type Seen = Vec<(u8, f64)>;

/// Rounds of each k-means: of states and classes together, of states alone, and of classes alone.
const JOINT_ROUNDS: usize = 8;
const STATE_ROUNDS: usize = 40;
const CLASS_ROUNDS: usize = 10;
/// So all the states are in use some rounds before the last.
const NEW_STATES_A_ROUND: usize = 8;
/// Counts given to every chunk and rank, so that none costs infinitely many bits.
const LEAST_CHUNK_COUNT: f64 = 0.02;
const LEAST_RANK_COUNT: f64 = 0.01;
/// Bits charged for each chunk that a context has seen, so that rare contexts do not seem cheap.
const LEARNING_COST: f64 = 2.0;

/// Adds to each context's counts a few from its parent.
pub(super) fn observe(counts: &[Histogram], parent_bits: usize) -> Vec<Seen> {
    const BORROWED: f64 = 3.0;
    const CHUNKS_BORROWED: usize = 12;
    let mut parents: BTreeMap<usize, Histogram> = BTreeMap::new();
    for (context, histogram) in counts.iter().enumerate() {
        add(parents.entry(context & parent_bits).or_insert([0.0; 256]), histogram);
    }
    let lend = |(&key, histogram): (&usize, &Histogram)| {
        let total = histogram.iter().sum::<f64>() + 1.0;
        let likely = by_count(histogram).into_iter().take(CHUNKS_BORROWED);
        (
            key,
            likely.map(|chunk| (chunk, BORROWED * histogram[usize::from(chunk)] / total)).collect(),
        )
    };
    let loans: BTreeMap<usize, Seen> = parents.iter().map(lend).collect();
    let smooth = |(context, histogram): (usize, &Histogram)| {
        let mut histogram = *histogram;
        add_seen(&mut histogram, &loans[&(context & parent_bits)]);
        (0..=255).zip(histogram).filter(|&(_, count)| count > 0.0).collect()
    };
    counts.iter().enumerate().map(smooth).collect()
}

/// The bytes of `model.bin`.
pub(super) fn tables(sides: [Vec<Seen>; 2]) -> Vec<u8> {
    let mut states = sides.each_ref().map(|side| first_states(side));
    let mut classes = Vec::new();
    let mut rounds_left = JOINT_ROUNDS;
    loop {
        let histograms: Vec<Histogram> = sides
            .iter()
            .zip(&states)
            .flat_map(|(side, states)| sum_by_state(side, states))
            .collect();
        let orders: Vec<[u8; 256]> = histograms.iter().map(by_count).collect();
        let ranked = histograms
            .iter()
            .zip(&orders)
            .map(|(counts, order)| order.map(|chunk| counts[usize::from(chunk)]));
        let class_costs = refine_classes(&ranked.collect::<Vec<_>>(), &mut classes);
        rounds_left -= 1;
        if rounds_left == 0 {
            let parts = states.iter_mut().zip(classes.chunks(STATES)).zip(orders.chunks(STATES));
            return parts
                .flat_map(|((states, classes), orders)| side_bytes(states, classes, orders))
                .collect();
        }
        // What a chunk really costs is set by its rank and its state's class.
        let chunk_costs = |(order, &class): (&[u8; 256], &u8)| {
            let mut costs = [0.0; 256];
            order
                .iter()
                .zip(class_costs[usize::from(class)])
                .for_each(|(&chunk, cost)| costs[usize::from(chunk)] = cost);
            costs
        };
        let costs: Vec<Histogram> = orders.iter().zip(&classes).map(chunk_costs).collect();
        for ((side, states), costs) in sides.iter().zip(&mut states).zip(costs.chunks(STATES)) {
            *states = cheapest_states(side, costs).into_iter().map(|(state, _)| state).collect();
        }
    }
}

fn side_bytes(states: &mut [u8], classes: &[u8], orders: &[[u8; 256]]) -> Vec<u8> {
    states[0] =
        classes.iter().position(|&class| class == SPARSE).expect("some state is sparse") as u8;
    let by_rank = (0..256).flat_map(|rank| orders.iter().map(move |order| order[rank]));
    states.iter().chain(classes).copied().chain(by_rank).collect()
}

/// Starts with one state, and keeps giving new ones to the contexts that are served worst.
fn first_states(side: &[Seen]) -> Vec<u8> {
    let own_cost = |seen: &Seen| {
        let total: f64 = seen.iter().map(|(_, count)| count).sum();
        seen.iter().map(|&(_, count)| count * log2(total / count) + LEARNING_COST).sum::<f64>()
    };
    let own_costs: Vec<f64> = side.iter().map(own_cost).collect();
    let mut states = vec![0; side.len()];
    let mut used = 1;
    for _ in 0..STATE_ROUNDS {
        let costs: Vec<Histogram> =
            sum_by_state(side, &states)[..used].iter().map(code_lengths).collect();
        let choices = cheapest_states(side, &costs);
        states = choices.iter().map(|&(state, _)| state).collect();
        let waste = |context: usize| choices[context].1 - own_costs[context];
        let mut contexts: Vec<usize> = (0..side.len()).collect();
        contexts.sort_by(|&a, &b| waste(b).total_cmp(&waste(a)));
        for &context in &contexts[..NEW_STATES_A_ROUND.min(STATES - used)] {
            states[context] = used as u8;
            used += 1;
        }
    }
    states
}

/// For each context, the state that codes it in the fewest bits, and those bits.
fn cheapest_states(side: &[Seen], costs: &[Histogram]) -> Vec<(u8, f64)> {
    let by_chunk: Vec<Vec<f64>> =
        (0..256).map(|chunk| costs.iter().map(|state| state[chunk]).collect()).collect();
    let cheapest = |seen: &Seen| {
        let mut totals = vec![0.0; costs.len()];
        for &(chunk, count) in seen {
            totals
                .iter_mut()
                .zip(&by_chunk[usize::from(chunk)])
                .for_each(|(total, cost)| *total += count * cost);
        }
        least(totals)
    };
    side.iter().map(cheapest).collect()
}

/// Moves each state to the class that codes its ranks best, and gives each class's code lengths.
fn refine_classes(ranked: &[Histogram], classes: &mut Vec<u8>) -> Vec<Histogram> {
    if classes.is_empty() {
        let skew = |state: usize| ranked[state][0] / ranked[state].iter().sum::<f64>();
        let class = |state: usize| {
            (0..ranked.len()).filter(|&other| skew(other) > skew(state)).count() * CLASSES
                / ranked.len()
        };
        classes.extend((0..ranked.len()).map(|state| class(state) as u8));
    }
    let mut costs = Vec::new();
    for _ in 0..CLASS_ROUNDS {
        let mut sums = vec![[LEAST_RANK_COUNT; 256]; CLASSES];
        ranked
            .iter()
            .zip(&*classes)
            .for_each(|(ranks, &class)| add(&mut sums[usize::from(class)], ranks));
        // Outside the sparse class, no word is shorter than one bit.
        for sum in &mut sums[1..] {
            sum[0] = sum[0].min(sum[1..].iter().sum());
        }
        costs = sums.iter().map(code_lengths).collect();
        for (ranks, class) in ranked.iter().zip(&mut *classes) {
            let bits =
                |costs: &Histogram| ranks.iter().zip(costs).map(|(count, cost)| count * cost).sum();
            *class = least(costs.iter().map(bits)).0;
        }
    }
    costs
}

fn sum_by_state(side: &[Seen], states: &[u8]) -> Vec<Histogram> {
    let mut sums = vec![[LEAST_CHUNK_COUNT; 256]; STATES];
    side.iter()
        .zip(states)
        .for_each(|(seen, &state)| add_seen(&mut sums[usize::from(state)], seen));
    sums
}

fn add(sum: &mut Histogram, other: &Histogram) {
    sum.iter_mut().zip(other).for_each(|(sum, count)| *sum += count);
}

fn add_seen(sum: &mut Histogram, seen: &Seen) {
    seen.iter().for_each(|&(chunk, count)| sum[usize::from(chunk)] += count);
}

fn least(costs: impl IntoIterator<Item = f64>) -> (u8, f64) {
    (0..=255).zip(costs).min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a choice")
}

fn by_count(histogram: &Histogram) -> [u8; 256] {
    let mut chunks = std::array::from_fn(|chunk| chunk as u8);
    chunks.sort_by(|&a, &b| histogram[usize::from(b)].total_cmp(&histogram[usize::from(a)]));
    chunks
}

fn code_lengths(histogram: &Histogram) -> Histogram {
    let total: f64 = histogram.iter().sum();
    histogram.map(|count| log2(total / count))
}

/// By series, because the system's logarithm may round differently from one machine to the next.
pub(crate) fn log2(value: f64) -> f64 {
    let exponent = (value.to_bits() >> 52) as i32 - 1023;
    let mantissa = f64::from_bits(value.to_bits() & ((1 << 52) - 1) | 1023 << 52);
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let series =
        [11.0, 9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(0.0, |sum, odd| sum * z * z + 1.0 / odd);
    f64::from(exponent) + 2.0 * z * series * std::f64::consts::LOG2_E
}
