//! A section's *layer*: its prototypes, and where they are placed.

pub(crate) mod numbers;
mod pen;
pub(crate) mod placement;
pub(crate) mod prototypes;
pub(crate) mod sheet;
mod text;

use crate::Result;
use crate::codec::lanes::Lanes;
use crate::huffman::{BitReader, BitWriter};
use numbers::{Numbers, from_signed, malformed};
use pen::{Forecast, LISTS, List, Pen};
use placement::{Allowance, MAX_PLACEMENTS, Placement, Step};
use prototypes::Prototypes;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layer {
    /// Whether the glyphs are paper on ink, so that the guided tiles hold the inverse.
    pub(crate) is_inverted: bool,
    /// In the order of their first use.
    pub(crate) prototypes: Prototypes,
    pub(crate) placements: Vec<Placement>,
}

impl Layer {
    #[inline(always)]
    pub(crate) fn size(&self, placement: &Placement) -> [u32; 2] {
        self.prototypes.shapes.get(placement.prototype.into()).size()
    }

    /// All about the placements but their prototypes.
    pub(crate) fn lists(&self) -> [Vec<u32>; LISTS] {
        let mut lists = [const { Vec::new() }; _];
        let mut pen = Pen::new(self.prototypes.shapes.len());
        let mut add = |list: List, number: u32| lists[list as usize].push(number);
        for placement in &self.placements {
            let size = self.size(placement);
            let Forecast { left, bottom, is_exact } =
                pen.forecast(placement.step, placement.prototype.into());
            add(List::Steps, placement.step as u32);
            add(left.0, from_signed(placement.x - left.1));
            add(bottom.0, from_signed(placement.y + size[1] as i32 - bottom.1));
            add(is_exact.0, (placement.is_exact != is_exact.1).into());
            pen.advance(placement, size);
        }
        lists
    }

    /// There must be a placement.
    pub(crate) fn write(&self, v: impl Lanes) -> Vec<u8> {
        let mut output = BitWriter::default();
        output.put(self.is_inverted.into(), 1);
        self.prototypes.write(v, &mut output);
        self.lists().iter().for_each(|list| numbers::write(&mut output, list));
        let text = self.placements.iter().map(|placement| placement.prototype);
        text::write(&mut output, text, self.prototypes.shapes.len());
        output.finish()
    }

    /// Also gives the bits that the prototypes took.
    pub(crate) fn read(v: impl Lanes, data: &[u8], section: [u32; 2]) -> Result<(Self, usize)> {
        let mut input = BitReader::new(data);
        let is_inverted = input.get(1) == 1;
        let prototypes = Prototypes::read(v, &mut input, section)?;
        let prototype_bits = input.position();
        let placements = read_placements(v, &mut input, &prototypes, section)?;
        input.finish(0)?;
        Ok((Self { is_inverted, prototypes, placements }, prototype_bits))
    }
}

fn read_placements(
    v: impl Lanes,
    input: &mut BitReader<'_>,
    prototypes: &Prototypes,
    section: [u32; 2],
) -> Result<Vec<Placement>> {
    let shapes = &prototypes.shapes;
    let mut allowance = Allowance::of(section);
    let most = allowance.most_shapes().min(MAX_PLACEMENTS);
    let mut lists = <[Numbers; LISTS]>::default();
    for list in &mut lists {
        *list = Numbers::read(v, input, most)?;
    }
    let text = text::read(input, lists[List::Steps as usize].len(), shapes.len())?;
    let mut pen = Pen::new(shapes.len());
    let mut placements = Vec::with_capacity(text.len());
    for prototype in text {
        let size @ [_, height] = shapes.get(prototype.into()).size();
        let step = lists[List::Steps as usize].next()? as usize;
        let step = *[Step::Letter, Step::Word, Step::Line].get(step).ok_or_else(malformed)?;
        let Forecast { left, bottom, is_exact } = pen.forecast(step, prototype.into());
        let x = left.1 + lists[left.0 as usize].next_signed()?;
        let y = bottom.1 + lists[bottom.0 as usize].next_signed()? - height as i32;
        let is_exact = is_exact.1 != lists[is_exact.0 as usize].next_flag()?;
        let placement = Placement { x, y, prototype, is_exact, step };
        if !(placement.touches(size, section) && allowance.take(size)) {
            return Err(malformed());
        }
        pen.advance(&placement, size);
        placements.push(placement);
    }
    if lists.iter().any(|list| list.len() > 0) { Err(malformed()) } else { Ok(placements) }
}
