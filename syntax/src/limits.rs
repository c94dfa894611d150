//! Bounds on input, far above real use, that keep the front ends within their stack and time.

use crate::{Code, Diagnostic, Span};

/// The longest text that is parsed.
pub const MAX_FILE_BYTES: usize = 64 << 20;
/// The deepest expression, with formulas expanded.
pub(crate) const MAX_DEPTH: u32 = 4_000;
/// The most operators and operands in one expression, with formulas expanded.
pub(crate) const MAX_EXPRESSION_SIZE: u32 = 1_000_000;
/// The most operators and operands in a model, with formulas and renamed modules expanded.
pub(crate) const MAX_MODEL_SIZE: u64 = 20_000_000;
/// The most variables, commands and renamed names in the renamed modules of a model.
pub(crate) const MAX_COPIED: usize = 1_000_000;
/// The most nodes and edges that a pattern and those around it match at once.
pub(crate) const MAX_MATCHED: u32 = 1_000;
/// The most cells of arrays and nodes from macros and indices in a model of processes.
pub(crate) const MAX_EXPANSION: usize = 2_000_000;
/// The most macros that are expanded inside one another.
pub(crate) const MAX_MACRO_DEPTH: usize = 200;
/// The most files that a model includes, directly or not.
pub const MAX_INCLUDED_FILES: usize = 1_000;
/// The stack that a thread needs to compile or analyse the deepest expression.
pub const STACK_BYTES: usize = 64 << 20;

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(Code::LimitExceeded, span, format!("this is nested more than {MAX_DEPTH} levels deep"))
}
