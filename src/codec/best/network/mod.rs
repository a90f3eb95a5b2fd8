//! The integer network that predicts each hard bit, and goes on learning as it codes.
//!
//! It has one hidden layer, but hardly multiplies. Each feature is a byte that picks a row of its
//! own table, as in an embedding. The sum of most rows, with negatives cut to zero, is the hidden
//! layer. The last few features, the *selectors*, pick rows that sum to the output weights, as a
//! context picks a weight set in a PAQ mixer. The dot product of the two is the logit.

mod online;
pub(super) mod priors;
pub(super) mod squash;

pub(super) use online::Network;
pub(super) use priors::{NUMBER_FEATURES, NetworkKind, PIXEL_FEATURES, PRIORS};
