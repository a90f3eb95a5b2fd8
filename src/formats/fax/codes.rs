//! The run-length codes of ITU-T T.4, and the tables made from them.

/// White runs of 0 to 63 pixels, then of 64, 128, ... 1728.
#[rustfmt::skip]
const WHITE: [&str; 91] = [
    "00110101", "000111", "0111", "1000", "1011", "1100", "1110", "1111",
    "10011", "10100", "00111", "01000", "001000", "000011", "110100", "110101",
    "101010", "101011", "0100111", "0001100", "0001000", "0010111", "0000011", "0000100",
    "0101000", "0101011", "0010011", "0100100", "0011000", "00000010", "00000011", "00011010",
    "00011011", "00010010", "00010011", "00010100", "00010101", "00010110", "00010111", "00101000",
    "00101001", "00101010", "00101011", "00101100", "00101101", "00000100", "00000101", "00001010",
    "00001011", "01010010", "01010011", "01010100", "01010101", "00100100", "00100101", "01011000",
    "01011001", "01011010", "01011011", "01001010", "01001011", "00110010", "00110011", "00110100",
    "11011", "10010", "010111", "0110111", "00110110", "00110111", "01100100", "01100101",
    "01101000", "01100111", "011001100", "011001101", "011010010", "011010011", "011010100", "011010101",
    "011010110", "011010111", "011011000", "011011001", "011011010", "011011011", "010011000", "010011001",
    "010011010", "011000", "010011011",
];

/// Black runs of the same lengths.
#[rustfmt::skip]
const BLACK: [&str; 91] = [
    "0000110111", "010", "11", "10", "011",
    "0011", "0010", "00011", "000101", "000100",
    "0000100", "0000101", "0000111", "00000100", "00000111",
    "000011000", "0000010111", "0000011000", "0000001000", "00001100111",
    "00001101000", "00001101100", "00000110111", "00000101000", "00000010111",
    "00000011000", "000011001010", "000011001011", "000011001100", "000011001101",
    "000001101000", "000001101001", "000001101010", "000001101011", "000011010010",
    "000011010011", "000011010100", "000011010101", "000011010110", "000011010111",
    "000001101100", "000001101101", "000011011010", "000011011011", "000001010100",
    "000001010101", "000001010110", "000001010111", "000001100100", "000001100101",
    "000001010010", "000001010011", "000000100100", "000000110111", "000000111000",
    "000000100111", "000000101000", "000001011000", "000001011001", "000000101011",
    "000000101100", "000001011010", "000001100110", "000001100111", "0000001111",
    "000011001000", "000011001001", "000001011011", "000000110011", "000000110100",
    "000000110101", "0000001101100", "0000001101101", "0000001001010", "0000001001011",
    "0000001001100", "0000001001101", "0000001110010", "0000001110011", "0000001110100",
    "0000001110101", "0000001110110", "0000001110111", "0000001010010", "0000001010011",
    "0000001010100", "0000001010101", "0000001011010", "0000001011011", "0000001100100",
    "0000001100101",
];

/// Runs of 1792, 1856, ... 2560 pixels of either colour.
#[rustfmt::skip]
const LONG: [&str; 13] = [
    "00000001000", "00000001100", "00000001101", "000000010010", "000000010011",
    "000000010100", "000000010101", "000000010110", "000000010111", "000000011100",
    "000000011101", "000000011110", "000000011111",
];

pub(super) const LONGEST_RUN: u32 = 2560;
pub(super) const LONGEST_CODE: u32 = 13;

#[derive(Clone, Copy)]
pub(super) struct Code {
    pub bits: u32,
    pub length: u32,
}

const fn code(digits: &str) -> Code {
    let Ok(bits) = u32::from_str_radix(digits, 2) else { panic!("not binary") };
    Code { bits, length: digits.len() as u32 }
}

pub(super) const PASS: Code = code("0001");
pub(super) const HORIZONTAL: Code = code("001");
pub(super) const END_OF_LINE: Code = code("000000000001");
/// A change from three pixels left of the one above to three pixels right of it.
pub(super) const VERTICAL: [Code; 7] = [
    code("0000010"),
    code("000010"),
    code("010"),
    code("1"),
    code("011"),
    code("000011"),
    code("0000011"),
];

pub(super) const LONGEST_VERTICAL: u32 = 7;

/// By the next 7 bits: a vertical code's length, or zero for any other code, and its step.
pub(super) static STEPS: [(u8, i8); 1 << LONGEST_VERTICAL] = {
    let mut table = [(0, 0); 1 << LONGEST_VERTICAL];
    let mut i = 0;
    while i < table.len() * VERTICAL.len() {
        let prefix = i / VERTICAL.len();
        let index = i % VERTICAL.len();
        let Code { bits, length } = VERTICAL[index];
        if prefix as u32 >> (LONGEST_VERTICAL - length) == bits {
            table[prefix] = (length as u8, index as i8 - 3);
        }
        i += 1;
    }
    table
};

/// For white and black: a run below 64 is at its own index, a multiple of 64 at `63 + run / 64`.
pub(super) static RUN_CODES: [[Code; 104]; 2] = [run_codes(&WHITE), run_codes(&BLACK)];

/// For white and black, by the next 13 bits: `run << 4 | code length`, or zero for no code.
pub(super) static RUNS: [[u16; 1 << LONGEST_CODE]; 2] = [runs(&WHITE), runs(&BLACK)];

const fn run_codes(short: &[&str; 91]) -> [Code; 104] {
    let mut codes = [PASS; 104];
    let mut i = 0;
    while i < codes.len() {
        codes[i] = code(if i < short.len() { short[i] } else { LONG[i - short.len()] });
        i += 1;
    }
    codes
}

const fn runs(short: &[&str; 91]) -> [u16; 1 << LONGEST_CODE] {
    let codes = run_codes(short);
    let mut table = [0; 1 << LONGEST_CODE];
    let mut i = 0;
    while i < codes.len() {
        let Code { bits, length } = codes[i];
        let run = if i < 64 { i } else { (i - 63) * 64 };
        let mut prefix = bits << (LONGEST_CODE - length);
        while prefix >> (LONGEST_CODE - length) == bits {
            table[prefix as usize] = (run << 4) as u16 | length as u16;
            prefix += 1;
        }
        i += 1;
    }
    table
}
