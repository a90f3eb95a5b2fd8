//! What every file of a run shares.

use super::request::{Request, Verb};
use crate::Result;
use crate::batch::clashes::Clashes;
use crate::batch::destination::Destination;
use crate::batch::executor::Executor;
use crate::batch::input::Input;
use crate::batch::output::Output;
use crate::batch::sources::Source;
use crate::cli::report::Record;
use crate::cli::run::{Run, Task};
use crate::formats::{Format, PageWriter, ReadOptions, WriteOptions};

pub(super) struct Exporter<'a> {
    pub request: Request<'a>,
    /// `None` unless the user chose one.
    pub format: Option<Format>,
    pub destination: Destination,
    /// Only images can want the same name.
    pub clashes: Option<Clashes>,
    pub executor: Executor<'a>,
    pub run: Run<'a>,
}

impl Exporter<'_> {
    /// Gives the input, or the record of its being skipped.
    pub(super) fn open(&self, source: &Source) -> Result<std::result::Result<Input, Record>> {
        let input = Input::open(&source.path)?;
        Ok(match self.request.verb {
            verb if source.is_named || verb.reads(input.kind) => Ok(input),
            Verb::Convert(_) => Err(Record::not_an_image(input.kind)),
            _ => Err(Record::not_an_hci()),
        })
    }

    pub(super) fn task(&self) -> Task {
        let threshold =
            if let Verb::Convert(threshold) = self.request.verb { threshold } else { None };
        let reading = ReadOptions::default().limits(self.request.common.limits());
        Task { reading: reading.threshold(threshold), codes_best: false }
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
        matches!(self.request.verb, Verb::Restore)
    }
}
