//! Formulas of linear temporal logic, over conditions and events.

use paramata_model::{Expr, Measure, PathFormula, Value};

use super::Lowering;
use super::names::Namespace;
use crate::Span;
use crate::pat::ast::{Form, Node};
use crate::temporal::Connective;

impl<'a> Lowering<'a> {
    /// Fails with a reason, unless that is an error.
    pub(super) fn formula(&mut self, node: &'a Node) -> Result<PathFormula, Option<String>> {
        self.within_limits(node, |this| this.known_formula(node)).unwrap_or(Err(None))
    }

    fn known_formula(&mut self, node: &'a Node) -> Result<PathFormula, Option<String>> {
        let mut operands = || {
            let all: Vec<_> = node.operands.iter().map(|it| self.formula(it)).collect();
            match &node.operands[..] {
                [left, _, ..] if is_binary(left) && left.form != node.form => Err(Some(
                    "PAT's manual does not say which of two operators in a formula binds tighter; add parentheses"
                        .to_owned(),
                )),
                _ => all.into_iter().collect::<Result<Vec<_>, _>>(),
            }
        };
        Ok(match node.form {
            Form::Group => operands()?.remove(0),
            Form::Temporal(operator) => operator.of(operands()?),
            Form::Connective(connective) => {
                let operands = operands()?;
                // Each `<->` doubles what is inside it.
                let size =
                    if connective == Connective::Iff { 1usize << equivalences(node).min(32) } else { 0 };
                self.may_expand(size, node.span).then(|| connective.of(operands)).ok_or(None)?
            }
            Form::Literal => PathFormula::State(match self.text(node.span) {
                word @ ("true" | "false") => Expr::Value(Value::Bool(word == "true")),
                _ => Measure::Performed(self.text(node.span.unquoted()).to_owned()).into(),
            }),
            Form::Name(name) if self.refer_to_any(name) => {
                PathFormula::State(self.condition(node).ok_or(None)?)
            }
            // A name that is not declared is that of an event.
            Form::Name(name) | Form::Event(name) => {
                PathFormula::State(self.event_in_formula(name, &node.operands))
            }
            _ => {
                node.operands.iter().for_each(|name| _ = self.refer_to_any(name.span));
                let reason =
                    "this is not read as a formula, whose operands are events and names from `#define`";
                return Err(Some(reason.to_owned()));
            }
        })
    }

    /// The event as a path shows it.
    fn event_in_formula(&mut self, name: Span, fields: &'a [Node]) -> Expr {
        let (mut event, mut end) = (self.text(name).to_owned(), name.end);
        self.refer_to_any(name);
        for field in fields {
            event.extend(
                self.text(Span { start: end, end: field.span.start }).chars().find(|it| ".!?".contains(*it)),
            );
            let value = self.refer_to_any(field.span).then(|| self.discrete(field).constant()).flatten();
            event += &value.map_or_else(|| self.text(field.span).to_owned(), |it| it.to_string());
            end = field.span.end;
        }
        Measure::Performed(event).into()
    }

    /// Tells whether the name is that of a value.
    fn refer_to_any(&mut self, name: Span) -> bool {
        let is_value = self.look_up(Namespace::Value, name).is_some();
        if !is_value && self.look_up(Namespace::Channel, name).is_none() {
            self.refer_to_event(name);
        }
        is_value
    }
}

fn is_binary(node: &Node) -> bool {
    matches!(node.form, Form::Temporal(_) | Form::Connective(_)) && node.operands.len() > 1
}

/// The most `<->` on one way down from this node.
fn equivalences(node: &Node) -> u32 {
    let inside = node.operands.iter().map(equivalences).max().unwrap_or(0);
    inside + u32::from(node.form == Form::Connective(Connective::Iff))
}
