//! The accounts of marks and of sequences of ranks.

use super::account::{Part, TileAccount};
use super::heat::Spend;
use super::leaves::{self, Example};
use crate::Result;
use crate::codec::buckets;
use crate::codec::lanes::Portable;
use crate::codec::marks::{self, Mark};
use crate::codec::ranks::{BUCKETS, CLASSES, LONGEST_BUCKET_WORD, STREAMS, Symbol};
use crate::huffman::{BitReader, Code, table};
use std::collections::HashMap;

/// The marks, and the mean bits of one.
pub(super) fn read_marks(input: &mut BitReader<'_>, length: usize) -> Result<(Vec<Mark>, f32)> {
    let start = input.position();
    let mut list = Vec::new();
    marks::read(Portable, input, &mut list, length)?;
    list.pop();
    let each = (input.position() - start) as f32 / list.len().max(1) as f32;
    Ok((list, each))
}

/// A chunk that was given a rank.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Ranked {
    pub(super) sequence: u8,
    pub(super) context: u32,
    pub(super) chunk: u8,
}

/// Reads the head of a tile's ranks, and is then shown each chunk.
#[derive(Default)]
pub(super) struct RankAccount {
    codes: [Option<Code>; CLASSES],
    table_bits: usize,
    exception_bits: usize,
    stream_bits: usize,
    /// For each sequence, the mean bits of a miss.
    miss_bits: Vec<f32>,
    /// For each class and bucket, how often it stood for each chunk in each context.
    seen: [[HashMap<Ranked, u32>; BUCKETS]; CLASSES],
}

impl RankAccount {
    pub(super) fn read(input: &mut BitReader<'_>, sequences: usize, length: usize) -> Result<Self> {
        let mut ranks = Self::default();
        let start = input.position();
        for code in &mut ranks.codes[1..] {
            if input.get(1) == 1 {
                *code = Some(table::read(input, BUCKETS, LONGEST_BUCKET_WORD)?);
            }
        }
        ranks.table_bits = input.position() - start;
        for _ in 0..sequences {
            ranks.miss_bits.push(read_marks(input, length)?.1);
            let mut bytes = 0;
            for _ in 0..STREAMS {
                bytes += input.get_signed()?;
                ranks.stream_bits += 8 * bytes as usize;
            }
        }
        ranks.exception_bits = input.position() - start - ranks.table_bits;
        Ok(ranks)
    }

    pub(super) fn add(
        &mut self,
        ranked: Ranked,
        [rank, class]: Symbol,
        (x, y): (usize, usize),
        spend: Spend<'_>,
    ) {
        let (bucket, extra) = buckets::split(rank.into());
        let class = usize::from(class);
        let bucket = usize::from(bucket);
        match &self.codes[class] {
            Some(code) => {
                *self.seen[class][bucket].entry(ranked).or_default() += 1;
                spend(x, y, (code.words()[bucket].length + extra) as f32);
            }
            None if rank > 0 => spend(x, y, self.miss_bits[usize::from(ranked.sequence)]),
            None => {}
        }
    }

    /// `tables` and `exceptions` are the bits of each that came before the ranks.
    pub(super) fn settle(
        self,
        tile: &mut TileAccount,
        [tables, exceptions]: [usize; 2],
        draw: impl Fn(Ranked) -> Example,
    ) -> Result<()> {
        let parts = [
            (Part::Tables, tables + self.table_bits),
            (Part::Exceptions, exceptions + self.exception_bits),
            (Part::Symbols, self.stream_bits),
        ];
        tile.parts.extend(parts.map(|(part, bits)| (part, bits as u64)));
        for (class, (code, seen)) in self.codes.iter().zip(&self.seen).enumerate() {
            let Some(code) = code else { continue };
            let counts = seen.each_ref().map(|bucket| bucket.values().sum());
            let meaning = |bucket: usize| {
                let commonest = seen[bucket].iter().map(|(&ranked, &count)| (count, ranked)).max();
                let (_, ranked) = commonest.expect("only symbols that were seen are described");
                (draw(ranked), Some(buckets::numbers(bucket as u8)))
            };
            tile.codes.push(leaves::describe(format!("class {class}"), code, &counts, meaning)?);
        }
        Ok(())
    }
}
