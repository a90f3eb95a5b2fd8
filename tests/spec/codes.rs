//! docs/format.md: bits and Huffman codes.

use crate::picture::must;
use std::collections::HashMap;

/// Symbols by their words' length and value.
pub type Table = HashMap<(usize, usize), usize>;
pub type Marks = HashMap<usize, usize>;

/// The code of these lengths, each with its symbol.
pub fn canonical(mut given: Vec<(usize, usize)>) -> Table {
    given.sort_unstable();
    let mut table = Table::new();
    let mut word = 0;
    let mut last = 0;
    for (length, symbol) in given {
        word <<= length - last;
        table.insert((length, word), symbol);
        word += 1;
        last = length;
    }
    table
}

pub fn signed(number: usize) -> i64 {
    let n = number as i64;
    if n % 2 == 1 { (n + 1) / 2 } else { -n / 2 }
}

pub struct Bits<'a> {
    data: &'a [u8],
    at: usize,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, at: 0 }
    }

    pub fn value(&mut self, count: usize) -> Option<usize> {
        self.at += count;
        (self.at - count..self.at).try_fold(0, |value, at| {
            Some(2 * value + usize::from(self.data.get(at / 8)? >> (7 - at % 8) & 1))
        })
    }

    pub fn finish(&self) -> Option<()> {
        must(self.at.div_ceil(8) == self.data.len())
    }

    fn zeros(&mut self) -> Option<usize> {
        let start = self.at;
        while self.value(1)? == 0 {}
        Some(self.at - start - 1)
    }

    pub fn number(&mut self) -> Option<usize> {
        let zeros = self.zeros().filter(|&zeros| zeros <= 27)?;
        Some((1 << zeros) + self.value(zeros)? - 1)
    }

    pub fn table(&mut self, size: usize, limit: i64) -> Option<Table> {
        const ONE: u64 = 1 << 20;
        let mut symbol = 0;
        let mut length = 2;
        let mut sum = 0;
        let mut given = Vec::new();
        while symbol < size && sum < ONE {
            symbol += self.number()? + usize::from(symbol > 0);
            if symbol == size {
                break;
            }
            for _ in 0..=self.number()? {
                let n = self.zeros()? as i64 + 1;
                length += if n % 2 == 0 { n / 2 } else { -(n - 1) / 2 };
                must(symbol < size && (1..=limit).contains(&length))?;
                given.push((length as usize, symbol));
                sum += ONE >> length;
                symbol += 1;
            }
        }
        if let [(1, lone)] = given[..] {
            return Some(Table::from([((0, 0), lone)]));
        }
        must(sum == ONE)?;
        Some(canonical(given))
    }

    pub fn symbol(&mut self, table: &Table) -> Option<usize> {
        let mut word = (0, 0);
        while !table.contains_key(&word) {
            word = (word.0 + 1, 2 * word.1 + self.value(1)?);
        }
        Some(table[&word])
    }

    pub fn bucket(&mut self, bucket: usize) -> Option<usize> {
        let extra = (bucket / 4).saturating_sub(1);
        Some(((bucket - 4 * extra) << extra) + self.value(extra)?)
    }

    fn block(&mut self, size: usize) -> Option<Vec<usize>> {
        let count = self.number()?;
        let mut symbols = Vec::new();
        if count > 0 {
            let table = self.table(size, 11)?;
            let parts = if count >= 512 && table.len() > 1 { 3 } else { 0 };
            let sizes: Option<Vec<usize>> =
                (0..parts).map(|_| self.value((count / 4 * 11).ilog2() as usize + 1)).collect();
            for size in sizes? {
                let start = self.at;
                (0..count / 4)
                    .try_for_each(|_| self.symbol(&table).map(|symbol| symbols.push(symbol)))?;
                must(self.at - start == size)?;
            }
            while symbols.len() < count {
                symbols.push(self.symbol(&table)?);
            }
        }
        Some(symbols)
    }

    pub fn marks(&mut self, n: usize) -> Option<Marks> {
        let steps = self.block(93)?;
        let mut values = self.block(256)?.into_iter();
        let mut marks = Marks::new();
        let mut next = 0;
        let mut value = None;
        for step in steps {
            let count = if step == 92 {
                self.number()? + 2
            } else {
                next += self.bucket(step)?;
                value = values.next();
                1
            };
            must(next + count <= n)?;
            marks.extend((next..next + count).zip(std::iter::repeat(value?)));
            next += count;
        }
        values.next().is_none().then_some(marks)
    }

    pub fn ranks(mut self, k: usize, n: usize) -> Option<Vec<Sequence<'a>>> {
        let mut tables = vec![None];
        let mut heads = Vec::new();
        for _ in 1..8 {
            tables.push(if self.value(1)? == 1 { Some(self.table(28, 15)?) } else { None });
        }
        for _ in 0..k {
            let misses = self.marks(n)?;
            let mut lengths = vec![0];
            for stream in 0..4 {
                lengths.push(lengths[stream] + signed(self.number()?));
            }
            heads.push((misses, lengths));
        }
        let mut rest = &self.data[self.at.div_ceil(8)..];
        let mut sequences = Vec::new();
        for (misses, lengths) in heads {
            let streams =
                lengths[1..].iter().map(|&length| rest.split_off(..length as usize).map(Bits::new));
            let streams = streams.collect::<Option<_>>()?;
            sequences.push(Sequence {
                tables: tables.clone(),
                misses,
                streams,
                taken: 0,
                sparse: 0,
            });
        }
        rest.is_empty().then_some(sequences)
    }
}

pub struct Sequence<'a> {
    tables: Vec<Option<Table>>,
    misses: Marks,
    streams: Vec<Bits<'a>>,
    taken: usize,
    sparse: usize,
}

impl Sequence<'_> {
    pub fn rank(&mut self, class: usize) -> Option<usize> {
        let stream = &mut self.streams[self.taken % 4];
        self.taken += 1;
        if class == 0 {
            self.sparse += 1;
            return Some(self.misses.remove(&(self.sparse - 1)).unwrap_or(0));
        }
        let Some(table) = &self.tables[class] else { return Some(0) };
        let bucket = stream.symbol(table)?;
        stream.bucket(bucket)
    }

    pub fn finish(&self) -> Option<()> {
        must(self.misses.is_empty())?;
        self.streams.iter().try_for_each(Bits::finish)
    }
}
