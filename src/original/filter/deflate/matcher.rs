//! Finds the very matches that zlib does.

use super::alphabet::{LONGEST_MATCH, SHORTEST_MATCH, Token};

/// zlib keeps so much of its window free for looking ahead.
const LOOKAHEAD: usize = LONGEST_MATCH + SHORTEST_MATCH + 1;
/// The shortest matches are not worth a distance beyond this.
const TOO_FAR: usize = 4096;
/// Under [`Strategy::Filtered`], matches up to this length are dropped.
const FILTERED_LENGTH: usize = 5;
const FIRST_LAZY_LEVEL: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Strategy {
    Default,
    Filtered,
    LiteralsOnly,
    Runs,
}

/// The arguments of zlib's `deflateInit2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Settings {
    pub level: u8,
    pub window_bits: u8,
    pub memory_level: u8,
    pub strategy: Strategy,
}

struct Effort {
    /// With a match so long in hand, only a quarter of the chain is searched.
    good: usize,
    /// From this length no better match is sought; at greedy levels, longer ones are not indexed.
    lazy: usize,
    /// A match so long ends the search.
    nice: usize,
    chain: usize,
}

/// For levels 1 to 9, the fields of [`Effort`].
const EFFORTS: [[usize; 4]; 9] = [
    [4, 4, 8, 4],
    [4, 5, 16, 8],
    [4, 6, 32, 32],
    [4, 4, 16, 16],
    [8, 16, 32, 32],
    [8, 16, 128, 128],
    [8, 32, 128, 256],
    [32, 128, 258, 1024],
    [32, 258, 258, 4096],
];

impl Settings {
    pub fn is_lazy(self) -> bool {
        self.level >= FIRST_LAZY_LEVEL
            && matches!(self.strategy, Strategy::Default | Strategy::Filtered)
    }

    /// The tokens in a full block.
    pub fn block_tokens(self) -> usize {
        (1 << (self.memory_level + 6)) - 1
    }
}

#[derive(Clone, Copy)]
struct Match {
    length: usize,
    distance: usize,
}

/// The tokens of some bytes.
pub(super) struct Matcher<'a> {
    bytes: &'a [u8],
    settings: Settings,
    effort: Effort,
    position: usize,
    /// The positions before this one are in the chains, or never will be.
    indexed: usize,
    /// What a look ahead found at `position`.
    ahead: Option<Match>,
    /// By hash, the latest position; and by position in the window, the one before. 0 is none.
    latest: Vec<u32>,
    earlier: Vec<u32>,
}

impl<'a> Matcher<'a> {
    pub fn new(bytes: &'a [u8], settings: Settings) -> Self {
        let [good, lazy, nice, chain] = EFFORTS[usize::from(settings.level) - 1];
        Self {
            bytes,
            settings,
            effort: Effort { good, lazy, nice, chain },
            position: 0,
            indexed: 0,
            ahead: None,
            latest: vec![0; 1 << (settings.memory_level + 7)],
            earlier: vec![0; bytes.len().next_power_of_two().min(1 << settings.window_bits)],
        }
    }

    /// Adds the positions up to and including `last` to the chains.
    fn index_through(&mut self, last: usize) {
        let shift = self.latest.len().ilog2().div_ceil(3);
        let hash_mask = self.latest.len() - 1;
        let window_mask = self.earlier.len() - 1;
        for (triple, at) in self.bytes[self.indexed..].windows(3).zip(self.indexed..=last) {
            let hash = triple.iter().fold(0, |hash, &byte| hash << shift ^ usize::from(byte));
            self.earlier[at & window_mask] =
                std::mem::replace(&mut self.latest[hash & hash_mask], at as u32);
        }
        self.indexed = last + 1;
    }

    /// The first of the longest matches at `at` that beat `to_beat`, as far as the effort goes.
    fn search(&mut self, at: usize, to_beat: usize) -> Option<Match> {
        let text = &self.bytes[at..self.bytes.len().min(at + LONGEST_MATCH)];
        if text.len() <= to_beat {
            return None;
        }
        self.index_through(at);
        let reach = (1 << self.settings.window_bits) - LOOKAHEAD;
        let before = |position: usize| self.earlier[position & (self.earlier.len() - 1)] as usize;
        let mut candidate = before(at);
        if candidate == 0 || at - candidate > reach {
            return None;
        }
        let Effort { good, nice, chain, .. } = self.effort;
        let mut best = Match { length: to_beat, distance: 0 };
        for _ in 0..if to_beat >= good { chain / 4 } else { chain } {
            let old = &self.bytes[candidate..];
            let end = best.length;
            if old[end - 1..=end] == text[end - 1..=end] {
                let length = common_length(old, text);
                if length > best.length {
                    best = Match { length, distance: at - candidate };
                    if length >= nice.min(text.len()) {
                        break;
                    }
                }
            }
            candidate = before(candidate);
            if candidate <= at.saturating_sub(reach) {
                break;
            }
        }
        (best.length > to_beat).then_some(best)
    }

    fn greedy_match(&mut self) -> Option<Match> {
        let found = self.search(self.position, SHORTEST_MATCH - 1)?;
        if found.length > self.effort.lazy {
            self.indexed = self.position + found.length;
        }
        Some(found)
    }

    /// The match here, unless there is a longer one a byte further on.
    fn lazy_match(&mut self) -> Option<Match> {
        let is_filtered = self.settings.strategy == Strategy::Filtered;
        let is_worthwhile = |found: &Match| match is_filtered {
            true => found.length > FILTERED_LENGTH,
            false => found.length > SHORTEST_MATCH || found.distance <= TOO_FAR,
        };
        let here = match self.ahead.take() {
            Some(found) => found,
            None => self.search(self.position, SHORTEST_MATCH - 1).filter(is_worthwhile)?,
        };
        if here.length < self.effort.lazy {
            self.ahead = self.search(self.position + 1, here.length);
        }
        self.ahead.is_none().then_some(here)
    }

    fn run_match(&self) -> Option<Match> {
        let previous = self.bytes[self.position.checked_sub(1)?];
        let ahead = self.bytes[self.position..].iter().take(LONGEST_MATCH);
        let length = ahead.take_while(|&&byte| byte == previous).count();
        (length >= SHORTEST_MATCH).then_some(Match { length, distance: 1 })
    }
}

impl Iterator for Matcher<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let byte = *self.bytes.get(self.position)?;
        let found = match self.settings.strategy {
            Strategy::LiteralsOnly => None,
            Strategy::Runs => self.run_match(),
            _ if self.settings.is_lazy() => self.lazy_match(),
            _ => self.greedy_match(),
        };
        self.position += found.map_or(1, |found| found.length);
        Some(found.map_or(Token::Literal(byte), |Match { length, distance }| Token::Match {
            length: length as u16,
            distance: distance as u16,
        }))
    }
}

/// How many bytes of `text` start `old`, which is no shorter.
fn common_length(old: &[u8], text: &[u8]) -> usize {
    let words = old.as_chunks::<8>().0.iter().zip(text.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(a, b)| a == b).count();
    whole + old[whole..].iter().zip(&text[whole..]).take_while(|(a, b)| a == b).count()
}
