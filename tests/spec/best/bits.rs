//! docs/format-best.md: bits and numbers.

pub const PRIORS: &[u8] = include_bytes!("../../../src/codec/best/priors.bin");

pub fn lg(n: i64) -> i64 {
    n.ilog2().into()
}

pub fn level(n: i64, list: [i64; 16]) -> i64 {
    list.iter().filter(|&&entry| entry <= n).count() as i64 - 1
}

pub fn hash(a: i64, b: i64) -> i64 {
    (a.rotate_left(32) ^ b).wrapping_mul(0x9E37_79B9_7F4A_7C15_u64 as i64)
}

pub fn counts(both: [i64; 2]) -> i64 {
    let [z, o] =
        both.map(|n| level(n, [0, 1, 2, 3, 4, 5, 7, 10, 14, 20, 29, 42, 62, 92, 135, 200]));
    z + 16 * o
}

pub struct Coder<'a> {
    data: &'a [u8],
    pub taken: usize,
    range: i64,
    value: i64,
}

impl<'a> Coder<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        let mut coder = Self { data, taken: 0, range: 0xFFFF_FFFF, value: 0 };
        (0..4).for_each(|_| coder.take());
        coder
    }

    fn take(&mut self) {
        self.value =
            self.value << 8 & 0xFFFF_FFFF | i64::from(*self.data.get(self.taken).unwrap_or(&0));
        self.taken += 1;
    }

    fn bit(&mut self, p: i64) -> i64 {
        let s = (self.range * p) >> 16;
        let is_one = self.value < s;
        (self.range, self.value) =
            if is_one { (s, self.value) } else { (self.range - s, self.value - s) };
        while self.range < 1 << 24 {
            self.range <<= 8;
            self.take();
        }
        is_one.into()
    }

    pub fn raw(&mut self, count: usize) -> i64 {
        (0..count).fold(0, |value, _| 2 * value + self.bit(32768))
    }

    pub fn tally(&mut self, tally: &mut [i64; 2]) -> i64 {
        let bit = self.bit(((2 * tally[1] + 1) * 32768 / (tally[0] + tally[1] + 1)).max(1));
        add(tally, bit);
        bit
    }
}

pub fn add(tally: &mut [i64; 2], bit: i64) {
    tally[bit as usize] += 1;
    if tally[bit as usize] == 65535 {
        *tally = tally.map(|count| count / 2);
    }
}

/// A network, with the slots found for its next bit.
pub struct Network {
    rows: Vec<[i16; 32]>,
    chances: Vec<i64>,
    rates: [i64; 2],
    carry: [i16; 32],
    saved_error: i64,
    updates: i64,
}

impl Network {
    /// Its tables are the `count` from `first` on.
    pub fn new(first: usize, count: usize, rates: [i64; 2]) -> Self {
        let priors = PRIORS.as_chunks::<32>().0[256 * first..][..256 * count].iter().enumerate();
        let rows = priors.map(|(at, row)| {
            row.map(|byte| i16::from(byte as i8) * if at / 256 < count - 3 { 16 } else { 128 })
        });
        let odds =
            std::iter::successors(Some(4_261_543_595_u64), |e| Some((e * 4_228_380_000) >> 32));
        let chances = odds.take(768).map(|e| ((1 << 48) / ((1 << 32) + e)) as i64).collect();
        Self { rows: rows.collect(), chances, rates, carry: [0; 32], saved_error: 0, updates: 0 }
    }

    pub fn bit(&mut self, coder: &mut Coder, features: &[i64]) -> i64 {
        let picked: Vec<usize> = features
            .iter()
            .enumerate()
            .map(|(table, value)| 256 * table + (value & 255) as usize)
            .collect();
        let (others, selectors) = picked.split_at(picked.len() - 3);
        let sum = |rows: &[usize]| -> [i16; 32] {
            std::array::from_fn(|i| {
                rows.iter().fold(0i16, |sum, &row| sum.wrapping_add(self.rows[row][i]))
            })
        };
        let w = sum(selectors);
        let h = sum(others).map(|unit| unit.max(0));
        let t = ((0..32).map(|i| i64::from(h[i]) * i64::from(w[i])).sum::<i64>() as i32 >> 17)
            .clamp(-768, 767);
        let p =
            if t >= 0 { self.chances[t as usize] } else { 65536 - self.chances[(-1 - t) as usize] };
        let bit = coder.bit(p);
        let error = if bit == 1 { 65536 - p } else { p };
        if error < 16384 {
            self.saved_error += error;
            if self.saved_error < 16384 {
                return bit;
            }
            self.saved_error -= 16384;
        }
        let error = error.max(16384) * (2 * bit - 1);
        let s =
            self.rates.map(|r| (error * (r + 32 * r / (16 + (self.updates >> 10))) + 32768) >> 16);
        self.updates = (self.updates + 1).min(1 << 24);
        let m = |a: i16, b: i64| ((i64::from(a) * b + 16384) >> 15) as i16;
        for i in 0..32 {
            let d = self.carry[i].wrapping_add(m(w[i], s[0]));
            self.carry[i] = d & 31;
            for (rows, change) in
                [(selectors, m(h[i], s[1])), (others, if h[i] > 0 { d >> 5 } else { 0 })]
            {
                rows.iter()
                    .for_each(|&row| self.rows[row][i] = self.rows[row][i].wrapping_add(change));
            }
        }
        bit
    }
}

#[derive(Default)]
pub struct HashTable {
    slots: std::collections::HashMap<u64, (i64, [i64; 2])>,
    found: Vec<u64>,
}

impl HashTable {
    pub fn find(&mut self, h: i64) -> i64 {
        self.found.push(h as u64 >> 46);
        let slot = self.slots.entry(h as u64 >> 46).or_default();
        if slot.0 != h >> 30 & 65535 {
            *slot = (h >> 30 & 65535, [0; 2]);
        }
        counts(slot.1)
    }

    pub fn add(&mut self, bit: i64) {
        for at in self.found.drain(..) {
            let both = &mut self.slots.entry(at).or_default().1;
            if both[bit as usize] == 255 {
                *both = both.map(|count| count / 2);
            }
            both[bit as usize] += 1;
        }
    }
}

pub struct Number<'a, 'b> {
    pub model: &'a mut (Network, HashTable),
    pub coder: &'a mut Coder<'b>,
    pub field: i64,
    pub contexts: [&'a [i64]; 5],
    pub path: i64,
}

impl Number<'_, '_> {
    pub fn bit(&mut self, role: i64) -> i64 {
        let f = self.field;
        let (network, table) = &mut *self.model;
        let keys = self
            .contexts
            .map(|parts| parts.iter().fold(0, |key, part| hash(key, part & 0xFFFF_FFFF)));
        let mut features: Vec<i64> = (0..)
            .zip([0].into_iter().chain(keys))
            .map(|(i, key)| table.find(hash(hash(8 * f + i, self.path), key)))
            .collect();
        let k = 16 * f + role.min(15);
        let seen = features[1..].iter().fold(0, |seen, &find| 2 * seen + i64::from(find != 0));
        features.extend([k, f, k, f, seen]);
        let bit = network.bit(self.coder, &features);
        table.add(bit);
        self.path = 2 * self.path + bit;
        bit
    }

    pub fn unary(mut self) -> i64 {
        (0..3).take_while(|&role| self.bit(role) == 1).count() as i64
    }

    pub fn index(mut self, n: i64) -> i64 {
        (0..16).rev().fold(0, |value, place| {
            if value + (1 << place) < n {
                return value + (self.bit(place) << place);
            }
            self.path *= 2;
            value
        })
    }

    pub fn near(mut self, g: i64) -> i64 {
        if self.bit(0) == 0 {
            return g;
        }
        let sign = 1 - 2 * self.bit(1);
        let length = (0..17).take_while(|&n| self.bit(2 + n.min(8)) == 1).count() as i64;
        g + sign * (0..length).fold(1, |size, n| 2 * size + self.bit(11 + n))
    }
}
