//! Rules on a graph as a system, after "Interval Probabilistic Timed Graph Transformation Systems" by Maximova,
//! Schneider and Giese.
//!
//! A state is a graph in canonical form, and its clocks are numbered node by node. So a step renames the clocks
//! along with the nodes. Priorities and the invariants of targets become guards in the explorer.

mod canonical;
mod clock_bounds;
mod graph;
mod matching;
mod scopes;

use std::sync::Arc;

use paramata_model::{
    Branch, Budget, Command, Edit, EvaluationError, Expr, Model, Origin, Polynomial, Rewriting, Stop, Weight,
};
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::{
    Catalog, ClockBounds, ClockCondition, CommandOrigins, DistributionId, Fault, InvariantPart, Moves, Part,
    Resets, Shape, State, System, TimedSystem, Timing, clocks,
};
use crate::answer::Halt;
use crate::distribution::Distribution;
use crate::interner::Interner;
use crate::parameters::{SetId, substitute};
use crate::{Hindrance, Problem};
use canonical::canonical;
use clock_bounds::ClockClasses;
use graph::{Binding, Graph};
use matching::{Failure, View};
pub(crate) use scopes::{is_sound, is_sound_in};

pub(crate) struct GraphSystem {
    rules: Arc<Rules>,
    graphs: Interner<Arc<Graph>>,
    catalog: Catalog,
    /// For each rule, its distribution if that is the same for every match.
    fixed: Vec<Option<DistributionId>>,
    /// The most that a graph so far has.
    clocks: usize,
    /// What goes with the moves that were last worked out.
    timings: Result<Vec<Timing>, Halt>,
    bytes: usize,
}

struct Rules {
    model: Arc<Model>,
    types: Rewriting,
    classes: ClockClasses,
}

/// One rule at one match.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Application {
    part: Part,
    guard: ClockCondition,
    /// For each branch that leads anywhere, the graph and the new values of its clocks.
    outcomes: Vec<Option<(u32, Resets)>>,
}

impl Rules {
    fn view<'a>(&'a self, graph: &'a Graph, budget: &'a Budget) -> View<'a> {
        View::new(graph, &self.types, &self.classes, budget)
    }

    fn condition(
        &self,
        view: &View<'_>,
        condition: &Expr,
        binding: &mut Binding,
    ) -> Result<ClockCondition, Failure> {
        Ok(clocks::condition(&view.ground(condition, binding)?, true, &[], self.model.parameters.len())?)
    }

    fn refuse(&self, graph: &Graph, failure: Failure) -> Halt {
        match failure {
            Failure::Stopped(stop) => stop.into(),
            Failure::Evaluation(error) => clocks::refusal(&graph.show(&self.types), error),
        }
    }
}

/// A part of the model without a value is a fault there. Anything else ends the work.
fn faulty<T>(
    result: Result<T, Failure>,
    origin: Origin,
    faults: &mut Vec<Fault>,
) -> Result<Option<T>, Failure> {
    match result {
        Err(Failure::Evaluation(error)) if error != EvaluationError::Symbolic => {
            faults.push((origin, Problem::Arithmetic(error)));
            Ok(None)
        }
        result => result.map(Some),
    }
}

impl GraphSystem {
    /// The model [is sound](is_sound).
    pub fn new(model: Arc<Model>, types: Rewriting) -> GraphSystem {
        let (mut catalog, mut fixed) = (Catalog::default(), Vec::new());
        catalog.actions.clone_from(&model.actions);
        for it in model.commands() {
            let branches = it.branches.iter().map(|branch| branch.origin).collect();
            catalog.commands.push(CommandOrigins {
                module: 0,
                guard: it.guard_origin,
                origin: it.origin,
                branches,
            });
            let reads_graph = it
                .branches
                .iter()
                .flat_map(|it| it.weight.bounds())
                .any(|it| it.contains(&|it| matches!(it, Expr::Graph(_))));
            let distribution = Distribution::of(it, &[], model.rounding).ok().filter(|_| !reads_graph);
            fixed.push(distribution.map(|(distribution, _)| catalog.add_distribution(distribution)));
        }
        let rules = Arc::new(Rules { classes: ClockClasses::new(&model, &types), model, types });
        GraphSystem {
            rules,
            graphs: Interner::default(),
            catalog,
            fixed,
            clocks: 0,
            timings: Ok(Vec::new()),
            bytes: 0,
        }
    }

    /// What is wrong with the initial graph under every valuation, and that graph if it has all its values.
    pub fn start(&mut self, faults: &mut Vec<Fault>, budget: &Budget) -> Result<Option<u32>, Stop> {
        let (rules, empty) = (self.rules.clone(), Graph::default());
        let made = self.apply(
            &rules.view(&empty, budget),
            &rules.types.initial,
            &mut Binding::default(),
            faults,
            budget,
        );
        let id = match made {
            Ok(Some((id, _))) => id,
            Err(Failure::Stopped(stop)) => return Err(stop),
            _ => return Ok(None),
        };
        let (view, first) = (rules.view(&self.graphs[id], budget), rules.model.parameters.len());
        let Some(mut sets) = super::valuations(&rules.model, budget)? else { return Ok(Some(id)) };
        for (invariant, origin) in rules.model.modules.iter().flat_map(|it| &it.invariant) {
            let Ok(pieces) = rules.condition(&view, invariant, &mut Binding::default()) else { continue };
            let at_start = |it| substitute(it, |variable| (variable >= first).then(Default::default));
            let holding = pieces.iter().map(|piece| sets.satisfying(piece.iter().map(at_start)));
            if holding.collect::<Result<Vec<_>, _>>()?.iter().all(|it| *it == SetId::NONE) {
                faults.push((*origin, Problem::BrokenStart));
            }
        }
        Ok(Some(id))
    }

    /// The graph after an edit and the new values of its clocks, unless an update has no value.
    fn apply(
        &mut self,
        view: &View<'_>,
        edit: &Edit,
        binding: &mut Binding,
        faults: &mut Vec<Fault>,
        budget: &Budget,
    ) -> Result<Option<(u32, Resets)>, Failure> {
        let mut values = Vec::new();
        for update in &edit.updates {
            let value = view.ground(&update.value, binding).and_then(|it| Ok(it.evaluate(&[])?.to_slot()?));
            let Some(value) = faulty(value, update.origin, faults)? else { return Ok(None) };
            values.push(value);
        }
        let (edited, places) = view.graph.edited(edit, binding, &values, &self.rules.types);
        let (graph, order) = canonical(edited, budget)?;
        let (first, mut resets, mut clock) = (self.rules.model.parameters.len(), Resets::new(), 0);
        for (node, place) in graph.nodes.iter().zip(order.iter().map(|it| places[*it as usize])) {
            for &attribute in self.rules.classes.of(node.ty) {
                let is_reset = edit
                    .resets
                    .iter()
                    .any(|it| (view.graph.place(binding, it.slot), it.index) == (place, attribute));
                let old = (!is_reset && (place as usize) < view.graph.nodes.len())
                    .then(|| view.clock(place, attribute))
                    .flatten();
                if old != Some(clock) {
                    resets.push((
                        first + clock,
                        old.map_or(Polynomial::ZERO, |old| Polynomial::parameter(first + old)),
                    ));
                }
                clock += 1;
            }
        }
        let bytes = graph.bytes();
        let (id, is_new) = self.graphs.insert(graph.into());
        (self.clocks, self.bytes) = (self.clocks.max(clock), self.bytes + if is_new { bytes } else { 0 });
        budget.poll_holding(self.bytes)?;
        Ok(Some((id, resets)))
    }

    fn weigh(
        &mut self,
        view: &View<'_>,
        command: &Command,
        binding: &mut Binding,
        faults: &mut Vec<Fault>,
    ) -> Result<Option<DistributionId>, Failure> {
        let mut branches = Vec::new();
        for branch in &command.branches {
            let [lower, upper] = branch.weight.bounds().map(|bound| view.ground(bound, binding));
            let Some((lower, upper)) = faulty(lower.and_then(|it| Ok((it, upper?))), branch.origin, faults)?
            else {
                return Ok(None);
            };
            branches.push(Branch { weight: Weight::Between(lower, upper), ..branch.clone() });
        }
        let weighed = Distribution::of(
            &Command { branches, guard: Expr::TRUE, ..*command },
            &[],
            self.rules.model.rounding,
        );
        let weighed = weighed.map_err(|(origin, error)| faults.push((origin, Problem::Arithmetic(error))));
        Ok(weighed.ok().map(|(distribution, _)| self.catalog.add_distribution(distribution)))
    }

    fn add_moves(
        &mut self,
        view: &View<'_>,
        moves: &mut Moves,
        budget: &Budget,
    ) -> Result<Vec<Timing>, Failure> {
        let (rules, mut timings, mut seen) = (self.rules.clone(), Vec::new(), FxHashSet::default());
        for (index, (command, rule)) in rules.model.commands().zip(&rules.types.rules).enumerate() {
            let mut furthest = Hindrance::NoMatch;
            view.matches(&rule.pattern, &mut Binding::default(), &mut |binding| {
                let guard = faulty(
                    rules.condition(view, &command.guard, binding),
                    command.guard_origin,
                    &mut moves.faults,
                )?;
                let Some(guard) = guard.filter(|pieces| !pieces.is_empty()) else {
                    furthest = furthest.max(Hindrance::Condition);
                    return Ok(true);
                };
                furthest = Hindrance::Dangling;
                if rule.edits.iter().any(|edit| view.graph.would_dangle(edit, binding)) {
                    return Ok(true);
                }
                let distribution = match self.fixed[index] {
                    None => self.weigh(view, command, binding, &mut moves.faults)?,
                    fixed => fixed,
                };
                let Some(distribution) = distribution else { return Ok(true) };
                let (mut outcomes, mut faults) = (Vec::new(), Vec::new());
                for (edit, interval) in
                    rule.edits.iter().zip(&self.catalog.distributions[distribution].clone().intervals)
                {
                    outcomes.push(if interval.is_never() {
                        None
                    } else {
                        self.apply(view, edit, binding, &mut faults, budget)?
                    });
                }
                // Symmetric matches often do the very same.
                let it = Application { part: Part { command: index as u32, distribution }, guard, outcomes };
                if seen.insert(it.clone()) {
                    moves.shapes.push(
                        self.catalog
                            .shapes
                            .intern(Shape { action: command.action, parts: smallvec![it.part] }),
                    );
                    moves
                        .targets
                        .extend(it.outcomes.iter().map(|it| it.as_ref().map_or(0, |(id, _)| u64::from(*id))));
                    moves.leads.extend(it.outcomes.iter().map(Option::is_some));
                    let resets = it.outcomes.into_iter().map(|it| it.unwrap_or_default().1).collect();
                    timings.push(Timing { guard: it.guard, resets, faults, priority: Some(rule.priority) });
                }
                Ok(true)
            })?;
            moves.hindrances.push((index as u32, furthest));
        }
        Ok(timings)
    }

    fn graph(&self, state: &State) -> &Arc<Graph> {
        &self.graphs[state[0] as u32]
    }
}

impl System for GraphSystem {
    fn words(&self) -> usize {
        1
    }

    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn all_distributions(&self) -> Option<Vec<DistributionId>> {
        self.fixed.iter().copied().collect()
    }

    fn initial_states(
        &mut self,
        faults: &mut Vec<Fault>,
        budget: &Budget,
        found: &mut dyn FnMut(&State) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.start(faults, budget)?.map_or(Ok(()), |id| found(&[id.into()]))
    }

    fn moves(&mut self, state: &State, moves: &mut Moves, budget: &Budget) -> Result<(), Stop> {
        let (rules, graph) = (self.rules.clone(), self.graph(state).clone());
        self.timings =
            self.add_moves(&rules.view(&graph, budget), moves, budget).map_err(|it| rules.refuse(&graph, it));
        self.timings.as_ref().err().and_then(Halt::stop).map_or(Ok(()), Err)
    }

    fn variables(&self, _: &State) -> Vec<i32> {
        Vec::new()
    }

    /// Nodes have no names of their own, so there is no telling what two graphs share.
    fn show(&self, state: &State, before: Option<&State>) -> String {
        if before.is_some() { String::new() } else { self.graph(state).show(&self.rules.types) }
    }

    fn bytes(&self) -> usize {
        self.bytes
    }
}

impl TimedSystem for GraphSystem {
    fn parameters(&self) -> usize {
        self.rules.model.parameters.len()
    }

    fn clocks(&self) -> usize {
        self.clocks
    }

    fn size(&self, state: &State) -> usize {
        self.graph(state).nodes.len() + self.graph(state).edges.len()
    }

    fn timings(&mut self, _: &State, _: &Moves) -> Result<Vec<Timing>, Halt> {
        std::mem::replace(&mut self.timings, Ok(Vec::new()))
    }

    fn invariant(&self, state: &State, budget: &Budget) -> Result<Vec<InvariantPart>, Halt> {
        let (graph, mut parts) = (self.graph(state), Vec::new());
        let view = self.rules.view(graph, budget);
        for (invariant, origin) in self.rules.model.modules.iter().flat_map(|it| &it.invariant) {
            let pieces = self.rules.condition(&view, invariant, &mut Binding::default());
            let pieces = pieces.map_err(|failure| self.rules.refuse(graph, failure))?;
            let constraints = clocks::convex(pieces, self.parameters(), budget)?.ok_or_else(|| {
                Halt::Unsupported(format!(
                    "an invariant is not convex in the graph {}",
                    self.show(state, None)
                ))
            })?;
            parts.push(InvariantPart { origin: *origin, module: 0, constraints });
        }
        Ok(parts)
    }

    fn location_key(&self, state: &State) -> Option<Vec<u32>> {
        let is_free = self.rules.model.modules.iter().all(|it| it.invariant.is_none());
        is_free.then(|| self.graph(state).nodes.iter().map(|node| node.ty as u32).collect())
    }

    fn clock_bounds(&self, state: &State) -> ClockBounds {
        self.rules.classes.clock_bounds(self.graph(state))
    }

    fn condition(&self, condition: &Expr, state: &State, budget: &Budget) -> Result<ClockCondition, Halt> {
        if clocks::has_clocks(condition) {
            return Err(Halt::Unsupported(
                "a property of graphs may not read clocks; bound its time instead".to_owned(),
            ));
        }
        let graph = self.graph(state);
        let pieces =
            self.rules.condition(&self.rules.view(graph, budget), condition, &mut Binding::default());
        pieces.map_err(|failure| self.rules.refuse(graph, failure))
    }

    fn clock_bounds_of(&self, _: &Expr) -> ClockBounds {
        ClockBounds::default()
    }
}
