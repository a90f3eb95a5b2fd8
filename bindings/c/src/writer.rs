//! Encoding.

use crate::arguments::given;
use crate::buffer::Buffer;
use crate::page::Page;
use crate::status::{Status, attempt, create};
use hcimg::{Error, Method, Options, Result};
use std::mem::MaybeUninit;

/// How hard to work for a small file.
pub type Level = i32;

/// Huffman codes that make use of repeated letters.
pub const HCIMG_LEVEL_DEFAULT: Level = 0;
/// Larger files, several times as fast.
pub const HCIMG_LEVEL_FAST: Level = 1;
/// The smallest files, but far slower both to write and to read.
pub const HCIMG_LEVEL_BEST: Level = 2;

pub(crate) fn options(level: Level) -> Result<Options> {
    Ok(Options::default().method(match level {
        HCIMG_LEVEL_DEFAULT => Method::Auto,
        HCIMG_LEVEL_FAST => Method::Fast,
        HCIMG_LEVEL_BEST => Method::Best,
        _ => return Err(Error::Usage(format!("there is no level {level}"))),
    }))
}

/// Makes a file of one page.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_encode(
    page: Option<&Page>,
    level: Level,
    result: Option<&mut MaybeUninit<Option<Box<Buffer>>>>,
) -> Status {
    create(result, || hcimg::encode(&given(page, "page")?.0, &options(level)?).map(Buffer))
}

/// A file that is being made in memory, page by page.
pub struct Writer(Option<hcimg::Writer<Vec<u8>>>);

fn finished() -> Error {
    Error::Usage("the writer is finished".into())
}

/// Starts a file with no pages.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_writer_new(
    level: Level,
    result: Option<&mut MaybeUninit<Option<Box<Writer>>>>,
) -> Status {
    create(result, || Ok(Writer(Some(hcimg::Writer::new(Vec::new(), options(level)?)?))))
}

/// Adds a copy of the page.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_writer_add(writer: Option<&mut Writer>, page: Option<&Page>) -> Status {
    attempt(|| {
        let writer = given(writer, "writer")?.0.as_mut().ok_or_else(finished)?;
        writer.write_page(given(page, "page")?.0.clone())
    })
}

/// Completes the file. After this, the writer can only be freed.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_writer_finish(
    writer: Option<&mut Writer>,
    result: Option<&mut MaybeUninit<Option<Box<Buffer>>>>,
) -> Status {
    create(result, || given(writer, "writer")?.0.take().ok_or_else(finished)?.finish().map(Buffer))
}

/// Frees a writer, finished or not. Does nothing with null.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_writer_free(writer: Option<Box<Writer>>) {
    drop(writer);
}
