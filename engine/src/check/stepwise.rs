//! The operators of a property on the states of an untimed model.

use std::rc::Rc;

use paramata_model::{
    Budget, Direction, Expr, Horizon, Measure, Model, ModelKind, Optimum, PathFormula, Rational, Reward,
    RewardFormula,
};

use super::measure::{Measurable, Operator, Prepared, directions, no_amount};
use super::untimed::last_step;
use crate::Remedy;
use crate::answer::{Halt, too_open, unsupported};
use crate::consistency::{Assume, Context, Solver};
use crate::explore::{Graph, Node};
use crate::parameters::{SetId, Sets};
use crate::probability::{
    Amount, Evaluator, Failure, Product, RewardVector, Rewards, Rows, Scheduler, Source, Task, Values,
    Weights,
};
use crate::search::StateSpace;

pub(super) struct Stepwise<'a> {
    space: &'a StateSpace,
    /// The graph to solve, if implementations must keep away from some states of the space's own.
    pruned: Option<Graph>,
    weights: Weights,
    is_chain: bool,
}

impl<'a> Stepwise<'a> {
    pub fn new(
        model: &Model,
        space: &'a StateSpace,
        formula: &Expr,
        sets: &mut Sets,
    ) -> Result<Stepwise<'a>, Halt> {
        // The states beyond a step bound matter only if implementations may have to keep away from some.
        let is_enough = || {
            space.graph.floor(None) == SetId::ALL
                && look_ahead(formula).is_some_and(|steps| space.covers(steps))
        };
        space.halt.clone().filter(|_| !is_enough()).map_or(Ok(()), Err)?;
        let (graph, catalog, budget) = (&space.graph, space.catalog(), &sets.budget.clone());
        let show = |node| Some(space.show(node));
        let (pruned, weights) = match Weights::new((model, graph, catalog), show, Product::OfBounds, budget) {
            Err(Halt::Unsupported(_)) if sets.parameters().is_empty() => {
                let solver = Solver::solved_at(Assume::Worst, &[], &mut Context { graph, catalog, sets })?;
                if !graph.initial().all(|node| solver.is_consistent(node)) {
                    return Err(unsupported("the model is inconsistent, so it has no probabilities"));
                }
                let (pruned, weights) =
                    Weights::avoiding(graph, catalog, |it| solver.is_consistent(it), budget)?;
                (Some(pruned), weights)
            }
            weights => (None, weights?),
        };
        Ok(Stepwise { space, pruned, weights, is_chain: model.kind == ModelKind::Chain })
    }

    fn graph(&self) -> &Graph {
        self.pruned.as_ref().unwrap_or(&self.space.graph)
    }

    fn prepare(
        &self,
        measure: &Measure,
        everywhere: bool,
        operands: &mut Evaluator<'_>,
    ) -> Result<(Task, Rows), Failure> {
        let graph = self.graph();
        let roots = if everywhere { graph.expanded() } else { graph.initial() };
        let players = |optimum: &Optimum| {
            let has_choice = !self.is_chain && graph.expanded().any(|node| graph.moves(node).len() > 1);
            let [scheduler, intervals] = directions(*optimum, has_choice || self.weights.has_intervals())?;
            Ok::<_, Halt>((
                if self.is_chain { Scheduler::Uniform } else { Scheduler::Aiming(scheduler) },
                intervals,
            ))
        };
        let (mut path, (mut scheduler, mut intervals), is_quantifier) = match measure {
            Measure::Probability(optimum, path) => (path, players(optimum)?, false),
            // Some path satisfies a formula just if a player who picks each outcome can make it certain.
            Measure::Exists(path) => (path, (Scheduler::Aiming(Direction::Max), Direction::Max), true),
            Measure::Always(path) => (path, (Scheduler::Aiming(Direction::Min), Direction::Min), true),
            Measure::Reward(optimum, rewards, formula) => {
                let (scheduler, intervals) = players(optimum)?;
                let (rows, earnings) =
                    (self.weights.rows(intervals), self.earnings(rewards, &operands.budget)?);
                let task = match formula {
                    RewardFormula::Reach(goal) => {
                        let goal = self.truths(goal, operands)?;
                        Task::earned_until(
                            (graph, &rows, scheduler),
                            &goal,
                            earnings,
                            roots,
                            &operands.budget,
                        )?
                    }
                    RewardFormula::Cumulative(steps) => {
                        Task::earned_in(scheduler, count(steps)?, earnings, vec![Rational::ZERO; graph.len()])
                    }
                    RewardFormula::Instantaneous(_) if earnings.open().len() > 0 => {
                        Err(too_open("`I=` takes no reward with parameters", Remedy::Values(None)))?
                    }
                    RewardFormula::Instantaneous(steps) => {
                        let last =
                            (0..graph.len()).map(|it| earnings.of_node(it).cloned().unwrap_or_default());
                        Task::earned_in(scheduler, count(steps)?, Rewards::default(), last.collect())
                    }
                    _ => Err(unsupported("this kind of reward is not computed"))?,
                };
                return Ok((task, rows));
            }
            _ => Err(unsupported("this operator is not computed"))?,
        };
        let mut is_complement = false;
        while let PathFormula::Not(inner) = path {
            (path, scheduler, intervals) = (inner, scheduler.opposite(), intervals.opposite());
            is_complement = !is_complement;
        }
        let mut rows = self.weights.rows(intervals);
        if is_quantifier {
            if rows.is_loose() {
                Err(unsupported("this use of `E` or `A` needs every interval's lower bound to be positive"))?;
            }
            rows = rows.any_outcome(intervals);
        }
        let task = match path {
            PathFormula::Next(goal) => {
                Task::at(scheduler, &self.truths(goal, operands)?).after(1, vec![true; graph.len()])
            }
            PathFormula::Until { through, goal, after, within } => {
                let (through, goal) = (self.truths(through, operands)?, self.truths(goal, operands)?);
                let first = after
                    .as_ref()
                    .map_or(Ok(0), |it| count(&it.limit).map(|steps| steps + u64::from(!it.included)))?;
                let roots = if first > 0 { graph.expanded() } else { roots };
                let task = match within.as_ref().map(last_step).transpose()? {
                    None => Task::until((graph, &rows, scheduler), &goal, &through, roots, &operands.budget)?,
                    Some(Some(last)) if last >= first => {
                        Task::bounded(scheduler, &goal, &through, last - first)
                    }
                    Some(_) => Err(unsupported("the bound admits no number of steps"))?,
                };
                if first > 0 { task.after(first, through) } else { task }
            }
            _ => Err(unsupported("this path formula is not computed"))?,
        };
        Ok((task.complemented(is_complement), rows))
    }

    fn truths(&self, condition: &Expr, operands: &mut Evaluator<'_>) -> Result<Vec<bool>, Failure> {
        if condition.has_measure() {
            return operands.truths(condition);
        }
        Ok(self.space.satisfying(condition, &operands.budget)?.map_err(|(_, error)| error)?)
    }

    fn earnings(&self, rewards: &[Reward], budget: &Budget) -> Result<Rewards, Halt> {
        let (graph, catalog) = (&self.space.graph, self.space.catalog());
        let (mut nodes, mut moves) = (RewardVector::default(), RewardVector::default());
        for reward in rewards {
            let ledger = if reward.action.is_some() { &mut moves } else { &mut nodes };
            let holds = self.space.satisfying(&reward.guard, budget)?.map_err(|(_, error)| error)?;
            for node in graph.expanded().filter(|node| holds[*node as usize]) {
                if node.is_multiple_of(256) {
                    budget.poll_holding(ledger.bytes())?;
                }
                let has_action = |number: &usize| {
                    let action = catalog.shapes[graph.numbered_move(*number).shape].action;
                    reward.action.as_deref() == Some(action.map_or("", |it| &catalog.actions[it]))
                };
                let own = reward.action.is_none().then_some(node as usize);
                for place in graph.move_range(node).filter(has_action).chain(own) {
                    let state =
                        if reward.value.value().is_some() { Vec::new() } else { self.variables(node)? };
                    let added =
                        Amount::of(&reward.value, &state).and_then(|amount| ledger.add(place, amount));
                    added.map_err(|error| no_amount(&self.space.show(node), error))?;
                }
            }
        }
        Rewards::new(nodes, moves)
    }
}

/// How many steps from a state a formula looks, unless that has no bound or its operators are nested.
fn look_ahead(formula: &Expr) -> Option<u64> {
    let Expr::Measure(measure) = formula else {
        return formula.operands().iter().try_fold(0, |most, operand| Some(look_ahead(operand)?.max(most)));
    };
    if measure.operands().into_iter().any(Expr::has_measure) {
        return None;
    }
    let mut path = match &**measure {
        Measure::Probability(_, path) => path,
        Measure::Reward(_, _, RewardFormula::Cumulative(steps) | RewardFormula::Instantaneous(steps)) => {
            return count(steps).ok();
        }
        _ => return None,
    };
    while let PathFormula::Not(inner) = path {
        path = inner;
    }
    match path {
        PathFormula::Next(_) => Some(1),
        PathFormula::Until { within: Some(horizon), .. } => count(&horizon.limit).ok(),
        _ => None,
    }
}

fn count(steps: &Expr) -> Result<u64, Halt> {
    Ok(last_step(&Horizon { limit: steps.clone(), included: true })?.unwrap_or(0).min(u64::MAX - 1))
}

impl Source for Stepwise<'_> {
    fn initial(&self) -> Node {
        self.space.graph.initial().end
    }

    fn count(&self) -> Result<Node, Halt> {
        Ok(self.space.graph.len() as Node)
    }

    fn is_all_implemented(&self) -> bool {
        self.pruned.is_none()
    }

    fn variables(&self, node: Node) -> Result<Vec<i32>, Halt> {
        Ok(self.space.variables(node))
    }

    fn solve(
        &self,
        measure: &Measure,
        everywhere: bool,
        operands: &mut Evaluator<'_>,
    ) -> Result<Values, Failure> {
        let (task, rows) = self.prepare(measure, everywhere, operands)?;
        Ok(task.solve(self.graph(), &rows, operands.precision, &operands.budget)?)
    }
}

impl Measurable for Stepwise<'_> {
    fn operator(
        &self,
        measure: &Measure,
        operands: &mut Evaluator<'_>,
    ) -> Result<Rc<dyn Operator + '_>, Failure> {
        Ok(Rc::new((self, self.prepare(measure, false, operands)?)))
    }
}

impl Operator for (&Stepwise<'_>, (Task, Rows)) {
    fn prepared(&self) -> Prepared<'_> {
        let (source, (task, rows)) = self;
        Prepared { graph: source.graph(), task, weights: &source.weights, rows, decides_edges: true }
    }
}
