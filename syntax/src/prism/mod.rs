//! The PRISM language: models, and the properties that other languages borrow too.
//!
//! Graph rules are a dialect of it, with its tokens, expressions, constants and properties.

mod ast;
pub(crate) mod dialect;
mod front_end;
mod function;
mod graph_ast;
mod lower;
mod parse;
mod reuse;
mod synthesis;
mod token;

pub(crate) use front_end::{GraphRules, Models, Properties};
pub(crate) use lower::{
    Question, Scope, ScopeBuilder, Type, Typed, combine, connective, fold, measured, temporal, widest,
};
pub(crate) use lower::{properties as lower_properties, questions as lower_questions};
pub(crate) use parse::{Tree, properties as parse_properties};
pub(crate) use synthesis::{FORMS as SYNTHESIS_FORMS, add_syntheses};

use crate::parsing::Lexed;
use crate::{Code, Diagnostic, Span};
use token::Token;

/// Parses the properties of `@check` annotations.
pub(crate) fn parse_checks(text: &str, checks: &[Span]) -> (Tree, Vec<Diagnostic>) {
    let (mut all, mut diagnostics) = (Tree::default(), Vec::new());
    for &check in checks {
        let (tree, _, errors) = parse_properties(text, check);
        // Every operator has brackets. Words without any are a remark that happens to start with `@check`.
        let is_one_word = check.of(text).chars().all(char::is_alphanumeric);
        if !check.of(text).contains('[') && (is_one_word || !errors.is_empty()) {
            let message = "this `@check` is ignored: expected a property such as `E [ F x=1 ]`";
            diagnostics.push(Diagnostic::new(Code::InvalidAnnotation, check, message));
        } else {
            all.items.extend(tree.items);
            diagnostics.extend(errors);
        }
    }
    (all, diagnostics)
}

/// Whether a word is neither reserved nor the name of a function, which some tools reserve too.
pub(crate) fn is_free_name(word: &str) -> bool {
    Lexed::<Token>::new(word, Span::new(0, word.len())).kind(0) == Some(Token::Name)
        && function::Function::named(word).is_none()
}

/// The first word of a text, if it is one of the model types that PRISM-games adds.
fn game_type(text: &str) -> Option<Span> {
    let mut lexer = <Token as logos::Logos>::lexer(text);
    lexer.find(|token| !matches!(token, Ok(Token::Comment)))?.ok()?;
    matches!(lexer.slice(), "smg" | "csg").then(|| Span::new(lexer.span().start, lexer.span().end))
}

/// Whether a model can start with this line.
fn starts_model(line: &str) -> bool {
    Lexed::<Token>::new(line, Span::new(0, line.len())).kind(0).is_some_and(Token::starts_declaration)
}
