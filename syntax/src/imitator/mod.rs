//! IMITATOR's models and properties, from version 3.0 to 3.4.

mod ast;
mod dialect;
mod lower;
mod parse;
mod token;

pub(crate) use lower::Scope;
use parse::Tree;

use crate::editing::Dialect;
use crate::front_end::{Asked, FrontEnd, Input, ModelTree, Parsed, Source};
use crate::limits::MAX_FILE_BYTES;
use crate::{CompiledModel, CompiledProperties, Diagnostic, Language, Span, annotation};

pub(crate) struct Imitator;

impl FrontEnd for Imitator {
    /// Properties are parsed when they are lowered, as a text from `--property` is known to be IMITATOR's only then.
    fn parse(&self, Source { language, unit, memory, .. }: Source) -> Parsed {
        let mut parsed = if language.is_model() {
            let (tree, errors) = parse::model(unit, memory);
            let comments = tree.comments.clone();
            Parsed::of_model(tree, comments, errors)
        } else {
            Parsed { comments: parse::comments(&unit.text), ..Parsed::default() }
        };
        let lines = parse::annotations(&unit.text, &parsed.comments);
        parsed.annotations = annotation::read(&unit.text, &lines, "(*", language, parsed.errors(language));
        parsed
    }

    fn dialect(&self, language: Language) -> Option<&'static Dialect> {
        Some(if language.is_model() { &dialect::MODELS } else { &dialect::PROPERTIES })
    }

    fn lower_properties(&self, Asked { source, parsed, input, model, .. }: Asked) -> CompiledProperties {
        let parts = property_parts(source, parsed);
        // What PRISM's grammar made of a text from `--property` does not count.
        let errors = if source.language.is_imitator() || parts.is_empty() { input.errors } else { &[] };
        let is_own_file = source.language.is_imitator() && !source.language.is_model();
        lower::properties(&parts, is_own_file, model, Input { text: &source.unit.text, errors, ..input })
    }

    fn other_tools(&self) -> Option<&'static str> {
        Some("IMITATOR")
    }

    fn includes(&self) -> Option<fn(&str) -> Vec<Span>> {
        Some(parse::includes)
    }

    fn deferred_syntax(&self, source: Source, parsed: &Parsed) -> (Vec<Span>, Vec<Diagnostic>) {
        let (mut extents, mut errors) = (Vec::new(), Vec::new());
        for part in property_parts(source, parsed) {
            let (properties, _, found) = parse::properties(&source.unit.text, part);
            extents.extend(properties.iter().map(|property| property.extent));
            errors.extend(found);
        }
        (extents, errors)
    }
}

impl ModelTree for Tree {
    fn lower(&self, input: Input) -> CompiledModel {
        lower::model(self, input)
    }

    fn extents(&self) -> Vec<Span> {
        self.items.iter().map(|it| it.span).collect()
    }
}

/// The parts of a file that hold properties.
fn property_parts(source: Source, parsed: &Parsed) -> Vec<Span> {
    match source.own.len() {
        _ if source.language.is_model() => parsed.annotations.checks.clone(),
        length @ ..=MAX_FILE_BYTES => vec![Span::new(0, length)],
        _ => Vec::new(),
    }
}
