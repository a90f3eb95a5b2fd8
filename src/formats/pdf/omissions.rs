//! The account of what a document holds and its pages do not.

use crate::formats::metadata::Notes;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Omission {
    /// The sheet gives no page at all.
    Sheet,
    Unreadable,
    Repeat,
    /// Images that fit no grid of the sheet's pages.
    Misfit,
    /// The sheet gives several pages.
    Split,
    /// The layers have more than two colours among them.
    Colors,
    ColorImage,
    Text,
    Drawing,
    HiddenText,
    Annotation,
}

/// Enough to find the sheets of a short document, and to fit a line.
const RUNS_SHOWN: usize = 6;

/// The sheets that have each omission, as runs of numbers.
#[derive(Default)]
pub(super) struct Omissions(BTreeMap<Omission, Vec<RangeInclusive<u32>>>);

impl Omissions {
    /// Sheets must come in order.
    pub fn add(&mut self, omission: Omission, sheet: u32) {
        let runs = self.0.entry(omission).or_default();
        let is_full = runs.len() > RUNS_SHOWN;
        match runs.last_mut() {
            Some(last) if is_full || sheet - last.end() <= 1 => *last = *last.start()..=sheet,
            _ => runs.push(sheet..=sheet),
        }
    }

    /// What can be seen is a warning. The rest is merely not stored.
    pub fn report(self, notes: &mut Notes) {
        notes.has_gaps |= self.0.contains_key(&Omission::Sheet);
        for (omission, runs) in self.0 {
            let what = match omission {
                Omission::Sheet => "no black-and-white image, so no page",
                Omission::Unreadable => "content that cannot be read is passed over",
                Omission::Repeat => "an image that was drawn before is not given again",
                Omission::Misfit => "small images at another scale or slant are passed over",
                Omission::Split => "images at different scales or slants become separate pages",
                Omission::Colors => "of several colours, the dark become ink and the light paper",
                Omission::ColorImage => "colour or grey images are passed over",
                Omission::Text => "text is passed over",
                Omission::Drawing => "drawings are passed over",
                Omission::HiddenText => {
                    notes.skip("the PDF's hidden (OCR) text");
                    continue;
                }
                Omission::Annotation => {
                    notes.skip("the PDF's annotations and links");
                    continue;
                }
            };
            notes.warn(format!("{}: {what}", sheet_list(&runs)));
        }
    }
}

fn sheet_list(runs: &[RangeInclusive<u32>]) -> String {
    let show = |run: &RangeInclusive<u32>| match run.start() == run.end() {
        true => run.start().to_string(),
        false => format!("{}-{}", run.start(), run.end()),
    };
    let shown: Vec<String> = runs.iter().take(RUNS_SHOWN).map(show).collect();
    let plural = if matches!(runs, [only] if only.start() == only.end()) { "" } else { "s" };
    let more = if runs.len() > RUNS_SHOWN { " and others" } else { "" };
    format!("PDF page{plural} {}{more}", shown.join(", "))
}
