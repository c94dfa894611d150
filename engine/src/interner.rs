use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Numbers distinct values in order of appearance.
#[derive(Clone, Debug)]
pub(crate) struct Interner<T> {
    values: Vec<T>,
    /// Each number with part of its hash, so that the table can grow without reading the values.
    table: HashTable<(u32, u32)>,
}

impl<T> Default for Interner<T> {
    fn default() -> Interner<T> {
        Interner { values: Vec::new(), table: HashTable::new() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    /// The value's number, and whether it is new.
    pub fn insert(&mut self, value: T) -> (u32, bool) {
        let hash = FxBuildHasher.hash_one(&value) as u32;
        if let Some(id) = self.lookup(hash, &value) {
            return (id, false);
        }
        let id = u32::try_from(self.values.len()).expect("memory runs out before the numbers do");
        self.values.push(value);
        self.table.insert_unique(widened(hash), (id, hash), |entry| widened(entry.1));
        (id, true)
    }

    pub fn find(&self, value: &T) -> Option<u32> {
        self.lookup(FxBuildHasher.hash_one(value) as u32, value)
    }

    #[inline]
    fn lookup(&self, hash: u32, value: &T) -> Option<u32> {
        let is_it = |entry: &(u32, u32)| entry.1 == hash && self.values[entry.0 as usize] == *value;
        self.table.find(widened(hash), is_it).map(|entry| entry.0)
    }

    pub fn intern(&mut self, value: T) -> u32 {
        self.insert(value).0
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }
}

/// A table reads both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl<T> Index<u32> for Interner<T> {
    type Output = T;

    fn index(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}
