//! The sources in an `.hci` file: listing, restoring and copying them.

use super::assemble::Assembler;
use super::held::Held;
use super::origin::Origin;
use super::page_cursor::PageCursor;
use super::part::Part;
use super::section::Section;
use super::shared_input::SharedInput;
use crate::base::memory::Spool;
use crate::container::hurt::Hurt;
use crate::container::listing::{self, Unlabelled};
use crate::container::{origin, verbatim};
use crate::{Error, Limits, Page, Reader, Result, Writer};
use std::io::{BufWriter, Read, Seek, Write};

pub(super) type PageByIndex<'a> = Box<dyn FnMut(u32) -> Result<Page> + Send + 'a>;

/// An `.hci` file, seen as the sources that were packed into it.
///
/// Restoring or copying any of them in ascending order takes one pass over the pages.
pub struct Archive<'a> {
    input: SharedInput<'a>,
    limits: Limits,
    origins: Vec<Origin>,
    page: PageByIndex<'a>,
    spool: Option<Spool>,
}

impl<'a> Archive<'a> {
    /// Lists a file, which is all of `input`. Its records are checked, but no pixel is decoded.
    pub fn open(input: impl Read + Seek + Send + 'a, limits: Limits) -> Result<Self> {
        Self::list(SharedInput::new(input)?, limits, Unlabelled::Together)
    }

    /// Like [`Archive::open`], but tells apart the sources of a bundle that has no origin records,
    /// and keeps what a recipe holds back in a temporary file once that is much.
    pub(crate) fn open_sources(
        input: impl Read + Seek + Send + 'a,
        limits: Limits,
        spool: Spool,
    ) -> Result<Self> {
        Ok(Self::list(SharedInput::new(input)?, limits, Unlabelled::ByName)?.spooling(Some(spool)))
    }

    pub(super) fn spooling(self, spool: Option<Spool>) -> Self {
        Self { spool, ..self }
    }

    fn list(input: SharedInput<'a>, limits: Limits, unlabelled: Unlabelled) -> Result<Self> {
        let listed = listing::list(input.clone(), limits, unlabelled)?;
        let origins = listed.into_iter().map(Origin::from).collect();
        let mut pages = PageCursor::new(input.clone(), limits);
        Ok(Self::of(input, limits, origins, Box::new(move |index| pages.page(index))))
    }

    pub(super) fn of(
        input: SharedInput<'a>,
        limits: Limits,
        origins: Vec<Origin>,
        page: PageByIndex<'a>,
    ) -> Self {
        Self { input, limits, origins, page, spool: None }
    }

    /// The sources in order. Unless the file is damaged, together they cover every page.
    pub fn origins(&self) -> &[Origin] {
        &self.origins
    }

    /// Writes the bytes of the source at this index, which must have a [`Recipe`].
    ///
    /// They are checked against the source's hash only at the end. After an error, discard
    /// whatever was written.
    pub fn restore(&mut self, index: usize, output: impl Write) -> Result<()> {
        self.restore_showing(index, BufWriter::new(output), |_| Ok(()))
    }

    /// Adds the source at this index to another file, with its recipe. Its pages are coded as the
    /// writer says. After an error the writer cannot be finished.
    pub fn copy(&mut self, index: usize, writer: &mut Writer<impl Write>) -> Result<()> {
        self.parts(index, |part| part.write_to(writer)).inspect_err(|_| writer.abandon())
    }

    /// Adds a source to another file as it is stored. If its first page continues a group, the
    /// source before it must have been the last to give the writer a page.
    pub(crate) fn copy_verbatim(
        &self,
        index: usize,
        writer: &mut Writer<impl Write>,
    ) -> Result<()> {
        let bytes = self.origin(index)?.bytes.clone();
        verbatim::copy(self.input.clone(), bytes, self.limits, writer)
            .inspect_err(|_| writer.abandon())
    }

    /// Checks the checksums of a source's stored bytes, and hashes them. Nothing is decoded.
    pub(crate) fn stored_digest(&self, index: usize) -> Result<u128> {
        verbatim::digest(self.input.clone(), self.origin(index)?.bytes.clone(), self.limits)
    }

    /// A reader of the pages, with a position of its own.
    pub(crate) fn reader(&self) -> Reader<impl Read + Send + use<'a>> {
        Reader::seekable(self.input.clone()).limits(self.limits)
    }

    pub(crate) fn page(&mut self, index: u32) -> Result<Page> {
        (self.page)(index)
    }

    /// Shows `visit` each page of a source, and checks its recipe, if any, against its hash.
    pub(crate) fn check(
        &mut self,
        index: usize,
        mut visit: impl FnMut(&Page) -> Result<()>,
    ) -> Result<()> {
        let Origin { recipe, pages, .. } = self.origin(index)?;
        match recipe {
            Some(_) => self.restore_showing(index, std::io::sink(), visit),
            None => pages.clone().try_for_each(|at| visit(&self.page(at)?)),
        }
    }

    /// Checks the source at this index. If it fails, it counts as damaged from then on.
    pub(crate) fn verify(&mut self, index: usize) -> Result<()> {
        let outcome = self.check(index, |_| Ok(()));
        if let (Err(Error::Invalid(_)), origin) = (&outcome, &mut self.origins[index]) {
            let was_exact = origin.recipe.is_some();
            let hurt =
                Hurt { lacks_pages: true, lacks_recipe: was_exact, was_exact, ..Hurt::default() };
            origin.hurt.get_or_insert(Box::new(hurt));
        }
        outcome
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
        origin.pages.clone().try_for_each(|at| consume(Part::Page(self.page(at)?)))?;
        if let Some(position) = origin.sections_at {
            let copy = |section: &[u8]| consume(Part::Section(section.to_vec()));
            origin::each_section(self.input.clone(), position, copy)?;
            consume(Part::Seal(origin.recipe))?;
        } else if origin.label().is_some() {
            consume(Part::End)?;
        }
        Ok(())
    }

    fn origin(&self, index: usize) -> Result<&Origin> {
        let missing = || Error::Usage(format!("the file has no source at index {index}"));
        let origin = self.origins.get(index).ok_or_else(missing)?;
        if origin.hurt.is_some() {
            Err(Error::invalid("the source is damaged"))
        } else {
            Ok(origin)
        }
    }

    /// Restores a source, and shows `visit` each of its pages on the way.
    pub(crate) fn restore_showing(
        &mut self,
        index: usize,
        output: impl Write,
        mut visit: impl FnMut(&Page) -> Result<()>,
    ) -> Result<()> {
        let origin = self.origin(index)?;
        let (Some(recipe), Some(position)) = (origin.recipe, origin.sections_at) else {
            return Err(Error::Usage("only its pages were kept, not the file's own bytes".into()));
        };
        let pages = origin.pages.clone().map(|at| {
            let page = (self.page)(at)?;
            visit(&page).map(|()| page)
        });
        let mut assembler = Assembler::new(recipe, pages, Held::new(self.spool), output);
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
