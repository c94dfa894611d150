//! Looking for faults while the zone graph grows.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use paramata_model::{Budget, Origin, Rational};
use paramata_sets::Relation;

use crate::explore::{Atom, Automaton, Interrupt, Location, Node, Zone, ZoneDomain};

use crate::answer::Halt;
use crate::system::{Catalog, Flow, ShapeId};
use crate::{Hindrance, Problem};

/// The most invariants under which a timelock is looked for. A network has one for each mix of its modules'.
const MAX_TIMELOCKS: usize = 16;

#[derive(Default)]
pub(crate) struct FaultMonitor {
    /// The first of each kind of problem for each part of the model.
    pub faults: BTreeMap<Origin, (Problem, Occurrence)>,
    pub violations: BTreeMap<Origin, (Problem, Occurrence)>,
    /// By the location's invariant.
    pub timelocks: BTreeMap<Vec<Atom>, Occurrence>,
    pub deadlock: Option<Occurrence>,
    /// The commands that fired, and for each that only the clocks may have held back, where that first happened.
    pub fired: BTreeSet<u32>,
    pub attempted: BTreeMap<u32, Node>,
    /// For each rule on a graph, the last hindrance that it got as far as, and where it first did.
    pub hindered: BTreeMap<u32, (Hindrance, Node)>,
}

/// Where something shows: a node, and the atoms that single it out within the node's zone.
#[derive(Clone)]
pub(crate) struct Occurrence {
    pub node: Node,
    pub atoms: Vec<Atom>,
}

impl FaultMonitor {
    pub(super) fn note_fired(&mut self, catalog: &Catalog, shapes: impl Iterator<Item = ShapeId>) {
        self.fired.extend(shapes.flat_map(|shape| &catalog.shapes[shape].parts).map(|part| part.command));
    }

    pub(super) fn look(
        &mut self,
        domain: &mut ZoneDomain,
        automaton: &mut Automaton,
        (node, location, zone): (Node, Location, &Zone),
        is_initial: bool,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        let (data, exits) = (automaton.data(location, budget)?, automaton.exits(location, budget)?);
        let mut probe = Probe { domain, automaton, budget };
        let occurrence = |atoms| Occurrence { node, atoms };
        for (origin, problem) in &exits.faults {
            self.faults.entry(*origin).or_insert_with(|| (problem.clone(), occurrence(Vec::new())));
        }
        for (invariant, _, atoms) in data.parts.iter().filter(|_| is_initial) {
            let origin = probe.domain.origin(budget)?;
            if let Some(atoms) = probe.outside(&origin, &[atoms[..].into()])? {
                let problem = Problem::InvariantViolation { invariant: *invariant, target: None };
                self.violations.entry(*invariant).or_insert((problem, occurrence(atoms)));
            }
        }
        for (command, hindrance, atoms) in exits.stages.iter().filter(|it| !self.fired.contains(&it.0)) {
            if self.hindered.get(command).is_none_or(|known| known.0 < *hindrance)
                && probe.constrain(zone, atoms)?.is_some()
            {
                self.hindered.insert(*command, (*hindrance, node));
            }
        }
        for attempt in &exits.attempts {
            let catalog = probe.automaton.catalog();
            let commands: Vec<u32> =
                catalog.shapes[attempt.shape].parts.iter().map(|part| part.command).collect();
            commands.iter().for_each(|command| _ = self.attempted.entry(*command).or_insert(node));
            // Of the partners, the one whose own module has the invariant is the likeliest culprit.
            let culprit = |module| {
                let mut all = commands.iter().map(|command| &catalog.commands[*command as usize]);
                all.clone()
                    .find(|command| command.module == module)
                    .or(all.next())
                    .map(|command| command.origin)
                    .unwrap_or_default()
            };
            let is_open = |atoms: &[Atom]| atoms.iter().any(|atom| !attempt.guard.contains(atom));
            let preconditions = attempt
                .preconditions
                .iter()
                .flat_map(|(target, all)| all.iter().map(move |precondition| (*target, precondition)))
                .filter(|(_, precondition)| is_open(&precondition.atoms))
                .map(|(target, precondition)| (culprit(precondition.module), (target, precondition)));
            let preconditions: Vec<_> =
                preconditions.filter(|(origin, _)| !self.violations.contains_key(origin)).collect();
            if preconditions.is_empty() && attempt.faults.is_empty() {
                continue;
            }
            let Some(firing) = probe.constrain(zone, &attempt.guard)? else { continue };
            for (origin, problem) in &attempt.faults {
                self.faults
                    .entry(*origin)
                    .or_insert_with(|| (problem.clone(), occurrence(attempt.guard.clone())));
            }
            for (origin, (target, precondition)) in preconditions {
                if let Some(atoms) = probe.outside(&firing, &[precondition.atoms[..].into()])? {
                    let target = Some(probe.automaton.show(target, None));
                    let problem = Problem::InvariantViolation { invariant: precondition.invariant, target };
                    self.violations
                        .entry(origin)
                        .or_insert((problem, occurrence([atoms, attempt.guard.clone()].concat())));
                }
            }
        }

        let stops_time = probe.automaton.flows[data.flow] == Flow::Urgent
            || data.invariant.iter().any(|atom| is_expiring(probe.automaton, *atom, data.flow));
        let is_known = match stops_time {
            true => self.timelocks.len() >= MAX_TIMELOCKS || self.timelocks.contains_key(&data.invariant),
            false => {
                self.deadlock.is_some()
                    || probe.automaton.system.has_terminated(probe.automaton.state(location))
            }
        };
        let Some(inside) = (if is_known { None } else { probe.constrain(zone, &data.invariant)? }) else {
            return Ok(());
        };
        let mut pasts = Vec::new();
        for transition in &exits.transitions {
            pasts.extend(probe.automaton.past(&transition.guard, data.flow, budget)?);
        }
        pasts.sort_by_key(|past| past.len());
        if let Some(atoms) = probe.outside(&inside, &pasts)? {
            let stuck = occurrence([atoms, data.invariant.clone()].concat());
            match stops_time {
                true => _ = self.timelocks.insert(data.invariant.clone(), stuck),
                false => self.deadlock = Some(stuck),
            }
        }
        Ok(())
    }
}

impl ZoneDomain {
    /// Fails if a fault shows in a zone. No answer has a meaning then, and the search for faults may have ended
    /// before it got here.
    pub(super) fn refuse_faults(
        &mut self,
        automaton: &Automaton,
        location: Location,
        zone: &Zone,
        budget: &Budget,
    ) -> Result<(), Interrupt> {
        let exits = automaton.known(location).1;
        let attempts = exits.attempts.iter().map(|it| (&it.faults, &it.guard[..]));
        for (faults, guard) in attempts.chain([(&exits.faults, &[][..])]) {
            if faults.iter().any(|(_, problem)| problem.is_fault())
                && self.constrain(zone, guard, automaton, budget)?.is_some()
            {
                return Err(fault_in(automaton, location).into());
            }
        }
        Ok(())
    }
}

pub(super) fn fault_in(automaton: &Automaton, location: Location) -> Halt {
    let state = automaton.show(location, None);
    Halt::Unsupported(format!(
        "the model has an error that shows when a run gets to the state {state}; fix it first"
    ))
}

/// How fast the left side of an atom changes as time passes.
pub(super) fn drift(automaton: &Automaton, atom: Atom, flow: u32) -> Rational {
    let clocks = automaton.atoms[atom].terms().filter(|(variable, _)| *variable >= automaton.clocks().start);
    clocks.map(|(clock, factor)| automaton.flows[flow].rate(clock) * Rational::from(factor.clone())).sum()
}

/// Whether waiting long enough makes the atom false.
pub(super) fn is_expiring(automaton: &Automaton, atom: Atom, flow: u32) -> bool {
    let (drift, relation): (_, Relation) = (drift(automaton, atom, flow), automaton.atoms[atom].relation());
    !drift.is_zero() && !relation.accepts(drift.sign())
}

struct Probe<'a> {
    domain: &'a mut ZoneDomain,
    automaton: &'a mut Automaton,
    budget: &'a Budget,
}

impl Probe<'_> {
    fn constrain(&mut self, zone: &Zone, atoms: &[Atom]) -> Result<Option<Zone>, Interrupt> {
        self.domain.constrain(zone, atoms, self.automaton, self.budget)
    }

    /// Atoms that some points of the zone meet, and that put a point outside all of these convex sets.
    fn outside(&mut self, zone: &Zone, sets: &[Arc<[Atom]>]) -> Result<Option<Vec<Atom>>, Interrupt> {
        let mut pending = vec![(zone.clone(), 0, Vec::new())];
        while let Some((zone, next, atoms)) = pending.pop() {
            self.budget.poll()?;
            let Some(set) = sets.get(next) else { return Ok(Some(atoms)) };
            // The parts that break the first atom, that keep it and break the second, and so on.
            let mut kept = Some(zone);
            for &atom in set.iter() {
                let Some(zone) = kept else { break };
                for negation in self.automaton.negations(atom) {
                    pending.extend(
                        self.constrain(&zone, &[negation])?
                            .map(|part| (part, next + 1, [&atoms[..], &[negation]].concat())),
                    );
                }
                kept = self.constrain(&zone, &[atom])?;
            }
        }
        Ok(None)
    }
}
