//! A model of graph rules: its types first, as declarations may come in any order, and then their uses.

mod edit;
mod pattern;
mod rule;
mod schema;

use std::sync::Arc;

use paramata_model::{Model, ModelKind, Module, Rewriting, Rounding, Weight};

use super::Lowering;
use super::expr::beyond_states;
use super::model::give_values;
use super::typed::{Meaning, Type, Typed};
use crate::formalism::{self, Features};
use crate::front_end::Input;
use crate::prism::ast::ItemKind;
use crate::prism::parse::Tree;
use crate::{Code, CompiledModel, Span};
pub(super) use pattern::Bound;
pub(super) use schema::Schema;

const KIND: ModelKind = ModelKind::TimedAutomaton;
const NO_INIT: &str = "the model has no initial graph; add one such as `init a : Agent;`";

pub(crate) fn graphs(tree: &Tree, input: Input<'_>) -> CompiledModel {
    let (mut lowering, items) = (Lowering::new(tree, None, input), &tree.items[..]);
    lowering.declare_definitions(items);
    let mut rewriting = lowering.declare_types(items);
    lowering.lower_definitions();
    lowering.check_annotations();

    let init = lowering.at_most_one(items, "`init`", |kind| match kind {
        ItemKind::Init(pattern) => Some(pattern),
        _ => None,
    });
    let header = init.map(|(_, span)| span).or(items.first().map(|item| item.span));
    let header = header.map_or(Span::default(), |span| first_word(span, input.text));
    match init {
        Some((pattern, _)) => rewriting.initial = lowering.initial_graph(pattern),
        // It may be in the text that was not understood, or yet to be typed.
        None if items.is_empty() || !input.errors.is_empty() => {}
        None => lowering.error(Code::NoInitialState, header, NO_INIT),
    }

    let rules = Module { name: "rules".to_owned(), ..Module::default() };
    let mut model =
        Model { kind: KIND, rounding: Rounding::Tolerant, modules: vec![rules], ..Model::default() };
    let mut lowered = Vec::new();
    for item in items {
        match &item.kind {
            ItemKind::Rule(rule) => lowered.push(lowering.rule(rule, &mut model.actions)),
            ItemKind::Invariant(source) => {
                let invariant = Some((lowering.invariant(source, KIND), lowering.origins.add(source.span)));
                model.modules.push(Module { name: "invariant".to_owned(), invariant, commands: Vec::new() });
            }
            _ => {}
        }
    }

    let missing_constants = lowering.report_missing_constants();
    model.parameters = lowering.parameters(true);
    let [probability_parameters, timing_parameters, unknown_probabilities] = lowering.parameter_uses();
    let mut branches = lowered.iter().flat_map(|it| &it.command.branches);
    let intervals = branches.any(|branch| matches!(branch.weight, Weight::Between(..)));
    for it in
        lowered.into_iter().filter(|it| !it.weights.broken && !lowering.any_missing(&it.weights.undefined))
    {
        model.modules[0].commands.push(it.command);
        rewriting.rules.push(it.rule);
    }
    let obstacle = match () {
        () if lowering.has_errors() => Some(CompiledModel::HAS_ERRORS.to_owned()),
        () if init.is_none() => Some(NO_INIT.to_owned()),
        () if !missing_constants.is_empty() => Some(give_values(&missing_constants)),
        () => None,
    };
    // Part of the initial graph could break an invariant that the whole keeps.
    model.rewriting = Some(rewriting).filter(|_: &Rewriting| !lowering.has_errors());
    let initial = Meaning::Unsupported("graphs have no label \"init\"; describe the graph with `exists`");
    let features = Features { intervals, probability_parameters, timing_parameters, ..Features::default() };
    CompiledModel {
        scope: lowering.scope(KIND, beyond_states(Type::Bool, &[], initial), Vec::new()),
        declarations: lowering.parameter_declarations(),
        facts: lowering.facts,
        comparisons: lowering.comparisons,
        origins: lowering.origins,
        obstacle,
        missing_constants,
        header,
        formalism: formalism::marked("PTGTS", features),
        asks_consistency: intervals || probability_parameters || unknown_probabilities,
        model: Arc::new(model),
        ..CompiledModel::default()
    }
}

fn first_word(span: Span, text: &str) -> Span {
    let length = span.of(text).bytes().take_while(u8::is_ascii_alphabetic).count();
    Span { end: span.start + length as u32, ..span }
}

impl Lowering<'_> {
    /// The value, unless it reads the clock of a node.
    pub(super) fn without_clocks_of_nodes(&mut self, value: Typed, span: Span, what: &str) -> Typed {
        if self.schema.is_none() || !value.uses.clocks {
            return value;
        }
        self.forbid_clocks(&value, span, what);
        Typed::broken(value.ty)
    }
}
