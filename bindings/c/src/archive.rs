//! Whole files: packing, listing, restoring and repairing.

use crate::arguments::{bytes, copied, given, limits, path, room_for};
use crate::buffer::Buffer;
use crate::source::Source;
use crate::status::{Status, create};
use crate::writer::{Level, options};
use hcimg::original::{self, Keep, PackOptions};
use hcimg::{Error, Limits, Result};
use std::ffi::c_char;
use std::io::{self, Cursor};
use std::mem::MaybeUninit;

/// Packs the bytes of any file into an .hci, and checks that they come back exactly. The last part
/// of `name` is stored; it may be "". Black-and-white images of up to `max_pixels` pixels become
/// pages, where 0 means 2^32, and everything else is carried along.
///
/// # Safety
/// `data` must hold `length` bytes, and `name` must end with a zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcimg_pack(
    data: *const u8,
    length: usize,
    name: *const c_char,
    level: Level,
    max_pixels: u64,
    result: Option<&mut MaybeUninit<Option<Box<Buffer>>>>,
) -> Status {
    create(result, || {
        // SAFETY: The caller vouches for the bytes, and they are used only during this call.
        let data = unsafe { bytes(data, length, "data") }?;
        // SAFETY: Likewise.
        let name = unsafe { path(name, "name") }?;
        let limits = limits(max_pixels);
        let options = PackOptions::default().coding(options(level)?.limits(limits)).keep(Keep::All);
        let mut packed = Vec::new();
        original::pack(Cursor::new(data), name, &mut packed, &options)?;
        original::Archive::open(Cursor::new(&packed), limits)?.restore(0, io::sink())?;
        Ok(Buffer(packed))
    })
}

/// Gives exactly the bytes that a damaged .hci once had, or fails. Scattered wrong bytes are mended
/// from its own checksums. Wider damage needs a `copy` of the same file, which may be damaged
/// elsewhere; without one, pass null. A sound file comes back as it is.
///
/// # Safety
/// `data` must hold `length` bytes, and `copy`, unless it is null, `copy_length`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcimg_repair(
    data: *const u8,
    length: usize,
    copy: *const u8,
    copy_length: usize,
    max_pixels: u64,
    result: Option<&mut MaybeUninit<Option<Box<Buffer>>>>,
) -> Status {
    create(result, || {
        // SAFETY: The caller vouches for the bytes, and they are used only during this call.
        let data = unsafe { bytes(data, length, "data") }?;
        // SAFETY: Likewise.
        let copy = (!copy.is_null()).then(|| unsafe { bytes(copy, copy_length, "copy") });
        hcimg::repair(data, copy.transpose()?, limits(max_pixels)).map(Buffer)
    })
}

/// An .hci seen as the files that were packed into it, which are restored as they are asked for.
pub struct Archive {
    file: original::Archive<'static>,
    sources: Vec<Source>,
}

impl Archive {
    fn new(
        data: &[u8],
        max_pixels: u64,
        open: fn(Cursor<Vec<u8>>, Limits) -> Result<original::Archive<'static>>,
    ) -> Result<Self> {
        let file = open(Cursor::new(copied(data)?), limits(max_pixels))?;
        Ok(Self { sources: file.origins().iter().map(Source::new).collect(), file })
    }

    fn restore(&mut self, index: usize) -> Result<Buffer> {
        let recipe = self.file.origins().get(index).and_then(|origin| origin.recipe);
        let length = recipe.map_or(0, |recipe| recipe.length);
        let too_long = |_| Error::Limit(format!("there is no memory for {length} bytes"));
        // No source is restored past its length, so the vector never grows.
        let mut restored = room_for(length.try_into().map_err(too_long)?)?;
        self.file.restore(index, &mut restored)?;
        Ok(Buffer(restored))
    }
}

/// Copies a file and lists its sources, but decodes nothing. No page may have more than
/// `max_pixels` pixels; 0 means 2^32.
///
/// # Safety
/// `data` must hold `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcimg_archive_new(
    data: *const u8,
    length: usize,
    max_pixels: u64,
    result: Option<&mut MaybeUninit<Option<Box<Archive>>>>,
) -> Status {
    // SAFETY: The caller vouches for the bytes, and they are used only during this call.
    let data = unsafe { bytes(data, length, "data") };
    create(result, || Archive::new(data?, max_pixels, original::Archive::open))
}

/// Like `hcimg_archive_new`, for a file that may be damaged. It checks every checksum, to tell
/// which sources can still be restored. One that lay wholly within the damage is not listed.
///
/// # Safety
/// `data` must hold `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn hcimg_archive_salvage(
    data: *const u8,
    length: usize,
    max_pixels: u64,
    result: Option<&mut MaybeUninit<Option<Box<Archive>>>>,
) -> Status {
    // SAFETY: The caller vouches for the bytes, and they are used only during this call.
    let data = unsafe { bytes(data, length, "data") };
    create(result, || Archive::new(data?, max_pixels, original::Archive::open_damaged))
}

/// A bundle has many.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_archive_source_count(archive: Option<&Archive>) -> usize {
    archive.map_or(0, |archive| archive.sources.len())
}

/// The source at `index`, from 0, or null if there is none. It is valid until the archive is freed.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_archive_source(archive: Option<&Archive>, index: usize) -> Option<&Source> {
    archive?.sources.get(index)
}

/// Gives the very bytes of an exact source, checked against its hash. Restoring all sources in
/// order takes linear time. After a failure, others can still be tried.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_archive_restore(
    archive: Option<&mut Archive>,
    index: usize,
    result: Option<&mut MaybeUninit<Option<Box<Buffer>>>>,
) -> Status {
    create(result, || given(archive, "archive")?.restore(index))
}

/// What was restored from it stays valid. Does nothing with null.
#[unsafe(no_mangle)]
pub extern "C" fn hcimg_archive_free(archive: Option<Box<Archive>>) {
    drop(archive);
}
