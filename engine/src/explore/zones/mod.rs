//! The probabilistic zone graph of a timed automaton, with or without parameters: Definitions 9 and 14 of
//! "Consistency in Parametric Interval Probabilistic Timed Automata" by André, Delahaye and Fournier.
//!
//! A node is a location with the clock values that waiting there can give. The graph may be infinite, so it
//! is grown in stages.

mod abstraction;
mod frame;
mod goal;
mod inverse;
mod memo;
mod schedule;
mod subsumption;
mod successors;
mod synthesized;
mod watch;
mod zone;

use hashbrown::HashTable;
use paramata_model::{Budget, Stop};
use paramata_sets::Union;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Automaton, Graph, Location, NOWHERE, Node};
use crate::answer::Halt;
use crate::bulk::Bulk;
use crate::parameters::{SetId, Sets};
use crate::system::ClockBounds;
use abstraction::Settled;
pub(crate) use frame::{Exit, Frame, Jump, Place};
pub(crate) use goal::Goal;
pub(crate) use inverse::inverse_method;
pub(crate) use subsumption::Subsumption;
pub(crate) use synthesized::Synthesized;
pub(crate) use watch::{Sighting, Watch};
pub(crate) use zone::Setting;
use zone::{Geometry, Interrupt};

pub(crate) struct ZoneGraph {
    pub graph: Graph,
    pub subsumption: Subsumption,
    /// Whether polyhedra that merge by inclusion are also joined where their union is convex. That keeps what can be
    /// reached, but a route through such a node may have no run.
    pub joins: bool,
    pub has_joined: bool,
    /// The most locations that are left, if there is a limit, and those that are.
    fence: Option<(usize, FxHashSet<Location>)>,
    /// What to look out for, and what was seen.
    pub watch: Option<Watch>,
    pub goal: Option<Goal>,
    geometry: Geometry,
    /// The clocks after those of the system.
    spare_clocks: usize,
    nodes: Bulk<Vec<NodeData>>,
    /// For each move, the index of its transition among those of its location.
    transitions: Vec<u32>,
    /// The successors found so far of the node that is being expanded. If that is stopped and taken up again they
    /// must be the same, as each new one names that node as its parent.
    successors: Vec<Node>,
    by_outline: HashTable<(Node, u64)>,
    /// Each location's nodes, without those that a later one includes if zones merge by inclusion.
    by_location: FxHashMap<Location, SmallVec<[Node; 4]>>,
    /// The automaton's clock bounds with the goal's, by the number of the former.
    clock_bounds: FxHashMap<u32, ClockBounds>,
}

struct NodeData {
    location: Location,
    zone: Settled,
    depth: u32,
    /// A later node includes it and stands in for it.
    is_covered: bool,
}

impl ZoneGraph {
    pub fn new(
        automaton: &Automaton,
        sets: &Sets,
        settings: Vec<Setting>,
        subsumption: Subsumption,
        goal: Option<Goal>,
    ) -> ZoneGraph {
        let spare_clocks = usize::from(goal.as_ref().is_some_and(Goal::has_clock));
        let geometry = Geometry::new(sets, settings, automaton, spare_clocks);
        ZoneGraph::empty(geometry, spare_clocks, subsumption, goal)
    }

    fn empty(
        geometry: Geometry,
        spare_clocks: usize,
        subsumption: Subsumption,
        goal: Option<Goal>,
    ) -> ZoneGraph {
        let (nodes, transitions, successors, by_outline, by_location, clock_bounds) = Default::default();
        let graph = Graph::lacking_initial();
        ZoneGraph {
            graph,
            subsumption,
            joins: false,
            has_joined: false,
            fence: None,
            watch: None,
            goal,
            geometry,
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
        self.geometry.scale.is_none()
    }

    pub fn bytes(&self) -> usize {
        self.nodes.bytes + self.graph.bytes() + self.geometry.bytes()
    }

    /// The valuations under which a node is reached, if every branch on the way can be taken.
    pub fn valuations(&self, node: Node, sets: &mut Sets) -> Result<SetId, Stop> {
        self.nodes[node as usize].zone.zone.valuations(sets)
    }

    /// A node's zone as a constraint over the parameters and the clocks, without what goes without saying.
    pub fn describe(&self, node: Node, names: &[String], budget: &Budget) -> Result<String, Stop> {
        let (set, usual) = self.geometry.as_polyhedron(&self.nodes[node as usize].zone.zone, budget)?;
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

    fn restart(&mut self) {
        let geometry = std::mem::take(&mut self.geometry);
        let watch = self.watch.take().map(|_| Watch::default());
        *self = ZoneGraph {
            watch,
            joins: self.joins,
            fence: self.fence.take(),
            ..ZoneGraph::empty(
                geometry,
                self.spare_clocks,
                self.subsumption,
                self.goal.take().map(Goal::restarted),
            )
        };
    }

    fn search(
        &mut self,
        automaton: &mut Automaton,
        sets: &mut Sets,
        limit: usize,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        self.fit(automaton)?;
        if !self.graph.has_all_initial() {
            for location in automaton.initial.clone().into_iter().skip(self.graph.len()) {
                let zone = self.geometry.initial(location, automaton, budget)?;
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
        self.goal.iter_mut().for_each(|goal| goal.follow(automaton));
        self.geometry.hold(automaton.system.clocks() + self.spare_clocks)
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
        let verdict = self.goal.as_mut().map(|goal| {
            goal.judge(
                &mut self.geometry,
                automaton,
                sets,
                node,
                location,
                &zone,
                self.graph.initial().contains(&node),
            )
        });
        let is_wanted = verdict
            .transpose()?
            .is_none_or(|is_promising| is_promising || self.subsumption == Subsumption::Equality);
        let (mut moves, mut count) = (Vec::new(), 0);
        let is_inside = self.fence.as_mut().is_none_or(|(most, inside)| {
            inside.contains(&location) || inside.len() < *most && inside.insert(location)
        });
        if is_wanted && is_inside && !is_covered || !self.successors.is_empty() {
            let exits = automaton.exits(location, budget)?;
            self.fit(automaton)?;
            if self.watch.is_none() {
                self.geometry.refuse_faults(automaton, location, &zone, budget)?;
            }
            for (index, transition) in exits.transitions.iter().enumerate() {
                let Some(firing) = self.geometry.constrain(&zone, &transition.guard, automaton, budget)?
                else {
                    continue;
                };
                let enabled = if self.subsumption == Subsumption::Equality {
                    self.geometry.valuations(&firing, sets)?
                } else {
                    SetId::ALL
                };
                let mut targets = Vec::new();
                for (outcome, &(target, resets)) in transition.outcomes.iter().enumerate() {
                    let is_taken = |goal: &Goal| {
                        self.subsumption == Subsumption::Equality
                            || goal.can_take(automaton.catalog(), transition.shape, outcome)
                    };
                    if target == NOWHERE || !self.goal.as_ref().is_none_or(is_taken) {
                        targets.push(NOWHERE);
                        continue;
                    }
                    let deadline = self
                        .goal
                        .as_ref()
                        .filter(|_| self.subsumption == Subsumption::Inclusion)
                        .and_then(Goal::in_time);
                    let successor =
                        self.geometry.successor(&firing, (target, resets), deadline, automaton, budget)?;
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
            if let Some(watch) = &mut self.watch {
                let fired = moves.iter().map(|(index, ..)| exits.transitions[*index as usize].shape);
                watch.note_fired(automaton.catalog(), fired);
                watch.look(
                    &mut self.geometry,
                    automaton,
                    (node, location, &zone),
                    self.graph.initial().contains(&node),
                    budget,
                )?;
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
