//! The `.pimc` format: an interval chain as a list of states and edges, one to a line.

mod lower;
mod parse;

use crate::SymbolKind::{Constant, Parameter};
use crate::editing::{Dialect, Layout, lex};
use crate::front_end::{FrontEnd, Input, ModelTree, Parsed, Source};
use crate::{CompiledModel, Language};

pub(crate) struct Pimc;

impl FrontEnd for Pimc {
    fn parse(&self, source: Source) -> Parsed {
        let (tree, comments, errors) = parse::parse(source.own);
        Parsed::of_model(tree, comments, errors).annotated(source, "#")
    }

    fn dialect(&self, _: Language) -> Option<&'static Dialect> {
        Some(&DIALECT)
    }
}

impl ModelTree for parse::Tree {
    fn lower(&self, input: Input) -> CompiledModel {
        lower::lower(self, input)
    }
}

const DIALECT: Dialect = Dialect {
    lex: lex::<parse::Token>,
    comment: ["#", ""],
    annotations: &["@const", "@param", "@check", "@expect"],
    layout: Layout {
        indents: false,
        blocks: &[],
        flat: &[],
        starters: &[],
        spaced: &["|", ";"],
        pads_brackets: false,
    },
    places: &[],
    values: &[Parameter, Constant],
    operands: &[],
    words: &[(&["<start>"], &["Type:"]), (&["Type", ":"], &["pIMC"])],
    functions: &[],
    snippets: &[],
};
