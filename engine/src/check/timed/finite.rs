//! A probability or a reward in a timed model as a task on a finite process.

use std::collections::hash_map::Entry;

use paramata_model::{
    Budget, Direction, Expr, Horizon, Measure, Method, Model, Optimum, Parameter, ParameterKind, PathFormula,
    Rational, Reward, RewardFormula, Value,
};
use paramata_sets::Constraint;
use rustc_hash::FxHashMap;

use super::{GRAPH_MEMORY, Timed};
use crate::Remedy;
use crate::answer::{Halt, too_open, unsupported};
use crate::check::measure::{Operator, Prepared, directions, no_amount};
use crate::explore::{Automaton, Graph, Move, NOWHERE, Setting};
use crate::probability::{
    Amount, Estimate, Precision, Product, RewardVector, Rewards, Rows, Scheduler, Task, Values, Weights,
    end_components,
};
use crate::reduction::{DIGITAL, DigitalClocks, Reduction, by_zones, reduce};
use crate::search::{Frame, Goal, Reference, with_traced_frame};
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
#[derive(Clone, Copy)]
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

    /// The maximum that it comes to by `reduce`, and the direction of the intervals in that.
    fn reduced(
        &self,
        weights: &Weights,
        reduce: impl FnOnce(&Rows) -> Result<Reduction, Halt>,
    ) -> Result<(Reduction, Direction), Halt> {
        let (Until { scheduler, intervals, is_negated, .. }, rows) = (*self, weights.rows(Direction::Max));
        if rows.is_loose() && [scheduler, intervals] == [Direction::Min, Direction::Max] {
            return Err(unsupported(
                "in a timed model `Pminmax` needs every interval's lower bound to be positive",
            ));
        }
        let reduction = reduce(&rows)?;
        let intervals = if reduction.is_complement { intervals.opposite() } else { intervals };
        Ok((Reduction { is_complement: reduction.is_complement != is_negated, ..reduction }, intervals))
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
    let settings = timed.model.parameters.iter().map(|it| Setting::Value(middle(it))).collect();
    let budget = timed.sets.budget.memory_share(GRAPH_MEMORY);
    let frame = Frame::new(&mut timed.automaton, &mut timed.sets, settings, question, limit, &budget)?;
    let weights = weights(&timed.model, &frame.graph, &timed.automaton, &budget)?;
    Ok((frame, weights))
}

/// The value at which a probability parameter is explored. It decides just whether a branch is possible, and lifting
/// keeps to boxes in which all are.
fn middle(parameter: &Parameter) -> Rational {
    parameter.low.iter().chain(&parameter.high).map(|end| &end.value).sum::<Rational>() / Rational::from(2)
}

fn weights(model: &Model, graph: &Graph, automaton: &Automaton, budget: &Budget) -> Result<Weights, Halt> {
    let weights =
        Weights::new((model, graph, automaton.catalog()), |_| None, Product::OfDistributions, budget)?;
    let is_lost = |it: Move<'_>| weights.needs_any(it.shape, |outcome| it.targets[outcome] == NOWHERE);
    if graph.expanded().flat_map(|node| graph.moves(node)).any(is_lost) {
        return Err(too_open("some valuations make a probability 0 or less", Remedy::Ranges));
    } else if let Some(it) =
        weights.parameters().map(|it| &model.parameters[it]).find(|it| it.kind == ParameterKind::Timing)
    {
        return Err(too_open(
            format!("`{}` is both a time and a probability", it.name),
            Remedy::Values(Some(it.kind)),
        ));
    }
    Ok(weights)
}

/// A probability under one valuation of the timing parameters. It is the same process, or the same failure, under all
/// that meet the constraints which are added.
pub(super) fn traced(
    timed: &mut Timed,
    measure: &Measure,
    valuation: &[Rational],
    constraints: &mut Vec<Constraint>,
) -> Result<Finite, Halt> {
    let (until, model) = (Until::new(measure)?, timed.model.clone());
    let deadline = |Horizon { limit, included }: &Horizon| {
        let time = limit
            .to_polynomial(&[])
            .map_err(|_| unsupported("a time bound must be linear in the parameters"));
        time.map(|time| (time, *included))
    };
    let goal = Goal::new(&mut timed.automaton, until.through, until.goal, None)?;
    let value = |(it, value): (&Parameter, &Rational)| {
        if it.kind == ParameterKind::Timing { value.clone() } else { middle(it) }
    };
    let valuation: Vec<Rational> = model.parameters.iter().zip(valuation).map(value).collect();
    let (question, budget) =
        ((goal, until.within.map(deadline).transpose()?), &timed.sets.budget.memory_share(GRAPH_MEMORY));
    let reference = Reference { parameters: &model.parameters, valuation: &valuation };
    let (result, trace) =
        with_traced_frame(&mut timed.automaton, reference, question, budget, |automaton, frame| {
            let weights = weights(&model, &frame.graph, automaton, budget)?;
            let (reduction, intervals) =
                until.reduced(&weights, |rows| by_zones(frame, rows, until.scheduler, budget))?;
            Ok((reduction, weights, intervals))
        });
    constraints.extend(trace);
    Finite::new(timed, result?)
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
    let budget = &timed.sets.budget.memory_share(GRAPH_MEMORY);
    until.reduced(weights, |rows| reduce(frame, rows, until.scheduler, method, budget))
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
            let maximum = maximum(timed, measure, method)?;
            Finite::new(timed, maximum)
        }
    }
}

impl Finite {
    fn new(
        timed: &Timed,
        (reduction, weights, intervals): (Reduction, Weights, Direction),
    ) -> Result<Finite, Halt> {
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

impl Operator for Finite {
    fn prepared(&self) -> Prepared<'_> {
        let Finite { graph, weights, rows, task, .. } = self;
        // Which moves the invariants allow, and which runs let time diverge, depends on the supports.
        Prepared { graph, task, weights, rows, decides_edges: false }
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
    let (mut moves, mut known) = (RewardVector::default(), FxHashMap::<_, Amount>::default());
    let all = graph.expanded().flat_map(|node| graph.moves(node).map(move |it| (node, it)));
    for (number, (node, it)) in all.enumerate() {
        budget.poll_holding(graph.bytes() + moves.bytes())?;
        let location = digital.place_in(&unrolled, node).location;
        if let Entry::Vacant(entry) = known.entry((location, it.shape)) {
            let action =
                (it.shape != CERTAIN).then(|| timed.automaton.catalog().action(it.shape).unwrap_or_default());
            let variables = timed.automaton.system.variables(timed.automaton.state(location));
            let add = |sum: Amount, reward: &Reward| match reward.guard.evaluate(&variables)? {
                Value::Bool(true) => sum.plus(&Amount::of(&reward.value, &variables)?),
                _ => Ok(sum),
            };
            let sum = rewards.iter().filter(|it| it.action == action).try_fold(Amount::ZERO, add);
            let sum = sum.map_err(|error| no_amount(&timed.automaton.show(location, None), error))?;
            entry.insert(if action.is_none() { sum.times(digital.duration()) } else { sum });
        }
        moves.add(number, known[&(location, it.shape)].clone())?;
    }
    let earnings = Rewards::new(RewardVector::default(), moves)?;
    let process = (graph, &rows, Scheduler::Aiming(scheduler));
    let task = Task::earned_until(process, goal, earnings, graph.initial(), budget)?;
    // A choice of supports may miss the goal by circling in no time, which is no run that counts.
    if rows.is_loose() && task.is_infinite(0) {
        return Err(unsupported(
            "in a timed model a reward is not computed where an interval starts at 0 and some choices miss the goal; \
             make the lower bounds positive",
        ));
    }
    Ok(Finite { graph: unrolled.graph, weights, rows, task, method: DIGITAL })
}
