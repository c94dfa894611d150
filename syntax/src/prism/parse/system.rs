//! `system … endsystem`.

use chumsky::prelude::*;

use super::recovery::block;
use super::{Lexed, Rule, comma_separated, quoted};
use crate::parsing::{nested, token};
use crate::prism::ast::{ItemKind, Process, ProcessKind};
use crate::prism::token::Token;

/// What follows `system`.
pub(super) fn definition<'src>(lexed: &'src Lexed<'src>) -> Rule<'src, ItemKind> {
    // A quoted name that no term follows refers to another system.
    let name = quoted().then_ignore(one_of([Token::Name, Token::Quoted, Token::LeftParen]).rewind());
    (name.or_not().then(block(lexed, process(), Token::EndSystem)))
        .map(|(name, body)| ItemKind::System { name, body })
        .boxed()
}

/// From the tightest: hiding and renaming, `|[…]|`, `||`, `|||`.
fn process<'src>() -> Rule<'src, Process> {
    nested(|process| {
        let name = token(Token::Name);
        let atom = choice((
            name.map(|span| Process::new(ProcessKind::Module, Vec::new(), span)),
            quoted().map(|span| Process::new(ProcessKind::Reference, Vec::new(), span)),
            process.delimited_by(just(Token::LeftParen), just(Token::RightParen)),
        ));
        let actions = comma_separated(name.boxed());
        let renamings =
            comma_separated(name.then_ignore(just([Token::Less, Token::Minus])).then(name).boxed());
        let suffix = choice((
            just([Token::Slash, Token::LeftBrace]).ignore_then(actions.clone()).map(ProcessKind::Hidden),
            just(Token::LeftBrace).ignore_then(renamings).map(ProcessKind::Renamed),
        ))
        .then_ignore(just(Token::RightBrace));
        let suffixed = atom
            .foldl_with(suffix.repeated(), |part, kind, extra| Process::new(kind, vec![part], extra.span()))
            .boxed();
        let on = actions
            .delimited_by(just([Token::Or, Token::LeftBracket]), just([Token::RightBracket, Token::Or]));
        let restricted =
            suffixed.clone().foldl_with(on.then(suffixed).repeated(), |left, (actions, right), extra| {
                Process::new(ProcessKind::SynchronisedOn(actions), vec![left, right], extra.span())
            });
        let synchronised = chain(restricted.boxed(), &[Token::Or; 2], ProcessKind::Synchronised);
        chain(synchronised, &[Token::Or; 3], ProcessKind::Interleaved)
    })
}

fn chain<'src>(
    part: Rule<'src, Process>,
    separator: &'src [Token],
    kind: ProcessKind,
) -> Rule<'src, Process> {
    (part.separated_by(just(separator)).at_least(1).collect::<Vec<_>>())
        .map_with(move |mut parts, extra| match parts.len() {
            1 => parts.remove(0),
            _ => Process::new(kind.clone(), parts, extra.span()),
        })
        .boxed()
}
