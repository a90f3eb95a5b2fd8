//! Writing raw PBM.

use crate::formats::metadata::COMMENT;
use crate::page::two_tone::is_darker;
use crate::{Field, Page, Result};
use std::io::Write;

pub(in crate::formats) fn holds(field: &Field) -> bool {
    field.key == COMMENT
}

pub(in crate::formats) fn write(output: &mut impl Write, page: &Page) -> Result<()> {
    write_header(output, page, page.bitmap.height())?;
    write_rows(output, page)
}

pub(in crate::formats) fn write_header(
    output: &mut impl Write,
    page: &Page,
    height: u32,
) -> Result<()> {
    let mut header = b"P4\n".to_vec();
    for field in page.attributes.metadata.iter().filter(|field| holds(field)) {
        for line in field.value.split(|byte| matches!(byte, b'\n' | b'\r')) {
            header.extend([b"# ", line, b"\n"].concat());
        }
    }
    writeln!(header, "{} {height}", page.bitmap.width())?;
    Ok(output.write_all(&header)?)
}

/// Writes the darker colour as black.
pub(in crate::formats) fn write_rows(output: &mut impl Write, page: &Page) -> Result<()> {
    if is_darker(page.attributes.paper, page.attributes.ink) {
        let mut inverse = page.bitmap.clone();
        inverse.invert();
        return Ok(output.write_all(inverse.as_bytes())?);
    }
    Ok(output.write_all(page.bitmap.as_bytes())?)
}
