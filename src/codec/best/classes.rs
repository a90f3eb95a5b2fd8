//! The glyphs seen so far, in classes of like shape.
//!
//! A class keeps every member's picture, since together they show how likely each pixel of the
//! next is to be ink. To be laid over each other, members have an *anchor*: the same point of the
//! letter in each one's box. It is in quarter pixels, because a scanner samples each print of a
//! letter at another phase, and those at the same phase are the most alike.

use super::shape::Shape;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// A glyph's longest side: a capital of about 40 points at 600 dpi.
pub(super) const MAX_SIDE: i32 = 256;
/// The bits in the number of a class, or of a member.
pub(super) const INDEX_BITS: u32 = 16;

/// Members are charged for their pixels, with this much added to each side for what storing costs.
const STORAGE_PADDING: [i32; 2] = [32, 8];
/// All classes are forgotten once their members are charged this much, which is under 80 MB.
const MAX_STORAGE: i32 = 1 << 27;
/// A class's means follow about this many of its latest members.
const MEAN_SPAN: i32 = 8;

/// What a glyph takes from the classes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Match {
    /// Nothing. It founds a class.
    #[default]
    None,
    /// It is a member again, pixel for pixel.
    Copy { class: usize, member: usize },
    /// The class guides its pixels. It then joins the class or, if it would blur that, founds another.
    Refinement { class: usize, joins: bool },
}

impl Match {
    pub fn class(self) -> Option<usize> {
        match self {
            Self::None => None,
            Self::Copy { class, .. } | Self::Refinement { class, .. } => Some(class),
        }
    }

    pub fn member(self) -> Option<usize> {
        match self {
            Self::Copy { member, .. } => Some(member),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub(super) struct Member {
    pub shape: Arc<Shape>,
    /// From the top left corner of the shape, in quarter pixels.
    pub anchor: [i32; 2],
}

/// The middle of a box, in quarter pixels: the anchor of a class's first member.
pub(super) fn centre(size: [i32; 2]) -> [i32; 2] {
    size.map(|side| 2 * side)
}

#[derive(Clone, Default)]
pub(super) struct Class {
    pub members: Vec<Member>,
    /// This and the next two are running means in 16ths of a pixel, which predict placements.
    pub mean_size: [i32; 2],
    /// From the middle of a member's box to its anchor.
    pub anchor_bias: [i32; 2],
    /// How far the anchor lies below the baseline of the text.
    pub anchor_depth: i32,
    /// How often it has been placed, copies included.
    pub uses: i32,
}

impl Class {
    /// Where its anchor is expected in a box of this size.
    #[inline(always)]
    pub fn usual_anchor(&self, size: [i32; 2]) -> [i32; 2] {
        [0, 1].map(|axis| centre(size)[axis] + ((self.anchor_bias[axis] + 2) >> 2))
    }
}

#[derive(Clone, Default)]
pub(super) struct Classes {
    list: Vec<Class>,
    members: usize,
    storage: i32,
}

impl Classes {
    pub fn count(&self) -> usize {
        self.list.len()
    }

    /// Whether they must all be forgotten before the next glyph.
    pub fn is_full(&self) -> bool {
        self.storage >= MAX_STORAGE || self.members >= 1 << INDEX_BITS
    }

    /// Adds a glyph that is not a copy. Returns its class, and which member of that it is.
    pub fn add(&mut self, matched: Match, shape: Arc<Shape>, anchor: [i32; 2]) -> (usize, usize) {
        let size = shape.size();
        let (index, anchor) = match matched {
            Match::Refinement { class, joins: true } => (class, anchor),
            _ => {
                self.list.push(Class::default());
                (self.list.len() - 1, centre(size))
            }
        };
        let class = &mut self.list[index];
        class.members.push(Member { shape, anchor });
        let span = (class.members.len() as i32).min(MEAN_SPAN);
        for axis in 0..2 {
            let bias = 4 * (anchor[axis] - centre(size)[axis]);
            class.mean_size[axis] += (16 * size[axis] - class.mean_size[axis]) / span;
            class.anchor_bias[axis] += (bias - class.anchor_bias[axis]) / span;
        }
        self.members += 1;
        self.storage += (size[0] + STORAGE_PADDING[0]) * (size[1] + STORAGE_PADDING[1]);
        (index, class.members.len() - 1)
    }
}

impl Index<usize> for Classes {
    type Output = Class;

    fn index(&self, class: usize) -> &Class {
        &self.list[class]
    }
}

impl IndexMut<usize> for Classes {
    fn index_mut(&mut self, class: usize) -> &mut Class {
        &mut self.list[class]
    }
}
