//! What an `.hci` says of a source's file: its path, date and permissions.

use crate::Field;
use crate::batch::date_and_mode::DateAndMode;
use crate::batch::page_names::name_of;
use crate::batch::paths::{format_of, is_dash, with_suffix, without_extension};
use crate::batch::restored_names::{folder_of_bundle, own_name};
use crate::original::Origin;
use std::path::Path;

/// The key of a hash of a bundled source's bytes, which spares reading its pages to see that it
/// has not changed. A source with a recipe has its SHA-256 instead.
pub(super) const FINGERPRINT: &str = "file:xxh128";

/// The path in a bundle of a source from the `.hci` at `relative`: where `restore` would put it.
pub(super) fn path_from_hci(relative: &Path, origin: &Origin) -> Vec<u8> {
    if origin.is_bundled() && is_dash(relative) {
        return origin.name.clone();
    } else if origin.is_bundled() {
        return [&name_of(&folder_of_bundle(relative))[..], b"/", &origin.name].concat();
    }
    let stem = without_extension(relative);
    name_of(&match (own_name(relative, origin), origin.format) {
        (Some(name), _) => relative.with_file_name(name),
        (None, Some(format)) => with_suffix(&stem, &format!(".{}", format.extension())),
        (None, None) if format_of(&stem).is_some() => stem,
        (None, None) => relative.into(),
    })
}

/// The fields in a bundle of a source from a file with this date and mode. What the source says
/// of itself comes first.
pub(super) fn fields_in_bundle(date_and_mode: Option<DateAndMode>, origin: &Origin) -> Vec<Field> {
    if origin.is_bundled() && origin.label().is_some() {
        return origin.fields.clone();
    }
    let fields: Vec<Field> =
        date_and_mode.unwrap_or_default().with_fields(&origin.fields).fields().collect();
    // A pipe has no date, and only a label with fields is known to be in a bundle.
    if fields.is_empty() { vec![Field::new("file:piped", "")] } else { fields }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::original::examples::exact;

    #[test]
    fn a_packed_source_is_bundled_under_the_path_that_it_restores_to() {
        let bundled = |name| {
            let mut origin = exact(name, 1);
            origin.fields.push(Field::new("file:mode", "644"));
            origin
        };
        let mut nameless = exact("a.tif", 1);
        nameless.name.clear();
        for (hci, origin, expected) in [
            ("1990/a.hci", exact("a.tif", 1), "1990/a.tif"),
            ("1990/a.~1~.hci", exact("a.tif", 1), "1990/a.~1~.tif"),
            ("1990/b.hci", nameless, "1990/b.tif"),
            ("1990/l.hci", bundled("x/1.tif"), "1990/l/x/1.tif"),
            ("l.hci", bundled("1.tif"), "l/1.tif"),
        ] {
            assert_eq!(path_from_hci(hci.as_ref(), &origin), expected.as_bytes(), "{expected}");
        }
    }
}
