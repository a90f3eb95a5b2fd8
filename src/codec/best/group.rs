//! Encoding and decoding the tiles of a group of pages, each of which gains from those before.

use super::arithmetic::{Decoder, Encoder};
use super::coder::Coder;
use super::encoder::Planner;
use super::kernels::Kernels;
use super::network::PRIORS;
use super::tile::{TileCoder, TilePlan};
use crate::{Bitmap, Result};

/// Codes a tile with a model of its own.
pub(crate) fn encode_alone(bitmap: &Bitmap) -> Vec<u8> {
    GroupCoder::new().encode(&Planner::default().plan(bitmap))
}

/// All that the pages of a group share. After an error it is of no further use.
#[derive(Clone)]
pub(crate) struct GroupCoder {
    tiles: TileCoder,
}

impl GroupCoder {
    pub(crate) fn new() -> Self {
        Self::with(PRIORS, Kernels::detect())
    }

    pub(super) fn with(priors: &[u8], kernels: Kernels) -> Self {
        Self { tiles: TileCoder::new(priors, kernels) }
    }

    /// The plans must come from one planner, in its order.
    pub(crate) fn encode(&mut self, plan: &TilePlan) -> Vec<u8> {
        let mut encoder = Encoder::new();
        self.encode_with(&mut encoder, plan);
        encoder.finish()
    }

    pub(super) fn encode_with(&mut self, coder: &mut impl Coder, plan: &TilePlan) {
        let coded = self.tiles.code(coder, plan, plan.size);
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
