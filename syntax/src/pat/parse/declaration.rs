//! The top level of a file.

use chumsky::prelude::*;

use super::expr::{Expressions, expressions};
use super::recovery::{end_of_declaration, next_declaration, starts_declaration};
use super::*;
use crate::pat::ast::Definition;

pub(super) fn file<'src>(
    lexed: &'src Lexed<'src>,
    nodes: &'src Nodes<Form>,
    language: Language,
) -> Rule<'src, Vec<Item>> {
    let expressions = expressions();
    let (any, end) = (expressions.any.clone(), end_of_declaration(lexed));
    let class = after(Token::Less, before(name(), Token::Greater)).labelled(Called(Token::Name));
    let variable =
        one_of([Token::Var, Token::Hvar]).ignore_then(class.or_not()).then(program::variable(any.clone()));
    let channel = after(Token::Channel, name()).then(optional(in_brackets(any.clone()))).then(any.clone());
    let names = separated(name(), Token::Comma);
    let declaration = choice((
        after(Token::Hash, directive(lexed, &expressions)),
        variable.map(|(class, variable)| ItemKind::Variable(class, variable)).boxed(),
        channel.map(|((name, count), capacity)| ItemKind::Channel { name, count, capacity }).boxed(),
        after(Token::Enum, in_braces(names.clone())).map(ItemKind::Enum).boxed(),
        after(Token::Parameter, names).map(ItemKind::Parameters).boxed(),
    ));

    // A process keeps its name and arguments whatever is wrong with its body.
    let unread = lexed.skip(|lexed, here| Some(next_declaration(lexed, here)));
    let body = process::process(lexed, language, &expressions).then_ignore(end.clone()).boxed();
    let is_closed = |lexed: &Lexed<'_>, next: usize| {
        lexed.kind(next - 1) == Some(Token::Semicolon) && starts_declaration(lexed, next)
    };
    let body = nodes
        .reused(lexed, body, is_closed, |_| true)
        .recover_with(via_parser(unread.to_span().map(|span| Node::leaf(Form::Missing, span))));
    let head = name().then(or_none(arguments(name().then(program::bounds(any)).boxed())));
    let process = (before(head.map_with(|parts, extra| (parts, extra.span())).boxed(), Token::Assign)
        .then(body))
    .map(|(((name, arguments), head), body)| ItemKind::Process(Definition { name, head, arguments, body }));

    let junk = lexed.skip(|lexed, here| lexed.kind(here).map(|_| next_declaration(lexed, here + 1)));
    let item = (declaration.then_ignore(end).or(process).labelled(Called(Token::Declaration)))
        .recover_with(via_parser(junk.map(|()| ItemKind::Broken)));
    many(item.map_with(|kind, extra| Item { kind, span: extra.span() }).boxed())
}

/// What follows `#`.
fn directive<'src>(lexed: &'src Lexed<'src>, expressions: &Expressions<'src>) -> Rule<'src, ItemKind> {
    let value = expressions.any.clone().or(program::block(expressions.any.clone()));
    let value = value.labelled(Called(Token::Expression)).boxed();
    // In `#define a (b) - 1` the parentheses belong to the value, and in `#define f(b) -b` they do not.
    let is_value = lexed.skip(|lexed, here| {
        let close = lexed.tokens[here..].iter().take(3).position(|(kind, _)| *kind == Token::RightParen);
        let is_sum =
            close.is_some_and(|at| matches!(lexed.kind(here + at + 1), Some(Token::Minus | Token::Plus)));
        (is_sum && lexed.tokens[here - 1].1.end < lexed.tokens[here].1.start).then_some(here)
    });
    let head = in_parens(separated(name().map(|name| (name, Node::absent())).boxed(), Token::Comma));
    let head = is_value.not().ignore_then(head).labelled(Called(Token::Expression));
    let define = name().then(head.then(value.clone()).or(value.map(|body| (Vec::new(), body))));
    let define = define
        .map(|(name, (arguments, body))| ItemKind::Define(Definition { name, head: name, arguments, body }));
    let alphabet = name().then(process::events(expressions)).map(|(name, all)| ItemKind::Alphabet(name, all));
    choice((
        after(Token::Define, define.boxed()),
        one_of(assertion::KEYWORDS).ignore_then(assertion::assertion(lexed, expressions)).boxed(),
        after(Token::Assume, expressions.time.clone()).map(ItemKind::Assume).boxed(),
        after(Token::Alphabet, alphabet.boxed()),
        just(Token::Import).then(just(Token::Quoted)).map(|_| ItemKind::Import).boxed(),
        just(Token::Include).then(just(Token::Quoted)).map(|_| ItemKind::Include).boxed(),
    ))
    .boxed()
}
