//! What each language implements. The queries in `db` know a language only through this.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use crate::annotation::{self, Annotations};
use crate::editing::Dialect;
use crate::reuse::Memory;
use crate::{Bindings, CompiledModel, CompiledProperties, Diagnostic, Language, Span, Unit, prism};

pub(crate) trait FrontEnd: Sync {
    /// Reads as much of a text as it can.
    fn parse(&self, source: Source) -> Parsed;

    /// What completion and formatting go by. A language that only programs write has none.
    fn dialect(&self, language: Language) -> Option<&'static Dialect>;

    /// Checks and lowers properties that are written in this language, or are asked of one of its models. Unless a
    /// language has its own, they are PRISM's, over the names that the model declared through `ScopeBuilder`.
    fn lower_properties(&self, asked: Asked) -> CompiledProperties {
        asked.as_prism()
    }

    /// The tools that read its models too, as advice names them.
    fn other_tools(&self) -> Option<&'static str> {
        None
    }

    /// If the language has includes, what finds their paths in a text.
    fn includes(&self) -> Option<fn(&str) -> Vec<Span>> {
        None
    }

    /// The extents and the syntax errors of those properties that are parsed only when they are lowered.
    fn deferred_syntax(&self, _source: Source, _parsed: &Parsed) -> (Vec<Span>, Vec<Diagnostic>) {
        Default::default()
    }

    /// Whether a file with these lines, under an extension that others use too, is theirs. There is at least one line,
    /// and none is empty or a comment.
    fn is_foreign(&self, lines: &[&str]) -> bool {
        let is_xml = lines[0].starts_with('<');
        is_xml && !lines[0].starts_with("<<")
    }
}

/// The syntax tree of a model.
pub(crate) trait ModelTree: Any + Debug + Send + Sync {
    fn lower(&self, input: Input) -> CompiledModel;

    /// The extent of each declaration, for outlines, folds and the formatter.
    fn extents(&self) -> Vec<Span> {
        Vec::new()
    }
}

/// What a parser is given.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub language: Language,
    /// The file's own text, with which the unit's starts.
    pub own: &'a Arc<str>,
    pub unit: &'a Unit,
    pub memory: &'a Memory,
}

#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub model: Option<Box<dyn ModelTree>>,
    /// The contents of a PRISM property file, or a model's `@check` annotations in that language.
    pub properties: prism::Tree,
    pub comments: Vec<Span>,
    pub annotations: Annotations,
    pub model_errors: Vec<Diagnostic>,
    pub property_errors: Vec<Diagnostic>,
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

/// A file whose properties are to be lowered: a property file, a model with its own, or a text from `--property`. The
/// last is parsed as PRISM's, as its language shows only with its model.
#[derive(Clone, Copy)]
pub(crate) struct Asked<'a> {
    pub source: Source<'a>,
    pub parsed: &'a Parsed,
    pub input: Input<'a>,
    /// Without one, only syntax is checked.
    pub model: Option<&'a CompiledModel>,
    /// What the model was lowered from, if that is another file.
    pub model_source: Option<(&'a Parsed, Input<'a>)>,
}

impl Parsed {
    pub fn of_model(tree: impl ModelTree, comments: Vec<Span>, model_errors: Vec<Diagnostic>) -> Parsed {
        Parsed { model: Some(Box::new(tree)), comments, model_errors, ..Parsed::default() }
    }

    /// The model's tree, for the front end that made it.
    pub fn tree<Tree: ModelTree>(&self) -> Option<&Tree> {
        (self.model.as_deref()? as &dyn Any).downcast_ref()
    }

    /// Where errors in the text of a file in this language go.
    pub fn errors(&mut self, language: Language) -> &mut Vec<Diagnostic> {
        if language.is_model() { &mut self.model_errors } else { &mut self.property_errors }
    }

    /// Reads the annotations in the comments that start with `marker`, with their properties as PRISM's.
    pub fn annotated(mut self, Source { language, unit, .. }: Source, marker: &str) -> Parsed {
        let (text, mut warnings) = (&*unit.text, Vec::new());
        self.annotations = annotation::read(text, &self.comments, marker, language, &mut warnings);
        self.errors(language).extend(warnings);
        if language.is_model() {
            let (checks, errors) = prism::parse_checks(text, &self.annotations.checks);
            self.properties.items.extend(checks.items);
            self.properties.items.sort_by_key(|item| item.span);
            self.property_errors.extend(errors);
        }
        prism::add_syntheses(
            text,
            &self.annotations.syntheses,
            &mut self.properties,
            &mut self.property_errors,
        );
        self
    }

    pub fn input<'a>(&'a self, text: &'a str, bindings: &'a Bindings) -> Input<'a> {
        Input { text, bindings, annotated: &self.annotations.names, errors: &self.model_errors }
    }
}

impl Asked<'_> {
    pub fn as_prism(self) -> CompiledProperties {
        let scope = self.model.map(|model| &model.scope);
        prism::lower_properties(
            &self.parsed.properties,
            &self.parsed.comments,
            scope,
            self.source.language.is_model(),
            self.input,
        )
    }
}
