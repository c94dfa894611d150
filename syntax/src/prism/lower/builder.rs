//! What other languages borrow from PRISM's lowering: undefined constants, and names for its properties.

use paramata_model::{Expr, ModelKind, Origin, Parameter, Reward};

use super::measure::Rewards;
use super::names::Namespace;
use super::scope::Entry;
use super::typed::{Type, Typed, Uses};
use super::{Lowering, Scope};
use crate::compiled::Origins;
use crate::front_end::Input;
use crate::prism::parse::Tree;
use crate::{CompiledModel, Diagnostic, FileFacts, Home, Span, SymbolId};

/// Declares the names of a model in another language, whose properties are PRISM's.
pub(crate) struct ScopeBuilder<'a> {
    lowering: Lowering<'a>,
    /// The names that are not written as such in the text.
    offered: Scope,
}

impl<'a> ScopeBuilder<'a> {
    pub fn new(input: Input<'a>) -> ScopeBuilder<'a> {
        static NO_TREE: Tree = Tree { items: Vec::new(), loosely_declared: Vec::new() };
        ScopeBuilder { lowering: Lowering::new(&NO_TREE, None, input), offered: Scope::default() }
    }

    pub fn facts(&mut self) -> &mut FileFacts {
        &mut self.lowering.facts
    }

    /// Declares a probability, which is a parameter unless it is given a value.
    pub fn parameter(&mut self, name: Span) {
        let signature = format!("parameter {}", self.lowering.text(name));
        self.lowering.declare_undefined(name, name, Type::Double, signature);
    }

    /// The parameter or its value, or `None` after reporting that there is no such name.
    pub fn use_parameter(&mut self, name: Span) -> Option<Expr> {
        let value = self.lowering.resolve(Namespace::Value, name);
        (!value.uses.broken).then_some(value.expr)
    }

    /// Declares the integer variable with this index, in place of any parameter of its name.
    pub fn variable(&mut self, name: &'a str, index: usize, place: Span, signature: String) {
        self.lowering.names.remove(&(Namespace::Value, name));
        let value = Typed::of_state(Type::Int, Expr::IntVariable(index));
        self.lowering.declare_value(Namespace::Value, name, place, signature, value);
    }

    /// Declares a label at the first of the places that name it.
    pub fn label(&mut self, places: &[Span], condition: Expr) {
        let [name, ref others @ ..] = *places else { return };

        let text = self.lowering.text(name);
        let value = Typed::of_state(Type::Bool, condition);
        self.lowering.declare_value(Namespace::Label, text, name, format!("label \"{text}\""), value);
        others.iter().for_each(|place| _ = self.lowering.resolve(Namespace::Label, *place));
    }

    pub fn origins(&mut self) -> &mut Origins {
        &mut self.lowering.origins
    }

    /// Reports a diagnostic, unless its place has one of its kind.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.lowering.report(diagnostic);
    }

    /// Declares a constant without a value, and gives what stands for it.
    pub fn undefined(&mut self, name: Span, ty: Type, is_in_model: bool) -> Typed {
        let signature = format!("constant {}", self.lowering.text(name));
        let mut value = self.lowering.declare_undefined(name, name, ty, signature);
        if !is_in_model {
            self.lowering.leave_to_properties(&mut value);
        }
        value
    }

    /// The value, unless it reads a variable or cannot be computed.
    pub fn require_constant(&mut self, value: Typed, span: Span, what: &str) -> Typed {
        let ty = value.ty;
        self.lowering.require_constant(value, span, ty, what)
    }

    /// Notes that the state space depends on the value at `span`.
    pub fn shapes_states(&mut self, value: &Typed, span: Span) {
        self.lowering.shapes_states(&value.uses, span);
    }

    /// Notes that the value at `span` is a probability.
    pub fn weighs_branch(&mut self, value: &Typed, span: Span) {
        self.lowering.weighs_branch(&value.uses, span);
    }

    /// The origin of a comparison with a clock.
    pub fn comparison(&mut self, span: Span, sides: [Span; 2]) -> Origin {
        let origin = self.lowering.origins.add(span);
        self.lowering.comparisons.insert(origin, sides);
        origin
    }

    pub fn offer_value(&mut self, name: &str, place: Span, value: Typed) {
        self.offer(Namespace::Value, name, place, value);
    }

    pub fn offer_label(&mut self, name: &str, place: Span, condition: Typed) {
        self.offer(Namespace::Label, name, place, condition);
    }

    /// Offers a reward structure, which comes with the values that its lines draw on.
    pub fn offer_rewards(&mut self, name: &str, place: Span, (lines, values): (Vec<Reward>, Vec<Typed>)) {
        let number = Typed::leaf(Type::Int, Expr::IntVariable(self.offered.rewards.len()));
        self.offer(Namespace::Rewards, name, place, number);
        let whole = Typed { uses: Uses::of(&values), ..Typed::leaf(Type::Unknown, Expr::TRUE) };
        self.offered.rewards.push(Rewards { lines, whole });
    }

    fn offer(&mut self, namespace: Namespace, name: &str, span: Span, value: Typed) {
        let symbol = SymbolId {
            home: Home::Model,
            ..self.facts().symbols.declare(namespace.kind(), name, span, name.to_owned())
        };
        self.offered.entries.entry((namespace, name.to_owned())).or_insert(Entry { value, symbol, span });
    }

    /// Reports the constants that the model cannot do without, and gives their names.
    pub fn missing_constants(&mut self) -> Vec<String> {
        self.lowering.report_missing_constants()
    }

    pub fn parameter_uses(&self) -> [bool; 3] {
        self.lowering.parameter_uses()
    }

    /// A compiled model with the names, facts and places gathered here. The rest is the caller's to fill in.
    pub fn into_model(
        self,
        kind: ModelKind,
        initial: Typed,
        parameters: &mut Vec<Parameter>,
    ) -> CompiledModel {
        let ScopeBuilder { mut lowering, offered } = self;
        lowering.check_annotations();
        *parameters = lowering.parameters(kind == ModelKind::TimedAutomaton);
        let mut scope = lowering.scope(kind, initial, offered.rewards);
        scope.entries.extend(offered.entries);
        CompiledModel {
            scope,
            declarations: lowering.parameter_declarations(),
            facts: lowering.facts,
            origins: lowering.origins,
            comparisons: lowering.comparisons,
            ..CompiledModel::default()
        }
    }

    /// Like `into_model`, for a chain.
    pub fn finish(self, initial: Expr) -> (FileFacts, Origins, Vec<Parameter>, Scope) {
        let mut parameters = Vec::new();
        let compiled =
            self.into_model(ModelKind::Chain, Typed::of_state(Type::Bool, initial), &mut parameters);
        (compiled.facts, compiled.origins, parameters, compiled.scope)
    }
}
