//! docs/format-guided.md: the built-in tables, sequences and lists.

use crate::codes::{Bits, Table, canonical, signed};
use crate::picture::must;
use std::collections::VecDeque;
use std::sync::LazyLock;

pub const FILE: &[u8] = include_bytes!("../../../src/codec/guided/tables.bin");

pub enum Tree {
    Branch(u8, Box<[Tree; 2]>),
    Leaf { class: usize, order: usize },
}

pub struct Tables {
    stock: Vec<Table>,
    pub orders: Vec<Vec<u8>>,
    pub trees: [Tree; 2],
}

pub static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let mut rest = FILE;
    let mut take = |count: usize| rest.split_off(..count).unwrap();
    let code = |lengths: &[u8]| canonical(lengths.iter().map(|&n| n.into()).zip(0..).collect());
    let stock = (0..127).map(|_| code(take(256))).collect();
    let common = take(256);
    let order = |_| {
        let count = take(1)[0];
        let listed = take(count.into());
        listed
            .iter()
            .chain(common.iter().filter(|other| !listed.contains(other)))
            .copied()
            .collect()
    };
    let orders = (0..1024).map(order).collect();
    let trees = [tree(&mut rest), tree(&mut rest)];
    assert!(rest.is_empty());
    Tables { stock, orders, trees }
});

fn tree(bytes: &mut &[u8]) -> Tree {
    let first = *bytes.split_off_first().unwrap();
    if first < 128 {
        return Tree::Branch(first, Box::new([tree(bytes), tree(bytes)]));
    }
    let leaf = 256 * usize::from(first - 128) + usize::from(*bytes.split_off_first().unwrap());
    Tree::Leaf { class: leaf / 1024, order: leaf % 1024 }
}

const RUN_BITS: [usize; 16] = [0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 8, 10, 13, 24];
const VALUE_BITS: [usize; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 6, 7];

/// Each position that has a value, with it.
pub fn values(bits: &mut Bits, n: usize) -> Option<Vec<(usize, usize)>> {
    let table = match bits.value(7)? {
        127 => &bits.table(256, 16)?,
        choice => &TABLES.stock[choice],
    };
    let mut values = Vec::new();
    let mut next = 0;
    loop {
        let symbol = bits.symbol(table)?;
        let mut number = |widths: [usize; 16], bucket: usize| {
            Some(
                widths[..bucket].iter().map(|width| 1 << width).sum::<usize>()
                    + bits.value(widths[bucket])?,
            )
        };
        let position = next + number(RUN_BITS, symbol % 16)?;
        let value = (1 + number(VALUE_BITS, symbol / 16)?) % 256;
        if position >= n {
            return (position == n).then_some(values);
        }
        values.push((position, value));
        next = position + 1;
    }
}

pub fn sequence(bits: &mut Bits) -> Option<VecDeque<usize>> {
    let width = bits.value(5)?;
    if width == 0 {
        return Some(VecDeque::new());
    }
    let n = (1 << (width - 1)) + bits.value(width - 1)?;
    must(n < 1 << 24)?;
    let mut sequence = vec![0; n];
    values(bits, n)?.into_iter().for_each(|(position, value)| sequence[position] = value);
    Some(sequence.into())
}

pub struct List(pub VecDeque<usize>);

impl List {
    pub fn read(bits: &mut Bits) -> Option<Self> {
        let buckets = sequence(bits)?;
        must(buckets.iter().all(|&bucket| bucket < 72))?;
        buckets.into_iter().map(|bucket| bits.bucket(bucket)).collect::<Option<_>>().map(Self)
    }

    pub fn below(&mut self, limit: usize) -> Option<usize> {
        self.0.pop_front().filter(|&number| number < limit)
    }

    pub fn signed(&mut self) -> Option<i64> {
        self.0.pop_front().map(signed)
    }
}
