//! Each class's members, as lists that are linked through the shapes. Most classes have only one
//! or two, and a vector for each would keep the allocator busy.

/// For each shape, the next of its class.
#[derive(Default)]
pub(super) struct Links(Vec<u32>);

#[derive(Clone, Copy, Default)]
pub(super) struct Members {
    first: u32,
    last: u32,
    count: u32,
}

impl Members {
    pub(super) fn len(self) -> usize {
        self.count as usize
    }
}

impl Links {
    /// The shape must be on no other list that is still in use.
    pub(super) fn push(&mut self, members: &mut Members, shape: usize) {
        if self.0.len() <= shape {
            self.0.resize(2 * (shape + 1), 0);
        }
        match members.count {
            0 => members.first = shape as u32,
            _ => self.0[members.last as usize] = shape as u32,
        }
        members.last = shape as u32;
        members.count += 1;
    }

    /// In the order in which they were added.
    #[inline(always)]
    pub(super) fn iter(&self, members: Members) -> impl Iterator<Item = usize> {
        let mut next = members.first as usize;
        (0..members.count).map(move |_| {
            let shape = next;
            next = self.0[shape] as usize;
            shape
        })
    }
}
