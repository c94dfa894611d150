//! Names, types and lowering, in one walk over the tree.
//!
//! PAT mixes integers and Booleans freely, so a type error is about what a name is, or where a parameter stands. A
//! part with an error, or one that a model cannot express, has an unknown value, which fits everywhere.

mod assertion;
mod definitions;
mod expr;
mod formula;
mod macros;
mod names;
mod parameters;
mod process;
mod program;
mod recursion;
mod synchronisation;
mod value;
mod variables;

use std::sync::Arc;

use paramata_model::{Initial, Model, ModelKind, Origin, Processes};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Form, ItemKind, Node};
use super::parse::{self, Tree};
use crate::compiled::Origins;
use crate::front_end::Input;
use crate::limits::{MAX_DEPTH, MAX_EXPANSION};
use crate::{Code, CompiledModel, CompiledProperties, Diagnostic, FileFacts, Span};
use names::Names;
use value::Value;

/// Lowers a model. Its assertions give it their starts and origins, but an error in one of them does not hold it up.
pub(crate) fn model(tree: &Tree, input: Input<'_>) -> CompiledModel {
    let mut lowering = Lowering::new(tree, input);
    let has_errors = lowering.facts.diagnostics.iter().any(Diagnostic::is_error);
    let is_empty = lowering.processes.definitions.is_empty();
    let obstacle = (has_errors.then(|| CompiledModel::HAS_ERRORS.to_owned()))
        .or(lowering.obstacle.clone())
        .or(is_empty.then(|| "the model has no process; define one".to_owned()));
    let assertions = lowering.assertions(tree);
    lowering.choose_starts();
    lowering.facts.diagnostics.extend(tree.unportable.iter().cloned());
    let header =
        lowering.processes.starts.iter().map(|start| lowering.definitions[start.definition].head).min();
    let formalism = match () {
        () if !lowering.model.parameters.is_empty() => "PSTCSP",
        () if lowering.is_timed => "STCSP",
        () => "CSP#",
    };
    let model = Model {
        kind: ModelKind::TimedAutomaton,
        initial: Initial::State(lowering.initial),
        processes: Some(lowering.processes),
        ..lowering.model
    };
    CompiledModel {
        facts: lowering.facts,
        model: Arc::new(model),
        obstacle,
        header: header.unwrap_or_default(),
        formalism: formalism.to_owned(),
        origins: lowering.origins,
        assertions,
        ..CompiledModel::default()
    }
}

/// Lowers the assertions `asked` in another text, into which their spans then are.
///
/// The model is lowered anew, which numbers the origins in its macros just as before.
pub(crate) fn questions(model: &Tree, input: Input<'_>, asked: &str) -> CompiledProperties {
    let text = [input.text, "\n", asked].concat();
    let start = text.len() - asked.len();
    let (tree, errors) = parse::questions(&text, Span::new(start, text.len()));
    let mut compiled = Lowering::new(model, Input { text: &text, ..input }).assertions(&tree);
    compiled.facts.diagnostics.extend(errors);

    // A fault inside one of the model's macros has no place in the other text but the whole of it.
    let own = |span: Span| match span.range() {
        range if range.start >= start => Span::new(range.start - start, range.end - start),
        _ => Span::new(0, asked.len()).trim(asked),
    };
    compiled.properties.iter_mut().for_each(|property| property.span = own(property.span));
    for diagnostic in &mut compiled.facts.diagnostics {
        diagnostic.span = own(diagnostic.span);
        diagnostic.related.iter_mut().for_each(|related| related.home = crate::Home::Model);
        diagnostic.fix.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|(span, _)| *span = own(*span));
    }
    compiled
}

struct Lowering<'a> {
    input: Input<'a>,
    tree: &'a Tree,
    facts: FileFacts,
    reported: FxHashSet<(Span, Code)>,
    /// The first thing that a model cannot express.
    obstacle: Option<String>,
    origins: Origins,
    names: Names<'a>,
    model: Model,
    initial: Vec<i32>,
    processes: Processes,
    definitions: Vec<&'a super::ast::Definition>,
    event_numbers: FxHashMap<&'a str, usize>,
    /// The errors that stand only if nothing puts an array or an object into a plain variable.
    doubts: Vec<Diagnostic>,
    /// The number of slots in the definition at hand.
    slots: usize,
    /// How many nodes enclose the one at hand, through macros too.
    nesting: u32,
    /// How many macros and indexed expressions enclose the node at hand, and how many nodes they gave so far.
    expansions: u32,
    expanded: usize,
    /// Whether `/` on two integers is exact, as it is in `#assume` and after `with`.
    divides_exactly: bool,
    has_library: bool,
    is_timed: bool,
}

impl<'a> Lowering<'a> {
    /// Lowers all but the assertions. Declarations may come in any order, so all names are known first.
    fn new(tree: &'a Tree, input: Input<'a>) -> Lowering<'a> {
        let mut lowering = Lowering {
            input,
            tree,
            facts: FileFacts { diagnostics: input.errors.to_vec(), ..FileFacts::default() },
            reported: FxHashSet::default(),
            obstacle: None,
            origins: Origins::default(),
            names: Names::new(tree.loosely_declared.iter().map(|name| name.of(input.text)).collect()),
            model: Model::default(),
            initial: Vec::new(),
            processes: Processes::default(),
            definitions: Vec::new(),
            event_numbers: FxHashMap::default(),
            doubts: Vec::new(),
            slots: 0,
            nesting: 0,
            expansions: 0,
            expanded: 0,
            divides_exactly: false,
            has_library: false,
            is_timed: false,
        };
        tree.items.iter().for_each(|item| lowering.declare_item(item));
        lowering.check_annotations();
        // Constants first and in order, so that a long chain of them never nests.
        lowering.fold_constants();
        for item in &tree.items {
            match &item.kind {
                ItemKind::Variable(class, variable) => lowering.lay_out_variable(*class, variable),
                ItemKind::Channel { name, count, capacity } => {
                    lowering.lay_out_channel(*name, count, capacity)
                }
                _ => {}
            }
        }
        for item in &tree.items {
            match &item.kind {
                ItemKind::Define(definition) => lowering.check_macro(definition),
                ItemKind::Assume(condition) => lowering.assume(condition),
                _ => {}
            }
        }
        lowering.lower_definitions();
        lowering.check_recursion();
        lowering.check_synchronisation();
        lowering.report_doubts();
        lowering
    }

    fn report_doubts(&mut self) {
        if self.obstacle.is_none() {
            std::mem::take(&mut self.doubts).into_iter().for_each(|doubt| self.report(doubt));
        }
    }

    fn text(&self, span: Span) -> &'a str {
        span.of(self.input.text)
    }

    fn origin(&mut self, span: Span) -> Origin {
        self.origins.shared(span)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        if self.reported.insert((diagnostic.span, diagnostic.code)) {
            self.facts.diagnostics.push(diagnostic);
        }
    }

    fn error(&mut self, code: Code, span: Span, message: impl Into<String>) -> Value {
        self.report(Diagnostic::new(code, span, message));
        Value::UNKNOWN
    }

    /// Notes valid text that a model cannot express.
    fn unsupported(&mut self, span: Span, reason: &str) -> Value {
        if self.obstacle.is_none() {
            self.obstacle = Some(format!("`{}` cannot be analysed: {reason}", self.excerpt(span, 40)));
        }
        Value::UNKNOWN
    }

    /// Lowers a node, unless it is missing or past a limit.
    fn within_limits<T>(&mut self, node: &Node, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if node.form == Form::TooDeep || self.nesting > MAX_DEPTH {
            self.exceed(node.span, format!("this is nested more than {MAX_DEPTH} levels deep"));
            return None;
        }
        if node.form == Form::Missing || self.expansions > 0 && !self.may_expand(1, node.span) {
            return None;
        }
        self.nesting += 1;
        let lowered = lower(self);
        self.nesting -= 1;
        Some(lowered)
    }

    /// Counts parts that the text does not spell out, and tells whether they are within the limit.
    fn may_expand(&mut self, parts: usize, span: Span) -> bool {
        self.expanded = self.expanded.saturating_add(parts);
        if self.expanded > MAX_EXPANSION {
            self.exceed(
                span,
                format!("arrays, macros and indices expand to more than {MAX_EXPANSION} parts"),
            );
        }
        self.expanded <= MAX_EXPANSION
    }

    /// All that follows one excess is likely to exceed too, so only the first is reported.
    fn exceed(&mut self, span: Span, message: String) {
        if self.reported.insert((Span::default(), Code::LimitExceeded)) {
            self.facts.diagnostics.push(Diagnostic::new(Code::LimitExceeded, span, message));
        }
    }

    /// Some text on one line, cut to about this many bytes.
    fn excerpt(&self, span: Span, length: usize) -> String {
        let line = span.on_one_line(self.input.text, &self.tree.comments);
        match line.trim_end_matches(';').trim_end() {
            whole if whole.len() <= length => whole.to_owned(),
            long => format!("{}…", &long[..long.floor_char_boundary(length)]),
        }
    }
}
