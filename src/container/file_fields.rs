//! The fields that describe a source's file, rather than its pages.

use crate::{Attributes, Field};

/// Starts the key of every such field.
pub(crate) const FILE_PREFIX: &str = "file:";
/// A page's number in its own source, given only when that source had several.
const PAGE: &str = "file:page";
/// Marks a label that has fields although its source is not in a bundle.
pub(crate) const ALONE: &str = "file:alone";

pub(crate) fn is_of_file(field: &Field) -> bool {
    field.key.starts_with(FILE_PREFIX)
}

/// The value of the first field with this key.
pub(crate) fn value_of<'a>(fields: &'a [Field], key: &str) -> Option<&'a [u8]> {
    Some(&fields.iter().find(|field| field.key == key)?.value)
}

pub(crate) fn text_of<'a>(fields: &'a [Field], key: &str) -> Option<&'a str> {
    str::from_utf8(value_of(fields, key)?).ok()
}

/// Whether a label with these fields is that of a source in a bundle.
pub(crate) fn are_bundled(fields: &[Field]) -> bool {
    !fields.is_empty() && value_of(fields, ALONE).is_none()
}

pub(crate) fn number_field(number: u32) -> Field {
    Field::new(PAGE, number.to_string())
}

pub(crate) fn number_in_source(fields: &[Field]) -> Option<u32> {
    text_of(fields, PAGE)?.parse().ok()
}

/// Whether a page that no origin covers comes from the same source as the page before it, which
/// had this name and number.
pub(crate) fn follows(name: &[u8], number: Option<u32>, page: &Attributes) -> bool {
    name == page.name
        && (name.is_empty() || number.is_some() && number < number_in_source(&page.metadata))
}
