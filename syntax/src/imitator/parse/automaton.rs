//! Automata and templates.

use chumsky::prelude::*;

use super::expr::{indexed, repeatable};
use super::recovery::{ends_automaton, next_member, skipped, starts_section};
use super::*;
use crate::imitator::ast::Automaton;

pub(super) fn automaton<'src>(
    lexed: &'src Lexed<'src>,
    nodes: &'src Nodes<Form>,
    any: Rule<'src, Node>,
    block: Rule<'src, Node>,
    typed_names: Rule<'src, Vec<(Span, Node)>>,
) -> Rule<'src, Automaton> {
    use Token::*;
    let head = choice((
        after(Token::Automaton, name()).map(|name| (name, None)),
        after(Template, name()).then(typed_names.map(Some)),
    ));
    let opening = keyword(Actions).or(keyword(Synclabs).labelled(Called(Actions))).boxed();
    let member = choice((
        repeatable(transition(any.clone(), block), any.clone()),
        location(lexed, any.clone()),
        node(Form::Actions, joined(one(opening), actions(any))),
    ));
    // A location has no mark at its end, so its invariant might go on but for a transition after it.
    let is_closed = |lexed: &Lexed<'_>, next: usize| {
        lexed.kind(next - 1) == Some(Semicolon) || lexed.kind(next) == Some(When)
    };
    let is_sound = |member: &Node| member.operands.last().is_some_and(|last| last.form != Form::Missing);
    let member = nodes.reused(lexed, member.boxed(), is_closed, is_sound);
    let broken =
        skipped(lexed, |lexed, here| (!ends_automaton(lexed, here)).then(|| next_member(lexed, here + 1)));
    let at_section = lexed.skip(|lexed, here| starts_section(lexed, here).then_some(here));
    let end = just(End).ignored().recover_with(via_parser(at_section));
    (head.then(many(member.recover_with(via_parser(broken)).boxed())).then_ignore(end))
        .map(|((name, arguments), members)| crate::imitator::ast::Automaton { name, arguments, members })
        .boxed()
}

/// `: a, b;`
pub(super) fn actions<'src>(any: Rule<'src, Node>) -> Rule<'src, Vec<Node>> {
    after(Token::Colon, before(listed(repeatable(indexed(name_node(), any.clone()), any)), Token::Semicolon))
}

fn location<'src>(lexed: &'src Lexed<'src>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    use Token::*;
    let clock = indexed(name_node(), any.clone());
    let rate = node(Form::Assign, pair(before(clock.clone(), Prime), after(Equal, any.clone())));
    let brackets = just([LeftBrace, RightBrace]).or(just([LeftParen, RightParen]));
    let wait = just(Wait).labelled(Called(Stop)).then(brackets.or_not()).to_span();
    let extra = choice((
        node(Form::Stop, after(Stop, in_braces(listed(repeatable(clock, any.clone()))))),
        node(Form::Flow, after(Flow, in_braces(listed(repeatable(rate, any.clone()))))),
        wait.map(|span| Node::leaf(Form::Keyword(Wait), span)).boxed(),
    ));
    let opening = keyword(Invariant).or(keyword(While).labelled(Called(Invariant))).boxed();
    // An invariant that is cut short by an error must not pass for a whole one.
    let at_member = lexed.skip(|lexed, here| (next_member(lexed, here) == here).then_some(here));
    let stay = after(
        Colon,
        node(Form::Stay, joined(joined(or_none(one(opening)), one(any.clone())), many(extra.boxed()))),
    )
    .then_ignore(at_member.or(one_of([When, Loc, End]).rewind().ignored()))
    .recover_with(via_parser(skipped(lexed, |lexed, here| Some(next_member(lexed, here)))));
    let attributes = node(Form::List, many(keyword(Urgent).or(keyword(Accepting)).boxed()));
    let cost = optional(in_brackets(any).labelled(Called(Colon)).boxed());
    (attributes.then(after(Loc, name())).then(pair(cost, stay.boxed())))
        .map_with(|((attributes, name), rest), extra| {
            Node::new(Form::Location(name), [attributes].into_iter().chain(rest).collect(), extra.span())
        })
        .boxed()
}

fn transition<'src>(any: Rule<'src, Node>, block: Rule<'src, Node>) -> Rule<'src, Node> {
    let (action, update) = (after(Token::Sync, indexed(name_node(), any.clone())), program::update(block));
    let update_first =
        update.clone().then(optional(action.clone())).map(|(update, action)| vec![action, update]);
    let neither = empty().map(|()| vec![Node::absent(), Node::absent()]);
    let effects = choice((pair(action, optional(update)), update_first, neither)).boxed();
    let target = after(Token::Goto, before(name_node(), Token::Semicolon));
    node(Form::Transition, after(Token::When, joined(joined(one(any), effects), one(target))))
}
