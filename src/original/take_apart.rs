//! Turns a source into its origin, its pages and, if it is to have one, its recipe.

use super::layout::Layout;
use super::options::{Keep, PackOptions};
use super::part::Part;
use super::shared_input::SharedInput;
use super::source_reader::{Aim, SourceReader};
use super::summary::Summary;
use crate::base::parallel;
use crate::container::origin::{Label, Recipe, framed_length};
use crate::formats::{SourceFormat, bytes_to_identify, identify};
use crate::{Error, Method, Options, Result};
use std::collections::VecDeque;
use std::io::{Read, Seek};
use std::path::Path;

/// Each takes up to 50 MB to compress.
const SECTIONS_AT_ONCE: usize = 2;

/// When a source's pages are followed by a recipe.
#[derive(Clone, Copy, PartialEq)]
enum RecipeRule {
    Never,
    /// If it still deserves one when all its pages have been read.
    IfDeserved,
    /// Even if it saves nothing.
    Always,
}

/// Starts on a source, which is all of `input`. Most refusals come at once.
pub(crate) fn take_apart<'a>(
    input: impl Read + Seek + Send + 'a,
    name: &Path,
    options: &PackOptions,
) -> Result<Parts<'a>> {
    let input = SharedInput::new(input)?;
    let format = format_of(&input, name, options.keep)?;
    let keep = keep_for(format, options);
    let open = |aim| SourceReader::open(&input, name, format, options, aim);
    let (reader, rule) = match keep {
        Keep::Pages => (open(Aim::Pages)?, RecipeRule::Never),
        Keep::Auto => open_on_trial(open)?,
        Keep::Exact => (open(Aim::Recipe)?, RecipeRule::Always),
        Keep::All => (open(Aim::RecipeOfAnything)?, RecipeRule::Always),
    };
    if reader.ready.is_empty() && !reader.is_document() && keep != Keep::All {
        return Err(Error::invalid("it holds no pages"));
    }
    let label = Label {
        name: name.file_name().unwrap_or_default().as_encoded_bytes().to_vec(),
        format: format.extension().into(),
        fields: Vec::new(),
    };
    Ok(Parts {
        input,
        coding: options.coding.clone(),
        rule,
        ready: [Part::Origin { label, is_exact: rule != RecipeRule::Never }].into(),
        reader,
        stage: Stage::Pages,
    })
}

fn format_of(input: &SharedInput, name: &Path, keep: Keep) -> Result<SourceFormat> {
    let mut start = Vec::new();
    input.append(0..input.length().min(bytes_to_identify(name) as u64), &mut start)?;
    identify(&start, name)
        .or((keep == Keep::All).then_some(SourceFormat::Other))
        .ok_or_else(|| Error::invalid("not an image in a format that hcimg reads"))
}

/// What is kept of a source in this format. `Keep::Auto` is left only if its contents must decide.
fn keep_for(format: SourceFormat, options: &PackOptions) -> Keep {
    use SourceFormat::{Bmp, Pam, Pbm, Pdf, Pgm, Ppm, Tiff};
    match (options.keep, format) {
        _ if options.reading.threshold.is_some() => Keep::Pages,
        (Keep::Auto, Pdf) => Keep::Exact,
        (Keep::Auto, Tiff | Pbm | Pgm | Ppm | Pam | Bmp) => Keep::Auto,
        (Keep::Auto, _) => Keep::Pages,
        (keep, _) => keep,
    }
}

/// The origin is written first, and must say whether a recipe may follow. So if the first page
/// gives no reason for one, the others are tried before any is written.
fn open_on_trial<'a>(
    open: impl Fn(Aim) -> Result<SourceReader<'a>>,
) -> Result<(SourceReader<'a>, RecipeRule)> {
    let mut trial = open(Aim::Recipe)?;
    if trial.deserves_recipe() {
        return Ok((trial, RecipeRule::IfDeserved));
    }
    while !trial.has_ended() && !trial.falls_short() {
        trial.advance()?;
        trial.ready.truncate(1);
    }
    let (aim, rule) = match trial.deserves_recipe() {
        true => (Aim::Recipe, RecipeRule::IfDeserved),
        false => (Aim::Pages, RecipeRule::Never),
    };
    // The trial has kept the first page, so a source of one page need not be read again.
    if trial.summary.pages <= 1 {
        return Ok((trial, rule));
    }
    drop(trial);
    Ok((open(aim)?, rule))
}

/// The parts of one source. Nothing follows an error.
pub(crate) struct Parts<'a> {
    input: SharedInput<'a>,
    coding: Options,
    rule: RecipeRule,
    reader: SourceReader<'a>,
    stage: Stage<'a>,
    ready: VecDeque<Part>,
}

enum Stage<'a> {
    Pages,
    Recipe { layout: Box<Layout<'a>>, packed_bytes: u64 },
    Done,
}

impl<'a> Parts<'a> {
    /// Complete once the parts have ended. From the start, it shows whether there is any page.
    pub fn summary(&self) -> &Summary {
        &self.reader.summary
    }

    pub fn has_pages(&self) -> bool {
        self.summary().pages > 0
    }

    fn advance(&mut self) -> Result<()> {
        self.stage = match std::mem::replace(&mut self.stage, Stage::Done) {
            Stage::Pages => self.advance_pages()?,
            Stage::Recipe { layout, packed_bytes } => self.advance_recipe(layout, packed_bytes)?,
            Stage::Done => Stage::Done,
        };
        Ok(())
    }

    fn advance_pages(&mut self) -> Result<Stage<'a>> {
        let reader = &mut self.reader;
        if !reader.ready.is_empty() {
            self.ready.extend(reader.ready.drain(..).map(Part::Page));
        } else if !reader.has_ended() {
            reader.advance()?;
        } else {
            return Ok(self.end_pages());
        }
        Ok(Stage::Pages)
    }

    fn end_pages(&mut self) -> Stage<'a> {
        let last_part = match self.rule {
            RecipeRule::Never => Part::End,
            RecipeRule::IfDeserved if !self.reader.deserves_recipe() => Part::Seal(None),
            RecipeRule::IfDeserved | RecipeRule::Always => return self.start_recipe(),
        };
        self.reader.summary.recoded_bytes = 0;
        self.ready.push_back(last_part);
        Stage::Done
    }

    fn start_recipe(&mut self) -> Stage<'a> {
        let claims = std::mem::take(&mut self.reader.claims);
        let inflates = self.coding.method != Method::Fast;
        let layout = Box::new(Layout::new(self.input.clone(), claims, inflates));
        Stage::Recipe { layout, packed_bytes: 0 }
    }

    fn advance_recipe(
        &mut self,
        mut layout: Box<Layout<'a>>,
        mut packed_bytes: u64,
    ) -> Result<Stage<'a>> {
        let sections = std::iter::from_fn(|| layout.next_section().transpose());
        let sections = sections.take(SECTIONS_AT_ONCE).collect::<Result<Vec<_>>>()?;
        if sections.is_empty() {
            let recipe = self.recipe(layout.sha256(), packed_bytes);
            self.reader.summary.recipe = Some(recipe);
            self.ready.push_back(Part::Seal(Some(recipe)));
            return Ok(Stage::Done);
        }
        let is_thorough = self.coding.method == Method::Best;
        let pack = || parallel::map(sections, |section| section.pack(is_thorough));
        for packed in self.coding.pool.run(pack) {
            for section in packed? {
                packed_bytes += framed_length(&section);
                self.ready.push_back(Part::Section(section));
            }
        }
        Ok(Stage::Recipe { layout, packed_bytes })
    }

    fn recipe(&self, sha256: [u8; 32], packed_bytes: u64) -> Recipe {
        let reader = &self.reader;
        let holds_more = reader.is_document()
            || reader.falls_short()
            || !reader.summary.unstored.is_empty()
            || !self.has_pages();
        Recipe {
            length: self.input.length(),
            sha256,
            carried_images: reader.carried_images,
            holds_more,
            packed_bytes,
        }
    }
}

impl Iterator for Parts<'_> {
    type Item = Result<Part>;

    fn next(&mut self) -> Option<Result<Part>> {
        while self.ready.is_empty() && !matches!(self.stage, Stage::Done) {
            if let Err(error) = self.advance() {
                self.ready.clear();
                return Some(Err(error));
            }
        }
        self.ready.pop_front().map(Ok)
    }
}
