//! The salsa queries that lead from a text to a model and its questions.
//!
//! A query reads a whole file: PRISM's declarations may come in any order, so nothing smaller stands alone, though
//! `reuse` spares the work on parts that an edit has left alone. Results with spans change at every edit and are not
//! compared. [`model`] has none, so whatever depends on it alone survives an edit to a comment or to spacing.

use std::collections::BTreeSet;
use std::sync::Arc;

use paramata_model::Model;
use rustc_hash::FxHashSet;

use crate::front_end::{Asked, Input, Parsed, Source};
use crate::limits::MAX_FILE_BYTES;
use crate::reuse::Memory;
use crate::{
    Bindings, Code, CompiledModel, CompiledProperties, Diagnostic, FileFacts, Fit, Home, Language, Link,
    Span, Unit, expected, pasted, symbols,
};

#[salsa::db]
#[derive(Clone, Default)]
pub struct Database {
    storage: salsa::Storage<Database>,
}

#[salsa::db]
impl salsa::Database for Database {}

impl Database {
    /// A database that tells `observer` the name and key of each query that it runs.
    pub fn observed(observer: impl Fn(String) + Send + Sync + 'static) -> Database {
        let report = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                observer(format!("{database_key:?}"));
            }
        };
        Database { storage: salsa::Storage::new(Some(Box::new(report))) }
    }
}

#[salsa::input(debug)]
pub struct SourceFile {
    #[returns(copy)]
    pub language: Language,
    pub text: Arc<str>,
    /// What the [`included_paths`] stand for. Whoever reads the files keeps this up to date.
    #[default]
    pub links: Vec<Link>,
    /// Setting it anew frees what was kept to read the next version faster.
    #[default]
    pub memory: Memory,
}

/// The path in each `#include` of a file that is read in this language.
#[salsa::tracked]
pub fn included_paths(db: &dyn salsa::Database, file: SourceFile, language: Language) -> Vec<Span> {
    let text = &**file.text(db);
    // Every neighbour of a model is asked, so most are spared the lexer.
    let may_include = language.has_includes() && text.len() <= MAX_FILE_BYTES && text.contains("include");
    language.front_end().includes().filter(|_| may_include).map_or(Vec::new(), |find| find(text))
}

/// A file with all that it includes. The spans of what is compiled from the file are into this.
#[salsa::tracked(no_eq, lru = 32, returns(clone))]
pub fn unit(db: &dyn salsa::Database, file: SourceFile) -> Arc<Unit> {
    Arc::new(Unit::new(db, file))
}

fn source<'a>(db: &'a dyn salsa::Database, file: SourceFile, unit: &'a Unit) -> Source<'a> {
    Source { language: file.language(db), own: file.text(db), unit, memory: file.memory(db) }
}

/// The bounds on caches in this file are a guess at how many files someone works with at once.
#[salsa::tracked(no_eq, lru = 32)]
fn parse(db: &dyn salsa::Database, file: SourceFile) -> Parsed {
    let (unit, language) = (unit(db, file), file.language(db));
    if unit.text.len() > MAX_FILE_BYTES {
        let message = format!("a file may have at most {} MiB", MAX_FILE_BYTES >> 20);
        let mut parsed = Parsed::default();
        parsed.errors(language).push(Diagnostic::new(Code::LimitExceeded, Span::default(), message));
        return parsed;
    }
    language.front_end().parse(source(db, file, &unit))
}

/// Checks and lowers a model. `overrides` take the place of its own annotations.
#[salsa::tracked(no_eq, lru = 32, returns(clone))]
pub fn compile_model(db: &dyn salsa::Database, file: SourceFile, overrides: Bindings) -> Arc<CompiledModel> {
    let (unit, parsed) = (unit(db, file), parse(db, file));
    let bindings = parsed.annotations.bindings.clone().overridden_by(&overrides);
    let input = parsed.input(&unit.text, &bindings);
    let mut compiled = match &parsed.model {
        Some(tree) => tree.lower(input),
        None => CompiledModel::unread(parsed.model_errors.clone()),
    };
    let CompiledModel { facts, model, missing_constants, .. } = &mut compiled;
    pasted::explain(&unit.text, &parsed.comments, file.language(db), &mut facts.diagnostics);
    let names = model.parameters.iter().map(|it| &it.name).filter(|name| !missing_constants.contains(name));
    let parameters: FxHashSet<&str> = names.map(String::as_str).collect();
    facts.symbols.mark_parameters(|name| parameters.contains(name));
    Arc::new(compiled)
}

/// The model alone, without anything that depends on layout.
#[salsa::tracked(lru = 32, returns(clone))]
pub fn model(db: &dyn salsa::Database, file: SourceFile, overrides: Bindings) -> Arc<Model> {
    compile_model(db, file, overrides).model.clone()
}

/// Checks and lowers the properties of a property file, or the `@check` annotations of a model.
///
/// They speak of `model` as compiled with its bindings. Without one, only their syntax is checked.
/// `overrides` take the place of the file's own annotations.
#[salsa::tracked(no_eq, lru = 32, returns(clone))]
pub fn compile_properties(
    db: &dyn salsa::Database,
    file: SourceFile,
    model: Option<(SourceFile, Bindings)>,
    overrides: Bindings,
) -> Arc<CompiledProperties> {
    // A text from `--property` is in the language of its model.
    let language = model.as_ref().map_or(file, |(model, _)| *model).language(db);
    let (unit, parsed) = (unit(db, file), parse(db, file));
    let compiled_model = model.as_ref().map(|(model, bindings)| compile_model(db, *model, bindings.clone()));
    let other = model.filter(|(model, _)| *model != file).map(|(model, overrides)| {
        let parsed = parse(db, model);
        (parsed, self::unit(db, model), parsed.annotations.bindings.clone().overridden_by(&overrides))
    });
    let model_source =
        other.as_ref().map(|(parsed, unit, bindings)| (*parsed, parsed.input(&unit.text, bindings)));
    let mut compiled =
        lower_properties(db, file, language, compiled_model.as_deref(), model_source, &overrides);
    expected::attach(&unit.text, &parsed.comments, compiled_model.as_deref(), &mut compiled);
    pasted::explain(&unit.text, &parsed.comments, language, &mut compiled.facts.diagnostics);
    if let Some(reason) =
        compiled_model.as_deref().filter(|it| it.is_passed_over).and_then(|it| it.obstacle.as_ref())
    {
        compiled.facts.diagnostics.clear();
        compiled.properties.iter_mut().for_each(|it| it.query = Err(reason.clone()));
    }
    Arc::new(compiled)
}

/// Only what properties see of a model. It is kept for every model of a folder, which whole models are not.
#[salsa::tracked(no_eq)]
fn offered_names(db: &dyn salsa::Database, model: SourceFile) -> (CompiledModel, bool) {
    let whole = compile_model(db, model, Bindings::default());
    let undefined_constants = whole.facts.undefined_constants.clone();
    let offered = CompiledModel {
        facts: FileFacts { undefined_constants, ..FileFacts::default() },
        scope: whole.scope.clone(),
        automata_scope: whole.automata_scope.clone(),
        ..CompiledModel::default()
    };
    (offered, whole.facts.diagnostics.iter().any(Diagnostic::is_error))
}

/// Whether the names of a property file resolve in a model.
#[salsa::tracked]
pub fn fit(db: &dyn salsa::Database, properties: SourceFile, model: SourceFile) -> Fit {
    let (offered, is_doubtful) = offered_names(db, model);
    let facts =
        lower_properties(db, properties, model.language(db), Some(offered), None, &Bindings::default()).facts;
    let unit = unit(db, properties);
    let is_misfit = |it: &&Diagnostic| match it.code {
        Code::UnknownName => it.is_error(),
        Code::DuplicateName => it.related.iter().any(|first| first.home == Home::Model),
        _ => false,
    };
    let misfits: BTreeSet<&str> =
        facts.diagnostics.iter().filter(is_misfit).map(|it| it.span.of(&unit.text)).collect();
    let shared = facts.symbols.references.iter().map(|it| it.symbol).filter(|it| it.home == Home::Model);
    Fit {
        misfits: misfits.into_iter().map(str::to_owned).collect(),
        shared: shared.collect::<FxHashSet<_>>().len(),
        is_doubtful: *is_doubtful,
    }
}

fn lower_properties(
    db: &dyn salsa::Database,
    file: SourceFile,
    model_language: Language,
    model: Option<&CompiledModel>,
    model_source: Option<(&Parsed, Input)>,
    overrides: &Bindings,
) -> CompiledProperties {
    let (unit, parsed) = (unit(db, file), parse(db, file));
    let source = source(db, file, &unit);
    let bindings = parsed.annotations.bindings.clone().overridden_by(overrides);
    let annotated = if source.language.is_model() { &[][..] } else { &parsed.annotations.names };
    let input = Input { text: source.own, bindings: &bindings, annotated, errors: &parsed.property_errors };
    let language =
        if source.language == Language::PrismProperties { model_language } else { source.language };
    language.front_end().lower_properties(Asked { source, parsed, input, model, model_source })
}

/// The values and ranges that the file's annotations give.
pub fn annotated_bindings(db: &dyn salsa::Database, file: SourceFile) -> &Bindings {
    &parse(db, file).annotations.bindings
}

/// The name in each of the file's `@const` and `@param` annotations.
pub fn annotated_names(db: &dyn salsa::Database, file: SourceFile) -> &[Span] {
    &parse(db, file).annotations.names
}

/// The path in a property file's `@model` annotation.
pub fn annotated_model(db: &dyn salsa::Database, file: SourceFile) -> Option<Span> {
    // Every neighbour of a model is asked, so most are spared the parser.
    file.text(db).contains("@model").then(|| parse(db, file).annotations.model)?
}

/// A property file's constants and labels with their annotations, without its properties.
pub fn definitions_only(db: &dyn salsa::Database, file: SourceFile) -> String {
    let (text, parsed) = (file.text(db), parse(db, file));
    let annotations = parsed
        .comments
        .iter()
        .filter(|comment| parsed.annotations.names.iter().any(|name| comment.touches(name.start)));
    annotations
        .copied()
        .chain(parsed.properties.definitions())
        .map(|span| format!("{}\n", span.of(text)))
        .collect()
}

/// The comment that documents the declaration of the name at this span.
pub fn documentation(db: &dyn salsa::Database, file: SourceFile, name: Span) -> Option<String> {
    symbols::documentation(&unit(db, file).text, &parse(db, file).comments, name)
}

/// The extent of each declaration and property in the file's own text, in order.
#[salsa::tracked(lru = 32)]
pub fn extents(db: &dyn salsa::Database, file: SourceFile) -> Vec<Span> {
    let parsed = parse(db, file);
    let mut all = parsed.model.as_ref().map_or_else(|| deferred_syntax(db, file).0, |tree| tree.extents());
    all.extend(parsed.properties.items.iter().map(|it| it.span));
    all.retain(|span| span.end as usize <= file.text(db).len());
    all.sort();
    all
}

fn deferred_syntax(db: &dyn salsa::Database, file: SourceFile) -> (Vec<Span>, Vec<Diagnostic>) {
    file.language(db).front_end().deferred_syntax(source(db, file, &unit(db, file)), parse(db, file))
}

/// The extents and the errors of a text that is no file, and is parsed without what it includes.
pub(crate) fn parse_alone(text: &str, language: Language) -> (Vec<Span>, Vec<Diagnostic>) {
    let db = Database::default();
    let file = SourceFile::new(&db, language, text.into());
    let parsed = parse(&db, file);
    let mut errors =
        [&parsed.model_errors[..], &parsed.property_errors, &deferred_syntax(&db, file).1].concat();
    pasted::explain(text, &parsed.comments, language, &mut errors);
    (extents(&db, file).clone(), errors)
}

/// What parsing finds in a text, without what it includes.
pub fn syntax_errors(text: &str, language: Language) -> Vec<Diagnostic> {
    parse_alone(text, language).1
}
