//! Telling where a PDF's stored images are not simply its sheets.

use crate::formats::{PART_OF_SHEET, SourceFormat};
use crate::original::{Archive, Origin};

pub(super) const CONVERT: &str = "`hcimg convert` gives a page for each scanned sheet";

/// As far as the listing alone shows it.
pub(super) fn lacks_images(origin: &Origin) -> bool {
    is_exact_pdf(origin) && origin.recipe.is_some_and(|recipe| recipe.carried_images > 0)
}

/// For each source. It is only advice, so a damaged header is left for others to report.
pub(super) fn differ_from_sheets(archive: &Archive) -> Vec<bool> {
    let origins = archive.origins();
    let mut differs: Vec<bool> = origins.iter().map(lacks_images).collect();
    if origins.iter().any(|origin| is_exact_pdf(origin) && !lacks_images(origin)) {
        for header in archive.reader().headers().map_while(Result::ok) {
            let source = origins.partition_point(|origin| origin.pages.end <= header.index);
            if header.attributes.metadata.iter().any(|field| field.key == PART_OF_SHEET)
                && origins.get(source).is_some_and(is_exact_pdf)
            {
                differs[source] = true;
            }
        }
    }
    differs
}

fn is_exact_pdf(origin: &Origin) -> bool {
    origin.format == Some(SourceFormat::Pdf) && origin.recipe.is_some()
}
