//! Declaring and resolving names. A definition is lowered when it is first needed.

use paramata_model::Expr;

use super::Lowering;
use super::typed::{Type, Typed};
use crate::prism::ast;
use crate::suggest::near_name;
use crate::{Code, Diagnostic, Home, Span, SymbolId, SymbolKind};

/// Each suggestion looks at every name, so a file full of errors stops getting them.
pub(super) const MAX_SUGGESTIONS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Namespace {
    /// Constants, formulas and variables.
    Value,
    /// Labels, observables and named properties, which are used in quotes.
    Label,
    Module,
    Action,
    Rewards,
    System,
    NodeType,
    EdgeType,
    Rule,
}

pub(super) struct Definition<'a> {
    pub name: Span,
    pub symbol: SymbolId,
    pub source: Option<(Role, &'a ast::Expr)>,
    pub progress: Progress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Constant(Type),
    Formula,
    Label,
    Observable,
    Property,
}

#[derive(Clone, Debug, Default)]
pub(super) enum Progress {
    #[default]
    Waiting,
    Started,
    Done(Typed),
}

impl Namespace {
    /// What a name is, unless its definition says more.
    pub(super) fn kind(self) -> SymbolKind {
        match self {
            Namespace::Value => SymbolKind::Constant,
            Namespace::Label => SymbolKind::Label,
            Namespace::Module => SymbolKind::Module,
            Namespace::Action => SymbolKind::Action,
            Namespace::Rewards => SymbolKind::Rewards,
            Namespace::System => SymbolKind::System,
            Namespace::NodeType => SymbolKind::NodeType,
            Namespace::EdgeType => SymbolKind::EdgeType,
            Namespace::Rule => SymbolKind::Rule,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Namespace::Value => "name",
            Namespace::Label => "label",
            Namespace::Module => "module",
            Namespace::Action => "action",
            Namespace::Rewards => "reward structure",
            Namespace::System => "system",
            Namespace::NodeType => "type of node",
            Namespace::EdgeType => "type of edge",
            Namespace::Rule => "rule",
        }
    }
}

impl<'a> Lowering<'a> {
    /// Declares a name whose meaning is that of `source`, and gives the index of its definition.
    pub(super) fn declare(
        &mut self,
        namespace: Namespace,
        name: Span,
        signature: String,
        source: (Role, &'a ast::Expr),
    ) -> usize {
        self.add_definition(namespace, self.text(name), name, signature, Some(source), Progress::Waiting)
    }

    /// Declares a name whose meaning is known, and gives the index of its definition.
    pub(super) fn declare_value(
        &mut self,
        namespace: Namespace,
        name: &'a str,
        place: Span,
        signature: String,
        value: Typed,
    ) -> usize {
        self.add_definition(namespace, name, place, signature, None, Progress::Done(value))
    }

    /// Declares a name that stands for no value but for the `index`-th of its kind.
    pub(super) fn declare_numbered(
        &mut self,
        namespace: Namespace,
        name: &'a str,
        place: Span,
        signature: String,
        index: usize,
    ) {
        self.declare_value(
            namespace,
            name,
            place,
            signature,
            Typed::leaf(Type::Int, Expr::IntVariable(index)),
        );
    }

    /// The number of a name from `declare_numbered`, or `None` after reporting that there is none.
    pub(super) fn resolve_numbered(&mut self, namespace: Namespace, name: Span) -> Option<usize> {
        self.resolve(namespace, name).expr.variable()
    }

    fn add_definition(
        &mut self,
        namespace: Namespace,
        name: &'a str,
        place: Span,
        signature: String,
        source: Option<(Role, &'a ast::Expr)>,
        progress: Progress,
    ) -> usize {
        let index = self.definitions.len();
        let kind = match (source, &progress) {
            (Some((Role::Formula, _)), _) => SymbolKind::Formula,
            (Some((Role::Property, _)), _) => SymbolKind::Property,
            (_, Progress::Done(value)) if namespace == Namespace::Value => match value.expr {
                Expr::Clock(_) => SymbolKind::Clock,
                Expr::IntVariable(_) | Expr::BoolVariable(_) => SymbolKind::Variable,
                _ => SymbolKind::Constant,
            },
            _ => namespace.kind(),
        };
        if self.is_prisms && name == self.text(place) {
            self.check_name(namespace, place);
        }
        let symbol = self.facts.symbols.declare(kind, name, place, signature);
        self.definitions.push(Definition { name: place, symbol, source, progress });
        let in_model = self.outer.and_then(|scope| scope.entries.get(&(namespace, name.to_owned())));
        let earlier = match *self.names.entry((namespace, name)).or_insert(index) {
            first if first != index => Some((Home::SameFile, self.definitions[first].name)),
            _ => in_model.map(|entry| (Home::Model, entry.span)),
        };
        if let Some((home, other)) = earlier {
            // Declarations are collected kind by kind, so the one seen first may stand later.
            let (first, second) =
                if home == Home::SameFile { (other.min(place), other.max(place)) } else { (other, place) };
            self.declared_twice(namespace.noun(), name, second, (home, first));
        }
        index
    }

    pub(super) fn declared_twice(
        &mut self,
        noun: &str,
        name: &str,
        place: Span,
        (home, first): (Home, Span),
    ) {
        let twice =
            Diagnostic::new(Code::DuplicateName, place, format!("the {noun} `{name}` is declared twice"));
        self.report(twice.with_related(home, first, "first declared here"));
    }

    /// The meaning of the name at this span. An unknown one is reported.
    pub(super) fn resolve(&mut self, namespace: Namespace, span: Span) -> Typed {
        let written = self.names.get(&(namespace, self.text(span))).copied();
        let is_formula = |index: &usize| matches!(self.definitions[*index].source, Some((Role::Formula, _)));
        let name = self.renamed(span);
        let found = match &self.renaming {
            None => written,
            Some(_) => self.names.get(&(namespace, name)).copied().or(written.filter(is_formula)),
        };
        if let Some(index) = found {
            self.refer(span, self.definitions[index].symbol);
            return self.meaning(index, span);
        }
        if let Some(entry) = self.outer.and_then(|scope| scope.entries.get(&(namespace, name.to_owned()))) {
            self.refer(span, entry.symbol);
            return entry.value.clone();
        }
        self.demands = None;
        if let Some(unknown) = self.unknown(namespace, name, span) {
            self.report(unknown);
        }
        Typed::broken(Type::Unknown)
    }

    /// The text of a renamed module is that of its base, whose references are known already.
    pub(super) fn refer(&mut self, span: Span, symbol: SymbolId) {
        if self.renaming.is_none() {
            self.facts.symbols.refer(span, symbol);
        }
    }

    /// The complaint about a name that is not declared, unless a syntax error may have hidden its declaration.
    pub(super) fn unknown(&self, namespace: Namespace, name: &str, span: Span) -> Option<Diagnostic> {
        let in_model =
            self.outer.is_some_and(|scope| scope.loosely_declared.iter().any(|loose| loose == name));
        if in_model || self.loosely_declared.contains(name) {
            return None;
        }
        let unknown =
            Diagnostic::new(Code::UnknownName, span, format!("unknown {} `{name}`", namespace.noun()));
        if self.reported.len() > MAX_SUGGESTIONS {
            return Some(unknown);
        }
        let declared = |wanted: Namespace| {
            let outer = self.outer.into_iter().flat_map(|scope| scope.entries.keys());
            let all = self.names.keys().copied().chain(outer.map(|(space, name)| (*space, name.as_str())));
            all.filter(move |(space, _)| *space == wanted).map(|(_, name)| name)
        };
        let built_in: &[&str] = match namespace {
            Namespace::Value => &["true", "false"],
            Namespace::Label => &["init", "deadlock"],
            _ => &[],
        };
        let is_label = namespace == Namespace::Value
            && self.labels_allowed
            && declared(Namespace::Label).any(|it| it == name);
        Some(match is_label {
            true => unknown.suggesting(span, Some(&format!("\"{name}\""))),
            false => {
                unknown.suggesting(span, near_name(name, declared(namespace).chain(built_in.iter().copied())))
            }
        })
    }

    /// Lowers every definition, so that unused ones are checked too.
    pub(super) fn lower_definitions(&mut self) {
        for index in 0..self.definitions.len() {
            if matches!(self.definitions[index].progress, Progress::Waiting) {
                self.meaning(index, self.definitions[index].name);
            }
        }
    }

    pub(super) fn meaning(&mut self, index: usize, used_at: Span) -> Typed {
        let Definition { name, source, .. } = self.definitions[index];
        match (&*self.progress(index), source) {
            (Progress::Done(value), _) => value.clone(),
            (Progress::Waiting, Some((role, expr))) => {
                *self.progress(index) = Progress::Started;
                let labels_allowed = self.labels_allowed;
                self.labels_allowed = matches!(role, Role::Label | Role::Property);
                let is_in_label = std::mem::replace(&mut self.is_in_label, role == Role::Label);
                let bound = std::mem::take(&mut self.bound);
                let value = match role {
                    Role::Constant(ty) => self.constant(index, ty, expr),
                    Role::Label => {
                        let condition = self.expect(expr, Type::Bool, "a label");
                        if self.outer.is_none() {
                            self.check_without_clocks(&condition, expr.span, "a label");
                        }
                        self.without_clocks_of_nodes(condition, expr.span, "a label")
                    }
                    Role::Formula | Role::Observable => self.expr(expr),
                    Role::Property => self.property(expr),
                };
                (self.labels_allowed, self.is_in_label, self.bound) = (labels_allowed, is_in_label, bound);
                *self.progress(index) = Progress::Done(value.clone());
                value
            }
            _ => {
                let message = format!("`{}` is defined in terms of itself", self.text(name));
                self.report(Diagnostic::new(Code::TypeError, used_at, message).with_related(
                    Home::SameFile,
                    name,
                    "defined here",
                ));
                Typed::broken(Type::Unknown)
            }
        }
    }

    fn progress(&mut self, index: usize) -> &mut Progress {
        match (&mut self.renaming, &mut self.definitions[index]) {
            (Some(renaming), Definition { source: Some((Role::Formula, _)), .. }) => {
                renaming.formulas.entry(index).or_default()
            }
            (_, definition) => &mut definition.progress,
        }
    }

    /// Adds a sentence to the tooltip of a definition.
    pub(super) fn note(&mut self, definition: usize, note: String) {
        self.facts.symbols.declared[self.definitions[definition].symbol.index].note = Some(note);
    }
}
