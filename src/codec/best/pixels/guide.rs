//! A glyph's *guide*: a grey picture of what its class expects, laid over the glyph's box.
//!
//! The members most like the glyph vote on each pixel, and the share of votes for ink is the pixel's
//! *shade*. A member's say falls as its *penalty* grows. At first, that goes by what the placement
//! tells. Then, row by row, members that have been wrong about this glyph lose their say, which
//! gives the *adapted* shades of the next row.

use super::window::CELL;
use crate::codec::best::classes::Member;
use crate::codec::best::kernels::Kernels;
use crate::codec::best::plane::{Plane, WORD};

/// The voters are the least penalised of the class's latest members.
const VOTERS: usize = 32;
const LATEST: usize = 128;
/// Shades reach this far outside the glyph's box.
pub(super) const BORDER: i32 = 2;
/// The shade where all votes are for ink. It is 0 only where none is.
pub(super) const FULL_SHADE: u8 = 15;

/// A difference in size adds a point of penalty for each pixel, up to this many.
const MAX_SIZE_PENALTY: i32 = 8;
/// The weights for penalties 0 to 3. Each four points halve the weight, up to `MOST_HALVINGS` times.
const WEIGHTS: [u16; 4] = [1024, 861, 724, 609];
const MOST_HALVINGS: u16 = 9;

/// Misses beyond the best voter's count for less, the more that one has itself: they cost
/// `MISS_PENALTY / (fewest + MISS_DAMPING)` points each, so one point at most.
const MISS_PENALTY: u32 = 16;
const MISS_DAMPING: u32 = 16;
const MOST_MISSES_BEHIND: u16 = 255;
/// Recent misses are in 16ths, lose a quarter with each row, and cost two points each.
const RECENT_MISS: u16 = 16;
const RECENT_MISSES_A_POINT: u16 = RECENT_MISS / 2;

/// The shades of a cell and `BORDER` more on each side. Any past the guide's own have no meaning.
pub(super) type CellShades = [u8; CELL + 2 * BORDER as usize];

/// A value for each voter.
type PerVoter = [u16; VOTERS];

/// It is stored in *bands* of 16 columns, from `-BORDER` on.
pub struct Guide {
    pub(super) class: u32,
    pub(super) anchor: [i32; 2],
    /// The number of members, from 0 to 7 on a scale of logarithms.
    pub(super) support: u8,
    /// The pixels that the best voter has had wrong so far.
    pub(super) fewest_misses: u16,
    voters: Voters,
    bands: usize,
    /// For each band of each row, every voter's 16 pixels.
    votes: Vec<PerVoter>,
    shades: Vec<[u8; CELL]>,
    /// For each band: its shades in the current row, and the voters' recent misses.
    adapted: Vec<[u8; CELL]>,
    recent_misses: Vec<PerVoter>,
}

struct Voters {
    count: usize,
    /// All ones in the places past `count`, to keep them out of sums and minimums.
    absent: PerVoter,
    first_penalties: PerVoter,
    misses: PerVoter,
}

/// How unlike the glyph a member is likely to be: by the phase at which it was sampled, by its size,
/// and by its age, since ink and focus drift across a page.
#[inline(always)]
fn first_penalty(member: &Member, age: usize, size: [i32; 2], anchor: [i32; 2]) -> u16 {
    let mut phase = 0;
    let mut misfit = 0;
    for axis in 0..2 {
        let quarters = ((member.anchor[axis] - anchor[axis] + 2) & 3) - 2;
        phase += quarters * quarters;
        misfit += (member.shape.size()[axis] - size[axis]).abs();
    }
    (phase + misfit.min(MAX_SIZE_PENALTY)) as u16 + (age + 1).ilog2() as u16 / 2
}

impl Voters {
    #[inline(always)]
    fn least(&self, values: &PerVoter) -> u16 {
        let mut least = u16::MAX;
        for (value, absent) in values.iter().zip(&self.absent) {
            least = least.min(value | absent);
        }
        least
    }

    #[inline(always)]
    fn weights(&self, penalties: &PerVoter) -> Weights {
        let least = self.least(penalties);
        let mut each = [0; VOTERS];
        let mut total = 0;
        for voter in 0..VOTERS {
            let penalty = penalties[voter].wrapping_sub(least);
            // Choices, where an index would keep the loop from being vectorised.
            let choose = |even, odd| if penalty & 1 == 0 { even } else { odd };
            let low = choose(WEIGHTS[0], WEIGHTS[1]);
            let high = choose(WEIGHTS[2], WEIGHTS[3]);
            let weight = if penalty & 2 == 0 { low } else { high };
            each[voter] = weight >> (penalty / 4).min(MOST_HALVINGS) & !self.absent[voter];
            total += each[voter];
        }
        // The total is at least 1024, so the scale fits.
        let scale = ((u32::from(FULL_SHADE - 1) << 16) / u32::from(total)) as u16;
        Weights { each, count: self.count, total, scale }
    }
}

struct Weights {
    each: PerVoter,
    count: usize,
    total: u16,
    /// From a sum of weights to shades, in units of 2^-16.
    scale: u16,
}

impl Weights {
    /// The shades of a band in one row.
    #[inline(always)]
    fn blend(&self, kernels: Kernels, votes: &PerVoter) -> [u8; CELL] {
        let sums = kernels.weigh_bits(&votes[..self.count], &self.each);
        let mut shades = [0; CELL];
        for (shade, sum) in shades.iter_mut().zip(sums) {
            let share = ((u32::from(sum) * u32::from(self.scale)) >> 16) as u16 + sum.min(1);
            *shade = if sum == self.total { FULL_SHADE } else { share as u8 };
        }
        shades
    }
}

impl Guide {
    #[inline(always)]
    pub(in crate::codec::best) fn new(
        kernels: Kernels,
        class: usize,
        members: &[Member],
        size: [i32; 2],
        anchor: [i32; 2],
    ) -> Self {
        let latest = members.iter().rev().take(LATEST).enumerate();
        let mut ranked: Vec<u16> = latest
            .map(|(age, member)| {
                first_penalty(member, age, size, anchor) * LATEST as u16 + age as u16
            })
            .collect();
        if ranked.len() > VOTERS {
            ranked.select_nth_unstable(VOTERS);
            ranked.truncate(VOTERS);
        }
        let least_penalty = ranked.iter().min().map_or(0, |rank| rank / LATEST as u16);

        let bands = ((size[0] + 2 * BORDER) as usize).div_ceil(CELL);
        let rows = size[1] + 2 * BORDER;
        let mut votes = vec![[0; VOTERS]; bands * rows as usize];
        let mut voters = Voters {
            count: ranked.len(),
            absent: [u16::MAX; VOTERS],
            first_penalties: [0; VOTERS],
            misses: [0; VOTERS],
        };
        for (voter, rank) in (0..VOTERS).zip(ranked) {
            let age = usize::from(rank) % LATEST;
            let member = &members[members.len() - 1 - age];
            // Half a pixel rounds up and down alternately, so that the votes straddle it.
            let shift =
                |axis: usize| (member.anchor[axis] - anchor[axis] + 1 + (age as i32 & 1)) >> 2;
            let left = shift(0) - BORDER;
            let top = shift(1) - BORDER;
            for band in 0..bands {
                let (first, column) =
                    member.shape.column(left + WORD * band as i32, top, top + rows);
                for (pixels, y) in column.zip((first - top) as usize..) {
                    votes[y * bands + band][voter] = pixels as u16;
                }
            }
            voters.absent[voter] = 0;
            voters.first_penalties[voter] = rank / LATEST as u16 - least_penalty;
        }

        // A spare band at the end lets the last cell of a row be read whole.
        let mut shades = vec![[0; CELL]; votes.len() + 1];
        let weights = voters.weights(&voters.first_penalties);
        for (shades, votes) in shades.iter_mut().zip(&votes) {
            *shades = weights.blend(kernels, votes);
        }
        Self {
            class: class as u32,
            anchor,
            support: (2 * members.len() - 1).ilog2().min(7) as u8,
            fewest_misses: 0,
            voters,
            bands,
            votes,
            shades,
            adapted: vec![[0; CELL]; bands + 1],
            recent_misses: vec![[0; VOTERS]; bands],
        }
    }

    /// Judges the voters on the glyph's row above `y`, and takes their vote on row `y`.
    #[inline(always)]
    pub(super) fn adapt(&mut self, kernels: Kernels, glyph: &Plane, y: i32) {
        let voters = &mut self.voters;
        let row = (y + BORDER) as usize * self.bands;
        for (band, recent) in self.recent_misses.iter_mut().enumerate() {
            let truth = glyph.word(WORD * band as i32 - BORDER, y - 1);
            let votes = self.votes[row - self.bands + band];
            let mut faded = *recent;
            for voter in 0..VOTERS {
                let wrong = (votes[voter] ^ truth).count_ones() as u16;
                voters.misses[voter] = voters.misses[voter].saturating_add(wrong);
                faded[voter] = faded[voter] - faded[voter] / 4 + RECENT_MISS * wrong;
            }
            *recent = faded;
        }
        self.fewest_misses = voters.least(&voters.misses);

        // In 1024ths of a point. The first penalties count half, now that there is evidence.
        let per_miss = (MISS_PENALTY << 10) / (u32::from(self.fewest_misses) + MISS_DAMPING);
        let mut overall = voters.first_penalties;
        for (penalty, misses) in overall.iter_mut().zip(voters.misses) {
            let behind = misses.saturating_sub(self.fewest_misses).min(MOST_MISSES_BEHIND);
            *penalty = *penalty / 2 + ((u32::from(behind) * per_miss) >> 10) as u16;
        }
        for (band, recent) in self.recent_misses.iter().enumerate() {
            let mut penalties = overall;
            for (penalty, recent) in penalties.iter_mut().zip(recent) {
                *penalty += recent / RECENT_MISSES_A_POINT;
            }
            self.adapted[band] = voters.weights(&penalties).blend(kernels, &self.votes[row + band]);
        }
    }

    /// The rows of shades around the cell at (x, y), from the top.
    #[inline(always)]
    pub(super) fn shades_around(&self, x: i32, y: i32) -> [&CellShades; 2 * BORDER as usize + 1] {
        let first = y as usize * self.bands + x as usize / CELL;
        let row = |down: usize| cell_shades(&self.shades, first + down * self.bands);
        [row(0), row(1), row(2), row(3), row(4)]
    }

    /// The adapted shades of the current row's cell at `x`.
    #[inline(always)]
    pub(super) fn adapted_around(&self, x: i32) -> &CellShades {
        cell_shades(&self.adapted, x as usize / CELL)
    }
}

#[inline(always)]
fn cell_shades(shades: &[[u8; CELL]], band: usize) -> &CellShades {
    shades[band..band + 2].as_flattened().first_chunk().expect("two bands")
}
