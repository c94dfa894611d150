//! Names, types and lowering, in one walk over the tree.
//!
//! A formula means whatever its text means where it is used, and a renamed module is its base read with
//! other names. So checking and lowering cannot be told apart: both happen again for each renaming.
//! A part with an error gets [`Type::Unknown`], which fits everywhere, so that one slip makes one message.

mod builder;
mod command;
mod constant;
mod expr;
mod graphs;
mod measure;
mod model;
mod module;
mod names;
mod path;
mod portability;
mod posing;
mod property;
mod replay;
mod scope;
mod synthesis;
mod system;
mod typed;

use std::collections::HashMap;
use std::sync::Arc;

use paramata_model::Origin;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use builder::ScopeBuilder;
pub(crate) use expr::{combine, fold, widest};
pub(crate) use graphs::graphs;
pub(crate) use model::model;
pub(crate) use path::{connective, temporal};
pub(crate) use property::{Question, measured, properties, questions};
pub(crate) use replay::Replay;
pub(crate) use scope::Scope;
pub(crate) use typed::{Type, Typed};

use super::parse::Tree;
use crate::compiled::Origins;
use crate::front_end::Input;
use crate::{Code, Diagnostic, FileFacts, Home, Span};
use constant::Undefined;
use graphs::{Bound, Schema};
use names::{Definition, Namespace, Progress};

/// The state of lowering one file.
struct Lowering<'a> {
    input: Input<'a>,
    /// For properties, the names of their model.
    outer: Option<&'a Scope>,
    facts: FileFacts,
    origins: Origins,
    comparisons: HashMap<Origin, [Span; 2]>,
    names: FxHashMap<(Namespace, &'a str), usize>,
    definitions: Vec<Definition<'a>>,
    /// Those of the model come first.
    undefined: Vec<Undefined>,
    loosely_declared: FxHashSet<&'a str>,
    reported: FxHashSet<(Span, Code)>,
    renaming: Option<Renaming<'a>>,
    /// Whether the expression at hand may use labels.
    labels_allowed: bool,
    /// Whether the text is for PRISM, whether it is in a model's file, and whether the expression at hand defines a label.
    is_prisms: bool,
    is_in_model: bool,
    is_in_label: bool,
    /// The module that writes each global variable in the moves with each action.
    writers: FxHashMap<(Option<&'a str>, usize), usize>,
    /// How many expressions enclose the one at hand, through definitions too.
    nesting: u32,
    /// The operators and operands lowered so far, with formulas expanded.
    total_size: u64,
    /// The types of node and edge, if the model's states are graphs.
    schema: Option<Arc<Schema>>,
    /// What the patterns around the expression at hand have named.
    bound: Bound<'a>,
    /// What the command at hand asks of undefined constants, for as long as it can be replayed.
    demands: Option<Vec<replay::Demand>>,
}

/// The renaming under which a module is being read.
struct Renaming<'a> {
    names: FxHashMap<&'a str, &'a str>,
    /// Formulas are expanded before renaming, so each has a meaning of its own here.
    formulas: FxHashMap<usize, Progress>,
    /// The name of the new module.
    site: Span,
}

impl<'a> Lowering<'a> {
    fn new(tree: &'a Tree, outer: Option<&'a Scope>, input: Input<'a>) -> Lowering<'a> {
        Lowering {
            input,
            outer,
            facts: FileFacts { diagnostics: input.errors.to_vec(), ..FileFacts::default() },
            origins: Origins::default(),
            comparisons: HashMap::new(),
            names: FxHashMap::default(),
            definitions: Vec::new(),
            undefined: outer.map(|scope| scope.undefined.clone()).unwrap_or_default(),
            loosely_declared: tree.loosely_declared.iter().map(|name| name.of(input.text)).collect(),
            reported: FxHashSet::default(),
            renaming: None,
            labels_allowed: outer.is_some(),
            is_prisms: outer.is_some_and(|scope| scope.is_prisms),
            is_in_model: false,
            is_in_label: false,
            writers: FxHashMap::default(),
            nesting: 0,
            total_size: 0,
            schema: outer.and_then(|scope| scope.schema.clone()),
            bound: Bound::default(),
            demands: None,
        }
    }

    fn text(&self, span: Span) -> &'a str {
        span.of(self.input.text)
    }

    /// The name at this span, under the present renaming.
    fn renamed(&self, span: Span) -> &'a str {
        let name = self.text(span);
        self.renaming.as_ref().and_then(|renaming| renaming.names.get(name).copied()).unwrap_or(name)
    }

    /// A fault that only a renaming brings about is shown at the renamed module.
    fn report(&mut self, diagnostic: Diagnostic) {
        self.demands = None;
        if !self.reported.insert((diagnostic.span, diagnostic.code)) {
            return;
        }
        self.facts.diagnostics.push(match &self.renaming {
            None => diagnostic,
            Some(renaming) => Diagnostic::new(
                diagnostic.code,
                renaming.site,
                format!("after renaming, {}", diagnostic.message),
            )
            .with_severity(diagnostic.severity)
            .with_related(Home::SameFile, diagnostic.span, "in this part of the original"),
        });
    }

    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::new(code, span, message));
    }

    fn has_errors(&self) -> bool {
        self.facts.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The text of a declaration on one line, shortened to suit a tooltip.
    fn excerpt(&self, span: Span) -> String {
        const MAX_CHARACTERS: usize = 200;
        let lines = self.text(span).lines().map(|line| line.split("//").next().unwrap_or(line));
        let mut excerpt = String::new();
        for word in lines.flat_map(str::split_whitespace) {
            if excerpt.len() > MAX_CHARACTERS {
                return excerpt + "…";
            }
            excerpt.extend(word.chars().take(MAX_CHARACTERS).chain([' ']));
        }
        excerpt.trim_end_matches([' ', ';']).to_owned()
    }
}
