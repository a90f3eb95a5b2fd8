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

/// Starts on a source, which is all of `input`. Most refusals come at once.
pub(crate) fn take_apart<'a>(
    input: impl Read + Seek + Send + 'a,
    name: &Path,
    options: &PackOptions,
) -> Result<Parts<'a>> {
    use SourceFormat::{Bmp, Other, Pam, Pbm, Pdf, Pgm, Ppm, Tiff};
    let input = SharedInput::new(input)?;
    let mut start = Vec::new();
    input.append(0..input.length().min(bytes_to_identify(name) as u64), &mut start)?;
    let format = identify(&start, name)
        .or((options.keep == Keep::All).then_some(Other))
        .ok_or_else(|| Error::invalid("not an image in a format that hcimg reads"))?;
    let keep = match (options.keep, format) {
        _ if options.reading.threshold.is_some() => Keep::Pages,
        (Keep::Auto, Pdf) => Keep::Exact,
        (Keep::Auto, Tiff | Pbm | Pgm | Ppm | Pam | Bmp) => Keep::Auto,
        (Keep::Auto, _) => Keep::Pages,
        (keep, _) => keep,
    };
    let open = |aim| {
        let mut reader =
            SourceReader::open(&input, (name, format), options.reading, &options.coding, aim)?;
        while reader.ready.is_empty() && !reader.has_ended() {
            reader.advance_by(1)?;
        }
        Ok::<_, Error>(reader)
    };
    let mut aim = match keep {
        Keep::Pages => Aim::Pages,
        Keep::Auto | Keep::Exact => Aim::Recipe,
        Keep::All => Aim::RecipeOfAnything,
    };
    let mut reader = open(aim)?;
    // The origin must say whether a recipe may follow. If the first page gives no reason for one,
    // the others are tried before any is written.
    if keep == Keep::Auto && !deserves_recipe(&reader) {
        while !reader.has_ended() && !reader.falls_short() {
            reader.advance()?;
            reader.ready.truncate(1);
        }
        if !deserves_recipe(&reader) {
            aim = Aim::Pages;
        }
        if reader.summary.pages > 1 {
            drop(reader);
            reader = open(aim)?;
        }
    }
    if reader.ready.is_empty() && !reader.is_document() && keep != Keep::All {
        return Err(Error::invalid("it holds no pages"));
    }
    let is_exact = aim != Aim::Pages;
    let label = Label {
        name: name.file_name().unwrap_or_default().as_encoded_bytes().to_vec(),
        format: format.extension().into(),
        fields: Vec::new(),
    };
    Ok(Parts {
        input,
        coding: options.coding.clone(),
        is_exact,
        insists: matches!(keep, Keep::Exact | Keep::All),
        ready: [Part::Origin { label, is_exact }].into(),
        reader,
        stage: Stage::Pages,
    })
}

fn deserves_recipe(reader: &SourceReader) -> bool {
    reader.falls_short() || reader.is_recoded()
}

/// The parts of one source. Nothing follows an error.
pub(crate) struct Parts<'a> {
    input: SharedInput<'a>,
    coding: Options,
    /// Its origin says that a recipe may follow.
    is_exact: bool,
    /// A recipe is wanted even if it saves nothing.
    insists: bool,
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
        } else if self.is_exact && (self.insists || deserves_recipe(reader)) {
            let claims = std::mem::take(&mut reader.claims);
            let layout =
                Layout::new(self.input.clone(), claims, self.coding.method != Method::Fast);
            return Ok(Stage::Recipe { layout: Box::new(layout), packed_bytes: 0 });
        } else {
            reader.summary.recoded_bytes = 0;
            self.ready.push_back(if self.is_exact { Part::Seal(None) } else { Part::End });
            return Ok(Stage::Done);
        }
        Ok(Stage::Pages)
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
        let length = self.input.length();
        let carried_images = reader.carried_images;
        Recipe { length, sha256, carried_images, holds_more, packed_bytes }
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
