//! The encoder's choices. Any would decode, so all of this may be improved freely.
//!
//! `planner` runs these steps, and `tuning` has their numbers:
//!
//! | module | step |
//! |---|---|
//! | `extract`, `order`, `attach` | find the marks, sort them into lines, and make glyphs of them |
//! | `cluster` | gather like glyphs, by `size_index`, `sketch`, `fit` and `prototype` |
//! | `recut` | cut apart letters that touch, and join broken ones |
//! | `gain` | leave in the rest the lines that would not pay |
//! | `assign`, `align` | give each glyph its class and anchor |
//! | `taps` | look for the period of what is left |

mod align;
mod assign;
mod attach;
mod cluster;
mod extract;
mod fit;
mod gain;
mod glyph;
mod order;
mod planner;
pub(super) mod prototype;
mod recut;
mod size_index;
mod sketch;
mod taps;
#[cfg(test)]
mod tests;
mod tuning;

pub(crate) use planner::Planner;
