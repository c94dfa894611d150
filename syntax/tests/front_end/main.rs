//! The front ends, from text to diagnostics and models.
//!
//! In a fixture, `«code|text»` marks the text that must get a diagnostic with this code. Any other diagnostic
//! fails the test, so a fixture without marks is a near miss that must stay quiet. Only `portability` looks at
//! `not-portable`.

mod annotations;
#[path = "../../../tests/fuzz/checks.rs"]
mod checks;
mod graphs;
mod imitator;
mod imitator_lowering;
mod incremental;
mod lowering;
mod names_and_types;
mod pasted;
mod pat;
mod pat_lowering;
mod pimc;
mod portability;
mod properties;
mod robustness;
mod small_readers;
mod syntax;
mod synthesis;

use std::sync::Arc;

use paramata_syntax::db::{self, Database, SourceFile};
use paramata_syntax::{Bindings, Code, CompiledModel, CompiledProperties, Diagnostic, Language, Symbols};

/// The text without its marks, and the code and range of each.
fn unmark(fixture: &str) -> (String, Vec<(&str, usize, usize)>) {
    let mut pieces = fixture.split('«');
    let (mut text, mut marks) = (pieces.next().unwrap().to_owned(), Vec::new());
    for piece in pieces {
        let ((code, marked), after) =
            piece.split_once('»').map(|(mark, after)| (mark.split_once('|').unwrap(), after)).unwrap();
        marks.push((code, text.len(), text.len() + marked.len()));
        text = text + marked + after;
    }
    (text, marks)
}

fn portable(all: &[Diagnostic]) -> Vec<Diagnostic> {
    all.iter().filter(|it| it.code != Code::NotPortable).cloned().collect()
}

#[track_caller]
fn assert_marks(text: &str, marks: &[(&str, usize, usize)], diagnostics: &[Diagnostic]) {
    let diagnostics = portable(diagnostics);
    let mut found: Vec<_> =
        diagnostics.iter().map(|it| (it.code.name(), it.span.start as usize, it.span.end as usize)).collect();
    found.sort_by_key(|(_, start, _)| *start);
    let shown: Vec<String> = diagnostics
        .iter()
        .map(|it| format!("{} at `{}`: {}", it.code.name(), it.span.of(text), it.message))
        .collect();
    assert_eq!(found, marks, "in\n{text}\nfound {shown:#?}");
}

fn compile(language: Language, text: &str) -> (Arc<CompiledModel>, Arc<CompiledProperties>) {
    let db = Database::default();
    let file = SourceFile::new(&db, language, text.into());
    let checks = db::compile_properties(&db, file, Some((file, Bindings::default())), Bindings::default());
    (db::compile_model(&db, file, Bindings::default()), checks)
}

#[track_caller]
fn check_in(language: Language, fixture: &str) -> (Arc<CompiledModel>, Vec<Diagnostic>) {
    let (text, marks) = unmark(fixture);
    let (model, checks) = compile(language, &text);
    let diagnostics = [&model.facts.diagnostics[..], &checks.facts.diagnostics].concat();
    assert_marks(&text, &marks, &diagnostics);
    (model, portable(&diagnostics))
}

#[track_caller]
fn check(fixture: &str) -> Arc<CompiledModel> {
    check_in(Language::Prism, fixture).0
}

/// Checks a module's members, among which the variables `x` and `b` are declared.
#[track_caller]
fn check_module(members: &str) -> Arc<CompiledModel> {
    check(&format!("module m\n  x : [0..3];\n  b : bool;\n  {members}\nendmodule\n"))
}

#[track_caller]
fn says(fixture: &str, message: &str) {
    says_in(Language::Prism, fixture, message);
}

/// Checks the message of a fixture's first diagnostic, and that its fix, if any, leaves no error.
#[track_caller]
fn says_in(language: Language, fixture: &str, message: &str) {
    let diagnostics = check_in(language, fixture).1;
    assert_eq!(diagnostics[0].message, message);
    if let Some(fix) = &diagnostics[0].fix {
        let mut text = unmark(fixture).0;
        fix.edits.iter().rev().for_each(|(span, new)| text.replace_range(span.range(), new));
        check_in(language, &text);
    }
}

/// The index of the symbol that is declared or used at an offset.
fn symbol_at(symbols: &Symbols, offset: usize) -> Option<usize> {
    let declared = symbols.declared.iter().position(|it| it.span.touches(offset as u32));
    declared
        .or_else(|| Some(symbols.references.iter().find(|it| it.span.touches(offset as u32))?.symbol.index))
}
