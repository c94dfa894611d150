//! Properties: their types, and the questions that they ask.

use paramata_model::{Expr, Measure, Query};

use super::expr::beyond_states;
use super::names::{Namespace, Role};
use super::typed::{Meaning, Type, Typed, Uses};
use super::{Lowering, Scope};
use crate::front_end::Input;
use crate::parsing::Kind;
use crate::prism::ast::{self, ExprKind, ItemKind};
use crate::prism::parse::Tree;
use crate::prism::token::Token;
use crate::{Code, CompiledProperties, Diagnostic, FileFacts, Property, Span};

const MISPLACED_PATH: &str = "a path formula has no value in a state; put it directly under `P`, `E` or `A`";

const NO_MODEL: &str = "no model was found for it";

/// Lowers properties against the names of their model. Without one, names and types go unchecked.
pub(crate) fn properties(
    tree: &Tree,
    comments: &[Span],
    model: Option<&Scope>,
    is_in_model: bool,
    input: Input<'_>,
) -> CompiledProperties {
    let no_model = Scope::default();
    let mut lowering = Lowering::new(tree, Some(model.unwrap_or(&no_model)), input);
    lowering.is_in_model = is_in_model;
    let mut sources = Vec::new();
    for item in &tree.items {
        match &item.kind {
            ItemKind::Constant(constant) => lowering.declare_constant(constant, item.span),
            ItemKind::Label(label) => lowering.declare_label(label, item.span, Role::Label),
            ItemKind::Property(property) => {
                let source = (Role::Property, &property.value);
                let declare =
                    |name| lowering.declare(Namespace::Label, name, lowering.excerpt(item.span), source);
                sources.push((property, property.name.map(declare)));
            }
            _ => {}
        }
    }
    lowering.lower_definitions();
    lowering.check_annotations();

    let mut properties = Vec::new();
    for (property, definition) in sources {
        let span = property.value.span;
        let value = match definition {
            Some(definition) => lowering.meaning(definition, span),
            None => lowering.property(&property.value),
        };
        let name = property.name.map(|name| lowering.text(name).to_owned());
        let query = if model.is_some() { lowering.query(value, span) } else { Err(NO_MODEL.to_owned()) };
        properties.push(Property { name, text: span.on_one_line(input.text, comments), span, query });
    }
    for item in &tree.items {
        let (ItemKind::Synthesis(synthesis), span) = (&item.kind, item.span) else { continue };
        let query =
            model.ok_or(NO_MODEL.to_owned()).and_then(|model| lowering.synthesis(synthesis, model, span));
        properties.push(Property { name: None, text: lowering.text(span).to_owned(), span, query });
    }
    properties.sort_by_key(|property| property.span.start);
    let mut facts = FileFacts { constants: lowering.constant_values(), ..lowering.facts };
    if model.is_none() {
        facts = FileFacts { diagnostics: input.errors.to_vec(), ..facts };
    }
    CompiledProperties { facts, properties }
}

/// A property that another language's front end has typed, or why it is not computed.
#[derive(Clone, Debug)]
pub(crate) struct Question {
    pub name: String,
    pub text: String,
    pub span: Span,
    /// The content of its `comment`.
    pub comment: Option<Span>,
    pub value: Result<Typed, String>,
}

/// Turns such properties into queries, and reports the constants that they lack.
pub(crate) fn questions(questions: &[Question], model: &Scope, input: Input<'_>) -> CompiledProperties {
    let no_tree = Tree::default();
    let mut lowering = Lowering::new(&no_tree, Some(model), input);
    let property = |Question { name, text, span, value, .. }: Question| {
        let query = value.and_then(|value| lowering.query(value, span));
        Property { name: Some(name), text, span, query }
    };
    let properties = questions.iter().cloned().map(property).collect();
    // The fixes add comments, which the language may not have.
    lowering.facts.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.fix = None);
    CompiledProperties { facts: lowering.facts, properties }
}

impl Meaning {
    /// The meaning of a formula that has this one inside it.
    pub(super) fn nested(&self) -> Meaning {
        Meaning::Unsupported(self.obstacle())
    }

    pub(super) fn obstacle(&self) -> &'static str {
        if let Meaning::Unsupported(reason) = self { reason } else { MISPLACED_PATH }
    }
}

/// An operator with this value, unless the tree cannot hold one of its parts.
pub(crate) fn measured(ty: Type, parts: &[Typed], value: Result<Expr, &'static str>) -> Typed {
    let mut meanings = parts.iter().filter_map(|part| part.meaning.as_deref());
    match meanings.find(|it| matches!(it, Meaning::Unsupported(_))).map_or(value, |it| Err(it.obstacle())) {
        Ok(expr) => Typed { ty, expr, meaning: None, uses: Uses { variables: true, ..Uses::of(parts) } },
        Err(reason) => beyond_states(ty, parts, Meaning::Unsupported(reason)),
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn property(&mut self, source: &'a ast::Expr) -> Typed {
        let value = self.expr(source);
        if matches!(value.ty, Type::Path | Type::Clock) {
            let message =
                format!("a property must be a Boolean or a number, but this is {}", value.ty.noun());
            self.error(Code::TypeError, source.span, message);
            return Typed::broken(Type::Unknown);
        }
        value
    }

    pub(super) fn query(&mut self, value: Typed, span: Span) -> Result<Query, String> {
        let value = self.without_clocks_of_nodes(value, span, "a property");
        let known = self.facts.diagnostics.len();
        let query = match value.meaning.as_deref() {
            _ if value.uses.broken => {
                Err("the property has errors, or uses a definition that has; fix them first")
            }
            Some(meaning) => Err(meaning.obstacle()),
            None => Ok(Query::of_formula(value.expr)),
        }?;
        match &self.report_missing_in_property(&value.uses, span)[..] {
            [] if self.facts.diagnostics[known..].iter().any(Diagnostic::is_error) => {
                Err("the property has errors".to_owned())
            }
            [] => Ok(query),
            missing => Err(super::model::give_values(missing)),
        }
    }

    /// An operator that only properties have.
    pub(super) fn operator(&mut self, source: &'a ast::Expr) -> Typed {
        match source.form {
            ExprKind::Temporal(kind) => self.temporal(source, kind),
            ExprKind::Quantifier(kind) => {
                let path = self.operands(source, Type::Path, kind.description());
                let quantify = if kind == Token::E { Measure::Exists } else { Measure::Always };
                measured(Type::Bool, &path, path[0].path_formula().map(|it| quantify(it).into()))
            }
            ExprKind::Measure(kind) => self.measure(source, kind),
            ExprKind::Filter(operator) => self.filter(source, operator),
            _ => {
                let parts = self.operands(source, Type::Unknown, "this operator");
                let reason = "properties of strategies are not computed; use PRISM";
                measured(parts.first().map_or(Type::Unknown, |first| first.ty), &parts, Err(reason))
            }
        }
    }

    /// Those of a bound on steps or on time.
    pub(super) fn time_limits(&mut self, bound: &'a ast::Expr) -> Vec<Typed> {
        let limits = self.limits(bound, Type::Double, "a time bound");
        self.check_limits(bound, &limits);
        limits
    }

    pub(super) fn limits(&mut self, bound: &'a ast::Expr, ty: Type, what: &str) -> Vec<Typed> {
        bound.operands.iter().map(|limit| self.expect_constant(limit, ty, what)).collect()
    }
}
