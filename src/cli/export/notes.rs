//! What reading and writing an input turned up.

use super::exporter::Exporter;
use crate::Attributes;
use crate::base::parallel::lock;
use crate::cli::damage::Damage;
use crate::cli::report::Record;
use crate::formats::{Format, Loss, losses};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A few make the point, and a forged file may have any number.
const MOST_OMISSIONS: usize = 16;

/// How much an omission matters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weight {
    /// Only the first few are reported.
    Minor,
    /// It alters what the page shows, and is always reported.
    Visible,
}

#[derive(Default)]
pub(super) struct Notes {
    /// The pages met so far, wanted or not.
    pub total: Arc<AtomicU32>,
    pub damage: Mutex<Damage>,
    warnings: Mutex<Vec<String>>,
    omissions: Mutex<Vec<String>>,
}

impl Notes {
    pub(super) fn total(&self) -> u32 {
        self.total.load(Relaxed)
    }

    pub(super) fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        lock(&self.warnings).extend(warnings);
    }

    pub(super) fn has_omissions(&self) -> bool {
        !lock(&self.omissions).is_empty()
    }

    /// Says once that something is not in the output.
    pub(super) fn omit(&self, text: String, weight: Weight) {
        let mut omissions = lock(&self.omissions);
        if (weight == Weight::Visible || omissions.len() < MOST_OMISSIONS)
            && !omissions.contains(&text)
        {
            omissions.push(text);
        }
    }

    pub(super) fn note_losses(&self, exporter: &Exporter, format: Format, attributes: &Attributes) {
        for loss in losses(format, attributes) {
            let weight = if loss == Loss::Colors { Weight::Visible } else { Weight::Minor };
            if weight == Weight::Visible || exporter.request.common.verbose || exporter.restores() {
                self.omit(format!("a .{} file cannot hold its {loss}", format.extension()), weight);
            }
        }
    }

    pub(super) fn add_to(self, record: &mut Record) {
        record.warnings.append(&mut lock(&self.warnings));
        record.warnings.append(&mut lock(&self.omissions));
        let damage = std::mem::take(&mut *lock(&self.damage));
        if !damage.is_empty() {
            let outcome = std::mem::take(&mut record.message);
            damage.fail(record, &outcome);
        }
    }
}
