//! Declarations, modules and commands.

use chumsky::prelude::*;

use super::recovery::{block, closing, junk_between_declarations, junk_inside, statement};
use super::{Lexed, Rule, comma_separated, constant_or_label, definition, expr, gather, quoted, system};
use crate::Span;
use crate::parsing::{Called, token};
use crate::prism::ast::*;
use crate::prism::reuse::{Placed, Shared};
use crate::prism::token::Token;
use crate::reuse::{Known, known_part};
use crate::span::starts_line;

pub(super) fn file<'src>(lexed: &'src Lexed<'src>, known: &'src Known<Shared>) -> Rule<'src, Vec<Item>> {
    let expr = expr::plain();
    let name = token(Token::Name).boxed();
    let model_type = any().filter(|kind: &Token| kind.is_model_type()).map(ItemKind::ModelType);
    // `lts` came late to PRISM, and older models use it as a name.
    let lts = token(Token::Name)
        .filter(|name| name.of(lexed.text) == "lts")
        .map(|_| ItemKind::ModelType(Token::Mdp));
    let init = block(lexed, expr.clone(), Token::EndInit)
        .map_with(|condition, extra| ItemKind::Init(condition.unwrap_or(Expr::missing(extra.span()))));
    let observables = block(lexed, comma_separated(name.clone()), Token::EndObservables)
        .map(|names| ItemKind::Observables(names.unwrap_or_default()));
    let item = choice((
        model_type,
        lts,
        constant_or_label(lexed, expr.clone()),
        just(Token::Formula).ignore_then(definition(lexed, name, expr.clone())).map(ItemKind::Formula),
        just(Token::Observable)
            .ignore_then(definition(lexed, quoted(), expr.clone()))
            .map(ItemKind::Observable),
        just(Token::Global).ignore_then(variable(lexed, expr.clone())).map(ItemKind::Global),
        just(Token::Module).ignore_then(module(lexed, expr.clone(), known)).map(ItemKind::Module),
        just(Token::Rewards).ignore_then(rewards(lexed, expr)).map(ItemKind::Rewards),
        just(Token::Init).ignore_then(init),
        just(Token::Observables).ignore_then(observables),
        just(Token::System).ignore_then(system::definition(lexed)),
    ))
    .map_with(|kind, extra| Some(Item { kind, span: extra.span() }))
    .labelled(Called(Token::Declaration));
    gather(item.recover_with(via_parser(junk_between_declarations(lexed).map(|()| None))).boxed())
}

fn variable<'src>(lexed: &'src Lexed<'src>, expr: Rule<'src, Expr>) -> Rule<'src, Variable> {
    let range = (expr.clone().then_ignore(just(Token::Dots)).then(expr.clone()))
        .delimited_by(just(Token::LeftBracket), just(Token::RightBracket))
        .map(|(low, high)| VariableType::Range(low, high));
    let ty = choice((
        range,
        just(Token::Bool).to(VariableType::Bool),
        just(Token::Int).to(VariableType::Int),
        just(Token::Clock).to(VariableType::Clock),
    ));
    let rest = statement(lexed, ty.then(just(Token::Init).ignore_then(expr).or_not()).boxed());
    (token(Token::Name).then_ignore(just(Token::Colon)).then(rest))
        .map_with(|(name, rest), extra| {
            let (ty, init) = rest.unzip();
            Variable { name, ty, init: init.flatten(), span: extra.span() }
        })
        .boxed()
}

/// What follows `module`.
fn module<'src>(
    lexed: &'src Lexed<'src>,
    expr: Rule<'src, Expr>,
    known: &'src Known<Shared>,
) -> Rule<'src, Module> {
    let pair = expr::function_name().then_ignore(just(Token::Equal)).then(expr::function_name());
    let pairs =
        comma_separated(pair.boxed()).delimited_by(just(Token::LeftBracket), just(Token::RightBracket));
    let renaming = token(Token::Name).then(pairs).map(|(base, pairs)| ModuleBody::Renaming { base, pairs });
    let renaming =
        block(lexed, renaming.boxed(), Token::EndModule).map(|body| body.unwrap_or(ModuleBody::Missing));

    let invariant = block(lexed, expr.clone(), Token::EndInvariant)
        .map_with(|condition, extra| Member::Invariant(condition.unwrap_or(Expr::missing(extra.span()))));
    let member = choice((
        known_part(lexed, known, |_, _| true)
            .map(Placed::again)
            .or(command(lexed, expr.clone()))
            .map(Member::Command),
        variable(lexed, expr).map(Member::Variable),
        just(Token::Invariant).ignore_then(invariant),
    ))
    .map(Some)
    .labelled(Called(Token::Member))
    .recover_with(via_parser(junk_inside(lexed, Token::Module, Token::EndModule).map(|()| None)));
    let members = gather(member.boxed()).then_ignore(closing(Token::EndModule)).map(ModuleBody::Members);

    // A name that starts a line with `:` after it is that of the first variable.
    let first_variable =
        token(Token::Name).filter(|name| starts_line(lexed.text, name.start)).then(just(Token::Colon));
    let name = token(Token::Name).and_is(first_variable.not().labelled(Called(Token::Name))).map(Some);
    (name.recover_with(via_parser(lexed.skip(super::recovery::after_bad_module_name).to(None))))
        .then(just(Token::Equal).ignore_then(renaming).or(members))
        .map(|(name, body)| Module { name, body })
        .boxed()
}

fn action<'src>() -> Rule<'src, Option<Span>> {
    token(Token::Name).or_not().delimited_by(just(Token::LeftBracket), just(Token::RightBracket)).boxed()
}

fn command<'src>(lexed: &'src Lexed<'src>, expr: Rule<'src, Expr>) -> Rule<'src, Placed> {
    let assignment = (token(Token::Primed).then_ignore(just(Token::Equal)).then(expr.clone()))
        .delimited_by(just(Token::LeftParen), just(Token::RightParen))
        .map_with(|(primed, value), extra| Assignment {
            variable: Span { end: primed.end - 1, ..primed },
            value,
            span: extra.span(),
        });
    let update = choice((
        assignment.separated_by(just(Token::And)).at_least(1).collect(),
        just(Token::True).map(|_| Vec::new()),
    ))
    .labelled(Called(Token::Update))
    .boxed();
    let weighted = (weight(expr.clone()).then_ignore(just(Token::Colon)).then(update.clone())).map_with(
        |(weight, assignments), extra| Branch { weight: Some(weight), assignments, span: extra.span() },
    );
    // `true ? p : q` is a probability, not the update `true`.
    let is_update = lexed.skip(|lexed, here| {
        (lexed.kind(here) != Some(Token::True) || lexed.kind(here + 1) != Some(Token::Question))
            .then_some(here)
    });
    let certain = (is_update.ignore_then(update))
        .map_with(|assignments, extra| vec![Branch { weight: None, assignments, span: extra.span() }]);
    let branches = certain.or(weighted.separated_by(just(Token::Plus)).at_least(1).collect());

    let rest = statement(lexed, expr.then_ignore(just(Token::Arrow)).then(branches).boxed());
    (action().then(rest))
        .map_with(|(action, rest), extra| {
            let (guard, branches) = rest.unwrap_or_else(|| (Expr::missing(extra.span()), Vec::new()));
            Placed::new(Command { action, guard, branches }, extra.span())
        })
        .boxed()
}

pub(super) fn weight<'src>(expr: Rule<'src, Expr>) -> Rule<'src, Weight> {
    let interval = (expr.clone().then_ignore(just(Token::Comma)).then(expr.clone().map(Some)))
        .delimited_by(just(Token::LeftBracket), just(Token::RightBracket));
    (expr.map(|value| (value, None)).or(interval))
        .map_with(|(lower, upper), extra| Weight { lower, upper, span: extra.span() })
        .labelled(Called(Token::Expression))
        .boxed()
}

/// What follows `rewards`.
fn rewards<'src>(lexed: &'src Lexed<'src>, expr: Rule<'src, Expr>) -> Rule<'src, Rewards> {
    let reward = (action().or_not().then(expr.clone()).then_ignore(just(Token::Colon)).then(expr))
        .then_ignore(just(Token::Semicolon))
        .map(|((action, guard), value)| Some(Reward { action, guard, value }))
        .labelled(Called(Token::RewardItem))
        .recover_with(via_parser(junk_inside(lexed, Token::Rewards, Token::EndRewards).map(|()| None)));
    (quoted().or_not().then(gather(reward.boxed())).then_ignore(closing(Token::EndRewards)))
        .map(|(name, items)| Rewards { name, items })
        .boxed()
}
