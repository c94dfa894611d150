//! Graphs written down as models with one variable, which numbers the nodes.

use std::sync::Arc;

use paramata_model::*;

use super::{Analysis, Explored};
use crate::Status;
use crate::answer::{Halt, unsupported};
use crate::check::{Clocked, FAULTY, Induced, timed};
use crate::explore::{Move, NOWHERE, Node};
use crate::numbered::{self, branch, command, first_states, is_state, numbered, to_expr};
use crate::reduction::Reduction;
use crate::search::StateSpace;
use crate::system::{Catalog, Network};

/// Roughly what a branch takes, in the model and as text.
const BRANCH_BYTES: usize = 500;

impl Analysis {
    /// The automaton of the locations that runs of a timed model reach, if there are at most `limit`, and of the
    /// transitions that they take. Priorities and the invariants of targets are part of its guards.
    pub fn induced_automaton(
        &mut self,
        formulas: &[Expr],
        limit: usize,
        budget: &Budget,
    ) -> Result<Induced, Status> {
        if let Some(defect) = formulas.iter().find_map(|it| Network::defect_in(&self.model, it)) {
            return Err(Status::Unsupported(format!("a formula is ill-formed: {defect}")));
        }
        match self.explored.as_mut().map_err(|halt| halt.clone())?.within(budget) {
            Explored::Timed(timed) => Ok(timed::induced(timed, formulas, limit, budget)?),
            _ => Err(unsupported("only a timed model with one start has an induced automaton"))?,
        }
    }

    /// The decision process that a method makes of a timed model without intervals, and the probability in it that
    /// equals `measure` in the model. Probability parameters stay symbolic.
    pub fn finite_process(
        &mut self,
        measure: &Measure,
        method: Method,
        budget: &Budget,
    ) -> Result<(Model, Measure), Status> {
        let explored = self.explored.as_mut().map_err(|halt| halt.clone())?;
        let defect = Network::defect_in(&self.model, &measure.clone().into());
        let is_simple = matches!(measure, Measure::Probability(..))
            && !measure.operands().into_iter().any(Expr::has_measure);
        let timed = match explored.within(budget) {
            Explored::Untimed(_) => Err(unsupported("the model has no clocks, so it needs no method"))?,
            Explored::Timed(timed) if timed.has_fault() => Err(unsupported(FAULTY))?,
            Explored::Timed(_) if defect.is_some() || !is_simple => {
                Err(unsupported("a finite process is made for one `Pmin` or `Pmax` with no other inside"))?
            }
            Explored::Timed(timed) => timed,
            Explored::Processes(_) => Err(unsupported("processes have no probabilities"))?,
        };
        Clocked::new(timed, method, None)?;
        let (reduction, ..) = timed::maximum(timed, measure, method)?;
        let (model, goal) = process(&reduction, timed.automaton.catalog(), budget)?;
        let reach = PathFormula::Until { through: Expr::TRUE, goal, after: None, within: None };
        let (scheduler, path) = match reduction.is_complement {
            true => (Direction::Min, PathFormula::Not(reach.into())),
            false => (Direction::Max, reach),
        };
        let measure = Measure::Probability(Optimum { scheduler: Some(scheduler), intervals: None }, path);
        Ok((Model { parameters: self.model.parameters.clone(), ..model }, measure))
    }
}

/// The goal's nodes become one state, and so do those without moves. Both stay where they are.
fn process(
    Reduction { graph, goal, .. }: &Reduction,
    catalog: &Catalog,
    budget: &Budget,
) -> Result<(Model, Expr), Halt> {
    let open: Vec<Node> =
        graph.expanded().filter(|it| !goal[*it as usize] && graph.moves(*it).len() > 0).collect();
    let (won, lost) = (open.len(), open.len() + 1);
    let state = |node: Node| match goal.get(node as usize) {
        Some(true) => won,
        _ => open.binary_search(&node).unwrap_or(lost),
    };
    let (mut commands, mut bytes) = (Vec::new(), graph.bytes());
    for (source, node) in open.iter().enumerate() {
        for it in graph.moves(*node) {
            bytes += BRANCH_BYTES * it.targets.len();
            budget.poll_holding(bytes)?;
            let mut sums = std::collections::BTreeMap::new();
            for (outcome, target) in it.targets.iter().enumerate() {
                let sum = sums.entry(state(*target)).or_insert(Polynomial::ZERO);
                *sum = &*sum + &probability(catalog, it, outcome)?;
            }
            let sums = sums.into_iter().filter(|(_, sum)| *sum != Polynomial::ZERO);
            let branches = sums.map(|(target, sum)| branch(Weight::Exactly(to_expr(&sum)), target)).collect();
            commands.push(command(catalog.shapes[it.shape].action, is_state(source), branches));
        }
    }
    commands.extend(
        [won, lost].map(|it| command(None, is_state(it), vec![branch(Weight::Exactly(Expr::int(1)), it)])),
    );
    let model = numbered(lost + 1, Module { name: "process".to_owned(), invariant: None, commands }, catalog);
    Ok((Model { initial: Initial::State(vec![state(0) as i32]), ..model }, is_state(won)))
}

/// The reachable states of a model, if there are at most `limit`, and for each its values, such as `(s=2)`.
///
/// In a timed model they are its locations, as far as guards allow some values of the clocks. Commands that fire
/// together become one, whose bounds are the products of theirs.
pub fn state_graph(model: Arc<Model>, limit: usize, budget: &Budget) -> Result<(Model, Vec<String>), Status> {
    if let Some(defect) = Network::defect(&model) {
        return Err(Status::Unsupported(format!("the model is ill-formed: {defect}")));
    }
    if !model.is_plain_network() {
        Err(unsupported("the model is no network of guarded commands"))?;
    }
    let network = Network::new(model.clone(), budget).map_err(Halt::from)?;
    let room = limit.saturating_mul(4096 + 8 * model.variables.len());
    let capped = if budget.admit(room).is_ok() { budget.clone().with_memory(room) } else { budget.clone() };
    let mut space = StateSpace::new(Box::new(network));
    space.grow(usize::MAX, &capped);
    let (graph, catalog) = (&space.graph, space.catalog());
    if graph.len() > limit {
        return Err(Status::Unsupported(format!("the model has more than {limit} states")));
    } else if let Some(halt) = space.halt.clone() {
        return Err(halt.into());
    }
    // The clocks may keep runs away from a fault.
    let is_timed = model.kind == ModelKind::TimedAutomaton;
    if graph.len() == 0 || !is_timed && space.faults.values().any(|(problem, _)| problem.is_fault()) {
        Err(unsupported(FAULTY))?;
    }
    let sources: Vec<&Command> = model.commands().collect();
    let (mut commands, mut invariants, mut bytes) = (Vec::new(), Vec::new(), 0);
    for node in graph.expanded() {
        let (values, is_here) = (space.variables(node), is_state(node as usize));
        let invariant =
            model.modules.iter().flat_map(|it| &it.invariant).map(|(it, _)| in_state(it, &values));
        invariants.push(Expr::all(invariant));
        for it in graph.moves(node) {
            bytes += BRANCH_BYTES * it.targets.len();
            budget.poll_holding(bytes).map_err(Halt::from)?;
            let shape = &catalog.shapes[it.shape];
            let partners = || shape.parts.iter().map(|part| sources[part.command as usize]);
            let outcome = |(outcome, target): (usize, &Node)| {
                let taken = || {
                    partners().zip(catalog.branches(it.shape, outcome)).map(|(it, taken)| &it.branches[taken])
                };
                let [lower, upper] = [0, 1].map(|side| {
                    let factors = taken().map(|branch| in_state(branch.weight.bounds()[side], &values));
                    let factors = factors.filter(|it| *it != Expr::int(1));
                    factors.reduce(|a, b| Expr::binary(BinaryOp::Multiply, a, b)).unwrap_or(Expr::int(1))
                });
                let weight =
                    if lower == upper { Weight::Exactly(lower) } else { Weight::Between(lower, upper) };
                let reset = |it: &Assignment| Assignment { value: in_state(&it.value, &values), ..*it };
                Branch {
                    resets: taken().flat_map(|it| &it.resets).map(reset).collect(),
                    ..branch(weight, *target as usize)
                }
            };
            let branches =
                it.targets.iter().enumerate().filter(|(_, target)| **target != NOWHERE).map(outcome);
            let guard =
                [is_here.clone()].into_iter().chain(partners().map(|it| in_state(&it.guard, &values)));
            commands.push(command(shape.action, Expr::all(guard), branches.collect()));
        }
    }
    let invariant = numbered::invariant(invariants);
    let explicit = Model {
        kind: model.kind,
        parameters: model.parameters.clone(),
        clocks: model.clocks.clone(),
        initial: first_states(graph.initial().len()),
        ..numbered(graph.len(), Module { name: "states".to_owned(), invariant, commands }, catalog)
    };
    Ok((explicit, graph.expanded().map(|node| space.show(node)).collect()))
}

fn probability(catalog: &Catalog, it: Move<'_>, outcome: usize) -> Result<Polynomial, Halt> {
    let mut taken = catalog.shapes[it.shape].parts.iter().zip(catalog.branches(it.shape, outcome));
    taken.try_fold(Rational::ONE.into(), |product, (part, taken)| {
        match &catalog.distribution(*part).intervals[taken] {
            _ if catalog.distribution(*part).opaque => {
                Err(unsupported("a probability is no polynomial in the parameters; give them values"))
            }
            point if point.is_point() => Ok(&product * &point.lower),
            _ => Err(unsupported(
                "a finite process is made of a model without intervals; take its corners first",
            )),
        }
    })
}

/// What is left of an expression once the variables have values.
fn in_state(expr: &Expr, values: &[i32]) -> Expr {
    expr.replaced(|leaf| {
        leaf.variable().and_then(|_| leaf.evaluate(values).ok()).map_or(leaf.clone(), Expr::Value)
    })
}
