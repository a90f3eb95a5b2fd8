//! A recipe is cut into sections, each with its own steps and carried bytes, compressed alone.

use super::noise;
use super::section_forms as forms;
use super::step::Step;
use crate::Result;
use crate::container::fields::{Fields, put_string};

/// A section ends once it has this much, and may then be cut into shorter ones.
const FULL_BYTES: usize = 1 << 22;
/// The most that is added to a section at once, other than by [`Section::room`].
pub(super) const MOST_AT_ONCE: usize = 1 << 21;
/// Damage to LZMA's output costs the rest of its section, so that is cut after so many bytes besides
/// noise. Each cut makes LZMA start afresh, which adds about a thousandth to an archive.
const SHORT_BYTES: usize = 1 << 19;
/// Only a recipe's last section has less.
const LEAST_BYTES: usize = SHORT_BYTES / 2;

#[derive(Default)]
pub(super) struct Section {
    pub steps: Vec<u8>,
    pub carried: Vec<u8>,
}

impl Section {
    pub fn room(&self) -> usize {
        FULL_BYTES.saturating_sub(self.steps.len() + self.carried.len())
    }

    pub fn add(&mut self, step: &Step) {
        step.write(&mut self.steps);
    }

    pub fn body(self) -> Vec<u8> {
        let mut body = Vec::new();
        put_string(&mut body, &self.steps);
        body.extend(self.carried);
        body
    }

    /// The contents of the records that it becomes.
    pub fn pack(self, is_thorough: bool) -> Result<Vec<Vec<u8>>> {
        self.cut()?.into_iter().map(|short| forms::pack(&short.body(), is_thorough)).collect()
    }

    fn cut(self) -> Result<Vec<Self>> {
        let mut sections = Vec::new();
        let mut short = Self::default();
        let mut steps = Fields(&self.steps);
        let mut carried = Fields(&self.carried);
        let mut room = short_length(carried.0);
        while !steps.0.is_empty() {
            let mut step = Some(Step::read(&mut steps)?);
            while let Some(next) = step.take() {
                let (now, length) = match next {
                    Step::Carry(length) if length as usize > room => {
                        step = Some(Step::Carry(length - room as u32));
                        (Step::Carry(room as u32), room)
                    }
                    Step::Carry(length) | Step::Filtered { length, .. } => (next, length as usize),
                    _ => (next, 0),
                };
                short.add(&now);
                short.carried.extend(carried.bytes(length)?);
                room = room.saturating_sub(length);
                if room == 0 {
                    room = short_length(carried.0);
                    if carried.0.len() >= LEAST_BYTES {
                        sections.push(std::mem::take(&mut short));
                    }
                }
            }
        }
        sections.push(short);
        Ok(sections)
    }

    pub fn unpack(contents: &[u8]) -> Result<Self> {
        Self::of_body(forms::unpack(contents)?)
    }

    /// What can be read of damaged contents. Carried bytes that are lost become zeros.
    #[cfg(feature = "salvage")]
    pub fn remains(contents: &[u8]) -> Self {
        forms::remains(contents).and_then(Self::of_body).unwrap_or_default()
    }

    /// Whether the section with these contents, which may be damaged, must be its recipe's last.
    #[cfg(feature = "salvage")]
    pub fn ends_recipe(contents: &[u8]) -> bool {
        forms::body_length(contents).is_ok_and(|length| length < LEAST_BYTES)
    }

    fn of_body(mut body: Vec<u8>) -> Result<Self> {
        let mut fields = Fields(&body);
        let steps = fields.string()?.to_vec();
        body.drain(..body.len() - fields.0.len());
        Ok(Self { steps, carried: body })
    }
}

/// How many of these carried bytes go into the next short section.
fn short_length(carried: &[u8]) -> usize {
    let mut length = 0;
    let mut room = SHORT_BYTES;
    for runs in noise::runs(carried).chunks(2) {
        let orderly = runs[0] as usize;
        if orderly >= room {
            return length + room;
        }
        room -= orderly;
        length += runs.iter().sum::<u32>() as usize;
    }
    length
}
