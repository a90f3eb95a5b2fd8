//! Encoding and decoding the tiles of a group of pages, each of which gains from those before.

use super::arithmetic::{Decoder, Encoder};
use super::coder::Coder;
use super::encoder::Planner;
use super::kernels::Kernels;
use super::network::PRIORS;
use super::tile::TileCoder;
use crate::{Bitmap, Result};

/// All that the pages of a group share. After an error it is of no further use.
#[derive(Clone)]
pub(crate) struct GroupCoder {
    tiles: TileCoder,
    /// Stays empty in a decoder.
    planner: Planner,
}

impl GroupCoder {
    pub(crate) fn new() -> Self {
        Self::with(PRIORS, Kernels::detect())
    }

    pub(super) fn with(priors: &[u8], kernels: Kernels) -> Self {
        Self { tiles: TileCoder::new(priors, kernels), planner: Planner::default() }
    }

    pub(crate) fn encode(&mut self, bitmap: &Bitmap) -> Vec<u8> {
        let mut encoder = Encoder::new();
        self.encode_with(&mut encoder, bitmap);
        encoder.finish()
    }

    pub(super) fn encode_with(&mut self, coder: &mut impl Coder, bitmap: &Bitmap) {
        let plan = self.planner.plan(bitmap);
        let coded = self.tiles.code(coder, &plan, [bitmap.width() as i32, bitmap.height() as i32]);
        coded.expect("the encoder keeps within the format's limits");
    }

    pub(crate) fn decode(&mut self, data: &[u8], width: u32, height: u32) -> Result<Bitmap> {
        let mut decoder = Decoder::new(data);
        let bitmap = self.decode_with(&mut decoder, width, height)?;
        decoder.finish()?;
        Ok(bitmap)
    }

    pub(super) fn decode_with(
        &mut self,
        coder: &mut impl Coder,
        width: u32,
        height: u32,
    ) -> Result<Bitmap> {
        self.tiles.code(coder, &Default::default(), [width as i32, height as i32])?.to_bitmap()
    }
}
