//! The networks' starting weights, learnt once from sample pages. They are part of the format.

use crate::codec::best::kernels::{Row, SELECTORS, Table, VALUES, WIDTH};

/// A signed byte for each weight: network by network, table by table, row by row.
pub static PRIORS: &[u8] = include_bytes!("../priors.bin");

pub const PIXEL_FEATURES: usize = 34;
pub const NUMBER_FEATURES: usize = 11;

/// The bits after the binary point: in the priors, in hidden units, and in output weights.
/// The last two have more, so that small steps of learning add up.
pub const PRIOR_SCALE: u32 = 6;
pub const HIDDEN_SCALE: u32 = 10;
pub const OUTPUT_SCALE: u32 = 13;

/// The three networks, in the order of the priors.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NetworkKind {
    /// Pixels of the rest, and of glyphs that have no class.
    Unguided,
    Guided,
    Numbers,
}

impl NetworkKind {
    pub const ALL: [Self; 3] = [Self::Unguided, Self::Guided, Self::Numbers];

    pub const fn features(self) -> usize {
        match self {
            Self::Unguided | Self::Guided => PIXEL_FEATURES,
            Self::Numbers => NUMBER_FEATURES,
        }
    }
}

/// A network's tables as they start. Those that `priors` is too short for are zero.
pub fn starting_tables<const N: usize>(kind: NetworkKind, priors: &[u8]) -> Box<[Table; N]> {
    assert_eq!(N, kind.features());
    let earlier: usize = NetworkKind::ALL[..kind as usize].iter().map(|kind| kind.features()).sum();
    let stored = priors.as_chunks::<WIDTH>().0.chunks(VALUES).skip(earlier);
    let mut tables = vec![[Row::ZERO; _]; N];
    for (feature, (table, stored)) in tables.iter_mut().zip(stored).enumerate() {
        let scale = if feature < N - SELECTORS { HIDDEN_SCALE } else { OUTPUT_SCALE };
        for (row, bytes) in table.iter_mut().zip(stored) {
            row.0 = bytes.map(|byte| i16::from(byte as i8) << (scale - PRIOR_SCALE));
        }
    }
    tables.try_into().expect("N tables")
}
