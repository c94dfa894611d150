//! Formulas of linear temporal logic.

use chumsky::prelude::*;

use super::recovery::no_declaration;
use super::*;
use crate::grammar::precedence::{Operators, operator, row};
use crate::parsing::nested;
use crate::temporal::{Connective, Temporal};

/// In PAT's own grammar any run of tokens passes for a formula. One that is none gives a `List` of its `Name`s.
pub(super) fn formula<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Node> {
    let word = any().filter(|kind| !matches!(kind, Token::Semicolon | Token::Invalid));
    let word = no_declaration(lexed)
        .ignore_then(word)
        .map_with(|kind, extra| kind.is_name().then(|| Node::leaf(Form::Name(extra.span()), extra.span())));
    let words = word.repeated().at_least(1).collect::<Vec<_>>();
    let unread = node(Form::List, words.map(|words| words.into_iter().flatten().collect()).boxed());
    let at_end =
        lexed.skip(|lexed, here| matches!(lexed.kind(here), None | Some(Token::Semicolon)).then_some(here));
    logic(lexed).then_ignore(at_end).or(unread).labelled(Called(Token::Formula)).boxed()
}

fn logic<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Node> {
    let word = |table: fn(&str) -> Option<Form>, power: u8| {
        let form = any().to_span().map(move |span: Span| table(span.of(lexed.text)));
        operator(
            form.filter(Option::is_some)
                .map(move |form| ((form.unwrap_or(Form::Missing), power), Vec::new()))
                .boxed(),
        )
    };
    nested(|formula| {
        let value =
            name_node().or(just(Token::Integer).to_span().map(|span| Node::leaf(Form::Literal, span)));
        let field = one_of([Token::Dot, Token::Not, Token::Question]).ignore_then(value);
        let atom = choice((
            node(Form::Group, in_parens(one(formula))),
            one_of([Token::True, Token::False, Token::Quoted])
                .to_span()
                .map(|span| Node::leaf(Form::Literal, span))
                .boxed(),
            (name().then(many(field.boxed())))
                .map_with(|(name, fields), extra| {
                    Node::new(
                        if fields.is_empty() { Form::Name(name) } else { Form::Event(name) },
                        fields,
                        extra.span(),
                    )
                })
                .boxed(),
        ));
        let operators = Operators { prefix: word(prefix, 2), postfix: None, infix: word(infix, 1) };
        row(|_, _| None, atom.boxed(), Token::Formula, operators)
    })
}

fn name_node<'src>() -> Rule<'src, Node> {
    name().map(|span| Node::leaf(Form::Name(span), span)).boxed()
}

fn prefix(word: &str) -> Option<Form> {
    Some(match word {
        "!" => Form::Connective(Connective::Not),
        "[]" | "G" => Form::Temporal(Temporal::Always),
        "<>" | "F" => Form::Temporal(Temporal::Eventually),
        "X" => Form::Temporal(Temporal::Next),
        _ => return None,
    })
}

/// PAT's manual groups them all to the left, and gives them no order.
fn infix(word: &str) -> Option<Form> {
    Some(match word {
        "U" => Form::Temporal(Temporal::Until),
        "V" | "R" => Form::Temporal(Temporal::Release),
        "&&" | "/\\" => Form::Connective(Connective::And),
        "||" | "\\/" => Form::Connective(Connective::Or),
        "->" => Form::Connective(Connective::Implies),
        "<->" => Form::Connective(Connective::Iff),
        _ => return None,
    })
}
