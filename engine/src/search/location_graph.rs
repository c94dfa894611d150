//! The graph of a timed automaton's locations, as if the clocks allowed every transition.
//!
//! Every run of the automaton is a path here. So what cannot be reached here cannot be reached, and a location
//! that is consistent here is consistent with any clock values.

use paramata_model::{Budget, Stop};
use paramata_sets::{Constraint, Linear, Polyhedron, Relation};
use rustc_hash::FxHashMap;

use crate::answer::Halt;
use crate::explore::{Atom, Automaton, Graph, Location, NOWHERE, Node, Transition};
use crate::parameters::{SetId, Sets};
use crate::policy::Share;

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

    /// A copy in which a move exists only under the valuations for which some clock values meet its guard.
    pub fn guarded(&self, automaton: &Automaton, sets: &mut Sets) -> Graph {
        let (mut graph, mut known, budget) =
            (Graph::default(), FxHashMap::default(), Share::Aid.of(&sets.budget));
        let clocks = automaton.clocks();
        let mut enabled = |guard: &[Atom]| {
            let atoms = guard.iter().map(|it| automaton.atoms[*it].clone());
            if atoms.clone().all(|atom| atom.terms().all(|(variable, _)| variable >= clocks.start)) {
                return Ok(SetId::ALL);
            }
            let plain = clocks.clone().filter(|_| automaton.system.start().is_none());
            let signs = plain.map(|it| Constraint::new(&Linear::variable(it), Relation::GreaterOrEqual));
            let Some(points) = Polyhedron::new(atoms.chain(signs), &budget)? else { return Ok(SetId::NONE) };
            sets.within(points.eliminate(|it| it >= clocks.start, &budget)?)
        };
        (0..self.graph.len())
            .for_each(|node| _ = graph.add_node((node >= self.graph.initial().len()).then_some(0)));
        for node in self.graph.expanded() {
            let transitions = &automaton.known(self.locations[node as usize]).1.transitions;
            for (it, Transition { guard, .. }) in self.graph.moves(node).zip(transitions) {
                let enabled = *known.entry(guard).or_insert_with(|| enabled(guard).unwrap_or(SetId::ALL));
                graph.add_move(it.shape, enabled, it.targets.iter().copied());
            }
            graph.finish_node();
        }
        graph
    }

    pub fn node_of(&self, location: Location) -> Option<Node> {
        self.nodes.get(&location).copied()
    }
}
