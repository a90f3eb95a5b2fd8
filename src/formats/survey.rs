//! Finding what reading any source will take, from its headers and without decoding.

use super::byte_reader::ByteReader;
use super::footprint::Survey;
use super::identify::SourceFormat;
use super::options::ReadOptions;
use super::pages::open;
use super::{bmp, cals, gif, jpeg, netpbm, other, pcx, pdf, png, tiff};
use crate::Result;
use std::io::{BufRead, Seek};
use std::path::Path;

/// Leaves `input` at its start. A faulty file has no pages, and is left for `read` to explain.
pub(crate) fn survey(
    input: &mut (impl BufRead + Seek + Send),
    name: &Path,
    options: ReadOptions,
) -> Result<Survey> {
    let found =
        open(&mut *input, name).and_then(|(input, format)| of_format(input, format, options));
    input.rewind()?;
    Ok(found.unwrap_or_default())
}

fn of_format(input: ByteReader, format: SourceFormat, options: ReadOptions) -> Result<Survey> {
    use SourceFormat::*;
    let peak_bytes = match format {
        Tiff => return tiff::survey(input, options),
        Pbm | Pgm | Ppm | Pam => return netpbm::survey(input, options),
        Pcx | Dcx => return pcx::survey(input, options),
        Pdf => return pdf::survey(input, options),
        Png => png::peak_bytes(input, options),
        Bmp => bmp::peak_bytes(input, options),
        Gif => gif::peak_bytes(input, options),
        Jpeg => jpeg::peak_bytes(input, options),
        Cals => cals::peak_bytes(input, options),
        _ => other::peak_bytes(input, format, options),
    };
    peak_bytes.map(Survey::of_one_page)
}
