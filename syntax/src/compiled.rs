//! What every front end produces.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use paramata_model::{Model, Origin, Query, Value};
use rustc_hash::FxHashMap;

use crate::prism::{Question, Scope};
use crate::{Diagnostic, ExpectedResult, Span, Symbols};

/// What an editor shows about a file without any analysis.
#[derive(Clone, Debug, Default)]
pub struct FileFacts {
    pub diagnostics: Vec<Diagnostic>,
    pub symbols: Symbols,
    pub hints: Vec<ValueHint>,
    /// The constants that the text leaves without a value, whether or not one was given later.
    pub undefined_constants: Vec<String>,
    /// Those that must be given one, once for the model or for each property that needs it.
    pub missing: Vec<MissingConstant>,
    /// The values of a property file's own constants.
    pub constants: Vec<(String, Value)>,
    /// By property, and for each in the order of the text.
    pub expected: Vec<ExpectedResult>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MissingConstant {
    pub name: String,
    pub sort: Sort,
    /// The property that needs it, unless the model does.
    pub property: Option<Span>,
}

/// The values that a constant can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    Int,
    Real,
}

/// How well the names of a property file suit a model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fit {
    /// The names that the model lacks, or that both declare.
    pub misfits: Vec<String>,
    /// How many of the model's names the file uses.
    pub shared: usize,
    /// Whether the model has errors, which may hide that it lacks a name.
    pub is_doubtful: bool,
}

impl Fit {
    /// Whether every name resolves.
    pub fn is_good(&self) -> bool {
        self.misfits.is_empty() && (self.shared > 0 || !self.is_doubtful)
    }

    /// Whether more than two in three names resolve.
    pub fn is_close(&self) -> bool {
        self.shared > 2 * self.misfits.len()
    }
}

/// The value of a constant that is defined by a calculation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueHint {
    /// The calculation.
    pub span: Span,
    pub value: String,
}

#[derive(Clone, Debug, Default)]
pub struct CompiledModel {
    pub facts: FileFacts,
    /// With an `obstacle` this holds only the commands whose weights are understood.
    pub model: Arc<Model>,
    /// Why the model's states cannot be explored, and what to do about it.
    pub obstacle: Option<String>,
    /// The undefined constants that analysis needs a value for. They are no parameters.
    pub missing_constants: Vec<String>,
    /// Where findings about the whole model go: the keyword of its type, if it has one.
    pub header: Span,
    /// Where the initial state is given, if that is a better place for findings about it.
    pub initial: Option<Span>,
    pub formalism: String,
    /// Whether the text has intervals or unknown probabilities, so that its consistency is a question.
    pub asks_consistency: bool,
    /// Whether the language lets a move enter a state whose invariant fails. The engine forbids such a move.
    pub may_break_invariants: bool,
    /// Whether its text was passed over, so that nothing can be said of its properties either.
    pub(crate) is_passed_over: bool,
    pub(crate) has_intervals: OnceLock<bool>,
    pub(crate) origins: Origins,
    /// The two sides of each comparison with a clock, and each parameter's whole declaration.
    pub(crate) comparisons: HashMap<Origin, [Span; 2]>,
    pub(crate) declarations: Vec<Span>,
    /// The names that its properties may use.
    pub(crate) scope: Scope,
    pub(crate) automata_scope: Option<crate::imitator::Scope>,
    /// JANI's own properties, which are lowered when they are asked for.
    pub(crate) questions: Vec<Question>,
    /// PAT's own properties, which are lowered with the model as they give it its starts.
    pub(crate) assertions: CompiledProperties,
}

impl CompiledModel {
    pub(crate) const HAS_ERRORS: &str = "the model has errors; fix them first";

    /// What is left of a text that these errors keep from being read.
    pub(crate) fn unread(diagnostics: Vec<Diagnostic>) -> CompiledModel {
        let facts = FileFacts { diagnostics, ..FileFacts::default() };
        CompiledModel { facts, obstacle: Some(CompiledModel::HAS_ERRORS.to_owned()), ..Default::default() }
    }

    /// For the range of each command, guard and weight, how many in the model come from it, as those of renamed modules do.
    pub fn copies(&self) -> HashMap<Span, usize> {
        let mut counts = HashMap::new();
        let origins = self.model.commands().flat_map(|command| {
            command.branches.iter().map(|branch| branch.origin).chain([command.origin, command.guard_origin])
        });
        origins.for_each(|origin| *counts.entry(self.span_of(origin)).or_default() += 1);
        counts
    }

    /// Whether some weight is an interval.
    pub fn has_intervals(&self) -> bool {
        *self.has_intervals.get_or_init(|| self.model.has_intervals())
    }

    /// The value of a constant that properties may use.
    pub fn constant(&self, name: &str) -> Option<Value> {
        self.scope.constant(name)
    }

    /// The content of the `comment` of the JANI property with this index.
    pub fn comment_of(&self, property: usize) -> Option<Span> {
        self.questions.get(property)?.comment
    }

    pub fn span_of(&self, origin: Origin) -> Span {
        self.origins.span(origin).unwrap_or(self.header)
    }
}

/// The source map. Origins are numbered in the order of lowering, which layout does not affect.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins(Vec<Span>, FxHashMap<Span, Origin>);

impl Origins {
    pub fn span(&self, origin: Origin) -> Option<Span> {
        self.0.get(origin.0 as usize).copied()
    }

    /// One origin for all that comes from a place, as every expansion of a macro or a template does.
    pub fn shared(&mut self, span: Span) -> Origin {
        let Origins(spans, shared) = self;
        *shared.entry(span).or_insert_with(|| {
            spans.push(span);
            Origin(spans.len() as u32 - 1)
        })
    }

    pub fn count(&self) -> u32 {
        self.0.len() as u32
    }

    pub fn add(&mut self, span: Span) -> Origin {
        self.0.push(span);
        Origin(self.0.len() as u32 - 1)
    }
}

#[derive(Clone, Debug, Default)]
pub struct CompiledProperties {
    pub facts: FileFacts,
    pub properties: Vec<Property>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    pub name: Option<String>,
    /// The formula as written, on one line and without comments.
    pub text: String,
    /// The formula.
    pub span: Span,
    /// The question, or why it cannot be asked.
    pub query: Result<Query, String>,
}
