//! Names, types and lowering, in one walk over the tree.
//!
//! A part with an error has an unknown value, which fits everywhere. A template is lowered once for each instance,
//! and what is found about one place in it is reported once.

mod automaton;
mod builtin;
mod declare;
mod expr;
mod function;
mod init;
mod names;
mod portability;
mod program;
mod property;
mod question;
mod rates;
mod sharing;
mod template;
mod types;
mod value;

use std::collections::HashMap;
use std::sync::Arc;

use paramata_model::{Automata, Budget, Model, ModelKind, Origin};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Form, ItemKind, Node};
use super::parse::Tree;
use crate::compiled::Origins;
use crate::formalism::{self, Features};
use crate::front_end::Input;
use crate::limits::{MAX_DEPTH, MAX_EXPANSION};
use crate::{Code, CompiledModel, Diagnostic, FileFacts, Home, Span};
pub(crate) use builtin::SIGNATURES as BUILTIN_SIGNATURES;
pub(crate) use names::Scope;
use names::{Frame, Pending};
pub(crate) use property::properties;
use value::Value;

pub(crate) fn model<'a>(tree: &'a Tree, input: Input<'a>) -> CompiledModel {
    let mut lowering = Lowering::new(input, Scope::new(tree, input.text), Home::SameFile);
    lowering.file_starts = &tree.starts;
    lowering.declare_all(tree);
    lowering.lower_automata(tree);
    lowering.lower_init(tree);
    lowering.check_sharing();
    lowering.note_global_time();
    lowering.check_declared_names();
    lowering.facts.diagnostics.extend(tree.unportable.iter().cloned());

    let own_end = tree.starts.get(1).copied().unwrap_or(u32::MAX);
    let keyword = |span: Span| {
        let length =
            span.of(input.text).find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(span.range().len());
        Span { end: span.start + length as u32, ..span }
    };
    let first = |is_wanted: fn(&ItemKind) -> bool| {
        tree.items
            .iter()
            .find(|item| item.span.start < own_end && is_wanted(&item.kind))
            .map(|item| keyword(item.span))
    };
    let Lowering { facts, obstacle, origins, comparisons, scope, model, mut automata, .. } = lowering;
    let obstacle =
        (facts.diagnostics.iter().any(Diagnostic::is_error).then(|| CompiledModel::HAS_ERRORS.to_owned()))
            .or(obstacle)
            .or(model.modules.is_empty().then(|| "the model has no automaton; add one".to_owned()));
    automata.functions.clone_from(&scope.functions);
    let features = Features { timing_parameters: !model.parameters.is_empty(), ..Features::default() };
    CompiledModel {
        facts,
        model: Arc::new(Model { kind: ModelKind::TimedAutomaton, automata: Some(automata), ..model }),
        obstacle,
        header: first(|kind| !matches!(kind, ItemKind::Mark | ItemKind::Broken)).unwrap_or_default(),
        initial: first(|kind| matches!(kind, ItemKind::Init(_))),
        formalism: formalism::name(ModelKind::TimedAutomaton, features),
        origins,
        comparisons,
        automata_scope: Some(scope),
        ..CompiledModel::default()
    }
}

struct Lowering<'a> {
    input: Input<'a>,
    file_starts: &'a [u32],
    /// Where the names in `scope` are declared, seen from the text at hand.
    home: Home,
    facts: FileFacts,
    reported: FxHashSet<(Span, Code)>,
    /// The first thing that a model cannot express.
    obstacle: Option<String>,
    origins: Origins,
    comparisons: HashMap<Origin, [Span; 2]>,
    symbol_at: FxHashMap<Span, usize>,
    referred: FxHashSet<Span>,
    scope: Scope,
    /// The declarations that are worked out when they are first needed, since they may come in any order.
    pending: Vec<Pending<'a>>,
    frame: Frame<'a>,
    model: Model,
    automata: Automata,
    /// The clocks and the parameters that were read since this was last emptied.
    read: FxHashSet<paramata_model::Expr>,
    sharing: sharing::Sharing,
    rates: rates::Rates,
    /// Whether the node at hand is in a guard or an invariant.
    is_in_guard: bool,
    /// The actions that some automaton declares and never takes.
    blocked_actions: FxHashSet<usize>,
    /// How many nodes enclose the one at hand, and the most that did since the function at hand began.
    nesting: u32,
    deepest: u32,
    /// How many templates and `forall`s enclose the node at hand, and how many nodes they gave so far.
    expansions: u32,
    expanded: usize,
    /// The time for all the constants that call functions, from the first of them on.
    budget: Option<Budget>,
}

impl<'a> Lowering<'a> {
    fn new(input: Input<'a>, scope: Scope, home: Home) -> Lowering<'a> {
        Lowering {
            input,
            file_starts: &[],
            home,
            facts: FileFacts { diagnostics: input.errors.to_vec(), ..FileFacts::default() },
            reported: FxHashSet::default(),
            obstacle: None,
            origins: Origins::default(),
            comparisons: HashMap::new(),
            symbol_at: FxHashMap::default(),
            referred: FxHashSet::default(),
            scope,
            pending: Vec::new(),
            frame: Frame::default(),
            model: Model::default(),
            automata: Automata::default(),
            read: FxHashSet::default(),
            sharing: sharing::Sharing::default(),
            rates: rates::Rates::default(),
            is_in_guard: false,
            blocked_actions: FxHashSet::default(),
            nesting: 0,
            deepest: 0,
            expansions: 0,
            expanded: 0,
            budget: None,
        }
    }

    fn text(&self, span: Span) -> &'a str {
        span.of(self.input.text)
    }

    /// Some text on one line, cut to a length that suits a message.
    fn excerpt(&self, span: Span) -> String {
        let text = self.text(span);
        let words: Vec<&str> = text[..text.floor_char_boundary(200)].split_whitespace().collect();
        match words.join(" ") {
            long if long.len() > 60 => format!("{}…", &long[..long.floor_char_boundary(60)]),
            whole => whole,
        }
    }

    fn are_in_one_file(&self, first: Span, second: Span) -> bool {
        let file = |span: Span| self.file_starts.partition_point(|start| *start <= span.start);
        file(first) == file(second)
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

    /// Notes a spelling that IMITATOR still reads, with the one that took its place.
    fn outdated(&mut self, span: Span, current: &str) {
        let message = format!("`{}` is an older spelling of `{current}`", self.text(span));
        let hint = Diagnostic::new(Code::OutdatedSyntax, span, message);
        self.report(hint.with_fix(format!("Change to `{current}`"), vec![(span, current.to_owned())]));
    }

    /// Notes valid text that a model cannot express.
    fn unsupported(&mut self, span: Span, reason: &str) {
        if self.obstacle.is_none() {
            self.obstacle = Some(format!("`{}` cannot be analysed: {reason}", self.excerpt(span)));
        }
    }

    /// Lowers a node, unless it is missing or past a limit.
    fn within_limits<T>(&mut self, node: &Node, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let depth = if node.form == Form::TooDeep { MAX_DEPTH } else { 0 };
        if !self.may_nest(depth + 1, node.span)
            || node.form == Form::Missing
            || self.expansions > 0 && !self.may_expand(1, node.span)
        {
            return None;
        }
        self.nesting += 1;
        let lowered = lower(self);
        self.nesting -= 1;
        Some(lowered)
    }

    /// Whether so many more levels fit under the node at hand.
    fn may_nest(&mut self, levels: u32, span: Span) -> bool {
        let depth = self.nesting + levels;
        if depth > MAX_DEPTH {
            self.exceed(
                span,
                format!("this is nested more than {MAX_DEPTH} levels deep, with what it calls"),
            );
            return false;
        }
        self.deepest = self.deepest.max(depth);
        true
    }

    /// Counts parts that the text does not spell out, and tells whether they are within the limit.
    fn may_expand(&mut self, parts: usize, span: Span) -> bool {
        self.expanded = self.expanded.saturating_add(parts);
        if self.expanded > MAX_EXPANSION {
            self.exceed(
                span,
                format!("arrays, templates and `forall` expand to more than {MAX_EXPANSION} parts"),
            );
        }
        self.expanded <= MAX_EXPANSION
    }

    /// All that follows one excess is likely to exceed too, so only the first is reported.
    fn exceed(&mut self, span: Span, message: String) {
        self.scope.is_partial = true;
        if self.reported.insert((Span::default(), Code::LimitExceeded)) {
            self.facts.diagnostics.push(Diagnostic::new(Code::LimitExceeded, span, message));
        }
    }
}
