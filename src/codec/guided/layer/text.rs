//! Which prototype each placement uses: the page's text, in an alphabet of its own.

use super::numbers::malformed;
use crate::Result;
use crate::huffman::{BitReader, BitWriter, Code, Decoder, table};
use std::hint::select_unpredictable;

/// The first prototype that has not been used yet.
const NEW: usize = 0;
/// The one that the history suggests.
const SUGGESTED: usize = 1;
const FIRST_NUMBERED: usize = 2;
const LONGEST_WORD: u8 = 16;
const PAIR_SLOTS: usize = 1 << 12;

/// Suggests the prototype that last followed the same two, or else the same one.
struct History {
    last: [u16; 2],
    after_one: Vec<u16>,
    after_two: Vec<[u16; 3]>,
}

impl History {
    fn new(prototypes: usize) -> Self {
        Self { last: [0; 2], after_one: vec![0; prototypes], after_two: vec![[0; 3]; PAIR_SLOTS] }
    }

    fn slot(&self) -> usize {
        (67 * usize::from(self.last[0]) + usize::from(self.last[1])) % PAIR_SLOTS
    }

    fn suggestion(&self) -> u16 {
        let [a, b, next] = self.after_two[self.slot()];
        let is_same_pair = (a == self.last[0]) & (b == self.last[1]);
        select_unpredictable(is_same_pair, next, self.after_one[usize::from(self.last[1])])
    }

    fn add(&mut self, prototype: u16) {
        let slot = self.slot();
        let [a, b] = self.last;
        self.after_two[slot] = [a, b, prototype];
        self.after_one[usize::from(b)] = prototype;
        self.last = [b, prototype];
    }
}

/// The prototypes must be numbered in the order of their first use.
pub(super) fn write(output: &mut BitWriter, text: impl Iterator<Item = u16>, prototypes: usize) {
    let mut history = History::new(prototypes);
    let mut used = 0;
    let spell = |prototype: u16| {
        let plain = if prototype == used { NEW } else { FIRST_NUMBERED + usize::from(prototype) };
        let is_suggested = plain != NEW && prototype == history.suggestion();
        used += u16::from(plain == NEW);
        history.add(prototype);
        [plain, if is_suggested { SUGGESTED } else { plain }]
    };
    let spellings: Vec<[usize; 2]> = text.map(spell).collect();
    let code_for = |way: usize| {
        let mut counts = vec![0; FIRST_NUMBERED + prototypes];
        spellings.iter().for_each(|symbols| counts[symbols[way]] += 1);
        let code = Code::optimal(&counts, LONGEST_WORD);
        (code.cost(&counts), way, code)
    };
    let (_, way, code) = std::cmp::min_by_key(code_for(0), code_for(1), |&(cost, ..)| cost);
    table::write(output, &code);
    for symbols in spellings {
        let word = code.words()[symbols[way]];
        output.put(word.bits.into(), word.length);
    }
}

pub(super) fn read(
    input: &mut BitReader<'_>,
    length: usize,
    prototypes: usize,
) -> Result<Vec<u16>> {
    let decoder = Decoder::new(&table::read(input, FIRST_NUMBERED + prototypes, LONGEST_WORD)?);
    let mut history = History::new(prototypes);
    let mut used = 0;
    let mut text = vec![0; length];
    for prototype in &mut text {
        let symbol = usize::from(decoder.read(input));
        let plain =
            select_unpredictable(symbol == NEW, used, symbol.wrapping_sub(FIRST_NUMBERED) as u16);
        *prototype = select_unpredictable(symbol == SUGGESTED, history.suggestion(), plain);
        used += u16::from(symbol == NEW);
        if *prototype >= used || usize::from(used) > prototypes {
            return Err(malformed());
        }
        history.add(*prototype);
    }
    if usize::from(used) == prototypes { Ok(text) } else { Err(malformed()) }
}
