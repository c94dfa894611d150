//! The sets of clock values that guards make: their pasts, their differences, and what they leave over.

use std::sync::Arc;

use paramata_model::{Budget, Stop};
use paramata_sets::{Constraint, Linear, Polyhedron, Relation};
use rustc_hash::FxHashMap;

use super::{Atom, Attempt, Automaton, Exits, Location, LocationData, Transition, conjunction};
use crate::answer::Halt;
use crate::system::ShapeId;

/// A union of conjunctions.
type Pieces = Vec<Vec<Atom>>;
/// What something was worked out from, with the number of a flow.
type WithFlow<T> = (T, u32);

#[derive(Default)]
pub(super) struct KnownSets {
    pasts: FxHashMap<WithFlow<Vec<Atom>>, Option<Arc<[Atom]>>>,
    /// By invariant and guards.
    dead_ends: FxHashMap<WithFlow<Pieces>, Pieces>,
}

impl Automaton {
    /// The values that meet these atoms, with none of their plain clocks negative, nor any of the `others`. A zone may say
    /// nothing of the remaining clocks.
    fn polyhedron(
        &self,
        atoms: &[Atom],
        others: &[Atom],
        budget: &Budget,
    ) -> Result<Option<Polyhedron>, Stop> {
        let variables = atoms.iter().chain(others).flat_map(|atom| self.atoms[*atom].terms());
        let clocks = variables
            .map(|(variable, _)| variable)
            .filter(|variable| *variable >= self.clocks().start && self.system.start().is_none());
        let positive =
            clocks.map(|clock| Constraint::new(&Linear::variable(clock), Relation::GreaterOrEqual));
        Polyhedron::new(atoms.iter().map(|atom| self.atoms[*atom].clone()).chain(positive), budget)
    }

    pub(super) fn implies(
        &self,
        premises: &[Atom],
        conclusions: &[Atom],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let Some(set) = self.polyhedron(premises, conclusions, budget)? else { return Ok(true) };
        conclusions.iter().try_fold(true, |all, atom| Ok(all && set.entails(&self.atoms[*atom], budget)?))
    }

    /// Convex pieces of the clock values from which no transition is ever enabled, unless the location is a
    /// proper end. Only in an initial location do they include values outside the invariant.
    pub fn dead_ends(&mut self, location: Location, budget: &Budget) -> Result<Pieces, Halt> {
        if self.system.has_terminated(self.state(location)) {
            return Ok(Vec::new());
        }
        let mut guards: Vec<_> =
            self.exits(location, budget)?.transitions.iter().map(|it| it.guard.clone()).collect();
        guards.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        guards.dedup();
        let LocationData { invariant, flow, .. } = &*self.data(location, budget)?;
        let inside = if self.initial.contains(&location) { Vec::new() } else { invariant.clone() };
        let key = ([std::slice::from_ref(&inside), &guards].concat(), *flow);
        if let Some(known) = self.known_sets.dead_ends.get(&key) {
            return Ok(known.clone());
        }
        let pasts = guards
            .iter()
            .filter_map(|guard| self.past(guard, *flow, budget).transpose())
            .collect::<Result<Vec<_>, _>>()?;
        let pieces = self.without(inside, pasts.iter().map(|past| &past[..]), budget)?;
        self.bytes += 64 * (key.0.len() + pieces.len());
        Ok(self.known_sets.dead_ends.entry(key).or_insert(pieces).clone())
    }

    /// The values from which waiting leads into a guard, if any values meet it.
    pub fn past(&mut self, guard: &[Atom], flow: u32, budget: &Budget) -> Result<Option<Arc<[Atom]>>, Stop> {
        let key = (guard.to_vec(), flow);
        if let Some(known) = self.known_sets.pasts.get(&key) {
            return Ok(known.clone());
        }
        let backwards: Vec<_> = self.flows[flow]
            .direction(self.clocks())
            .into_iter()
            .map(|(clock, rate)| (clock, -rate))
            .collect();
        let past =
            self.polyhedron(guard, &[], budget)?.map(|set| set.sweep(&backwards, budget)).transpose()?;
        let past = past.map(|past| self.intern(past.constraints().to_vec()).into());
        self.bytes += 150;
        Ok(self.known_sets.pasts.entry(key).or_insert(past).clone())
    }

    /// Takes from each guard all those of a higher priority.
    pub(super) fn rank(
        &mut self,
        exits: &mut Exits,
        priorities: &FxHashMap<ShapeId, u32>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut guards: Vec<_> =
            exits.transitions.iter().map(|it| (priorities[&it.shape], it.guard.clone())).collect();
        guards.sort_unstable_by(|a, b| (a.1.len(), a).cmp(&(b.1.len(), b)));
        guards.dedup();
        let mut rest = |shape: ShapeId, guard: Vec<Atom>| {
            let higher = guards.iter().filter(|(priority, _)| *priority > priorities[&shape]);
            self.without(guard, higher.map(|(_, guard)| &guard[..]), budget)
        };
        for Transition { shape, guard, outcomes } in std::mem::take(&mut exits.transitions) {
            let pieces = rest(shape, guard)?.into_iter();
            exits.transitions.extend(pieces.map(|guard| Transition {
                shape,
                guard,
                outcomes: outcomes.clone(),
            }));
        }
        for Attempt { shape, guard, faults, .. } in std::mem::take(&mut exits.attempts) {
            let pieces = rest(shape, guard)?.into_iter();
            exits.attempts.extend(pieces.map(|guard| Attempt {
                shape,
                guard,
                faults: faults.clone(),
                preconditions: Vec::new(),
            }));
        }
        Ok(())
    }

    /// Convex pieces of the values that meet some atoms and none of some other conjunctions.
    fn without<'a>(
        &mut self,
        atoms: Vec<Atom>,
        others: impl Iterator<Item = &'a [Atom]>,
        budget: &Budget,
    ) -> Result<Pieces, Stop> {
        let mut pieces = vec![atoms];
        for other in others {
            for mut kept in std::mem::take(&mut pieces) {
                budget.poll_holding(64 * pieces.len())?;
                let news: Vec<Atom> = other.iter().copied().filter(|atom| !kept.contains(atom)).collect();
                if !news.is_empty() && self.polyhedron(&[&kept[..], &news].concat(), &[], budget)?.is_none() {
                    pieces.push(kept);
                    continue;
                }
                for atom in news {
                    for negation in self.negations(atom) {
                        let piece = conjunction(kept.iter().copied().chain([negation]));
                        pieces.extend(self.polyhedron(&piece, &[], budget)?.map(|_| piece));
                    }
                    kept.push(atom);
                }
            }
        }
        Ok(pieces)
    }
}
