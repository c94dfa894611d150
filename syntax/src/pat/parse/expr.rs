//! Expressions, and the indices that operators range over.

use chumsky::prelude::*;

use super::*;
use crate::grammar::precedence::{Operators, operator, row, symbol};
use crate::parsing::{nested, token};

const ADDITIVE: u8 = 8;

/// The rules that the rest of the grammar builds on.
#[derive(Clone)]
pub(super) struct Expressions<'src> {
    pub any: Rule<'src, Node>,
    /// One without a comparison or anything looser at its top, as after the dot of an event.
    pub sum: Rule<'src, Node>,
    /// One that may have decimal fractions. Elsewhere `1.5` is two values of an event.
    pub time: Rule<'src, Node>,
}

pub(super) fn expressions<'src>() -> Expressions<'src> {
    let integer = just(Token::Integer).ignored().boxed();
    let decimal = integer.clone().then_ignore(more(Token::Dot).then(integer.clone()).or_not()).boxed();
    let whole = |number: Rule<'src, ()>| nested(|any| level(number, any, 0));
    let any = whole(integer.clone());
    Expressions { sum: level(integer, any.clone(), ADDITIVE), any, time: whole(decimal) }
}

/// An expression whose infix operators, outside brackets, have at least this power.
fn level<'src>(number: Rule<'src, ()>, any: Rule<'src, Node>, least: u8) -> Rule<'src, Node> {
    use Token::*;
    let sign = symbol(|kind| matches!(kind, Plus | Minus | Not).then_some((Form::Unary(kind), 10)));
    let quantifier = one_of([And, Or, Xor]).map(|kind| (Form::Quantified(kind), 0));
    let operators = Operators {
        prefix: sign.or(operator(quantifier.then(one(indices(any.clone()))).boxed())).boxed(),
        postfix: Some(
            symbol(|kind| matches!(kind, Increment | Decrement).then_some((Form::Step(kind), 11))).boxed(),
        ),
        infix: symbol(move |kind| infix(kind).filter(|(_, power)| *power >= least)),
    };
    row(|_, _| None, atom(number, any), Expression, operators)
}

/// Unlike C, PAT gives the three operators on bits one power.
fn infix(kind: Token) -> Option<(Form, u8)> {
    use Token::*;
    let power = match kind {
        Assign => return Some((Form::Assign, 1)),
        Or => 2,
        And => 3,
        Xor => 4,
        BitAnd | BitOr | BitXor => 5,
        Equal | NotEqual => 6,
        Less | LessOrEqual | Greater | GreaterOrEqual => 7,
        Plus | Minus => ADDITIVE,
        Star | Slash | Percent => 9,
        _ => return None,
    };
    Some((Form::Infix(kind), power))
}

fn atom<'src>(number: Rule<'src, ()>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    let literal = number.or(one_of([Token::True, Token::False]).ignored()).to_span();
    let argument = argument(any.clone());
    let place = named(Form::Name, name().then(many(trailing(in_brackets(any.clone())))).boxed());
    let member = choice((
        after(Token::Dot, name()).ignore_then(trailing(arguments(argument.clone()))),
        after(Token::Dollar, name()).map(|_| Vec::new()),
    ));
    let place_or_member =
        place.foldl_with(trailing(member.boxed()).repeated(), |object, arguments, extra| {
            Node::new(Form::Object, [object].into_iter().chain(arguments).collect(), extra.span())
        });
    let call = in_parens(name().then(many(after(Token::Comma, argument.clone()))).boxed());
    choice((
        place_or_member.boxed(),
        literal.map(|span| Node::leaf(Form::Literal, span)).boxed(),
        node(Form::Group, in_parens(one(any))),
        named(Form::Call, after(Token::Call, call)),
        node(Form::Object, token(Token::New).then(name()).ignore_then(arguments(argument)).boxed()),
    ))
    .boxed()
}

/// An expression, or an array such as `[1, 0(3), 2..5]`.
pub(super) fn argument<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    let repeat = trailing(in_parens(any.clone())).map(|count| (Form::Repeat, count));
    let element = extended(any.clone(), repeat.or(range_end(any.clone())).boxed());
    let array = node(Form::Array, in_brackets(separated(element, Token::Comma)));
    any.or(array).labelled(Called(Token::Expression)).boxed()
}

/// `i:{0..3}; j:{1,5} @`
pub(super) fn indices<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    let values = in_braces(separated(extended(any.clone(), range_end(any)), Token::Comma));
    let index = named(Form::Index, before(name(), Token::Colon).then(values).boxed());
    before(node(Form::List, separated(index, Token::Semicolon)), Token::At)
}

fn range_end<'src>(any: Rule<'src, Node>) -> Rule<'src, (Form, Node)> {
    after(Token::Dots, any).map(|last| (Form::Range, last)).boxed()
}

/// A value alone, or with a second one that makes another form of it.
fn extended<'src>(first: Rule<'src, Node>, second: Rule<'src, (Form, Node)>) -> Rule<'src, Node> {
    (first.then(second.or_not()))
        .map_with(|(first, second), extra| match second {
            Some((form, second)) => Node::new(form, vec![first, second], extra.span()),
            None => first,
        })
        .boxed()
}
