//! IMITATOR's grammar. Each declaration, location and transition recovers by itself, so one error costs only that one.

mod automaton;
mod expr;
mod messages;
mod portability;
mod program;
mod property;
mod recovery;
mod section;

use chumsky::prelude::*;

use super::ast::{Form, Item, ItemKind, Node, Property};
use super::token::Token;
use crate::grammar::*;
use crate::limits::too_deep;
use crate::parsing::{self, Called, token};
use crate::reuse::Memory;
use crate::unit::Unit;
use crate::{Code, Diagnostic, Language, Span};

type Lexed<'src> = parsing::Lexed<'src, Token>;
type Rule<'src, Output> = parsing::Rule<'src, Token, Output>;

#[derive(Debug, Default)]
pub(crate) struct Tree {
    /// Those of an included file stand where it is first included.
    pub items: Vec<Item>,
    pub comments: Vec<Span>,
    /// Where each file of the unit starts.
    pub starts: Vec<u32>,
    /// The names in text with syntax errors, which may have declared them. Their uses are not reported as unknown.
    pub loosely_declared: Vec<Span>,
    /// Some text was not read, so that any name may be declared.
    pub is_partial: bool,
    /// What IMITATOR's own grammar lacks.
    pub unportable: Vec<Diagnostic>,
}

/// Parses a file with those that it includes, and gives their errors too.
pub(crate) fn model(unit: &Unit, memory: &Memory) -> (Tree, Vec<Diagnostic>) {
    Nodes::parsing(memory, &unit.text, Language::Imitator, |nodes| files(unit, nodes))
}

fn files(unit: &Unit, nodes: &Nodes<Form>) -> (Tree, Vec<Diagnostic>) {
    let mut tree = Tree { is_partial: !unit.errors.is_empty(), ..Tree::default() };
    let mut errors = unit.errors.clone();
    for part in &unit.parts {
        let lexed = Lexed::new(&unit.text, part.span);
        let (items, mut found) = run(&lexed, section::file(&lexed, nodes));
        found.extend(items.iter().flat_map(too_deep_parts).map(too_deep));
        // A comment that is never closed may hide any declaration.
        tree.is_partial |= lexed.tokens.last().is_some_and(|(_, span)| span.of(lexed.text).starts_with("(*"))
            || found.iter().any(|error| error.code == Code::LimitExceeded);
        tree.loosely_declared.extend(items.iter().flat_map(|item| loose_names(&lexed, item)));
        tree.unportable.extend(portability::of_model(&lexed, &items));
        tree.comments.extend(&lexed.comments);
        tree.starts.push(part.span.start);
        tree.items.extend(items);
        errors.extend(found);
    }
    tree.items.sort_by_cached_key(|item| unit.reading_order(item.span.start));
    (tree, errors)
}

/// Parses the properties in a part of a text, and gives its comments and errors too.
pub(crate) fn properties(text: &str, part: Span) -> (Vec<Property>, Vec<Span>, Vec<Diagnostic>) {
    let lexed = Lexed::new(text, part);
    let (properties, errors) = run(&lexed, property::file(&lexed));
    (properties, lexed.comments, errors)
}

/// What IMITATOR's own grammar lacks in a file of properties.
pub(crate) fn unportable(text: &str, part: Span, properties: &[Property]) -> Vec<Diagnostic> {
    portability::of_properties(&Lexed::new(text, part), properties)
}

pub(crate) fn comments(text: &str) -> Vec<Span> {
    Lexed::new(text, Span::new(0, text.len())).comments
}

/// In the comments that start with `@`, each stretch from a line that does to the next one.
pub(crate) fn annotations(text: &str, comments: &[Span]) -> Vec<Span> {
    let mut found = Vec::<Span>::new();
    for content in comments.iter().map(|comment| comment.unquoted().of(text).trim_matches('*').trim()) {
        for line in content.split(['\n', '\r']).filter(|_| content.starts_with('@')).map(str::trim) {
            let span = Span::of_slice(text, line);
            match found.last_mut() {
                Some(last) if !line.starts_with('@') => *last = last.to(span),
                _ => found.push(span),
            }
        }
    }
    found
}

/// The path in each `#include` of a text.
pub(crate) fn includes(text: &str) -> Vec<Span> {
    let path = |tokens: &[(Token, Span)]| match tokens {
        [(Token::Include, _), (Token::Quoted, path)] => Some(path.unquoted()),
        _ => None,
    };
    Lexed::new(text, Span::new(0, text.len())).tokens.windows(2).filter_map(path).collect()
}

fn run<'src, Output>(
    lexed: &'src Lexed<'src>,
    grammar: Rule<'src, Vec<Output>>,
) -> (Vec<Output>, Vec<Diagnostic>) {
    lexed.parse(grammar, |index, expected, error| messages::refine(lexed, index, expected, error))
}

/// A node that is too deep makes all above it so, and lowering would not know such a declaration for one.
fn too_deep_parts(item: &Item) -> Vec<Span> {
    let parts: Vec<&Node> = match &item.kind {
        ItemKind::Variables(parts) | ItemKind::Families(parts) => parts.iter().collect(),
        ItemKind::Automaton(it) => {
            it.arguments.iter().flatten().map(|(_, ty)| ty).chain(&it.members).collect()
        }
        ItemKind::Instance(instance) => vec![instance],
        _ => Vec::new(),
    };
    parts.into_iter().filter(|part| part.form == Form::TooDeep).map(|part| part.span).collect()
}

/// The names in the parts of an item that were skipped, but for transitions, which declare nothing.
fn loose_names(lexed: &Lexed<'_>, item: &Item) -> Vec<Span> {
    let skipped = match &item.kind {
        ItemKind::Broken => vec![item.span],
        ItemKind::Variables(parts)
        | ItemKind::Families(parts)
        | ItemKind::Automaton(super::ast::Automaton { members: parts, .. }) => {
            parts.iter().filter(|part| part.form == Form::Missing).map(|part| part.span).collect()
        }
        _ => Vec::new(),
    };
    let names = |skipped: Span| {
        let inside = lexed.within(skipped).iter();
        let inside =
            inside.take_while(move |(kind, span)| *kind != Token::When || span.start > skipped.start);
        inside.filter(|(kind, _)| kind.is_name()).map(|(_, span)| *span)
    };
    skipped.into_iter().flat_map(names).collect()
}

fn name<'src>() -> Rule<'src, Span> {
    any().filter(|kind: &Token| kind.is_name()).to_span().labelled(Called(Token::Name)).boxed()
}

fn name_node<'src>() -> Rule<'src, Node> {
    name().map(|span| Node::leaf(Form::Name, span)).boxed()
}

fn keyword<'src>(kind: Token) -> Rule<'src, Node> {
    token(kind).map(move |span| Node::leaf(Form::Keyword(kind), span)).boxed()
}

/// One spelling of a token, or another that messages leave out.
fn spelt<'src>(usual: Token, other: Token) -> Rule<'src, Token> {
    one_of([usual, other]).labelled(Called(usual)).boxed()
}

fn assign<'src>() -> Rule<'src, Token> {
    spelt(Token::Assign, Token::Arrow)
}

/// Any number of elements with commas between them, and perhaps one after the last.
fn listed<'src, Output: 'src>(element: Rule<'src, Output>) -> Rule<'src, Vec<Output>> {
    element.separated_by(just(Token::Comma)).allow_trailing().collect().boxed()
}
