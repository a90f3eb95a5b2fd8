//! The encoder's search for the class that a glyph is most like.

use super::classes::{Class, Classes, Member};
use super::layout::Kin;
use super::stamp::Stamp;
use std::collections::HashMap;
use std::sync::Arc;

/// Only so many of the latest classes of each size are looked at, which keeps the search linear.
const MOST_OF_A_SIZE: usize = 48;

/// Figures that tell most unlike shapes apart quickly.
#[derive(Clone, Copy)]
struct Sketch {
    ink: i32,
    outline: i32,
    /// In 16ths of a pixel.
    centroid: [i32; 2],
    /// The share of ink in each of 4x4 zones.
    zones: [u8; 16],
}

impl Sketch {
    #[inline(always)]
    fn of(stamp: &Stamp) -> Self {
        let (mut ink, mut outline, mut sums, mut zones) = (0, 0, [0; 2], [0; 16]);
        let zone = |at: i32, side: i32| ((4 * at + 2) / side) as usize;
        let columns: Vec<usize> = (0..stamp.width).map(|x| zone(x, stamp.width)).collect();
        for (x, y, mut bits) in stamp.words() {
            outline += (bits & !stamp.bits(x - 1, y)).count_ones()
                + (bits & !stamp.bits(x, y - 1)).count_ones();
            ink += bits.count_ones() as i32;
            sums[1] += y * bits.count_ones() as i32;
            let row = 4 * zone(y, stamp.height);
            while bits != 0 {
                let x = x + bits.trailing_zeros() as i32;
                sums[0] += x;
                zones[row + columns[x as usize]] += 1;
                bits &= bits - 1;
            }
        }
        Self {
            ink,
            outline: 2 * outline as i32,
            centroid: sums.map(|sum| 16 * sum / ink.max(1) + 8),
            zones: zones.map(|count: i32| (count * 600 / ink.max(1)).min(255) as u8),
        }
    }
}

/// What most of a class's members agree on.
#[derive(Clone)]
struct Portrait {
    shape: Member,
    sketch: Sketch,
}

#[derive(Clone, Default)]
pub(super) struct Finder {
    portraits: Vec<Portrait>,
    by_size: HashMap<[i32; 2], Vec<usize>>,
    exact: HashMap<Arc<Stamp>, (usize, usize)>,
}

/// Ink of `a` that has none of `b` beside it, when `b` is looked at `right` and `down` further on.
#[inline(always)]
fn strays(a: &Stamp, b: &Stamp, right: i32, down: i32) -> i32 {
    let far = |(x, y, bits): (i32, i32, u32)| {
        let (x, y) = (x + right, y + down);
        let near = b.bits(x, y - 1)
            | b.bits(x - 1, y)
            | b.bits(x, y)
            | b.bits(x + 1, y)
            | b.bits(x, y + 1);
        (bits & !near).count_ones() as i32
    };
    a.words().map(far).sum()
}

impl Finder {
    #[inline(always)]
    pub fn kin(&self, classes: &Classes, stamp: &Stamp) -> Kin {
        let sketch = Sketch::of(stamp);
        if let Some(&(class, member)) = self.exact.get(stamp) {
            return Kin::Copy { class, member };
        }
        let slack = [stamp.width, stamp.height].map(|side| (2 + side / 24).min(6));
        let mut candidates = Vec::new();
        for height in stamp.height - slack[1]..=stamp.height + slack[1] {
            for width in stamp.width - slack[0]..=stamp.width + slack[0] {
                let classes = self.by_size.get(&[width, height]).map_or(&[][..], Vec::as_slice);
                for &class in classes.iter().rev().take(MOST_OF_A_SIZE) {
                    let other = &self.portraits[class].sketch;
                    let zones: u32 = other
                        .zones
                        .iter()
                        .zip(&sketch.zones)
                        .map(|(a, b)| u32::from(a.abs_diff(*b)))
                        .sum();
                    candidates.push((
                        zones as i32 + (other.ink - sketch.ink).abs() * 200 / sketch.ink,
                        class,
                    ));
                }
            }
        }
        let most = 12;
        if candidates.len() > most {
            candidates.select_nth_unstable(most);
            candidates.truncate(most);
        }
        let mut best = None;
        for (_, class) in candidates {
            let Portrait { shape, sketch: other } = &self.portraits[class];
            let [right, down] =
                [0, 1].map(|axis| (other.centroid[axis] - sketch.centroid[axis]) >> 4);
            let mut fit = (0, [right, down]);
            for shift in
                [[right, down], [right + 1, down], [right, down + 1], [right + 1, down + 1]]
            {
                fit = fit.max((stamp.overlap(&shape.stamp, shift[0], shift[1]), shift));
            }
            let (overlap, [right, down]) = fit;
            let members = classes.list[class].members.len();
            // A lone member's own noise counts against it, but a large class guides better.
            let score = |wrong: i32| {
                wrong * 256 / sketch.outline * (100 - 3 * members.ilog2().min(5) as i32) / 100
            };
            let wrong = sketch.ink + other.ink - 2 * overlap;
            if score(wrong) >= best.map_or(240, |(score, _, _)| score) {
                continue;
            }
            let far = strays(stamp, &shape.stamp, right, down)
                + strays(&shape.stamp, stamp, -right, -down);
            let score = score(wrong + 3 * far);
            if score < best.map_or(240, |(score, _, _)| score) {
                best = Some((score, class, [right, down]));
            }
        }
        let Some((score, class, shift)) = best else { return Kin::None };
        let rough = [0, 1].map(|axis| self.portraits[class].shape.anchor[axis] - 4 * shift[axis]);
        Kin::Like { class, anchor: align(&classes.list[class], stamp, rough), joins: score < 150 }
    }

    /// Takes note of a glyph that has just become the last member of a class.
    #[inline(always)]
    pub fn note(&mut self, classes: &Classes, index: usize) {
        let members = &classes.list[index].members;
        self.exact.insert(members[members.len() - 1].stamp.clone(), (index, members.len() - 1));
        if !matches!(members.len(), 1 | 3 | 5 | 9 | 15 | 31 | 63) {
            return;
        }
        let shape = majority(members);
        let portrait = Portrait { sketch: Sketch::of(&shape.stamp), shape };
        let size = portrait.shape.size();
        if let Some(old) = self.portraits.get_mut(index) {
            self.by_size.entry(old.shape.size()).or_default().retain(|&class| class != index);
            *old = portrait;
        } else {
            self.portraits.push(portrait);
        }
        self.by_size.entry(size).or_default().push(index);
    }
}

/// Refines an anchor to the quarter pixel at which the glyph best overlaps the latest members.
#[inline(always)]
fn align(class: &Class, stamp: &Stamp, rough: [i32; 2]) -> [i32; 2] {
    let (mut sums, mut count) = ([0; 2], 0);
    for member in class.members.iter().rev().take(8) {
        let shift = [0, 1].map(|axis| (member.anchor[axis] - rough[axis] + 2) >> 2);
        let overlap =
            |right: i32, down: i32| stamp.overlap(&member.stamp, shift[0] + right, shift[1] + down);
        let middle = overlap(0, 0);
        for (axis, [before, after]) in
            [[overlap(-1, 0), overlap(1, 0)], [overlap(0, -1), overlap(0, 1)]]
                .into_iter()
                .enumerate()
        {
            // The peak of the tent through the three overlaps, in 64ths of a pixel.
            let slope = (middle.max(before).max(after) - before.min(after)).max(1);
            let peak = if middle >= before.max(after) {
                32 * (after - before) / slope
            } else {
                let lower = before.min(after);
                (after - before).signum()
                    * (32 + 32 * (before.max(after) - middle) / (middle - lower).max(1)).min(64)
            };
            sums[axis] += 16 * member.anchor[axis] - 64 * shift[axis] - peak;
        }
        count += 1;
    }
    sums.map(|sum| (sum / count + 8).div_euclid(16))
}

/// The pixels that most members have, cut to their box.
pub(super) fn majority(members: &[Member]) -> Member {
    const SPARE: i32 = 4;
    let first = &members[0];
    if members.len() == 1 {
        return first.clone();
    }
    let [width, height] = first.size().map(|side| side + 2 * SPARE);
    let anchor = first.anchor.map(|at| at + 4 * SPARE);
    let stride = (width as usize).next_multiple_of(32);
    let mut votes = vec![0u8; stride * height as usize];
    for member in members {
        let [right, down] = [0, 1].map(|axis| (member.anchor[axis] - anchor[axis] + 2) >> 2);
        for (at, votes) in votes.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let (x, y) = ((32 * at % stride) as i32, (32 * at / stride) as i32);
            let bits = member.stamp.bits(x + right, y + down);
            votes.iter_mut().enumerate().for_each(|(i, vote)| *vote += (bits >> i & 1) as u8);
        }
    }
    let is_ink = |x: i32, y: i32| {
        x < width && 2 * usize::from(votes[y as usize * stride + x as usize]) > members.len()
    };
    let (mut low, mut high) = ([width, height], [0, 0]);
    for (x, y) in
        (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).filter(|&(x, y)| is_ink(x, y))
    {
        (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x + 1), high[1].max(y + 1)]);
    }
    if high[0] == 0 {
        return first.clone();
    }
    let bits =
        |x, y| (0..32).fold(0, |bits, i| bits | u32::from(is_ink(low[0] + x + i, low[1] + y)) << i);
    let stamp = Arc::new(Stamp::new(high[0] - low[0], high[1] - low[1], bits));
    Member { stamp, anchor: [0, 1].map(|axis| anchor[axis] - 4 * low[axis]) }
}
