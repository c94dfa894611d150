//! The `.pimc` format: an interval chain as a list of states and edges, one to a line.

mod lower;
mod parse;

pub(crate) use lower::lower;
pub(crate) use parse::{Tree, parse};

use crate::SymbolKind::{Constant, Parameter};
use crate::editing::{Dialect, Layout, lex};

pub(crate) const DIALECT: Dialect = Dialect {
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
