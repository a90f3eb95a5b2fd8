//! docs/format-best.md: a tile and its glyphs. The names are the document's.

mod bits;
mod guide;
mod pixels;

use crate::picture::{Picture, must};
pub use bits::PRIORS;
use bits::{Coder, HashTable, Network, Number, lg};
use guide::Guide;
use pixels::{Pixels, Sheet};

type Member = (Picture, [i64; 2]);

#[derive(Default)]
struct Class {
    members: Vec<Member>,
    mean_size: [i64; 2],
    anchor_bias: [i64; 2],
    anchor_depth: i64,
    uses: i64,
}

pub struct GroupDecoder {
    numbers: (Network, HashTable),
    pixels: Pixels,
    classes: Vec<Class>,
}

impl GroupDecoder {
    pub fn new() -> Self {
        let numbers = (Network::new(68, 11, [1024, 512]), HashTable::default());
        Self { numbers, pixels: Pixels::new(), classes: Vec::new() }
    }

    pub fn tile(&mut self, data: &[u8], canvas: &mut Picture) -> Option<()> {
        let mut coder = Coder::new(data);
        let invert = coder.raw(1);
        let has_taps = coder.raw(1);
        let taps: Vec<_> =
            (0..16 * has_taps).map(|_| (coder.raw(6) - 32, coder.raw(5) + 1)).collect();
        let size = [canvas.width, canvas.height];
        let mut sheet = Sheet { coder, canvas, positions: vec![[0; 2]; 1 << 16] };
        self.glyphs(&mut sheet)?;
        self.pixels.rectangle(&mut sheet, [0, 0], size, Some(&taps), None);
        if invert == 1 {
            sheet.canvas.invert();
        }
        must(sheet.coder.taken == data.len() + 3)
    }

    fn glyphs(&mut self, sheet: &mut Sheet) -> Option<()> {
        let Self { numbers, pixels, classes } = self;
        macro_rules! field {
            ($field:expr; $(($($part:expr),*))*) => {
                Number { model: numbers, coder: &mut sheet.coder, field: $field, contexts: [$(&[$($part),*]),*], path: 1 }
            };
        }
        let [mut a, mut b, mut c, mut d] = [0i64; 4];
        let mut events = 0i64;
        let mut glyphs = 0i64;
        let mut last = 0i64;
        let mut last_member = 0i64;
        let mut right = 0i64;
        let mut anchor_to_right = 0i64;
        let mut baseline = 0i64;
        let mut top_error = 0i64;
        let mut line_end = 0i64;
        let mut spent = 0i64;
        let mut last_size = [0i64; 2];
        let mut gaps = [0i64; 2];
        let mut line_start = [0i64; 2];
        let mut pitch = [0i64; 2];
        let mut doubtful = false;
        let bounds = [sheet.canvas.width, sheet.canvas.height];
        loop {
            let loads = Vec::from_iter(
                classes
                    .iter()
                    .flat_map(|class| &class.members)
                    .map(|(p, _)| (p.width + 32) * (p.height + 8)),
            );
            if loads.len() >= 65536 || loads.iter().sum::<i64>() >= 1 << 27 {
                classes.clear();
            }
            let spacing = field!(0; (a) (a,b) (a,b,c,d) (((line_end - right) >> 4).clamp(-4, 4)) (events & 0o7777)).unary();
            if spacing == 3 {
                return Some(());
            } else if spacing > 0 {
                (a, b, c, d) = (1, a, b, c);
            }
            events = (events & 0o77777) << 3 | spacing;
            let non_joiners = events & 0o444440;
            let count = classes.len() as i64;
            let matched = count > 0
                && field!(1; (a) (a,b) (non_joiners) (events & 0o77) (last_size[1] / 4)).bit(0)
                    == 1;
            let mut id = -1;
            let mut member = -1;
            let mut joins = 0;
            let none = Class::default();
            if matched {
                id = field!(2; (a) (a,b) (a,b,c) (a,b,c,d) (glyphs >> 6)).index(count);
            }
            let class = classes.get(id as usize).unwrap_or(&none);
            let n = class.members.len() as i64;
            if matched {
                let mut flag = |f: i64| {
                    field!(f; (id) (lg(n), lg(class.uses)) (non_joiners) (id,last) (glyphs >> 4))
                        .bit(0)
                };
                if flag(3) == 0 {
                    joins = flag(9);
                } else {
                    member = field!(4; (id) (id,last,last_member) (id,line_start[1]) (id,a) (n))
                        .index(n);
                }
                events |= 4 * (1 - joins);
            }

            let mut size = [0i64; 2];
            let mut anchor = [0i64; 2];
            let mut corner = [0i64; 2];
            let mut o = 0;
            for k in [1, 0] {
                let f = 5 + k as i64;
                let mean = class.mean_size[k];
                if let Some((picture, own)) = class.members.get(member as usize) {
                    size = [picture.width, picture.height];
                    anchor = *own;
                } else if !matched {
                    size[k] =
                        field!(f; (-1) (-1,last_size[k]) (-1,o) (-1,o / 4) (-1,last_size[k] / 4))
                            .near(0);
                    anchor[k] = 2 * size[k];
                    o = size[k];
                } else {
                    let s = lg(n).min(3);
                    let j = joins;
                    let g = (mean + 8) >> 4;
                    size[k] =
                        field!(f; (j) (j,id,g) (j,mean >> 1 & 7,s) (j,o,mean >> 2 & 3) (j,g / 4))
                            .near(g);
                    o = ((16 * size[k] - mean) >> 3).clamp(-6, 6);
                    let g = 2 * size[k] + ((class.anchor_bias[k] + 2) >> 2);
                    anchor[k] =
                        field!(f + 2; (j,s) (id,size[k],g) (o,j) (o,s,g & 3) (id,o)).near(g);
                }
            }
            let (s, depth) = if matched {
                (1 + lg(class.uses).min(2), class.anchor_depth)
            } else {
                (0, -8 * size[1])
            };
            let to_top = depth + 8 - 4 * anchor[1];
            if spacing == 2 {
                for (k, g) in [(0, line_start[0]), (1, (line_start[1] + to_top) >> 4)] {
                    corner[k] =
                        field!(10 + k as i64; (pitch[k]) (id) (line_start[k]) (s) (pitch[k] / 8))
                            .near(g);
                }
            } else {
                let t = baseline + to_top;
                let copied = last_member * i64::from(member >= 0);
                corner[0] = field!(12; (spacing,gaps[spacing as usize]) (spacing,last,id,(anchor_to_right + anchor[0] + 2) >> 2)
                    (spacing,last,anchor_to_right >> 1) (spacing,id,anchor[0] >> 1) (spacing,last,id,copied,member)).near(right);
                corner[1] =
                    field!(13; (s,t >> 1 & 7) (id,member,t >> 2 & 3) (s,top_error,t >> 3 & 1)
                    (last,id) (s.min(1),size[1],spacing))
                    .near(t >> 4);
                gaps[spacing as usize] = corner[0] - right;
                top_error = (corner[1] - (t >> 4)).clamp(-4, 4);
            }
            spent += (size[0] + 8) * (size[1] + 8);
            let fits = |k: usize| {
                (1..=256).contains(&size[k])
                    && anchor[k].abs() <= 2048
                    && (0..=bounds[k] - size[k]).contains(&corner[k])
            };
            must(fits(0) && fits(1) && spent <= 3 * bounds[0] * bounds[1])?;

            if member >= 0 {
                sheet.canvas.add(&class.members[member as usize].0, corner[0], corner[1]);
            } else {
                let guide = matched.then(|| Guide::new(id, &class.members, size, anchor));
                let picture = pixels.rectangle(sheet, corner, size, None, guide);
                if joins == 0 {
                    id = count;
                    anchor = size.map(|side| 2 * side);
                    classes.push(Class::default());
                }
                let class = &mut classes[id as usize];
                member = class.members.len() as i64;
                class.members.push((picture, anchor));
                for k in [0, 1] {
                    class.mean_size[k] += (16 * size[k] - class.mean_size[k]) / (member + 1).min(8);
                    class.anchor_bias[k] +=
                        (4 * anchor[k] - 8 * size[k] - class.anchor_bias[k]) / (member + 1).min(8);
                }
            }

            let Class { anchor_depth, uses, .. } = &mut classes[id as usize];
            let anchor_y = 16 * corner[1] + 4 * anchor[1];
            if spacing == 2 {
                baseline = anchor_y - if *uses > 0 { *anchor_depth } else { -8 * size[1] };
                pitch = [corner[0] - line_start[0], (baseline - line_start[1]) >> 4];
                line_start = [corner[0], baseline];
                line_end = right;
                doubtful = true;
            }
            let e = anchor_y - baseline - *anchor_depth;
            if *uses == 0 {
                *anchor_depth = e.clamp(-4096, 4096);
            } else if e.abs() <= 40 {
                baseline += 6 * e / 16;
                doubtful = doubtful && spacing == 2;
                *anchor_depth += e / (*uses + 1).min(16);
            } else if *uses < 3 && !doubtful {
                *anchor_depth = (*anchor_depth + e).clamp(-4096, 4096);
            } else {
                baseline += e * i64::from(doubtful);
                doubtful = true;
            }
            *uses += 1;
            glyphs += 1;
            (a, b, c, d) = (id + 2, a, b, c);
            last = id;
            last_member = member;
            last_size = size;
            right = corner[0] + size[0];
            anchor_to_right = 4 * size[0] - anchor[0];
        }
    }
}
