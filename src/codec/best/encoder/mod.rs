//! The encoder's choices. Any would decode, so all of this may be improved freely.
//!
//! `extract` finds the marks that are worth coding as glyphs, and `order` sorts them into lines of
//! text. `classify` matches each with a class, by that class's `prototype`, and `align` finds its
//! anchor. `taps` looks for the period of what is left. `planner` runs these in turn, and `tuning`
//! has their numbers.

mod align;
mod classify;
mod extract;
mod order;
mod planner;
pub(super) mod prototype;
mod sketch;
mod taps;
mod tuning;

pub(super) use planner::Planner;
