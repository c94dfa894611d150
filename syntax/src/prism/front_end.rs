use super::{Tree, dialect, game_type, lower, parse, starts_model};
use crate::editing::Dialect;
use crate::front_end::{FrontEnd, Input, ModelTree, Parsed, Source};
use crate::{CompiledModel, Language, Span};

pub(crate) struct Models;
pub(crate) struct Properties;
pub(crate) struct GraphRules;

#[derive(Debug)]
struct Rules(Tree);

/// The type of a model for PRISM-games, whose additions to the language would all be taken for errors.
#[derive(Debug)]
struct Game(Span);

impl FrontEnd for Models {
    fn parse(&self, source: Source) -> Parsed {
        let (tree, comments, errors) = parse::model(source.own, source.memory);
        if let Some(keyword) = game_type(source.own) {
            return Parsed::of_model(Game(keyword), comments, Vec::new()).annotated(source, "//");
        }
        Parsed::of_model(tree, comments, errors).annotated(source, "//")
    }

    fn dialect(&self, _: Language) -> Option<&'static Dialect> {
        Some(&dialect::MODELS)
    }

    fn other_tools(&self) -> Option<&'static str> {
        Some("PRISM or Storm")
    }

    fn is_foreign(&self, lines: &[&str]) -> bool {
        !starts_model(lines[0]) && !lines.contains(&"endmodule")
    }
}

impl FrontEnd for Properties {
    fn parse(&self, source: Source) -> Parsed {
        let (properties, comments, property_errors) =
            parse::properties(source.own, Span::new(0, source.own.len()));
        Parsed { properties, comments, property_errors, ..Parsed::default() }.annotated(source, "//")
    }

    fn dialect(&self, _: Language) -> Option<&'static Dialect> {
        Some(&dialect::PROPERTIES)
    }
}

impl FrontEnd for GraphRules {
    fn parse(&self, source: Source) -> Parsed {
        let ((tree, errors), (properties, property_errors), comments) = parse::graphs(source.own);
        Parsed { properties, property_errors, ..Parsed::of_model(Rules(tree), comments, errors) }
            .annotated(source, "//")
    }

    fn dialect(&self, _: Language) -> Option<&'static Dialect> {
        Some(&dialect::GRAPHS)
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

impl ModelTree for Game {
    fn lower(&self, input: Input) -> CompiledModel {
        let obstacle = "a game is not read, so its errors are not found either; use PRISM-games";
        CompiledModel {
            obstacle: Some(obstacle.to_owned()),
            header: self.0,
            formalism: self.0.of(input.text).to_uppercase(),
            asks_consistency: true,
            is_passed_over: true,
            ..CompiledModel::default()
        }
    }

    fn extents(&self) -> Vec<Span> {
        Vec::new()
    }
}

impl ModelTree for Rules {
    fn lower(&self, input: Input) -> CompiledModel {
        lower::graphs(&self.0, input)
    }

    fn extents(&self) -> Vec<Span> {
        self.0.extents()
    }
}
