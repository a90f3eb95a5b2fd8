//! What every file of a run shares.

use super::delivery::Wish;
use super::only::Only;
use super::request::{Request, Verb};
use crate::batch::clashes::Clashes;
use crate::batch::destination::Destination;
use crate::batch::executor::Executor;
use crate::batch::input::Input;
use crate::batch::output::Output;
use crate::batch::sources::Source;
use crate::cli::report::Record;
use crate::cli::run::{Run, Task};
use crate::formats::{Format, PageWriter, ReadOptions, WriteOptions};
use crate::{Limits, Region, Result};

pub(super) struct Exporter<'a> {
    pub request: Request<'a>,
    /// `None` unless the user chose one.
    pub format: Option<Format>,
    /// All the inputs go into one document.
    pub merges: bool,
    pub only: Only<'a>,
    pub destination: Destination,
    /// Only images can want the same name.
    pub clashes: Option<Clashes>,
    pub executor: Executor<'a>,
    pub run: Run<'a>,
}

pub(super) enum Opened {
    Input(Input),
    Skipped(Record),
}

impl Exporter<'_> {
    pub(super) fn open(&self, source: &Source) -> Result<Opened> {
        let verb = self.request.verb;
        if !matches!(verb, Verb::Convert(_)) {
            let input = self.run.open_hci(source)?;
            return Ok(input.map_or_else(|| Opened::Skipped(Record::not_an_hci()), Opened::Input));
        }
        let input = Input::open(&source.path)?;
        Ok(match source.is_named || verb.reads(input.kind) {
            true => Opened::Input(input),
            false => Opened::Skipped(Record::not_an_image(input.kind)),
        })
    }

    pub(super) fn limits(&self) -> Limits {
        self.request.common.limits()
    }

    pub(super) fn task(&self) -> Task {
        let threshold =
            if let Verb::Convert(threshold) = self.request.verb { threshold } else { None };
        Task::reading(ReadOptions::default().limits(self.limits()).threshold(threshold))
    }

    /// As far as the options tell it.
    pub(super) fn wish(&self) -> Wish {
        let Request { verb, choices, .. } = self.request;
        Wish {
            format: self.format,
            is_partial: choices.pages.is_some() || self.region().is_some(),
            recodes: choices.jbig2,
            converts: matches!(verb, Verb::Convert(_)),
            merges: self.merges,
            salvages: verb.salvages(),
            has_own_files: false,
        }
    }

    pub(super) fn region(&self) -> Option<Region> {
        if let Verb::Unpack { region, .. } = self.request.verb { region } else { None }
    }

    pub(super) fn is_dry_run(&self) -> bool {
        self.request.verb.is_dry_run()
    }

    pub(super) fn usual_format(&self) -> Format {
        self.format.unwrap_or(Format::Png)
    }

    pub(super) fn writer(&self, output: Output, format: Format) -> PageWriter<Output> {
        let choices = self.request.choices;
        PageWriter::new(
            output,
            WriteOptions::new(format).smallest(choices.smallest).jbig2(choices.jbig2),
        )
    }

    pub(super) fn restores(&self) -> bool {
        matches!(self.request.verb, Verb::Restore { .. })
    }
}
