//! The coded chunks one by one, with their places, for explaining a tile.

use super::nearby_strips::StripMemory;
use crate::codec::Rows;
use crate::codec::context::strip::{LEFT, RIGHT};
use crate::codec::guided::tables::{CONTEXTS, Tables, class_and_order, slot_of};
use crate::codec::lanes::{Lanes, Portable, WIDTH};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BusyChunk {
    pub(crate) side: usize,
    pub(crate) context: u32,
    pub(crate) pixels: u8,
    pub(crate) class: usize,
    pub(crate) rank: u8,
}

/// Calls `visit` with each busy chunk's column and row, in coding order.
pub(crate) fn each_busy(
    picture: Rows<'_>,
    guide: &[u8],
    mut visit: impl FnMut(usize, usize, BusyChunk),
) {
    let v = Portable;
    let stride = picture.stride();
    let tables = Tables::built_in();
    let mut strips = StripMemory::new();
    let mut nearby = strips.open(v, guide, stride);
    let lanes = |bytes| {
        let mut lanes = [0; WIDTH];
        v.store(bytes, &mut lanes);
        lanes
    };
    for (index, pair) in picture.pairs().enumerate() {
        nearby.picture.swap(0, 1);
        nearby.picture[1].split(v, pair, 0);
        nearby.move_guide(v, guide.get(2 * (index + 1) * stride..).unwrap_or_default());
        for (side, first) in [LEFT, RIGHT]
            .into_iter()
            .flat_map(|side| (0..stride).step_by(WIDTH).map(move |first| (side, first)))
        {
            let Some(contexts) = nearby.contexts(v, side, first) else { continue };
            let [low, middle, high] = contexts.bytes.map(lanes);
            let forecasts = lanes(contexts.forecast);
            for lane in (0..WIDTH.min(stride - first)).filter(|lane| contexts.busy >> lane & 1 == 1)
            {
                let context = u32::from_le_bytes([low[lane], middle[lane], high[lane], 0]);
                let (class, order) = class_and_order(u16::from_le_bytes(
                    tables.leaves[side * CONTEXTS + slot_of(context as usize)],
                ));
                let pixels = nearby.picture[1].0[side].get(first + lane);
                let rank = tables.ranks[usize::from(pixels ^ forecasts[lane])][order];
                visit(
                    8 * (first + lane) + 4 * side,
                    2 * index,
                    BusyChunk { side, context, pixels, class, rank },
                );
            }
        }
    }
}
