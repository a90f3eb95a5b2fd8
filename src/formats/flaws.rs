//! Rows that coded data gets wrong, leaves out or has too many of, and the warnings about them.

use super::coverage::{Coverage, extend};
use super::metadata::Notes;
use crate::{Error, Region, Result};
use std::ops::Range;

/// Enough to find the damage by; a noisy fax line may leave hundreds.
const MOST_RANGES_NAMED: usize = 8;

/// Rows that a strip or tile may hold below its part of the page.
#[derive(Clone, Copy)]
pub(crate) enum Padding {
    /// A last strip may be filled up to the others' height with so many rows of one colour.
    Blank(u32),
    /// A tile always has its full height, whatever those rows hold.
    Any(u32),
}

/// The flaws of all a page's strips or tiles.
#[derive(Default)]
pub(crate) struct Flaws {
    guessed: Vec<Range<u32>>,
    missing: Vec<Region>,
    /// The row that each surplus follows, and its number of rows.
    surplus: Vec<(u32, u64)>,
    has_sound_row: bool,
}

impl Flaws {
    pub fn add(&mut self, region: Region, padding: Padding, coverage: &Coverage) {
        for rows in &coverage.guessed {
            extend(&mut self.guessed, region.y + rows.start..region.y + rows.end);
        }
        self.has_sound_row |= coverage.has_sound_row();
        if coverage.rows_found < region.height {
            let y = region.y + coverage.rows_found;
            let height = region.height - coverage.rows_found;
            self.missing.push(Region { y, height, ..region });
        }
        let allowed = match padding {
            Padding::Blank(_) if coverage.has_drawn_surplus => 0,
            Padding::Blank(rows) | Padding::Any(rows) => rows,
        };
        if coverage.surplus_rows > allowed.into() {
            self.surplus.push((region.y + region.height - 1, coverage.surplus_rows));
        }
    }

    /// Warns of the flaws, and gives the parts that are missing. Fails if nothing else is left.
    pub fn report(self, notes: &mut Notes) -> Result<Vec<Region>> {
        if !self.has_sound_row {
            return Err(Error::invalid("the image data is damaged: not one row can be read"));
        }
        if let Some(rows) = name_rows(self.guessed) {
            notes.warn(format!("the data is damaged, so pixels are a guess in {rows}"));
        }
        if let Some(rows) = name_rows(self.missing.iter().map(|r| r.y..r.y + r.height).collect()) {
            notes.warn(format!("no data can be read for {rows}, left blank"));
        }
        if let [(last_row, count), others @ ..] = &self.surplus[..] {
            let elsewhere = if others.is_empty() { "" } else { ", as is more further down" };
            notes.warn(surplus(*last_row, *count) + elsewhere);
        }
        Ok(self.missing)
    }
}

/// The warning for data that goes on for so many rows after the last that has a place.
pub(crate) fn surplus(last_row: u32, rows: u64) -> String {
    let rows = if rows > 1 { format!("{rows} more rows") } else { "one more row".into() };
    format!("data for {rows} after row {last_row} is left out")
}

/// Such as "rows 3, 7 to 9".
fn name_rows(mut ranges: Vec<Range<u32>>) -> Option<String> {
    ranges.sort_by_key(|rows| rows.start);
    let mut merged = Vec::new();
    ranges.into_iter().for_each(|rows| extend(&mut merged, rows));
    let name = |rows: &Range<u32>| match rows.len() {
        1 => rows.start.to_string(),
        _ => format!("{} to {}", rows.start, rows.end - 1),
    };
    let noun = if merged.first()?.len() == 1 && merged.len() == 1 { "row" } else { "rows" };
    let (named, others) = merged.split_at(merged.len().min(MOST_RANGES_NAMED));
    let list = named.iter().map(name).collect::<Vec<_>>().join(", ");
    Some(match others.iter().map(Range::len).sum() {
        0usize => format!("{noun} {list}"),
        more => format!("{noun} {list} and {more} more"),
    })
}
