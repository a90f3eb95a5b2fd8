//! Image file directories: the tables of tags that TIFF and Exif are made of.

mod date;
pub(super) mod directory;
pub(super) mod fields;
pub(super) mod geometry;
pub(super) mod show;
pub(super) mod tags;
pub(super) mod usage;
