//! One use of a prototype, and the limits on a layer.

pub(crate) const MAX_PROTOTYPES: usize = 1 << 13;
pub(crate) const MAX_PLACEMENTS: usize = 1 << 20;

/// How a glyph follows the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    Letter,
    Word,
    Line,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placement {
    /// Of the prototype's top left corner, from that of the section.
    pub(crate) x: i32,
    pub(crate) y: i32,
    pub(crate) prototype: u16,
    /// Whether the prototype stands for the glyph, instead of guiding its coding.
    pub(crate) is_exact: bool,
    pub(crate) step: Step,
}

impl Placement {
    /// Whether the box of a prototype of this size shares a pixel with the section.
    #[inline(always)]
    pub(crate) fn touches(&self, [width, height]: [u32; 2], section: [u32; 2]) -> bool {
        let meets = |at: i32, side: u32, room: u32| -(side as i32) < at && at < room as i32;
        meets(self.x, width, section[0]) && meets(self.y, height, section[1])
    }
}

/// Keeps the work of drawing a section's shapes in proportion to its pixels.
pub(crate) struct Allowance(i64);

impl Allowance {
    /// Boxes may overlap, as those of italics do, but not cover the section more than twice.
    const COVERS: i64 = 2;
    /// What a shape counts for besides its pixels.
    const OVERHEAD: i64 = 64;

    pub(crate) fn of([width, height]: [u32; 2]) -> Self {
        Self(Self::COVERS * i64::from(width) * i64::from(height))
    }

    pub(super) fn most_shapes(&self) -> usize {
        (self.0 / Self::OVERHEAD) as usize
    }

    /// Whether there is room for a shape of this size. After one that fails, all do.
    #[inline(always)]
    pub(crate) fn take(&mut self, [width, height]: [u32; 2]) -> bool {
        self.0 -= i64::from(width * height) + Self::OVERHEAD;
        self.0 >= 0
    }
}
