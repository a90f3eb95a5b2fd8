//! Bounds on the work that a small TIFF can ask for by using the same bytes again and again.

use crate::formats::ifd::directory::overlap;
use crate::formats::options::ReadOptions;
use crate::{Error, Result};

/// Fax codes spend up to seven bits on a pixel, and the other codings less.
pub(super) const WORST_GROWTH: u64 = 8;
/// Far more slack than careless byte counts leave in a real file.
const FILLER_ALLOWANCE: u64 = 1 << 26;

pub(super) struct ReuseBudget {
    /// Once strips have taken more bytes than the file has, some are shared.
    unshared: u64,
    /// Bytes that are read although no coding needs so many.
    filler: u64,
    /// Bytes of samples that neither the file's length nor the limit on pixels bounds.
    samples: u64,
    sample_limit: u64,
}

impl ReuseBudget {
    pub fn new(file_length: u64, options: ReadOptions) -> Self {
        let filler = file_length.saturating_mul(2).saturating_add(FILLER_ALLOWANCE);
        let sample_limit = options.most_sample_bytes();
        Self { unshared: file_length, filler, samples: sample_limit, sample_limit }
    }

    /// Accounts for a strip or tile before it is read. A sparse one has nothing stored.
    pub fn claim(&mut self, stored: u64, expanded: u64, is_deep: bool) -> Result<()> {
        let filler = stored.saturating_sub(expanded.saturating_mul(WORST_GROWTH));
        self.filler = self.filler.checked_sub(filler).ok_or_else(overlap)?;
        let is_own = (1..=self.unshared).contains(&stored);
        self.unshared = self.unshared.saturating_sub(stored);
        if is_deep && !is_own { self.spend(expanded) } else { Ok(()) }
    }

    pub fn spend(&mut self, sample_bytes: u64) -> Result<()> {
        self.samples = self.samples.checked_sub(sample_bytes).ok_or_else(|| {
            Error::Limit(format!(
                "the TIFF's shared, empty or surplus data is past the limit of {} bytes of \
                 samples; raise it with --max-pixels",
                self.sample_limit
            ))
        })?;
        Ok(())
    }
}
