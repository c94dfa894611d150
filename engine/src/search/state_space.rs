//! The reachable states of an untimed system, breadth first.

use std::collections::BTreeMap;

use paramata_model::{Budget, EvaluationError, Expr, Origin, Stop};

use crate::answer::Halt;
use crate::explore::{Graph, NOWHERE, Node, Route, StateStore};
use crate::parameters::SetId;
use crate::system::{Catalog, Moves, UntimedSystem};
use crate::{Path, Problem};

/// A system with as much of its graph as the budget allowed.
pub(crate) struct StateSpace {
    pub system: Box<dyn UntimedSystem>,
    pub graph: Graph,
    states: StateStore,
    /// What last kept the graph from growing as far as it was to.
    pub halt: Option<Halt>,
    /// The first fault of each part of the model, and where it shows.
    pub faults: BTreeMap<Origin, (Problem, Option<Node>)>,
}

impl StateSpace {
    pub fn new(system: Box<dyn UntimedSystem>) -> StateSpace {
        StateSpace {
            states: StateStore::new(system.words()),
            system,
            graph: Graph::lacking_initial(),
            halt: None,
            faults: BTreeMap::new(),
        }
    }

    pub fn stop(&self) -> Option<Stop> {
        self.halt.as_ref().and_then(Halt::stop)
    }

    /// Expands states until this many are, or all. It cannot be called again after a halt other than for time.
    pub fn grow(&mut self, limit: usize, budget: &Budget) {
        self.halt = self.search(limit, budget).err();
        if self.graph.is_whole() || self.halt.is_some() && self.stop() != Some(Stop::Time) {
            self.states.close();
        }
    }

    /// Whether every state that this many steps can reach has all its moves.
    pub fn covers(&self, steps: u64) -> bool {
        let is_beyond = |node| self.graph.route_to(node).steps.len() as u64 > steps;
        self.graph.has_all_initial() && self.graph.unexpanded().next().is_none_or(is_beyond)
    }

    fn search(&mut self, limit: usize, budget: &Budget) -> Result<(), Halt> {
        let mut moves = Moves::default();
        if !self.graph.has_all_initial() {
            self.system.initial_states(&mut moves.faults, budget, &mut |state| {
                self.graph.reserve(1)?;
                if let (_, true) = self.states.insert(state) {
                    self.graph.add_node(None);
                }
                budget.poll_holding(self.states.bytes() + self.graph.bytes())
            })?;
            self.system.refusal().map_or(Ok(()), Err)?;
            self.graph.finish_initial();
            self.faults.extend(moves.faults.drain(..).map(|(origin, problem)| (origin, (problem, None))));
        }
        while let Some(node) = self.graph.unexpanded().next().filter(|node| (*node as usize) < limit) {
            budget.admit(self.bytes())?;
            if node.is_multiple_of(32) || moves.leads.len() > 64 {
                budget.poll()?;
            }
            moves.clear();
            self.system.moves(self.states.get(node), &mut moves, budget)?;
            self.system.refusal().map_or(Ok(()), Err)?;

            self.graph.reserve(moves.leads.len() + moves.shapes.len())?;
            let mut outcomes = moves.targets.chunks(self.system.words()).zip(&moves.leads);
            let mut discovered = 0;
            for &shape in &moves.shapes {
                let targets =
                    outcomes.by_ref().take(self.system.catalog().outcomes(shape)).map(|(state, leads)| {
                        let (target, is_new) =
                            if *leads { self.states.insert(state) } else { (NOWHERE, false) };
                        discovered += usize::from(is_new);
                        target
                    });
                self.graph.add_move(shape, SetId::ALL, targets);
            }
            (0..discovered).for_each(|_| _ = self.graph.add_node(Some(node)));
            self.graph.finish_node();
            for (origin, problem) in &moves.faults {
                self.faults.entry(*origin).or_insert_with(|| (problem.clone(), Some(node)));
            }
        }
        Ok(())
    }

    pub fn catalog(&self) -> &Catalog {
        self.system.catalog()
    }

    pub fn bytes(&self) -> usize {
        self.states.bytes() + self.graph.bytes() + self.catalog().bytes() + self.system.bytes()
    }

    pub fn is_deadlock(&self, node: Node) -> bool {
        self.graph.expanded().contains(&node)
            && self.graph.moves(node).len() == 0
            && !self.system.has_terminated(self.states.get(node))
    }

    /// For each node, whether the condition is known to hold there. Fails inside with a node where it has no value.
    pub fn satisfying(
        &self,
        condition: &Expr,
        budget: &Budget,
    ) -> Result<Result<Vec<bool>, (Node, EvaluationError)>, Stop> {
        self.satisfying_among(self.graph.len(), condition, budget)
    }

    /// The same for the first `count` nodes.
    pub fn satisfying_among(
        &self,
        count: usize,
        condition: &Expr,
        budget: &Budget,
    ) -> Result<Result<Vec<bool>, (Node, EvaluationError)>, Stop> {
        if let Some(Ok(truth)) = condition.value().map(|value| value.to_bool()) {
            return Ok(Ok(vec![truth; count]));
        }
        let needs_moves = condition.contains(&|part| *part == Expr::Deadlock);
        let known = if needs_moves { self.graph.expanded().end.min(count as Node) } else { count as Node };
        let (mut test, mut truths) = (self.system.test(condition), vec![false; count]);
        for node in 0..known {
            if node.is_multiple_of(64) {
                budget.poll()?;
            }
            match test(self.states.get(node), needs_moves && self.is_deadlock(node)) {
                Ok(truth) => truths[node as usize] = truth,
                Err(error) => return Ok(Err((node, error))),
            }
        }
        Ok(Ok(truths))
    }

    /// What an expression is evaluated on.
    pub fn variables(&self, node: Node) -> Vec<i32> {
        let mut values = self.system.variables(self.states.get(node));
        values.push(self.is_deadlock(node).into());
        values
    }

    pub fn show(&self, node: Node) -> String {
        self.system.show(self.states.get(node), None)
    }

    pub fn spell(&self, route: &Route) -> Path {
        let show = |node, before: Option<Node>| {
            self.system.show(self.states.get(node), before.map(|before| self.states.get(before)))
        };
        route.spell(&self.graph, self.catalog(), show)
    }
}
