//! Codes a glyph's *placement*: its class, its size and where it stands.
//!
//! Glyphs come in reading order, so the run of classes is text, and is predicted as text is: from
//! the last few symbols. A class then foretells the size, a pair of classes the gap between them,
//! and the line's baseline the height.
//!
//! Each number is coded in five contexts, each a list of values. A network weighs what followed
//! each context before, so one that is no help on some page does little harm.

mod coder;
mod history;
mod identity;
mod numbers;
mod position;
mod record;
mod size;

pub(super) use coder::PlacementCoder;
pub(super) use numbers::NumberModel;
pub(super) use record::{Placement, Spacing, area_budget, padded_area};
