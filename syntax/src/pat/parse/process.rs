//! Process expressions.

use chumsky::prelude::*;
use paramata_model::Combinator;

use super::expr::{Expressions, argument, indices};
use super::recovery::{no_definition, starts_declaration};
use super::*;
use crate::grammar::precedence::{Operator, Operators, fixed, operator, row, symbol};
use crate::parsing::{nested, token};

const PARALLEL: u8 = 2;
// The powers of the operators that bind more tightly than any choice.
const INTERRUPT: u8 = 6;
const HIDE: u8 = 7;
const SEQUENCE: u8 = 8;
const GUARD: u8 = 9;
const TIMEOUT: u8 = 10;
const TIME_LIMIT: u8 = 11;
const PREFIX: u8 = 12;

pub(super) fn process<'src>(
    lexed: &'src Lexed<'src>,
    language: Language,
    expressions: &Expressions<'src>,
) -> Rule<'src, Node> {
    let time = in_brackets(one(expressions.time.clone()));
    let timed = |keyword, power, times| fixed(Form::Timed(keyword), power, after(keyword, times));
    // The same `;` ends a definition, which shows only in what follows it.
    let goes_on = lexed.skip(|lexed, here| (!starts_declaration(lexed, here + 1)).then_some(here));
    // The marks are two tokens each, as `[||` may start a guard.
    let shared = in_brackets(after(Token::BitOr, before(events(expressions), Token::BitOr)));
    let infix = choice((
        symbol(move |kind| combinator(kind, language).map(|(it, power)| (Form::Combine(it), power))),
        fixed(Form::Sequence, SEQUENCE, goes_on.then(just(Token::Semicolon)).map(|_| Vec::new()).boxed()),
        timed(Token::Timeout, TIMEOUT, time.clone()),
        timed(Token::Interrupt, INTERRUPT, time.clone()),
        symbol(|kind| (kind == Token::Interrupt).then_some((Form::Interrupt, INTERRUPT))),
        fixed(Form::Shared, PARALLEL, shared),
    ));
    let postfix = choice((
        fixed(Form::Hide, HIDE, after(Token::Backslash, events(expressions))),
        timed(Token::Within, TIME_LIMIT, times(expressions)),
        timed(Token::Deadline, TIME_LIMIT, time.clone()),
        timed(Token::WaitUntil, TIME_LIMIT, time),
    ));
    let operators = Operators {
        prefix: prefix(lexed, language, expressions),
        postfix: Some(postfix.boxed()),
        infix: infix.boxed(),
    };
    nested(|process| row(|_, _| None, atom(lexed, process, expressions), Token::Process, operators))
}

/// What a token combines processes by, and its power. In timed files the one `[]` is the external choice.
fn combinator(kind: Token, language: Language) -> Option<(Combinator, u8)> {
    Some(match kind {
        Token::Interleave => (Combinator::Interleave, 1),
        Token::Or => (Combinator::Parallel, PARALLEL),
        Token::Square if language == Language::Csp => (Combinator::GeneralChoice, 3),
        Token::Diamond => (Combinator::InternalChoice, 4),
        Token::Square | Token::StarredSquare => (Combinator::ExternalChoice, 5),
        _ => return None,
    })
}

fn prefix<'src>(
    lexed: &'src Lexed<'src>,
    language: Language,
    expressions: &Expressions<'src>,
) -> Rule<'src, Operator<Form>> {
    let any = expressions.any.clone();
    let arrow = just(Token::Arrow).or(just(Token::UrgentArrow).labelled(Called(Token::Arrow)));
    let step = one(step(expressions)).then(arrow).map(|(step, arrow)| ((Form::Prefix(arrow), PREFIX), step));
    let indexed =
        chumsky::primitive::select(move |kind, _| Some((Form::Indexed(combinator(kind, language)?.0), 0)));
    let count = in_braces(just(Token::Dots).map(|_| Node::absent()).or(any.clone()).boxed());
    choice((
        operator(no_definition(lexed).ignore_then(step).boxed()),
        fixed(Form::Guard, GUARD, one(in_brackets(any.clone()))),
        operator(indexed.then(one(indices(any))).boxed()),
        fixed(Form::Copies, 0, one(after(Token::Interleave, before(count, Token::At)))),
    ))
    .boxed()
}

/// What stands before an arrow.
fn step<'src>(expressions: &Expressions<'src>) -> Rule<'src, Node> {
    let any = expressions.any.clone();
    let bracketed = one(optional(trailing(in_brackets(any.clone()))));
    let values = any.clone().separated_by(more(Token::Dot)).at_least(1).collect().boxed();
    let channel = |form, mark, rest| {
        named(form, name().then(joined(bracketed.clone(), more(mark).ignore_then(rest).boxed())).boxed())
    };
    let condition = in_brackets(any.clone()).labelled(Called(Token::Expression)).boxed();
    let silent = token(Token::Tau).map(|span| Node::leaf(Form::Silent, span));
    let event = event(expressions).or(silent).boxed();
    let action = choice((
        channel(Form::Send, Token::Not, values.clone()),
        channel(Form::Receive, Token::Question, joined(one(optional(condition)), values)),
        event.clone(),
        node(Form::List, in_parens(separated(event.labelled(Called(Token::Process)).boxed(), Token::Comma))),
    ));
    let program = program::block(any);
    let alone = program.clone().map(|program| vec![Node::leaf(Form::Silent, program.span), program]);
    node(Form::Move, pair(action.boxed(), optional(trailing(program))).or(alone).boxed())
}

fn event<'src>(expressions: &Expressions<'src>) -> Rule<'src, Node> {
    named(Form::Event, name().then(many(trailing(after(Token::Dot, expressions.sum.clone())))).boxed())
}

/// `{a, i:{0..3} @ b.i}`
pub(super) fn events<'src>(expressions: &Expressions<'src>) -> Rule<'src, Vec<Node>> {
    let family = node(Form::Events, pair(optional(indices(expressions.any.clone())), event(expressions)));
    in_braces(separated(family.labelled(Called(Token::Event)).boxed(), Token::Comma))
}

/// `[t]` or `[a, b]`
fn times<'src>(expressions: &Expressions<'src>) -> Rule<'src, Vec<Node>> {
    in_brackets(
        expressions.time.clone().separated_by(just(Token::Comma)).at_least(1).at_most(2).collect().boxed(),
    )
}

/// `P` or `P(1, i)`
pub(super) fn reference<'src>(expressions: &Expressions<'src>) -> Rule<'src, Node> {
    // In a `case`, the parentheses after a name may start the next condition.
    let given =
        arguments(argument(expressions.any.clone())).then_ignore(one_of([Token::Colon, Token::And]).not());
    named(Form::Reference, name().then(or_none(trailing(given.boxed()))).boxed())
}

fn atom<'src>(
    lexed: &'src Lexed<'src>,
    process: Rule<'src, Node>,
    expressions: &Expressions<'src>,
) -> Rule<'src, Node> {
    let constant = |keyword, form| {
        let no_arguments = more(Token::LeftParen).then(just(Token::RightParen)).or_not();
        node(form, just(keyword).then(no_arguments).map(|_| Vec::new()).boxed())
    };
    let case = |keyword, condition: Rule<'src, Node>| {
        let default = just(Token::Default).map(|_| Node::absent());
        let arm = pair(before(condition.or(default).boxed(), Token::Colon), process.clone());
        let arms = arm.repeated().at_least(1).collect::<Vec<_>>();
        let arms = arms.map(|arms| arms.into_iter().flatten().collect()).boxed();
        node(Form::Arms(keyword), after(keyword, in_braces(arms)))
    };
    choice((
        node(Form::Group, in_parens(one(process.clone()))),
        constant(Token::Skip, Form::Skip),
        constant(Token::Stop, Form::Stop),
        node(Form::Wait, after(Token::Wait, times(expressions))),
        node(Form::Atomic, after(Token::Atomic, in_braces(one(process.clone())))),
        node(Form::Assert, after(Token::Assert, in_parens(one(expressions.any.clone())))),
        conditional(process.clone(), expressions.any.clone()),
        case(Token::Case, expressions.any.clone()),
        case(Token::Pcase, in_brackets(expressions.time.clone()).or(expressions.any.clone()).boxed()),
        no_definition(lexed).ignore_then(reference(expressions)).boxed(),
    ))
    .boxed()
}

fn conditional<'src>(process: Rule<'src, Node>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    let body = in_braces(process);
    let first = pair(in_parens(any), body.clone());
    nested(|conditional| {
        let otherwise = after(Token::Else, body.or(conditional).boxed()).map(|it| vec![Node::absent(), it]);
        let arms = joined(first.clone(), or_none(otherwise.boxed()));
        let form = |keyword, arms| node(Form::Arms(keyword), after(keyword, arms));
        choice((form(Token::If, arms.clone()), form(Token::Ifa, arms), form(Token::Ifb, first)))
    })
}
