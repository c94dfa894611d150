//! Where a tree that we accept leaves IMITATOR 3.4's own grammar. What depends on types is in `lower/portability.rs`.

mod expr;
mod model;
mod property;

use super::Lexed;
use crate::imitator::ast::{Form, Item, Node, Property};
use crate::imitator::token::Token;
use crate::portability::Tool;
use crate::{Diagnostic, Span};

pub(super) fn of_model(lexed: &Lexed<'_>, items: &[Item]) -> Vec<Diagnostic> {
    let mut review = Review { lexed, is_property: false, condition_start: None, found: Vec::new() };
    review.sections(items);
    review.found
}

pub(super) fn of_properties(lexed: &Lexed<'_>, properties: &[Property]) -> Vec<Diagnostic> {
    let mut review = Review { lexed, is_property: true, condition_start: None, found: Vec::new() };
    review.properties(properties);
    review.found
}

struct Review<'a> {
    lexed: &'a Lexed<'a>,
    is_property: bool,
    /// Where the guard or the invariant at hand starts, the one place for a leading `&`.
    condition_start: Option<u32>,
    found: Vec<Diagnostic>,
}

fn refused(span: Span, what: impl std::fmt::Display) -> Diagnostic {
    Tool::Imitator.refuses(span, what)
}

impl<'a> Review<'a> {
    fn text(&self, span: Span) -> &'a str {
        span.of(self.lexed.text)
    }

    fn refuse(&mut self, span: Span, what: impl std::fmt::Display) {
        self.found.push(refused(span, what));
    }

    fn tokens(&self, span: Span) -> &'a [(Token, Span)] {
        self.lexed.within(span)
    }

    /// The first token that starts at an offset or after it.
    fn token_from(&self, offset: u32) -> (Token, Span) {
        self.lexed.first_from(offset).unwrap_or((Token::Invalid, Span::at(offset)))
    }

    /// Refuses the token after a span if it is among some, and offers another.
    fn respell(&mut self, before: Span, kinds: &[Token], spelling: &str) {
        let (kind, span) = self.token_from(before.end);
        if kinds.contains(&kind) {
            let what = format!("`{}` here; write `{spelling}`", self.text(span));
            self.found.push(refused(span, what).replacing(spelling));
        }
    }

    fn no_comma_after(&mut self, last: Option<&Node>) {
        if let Some((Token::Comma, comma)) = last.map(|last| self.token_from(last.span.end)) {
            self.found.push(refused(comma, "a comma at the end of this list").replacing(""));
        }
    }

    /// Checks the `forall i in [0, N]:` or the `exists` of a node, and gives what it repeats.
    fn quantified<'n>(&mut self, node: &'n Node) -> Option<&'n Node> {
        let (Form::Forall(name) | Form::Exists(name), [first, last, body]) = (node.form, &node.operands[..])
        else {
            return None;
        };
        self.respell(name, &[Token::Inside], "in");
        self.respell(first.span, &[Token::Dots, Token::Semicolon], ",");
        [first, last].into_iter().for_each(|end| self.expression(end));
        Some(body)
    }

    /// A node without its `forall`, in a place that has none.
    fn unrepeated<'n>(&mut self, mut node: &'n Node) -> &'n Node {
        while let (Form::Forall(_), Some(body)) = (node.form, node.operands.last()) {
            self.refuse(self.token_from(node.span.start).1, "`forall` here; write out each case");
            node = body;
        }
        node
    }
}
