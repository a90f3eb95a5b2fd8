//! A layer with its placements dealt out to the tiles, and the coding of those tiles.

use super::layer::Layer;
use super::layer::placement::Placement;
use super::paste::paste;
use super::pixels::{self, Sequences};
use crate::codec::Rows;
use crate::codec::grid::Grid;
use crate::codec::lanes::Lanes;
use crate::huffman::{BitReader, BitWriter};
use crate::{Region, Result};

pub(crate) struct Section {
    pub(crate) layer: Layer,
    /// Of the section alone.
    pub(crate) grid: Grid,
    /// For each tile, the placements that touch it, from its own corner: guiding, and exact.
    tiles: Vec<[Vec<Placement>; 2]>,
}

/// The first half of decoding a tile, which needs no layer.
pub(super) fn read_sequences(v: impl Lanes, tile: Region, data: &[u8]) -> Result<Sequences> {
    let stride = tile.width.div_ceil(8) as usize;
    let mut input = BitReader::new(data);
    let sequences = Sequences::read(v, &mut input, stride, stride * tile.height as usize)?;
    input.finish(0).map(|_| sequences)
}

impl Section {
    pub(crate) fn new(layer: Layer, grid: Grid) -> Self {
        let mut tiles = vec![[Vec::new(), Vec::new()]; grid.tile_count()];
        let columns = grid.columns();
        let under = |at: i32, side: u32, tile: u32, room: u32| {
            let [first, last] =
                [at, at + side as i32 - 1].map(|at| (at.max(0) as u32).min(room - 1));
            first / tile..last / tile + 1
        };
        // Most glyphs lie inside the same tile as the one before, which takes no division to see.
        let mut last = 0;
        let mut last_tile = grid.tile(last);
        for placement in &layer.placements {
            let [width, height] = layer.size(placement);
            let x = placement.x - last_tile.x as i32;
            let y = placement.y - last_tile.y as i32;
            let fits = |at: i32, side: u32, room: u32| at >= 0 && at as u32 + side <= room;
            if fits(x, width, last_tile.width) && fits(y, height, last_tile.height) {
                tiles[last][usize::from(placement.is_exact)].push(Placement { x, y, ..*placement });
                continue;
            }
            for row in under(placement.y, height, grid.tile_height, grid.height) {
                for column in under(placement.x, width, grid.tile_width, grid.width) {
                    last = (row * columns + column) as usize;
                    last_tile = grid.tile(last);
                    let x = placement.x - last_tile.x as i32;
                    let y = placement.y - last_tile.y as i32;
                    let lists = &mut tiles[last];
                    lists[usize::from(placement.is_exact)].push(Placement { x, y, ..*placement });
                }
            }
        }
        Self { layer, grid, tiles }
    }

    pub(super) fn has_glyphs(&self, tile: usize) -> bool {
        self.tiles[tile].iter().any(|placements| !placements.is_empty())
    }

    /// What is coded of a tile, and its guide. The rows must be inverted already if the layer is.
    pub(crate) fn picture_and_guide(&self, tile: usize, rows: Rows<'_>) -> [Vec<u8>; 2] {
        let mut picture = rows.bytes.to_vec();
        let mut guide = Vec::new();
        self.flip_exact(tile, &mut picture);
        if !self.tiles[tile][0].is_empty() {
            guide = vec![0; picture.len()];
            self.draw_guide(tile, &mut guide);
        }
        [picture, guide]
    }

    pub(super) fn encode(&self, v: impl Lanes, tile: usize, rows: Rows<'_>) -> Vec<u8> {
        let [picture, guide] = self.picture_and_guide(tile, rows);
        let mut output = BitWriter::default();
        pixels::write(v, &mut output, Rows { bytes: &picture, ..rows }, &guide);
        output.finish()
    }

    /// Decodes into `bytes`, which must be zero. Leaves the rows' padding to the caller.
    pub(crate) fn decode(
        &self,
        v: impl Lanes,
        tile: usize,
        data: &[u8],
        bytes: &mut [u8],
    ) -> Result<()> {
        self.draw_tile(v, tile, &read_sequences(v, self.grid.tile(tile), data)?, bytes)
    }

    /// The second half of decoding.
    pub(super) fn draw_tile(
        &self,
        v: impl Lanes,
        tile: usize,
        sequences: &Sequences,
        bytes: &mut [u8],
    ) -> Result<()> {
        self.draw_guide(tile, bytes);
        pixels::draw(v, sequences, self.stride(tile), bytes)?;
        self.flip_exact(tile, bytes);
        if self.layer.is_inverted {
            bytes.iter_mut().for_each(|byte| *byte = !*byte);
        }
        Ok(())
    }

    fn stride(&self, tile: usize) -> usize {
        self.grid.tile(tile).width.div_ceil(8) as usize
    }

    fn draw_guide(&self, tile: usize, bytes: &mut [u8]) {
        self.draw(&self.tiles[tile][0], self.stride(tile), bytes, |a, b| a | b);
    }

    fn flip_exact(&self, tile: usize, bytes: &mut [u8]) {
        self.draw(&self.tiles[tile][1], self.stride(tile), bytes, |a, b| a ^ b);
    }

    fn draw(
        &self,
        placements: &[Placement],
        stride: usize,
        bytes: &mut [u8],
        combine: impl Fn(u64, u64) -> u64 + Copy,
    ) {
        for &Placement { x, y, prototype, .. } in placements {
            paste(
                self.layer.prototypes.shapes.get(prototype.into()),
                [x, y],
                bytes,
                stride,
                combine,
            );
        }
    }
}
