//! docs/format-original.md: the JBIG2 coder, after ITU-T T.88.

use super::restorer::{Seen, list};
use crate::container::Bytes;

/// Table E.1 without its last state, which is never reached: Qe, and the next state after the
/// less probable symbol.
const QE: [u32; 46] = [
    0x5601, 0x3401, 0x1801, 0x0AC1, 0x0521, 0x0221, 0x5601, 0x5401, 0x4801, 0x3801, 0x3001, 0x2401,
    0x1C01, 0x1601, 0x5601, 0x5401, 0x5101, 0x4801, 0x3801, 0x3401, 0x3001, 0x2801, 0x2401, 0x2201,
    0x1C01, 0x1801, 0x1601, 0x1401, 0x1201, 0x1101, 0x0AC1, 0x09C1, 0x08A1, 0x0521, 0x0441, 0x02A1,
    0x0221, 0x0141, 0x0111, 0x0085, 0x0049, 0x0025, 0x0015, 0x0009, 0x0005, 0x0001,
];
const AFTER_LPS: [usize; 21] =
    [1, 6, 9, 12, 29, 33, 6, 14, 14, 14, 17, 18, 20, 21, 14, 14, 15, 16, 17, 18, 19];

struct Mq {
    a: u32,
    c: u32,
    ct: u32,
    /// With the byte before the data.
    bytes: Vec<u8>,
    /// Each context's state and more probable symbol.
    contexts: Vec<(usize, u8)>,
}

impl Mq {
    fn encode(&mut self, context: usize, bit: u8) {
        let (state, likely) = self.contexts[context];
        self.a -= QE[state];
        if (bit == likely) == (self.a < QE[state]) {
            self.a = QE[state];
        } else {
            self.c += QE[state];
        }
        if bit != likely {
            let next = AFTER_LPS.get(state).copied().unwrap_or_else(|| state - 2);
            self.contexts[context] = (next, likely ^ u8::from([0, 6, 14].contains(&state)));
        } else if self.a < 0x8000 {
            self.contexts[context].0 = match state {
                5 => 38,
                13 => 29,
                _ => 45.min(state + 1),
            };
        }
        while self.a < 0x8000 {
            self.a <<= 1;
            self.c <<= 1;
            self.ct -= 1;
            if self.ct == 0 {
                self.byte_out();
            }
        }
    }

    fn byte_out(&mut self) {
        let last = self.bytes.last_mut().unwrap();
        if *last != 0xFF && self.c >= 1 << 27 {
            *last += 1;
            self.c -= 1 << 27;
        }
        self.ct = if *last == 0xFF { 7 } else { 8 };
        self.bytes.push((self.c >> (27 - self.ct)) as u8);
        self.c %= 1 << (27 - self.ct);
    }

    fn flush(mut self) -> Vec<u8> {
        let ones = self.c | 0xFFFF;
        self.c = if ones >= self.c + self.a { ones - 0x8000 } else { ones };
        for _ in 0..2 {
            self.c <<= self.ct;
            self.byte_out();
        }
        self.bytes.pop_if(|last| *last == 0xFF);
        [&self.bytes[1..], &[0xFF, 0xAC]].concat()
    }
}

pub fn run(fields: &mut Bytes, region: &[Vec<u8>], seen: &mut Seen) -> Option<Vec<u8>> {
    let flags = fields.byte().filter(|&flags| flags < 8)?;
    seen.push(("JBIG2 flags", flags));
    let offsets = fields.take(if flags % 4 == 0 { 8 } else { 2 })?;
    let at = |i: usize| vec![[2 * i, 2 * i + 1].map(|i| i64::from(offsets[i] as i8))];
    let run = |from: i64, to: i64, y: i64| (from..=to).map(|x| [x, y]).collect::<Vec<_>>();
    let (template, flag_context) = match flags % 4 {
        0 => {
            let above = [at(3), run(-1, 1, -2), at(2), at(1), run(-2, 2, -1), at(0)].concat();
            ([above, run(-4, -1, 0)].concat(), 0x9B25)
        }
        1 => ([run(-1, 2, -2), run(-2, 2, -1), at(0), run(-3, -1, 0)].concat(), 0x795),
        2 => ([run(-1, 1, -2), run(-2, 1, -1), at(0), run(-2, -1, 0)].concat(), 0xE5),
        _ => ([run(-3, 1, -1), at(0), run(-4, -1, 0)].concat(), 0x195),
    };
    let unskipped = list(fields)?;
    let get = |x: i64, y: i64| {
        let row = usize::try_from(y).ok().and_then(|y| region.get(y));
        row.and_then(|row| row.get(usize::try_from(x).ok()?)).copied().unwrap_or(0)
    };
    let mut mq = Mq { a: 0x8000, c: 0, ct: 12, bytes: vec![0], contexts: vec![(0, 0); 1 << 16] };
    let columns = 0..region[0].len() as i64;
    let mut was_typical = false;
    for y in 0..region.len() as i64 {
        if flags & 4 != 0 {
            let is_typical = columns.clone().all(|x| get(x, y) == get(x, y - 1))
                && !unskipped.contains(&(y as usize));
            mq.encode(flag_context, u8::from(is_typical != was_typical));
            was_typical = is_typical;
        }
        for x in columns.clone().filter(|_| !was_typical) {
            let pixels = template.iter().map(|[dx, dy]| usize::from(get(x + dx, y + dy)));
            mq.encode(pixels.fold(0, |context, pixel| context << 1 | pixel), get(x, y));
        }
    }
    Some(mq.flush())
}
