//! Packing a file so that it comes back byte for byte.
//!
//! The pages are stored as any others are, so a [`Reader`](crate::Reader) gives them. Beside them
//! goes a *recipe*: the rest of the file, compressed, and for each image stream how to code it
//! again. Whatever does not come out the same when packing is *carried* as it is, so a misread
//! file can cost space, but never data. `docs/format-original.md` specifies recipes.
//!
//! ```
//! use hcimg::original::{self, PackOptions};
//! use std::io::Cursor;
//!
//! let source = b"P4\n# a comment\n8 2\n\xF0\x0F";
//! let mut packed = Vec::new();
//! let summary = original::pack(Cursor::new(source), "a.pbm", &mut packed, &PackOptions::default())?;
//! assert!(summary.recipe.is_some());
//!
//! let mut back = Vec::new();
//! let origin = original::restore(Cursor::new(packed), &mut back)?;
//! assert_eq!((&origin.name[..], &back[..]), (&b"a.pbm"[..], &source[..]));
//! # Ok::<(), hcimg::Error>(())
//! ```

mod archive;
mod assemble;
mod bounds;
mod coder;
mod deduce;
mod embedded;
mod filter;
#[cfg(fuzzing)]
pub(crate) mod fuzzing;
mod held;
mod layout;
mod lists;
mod noise;
mod options;
mod origin;
mod page_cursor;
mod page_passes;
mod part;
mod payoff;
mod pieces;
#[cfg(feature = "salvage")]
pub(crate) mod salvage;
mod section;
mod section_forms;
mod source_reader;
mod step;
mod summary;
mod take_apart;

pub use crate::container::origin::Recipe;
pub use archive::Archive;
pub use options::{Keep, PackOptions};
#[cfg(test)]
pub(crate) use origin::examples;
pub use origin::{Origin, State};
pub use summary::Summary;
pub(crate) use take_apart::take_apart;
pub(crate) use {
    crate::container::origin::{Label, starts_with_lone_pages},
    origin::OriginWatch,
    part::Part,
};

use crate::base::shared_input;
use crate::{Error, Limits, Result, Writer};
use std::io::{Read, Seek, Write};
use std::path::Path;

/// Packs a source, which is all of `input`, as a whole `.hci` file. The last part of `name` is
/// stored; it may be empty.
pub fn pack(
    input: impl Read + Seek + Send,
    name: impl AsRef<Path>,
    output: impl Write,
    options: &PackOptions,
) -> Result<Summary> {
    let mut writer = Writer::new(output, options.coding.clone())?;
    let summary = add(&mut writer, input, name, options)?;
    writer.finish().map(|_| summary)
}

/// Adds a source to a file that may hold others. The writer should code as `options` say.
///
/// If the source fails after its first page, the writer cannot be finished.
pub fn add(
    writer: &mut Writer<impl Write>,
    input: impl Read + Seek + Send,
    name: impl AsRef<Path>,
    options: &PackOptions,
) -> Result<Summary> {
    let mut parts = take_apart(input, name.as_ref(), options)?;
    parts.try_for_each(|part| part?.write_to(writer)).inspect_err(|_| writer.abandon())?;
    Ok(parts.summary().clone())
}

/// Writes the bytes of the one source in an `.hci` file, within the default [`Limits`]. See
/// [`Archive::restore`].
pub fn restore(input: impl Read + Seek + Send, output: impl Write) -> Result<Origin> {
    let mut archive = Archive::open(input, Limits::default())?;
    let [origin] = archive.origins() else {
        return Err(Error::Usage(
            "the file does not hold exactly one source; use an Archive".into(),
        ));
    };
    let origin = origin.clone();
    archive.restore(0, output).map(|()| origin)
}
