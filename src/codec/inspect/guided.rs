//! The accounts of the guided form: of its layers, and of its tiles.

use super::account::{GlyphClass, GlyphCounts, Neighbor, Part, TileAccount};
use super::heat::Spend;
use super::leaves::{self, Example};
use crate::codec::grid::Grid;
use crate::codec::guided::Layers;
use crate::codec::guided::layer::Layer;
use crate::codec::guided::layer::placement::Placement;
use crate::codec::guided::pixels::walk::{self, BusyChunk};
use crate::codec::guided::section::Section;
use crate::codec::guided::sequence::symbols::{self, MEANINGS, SYMBOLS};
use crate::codec::guided::sequence::{self, Choice};
use crate::codec::guided::tables::{CLASSES, CONTEXT_BITS, Tables};
use crate::codec::lanes::Portable;
use crate::codec::{Rows, context};
use crate::huffman::{BitReader, Code};
use crate::{Bitmap, Region, Result};
use std::collections::{BTreeMap, HashMap};

/// A page's layers, by their sections' numbers.
pub(super) struct LayerAccounts {
    grid: Grid,
    layers: BTreeMap<usize, LayerAccount>,
}

struct LayerAccount {
    section: Section,
    region: Region,
    prototype_bits: u64,
    placement_bits: u64,
}

impl LayerAccounts {
    pub(super) fn new(grid: Grid, layers: &Layers) -> Result<Self> {
        let account = |(number, data): (usize, &[u8])| {
            let region = grid.sections().tile(number);
            let (layer, bits) = Layer::read(Portable, data, [region.width, region.height])?;
            let section = Section::new(layer, grid.section_grid(number));
            let prototype_bits = bits as u64;
            let placement_bits = (8 * data.len() - bits) as u64;
            Ok((number, LayerAccount { section, region, prototype_bits, placement_bits }))
        };
        Ok(Self { grid, layers: layers.iter().map(account).collect::<Result<_>>()? })
    }

    /// Empty if the page has no layer.
    pub(super) fn parts(&self) -> Vec<(Part, u64)> {
        let sum = |bits: fn(&LayerAccount) -> u64| self.layers.values().map(bits).sum();
        let mut parts = vec![
            (Part::Prototypes, sum(|layer| layer.prototype_bits)),
            (Part::Placements, sum(|layer| layer.placement_bits)),
        ];
        parts.retain(|&(_, bits)| bits > 0);
        parts
    }

    pub(super) fn classes(&self) -> Result<Vec<GlyphClass>> {
        let mut classes = Vec::new();
        for account in self.layers.values() {
            let layer = &account.section.layer;
            let first = classes.len();
            for shape in layer.prototypes.shapes.iter() {
                let is_ink = |x: u32, y: u32| shape.rows[y as usize] << x >> 63 == 1;
                let shape = Bitmap::from_fn(shape.width, shape.height(), is_ink)?;
                classes.push(GlyphClass { shape, placements: Vec::new() });
            }
            for placement in &layer.placements {
                let Region { x, y, width, height } = account.box_of(placement);
                let x = account.region.x + x;
                let y = account.region.y + y;
                classes[first + usize::from(placement.prototype)].placements.push(Region {
                    x,
                    y,
                    width,
                    height,
                });
            }
        }
        Ok(classes)
    }

    /// Shares each layer's bits evenly among its placements.
    pub(super) fn spend(&self, mut charge: impl FnMut(Region, usize, usize, f32)) {
        for account in self.layers.values() {
            let placements = &account.section.layer.placements;
            let each =
                (account.prototype_bits + account.placement_bits) as f32 / placements.len() as f32;
            for Region { x, y, width, height } in
                placements.iter().map(|place| account.box_of(place))
            {
                charge(account.region, (x + width / 2) as usize, (y + height / 2) as usize, each);
            }
        }
    }

    /// Fills in a guided tile's account from its data and its pixels.
    pub(super) fn fill(
        &self,
        index: usize,
        data: &[u8],
        mut pixels: Bitmap,
        account: &mut TileAccount,
        spend: Spend<'_>,
    ) -> Result<()> {
        let (section, tile) = self.grid.section_of(index);
        let layer = &self.layers[&section];
        account.glyphs = Some(layer.counts(tile));
        if layer.section.layer.is_inverted {
            pixels.invert();
        }
        let rows = Rows::of(&pixels);
        let [picture, guide] = layer.section.picture_and_guide(tile, rows);
        let (codes, parts) = read_codes(data, rows, spend)?;
        account.parts.extend(parts);
        describe_ranks(Rows { bytes: &picture, ..rows }, &guide, &codes, account, spend)
    }
}

impl LayerAccount {
    /// The part that lies in the section.
    fn box_of(&self, placement: &Placement) -> Region {
        let [width, height] = self.section.layer.size(placement);
        let cut = |at: i32, side: u32, room: u32| {
            let start = at.max(0) as u32;
            (start, ((at + side as i32) as u32).min(room) - start)
        };
        let (x, width) = cut(placement.x, width, self.region.width);
        let (y, height) = cut(placement.y, height, self.region.height);
        Region { x, y, width, height }
    }

    /// Of the glyphs that start in a tile.
    fn counts(&self, tile: usize) -> GlyphCounts {
        let mut counts = GlyphCounts { glyphs: 0, new_classes: 0, copies: 0 };
        let mut used = 0;
        for placement in &self.section.layer.placements {
            let is_new = placement.prototype == used;
            let Region { x, y, .. } = self.box_of(placement);
            used += u16::from(is_new);
            if self.section.grid.tile_at(x, y) == tile {
                counts.glyphs += 1;
                counts.new_classes += usize::from(is_new);
                counts.copies += usize::from(placement.is_exact && !is_new);
            }
        }
        counts
    }
}

type Codes = [Option<Choice>; CLASSES];

/// Each class's code, and the tile's bits by part. Charges the exceptions to their places.
fn read_codes(data: &[u8], rows: Rows<'_>, spend: Spend<'_>) -> Result<(Codes, [(Part, u64); 3])> {
    let mut input = BitReader::new(data);
    let stride = rows.stride();
    let stock = &Tables::built_in().stock;
    let mut exceptions = Vec::new();
    sequence::read_values(&mut input, 2 * rows.pairs().len() * stride, stock, |at, _| {
        exceptions.push(at)
    })?;
    let exception_bits = input.position();
    for &at in &exceptions {
        let side = at / stride;
        spend(
            at % stride * 8 + side % 2 * 4,
            side / 2 * 2,
            exception_bits as f32 / exceptions.len() as f32,
        );
    }
    let mut codes = Codes::default();
    let mut symbol_bits = 0;
    for code in &mut codes {
        let length = sequence::read_length(&mut input);
        if length > 0 {
            let mut words = input.clone();
            *code = Some(Choice::read(&mut words)?);
            sequence::read_values(&mut input, length, stock, |_, _| {})?;
            symbol_bits += input.position() - words.position();
        }
    }
    let parts = [
        (Part::Tables, input.position() - exception_bits - symbol_bits),
        (Part::Exceptions, exception_bits),
        (Part::Symbols, symbol_bits),
    ];
    Ok((codes, parts.map(|(part, bits)| (part, bits as u64))))
}

/// Walks the tile as an encoder would, and charges each word to the chunk that ends its run.
fn describe_ranks(
    picture: Rows<'_>,
    guide: &[u8],
    choices: &Codes,
    account: &mut TileAccount,
    spend: Spend<'_>,
) -> Result<()> {
    let stock = &Tables::built_in().stock;
    let codes: [Option<&Code>; CLASSES] =
        choices.each_ref().map(|choice| Some(choice.as_ref()?.code(stock)));
    let mut runs = [0; CLASSES];
    let mut seen = HashMap::<(u8, BusyChunk), u32>::new();
    walk::each_busy(picture, guide, |x, y, chunk| {
        let run = &mut runs[chunk.class];
        if chunk.rank == 0 {
            *run += 1;
        } else if let Some(code) = codes[chunk.class] {
            let (symbol, _) = symbols::token(std::mem::take(run), chunk.rank);
            *seen.entry((symbol, chunk)).or_default() += 1;
            let symbol = usize::from(symbol);
            spend(
                x,
                y,
                (code.words()[symbol].length + u32::from(MEANINGS[symbol].extra_bits)) as f32,
            );
        }
    });
    let mut counts = vec![[0; SYMBOLS]; CLASSES];
    let mut commonest = vec![[None; SYMBOLS]; CLASSES];
    for ((symbol, chunk), count) in seen {
        counts[chunk.class][usize::from(symbol)] += count;
        let kept = &mut commonest[chunk.class][usize::from(symbol)];
        *kept = Some((count, chunk)).max(*kept);
    }
    for (class, code) in codes.into_iter().enumerate() {
        let Some(code) = code.filter(|_| counts[class] != [0; SYMBOLS]) else { continue };
        let meaning = |symbol: usize| {
            let (_, chunk) =
                commonest[class][symbol].expect("only symbols that were seen are described");
            (example(chunk), Some(MEANINGS[symbol].values()))
        };
        let name = match choices[class] {
            Some(Choice::Stock(number)) => format!("class {class} (stock code {number})"),
            _ => format!("class {class}"),
        };
        account.codes.push(leaves::describe(name, code, &counts[class], meaning)?);
    }
    Ok(())
}

/// Of a guided context, only the picture's row above is shown.
fn example(BusyChunk { side, context, pixels, .. }: BusyChunk) -> Example {
    let neighbor =
        |(&(x, y), bit): (&(i32, i32), u32)| Neighbor { x, y, is_ink: context >> bit & 1 == 1 };
    let neighbors = match context >> (CONTEXT_BITS - 1) {
        0 => context::CONTEXT_PIXELS[side].iter().zip(0..).map(neighbor).collect(),
        _ => [(3, -1), (2, -1), (1, -1), (0, -1)].iter().zip(0..).map(neighbor).collect(),
    };
    Example { chunk: pixels.into(), size: [4, 2], neighbors }
}
