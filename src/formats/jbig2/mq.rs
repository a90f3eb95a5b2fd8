//! The MQ arithmetic coder of ITU-T T.88, Annex E. Recipes depend on every byte that it writes.

/// Table E.1: the share of the less probable symbol (Qe), then the next state after the more and
/// after the less probable symbol.
#[rustfmt::skip]
const ESTIMATES: [(u16, u8, u8); 47] = [
    (0x5601, 1, 1), (0x3401, 2, 6), (0x1801, 3, 9), (0x0AC1, 4, 12), (0x0521, 5, 29),
    (0x0221, 38, 33), (0x5601, 7, 6), (0x5401, 8, 14), (0x4801, 9, 14), (0x3801, 10, 14),
    (0x3001, 11, 17), (0x2401, 12, 18), (0x1C01, 13, 20), (0x1601, 29, 21), (0x5601, 15, 14),
    (0x5401, 16, 14), (0x5101, 17, 15), (0x4801, 18, 16), (0x3801, 19, 17), (0x3401, 20, 18),
    (0x3001, 21, 19), (0x2801, 22, 19), (0x2401, 23, 20), (0x2201, 24, 21), (0x1C01, 25, 22),
    (0x1801, 26, 23), (0x1601, 27, 24), (0x1401, 28, 25), (0x1201, 29, 26), (0x1101, 30, 27),
    (0x0AC1, 31, 28), (0x09C1, 32, 29), (0x08A1, 33, 30), (0x0521, 34, 31), (0x0441, 35, 32),
    (0x02A1, 36, 33), (0x0221, 37, 34), (0x0141, 38, 35), (0x0111, 39, 36), (0x0085, 40, 37),
    (0x0049, 41, 38), (0x0025, 42, 39), (0x0015, 43, 40), (0x0009, 44, 41), (0x0005, 45, 42),
    (0x0001, 45, 43), (0x5601, 46, 46),
];
/// The states in which a less probable symbol becomes the more probable one.
const SWITCHING: [u8; 3] = [0, 6, 14];
/// The interval is doubled whenever it falls below this.
const HALF: u32 = 0x8000;
/// The bit of the encoder's code register that carries into the last byte.
const CARRY: u32 = 1 << 27;
const END_MARKER: [u8; 2] = [0xFF, 0xAC];

/// What one context has learnt.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// A copy of the state's Qe, which saves the common path a look-up.
    share: u16,
    state: u8,
    probable: bool,
}

impl Context {
    pub const NEW: Self = Self { share: ESTIMATES[0].0, state: 0, probable: false };

    #[inline(always)]
    fn learn(&mut self, bit: bool) {
        let (_, after_probable, after_improbable) = ESTIMATES[usize::from(self.state)];
        if bit == self.probable {
            self.state = after_probable;
        } else {
            self.probable ^= SWITCHING.contains(&self.state);
            self.state = after_improbable;
        }
        self.share = ESTIMATES[usize::from(self.state)].0;
    }
}

/// One end of the code, for a caller that knows the pixels.
pub(super) trait Coder {
    /// Passes one decision, and gives it as the data has it.
    fn code(&mut self, context: &mut Context, bit: bool) -> bool;

    /// The same for a decision that the pixels leave open.
    fn code_flag(&mut self, context: &mut Context, usual: bool) -> bool {
        self.code(context, usual)
    }

    fn code_run(&mut self, context: &mut Context, bit: bool, count: u32) {
        for _ in 0..count {
            self.code(context, bit);
        }
    }
}

pub(super) struct Encoder {
    interval: u32,
    code: u32,
    shifts_to_next_byte: u32,
    /// The first stands for the byte before the data.
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new() -> Self {
        Self { interval: HALF, code: 0, shifts_to_next_byte: 12, bytes: vec![0] }
    }

    /// The standard's FLUSH, without its optional removal of trailing `7F FF` pairs.
    pub fn finish(mut self) -> Vec<u8> {
        let top = self.code + self.interval;
        self.code |= 0xFFFF;
        if self.code >= top {
            self.code -= HALF;
        }
        for _ in 0..2 {
            self.code <<= self.shifts_to_next_byte;
            self.put_byte();
        }
        self.bytes.pop_if(|last| *last == END_MARKER[0]);
        self.bytes.extend(END_MARKER);
        self.bytes.remove(0);
        self.bytes
    }

    #[inline(always)]
    fn renormalize(&mut self) {
        let mut shifts = (self.interval as u16).leading_zeros();
        self.interval <<= shifts;
        while shifts >= self.shifts_to_next_byte {
            shifts -= self.shifts_to_next_byte;
            self.code <<= self.shifts_to_next_byte;
            self.put_byte();
        }
        self.code <<= shifts;
        self.shifts_to_next_byte -= shifts;
    }

    /// A byte after `FF` takes seven bits, and its highest stops any carry.
    #[inline(always)]
    fn put_byte(&mut self) {
        let last = self.bytes.last_mut().expect("there is always a byte");
        if *last != 0xFF && self.code >= CARRY {
            *last += 1;
            self.code -= CARRY;
        }
        self.shifts_to_next_byte = if *last == 0xFF { 7 } else { 8 };
        let kept_bits = CARRY.ilog2() - self.shifts_to_next_byte;
        self.bytes.push((self.code >> kept_bits) as u8);
        self.code &= (1 << kept_bits) - 1;
    }
}

impl Coder for Encoder {
    #[inline(always)]
    fn code(&mut self, context: &mut Context, bit: bool) -> bool {
        let share = u32::from(context.share);
        self.interval -= share;
        if bit == context.probable && self.interval >= HALF {
            self.code += share;
            return bit;
        }
        // The more probable symbol takes whichever part is larger.
        if (bit == context.probable) == (self.interval >= share) {
            self.code += share;
        } else {
            self.interval = share;
        }
        context.learn(bit);
        self.renormalize();
        bit
    }

    /// Probable symbols only subtract until the interval must be doubled, so they go together.
    #[inline(always)]
    fn code_run(&mut self, context: &mut Context, bit: bool, mut count: u32) {
        while count > 0 {
            if bit == context.probable {
                let share = u32::from(context.share);
                let together = count.min((self.interval - HALF) / share);
                self.interval -= together * share;
                self.code += together * share;
                count -= together;
            }
            if count > 0 {
                self.code(context, bit);
                count -= 1;
            }
        }
    }
}

pub(super) struct Decoder<'a> {
    /// From the byte that was last taken in.
    data: &'a [u8],
    interval: u32,
    code: u32,
    shifts_to_next_byte: u32,
    /// The bytes that have been made up, after the data's end.
    overrun: usize,
}

impl<'a> Decoder<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        let code = u32::from(data.first().copied().unwrap_or(0xFF)) << 16;
        let mut decoder = Self { data, interval: HALF, code, shifts_to_next_byte: 0, overrun: 0 };
        decoder.take_byte();
        decoder.code <<= 7;
        decoder.shifts_to_next_byte -= 7;
        decoder
    }

    /// Set bits follow a marker, or the end of the data.
    fn take_byte(&mut self) {
        let (byte, bits) = match *self.data {
            [] | [_] | [0xFF, 0x90..=0xFF, ..] => {
                self.overrun += 1;
                (0xFF, 8)
            }
            [last, next, ..] => {
                self.data = &self.data[1..];
                (next, if last == 0xFF { 7 } else { 8 })
            }
        };
        self.code = self.code.wrapping_add(u32::from(byte) << (16 - bits));
        self.shifts_to_next_byte = bits;
    }
}

impl Coder for Decoder<'_> {
    #[inline(always)]
    fn code(&mut self, context: &mut Context, _: bool) -> bool {
        let share = u32::from(context.share);
        self.interval -= share;
        let is_upper = self.code >> 16 >= share;
        let bit = context.probable == (is_upper == (self.interval >= share));
        if is_upper {
            self.code -= share << 16;
        } else {
            self.interval = share;
        }
        if self.interval < HALF {
            context.learn(bit);
        }
        while self.interval < HALF {
            if self.shifts_to_next_byte == 0 {
                self.take_byte();
            }
            self.interval <<= 1;
            self.code <<= 1;
            self.shifts_to_next_byte -= 1;
        }
        bit
    }
}

/// Decodes data whose pixels are known, to see whether it ends when they do.
pub(super) struct Follower<'a> {
    decoder: Decoder<'a>,
    /// The pixels are not the data's, as where regions overlap. Nothing can then be said.
    has_strayed: bool,
    has_run_dry: bool,
}

/// The decoder reads so far ahead, and encoders flush in different ways.
const SPARE_BYTES: usize = 8;

impl<'a> Follower<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { decoder: Decoder::new(data), has_strayed: false, has_run_dry: false }
    }

    pub fn misses_its_end(&self) -> bool {
        let rest = self.decoder.data;
        let marker = rest.array_windows().position(|pair| matches!(pair, [0xFF, 0x90..=0xFF]));
        let is_padding = |byte: &&u8| matches!(byte, 0 | 0x7F | 0xFF);
        let unread = rest[..marker.unwrap_or(rest.len())].iter().filter(|byte| !is_padding(byte));
        !self.has_strayed && (self.has_run_dry || unread.count() > SPARE_BYTES)
    }
}

impl Coder for Follower<'_> {
    #[inline(always)]
    fn code(&mut self, context: &mut Context, bit: bool) -> bool {
        self.has_strayed |= self.code_flag(context, bit) != bit;
        bit
    }

    /// An encoder may leave out its last bytes only where all that they hold is probable.
    #[inline(always)]
    fn code_flag(&mut self, context: &mut Context, usual: bool) -> bool {
        let probable = context.probable;
        let bit = self.decoder.code(context, usual);
        self.has_run_dry |= bit != probable && self.decoder.overrun > SPARE_BYTES;
        bit
    }

    /// As in encoding, probable symbols go together until the interval must be doubled.
    #[inline(always)]
    fn code_run(&mut self, context: &mut Context, bit: bool, mut count: u32) {
        while count > 0 {
            if bit == context.probable {
                let Decoder { interval, code, .. } = &mut self.decoder;
                let share = u32::from(context.share);
                let together = count.min((*interval - HALF).min(*code >> 16) / share);
                *interval -= together * share;
                *code -= (together * share) << 16;
                count -= together;
            }
            if count > 0 {
                self.code(context, bit);
                count -= 1;
            }
        }
    }
}
