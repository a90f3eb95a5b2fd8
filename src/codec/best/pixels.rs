//! Codes the pixels of a rectangle: a glyph, or what is left of the page.
//!
//! Three tiers keep it quick. A cell in plain surroundings takes one flag, a pixel whose small
//! context has proved sure takes a count, and only the others go through a network.

use super::coder::{Coder, Part};
use super::features::{self, GUIDED, PLAIN, Scene};
use super::guide::Guide;
use super::kernels::Kernels;
use super::matcher::{Echo, Matcher, Offset};
use super::net::Net;
use super::plane::Plane;
use super::tally::{Hashed, Tally, hash};
use super::window::{CELL, REACH, Strip};
use crate::Result;

/// A rectangle to code.
pub(super) struct Job<'a> {
    pub part: Part,
    pub corner: [i32; 2],
    pub size: [i32; 2],
    /// Far pixels that follow a halftone's period, as steps right and up.
    pub taps: &'a [(i32, i32)],
}

#[derive(Clone)]
pub(super) struct PixelModel {
    plain: Net<PLAIN>,
    guided: Net<GUIDED>,
    gates: Vec<Tally>,
    contexts: Hashed,
    /// For each kind of plain cell: whether it breaks, and the tree of where.
    cells: [[Tally; CELL as usize]; 8],
    pub kernels: Kernels,
}

/// What is known at a cell.
pub(super) struct Cell {
    pub x: i32,
    pub y: i32,
    pub own: Strip,
    pub echo: Echo,
    pub offset: Offset,
    /// The offsets of the cells to the left and, a row up, to the right.
    pub rivals: [Offset; 2],
    pub taps: [u32; features::TAPS],
    /// Whether the left and right edges have had ink, and whether this row has.
    pub touched: u32,
    pub touched_row: bool,
}

/// What carries from pixel to pixel in a rectangle.
struct Progress<'a> {
    job: &'a Job<'a>,
    matcher: &'a mut Matcher,
    guide: Option<Guide>,
    /// For each column from the second left of the edge, the row at which it last changed colour.
    changes: Vec<i32>,
    /// Running means of how much darker than its guide a glyph is, and of how unlike it.
    drift: [i32; 2],
}

impl PixelModel {
    pub fn new(priors: &[u8], kernels: Kernels) -> Self {
        Self {
            plain: Net::new(0, priors, kernels),
            guided: Net::new(1, priors, kernels),
            gates: vec![Tally::default(); 3 << 16],
            contexts: Hashed::new(),
            cells: Default::default(),
            kernels,
        }
    }

    /// Codes the rectangle, adds it to the canvas and returns it.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        matcher: &mut Matcher,
        job: &Job,
        guide: Option<Guide>,
        truth: &dyn Fn(i32, i32) -> u32,
    ) -> Result<Plane> {
        let changes = vec![-64; job.size[0] as usize + 4];
        let mut progress = Progress { job, matcher, guide, changes, drift: [0, 512] };
        self.kernels.run(
            #[inline(always)]
            || self.code_rows(coder, &mut progress, truth),
        )
    }

    #[inline(always)]
    fn code_rows(
        &mut self,
        coder: &mut impl Coder,
        progress: &mut Progress,
        truth: &dyn Fn(i32, i32) -> u32,
    ) -> Result<Plane> {
        let job = progress.job;
        let Job { corner: [left, top], size: [width, height], .. } = *job;
        let mut plane = Plane::new(width, height);
        let columns = (width + CELL - 1) / CELL;
        let mut offsets = vec![Offset::NONE; columns as usize + 2];
        let mut touched = 0;
        for y in 0..height {
            coder.check()?;
            if let Some(guide) = &mut progress.guide {
                guide.start_row(&plane, y);
            }
            let (mut line, mut touched_row) = (0, false);
            for column in 0..columns {
                let x = column * CELL;
                let length = (width - x).min(CELL) as u32;
                let truth = truth(x, y) & 0xFFFF;
                let at = column as usize + 1;
                let offset = offsets[at];
                let (mut bits, mut known) = (0, 0);
                if let Some(kind) = plain_cell(&plane, progress.matcher, job, (x, y), line, offset)
                {
                    (bits, known) = self.code_plain_cell(coder, kind, length, truth);
                }
                if known < length {
                    let mut cell = Cell {
                        x,
                        y,
                        own: Strip {
                            line: line | bits << REACH,
                            above: plane.rows_up(x - REACH as i32, y - 1),
                        },
                        echo: progress.matcher.echo(left + x, top + y, offset),
                        offset,
                        rivals: [offsets[at - 1], offsets[at + 1]],
                        taps: [0; features::TAPS],
                        touched,
                        touched_row,
                    };
                    for (row, &(right, up)) in cell.taps.iter_mut().zip(job.taps) {
                        *row = plane.bits(x + right, y - up);
                    }
                    for i in known..length {
                        let bit =
                            self.code_pixel(coder, progress, &mut cell, i, truth >> i & 1 != 0);
                        cell.own.line |= u32::from(bit) << (i + REACH as u32);
                    }
                    bits = cell.own.line >> REACH;
                    offsets[at] = cell.offset;
                }
                if bits != 0 {
                    plane.set_bits(x, y, bits);
                    touched_row = true;
                    progress.matcher.canvas.set_bits(left + x, top + y, bits);
                    touched |= u32::from(x == 0) & bits;
                    touched |= (u32::from(column == columns - 1) & bits >> (length - 1)) << 1;
                }
                let mut changed = (bits ^ plane.bits(x, y - 1)) & 0xFFFF;
                while changed != 0 {
                    progress.changes[x as usize + 2 + changed.trailing_zeros() as usize] = y;
                    changed &= changed - 1;
                }
                line = bits >> 8;
                coder.charge(job.part, left + x, top + y);
            }
        }
        Ok(plane)
    }

    /// Returns the cell's pixels up to the first that breaks its colour, and how many they are.
    #[inline(always)]
    fn code_plain_cell(
        &mut self,
        coder: &mut impl Coder,
        kind: usize,
        length: u32,
        truth: u32,
    ) -> (u32, u32) {
        let all = (1 << length) - 1;
        let expected = if kind & 1 != 0 { all } else { 0 };
        let tallies = &mut self.cells[kind];
        if !tallies[0].code(coder, truth != expected) {
            return (expected, length);
        }
        let first = (truth ^ expected).trailing_zeros();
        let mut node = 1;
        for place in (0..4).rev() {
            node = node * 2 + usize::from(tallies[node].code(coder, first >> place & 1 != 0));
        }
        let first = (node as u32 - 16).min(length - 1);
        ((expected ^ 1 << first) & ((2 << first) - 1), first + 1)
    }

    #[inline(always)]
    fn code_pixel(
        &mut self,
        coder: &mut impl Coder,
        progress: &mut Progress,
        cell: &mut Cell,
        i: u32,
        truth: bool,
    ) -> bool {
        let Progress { job, matcher, guide, changes, drift } = progress;
        let gate = &mut self.gates[features::gate(job, guide.as_ref(), cell, i)];
        if gate.is_sure() {
            return gate.code(coder, truth);
        }
        let own = cell.own.window(i);
        let (x, y) = (job.corner[0] + cell.x, job.corner[1] + cell.y);
        let key = own.near & 0x0FE0_0FE0_0FE0_0FE0u64
            | own.far >> 5 & 0x1F_001F
            | u64::from(own.line >> 4) << 60;
        let found = matcher.swap(hash(0, key), x + i as i32, y);
        let mut distance = own.distance(&cell.echo.strip.window(i));
        for rival in [found, cell.rivals[0], cell.rivals[1]] {
            if distance > 0 && rival != cell.offset && rival != Offset::NONE {
                let echo = matcher.echo(x, y, rival);
                let rival_distance = own.distance(&echo.strip.window(i));
                if rival_distance < distance {
                    (cell.echo, cell.offset, distance) = (echo, rival, rival_distance);
                }
            }
        }
        cell.rivals = [Offset::NONE; 2];

        let column = cell.x + i as i32;
        let changes = changes[column as usize..][..5].try_into().expect("five columns");
        let scene = Scene { job, cell, i, own, distance, gate: gate.feature(), changes };
        let (bit, slots) = if let Some(guide) = guide {
            let (input, slots) = scene.guided(guide, *drift, &mut self.contexts);
            let bit = self.guided.code(coder, &input, truth);
            let surplus = 15 * i32::from(bit) - i32::from(guide.keen(column)[1]);
            drift[0] += (256 * surplus - drift[0]) >> 5;
            drift[1] += (256 * surplus.abs() - drift[1]) >> 5;
            (bit, slots)
        } else {
            let (input, slots) = scene.plain(&mut self.contexts);
            (self.plain.code(coder, &input, truth), slots)
        };
        gate.add(bit);
        slots.into_iter().for_each(|slot| self.contexts.add(slot, bit));
        bit
    }
}

/// The kind of a cell whose surroundings are all one colour, which is the kind's lowest bit.
#[inline(always)]
fn plain_cell(
    plane: &Plane,
    matcher: &Matcher,
    job: &Job,
    (x, y): (i32, i32),
    line: u32,
    offset: Offset,
) -> Option<usize> {
    if !matches!(job.part, Part::Rest) {
        return None;
    }
    let ink = line >> 7;
    let colour = ink.wrapping_neg();
    let unlike = |rows: &[u32]| rows.iter().fold(0, |sum, row| sum | row ^ colour);
    let above: [u32; 6] = plane.rows_up(x - 4, y - 1);
    if (unlike(&above[..3]) & 0xFF_FFFF) | ((line ^ colour) & 0xF0) != 0 {
        return None;
    }
    let mut kind = ink | u32::from(unlike(&above[3..]) != 0) << 1;
    if offset != Offset::NONE && (matcher.echo_line(x, y, offset) ^ colour) & 0xFFFF != 0 {
        if kind & 2 != 0 {
            return None;
        }
        kind |= 4;
    }
    Some(kind as usize)
}
