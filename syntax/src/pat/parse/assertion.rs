//! What follows `#assert` and `#synthesize`.

use chumsky::prelude::*;

use super::expr::{Expressions, expressions};
use super::formula::formula;
use super::*;
use crate::pat::ast::{Assertion, Question};

pub(super) const KEYWORDS: [Token; 2] = [Token::Assert, Token::Synthesize];

/// The questions of one word.
const WORDS: [Token; 7] = [
    Token::DeadlockFree,
    Token::ReachesAll,
    Token::Tiles,
    Token::Deterministic,
    Token::Nonterminating,
    Token::DivergenceFree,
    Token::TimedDivergenceFree,
];

/// Assertions outside a model. There must be one, and nothing after an error is read.
pub(super) fn questions<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Vec<Item>> {
    let keyword = just(Token::Hash).labelled(Called(Token::Name)).then(one_of(KEYWORDS)).or_not();
    let item = keyword.ignore_then(assertion(lexed, &expressions()));
    let item = item.map_with(|kind, extra| Item { kind, span: extra.span() });
    let items = item.separated_by(just(Token::Semicolon)).at_least(1).allow_trailing().collect();
    items.then_ignore(end()).recover_with(via_parser(any().repeated().map(|()| Vec::new()))).boxed()
}

pub(super) fn assertion<'src>(
    lexed: &'src Lexed<'src>,
    expressions: &Expressions<'src>,
) -> Rule<'src, ItemKind> {
    let (any, reference) = (expressions.any.clone(), process::reference(expressions));
    let goals = after(Token::Reaches, any.clone()).then(after(Token::Avoiding, any.clone()).or_not());
    let reaches = goals.map(|goals| match goals {
        (good, Some(bad)) => Question::Avoiding(good, bad),
        (goal, None) => Question::Reaches(goal),
    });
    let semantics = after(Token::Less, before(name(), Token::Greater)).or_not();
    let refines = (just(Token::Refines).ignore_then(semantics).then(reference.clone()))
        .map(|(semantics, other)| Question::Refines(semantics, other));
    let measure = after(Token::With, name()).then(optional(in_parens(any)));
    let measurable = choice((reaches, one_of(WORDS).map(Question::Word), refines));
    let measured = measurable.then(measure.or_not()).map(|parts| match parts {
        (question, Some((word, value))) => Question::Measured(Box::new(question), word, value),
        (question, None) => question,
    });
    let value = before(name(), Token::Assign).then(expressions.time.clone()).boxed();
    let question = choice((
        measured.boxed(),
        after(Token::With, separated(value, Token::Comma)).map(Question::SameTraces).boxed(),
        after(Token::Satisfies, formula(lexed)).map(Question::Temporal).boxed(),
    ));
    (reference.then(question))
        .map_with(|(start, question), extra| {
            ItemKind::Assertion(Assertion { start, question, span: extra.span() })
        })
        .boxed()
}
