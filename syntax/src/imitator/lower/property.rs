//! Files of properties, and the predicates in them.

use paramata_model::{Expr, Script};

use super::Lowering;
use super::names::{Namespace, Scope};
use super::types::Type;
use super::value::{Term, Value};
use crate::front_end::Input;
use crate::imitator::ast::Node;
use crate::imitator::parse;
use crate::{CompiledModel, CompiledProperties, Home, Property, Span};

/// Lowers the properties in some parts of a text. Without a model only their syntax is checked. IMITATOR reads them
/// only if they have their own file.
pub(crate) fn properties(
    parts: &[Span],
    is_own_file: bool,
    model: Option<&CompiledModel>,
    input: Input<'_>,
) -> CompiledProperties {
    let parsed: Vec<_> = parts.iter().map(|part| parse::properties(input.text, *part)).collect();
    let scope = model.and_then(|model| model.automata_scope.clone());
    let has_model = scope.is_some();
    let mut lowering = Lowering::new(input, scope.unwrap_or_else(Scope::unknown), Home::Model);
    lowering.facts.undefined_constants =
        model.map(|it| it.facts.undefined_constants.clone()).unwrap_or_default();
    lowering.check_annotations();
    let mut properties = Vec::new();
    for (found, comments, errors) in &parsed {
        lowering.facts.diagnostics.extend(errors.iter().cloned());
        for property in found {
            let query = lowering.query(property);
            let query =
                if has_model { query } else { Err("no IMITATOR model goes with this property".to_owned()) };
            properties.push(Property {
                name: None,
                text: property.span.on_one_line(input.text, comments),
                span: property.span,
                query,
            });
        }
    }
    for (part, (found, comments, _)) in parts.iter().zip(&parsed).filter(|_| is_own_file) {
        lowering.facts.diagnostics.extend(parse::unportable(input.text, *part, found));
        lowering.check_used_names(comments);
    }
    lowering.facts.undefined_constants.clear();
    CompiledProperties { facts: lowering.facts, properties }
}

impl<'a> Lowering<'a> {
    /// One that is left out is false.
    pub(super) fn predicate(&mut self, node: &'a Node) -> Option<Expr> {
        let Some(node) = node.present() else { return Some(Expr::FALSE) };
        let value = self.value(node);
        if matches!(value.term, Term::Linear(_)) {
            return self.untestable([&value], node.span);
        }
        let script = self.convert(value, &Type::Bool, node.span)?;
        Some(Value { ty: Type::Bool, term: Term::Discrete(script) }.into_expr())
    }

    /// Reports a test of values of which some have a clock or a parameter.
    pub(super) fn untestable<'v, T>(
        &mut self,
        values: impl IntoIterator<Item = &'v Value>,
        span: Span,
    ) -> Option<T> {
        let has_clock = |value: &Value| matches!(&value.term, Term::Linear(term) if term.contains(&|it| matches!(it, Expr::Clock(_))));
        let message = if values.into_iter().any(has_clock) {
            "a property cannot test clocks; put this test in the guard of a transition to a new location, and ask \
             for that location"
        } else {
            "a property cannot test parameters; put this test in `init`, or in the guard of a transition"
        };
        self.mistyped(span, message)
    }

    pub(super) fn accepting(&self) -> Value {
        Value::folded(
            Type::Bool,
            Script::Any(
                self.scope.accepting.iter().map(|(automaton, at)| Script::IsAt(*automaton, *at)).collect(),
            ),
        )
    }

    pub(super) fn is_at(
        &mut self,
        automaton: &'a Node,
        location: &'a Node,
        holds: bool,
        span: Span,
    ) -> Option<Value> {
        if self.home != Home::Model {
            return self.mistyped(
                span,
                "only a property can test a location; keep what a guard needs in a variable",
            );
        }
        let automaton = self.numbered(Namespace::Automaton, automaton)?;
        let script = Script::IsAt(automaton, self.numbered(Namespace::Location(automaton), location)?);
        Some(if holds {
            Value { ty: Type::Bool, term: Term::Discrete(script) }
        } else {
            self.negated(script, span)
        })
    }
}
