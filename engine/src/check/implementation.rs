//! A chosen distribution for every move, written down as a model with one state for each node.

use paramata_model::*;

use crate::Implementation;
use crate::consistency::{Chain, Context};
use crate::explore::Node;
use crate::numbered::{branch, command, first_states, is_state, numbered};

pub(super) struct Builder<'a> {
    chain: &'a Chain,
    pub model: Model,
    /// For each command, its node, the position of its move, and the outcome of each branch.
    pub sources: Vec<(Node, usize, Vec<usize>)>,
    pub time_scale: Int,
}

impl<'a> Builder<'a> {
    pub fn new(original: &Model, chain: &'a Chain, context: &Context<'_>) -> Builder<'a> {
        let (mut commands, mut sources) = (Vec::new(), Vec::new());
        for (index, (node, choices)) in chain.nodes.iter().zip(&chain.choices).enumerate() {
            for (position, outcomes) in choices {
                let branches = outcomes.iter().map(|(_, target, probability)| {
                    branch(Weight::Exactly(Expr::Value(Value::Real(probability.clone()))), *target)
                });
                let action = context.catalog.shapes[context.graph.move_at(*node, *position).shape].action;
                commands.push(command(action, is_state(index), branches.collect()));
                sources.push((*node, *position, outcomes.iter().map(|(outcome, ..)| *outcome).collect()));
            }
        }
        let module = Module { name: "implementation".to_owned(), invariant: None, commands };
        let model = Model {
            kind: original.kind,
            clocks: original.clocks.clone(),
            initial: match context.graph.initial().len() {
                1 => Initial::State(vec![0]),
                count => first_states(count),
            },
            ..numbered(chain.nodes.len(), module, context.catalog)
        };
        Builder { chain, model, sources, time_scale: Int::ONE }
    }

    pub fn finish(self, show: impl Fn(Node) -> String) -> Implementation {
        Implementation {
            model: self.model,
            states: self.chain.nodes.iter().map(|node| show(*node)).collect(),
            time_scale: self.time_scale,
        }
    }
}
