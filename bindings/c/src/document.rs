//! Decoding.

use crate::arguments::{bytes, copied, given, limits};
use crate::page::Page;
use crate::status::{Status, create};
use hcimg::{Error, Limits, Reader, Result};
use std::io::Cursor;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::Arc;

/// Decodes a file of exactly one page, of at most `max_pixels` pixels; 0 means 2^32.
///
/// # Safety
/// `data` must hold `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcimg_decode(
    data: *const u8,
    length: usize,
    max_pixels: u64,
    result: Option<&mut MaybeUninit<Option<Box<Page>>>>,
) -> Status {
    create(result, || {
        // SAFETY: The caller vouches for the bytes, and they are used only during this call.
        let mut document = Document::new(unsafe { bytes(data, length, "data") }?, max_pixels)?;
        match document.page_count {
            1 => document.page(0),
            count => Err(Error::Usage(format!("the file has {count} pages; use a document"))),
        }
    })
}

/// A file of any number of pages, which are decoded as they are asked for.
pub struct Document {
    data: Shared,
    limits: Limits,
    page_count: u32,
    /// The index of the page after the one that was read last.
    next: Option<u32>,
    /// Gives the pages from `next` on, once two have been read in order.
    onward: Option<Reader<Cursor<Shared>>>,
}

#[derive(Clone)]
struct Shared(Arc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Document {
    fn new(data: &[u8], max_pixels: u64) -> Result<Self> {
        let limits = limits(max_pixels);
        let mut headers = Reader::seekable(Cursor::new(data)).limits(limits).headers();
        let page_count = headers.try_fold(0, |count, header| header.map(|_| count + 1))?;
        let data = Shared(Arc::new(copied(data)?));
        Ok(Self { data, limits, page_count, next: None, onward: None })
    }

    fn reader(&self, wanted: Range<u32>) -> Reader<Cursor<Shared>> {
        let reader = Reader::seekable(Cursor::new(self.data.clone())).limits(self.limits);
        reader.select(move |index| wanted.contains(&index))
    }

    /// A reader decodes all that is wanted of a group at once, so a lone page is asked for alone.
    fn page(&mut self, index: u32) -> Result<Page> {
        let count = self.page_count;
        let missing = || Error::Usage(format!("no page has index {index}; there are {count}"));
        if index >= count {
            return Err(missing());
        }
        let is_in_order = self.next.take() == Some(index);
        let onward = self.onward.take();
        let mut reader = match onward {
            Some(onward) if is_in_order => onward,
            _ => self.reader(index..if is_in_order { count } else { index + 1 }),
        };
        let page = reader.next().ok_or_else(missing)??;
        self.next = Some(index + 1);
        self.onward = is_in_order.then_some(reader);
        Ok(Page(page))
    }
}

/// Copies a file and checks its structure, but decodes nothing. No page may have more than
/// `max_pixels` pixels; 0 means 2^32.
///
/// # Safety
/// `data` must hold `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcimg_document_new(
    data: *const u8,
    length: usize,
    max_pixels: u64,
    result: Option<&mut MaybeUninit<Option<Box<Document>>>>,
) -> Status {
    // SAFETY: The caller vouches for the bytes, and they are used only during this call.
    create(result, || Document::new(unsafe { bytes(data, length, "data") }?, max_pixels))
}

/// It may be 0, as for a packed PDF with no black-and-white image.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_document_page_count(document: Option<&Document>) -> u32 {
    document.map_or(0, |document| document.page_count)
}

/// Decodes and checks the page at `index`, from 0. Reading all pages in order takes linear time.
/// After a failure, other pages can still be tried.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_document_page(
    document: Option<&mut Document>,
    index: u32,
    result: Option<&mut MaybeUninit<Option<Box<Page>>>>,
) -> Status {
    create(result, || given(document, "document")?.page(index))
}

/// Its pages stay valid. Does nothing with null.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_document_free(document: Option<Box<Document>>) {
    drop(document);
}
