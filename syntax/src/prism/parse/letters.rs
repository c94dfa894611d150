//! Storm lets a model use PRISM's operators, such as `R`, as names. So do we, and `not-portable` tells of it.

use super::Lexed;
use crate::prism::token::Token::{self, *};

fn is_operator(kind: Token) -> bool {
    matches!(kind, A | C | E | F | G | I | P | R | S | U | W | X | OptimalP | OptimalR | Filter)
}

/// A model has no operator of a property, and `rate` and `prob` only start a declaration.
pub(super) fn free_in_model(lexed: &mut Lexed<'_>) {
    free(lexed, |_, kind, [next, _]| is_operator(kind) || matches!(kind, Rate | Prob) && next != Some(Name));
}

/// In a property such a word is a name where the tokens around it show that no operator can stand there.
pub(super) fn free_in_properties(lexed: &mut Lexed<'_>) {
    free(lexed, |previous, kind, [next, third]| {
        let is_operand = matches!(
            previous,
            Some(
                Equal
                    | NotEqual
                    | Less
                    | LessOrEqual
                    | Greater
                    | GreaterOrEqual
                    | Plus
                    | Minus
                    | Star
                    | Slash
            )
        );
        (is_operator(kind) || matches!(kind, Rate | Prob))
            && match next {
                Some(RightParen | And | Or | Implies | NotEqual | Plus | Star | Slash | Comma) => true,
                Some(RightBracket | Minus) => is_operand,
                Some(Equal) => {
                    matches!(kind, A | C | E | P | S | Rate | Prob) && third != Some(Question)
                        || kind == R
                            && third != Some(Question)
                            && !matches!(previous, Some(Name | Integer | Quoted | RightParen | True | False))
                }
                _ => false,
            }
    });
}

fn free(lexed: &mut Lexed<'_>, is_name: impl Fn(Option<Token>, Token, [Option<Token>; 2]) -> bool) {
    for index in 0..lexed.tokens.len() {
        let previous = index.checked_sub(1).and_then(|it| lexed.kind(it));
        if is_name(previous, lexed.tokens[index].0, [1, 2].map(|ahead| lexed.kind(index + ahead))) {
            lexed.tokens[index].0 = Name;
        }
    }
}
