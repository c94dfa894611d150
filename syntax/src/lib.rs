//! Paramata's front ends: text in, a model with diagnostics and symbols out.
//!
//! Each language has a folder with its tokens, its grammar and its lowering to a
//! [`Model`](paramata_model::Model), behind the trait `FrontEnd`. The queries in [`db`] tie the steps together and are the way in.
//! Whatever the text, they give a result; they need [`limits::STACK_BYTES`] of stack.

mod annotation;
mod args;
mod bindings;
mod code;
mod compiled;
pub mod db;
mod diagnostic;
pub mod editing;
mod expected;
mod export;
mod formalism;
mod front_end;
mod grammar;
mod imitator;
mod jani;
mod language;
pub mod limits;
mod parsing;
mod pasted;
mod pat;
mod pimc;
mod portability;
mod prism;
mod reuse;
mod span;
mod split;
mod suggest;
mod symbols;
mod temporal;
mod unit;
mod valuation;

pub use args::{MAX_RECORDED_RUNS, other_question, recorded_runs};
pub use bindings::Bindings;
pub use code::Code;
pub use compiled::{
    CompiledModel, CompiledProperties, FileFacts, Fit, MissingConstant, Property, Sort, ValueHint,
};
pub use diagnostic::{Diagnostic, Fix, Home, Related, Severity};
pub use expected::{Expected, ExpectedResult};
pub use export::{Export, Written, real as write_prism_number, write_dot, write_prism};
pub use formalism::spelt_out;
pub use language::Language;
pub use span::{Span, line_ending};
pub use suggest::near_name;
pub use symbols::{Reference, Symbol, SymbolId, SymbolKind, Symbols};
pub use unit::{Link, Unit};
