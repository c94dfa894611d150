//! Where the parts of a model start, which tells both where one ends and where to resume after an error.

use chumsky::prelude::*;

use super::{Lexed, Rule};
use crate::imitator::ast::{Form, Node};
use crate::imitator::token::Token::{self, *};

/// Skips to the token that `resume` picks, and gives what it passed as missing.
pub(super) fn skipped<'src>(
    lexed: &'src Lexed<'src>,
    resume: fn(&Lexed<'_>, usize) -> Option<usize>,
) -> Rule<'src, Node> {
    lexed.skip(resume).to_span().map(|span| Node::leaf(Form::Missing, span)).boxed()
}

/// The end of the text counts.
pub(super) fn starts_section(lexed: &Lexed<'_>, index: usize) -> bool {
    let (next, third) = (lexed.kind(index + 1), lexed.kind(index + 2));
    let is_named = next.is_some_and(Token::is_name);
    let previous = index.checked_sub(1).and_then(|previous| lexed.kind(previous));
    match lexed.kind(index) {
        None | Some(Include) => true,
        Some(Automaton) => is_named,
        Some(Init) => matches!(next, Some(Assign | Arrow | Equal)),
        // Inside a function or an update, `var` declares a local variable.
        Some(Var) => {
            previous.is_none()
                || previous == Some(Semicolon) && index >= 2 && lexed.kind(index - 2) == Some(Quoted)
        }
        Some(Function | Fn | Template) => is_named && third == Some(LeftParen),
        Some(Instantiate | SyntVar) => is_named,
        Some(Controllable | Uncontrollable) => next == Some(Actions),
        Some(Forall) => (index..index + MAX_QUANTIFIER)
            .map_while(|it| lexed.kind(it))
            .take_while(|it| !matches!(it, When | Semicolon))
            .any(|it| it == Instantiate),
        _ => false,
    }
}

/// How many tokens are searched for what a `forall` repeats.
const MAX_QUANTIFIER: usize = 200;

pub(super) fn starts_location(lexed: &Lexed<'_>, index: usize) -> bool {
    match lexed.kind(index) {
        Some(Loc) => lexed.kind(index + 1).is_some_and(Token::is_name),
        Some(Accepting) => matches!(lexed.kind(index + 1), Some(Loc | Urgent)),
        kind => kind == Some(Urgent),
    }
}

pub(super) fn ends_automaton(lexed: &Lexed<'_>, index: usize) -> bool {
    starts_section(lexed, index) || lexed.kind(index) == Some(End)
}

/// Whether this is a `done` that is no variable.
pub(super) fn ends_loop(lexed: &Lexed<'_>, index: usize) -> bool {
    lexed.kind(index) == Some(Done)
        && !matches!(lexed.kind(index + 1), Some(Assign | Arrow | LeftBracket | Prime))
}

fn first_from(lexed: &Lexed<'_>, start: usize, is_wanted: impl std::ops::Fn(usize) -> bool) -> usize {
    (start..lexed.tokens.len())
        .find(|index| is_wanted(*index) || starts_section(lexed, *index))
        .unwrap_or(lexed.tokens.len())
}

pub(super) fn next_section(lexed: &Lexed<'_>, start: usize) -> usize {
    first_from(lexed, start, |_| false)
}

pub(super) fn next_declaration(lexed: &Lexed<'_>, start: usize) -> usize {
    first_from(lexed, start, |index| lexed.kind(index - 1) == Some(Semicolon))
}

/// The next transition or location, or the `end` of the automaton, which is no `end` of an `if`.
pub(super) fn next_member(lexed: &Lexed<'_>, start: usize) -> usize {
    first_from(lexed, start, |index| match lexed.kind(index) {
        Some(When) => true,
        Some(Forall) => lexed.starts_line(index) || index == start,
        Some(End) => {
            starts_section(lexed, index + 1)
                || lexed.kind(index + 1) == Some(End) && lexed.kind(index + 2).is_none()
        }
        _ => starts_location(lexed, index),
    })
}

pub(super) fn next_property(lexed: &Lexed<'_>, start: usize) -> usize {
    let is_start =
        |index: &usize| lexed.kind(*index) == Some(Property) && lexed.kind(index + 1) == Some(Assign);
    (start..lexed.tokens.len()).find(is_start).unwrap_or(lexed.tokens.len())
}
