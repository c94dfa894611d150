//! Expressions of models, which properties extend.

use chumsky::prelude::*;

use super::{Rule, comma_separated};
use crate::Span;
use crate::grammar::precedence::{Operators, fixed, row, symbol};
use crate::parsing::{Called, nested, token};
use crate::prism::ast::{Expr, ExprKind};
use crate::prism::token::Token;

/// An expression without the operators of properties.
pub(super) fn plain<'src>() -> Rule<'src, Expr> {
    nested(|expr| operators(atom(expr)))
}

/// A literal, a name, a call, or `inner` in parentheses.
pub(super) fn atom<'src>(inner: Rule<'src, Expr>) -> Rule<'src, Expr> {
    let arguments = comma_separated(inner.clone()).then_ignore(just(Token::RightParen));
    let call = just(Token::LeftParen).labelled(Called(Token::Operator)).ignore_then(arguments.clone());
    let name_or_call =
        token(Token::Name).then(call.or_not()).map_with(|(name, arguments), extra| match arguments {
            Some(arguments) => Expr::new(ExprKind::Call(name), arguments, extra.span()),
            None => Expr::new(ExprKind::Leaf(Token::Name), Vec::new(), name),
        });
    let literal = select! { kind @ (Token::Integer | Token::Decimal | Token::True | Token::False | Token::Quoted) => kind }
        .map_with(|kind, extra| Expr::new(ExprKind::Leaf(kind), Vec::new(), extra.span()));
    let parenthesised = inner
        .delimited_by(just(Token::LeftParen), just(Token::RightParen))
        .map_with(|inner, extra| Expr::new(ExprKind::Parenthesised, vec![inner], extra.span()));
    let reserved_call = choice((
        one_of([Token::Min, Token::Max]).to_span().then_ignore(just(Token::LeftParen)),
        just([Token::Func, Token::LeftParen]).ignore_then(function_name()).then_ignore(just(Token::Comma)),
    ))
    .then(arguments)
    .map_with(|(name, arguments), extra| Expr::new(ExprKind::Call(name), arguments, extra.span()));
    choice((literal, name_or_call, parenthesised, reserved_call)).boxed()
}

pub(super) fn function_name<'src>() -> Rule<'src, Span> {
    one_of([Token::Name, Token::Min, Token::Max]).to_span().labelled(Called(Token::Name)).boxed()
}

/// PRISM's operators over `atom`. `!` binds more loosely than comparisons, and `-` more tightly than `^`.
pub(super) fn operators<'src>(atom: Rule<'src, Expr>) -> Rule<'src, Expr> {
    use Token::*;
    let prefix = |kind| {
        Some((ExprKind::Prefix(kind), if kind == Minus { 12 } else { 6 }))
            .filter(|_| matches!(kind, Minus | Not))
    };
    let infix = |kind| {
        let power = match kind {
            Implies => 2,
            Iff => 3,
            Or => 4,
            And => 5,
            Equal | NotEqual => 7,
            Less | LessOrEqual | Greater | GreaterOrEqual => 8,
            Plus | Minus => 9,
            Star | Slash => 10,
            Caret => 11,
            _ => return None,
        };
        Some((ExprKind::Infix(kind), power))
    };
    // Before anything else a name may start a call or, in graph rules, an attribute or a search.
    let is_whole = move |kind, next: Option<Token>| {
        let ends = |next| infix(next).is_some() || matches!(next, RightParen | Colon | Arrow | Semicolon);
        (matches!(kind, Integer | Decimal) || kind == Name && next.is_some_and(ends))
            .then_some(ExprKind::Leaf(kind))
    };
    nested(|expr| {
        let then = expr.delimited_by(just(Question), just(Colon)).map(|then| vec![then]);
        let infix = symbol(infix).or(fixed(ExprKind::Conditional, 1, then));
        row(is_whole, atom, Expression, Operators { prefix: symbol(prefix), postfix: None, infix })
    })
}
