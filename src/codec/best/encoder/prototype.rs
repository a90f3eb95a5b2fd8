//! A *prototype* is the majority of a class's members. It lacks their noise, so a glyph is nearer
//! to it than to any of them. It is never coded: the decoder's guide uses the members themselves.

use super::tuning::PROTOTYPE_BORDER;
use crate::codec::best::classes::Member;
use crate::codec::best::shape::Shape;
use std::sync::Arc;

/// The pixels that most members have, cut to their box. There may be up to 255 members.
pub(in crate::codec::best) fn prototype(members: &[Member]) -> Member {
    let first = &members[0];
    if members.len() == 1 {
        return first.clone();
    }
    let [width, height] = first.shape.size().map(|side| side + 2 * PROTOTYPE_BORDER);
    let anchor = first.anchor.map(|at| at + 4 * PROTOTYPE_BORDER);
    let stride = (width as usize).next_multiple_of(32);
    let mut votes = vec![0u8; stride * height as usize];
    for member in members {
        let [right, down] = [0, 1].map(|axis| (member.anchor[axis] - anchor[axis] + 2) >> 2);
        for (at, votes) in votes.as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let x = (32 * at % stride) as i32;
            let y = (32 * at / stride) as i32;
            let bits = member.shape.bits(x + right, y + down);
            votes.iter_mut().enumerate().for_each(|(i, vote)| *vote += (bits >> i & 1) as u8);
        }
    }
    let is_ink = |x: i32, y: i32| {
        x < width && 2 * usize::from(votes[y as usize * stride + x as usize]) > members.len()
    };
    let mut low = [width, height];
    let mut high = [0, 0];
    for (x, y) in
        (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).filter(|&(x, y)| is_ink(x, y))
    {
        low = [low[0].min(x), low[1].min(y)];
        high = [high[0].max(x + 1), high[1].max(y + 1)];
    }
    if high[0] == 0 {
        return first.clone();
    }
    let bits =
        |x, y| (0..32).fold(0, |bits, i| bits | u32::from(is_ink(low[0] + x + i, low[1] + y)) << i);
    let shape = Arc::new(Shape::new(high[0] - low[0], high[1] - low[1], bits));
    Member { shape, anchor: [0, 1].map(|axis| anchor[axis] - 4 * low[axis]) }
}
