//! docs/format-original.md: filters.

use super::restorer::{Seen, cycle, list, push_bits, to_bits, to_bytes};
use super::zlib;
use crate::container::Bytes;
use aes::cipher::{BlockCipherEncrypt, KeyInit, StreamCipher};
use std::collections::HashMap;

pub fn run(fields: &mut Bytes, mut input: Vec<u8>, seen: &mut Seen) -> Option<Vec<u8>> {
    for _ in 0..fields.byte().filter(|&count| count <= 12)? {
        let tag = fields.byte()?;
        seen.push(("filter", tag));
        input = match tag {
            0 => [&input, fields.string()?].concat(),
            1 => departures(fields, &input)?,
            2 => input.iter().map(|byte| byte.reverse_bits()).collect(),
            3 => png_rows(fields.varint()?, fields.varint()?, fields.string()?, &input),
            4 => zlib::run(fields.take(6)?.try_into().ok()?, &input, seen),
            5 => ascii85(fields.byte()? == 1, fields.string()?, &list(fields)?, &input),
            6 => lzw(&list(fields)?, &input),
            7 => {
                let rule = fields.byte()?;
                let length = fields.varint()?;
                seen.push(("PackBits rule", rule));
                input.chunks(length).flat_map(|row| packbits(rule, row)).collect()
            }
            8 => {
                rc4::Rc4::new_from_slice(fields.string()?).ok()?.apply_keystream(&mut input);
                input
            }
            9 => aes(fields.string()?, fields.take(16)?, input)?,
            _ => return None,
        };
    }
    Some(input)
}

fn departures(fields: &mut Bytes, input: &[u8]) -> Option<Vec<u8>> {
    let input = to_bits(input);
    let mut rest = Bytes(&input);
    let mut output = Vec::new();
    for _ in 0..fields.varint()? {
        output.extend(rest.take(fields.varint()?)?);
        rest.take(fields.varint()?)?;
        let inserted = fields.varint()?;
        output.extend(&to_bits(fields.take(inserted.div_ceil(8))?)[..inserted]);
    }
    Some(to_bytes(&[&output, rest.0].concat()))
}

fn png_rows(length: usize, pixel: usize, types: &[u8], input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    for (at, &byte) in input.iter().enumerate() {
        let x = at % length;
        let kind = cycle(types, at / length);
        output.extend((x == 0).then_some(kind));
        let back = |exists: bool, count: usize| if exists { input[at - count].into() } else { 0 };
        let a: i32 = back(x >= pixel, pixel);
        let b: i32 = back(at >= length, length);
        let c = back(x >= pixel && at >= length, length + pixel);
        let [pa, pb, pc] = [a, b, c].map(|value| (a + b - c - value).abs());
        let paeth = if pa <= pb.min(pc) { a } else { [c, b][usize::from(pb <= pc)] };
        output.push(byte.wrapping_sub([0, a, b, (a + b) / 2, paeth][usize::from(kind)] as u8));
    }
    output
}

fn ascii85(uses_z: bool, line_break: &[u8], lines: &[usize], input: &[u8]) -> Vec<u8> {
    let symbols = input.chunks(4).flat_map(|group| {
        let value = (0..4).fold(0, |value, i| value << 8 | u32::from(*group.get(i).unwrap_or(&0)));
        let digit = |place: usize| 33 + (value / 85u32.pow(4 - place as u32) % 85) as u8;
        if uses_z && group == [0; 4] { vec![b'z'] } else { (0..=group.len()).map(digit).collect() }
    });
    let mut output = Vec::new();
    let mut line = 0;
    let mut column = 0;
    for symbol in symbols {
        if column > 0 && column == cycle(lines, line) {
            output.extend(line_break);
            line += 1;
            column = 0;
        }
        output.push(symbol);
        column += 1;
    }
    output
}

fn lzw(segments: &[usize], mut input: &[u8]) -> Vec<u8> {
    let width = |number: usize| 12.min((258 + number).ilog2() as usize + 1);
    let mut bits = Vec::new();
    push_bits(&mut bits, 256, 9);
    for (most, closing) in segments.iter().map(|&most| (most, 256)).chain([(usize::MAX, 257)]) {
        let mut strings = HashMap::new();
        let mut number = 0;
        while number < most && !input.is_empty() {
            let known = (2..=input.len()).take_while(|&n| strings.contains_key(&input[..n]));
            let length = 1 + known.count();
            let code = strings.get(&input[..length]).copied().unwrap_or(input[0].into());
            push_bits(&mut bits, code, width(number));
            if length < input.len() && 258 + number < 4096 {
                strings.insert(&input[..=length], 258 + number);
            }
            input = &input[length..];
            number += 1;
        }
        push_bits(&mut bits, closing, width(number));
    }
    to_bytes(&bits)
}

fn packbits(rule: u8, row: &[u8]) -> Vec<u8> {
    let pieces: Vec<&[u8]> = row.chunk_by(u8::eq).flat_map(|run| run.chunks(128)).collect();
    let mut output = Vec::new();
    let mut literal = Vec::new();
    let close = |literal: &mut Vec<u8>, output: &mut Vec<u8>| {
        output.extend((literal.len() as u8).checked_sub(1).into_iter().chain(literal.drain(..)));
    };
    for (index, piece) in pieces.iter().enumerate() {
        let is_open = (1..=126).contains(&literal.len());
        let single_follows = pieces.get(index + 1).is_some_and(|next| next.len() == 1);
        let splits = [is_open && single_follows, true, false, is_open][usize::from(rule)];
        if piece.len() >= 3 || piece.len() == 2 && !splits {
            close(&mut literal, &mut output);
            output.extend([(257 - piece.len()) as u8, piece[0]]);
            continue;
        }
        for &byte in *piece {
            if literal.len() == 128 {
                close(&mut literal, &mut output);
            }
            literal.push(byte);
        }
    }
    close(&mut literal, &mut output);
    output
}

fn aes(key: &[u8], vector: &[u8], mut input: Vec<u8>) -> Option<Vec<u8>> {
    let padding = 16 - input.len() % 16;
    input.resize(input.len() + padding, padding as u8);
    let mut output = vector.to_vec();
    for plain in input.chunks(16) {
        let before = &output[output.len() - 16..];
        let mut block = aes::Block::from_fn(|i| plain[i] ^ before[i]);
        match key.len() {
            16 => aes::Aes128::new_from_slice(key).ok()?.encrypt_block(&mut block),
            _ => aes::Aes256::new_from_slice(key).ok()?.encrypt_block(&mut block),
        }
        output.extend(block);
    }
    Some(output)
}
