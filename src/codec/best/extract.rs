//! The encoder lifts letter-sized connected components off the page, and puts them in reading order.

use super::classes::MAX_SIDE;
use super::layout::{Step, allowance, toll};
use super::plane::Plane;
use super::stamp::Stamp;

/// Specks are counted in squares of this side, to find halftones.
const BLOCK: i32 = 32;
/// Bounds the encoder's memory. Whatever comes later stays on the page.
const MOST_COMPONENTS: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Component {
    pub corner: [i32; 2],
    pub size: [i32; 2],
    /// The column of its first pixel in its top row.
    seed: i32,
}

/// Erases the ink connected to a pixel, and tells `erased(start, end, y)` of each run.
fn flood(
    plane: &mut Plane,
    seed: (i32, i32),
    stack: &mut Vec<[i32; 3]>,
    mut erased: impl FnMut(i32, i32, i32),
) {
    let mut search = |from: i32, to: i32, y: i32, stack: &mut Vec<[i32; 3]>| {
        let mut x = plane.skip(from, y, false, to);
        while x < to {
            let (start, end) = (plane.run_start(x, y), plane.skip(x, y, true, plane.width));
            plane.flip_run(start, end, y);
            erased(start, end, y);
            stack.push([start, end, y]);
            x = plane.skip(end, y, false, to);
        }
    };
    search(seed.0, seed.0 + 1, seed.1, stack);
    while let Some([start, end, y]) = stack.pop() {
        search(start - 1, end + 1, y - 1, stack);
        search(start - 1, end + 1, y + 1, stack);
    }
}

/// The components worth coding as glyphs, in the order of their first pixels.
pub(super) fn components(page: &Plane) -> Vec<Component> {
    let (mut scratch, mut stack, mut found) = (page.clone(), Vec::new(), Vec::new());
    let columns = page.width / BLOCK + 3;
    let block = |c: &Component| {
        let [x, y] = [0, 1].map(|axis| (c.corner[axis] + c.size[axis] / 2) / BLOCK + 1);
        y * columns + x
    };
    let mut specks = vec![0; (columns * (page.height / BLOCK + 3)) as usize];
    for top in 0..page.height {
        let mut seed = scratch.skip(0, top, false, page.width);
        while seed < page.width {
            let (mut left, mut right, mut bottom, mut ink) = (seed, seed, top, 0);
            flood(&mut scratch, (seed, top), &mut stack, |start, end, y| {
                (left, right, bottom) = (left.min(start), right.max(end), bottom.max(y + 1));
                ink += end - start;
            });
            let component =
                Component { corner: [left, top], size: [right - left, bottom - top], seed };
            let side = component.size[0].max(component.size[1]);
            specks[block(&component) as usize] += i32::from(side <= 6);
            if ink >= 10 && side <= MAX_SIDE && found.len() < MOST_COMPONENTS {
                found.push(component);
            }
            seed = scratch.skip(seed, top, false, page.width);
        }
    }
    let mut left = allowance(page.width, page.height);
    found.retain(|component| {
        let rows = [-columns, 0, columns].map(|down| (block(component) + down) as usize);
        let around: i32 = rows.iter().flat_map(|&at| &specks[at - 1..=at + 1]).sum();
        let is_wanted = around < 24 && toll(component.size) <= left;
        left -= if is_wanted { toll(component.size) } else { 0 };
        is_wanted
    });
    found
}

impl Component {
    /// Takes its pixels off the page.
    pub fn lift(&self, page: &mut Plane) -> Stamp {
        let [left, top] = self.corner;
        let mut plane = Plane::new(self.size[0], self.size[1]);
        flood(page, (self.seed, top), &mut Vec::new(), |start, end, y| {
            plane.flip_run(start - left, end - left, y - top);
        });
        Stamp::of(&plane)
    }
}

/// A line of text as it grows rightwards. Heights are running means, in 16ths of a pixel.
struct Line {
    glyphs: Vec<Component>,
    right: i32,
    middle: i32,
    height: i32,
}

pub(super) fn reading_order(
    mut components: Vec<Component>,
    page_height: i32,
) -> Vec<(Step, Component)> {
    components.sort_by_key(|component| component.corner);
    let mut lines: Vec<Line> = Vec::new();
    // The line that last passed through each row.
    let mut owners = vec![usize::MAX; page_height as usize];
    for glyph in components {
        let ([left, top], [width, rows]) = (glyph.corner, glyph.size);
        let (middle, height) = (16 * top + 8 * rows, 16 * rows);
        let distance = |index: usize| {
            let line = lines.get(index)?;
            let (off, gap) = ((middle - line.middle).abs(), 16 * (left - line.right).max(0));
            let scale = line.height.max(height);
            (off * 16 <= scale * 15 && gap <= scale * 12).then_some((off + gap / 8, index))
        };
        let near = &owners[(top - 24).max(0) as usize..(top + rows + 24).min(page_height) as usize];
        let nearest = near.chunk_by(|a, b| a == b).filter_map(|run| distance(run[0])).min();
        let index = nearest.map_or(lines.len(), |(_, index)| index);
        if index == lines.len() {
            lines.push(Line { glyphs: Vec::new(), right: 0, middle, height });
        }
        let line = &mut lines[index];
        line.glyphs.push(glyph);
        line.right = line.right.max(left + width);
        if 2 * height > line.height {
            let share = if height > 2 * line.height && line.glyphs.len() < 4 {
                1
            } else {
                line.glyphs.len().min(4) as i32
            };
            line.middle += (middle - line.middle) / share;
            line.height += (height - line.height) / share;
        }
        let band = [-1, 1].map(|side| {
            ((line.middle + side * line.height / 4) / 16).clamp(0, page_height - 1) as usize
        });
        owners[band[0]..=band[1]].fill(index);
    }

    lines.sort_by_key(|line| line.glyphs[0].corner[1] + line.glyphs[0].size[1]);
    let mut order = Vec::new();
    for line in lines {
        let mut heights: Vec<i32> = line.glyphs.iter().map(|glyph| glyph.size[1]).collect();
        heights.sort_unstable();
        let space = heights[heights.len() / 2] * 7 / 16;
        let mut right = None;
        for glyph in line.glyphs {
            let step = match right {
                None => Step::Line,
                Some(right) if glyph.corner[0] - right > space => Step::Word,
                Some(_) => Step::Letter,
            };
            right = Some(glyph.corner[0] + glyph.size[0]);
            order.push((step, glyph));
        }
    }
    order
}
