//! Mends glyphs that are not letters: cuts apart letters that touch, and joins the pieces of
//! broken ones. A change is made only where the result fits a cluster that the page has anyway.

use super::cluster::Clusters;
use super::fit::Pattern;
use super::gain::{Clustered, gain, gain_at};
use super::glyph::{Glyph, gap};
use super::tuning::{
    COMMON_USES, CUT_BITS, JOIN_BELOW, JOIN_MARGIN, MOST_CUTS, NARROWEST_PIECE, THICKEST_JOINT,
    WIDEST_BREAK, WIDEST_LETTER,
};
use crate::codec::best::classes::Member;

/// What a new glyph would gain.
fn trial_gain(glyph: &Glyph, clusters: &Clusters) -> i32 {
    let pattern = Pattern::of(Member { shape: glyph.shape.clone(), anchor: [0; 2] });
    let fit = clusters.best_fit(&pattern, JOIN_BELOW, COMMON_USES);
    gain_at(pattern.sketch.outline, fit.map(|(_, fit)| fit.mismatch))
}

fn is_rare(item: &Clustered, clusters: &Clusters) -> bool {
    clusters.pictures[item.picture].uses == 1
        && clusters.uses(clusters.home(item.picture).cluster) < COMMON_USES
}

fn add(glyph: Glyph, clusters: &mut Clusters) -> Clustered {
    Clustered { picture: clusters.add(&glyph.shape), glyph }
}

/// Joins neighbours in a line, one of which is rare.
pub(super) fn join_pieces(line: Vec<Clustered>, clusters: &mut Clusters) -> Vec<Clustered> {
    let mut joined: Vec<Clustered> = Vec::with_capacity(line.len());
    for item in line {
        if let Some(last) = joined.last_mut()
            && gap(last.glyph.columns(), item.glyph.columns()) <= WIDEST_BREAK
            && (is_rare(last, clusters) || is_rare(&item, clusters))
            && let Some(union) = last.glyph.union(&item.glyph)
            && trial_gain(&union, clusters)
                > gain(clusters, last.picture) + gain(clusters, item.picture) + JOIN_MARGIN
        {
            clusters.withdraw(last.picture);
            clusters.withdraw(item.picture);
            *last = add(union, clusters);
        } else {
            joined.push(item);
        }
    }
    joined
}

/// Cuts the rare glyphs of a line.
pub(super) fn cut_touching(line: Vec<Clustered>, clusters: &mut Clusters) -> Vec<Clustered> {
    let mut cut = Vec::with_capacity(line.len());
    for item in line {
        let pieces =
            if is_rare(&item, clusters) { best_parts(&item, clusters) } else { Vec::new() };
        if pieces.is_empty() {
            cut.push(item);
            continue;
        }
        clusters.withdraw(item.picture);
        for piece in pieces {
            cut.push(add(piece, clusters));
        }
    }
    cut
}

/// The marks that a glyph was stacked from, if they gain more than it: a letter, say, and a mark
/// that only happens to stand over it. Otherwise the pieces of its best cuts.
fn best_parts(item: &Clustered, clusters: &Clusters) -> Vec<Glyph> {
    let parts = &item.glyph.parts;
    let apart: i32 = parts.iter().map(|part| trial_gain(part, clusters)).sum();
    if !parts.is_empty() && apart > gain(clusters, item.picture) {
        return parts.clone();
    }
    best_pieces(item, clusters)
}

/// The pieces that gain the most, by dynamic programming over the likely cuts. Empty if
/// the whole gains more.
fn best_pieces(item: &Clustered, clusters: &Clusters) -> Vec<Glyph> {
    let glyph = &item.glyph;
    let cuts = likely_cuts(&item.glyph);
    // For each cut: the most that the ink to its left can gain, and the last piece of that.
    let mut best: Vec<(i32, Option<(usize, Glyph)>)> = vec![(0, None)];
    for end in 1..cuts.len() {
        let is_last = end + 1 == cuts.len();
        let mut here = (if is_last { gain(clusters, item.picture) } else { i32::MIN / 2 }, None);
        for start in usize::from(is_last)..end {
            let width = cuts[end] - cuts[start];
            // A piece too wide for a letter may only be what is left over at either end.
            let is_letter = 16 * width <= WIDEST_LETTER * glyph.shape.height;
            if width < NARROWEST_PIECE || !(is_letter || start == 0 || is_last) {
                continue;
            }
            let Some(piece) = glyph.slice(cuts[start]..cuts[end]) else { continue };
            let gain = if is_letter { trial_gain(&piece, clusters) } else { gain_at(0, None) };
            let total = best[start].0 + gain - if start > 0 { CUT_BITS } else { 0 };
            if total > here.0 {
                here = (total, Some((start, piece)));
            }
        }
        best.push(here);
    }
    let mut pieces = Vec::new();
    let mut end = cuts.len() - 1;
    while let Some((start, piece)) = best[end].1.take() {
        pieces.insert(0, piece);
        end = start;
    }
    pieces
}

/// The glyph's two edges and, between them, the columns where the least ink crosses.
fn likely_cuts(glyph: &Glyph) -> Vec<i32> {
    let shape = &glyph.shape;
    let mut ink = vec![0; (shape.width as usize).next_multiple_of(32)];
    for (x, _, bits) in shape.words() {
        for (i, count) in ink[x as usize..][..32].iter_mut().enumerate() {
            *count += (bits >> i & 1) as i32;
        }
    }
    // The ink in the four columns around a cut, the inner two counting thrice: eight columns' worth.
    let at = |x: i32| ink[x.clamp(0, shape.width - 1) as usize];
    let crossing = |x: i32| at(x - 2) + 3 * (at(x - 1) + at(x)) + at(x + 1);
    let mut thin: Vec<i32> = (NARROWEST_PIECE..=shape.width - NARROWEST_PIECE)
        .filter(|&x| 100 * crossing(x) <= 8 * THICKEST_JOINT * shape.height)
        .filter(|&x| crossing(x) < crossing(x - 1) && crossing(x) <= crossing(x + 1))
        .collect();
    thin.sort_by_key(|&x| crossing(x));
    thin.truncate(MOST_CUTS);
    thin.extend([0, shape.width]);
    thin.sort_unstable();
    thin.iter().map(|x| glyph.corner[0] + x).collect()
}
