//! The part of a timed automaton that its runs use, with every limit a whole number. Digital clocks and backward
//! zones both start from it.

use paramata_model::{Budget, Rational};
use paramata_sets::{Bound, Dbm, Difference, Federation, Limit};
use rustc_hash::FxHashSet;

use super::{Goal, Purpose, Subsumption, ZoneGraph};
use crate::answer::Halt;
use crate::explore::{
    Amount, Atom, Automaton, Graph, Interrupt, Location, NOWHERE, Setting, Zone, ZoneDomain,
};
use crate::interner::Interner;
use crate::parameters::Sets;
use crate::system::ShapeId;

pub(super) const BROKEN_START: &str = "the initial state breaks its invariant";

pub(crate) struct Frame<B: Limit = Bound> {
    /// The initial one comes first.
    pub places: Vec<Place<B>>,
    /// The number of a last clock that the automaton neither reads nor sets.
    pub spare: usize,
    /// The time that the limits count in.
    pub unit: Rational,
    /// The time bound, as a limit on the spare clock.
    pub deadline: Option<Difference<B>>,
    /// Two positive spans of time, each negated: one that is short beside the limits, and one that is long.
    pub spans: [B; 2],
    /// The zone graph, which has every shape of move.
    pub graph: Graph,
}

/// A location that runs reach.
pub(crate) struct Place<B: Limit = Bound> {
    pub location: Location,
    pub invariant: Vec<Difference<B>>,
    /// A convex set within the invariant, and a finer one. Both hold all clock values that runs have here.
    pub region: Dbm<B>,
    pub reached: Federation<B>,
    /// The convex pieces of the goal, whatever the time bound.
    pub goal: Vec<Vec<Difference<B>>>,
    /// Whether a path may go on from here.
    pub is_passable: bool,
    pub exits: Vec<Exit<B>>,
    /// Whether runs were not followed from here. Then no path goes on, and time passes freely.
    pub is_beyond: bool,
}

pub(crate) struct Exit<B: Limit = Bound> {
    pub shape: ShapeId,
    pub guard: Vec<Difference<B>>,
    /// For each outcome that can happen, where it leads.
    pub outcomes: Vec<Option<Jump<B>>>,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Jump<B: Limit = Bound> {
    pub target: usize,
    /// For each clock from 0, the one whose value it gets before the resets. Empty if each keeps its own.
    pub sources: Vec<usize>,
    pub resets: Vec<(usize, B::Time)>,
}

impl Frame {
    /// The automaton has one initial location. `deadline` is a time and whether that is still in time. Runs
    /// are followed through at most `limit` locations.
    pub fn new(
        automaton: &mut Automaton,
        sets: &mut Sets,
        settings: Vec<Setting>,
        (mut goal, deadline): (Goal, Option<(Rational, bool)>),
        limit: usize,
        budget: &Budget,
    ) -> Result<Frame, Halt> {
        let domain = ZoneDomain::new(sets, settings, automaton, 1);
        let mut zones =
            ZoneGraph::empty(domain, 1, Subsumption::Inclusion, Purpose::Part(limit, FxHashSet::default()));
        while !zones.is_parametric() {
            let built = zones
                .search(automaton, sets, usize::MAX, budget)
                .and_then(|()| zones.frame(automaton, &mut goal, deadline.as_ref(), budget));
            match built {
                Ok(frame) => return Ok(frame),
                Err(Interrupt::Halt(halt)) => return Err(halt),
                Err(Interrupt::Restart) => zones.restart(),
            }
        }
        let reason =
            "probabilities need each clock to be compared with a number below 2^48, or with another clock";
        Err(Halt::Unsupported(reason.to_owned()))
    }
}

impl<B: Limit> Frame<B> {
    /// Every limit that the automaton or the goal has.
    pub fn limits(&self) -> impl Iterator<Item = &Difference<B>> {
        self.places.iter().flat_map(Place::limits)
    }

    /// The goal in a place, within the time bound.
    pub fn goal_in(&self, place: &Place<B>) -> Federation<B> {
        place.goal.iter().filter_map(|piece| place.within(piece.iter().chain(&self.deadline))).collect()
    }
}

impl<B: Limit> Place<B> {
    pub fn limits(&self) -> impl Iterator<Item = &Difference<B>> {
        let guards = self.exits.iter().map(|exit| &exit.guard);
        guards.chain(&self.goal).chain([&self.invariant]).flatten()
    }

    /// The part of the region that keeps some limits.
    pub fn within<'a>(&self, limits: impl IntoIterator<Item = &'a Difference<B>>) -> Option<Dbm<B>>
    where
        B: 'a,
    {
        limits.into_iter().copied().try_fold(self.region.clone(), Dbm::constrained)
    }

    /// The clock values from which waiting here leads into a zone and avoids a set. What no run has is left out.
    pub fn before_waiting(
        &self,
        zone: &Dbm<B>,
        avoided: &Federation<B>,
        budget: &Budget,
    ) -> Result<Vec<Dbm<B>>, Halt> {
        let earlier = avoided.avoided_until(zone, budget)?;
        let inside = earlier.pieces().iter().filter_map(|piece| piece.intersection(&self.region));
        Ok(inside.filter(|piece| self.reached.meets(piece)).collect())
    }
}

impl<B: Limit> Jump<B> {
    /// The clock values from which this leads into a zone.
    pub fn before(&self, zone: &Dbm<B>) -> Option<Dbm<B>> {
        let zone = self
            .resets
            .iter()
            .rev()
            .try_fold(zone.clone(), |zone, (clock, value)| zone.before_reset(*clock, *value))?;
        if self.sources.is_empty() { Some(zone) } else { zone.before_rearranging(&self.sources) }
    }

    /// Where this leads from a zone.
    pub fn after(&self, zone: &Dbm<B>) -> Dbm<B> {
        let mut zone = if self.sources.is_empty() { zone.clone() } else { zone.rearranged(&self.sources) };
        self.resets.iter().for_each(|(clock, value)| zone.reset(*clock, *value));
        zone
    }

    /// The clock whose value one gets, unless it is reset.
    pub fn source(&self, clock: usize) -> Option<usize> {
        self.resets.iter().all(|it| it.0 != clock).then(|| self.sources.get(clock).copied().unwrap_or(clock))
    }
}

impl ZoneGraph {
    fn frame(
        &mut self,
        automaton: &mut Automaton,
        goal: &mut Goal,
        deadline: Option<&(Rational, bool)>,
        budget: &Budget,
    ) -> Result<Frame, Interrupt> {
        let (mut locations, mut fired) = (Interner::default(), FxHashSet::default());
        for node in self.graph.expanded() {
            let location = self.location(node);
            locations.intern(location);
            fired.extend((0..self.graph.moves(node).len()).map(|it| (location, self.transition(node, it))));
        }
        // Zones that merge by their outlines stand for clock values that they do not hold.
        let holds_all =
            self.nodes.iter().all(|node| node.zone.outline() == std::slice::from_ref(&node.zone.zone));
        let (spare, mut places) = (self.domain.clocks, Vec::new());
        for index in 0..locations.len() as u32 {
            budget.poll()?;
            let location = locations[index];
            let is_beyond = matches!(&self.purpose, Purpose::Part(_, inside) if !inside.contains(&location));
            let (data, holds_all) = (automaton.data(location, budget)?, holds_all && !is_beyond);
            let exits = if is_beyond { Default::default() } else { automaton.exits(location, budget)? };
            let invariant = self.limits(if is_beyond { &[] } else { &data.invariant }, automaton)?;
            let inside = |zone: Dbm| invariant.as_ref()?.iter().copied().try_fold(zone, Dbm::constrained);
            let matrices = self.by_location[&location].iter().filter_map(|node| {
                let Zone::Matrix(matrix) = &self.nodes[*node as usize].zone.zone else { return None };
                inside(if holds_all { matrix.clone() } else { Dbm::everything(spare) })
            });
            let reached: Federation = matrices.collect();
            let region = reached.pieces().iter().cloned().reduce(|all, piece| all.hull(&piece));
            let Some(region) = region.filter(|_| index > 0 || inside(Dbm::origin(spare)).is_some()) else {
                return Err(Halt::Unsupported(BROKEN_START.to_owned()).into());
            };
            let (_, is_passable) = goal.in_location(automaton, location, budget)?;
            let (invariant, pieces) = (invariant.unwrap_or_default(), goal.pieces(location));
            let mut place = Place {
                location,
                invariant,
                region,
                reached,
                goal: Vec::new(),
                is_passable: is_passable && !is_beyond,
                exits: Vec::new(),
                is_beyond,
            };
            for piece in pieces {
                place.goal.extend(self.limits(piece, automaton)?);
            }
            for (_, it) in exits.transitions.iter().enumerate().filter(|it| fired.contains(&(location, it.0)))
            {
                let mut outcomes = Vec::new();
                for &(target, resets) in &it.outcomes {
                    let mut jump = (target != NOWHERE).then(|| Jump {
                        target: locations.intern(target) as usize,
                        sources: Vec::new(),
                        resets: Vec::new(),
                    });
                    for (clock, value) in &automaton.resets[resets] {
                        let Some(jump) = &mut jump else { break };
                        if let Some(source) = self.domain.copied(value) {
                            jump.sources.extend(jump.sources.len()..=spare);
                            jump.sources[self.domain.row(*clock)] = source;
                            continue;
                        }
                        let Amount::Finite(value) = self.domain.amount_of(value) else {
                            return Err(Halt::Unsupported(
                                "probabilities need each clock to be set to a number".to_owned(),
                            )
                            .into());
                        };
                        jump.resets.push((self.domain.row(*clock), self.domain.in_units(&value)?));
                    }
                    outcomes.push(jump);
                }
                let guard = self.limits(&it.guard, automaton)?;
                place.exits.extend(guard.map(|guard| Exit { shape: it.shape, guard, outcomes }));
            }
            places.push(place);
        }
        let deadline = deadline.map(|(time, is_included)| {
            let bound = Bound::new(self.domain.in_units(time)?, !is_included);
            Ok::<_, Interrupt>(bound.map(|bound| Difference { left: spare, right: 0, bound }))
        });
        let deadline = deadline.transpose()?.flatten();
        let unit = self.domain.scale.clone().map_or(Rational::ONE, |it| Rational::ONE / Rational::from(it));
        let constants = places.iter().flat_map(Place::limits).filter_map(|limit| limit.bound.parts());
        let longest = constants.map(|(constant, _)| constant.abs()).fold(1, i64::max);
        let spans = [1, longest].map(|span| Bound::around(span)[1]);
        Ok(Frame { places, spare, unit, deadline, spans, graph: std::mem::take(&mut self.graph) })
    }

    /// Atoms as limits, unless one of them is false.
    fn limits(
        &mut self,
        atoms: &[Atom],
        automaton: &Automaton,
    ) -> Result<Option<Vec<Difference>>, Interrupt> {
        let each = atoms.iter().map(|atom| self.domain.as_differences(&automaton.atoms[*atom]));
        let each: Option<Vec<_>> = each.collect::<Result<_, _>>()?;
        Ok(each.map(|each| each.into_iter().flatten().collect()))
    }
}
