//! Injective matches, found by following edges, and the expressions that depend on them.

use std::cell::Cell;

use paramata_model::{
    Attribute, AttributeType, Budget, EvaluationError, Expr, Link, Pattern, Probe, Rewriting, Stop, Value,
};

use super::clock_bounds::ClockClasses;
use super::graph::{Binding, Graph, equal_range};

const FREE: u32 = u32::MAX;

pub(super) enum Failure {
    Stopped(Stop),
    Evaluation(EvaluationError),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

impl From<EvaluationError> for Failure {
    fn from(error: EvaluationError) -> Failure {
        Failure::Evaluation(error)
    }
}

/// Gets each match, and tells whether to go on.
type Visit<'a> = &'a mut dyn FnMut(&mut Binding) -> Result<bool, Failure>;

/// A state's graph with what finds things in it.
pub(super) struct View<'a> {
    pub graph: &'a Graph,
    types: &'a Rewriting,
    classes: &'a ClockClasses,
    /// For each node, the number of clocks that the nodes before it have.
    first_clocks: Vec<usize>,
    /// The edges by target and type.
    incoming: Vec<u32>,
    budget: &'a Budget,
    tries: Cell<u32>,
}

impl<'a> View<'a> {
    pub fn new(
        graph: &'a Graph,
        types: &'a Rewriting,
        classes: &'a ClockClasses,
        budget: &'a Budget,
    ) -> View<'a> {
        let mut incoming: Vec<u32> = (0..graph.edges.len() as u32).collect();
        incoming.sort_by_key(|edge| (graph.edges[*edge as usize].target, graph.edges[*edge as usize].ty));
        View {
            graph,
            types,
            classes,
            first_clocks: classes.first_clocks(graph),
            incoming,
            budget,
            tries: Cell::new(0),
        }
    }

    /// The number of a node's clock, unless nothing reads such clocks.
    pub fn clock(&self, node: u32, attribute: usize) -> Option<usize> {
        let own = self.classes.of(self.graph.nodes[node as usize].ty);
        Some(self.first_clocks[node as usize] + own.iter().position(|it| *it == attribute)?)
    }

    /// Calls `visit` with the binding extended by each match of the pattern.
    pub fn matches(&self, pattern: &Pattern, binding: &mut Binding, visit: Visit<'_>) -> Result<(), Failure> {
        let (nodes, edges) = (binding.nodes.len(), binding.edges.len());
        binding.nodes.resize(nodes + pattern.nodes.len(), FREE);
        binding.edges.resize(edges + pattern.edges.len(), FREE);
        let result = self.extend(pattern, binding, visit);
        binding.nodes.truncate(nodes);
        binding.edges.truncate(edges);
        result.map(drop)
    }

    /// Fills one more slot in each way: an edge with the most ends known, or else a node.
    fn extend(&self, pattern: &Pattern, binding: &mut Binding, visit: Visit<'_>) -> Result<bool, Failure> {
        self.tries.set(self.tries.get().wrapping_add(1));
        if self.tries.get().is_multiple_of(256) {
            self.budget.poll()?;
        }
        let first_node = binding.nodes.len() - pattern.nodes.len();
        let links = (binding.edges.len() - pattern.edges.len()..).zip(&pattern.edges);
        let known =
            |it: &Link| [it.source, it.target].iter().filter(|end| binding.nodes[**end] != FREE).count();
        let open = links.filter(|(slot, link)| binding.edges[*slot] == FREE && known(link) > 0);
        let fits = |binding: &Binding, slot: usize, node: u32| match binding.nodes[slot] {
            FREE => {
                self.graph.nodes[node as usize].ty == pattern.nodes[slot - first_node].0
                    && !binding.nodes.contains(&node)
            }
            bound => bound == node,
        };
        let Some((slot, link)) = open.max_by_key(|(_, link)| known(link)) else {
            let Some(slot) = binding.nodes.iter().position(|node| *node == FREE) else {
                return visit(binding);
            };
            for node in equal_range(&self.graph.nodes, pattern.nodes[slot - first_node].0, |it| it.ty) {
                if fits(binding, slot, node as u32) {
                    binding.nodes[slot] = node as u32;
                    let goes_on = self.extend(pattern, binding, visit)?;
                    binding.nodes[slot] = FREE;
                    if !goes_on {
                        return Ok(false);
                    }
                }
            }
            return Ok(true);
        };
        let (ends, edges) = ([binding.nodes[link.source], binding.nodes[link.target]], &self.graph.edges);
        let candidates = match ends {
            [FREE, target] => equal_range(&self.incoming, (target, link.ty as u32), |it| {
                (edges[*it as usize].target, edges[*it as usize].ty)
            }),
            [source, _] => equal_range(edges, (source, link.ty as u32), |it| (it.source, it.ty)),
        };
        for edge in candidates.map(|it| if ends[0] == FREE { self.incoming[it] } else { it as u32 }) {
            let found = edges[edge as usize];
            if fits(binding, link.source, found.source)
                && fits(binding, link.target, found.target)
                && !binding.edges.contains(&edge)
            {
                (binding.nodes[link.source], binding.nodes[link.target], binding.edges[slot]) =
                    (found.source, found.target, edge);
                let goes_on = self.extend(pattern, binding, visit)?;
                (binding.nodes[link.source], binding.nodes[link.target], binding.edges[slot]) =
                    (ends[0], ends[1], FREE);
                if !goes_on {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// What is left of an expression in this graph: one over clocks and parameters alone.
    pub fn ground(&self, expr: &Expr, binding: &mut Binding) -> Result<Expr, Failure> {
        expr.reduce(&mut |leaf| {
            if let Expr::Graph(probe) = leaf { self.probe(probe, binding) } else { Ok(leaf.clone()) }
        })
    }

    fn probe(&self, probe: &Probe, binding: &mut Binding) -> Result<Expr, Failure> {
        match probe {
            Probe::Attribute(Attribute { slot, index }) => {
                let node = &self.graph.nodes[binding.nodes[*slot] as usize];
                Ok(match self.types.node_types[node.ty].attributes[*index].1 {
                    AttributeType::Int => Expr::int(node.values[*index]),
                    AttributeType::Bool => Expr::Value(Value::Bool(node.values[*index] != 0)),
                    AttributeType::Clock => Expr::Clock(
                        self.clock(binding.nodes[*slot], *index).ok_or(EvaluationError::Symbolic)?,
                    ),
                })
            }
            Probe::Exists(pattern, condition) => {
                let mut cases = Vec::new();
                self.matches(pattern, binding, &mut |binding| {
                    let case = self.ground(condition, binding)?;
                    cases.extend((case != Expr::FALSE && !cases.contains(&case)).then_some(case));
                    Ok(cases.last() != Some(&Expr::TRUE))
                })?;
                Ok(Expr::any(cases))
            }
            Probe::Count(pattern, condition) => {
                let mut count = 0i32;
                self.matches(pattern, binding, &mut |binding| {
                    let holds = self.ground(condition, binding)?.evaluate(&[])?.to_bool()?;
                    count = count.checked_add(holds.into()).ok_or(EvaluationError::Overflow)?;
                    Ok(true)
                })?;
                Ok(Expr::int(count))
            }
        }
    }
}
