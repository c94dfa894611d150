//! Property files and the operators that only properties have.

use chumsky::prelude::*;

use super::recovery::{end_of_property, junk_property};
use super::{Lexed, Rule, comma_separated, constant_or_label, expr, gather, pattern, quoted};
use crate::parsing::{Called, nested, token};
use crate::prism::ast::{Expr, ExprKind, Item, ItemKind, Property};
use crate::prism::function::Function;
use crate::prism::token::Token;

const COMPARISONS: [Token; 4] = [Token::Less, Token::LessOrEqual, Token::Greater, Token::GreaterOrEqual];

pub(super) fn file<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Vec<Item>> {
    let plain = pattern::expression(lexed);
    let value = (state_formula(lexed, plain.clone()).then_ignore(end_of_property(lexed)))
        .labelled(Called(Token::Property))
        .recover_with(via_parser(junk_property(lexed).to_span().map(Expr::missing)));
    let property = (quoted().then_ignore(just(Token::Colon)).or_not().then(value))
        .map(|(name, value)| ItemKind::Property(Property { name, value }));
    let item = constant_or_label(lexed, plain).or(property).labelled(Called(Token::Property));
    gather(
        item.map_with(|kind, extra| Some(Item { kind, span: extra.span() }))
            .or(just(Token::Semicolon).map(|_| None))
            .boxed(),
    )
}

/// A formula with no temporal operator at its top, so that `R` after it starts the next property.
pub(super) fn state_formula<'src>(lexed: &'src Lexed<'src>, plain: Rule<'src, Expr>) -> Rule<'src, Expr> {
    nested(|state| {
        let path = path_formula(lexed, state, bound(lexed, plain.clone()));
        let quantified = (one_of([Token::E, Token::A]))
            .then(path.clone().delimited_by(just(Token::LeftBracket), just(Token::RightBracket)))
            .map_with(|(kind, path), extra| Expr::new(ExprKind::Quantifier(kind), vec![path], extra.span()));
        let measure = measure(lexed, plain, path.clone());
        let strategy = strategy(measure.clone(), path.clone());
        expr::operators(
            choice((pattern::atom(lexed, path.clone()), measure, quantified, filter(path), strategy)).boxed(),
        )
    })
}

fn path_formula<'src>(
    lexed: &'src Lexed<'src>,
    state: Rule<'src, Expr>,
    bound: Rule<'src, Expr>,
) -> Rule<'src, Expr> {
    // In `F.x` the letter names a node.
    let is_no_node = lexed.skip(|lexed, here| (lexed.kind(here + 1) != Some(Token::Dot)).then_some(here));
    let prefix = is_no_node.ignore_then(one_of([Token::X, Token::F, Token::G])).then(bound.clone().or_not());
    let unary = (prefix.repeated())
        .foldr_with(state, |(kind, bound), operand, extra| {
            Expr::new(ExprKind::Temporal(kind), bound.into_iter().chain([operand]).collect(), extra.span())
        })
        .labelled(Called(Token::Expression))
        .boxed();
    let infix = one_of([Token::U, Token::W, Token::R]).labelled(Called(Token::Operator)).then(bound.or_not());
    (unary.clone().then(infix.then(unary).or_not()))
        .map_with(|(left, rest), extra| match rest {
            None => left,
            Some(((kind, bound), right)) => {
                let operands = [left].into_iter().chain(bound).chain([right]).collect();
                Expr::new(ExprKind::Temporal(kind), operands, extra.span())
            }
        })
        .boxed()
}

fn bound<'src>(lexed: &'src Lexed<'src>, plain: Rule<'src, Expr>) -> Rule<'src, Expr> {
    // In `F<=T (a & b)` the parentheses hold the formula, not arguments of `T`.
    let lone_name = (token(Token::Name).filter(|name| Function::named(name.of(lexed.text)).is_none()))
        .then_ignore(just(Token::LeftParen).rewind())
        .map(|name| Expr::new(ExprKind::Leaf(Token::Name), Vec::new(), name));
    let limit = lone_name.or(plain.clone()).labelled(Called(Token::Expression));
    let one_sided = one_of(COMPARISONS).or(just(Token::Equal)).then(limit.map(|limit| vec![limit]));
    let limits = plain.clone().then_ignore(just(Token::Comma)).then(plain).map(|(from, to)| vec![from, to]);
    let two_sided = just(Token::LeftBracket).then(limits).then_ignore(just(Token::RightBracket));
    (one_sided.or(two_sided))
        .map_with(|(kind, limits), extra| Expr::new(ExprKind::Bound(kind), limits, extra.span()))
        .labelled(Called(Token::Expression))
        .boxed()
}

/// The `P`, `R` and `S` operators.
fn measure<'src>(
    lexed: &'src Lexed<'src>,
    plain: Rule<'src, Expr>,
    path: Rule<'src, Expr>,
) -> Rule<'src, Expr> {
    let wrapped = |kind: ExprKind, inner: Rule<'src, Expr>| {
        (inner.delimited_by(just(Token::LeftBrace), just(Token::RightBrace)))
            .map_with(move |inner, extra| Expr::new(kind, vec![inner], extra.span()))
    };
    let limit = |comparison: Rule<'src, Token>| {
        (comparison.then(plain.clone()))
            .map_with(|(kind, limit), extra| Expr::new(ExprKind::Bound(kind), vec![limit], extra.span()))
    };
    let min_or_max = one_of([Token::Min, Token::Max]);
    let is_optimum = |name: &str| matches!(name, "minmin" | "minmax" | "maxmin" | "maxmax");
    let marker = |kind: ExprKind| move |span| Expr::new(kind, Vec::new(), span);
    let optimum =
        (min_or_max.to_span().or(token(Token::Name).filter(move |name| is_optimum(name.of(lexed.text)))))
            .map(marker(ExprKind::Optimum));
    let question = just(Token::Equal).then(just(Token::Question));
    let threshold = choice((
        optimum.repeated().at_most(2).collect().then_ignore(question),
        limit(one_of(COMPARISONS).boxed()).map(|bound| vec![bound]),
    ))
    .labelled(Called(Token::Threshold))
    .boxed();
    let modifier = (just([Token::LeftParen, Token::Name, Token::RightParen])
        .labelled(Called(Token::Threshold)))
    .to_span()
    .map(marker(ExprKind::Modifier))
    .or_not();
    let structures =
        (wrapped(ExprKind::RewardStructure, plain.clone()).separated_by(just(Token::Slash)).at_most(2))
            .collect::<Vec<_>>();
    let reward_path = choice((
        just(Token::C).then(limit(one_of([Token::LessOrEqual, Token::Less]).boxed()).or_not()),
        just(Token::I).then(limit(just(Token::Equal).boxed()).map(Some)),
        just(Token::S)
            .then_ignore(one_of([Token::RightBracket, Token::LeftBrace]).rewind())
            .map(|kind| (kind, None)),
    ))
    .map_with(|(kind, bound), extra| {
        Expr::new(ExprKind::RewardPath(kind), Vec::from_iter(bound), extra.span())
    });
    let end = min_or_max.to_span().map(marker(ExprKind::Optimum));
    let ends =
        end.delimited_by(just(Token::LeftBrace), just(Token::RightBrace)).repeated().collect::<Vec<_>>();
    let states = wrapped(ExprKind::States, path.clone()).then(ends).map(|(mut states, ends)| {
        states.operands.to_mut().extend(ends);
        states
    });
    let operator = |kind: Token, head: Rule<'src, Vec<Expr>>, formula: Rule<'src, Expr>| {
        let body = formula.then(states.clone().or_not());
        (head
            .then(threshold.clone())
            .then(body.delimited_by(just(Token::LeftBracket), just(Token::RightBracket))))
        .map_with(
            move |((mut operands, threshold), (formula, states)): ((Vec<Expr>, Vec<Expr>), _), extra| {
                operands.extend(threshold.into_iter().chain([formula]).chain(states));
                Expr::new(ExprKind::Measure(kind), operands, extra.span())
            },
        )
    };
    let bare = |kinds: &'src [Token]| {
        let keyword = one_of(kinds).to_span().map(marker(ExprKind::Optimum));
        keyword
            .then(modifier)
            .map(|(keyword, modifier)| [keyword].into_iter().chain(modifier).collect())
            .boxed()
    };
    let reward_head = (bare(&[Token::R, Token::OptimalR]).then(structures))
        .map(|(head, structures): (Vec<Expr>, _)| [head, structures].concat())
        .boxed();
    choice((
        operator(Token::P, bare(&[Token::P, Token::OptimalP]), path.clone()),
        operator(Token::S, bare(&[Token::S]), path.clone()),
        operator(Token::R, reward_head, reward_path.or(path).boxed()),
    ))
    .boxed()
}

fn filter<'src>(formula: Rule<'src, Expr>) -> Rule<'src, Expr> {
    let operator =
        one_of([Token::Name, Token::Min, Token::Max, Token::Plus, Token::And, Token::Or]).to_span();
    let operands = just(Token::Comma).ignore_then(formula).repeated().at_least(1).at_most(2).collect();
    (just([Token::Filter, Token::LeftParen])
        .ignore_then(operator.labelled(Called(Token::Name)))
        .then(operands))
    .then_ignore(just(Token::RightParen))
    .map_with(|(operator, operands), extra| Expr::new(ExprKind::Filter(operator), operands, extra.span()))
    .boxed()
}

fn strategy<'src>(measure: Rule<'src, Expr>, formula: Rule<'src, Expr>) -> Rule<'src, Expr> {
    let players = one_of([Token::Star, Token::Name, Token::Integer]).separated_by(just(Token::Comma));
    let coalition = choice((
        players.delimited_by(just([Token::Less; 2]), just([Token::Greater; 2])),
        players.delimited_by(just([Token::LeftBracket; 2]), just([Token::RightBracket; 2])),
    ));
    let several = comma_separated(formula).delimited_by(just(Token::LeftParen), just(Token::RightParen));
    (coalition.ignore_then(measure.map(|one| vec![one]).or(several)))
        .map_with(|operands, extra| Expr::new(ExprKind::Strategy, operands, extra.span()))
        .boxed()
}
