//! The algorithms of "Parameter Synthesis for Hierarchical Concurrent Real-Time Systems" by André, Liu, Sun and
//! Dong, for any timed system, and the tiles that its Section 5.3.6 leaves for later.

use std::collections::VecDeque;

use paramata_model::{Expr, Focus, ParameterKind, Polynomial, Query, Rational};
use paramata_sets::{Constraint, Polyhedron, Relation, Union};

use super::evidence::with_path;
use super::{GRAPH_MEMORY, Timed, open};
use crate::answer::{Halt, too_open, unsupported};
use crate::check::publish::publish;
use crate::check::{Checker, Reachability, Request, focused};
use crate::consistency::Bracket;
use crate::parameters::{SetId, linear};
use crate::policy::Share;
use crate::search::{Purpose, Subsumption, Synthesized, ZoneGraph, inverse_method};
use crate::{Answer, Remedy, Tile};

const INVERSE: &str = "the inverse method, in exact arithmetic";
/// The zones of the inverse method need no graph beside them.
const INVERSE_MEMORY: u32 = 60;

pub(in crate::check) struct GoodWithoutBad {
    good: Expr,
    bad: Expr,
}

impl Checker<Timed> for GoodWithoutBad {
    fn take(query: &Query) -> Option<GoodWithoutBad> {
        let Query::GoodWithoutBad { good, bad } = query.clone() else { return None };
        Some(GoodWithoutBad { good, bad })
    }

    fn check(self, timed: &mut Timed, _: &Request<'_>) -> Result<Answer, Halt> {
        good_without_bad(timed, &self.good, &self.bad)
    }
}

pub(in crate::check) struct InverseMethod {
    reference: Vec<Rational>,
    is_convex: bool,
    focus: Focus,
}

impl Checker<Timed> for InverseMethod {
    fn take(query: &Query) -> Option<InverseMethod> {
        let (focus, query) = focused(query);
        let (Query::SameTraces(reference) | Query::SameMoves(reference)) = query else { return None };
        Some(InverseMethod {
            reference: reference.clone(),
            is_convex: matches!(query, Query::SameTraces(_)),
            focus,
        })
    }

    fn check(self, timed: &mut Timed, _: &Request<'_>) -> Result<Answer, Halt> {
        same_traces(timed, &self.reference, self.is_convex, &self.focus)
    }
}

pub(in crate::check) struct Tiles(Focus);

impl Checker<Timed> for Tiles {
    fn take(query: &Query) -> Option<Tiles> {
        let (focus, query) = focused(query);
        (*query == Query::Tiles).then_some(Tiles(focus))
    }

    fn check(self, timed: &mut Timed, _: &Request<'_>) -> Result<Answer, Halt> {
        if self.0.shown.is_some() {
            return Err(unsupported("tiles are not projected; ask for them over all the parameters"));
        }
        tiles(timed, &self.0.sides)
    }
}

pub(in crate::check) struct AllStates;

impl Checker<Timed> for AllStates {
    fn take(query: &Query) -> Option<AllStates> {
        (*query == Query::AllStates).then_some(AllStates)
    }

    fn check(self, timed: &mut Timed, _: &Request<'_>) -> Result<Answer, Halt> {
        Ok(all_states(timed))
    }
}

/// Three-valued synthesis. The paper's Algorithm 2 stops at a good state and assumes that no bad one follows.
/// Searching for each by itself needs no such assumption.
fn good_without_bad(timed: &mut Timed, good: &Expr, bad: &Expr) -> Result<Answer, Halt> {
    let safe = timed.share(Share::HALF, |timed| timed.search(&Reachability::of(bad, true)))?;
    if safe.verdict.outer == SetId::NONE {
        return Ok(with_path(timed, safe, true));
    }
    let mut found = timed.search(&Reachability::of(good, false))?;
    found.verdict = found.verdict.and(safe.verdict, &mut timed.sets);
    found.halt = found.halt.or(safe.halt.clone());
    timed.pause(safe);
    let method = "three-valued synthesis on the zone graph, in exact arithmetic";
    Ok(Answer { method, ..with_path(timed, found, false) })
}

/// The paper's reachAll, with the names of clocks normalised.
fn all_states(timed: &mut Timed) -> Answer {
    let mut zones = ZoneGraph::new(
        &timed.automaton,
        &timed.sets,
        open(&timed.model),
        Subsumption::Equality,
        Purpose::All,
    );
    let budget = timed.sets.budget.memory_share(GRAPH_MEMORY);
    let halt = zones.grow(&mut timed.automaton, &mut timed.sets, usize::MAX, &budget).err();
    let method = "a search of the zone graph that merges only equal zones";
    Answer { states: Some(zones.graph.len()), method, ..Answer::after(halt) }
}

fn same_traces(
    timed: &mut Timed,
    reference: &[Rational],
    is_convex: bool,
    focus: &Focus,
) -> Result<Answer, Halt> {
    has_timing_parameters_only(timed)?;
    if reference.len() != timed.model.parameters.len() || !timed.sets.domain().contains(reference) {
        return Err(unsupported(
            "the reference valuation must lie in the parameters' ranges and meet the assumptions",
        ));
    }
    let budget = timed.sets.budget.memory_share(INVERSE_MEMORY);
    let (constraint, halt) = inverse_method(&mut timed.automaton, &timed.sets, reference, is_convex, &budget);
    let bracket = timed.sets.with_grace(|sets| {
        let (outer, synthesized) = (sets.inside(&constraint)?, Synthesized::new(focus.clone()));
        let inner = if halt.is_some() { sets.only(reference)? } else { outer };
        Ok::<_, Halt>(Bracket {
            inner: synthesized.shown(inner, sets)?,
            outer: synthesized.shown(outer, sets)?,
            ..Bracket::UNKNOWN
        })
    })?;
    Ok(Answer { witness: Some(reference.to_vec()), ..publish(&mut timed.sets, bracket, halt, INVERSE) })
}

/// Runs the inverse method from a point of each part that no tile covers yet, the earliest part first. The
/// points lie within the `sides` of a box, though a tile may reach beyond it.
fn tiles(timed: &mut Timed, sides: &[(usize, Rational, Rational)]) -> Result<Answer, Halt> {
    has_timing_parameters_only(timed)?;
    let (mut tiles, mut covered, mut halt) = (Vec::new(), SetId::NONE, None);
    let walls = sides.iter().flat_map(|(parameter, least, greatest)| {
        [(least, Relation::GreaterOrEqual), (greatest, Relation::LessOrEqual)].map(|(end, relation)| {
            Constraint::new(
                &linear(&(Polynomial::parameter(*parameter) - Polynomial::from(end.clone()))),
                relation,
            )
        })
    });
    let bounds: Vec<Constraint> = timed.sets.domain().constraints().iter().cloned().chain(walls).collect();
    let cover = || {
        let mut gaps = VecDeque::from_iter(Polyhedron::new(bounds, &timed.sets.budget)?);
        while let Some(gap) = gaps.pop_front() {
            let budget = timed.sets.budget.clone();
            let rest = Union::from(gap).subtract(timed.sets.union(covered), &budget)?;
            let Some(reference) = rest.sample(timed.model.parameters.len(), &budget)? else { continue };
            // The method may never end from one point, which is not to cost the others their turn.
            let share = if gaps.is_empty() { Share::Main } else { Share::HALF };
            let share = share.of(&budget).memory_share(INVERSE_MEMORY);
            match inverse_method(&mut timed.automaton, &timed.sets, &reference, true, &share) {
                (_, Some(failure)) => halt = Some(failure),
                (tile, None) => {
                    let set = timed.sets.inside(&tile)?;
                    covered = timed.sets.or(covered, set)?;
                    tiles.push(Tile { set: timed.sets.publish(set), reference });
                    gaps.extend(rest.subtract(&tile, &budget)?.pieces().iter().cloned());
                }
            }
        }
        Ok::<_, Halt>(())
    };
    let halt = cover().err().or(halt);
    let bracket = if halt.is_some() {
        Bracket { inner: covered, ..Bracket::UNKNOWN }
    } else {
        Bracket::exactly(covered)
    };
    Ok(Answer {
        tiles: Some(tiles),
        holds: None,
        witness: None,
        ..publish(&mut timed.sets, bracket, halt, INVERSE)
    })
}

/// A probability that becomes 0 changes the traces, and no zone would show it.
fn has_timing_parameters_only(timed: &Timed) -> Result<(), Halt> {
    match timed.model.parameters.iter().find(|it| it.kind != ParameterKind::Timing) {
        Some(it) => Err(too_open(
            format!("the inverse method is for timing parameters, and needs a value for `{}`", it.name),
            Remedy::Values(Some(it.kind)),
        )),
        None => Ok(()),
    }
}
