//! Reading a TIFF's pages in order, with their tags.

use super::colors;
use super::compression::Compression;
use super::directory::{Directory, Entry, TiffFile};
use super::pixels::Pixels;
use super::tags::{self, RATIONAL};
use crate::formats::byte_reader::{ByteReader, integer};
use crate::formats::metadata::{Notes, PageReader};
use crate::formats::{ReadOptions, SourcePage, resolution};
use crate::{Error, Orientation, Resolution, Result, Unit};
use std::io::Cursor;

pub(in crate::formats) struct TiffPages<'a> {
    file: TiffFile<'a>,
    options: ReadOptions,
    /// The directories still to read, the next one last.
    pending: Vec<u64>,
}

impl PageReader for TiffPages<'_> {
    fn next_page(&mut self, _: &mut Notes) -> Option<Result<SourcePage>> {
        self.pending.pop().map(|offset| self.page(offset))
    }
}

/// The resolution in an Exif block, which is a TIFF without pixels.
pub(in crate::formats) fn exif_resolution(exif: &[u8]) -> Option<Resolution> {
    let input = ByteReader::new(Cursor::new(exif)).ok()?;
    let mut reader = TiffPages::new(input, ReadOptions::default()).ok()?;
    let directory = reader.file.directory(reader.pending[0]).ok()?;
    let mut notes = Notes::default();
    reader.keep_geometry(&directory, &mut notes).ok()?;
    notes.resolution
}

impl<'a> TiffPages<'a> {
    pub fn new(input: ByteReader<'a>, options: ReadOptions) -> Result<Self> {
        match TiffFile::open(input)? {
            (_, 0) => Err(Error::invalid("the TIFF has no pages")),
            (file, first) => Ok(Self { file, options, pending: vec![first] }),
        }
    }

    fn page(&mut self, offset: u64) -> Result<SourcePage> {
        let directory = self.file.page_directory(offset)?;
        let mut notes = Notes::default();
        self.queue_followers(&directory, &mut notes)?;
        self.keep_tags(&directory, &[], &mut notes)?;
        self.keep_geometry(&directory, &mut notes)?;
        let file = &mut self.file;
        let compression = Compression::read(file, &directory)?;
        let layout = colors::layout(file, &directory, compression, &mut notes)?;
        let pixels = Pixels::locate(file, &directory, layout, compression, self.options)?;
        let canvas = pixels.read(&mut file.input, self.options)?;
        if self.pending.is_empty() {
            file.input.go_to(file.extent)?;
            notes.skip_trailing(&mut file.input)?;
        }
        canvas.finish(notes)
    }

    /// Images nested under a page, such as thumbnails, become the pages after it.
    fn queue_followers(&mut self, directory: &Directory, notes: &mut Notes) -> Result<()> {
        let limits = self.options.limits;
        let nested = self.file.numbers(directory, tags::SUB_IFDS, u64::from(limits.pages) + 1)?;
        if nested.iter().any(|&offset| offset != 0) {
            notes.skip("the nesting of TIFF SubIFDs, which are kept as pages of their own");
        }
        let followers = nested.into_iter().chain([directory.next]).filter(|&offset| offset != 0);
        self.pending.extend(followers.rev());
        limits.check_page_count(self.pending.len() as u64)
    }

    fn keep_geometry(&mut self, directory: &Directory, notes: &mut Notes) -> Result<()> {
        let orientation = self.file.number(directory, tags::ORIENTATION)?;
        notes.orientation = orientation.and_then(Orientation::from_number);
        let unit = match self.file.number(directory, tags::RESOLUTION_UNIT)? {
            Some(1) => Unit::Aspect,
            Some(3) => Unit::Centimeter,
            _ => Unit::Inch,
        };
        let x = self.fraction(directory.get(tags::X_RESOLUTION))?;
        let y = self.fraction(directory.get(tags::Y_RESOLUTION))?;
        notes.resolution = x.zip(y).and_then(|(x, y)| resolution::from_fractions(x, y, unit));
        if notes.resolution.is_none()
            && [x, y].iter().any(|axis| axis.is_none_or(|a| !a.contains(&0)))
        {
            notes.skip("an incomplete resolution");
        }
        Ok(())
    }

    /// Zero if the tag is missing, and `None` if it is there but no fraction.
    fn fraction(&mut self, entry: Option<&Entry>) -> Result<Option<[u32; 2]>> {
        let Some(entry) = entry else {
            return Ok(Some([0, 1]));
        };
        let bytes = self.file.value(entry, 1)?.bytes;
        let number = |bytes: &[u8]| integer(bytes, false) as u32;
        Ok(match entry.kind {
            RATIONAL => Some([number(&bytes[..4]), number(&bytes[4..])]),
            tags::SHORT | tags::LONG => Some([number(&bytes), 1]),
            _ => None,
        })
    }

    fn keep_tags(
        &mut self,
        directory: &Directory,
        parents: &[u16],
        notes: &mut Notes,
    ) -> Result<()> {
        let mut previous = None;
        for entry in &directory.entries {
            let length = self.file.value_length(entry)?;
            let is_repeat = previous.replace(entry.tag) == Some(entry.tag);
            if !is_repeat && parents.is_empty() && tags::is_structure(entry.tag) {
                continue;
            }
            let path = [parents, &[entry.tag]].concat();
            let is_kept = match length.filter(|_| !is_repeat) {
                Some(_) if tags::SUBDIRECTORIES.contains(&entry.tag) => {
                    self.keep_subdirectory(directory, &path, notes)?
                }
                Some(length) if tags::is_portable(&path, entry.kind) => {
                    notes.check_room(length)?;
                    let value = self.file.value(entry, entry.count)?;
                    let is_default = entry.tag == tags::SUBFILE_TYPE && value.bytes == [0; 4];
                    if !is_default {
                        let field = tags::to_field(&path, value);
                        notes.keep(field.key, field.value)?;
                    }
                    true
                }
                _ => false,
            };
            if !is_kept {
                notes.skip(format!("TIFF tag {}", tags::name(&path)));
            }
        }
        Ok(())
    }

    /// Programs that copy tags blindly leave such pointers dangling, which need not cost the page.
    fn keep_subdirectory(
        &mut self,
        parent: &Directory,
        path: &[u16],
        notes: &mut Notes,
    ) -> Result<bool> {
        if path.len() > tags::MAX_NESTING {
            return Ok(false);
        }
        let offset = self.file.number(parent, path[path.len() - 1]);
        let directory = offset.and_then(|offset| self.file.directory(offset.unwrap_or(0)));
        match directory.and_then(|directory| self.keep_tags(&directory, path, notes)) {
            Err(Error::Invalid(_)) => Ok(false),
            other => other.map(|()| true),
        }
    }
}
