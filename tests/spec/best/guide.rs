//! docs/format-best.md: guides.

use super::Member;
use super::bits::lg;
use crate::picture::Picture;

struct Voter<'a> {
    picture: &'a Picture,
    shift: [i64; 2],
    penalty: i64,
    misses: i64,
    recent: Vec<i64>,
}

impl Voter<'_> {
    fn vote(&self, x: i64, y: i64) -> i64 {
        self.picture.get(x + self.shift[0], y + self.shift[1])
    }
}

pub struct Guide<'a> {
    pub id: i64,
    pub anchor: [i64; 2],
    pub support: i64,
    pub fewest_misses: i64,
    voters: Vec<Voter<'a>>,
}

impl<'a> Guide<'a> {
    pub fn new(id: i64, members: &'a [Member], size: [i64; 2], anchor: [i64; 2]) -> Self {
        let voter = |(age, (picture, own)): (i64, &'a Member)| {
            let shift = [own[0] - anchor[0], own[1] - anchor[1]];
            let misfit = (picture.width - size[0]).abs() + (picture.height - size[1]).abs();
            let phase: i64 = shift.iter().map(|shift| (((shift + 2) & 3) - 2).pow(2)).sum();
            let penalty = phase + misfit.min(8) + lg(age + 1) / 2;
            let recent = vec![0; (size[0] as usize + 4).div_ceil(16)];
            Voter {
                picture,
                shift: shift.map(|shift| (shift + 1 + (age & 1)) >> 2),
                penalty,
                misses: 0,
                recent,
            }
        };
        let mut voters: Vec<Voter> = (0..128).zip(members.iter().rev()).map(voter).collect();
        voters.sort_by_key(|voter| voter.penalty);
        voters.truncate(32);
        let lowest = voters[0].penalty;
        voters.iter_mut().for_each(|voter| voter.penalty -= lowest);
        Self {
            id,
            anchor,
            support: lg(2 * members.len() as i64 - 1).min(7),
            fewest_misses: 0,
            voters,
        }
    }

    fn blend(&self, x: i64, y: i64, penalty: impl Fn(&Voter) -> i64) -> i64 {
        let lowest = self.voters.iter().map(&penalty).min().unwrap();
        let mut s = 0;
        let mut t = 0;
        for voter in &self.voters {
            let penalty = penalty(voter) - lowest;
            let weight = [1024, 861, 724, 609][penalty as usize & 3] >> (penalty >> 2).min(9);
            s += weight * voter.vote(x, y);
            t += weight;
        }
        if s == t { 15 } else { ((s * (917_504 / t)) >> 16) + i64::from(s > 0) }
    }

    pub fn shade(&self, x: i64, y: i64) -> i64 {
        self.blend(x, y, |voter| voter.penalty)
    }

    pub fn before_row(&mut self, glyph: &Picture, y: i64) {
        for voter in &mut self.voters {
            for band in 0..voter.recent.len() {
                let columns = (16 * band as i64 - 2..).take(16);
                let count: i64 = columns.map(|x| voter.vote(x, y - 1) ^ glyph.get(x, y - 1)).sum();
                voter.misses = (voter.misses + count).min(65535);
                voter.recent[band] += 16 * count - (voter.recent[band] >> 2);
            }
        }
        self.fewest_misses = self.voters.iter().map(|voter| voter.misses).min().unwrap();
    }

    pub fn adapted(&self, x: i64, y: i64) -> i64 {
        self.blend(x, y, |voter| {
            let behind = ((voter.misses - self.fewest_misses).min(255)
                * (16384 / (self.fewest_misses + 16)))
                >> 10;
            behind + voter.penalty / 2 + voter.recent[(x + 2) as usize / 16] / 8
        })
    }
}
