//! Grows a decision tree over a context's bits, so that rare contexts share what is known of them.

use crate::codec::context::learn::cluster::{Histogram, log2};
use crate::codec::guided::tables::CONTEXT_BITS;

/// A leaf must save so many bits on the weighted samples. It sets the size of the file.
const LEAF_PRICE: i32 = 130;
/// So many sightings are borrowed from the parent, for the residuals that a leaf has not seen.
const BORROWED: i32 = 4;

/// How often a residual was seen in a context, weighted.
#[derive(Clone, Copy)]
pub(super) struct Sighting {
    pub(super) context: u32,
    pub(super) residual: u8,
    pub(super) count: f64,
}

/// A tree is its nodes, each before its two subtrees.
pub(super) enum Node {
    Branch(u8),
    /// The residuals to expect, with their counts.
    Leaf(Vec<(u8, f64)>),
}

/// Appends the tree that may ask about the `free` bits. Gives its cost: the bits of the residuals,
/// and a price for each leaf.
pub(super) fn grow(
    seen: &mut [Sighting],
    free: u32,
    parent: &Histogram,
    nodes: &mut Vec<Node>,
) -> f64 {
    let leaf_price = LEAF_PRICE as f64;
    let mut counts = [0.0; 256];
    seen.iter().for_each(|sighting| counts[usize::from(sighting.residual)] += sighting.count);
    let borrowed = BORROWED as f64 / parent.iter().sum::<f64>();
    let smoothed: Histogram = std::array::from_fn(|at| counts[at] + borrowed * parent[at]);
    let own_cost = entropy(&counts) + leaf_price;

    let start = nodes.len();
    // A split that earns little of its own leaf seldom leads to any that do.
    if let Some((cost, bit)) = best_question(seen, free, &counts)
        && cost + 1.25 * leaf_price < own_cost
    {
        seen.sort_by_key(|sighting| sighting.context >> bit & 1);
        let zeros = seen.partition_point(|sighting| sighting.context >> bit & 1 == 0);
        nodes.push(Node::Branch(bit));
        let (no, yes) = seen.split_at_mut(zeros);
        let free = free - (1 << bit);
        let cost = grow(no, free, &smoothed, nodes) + grow(yes, free, &smoothed, nodes);
        if cost < own_cost {
            return cost;
        }
        nodes.truncate(start);
    }
    nodes.push(Node::Leaf((0..=255).zip(smoothed).filter(|&(_, count)| count > 0.02).collect()));
    own_cost
}

/// The bit that tells most about the residual, and the cost that is left.
fn best_question(seen: &[Sighting], free: u32, counts: &Histogram) -> Option<(f64, u8)> {
    let cost = |bit: u8| {
        let mut ones = [0.0; 256];
        for sighting in seen {
            let answer = f64::from(sighting.context >> bit & 1);
            ones[usize::from(sighting.residual)] += answer * sighting.count;
        }
        (entropy(&ones) + entropy(&std::array::from_fn(|at| counts[at] - ones[at])), bit)
    };
    let bits = (0..CONTEXT_BITS as u8).filter(|bit| free >> bit & 1 == 1);
    bits.map(cost).min_by(|a, b| a.0.total_cmp(&b.0))
}

fn entropy(counts: &Histogram) -> f64 {
    let total: f64 = counts.iter().sum();
    counts.iter().filter(|&&count| count > 1e-6).map(|count| count * log2(total / count)).sum()
}
