//! What names stand for, and the symbols that an editor shows for them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use paramata_model::{Cell, Function, Rational};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::function::Signature;
use super::types::Type;
use super::value::Value;
use crate::imitator::ast::{self, Form, Node};
use crate::imitator::parse::Tree;
use crate::suggest::near_name;
use crate::{Code, Diagnostic, Home, Span, SymbolId, SymbolKind};

/// Suggestions cost a pass over all names, so a text with more errors than this gets no more of them.
const MAX_SUGGESTIONS: usize = 200;

/// All that a model's properties need to know about it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(super) entries: FxHashMap<Namespace, FxHashMap<String, Entry>>,
    pub(super) signatures: Vec<Signature>,
    pub(super) functions: Vec<Function>,
    /// The accepting locations, each with its automaton.
    pub(super) accepting: Vec<(usize, usize)>,
    /// The actions of the controller in a game.
    pub(super) controllable: Vec<usize>,
    /// Each parameter's name, and if nothing depends on it a value that it may have.
    pub(super) parameters: Vec<(String, Option<Rational>)>,
    /// Whether a clock `global_time` may show anything but the time since the start.
    pub(super) has_odd_global_time: bool,
    loosely_declared: FxHashSet<String>,
    pub(super) is_partial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    Value,
    Function,
    Template,
    Automaton,
    Action,
    /// The locations of the automaton with this index.
    Location(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub symbol: usize,
    pub meaning: Meaning,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Meaning {
    Unknown,
    /// An index into `pending`.
    Pending(usize),
    /// It is being worked out.
    Unfinished,
    Constant(Value),
    Clock(usize),
    Parameter(usize),
    Variable(Cell, Type, Access),
    /// An array under `synt_var`, with its length. Its members are declared by names of their own.
    Family(usize),
    /// The index of anything outside the namespace of values.
    Numbered(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    Free,
    /// Only its contents may change.
    Argument,
    Counter,
}

#[derive(Clone, Copy)]
pub(super) enum Pending<'a> {
    /// A `Declared` name and its type.
    Value(&'a Node, &'a Node),
    Function(&'a ast::Function),
}

/// What belongs to the function, the template or the update at hand.
#[derive(Default)]
pub(super) struct Frame<'a> {
    pub locals: Vec<(Namespace, &'a str, Entry)>,
    pub slots: usize,
    /// Whether this is an update or a function, as opposed to a condition or a constant.
    pub may_change: bool,
    pub effects: Effects,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Effects {
    /// The variables that are read or written, and those that are written.
    pub touched: BTreeSet<usize>,
    pub written: BTreeSet<usize>,
    /// The arguments whose contents change.
    pub altered: BTreeSet<usize>,
    pub sets_clock: bool,
}

impl Scope {
    pub(super) fn new(tree: &Tree, text: &str) -> Scope {
        let loosely_declared = tree.loosely_declared.iter().map(|name| name.of(text).to_owned()).collect();
        Scope { loosely_declared, is_partial: tree.is_partial, ..Scope::default() }
    }

    /// That of a model about which nothing is known.
    pub(super) fn unknown() -> Scope {
        Scope { is_partial: true, ..Scope::default() }
    }

    pub(super) fn get(&self, namespace: Namespace, name: &str) -> Option<&Entry> {
        self.entries.get(&namespace)?.get(name)
    }

    pub(super) fn insert(&mut self, namespace: Namespace, name: &str, entry: Entry) {
        self.entries.entry(namespace).or_default().insert(name.to_owned(), entry);
    }

    /// Whether text that was lost to an error may declare it.
    pub(super) fn may_hide(&self, name: &str) -> bool {
        self.is_partial || self.loosely_declared.contains(name.split("___").next().unwrap_or(name))
    }
}

/// The name of a member of a family, as IMITATOR prints it.
pub(super) fn member_name(family: &str, index: impl std::fmt::Display) -> String {
    format!("{family}___{index}")
}

impl<'a> Lowering<'a> {
    /// All instances of a template share its symbols.
    fn symbol(&mut self, kind: SymbolKind, span: Span, signature: String) -> usize {
        let name = self.text(span);
        *self
            .symbol_at
            .entry(span)
            .or_insert_with(|| self.facts.symbols.declare(kind, name, span, signature).index)
    }

    /// Declares a name, and tells whether it is new.
    pub(super) fn declare(
        &mut self,
        namespace: Namespace,
        name: &str,
        span: Span,
        signature: String,
        meaning: Meaning,
    ) -> bool {
        if let Some(earlier) = self.scope.get(namespace, name) {
            let first = self.facts.symbols.declared[earlier.symbol].span;
            let twice = Diagnostic::new(Code::DuplicateName, span, format!("`{name}` is declared twice"));
            self.report(twice.with_related(Home::SameFile, first, "first declared here"));
            return false;
        }
        let kind = match (namespace, &meaning) {
            (Namespace::Function, _) => SymbolKind::Function,
            (Namespace::Template | Namespace::Automaton, _) => SymbolKind::Module,
            (Namespace::Action, _) => SymbolKind::Action,
            (Namespace::Location(_), _) => SymbolKind::Location,
            (_, Meaning::Clock(_)) => SymbolKind::Clock,
            (_, Meaning::Parameter(_)) => SymbolKind::Parameter,
            (_, Meaning::Pending(index)) if matches!(self.pending[*index], Pending::Value(node, _) if node.operands.is_empty()) => {
                SymbolKind::Variable
            }
            _ => SymbolKind::Constant,
        };
        let symbol = self.symbol(kind, span, signature);
        self.scope.insert(namespace, name, Entry { symbol, meaning });
        true
    }

    /// Declares a name that hides any other until `frame.locals` is cut back.
    pub(super) fn bind(&mut self, namespace: Namespace, span: Span, signature: String, meaning: Meaning) {
        let entry = Entry { symbol: self.symbol(SymbolKind::Local, span, signature), meaning };
        self.frame.locals.push((namespace, self.text(span), entry));
    }

    pub(super) fn refer(&mut self, span: Span, index: usize) {
        if self.referred.insert(span) {
            self.facts.symbols.refer(span, SymbolId { home: self.home, index });
        }
    }

    pub(super) fn look_up(&mut self, namespace: Namespace, name: &str, span: Span) -> Option<Meaning> {
        let local = self.frame.locals.iter().rev().find(|local| local.0 == namespace && local.1 == name);
        let Entry { symbol, meaning } =
            local.map(|local| &local.2).or(self.scope.get(namespace, name))?.clone();
        self.refer(span, symbol);
        Some(match meaning {
            Meaning::Pending(index) => self.resolve(namespace, name, Entry { symbol, meaning }, index),
            Meaning::Unfinished => {
                let message = match namespace {
                    Namespace::Function => {
                        format!("`{name}` calls itself here, directly or not, which IMITATOR forbids")
                    }
                    _ => format!("`{name}` is defined in terms of itself"),
                };
                self.error(Code::TypeError, span, message);
                Meaning::Unknown
            }
            meaning => meaning,
        })
    }

    /// Works out a pending declaration, apart from whatever needs it.
    pub(super) fn resolve(
        &mut self,
        namespace: Namespace,
        name: &str,
        entry: Entry,
        index: usize,
    ) -> Meaning {
        self.scope.insert(namespace, name, Entry { meaning: Meaning::Unfinished, ..entry });
        let (frame, deepest) =
            (std::mem::take(&mut self.frame), std::mem::replace(&mut self.deepest, self.nesting));
        let meaning = match self.pending[index] {
            Pending::Value(declared, ty) => self.discrete_declaration(declared, ty, entry.symbol),
            Pending::Function(function) => self.function(function),
        };
        (self.frame, self.deepest) = (frame, deepest);
        self.scope.insert(namespace, name, Entry { meaning: meaning.clone(), ..entry });
        meaning
    }

    /// Like `look_up`, with an error if there is no such name.
    pub(super) fn expect_name(&mut self, namespace: Namespace, name: &str, span: Span) -> Meaning {
        self.look_up(namespace, name, span).unwrap_or_else(|| {
            self.unknown(namespace, name, span).into_iter().for_each(|error| self.report(error));
            Meaning::Unknown
        })
    }

    /// The error for a name that is not declared, unless another error may be the cause.
    pub(super) fn unknown(&self, namespace: Namespace, name: &str, span: Span) -> Option<Diagnostic> {
        let (kind, given): (_, &[&str]) = match namespace {
            Namespace::Value => ("name", &["True", "False"]),
            Namespace::Function => ("function", &Vec::from_iter(super::builtin::names())),
            Namespace::Template => ("template", &[]),
            Namespace::Automaton => ("automaton", &[]),
            Namespace::Action => ("action", &[]),
            Namespace::Location(_) => ("location", &[]),
        };
        let locals = self.frame.locals.iter().filter(|local| local.0 == namespace).map(|local| local.1);
        let globals =
            self.scope.entries.get(&namespace).into_iter().flat_map(|all| all.keys().map(String::as_str));
        let is_wanted = self.facts.diagnostics.len() < MAX_SUGGESTIONS && self.text(span) == name;
        let near =
            is_wanted.then(|| near_name(name, locals.chain(globals).chain(given.iter().copied()))).flatten();
        let error = Diagnostic::new(Code::UnknownName, span, format!("unknown {kind} `{name}`"));
        (!self.scope.may_hide(name)).then(|| error.suggesting(span, near))
    }

    /// The name that `a` or `a[2]` stands for, and the span of its `a`.
    pub(super) fn full_name(&mut self, namespace: Namespace, node: &'a Node) -> Option<(Cow<'a, str>, Span)> {
        match (node.form, &node.operands[..]) {
            (Form::Name, _) => Some((self.text(node.span).into(), node.span)),
            (Form::Index, [family, written]) if family.form == Form::Name => {
                let (name, index) = (self.text(family.span), self.integer(written));
                let length = match namespace {
                    Namespace::Automaton => usize::MAX,
                    _ => match self.expect_name(namespace, name, family.span) {
                        Meaning::Family(length) => length,
                        Meaning::Unknown => return None,
                        _ => {
                            self.error(
                                Code::TypeError,
                                family.span,
                                format!("`{name}` is no array under `synt_var`"),
                            );
                            return None;
                        }
                    },
                };
                let index = index?;
                if usize::try_from(index).is_ok_and(|index| index < length) {
                    return Some((member_name(name, index).into(), family.span));
                }
                self.error(
                    Code::OutOfRange,
                    written.span,
                    format!("`{name}` has no member with the index {index}"),
                );
                None
            }
            _ => {
                self.error(Code::TypeError, node.span, "a name is needed here, with at most one index");
                None
            }
        }
    }

    /// What a name or a member of a family stands for.
    pub(super) fn meaning(&mut self, namespace: Namespace, node: &'a Node) -> Meaning {
        self.full_name(namespace, node)
            .map_or(Meaning::Unknown, |(name, span)| self.expect_name(namespace, &name, span))
    }

    pub(super) fn numbered(&mut self, namespace: Namespace, node: &'a Node) -> Option<usize> {
        match self.meaning(namespace, node) {
            Meaning::Numbered(index) => return Some(index),
            Meaning::Family(_) => {
                _ = self.error(Code::TypeError, node.span, "this is an array; add an index")
            }
            _ => {}
        }
        None
    }

    /// Whether a node is a name or a member of a family, as opposed to any other expression.
    pub(super) fn is_named(&mut self, node: &Node) -> bool {
        match (node.form, node.operands.first()) {
            (Form::Index, Some(whole)) if whole.form == Form::Name => {
                matches!(
                    self.look_up(Namespace::Value, self.text(whole.span), whole.span),
                    Some(Meaning::Family(_))
                )
            }
            (form, _) => form == Form::Name,
        }
    }
}
