//! Rules for the grammars that build trees of [`Node`]s.

mod node;
mod operands;
pub(crate) mod precedence;
mod reuse;

use chumsky::prelude::*;

use crate::Span;
use crate::parsing::{Called, Kind, Rule};
pub(crate) use node::{Form, Node};
pub(crate) use reuse::Nodes;

/// The tokens that these rules need of a language.
pub(crate) trait Marks: Kind {
    const PARENS: [Self; 2];
    const BRACKETS: [Self; 2];
    const BRACES: [Self; 2];
    const COMMA: Self;
    /// It stands in messages for all that may carry on an expression.
    const OPERATOR: Self;
}

/// Implements [`Marks`] for a `Token` that has the usual names for them.
macro_rules! usual_marks {
    () => {
        impl $crate::grammar::Marks for Token {
            const PARENS: [Token; 2] = [Token::LeftParen, Token::RightParen];
            const BRACKETS: [Token; 2] = [Token::LeftBracket, Token::RightBracket];
            const BRACES: [Token; 2] = [Token::LeftBrace, Token::RightBrace];
            const COMMA: Token = Token::Comma;
            const OPERATOR: Token = Token::Operator;
        }
    };
}
pub(crate) use usual_marks;

/// A token that may carry on what is complete without it. Messages do not list each of those.
pub(crate) fn more<'src, K: Marks>(kind: K) -> Rule<'src, K, K> {
    just(kind).labelled(Called(K::OPERATOR)).boxed()
}

pub(crate) fn node<'src, K: Marks, F: Form>(
    form: F,
    operands: Rule<'src, K, Vec<Node<F>>>,
) -> Rule<'src, K, Node<F>> {
    operands.map_with(move |operands, extra| Node::new(form, operands, extra.span())).boxed()
}

/// A node whose form holds a name.
pub(crate) fn named<'src, K: Marks, F: Form>(
    form: fn(Span) -> F,
    parts: Rule<'src, K, (Span, Vec<Node<F>>)>,
) -> Rule<'src, K, Node<F>> {
    parts.map_with(move |(name, operands), extra| Node::new(form(name), operands, extra.span())).boxed()
}

pub(crate) fn one<'src, K: Marks, F: Form>(rule: Rule<'src, K, Node<F>>) -> Rule<'src, K, Vec<Node<F>>> {
    rule.map(|only| vec![only]).boxed()
}

pub(crate) fn pair<'src, K: Marks, F: Form>(
    first: Rule<'src, K, Node<F>>,
    second: Rule<'src, K, Node<F>>,
) -> Rule<'src, K, Vec<Node<F>>> {
    first.then(second).map(|(first, second)| vec![first, second]).boxed()
}

pub(crate) fn joined<'src, K: Marks, F: Form>(
    first: Rule<'src, K, Vec<Node<F>>>,
    second: Rule<'src, K, Vec<Node<F>>>,
) -> Rule<'src, K, Vec<Node<F>>> {
    first.then(second).map(|(first, second)| first.into_iter().chain(second).collect()).boxed()
}

pub(crate) fn optional<'src, K: Marks, F: Form>(rule: Rule<'src, K, Node<F>>) -> Rule<'src, K, Node<F>> {
    rule.or_not().map(|found| found.unwrap_or_else(Node::absent)).boxed()
}

pub(crate) fn or_none<'src, K: Marks, Output: 'src>(
    rule: Rule<'src, K, Vec<Output>>,
) -> Rule<'src, K, Vec<Output>> {
    rule.or_not().map(Option::unwrap_or_default).boxed()
}

pub(crate) fn many<'src, K: Marks, Output: 'src>(rule: Rule<'src, K, Output>) -> Rule<'src, K, Vec<Output>> {
    rule.repeated().collect().boxed()
}

/// One element or more.
pub(crate) fn separated<'src, K: Marks, Output: 'src>(
    element: Rule<'src, K, Output>,
    by: K,
) -> Rule<'src, K, Vec<Output>> {
    element.separated_by(just(by)).at_least(1).collect().boxed()
}

pub(crate) fn after<'src, K: Marks, Output: 'src>(
    first: K,
    rule: Rule<'src, K, Output>,
) -> Rule<'src, K, Output> {
    just(first).ignore_then(rule).boxed()
}

pub(crate) fn before<'src, K: Marks, Output: 'src>(
    rule: Rule<'src, K, Output>,
    last: K,
) -> Rule<'src, K, Output> {
    rule.then_ignore(just(last)).boxed()
}

pub(crate) fn in_parens<'src, K: Marks, Output: 'src>(rule: Rule<'src, K, Output>) -> Rule<'src, K, Output> {
    after(K::PARENS[0], before(rule, K::PARENS[1]))
}

pub(crate) fn in_brackets<'src, K: Marks, Output: 'src>(
    rule: Rule<'src, K, Output>,
) -> Rule<'src, K, Output> {
    after(K::BRACKETS[0], before(rule, K::BRACKETS[1]))
}

pub(crate) fn in_braces<'src, K: Marks, Output: 'src>(rule: Rule<'src, K, Output>) -> Rule<'src, K, Output> {
    after(K::BRACES[0], before(rule, K::BRACES[1]))
}

/// `rule` where it may carry on what is complete without it.
pub(crate) fn trailing<'src, K: Marks, Output: 'src>(rule: Rule<'src, K, Output>) -> Rule<'src, K, Output> {
    rule.labelled(Called(K::OPERATOR)).boxed()
}

/// `(a, b)` or `()`.
pub(crate) fn arguments<'src, K: Marks, Output: 'src>(
    element: Rule<'src, K, Output>,
) -> Rule<'src, K, Vec<Output>> {
    in_parens(or_none(separated(element, K::COMMA)))
}
