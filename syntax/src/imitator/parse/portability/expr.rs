//! Expressions, and the narrower linear ones of `init` and of lengths of time.

use super::{Review, refused};
use crate::Span;
use crate::imitator::ast::{Form, Node};
use crate::imitator::token::Token::{self, *};

impl Review<'_> {
    /// A guard or an invariant.
    pub(super) fn condition(&mut self, node: &Node) {
        if matches!(node.form, Form::Infix(Or | Implies)) {
            let what = "`|` and `=>` outside parentheses in a guard or an invariant";
            self.found.push(refused(node.span, what).enclosing(node.span));
        }
        self.condition_start = Some(node.span.start);
        self.expression(node);
    }

    pub(super) fn expression(&mut self, node: &Node) {
        match (node.form, &node.operands[..]) {
            (_, []) => return,
            (Form::Group, _) => self.no_leading_and(node),
            (Form::Infix(And | Or), [all @ .., _]) if !self.is_property => {
                let (word, mark) = if node.form == Form::Infix(And) { (WordAnd, "&") } else { (WordOr, "|") };
                all.iter().for_each(|operand| self.respell(operand.span, &[word], mark));
            }
            (Form::Unary(Not), [operand]) if !self.is_property && !self.opens_with_group(operand) => {
                let what = "`not` without parentheses after it";
                self.found.push(refused(node.span, what).enclosing(operand.span));
            }
            (Form::Unary(Minus), _) if self.is_property && !is_number(node) => {
                let what = "a minus sign before anything but a number in a property";
                self.found.push(refused(node.span, what).wrapping("Subtract from 0", "(0 ", node.span));
            }
            (Form::Unary(Minus), [operand]) => self.no_sign(operand),
            (Form::Infix(Star | Slash), [left, right]) => self.product(left, right),
            (Form::Infix(kind), sides @ [left, _]) if kind.compares() => {
                if kind == NotEqual {
                    self.respell(left.span, &[BangEqual], "<>");
                }
                if let Some(side) = sides.iter().find(|it| self.is_property && is_condition(it)) {
                    self.refuse(
                        side.span,
                        "a comparison of conditions in a property; use `&`, `|` and `not`",
                    );
                }
            }
            (Form::Inside, [value, low, _]) if self.is_property => {
                self.respell(value.span, &[Inside], "in");
                self.respell(low.span, &[Semicolon], ",");
            }
            (Form::Inside, [value, low, _]) => {
                self.respell(value.span, &[In], "inside");
                self.respell(low.span, &[Dots], ",");
            }
            (Form::Forall(_) | Form::Exists(_), _) => return self.quantifier(node),
            (Form::Array, elements) => self.no_comma_after(elements.last()),
            (Form::Call(_), arguments) if self.is_property => self.no_comma_after(arguments.last()),
            _ => {}
        }
        node.operands.iter().for_each(|operand| self.expression(operand));
    }

    fn quantifier(&mut self, node: &Node) {
        let Some(body) = self.quantified(node) else { return };
        if !self.is_property {
            let word = self.token_from(node.span.start).1;
            self.refuse(word, format!("`{}` in a model's expression; write out each case", self.text(word)));
        } else if matches!(body.form, Form::Unary(Not) | Form::Forall(_) | Form::Exists(_)) {
            let what = "this after a quantifier, unless it is in parentheses";
            self.found.push(refused(body.span, what).enclosing(body.span));
        }
        self.expression(body);
    }

    pub(super) fn is_in_parentheses(&self, node: &Node) -> bool {
        node.form == Form::Group && self.text(node.span).starts_with('(')
    }

    pub(super) fn no_leading_and(&mut self, group: &Node) {
        if !self.is_in_parentheses(group) && self.condition_start != Some(group.span.start) {
            let mark = self.token_from(group.span.start).1;
            self.found.push(refused(mark, "a `&` with nothing before it here").replacing(""));
        }
    }

    /// IMITATOR reads `not(a) = b` as a comparison of `not(a)`, which means the same.
    fn opens_with_group(&self, node: &Node) -> bool {
        let is_equation = matches!(node.form, Form::Infix(Equal | NotEqual));
        self.is_in_parentheses(if is_equation { &node.operands[0] } else { node })
    }

    /// Only a term may start with a minus sign, unless that belongs to a number.
    fn no_sign(&mut self, factor: &Node) {
        if factor.form == Form::Unary(Minus) && !is_number(factor) && !self.is_property {
            let what = "a minus sign here, unless it is in parentheses";
            self.found.push(refused(factor.span, what).enclosing(factor.span));
        }
    }

    fn product(&mut self, left: &Node, right: &Node) {
        self.no_sign(right);
        let is_short = !self.is_property && is_number(left) && right.form == Form::Name;
        if !is_short && self.token_from(left.span.end).1.start == right.span.start {
            let refusal = refused(left.span.to(right.span), "this product without a `*`");
            self.found.push(refusal.with_fix("Insert `*`", vec![(Span::at(left.span.end), " *".to_owned())]));
        }
    }

    /// A sum of terms, each a number, a name, or a number times a name.
    pub(super) fn linear(&mut self, node: &Node) {
        match (node.form, &node.operands[..]) {
            (Form::Infix(Plus | Minus), [rest, last]) => {
                self.linear(rest);
                self.linear_term(last);
            }
            _ => self.linear_term(node),
        }
    }

    fn linear_term(&mut self, node: &Node) {
        let rewritten = match (node.form, &node.operands[..]) {
            (Form::Missing | Form::TooDeep | Form::Absent, _) => return,
            _ if self.is_fraction(node) || is_name(node) => return,
            (Form::Group, [inner]) if self.is_in_parentheses(node) => return self.linear_term(inner),
            (Form::Unary(Minus), [name]) if is_name(name) => return,
            (Form::Infix(Star), [factor, name]) if self.is_fraction(factor) && is_name(name) => return,
            (Form::Infix(Star), [name, factor]) if is_number(factor) && is_name(name) => {
                Some(format!("{} * {}", self.text(factor.span), self.text(name.span)))
            }
            (Form::Infix(Slash), [name, divisor]) if self.is_digits(divisor) && is_name(name) => {
                Some(format!("1/{} * {}", self.text(divisor.span), self.text(name.span)))
            }
            _ => None,
        };
        let refusal = refused(
            node.span,
            "this term here; write a number, a name, or a number and then a name, as in `2 * p`",
        );
        self.found.push(if let Some(text) = rewritten { refusal.replacing(&text) } else { refusal });
    }

    fn is_digits(&self, node: &Node) -> bool {
        node.form == Form::Literal(Number) && !self.text(node.span).contains('.')
    }

    /// A number, or one integer over another.
    fn is_fraction(&self, node: &Node) -> bool {
        match (node.form, &node.operands[..]) {
            (Form::Infix(Slash), [above, below]) => {
                is_number(above) && !self.text(above.span).contains('.') && self.is_digits(below)
            }
            _ => is_number(node),
        }
    }
}

/// With or without a sign.
pub(super) fn is_number(node: &Node) -> bool {
    let digits = if node.form == Form::Unary(Minus) { &node.operands[0] } else { node };
    digits.form == Form::Literal(Token::Number)
}

/// With or without an index.
fn is_name(node: &Node) -> bool {
    (if node.form == Form::Index { &node.operands[0] } else { node }).form == Form::Name
}

fn is_condition(node: &Node) -> bool {
    match node.form {
        Form::Group => node.operands.iter().any(is_condition),
        Form::Infix(kind) => kind.compares() || matches!(kind, And | Or | Implies),
        Form::Unary(Not) | Form::Inside | Form::IsIn(_) | Form::Accepting => true,
        _ => false,
    }
}
