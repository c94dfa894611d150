//! The statements of updates and functions.

use chumsky::prelude::*;

use super::expr::{indexed, name_or_call, type_of};
use super::*;
use crate::parsing::nested;

/// Statements with `;` or `,` between them. A branch or a loop needs neither after it.
pub(super) fn block<'src>(lexed: &'src Lexed<'src>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    use Token::*;
    nested(|block| {
        let body = after(Do, before(block.clone(), Done));
        let counter = after(For, before(name(), From)).then(any.clone()).then(one_of([To, DownTo]));
        let counting = (counter.then(pair(any.clone(), body.clone()))).map_with(
            |(((name, first), direction), rest), extra| {
                Node::new(
                    Form::For(name, direction == DownTo),
                    [first].into_iter().chain(rest).collect(),
                    extra.span(),
                )
            },
        );
        let branches = pair(after(Then, block.clone()), optional(after(Else, block.clone())));
        let compound = choice((
            node(Form::If, before(after(If, joined(one(any.clone()), branches)), End)),
            node(Form::While, after(While, pair(any.clone(), body))),
            counting.boxed(),
        ));
        let local = pair(after(Colon, type_of(any.clone())), after(Equal, any.clone()));
        let simple = choice((
            in_parens(block),
            named(Form::Local, after(Var, name().then(local).boxed())),
            node(Form::Return, after(Return, one(any.clone()))),
            assignment_or_call(lexed, any.clone()),
        ));
        let separator = one_of([Semicolon, Comma]).labelled(Called(Semicolon)).ignored();
        let at_end = lexed.skip(|lexed, here| {
            let is_closing =
                matches!(lexed.kind(here), Some(RightBrace | RightParen | End | Else | Then | Done | Return));
            is_closing.then_some(here)
        });
        let ending = separator.or(at_end).boxed();
        let is_expression = lexed
            .skip(|lexed, here| (!matches!(lexed.kind(here), Some(Return | For | Done))).then_some(here));
        let idle = is_expression.ignore_then(any).then_ignore(ending.clone());
        let statement = choice((compound.then_ignore(separator.or_not()), simple.then_ignore(ending), idle));
        node(Form::Block, many(statement.labelled(Called(Statement)).boxed()))
    })
}

fn assignment_or_call<'src>(lexed: &'src Lexed<'src>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    let is_statement = lexed.skip(|lexed, here| (!recovery::ends_loop(lexed, here)).then_some(here));
    let primed = just([Token::Prime, Token::Equal]).labelled(Called(Token::Assign)).to_span();
    let value = choice((
        assign().ignore_then(one(any.clone())).map(|value| (Form::Assign, value)),
        pair(primed.map(|span| Node::leaf(Form::Keyword(Token::Prime), span)).boxed(), any.clone())
            .map(|rest| (Form::Primed, rest)),
    ));
    (is_statement.ignore_then(indexed(name_or_call(any.clone()), any)).then(value.or_not()))
        .map_with(|(place, value), extra| match value {
            Some((form, rest)) => Node::new(form, [place].into_iter().chain(rest).collect(), extra.span()),
            None => place,
        })
        .boxed()
}

/// `do { … }`
pub(super) fn update<'src>(block: Rule<'src, Node>) -> Rule<'src, Node> {
    let second = after(Token::Then, block.clone()).then_ignore(just(Token::End).or_not());
    let is_keyword = just(Token::Seq).then(one_of([Token::Assign, Token::Arrow, Token::LeftBracket]).not());
    let stages = is_keyword
        .labelled(Called(Token::Statement))
        .ignore_then(pair(block.clone(), optional(second.boxed())));
    after(Token::Do, in_braces(node(Form::Staged, stages.boxed()).or(block).boxed()))
}
