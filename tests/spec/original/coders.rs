//! docs/format-original.md: recodings, and the coders of rows, digits and fax.

use super::jbig2;
use super::restorer::{Seen, cycle, list, push_bits, to_bits, to_bytes};
use crate::container::Bytes;
use crate::picture::{Picture, must};
use std::sync::LazyLock;

/// A region's rows, each with only its visible pixels.
type Rows = Vec<Vec<u8>>;

pub fn run(fields: &mut Bytes, page: &Picture, below: usize, seen: &mut Seen) -> Option<Vec<u8>> {
    let [x, y, width, height] = [(); 4].map(|()| fields.varint().map(|number| number as i64));
    let x = x?;
    let width = width?;
    let height = height?;
    let y = y? + below as i64 * height;
    let inverted = fields.byte().filter(|&flags| flags <= 1)?;
    must(x < page.width && y < page.height && width > 0 && height > 0)?;
    let row = |y: i64| {
        let visible = (x..page.width.min(x + width)).filter(|_| y < page.height);
        visible.map(|x| page.get(x, y) as u8 ^ inverted).collect()
    };
    let mut region: Rows = (y..y + height).map(row).collect();
    let coder = fields.byte()?;
    seen.push(("coder", coder));
    if coder != 0 {
        region.iter_mut().for_each(|row| row.resize(width as usize, 0));
    }
    match coder {
        0 => rows(fields, region),
        1 => digits(fields.string()?, &region),
        2 => fax(fields, &region, seen),
        3 => jbig2::run(fields, &region, seen),
        _ => None,
    }
}

fn rows(fields: &mut Bytes, mut region: Rows) -> Option<Vec<u8>> {
    let depth = fields.varint()?;
    let length = fields.varint()?;
    if fields.byte()? == 1 {
        region.reverse();
    }
    let values = [fields.take(depth.div_ceil(8))?, fields.take(depth.div_ceil(8))?].map(to_bits);
    let padding = fields.string()?;
    let mut padded = 0;
    let mut output = Vec::new();
    for row in region {
        let value = |&pixel: &u8| &values[usize::from(pixel)][values[0].len() - depth..];
        let mut bytes = to_bytes(&row.iter().flat_map(value).copied().collect::<Vec<_>>());
        must(bytes.len() <= length)?;
        bytes.resize(length, 0);
        for byte in &mut bytes[row.len() * depth / 8..] {
            *byte ^= cycle(padding, padded);
            padded += 1;
        }
        output.extend(bytes);
    }
    Some(output)
}

fn digits(template: &[u8], region: &Rows) -> Option<Vec<u8>> {
    must(template.contains(&b'0'))?;
    let mut template = template.iter().cycle();
    let mut output = Vec::new();
    for pixel in region.concat() {
        output.extend(template.by_ref().take_while(|&&byte| byte != b'0'));
        output.push(b'0' + pixel);
    }
    Some(output)
}

/// T.4's run codes, as the library lists them: 91 for white, 91 for black, and 13 for both.
static RUN_CODES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let texts = include_str!("../../../src/formats/fax/codes.rs").split('"');
    let is_code = |text: &&str| !text.is_empty() && text.bytes().all(|b| b"01".contains(&b));
    texts.filter(is_code).take(195).collect()
});

fn put(bits: &mut Vec<u8>, code: &str) {
    bits.extend(code.bytes().map(|digit| digit - b'0'));
}

fn put_run(bits: &mut Vec<u8>, colour: u8, mut run: usize) {
    let code = |index: usize| RUN_CODES[index + if index > 90 || colour == 1 { 91 } else { 0 }];
    while run >= 64 {
        let part = run.min(2560) / 64;
        put(bits, code(63 + part));
        run -= 64 * part;
    }
    put(bits, code(run));
}

const ADOBE: u8 = 4;
const VERTICAL_FIRST: u8 = 128;

fn fax(fields: &mut Bytes, region: &Rows, seen: &mut Seen) -> Option<Vec<u8>> {
    let flags = fields.byte()?;
    let closing = fields.byte()?;
    let rows = list(fields)?;
    let alignment = flags / 8 % 16;
    let rule = flags & (ADOBE | VERTICAL_FIRST);
    must(rule != ADOBE | VERTICAL_FIRST)?;
    seen.extend([
        ("fax flags", flags % 8),
        ("alignment", alignment),
        ("vertical first", flags / 128),
    ]);
    let (unit, lead) = *[(1, 0), (8, 0), (16, 0), (8, 12), (8, 13)].get(usize::from(alignment))?;
    let mut bits = Vec::new();
    let white = vec![0; region[0].len()];
    let end_of_line = 12 * usize::from(flags & 1);
    let tag = usize::from(flags >> 1 & 1);
    for (y, row) in region.iter().enumerate() {
        let number = cycle(&rows, y);
        bits.resize((bits.len() + number / 2 + lead).next_multiple_of(unit) - lead, 0);
        push_bits(&mut bits, 1, end_of_line);
        push_bits(&mut bits, 1 - number % 2, tag);
        if number % 2 == 1 {
            let above = y.checked_sub(1).map_or(&white, |y| &region[y]);
            put_modes(&mut bits, row, above, rule);
            continue;
        }
        if row[0] == 1 {
            put_run(&mut bits, 0, 0);
        }
        row.chunk_by(u8::eq).for_each(|run| put_run(&mut bits, run[0], run.len()));
    }
    for _ in 0..closing {
        push_bits(&mut bits, 1, 12);
        push_bits(&mut bits, 1, tag);
    }
    Some(to_bytes(&bits))
}

/// The first change to `colour` after column `after`, or else the width.
fn change(row: &[u8], after: i64, colour: u8) -> i64 {
    let pixel = |x: i64| if x < 0 { 0 } else { row[x as usize] };
    let width = row.len() as i64;
    (after + 1..width).find(|&x| pixel(x) == colour && pixel(x - 1) != colour).unwrap_or(width)
}

fn put_modes(bits: &mut Vec<u8>, row: &[u8], above: &[u8], rule: u8) {
    const VERTICAL: [&str; 7] = ["0000010", "000010", "010", "1", "011", "000011", "0000011"];
    let mut a0 = -1;
    let mut colour = 0;
    while a0 < row.len() as i64 {
        let a1 = change(row, a0, 1 - colour);
        let references = |a0| {
            let b1 = change(above, a0, 1 - colour);
            (b1, change(above, b1, colour))
        };
        let (b1, b2) = references(a0);
        let mut passes = 0;
        let mut last = (b1, b2);
        while last.1 < a1 {
            passes += 1;
            last = references(last.1);
        }
        if rule == VERTICAL_FIRST && (a1 - b1).abs() <= 3 {
            passes = 0;
        }
        if passes > 0 && (rule != ADOBE || passes <= 5 && (a1 - last.0).abs() <= 3) {
            put(bits, "0001");
            a0 = b2;
        } else if passes == 0 && (a1 - b1).abs() <= 3 {
            put(bits, VERTICAL[(a1 - b1 + 3) as usize]);
            a0 = a1;
            colour = 1 - colour;
        } else {
            let a2 = change(row, a1, colour);
            put(bits, "001");
            put_run(bits, colour, (a1 - a0.max(0)) as usize);
            put_run(bits, 1 - colour, (a2 - a1) as usize);
            a0 = a2;
        }
    }
}
