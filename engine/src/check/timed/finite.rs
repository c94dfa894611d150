//! A probability or a reward in a timed model as a task on a finite process.

use std::collections::hash_map::Entry;

use paramata_model::{
    Direction, Expr, Horizon, Measure, Method, Optimum, Parameter, PathFormula, Rational, Reward,
    RewardFormula, Value,
};
use rustc_hash::FxHashMap;

use super::{GRAPH_MEMORY, Timed};
use crate::Remedy;
use crate::answer::{Halt, too_open, unsupported};
use crate::check::measure::directions;
use crate::explore::{Graph, Move, NOWHERE, Setting};
use crate::probability::{
    Estimate, Precision, Product, RewardVector, Rewards, Rows, Scheduler, Task, Values, Weights,
    end_components,
};
use crate::reduction::{DIGITAL, DigitalClocks, Reduction, reduce};
use crate::search::{Frame, Goal};
use crate::system::CERTAIN;

/// The locations in the first part of a model that is too large to explore. Each next part has twice as many.
const FIRST_PART: usize = 16;

pub(super) struct Finite {
    pub graph: Graph,
    pub weights: Weights,
    pub rows: Rows,
    pub task: Task,
    pub method: &'static str,
}

/// A probability with its negations taken out.
struct Until<'a> {
    through: &'a Expr,
    goal: &'a Expr,
    within: Option<&'a Horizon>,
    scheduler: Direction,
    intervals: Direction,
    is_negated: bool,
}

impl<'a> Until<'a> {
    fn new(measure: &'a Measure) -> Result<Until<'a>, Halt> {
        let Measure::Probability(optimum, path) = measure else {
            return Err(unsupported(
                "in a timed model only probabilities and rewards to a target have values; `E` and `A` stand alone",
            ));
        };
        let (mut path, [mut scheduler, mut intervals], mut is_negated) =
            (path, directions(*optimum, true)?, false);
        while let PathFormula::Not(inner) = path {
            (path, scheduler, intervals, is_negated) =
                (inner, scheduler.opposite(), intervals.opposite(), !is_negated);
        }
        let PathFormula::Until { through, goal, after: None, within } = path else {
            return Err(unsupported("in a timed model `X` and lower bounds on time are not computed"));
        };
        Ok(Until { through, goal, within: within.as_ref(), scheduler, intervals, is_negated })
    }
}

/// The automaton as far as runs use it within `limit` locations, and the weights of all their moves.
fn frame(
    timed: &mut Timed,
    through: &Expr,
    goal: &Expr,
    within: Option<&Horizon>,
    limit: usize,
) -> Result<(Frame, Weights), Halt> {
    let time = |Horizon { limit, included }: &Horizon| {
        let time = limit.approximate_value().and_then(|it| it.to_rational().ok());
        let time = time.ok_or_else(|| unsupported("a probability's time bound must be a constant"))?;
        let is_empty = time.sign().is_lt() || time.is_zero() && !included;
        if is_empty { Err(unsupported("the bound admits no time")) } else { Ok((time, *included)) }
    };
    let question = (Goal::new(&mut timed.automaton, through, goal, None)?, within.map(time).transpose()?);
    // Parameters here are probabilities, which decide just whether a branch is possible. Lifting keeps to
    // boxes in which all are.
    let middle = |it: &Parameter| {
        Setting::Value(
            it.low.iter().chain(&it.high).map(|end| &end.value).sum::<Rational>() / Rational::from(2),
        )
    };
    let settings = timed.model.parameters.iter().map(middle).collect();

    let budget = timed.sets.budget.memory_share(GRAPH_MEMORY);
    let frame = Frame::new(&mut timed.automaton, &mut timed.sets, settings, question, limit, &budget)?;
    let moves = (&*timed.model, &frame.graph, timed.automaton.catalog());
    let weights = Weights::new(moves, |_| None, Product::OfDistributions, &budget)?;
    let is_lost = |it: Move<'_>| weights.needs_any(it.shape, |outcome| it.targets[outcome] == NOWHERE);
    if frame.graph.expanded().flat_map(|node| frame.graph.moves(node)).any(is_lost) {
        return Err(too_open("some valuations make a probability 0 or less", Remedy::Ranges));
    }
    Ok((frame, weights))
}

/// The maximum that a probability comes to, with its weights and the direction of the intervals in it.
pub(crate) fn maximum(
    timed: &mut Timed,
    measure: &Measure,
    method: Method,
) -> Result<(Reduction, Weights, Direction), Halt> {
    let until = Until::new(measure)?;
    let (frame, weights) = frame(timed, until.through, until.goal, until.within, usize::MAX)?;
    let (reduction, intervals) = reduced(timed, &until, &frame, &weights, method)?;
    Ok((reduction, weights, intervals))
}

fn reduced(
    timed: &Timed,
    until: &Until<'_>,
    frame: &Frame,
    weights: &Weights,
    method: Method,
) -> Result<(Reduction, Direction), Halt> {
    let Until { scheduler, intervals, is_negated, .. } = *until;
    let rows = weights.rows(Direction::Max);
    if rows.is_loose() && [scheduler, intervals] == [Direction::Min, Direction::Max] {
        return Err(unsupported(
            "in a timed model `Pminmax` needs every interval's lower bound to be positive",
        ));
    }
    let reduction = reduce(frame, &rows, scheduler, method, &timed.sets.budget.memory_share(GRAPH_MEMORY))?;
    let intervals = if reduction.is_complement { intervals.opposite() } else { intervals };
    Ok((Reduction { is_complement: reduction.is_complement != is_negated, ..reduction }, intervals))
}

pub(super) fn finite(timed: &mut Timed, measure: &Measure, method: Method) -> Result<Finite, Halt> {
    match measure {
        Measure::Reward(..) if method == Method::Backward => Err(unsupported(
            "rewards in a timed model need digital clocks; use the method `auto` or `digital`",
        )),
        Measure::Reward(optimum, rewards, RewardFormula::Reach(goal)) => {
            priced(timed, *optimum, rewards, goal)
        }
        _ => {
            let (reduction, weights, intervals) = maximum(timed, measure, method)?;
            let rows = weights.rows(intervals);
            Ok(Finite {
                task: task(timed, &reduction, &rows)?,
                graph: reduction.graph,
                weights,
                rows,
                method: reduction.method,
            })
        }
    }
}

fn task(
    timed: &Timed,
    Reduction { graph, goal, is_complement, .. }: &Reduction,
    rows: &Rows,
) -> Result<Task, Halt> {
    let process = (graph, rows, Scheduler::Aiming(Direction::Max));
    Ok(Task::until(process, goal, &vec![true; goal.len()], graph.initial(), &timed.sets.budget)?
        .complemented(*is_complement))
}

/// A probability in a model that may never end, from ever larger parts of it. Runs that leave the part count
/// as failing for one bound, and as succeeding for the other.
pub(super) fn bounded(
    timed: &mut Timed,
    measure: &Measure,
    method: Method,
    precision: Precision,
) -> Result<Values, Halt> {
    let (until, mut bounds, mut limit) = (Until::new(measure)?, [0.0, 1.0f64], FIRST_PART);
    loop {
        let mut ends = || {
            let (mut frame, weights) = frame(timed, until.through, until.goal, until.within, limit)?;
            let solve = |frame: &Frame| {
                let (reduction, intervals) = reduced(timed, &until, frame, &weights, method)?;
                let rows = weights.rows(intervals);
                task(timed, &reduction, &rows)?.solve(&reduction.graph, &rows, precision, &timed.sets.budget)
            };
            let failing = solve(&frame)?;
            if frame.places.iter().all(|place| !place.is_beyond) {
                return Ok((failing, None));
            }
            frame
                .places
                .iter_mut()
                .filter(|place| place.is_beyond)
                .for_each(|place| place.goal = vec![Vec::new()]);
            // Time may stop beyond the part, which would rule out the schedulers that attain a minimum here.
            let succeeding = match until.scheduler {
                Direction::Max => solve(&frame)?.at(0).bounds(),
                Direction::Min => Some([f64::from(!until.is_negated); 2]),
            };
            Ok((failing, Some(succeeding.unwrap_or([0.0, 1.0]))))
        };
        match ends() {
            Ok((whole, None)) => return Ok(whole),
            Ok((failing, Some(other))) => {
                let own = failing.at(0).bounds().unwrap_or([0.0, 1.0]);
                bounds = [bounds[0].max(own[0].min(other[0])), bounds[1].min(own[1].max(other[1]))];
            }
            Err(Halt::Stopped(stop)) => return Ok(Values::between(bounds, Some(stop))),
            Err(refusal) => return Err(refusal),
        }
        if Estimate::enclosed(bounds, false).is_precise() && precision != Precision::Exact {
            return Ok(Values::between(bounds, None));
        }
        limit = limit.saturating_mul(2);
    }
}

fn priced(timed: &mut Timed, optimum: Optimum, rewards: &[Reward], goal: &Expr) -> Result<Finite, Halt> {
    if rewards
        .iter()
        .flat_map(|it| [&it.guard, &it.value])
        .any(|it| it.contains(&|part| matches!(part, Expr::Timing(..))))
    {
        return Err(unsupported("a reward may not depend on clocks"));
    }
    let ([scheduler, intervals], budget) = (directions(optimum, true)?, &timed.sets.budget.clone());
    let (frame, weights) = frame(timed, &Expr::TRUE, goal, None, usize::MAX)?;
    let digital =
        DigitalClocks::new(&frame, &weights.rows(Direction::Max), scheduler == Direction::Max, budget)?;
    let (unrolled, rows) = (digital.until_goal(budget)?, weights.rows(intervals));
    let (graph, goal) = (&unrolled.graph, &unrolled.goal);
    // The solver would count such a run as missing the goal, though time does not diverge in it.
    let is_timeless = |_, number| graph.numbered_move(number).shape != CERTAIN;
    if scheduler == Direction::Max
        && end_components(graph, &rows, is_timeless, budget)?.is_inside.contains(&true)
    {
        return Err(unsupported(
            "a greatest reward is not computed where commands can fire for ever in no time",
        ));
    }
    let (mut moves, mut known) = (RewardVector::default(), FxHashMap::<_, Rational>::default());
    let all = graph.expanded().flat_map(|node| graph.moves(node).map(move |it| (node, it)));
    for (number, (node, it)) in all.enumerate() {
        budget.poll_holding(graph.bytes() + moves.bytes())?;
        let location = digital.place_in(&unrolled, node).location;
        if let Entry::Vacant(entry) = known.entry((location, it.shape)) {
            let action =
                (it.shape != CERTAIN).then(|| timed.automaton.catalog().action(it.shape).unwrap_or_default());
            let variables = timed.automaton.system.variables(timed.automaton.state(location));
            let earned = |reward: &Reward| match reward.guard.evaluate(&variables)? {
                Value::Bool(true) => reward.value.evaluate(&variables)?.to_rational(),
                _ => Ok(Rational::ZERO),
            };
            let sum: Result<Rational, _> = rewards.iter().filter(|it| it.action == action).map(earned).sum();
            let sum = sum.map_err(|error| {
                let state = timed.automaton.show(location, None);
                Halt::Unsupported(format!("a reward has no value in state {state}: {error}"))
            })?;
            entry.insert(if action.is_none() { sum * digital.duration() } else { sum });
        }
        moves.add(number, known[&(location, it.shape)].clone());
    }
    let earnings = Rewards::new(RewardVector::default(), moves)?;
    let process = (graph, &rows, Scheduler::Aiming(scheduler));
    let task = Task::earned_until(process, goal, earnings, graph.initial(), budget)?;
    Ok(Finite { graph: unrolled.graph, weights, rows, task, method: DIGITAL })
}
