//! The strips of the picture and of its guide around the one being coded, and its chunks' contexts.

use crate::base::memory::filled_with;
use crate::codec::context::strip::{FIRST_COLUMN, LAST_COLUMN, LEFT, RIGHT, Strip, Surroundings};
use crate::codec::grid::MAX_TILE_SIDE;
use crate::codec::guided::tables::SWAPPED_BITS;
use crate::codec::lanes::Lanes;

const UPPER_ROW: u8 = 0xF0;
const LOWER_ROW: u8 = 0x0F;

/// In a context's third byte.
const IS_GUIDED: u8 = 4;
const HAS_STRAYED: u8 = 2;
const HAS_BEND: u8 = 1;
const FAR_LEFT: u8 = 2;
const FAR_RIGHT: u8 = 1;

static BLANK_ROW: [u8; MAX_TILE_SIDE as usize / 8] = [0; _];

/// Memory that is kept from tile to tile.
pub(super) struct StripMemory {
    picture: Box<[Strip; 2]>,
    guide: Box<[Strip; 3]>,
}

pub(super) struct NearbyStrips<'a> {
    /// The strip above, and the current one.
    pub(super) picture: [&'a mut Strip; 2],
    /// Likewise, and the strip below.
    guide: [&'a mut Strip; 3],
    has_ink: [bool; 3],
    stride: usize,
}

/// What is known of one side's chunks in a block of columns.
pub(super) struct Contexts<B> {
    /// Lowest first.
    pub(super) bytes: [B; 3],
    /// The guide's chunk or, away from the guide, the row above twice.
    pub(super) forecast: B,
    /// Marks the chunks that have a rank.
    pub(super) busy: u32,
}

impl<B: Copy> Contexts<B> {
    /// The bytes of the contexts' `slot_of`.
    #[inline(always)]
    pub(super) fn slots<L: Lanes<Bytes = B>>(&self, v: L) -> [B; 3] {
        let [low, middle, high] = self.bytes;
        let change = v.pick(v.xor(low, high), 0, SWAPPED_BITS);
        [v.xor(low, change), middle, v.xor(high, change)]
    }
}

impl StripMemory {
    #[inline(never)]
    pub(super) fn new() -> Self {
        Self { picture: filled_with(Strip::new), guide: filled_with(Strip::new) }
    }

    /// Starts just above the picture.
    #[inline(always)]
    pub(super) fn open(&mut self, v: impl Lanes, guide: &[u8], stride: usize) -> NearbyStrips<'_> {
        self.picture.iter_mut().chain(&mut *self.guide).for_each(|strip| strip.clear(stride));
        let picture = self.picture.each_mut();
        let strips = self.guide.each_mut();
        let mut nearby = NearbyStrips { picture, guide: strips, has_ink: [false; 3], stride };
        nearby.move_guide(v, guide);
        nearby
    }
}

impl NearbyStrips<'_> {
    /// Moves the guide down a strip, given its rows from the strip below the new one. Gives whether
    /// any of its ink is nearby.
    #[inline(always)]
    pub(super) fn move_guide(&mut self, v: impl Lanes, rows: &[u8]) -> bool {
        let stride = self.stride;
        let [above, current, below] = &mut self.guide;
        std::mem::swap(above, current);
        std::mem::swap(current, below);
        let row = |y: usize| rows.get(y * stride..(y + 1) * stride).unwrap_or(&BLANK_ROW[..stride]);
        // A strip that was blank and stays so need not be written.
        let stays_blank = !self.has_ink[0] && is_blank(v, &rows[..rows.len().min(2 * stride)]);
        let has_ink = !stays_blank && below.split(v, [row(0), row(1)], 0);
        self.has_ink = [self.has_ink[1], self.has_ink[2], has_ink];
        self.has_ink != [false; 3]
    }

    /// Nothing if all around the chunks is blank. Then none is busy, and each forecast is 0.
    #[inline(always)]
    pub(super) fn contexts<L: Lanes>(
        &self,
        v: L,
        side: usize,
        column: usize,
    ) -> Option<Contexts<L::Bytes>> {
        let [above, picture] = &self.picture;
        let ink_near = above.ink_near(v, side, picture, column);
        if self.has_ink != [false; 3] {
            let cross = self.cross(v, side, column);
            if v.nonzero(cross.ink) != 0 {
                let seen = above.surroundings(v, side, picture, column);
                let guided = self.guided(v, side, column, &cross, &seen);
                let other = self.unguided(v, side, column, &seen);
                let is_guided = v.flag(cross.ink, 0xFF);
                return Some(Contexts {
                    bytes: [
                        choose(v, is_guided, guided[0], other.bytes[0]),
                        choose(v, is_guided, cross.chunk, other.bytes[1]),
                        choose(v, is_guided, guided[1], other.bytes[2]),
                    ],
                    forecast: choose(v, is_guided, cross.chunk, other.forecast),
                    busy: other.busy | v.nonzero(cross.ink),
                });
            }
        }
        if v.nonzero(ink_near) == 0 {
            return None;
        }
        Some(self.unguided(v, side, column, &above.surroundings(v, side, picture, column)))
    }

    #[inline(always)]
    fn cross<L: Lanes>(&self, v: L, side: usize, column: usize) -> Cross<L::Bytes> {
        let [above, guide, below] = &self.guide;
        let (before, after) = neighbors(v, guide, side, column);
        let before = v.pick(before, 0, LAST_COLUMN);
        let after = v.pick(after, 0, FIRST_COLUMN);
        let up = above.0[side].load(v, column, 0);
        let chunk = guide.0[side].load(v, column, 0);
        let down = v.pick(below.0[side].load(v, column, 0), -4, LOWER_ROW);
        let ink = v.or(v.or(chunk, v.or(before, after)), v.or(v.pick(up, 0, LOWER_ROW), down));
        Cross { chunk, up, down, before, after, ink }
    }

    /// The low and high bytes of the contexts of guided chunks. The middle one is the guide's chunk.
    #[inline(always)]
    fn guided<L: Lanes>(
        &self,
        v: L,
        side: usize,
        column: usize,
        cross: &Cross<L::Bytes>,
        seen: &Surroundings<L::Bytes>,
    ) -> [L::Bytes; 2] {
        let Cross { chunk, up, down, before, after, .. } = *cross;
        let expected = self.guide[0].surroundings(v, side, self.guide[1], column);
        let strays = v.or(v.xor(seen.high, expected.high), v.xor(seen.low, expected.low));
        let change_below = v.xor(chunk, down);
        let (flags, bend) = if side == LEFT {
            // No pixel beside the chunk is known yet, so the guide's have to do.
            let left = any(v, v.xor(chunk, v.pick(before, 3, FIRST_COLUMN)), FIRST_COLUMN, 0x20);
            let right = any(v, v.xor(chunk, v.pick(after, -3, LAST_COLUMN)), LAST_COLUMN, 0x10);
            let below =
                v.or(any(v, change_below, 0b1100, 0x80), any(v, change_below, 0b0011, 0x40));
            (v.or(below, v.or(left, right)), v.xor(up, v.pick(up, -4, LOWER_ROW)))
        } else {
            // The four pixels beside the chunk, gathered from its context in the context form.
            let lower = v.or(v.pick(seen.low, 5, 0x20), v.pick(seen.low, 3, 0x40));
            (v.or(v.pick(seen.low, 0, 0x90), lower), change_below)
        };
        let high = v.or(v.flag(strays, HAS_STRAYED), any(v, bend, LOWER_ROW, HAS_BEND));
        [v.or(flags, v.pick(seen.high, 0, LOWER_ROW)), v.or(high, v.splat(IS_GUIDED))]
    }

    /// The context form's contexts, and whether the rest of the chunks to either side has the other
    /// colour. That warns of ink that is coming, which would otherwise be an exception.
    #[inline(always)]
    fn unguided<L: Lanes>(
        &self,
        v: L,
        side: usize,
        column: usize,
        seen: &Surroundings<L::Bytes>,
    ) -> Contexts<L::Bytes> {
        let Surroundings { high, low, color, .. } = *seen;
        let (before, after) = neighbors(v, self.picture[0], side, column);
        let before = v.xor(before, color);
        let after = v.xor(after, color);
        let (far_left, far_right) = if side == LEFT {
            (v.pick(before, 0, 0xCC), v.pick(after, 0, 0x33))
        } else {
            let (left, right) = neighbors(v, self.picture[1], side, column);
            (
                v.or(v.pick(before, 0, 0xFC), v.pick(v.xor(left, color), 0, !LAST_COLUMN)),
                v.or(v.pick(after, 0, 0xF3), v.pick(v.xor(right, color), 0, !FIRST_COLUMN)),
            )
        };
        let far = v.or(v.flag(far_left, FAR_LEFT), v.flag(far_right, FAR_RIGHT));
        Contexts {
            bytes: [low, high, far],
            forecast: v.or(v.pick(high, 0, LOWER_ROW), v.pick(high, 4, UPPER_ROW)),
            busy: v.nonzero(v.or(v.or(v.xor(high, color), v.xor(low, color)), far)),
        }
    }
}

/// The guide's chunks, and what touches them.
#[derive(Clone, Copy)]
struct Cross<B> {
    chunk: B,
    /// The chunk above, the row below as a lower row, and the columns on the left and right.
    up: B,
    down: B,
    before: B,
    after: B,
    /// Not zero where any pixel of the chunk, or beside one, is ink.
    ink: B,
}

#[inline(always)]
fn is_blank<L: Lanes>(v: L, bytes: &[u8]) -> bool {
    let Some(last) = bytes.last_chunk() else { return bytes.iter().all(|&byte| byte == 0) };
    let mut ink = v.load(last);
    for block in bytes.as_chunks().0 {
        ink = v.or(ink, v.load(block));
    }
    v.nonzero(ink) == 0
}

/// The chunks to the left and right of one side's.
#[inline(always)]
fn neighbors<L: Lanes>(v: L, strip: &Strip, side: usize, column: usize) -> (L::Bytes, L::Bytes) {
    let (other, offset) = if side == LEFT { (&strip.0[RIGHT], -1) } else { (&strip.0[LEFT], 0) };
    (other.load(v, column, offset), other.load(v, column, offset + 1))
}

/// `flag` where any of these pixels is set.
#[inline(always)]
fn any<L: Lanes>(v: L, bytes: L::Bytes, pixels: u8, flag: u8) -> L::Bytes {
    v.flag(v.pick(bytes, 0, pixels), flag)
}

#[inline(always)]
fn choose<L: Lanes>(v: L, mask: L::Bytes, chosen: L::Bytes, other: L::Bytes) -> L::Bytes {
    v.xor(other, v.and(v.xor(chosen, other), mask))
}
