//! PAT's grammar. Every declaration recovers by itself, so one error costs only that one.

mod assertion;
mod declaration;
mod expr;
mod formula;
mod messages;
mod portability;
mod process;
mod program;
mod recovery;

use chumsky::prelude::*;

use super::ast::{Form, Item, ItemKind, Node};
use super::token::Token;
use crate::grammar::*;
use crate::parsing::{self, Called};
use crate::reuse::Memory;
use crate::unit::Unit;
use crate::{Diagnostic, Language, Span};

type Lexed<'src> = parsing::Lexed<'src, Token>;
type Rule<'src, Output> = parsing::Rule<'src, Token, Output>;

#[derive(Debug, Default)]
pub(crate) struct Tree {
    /// Those of an included file stand where it is first included.
    pub items: Vec<Item>,
    pub comments: Vec<Span>,
    /// The names in text with syntax errors, which may have declared them. Their uses are not reported as unknown.
    pub loosely_declared: Vec<Span>,
    /// Some included file was not read, so that any name may be declared.
    pub is_partial: bool,
    /// What PAT's own grammar lacks.
    pub unportable: Vec<Diagnostic>,
}

/// Parses a file with those that it includes, and gives their errors too.
pub(crate) fn model(unit: &Unit, language: Language, memory: &Memory) -> (Tree, Vec<Diagnostic>) {
    let mut tree = Tree { is_partial: !unit.errors.is_empty(), ..Tree::default() };
    let mut errors = unit.errors.clone();
    Nodes::parsing(memory, &unit.text, language, |nodes| {
        for part in &unit.parts {
            let lexed = Lexed::new(&unit.text, part.span);
            let known = tree.items.len();
            errors.extend(tree.add(&lexed, declaration::file(&lexed, nodes, language)));
            tree.unportable.extend(portability::review(&lexed, &tree.items[known..], language));
        }
    });
    tree.items.sort_by_cached_key(|item| unit.reading_order(item.span.start));
    (tree, errors)
}

/// Parses the part of a text that holds only assertions, whose keywords and last `;` may be left out.
pub(super) fn questions(text: &str, part: Span) -> (Tree, Vec<Diagnostic>) {
    let (mut tree, lexed) = (Tree::default(), Lexed::new(text, part));
    let errors = tree.add(&lexed, assertion::questions(&lexed));
    (tree, errors)
}

/// The path in each `#include` of a text.
pub(crate) fn includes(text: &str) -> Vec<Span> {
    let path = |tokens: &[(Token, Span)]| match tokens {
        [(Token::Hash, _), (Token::Include, _), (Token::Quoted, path)] => Some(path.unquoted()),
        _ => None,
    };
    Lexed::new(text, Span::new(0, text.len())).tokens.windows(3).filter_map(path).collect()
}

impl Tree {
    fn add<'src>(&mut self, lexed: &'src Lexed<'src>, grammar: Rule<'src, Vec<Item>>) -> Vec<Diagnostic> {
        self.comments.extend(&lexed.comments);
        let (items, errors) =
            lexed.parse(grammar, |index, expected, error| messages::refine(lexed, index, expected, error));
        for item in &items {
            let skipped = match &item.kind {
                ItemKind::Broken => item.span,
                ItemKind::Process(definition) if definition.body.form == Form::Missing => {
                    definition.body.span
                }
                _ => continue,
            };
            let inside = lexed.within(skipped).iter();
            self.loosely_declared.extend(inside.filter(|(kind, _)| kind.is_name()).map(|(_, span)| *span));
        }
        // A comment that is never closed may hide any declaration.
        self.is_partial |= lexed.tokens.last().is_some_and(|(_, span)| span.of(lexed.text).starts_with("/*"));
        self.items.extend(items);
        errors
    }
}

fn name<'src>() -> Rule<'src, Span> {
    any().filter(|kind: &Token| kind.is_name()).to_span().labelled(Called(Token::Name)).boxed()
}
