//! A file's sources. `unpack.wasm` lists them, and `pack.wasm` has the coders to restore them.

use crate::host::Source;
use crate::values::{take_flag, take_limits};
use hcimg::Result;
use hcimg::original::Archive;

pub(crate) fn take_archive() -> Result<Archive<'static>> {
    let limits = take_limits()?;
    let may_be_damaged = take_flag();
    let open = if may_be_damaged { Archive::open_damaged } else { Archive::open };
    open(Source::default(), limits)
}
