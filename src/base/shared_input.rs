//! One input, read at several places at once.

use crate::base::parallel::lock;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex};

trait Input: Read + Seek + Send {}

impl<T: Read + Seek + Send> Input for T {}

struct Underlying<'a> {
    /// Buffered, for the sake of many small strips.
    input: BufReader<Box<dyn Input + 'a>>,
    /// `None` after an error.
    position: Option<u64>,
}

/// Each clone has a position of its own.
#[derive(Clone)]
pub(crate) struct SharedInput<'a> {
    underlying: Arc<Mutex<Underlying<'a>>>,
    position: u64,
    length: u64,
}

impl<'a> SharedInput<'a> {
    pub fn new(mut input: impl Read + Seek + Send + 'a) -> io::Result<Self> {
        let length = input.seek(SeekFrom::End(0))?;
        let underlying = Underlying { input: BufReader::new(Box::new(input)), position: None };
        Ok(Self { underlying: Arc::new(Mutex::new(underlying)), position: 0, length })
    }

    /// As it was at the start.
    pub fn length(&self) -> u64 {
        self.length
    }

    /// Adds the bytes in `range`, which must fit in memory, to `bytes`.
    pub fn append(&self, range: Range<u64>, bytes: &mut Vec<u8>) -> io::Result<()> {
        let start = bytes.len();
        bytes.resize(start + (range.end - range.start) as usize, 0);
        self.read_at(range.start, &mut bytes[start..])
    }

    pub fn read_at(&self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        Self { position, ..self.clone() }.read_exact(bytes)
    }
}

impl Read for SharedInput<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let mut underlying = lock(&self.underlying);
        match underlying.position.take() {
            Some(at) => underlying.input.seek_relative(self.position as i64 - at as i64)?,
            None => _ = underlying.input.seek(SeekFrom::Start(self.position))?,
        }
        let count = underlying.input.read(buffer)?;
        self.position += count as u64;
        underlying.position = Some(self.position);
        Ok(count)
    }
}

impl Seek for SharedInput<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = sought(target, self.position, self.length)?;
        Ok(self.position)
    }
}

/// Where a seek leads from `position`, in an input of this length.
pub(crate) fn sought(target: SeekFrom, position: u64, length: u64) -> io::Result<u64> {
    let position = match target {
        SeekFrom::Start(position) => Some(position),
        SeekFrom::Current(step) => position.checked_add_signed(step),
        SeekFrom::End(step) => length.checked_add_signed(step),
    };
    position.ok_or(io::ErrorKind::InvalidInput.into())
}
