//! The accounts of the stored and Huffman forms.

use super::{CodeAccount, Leaf, TileAccount};
use crate::Result;
use crate::codec::lanes::Portable;
use crate::codec::marks::{self, Mark};
use crate::codec::ranks::{self, BUCKETS, CLASSES, LONGEST_BUCKET_WORD, STREAMS, Symbol};
use crate::codec::tile::Form;
use crate::codec::{Rows, buckets, context, periodic, plain};
use crate::huffman::{BitReader, Code, MAX_LENGTH, table};

/// More would not be read, and a 16-bit alphabet would swamp a report.
const MOST_LEAVES: usize = 32;

/// Charges bits to a pixel of the tile.
type Spend<'a> = &'a mut dyn FnMut(usize, usize, f32);

pub(super) fn account(
    data: &[u8],
    rows: Rows<'_>,
    tile: &mut TileAccount,
    spend: Spend<'_>,
) -> Result<()> {
    let (mut input, stride) = (BitReader::new(data), rows.stride());
    match tile.form {
        Form::Plain => return plain_account(&mut input, rows, tile, spend),
        Form::Context => {
            let flip = (input.get(1) as u8).wrapping_neg();
            let chunks = rows.height().div_ceil(2) * stride;
            let place = |side: usize, at: usize| (at % stride * 8 + 4 * side, at / stride * 2);
            for side in 0..2 {
                let (marks, each) = read_marks(&mut input, chunks)?;
                for (x, y) in marks.iter().map(|mark| place(side, mark.position())) {
                    spend(x, y, each);
                }
            }
            let exceptions = input.position();
            let mut ranks = Ranks::read(&mut input, 2, chunks)?;
            context::each_rank(rows, flip, |side, at, chunk, symbol| {
                ranks.add(side, place(side, at), chunk, symbol, spend)
            });
            ranks.settle(tile, 0, exceptions, [4, 2]);
        }
        Form::Periodic => {
            let (period, ranking) = periodic::read_ranking(&mut input)?;
            let (orders, symbols) =
                (input.position(), ranks::symbols(&ranking.orders, &ranking.classes));
            let mut ranks = Ranks::read(&mut input, 1, rows.bytes.len())?;
            for (at, &chunk) in rows.bytes.iter().enumerate() {
                let state = at.checked_sub(period * stride).map_or(0, |above| rows.bytes[above]);
                let symbol = symbols[usize::from(chunk)][usize::from(state)];
                ranks.add(0, (at % stride * 8, at / stride), chunk, symbol, spend);
            }
            ranks.settle(tile, orders, 0, [8, 1]);
        }
        _ => {
            (0..data.len()).for_each(|at| spend(at % stride * 8, at / stride, 8.0));
            tile.parts.push(("pixels", 8 * data.len() as u64));
        }
    }
    Ok(())
}

fn plain_account(
    input: &mut BitReader<'_>,
    rows: Rows<'_>,
    tile: &mut TileAccount,
    spend: Spend<'_>,
) -> Result<()> {
    let width = input.get(4) as usize + 1;
    let code = table::read(input, 1 << width, MAX_LENGTH)?;
    let mut counts = vec![0; 1 << width];
    for (y, row) in rows.iter().enumerate() {
        for (x, chunk) in (0..).step_by(width).zip(plain::chunks(row, rows.width, width as u8)) {
            counts[chunk] += 1;
            spend(x, y, code.words()[chunk].length as f32);
        }
    }
    tile.parts = vec![("tables", input.position() as u64), ("symbols", code.cost(&counts))];
    let name = format!("chunks of {width} pixels");
    tile.codes.push(describe(name, &code, &counts, [width, 1], |chunk| (chunk, None)));
    Ok(())
}

/// The marks, and the mean bits of one.
fn read_marks(input: &mut BitReader<'_>, length: usize) -> Result<(Vec<Mark>, f32)> {
    let (start, mut list) = (input.position(), Vec::new());
    marks::read(Portable, input, &mut list, length)?;
    list.pop();
    let each = (input.position() - start) as f32 / list.len().max(1) as f32;
    Ok((list, each))
}

#[derive(Default)]
struct Ranks {
    codes: [Option<Code>; CLASSES],
    table_bits: usize,
    count_bits: usize,
    stream_bits: usize,
    /// For each sequence, the mean bits of a miss.
    miss_bits: Vec<f32>,
    /// How often each class and bucket stood for each chunk.
    seen: Vec<[u32; 256]>,
}

impl Ranks {
    fn read(input: &mut BitReader<'_>, sequences: usize, length: usize) -> Result<Self> {
        let (mut ranks, start) = (Self::default(), input.position());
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
        ranks.count_bits = input.position() - start - ranks.table_bits;
        Ok(Self { seen: vec![[0; 256]; CLASSES * BUCKETS], ..ranks })
    }

    fn add(
        &mut self,
        sequence: usize,
        (x, y): (usize, usize),
        chunk: u8,
        [rank, class]: Symbol,
        spend: Spend<'_>,
    ) {
        let (bucket, extra) = buckets::split(rank.into());
        let (class, bucket) = (usize::from(class), usize::from(bucket));
        self.seen[class * BUCKETS + bucket][usize::from(chunk)] += 1;
        match &self.codes[class] {
            Some(code) => spend(x, y, (code.words()[bucket].length + extra) as f32),
            None if rank > 0 => spend(x, y, self.miss_bits[sequence]),
            None => {}
        }
    }

    /// `tables` and `counts` are the bits of each that came before the ranks.
    fn settle(self, tile: &mut TileAccount, tables: usize, counts: usize, shape: [usize; 2]) {
        let parts = [
            ("tables", tables + self.table_bits),
            ("counts", counts + self.count_bits),
            ("symbols", self.stream_bits),
        ];
        tile.parts.extend(parts.map(|(name, bits)| (name, bits as u64)));
        for (class, (code, seen)) in self.codes.iter().zip(self.seen.chunks(BUCKETS)).enumerate() {
            let Some(code) = code else { continue };
            let counts: Vec<u32> = seen.iter().map(|chunks| chunks.iter().sum()).collect();
            let meaning = |bucket: usize| {
                let commonest = (0..256).max_by_key(|&chunk| seen[bucket][chunk]).unwrap_or(0);
                (commonest, Some(buckets::numbers(bucket as u8)))
            };
            tile.codes.push(describe(format!("class {class}"), code, &counts, shape, meaning));
        }
    }
}

/// `meaning` gives a symbol's chunk, and its ranks if it has any.
fn describe(
    name: String,
    code: &Code,
    counts: &[u32],
    [width, height]: [usize; 2],
    meaning: impl Fn(usize) -> (usize, Option<std::ops::Range<usize>>),
) -> CodeAccount {
    let mut used: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    used.sort_by_key(|&symbol| std::cmp::Reverse(counts[symbol]));
    let symbols: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let shares = used.iter().map(|&symbol| f64::from(counts[symbol]) / symbols as f64);
    let leaf = |&symbol: &usize| {
        let (word, (chunk, ranks)) = (code.words()[symbol], meaning(symbol));
        let row = |y: usize| {
            (0..width).map(|x| chunk >> (width * (height - y) - 1 - x) & 1 == 1).collect()
        };
        Leaf {
            word: (0..word.length)
                .rev()
                .map(|bit| if word.bits >> bit & 1 == 1 { '1' } else { '0' })
                .collect(),
            count: counts[symbol].into(),
            chunk: (0..height).map(row).collect(),
            ranks,
        }
    };
    CodeAccount {
        name,
        symbols,
        mean_length: code.cost(counts) as f64 / symbols.max(1) as f64,
        entropy: shares.fold(0.0, |sum, share| sum - share * share.log2()),
        leaves: used.iter().take(MOST_LEAVES).map(leaf).collect(),
        leaf_count: used.len(),
    }
}
