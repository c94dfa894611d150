//! The probabilistic zone graph of a timed automaton, with or without parameters: Definitions 9 and 14 of
//! "Consistency in Parametric Interval Probabilistic Timed Automata" by André, Delahaye and Fournier.
//!
//! A node is a location with the clock values that waiting there can give. The graph may be infinite, so it
//! is grown in stages.

use hashbrown::HashTable;
use paramata_model::{Budget, Stop};
use paramata_sets::Union;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{FaultMonitor, Goal, Subsumption};
use crate::answer::Halt;
use crate::bulk::Bulk;
use crate::explore::{Abstracted, Automaton, Graph, Interrupt, Location, NOWHERE, Node, Setting, ZoneDomain};
use crate::parameters::{SetId, Sets};
use crate::system::ClockBounds;

/// What a search is for, beside the graph itself.
#[expect(clippy::large_enum_variant, reason = "a search has one")]
pub(crate) enum Purpose {
    All,
    /// It looks out for faults, where any other stops at the first.
    Faults(FaultMonitor),
    /// It looks for a goal, and skips what cannot add to the valuations that meet it.
    Goal(Goal),
    /// It leaves at most so many locations, which are those in the set.
    Part(usize, FxHashSet<Location>),
}

impl Purpose {
    pub fn goal(&self) -> Option<&Goal> {
        if let Purpose::Goal(goal) = self { Some(goal) } else { None }
    }

    pub fn faults(&self) -> Option<&FaultMonitor> {
        if let Purpose::Faults(monitor) = self { Some(monitor) } else { None }
    }
}

pub(crate) struct ZoneGraph {
    pub graph: Graph,
    pub subsumption: Subsumption,
    pub purpose: Purpose,
    /// Whether some node is a union of zones, so that a route through it may have no run.
    pub has_joined: bool,
    pub(super) domain: ZoneDomain,
    /// The clocks after those of the system.
    spare_clocks: usize,
    pub(super) nodes: Bulk<Vec<NodeData>>,
    /// For each move, the index of its transition among those of its location.
    transitions: Vec<u32>,
    /// The successors found so far of the node that is being expanded. If that is stopped and taken up again they
    /// must be the same, as each new one names that node as its parent.
    successors: Vec<Node>,
    pub(super) by_outline: HashTable<(Node, u64)>,
    /// Each location's nodes, without those that a later one includes if zones merge by inclusion.
    pub(super) by_location: FxHashMap<Location, SmallVec<[Node; 4]>>,
    /// The automaton's clock bounds with the goal's, by the number of the former.
    pub(super) clock_bounds: FxHashMap<u32, ClockBounds>,
}

pub(super) struct NodeData {
    pub(super) location: Location,
    pub(super) zone: Abstracted,
    pub(super) depth: u32,
    /// A later node includes it and stands in for it.
    pub(super) is_covered: bool,
}

impl ZoneGraph {
    pub fn new(
        automaton: &Automaton,
        sets: &Sets,
        settings: Vec<Setting>,
        subsumption: Subsumption,
        purpose: Purpose,
    ) -> ZoneGraph {
        let spare_clocks = usize::from(purpose.goal().is_some_and(Goal::has_clock));
        let domain = ZoneDomain::new(sets, settings, automaton, spare_clocks);
        ZoneGraph::empty(domain, spare_clocks, subsumption, purpose)
    }

    pub(super) fn empty(
        domain: ZoneDomain,
        spare_clocks: usize,
        subsumption: Subsumption,
        purpose: Purpose,
    ) -> ZoneGraph {
        let (nodes, transitions, successors, by_outline, by_location, clock_bounds) = Default::default();
        let graph = Graph::lacking_initial();
        ZoneGraph {
            graph,
            subsumption,
            purpose,
            has_joined: false,
            domain,
            spare_clocks,
            nodes,
            transitions,
            successors,
            by_outline,
            by_location,
            clock_bounds,
        }
    }

    pub fn location(&self, node: Node) -> Location {
        self.nodes[node as usize].location
    }

    pub fn locations(&self) -> usize {
        self.by_location.len()
    }

    /// Whether its zones have parameters in them, so that it may never end.
    pub fn is_parametric(&self) -> bool {
        self.domain.scale.is_none()
    }

    pub fn bytes(&self) -> usize {
        self.nodes.bytes + self.graph.bytes() + self.domain.bytes()
    }

    /// The valuations under which a node is reached, if every branch on the way can be taken.
    pub fn valuations(&self, node: Node, sets: &mut Sets) -> Result<SetId, Stop> {
        self.nodes[node as usize].zone.zone.valuations(sets)
    }

    /// A node's zone as a constraint over the parameters and the clocks, without what goes without saying.
    pub fn describe(&self, node: Node, names: &[String], budget: &Budget) -> Result<String, Stop> {
        let (set, usual) = self.domain.as_polyhedron(&self.nodes[node as usize].zone.zone, budget)?;
        Ok(Union::from(set).describe(&usual, budget)?.show(names))
    }

    /// The index among its location's transitions of a node's move.
    pub fn transition(&self, node: Node, position: usize) -> usize {
        self.transitions[self.graph.first_move(node) + position] as usize
    }

    /// Expands nodes until this many are, or all.
    pub fn grow(
        &mut self,
        automaton: &mut Automaton,
        sets: &mut Sets,
        limit: usize,
        budget: &Budget,
    ) -> Result<(), Halt> {
        loop {
            match self.search(automaton, sets, limit, budget) {
                Ok(()) => return Ok(()),
                Err(Interrupt::Halt(halt)) => return Err(halt),
                Err(Interrupt::Restart) => self.restart(),
            }
        }
    }

    pub(super) fn restart(&mut self) {
        let domain = std::mem::take(&mut self.domain);
        let purpose = match std::mem::replace(&mut self.purpose, Purpose::All) {
            Purpose::Faults(_) => Purpose::Faults(FaultMonitor::default()),
            Purpose::Goal(goal) => Purpose::Goal(goal.restarted()),
            other => other,
        };
        *self = ZoneGraph::empty(domain, self.spare_clocks, self.subsumption, purpose);
    }

    pub(super) fn search(
        &mut self,
        automaton: &mut Automaton,
        sets: &mut Sets,
        limit: usize,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        self.fit(automaton)?;
        if !self.graph.has_all_initial() {
            for location in automaton.initial.clone().into_iter().skip(self.graph.len()) {
                let zone = self.domain.initial(location, automaton, budget)?;
                self.node(automaton, location, zone, None, budget)?;
            }
            self.graph.finish_initial();
        }
        while let Some(node) = self.graph.unexpanded().next().filter(|node| (*node as usize) < limit) {
            budget.poll_holding(self.bytes() + automaton.bytes())?;
            self.expand(node, automaton, sets, budget)?;
        }
        Ok(())
    }

    /// Follows a system that has gained clocks.
    fn fit(&mut self, automaton: &mut Automaton) -> Result<(), Interrupt> {
        if let Purpose::Goal(goal) = &mut self.purpose {
            goal.follow(automaton);
        }
        self.domain.hold(automaton.system.clocks() + self.spare_clocks)
    }

    /// Adds the node's moves all at once, so that work which is stopped can be taken up again.
    fn expand(
        &mut self,
        node: Node,
        automaton: &mut Automaton,
        sets: &mut Sets,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        let NodeData { location, is_covered, .. } = self.nodes[node as usize];
        let zone = self.nodes[node as usize].zone.zone.clone();
        let is_initial = self.graph.initial().contains(&node);
        let is_wanted = match &mut self.purpose {
            Purpose::Goal(goal) => {
                goal.judge(&mut self.domain, automaton, sets, (node, location, &zone), is_initial)?
                    || self.subsumption == Subsumption::Equality
            }
            Purpose::Part(most, inside) => {
                inside.contains(&location) || inside.len() < *most && inside.insert(location)
            }
            Purpose::All | Purpose::Faults(_) => true,
        };
        let (mut moves, mut count) = (Vec::new(), 0);
        if is_wanted && !is_covered || !self.successors.is_empty() {
            let exits = automaton.exits(location, budget)?;
            self.fit(automaton)?;
            if self.purpose.faults().is_none() {
                self.domain.refuse_faults(automaton, location, &zone, budget)?;
            }
            for (index, transition) in exits.transitions.iter().enumerate() {
                let Some(firing) = self.domain.constrain(&zone, &transition.guard, automaton, budget)? else {
                    continue;
                };
                let enabled = if self.subsumption == Subsumption::Equality {
                    self.domain.valuations(&firing, sets)?
                } else {
                    SetId::ALL
                };
                let mut targets = Vec::new();
                for (outcome, &(target, resets)) in transition.outcomes.iter().enumerate() {
                    let is_taken = |goal: &Goal| {
                        self.subsumption == Subsumption::Equality
                            || goal.can_take(automaton.catalog(), transition.shape, outcome)
                    };
                    if target == NOWHERE || !self.purpose.goal().is_none_or(is_taken) {
                        targets.push(NOWHERE);
                        continue;
                    }
                    let deadline = self
                        .purpose
                        .goal()
                        .filter(|_| self.subsumption != Subsumption::Equality)
                        .and_then(Goal::in_time);
                    let successor =
                        self.domain.successor(&firing, (target, resets), deadline, automaton, budget)?;
                    targets.push(match successor {
                        Some(zone) => {
                            if count == self.successors.len() {
                                let new = self.node(automaton, target, zone, Some(node), budget)?;
                                self.successors.push(new);
                            }
                            count += 1;
                            self.successors[count - 1]
                        }
                        None => NOWHERE,
                    });
                }
                moves.push((index as u32, enabled, targets));
            }
            if let Purpose::Faults(monitor) = &mut self.purpose {
                let fired = moves.iter().map(|(index, ..)| exits.transitions[*index as usize].shape);
                monitor.note_fired(automaton.catalog(), fired);
                monitor.look(&mut self.domain, automaton, (node, location, &zone), is_initial, budget)?;
            }
        }
        self.graph.reserve(moves.iter().map(|(_, _, targets)| targets.len() + 1).sum())?;
        for (index, enabled, targets) in moves {
            self.graph.add_move(
                automaton.known(location).1.transitions[index as usize].shape,
                enabled,
                targets,
            );
            self.transitions.push(index);
        }
        self.graph.finish_node();
        self.successors.clear();
        Ok(())
    }
}
