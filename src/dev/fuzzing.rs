//! What the targets in `fuzz/` call. Each takes any bytes, and panics only on a fault.

use crate::base::fuzzing::{limits, use_one_thread};
use crate::{Reader, Region, salvage};
use std::io::Cursor;

pub use crate::codec::fuzzing::{best, context, guided, huffman, plain};
pub use crate::formats::fuzzing::{cals, images, jbig2, pbm, pcx, pdf, tiff};
pub use crate::original::fuzzing::{recipe, take_apart};
pub use crate::repair::fuzzing::repair;

/// Whole `.hci` files, read in each of the ways that there are.
pub fn container(input: &[u8]) {
    use_one_thread();
    let file = crate::container::mend::with_checksums(input, limits());
    let reader = || Reader::seekable(Cursor::new(&file)).limits(limits());
    let headers = reader().headers().collect::<Result<Vec<_>, _>>();
    let pages = reader().collect::<Result<Vec<_>, _>>();
    assert_eq!(reader().check(drop).ok(), pages.as_ref().ok().map(|pages| pages.len() as u32));
    if let Ok(pages) = pages {
        assert_eq!(headers.expect("a sound file has sound headers").len(), pages.len());
    }
    let region = Region { x: 3, y: input.len() as u32 % 50, width: 21, height: 40 };
    reader().select(|index| index % 2 == 1).region(region).for_each(drop);
    let unmended = Reader::new(input).limits(limits());
    salvage::pages(reader()).for_each(drop);
    salvage::check(unmended).for_each(drop);
}
