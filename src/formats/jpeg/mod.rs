//! Reading JPEG, alone or as the tiles of a TIFF. `zune-jpeg` decodes the pixels.

mod read;
mod scans;
mod segments;

pub(super) use read::{decode_tile, peak_bytes, read};
