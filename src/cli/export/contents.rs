//! An input of `unpack` or `convert`, with what is to be written of each of its sources.

use super::delivery::{Delivery, Wish, deliveries};
use super::exporter::Exporter;
use crate::Result;
use crate::batch::input::{Input, Kind, archive_in};
use crate::cli::damage::with_advice;
use crate::original::{Archive, Origin, starts_with_lone_pages};

pub(super) enum Contents {
    Image(Input),
    Listed(Listed),
    /// An `.hci` that is read as it arrives through a pipe, or one that is too damaged to list.
    Unlisted(Input),
}

pub(super) struct Listed {
    pub archive: Archive<'static>,
    /// For each source.
    pub deliveries: Vec<Delivery>,
}

impl Contents {
    /// `has_own_files` says whether each of these sources would have an output to itself.
    pub(super) fn open(
        exporter: &Exporter,
        mut input: Input,
        has_own_files: impl FnOnce(&[Origin]) -> bool,
    ) -> Result<Self> {
        let wish = exporter.wish();
        let limits = exporter.limits();
        if wish.converts && input.kind != Kind::Hci {
            return Ok(Self::Image(input));
        } else if wish.salvages {
            input.spool()?;
            if input.preview(|bytes| archive_in(bytes, limits).is_err())? == Some(true) {
                return Ok(Self::Unlisted(input));
            }
        } else if input.is_pipe()
            && exporter.region().is_none()
            && starts_with_lone_pages(input.head()?, limits)
        {
            return Ok(Self::Unlisted(input));
        }
        let archive = input.expect_hci()?.archive(limits).map_err(with_advice)?;
        let wish = Wish { has_own_files: has_own_files(archive.origins()), ..wish };
        let deliveries = deliveries(wish, archive.origins());
        Ok(Self::Listed(Listed { archive, deliveries }))
    }

    /// Empty unless they could be listed.
    pub(super) fn origins(&self) -> &[Origin] {
        match self {
            Self::Listed(listed) => listed.archive.origins(),
            Self::Image(_) | Self::Unlisted(_) => &[],
        }
    }
}

impl Listed {
    /// The indices of the sources that are given in this way.
    pub(super) fn given_as(&self, delivery: Delivery) -> Vec<usize> {
        (0..self.deliveries.len()).filter(|&index| self.deliveries[index] == delivery).collect()
    }
}
