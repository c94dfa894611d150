//! Consistent reachability: a least fixed point inside the consistent sets.
//!
//! A consistent node reaches the goal if it is one, or if a distribution with a consistent support gives a
//! positive probability to a node that reaches it.

use std::collections::VecDeque;
use std::ops::Range;

use paramata_model::{Rational, Stop};
use rustc_hash::FxHashMap;

use super::moves::outcomes;
use super::search::Test;
use super::{Assume, Bounds, Context, Solver};
use crate::explore::{Edge, Move, NOWHERE, Node, Predecessors, Route};
use crate::parameters::{SetId, Sign};

/// What is to be reached.
#[derive(Default)]
pub(crate) struct Target {
    /// For each node, whether a path may go on from it, and the valuations under which it is known to be a goal.
    pub through: Vec<bool>,
    pub goal: Vec<SetId>,
    /// For each unexpanded node in order, whether it could lead to a goal. Those past the end could.
    pub beyond: Vec<bool>,
    /// The most steps to take. `None` if not even an initial node is in time.
    pub steps: Option<u64>,
}

impl Solver {
    /// Fills `reach` with the valuations under which each node reaches the target. The solver must be solved.
    ///
    /// If it is stopped, each set is part of the true one.
    pub fn reach(
        &mut self,
        context: &mut Context<'_>,
        target: &Target,
        reach: &mut Vec<SetId>,
    ) -> Result<(), Stop> {
        let (graph, values) = (context.graph, self.values.clone());
        reach.resize(graph.len(), SetId::NONE);
        let Some(steps) = target.steps else { return Ok(()) };
        let mut grown = Vec::new();
        for node in 0..graph.len() as Node {
            let position =
                node.checked_sub(graph.unexpanded().start).filter(|_| self.bounds.assume == Assume::Best);
            let is_hoped = position
                .is_some_and(|position| target.beyond.get(position as usize).is_none_or(|could| *could));
            let goal = if is_hoped {
                SetId::ALL
            } else {
                self.bounds.narrow(context.sets, target.goal[node as usize])
            };
            reach[node as usize] = context.sets.and(goal, self.values[node as usize])?;
            grown.extend((reach[node as usize] != SetId::NONE).then_some(node));
        }
        if grown.is_empty() {
            return Ok(());
        }
        let predecessors = Predecessors::new(graph, &context.sets.budget, |source, edge| (source, edge))?;
        let mut work = 0usize;
        for _ in 0..steps {
            if grown.is_empty() {
                break;
            }
            // A round passes on the sets of the round before, so that it adds exactly one step.
            let round: Vec<(Node, SetId)> =
                grown.drain(..).map(|node| (node, reach[node as usize])).collect();
            for (node, reaches) in round {
                for &(source, edge) in predecessors.of(node) {
                    work += 1;
                    if work.is_multiple_of(256) {
                        context.sets.poll(0)?;
                    }
                    let (old, consistent) = (reach[source as usize], self.values[source as usize]);
                    if old == consistent || !target.through[source as usize] {
                        continue;
                    }
                    let (it, outcome) = graph.outcome(source, edge);
                    let takes = self.takes(context, it, outcome, &values)?;
                    let takes = self
                        .premise
                        .as_mut()
                        .map_or(Ok(takes), |it| it.region.settle(context.sets, takes))?;
                    let gained = context.sets.all_of([reaches, consistent, takes])?;
                    reach[source as usize] = context.sets.or(old, gained)?;
                    grown.extend((reach[source as usize] != old).then_some(source));
                }
            }
            grown.sort_unstable();
            grown.dedup();
        }
        Ok(())
    }

    /// Where an implementation can give an outcome a positive probability, given that the move's node and
    /// the outcome's target are consistent.
    pub(super) fn takes(
        &mut self,
        context: &mut Context<'_>,
        it: Move<'_>,
        outcome: usize,
        values: &[SetId],
    ) -> Result<SetId, Stop> {
        let catalog = context.catalog;
        let (parts, branches) = (&catalog.shapes[it.shape].parts, catalog.branches(it.shape, outcome));
        let (mut takes, mut has_choice) = (self.bounds.narrow(context.sets, it.enabled), false);
        for (part, branch) in parts.iter().zip(&branches) {
            let distribution = catalog.distribution(*part);
            let possible = self.bounds.possible(context.sets, part.distribution, distribution)?[*branch];
            takes = context.sets.and(takes, possible)?;
            has_choice |= parts.len() > 1 && !distribution.intervals[*branch].is_point();
        }
        // A lone command can keep all its consistent branches at once. Partners may have to give some up.
        if has_choice && takes != SetId::NONE {
            let outcomes = outcomes(it, |target| values[target as usize]);
            let supported = self.supported(context, it.shape, &outcomes, Some(&branches))?;
            takes = context.sets.and(takes, supported)?;
        }
        Ok(takes)
    }

    /// A shortest route to the target, through the nodes whose value is everything, whose conditions pass a test.
    pub(super) fn route(
        &mut self,
        context: &mut Context<'_>,
        values: &[SetId],
        starts: Range<Node>,
        target: &Target,
        passes: Test<'_>,
    ) -> Result<Option<Route>, Stop> {
        let (graph, is_consistent) = (context.graph, |node: Node| values[node as usize] == SetId::ALL);
        let mut queue: VecDeque<Node> = starts.filter(|node| is_consistent(*node)).collect();
        let mut arrivals: FxHashMap<Node, Option<Edge>> = queue.iter().map(|node| (*node, None)).collect();
        while let Some(source) = queue.pop_front() {
            context.sets.poll(arrivals.len() * 48)?;
            if passes(context.sets, target.goal[source as usize])? {
                return Ok(Some(Route::back_from(source, |node| arrivals[&node].map(|edge| (edge, None)))));
            }
            if !target.through[source as usize] || graph.unexpanded().contains(&source) {
                continue;
            }
            for (position, it) in graph.moves(source).enumerate() {
                for (outcome, &node) in it.targets.iter().enumerate() {
                    if node == NOWHERE || arrivals.contains_key(&node) || !is_consistent(node) {
                        continue;
                    }
                    let takes = self.takes(context, it, outcome, values)?;
                    if passes(context.sets, takes)? {
                        arrivals.insert(node, Some(Edge { source, position, outcome }));
                        queue.push_back(node);
                    }
                }
            }
        }
        Ok(None)
    }
}

/// A shortest route to the target that an implementation takes under one of these valuations, and that valuation.
pub(crate) fn route_to(
    context: &mut Context<'_>,
    valuations: SetId,
    target: &Target,
) -> Result<Option<(Route, Vec<Rational>)>, Stop> {
    let Some(valuation) = context.sets.sample(valuations)? else { return Ok(None) };
    let mut solver = Solver::solved_at(Assume::Worst, &valuation, context)?;
    let (values, starts) = (std::mem::take(&mut solver.values), context.graph.initial());
    let route =
        solver.route(context, &values, starts, target, &mut |sets, set| Ok(sets.holds(set, &valuation)))?;
    Ok(route.map(|route| (route, valuation)))
}

impl Bounds {
    /// For each node, the valuations under which enabled moves with positive upper bounds lead to it, be it
    /// consistent or not.
    pub fn arrivals(&mut self, context: &mut Context<'_>) -> Result<Vec<SetId>, Stop> {
        let Context { graph, catalog, .. } = *context;
        let mut arrivals = vec![SetId::NONE; graph.len()];
        graph.initial().for_each(|node| arrivals[node as usize] = SetId::ALL);
        let mut queue: VecDeque<Node> = graph.initial().collect();
        while let Some(source) = queue.pop_front() {
            context.sets.poll(0)?;
            let moves = graph.expanded().contains(&source).then(|| graph.moves(source)).into_iter().flatten();
            for (it, outcome) in moves.flat_map(|it| (0..it.targets.len()).map(move |outcome| (it, outcome)))
            {
                let Some(&old) = arrivals.get(it.targets[outcome] as usize) else { continue };
                let mut gained = context.sets.and(it.enabled, arrivals[source as usize])?;
                for (part, branch) in
                    catalog.shapes[it.shape].parts.iter().zip(catalog.branches(it.shape, outcome))
                {
                    let allowed = self.sign(
                        context.sets,
                        catalog.distribution(*part).intervals[branch].upper.clone(),
                        Sign::Positive,
                    )?;
                    gained = context.sets.and(gained, allowed)?;
                }
                let new = context.sets.or(old, gained)?;
                arrivals[it.targets[outcome] as usize] = new;
                queue.extend((new != old).then_some(it.targets[outcome]));
            }
        }
        Ok(arrivals)
    }
}
