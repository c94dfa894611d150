//! The inverse method in its incremental form: Algorithm 3 and Section 5.3.6 of "Parameter Synthesis for
//! Hierarchical Concurrent Real-Time Systems" by André, Liu, Sun and Dong.
//!
//! It explores under a constraint that the reference valuation meets. A move that the reference allows narrows the
//! constraint to the valuations that allow it too. Any other is ruled out by negating the first of its inequalities
//! that the reference breaks. In the end all valuations allow the same moves in every zone, and so have the same
//! traces. Only equal zones are merged, as a smaller one may lack a move.
//!
//! Where the result need not be convex, just the valuations that allow such a move are ruled out.

use std::collections::VecDeque;

use paramata_model::{Budget, Rational, Stop};
use paramata_sets::{Constraint, Polyhedron, Union};
use rustc_hash::{FxHashMap, FxHashSet};

use super::subsumption::CROWD;
use crate::answer::Halt;
use crate::bulk::Bulk;
use crate::explore::{Atom, Automaton, Interrupt, Location, NOWHERE, Setting, Zone, ZoneDomain};
use crate::interner::Interner;
use crate::parameters::Sets;

type ZoneId = u32;

struct Search<'a> {
    automaton: &'a mut Automaton,
    domain: ZoneDomain,
    reference: &'a [Rational],
    budget: &'a Budget,
    /// The valuations that every zone so far has.
    constraint: Polyhedron,
    /// Unless the result is to be convex, the valuations of the moves that no one inequality rules out.
    excluded: Option<FxHashSet<Polyhedron>>,
    seen: FxHashSet<(Location, ZoneId)>,
    waiting: VecDeque<(Location, ZoneId)>,
    crowds: FxHashMap<Location, usize>,
    table: Bulk<Table>,
}

enum Verdict {
    Agreed,
    /// They do once they meet these constraints.
    Needs(Vec<Constraint>),
    /// The reference has no point, and the valuations that do are taken out in the end.
    Excluded,
}

/// Many locations have the same zones, guards and invariants, so each step on polyhedra is taken once.
#[derive(Default)]
struct Table {
    /// Each by the number of its clock bounds and its outline.
    outlines: Interner<(u32, Vec<Zone>)>,
    zones: Vec<Zone>,
    conjunctions: Interner<Vec<Atom>>,
    /// By zone and guard, the part in which the move fires.
    firing: FxHashMap<(ZoneId, u32), Option<Zone>>,
    /// By zone, guard, resets, the class of the target and whether that is crowded.
    successors: FxHashMap<([u32; 4], bool), Option<ZoneId>>,
}

/// The constraint as far as it got, and what ended the search early. Only without that is anything proved of it.
pub(crate) fn inverse_method(
    automaton: &mut Automaton,
    sets: &Sets,
    reference: &[Rational],
    is_convex: bool,
    budget: &Budget,
) -> (Union, Option<Halt>) {
    let settings = vec![Setting::Open; reference.len()];
    let mut domain = ZoneDomain::new(sets, settings, automaton, 0);
    domain.scale = None;
    let (constraint, (seen, waiting, crowds, table)) = (sets.domain().clone(), Default::default());
    let mut search = Search {
        automaton,
        domain,
        reference,
        budget,
        constraint,
        excluded: (!is_convex).then(FxHashSet::default),
        seen,
        waiting,
        crowds,
        table,
    };
    let halt = search.run().err().map(|interrupt| match interrupt {
        Interrupt::Halt(halt) => halt,
        Interrupt::Restart => unreachable!("polyhedra suit every constraint"),
    });
    let (whole, mut excluded) = (Union::from(search.constraint), search.excluded.into_iter().flatten());
    match excluded.try_fold(whole.clone(), |rest, piece| rest.subtract(&piece.into(), budget)) {
        Ok(rest) => (rest, halt),
        Err(stop) => (whole, halt.or(Some(stop.into()))),
    }
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Interrupt> {
        for location in self.automaton.initial.clone() {
            let first = self.domain.initial(location, self.automaton, self.budget)?;
            let zone = self.settled(first, location)?;
            self.reach(location, zone);
        }
        while let Some(&(location, zone)) = self.waiting.front() {
            self.budget.poll_holding(
                self.table.bytes + 40 * self.seen.len() + self.domain.bytes() + self.automaton.bytes(),
            )?;
            match self.expand(location, zone)? {
                Some(narrower) => self.restrict(narrower)?,
                None => _ = self.waiting.pop_front(),
            }
        }
        Ok(())
    }

    /// Reaches the successors of a state, or else gives what the constraint must meet first.
    fn expand(&mut self, location: Location, zone: ZoneId) -> Result<Option<Vec<Constraint>>, Interrupt> {
        let (budget, exits) = (self.budget, self.automaton.exits(location, self.budget)?);
        // A polyhedron says nothing of a new clock, so there is no need to start again.
        _ = self.domain.hold(self.automaton.system.clocks());
        self.domain.refuse_faults(self.automaton, location, &self.table.zones[zone as usize], budget)?;
        for transition in &exits.transitions {
            let guard = self.table.conjunction(&transition.guard);
            if !self.table.firing.contains_key(&(zone, guard)) {
                let firing = self.domain.constrain(
                    &self.table.zones[zone as usize],
                    &transition.guard,
                    self.automaton,
                    budget,
                )?;
                let firing = match firing.as_ref().map(|it| self.judge(it)).transpose()? {
                    Some(Verdict::Needs(narrower)) => return Ok(Some(narrower)),
                    Some(Verdict::Excluded) => None,
                    _ => firing,
                };
                self.table.bytes += 50 + firing.as_ref().map_or(0, Zone::bytes);
                self.table.firing.insert((zone, guard), firing);
            }
            let Some(firing) = self.table.firing[&(zone, guard)].clone() else { continue };
            for &(target, resets) in transition.outcomes.iter().filter(|(target, _)| *target != NOWHERE) {
                let data = self.automaton.data(target, budget)?;
                let key = [zone, guard, resets, data.class];
                let key = (key, self.is_crowded(target));
                if !self.table.successors.contains_key(&key) {
                    let inside =
                        self.domain.successor(&firing, (target, resets), None, self.automaton, budget)?;
                    let next = inside.map(|zone| self.settled(zone, target)).transpose()?;
                    self.table.bytes += 50;
                    self.table.successors.insert(key, next);
                }
                self.table.successors[&key].into_iter().for_each(|next| self.reach(target, next));
            }
        }
        Ok(None)
    }

    /// Whether all valuations agree with the reference that a zone has a point.
    fn judge(&mut self, zone: &Zone) -> Result<Verdict, Stop> {
        let Zone::Polyhedron(set) = zone else { return Ok(Verdict::Agreed) };
        let shadow = set.eliminate(|variable| variable >= self.reference.len(), self.budget)?;
        let Some(broken) = shadow.constraints().iter().find(|it| !it.holds_at(self.reference)) else {
            let is_agreed = shadow == self.constraint || shadow.includes(&self.constraint, self.budget)?;
            return Ok(if is_agreed {
                Verdict::Agreed
            } else {
                Verdict::Needs(shadow.constraints().to_vec())
            });
        };
        let negation = broken.negation();
        if let Some(excluded) = &mut self.excluded {
            let cut = self.constraint.constrain([broken.clone()], self.budget)?;
            if negation.len() > 1 || !cut.map_or(Ok(true), |cut| shadow.includes(&cut, self.budget))? {
                excluded.insert(shadow);
                return Ok(Verdict::Excluded);
            }
        }
        Ok(Verdict::Needs(negation.into_iter().filter(|it| it.holds_at(self.reference)).collect()))
    }

    fn is_crowded(&self, location: Location) -> bool {
        self.crowds.get(&location).is_some_and(|count| *count >= CROWD)
    }

    fn settled(&mut self, zone: Zone, location: Location) -> Result<ZoneId, Interrupt> {
        let (id, is_crowded) =
            (self.automaton.data(location, self.budget)?.clock_bounds, self.is_crowded(location));
        let settled =
            self.domain.abstracted(zone, id, &self.automaton.clock_bounds[id], is_crowded, self.budget)?;
        Ok(self.table.add(id, settled.outline().to_vec(), settled.zone))
    }

    fn reach(&mut self, location: Location, zone: ZoneId) {
        if self.seen.insert((location, zone)) {
            *self.crowds.entry(location).or_default() += 1;
            self.waiting.push_back((location, zone));
        }
    }

    /// Narrows the constraint and every zone. None becomes empty, as each has a point under the reference.
    fn restrict(&mut self, narrower: Vec<Constraint>) -> Result<(), Stop> {
        let (budget, old) = (self.budget, std::mem::take(&mut self.table));
        self.constraint =
            self.constraint.constrain(narrower.clone(), budget)?.unwrap_or_else(|| self.constraint.clone());
        let cut = |zone: &Zone| match zone {
            Zone::Polyhedron(set) => Ok(set.constrain(narrower.clone(), budget)?.map(Zone::Polyhedron)),
            Zone::Matrix(_) => Ok::<_, Stop>(None),
        };
        let mut numbers = Vec::new();
        for (id, zone) in (0..).zip(&old.zones) {
            let ((clock_bounds, outline), exact) =
                (&old.outlines[id], cut(zone)?.unwrap_or_else(|| zone.clone()));
            let pieces = outline.iter().map(|it| if it == zone { Ok(Some(exact.clone())) } else { cut(it) });
            let pieces = pieces.filter_map(Result::transpose).collect::<Result<_, _>>()?;
            numbers.push(self.table.add(*clock_bounds, pieces, exact));
        }
        let renumber = |(location, zone): (Location, ZoneId)| (location, numbers[zone as usize]);
        self.seen = self.seen.drain().map(renumber).collect();
        self.waiting.iter_mut().for_each(|state| *state = renumber(*state));
        Ok(())
    }
}

impl Bulk<Table> {
    fn add(&mut self, clock_bounds: u32, outline: Vec<Zone>, zone: Zone) -> ZoneId {
        let bytes = 64 + outline.iter().map(Zone::bytes).sum::<usize>();
        let (id, is_new) = self.outlines.insert((clock_bounds, outline));
        if is_new {
            self.bytes += bytes;
            self.zones.push(zone);
        }
        id
    }

    fn conjunction(&mut self, atoms: &Vec<Atom>) -> u32 {
        self.conjunctions.find(atoms).unwrap_or_else(|| self.conjunctions.intern(atoms.clone()))
    }
}
