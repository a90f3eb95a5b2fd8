//! docs/format-original.md: the zlib filter.

use super::restorer::{Seen, push_bits, to_bytes};
use std::collections::HashMap;

/// A length and a distance. A literal is `(1, 0)`.
type Token = (usize, usize);
/// A symbol, the value of its extra bits, and their number.
type Symbol = (usize, usize, usize);

fn tokens([level, window, memory, strategy]: [usize; 4], input: &[u8]) -> Vec<Token> {
    let good = [4, 4, 4, 4, 8, 8, 8, 32, 32][level - 1];
    let lazy = [4, 5, 6, 4, 16, 16, 32, 128, 258][level - 1];
    let nice = [8, 16, 32, 16, 32, 128, 128, 258, 258][level - 1];
    let chain = [4, 8, 32, 16, 32, 128, 256, 1024, 4096][level - 1];
    let shift = (memory + 7).div_ceil(3);
    let reach = (1 << window) - 262;
    let hash = |p: usize| {
        let [a, b, c] = [p, p + 1, p + 2].map(|p| usize::from(*input.get(p).unwrap_or(&0)));
        (a << (2 * shift) ^ b << shift ^ c) % (1 << (memory + 7))
    };
    let mut by_hash = HashMap::<_, Vec<usize>>::new();
    (1..input.len()).for_each(|p| by_hash.entry(hash(p)).or_default().push(p));
    let measure = |p: usize, q: usize| {
        input[p..].iter().zip(&input[q..]).take(258).take_while(|(a, b)| a == b).count()
    };
    let search = |p: usize, longer_than: usize, left_out: &[bool]| {
        let alike = by_hash.get(&hash(p))?;
        let earlier = alike[..alike.partition_point(|&q| q < p)].iter().rev();
        let candidates = earlier.filter(|&&q| !left_out[q]).enumerate();
        let near = candidates.take_while(|&(i, q)| p - q < reach + usize::from(i == 0));
        let mut best = (longer_than, 0);
        for (_, &q) in near.take(if longer_than >= good { chain / 4 } else { chain }) {
            if measure(p, q) > best.0 {
                best = (measure(p, q), p - q);
                if best.0 >= nice {
                    break;
                }
            }
        }
        Some(best).filter(|best| best.1 > 0)
    };
    let mut tokens = Vec::new();
    let mut left_out = vec![false; input.len()];
    let mut p = 0;
    let mut ahead = None;
    while p < input.len() {
        let found = match strategy {
            2 => None,
            3 => p.checked_sub(1).map(|q| (measure(p, q), 1)).filter(|m| m.0 >= 3),
            _ if level < 4 => search(p, 2, &left_out),
            _ => {
                let stays = |m: &Token| !(m.0 == 3 && m.1 > 4096 || strategy == 1 && m.0 <= 5);
                let here = ahead.or_else(|| search(p, 2, &left_out).filter(stays));
                ahead = here.filter(|m| m.0 < lazy).and_then(|m| search(p + 1, m.0, &left_out));
                here.filter(|_| ahead.is_none())
            }
        };
        let token = found.unwrap_or((1, 0));
        left_out[p + 1..p + token.0].fill(level < 4 && token.0 > lazy);
        tokens.push(token);
        p += token.0;
    }
    tokens
}

fn lengths(counts: &[usize], limit: usize) -> Vec<usize> {
    // A node is its count, its height and its number.
    let mut heap = vec![(0, 0, 0)];
    heap.extend((0..counts.len()).filter(|&s| counts[s] > 0).map(|s| (counts[s], 0, s)));
    while heap.len() < 3 {
        let last = heap[1..].last().map_or(2, |node| node.2);
        heap.push((1, 0, if last < 2 { last + 1 } else { 0 }));
    }
    let sink = |heap: &mut Vec<(usize, usize, usize)>, mut at: usize| {
        while 2 * at < heap.len() {
            let key = |at: usize| (heap[at].0, heap[at].1);
            let child =
                2 * at + usize::from(2 * at + 1 < heap.len() && key(2 * at + 1) <= key(2 * at));
            if key(at) <= key(child) {
                return;
            }
            heap.swap(at, child);
            at = child;
        }
    };
    (1..heap.len().div_ceil(2)).rev().for_each(|at| sink(&mut heap, at));
    let mut taken = Vec::new();
    let mut parents = HashMap::new();
    while heap.len() > 2 {
        let first = heap.swap_remove(1);
        sink(&mut heap, 1);
        let second = heap[1];
        let parent = counts.len() + taken.len();
        taken.extend([first.2, second.2]);
        parents.extend([(first.2, parent), (second.2, parent)]);
        heap[1] = (first.0 + second.0, first.1.max(second.1) + 1, parent);
        sink(&mut heap, 1);
    }
    let depth = |node: &usize| std::iter::successors(parents.get(node), |n| parents.get(n)).count();
    let too_deep = taken.iter().filter(|node| depth(node) > limit).count();
    taken.retain(|&node| node < counts.len());
    let mut given: Vec<usize> = taken.iter().map(|node| depth(node).min(limit)).collect();
    for _ in 0..too_deep.div_ceil(2) {
        given.sort_by(|a, b| b.cmp(a));
        let shallower = given.iter().position(|&length| length < limit).unwrap();
        given[shallower] += 1;
        given[0] = given[shallower];
        given.sort_by(|a, b| b.cmp(a));
    }
    let mut lengths = vec![0; taken.iter().max().unwrap() + 1];
    taken.iter().zip(given).for_each(|(&symbol, length)| lengths[symbol] = length);
    lengths
}

fn put_low_first(bits: &mut Vec<u8>, value: usize, count: usize) {
    bits.extend((0..count).map(|place| (value >> place & 1) as u8));
}

fn put_symbol(bits: &mut Vec<u8>, lengths: &[usize], (symbol, extra, count): Symbol) {
    let length = lengths[symbol];
    let before = lengths.iter().enumerate().filter(|&(s, &l)| l > 0 && (l, s) < (length, symbol));
    push_bits(bits, before.map(|(_, l)| 1 << (length - l)).sum(), length);
    put_low_first(bits, extra, count);
}

fn optimal<'a>(symbols: impl Iterator<Item = &'a Symbol>, limit: usize) -> Vec<usize> {
    let mut counts = [0; 286];
    symbols.for_each(|symbol| counts[symbol.0] += 1);
    lengths(&counts, limit)
}

fn header([literals, distances]: &[Vec<usize>; 2]) -> Vec<u8> {
    let mut symbols = Vec::new();
    for run in literals.chunk_by(usize::eq).chain(distances.chunk_by(usize::eq)) {
        let mut left = run.len();
        while left > 0 {
            let (symbol, least, bits) = match (run[0], left) {
                (0, 11..) => (18, 11, 7),
                (0, 3..) => (17, 3, 3),
                (_, 3..) if left < run.len() => (16, 3, 2),
                _ => (run[0], 1, 0),
            };
            let count = left.min(least + (1 << bits) - 1);
            symbols.push((symbol, count - least, bits));
            left -= count;
        }
    }
    let code = optimal(symbols.iter(), 7);
    let mut bits = Vec::new();
    let order = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    let mut listed = order.map(|symbol| *code.get(symbol).unwrap_or(&0)).to_vec();
    while listed.len() > 4 && listed.pop_if(|length| *length == 0).is_some() {}
    put_low_first(&mut bits, literals.len() - 257, 5);
    put_low_first(&mut bits, distances.len() - 1, 5);
    put_low_first(&mut bits, listed.len() - 4, 4);
    listed.iter().for_each(|&length| put_low_first(&mut bits, length, 3));
    symbols.iter().for_each(|&symbol| put_symbol(&mut bits, &code, symbol));
    bits
}

/// A value's symbol, where `2^precision` symbols cover each doubling.
fn split(value: usize, precision: u32, first: usize) -> Symbol {
    let bits = (value | 1).ilog2().saturating_sub(precision) as usize;
    (first + (bits << precision) + (value >> bits), value % (1 << bits), bits)
}

/// Gives the kind of the block.
fn put_block(bits: &mut Vec<u8>, tokens: &[Token], input: &[u8]) -> u8 {
    let mut symbols = Vec::new();
    let mut p = 0;
    for &(length, distance) in tokens {
        symbols.push(match length {
            1 => (0, (input[p].into(), 0, 0)),
            258 => (0, (285, 0, 0)),
            _ => (0, split(length - 3, 2, 257)),
        });
        symbols.extend(distance.checked_sub(1).map(|value| (1, split(value, 1, 0))));
        p += length;
    }
    symbols.push((0, (256, 0, 0)));
    let own = [0, 1].map(|code| optimal(symbols.iter().filter(|s| s.0 == code).map(|s| &s.1), 15));
    let fixed = (0..288).map(|s| [8, 9, 7, 8][[144, 256, 280].partition_point(|&end| end <= s)]);
    let body = |mut bits: Vec<u8>, codes: [Vec<usize>; 2]| {
        symbols.iter().for_each(|&(code, symbol)| put_symbol(&mut bits, &codes[code], symbol));
        bits
    };
    let bodies = [(1, body(vec![], [fixed.collect(), vec![5; 30]])), (2, body(header(&own), own))];
    let size = |body: &[u8]| (3 + body.len()).div_ceil(8);
    let (kind, body) = bodies.into_iter().min_by_key(|(_, body)| size(body)).unwrap();
    if p > 65535 || p + 4 > size(&body) {
        put_low_first(bits, kind.into(), 2);
        bits.extend(body);
        return kind;
    }
    bits.resize((bits.len() + 2).next_multiple_of(8), 0);
    put_low_first(bits, p | (p ^ 0xFFFF) << 16, 32);
    input[..p].iter().for_each(|&byte| put_low_first(bits, byte.into(), 8));
    0
}

pub fn run([first, second, settings @ ..]: [u8; 6], input: &[u8], seen: &mut Seen) -> Vec<u8> {
    let [level, _, memory, strategy] = settings;
    seen.extend([("level", level), ("memory level", memory), ("strategy", strategy)]);
    let tokens = tokens(settings.map(usize::from), input);
    let full = (1 << (memory + 6)) - 1;
    let mut blocks: Vec<&[Token]> = tokens.chunks(full).collect();
    let ends_lazily = level >= 4 && strategy < 2 && tokens.last() == Some(&(1, 0));
    if tokens.len().is_multiple_of(full) && !ends_lazily {
        blocks.push(&[]);
    }
    let mut bits = Vec::new();
    let mut p = 0;
    for (index, block) in blocks.iter().enumerate() {
        bits.push((index + 1 == blocks.len()).into());
        seen.push(("block", put_block(&mut bits, block, &input[p..])));
        p += block.iter().map(|token| token.0).sum::<usize>();
    }
    let add = |(a, b): (u32, u32), &byte: &u8| {
        let a = (a + u32::from(byte)) % 65521;
        (a, (a + b) % 65521)
    };
    let (a, b) = input.iter().fold((1, 0), add);
    let deflated = to_bytes(&bits).into_iter().map(u8::reverse_bits);
    [first, second].into_iter().chain(deflated).chain((b << 16 | a).to_be_bytes()).collect()
}
