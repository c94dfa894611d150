//! The graph of a timed automaton's locations, as if the clocks allowed every transition.
//!
//! Every run of the automaton is a path here. So what cannot be reached here cannot be reached, and a location
//! that is consistent here is consistent with any clock values.

use paramata_model::{Budget, Stop};
use rustc_hash::FxHashMap;

use crate::answer::Halt;
use crate::explore::{Automaton, Graph, Location, NOWHERE, Node};
use crate::parameters::SetId;

/// Without its clocks an automaton may have far more locations than it can reach.
const MAX_LOCATIONS: usize = 20_000;

/// And where clocks come and go it may gain far more of them, which every zone would then have.
const MAX_CLOCKS: usize = 8;

/// States that grow get ever dearer, so they are followed to twice their first size and this many parts more.
const MAX_GROWTH: usize = 16;

#[derive(Default)]
pub(crate) struct LocationGraph {
    pub graph: Graph,
    pub locations: Vec<Location>,
    nodes: FxHashMap<Location, Node>,
    allowed: usize,
    lacked_time: bool,
}

impl LocationGraph {
    /// Explores until it has `most` locations, they or the budget run out, or a location cannot be worked out. It
    /// goes on from an earlier call only if that ended for the first reason, or was resumed.
    pub fn grow(&mut self, automaton: &mut Automaton, most: usize, budget: &Budget) {
        automaton.initial.iter().for_each(|location| _ = self.node(*location, None));
        if self.graph.len() >= self.allowed && most > self.allowed {
            self.allowed = most;
            self.lacked_time =
                self.search(automaton, most.min(MAX_LOCATIONS), budget) == Err(Stop::Time.into());
        }
    }

    /// Lets the next call go on, if the time ran out. Tells whether it had.
    pub fn resume(&mut self) -> bool {
        if self.lacked_time {
            self.allowed = 0;
        }
        std::mem::take(&mut self.lacked_time)
    }

    fn search(&mut self, automaton: &mut Automaton, most: usize, budget: &Budget) -> Result<(), Halt> {
        let most_clocks = automaton.system.clocks().max(MAX_CLOCKS);
        let size = |automaton: &Automaton, location| automaton.system.size(automaton.state(location));
        let largest =
            2 * automaton.initial.iter().map(|it| size(automaton, *it)).max().unwrap_or(0) + MAX_GROWTH;
        let held_before = automaton.bytes();
        while let Some(source) = self.graph.unexpanded().next()
            && self.graph.len() < most
            && automaton.system.clocks() <= most_clocks
            && size(automaton, self.locations[source as usize]) <= largest
        {
            budget.poll_holding(automaton.bytes().saturating_sub(held_before))?;
            for transition in &automaton.exits(self.locations[source as usize], budget)?.transitions {
                let targets: Vec<Node> =
                    transition.outcomes.iter().map(|(target, _)| self.node(*target, Some(source))).collect();
                self.graph.add_move(transition.shape, SetId::ALL, targets);
            }
            self.graph.finish_node();
        }
        Ok(())
    }

    fn node(&mut self, location: Location, parent: Option<Node>) -> Node {
        if location == NOWHERE {
            return NOWHERE;
        }
        *self.nodes.entry(location).or_insert_with(|| {
            self.locations.push(location);
            self.graph.add_node(parent)
        })
    }

    pub fn node_of(&self, location: Location) -> Option<Node> {
        self.nodes.get(&location).copied()
    }
}
