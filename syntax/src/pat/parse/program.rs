//! Programs, and the declarations of variables in them and outside.

use chumsky::prelude::*;

use super::expr::argument;
use super::*;
use crate::parsing::{nested, token};

/// `{ … }`, whose last statement needs no `;`.
pub(super) fn block<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    let block_of = |statement| node(Form::Block, in_braces(many(statement)));
    let statement = nested(|statement| {
        let end = just(Token::Semicolon).or(just(Token::RightBrace).rewind());
        let condition = in_parens(any.clone());
        // An `else` with an error must fail here, or each enclosing `if` would read it again.
        let no_else = just(Token::Else).not().map(|()| Node::absent());
        let otherwise = after(Token::Else, statement.clone()).labelled(Called(Token::Statement)).or(no_else);
        let branches = pair(statement.clone(), otherwise.boxed());
        choice((
            any.clone().or(after(Token::Var, variable(any.clone()))).then_ignore(end).boxed(),
            node(Form::If, after(Token::If, joined(one(condition.clone()), branches))),
            node(Form::While, after(Token::While, pair(condition, statement.clone()))),
            block_of(statement),
            token(Token::Semicolon).map(|span| Node::leaf(Form::Block, span)).boxed(),
        ))
        .labelled(Called(Token::Statement))
    });
    block_of(statement)
}

/// What follows `var`, up to the `;`.
pub(super) fn variable<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    let sizes = node(Form::List, many(in_brackets(any.clone())));
    let wildcard = token(Token::Star).map(|span| Node::leaf(Form::Wildcard, span));
    let initial = argument(any.clone()).or(wildcard).labelled(Called(Token::Expression)).boxed();
    let parts = joined(pair(sizes, bounds(any)), one(optional(after(Token::Assign, initial))));
    named(Form::Variable, name().then(parts).boxed())
}

/// An optional `:{0..N}`, in which each end is optional too.
pub(super) fn bounds<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    let ends = pair(optional(any.clone()), after(Token::Dots, optional(any)));
    optional(after(Token::Colon, node(Form::Bounds, in_braces(ends))))
}
