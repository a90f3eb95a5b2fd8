//! What a class's members say about the glyph being coded.

use super::classes::Member;
use super::plane::Plane;

/// The members that vote are the likest of the latest.
const VOTERS: usize = 32;
const LATEST: usize = 128;
/// Shades reach this far outside the glyph's box.
const BORDER: i32 = 2;

/// A row of 16 pixels from each voter.
type Ballot = [u16; VOTERS];

pub(super) struct Guide {
    pub class: u32,
    pub anchor: [i32; 2],
    /// The number of members, from 0 to 7 on a scale of logarithms.
    pub support: u8,
    voters: usize,
    chunks: usize,
    ballots: Vec<Ballot>,
    /// The voters' share of ink at each pixel, from 0 to 15.
    shades: Vec<u8>,
    /// How unlike each voter is: from the start, in all rows so far, and lately in each chunk.
    costs: Ballot,
    misses: Ballot,
    recent: Vec<Ballot>,
    /// The shades of the current row, with more say for the voters that have done well.
    keen: Vec<u8>,
    pub least: u16,
}

#[inline(always)]
fn weight(cost: u16) -> u16 {
    const STEPS: [u16; 4] = [1024, 861, 724, 609];
    STEPS[usize::from(cost & 3)] >> (cost >> 2).min(9)
}

#[inline(always)]
fn blend(ballot: &[u16], weights: &Ballot, total: u32) -> [u8; 16] {
    let mut sums = [0u16; 16];
    for (&row, &weight) in ballot.iter().zip(weights) {
        for (i, sum) in sums.iter_mut().enumerate() {
            *sum += if row & 1 << i != 0 { weight } else { 0 };
        }
    }
    let scale = (14 << 16) / total;
    sums.map(|sum| {
        (((u32::from(sum) * scale) >> 16) + u32::from(sum > 0))
            .max(15 * u32::from(u32::from(sum) == total)) as u8
    })
}

impl Guide {
    #[inline(always)]
    pub fn new(class: usize, members: &[Member], size: [i32; 2], anchor: [i32; 2]) -> Self {
        let shift = |member: &Member| [0, 1].map(|axis| member.anchor[axis] - anchor[axis]);
        let latest = members.iter().rev().take(LATEST);
        let mut ranked: Vec<(u16, usize)> = latest
            .zip(0..)
            .map(|(member, age)| {
                let phase: i32 =
                    shift(member).map(|shift| (((shift + 2) & 3) - 2).pow(2)).iter().sum();
                let unlike =
                    (member.stamp.width - size[0]).abs() + (member.stamp.height - size[1]).abs();
                ((phase + unlike.min(8) + (age as u32 + 1).ilog2() as i32 / 2) as u16, age)
            })
            .collect();
        ranked.sort_unstable();
        ranked.truncate(VOTERS);

        let chunks = ((size[0] + 2 * BORDER) as usize).div_ceil(16);
        let rows = size[1] + 2 * BORDER;
        let mut ballots = vec![[0; VOTERS]; chunks * rows as usize];
        let mut costs = [0; VOTERS];
        for (voter, &(cost, age)) in ranked.iter().enumerate() {
            let member = &members[members.len() - 1 - age];
            // Half a pixel rounds each way in turn.
            let [right, down] =
                shift(member).map(|shift| ((shift + 1 + (age as i32 & 1)) >> 2) - BORDER);
            for chunk in 0..chunks {
                let (first, column) =
                    member.stamp.column(right + 16 * chunk as i32, down, down + rows);
                for (bits, y) in column.zip((first - down) as usize..) {
                    ballots[y * chunks + chunk][voter] = bits as u16;
                }
            }
            costs[voter] = cost - ranked[0].0;
        }
        let voters = ranked.len();
        let weights = costs.map(weight);
        let total = weights[..voters].iter().map(|&weight| u32::from(weight)).sum();
        let mut shades = Vec::with_capacity(16 * ballots.len());
        for ballot in &ballots {
            shades.extend(blend(&ballot[..voters], &weights, total));
        }
        Self {
            class: class as u32,
            anchor,
            support: (2 * members.len() - 1).ilog2().min(7) as u8,
            voters,
            chunks,
            ballots,
            shades,
            costs,
            misses: [0; VOTERS],
            recent: vec![[0; VOTERS]; chunks],
            keen: vec![0; 16 * chunks],
            least: 0,
        }
    }

    /// Judges the voters on the row above `y`, and takes their vote on row `y`.
    #[inline(always)]
    pub fn start_row(&mut self, plane: &Plane, y: i32) {
        let row = (y + BORDER) as usize * self.chunks;
        for (chunk, recent) in self.recent.iter_mut().enumerate() {
            let truth = plane.bits(16 * chunk as i32 - BORDER, y - 1) as u16;
            let ballot = &self.ballots[row - self.chunks + chunk];
            for voter in 0..VOTERS {
                let wrong = (ballot[voter] ^ truth).count_ones() as u16;
                self.misses[voter] = self.misses[voter].saturating_add(wrong);
                recent[voter] = recent[voter] - (recent[voter] >> 2) + 16 * wrong;
            }
        }
        let misses = &self.misses[..self.voters];
        self.least = misses.iter().copied().min().unwrap_or(0);
        let sharpness = (1 << 14) / (u32::from(self.least) + 16);
        let overall: Ballot = std::array::from_fn(|voter| {
            let behind = u32::from(self.misses[voter].saturating_sub(self.least).min(255));
            ((behind * sharpness) >> 10) as u16 + self.costs[voter] / 2
        });
        for chunk in 0..self.chunks {
            let costs: Ballot =
                std::array::from_fn(|voter| overall[voter] + self.recent[chunk][voter] / 8);
            let key = (0..self.voters)
                .map(|voter| u32::from(costs[voter]) << 8 | voter as u32)
                .min()
                .unwrap_or(0);
            let weights = costs.map(|cost| weight(cost.wrapping_sub((key >> 8) as u16)));
            let total = weights[..self.voters].iter().map(|&weight| u32::from(weight)).sum();
            let shades = blend(&self.ballots[row + chunk][..self.voters], &weights, total);
            self.keen[16 * chunk..][..16].copy_from_slice(&shades);
        }
    }

    /// The shades around a pixel: five rows of five, top first.
    #[inline(always)]
    pub fn around(&self, x: i32, y: i32) -> [[u8; 5]; 5] {
        std::array::from_fn(|row| {
            let start = (y as usize + row) * 16 * self.chunks + x as usize;
            self.shades[start..start + 5].try_into().expect("five shades")
        })
    }

    /// The keen shades of a pixel and its neighbours in the row.
    #[inline(always)]
    pub fn keen(&self, x: i32) -> [u8; 3] {
        self.keen[x as usize + 1..][..3].try_into().expect("three shades")
    }

    /// A pixel's shade in two bits: none, some, much or all.
    #[inline(always)]
    pub fn hint(&self, x: i32, y: i32) -> u32 {
        let shade = self.shades[(y + BORDER) as usize * 16 * self.chunks + (x + BORDER) as usize];
        u32::from(shade).div_ceil(7)
    }
}
