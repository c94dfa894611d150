//! PAT's process language: CSP# and Stateful Timed CSP, with timing parameters added.

mod ast;
mod detect;
mod dialect;
mod lower;
mod parse;
mod token;

use parse::Tree;

use crate::editing::Dialect;
use crate::front_end::{Asked, FrontEnd, Input, ModelTree, Parsed, Source};
use crate::{CompiledModel, CompiledProperties, Language, Span};

pub(crate) struct Pat;

impl FrontEnd for Pat {
    fn parse(&self, source: Source) -> Parsed {
        let (tree, errors) = parse::model(source.unit, source.language, source.memory);
        let comments = tree.comments.clone();
        Parsed::of_model(tree, comments, errors).annotated(source, "//")
    }

    fn dialect(&self, _: Language) -> Option<&'static Dialect> {
        Some(&dialect::DIALECT)
    }

    /// A question names the process that it starts from, so it is lowered together with the model.
    fn lower_properties(&self, asked: Asked) -> CompiledProperties {
        match (asked.model, asked.model_source) {
            (Some(model), None) if asked.source.language.is_model() => model.assertions.clone(),
            (_, Some((parsed, input))) if let Some(tree) = parsed.tree() => {
                lower::questions(tree, input, asked.source.own)
            }
            _ => asked.as_prism(),
        }
    }

    fn other_tools(&self) -> Option<&'static str> {
        Some("PAT")
    }

    fn includes(&self) -> Option<fn(&str) -> Vec<Span>> {
        Some(parse::includes)
    }

    fn is_foreign(&self, lines: &[&str]) -> bool {
        !detect::is_pat(lines)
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
