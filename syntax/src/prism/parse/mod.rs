//! PRISM's grammar. Every declaration and command recovers by itself, so one error costs only that one.

mod expr;
mod graphs;
mod letters;
mod messages;
mod model;
mod pattern;
mod properties;
mod recovery;
mod system;

use std::sync::Arc;

use chumsky::prelude::*;

pub(crate) use graphs::graphs;

use super::ast::{Constant, Definition, Expr, Item, ItemKind};
use super::token::Token;
use crate::parsing::{self, token};
use crate::reuse::Memory;
use crate::{Diagnostic, Language, Span};

type Lexed<'src> = parsing::Lexed<'src, Token>;
type Rule<'src, Output> = parsing::Rule<'src, Token, Output>;

#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub items: Vec<Item>,
    /// Names that seem to be declared in text with syntax errors. Their uses are not reported as unknown.
    pub loosely_declared: Vec<Span>,
}

impl Tree {
    /// The extent of each item that is no property.
    pub fn definitions(&self) -> impl Iterator<Item = Span> {
        let is_question = |item: &Item| matches!(item.kind, ItemKind::Property(_) | ItemKind::Synthesis(_));
        self.items.iter().filter(move |item| !is_question(item)).map(|item| item.span)
    }
}

/// Parses a model, and gives its comments and errors too.
pub(crate) fn model(text: &Arc<str>, memory: &Memory) -> (Tree, Vec<Span>, Vec<Diagnostic>) {
    memory.parsing(text, Language::Prism, |known| {
        let mut lexed = Lexed::new(text, Span::new(0, text.len()));
        letters::free_in_model(&mut lexed);
        let (tree, errors) = run(&lexed, model::file(&lexed, &known));
        let commands = super::reuse::commands(&tree, text);
        ((tree, lexed.comments, errors), commands)
    })
}

/// Parses the part of a text that holds properties, and gives its comments and errors too.
pub(crate) fn properties(text: &str, part: Span) -> (Tree, Vec<Span>, Vec<Diagnostic>) {
    let mut lexed = Lexed::new(text, part);
    letters::free_in_properties(&mut lexed);
    let (tree, errors) = run(&lexed, properties::file(&lexed));
    (tree, lexed.comments, errors)
}

fn run<'src>(lexed: &'src Lexed<'src>, grammar: Rule<'src, Vec<Item>>) -> (Tree, Vec<Diagnostic>) {
    let refine = |index, expected: &[Token], error| messages::refine(lexed, index, expected, error);
    let (items, errors) = lexed.parse(grammar, refine);
    let loosely_declared =
        if errors.is_empty() { Vec::new() } else { recovery::loosely_declared(lexed, &errors) };
    (Tree { items, loosely_declared }, errors)
}

/// The declarations that models and property files share.
fn constant_or_label<'src>(lexed: &'src Lexed<'src>, expr: Rule<'src, Expr>) -> Rule<'src, ItemKind> {
    let declared_type = one_of([Token::Int, Token::Double, Token::Bool]).or_not();
    let head = choice((
        just(Token::Const).ignore_then(declared_type).map(|ty| ty.unwrap_or(Token::Int)),
        one_of([Token::Rate, Token::Prob]).to(Token::Double),
    ));
    let value = recovery::statement(lexed, just(Token::Equal).ignore_then(expr.clone()).or_not().boxed());
    let constant = head.then(token(Token::Name)).then(value).map(|((ty, name), value)| {
        ItemKind::Constant(Constant { ty, name, value: value.unwrap_or_else(|| Some(Expr::missing(name))) })
    });
    let label = just(Token::Label).ignore_then(definition(lexed, quoted(), expr)).map(ItemKind::Label);
    constant.or(label).boxed()
}

/// `name = value;`
fn definition<'src>(
    lexed: &'src Lexed<'src>,
    name: Rule<'src, Span>,
    expr: Rule<'src, Expr>,
) -> Rule<'src, Definition> {
    let value = recovery::statement(lexed, just(Token::Equal).ignore_then(expr).boxed());
    name.then(value)
        .map(|(name, value)| Definition { name, value: value.unwrap_or(Expr::missing(name)) })
        .boxed()
}

fn quoted<'src>() -> Rule<'src, Span> {
    token(Token::Quoted).map(Span::unquoted).boxed()
}

fn comma_separated<'src, Output: 'src>(element: Rule<'src, Output>) -> Rule<'src, Vec<Output>> {
    element.separated_by(just(Token::Comma)).at_least(1).collect().boxed()
}

/// Parses `rule` until it fails, and keeps what it recognised.
fn gather<'src, Output: 'src>(rule: Rule<'src, Option<Output>>) -> Rule<'src, Vec<Output>> {
    rule.repeated().collect::<Vec<_>>().map(|found| found.into_iter().flatten().collect()).boxed()
}
