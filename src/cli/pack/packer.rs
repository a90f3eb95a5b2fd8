//! What every file of a run shares.

use super::args::Args;
use crate::batch::destination::Destination;
use crate::batch::executor::Executor;
use crate::batch::input::Input;
use crate::cli::run::{Run, Task};
use crate::original::{Keep, PackOptions};
use crate::{Method, Options, Result};
use std::path::Path;

pub(super) struct Packer<'a> {
    pub args: &'a Args,
    pub options: Options,
    pub destination: Destination,
    pub executor: Executor<'a>,
    pub run: Run<'a>,
}

impl Packer<'_> {
    pub(super) fn task(&self) -> Task {
        let reading = self.args.coding.reading(self.args.common.limits());
        Task { reading, codes_best: self.args.coding.best }
    }

    pub(super) fn pack_options(&self) -> PackOptions {
        let keep = match self.args.exact {
            true => Keep::Exact,
            false if self.args.edits().keeps_pages_only() => Keep::Pages,
            false => Keep::Auto,
        };
        PackOptions::default().coding(self.options.clone()).reading(self.task().reading).keep(keep)
    }

    pub(super) fn writes_a_stream(&self) -> bool {
        matches!(self.destination, Destination::Stream(_))
    }

    /// For each page of an `.hci`, whether it is coded by `--best`.
    pub(super) fn coded_by_best(&self, path: &Path) -> Result<Vec<bool>> {
        let headers = Input::open(path)?.hci(self.args.common.limits()).headers();
        headers.map(|header| Ok(header?.method == Method::Best)).collect()
    }
}
