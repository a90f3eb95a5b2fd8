//! Following a TIFF's directories from one to the next, and telling pages from thumbnails.

use crate::formats::ifd::directory::{Directory, TiffFile};
use crate::formats::ifd::tags;
use crate::{Error, Limits, Result};
use std::collections::HashSet;

/// A pointer further than this past the file's end is rubbish, not the sign of a lost page's data.
const LARGEST_PAGE_BYTES: u64 = 1 << 28;
/// A nested image is a thumbnail, whatever its tags say, if its sides are a quarter of its page's.
const THUMBNAIL_SHARE: u64 = 16;

pub(super) struct Subfile {
    pub offset: u64,
    /// The directory that follows in the chain, if it is really there.
    pub next: Option<u64>,
    pub is_thumbnail: bool,
    /// It lies in a SubIFD.
    pub is_nested: bool,
    /// Its tags call it a smaller copy of another image.
    is_reduced: bool,
    area: u64,
}

#[derive(Default)]
pub(super) struct DirectoryChain {
    /// Nested images follow the one that they lie under.
    pub images: Vec<Subfile>,
    /// The first image whose pointer to another leads nowhere.
    pub broken_at: Option<usize>,
    /// A pointer leads to where a longer file would have had its next directory.
    pub may_be_cut: bool,
}

impl DirectoryChain {
    pub fn read(file: &mut TiffFile, first: u64, limits: Limits) -> Result<Self> {
        if first == 0 {
            return Err(Error::invalid("the TIFF has no pages"));
        }
        let mut chain = Self::default();
        let mut pending = vec![(first, false)];
        let mut met = HashSet::from([first]);
        while let Some((offset, is_nested)) = pending.pop() {
            let directory = file.directory(offset)?;
            let next = match directory.next {
                Some(pointer) => chain.follow(file, pointer, &mut met)?,
                None => chain.break_here(),
            };
            pending.extend(next.map(|next| (next, is_nested)));
            let nested = file.numbers(&directory, tags::SUB_IFDS, u64::from(limits.pages) + 1)?;
            for &pointer in nested.iter().rev() {
                pending.extend(chain.follow(file, pointer, &mut met)?.map(|inner| (inner, true)));
            }
            // Each page may have a thumbnail, which does not count.
            limits.check_page_count(met.len() as u64 / 2)?;
            chain.images.push(Subfile::of(file, &directory, next, is_nested));
        }
        chain.find_thumbnails();
        Ok(chain)
    }

    fn follow(
        &mut self,
        file: &mut TiffFile,
        pointer: u64,
        met: &mut HashSet<u64>,
    ) -> Result<Option<u64>> {
        if pointer == 0 {
            return Ok(None);
        }
        if file.has_image_at(pointer)? && met.insert(pointer) {
            return Ok(Some(pointer));
        }
        self.may_be_cut |=
            file.is_past_end(pointer) && pointer < file.input.length() + LARGEST_PAGE_BYTES;
        Ok(self.break_here())
    }

    fn break_here(&mut self) -> Option<u64> {
        self.broken_at.get_or_insert(self.images.len());
        None
    }

    /// Some scanners mark every page as reduced, so a thumbnail must also be nested, or be much
    /// smaller than the unmarked page before it, or than the first one.
    fn find_thumbnails(&mut self) {
        let first_page = self.images.iter().find(|image| !image.is_reduced);
        let mut page_area = first_page.map_or(0, |page| page.area);
        for image in &mut self.images {
            image.is_thumbnail = image.is_reduced
                && (image.is_nested || image.area < page_area / 2)
                || image.is_nested && image.area < page_area / THUMBNAIL_SHARE;
            if !image.is_thumbnail && !image.is_reduced {
                page_area = image.area;
            }
        }
    }
}

impl Subfile {
    /// Tags that make no sense are left for the reading of the page to report.
    fn of(file: &mut TiffFile, directory: &Directory, next: Option<u64>, is_nested: bool) -> Self {
        let mut number = |tag| file.number(directory, tag).ok().flatten().unwrap_or(0);
        let is_reduced = number(tags::SUBFILE_TYPE) & 1 == 1 || number(tags::OLD_SUBFILE_TYPE) == 2;
        let area = number(tags::WIDTH).saturating_mul(number(tags::HEIGHT));
        Self { offset: directory.offset, next, is_thumbnail: false, is_nested, is_reduced, area }
    }
}
