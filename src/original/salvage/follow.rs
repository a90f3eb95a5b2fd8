//! Following a recipe as far as damage allows. Whatever is lost is left blank.

use super::cursor::{Cursor, PageLeft};
use super::places::Place;
use crate::container::fields::Fields;
use crate::original::bounds::{Allowance, most_bytes, weight};
use crate::original::filter;
use crate::original::held::Held;
use crate::original::section::Section;
use crate::original::step::{Recoding, Step};
use crate::{Bitmap, Error, Limits, Page, Region, Result};
use std::collections::HashMap;
use std::io::Write;
use std::ops::Range;

/// The page that steps are using. If it is lost, a blank one stands in for it.
struct Current {
    page: Page,
    lost: Vec<Region>,
    allowance: Allowance,
}

impl Current {
    fn new(mut page: Page, lost: Vec<Region>) -> Self {
        // Stripes would make a stream longer than the one that it replaces, and leave no room.
        for Region { x, y, width, height } in lost.iter().copied() {
            for row in y..y + height {
                (x..x + width).for_each(|column| page.bitmap.set(column, row, false));
            }
        }
        Self { allowance: Allowance::of(&page.bitmap), page, lost }
    }

    fn has_lost(&self, region: Region) -> bool {
        let meet = |a: u32, a_length: u32, b: u32, b_length: u32| {
            a.wrapping_sub(b) < b_length || b.wrapping_sub(a) < a_length
        };
        self.lost.iter().any(|lost| {
            meet(lost.x, lost.width, region.x, region.width)
                && meet(lost.y, lost.height, region.y, region.height)
        })
    }
}

pub(super) struct Follower<'a, 'b, W> {
    cursor: &'b mut Cursor<'a>,
    limits: Limits,
    pages: Range<u32>,
    /// `None` where it cannot be known.
    place: Option<Place>,
    /// The page that was last looked for, by the index after it.
    current: Option<(u32, Option<Current>)>,
    held: Held,
    /// By the recipe's number for a holding: that in `held`, and how many of its bytes are left.
    holdings: HashMap<u32, (u32, usize)>,
    holdings_made: u32,
    open_length: usize,
    output: W,
    length: u64,
    /// The places in the output that may have too few or too many bytes just before them.
    flaws: Vec<u64>,
}

impl<'a, 'b, W: Write> Follower<'a, 'b, W> {
    pub fn new(
        cursor: &'b mut Cursor<'a>,
        pages: Range<u32>,
        limits: Limits,
        held: Held,
        output: W,
    ) -> Self {
        Self {
            cursor,
            limits,
            pages,
            place: None,
            current: None,
            held,
            holdings: HashMap::new(),
            holdings_made: 0,
            open_length: 0,
            output,
            length: 0,
            flaws: Vec::new(),
        }
    }

    pub fn follow(&mut self, section: &Section, place: Option<Place>) -> Result<()> {
        self.place = place;
        let mut steps = Fields(&section.steps);
        let mut carried = Fields(&section.carried);
        while let Ok(step) = Step::read(&mut steps) {
            match self.take(step, &mut carried) {
                Err(Error::Invalid(_) | Error::Unsupported(_)) => self.note_flaw(),
                other => other?,
            }
        }
        Ok(())
    }

    /// Says that steps are lost here, which may have ended the open holding.
    pub fn pass_break(&mut self) -> Result<()> {
        self.place = None;
        self.note_flaw();
        if self.held.is_open() { self.resume() } else { Ok(()) }
    }

    pub fn note_flaw(&mut self) {
        if self.flaws.last() != Some(&self.length) {
            self.flaws.push(self.length);
        }
    }

    /// Gives the length of the output, and its flaws.
    pub fn finish(mut self) -> Result<(u64, Vec<u64>)> {
        self.output.flush()?;
        Ok((self.length, self.flaws))
    }

    fn take(&mut self, step: Step, carried: &mut Fields) -> Result<()> {
        match step {
            Step::Carry(length) => self.write(carried.bytes(length as usize)?),
            Step::Filtered { length, filters } => {
                let bytes = carried.bytes(length as usize)?.to_vec();
                let most = most_bytes(weight(0, 0, bytes.len()));
                self.write(&filter::run_all(&filters, bytes, most)?)
            }
            Step::NextPage => {
                self.place.iter_mut().for_each(|at| at.next_page = at.next_page.saturating_add(1));
                Ok(())
            }
            Step::Streams { count, first } => self.streams(count, &first),
            Step::Field(key) => {
                let Current { page, allowance, .. } = self.page(None)?;
                let field = page.attributes.metadata.iter().find(|it| it.key.as_bytes() == key);
                let value = field.ok_or_else(lost)?.value.clone();
                allowance.spend(weight(0, 0, value.len()))?;
                self.write(&value)
            }
            Step::Hold => self.held.open(),
            Step::Resume => self.resume(),
            Step::Recall { number, length } => self.recall(number, length as usize),
        }
    }

    fn streams(&mut self, count: u32, first: &Recoding) -> Result<()> {
        let below = first.region_below(count).ok_or_else(lost)?;
        let size = (below.x.saturating_add(below.width), below.y);
        let weight = first.weight();
        for place in 0..count {
            let region = first.region_below(place).ok_or_else(lost)?;
            let current = self.page(Some(size))?;
            current.allowance.spend(weight)?;
            let is_hurt = current.has_lost(region);
            let stream = first.run(&current.page.bitmap, region, weight)?;
            self.write(&stream)?;
            // What is held shows its flaw when it is recalled.
            if is_hurt && !self.held.is_open() {
                self.note_flaw();
            }
        }
        Ok(())
    }

    /// `size` is that of the blank page to use if it is lost.
    fn page(&mut self, size: Option<(u32, u32)>) -> Result<&mut Current> {
        let next = self.place.ok_or_else(lost)?.next_page;
        let index = next.checked_sub(1).filter(|at| self.pages.contains(at)).ok_or_else(lost)?;
        if self.current.as_ref().is_none_or(|(then, _)| *then != next) {
            let found = self.cursor.find(index)?.map(|PageLeft { page, lost, .. }| {
                Current::new(page, lost.iter().map(|tile| tile.region).collect())
            });
            self.current = Some((next, found));
        }
        let (_, current) = self.current.as_mut().expect("it has just been looked for");
        if let (None, Some((width, height))) = (&current, size) {
            self.limits.check_size(width, height).map_err(|_| lost())?;
            let blank = Bitmap::new(width, height).map_err(|_| lost())?;
            let lost = vec![Region { x: 0, y: 0, width, height }];
            *current = Some(Current { lost, ..Current::new(Page::new(blank), Vec::new()) });
        }
        current.as_mut().ok_or_else(lost)
    }

    fn resume(&mut self) -> Result<()> {
        self.held.close()?;
        let made = (self.holdings_made, std::mem::take(&mut self.open_length));
        self.holdings_made += 1;
        if let Some(place) = &mut self.place {
            self.holdings.insert(place.next_holding, made);
            place.next_holding = place.next_holding.saturating_add(1);
        }
        Ok(())
    }

    fn recall(&mut self, number: u32, length: usize) -> Result<()> {
        let (own_number, left) = self.holdings.get_mut(&number).ok_or_else(lost)?;
        let available = length.min(*left);
        *left -= available;
        let bytes = self.held.recall(*own_number, available)?;
        self.write(&bytes)?;
        if available < length { Err(lost()) } else { Ok(()) }
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self.held.is_open() {
            self.open_length += bytes.len();
            return self.held.add(bytes);
        }
        self.length += bytes.len() as u64;
        Ok(self.output.write_all(bytes)?)
    }
}

fn lost() -> Error {
    Error::invalid("the step needs something that is lost")
}
