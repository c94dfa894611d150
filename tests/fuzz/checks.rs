//! What must hold of any text. The fuzzer and the test of its findings share this.

use std::path::Path;

use paramata_syntax::db::{self, Database, SourceFile};
use paramata_syntax::{Bindings, Code, Diagnostic, FileFacts, Home, Language, Span, editing, limits};

/// What property files are read against.
const MODELS: [(Language, &str); 2] = [
    (Language::Prism, include_str!("../../examples/lossy-channel.prism")),
    (Language::Imitator, include_str!("../../examples/watchdog.imi")),
];

/// An input is a file's extension on one line, and then its text.
pub fn check(input: &str) {
    let Some((extension, text)) = input.split_once('\n') else { return };
    let Some(language) =
        Language::of_path(&Path::new("file").with_added_extension(extension.replace('/', "")))
    else {
        return;
    };
    let work = || {
        compiles(text, language);
        formats(text, language);
        let middle = text.floor_char_boundary(text.len() / 2) as u32;
        assert_within(text, editing::expectation(text, language, middle).word);
    };
    let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap());
}

fn compiles(text: &str, language: Language) {
    let (db, none) = (Database::default(), Bindings::default);
    let file = SourceFile::new(&db, language, text.into());
    let model = match language.is_model() {
        true => {
            assert_placed(text, &db::compile_model(&db, file, none()).facts);
            file
        }
        false => {
            let (language, model) = MODELS[usize::from(language.is_imitator())];
            SourceFile::new(&db, language, model.into())
        }
    };
    assert_placed(text, &db::compile_properties(&db, file, Some((model, none())), none()).facts);
}

fn assert_placed(text: &str, facts: &FileFacts) {
    for Diagnostic { span, related, fix, .. } in &facts.diagnostics {
        let others = related.iter().filter(|it| it.home == Home::SameFile).map(|it| it.span);
        let mut edits: Vec<Span> = fix.iter().flat_map(|it| &it.edits).map(|it| it.0).collect();
        edits.sort();
        assert!(edits.is_sorted_by(|a, b| a.end <= b.start), "the edits {edits:?} overlap");
        others.chain(edits).chain([*span]).for_each(|span| assert_within(text, span));
    }
    facts.symbols.declared.iter().for_each(|it| assert_within(text, it.span));
    facts.symbols.references.iter().for_each(|it| assert_within(text, it.span));
    facts.hints.iter().for_each(|it| assert_within(text, it.span));
}

fn assert_within(text: &str, span: Span) {
    assert!(text.get(span.range()).is_some(), "{span:?} is no range of the text");
}

/// Formatting changes only white space, brings no error, and has nothing to do a second time.
fn formats(text: &str, language: Language) {
    let Ok(once) = editing::format(text, language, "  ") else { return };
    let ink = |text: &str| text.replace(|it: char| it.is_whitespace() || it == '\u{feff}', "");
    assert_eq!(ink(&once), ink(text));
    assert!(db::syntax_errors(&once, language).iter().all(|it| it.code != Code::SyntaxError), "{once:?}");
    assert_eq!(editing::format(&once, language, "  ").ok(), Some(once));
}
