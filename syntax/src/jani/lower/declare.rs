//! Constants, variables and functions.

use paramata_model::{BinaryOp, End, Expr, Parameter, Rational, Variable, VariableType};

use super::expr::widened;
use super::{Lowering, Owner};
use crate::jani::Json;
use crate::prism::{Type, Typed, fold};
use crate::{Bindings, Code, Diagnostic, Span};

/// A declared constant or variable.
pub(super) struct Slot {
    /// Its name in answers, which differs from the declared one where several automata declare that.
    pub name: String,
    pub place: Span,
    pub storage: Storage,
    /// Its value in a state.
    pub value: Typed,
}

pub(super) enum Storage {
    /// With the bounds of its type.
    Constant([Option<Rational>; 2]),
    Variable(usize),
    Clock(usize),
    /// With its initial value, which it has wherever nothing gives it another.
    Transient(Typed),
    /// Its declaration was reported or refused.
    Broken,
}

pub(super) struct DeclaredType {
    pub ty: Type,
    bounds: [Option<Typed>; 2],
}

/// What is said about the initial states.
#[derive(Default)]
pub(super) struct Start {
    /// Each variable's initial value, if it has one.
    pub values: Vec<Option<i32>>,
    pub conditions: Vec<Typed>,
}

/// Gives each parameter whose type has bounds these for its range, unless an option gives another.
pub(super) fn bound_parameters(slots: &[Slot], bindings: &Bindings, parameters: &mut [Parameter]) {
    for slot in slots.iter().filter(|slot| bindings.get(&slot.name).is_none()) {
        let (Storage::Constant([low, high]), Expr::Parameter(index)) = (&slot.storage, &slot.value.expr)
        else {
            continue;
        };
        let Some(parameter) = parameters.get_mut(*index).filter(|it| it.name == slot.name) else { continue };
        let end = |bound: &Option<Rational>| bound.clone().map(|value| End { value, included: true });
        parameter.low = end(low).or(parameter.low.take());
        parameter.high = end(high).or(parameter.high.take());
    }
}

pub(super) fn has_value(variable: Typed, value: i32) -> Typed {
    let value = if variable.ty == Type::Bool {
        [Expr::FALSE, Expr::TRUE][value as usize].clone()
    } else {
        Expr::int(value)
    };
    fold(Type::Bool, BinaryOp::Equal, &[variable.clone(), Typed::leaf(variable.ty, value)])
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_functions(&mut self, holder: &'a Json) {
        for function in self.list(holder, "functions") {
            let Some((name, span)) = self.name(function, "name") else { continue };
            if self.functions.insert((self.frame.owner, name), function).is_some() {
                self.error(Code::DuplicateName, span, format!("the function `{name}` is declared twice"));
            }
        }
    }

    pub(super) fn declare_constants(&mut self, root: &'a Json) {
        let constants = self.list(root, "constants");
        // An open constant that only properties use would otherwise make every other property parametric.
        let mut in_model = rustc_hash::FxHashSet::default();
        let parts = ["automata", "variables", "functions", "restrict-initial"].map(|key| root.get(key));
        let definitions = constants.iter().map(|constant| constant.get("value"));
        parts.into_iter().chain(definitions).flatten().for_each(|part| part.gather_strings(&mut in_model));
        for source in constants {
            let Some((name, place)) = self.name(source, "name") else { continue };
            let DeclaredType { ty, bounds } = self.declared_type(source);
            let value = match source.get("value") {
                _ if ty == Type::Clock => self.error(Code::TypeError, place, "a constant cannot be a clock"),
                Some(value) => {
                    widened(ty, self.expect_constant(value, ty, &format!("the value of `{name}`")))
                }
                None => self.scope.undefined(place, ty, in_model.contains(name)),
            };
            let number = |value: &Typed| value.expr.approximate_value()?.to_rational().ok();
            let [low, high] = bounds.map(|bound| number(&bound?));
            if let Some(number) = number(&value)
                && (low.as_ref().is_some_and(|low| number < *low)
                    || high.as_ref().is_some_and(|it| number > *it))
            {
                self.error(
                    Code::OutOfRange,
                    place,
                    format!("`{name}` is {number}, outside the bounds of its type"),
                );
            }
            self.add_slot(
                name,
                Slot { name: name.to_owned(), place, storage: Storage::Constant([low, high]), value },
            );
        }
    }

    /// `shown` gives a variable its name in answers.
    pub(super) fn declare_variables(
        &mut self,
        holder: &'a Json,
        start: &mut Start,
        shown: impl Fn(&str) -> String,
    ) {
        for source in self.list(holder, "variables") {
            let Some((name, place)) = self.name(source, "name") else { continue };
            let (storage, value) = self.variable(source, (shown(name), place), start);
            self.add_slot(name, Slot { name: shown(name), place, storage, value });
        }
    }

    fn variable(
        &mut self,
        source: &'a Json,
        (name, place): (String, Span),
        start: &mut Start,
    ) -> (Storage, Typed) {
        let DeclaredType { ty, bounds } = self.declared_type(source);
        let is_transient = self.flag(source, "transient");
        let written =
            if is_transient { self.member(source, "initial-value") } else { source.get("initial-value") };
        let wanted = if ty == Type::Clock { Type::Double } else { ty };
        let initial = written.map(|value| self.expect_constant(value, wanted, "an initial value"));
        let starts_at_zero = initial.as_ref().is_some_and(super::reward::is_zero);
        let broken = match ty {
            Type::Unknown => Typed::broken(ty),
            Type::Clock if !self.is_timed() => {
                self.error(Code::TypeError, place, "an untimed model has no clocks")
            }
            Type::Clock if is_transient || !starts_at_zero => {
                self.refuse(place, "a clock that does not start at 0")
            }
            Type::Clock => {
                let index = self.model.clocks.len();
                self.model.clocks.push(name);
                return (Storage::Clock(index), Typed::of_state(ty, Expr::Clock(index)));
            }
            _ if is_transient => {
                let mut initial = Typed { ty, ..widened(ty, initial.unwrap_or(Typed::broken(ty))) };
                let bounds = bounds.map(|it| it?.expr.approximate_value()?.to_rational().ok());
                self.transient_bounds
                    .extend(bounds.iter().any(Option::is_some).then_some((self.slots.len(), bounds)));
                self.check_transient(self.slots.len(), &initial, written.map_or(place, |it| it.span));
                initial.uses.variables = true;
                return (Storage::Transient(initial.clone()), initial);
            }
            Type::Double => self.refuse(place, "a real variable that is not transient"),
            _ => {
                let [low, high, value] =
                    [&bounds[0], &bounds[1], &initial].map(|it| self.stored(it.as_ref()?, place));
                let range = VariableType::Range(low.unwrap_or(i32::MIN), high.unwrap_or(i32::MAX));
                let variable =
                    Variable { name, ty: if ty == Type::Bool { VariableType::Bool } else { range } };
                let (low, high) = variable.ty.bounds();
                if low > high || value.is_some_and(|value| value < low || value > high) {
                    let message =
                        format!("`{}` has no initial value in its range [{low}..{high}]", variable.name);
                    self.error(Code::OutOfRange, written.map_or(place, |value| value.span), message);
                }
                return (
                    Storage::Variable(self.model.variables.len()),
                    self.add_variable(variable, value, start),
                );
            }
        };
        (Storage::Broken, broken)
    }

    /// Checks a value for a slot against the bounds of its type, if it is a transient variable that has some.
    pub(super) fn check_transient(&mut self, slot: usize, value: &Typed, span: Span) {
        let Some([low, high]) = self.transient_bounds.get(&slot).filter(|_| !value.uses.broken) else {
            return;
        };
        let is_inside = |it: &Rational| low.iter().all(|low| low <= it) && high.iter().all(|high| it <= high);
        let range = value.expr.variable().map(|it| self.model.variables[it].ty.bounds());
        match value.expr.approximate_value().and_then(|it| it.to_rational().ok()) {
            Some(number) if is_inside(&number) => {}
            Some(number) => {
                self.error(
                    Code::OutOfRange,
                    span,
                    format!("{number} is outside the bounds of this transient variable"),
                );
            }
            None if range.is_some_and(|(low, high)| is_inside(&low.into()) && is_inside(&high.into())) => {}
            None => {
                let message = "it is not checked that this stays within the bounds of the transient variable";
                self.scope.report(Diagnostic::new(Code::NotExplored, span, message));
            }
        }
    }

    pub(super) fn add_variable(
        &mut self,
        variable: Variable,
        initial: Option<i32>,
        start: &mut Start,
    ) -> Typed {
        let index = self.model.variables.len();
        let value = match variable.ty {
            VariableType::Bool => Typed::of_state(Type::Bool, Expr::BoolVariable(index)),
            VariableType::Range(..) => Typed::of_state(Type::Int, Expr::IntVariable(index)),
        };
        self.model.variables.push(variable);
        start.values.push(initial);
        value
    }

    /// A constant as a state stores it. Why it has no such value is reported.
    pub(super) fn stored(&mut self, value: &Typed, span: Span) -> Option<i32> {
        self.scope.shapes_states(value, span);
        value.expr.value()?.to_slot().ok()
    }

    pub(super) fn declared_type(&mut self, declaration: &'a Json) -> DeclaredType {
        let plain = |ty| DeclaredType { ty, bounds: [None, None] };
        let Some(source) = self.member(declaration, "type") else { return plain(Type::Unknown) };
        let ty = match (source.text().or(source.word("kind")), source.word("base")) {
            (Some("bool"), _) => Type::Bool,
            (Some("int"), _) | (Some("bounded"), Some("int")) => Type::Int,
            (Some("real"), _) | (Some("bounded"), Some("real")) => Type::Double,
            (Some("clock"), _) => Type::Clock,
            (Some(kind @ ("continuous" | "array" | "datatype" | "option")), _) => {
                return plain(self.refuse(source.span, &format!("the type `{kind}`")).ty);
            }
            _ => {
                let message = "expected a type: `bool`, `int`, `real`, `clock` or a bounded one";
                return plain(self.error(Code::SyntaxError, source.span, message).ty);
            }
        };
        let bound = |key| Some(self.expect_constant(source.get(key)?, ty, "the bound of a type"));
        DeclaredType { ty, bounds: ["lower-bound", "upper-bound"].map(bound) }
    }

    fn add_slot(&mut self, name: &'a str, slot: Slot) {
        if self.names.insert((self.frame.owner, name), self.slots.len()).is_some() {
            self.error(Code::DuplicateName, slot.place, format!("the name `{name}` is declared twice"));
        }
        self.slots.push(slot);
    }

    /// The index of the slot that a name stands for. An unknown one is reported.
    pub(super) fn slot_named(&mut self, name: &str, span: Span) -> Option<usize> {
        let owners: [Owner; 2] = [self.frame.owner, None];
        let found = owners.into_iter().find_map(|owner| self.names.get(&(owner, name)).copied());
        // Storm lets a property read the variables of automata too.
        let is_property = self.frame.is_property && self.spend(self.slots.len() as u64 / 64, span);
        let found =
            found.or_else(|| is_property.then(|| self.slots.iter().position(|it| it.name == name))?);
        if found.is_none() && self.spend(self.names.len() as u64 / 8, span) {
            let visible = self.names.keys().filter(|(owner, _)| owners.contains(owner));
            let visible: Vec<&str> = visible.map(|(_, name)| *name).collect();
            self.unknown("name", (name, span), visible.into_iter());
        }
        found
    }
}
