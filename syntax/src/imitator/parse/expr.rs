//! Expressions and types.

use chumsky::prelude::*;

use super::*;
use crate::grammar::precedence::{Operators, fixed, operator, row, symbol};
use crate::parsing::nested;

/// Where an expression stands, which tells whether a name after a number is a factor, as in `2 x`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Setting {
    Model,
    Predicate,
    /// Only arithmetic, after which the next parameter may follow without any mark.
    Valuation,
}

const NEGATION: u8 = 4;
const COMPARISON: u8 = 5;
const ADDITIVE: u8 = 6;
const MULTIPLICATIVE: u8 = 7;

pub(super) fn expression<'src>(lexed: &'src Lexed<'src>, setting: Setting) -> Rule<'src, Node> {
    use Token::*;
    nested(|any| {
        let sign = symbol(|kind| match kind {
            Minus => Some((Form::Unary(Minus), MULTIPLICATIVE + 1)),
            Not => Some((Form::Unary(Not), NEGATION)),
            And | DoubleAnd => Some((Form::Group, NEGATION)),
            _ => None,
        });
        let quantifier = (one_of([Forall, Exists]).then(range(any.clone()))).map(|(word, (name, ends))| {
            ((if word == Forall { Form::Forall(name) } else { Form::Exists(name) }, NEGATION), ends)
        });
        let negated = just(Not).or_not().map(|not| (Form::IsIn(not.is_none()), COMPARISON));
        let postfix = choice((
            fixed(Form::Index, u8::MAX, one(in_brackets(any.clone()))),
            fixed(Form::Inside, COMPARISON, spelt(Inside, In).ignore_then(interval(any.clone())).boxed()),
            operator(after(Is, before(negated.boxed(), In)).then(one(name_node())).boxed()),
        ));
        let least = if setting == Setting::Valuation { ADDITIVE } else { 0 };
        let adjacent = lexed.skip(move |lexed, here| is_factor(lexed, here, setting).then_some(here));
        let product = fixed(Form::Infix(Star), MULTIPLICATIVE, adjacent.map(|()| Vec::new()).boxed());
        let operators = Operators {
            prefix: sign.or(operator(quantifier.boxed())).boxed(),
            postfix: Some(postfix.boxed()),
            infix: symbol(move |kind| infix(kind, setting).filter(|(_, power)| *power >= least))
                .or(product)
                .boxed(),
        };
        let in_location = lexed.skip(|lexed, here| (!recovery::starts_location(lexed, here)).then_some(here));
        row(|_, _| None, in_location.ignore_then(atom(any)).boxed(), Expression, operators)
    })
}

fn infix(kind: Token, setting: Setting) -> Option<(Form, u8)> {
    use Token::*;
    let (kind, power) = match kind {
        // In a property `=>` binds as tightly as `|`.
        Implies => (kind, if setting == Setting::Model { 1 } else { 2 }),
        Or | DoubleOr | WordOr => (Or, 2),
        And | DoubleAnd | WordAnd => (And, 3),
        BangEqual => (NotEqual, COMPARISON),
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => (kind, COMPARISON),
        Plus | Minus => (kind, ADDITIVE),
        Star | Slash => (kind, MULTIPLICATIVE),
        _ => return None,
    };
    Some((Form::Infix(kind), power))
}

fn is_factor(lexed: &Lexed<'_>, index: usize, setting: Setting) -> bool {
    use Token::*;
    let Some(&(kind, span)) = lexed.tokens.get(index) else { return false };
    let is_keyword = match setting {
        Setting::Model => matches!(kind, To | DownTo | Done | Wait | Return | For | Forall),
        Setting::Predicate => {
            matches!(kind, Before | Once | Property | ProjectResult)
                || property::is_until(span.of(lexed.text))
        }
        Setting::Valuation => true,
    };
    // A name that is followed like this starts the next part, before which a `;` is missing.
    let starts_more = matches!(lexed.kind(index + 1), Some(Assign | Arrow));
    let starts_operand =
        |next: Token| next.is_name() || matches!(next, Number | True | False | Not | LeftParen);
    let joins = matches!(kind, WordAnd | WordOr)
        && (setting != Setting::Model || lexed.kind(index + 1).is_some_and(starts_operand));
    kind.is_name()
        && !matches!(kind, In | Inside | Is)
        && !joins
        && !is_keyword
        && !starts_more
        && index > 0
        && lexed.kind(index - 1) == Some(Number)
}

fn atom<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    use Token::*;
    let literal = one_of([Number, Word, True, False])
        .map_with(|kind, extra| Node::leaf(Form::Literal(kind), extra.span()));
    choice((
        name_or_call(any.clone()),
        literal.boxed(),
        node(Form::Group, in_parens(one(any.clone()))),
        node(Form::Array, in_brackets(listed(any.clone()))),
        location_of(any),
        token(Accepting).map(|span| Node::leaf(Form::Accepting, span)).boxed(),
    ))
    .boxed()
}

pub(super) fn name_or_call<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    (name().then(trailing(in_parens(listed(any))).or_not()))
        .map_with(|(name, arguments), extra| match arguments {
            Some(arguments) => Node::new(Form::Call(name), arguments, extra.span()),
            None => Node::leaf(Form::Name, name),
        })
        .boxed()
}

pub(super) fn location_of<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    node(Form::LocationOf, after(Token::Loc, one(in_brackets(indexed(name_node(), any)))))
}

/// Something with any indices after it.
pub(super) fn indexed<'src>(whole: Rule<'src, Node>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    let index = trailing(in_brackets(any));
    whole
        .foldl_with(index.repeated(), |whole, index, extra| {
            Node::new(Form::Index, vec![whole, index], extra.span())
        })
        .boxed()
}

fn interval<'src>(any: Rule<'src, Node>) -> Rule<'src, Vec<Node>> {
    let between = one_of([Token::Comma, Token::Dots, Token::Semicolon]).labelled(Called(Token::Comma));
    in_brackets(pair(any.clone(), between.ignore_then(any).boxed()))
}

/// The `i in [0, N]:` after a quantifier, as its name and its two ends.
fn range<'src>(any: Rule<'src, Node>) -> Rule<'src, (Span, Vec<Node>)> {
    name()
        .then(before(spelt(Token::In, Token::Inside).ignore_then(interval(any)).boxed(), Token::Colon))
        .boxed()
}

/// A part of a model after any number of `forall`s.
pub(super) fn repeatable<'src>(part: Rule<'src, Node>, any: Rule<'src, Node>) -> Rule<'src, Node> {
    (after(Token::Forall, range(any)).repeated())
        .foldr_with(part, |(name, mut operands), part, extra| {
            operands.push(part);
            Node::new(Form::Forall(name), operands, extra.span())
        })
        .boxed()
}

pub(super) fn type_of<'src>(any: Rule<'src, Node>) -> Rule<'src, Node> {
    use Token::*;
    let length = one(in_parens(any));
    let bare = |kinds: &'static [Token]| one_of(kinds).map(|kind| (kind, Vec::new()));
    let simple = bare(&[Clock, Parameter, Constant, Discrete, Int, Rational, Rat, Bool, Void, Action])
        .or(just(Binary).then(length.clone()))
        .labelled(Called(Type))
        .map_with(|(kind, operands), extra| Node::new(Form::Type(kind), operands, extra.span()));
    let container = bare(&[List, Stack, Queue]).or(just(Array).then(length));
    (simple.foldl_with(trailing(container.boxed()).repeated(), |element, (kind, length), extra| {
        Node::new(Form::Type(kind), [element].into_iter().chain(length).collect(), extra.span())
    }))
    .boxed()
}
