//! The part of an automaton that runs use, with clocks that keep their names.
//!
//! A step of a timed system may rename its clocks, which guarded commands cannot do. So each location is taken once
//! for each way in which its clocks come to be held by *registers*. A step then only sets registers to limits.

use std::collections::{BTreeMap, BTreeSet};

use paramata_model::{Budget, Polynomial};
use rustc_hash::FxHashMap;

use crate::answer::{Halt, unsupported};
use crate::explore::{Automaton, Location, NOWHERE};
use crate::system::Resets;

/// For each location that runs reach, the indices of the transitions that they take.
pub(super) type Used = BTreeMap<Location, BTreeSet<usize>>;
/// The register of each clock that may be read before it is set. Both are numbered among the variables.
pub(super) type Registers = BTreeMap<usize, usize>;

#[derive(Default)]
pub(super) struct Unfolding {
    /// The initial ones come first.
    pub states: Vec<(Location, Registers)>,
    pub steps: Vec<Step>,
    by_location: FxHashMap<Location, Vec<usize>>,
}

pub(super) struct Step {
    pub source: usize,
    /// An index among those of its location.
    pub transition: usize,
    /// For each outcome that leads anywhere, its state and the registers that it sets.
    pub outcomes: Vec<Option<(usize, Resets)>>,
}

/// What a clock holds after a step.
enum Content<'a> {
    Clock(usize),
    Limit(&'a Polynomial),
}

fn content(clock: usize, resets: &Resets, first_clock: usize) -> Result<Content<'_>, Halt> {
    let Some((_, value)) = resets.iter().find(|(target, _)| *target == clock) else {
        return Ok(Content::Clock(clock));
    };
    match value.terms().flat_map(|(variables, _)| variables).find(|variable| **variable >= first_clock) {
        None => Ok(Content::Limit(value)),
        Some(&other) if *value == Polynomial::parameter(other) => Ok(Content::Clock(other)),
        Some(_) => Err(unsupported("a clock is set to a sum with a clock in it")),
    }
}

/// For each location, the clocks that may be read before they are set.
fn live_clocks(
    automaton: &Automaton,
    used: &Used,
    budget: &Budget,
) -> Result<FxHashMap<Location, BTreeSet<usize>>, Halt> {
    let (first, mut waiting) = (automaton.clocks().start, Vec::new());
    let mut arrivals: FxHashMap<Location, Vec<(Location, u32)>> = FxHashMap::default();
    for (&location, taken) in used {
        budget.poll()?;
        let (data, exits) = automaton.known(location);
        let transitions = || taken.iter().map(|index| &exits.transitions[*index]);
        let atoms: BTreeSet<_> =
            data.invariant.iter().chain(transitions().flat_map(|it| &it.guard)).collect();
        let variables = atoms.into_iter().flat_map(|atom| automaton.atoms[*atom].terms());
        waiting.extend(variables.filter(|(it, _)| *it >= first).map(|(clock, _)| (location, clock)));
        for &(target, resets) in transitions().flat_map(|it| &it.outcomes) {
            arrivals.entry(target).or_default().push((location, resets));
        }
    }
    let mut live: FxHashMap<_, BTreeSet<usize>> = used.keys().map(|it| (*it, BTreeSet::new())).collect();
    while let Some((location, clock)) = waiting.pop() {
        budget.poll()?;
        if live.entry(location).or_default().insert(clock) {
            for &(source, resets) in arrivals.get(&location).into_iter().flatten() {
                if let Content::Clock(before) = content(clock, &automaton.resets[resets], first)? {
                    waiting.push((source, before));
                }
            }
        }
    }
    Ok(live)
}

impl Unfolding {
    /// Every target of a transition that is used must be among the used locations.
    pub fn new(automaton: &Automaton, used: &Used, budget: &Budget) -> Result<Unfolding, Halt> {
        /// Roughly what an outcome takes, here, in a model and as text.
        const OUTCOME_BYTES: usize = 1000;
        let (live, first) = (live_clocks(automaton, used, budget)?, automaton.clocks().start);
        let (mut unfolding, mut bytes) = (Unfolding::default(), 0);
        for location in &automaton.initial {
            unfolding.add(*location, live[location].iter().copied().zip(first..).collect());
        }
        for source in 0.. {
            let Some((location, registers)) = unfolding.states.get(source).cloned() else { break };
            for &transition in &used[&location] {
                let mut outcomes = Vec::new();
                for &(target, resets) in &automaton.known(location).1.transitions[transition].outcomes {
                    bytes += OUTCOME_BYTES;
                    budget.poll_holding(bytes)?;
                    if target == NOWHERE {
                        outcomes.push(None);
                        continue;
                    }
                    let (mut kept, mut set) = (Registers::new(), Vec::new());
                    for &clock in &live[&target] {
                        match content(clock, &automaton.resets[resets], first)? {
                            Content::Clock(before) => _ = kept.insert(clock, registers[&before]),
                            Content::Limit(limit) => set.push((clock, limit)),
                        }
                    }
                    let state =
                        unfolding.arrive(target, kept, set.iter().map(|(clock, _)| *clock).collect(), first);
                    let after = &unfolding.states[state].1;
                    outcomes.push(Some((
                        state,
                        set.into_iter().map(|(it, limit)| (after[&it], limit.clone())).collect(),
                    )));
                }
                unfolding.steps.push(Step { source, transition, outcomes });
            }
        }
        Ok(unfolding)
    }

    /// A state in which some clocks keep their registers and those that are set each have one to themselves. One that
    /// is there already is preferred, which spares most of the orders of the registers.
    fn arrive(&mut self, location: Location, mut kept: Registers, set: Vec<usize>, first: usize) -> usize {
        let fits = |state: &&usize| {
            let known = &self.states[**state].1;
            kept.iter().all(|(clock, register)| known[clock] == *register)
                && set.iter().all(|clock| known.values().filter(|it| **it == known[clock]).count() == 1)
        };
        if let Some(state) = self.by_location.get(&location).into_iter().flatten().find(fits) {
            return *state;
        }
        let taken: BTreeSet<usize> = kept.values().copied().collect();
        kept.extend(set.into_iter().zip((first..).filter(|register| !taken.contains(register))));
        self.add(location, kept)
    }

    fn add(&mut self, location: Location, registers: Registers) -> usize {
        self.by_location.entry(location).or_default().push(self.states.len());
        self.states.push((location, registers));
        self.states.len() - 1
    }
}
