//! Bytes that nothing points to. Most are old copies of directories, which editors leave behind,
//! but an editor may also unlink a page, and ImageJ stores further pages with no directory.

use crate::Result;
use crate::formats::byte_reader::integer;
use crate::formats::ifd::directory::TiffFile;
use crate::formats::ifd::tags::{STRIP_OFFSETS, TILE_OFFSETS};
use crate::formats::metadata::{Notes, ROOM_FOR_A_PAGE};

pub(super) fn look_for_pages(file: &mut TiffFile, notes: &mut Notes) -> Result<()> {
    let gaps = file.usage.gaps(file.input.length());
    let is_unused = |offset: u64| {
        let index = gaps.partition_point(|gap| gap.end <= offset);
        gaps.get(index).is_some_and(|gap| gap.contains(&offset))
    };
    // A small page has one strip. An old copy of a directory points to strips that are in use.
    let is_pointer_to_unused = |entry: &[u8]| {
        let [tag, count, offset] =
            [0..2, 4..8, 8..12].map(|field| integer(&entry[field], file.big_endian));
        matches!(tag as u16, STRIP_OFFSETS | TILE_OFFSETS) && count == 1 && is_unused(offset)
    };
    for gap in gaps.iter().filter(|gap| !gap.is_empty()) {
        let length = gap.end - gap.start;
        file.input.go_to(gap.start)?;
        let may_be_page = match length < ROOM_FOR_A_PAGE {
            true => file.input.vec(length)?.windows(12).any(is_pointer_to_unused),
            false => !file.input.skip_zeros(length)?,
        };
        if may_be_page {
            notes.warn_of_unread(gap.clone());
            break;
        }
    }
    Ok(())
}
