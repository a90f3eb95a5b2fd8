//! Gathers like glyphs into *clusters*, which become classes as they are coded.
//!
//! A whole tile is clustered before any of it is coded, so the encoder knows which shapes will come
//! again. The search for a glyph's cluster narrows in three steps: clusters of about the same size,
//! those of them with the nearest sketches, and the one whose prototype fits best. A wrong choice
//! costs bits, but never changes a pixel.

use super::fit::{Fit, Pattern};
use super::prototype::prototype;
use super::size_index::SizeIndex;
use super::tuning::{
    GUIDE_BELOW, JOIN_BELOW, MERGE_BELOW, MERGE_UNVOTED_BELOW, MOST_CLUSTERED_AREA, MOST_MARKS,
    VOTE_AT,
};
use crate::codec::best::classes::{Member, centre};
use crate::codec::best::kernels::Kernels;
use crate::codec::best::placement::padded_area;
use crate::codec::best::shape::Shape;
use std::collections::HashMap;
use std::sync::Arc;

/// A cluster, and where its anchor lies in some shape's box, in quarter pixels.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub cluster: usize,
    pub anchor: [i32; 2],
}

/// One of the different shapes that have been seen.
#[derive(Clone)]
pub(super) struct Picture {
    pub outline: i32,
    /// How many glyphs are this very picture.
    pub uses: i32,
    /// Its cluster.
    home: Link,
    /// If it started that, another that was near enough to guide it.
    guide: Option<Link>,
    /// From the cluster that it joined or is guided by.
    pub mismatch: Option<i32>,
}

#[derive(Clone)]
struct Cluster {
    prototype: Pattern,
    /// The first of its pictures: as many as ever vote.
    voters: Vec<Member>,
    pictures: usize,
    uses: i32,
    /// The cluster that has taken this one in, and the step from this one's anchor to its.
    merged_into: Option<Link>,
}

#[derive(Clone, Default)]
pub(super) struct Clusters {
    pub pictures: Vec<Picture>,
    numbers: HashMap<Arc<Shape>, usize>,
    clusters: Vec<Cluster>,
    by_size: SizeIndex,
    /// The padded area of all pictures.
    area: i64,
}

impl Clusters {
    pub fn count(&self) -> usize {
        self.clusters.len()
    }

    /// Whether they should start again before the next tile, to bound memory.
    pub fn is_full(&self) -> bool {
        self.area > MOST_CLUSTERED_AREA || self.pictures.len() > MOST_MARKS
    }

    /// The same link, to the cluster that this one's is now part of.
    fn follow(&self, mut link: Link) -> Link {
        while let Some(Link { cluster, anchor: step }) = self.clusters[link.cluster].merged_into {
            link = Link { cluster, anchor: [link.anchor[0] + step[0], link.anchor[1] + step[1]] };
        }
        link
    }

    pub fn home(&self, picture: usize) -> Link {
        self.follow(self.pictures[picture].home)
    }

    pub fn guide(&self, picture: usize) -> Option<Link> {
        self.pictures[picture].guide.map(|link| self.follow(link))
    }

    /// How many glyphs a cluster has.
    pub fn uses(&self, cluster: usize) -> i32 {
        self.clusters[cluster].uses
    }

    /// Adds a glyph, and returns the number of its picture.
    pub fn add(&mut self, shape: &Arc<Shape>) -> usize {
        let number = *self.numbers.entry(shape.clone()).or_insert(self.pictures.len());
        if number == self.pictures.len() {
            let picture = self.find_home(shape);
            self.pictures.push(picture);
            self.area += padded_area(shape.size());
        }
        self.count_uses(number, 1);
        number
    }

    /// Takes back a glyph that will not be coded as it is.
    pub fn withdraw(&mut self, picture: usize) {
        self.count_uses(picture, -1);
    }

    fn count_uses(&mut self, picture: usize, change: i32) {
        let cluster = self.home(picture).cluster;
        self.pictures[picture].uses += change;
        self.clusters[cluster].uses += change;
    }

    fn find_home(&mut self, shape: &Arc<Shape>) -> Picture {
        let pattern = Pattern::of(Member { shape: shape.clone(), anchor: centre(shape.size()) });
        let outline = pattern.sketch.outline;
        let best = self.best_fit(&pattern, GUIDE_BELOW, 1);
        let mismatch = best.map(|(_, fit)| fit.mismatch);
        let guide = best.map(|(cluster, fit)| Link { cluster, anchor: fit.anchor });
        if let Some(home) = guide
            && mismatch < Some(JOIN_BELOW)
        {
            self.join(home.cluster, Member { shape: shape.clone(), anchor: home.anchor });
            return Picture { outline, uses: 0, home, guide: None, mismatch };
        }
        let home = Link { cluster: self.clusters.len(), anchor: pattern.member.anchor };
        let voters = vec![pattern.member.clone()];
        self.clusters.push(Cluster {
            prototype: pattern,
            voters,
            pictures: 1,
            uses: 0,
            merged_into: None,
        });
        self.list(home.cluster);
        Picture { outline, uses: 0, home, guide, mismatch }
    }

    fn join(&mut self, index: usize, member: Member) {
        let cluster = &mut self.clusters[index];
        cluster.pictures += 1;
        if cluster.voters.len() < VOTE_AT[VOTE_AT.len() - 1] {
            cluster.voters.push(member);
            if VOTE_AT.contains(&cluster.voters.len()) {
                self.unlist(index);
                self.clusters[index].prototype =
                    Pattern::of(prototype(&self.clusters[index].voters));
                self.list(index);
            }
        }
    }

    fn list(&mut self, cluster: usize) {
        self.by_size.insert(&self.clusters[cluster].prototype, cluster);
    }

    fn unlist(&mut self, cluster: usize) {
        self.by_size.remove(&self.clusters[cluster].prototype, cluster);
    }

    /// The best fit below a mismatch, among clusters with at least so many glyphs.
    pub fn best_fit(
        &self,
        pattern: &Pattern,
        mut to_beat: i32,
        least_uses: i32,
    ) -> Option<(usize, Fit)> {
        let mut best = None;
        for index in self.by_size.shortlist(pattern, |index| self.uses(index) >= least_uses) {
            let Cluster { prototype, pictures, .. } = &self.clusters[index];
            if let Some(fit) = Kernels::detect().run(
                #[inline(always)]
                |_| pattern.fit(prototype, *pictures, to_beat),
            ) {
                to_beat = fit.mismatch;
                best = Some((index, fit));
            }
        }
        best
    }

    /// Merges each cluster from `first` on into a larger one that it has turned out to be like.
    /// Early glyphs start clusters that need not be, since a young prototype is noisy.
    pub fn merge_from(&mut self, first: usize) {
        let mut order: Vec<usize> = (first..self.clusters.len()).collect();
        order.sort_by_key(|&index| self.clusters[index].uses);
        for index in order {
            let Cluster { prototype, uses, pictures, .. } = &self.clusters[index];
            let below = if *pictures < VOTE_AT[0] { MERGE_UNVOTED_BELOW } else { MERGE_BELOW };
            let Some((cluster, fit)) = self.best_fit(prototype, below, uses + 1) else { continue };
            let step = [0, 1].map(|axis| fit.anchor[axis] - prototype.member.anchor[axis]);
            let uses = *uses;
            let pictures = *pictures;
            self.unlist(index);
            self.clusters[index].merged_into = Some(Link { cluster, anchor: step });
            self.clusters[cluster].uses += uses;
            self.clusters[cluster].pictures += pictures;
        }
    }
}
