//! All that passes between the module and `lib/engine.js`.

use hcimg::{Error, Result};
use std::io::{self, Read, Seek, SeekFrom};

#[allow(unsafe_code)]
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// The next argument.
    pub(crate) safe fn take_number() -> f64;
    /// The length of the next argument, which `copy_argument` then copies.
    safe fn take_length() -> usize;
    fn copy_argument(to: *mut u8);
    safe fn give_number(number: f64);
    /// Only reads the module's memory, as far as it is told.
    safe fn give_bytes(from: *const u8, length: usize);
    safe fn source_length() -> f64;
    /// Returns how many bytes it copied.
    fn copy_source(position: f64, to: *mut u8, most: usize) -> usize;
}

pub(crate) fn take_bytes() -> Vec<u8> {
    let mut bytes = vec![0; take_length()];
    // SAFETY: the host writes exactly the length that it has just stated.
    #[allow(unsafe_code)]
    unsafe {
        copy_argument(bytes.as_mut_ptr());
    }
    bytes
}

pub(crate) fn reply_number(number: impl Into<f64>) {
    give_number(number.into());
}

pub(crate) fn reply_bytes(bytes: impl AsRef<[u8]>) {
    let bytes = bytes.as_ref();
    give_bytes(bytes.as_ptr(), bytes.len());
}

/// Does an export's work. The status is 0, or the kind of an error whose text is the last reply.
pub(crate) fn status_of(work: impl FnOnce() -> Result<()>) -> u32 {
    let Err(error) = work() else { return 0 };
    reply_bytes(error.to_string());
    match error {
        Error::Unsupported(_) => 2,
        Error::Limit(_) => 3,
        Error::Usage(_) => 4,
        // The source is in memory, so input fails only where a file is cut short or misleads.
        _ => 1,
    }
}

/// The file being read. It stays with the host, so opening a large one copies nothing.
#[derive(Default)]
pub(crate) struct Source {
    position: u64,
}

impl Read for Source {
    #[allow(unsafe_code)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: the host writes at most `buffer.len()` bytes.
        let count = unsafe { copy_source(self.position as f64, buffer.as_mut_ptr(), buffer.len()) };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => (source_length() as u64).checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
