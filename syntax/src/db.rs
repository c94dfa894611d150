//! The salsa queries that lead from a text to a model and its questions.
//!
//! A query reads a whole file: PRISM's declarations may come in any order, so nothing smaller stands alone, though
//! `reuse` spares the work on parts that an edit has left alone. Results with spans change at every edit and are not
//! compared. [`model`] has none, so whatever depends on it alone survives an edit to a comment or to spacing.

use std::collections::BTreeSet;
use std::sync::Arc;

use paramata_model::Model;
use rustc_hash::FxHashSet;

use crate::annotation::{self, Annotations};
use crate::limits::MAX_FILE_BYTES;
use crate::reuse::Memory;
use crate::{
    Bindings, Code, CompiledModel, CompiledProperties, Diagnostic, FileFacts, Fit, Home, Language, Link,
    Span, Unit, expected, imitator, jani, pasted, pat, pimc, prism, symbols,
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
    match language {
        // Every neighbour of a model is asked, so most are spared the lexer.
        _ if text.len() > MAX_FILE_BYTES || !text.contains("include") => Vec::new(),
        Language::Csp | Language::Rts => pat::includes(text),
        Language::Imitator => imitator::includes(text),
        _ => Vec::new(),
    }
}

/// A file with all that it includes. The spans of what is compiled from the file are into this.
#[salsa::tracked(no_eq, lru = 32, returns(clone))]
pub fn unit(db: &dyn salsa::Database, file: SourceFile) -> Arc<Unit> {
    Arc::new(Unit::new(db, file))
}

#[derive(Debug, Default)]
struct Parsed {
    model: Option<ModelTree>,
    /// The contents of a property file, or a model's `@check` annotations.
    properties: prism::Tree,
    comments: Vec<Span>,
    annotations: Annotations,
    model_errors: Vec<Diagnostic>,
    property_errors: Vec<Diagnostic>,
}

#[derive(Debug)]
enum ModelTree {
    Prism(prism::Tree),
    Pimc(pimc::Tree),
    Jani(jani::Json),
    Graphs(prism::Tree),
    Pat(pat::Tree),
    Imitator(imitator::Tree),
}

impl Parsed {
    fn input<'a>(&'a self, text: &'a str, bindings: &'a Bindings) -> Input<'a> {
        Input { text, bindings, annotated: &self.annotations.names, errors: &self.model_errors }
    }
}

/// The bounds on caches in this file are a guess at how many files someone works with at once.
#[salsa::tracked(no_eq, lru = 32)]
fn parse(db: &dyn salsa::Database, file: SourceFile) -> Parsed {
    let unit = unit(db, file);
    let (text, language) = (&*unit.text, file.language(db));
    let mut parsed = Parsed::default();
    let mut errors;
    let mut marker = "//";
    match language {
        _ if text.len() > MAX_FILE_BYTES => {
            let message = format!("a file may have at most {} MiB", MAX_FILE_BYTES >> 20);
            errors = vec![Diagnostic::new(Code::LimitExceeded, Span::default(), message)];
        }
        Language::Prism => {
            let tree;
            (tree, parsed.comments, errors) = prism::parse_model(file.text(db), file.memory(db));
            parsed.model = Some(ModelTree::Prism(tree));
        }
        Language::Pimc => {
            let tree;
            (tree, parsed.comments, errors) = pimc::parse(text);
            (parsed.model, marker) = (Some(ModelTree::Pimc(tree)), "#");
        }
        Language::Csp | Language::Rts => {
            let tree;
            (tree, errors) = pat::parse_model(&unit, language, file.memory(db));
            (parsed.comments, parsed.model) = (tree.comments.clone(), Some(ModelTree::Pat(tree)));
        }
        Language::Jani => {
            (parsed.model, errors) = match jani::parse(text) {
                Ok(root) => (Some(ModelTree::Jani(root)), Vec::new()),
                Err(error) => (None, vec![*error]),
            };
        }
        Language::Ptgts => {
            let tree;
            ((tree, errors), (parsed.properties, parsed.property_errors), parsed.comments) =
                prism::parse_graphs(text);
            parsed.model = Some(ModelTree::Graphs(tree));
        }
        Language::Imitator => {
            let tree;
            (tree, errors) = imitator::parse_model(&unit, file.memory(db));
            (parsed.comments, parsed.model) = (tree.comments.clone(), Some(ModelTree::Imitator(tree)));
        }
        Language::ImitatorProperty => (parsed.comments, errors) = (imitator::comments(text), Vec::new()),
        Language::PrismProperties => {
            (parsed.properties, parsed.comments, errors) =
                prism::parse_properties(text, Span::new(0, text.len()));
        }
    }
    // IMITATOR's properties are parsed when they are lowered, as a text from `--property` is known to be one only then.
    if language.is_imitator() {
        let lines = imitator::annotations(text, &parsed.comments);
        parsed.annotations = annotation::read(text, &lines, "(*", language, &mut errors);
        *(if language.is_model() { &mut parsed.model_errors } else { &mut parsed.property_errors }) = errors;
        return parsed;
    }
    parsed.annotations = annotation::read(text, &parsed.comments, marker, language, &mut errors);
    if language.is_model() {
        parsed.model_errors = errors;
        let (checks, errors) = prism::parse_checks(text, &parsed.annotations.checks);
        parsed.properties.items.extend(checks.items);
        parsed.properties.items.sort_by_key(|item| item.span);
        parsed.property_errors.extend(errors);
    } else {
        parsed.property_errors = errors;
    }
    prism::add_syntheses(
        text,
        &parsed.annotations.syntheses,
        &mut parsed.properties,
        &mut parsed.property_errors,
    );
    parsed
}

/// Checks and lowers a model. `overrides` take the place of its own annotations.
#[salsa::tracked(no_eq, lru = 32, returns(clone))]
pub fn compile_model(db: &dyn salsa::Database, file: SourceFile, overrides: Bindings) -> Arc<CompiledModel> {
    let (unit, parsed) = (unit(db, file), parse(db, file));
    let bindings = parsed.annotations.bindings.clone().overridden_by(&overrides);
    let input = parsed.input(&unit.text, &bindings);
    let mut compiled = match &parsed.model {
        Some(ModelTree::Prism(tree)) => prism::lower_model(tree, input),
        Some(ModelTree::Graphs(tree)) => prism::lower_graphs(tree, input),
        Some(ModelTree::Pimc(tree)) => pimc::lower(tree, input),
        Some(ModelTree::Pat(tree)) => pat::lower_model(tree, input),
        Some(ModelTree::Imitator(tree)) => imitator::lower_model(tree, input),
        Some(ModelTree::Jani(root)) => jani::lower(root, input),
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
    let mut compiled = match (&model, &compiled_model) {
        (Some((model, _)), Some(it)) if language.has_processes() && file == *model => it.assertions.clone(),
        (Some((model, overrides)), _)
            if let parsed @ Parsed { model: Some(ModelTree::Pat(tree)), .. } = parse(db, *model) =>
        {
            let bindings = parsed.annotations.bindings.clone().overridden_by(overrides);
            pat::lower_questions(tree, parsed.input(&self::unit(db, *model).text, &bindings), file.text(db))
        }
        _ => lower_properties(db, file, compiled_model.as_deref(), &overrides),
    };
    expected::attach(&unit.text, &parsed.comments, compiled_model.as_deref(), &mut compiled);
    for (index, question) in compiled_model
        .iter()
        .filter(|_| file.language(db) == Language::Jani)
        .flat_map(|it| &it.questions)
        .enumerate()
    {
        question
            .comment
            .into_iter()
            .for_each(|it| expected::attach_in_string(&unit.text, index, it, &mut compiled));
    }
    pasted::explain(&unit.text, &parsed.comments, language, &mut compiled.facts.diagnostics);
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
    let (facts, unit) =
        (lower_properties(db, properties, Some(offered), &Bindings::default()).facts, unit(db, properties));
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

/// For any language but PAT's, whose questions are lowered together with their model.
fn lower_properties(
    db: &dyn salsa::Database,
    file: SourceFile,
    model: Option<&CompiledModel>,
    overrides: &Bindings,
) -> CompiledProperties {
    let (text, parsed) = (&**file.text(db), parse(db, file));
    let bindings = parsed.annotations.bindings.clone().overridden_by(overrides);
    let annotated = if file.language(db).is_model() { &[][..] } else { &parsed.annotations.names };
    let input = Input { text, bindings: &bindings, annotated, errors: &parsed.property_errors };
    if file.language(db).is_imitator() || model.is_some_and(|model| model.automata_scope.is_some()) {
        let (unit, parts) = (unit(db, file), imitator_parts(db, file));
        // What PRISM's grammar made of a text from `--property` does not count.
        let errors = if file.language(db).is_imitator() || parts.is_empty() { input.errors } else { &[] };
        let input = Input { text: &unit.text, errors, ..input };
        return imitator::lower_properties(&parts, model, input);
    }
    if let Some(model) = model.filter(|_| file.language(db) == Language::Jani) {
        return prism::lower_questions(&model.questions, &model.scope, input);
    }
    let scope = model.map(|model| &model.scope);
    prism::lower_properties(&parsed.properties, &parsed.comments, scope, input)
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
    let mut all: Vec<Span> = match &parsed.model {
        Some(ModelTree::Prism(tree) | ModelTree::Graphs(tree)) => {
            tree.items.iter().map(|it| it.span).collect()
        }
        Some(ModelTree::Pat(tree)) => tree.items.iter().map(|it| it.span).collect(),
        Some(ModelTree::Imitator(tree)) => tree.items.iter().map(|it| it.span).collect(),
        None if file.language(db) == Language::ImitatorProperty => imitator_syntax(db, file).0,
        Some(ModelTree::Pimc(_) | ModelTree::Jani(_)) | None => Vec::new(),
    };
    all.extend(parsed.properties.items.iter().map(|it| it.span));
    all.retain(|span| span.end as usize <= file.text(db).len());
    all.sort();
    all
}

/// The parts of a file's unit that hold properties, if they are IMITATOR's.
fn imitator_parts(db: &dyn salsa::Database, file: SourceFile) -> Vec<Span> {
    match (file.language(db), file.text(db).len()) {
        (Language::Imitator, _) => parse(db, file).annotations.checks.clone(),
        (_, length @ ..=MAX_FILE_BYTES) => vec![Span::new(0, length)],
        _ => Vec::new(),
    }
}

/// The extents and the syntax errors of the properties in one of IMITATOR's files.
fn imitator_syntax(db: &dyn salsa::Database, file: SourceFile) -> (Vec<Span>, Vec<Diagnostic>) {
    let (mut extents, mut errors) = (Vec::new(), Vec::new());
    for part in imitator_parts(db, file).into_iter().filter(|_| file.language(db).is_imitator()) {
        let (properties, _, found) = imitator::parse_properties(&unit(db, file).text, part);
        extents.extend(properties.iter().map(|property| property.extent));
        errors.extend(found);
    }
    (extents, errors)
}

/// The extents and the errors of a text that is no file, and is parsed without what it includes.
pub(crate) fn parse_alone(text: &str, language: Language) -> (Vec<Span>, Vec<Diagnostic>) {
    let db = Database::default();
    let file = SourceFile::new(&db, language, text.into());
    let parsed = parse(&db, file);
    let mut errors =
        [&parsed.model_errors[..], &parsed.property_errors, &imitator_syntax(&db, file).1].concat();
    pasted::explain(text, &parsed.comments, language, &mut errors);
    (extents(&db, file).clone(), errors)
}

/// What parsing finds in a text, without what it includes.
pub fn syntax_errors(text: &str, language: Language) -> Vec<Diagnostic> {
    parse_alone(text, language).1
}

/// What lowering needs beside the tree.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    pub text: &'a str,
    pub bindings: &'a Bindings,
    /// The names in the file's `@const` and `@param` annotations.
    pub annotated: &'a [Span],
    /// What parsing found.
    pub errors: &'a [Diagnostic],
}
