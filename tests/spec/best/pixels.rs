//! docs/format-best.md: pixels. The names are the document's.

use super::bits::{Coder, HashTable, Network, add, counts, hash, level};
use super::guide::Guide;
use crate::picture::Picture;

/// What a tile keeps from rectangle to rectangle.
pub struct Sheet<'a> {
    pub coder: Coder<'a>,
    pub canvas: &'a mut Picture,
    pub positions: Vec<[i64; 2]>,
}

pub struct Pixels {
    networks: [Network; 2],
    table: HashTable,
    gates: Vec<[i64; 2]>,
    sets: [[[i64; 2]; 16]; 8],
}

type View<'a> = &'a dyn Fn(i64, i64) -> i64;

fn row(view: View, j: i64, i: i64, n: i64) -> i64 {
    (0..n).map(|k| view(i + k, j) << k).sum()
}

fn pair(a: i64, b: i64) -> i64 {
    a + 16 * b
}

fn v(n: i64) -> i64 {
    level(n, [0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 46, 63])
}

/// `near`, `far` and `left`.
fn window(view: View) -> [i64; 3] {
    let rows =
        |first: i64| (0..4).fold(0, |rows, k| rows | row(view, first - k, -8, 16) << (16 * k));
    [rows(-1), rows(-5), row(view, 0, -8, 8)]
}

impl Pixels {
    pub fn new() -> Self {
        let networks = [0, 34].map(|first| Network::new(first, 34, [1024, 384]));
        Self {
            networks,
            table: HashTable::default(),
            gates: vec![[0; 2]; 3 << 16],
            sets: Default::default(),
        }
    }

    /// `rest` has the taps, and is `None` for a glyph.
    pub fn rectangle(
        &mut self,
        sheet: &mut Sheet,
        [x0, y0]: [i64; 2],
        [width, height]: [i64; 2],
        rest: Option<&[(i64, i64)]>,
        mut guide: Option<Guide>,
    ) -> Picture {
        let mut own = Picture::new(width as usize, height as usize);
        let mut offsets: Vec<Option<[i64; 2]>> = vec![None; width as usize / 16 + 3];
        let mut changed = vec![-64; width as usize + 4];
        let mut edges = [0; 2];
        let mut mean_excess = 0;
        let mut mean_error = 512;
        for y in 0..height {
            guide.iter_mut().for_each(|guide| guide.before_row(&own, y));
            for (column, first) in (1..).zip((0..width).step_by(16)) {
                let end = width.min(first + 16);
                let canvas = &*sheet.canvas;
                let mut next = first;
                let echo = |offset: Option<[i64; 2]>, x: i64| {
                    let offset = offset.filter(|[i, j]| {
                        (-16..canvas.width).contains(&(x0 + first + i))
                            && (0..canvas.height).contains(&(y0 + y + j))
                    });
                    move |i: i64, j: i64| {
                        offset.map_or(0, |[right, down]| {
                            canvas.get(x0 + x + right + i, y0 + y + down + j)
                        })
                    }
                };
                let c = own.get(first - 1, y);
                let differs = |rows: [i64; 2], last: i64| {
                    (rows[0]..=rows[1]).any(|j| (-4..=last).any(|i| own.get(first + i, y + j) != c))
                };
                let u = differs([-6, -4], 27);
                let echoed = offsets[column].is_some()
                    && row(&echo(offsets[column], first), 0, 0, 16) != 65535 * c;
                if rest.is_some() && !(differs([0, 0], -1) || differs([-3, -1], 19) || u && echoed)
                {
                    let set =
                        &mut self.sets[c as usize + 2 * usize::from(u) + 4 * usize::from(echoed)];
                    let breaks = sheet.coder.tally(&mut set[0]);
                    let node = (0..4 * breaks)
                        .fold(1, |node, _| 2 * node + sheet.coder.tally(&mut set[node as usize]));
                    next = if breaks == 1 { end.min(first + node - 15) } else { end };
                    (first..next)
                        .for_each(|x| own.mark(x, y, c ^ (breaks * i64::from(x == next - 1))));
                }
                let mut candidates = vec![offsets[column - 1], offsets[column + 1]];
                for x in next..end {
                    let p: View = &|i, j| own.get(x + i, y + j);
                    let taps: i64 = (0..)
                        .zip(rest.unwrap_or(&[]))
                        .map(|(n, &(right, up))| p(right, -up) << n)
                        .sum();
                    let (hint, kind) = match (&guide, rest) {
                        (Some(guide), _) => ((guide.shade(x, y) + 6) / 7, 2),
                        (_, Some(_)) => (taps & 3, 0),
                        _ => (i64::from(y == 0), 1),
                    };
                    let small = row(p, 0, -3, 3) | row(p, -1, -3, 7) << 3 | row(p, -2, -1, 3) << 10;
                    let gate = &mut self.gates[(small
                        | echo(offsets[column], x)(0, 0) << 13
                        | hint << 14
                        | kind << 16) as usize];
                    if gate[0].max(gate[1]) > (2 * gate[0].min(gate[1]) + 1) * 192 {
                        own.mark(x, y, sheet.coder.tally(gate));
                        continue;
                    }

                    let [near, far, left] = window(p);
                    let distance_to = |offset| -> i64 {
                        window(&echo(offset, x))
                            .iter()
                            .zip([near, far, left])
                            .map(|(a, b)| i64::from((a ^ b).count_ones()))
                            .sum()
                    };
                    let key = hash(
                        0,
                        near & 0x0FE0_0FE0_0FE0_0FE0 | far >> 5 & 0x1F_001F | left >> 4 << 60,
                    );
                    let taken = std::mem::replace(
                        &mut sheet.positions[(key as u64 >> 48) as usize],
                        [x0 + x, y0 + y],
                    );
                    for candidate in [Some([taken[0] - x0 - x, taken[1] - y0 - y])]
                        .into_iter()
                        .chain(candidates.drain(..))
                    {
                        if candidate.is_some()
                            && distance_to(candidate) < distance_to(offsets[column])
                        {
                            offsets[column] = candidate;
                        }
                    }
                    let (distance, e): (i64, View) =
                        (v(distance_to(offsets[column])), &echo(offsets[column], x));

                    let nearest = p(-1, 0)
                        | row(p, -1, -1, 3) << 1
                        | p(-2, 0) << 4
                        | p(0, -2) << 5
                        | p(2, -1) << 6
                        | p(-2, -1) << 7;
                    let flanks = |j: i64| row(p, j, -8, 5) | row(p, j, 5, 3) << 5;
                    let close: u32 = [(-1, -2, 5), (-2, -1, 3), (0, -2, 2)]
                        .map(|(j, i, n)| (row(p, j, i, n) ^ row(e, j, i, n)).count_ones())
                        .iter()
                        .sum();
                    let same_row = i64::from(offsets[column].is_none_or(|offset| offset[1] == 0));
                    let echo_trust =
                        e(0, 0) | i64::from(close.min(3)) << 1 | distance << 3 | same_row << 7;
                    let mut scaled = *gate;
                    while scaled[0].max(scaled[1]) > 255 {
                        scaled = scaled.map(|count| count / 2);
                    }
                    let inked = i64::from(rest.is_none() && (0..x).any(|x| own.get(x, y) == 1));
                    let box_place = if rest.is_some() {
                        0
                    } else {
                        box_place([x, y], [width, height], edges, inked)
                    };
                    let small = near & 0x0100_0380_07C0_0FE0;
                    let medium = near & 0x07C0_0FE0_1FF0_3FF8 | (far & 0x380) << 53;
                    let mut features = vec![left];
                    features.extend(
                        (1..=5).map(|up| row(p, -up, -3, 8)).chain([flanks(-1), flanks(-2)]),
                    );
                    features.extend((-1..=1).map(|j| row(e, j, -4, 8)).chain([
                        nearest,
                        echo_trust,
                        counts(scaled),
                        box_place,
                    ]));
                    let mut find = |seed: i64, key: i64| self.table.find(hash(seed, key));
                    if let Some(guide) = &guide {
                        let s = |i, j| guide.shade(x + i, y + j);
                        let a = |i| guide.adapted(x + i, y);
                        let error = v(mean_error >> 6);
                        let cross = pair(s(-1, 0), s(1, 0)) | pair(s(0, -1), s(0, 1)) << 8;
                        let spot = [4 * x - guide.anchor[0], 4 * y - guide.anchor[1]]
                            .map(|at| at >> 2 & 255);
                        features.extend([pair(s(0, 0), a(0)), cross, cross >> 8]);
                        let pairs = [
                            (-1, -1, 1, -1),
                            (-1, 1, 1, 1),
                            (-2, 0, 2, 0),
                            (0, -2, 0, 2),
                            (-2, -1, 2, -1),
                            (-1, -2, 1, -2),
                        ];
                        features.extend(pairs.map(|(i, j, m, n)| pair(s(i, j), s(m, n))));
                        features.extend([
                            pair(a(-1), a(1)),
                            pair(i64::clamp((mean_excess >> 7) + 8, 0, 15), error),
                            pair(v(guide.fewest_misses), guide.support),
                            find(6 | left >> 4 << 8 | a(0) >> 2 << 16, small),
                            find(7 | guide.id << 8, nearest & 15 | spot[0] << 8 | spot[1] << 16),
                            find(8, nearest & 63 | (cross & 0xCCCC) << 8 | s(0, 0) >> 1 << 24),
                            find(9 | left >> 2 << 8, medium),
                        ]);
                        features.extend([
                            nearest,
                            pair(a(0), guide.support),
                            pair(error, distance),
                        ]);
                    } else {
                        let run = |i: i64| v(y - changed[(x + i + 2) as usize]);
                        let square = row(e, -1, -1, 3)
                            | row(e, 0, -1, 3) << 3
                            | row(e, 1, -1, 3) << 6
                            | (distance / 4) << 9;
                        features.extend(
                            (6..=8)
                                .map(|up| row(p, -up, -3, 8))
                                .chain((3..=6).map(|up| flanks(-up))),
                        );
                        features.extend([
                            taps,
                            taps >> 8,
                            pair(run(-1), run(-2)),
                            pair(run(1), run(2)),
                            pair(run(0), nearest & 15),
                        ]);
                        let finds = [
                            find(1 | left >> 4 << 8, small),
                            find(2 | left >> 2 << 8, medium),
                            find(
                                hash(3 | left << 8, far & 0x0FE0_1FF0_3FF8_3FF8),
                                near & 0x7FFC_7FFC_FFFE_FFFE,
                            ),
                            if rest.is_some_and(|taps| !taps.is_empty()) {
                                find(5, nearest | (taps & 1023) << 8)
                            } else {
                                find(4, nearest | square << 8)
                            },
                        ];
                        features.extend(finds.into_iter().chain([nearest, echo_trust, finds[1]]));
                    }
                    let pixel = self.networks[usize::from(guide.is_some())]
                        .bit(&mut sheet.coder, &features);
                    add(gate, pixel);
                    self.table.add(pixel);
                    if let Some(guide) = &guide {
                        let s = 15 * pixel - guide.adapted(x, y);
                        mean_excess += (256 * s - mean_excess) >> 5;
                        mean_error += (256 * s.abs() - mean_error) >> 5;
                    }
                    own.mark(x, y, pixel);
                }
                for x in first..end {
                    let pixel = own.get(x, y);
                    sheet.canvas.mark(x0 + x, y0 + y, pixel);
                    edges = [
                        edges[0] | (pixel * i64::from(x == 0)),
                        edges[1] | (pixel * i64::from(x == width - 1)),
                    ];
                    if pixel != own.get(x, y - 1) {
                        changed[x as usize + 2] = y;
                    }
                }
            }
        }
        own
    }
}

fn box_place(
    [x, y]: [i64; 2],
    [width, height]: [i64; 2],
    [left, right]: [i64; 2],
    inked: i64,
) -> i64 {
    let r = width - 1 - x;
    let b = height - 1 - y;
    let first = |cases: &[(bool, i64)]| cases.iter().find(|case| case.0).unwrap().1;
    pair(
        first(&[
            (r == 0, 1 + right),
            (x == 0, 3 + left),
            (r == 1, 5 + right),
            (x == 1, 7 + left),
            (r <= 3, 9),
            (x <= 3, 10),
            (true, 11 + 4 * x / width),
        ]),
        first(&[
            (y == 0, 14 + inked),
            (b == 0, 12 + inked),
            (b <= 3, b),
            (y <= 2, 3 + y),
            (true, 6 + 6 * y / height),
        ]),
    )
}
