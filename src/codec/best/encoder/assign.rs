//! Turns clusters into the format's classes, in the order in which glyphs are coded.

use super::align::refine_anchor;
use super::cluster::{Clusters, Link};
use super::gain::Clustered;
use crate::codec::best::classes::{Classes, Match, centre};
use crate::codec::best::kernels::Kernels;

/// Builds the same classes as the coder will.
#[derive(Clone, Default)]
pub(super) struct Assigner {
    classes: Classes,
    /// For each cluster that has a class: that, and the step from the cluster's anchor to the class's.
    by_cluster: Vec<Option<(usize, [i32; 2])>>,
    /// For each picture that is a member, how to copy it.
    by_picture: Vec<Option<Match>>,
}

impl Assigner {
    /// For when the clusters start again. The classes stay, since only filling up forgets them.
    pub fn forget_clusters(&mut self) {
        (self.by_cluster, self.by_picture) = Default::default();
    }

    /// The match and anchor of the next glyph to be coded.
    pub fn assign(&mut self, item: &Clustered, clusters: &Clusters) -> (Match, [i32; 2]) {
        if self.classes.is_full() {
            *self = Self::default();
        }
        self.by_cluster.resize(clusters.count(), None);
        self.by_picture.resize(clusters.pictures.len(), None);
        if let Some(copy) = self.by_picture[item.picture] {
            return (copy, [0; 2]);
        }

        let shape = &item.glyph.shape;
        let home = clusters.home(item.picture);
        let class_of = |link: Link| {
            let (class, step) = self.by_cluster[link.cluster]?;
            Some((class, [link.anchor[0] + step[0], link.anchor[1] + step[1]]))
        };
        let joins = class_of(home).is_some();
        let mut matched = Match::None;
        let mut anchor = [0; 2];
        if let Some((class, rough)) =
            class_of(home).or_else(|| class_of(clusters.guide(item.picture)?))
        {
            matched = Match::Refinement { class, joins };
            anchor = Kernels::detect().run(
                #[inline(always)]
                |_| refine_anchor(&self.classes[class], shape, rough),
            );
        }
        let (class, member) = self.classes.add(matched, shape.clone(), anchor);
        self.by_picture[item.picture] = Some(Match::Copy { class, member });
        if !joins {
            let step = [0, 1].map(|axis| centre(shape.size())[axis] - home.anchor[axis]);
            self.by_cluster[home.cluster] = Some((class, step));
        }
        (matched, anchor)
    }
}
