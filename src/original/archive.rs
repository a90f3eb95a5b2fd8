//! The sources in an `.hci` file: listing, restoring and copying them.

use super::assemble::Assembler;
use super::page_cursor::PageCursor;
use super::part::Part;
use super::section::Section;
use super::shared_input::SharedInput;
use crate::container::origin::{self, Label, Listed, Recipe};
use crate::formats::SourceFormat;
use crate::{Error, Field, Limits, Page, Result, Writer};
use std::io::{BufWriter, Read, Seek, Write};
use std::ops::Range;

/// A source, as a file remembers it; or a run of pages whose source it does not know.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// Its file name or, in a bundle, its relative path. It may be empty or hold any bytes: never
    /// use it as a path unchecked.
    pub name: Vec<u8>,
    /// `None` if it is not known.
    pub format: Option<SourceFormat>,
    /// In a bundle, the file's date and permissions.
    pub fields: Vec<Field>,
    /// The indices of its pages in the file. A PDF may have none.
    pub pages: Range<u32>,
    /// `Some` if it can be restored byte for byte.
    pub recipe: Option<Recipe>,
    /// The format as it was recorded, if there is an origin record.
    recorded_format: Option<Vec<u8>>,
    sections_at: Option<u64>,
}

impl From<Listed> for Origin {
    fn from(Listed { label, pages, recipe, sections_at }: Listed) -> Self {
        let recorded_format = label.as_ref().map(|label| label.format.clone());
        let Label { name, format, fields } = label.unwrap_or_default();
        let format = SourceFormat::from_name(format!("any.{}", String::from_utf8_lossy(&format)));
        Self { name, format, fields, pages, recipe, recorded_format, sections_at }
    }
}

impl Origin {
    pub(crate) fn label(&self) -> Option<Label> {
        let format = self.recorded_format.clone()?;
        Some(Label { name: self.name.clone(), format, fields: self.fields.clone() })
    }
}

/// An `.hci` file, seen as the sources that were packed into it.
///
/// Restoring or copying any of them in ascending order takes one pass over the pages.
pub struct Archive<'a> {
    input: SharedInput<'a>,
    origins: Vec<Origin>,
    pages: PageCursor<'a>,
}

impl<'a> Archive<'a> {
    /// Lists a file, which is all of `input`. Its records are checked, but no pixel is decoded.
    pub fn open(input: impl Read + Seek + Send + 'a, limits: Limits) -> Result<Self> {
        let input = SharedInput::new(input)?;
        let origins = origin::list(input.clone(), limits)?.into_iter().map(Origin::from).collect();
        Ok(Self { pages: PageCursor::new(input.clone(), limits), input, origins })
    }

    /// The sources in order. Together they cover every page.
    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    /// Writes the bytes of the source at this index, which must have a [`Recipe`].
    ///
    /// They are checked against the source's hash only at the end. After an error, discard
    /// whatever was written.
    pub fn restore(&mut self, index: usize, output: impl Write) -> Result<()> {
        self.restore_showing(index, BufWriter::new(output), |_, _| Ok(()))
    }

    /// Adds the source at this index to another file, with its recipe. Its pages are coded as the
    /// writer says. After an error the writer cannot be finished.
    pub fn copy(&mut self, index: usize, writer: &mut Writer<impl Write>) -> Result<()> {
        self.parts(index, |part| part.write_to(writer)).inspect_err(|_| writer.abandon())
    }

    /// Shows `visit` every page with its index, and checks every recipe against its hash.
    pub(crate) fn check(&mut self, mut visit: impl FnMut(u32, &Page) -> Result<()>) -> Result<()> {
        for index in 0..self.origins.len() {
            let Origin { recipe, pages, .. } = &self.origins[index];
            match recipe {
                Some(_) => self.restore_showing(index, std::io::sink(), &mut visit)?,
                None => pages.clone().try_for_each(|at| visit(at, &self.pages.page(at)?))?,
            }
        }
        Ok(())
    }

    /// Gives the parts of the source at this index as they are stored.
    pub(crate) fn parts(
        &mut self,
        index: usize,
        mut consume: impl FnMut(Part) -> Result<()>,
    ) -> Result<()> {
        let origin = self.origin(index)?.clone();
        if let Some(label) = origin.label() {
            consume(Part::Origin { label, is_exact: origin.recipe.is_some() })?;
        }
        origin.pages.clone().try_for_each(|at| consume(Part::Page(self.pages.page(at)?)))?;
        if let Some(position) = origin.sections_at {
            let copy = |section: &[u8]| consume(Part::Section(section.to_vec()));
            origin::each_section(self.input.clone(), position, copy)?;
            consume(Part::Seal(origin.recipe))?;
        } else if origin.recorded_format.is_some() {
            consume(Part::End)?;
        }
        Ok(())
    }

    pub(super) fn origin(&self, index: usize) -> Result<&Origin> {
        let missing = || Error::Usage(format!("the file has no source at index {index}"));
        self.origins.get(index).ok_or_else(missing)
    }

    pub(super) fn restore_showing(
        &mut self,
        index: usize,
        output: impl Write,
        mut visit: impl FnMut(u32, &Page) -> Result<()>,
    ) -> Result<()> {
        let origin = self.origin(index)?;
        let (Some(recipe), Some(position)) = (origin.recipe, origin.sections_at) else {
            return Err(Error::Usage("only its pages were kept, not the file's own bytes".into()));
        };
        let pages = origin.pages.clone().map(|at| {
            let page = self.pages.page(at)?;
            visit(at, &page).map(|()| page)
        });
        let mut assembler = Assembler::new(recipe, pages, output);
        let follow = |section: &[u8]| assembler.follow(&Section::unpack(section)?);
        origin::each_section(self.input.clone(), position, follow)?;
        assembler.finish()
    }
}

impl std::fmt::Debug for Archive<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Archive").field("origins", &self.origins).finish_non_exhaustive()
    }
}
