//! zlib streams, byte for byte as zlib 1.2 and 1.3 write them.
//!
//! No crate will do: `miniz_oxide` and `zlib-rs` choose other matches, and linking the C library
//! would tie a stored format to its future releases, and every build to a C compiler.

mod alphabet;
mod blocks;
mod first_block;
mod lengths;
mod matcher;

use crate::Result;
use crate::container::fields::{Fields, malformed};
use alphabet::Token;
use blocks::Output;
use matcher::{Matcher, Settings, Strategy};
use std::io::Read;

const STRATEGIES: [Strategy; 4] =
    [Strategy::Default, Strategy::Filtered, Strategy::LiteralsOnly, Strategy::Runs];
/// By the two bits in which a header hints at the level, the likeliest first.
const LEVELS: [&[u8]; 4] = [&[1], &[5, 4, 3, 2], &[6], &[9, 7, 8]];
const MEMORY_LEVELS: [u8; 9] = [8, 9, 7, 6, 5, 4, 3, 2, 1];
const SMALLEST_WINDOW: u8 = 9;
const LARGEST_WINDOW: u8 = 15;
/// Settings that get the first block right and still fail are rare, and each takes a whole run.
const MAX_CANDIDATES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::original) struct Zlib {
    header: [u8; 2],
    settings: Settings,
}

impl Zlib {
    /// Whether two bytes say "Deflate, with no preset dictionary", and their check holds.
    pub fn is_header(bytes: &[u8; 2]) -> bool {
        let header = u16::from_be_bytes(*bytes);
        header & 0x8F20 == 0x0800 && header.is_multiple_of(31)
    }

    /// The stream's contents, unless they are damaged or exceed `most` bytes, and how many of
    /// its bytes were read. The checksum is not among them, since some programs get it wrong.
    pub fn decode(data: &[u8], most: usize) -> (Option<Vec<u8>>, usize) {
        let mut decoder = flate2::bufread::DeflateDecoder::new(data.get(2..).unwrap_or_default());
        let mut bytes = Vec::new();
        let outcome = decoder.by_ref().take(most as u64 + 1).read_to_end(&mut bytes);
        let is_sound = outcome.is_ok_and(|length| length <= most);
        (is_sound.then_some(bytes), data.len() - decoder.into_inner().len())
    }

    /// The settings under which `bytes` give the first block of `data`.
    pub fn candidates<'a>(bytes: &'a [u8], data: &[u8]) -> Option<impl Iterator<Item = Self> + 'a> {
        let (&header, deflated) = data.split_first_chunk::<2>()?;
        let block = first_block::read(deflated)?;
        // libpng may claim a smaller window than it used.
        let mut windows = vec![(header[0] / 16 + 8).clamp(SMALLEST_WINDOW, LARGEST_WINDOW)];
        windows.extend((windows[0] < LARGEST_WINDOW).then_some(LARGEST_WINDOW));
        let levels = LEVELS[usize::from(header[1] >> 6)];
        let strategies = if levels == [1] { &STRATEGIES[..] } else { &STRATEGIES[..2] };

        let mut all = Vec::new();
        for memory_level in MEMORY_LEVELS {
            for (&level, &strategy) in pairs(levels, strategies) {
                let with_window =
                    |&window_bits| Settings { level, window_bits, memory_level, strategy };
                all.extend(windows.iter().map(with_window));
            }
        }
        // Adobe's programs flush before they finish, so their last bytes are not in the last block.
        let ends_input = block.is_last || covered_bytes(&block.tokens) == bytes.len();
        let fits = move |settings: &Settings| {
            let count = block.tokens.len();
            let room = settings.block_tokens();
            let is_distinct = settings.strategy != Strategy::Filtered || settings.is_lazy();
            is_distinct
                && (count == 0 || count == room || ends_input && count < room)
                && Matcher::new(bytes, *settings).take(count).eq(block.tokens.iter().copied())
        };
        let likely = all.into_iter().filter(fits).take(MAX_CANDIDATES);
        Some(likely.map(move |settings| Self { header, settings }))
    }

    pub fn run(&self, bytes: &[u8]) -> Vec<u8> {
        let mut output = Output::default();
        let mut rest = bytes;
        output.bytes.extend(self.header);
        let mut matcher = Matcher::new(bytes, self.settings);
        loop {
            let tokens: Vec<Token> = matcher.by_ref().take(self.settings.block_tokens()).collect();
            let (covered, later) = rest.split_at(covered_bytes(&tokens));
            // A full block is written at once, unless a lazy level still holds its last literal.
            let is_held = self.settings.is_lazy() && matches!(tokens[..], [.., Token::Literal(_)]);
            let is_last =
                later.is_empty() && (tokens.len() < self.settings.block_tokens() || is_held);
            output.put_block(&tokens, covered, is_last);
            if is_last {
                break;
            }
            rest = later;
        }
        output.align();
        output.bytes.extend(simd_adler32::adler32(&bytes).to_be_bytes());
        output.bytes
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        let Settings { level, window_bits, memory_level, strategy } = self.settings;
        output.extend(self.header);
        output.extend([level, window_bits, memory_level, strategy as u8]);
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let &[
            first,
            second,
            level @ 1..=9,
            window_bits @ SMALLEST_WINDOW..=LARGEST_WINDOW,
            memory_level @ 1..=9,
            strategy,
        ] = fields.bytes(6)?
        else {
            return Err(malformed());
        };
        let strategy = *STRATEGIES.get(usize::from(strategy)).ok_or_else(malformed)?;
        let settings = Settings { level, window_bits, memory_level, strategy };
        Ok(Self { header: [first, second], settings })
    }
}

fn covered_bytes(tokens: &[Token]) -> usize {
    let length = |token: &Token| match *token {
        Token::Literal(_) => 1,
        Token::Match { length, .. } => usize::from(length),
    };
    tokens.iter().map(length).sum()
}

fn pairs<'a, A, B>(first: &'a [A], second: &'a [B]) -> impl Iterator<Item = (&'a A, &'a B)> {
    first.iter().flat_map(move |a| second.iter().map(move |b| (a, b)))
}
