//! Whether a timing parameter bounds clocks from below or from above: Definition 10 of "Consistency in Parametric
//! Interval Probabilistic Timed Automata", for guards and invariants of any shape.
//!
//! A use is an upper bound if raising the parameter can only make its guard or invariant hold more often, and a
//! lower bound if only less often.

use paramata_model::{
    BinaryOp, Expr, Model, Operator, Origin, ParameterKind, Probe, Role, Script, Term, UnaryOp,
};

use crate::system::automata::clock_updates;
use crate::system::processes::durations;
use crate::system::value_bounds;

/// How a timing parameter is used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// Its uses taken together.
    pub role: Role,
    /// Each of them, in the order of the model.
    pub uses: Vec<Use>,
}

/// A comparison, a clock update or a probability that has a timing parameter in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Use {
    /// Where it is.
    pub origin: Origin,
    /// What it makes of the parameter.
    pub role: Role,
    /// For an equation that must hold, the role that the parameter would have with `>=` in place of `=`.
    pub as_at_least: Option<Role>,
    /// Whether it is a clock's new value or a probability, and so bounds nothing.
    pub is_value: bool,
}

/// What a parameter stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Bound,
    /// An equation that must hold.
    Equation,
    Value,
}

/// How a value changes when another grows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trend {
    Up,
    Down,
    Either,
}

impl Trend {
    fn times(self, other: Trend) -> Trend {
        match (self, other) {
            (Trend::Either, _) | (_, Trend::Either) => Trend::Either,
            _ if self == other => Trend::Up,
            _ => Trend::Down,
        }
    }

    fn role(self) -> Role {
        match self {
            Trend::Up => Role::Upper,
            Trend::Down => Role::Lower,
            Trend::Either => Role::Both,
        }
    }
}

/// For each parameter, its usage if it is a timing parameter.
pub(crate) fn of(model: &Model) -> Vec<Option<Usage>> {
    let usages = model.parameters.iter().map(|it| {
        (it.kind == ParameterKind::Timing).then_some(Usage { role: Role::Unused, uses: Vec::new() })
    });
    let mut walk = Walk {
        ranges: model.variables.iter().map(|variable| variable.ty.bounds()).collect(),
        usages: usages.collect(),
    };
    let mut outranks = outranking(model).into_iter();
    for module in model.modules.iter().filter(|_| walk.usages.iter().any(Option::is_some)).collect::<Vec<_>>()
    {
        module.invariant.iter().for_each(|(condition, _)| walk.condition(condition, Trend::Up));
        for command in &module.commands {
            // Its guard is negated in those of the rules that it outranks.
            walk.condition(
                &command.guard,
                if outranks.next() == Some(true) { Trend::Either } else { Trend::Up },
            );
            for branch in &command.branches {
                let weights = branch.weight.bounds().map(|bound| (branch.origin, bound));
                for (origin, value) in
                    weights.into_iter().chain(branch.resets.iter().map(|reset| (reset.origin, &reset.value)))
                {
                    let mut found = Vec::new();
                    walk.number(value, Trend::Either, &mut found);
                    walk.record(origin, found, Trend::Up, Form::Value);
                }
            }
        }
    }
    for automata in model.automata.iter() {
        for automaton in &automata.automata {
            automaton.locations.iter().for_each(|location| walk.condition(&location.invariant.0, Trend::Up));
            for update in automaton.edges.iter().flat_map(|edge| clock_updates(&edge.update, automata)) {
                let (Script::SetClock(_, value, origin), mut found) = (update, Vec::new()) else { continue };
                walk.number(value, Trend::Either, &mut found);
                walk.record(*origin, found, Trend::Up, Form::Value);
            }
        }
    }
    for (duration, role) in
        model.processes.iter().flat_map(|it| &it.parts).flat_map(|(process, _)| durations(process))
    {
        let (mut found, side) =
            (Vec::new(), [Trend::Up, Trend::Down].into_iter().find(|it| it.role() == role));
        length(&duration.term, Trend::Up, &mut found);
        walk.record(duration.origin, found, side.unwrap_or(Trend::Either), Form::Bound);
    }
    walk.usages
}

/// For each rule on a graph, whether another has a lower priority.
pub(crate) fn outranking(model: &Model) -> Vec<bool> {
    let priorities = || model.rewriting.iter().flat_map(|it| &it.rules).map(|rule| rule.priority);
    let least = priorities().min();
    priorities().map(|priority| Some(priority) > least).collect()
}

/// Adds how the length of a timed operator, and with `trend` its context, follows each parameter in it.
fn length(term: &Term, trend: Trend, found: &mut Vec<(usize, Trend)>) {
    let sign = |factor: &Term| match factor {
        Term::Int(value) if *value < 0 => Trend::Down,
        Term::Time(value) if value.sign().is_lt() => Trend::Down,
        Term::Int(_) | Term::Time(_) => Trend::Up,
        _ => Trend::Either,
    };
    let trends = match term {
        Term::Parameter(index) => return found.push((*index, trend)),
        Term::Binary(Operator::Add, ..) | Term::Conditional(_) => [Trend::Up; 3],
        Term::Binary(Operator::Subtract, ..) => [Trend::Up, Trend::Down, Trend::Either],
        Term::Binary(Operator::Multiply | Operator::Divide, factors, _) => {
            [sign(&factors[1]), sign(&factors[0]), Trend::Either]
        }
        _ => [Trend::Either; 3],
    };
    term.operands()
        .iter()
        .zip(trends)
        .for_each(|(operand, inner)| length(operand, trend.times(inner), found));
}

struct Walk {
    ranges: Vec<(i32, i32)>,
    usages: Vec<Option<Usage>>,
}

impl Walk {
    /// `trend` is how the whole guard or invariant follows this part.
    fn condition(&mut self, expr: &Expr, trend: Trend) {
        match expr {
            Expr::All(operands) | Expr::Any(operands) => {
                operands.iter().for_each(|operand| self.condition(operand, trend))
            }
            Expr::Unary(UnaryOp::Not, operand) => self.condition(operand, trend.times(Trend::Down)),
            Expr::Graph(probe) if let Probe::Exists(_, inner) = &**probe => self.condition(inner, trend),
            Expr::Conditional(parts) => parts
                .iter()
                .zip([Trend::Either, trend, trend])
                .for_each(|(part, trend)| self.condition(part, trend)),
            Expr::Timing(origin, op, sides) => {
                // How `left >= right` follows each parameter.
                let mut found = Vec::new();
                self.number(&sides[0], Trend::Up, &mut found);
                self.number(&sides[1], Trend::Down, &mut found);
                let (direction, form) = match op {
                    BinaryOp::Greater | BinaryOp::GreaterOrEqual => (Trend::Up, Form::Bound),
                    BinaryOp::Less | BinaryOp::LessOrEqual => (Trend::Down, Form::Bound),
                    BinaryOp::Equal if trend == Trend::Up => (Trend::Either, Form::Equation),
                    _ => (Trend::Either, Form::Bound),
                };
                self.record(*origin, found, trend.times(direction), form);
            }
            _ => expr.operands().iter().for_each(|operand| self.condition(operand, Trend::Either)),
        }
    }

    /// Adds how a number, and with `trend` its context, follows each parameter in it.
    fn number(&self, expr: &Expr, trend: Trend, found: &mut Vec<(usize, Trend)>) {
        let trends = match expr {
            Expr::Parameter(index) => return found.push((*index, trend)),
            Expr::Unary(UnaryOp::Negate, _) => vec![Trend::Down],
            Expr::Unary(..) => vec![Trend::Up],
            Expr::Binary(BinaryOp::Add | BinaryOp::Min | BinaryOp::Max, _) => vec![Trend::Up, Trend::Up],
            Expr::Binary(BinaryOp::Subtract, _) => vec![Trend::Up, Trend::Down],
            Expr::Binary(BinaryOp::Multiply, factors) => vec![self.sign(&factors[1]), self.sign(&factors[0])],
            Expr::Binary(BinaryOp::Divide, operands) => vec![self.sign(&operands[1]), Trend::Either],
            Expr::Conditional(_) => vec![Trend::Either, Trend::Up, Trend::Up],
            _ => vec![Trend::Either; expr.operands().len()],
        };
        expr.operands()
            .iter()
            .zip(trends)
            .for_each(|(operand, inner)| self.number(operand, trend.times(inner), found));
    }

    fn sign(&self, factor: &Expr) -> Trend {
        let constant = factor
            .value()
            .and_then(|value| value.to_rational().ok())
            .map(|value| (value.sign() as i64, value.sign() as i64));
        match constant.or_else(|| value_bounds(factor, &self.ranges)) {
            Some((least, _)) if least >= 0 => Trend::Up,
            Some((_, most)) if most <= 0 => Trend::Down,
            _ => Trend::Either,
        }
    }

    fn record(&mut self, origin: Origin, mut found: Vec<(usize, Trend)>, context: Trend, form: Form) {
        found.sort_by_key(|(index, _)| *index);
        for same in found.chunk_by(|a, b| a.0 == b.0) {
            let Some(Some(usage)) = self.usages.get_mut(same[0].0) else { continue };
            let trend =
                if same.iter().all(|(_, trend)| *trend == same[0].1) { same[0].1 } else { Trend::Either };
            let role = trend.times(context).role();
            usage.role = if usage.role == Role::Unused || usage.role == role { role } else { Role::Both };
            usage.uses.push(Use {
                origin,
                role,
                as_at_least: (form == Form::Equation && trend != Trend::Either).then(|| trend.role()),
                is_value: form == Form::Value,
            });
        }
    }
}
