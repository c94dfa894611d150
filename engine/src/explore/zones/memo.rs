//! Remembered operations on polyhedra. Symmetric models have the same few zones in many locations.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::bulk::Bulk;

/// A memo is judged, and emptied if it is of little use, each time that it has this many entries.
const TRIAL: usize = 1 << 12;
const MAX_ENTRIES: usize = 1 << 18;
/// Roughly what an entry keeps alive.
const ENTRY_BYTES: usize = 400;

pub(super) struct Memo<K: Send + 'static, V: Send + 'static> {
    entries: Bulk<FxHashMap<K, V>>,
    hits: usize,
}

impl<K: Send, V: Send> Default for Memo<K, V> {
    fn default() -> Memo<K, V> {
        Memo { entries: Bulk::default(), hits: 0 }
    }
}

impl<K: Hash + Eq + Send, V: Clone + Send> Memo<K, V> {
    pub fn get(&mut self, key: &K) -> Option<V> {
        self.entries.get(key).inspect(|_| self.hits += 1).cloned()
    }

    pub fn keep(&mut self, key: K, value: V) -> V {
        let count = self.entries.len();
        if count >= MAX_ENTRIES || count.is_multiple_of(TRIAL) && 4 * self.hits < count {
            *self = Memo::default();
        }
        self.entries.insert(key, value.clone());
        self.entries.bytes += ENTRY_BYTES;
        value
    }

    pub fn bytes(&self) -> usize {
        self.entries.bytes
    }
}
