//! Learns `tables.bin` from scans. Only exactly rounded arithmetic is used, in a fixed order, so
//! the same scans give the same bytes on any machine.

mod leaves;
mod samples;
mod stock;
mod tree;

use super::pixels::encode::Encoder;
use super::pixels::exceptions;
use super::sequence::STOCK_CODES;
use super::sequence::symbols::SYMBOLS;
use super::tables::{CONTEXTS, ORDERS, Tables};
use super::unfold::{LEAF, subsets};
use crate::codec::Rows;
use crate::codec::lanes::Portable;
use crate::{Bitmap, Result};
use leaves::Assignment;
use samples::{Sample, symbol_counts};
use tree::{Node, Sighting};

/// Gives the bytes of the guided form's built-in tables.
pub fn learn_guided(scans: &[Bitmap]) -> Result<Vec<u8>> {
    let samples: Vec<Sample> = scans.iter().map(Sample::of).collect::<Result<_>>()?;
    let nodes = grow_trees(&samples);
    let leaves: Vec<&[(u8, f64)]> = nodes
        .iter()
        .filter_map(|node| match node {
            Node::Leaf(counts) => Some(&counts[..]),
            Node::Branch(_) => None,
        })
        .collect();
    let exception_counts = std::array::from_fn(|order| {
        std::array::from_fn(|residual| {
            samples.iter().map(|sample| sample.exceptions[order][residual]).sum()
        })
    });
    let mut assignment = Assignment::of(&leaves, &exception_counts);
    let leaf_numbers = number_leaves(&nodes);
    let ranked = |seen: &Vec<Sighting>| {
        let rank = |sighting: &Sighting| {
            let leaf = leaf_numbers[sighting.context as usize];
            (leaf, assignment.rank(leaf, sighting.residual), sighting.count)
        };
        seen.iter().map(rank).collect()
    };
    let pages: Vec<_> = samples.iter().flat_map(|sample| &sample.sightings).map(ranked).collect();
    assignment.adapt_classes(&pages);

    // Any full codes will do, until the stock is learnt.
    let mut bytes = vec![SYMBOLS.ilog2() as u8; STOCK_CODES * SYMBOLS];
    bytes.extend(assignment.common);
    for listed in &assignment.listed {
        bytes.push(listed.len() as u8);
        bytes.extend(listed);
    }
    let mut choices = assignment.classes.iter().zip(&assignment.orders);
    for node in &nodes {
        match node {
            Node::Branch(bit) => bytes.push(*bit),
            Node::Leaf(_) => {
                let (class, order) = choices.next().expect("each leaf has a choice");
                bytes.extend((LEAF | (class * ORDERS + order) as u16).to_be_bytes());
            }
        }
    }
    let stock = stock::learn(&sequences(&samples, &Tables::unfold(&bytes)));
    bytes[..stock.len()].copy_from_slice(&stock);
    Ok(bytes)
}

/// Each side's trees, one after another.
fn grow_trees(samples: &[Sample]) -> Vec<Node> {
    let all = samples.iter().flat_map(|sample| &sample.sightings).flatten();
    let seen = samples::merged(all.copied().collect());
    let mut nodes = Vec::new();
    for (first, free) in roots() {
        let is_inside = |sighting: &Sighting| sighting.context as usize & !free == first;
        let mut inside: Vec<Sighting> = seen.iter().copied().filter(is_inside).collect();
        tree::grow(&mut inside, free as u32, &[1.0; 256], &mut nodes);
    }
    nodes
}

/// Each tree's first context, with the side above it, and the bits that it may ask about.
fn roots() -> impl Iterator<Item = (usize, usize)> {
    [0, CONTEXTS].into_iter().map(|first| (first, CONTEXTS - 1))
}

/// For each side's contexts, which leaf they end at.
fn number_leaves(nodes: &[Node]) -> Vec<usize> {
    let mut numbers = vec![0; 2 * CONTEXTS];
    let mut pending: Vec<_> = roots().collect();
    pending.reverse();
    let mut leaf = 0;
    for node in nodes {
        let (first, free) = pending.pop().expect("the trees are whole");
        if let Node::Branch(bit) = node {
            pending.extend([first + (1 << bit), first].map(|first| (first, free - (1 << bit))));
            continue;
        }
        subsets(free).for_each(|subset| numbers[first | subset] = leaf);
        leaf += 1;
    }
    numbers
}

/// The counts of the symbols in each sequence that the samples would be coded as.
fn sequences(samples: &[Sample], tables: &Tables) -> Vec<[u32; SYMBOLS]> {
    let mut encoder = Encoder::new();
    let mut counts = Vec::new();
    for sample in samples {
        for [picture, guide] in &sample.pictures {
            encoder.rank(Portable, Rows::of(picture), guide.as_bytes(), tables);
            let chunks = picture.stride() * picture.height().next_multiple_of(2) as usize;
            let ranked = exceptions::ranked(&encoder.survey.exceptions, picture.stride(), tables);
            counts.push(symbol_counts(&ranked, chunks));
            let classes = encoder.ranks.marks.iter().zip(encoder.ranks.lengths);
            let used = classes.filter(|&(_, length)| length > 0);
            counts.extend(used.map(|(marks, length)| symbol_counts(marks, length as usize)));
        }
        counts.extend(&sample.other_sequences);
    }
    counts
}
