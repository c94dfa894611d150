//! Looking for a goal while the zone graph grows.

use std::sync::Arc;

use paramata_model::{Budget, Expr, Focus, Horizon, Polynomial};
use paramata_sets::{Constraint, Relation};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Synthesized;
use crate::answer::Halt;
use crate::explore::{Atom, Automaton, Interrupt, Location, Node, Zone, ZoneDomain};
use crate::parameters::{SetId, Sets, linear};
use crate::system::{Catalog, ClockBounds, DistributionId, ShapeId};

#[derive(Clone)]
pub(crate) struct Goal {
    through: Expr,
    condition: Expr,
    /// The time bound, on one more clock that is never set.
    deadline: Option<Atom>,
    /// That bound, whether it is still in time, and the variable of the clock.
    horizon: Option<(Polynomial, bool, Option<usize>)>,
    clock_bounds: ClockBounds,
    by_location: FxHashMap<Location, Arc<Local>>,
    /// Locations from which the goal cannot be reached whatever the clocks say.
    pub hopeless: Arc<FxHashSet<Location>>,
    /// Branches that no distribution within the bounds takes, by distribution.
    pub impossible: FxHashSet<(DistributionId, usize)>,
    /// For each expanded node, the valuations under which it meets the goal, and whether a path may go on from it.
    pub met: Vec<SetId>,
    pub passable: Vec<bool>,
    /// What is wanted of the union of `met`.
    pub synthesized: Synthesized,
}

/// The goal in one location.
struct Local {
    is_passable: bool,
    pieces: Vec<Vec<Atom>>,
}

impl Goal {
    pub fn new(
        automaton: &mut Automaton,
        through: &Expr,
        condition: &Expr,
        within: Option<&Horizon>,
    ) -> Result<Goal, Halt> {
        let mentions_deadlock = |it: &Expr| it.contains(&|part| *part == Expr::Deadlock);
        if mentions_deadlock(through) || mentions_deadlock(condition) && *condition != Expr::Deadlock {
            return Err(Halt::Unsupported(
                "in a timed model the label `deadlock` stands alone, as in `A [ G !\"deadlock\" ]`"
                    .to_owned(),
            ));
        }
        if through.contains(&|part| matches!(part, Expr::Timing(..))) {
            return Err(Halt::Unsupported("the left side of `U` may not compare clocks".to_owned()));
        }
        let horizon = within.map(|Horizon { limit, included }| {
            let limit = limit.to_polynomial(&[]).ok().filter(|limit| limit.degree() <= 1);
            let not_linear = || Halt::Unsupported("a time bound must be linear in the parameters".to_owned());
            limit.map(|limit| (limit, *included, None)).ok_or_else(not_linear)
        });
        let (horizon, clock_bounds) = (horizon.transpose()?, automaton.system.clock_bounds_of(condition));
        let (by_location, hopeless, impossible, met, passable) = Default::default();
        let (through, condition) = (through.clone(), condition.clone());
        let mut goal = Goal {
            through,
            condition,
            deadline: None,
            horizon,
            clock_bounds,
            by_location,
            hopeless,
            impossible,
            met,
            passable,
            synthesized: Synthesized::new(Focus::default()),
        };
        goal.follow(automaton);
        Ok(goal)
    }

    /// Puts the clock of the time bound after those that the system has by now.
    pub(super) fn follow(&mut self, automaton: &mut Automaton) {
        let clock = automaton.clocks().end;
        let Some((limit, is_included, known)) = self.horizon.as_mut().filter(|it| it.2 != Some(clock)) else {
            return;
        };
        let (constant, relation) =
            (limit.constant_term(), if *is_included { Relation::LessOrEqual } else { Relation::Less });
        let in_time = Constraint::new(&linear(&(&Polynomial::parameter(clock) - limit)), relation);
        (*known, self.deadline) = (Some(clock), Some(automaton.atoms.intern(in_time)));
        self.clock_bounds = automaton.system.clock_bounds_of(&self.condition);
        self.clock_bounds.raise(clock, Some(&*limit - &Polynomial::from(constant.clone())), &constant);
        self.by_location.clear();
    }

    pub fn restarted(self) -> Goal {
        Goal {
            met: Vec::new(),
            passable: Vec::new(),
            synthesized: Synthesized::new(self.synthesized.focus),
            ..self
        }
    }

    pub(super) fn has_clock(&self) -> bool {
        self.deadline.is_some()
    }

    pub(super) fn in_time(&self) -> Option<Atom> {
        self.deadline
    }

    pub(super) fn with_clock_bounds(&self, clock_bounds: &ClockBounds) -> ClockBounds {
        let mut both = clock_bounds.clone();
        both.absorb(&self.clock_bounds, |_| true);
        both
    }

    pub(super) fn can_take(&self, catalog: &Catalog, shape: ShapeId, outcome: usize) -> bool {
        let mut branches = catalog.shapes[shape].parts.iter().zip(catalog.branches(shape, outcome));
        branches.all(|(part, branch)| !self.impossible.contains(&(part.distribution, branch)))
    }

    fn local(
        &mut self,
        automaton: &mut Automaton,
        location: Location,
        budget: &Budget,
    ) -> Result<Arc<Local>, Halt> {
        if let Some(known) = self.by_location.get(&location) {
            return Ok(known.clone());
        }
        let is_passable =
            !automaton.system.condition(&self.through, automaton.state(location), budget)?.is_empty();
        let pieces = if self.condition == Expr::Deadlock {
            automaton.dead_ends(location, budget)?
        } else {
            let pieces = automaton.system.condition(&self.condition, automaton.state(location), budget)?;
            pieces.into_iter().map(|piece| automaton.intern(piece)).collect()
        };
        if !is_passable && pieces.iter().any(|piece| !piece.is_empty()) {
            let reason = "the right side of `U` may compare clocks only where the left side holds";
            return Err(Halt::Unsupported(reason.to_owned()));
        }
        let pieces =
            pieces.into_iter().map(|piece| piece.into_iter().chain(self.deadline).collect()).collect();
        Ok(self.by_location.entry(location).or_insert(Arc::new(Local { is_passable, pieces })).clone())
    }

    /// Whether some clock values meet the goal in a location, and whether a path may go on from there.
    pub fn in_location(
        &mut self,
        automaton: &mut Automaton,
        location: Location,
        budget: &Budget,
    ) -> Result<(bool, bool), Halt> {
        self.local(automaton, location, budget).map(|local| (!local.pieces.is_empty(), local.is_passable))
    }

    /// The clock conditions of which one holds where an expanded node meets the goal.
    pub fn pieces(&self, location: Location) -> &[Vec<Atom>] {
        self.by_location.get(&location).map_or(&[], |local| &local.pieces)
    }

    /// Records how a node meets the goal, and tells whether going on from it could add valuations.
    pub(super) fn judge(
        &mut self,
        domain: &mut ZoneDomain,
        automaton: &mut Automaton,
        sets: &mut Sets,
        (node, location, zone): (Node, Location, &Zone),
        is_initial: bool,
    ) -> Result<bool, Interrupt> {
        let (local, budget) = (self.local(automaton, location, &sets.budget)?, sets.budget.clone());
        let mut met = SetId::NONE;
        for piece in &local.pieces {
            let atoms = [&piece[..], &automaton.data(location, &budget)?.invariant].concat();
            // A run is in its first state at time 0, whatever the invariant says.
            let start = if is_initial { Some((domain.origin(&budget)?, piece)) } else { None };
            for (zone, atoms) in start.iter().map(|(origin, piece)| (origin, *piece)).chain([(zone, &atoms)])
            {
                if let Some(meeting) = domain.constrain(zone, atoms, automaton, &budget)? {
                    let valuations = domain.valuations(&meeting, sets)?;
                    met = sets.or(met, valuations)?;
                }
            }
        }
        self.synthesized.add(met, sets)?;
        // The node may have been judged before its expansion was stopped.
        self.met.truncate(node as usize);
        self.passable.truncate(node as usize);
        self.met.push(met);
        self.passable.push(local.is_passable);
        if !local.is_passable || self.hopeless.contains(&location) {
            return Ok(false);
        }
        Ok(self.synthesized.found == SetId::NONE
            || self.synthesized.could_grow(domain.valuations(zone, sets)?, sets)?)
    }
}
