//! A timed system as an automaton, whose locations and transitions are worked out when first needed.
//!
//! "Consistency in Parametric Interval Probabilistic Timed Automata" has no invariants. So a transition's guard
//! includes its source's invariant, and that of every possible target after its resets.

mod guards;

use std::sync::Arc;

use paramata_model::{Budget, Origin, Polynomial};
use paramata_sets::{Constraint, Relation};
use rustc_hash::FxHashMap;

use super::store::StateStore;
use super::{NOWHERE, Node};
use crate::Hindrance;
use crate::answer::Halt;
use crate::interner::Interner;
use crate::parameters::{linear, substitute};
use crate::system::{Catalog, ClockBounds, Fault, Flow, Moves, Resets, ShapeId, State, TimedSystem};

use guards::KnownSets;

/// A discrete state.
pub(crate) type Location = Node;
/// The number of one linear constraint.
pub(crate) type Atom = u32;

pub(super) const NO_RESETS: u32 = 0;

/// The most parametric bounds that one transition's guard is split on.
const MAX_SPLITS: usize = 8;

pub(crate) struct Automaton {
    pub system: Box<dyn TimedSystem>,
    pub initial: Vec<Location>,
    /// What is wrong with the initial states.
    pub initial_faults: Vec<Fault>,
    pub atoms: Interner<Constraint>,
    pub resets: Interner<Resets>,
    pub clock_bounds: Interner<ClockBounds>,
    pub flows: Interner<Flow>,
    states: StateStore,
    /// By location.
    data: Vec<Option<Arc<LocationData>>>,
    exits: Vec<Option<Arc<Exits>>>,
    /// By the system's key, and by content.
    keyed_data: FxHashMap<Vec<u32>, Arc<LocationData>>,
    distinct_data: Interner<Arc<LocationData>>,
    classes: Interner<(Vec<Atom>, u32, u32)>,
    /// By the address of the target's data and the number of the resets.
    preconditions: FxHashMap<(usize, u32), Arc<[Precondition]>>,
    known_sets: KnownSets,
    bytes: usize,
}

/// What holds in a location.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct LocationData {
    pub invariant: Vec<Atom>,
    /// The same by the part of the model that asks for it, and that part's module.
    pub parts: Vec<(Origin, usize, Vec<Atom>)>,
    pub clock_bounds: u32,
    pub flow: u32,
    /// Equal for locations that do the same to a zone.
    pub class: u32,
}

#[derive(Default)]
pub(crate) struct Exits {
    pub transitions: Vec<Transition>,
    pub attempts: Vec<Attempt>,
    /// What is wrong in the location whatever the clocks say.
    pub faults: Vec<Fault>,
    /// For rules on a graph: by command, a hindrance that some match gets as far as where the clocks meet these atoms.
    pub stages: Vec<(u32, Hindrance, Vec<Atom>)>,
}

/// A move under one convex guard.
pub(crate) struct Transition {
    pub shape: ShapeId,
    pub guard: Vec<Atom>,
    /// For each outcome, its target or `NOWHERE`, and the number of its resets.
    pub outcomes: Vec<(Location, u32)>,
}

/// A move as it is written, before its targets' invariants narrow it.
pub(crate) struct Attempt {
    pub shape: ShapeId,
    pub guard: Vec<Atom>,
    pub faults: Vec<Fault>,
    /// For each target whose invariant the guard does not plainly keep.
    pub preconditions: Vec<(Location, Arc<[Precondition]>)>,
}

/// What must hold before a move for part of a target's invariant to hold after it.
pub(crate) struct Precondition {
    pub invariant: Origin,
    pub module: usize,
    pub atoms: Vec<Atom>,
}

impl Automaton {
    pub fn new(mut system: Box<dyn TimedSystem>, budget: &Budget) -> Result<Automaton, Halt> {
        let (mut states, mut initial, mut initial_faults) =
            (StateStore::new(system.words()), Vec::new(), Vec::new());
        system.initial_states(&mut initial_faults, budget, &mut |state| {
            initial.push(states.insert(state).0);
            budget.poll_holding(states.bytes())
        })?;
        system.refusal().map_or(Ok(()), Err)?;
        let (
            atoms,
            clock_bounds,
            flows,
            data,
            exits,
            keyed_data,
            distinct_data,
            classes,
            preconditions,
            known_sets,
        ) = Default::default();
        let mut resets = Interner::default();
        resets.intern(Resets::new());
        Ok(Automaton {
            system,
            initial,
            initial_faults,
            atoms,
            resets,
            clock_bounds,
            flows,
            states,
            data,
            exits,
            keyed_data,
            distinct_data,
            classes,
            preconditions,
            known_sets,
            bytes: 0,
        })
    }

    pub fn catalog(&self) -> &Catalog {
        self.system.catalog()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
            + self.states.bytes()
            + self.system.bytes()
            + self.catalog().bytes()
            + 200 * (self.atoms.len() + self.clock_bounds.len())
    }

    pub fn state(&self, location: Location) -> &State {
        self.states.get(location)
    }

    pub fn show(&self, location: Location, before: Option<Location>) -> String {
        self.system.show(self.state(location), before.map(|before| self.state(before)))
    }

    /// The numbers of the clocks among the variables.
    pub fn clocks(&self) -> std::ops::Range<usize> {
        self.system.parameters()..self.system.parameters() + self.system.clocks()
    }

    pub fn intern(&mut self, constraints: impl IntoIterator<Item = Constraint>) -> Vec<Atom> {
        let is_trivial = |constraint: &Constraint| constraint.terms().len() == 0 && constraint.holds_at(&[]);
        conjunction(
            constraints
                .into_iter()
                .filter(|it| !is_trivial(it))
                .map(|constraint| self.atoms.intern(constraint)),
        )
    }

    /// The one or two atoms of which one holds just where this fails.
    pub fn negations(&mut self, atom: Atom) -> Vec<Atom> {
        self.atoms[atom].negation().into_iter().map(|constraint| self.atoms.intern(constraint)).collect()
    }

    pub fn data(&mut self, location: Location, budget: &Budget) -> Result<Arc<LocationData>, Halt> {
        if let Some(Some(known)) = self.data.get(location as usize) {
            return Ok(known.clone());
        }
        let key = self.system.location_key(self.state(location));
        let data = match key.as_ref().and_then(|key| self.keyed_data.get(key)) {
            Some(known) => known.clone(),
            None => {
                let data = self.new_data(location, budget)?;
                self.bytes += key.as_ref().map_or(0, |key| 60 + 4 * key.len());
                self.keyed_data.extend(key.map(|key| (key, data.clone())));
                data
            }
        };
        self.data.resize(self.data.len().max(location as usize + 1), None);
        Ok(self.data[location as usize].insert(data).clone())
    }

    fn new_data(&mut self, location: Location, budget: &Budget) -> Result<Arc<LocationData>, Halt> {
        let parts = self.system.invariant(self.state(location), budget)?;
        let parts: Vec<_> =
            parts.into_iter().map(|part| (part.origin, part.module, self.intern(part.constraints))).collect();
        let invariant = conjunction(parts.iter().flat_map(|(_, _, atoms)| atoms).copied());
        let clock_bounds = self.clock_bounds.intern(self.system.clock_bounds(self.states.get(location)));
        let flow = self.flows.intern(self.system.flow(self.states.get(location)));
        let (class, bytes) =
            (self.classes.intern((invariant.clone(), clock_bounds, flow)), 250 + 64 * parts.len());
        let (id, is_new) =
            self.distinct_data.insert(LocationData { invariant, parts, clock_bounds, flow, class }.into());
        self.bytes += if is_new { bytes } else { 0 };
        Ok(self.distinct_data[id].clone())
    }

    fn entered(&self, location: Location) -> &Arc<LocationData> {
        self.data[location as usize].as_ref().expect("the location has been entered")
    }

    /// How time passes in a location that has been entered.
    pub fn flow(&self, location: Location) -> &Flow {
        &self.flows[self.entered(location).flow]
    }

    /// The data and exits of a location that has been left.
    pub fn known(&self, location: Location) -> (&LocationData, &Exits) {
        (self.entered(location), self.exits[location as usize].as_ref().expect("the location has been left"))
    }

    pub fn exits(&mut self, location: Location, budget: &Budget) -> Result<Arc<Exits>, Halt> {
        if let Some(Some(known)) = self.exits.get(location as usize) {
            return Ok(known.clone());
        }
        let (state, mut moves, mut exits) =
            (self.state(location).to_vec(), Moves::default(), Exits::default());
        self.system.moves(&state, &mut moves, budget)?;
        let (data, timings) = (self.data(location, budget)?, self.system.timings(&state, &moves)?);
        exits.faults = moves
            .faults
            .iter()
            .filter(|fault| timings.iter().all(|timing| !timing.faults.contains(fault)))
            .cloned()
            .collect();
        exits
            .stages
            .extend(moves.hindrances.iter().map(|(command, hindrance)| (*command, *hindrance, Vec::new())));
        let mut priorities = FxHashMap::default();
        let mut targets = moves.targets.chunks(state.len()).zip(&moves.leads);
        for (&shape, timing) in moves.shapes.iter().zip(timings) {
            let (mut outcomes, mut preconditions) = (Vec::new(), Vec::new());
            for (outcome, (resets, (target, leads))) in
                timing.resets.into_iter().zip(targets.by_ref()).enumerate()
            {
                if outcome % 64 == 63 || exits.transitions.len() % 64 == 63 {
                    budget.poll_holding(self.bytes())?;
                }
                let resets = self.resets.intern(resets);
                let target =
                    if *leads && !timing.guard.is_empty() { self.states.insert(target).0 } else { NOWHERE };
                if target != NOWHERE {
                    preconditions.push((outcome, self.preconditions(target, resets, budget)?));
                }
                outcomes.push((target, resets));
            }
            for piece in timing.guard {
                let guard = conjunction(self.intern(piece).into_iter().chain(data.invariant.iter().copied()));
                let mut transitions = self.transitions(shape, &guard, &outcomes, &preconditions, budget)?;
                if let Some(priority) = timing.priority {
                    // An invariant may be all that bounds the graphs, so the location graph must not step past it.
                    transitions.retain(|it| it.guard.iter().all(|atom| self.atoms[*atom].terms().len() > 0));
                    let command = self.catalog().shapes[shape].parts[0].command;
                    let stages = [(Hindrance::Clocks, Vec::new()), (Hindrance::Invariant, guard.clone())];
                    let stages = stages
                        .into_iter()
                        .chain(transitions.iter().map(|it| (Hindrance::Outranked, it.guard.clone())));
                    for stage in stages.map(|(hindrance, atoms)| (command, hindrance, atoms)) {
                        exits.stages.extend(
                            (!exits.stages.iter().rev().take(8).any(|it| *it == stage)).then_some(stage),
                        );
                    }
                    priorities.insert(shape, priority);
                }
                exits.transitions.extend(transitions);
                let is_open = |all: &[Precondition]| {
                    all.iter().flat_map(|precondition| &precondition.atoms).any(|atom| !guard.contains(atom))
                };
                if timing.priority.is_none() || !timing.faults.is_empty() {
                    let open =
                        preconditions.iter().filter(|(_, all)| timing.priority.is_none() && is_open(all));
                    let preconditions =
                        open.map(|(outcome, all)| (outcomes[*outcome].0, all.clone())).collect();
                    exits.attempts.push(Attempt {
                        shape,
                        guard,
                        faults: timing.faults.clone(),
                        preconditions,
                    });
                }
                self.bytes += 250 + 16 * outcomes.len();
            }
        }
        if priorities.values().min() != priorities.values().max() {
            self.rank(&mut exits, &priorities, budget)?;
        }
        self.exits.resize(self.exits.len().max(location as usize + 1), None);
        self.bytes += 150;
        Ok(self.exits[location as usize].insert(exits.into()).clone())
    }

    fn preconditions(
        &mut self,
        target: Location,
        resets: u32,
        budget: &Budget,
    ) -> Result<Arc<[Precondition]>, Halt> {
        let data = self.data(target, budget)?;
        let key = (Arc::as_ptr(&data).addr(), resets);
        if let Some(known) = self.preconditions.get(&key) {
            return Ok(known.clone());
        }
        let mut preconditions = Vec::new();
        for (invariant, module, atoms) in &data.parts {
            let new_value = |variable| {
                self.resets[resets]
                    .iter()
                    .find(|(clock, _)| *clock == variable)
                    .map(|(_, value)| linear(value))
            };
            let before: Vec<Constraint> =
                atoms.iter().map(|atom| substitute(&self.atoms[*atom], new_value)).collect();
            preconditions.push(Precondition {
                invariant: *invariant,
                module: *module,
                atoms: self.intern(before),
            });
        }
        preconditions.retain(|precondition| !precondition.atoms.is_empty());
        self.bytes += 60 + 64 * preconditions.len();
        Ok(self.preconditions.entry(key).or_insert(preconditions.into()).clone())
    }

    /// The transitions for one attempt. A target counts only while the upper bounds on the way to it are positive.
    /// Where that depends on parameters and its invariant matters, there is a transition for each case.
    fn transitions(
        &mut self,
        shape: ShapeId,
        guard: &[Atom],
        outcomes: &[(Location, u32)],
        preconditions: &[(usize, Arc<[Precondition]>)],
        budget: &Budget,
    ) -> Result<Vec<Transition>, Halt> {
        let catalog = self.system.catalog();
        let open_bounds = |outcome: usize| -> Vec<Polynomial> {
            let uppers = catalog.shapes[shape].parts.iter().zip(catalog.branches(shape, outcome));
            uppers
                .map(|(part, branch)| &catalog.distribution(*part).intervals[branch].upper)
                .filter(|it| it.degree() > 0)
                .cloned()
                .collect()
        };
        let mut splits = Vec::new();
        for (outcome, precondition) in preconditions
            .iter()
            .filter(|(outcome, _)| !open_bounds(*outcome).is_empty())
            .flat_map(|(outcome, all)| all.iter().map(move |precondition| (*outcome, precondition)))
        {
            let bounds = open_bounds(outcome);
            if !self.implies(guard, &precondition.atoms, budget)? {
                splits.extend(bounds);
            }
        }
        splits.sort();
        splits.dedup();
        if splits.len() > MAX_SPLITS || splits.iter().any(|bound| bound.degree() > 1) {
            let reason =
                "a branch that may break an invariant has a probability that is not linear in the parameters";
            return Err(Halt::Unsupported(format!("{reason}; add the invariant to its guard")));
        }
        let bounds: Vec<Vec<Polynomial>> = (0..outcomes.len())
            .map(|outcome| if splits.is_empty() { Vec::new() } else { open_bounds(outcome) })
            .collect();
        let case = |zeros: usize| {
            let is_zero =
                |bound: &Polynomial| splits.binary_search(bound).is_ok_and(|index| zeros >> index & 1 == 1);
            let is_possible = |outcome: usize| !bounds[outcome].iter().any(is_zero);
            let signs = splits.iter().map(|it| {
                Constraint::new(
                    &linear(it),
                    if is_zero(it) { Relation::LessOrEqual } else { Relation::Greater },
                )
            });
            let preconditions = preconditions
                .iter()
                .filter(|(outcome, _)| is_possible(*outcome))
                .flat_map(|(_, all)| all.iter())
                .flat_map(|precondition| &precondition.atoms);
            let guard =
                conjunction(self.intern(signs).into_iter().chain(guard.iter().chain(preconditions).copied()));
            let outcomes = outcomes
                .iter()
                .enumerate()
                .map(|(outcome, it)| (if is_possible(outcome) { it.0 } else { NOWHERE }, it.1));
            Transition { shape, guard, outcomes: outcomes.collect() }
        };
        Ok((0..1 << splits.len()).map(case).collect())
    }
}

fn conjunction(atoms: impl IntoIterator<Item = Atom>) -> Vec<Atom> {
    let mut atoms: Vec<Atom> = atoms.into_iter().collect();
    atoms.sort_unstable();
    atoms.dedup();
    atoms
}
