//! Puts placements in reading order, in which each stands close to the one before.

use crate::codec::guided::layer::placement::{Placement, Step};
use crate::codec::guided::shape::Shapes;

/// Lines are looked up by bands of so many rows.
const BAND: i32 = 4;
/// A glyph looks at least so many rows down for its line, so that a dot finds its letter's.
const LEAST_REACH: i32 = 16;
/// A line ends at a gap of so many letter heights.
const WIDEST_GAP: i32 = 12;
/// A step up or down counts as a gap so many times as long.
const OFF_LINE_WEIGHT: i32 = 16;
/// A gap of more than so many 16ths of the letters' height ends a word.
const SPACE: i32 = 5;

/// A line of text as it grows rightwards.
struct Line {
    right: i32,
    /// Running means of its letters' bottoms and heights.
    bottom: i32,
    height: i32,
    start: i32,
    length: u32,
}

pub(super) fn reading_order(
    mut placements: Vec<Placement>,
    prototypes: &Shapes,
    height: u32,
) -> Vec<Placement> {
    let size = |placement: &Placement| {
        prototypes.get(placement.prototype.into()).size().map(|side| side as i32)
    };
    let mut keys: Vec<u64> = (0..)
        .zip(&placements)
        .map(|(index, p)| ((2 * p.x + size(p)[0] + 256) as u64) << 32 | index)
        .collect();
    keys.sort_unstable();
    let band = |y: i32| (y.clamp(0, height as i32) / BAND) as usize;
    let mut lines = Vec::<Line>::new();
    let mut owners = vec![u32::MAX; band(height as i32) + 1];
    let mut members = Vec::with_capacity(keys.len());
    for key in keys {
        let placement = &mut placements[key as u32 as usize];
        let [width, rows] = size(placement);
        let bottom = placement.y + rows;
        let middle = placement.y + rows / 2;
        let distance = |y: i32| {
            let index = owners[band(y)];
            let line = lines.get(index as usize)?;
            let off = (line.bottom - line.height / 2 - middle).abs();
            let gap = (placement.x - line.right).max(0);
            let scale = line.height.max(rows);
            (off <= scale && gap <= WIDEST_GAP * scale)
                .then_some((OFF_LINE_WEIGHT * off + gap, index))
        };
        let reach = rows.max(LEAST_REACH);
        let nearest = [middle, middle + reach / 2, middle - reach / 2, middle + reach]
            .into_iter()
            .filter_map(distance)
            .min();
        let index = nearest.map_or(lines.len(), |(_, index)| index as usize);
        if index == lines.len() {
            lines.push(Line { right: 0, bottom, height: rows, start: bottom, length: 0 });
        }
        let line = &mut lines[index];
        placement.step = match line.length {
            0 => Step::Line,
            _ if 16 * (placement.x - line.right) > SPACE * line.height => Step::Word,
            _ => Step::Letter,
        };
        line.right = placement.x + width;
        line.length += 1;
        if 2 * rows > line.height {
            let share = if rows > 2 * line.height && line.length < 4 {
                1
            } else {
                line.length.min(3) as i32
            };
            line.bottom += (bottom - line.bottom) / share;
            line.height += (rows - line.height) / share;
        }
        owners[band(line.bottom - line.height * 3 / 4)..=band(line.bottom - line.height / 4)]
            .fill(index as u32);
        members.push((index, *placement));
    }

    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by_key(|&line| lines[line].start);
    let mut places = vec![0; lines.len()];
    let mut next = 0;
    for line in order {
        places[line] = next;
        next += lines[line].length as usize;
    }
    for (line, placement) in members {
        placements[places[line]] = placement;
        places[line] += 1;
    }
    placements
}
