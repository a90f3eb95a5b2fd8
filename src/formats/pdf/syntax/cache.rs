//! What has been made of objects, by their numbers.

use std::collections::HashMap;

/// Forgets everything when it is full. Its largest item, which every page may need, is not counted.
pub(crate) struct Cache<T> {
    items: HashMap<u32, T>,
    bytes: u64,
    largest: u64,
    capacity: u64,
}

impl<T: Clone> Cache<T> {
    pub fn new(capacity: u64) -> Self {
        Self { items: HashMap::new(), bytes: 0, largest: 0, capacity }
    }

    pub fn get(&self, number: u32) -> Option<T> {
        self.items.get(&number).cloned()
    }

    pub fn insert(&mut self, number: u32, item: T, bytes: u64) {
        let bytes = bytes + size_of::<T>() as u64;
        if self.bytes + bytes - self.largest.max(bytes) > self.capacity {
            *self = Self::new(self.capacity);
        }
        self.items.insert(number, item);
        self.bytes += bytes;
        self.largest = self.largest.max(bytes);
    }
}
