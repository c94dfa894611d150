//! JANI, the JSON format in which model checkers exchange networks of automata and their properties.

mod json;
mod lower;

use json::Json;

use crate::editing::Dialect;
use crate::front_end::{Asked, FrontEnd, Input, ModelTree, Parsed, Source};
use crate::{CompiledModel, CompiledProperties, Language, expected, prism};

pub(crate) struct Jani;

impl FrontEnd for Jani {
    fn parse(&self, source: Source) -> Parsed {
        match json::parse(source.own) {
            Ok(root) => Parsed::of_model(root, Vec::new(), Vec::new()),
            Err(error) => Parsed { model_errors: vec![*error], ..Parsed::default() },
        }
    }

    fn dialect(&self, _: Language) -> Option<&'static Dialect> {
        None
    }

    fn other_tools(&self) -> Option<&'static str> {
        Some("Storm or Modest")
    }

    fn lower_properties(&self, asked: Asked) -> CompiledProperties {
        let Some(model) = asked.model.filter(|_| asked.source.language.is_model()) else {
            return asked.as_prism();
        };
        let mut compiled = prism::lower_questions(&model.questions, &model.scope, asked.input);
        for (index, question) in model.questions.iter().enumerate() {
            if let Some(comment) = question.comment {
                expected::attach_in_string(asked.input.text, index, comment, &mut compiled);
            }
        }
        compiled
    }
}

impl ModelTree for Json {
    fn lower(&self, input: Input) -> CompiledModel {
        lower::lower(self, input)
    }
}
