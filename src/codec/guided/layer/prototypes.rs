//! Codes a layer's prototypes, on two sheets: the *roots*, and the *variants*, each of which is
//! guided by a root that it is like.

use super::numbers::{self, Numbers, from_signed, malformed};
use super::placement::{Allowance, MAX_PROTOTYPES};
use super::sheet::{STRIDE, Sheet};
use crate::Result;
use crate::codec::Rows;
use crate::codec::guided::pixels;
use crate::codec::guided::shape::{MAX_HEIGHT, MAX_WIDTH, Shapes};
use crate::codec::lanes::Lanes;
use crate::huffman::{BitReader, BitWriter};

/// The root that guides a variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Parent {
    /// Its number among the roots.
    pub(crate) root: usize,
    /// From the variant's top left corner to the root's.
    pub(crate) offset: [i32; 2],
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Prototypes {
    pub(crate) shapes: Shapes,
    /// For each shape; none for a root.
    pub(crate) parents: Vec<Option<Parent>>,
}

impl Prototypes {
    /// The roots, and the variants.
    fn generations(&self) -> [Shapes; 2] {
        let mut generations = [Shapes::default(), Shapes::default()];
        for (shape, parent) in self.shapes.iter().zip(&self.parents) {
            generations[usize::from(parent.is_some())]
                .push(shape.width, shape.rows.iter().copied());
        }
        generations
    }

    /// Each sheet that has any shapes, with its guide.
    pub(crate) fn sheets(&self) -> Vec<[Vec<u8>; 2]> {
        let [roots, variants] = self.generations();
        let parents: Vec<Parent> = self.parents.iter().flatten().copied().collect();
        let draw = |(shapes, parents): (&Shapes, &[Parent])| {
            let sheet = Sheet::arrange(shapes.iter().map(|shape| shape.size()).collect());
            [sheet.draw(shapes.iter().map(|shape| (shape, [0; 2]))), guide(&sheet, parents, &roots)]
        };
        let sheets = [(&roots, &[][..]), (&variants, &parents)].into_iter();
        sheets.filter(|(shapes, _)| shapes.len() > 0).map(draw).collect()
    }

    /// The roots' usual size, and the lists: which prototypes are variants, the roots' widths and
    /// heights, and how far each side of a parent lies from its variant's.
    pub(crate) fn lists(&self) -> ([u32; 2], [Vec<u32>; 4]) {
        let all = || self.shapes.iter().map(|shape| shape.size()).zip(&self.parents);
        let roots: Vec<[u32; 2]> =
            all().filter(|(_, parent)| parent.is_none()).map(|(size, _)| size).collect();
        let usual = [0, 1].map(|axis| {
            let mut sides: Vec<u32> = roots.iter().map(|size| size[axis]).collect();
            *sides.select_nth_unstable(roots.len() / 2).1
        });
        let [widths, heights] = [0, 1].map(|axis| {
            roots.iter().map(|size| from_signed(size[axis] as i32 - usual[axis] as i32)).collect()
        });
        let mut margins = Vec::new();
        for (size, &parent) in all() {
            let Some(Parent { root, offset }) = parent else { continue };
            for axis in [0, 1] {
                let far = offset[axis] + roots[root][axis] as i32 - size[axis] as i32;
                margins.extend([offset[axis], far].map(from_signed));
            }
        }
        (
            usual,
            [all().map(|(_, parent)| parent.is_some().into()).collect(), widths, heights, margins],
        )
    }

    pub(super) fn write(&self, v: impl Lanes, output: &mut BitWriter) {
        let (usual, lists) = self.lists();
        usual.into_iter().for_each(|side| output.put_number(side));
        lists.iter().for_each(|list| numbers::write(output, list));
        for parent in self.parents.iter().flatten() {
            output.put(parent.root as u64, root_bits(lists[1].len()));
        }
        for [bytes, guide] in &self.sheets() {
            pixels::write(v, output, Rows { bytes, width: 8 * STRIDE as u32 }, guide);
        }
    }

    pub(super) fn read(
        v: impl Lanes,
        input: &mut BitReader<'_>,
        section: [u32; 2],
    ) -> Result<Self> {
        let (parents, [root_sizes, variant_sizes]) = read_sizes(v, input, Allowance::of(section))?;
        let mut read_sheet = |sizes: Vec<[u32; 2]>, parents: &[Parent], roots: &Shapes| {
            let sheet = Sheet::arrange(sizes);
            let mut bytes = guide(&sheet, parents, roots);
            if !bytes.is_empty() {
                let sequences = pixels::Sequences::read(v, input, STRIDE, bytes.len())?;
                pixels::draw(v, &sequences, STRIDE, &mut bytes)?;
            }
            Result::Ok(sheet.cut(&bytes))
        };
        let roots = read_sheet(root_sizes, &[], &Shapes::default())?;
        let variants =
            read_sheet(variant_sizes, &Vec::from_iter(parents.iter().flatten().copied()), &roots)?;
        let mut shapes =
            Shapes::with_capacity(parents.len(), roots.row_count() + variants.row_count());
        let mut generations = [roots.iter(), variants.iter()];
        for parent in &parents {
            let shape = generations[usize::from(parent.is_some())].next().expect("each has a size");
            shapes.push(shape.width, shape.rows.iter().copied());
        }
        Ok(Self { shapes, parents })
    }
}

fn guide(sheet: &Sheet, parents: &[Parent], roots: &Shapes) -> Vec<u8> {
    sheet.draw(parents.iter().map(|parent| (roots.get(parent.root), parent.offset)))
}

fn root_bits(roots: usize) -> u32 {
    roots.next_power_of_two().ilog2()
}

type Sizes = Vec<[u32; 2]>;

/// Each prototype's parent, and the sizes of the roots and of the variants.
fn read_sizes(
    v: impl Lanes,
    input: &mut BitReader<'_>,
    mut allowance: Allowance,
) -> Result<(Vec<Option<Parent>>, [Sizes; 2])> {
    let usual = [input.get_number(MAX_WIDTH)? as i32, input.get_number(MAX_HEIGHT)? as i32];
    let mut list = |each: usize| Numbers::read(v, input, each * MAX_PROTOTYPES);
    let mut kinds = list(1)?;
    let mut widths = list(1)?;
    let mut heights = list(1)?;
    let mut margins = list(4)?;
    let mut checked = |[width, height]: [i32; 2]| {
        let is_shape =
            (1..=MAX_WIDTH as i32).contains(&width) && (1..=MAX_HEIGHT as i32).contains(&height);
        Some([width as u32, height as u32])
            .filter(|&size| is_shape && allowance.take(size))
            .ok_or_else(malformed)
    };
    let mut parents = Vec::new();
    let mut roots = Vec::new();
    let mut variants = Vec::new();
    while widths.len() > 0 {
        roots.push(checked([usual[0] + widths.next_signed()?, usual[1] + heights.next_signed()?])?);
    }
    while kinds.len() > 0 {
        if !kinds.next_flag()? {
            parents.push(None);
            continue;
        }
        let root = input.get(root_bits(roots.len())) as usize;
        let mut offset = [0; 2];
        let mut size = roots.get(root).ok_or_else(malformed)?.map(|side| side as i32);
        for axis in [0, 1] {
            offset[axis] = margins.next_signed()?;
            size[axis] += offset[axis] - margins.next_signed()?;
        }
        parents.push(Some(Parent { root, offset }));
        variants.push(checked(size)?);
    }
    if parents.is_empty()
        || roots.len() + variants.len() != parents.len()
        || heights.len() + margins.len() > 0
    {
        return Err(malformed());
    }
    Ok((parents, [roots, variants]))
}
