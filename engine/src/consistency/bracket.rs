//! Running the solvers under both assumptions, so that their results bracket the truth.

use std::time::{Duration, Instant};

use paramata_model::Stop;

use super::search::Aim;
use super::{Assume, Context, Forward, Solver, Target};
use crate::parameters::{SetId, Sets};
use crate::policy::Share;

/// Sets between which the true one lies.
#[derive(Clone, Copy)]
pub(crate) struct Bracket {
    pub inner: SetId,
    pub outer: SetId,
    /// What cut the work short.
    pub stop: Option<Stop>,
    /// Whether the work on a whole set was given up while time was left.
    pub is_abandoned: bool,
}

impl Bracket {
    pub const UNKNOWN: Bracket =
        Bracket { inner: SetId::NONE, outer: SetId::ALL, stop: None, is_abandoned: false };

    pub fn exactly(set: SetId) -> Bracket {
        Bracket { inner: set, outer: set, ..Bracket::UNKNOWN }
    }

    /// The sets alone, for work that goes on from them.
    pub fn resumed(self) -> Bracket {
        Bracket { inner: self.inner, outer: self.outer, ..Bracket::UNKNOWN }
    }

    /// The result's value. If there is none, the reason is noted.
    pub fn note<T>(&mut self, result: Result<T, Stop>) -> Option<T> {
        result.map_err(|stop| self.stop = self.stop.or(Some(stop))).ok()
    }

    pub fn is_closed(self, sets: &mut Sets) -> bool {
        sets.with_grace(|sets| sets.without(self.outer, self.inner)) == Ok(SetId::NONE)
    }

    /// What two brackets around one set prove together.
    pub fn tightened(self, other: Bracket, sets: &mut Sets) -> Bracket {
        self.combined(other, sets, |sets| {
            Ok((sets.or(self.inner, other.inner)?, sets.and(self.outer, other.outer)?))
        })
    }

    /// The bracket for the valuations in this set and in the other.
    pub fn and(self, other: Bracket, sets: &mut Sets) -> Bracket {
        let unknown = Bracket { inner: SetId::NONE, ..self };
        unknown.combined(other, sets, |sets| {
            Ok((sets.and(self.inner, other.inner)?, sets.and(self.outer, other.outer)?))
        })
    }

    /// The bracket for the valuations in this set and not in the other.
    pub fn without(self, other: Bracket, sets: &mut Sets) -> Bracket {
        let unknown = Bracket { inner: SetId::NONE, ..self };
        unknown.combined(other, sets, |sets| {
            Ok((sets.without(self.inner, other.outer)?, sets.without(self.outer, other.inner)?))
        })
    }

    /// The sets from `combine`, or this bracket's own if there is no time to work those out.
    fn combined(
        mut self,
        other: Bracket,
        sets: &mut Sets,
        combine: impl FnOnce(&mut Sets) -> Result<(SetId, SetId), Stop>,
    ) -> Bracket {
        self.stop = self.stop.or(other.stop);
        self.is_abandoned |= other.is_abandoned;
        if let Some((inner, outer)) = self.note(sets.with_grace(combine)) {
            (self.inner, self.outer) = (inner, outer);
        }
        self
    }
}

/// The two solvers for one graph.
pub(crate) struct Solvers {
    best: Solver,
    worst: Solver,
    /// The graph's consistency, once solving it was tried.
    consistent: Option<Bracket>,
    /// Some of the consistent valuations, once the search for one has found them.
    some: SetId,
    /// The time that the whole set of them has had.
    spent: Duration,
    /// Whether a whole set was given up, and whether a question then proved to need it.
    has_abandoned: bool,
    is_patient: bool,
}

impl Default for Solvers {
    fn default() -> Solvers {
        Solvers {
            best: Solver::new(Assume::Best),
            worst: Solver::new(Assume::Worst),
            consistent: None,
            some: SetId::NONE,
            spent: Duration::ZERO,
            has_abandoned: false,
            is_patient: false,
        }
    }
}

impl Solvers {
    /// Whether the best case rests on no assumption, and so is the worst case too.
    fn is_certain(&self, context: &Context<'_>) -> bool {
        context.graph.is_whole() && !self.best.has_guessed()
    }

    /// Has the work on consistency go on if it lacked time. Gives what it has proved so far.
    pub fn resume(&mut self) -> Bracket {
        let known = self.consistent.unwrap_or(Bracket::UNKNOWN);
        self.is_patient |= known.is_abandoned || self.has_abandoned;
        self.consistent.take_if(|known| known.stop == Some(Stop::Time));
        known.resumed()
    }

    /// The graph's consistency. Work that was stopped is taken up again only if it was cancelled, or is resumed.
    pub fn consistent(&mut self, context: &mut Context<'_>) -> Bracket {
        if let Some(known) = self.consistent.filter(|known| known.stop != Some(Stop::Cancelled)) {
            return known;
        }
        if self.some == SetId::NONE {
            match context.share(Share::HALF, |context| self.scout(context, None)) {
                Ok(Some(SetId::NONE)) => return *self.consistent.insert(Bracket::exactly(SetId::NONE)),
                Ok(Some(found)) if self.is_certain(context) => self.some = found,
                _ => {}
            }
        }
        let (mut bracket, some, start) = (Bracket::UNKNOWN, self.some, Instant::now());
        let optional = (some != SetId::NONE && !self.is_patient).then_some(self.spent);
        let (solved, is_late) = context.for_whole_set(optional, |context| self.best.solve(context));
        self.spent += start.elapsed();
        let is_solved = bracket.note(solved).is_some();
        bracket.is_abandoned = is_late && !is_solved;
        let outer = bracket.note(context.with_grace(|context| self.best.initial_value(context)));
        bracket.outer = outer.unwrap_or(SetId::ALL);
        assert!(lies_within(some, bracket.outer, context.sets));
        if !is_solved && some != SetId::NONE {
            bracket.inner = some;
        } else if !is_solved {
            salvage(&mut bracket, context);
        } else if self.is_certain(context) {
            bracket.inner = outer.unwrap_or(some);
        } else if bracket.outer != SetId::NONE
            && bracket.note(context.share(Share::Main, |context| self.worst.solve(context))).is_some()
        {
            bracket.inner = bracket
                .note(context.with_grace(|context| self.worst.initial_value(context)))
                .unwrap_or(SetId::NONE);
        }
        *self.consistent.insert(bracket)
    }

    /// What the search for one valuation finds, if it is worth making. With so few parameters that sets can be
    /// drawn, the whole set is no dearer.
    fn scout(&mut self, context: &mut Context<'_>, aim: Option<Aim<'_>>) -> Result<Option<SetId>, Stop> {
        if context.sets.parameters().len() <= 2 || !context.graph.is_whole() {
            return Ok(None);
        }
        if self.best.values.is_empty() {
            let Some(premise) = self.best.premise(context)? else { return Ok(Some(SetId::NONE)) };
            self.best.grant(context, premise)?;
        }
        let start = self.best.premise.as_ref().map_or(context.sets.domain(), |it| &it.region.whole).clone();
        self.best.search(context, start, aim).map(Some)
    }

    /// For each node, valuations under which it is certainly consistent.
    pub fn certainly_consistent(&mut self, context: &mut Context<'_>) -> Result<Vec<SetId>, Stop> {
        self.worst.solve(context)?;
        Ok(self.worst.values.clone())
    }

    /// Where an implementation reaches the target: from some initial node if `from_any`, and else from each. The
    /// result speaks only of valuations that make the model consistent.
    pub fn reached(&mut self, context: &mut Context<'_>, target: &Target, from_any: bool) -> Bracket {
        let consistent = self.consistent(context);
        let (mut bracket, mut some) =
            (Bracket { inner: SetId::NONE, outer: SetId::ALL, ..consistent }, SetId::NONE);
        if consistent.outer == SetId::NONE {
            return Bracket::exactly(SetId::NONE);
        }
        match context.share(Share::HALF, |context| self.scout(context, Some((target, from_any)))) {
            Ok(Some(SetId::NONE)) => return Bracket::exactly(SetId::NONE),
            Ok(Some(found)) if self.is_certain(context) => some = found,
            _ => {}
        }
        if !self.best.is_solved {
            return Bracket { inner: some, ..bracket };
        }
        // Valuations that reach the target settle `holds` only where that is what is asked.
        let optional = (some != SetId::NONE && !(from_any && self.is_patient)).then_some(Duration::ZERO);
        let ((found, is_all), is_late) = context.for_whole_set(optional, |context| {
            reach(&mut self.best, context, target, from_any, &mut bracket)
        });
        bracket.is_abandoned |= is_late && !is_all;
        self.has_abandoned |= bracket.is_abandoned;
        if is_all {
            assert!(lies_within(some, found, context.sets));
            bracket.outer = found;
        }
        bracket.inner = match self.is_certain(context) || found == SetId::NONE {
            true if !is_all && some != SetId::NONE => some,
            true => found,
            false => reach(&mut self.worst, context, target, from_any, &mut bracket).0,
        };
        bracket
    }
}

/// Unless the budget runs out, whether the search and the fixed point agree.
fn lies_within(some: SetId, all: SetId, sets: &mut Sets) -> bool {
    sets.without(some, all).unwrap_or(SetId::NONE) == SetId::NONE
}

/// Consistency for this many steps.
pub(crate) fn consistent_for(context: &mut Context<'_>, steps: u32) -> Bracket {
    let (mut bracket, mut best) = (Bracket::UNKNOWN, Forward::new(Assume::Best));
    let Some(outer) = bracket.note(best.consistent_for(context, steps)) else { return bracket };
    bracket.outer = outer;
    if context.graph.is_whole() && !best.has_guessed() {
        bracket.inner = outer;
    } else if context.graph.has_all_initial() {
        bracket.inner =
            bracket.note(Forward::new(Assume::Worst).consistent_for(context, steps)).unwrap_or(SetId::NONE);
    }
    bracket
}

/// What one solver finds, and whether that is all it would find.
fn reach(
    solver: &mut Solver,
    context: &mut Context<'_>,
    target: &Target,
    from_any: bool,
    bracket: &mut Bracket,
) -> (SetId, bool) {
    let mut reach = Vec::new();
    let is_all = bracket
        .note(solver.solve(context).and_then(|()| solver.reach(context, target, &mut reach)))
        .is_some();
    let initial =
        context.graph.initial().map(|node| reach.get(node as usize).copied().unwrap_or(SetId::NONE));
    let missing =
        (!context.graph.has_all_initial()).then_some(SetId::from_truth(solver.bounds.assume == Assume::Best));
    let values = initial.chain(missing);
    let found = context.sets.with_grace(|sets| {
        let found = if from_any { sets.any_of(values) } else { sets.all_of(values) };
        sets.and(found?, solver.granted)
    });
    bracket.note(found).map_or((SetId::NONE, false), |found| (found, is_all))
}

/// Improves the bounds when the fixed point is out of reach: by looking ever further from the initial nodes, and
/// by trying one of the valuations that are left. Either ends by running out of time, with what it has kept.
fn salvage(bracket: &mut Bracket, context: &mut Context<'_>) {
    _ = context.share(Share::HALF, |context| -> Result<(), Stop> {
        let mut forward = Forward::new(Assume::Best);
        for steps in 1..=context.graph.len() as u32 {
            let near = forward.consistent_for(context, steps)?;
            bracket.outer = context.sets.and(bracket.outer, near)?;
            if bracket.outer == SetId::NONE {
                break;
            }
        }
        Ok(())
    });
    _ = context.share(Share::HALF, |context| -> Result<(), Stop> {
        let Some(valuation) = context.sets.sample(bracket.outer)? else { return Ok(()) };
        if Solver::solved_at(Assume::Worst, &valuation, context)?.initial_value(context)? == SetId::ALL {
            bracket.inner = context.sets.only(&valuation)?;
        }
        Ok(())
    });
}
