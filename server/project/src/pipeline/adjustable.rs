//! Whether other values of a model's constants might bring a dead guard to life.
//!
//! A constant is *adjustable* if it gets its value from outside, or is a Boolean switch, or depends on such a one.

use std::collections::{BTreeSet, HashMap, HashSet};

use paramata_engine::model::{Command, Expr, Initial, Value, VariableType};
use paramata_syntax::{CompiledModel, Span, Symbol, SymbolKind};

use super::forbidden::{equations, given};

/// The most values of one variable that a guard is tried on.
const MAX_TRIED: usize = 64;

pub(super) struct Constants<'a> {
    compiled: &'a CompiledModel,
    /// Where the text names an adjustable constant, and where any constant, directly or through a formula.
    adjustable: Uses,
    any: Uses,
    /// Whether adjustable constants have a say in which states are reached.
    shape_states: bool,
    /// For each variable, values that include all that it takes however those are set.
    values: Vec<Values>,
}

enum Values {
    Listed(BTreeSet<i32>),
    Range(i32, i32),
    Any,
}

impl<'a> Constants<'a> {
    pub fn new(compiled: &'a CompiledModel, text: &str) -> Constants<'a> {
        let (model, open) = (&*compiled.model, &compiled.facts.undefined_constants);
        let is_switch = |it: &Symbol| it.signature.starts_with("const bool");
        let adjustable = Uses::of(compiled, text, |it| open.contains(&it.name) || is_switch(it));
        let has_adjustable = |origin| adjustable.occur_in(compiled.span_of(origin));

        let variables = compiled.facts.symbols.declared.iter().filter(|it| it.kind == SymbolKind::Variable);
        let is_sized = |it: &Symbol| adjustable.occur_in(declaration(it, text));
        let has_sized = variables.clone().any(is_sized);
        // The text of a renamed variable does not tell its range.
        let sized: HashSet<&str> = variables
            .filter(|it| is_sized(it) || it.is_copy && has_sized)
            .map(|it| it.name.as_str())
            .collect();
        let widest = |variable: usize| match &model.variables[variable] {
            it if sized.contains(it.name.as_str()) => Values::Any,
            it => Values::Range(it.ty.bounds().0, it.ty.bounds().1),
        };
        let at_start = |variable: usize| match (&model.initial, widest(variable)) {
            (Initial::State(start), Values::Range(..)) => {
                Values::Listed(start.get(variable).copied().into_iter().collect())
            }
            (_, widest) => widest,
        };
        let mut values: Vec<Values> = (0..model.variables.len()).map(at_start).collect();
        let mut shape_states =
            has_sized || matches!(model.initial, Initial::Satisfying(_, origin) if has_adjustable(origin));
        for command in model.commands() {
            let guard = compiled.span_of(command.guard_origin);
            let is_switched_off = command.guard == Expr::FALSE && text.get(guard.range()) != Some("false");
            shape_states |= is_switched_off || adjustable.occur_in(guard);
            let required = equations(&command.guard);
            for it in command.branches.iter().flat_map(|branch| &branch.assignments) {
                shape_states |= has_adjustable(it.origin);
                let new = it.value.value().filter(|_| !has_adjustable(it.origin));
                match (new.map(Value::to_slot), &mut values[it.target]) {
                    _ if required
                        .iter()
                        .any(|(variable, old)| (*variable, Some(old)) == (it.target, new)) => {}
                    (Some(Ok(new)), Values::Listed(known)) => _ = known.insert(new),
                    (_, known) => *known = widest(it.target),
                }
            }
        }
        Constants { compiled, any: Uses::of(compiled, text, |_| true), adjustable, shape_states, values }
    }

    /// Whether a guard that no reachable state meets might be met with other values.
    pub fn may_revive(&self, command: &Command) -> bool {
        let guard = self.compiled.span_of(command.guard_origin);
        command.guard == Expr::FALSE
            || self.adjustable.occur_in(guard)
            || (self.shape_states || self.any.occur_in(guard)) && !self.is_plainly_false(&command.guard)
    }

    /// Whether a guard fails for each value that some one variable can have.
    fn is_plainly_false(&self, guard: &Expr) -> bool {
        let (required, mut variables) = (HashMap::<_, _>::from_iter(equations(guard)), BTreeSet::new());
        guard.walk(&mut |part| variables.extend(part.variable()));
        variables.into_iter().any(|variable| {
            let only = required.get(&variable).and_then(|it| it.to_slot().ok());
            let tried: Vec<i32> = match (&self.values[variable], only) {
                (Values::Listed(all), Some(only)) => all.get(&only).copied().into_iter().collect(),
                (Values::Range(low, high), Some(only)) => (only.max(*low)..=only.min(*high)).collect(),
                (Values::Any, Some(only)) => vec![only],
                (Values::Listed(all), None) => all.iter().copied().take(MAX_TRIED + 1).collect(),
                (Values::Range(low, high), None) => (*low..=*high).take(MAX_TRIED + 1).collect(),
                (Values::Any, None) => return false,
            };
            let is_bool = self.compiled.model.variables[variable].ty == VariableType::Bool;
            let typed = |value: i32| if is_bool { Value::Bool(value != 0) } else { Value::Int(value) };
            tried.len() <= MAX_TRIED
                && tried
                    .into_iter()
                    .all(|value| given(guard, &[(variable, typed(value))].into()) == Expr::FALSE)
        })
    }
}

/// What follows a name in its declaration.
fn declaration(symbol: &Symbol, text: &str) -> Span {
    let length = text.get(symbol.span.end as usize..).and_then(|rest| rest.find(';')).unwrap_or(0);
    Span { start: symbol.span.end, end: symbol.span.end + length as u32 }
}

/// Places in the text, in order.
struct Uses(Vec<Span>);

impl Uses {
    /// Those of some constants, and of the constants and formulas that depend on them.
    fn of(compiled: &CompiledModel, text: &str, is_wanted: impl Fn(&Symbol) -> bool) -> Uses {
        let (declared, mut references) =
            (&compiled.facts.symbols.declared, compiled.facts.symbols.references.clone());
        references.sort_by_key(|it| it.span);
        let (mut users, mut pending) = (vec![Vec::new(); declared.len()], Vec::new());
        for (index, symbol) in declared.iter().enumerate() {
            if !matches!(symbol.kind, SymbolKind::Constant | SymbolKind::Formula) {
                continue;
            }
            pending.extend((symbol.kind == SymbolKind::Constant && is_wanted(symbol)).then_some(index));
            let body = declaration(symbol, text);
            let first = references.partition_point(|it| it.span.start < body.start);
            for used in references[first..].iter().take_while(|it| it.span.end <= body.end) {
                users.get_mut(used.symbol.index).into_iter().for_each(|users| users.push(index));
            }
        }
        let mut found = HashSet::new();
        while let Some(index) = pending.pop() {
            if found.insert(index) {
                pending.extend(&users[index]);
            }
        }
        Uses(references.iter().filter(|it| found.contains(&it.symbol.index)).map(|it| it.span).collect())
    }

    fn occur_in(&self, span: Span) -> bool {
        self.0.get(self.0.partition_point(|it| it.start < span.start)).is_some_and(|it| it.end <= span.end)
    }
}
