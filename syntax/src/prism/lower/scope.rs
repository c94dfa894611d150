//! The names that a model offers to its properties.

use std::sync::Arc;

use paramata_model::{Expr, ModelKind, Reward, Value};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::constant::Undefined;
use super::graphs::Schema;
use super::measure::Rewards;
use super::names::{Namespace, Progress};
use super::typed::{Type, Typed};
use crate::{Home, Span, SymbolId};

#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(super) entries: FxHashMap<(Namespace, String), Entry>,
    pub(super) kind: ModelKind,
    pub(super) undefined: Vec<Undefined>,
    /// What holds in the initial states, for the label `"init"`.
    pub(super) initial: Option<Typed>,
    pub(super) rewards: Vec<Rewards>,
    pub(super) is_partially_observable: bool,
    pub(super) has_intervals: bool,
    /// Whether the model is one for PRISM.
    pub(super) is_prisms: bool,
    pub(super) loosely_declared: Vec<String>,
    pub(super) schema: Option<Arc<Schema>>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub value: Typed,
    pub symbol: SymbolId,
    pub span: Span,
}

impl Scope {
    /// In the order of their declarations.
    pub fn labels(&self) -> Vec<(String, Expr)> {
        let labels = self
            .entries
            .iter()
            .filter(|((space, _), it)| *space == Namespace::Label && it.value.ty == Type::Bool);
        let mut labels: Vec<_> =
            labels.map(|((_, name), entry)| (entry.span, name, &entry.value.expr)).collect();
        labels.sort_by_key(|(span, name, _)| (*span, *name));
        labels.into_iter().map(|(_, name, condition)| (name.clone(), condition.clone())).collect()
    }

    /// Each reward structure with its name, which is empty if it has none.
    pub fn rewards(&self) -> Vec<(String, Vec<Reward>)> {
        let mut all: Vec<_> = self.rewards.iter().map(|it| (String::new(), it.lines.clone())).collect();
        for ((_, name), entry) in self.entries.iter().filter(|((space, _), _)| *space == Namespace::Rewards) {
            entry.value.expr.variable().into_iter().for_each(|index| all[index].0.clone_from(name));
        }
        all
    }

    pub fn constant(&self, name: &str) -> Option<Value> {
        let is_open = self.undefined.iter().any(|it| it.name == name && it.value().is_none());
        let entry = self.entries.get(&(Namespace::Value, name.to_owned())).filter(|_| !is_open)?;
        entry.value.expr.approximate_value().filter(|_| !entry.value.uses.broken)
    }

    pub fn is_partially_observable(&self) -> bool {
        self.is_partially_observable
    }
}

impl Lowering<'_> {
    pub(super) fn scope(&self, kind: ModelKind, initial: Typed, rewards: Vec<Rewards>) -> Scope {
        let entry = |(&(namespace, name), &index): (&(Namespace, &str), &usize)| {
            let definition = &self.definitions[index];
            let value = match &definition.progress {
                Progress::Done(value) => value.clone(),
                _ => Typed::broken(Type::Unknown),
            };
            let symbol = SymbolId { home: Home::Model, ..definition.symbol };
            ((namespace, name.to_owned()), Entry { value, symbol, span: definition.name })
        };
        Scope {
            entries: self.names.iter().map(entry).collect(),
            kind,
            undefined: self.undefined.clone(),
            initial: Some(initial),
            rewards,
            is_partially_observable: false,
            has_intervals: false,
            is_prisms: self.is_prisms,
            schema: self.schema.clone(),
            loosely_declared: self.loosely_declared.iter().map(|name| (*name).to_owned()).collect(),
        }
    }
}
