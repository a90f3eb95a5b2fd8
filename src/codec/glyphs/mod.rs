//! What the guided and best forms share: finding the marks on a page.

pub(crate) mod components;
pub(super) mod lines;
