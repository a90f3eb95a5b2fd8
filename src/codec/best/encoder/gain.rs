//! Which glyphs are worth lifting out of the rest.
//!
//! A placement costs more than starting the same ink among the rest would, and only a good guide
//! wins that back. Handwriting and noise have none. The estimates here are rough, in bits.

use super::cluster::Clusters;
use super::glyph::Glyph;
use super::tuning::{
    FOUNDER_MISMATCH, JOIN_BELOW, LINE_BITS, MISMATCH_A_BIT, PLACEMENT_BITS, USELESS_MISMATCH,
};

/// A glyph, and the number of its picture in the clusters.
#[derive(Clone)]
pub(super) struct Clustered {
    pub glyph: Glyph,
    pub picture: usize,
}

/// What a guide with this mismatch saves, less what the placement costs.
pub(super) fn gain_at(outline: i32, mismatch: Option<i32>) -> i32 {
    mismatch.map_or(0, |mismatch| outline * (USELESS_MISMATCH - mismatch).max(0) / MISMATCH_A_BIT)
        - PLACEMENT_BITS
}

pub(super) fn gain(clusters: &Clusters, number: usize) -> i32 {
    let picture = &clusters.pictures[number];
    if picture.uses > 1 {
        return gain_at(picture.outline, Some(0));
    }
    // The first of a cluster saves nothing itself, but the others need it.
    let uses = clusters.uses(clusters.home(number).cluster);
    let mismatch = match picture.mismatch {
        Some(mismatch) if mismatch < JOIN_BELOW => Some(mismatch),
        _ if uses > 1 => Some(FOUNDER_MISMATCH),
        other => other,
    };
    gain_at(picture.outline, mismatch)
}

/// Whether a line pays for its start. Lines are lifted whole: leaving out single glyphs, or the
/// ends of lines, spoils the contexts of the others, and made files larger.
pub(super) fn pays(line: &[Clustered], clusters: &Clusters) -> bool {
    line.iter().map(|item| gain(clusters, item.picture)).sum::<i32>() >= LINE_BITS
}
