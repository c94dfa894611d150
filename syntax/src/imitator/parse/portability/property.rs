//! A file of properties.

use super::{Review, refused};
use crate::Span;
use crate::imitator::ast::{Form, Node, Property, Takes, takes};
use crate::imitator::token::Token;
use crate::portability::Tool;

impl Review<'_> {
    pub(super) fn properties(&mut self, all: &[Property]) {
        let sound = || all.iter().filter(|it| matches!(it.question.form, Form::Question(_)));
        if let Some(second) = sound().nth(1) {
            let word = self.token_from(second.extent.start).1;
            self.found.push(Tool::Imitator.lacks(word, "several properties in one file"));
        }
        for property in sound() {
            if property.span.start == property.question.span.start {
                let edit = (Span::at(property.span.start), "#synth ".to_owned());
                let refusal = refused(self.token_from(property.span.start).1, "a property without `#synth`");
                self.found.push(refusal.with_fix("Insert `#synth`", vec![edit]));
            }
            if property.projection.as_ref().is_some_and(Vec::is_empty) {
                self.refuse(property.span, "`projectresult` without a parameter");
            }
            self.question(&property.question);
        }
    }

    fn question(&mut self, node: &Node) {
        let (Form::Question(word), [interval, operands @ ..]) = (node.form, &node.operands[..]) else {
            return;
        };
        let name = self.text(word);
        if name.ends_with('_') && !matches!(name, "EF_" | "AF_") {
            self.refuse(word, format!("`{name}`; it has intervals after `EF_`, `AF_`, `U_`, `W_` and `R_`"));
        }
        if let (Form::Interval(_, has_end), [start, end]) = (interval.form, &interval.operands[..]) {
            self.linear(start);
            self.linear(end);
            if has_end && end.present().is_none() {
                let bracket = Span { start: interval.span.end - 1, ..interval.span };
                self.found.push(refused(bracket, "an interval that is closed at infinity").replacing(")"));
            }
        }
        match (takes(name), operands) {
            (Some(Takes::Pattern), [_, time]) => self.linear(time),
            (Some(Takes::Valuation | Takes::PredicateAndValuation), [goal @ .., values]) => {
                goal.iter().for_each(|goal| self.expression(goal));
                self.valuation(values, name.starts_with("BC") || name == "PRPC");
            }
            (shape, _) => {
                if shape == Some(Takes::Predicates) && self.token_from(word.end).0 != Token::LeftParen {
                    let list = Span { start: word.end, ..node.span };
                    self.found.push(refused(word, "this list without parentheses").enclosing(list));
                }
                operands.iter().for_each(|operand| self.expression(operand));
            }
        }
    }

    fn valuation(&mut self, node: &Node, is_box: bool) {
        let marks: &[Token] = if is_box { &[Token::Semicolon, Token::Comma] } else { &[Token::Semicolon] };
        for pair in node.operands.windows(2) {
            let is_last = pair[1].operands.first().is_some_and(|name| self.text(name.span) == "step")
                || self.tokens(Span { start: pair[0].span.end, end: pair[1].span.start }).len() > 1;
            if !is_last {
                self.respell(pair[0].span, marks, " &");
            }
        }
        for value in node.operands.iter().flat_map(|given| given.operands.iter().skip(1)) {
            if self.tokens(value.span).iter().any(|(kind, _)| kind.is_name()) {
                self.refuse(value.span, "a name in the value of a parameter; write a number");
            }
        }
    }
}
