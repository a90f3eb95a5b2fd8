//! The glyphs seen so far, in classes of like shape.

use super::stamp::Stamp;
use std::sync::Arc;

/// A glyph's longest side.
pub(super) const MAX_SIDE: i32 = 256;
pub(super) const INDEX_BITS: u32 = 16;
/// All classes are forgotten once their members weigh this much, which is under 80 MB.
const MAX_LOAD: i32 = 1 << 27;

#[derive(Clone)]
pub(super) struct Member {
    pub stamp: Arc<Stamp>,
    /// Where the class's fixed point lies in this glyph's box, in quarter pixels.
    pub anchor: [i32; 2],
}

impl Member {
    /// The first of a class, whose fixed point is the centre of its box.
    pub fn founder(stamp: Arc<Stamp>) -> Self {
        Self { anchor: [2 * stamp.width, 2 * stamp.height], stamp }
    }

    pub fn size(&self) -> [i32; 2] {
        [self.stamp.width, self.stamp.height]
    }
}

#[derive(Clone, Default)]
pub(super) struct Class {
    pub members: Vec<Member>,
    /// Running means, in 16ths of a pixel: of the size, of the anchor from the box's centre,
    /// and of how far the anchor lies below the baseline.
    pub size: [i32; 2],
    pub lean: [i32; 2],
    pub drop: i32,
    /// How often it has been placed, copies included.
    pub uses: i32,
}

#[derive(Clone, Default)]
pub(super) struct Classes {
    pub list: Vec<Class>,
    members: usize,
    load: i32,
}

impl Classes {
    pub fn is_full(&self) -> bool {
        self.load >= MAX_LOAD || self.members >= 1 << INDEX_BITS
    }

    /// Adds a member to a class, which is a new one if `index` is the number of classes.
    pub fn add(&mut self, index: usize, member: Member) {
        if index == self.list.len() {
            self.list.push(Class::default());
        }
        let (class, size) = (&mut self.list[index], member.size());
        let share = (class.members.len() as i32 + 1).min(8);
        for (axis, side) in size.into_iter().enumerate() {
            class.size[axis] += (16 * side - class.size[axis]) / share;
            let lean = 4 * member.anchor[axis] - 8 * side;
            class.lean[axis] += (lean - class.lean[axis]) / share;
        }
        class.members.push(member);
        self.members += 1;
        self.load += (size[0] + 32) * (size[1] + 8);
    }
}
