//! Better words for the commonest slips.

use super::Lexed;
use super::recovery::starts_statement;
use crate::parsing::Kind;
use crate::prism::token::Token;
use crate::suggest::near_name;
use crate::{Code, Diagnostic, Span};

/// Rewords the error at the token with this index, where the tokens around it show what was meant.
pub(super) fn refine(
    lexed: &Lexed<'_>,
    index: usize,
    expected: &[Token],
    mut error: Diagnostic,
) -> Diagnostic {
    let found = lexed.tokens.get(index).copied();
    let previous = index.checked_sub(1).map(|previous| lexed.tokens[previous]);
    let new = |span, message: String| Diagnostic::new(Code::SyntaxError, span, message);
    let spellings = |test: fn(Token) -> bool| {
        Token::ALL.iter().filter(move |kind| test(**kind)).flat_map(|kind| kind.spelling())
    };

    if let Some((Token::Name, word)) = previous
        && lexed.starts_line(index - 1)
        && let Some(meant) =
            near_name(word.of(lexed.text), spellings(|kind| kind.ends_block() || kind == Token::Invariant))
    {
        return new(word, format!("unknown keyword `{}`", word.of(lexed.text))).suggesting(word, Some(meant));
    }
    // The start of the next statement can pass for more of an unfinished one: `[go` for an interval, say.
    let is_finished = |last: Token| matches!(last, Token::Semicolon | Token::Name) || last.ends_block();
    let is_swallowed = |start: &usize| {
        starts_statement(lexed, *start)
            && !is_finished(lexed.tokens[start - 1].0)
            && matches!(lexed.kind(*start), Some(Token::LeftBracket | Token::Name))
    };
    if let Some(start) = (index.saturating_sub(2).max(1)..index).find(is_swallowed) {
        let last = lexed.tokens[start - 1].1;
        return new(last, format!("expected more after `{}`", last.of(lexed.text)));
    }
    if expected.contains(&Token::Colon)
        && let Some(variable) = unprimed_update(lexed, index)
    {
        return lacks_prime(lexed, variable);
    }
    if let Some((Token::Slash, slash)) = found
        && lexed.text[slash.start as usize..].starts_with("/*")
    {
        return new(Span { end: slash.end + 1, ..slash }, "PRISM has only `//` comments".to_owned());
    }
    if let Some((_, last)) = previous
        && starts_statement(lexed, index)
        && let Some(missing) =
            expected.iter().find(|kind| ends_something(**kind)).and_then(|kind| kind.spelling())
    {
        let separator = if missing.len() > 1 { crate::span::line_ending(lexed.text) } else { "" };
        let insertion = vec![(Span::at(last.end), format!("{separator}{missing}"))];
        return new(last, format!("expected `{missing}` after this"))
            .with_fix(format!("Insert `{missing}`"), insertion);
    }
    let Some((kind, span)) = found else { return error };
    let word = span.of(lexed.text);
    let doubled = previous.is_some_and(|(before, place)| before == kind && place.end == span.start);
    match kind {
        Token::Equal | Token::And | Token::Or if doubled && expected.contains(&Token::Expression) => {
            let both = Span { start: span.start - 1, ..span };
            new(both, format!("PRISM has no operator `{word}{word}`")).suggesting(both, Some(word))
        }
        Token::Star
            if previous.is_some_and(|(before, place)| before == Token::Slash && place.end == span.start) =>
        {
            new(Span { start: span.start - 1, ..span }, "PRISM has only `//` comments".to_owned())
        }
        Token::Name if expected == [Token::Quoted] => new(span, "this name needs double quotes".to_owned())
            .with_fix("Add the quotes", vec![(span, format!("\"{word}\""))]),
        Token::Name if expected == [Token::Primed] => lacks_prime(lexed, span),
        Token::Name if expected == [Token::Declaration] => {
            error.suggesting(span, near_name(word, spellings(Token::starts_declaration)))
        }
        Token::X | Token::F | Token::G if previous.is_some_and(|(before, _)| is_connective(before)) => {
            error.message +=
                "; a temporal operator needs parentheses here, and the letter is reserved for it";
            error
        }
        _ if kind.is_keyword()
            && !starts_statement(lexed, index)
            && expected.iter().any(|kind| takes_name(*kind)) =>
        {
            error.message += ", which is a reserved word";
            error
        }
        _ => error,
    }
}

/// In `-> (x=1);` the update reads as a probability, which fails only at the token after it.
fn unprimed_update(lexed: &Lexed<'_>, index: usize) -> Option<Span> {
    let statement = lexed.tokens[..index].rsplit(|(kind, _)| *kind == Token::Semicolon).next()?;
    let arrow = statement.iter().position(|(kind, _)| *kind == Token::Arrow)?;
    match statement[arrow + 1..] {
        [(Token::LeftParen, _), (Token::Name, variable), (Token::Equal, _), ref rest @ ..] => {
            rest.iter().all(|(kind, _)| *kind != Token::Colon).then_some(variable)
        }
        _ => None,
    }
}

fn lacks_prime(lexed: &Lexed<'_>, variable: Span) -> Diagnostic {
    Diagnostic::new(Code::SyntaxError, variable, "an update needs a prime on its variable")
        .suggesting(variable, Some(&format!("{}'", variable.of(lexed.text))))
}

fn ends_something(kind: Token) -> bool {
    kind.ends_block() || matches!(kind, Token::Semicolon | Token::RightParen | Token::RightBracket)
}

fn is_connective(kind: Token) -> bool {
    matches!(kind, Token::And | Token::Or | Token::Not | Token::Implies | Token::Iff)
}

fn takes_name(kind: Token) -> bool {
    matches!(kind, Token::Name | Token::Expression | Token::Member)
}
