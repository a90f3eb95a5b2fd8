//! docs/format-guided.md: layers.

use super::pictures::picture;
use super::sequences::List;
use crate::codes::Bits;
use crate::picture::{Picture, must};

pub struct Layer {
    pub is_inverted: bool,
    pub prototypes: Vec<Picture>,
    pub placements: Vec<Placement>,
}

pub struct Placement {
    pub prototype: usize,
    pub x: i64,
    pub y: i64,
    pub is_exact: bool,
}

pub fn layer(data: &[u8], width: i64, height: i64) -> Option<Layer> {
    let bits = &mut Bits::new(data);
    let is_inverted = bits.value(1)? == 1;
    let prototypes = prototypes(bits)?;
    let mut lists = (0..10).map(|_| List::read(bits)).collect::<Option<Vec<_>>>()?;
    let text = text(bits, lists[0].0.len(), prototypes.len())?;
    let placements = placements(&text, &prototypes, &mut lists)?;
    let mut area = 0;
    for &Placement { prototype, x, y, .. } in &placements {
        let shape = &prototypes[prototype];
        must(-shape.width < x && x < width && -shape.height < y && y < height)?;
        area += shape.width * shape.height + 64;
    }
    must(area <= 2 * width * height && lists.iter().all(|list| list.0.is_empty()))?;
    bits.finish()?;
    Some(Layer { is_inverted, prototypes, placements })
}

fn prototypes(bits: &mut Bits) -> Option<Vec<Picture>> {
    let usual =
        [bits.number().filter(|&n| n <= 56)? as i64, bits.number().filter(|&n| n <= 256)? as i64];
    let [kinds, mut widths, mut heights, mut margins] =
        [List::read(bits)?, List::read(bits)?, List::read(bits)?, List::read(bits)?];
    must((1..=8192).contains(&kinds.0.len()) && kinds.0.iter().all(|&kind| kind < 2))?;
    let count = |kind: usize| kinds.0.iter().filter(|&&other| other == kind).count();
    let root_size = |_| Some([usual[0] + widths.signed()?, usual[1] + heights.signed()?]);
    let root_sizes = (0..count(0)).map(root_size).collect::<Option<Vec<_>>>()?;
    let mut parents = Vec::new();
    let mut variant_sizes = Vec::new();
    for _ in 0..count(1) {
        let root = bits.value((0..).find(|&n| 1 << n >= root_sizes.len())?)?;
        let [width, height] = *root_sizes.get(root)?;
        let [left, right, top, bottom] =
            [margins.signed()?, margins.signed()?, margins.signed()?, margins.signed()?];
        parents.push((root, left, top));
        variant_sizes.push([width + left - right, height + top - bottom]);
    }
    must([widths, heights, margins].iter().all(|list| list.0.is_empty()))?;
    let roots = sheet(bits, &root_sizes, &[], &[])?;
    let variants = sheet(bits, &variant_sizes, &parents, &roots)?;
    let mut sheets = [roots.into_iter(), variants.into_iter()];
    kinds.0.iter().map(|&kind| sheets[kind].next()).collect()
}

fn sheet(
    bits: &mut Bits,
    sizes: &[[i64; 2]],
    parents: &[(usize, i64, i64)],
    roots: &[Picture],
) -> Option<Vec<Picture>> {
    must(
        sizes.iter().all(|[width, height]| (1..=56).contains(width) && (1..=256).contains(height)),
    )?;
    if sizes.is_empty() {
        return Some(Vec::new());
    }
    let mut corners = vec![(0, 0); sizes.len()];
    let mut x = 2048;
    let mut y = 0;
    let mut bottom = 0;
    for height in (1..=256).rev() {
        for shape in (0..sizes.len()).filter(|&shape| sizes[shape][1] == height) {
            if x + sizes[shape][0] > 2048 {
                x = 0;
                y = bottom;
                bottom += height + 2 + height % 2;
            }
            corners[shape] = (x, y);
            x += sizes[shape][0] + 2;
        }
    }
    let mut guide = Picture::new(2048, bottom as usize);
    for (&(x, y), &(root, left, top)) in corners.iter().zip(parents) {
        guide.add(&roots[root], x + left, y + top);
    }
    let sheet = picture(bits, &guide)?;
    let cut = |(&(x, y), &[width, height]): (&(i64, i64), &[i64; 2])| {
        let mut shape = Picture::new(width as usize, height as usize);
        (0..height)
            .for_each(|j| (0..width).for_each(|i| shape.mark(i, j, sheet.get(x + i, y + j))));
        shape
    };
    Some(corners.iter().zip(sizes).map(cut).collect())
}

fn text(bits: &mut Bits, length: usize, prototypes: usize) -> Option<Vec<usize>> {
    let table = bits.table(prototypes + 2, 16)?;
    let mut after = vec![0; prototypes];
    let mut pairs = vec![(0, 0, 0); 4096];
    let mut a = 0;
    let mut b = 0;
    let mut used = 0;
    let mut text = Vec::new();
    for _ in 0..length {
        let pair = &mut pairs[(67 * a + b) % 4096];
        let symbol = bits.symbol(&table)?;
        let p = match symbol {
            0 => used,
            1 if (pair.0, pair.1) == (a, b) => pair.2,
            1 => after[b],
            _ => symbol - 2,
        };
        used += usize::from(symbol == 0);
        must(p < used && used <= prototypes)?;
        *pair = (a, b, p);
        after[b] = p;
        a = b;
        b = p;
        text.push(p);
    }
    (used == prototypes).then_some(text)
}

fn placements(
    text: &[usize],
    prototypes: &[Picture],
    lists: &mut [List],
) -> Option<Vec<Placement>> {
    let median = |mut three: [i64; 3]| *three.select_nth_unstable(1).1;
    let push = |three: &mut [i64; 3], value: i64| *three = [three[1], three[2], value];
    let round = |value: i64| (value + 8).div_euclid(16);
    let learn = |value: &mut i64, change: i64| *value = (*value + round(change)).clamp(-1024, 1024);
    let count = prototypes.len();
    let mut uses = vec![0; count];
    let mut was_exact = vec![false; count];
    let mut descent = vec![[0; 3]; count];
    let mut before = vec![0; count];
    let mut after = vec![0; count];
    let mut q = 0;
    let mut right = 0;
    let mut start = 0;
    let mut gap = 0;
    let mut space = [0; 3];
    let mut baseline = [0; 3];
    let mut placements = Vec::new();
    for &p in text {
        let step = lists[0].below(3)?;
        let g = gap + after[q] + before[p];
        let x = [right + round(g), right + round(g) + median(space), start][step]
            + lists[1 + step].signed()?;
        let drops = if step == 2 { 4 } else { 5 + usize::from(uses[p] > 0) };
        let bottom = median(baseline) + median(descent[p]) + lists[drops].signed()?;
        let flags = if uses[p] == 0 { 7 } else { 9 - usize::from(was_exact[p]) };
        was_exact[p] ^= lists[flags].below(2)? == 1;
        placements.push(Placement {
            prototype: p,
            x,
            y: bottom - prototypes[p].height,
            is_exact: was_exact[p],
        });

        let error = 16 * (x - right) - g;
        let early = 6 * error.clamp(-128, 128);
        let late = 2 * error.clamp(-32, 32);
        match step {
            0 => {
                learn(&mut before[p], if uses[p] < 2 { early } else { late });
                learn(&mut after[q], if uses[q] <= 2 { early } else { late });
                learn(&mut gap, error.clamp(-32, 32));
            }
            1 => push(&mut space, round(error)),
            _ => start = x,
        }
        let d = (bottom - median(baseline)).clamp(-256, 256);
        let b = bottom - median(descent[p]);
        if step == 2 {
            baseline = [b; 3];
        } else if uses[p] == 0 {
            descent[p] = [d; 3];
        } else {
            push(&mut descent[p], d);
            push(&mut baseline, b);
        }
        uses[p] += 1;
        q = p;
        right = x + prototypes[p].width;
    }
    Some(placements)
}
