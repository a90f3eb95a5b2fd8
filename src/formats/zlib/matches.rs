//! Finding matches with a binary search tree of the window's suffixes, newest at the root.

use super::block::{MAX_MATCH, MIN_MATCH};

const WINDOW: usize = 1 << 15;
const HASH_BITS: u32 = 16;
/// Runs make the tree as deep as the longest match.
const MAX_DEPTH: usize = 300;
const NONE: u32 = u32::MAX;

/// A length of one is a literal.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub length: u16,
    pub distance: u16,
}

pub(super) struct MatchFinder<'a> {
    data: &'a [u8],
    /// A tree for each hash of three bytes.
    roots: Vec<u32>,
    /// For each position in the window, its lesser subtree and then its greater.
    children: Vec<u32>,
}

impl<'a> MatchFinder<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, roots: vec![NONE; 1 << HASH_BITS], children: vec![NONE; 2 * WINDOW] }
    }

    /// Adds ever longer matches for a position to `found`. Positions must come in order.
    pub fn advance(&mut self, position: usize, found: &mut Vec<Match>) {
        let here = &self.data[position..self.data.len().min(position + MAX_MATCH)];
        let &[a, b, c, ..] = here else {
            return;
        };
        // Fibonacci hashing: the factor is 2^32 over the golden ratio.
        let hash = u32::from_le_bytes([a, b, c, 0]).wrapping_mul(0x9E37_79B1) >> (32 - HASH_BITS);
        let mut node = std::mem::replace(&mut self.roots[hash as usize], position as u32) as usize;
        // The old tree is split along the way down. On each side: where its next part hangs,
        // and how many bytes are known to match.
        let mut hooks = [0, 1].map(|side| position % WINDOW * 2 + side);
        let mut known = [0; 2];
        let mut longest = MIN_MATCH - 1;
        let mut leftovers = [NONE; 2];
        for _ in 0..MAX_DEPTH {
            if node >= position || position - node >= WINDOW {
                break;
            }
            let there = &self.data[node..];
            let skip = known[0].min(known[1]);
            let length = skip + common_prefix(&here[skip..], &there[skip..]);
            if length > longest {
                longest = length;
                found.push(Match { length: length as u16, distance: (position - node) as u16 });
            }
            let slot = node % WINDOW * 2;
            if length == here.len() {
                leftovers = [self.children[slot], self.children[slot + 1]];
                break;
            }
            let side = usize::from(there[length] > here[length]);
            self.children[hooks[side]] = node as u32;
            hooks[side] = slot + 1 - side;
            known[side] = length;
            node = self.children[hooks[side]] as usize;
        }
        (self.children[hooks[0]], self.children[hooks[1]]) = leftovers.into();
    }
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut length = 0;
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        if difference != 0 {
            return length + difference.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    length + a[length..].iter().zip(&b[length..]).take_while(|(a, b)| a == b).count()
}
