use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Node;
use crate::bulk::make_room;
use crate::system::State;

/// One table for all states could not be interrupted while it grows, and would need its memory twice.
const TABLES: usize = 256;

/// States of one width in one array, numbered in order of appearance.
pub(crate) struct StateStore {
    words: usize,
    count: usize,
    states: Vec<u64>,
    tables: Vec<HashTable<Node>>,
}

impl StateStore {
    pub fn new(words: usize) -> StateStore {
        StateStore { words, count: 0, states: Vec::new(), tables: vec![HashTable::new(); TABLES] }
    }

    /// The state's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, state: &State) -> (Node, bool) {
        let (words, states) = (self.words, &mut self.states);
        let hash = FxBuildHasher.hash_one(state);
        // A table uses the lowest and the highest bits itself.
        let table = &mut self.tables[(hash >> 40) as usize % TABLES];
        let is_it = |node: &Node| states[*node as usize * words..].iter().zip(state).all(|(a, b)| a == b);
        if let Some(node) = table.find(hash, is_it) {
            return (*node, false);
        }
        let node = self.count as Node;
        self.count += 1;
        make_room(states, words);
        states.extend_from_slice(state);
        table.insert_unique(hash, node, |node| {
            FxBuildHasher.hash_one(&states[*node as usize * words..][..words])
        });
        (node, true)
    }

    /// Frees what only [`insert`](StateStore::insert) needs.
    pub fn close(&mut self) {
        self.tables = Vec::new();
    }

    pub fn get(&self, node: Node) -> &State {
        &self.states[node as usize * self.words..][..self.words]
    }

    /// The tables are counted as they are just after they have grown.
    pub fn bytes(&self) -> usize {
        self.states.len() * 8 + if self.tables.is_empty() { 0 } else { self.count * 12 }
    }
}
