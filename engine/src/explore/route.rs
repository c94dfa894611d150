//! Ways through a graph.

use super::{Graph, Node};
use crate::system::Catalog;
use crate::{Compulsion, Path, Step};

/// An edge: its source, the position of its move there, and the outcome.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub source: Node,
    pub position: usize,
    pub outcome: usize,
}

/// A way from an initial node, with why each step cannot be avoided if it cannot.
pub(crate) struct Route {
    pub start: Node,
    pub steps: Vec<(Edge, Option<Compulsion>)>,
}

impl Route {
    /// The most steps of a path that are spelt out.
    pub const MAX_STEPS: usize = 100;
    /// Finding a route takes as long as the route is, so only this many findings of one kind get one.
    pub const MAX_EXAMPLES: usize = 16;

    /// The route that ends in `end`, where `arrival` tells how each node on it but the first was reached.
    pub fn back_from(end: Node, arrival: impl Fn(Node) -> Option<(Edge, Option<Compulsion>)>) -> Route {
        let mut steps: Vec<_> =
            std::iter::successors(arrival(end), |(edge, _)| arrival(edge.source)).collect();
        steps.reverse();
        Route { start: steps.first().map_or(end, |(edge, _)| edge.source), steps }
    }

    pub fn end(&self, graph: &Graph) -> Node {
        self.steps.last().map_or(self.start, |(edge, _)| graph.target(*edge))
    }

    /// The route in words. `show` writes a node, without what it shares with a second one.
    pub fn spell(
        &self,
        graph: &Graph,
        catalog: &Catalog,
        show: impl Fn(Node, Option<Node>) -> String,
    ) -> Path {
        let omitted = self.steps.len().saturating_sub(Route::MAX_STEPS);
        let step = |(edge, compulsion): &(Edge, Option<Compulsion>)| {
            let (shape, target) = (graph.move_at(edge.source, edge.position).shape, graph.target(*edge));
            Step {
                delay: None,
                action: catalog.action(shape),
                branches: catalog.branch_origins(shape, edge.outcome),
                state: show(target, None),
                change: show(target, Some(edge.source)),
                compulsion: compulsion.clone(),
            }
        };
        let steps = self.steps[omitted..].iter().map(step).collect();
        Path { start: show(self.start, None), omitted, steps, last_delay: None, valuation: Vec::new() }
    }
}
