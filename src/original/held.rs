//! The bytes that a recipe makes early and writes later.

use super::bounds::{self, HOLDING_COST, MAX_BYTES};
use crate::Result;
use crate::base::memory::Spool;
use crate::container::fields::malformed;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// With more than this in memory, further holdings go to the spool if there is one.
const MOST_IN_MEMORY: usize = 1 << 23;

enum Store {
    Memory(Vec<u8>),
    Spooled { start: u64 },
}

struct Holding {
    store: Store,
    /// What has not been recalled yet.
    left: Range<usize>,
}

#[derive(Default)]
pub(super) struct Held {
    spool: Option<Spool>,
    file: Option<File>,
    /// The holding that is being made.
    open: Option<Vec<u8>>,
    closed: BTreeMap<u32, Holding>,
    next_number: u32,
    /// As the format's limit counts them.
    bytes: usize,
    bytes_in_memory: usize,
}

impl Held {
    pub fn new(spool: Option<Spool>) -> Self {
        Self { spool, ..Self::default() }
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes == 0
    }

    pub fn open(&mut self) -> Result<()> {
        match self.open.replace(Vec::new()) {
            Some(_) => Err(malformed()),
            None => self.count(HOLDING_COST),
        }
    }

    pub fn add(&mut self, bytes: &[u8]) -> Result<()> {
        self.count(bytes.len())?;
        self.open.as_mut().ok_or_else(malformed)?.extend_from_slice(bytes);
        Ok(())
    }

    pub fn close(&mut self) -> Result<()> {
        let bytes = self.open.take().ok_or_else(malformed)?;
        let holding = Holding { left: 0..bytes.len(), store: self.store(bytes)? };
        self.closed.insert(self.next_number, holding);
        self.next_number = self.next_number.checked_add(1).ok_or_else(malformed)?;
        Ok(())
    }

    /// The next bytes of a holding, which is gone once they are its last.
    pub fn recall(&mut self, number: u32, length: usize) -> Result<Vec<u8>> {
        let holding = self.closed.remove(&number).filter(|_| !self.is_open());
        let mut holding = holding.filter(|it| length <= it.left.len()).ok_or_else(malformed)?;
        let offset = holding.left.start;
        let bytes = match &holding.store {
            Store::Memory(bytes) => bytes[offset..][..length].to_vec(),
            Store::Spooled { start } => self.read_back(start + offset as u64, length)?,
        };
        holding.left.start += length;
        if !holding.left.is_empty() {
            self.closed.insert(number, holding);
            return Ok(bytes);
        }
        self.bytes -= holding.left.end + HOLDING_COST;
        if let Store::Memory(all) = holding.store {
            self.bytes_in_memory -= all.len();
        }
        Ok(bytes)
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        bounds::check_length(self.bytes as u64, MAX_BYTES)
    }

    fn store(&mut self, mut bytes: Vec<u8>) -> io::Result<Store> {
        let Some(spool) = self.spool.filter(|_| self.bytes_in_memory > MOST_IN_MEMORY) else {
            self.bytes_in_memory += bytes.len();
            bytes.shrink_to_fit();
            return Ok(Store::Memory(bytes));
        };
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(spool()?),
        };
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(&bytes).map(|()| Store::Spooled { start })
    }

    fn read_back(&mut self, start: u64, length: usize) -> io::Result<Vec<u8>> {
        let file = self.file.as_mut().expect("a spooled holding has been written");
        let mut bytes = vec![0; length];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(&mut bytes).map(|()| bytes)
    }
}

#[cfg(all(test, feature = "cli"))]
mod tests {
    use super::*;

    #[test]
    fn what_passes_the_bound_on_memory_comes_back_from_the_spool() {
        let mut held = Held::new(Some(tempfile::tempfile));
        let contents = |number: u32| -> Vec<u8> {
            (0..MOST_IN_MEMORY / 2).map(|at| (at as u32 / 251 + number) as u8).collect()
        };
        for number in 0..6 {
            held.open().unwrap();
            held.add(&contents(number)).unwrap();
            held.close().unwrap();
        }
        assert_eq!(held.bytes_in_memory, MOST_IN_MEMORY / 2 * 3);
        for number in (0..6).rev() {
            let halves = [1000, MOST_IN_MEMORY / 2 - 1000].map(|n| held.recall(number, n).unwrap());
            assert!(halves.concat() == contents(number));
        }
        assert!(held.is_empty() && held.bytes_in_memory == 0);
    }
}
