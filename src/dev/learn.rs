//! The programs that learn the built-in tables. Outside the compatibility promise.

use crate::{Bitmap, Error, Result};
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

pub use crate::codec::best::learn::learn_best;
pub use crate::codec::context::learn::learn_context;
pub use crate::codec::guided::learn::learn_guided;

/// Reads a folder's 1-bit grey PNG files, with their paths, in order of name.
pub fn load_pages(folder: &Path) -> Result<Vec<(PathBuf, Bitmap)>> {
    let mut paths = Vec::new();
    for entry in folder.read_dir()? {
        paths.push(entry?.path());
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "png"));
    paths.sort();
    paths.into_iter().map(|path| load_page(&path).map(|page| (path, page))).collect()
}

fn load_page(path: &Path) -> Result<Bitmap> {
    let refuse =
        |cause: &dyn std::fmt::Display| Error::invalid(format!("{}: {cause}", path.display()));
    let decoder = png::Decoder::new(BufReader::new(File::open(path)?));
    let mut reader = decoder.read_info().map_err(|error| refuse(&error))?;
    if reader.output_color_type() != (png::ColorType::Grayscale, png::BitDepth::One) {
        return Err(refuse(&"not 1-bit grey"));
    }
    let mut bitmap = Bitmap::new(reader.info().width, reader.info().height)?;
    reader.next_frame(bitmap.bytes_mut()).map_err(|error| refuse(&error))?;
    bitmap.invert();
    Ok(bitmap)
}
