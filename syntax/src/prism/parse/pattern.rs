//! Patterns of nodes and edges, and the expressions that read a graph.
//!
//! A property file is parsed without its model, so every property may have these. They reserve no word.

use chumsky::prelude::*;

use super::graphs::starts_statement;
use super::{Lexed, Rule, comma_separated, expr};
use crate::Span;
use crate::parsing::{Called, nested};
use crate::prism::ast::{Expr, ExprKind, Search};
use crate::prism::token::Token;

pub(super) const SEARCHES: [&str; 3] = ["exists", "forall", "count"];

/// Like [`expr::plain`], with attributes and patterns.
pub(super) fn expression<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Expr> {
    nested(|inner| expr::operators(atom(lexed, inner)))
}

/// Like [`expr::atom`], with attributes and patterns.
pub(super) fn atom<'src>(lexed: &'src Lexed<'src>, inner: Rule<'src, Expr>) -> Rule<'src, Expr> {
    let pattern = pattern(lexed, inner.clone());
    let search = |kind: Search, word: &'static str, condition: Rule<'src, Option<Expr>>| {
        let opening = lexed.skip(move |lexed, here| {
            (lexed.kind(here + 1) == Some(Token::LeftBrace) && text_at(lexed, here) == word)
                .then_some(here + 2)
        });
        (pattern.clone().then(condition).delimited_by(opening, just(Token::RightBrace))).map_with(
            move |(pattern, condition), extra| {
                Expr::new(
                    ExprKind::Search(kind),
                    [pattern].into_iter().chain(condition).collect(),
                    extra.span(),
                )
            },
        )
    };
    let filter = keyword(lexed, Token::Where).ignore_then(inner.clone()).or_not().boxed();
    let claim = keyword(lexed, Token::Then).ignore_then(inner.clone()).map(Some).boxed();
    choice((
        followed_by(lexed, Token::Dot).ignore_then(attribute(lexed)),
        search(Search::Exists, "exists", filter.clone()),
        search(Search::Count, "count", filter),
        search(Search::ForAll, "forall", claim),
        expr::atom(inner),
    ))
    .boxed()
}

/// `a.x`
pub(super) fn attribute<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Expr> {
    (name(lexed).then_ignore(just(Token::Dot)).then(name(lexed)))
        .map_with(|(node, name), extra| {
            Expr::new(ExprKind::Attribute, vec![leaf(node), leaf(name)], extra.span())
        })
        .boxed()
}

pub(super) fn pattern<'src>(lexed: &'src Lexed<'src>, expr: Rule<'src, Expr>) -> Rule<'src, Expr> {
    let name = name(lexed);
    let setting = (name.clone().then_ignore(just(Token::Equal)).then(expr))
        .map_with(|(name, value), extra| Expr::new(ExprKind::Setting, vec![leaf(name), value], extra.span()));
    let settings =
        comma_separated(setting.boxed()).delimited_by(just(Token::LeftBrace), just(Token::RightBrace));
    let node = (name.clone().then_ignore(just(Token::Colon)).then(name.clone()).then(settings.or_not()))
        .map_with(|((name, ty), settings), extra| {
            let operands = [leaf(name), leaf(ty)].into_iter().chain(settings.into_iter().flatten());
            vec![Expr::new(ExprKind::Node, operands.collect(), extra.span())]
        });
    let step = name.clone().delimited_by(just(Token::Minus), just(Token::Arrow)).then(name.clone());
    let steps = step.repeated().at_least(1).collect::<Vec<_>>();
    // A name before a chain is that of its first edge.
    let chain = (name.clone().then_ignore(just(Token::Colon)).or_not().then(name).then(steps)).map(
        |((mut own, mut source), steps)| {
            let edge = |(ty, target): (Span, Span)| {
                let from = std::mem::replace(&mut source, target);
                let span = own.unwrap_or(from).to(target);
                let names = [from, ty, target].into_iter().chain(own.take());
                Expr::new(ExprKind::Edge, names.map(leaf).collect(), span)
            };
            steps.into_iter().map(edge).collect()
        },
    );
    comma_separated(chain.or(node).labelled(Called(Token::Element)).boxed())
        .map_with(|elements: Vec<Vec<Expr>>, extra| {
            Expr::new(ExprKind::Pattern, elements.into_iter().flatten().collect(), extra.span())
        })
        .boxed()
}

/// The name of something in a graph. Its place shows that it is one, so it may be a reserved word, such as `A`.
pub(super) fn name<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Span> {
    let resume = |lexed: &Lexed<'_>, here| {
        (is_word(lexed, here) && !starts_statement(lexed, here)).then_some(here + 1)
    };
    lexed.skip(resume).to_span().labelled(Called(Token::Name)).boxed()
}

/// A word that is a keyword in this place only.
pub(super) fn keyword<'src>(lexed: &'src Lexed<'src>, kind: Token) -> Rule<'src, Span> {
    let resume = move |lexed: &Lexed<'_>, here| (text_at(lexed, here) == kind.word()).then_some(here + 1);
    lexed.skip(resume).to_span().labelled(Called(kind)).boxed()
}

/// Takes nothing, and fails unless a word and then this token come next.
pub(super) fn followed_by<'src>(lexed: &'src Lexed<'src>, kind: Token) -> Rule<'src, ()> {
    let resume = move |lexed: &Lexed<'_>, here| {
        (lexed.kind(here + 1) == Some(kind) && is_word(lexed, here)).then_some(here)
    };
    lexed.skip(resume).boxed()
}

pub(super) fn is_word(lexed: &Lexed<'_>, index: usize) -> bool {
    text_at(lexed, index).starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
        && lexed.kind(index) != Some(Token::Primed)
}

/// Empty past the last token.
pub(super) fn text_at<'src>(lexed: &Lexed<'src>, index: usize) -> &'src str {
    lexed.tokens.get(index).map_or("", |(_, span)| span.of(lexed.text))
}

fn leaf(name: Span) -> Expr {
    Expr::new(ExprKind::Leaf(Token::Name), Vec::new(), name)
}
