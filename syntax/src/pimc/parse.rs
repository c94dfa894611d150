//! The lines of a `.pimc` file. Each is told by its own shape, so a bad one affects no other.

use chumsky::prelude::*;

use crate::limits::MAX_DEPTH;
use crate::parsing::{self, Called, nested, token, tokens};
use crate::{Diagnostic, Span};

tokens! {
    #[logos(skip r"[ \t\f\u{FEFF}]+")]
    fixed {
        Colon = ":", Arrow = "->", Bar = "|", Semicolon = ";", LeftParen = "(", RightParen = ")",
        Plus = "+", Minus = "-", Star = "*", Slash = "/",
    }
    described {
        #[regex("[A-Za-z_][A-Za-z0-9_]*")]
        Name = "a name",
        #[regex("[0-9]+")]
        Integer = "an integer",
        #[regex(r"-?([0-9]+\.[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|-?[0-9]+[eE][-+]?[0-9]+")]
        Decimal = "a number",
        #[regex(r"\r\n|\n|\r")]
        LineEnd = "the end of the line",
        #[regex(r"#[^\r\n]*", allow_greedy = true)]
        Comment = "a comment",
        Bound = "a number, a parameter or a term such as `(- 1 p)`",
        Line = "a heading such as `Edges:`, a parameter, a state such as `0 : label` or an edge such as `0->1 | 0.5`",
    }
}

type Lexed<'src> = parsing::Lexed<'src, Token>;
type Rule<'src, Output> = parsing::Rule<'src, Token, Output>;

#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub(super) lines: Vec<Line>,
}

#[derive(Debug)]
pub(super) enum Line {
    Heading { name: Span, value: Option<Span> },
    Parameter(Span),
    State { number: Span, label: Span },
    Edge { source: Span, rest: Option<Edge> },
}

#[derive(Debug)]
pub(super) struct Edge {
    pub target: Span,
    pub lower: Term,
    pub upper: Option<Term>,
}

#[derive(Debug)]
pub(super) struct Term {
    /// `Name`, `Decimal`, or an operator. `Invalid` stands for a term that is nested too deeply.
    pub kind: Token,
    pub operands: Vec<Term>,
    pub span: Span,
    depth: u32,
}

/// Parses a file, and gives its comments and errors too.
pub(crate) fn parse(text: &str) -> (Tree, Vec<Span>, Vec<Diagnostic>) {
    let lexed = Lexed::new(text, Span::new(0, text.len()));
    let (lines, errors) = lexed.parse(file(&lexed), |_, _, error| error);
    (Tree { lines }, lexed.comments, errors)
}

fn file<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, Vec<Line>> {
    let line_end = just(Token::LineEnd).ignored().or(end()).rewind();
    let rest_of_line = none_of(Token::LineEnd).repeated();
    let heading = (token(Token::Name).then_ignore(just(Token::Colon)))
        .then(one_of([Token::Name, Token::Integer]).to_span().or_not())
        .map(|(name, value)| Line::Heading { name, value });
    // A label is free text.
    let state = (token(Token::Integer).then(token(Token::Colon).then(rest_of_line).to_span())).map(
        |(number, rest)| Line::State {
            number,
            label: Span { start: rest.start + 1, ..rest }.trim(lexed.text),
        },
    );
    let term = term();
    let edge_rest = (token(Token::Integer).then_ignore(just(Token::Bar)).then(term.clone()))
        .then(just(Token::Semicolon).ignore_then(term).or_not())
        .then_ignore(line_end)
        .map(|((target, lower), upper)| Some(Edge { target, lower, upper }))
        .recover_with(via_parser(rest_of_line.map(|()| None)));
    let edge = token(Token::Integer)
        .then_ignore(just(Token::Arrow))
        .then(edge_rest)
        .map(|(source, rest)| Line::Edge { source, rest });
    let line = (choice((edge, state, heading, token(Token::Name).map(Line::Parameter)))
        .then_ignore(line_end))
    .map(Some)
    .labelled(Called(Token::Line))
    .recover_with(via_parser(rest_of_line.at_least(1).map(|()| None)));
    let lines = just(Token::LineEnd).map(|_| None).or(line).repeated().collect::<Vec<_>>();
    lines.map(|lines| lines.into_iter().flatten().collect()).boxed()
}

fn term<'src>() -> Rule<'src, Term> {
    nested(|term| {
        let leaf = |kind| move |span| Term { kind, operands: Vec::new(), span, depth: 0 };
        let integer = just(Token::Minus).or_not().then(just(Token::Integer)).to_span();
        let application = (one_of([Token::Plus, Token::Minus, Token::Star, Token::Slash]))
            .then(term.repeated().at_least(1).collect::<Vec<Term>>())
            .delimited_by(just(Token::LeftParen), just(Token::RightParen))
            .map_with(|(kind, operands), extra| {
                // Operands are combined from the left, so each adds a level.
                let deepest = operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
                match deepest.saturating_add(operands.len() as u32) {
                    depth if depth > MAX_DEPTH => {
                        Term { kind: Token::Invalid, operands: Vec::new(), span: extra.span(), depth }
                    }
                    depth => Term { kind, operands, span: extra.span(), depth },
                }
            });
        let number = token(Token::Decimal).or(integer).map(leaf(Token::Decimal));
        choice((number, token(Token::Name).map(leaf(Token::Name)), application))
            .labelled(Called(Token::Bound))
    })
}
