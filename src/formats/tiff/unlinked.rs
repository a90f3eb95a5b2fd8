//! Bytes that nothing points to. Most are old copies of directories, which editors leave behind,
//! but an editor may also unlink a page, and ImageJ stores further pages with no directory.

use crate::Result;
use crate::formats::byte_reader::integer;
use crate::formats::ifd::directory::TiffFile;
use crate::formats::ifd::tags::{STRIP_OFFSETS, TILE_OFFSETS};
use crate::formats::metadata::Notes;
use crate::formats::trailing::{ROOM_FOR_A_PAGE, Trailing};

const ENTRY_BYTES: usize = 12;

/// Reports the bytes that end the file, and warns of the first other gap that may hold a page.
pub(super) fn report(file: &mut TiffFile, trailing: &Trailing, notes: &mut Notes) -> Result<()> {
    trailing.report(notes);
    let gaps = file.usage.gaps();
    let is_unused = |offset: u64| {
        let index = gaps.partition_point(|gap| gap.end <= offset);
        gaps.get(index).unwrap_or(&trailing.place).contains(&offset)
    };
    // A small page has one strip. An old copy of a directory points to strips that are in use.
    let is_pointer_to_unused = |entry: &[u8]| {
        let [tag, count, offset] =
            [0..2, 4..8, 8..12].map(|field| integer(&entry[field], file.big_endian));
        matches!(tag as u16, STRIP_OFFSETS | TILE_OFFSETS) && count == 1 && is_unused(offset)
    };
    let has_small_page = |bytes: &[u8]| bytes.windows(ENTRY_BYTES).any(is_pointer_to_unused);
    for gap in &gaps {
        let length = gap.end - gap.start;
        file.input.go_to(gap.start)?;
        let may_be_page = match length < ROOM_FOR_A_PAGE {
            true => has_small_page(&file.input.vec(length)?),
            false => !file.input.skip_zeros(length)?,
        };
        if may_be_page {
            notes.warn_of_unread(gap.clone());
            return Ok(());
        }
    }
    // A page at the end may be too small for `Trailing` to suspect it.
    if !trailing.may_be_page() && has_small_page(&trailing.first_bytes) {
        notes.warn_of_unread(trailing.place.clone());
    }
    Ok(())
}
