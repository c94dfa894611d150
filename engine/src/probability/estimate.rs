//! Values that may be known only within bounds, and arithmetic on them.

use std::cmp::Ordering;

use paramata_model::{BinaryOp, EvaluationError, Expr, Rational, UnaryOp, Value};

use super::number::{Enclosure, enclose};
use crate::Caveat;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Estimate {
    Exactly(Value),
    /// A finite number within bounds. The flag tells that it is a probability other than 0 and 1.
    Between(Enclosure, bool),
    Unknown,
}

impl Estimate {
    pub const INFINITY: Estimate = Estimate::Exactly(Value::NotFinite(Ordering::Greater));

    pub fn enclosed(bounds: Enclosure, is_interior: bool) -> Estimate {
        match bounds {
            [f64::INFINITY, _] => Estimate::INFINITY,
            [whole, upper] if whole == upper && whole.fract() == 0.0 && whole.abs() < 1e15 => {
                Estimate::Exactly(Value::Real((whole as i64).into()))
            }
            _ => Estimate::Between(bounds, is_interior),
        }
    }

    /// The value of an expression in a state.
    pub(super) fn of(expr: &Expr, state: &[i32]) -> Result<Estimate, EvaluationError> {
        match expr.evaluate_exactly(state) {
            Err(EvaluationError::Imprecise) => Ok(Estimate::Exactly(expr.evaluate(state)?).widened(false)),
            exact => exact.map(Estimate::Exactly),
        }
    }

    /// What is known of the true value, if this one comes from numbers with a hundred right bits. A value is a ratio of
    /// sums of products with at most one probability from each state, so with under 2^32 states it keeps more right bits
    /// than a double has. Which values are 0, or as probabilities 1, depends on the graph alone.
    pub(super) fn widened(self, is_probability: bool) -> Estimate {
        let is_interior = match &self {
            Estimate::Exactly(Value::Real(it))
                if !(it.is_zero() || is_probability && *it == Rational::ONE) =>
            {
                is_probability
            }
            Estimate::Between(_, is_interior) => *is_interior,
            _ => return self,
        };
        let [least, most] = if is_probability { [0.0, 1.0] } else { [f64::NEG_INFINITY, f64::INFINITY] };
        let widen = |[lower, upper]: Enclosure| [lower.next_down().max(least), upper.next_up().min(most)];
        self.bounds().map_or(Estimate::Unknown, |bounds| Estimate::Between(widen(bounds), is_interior))
    }

    /// One minus a probability.
    pub(super) fn complement(self) -> Estimate {
        match self {
            Estimate::Between([lower, upper], is_interior) => Estimate::Between(
                [(1.0 - upper).next_down().max(0.0), (1.0 - lower).next_up().min(1.0)],
                is_interior,
            ),
            _ => Estimate::Exactly(Value::Int(1))
                .binary(BinaryOp::Subtract, &self)
                .unwrap_or(Estimate::Unknown),
        }
    }

    pub fn truth(&self) -> Option<bool> {
        if let Estimate::Exactly(Value::Bool(truth)) = self { Some(*truth) } else { None }
    }

    pub fn of_truth(truth: Option<bool>) -> Estimate {
        truth.map_or(Estimate::Unknown, |truth| Estimate::Exactly(Value::Bool(truth)))
    }

    /// `None` for what is not known to be a number.
    pub fn bounds(&self) -> Option<Enclosure> {
        match self {
            Estimate::Exactly(Value::NotFinite(Ordering::Greater)) => Some([f64::INFINITY; 2]),
            Estimate::Exactly(Value::NotFinite(Ordering::Less)) => Some([f64::NEG_INFINITY; 2]),
            Estimate::Exactly(Value::Bool(_)) | Estimate::Unknown => None,
            Estimate::Exactly(value) => value.to_rational().ok().map(|it| enclose(&it)),
            Estimate::Between(bounds, _) => Some(*bounds),
        }
    }

    pub(super) fn unary(&self, op: UnaryOp) -> Result<Estimate, EvaluationError> {
        Ok(match (self, op) {
            (Estimate::Exactly(value), _) => {
                Estimate::Exactly(Expr::unary(op, Expr::Value(value.clone())).evaluate(&[])?)
            }
            (Estimate::Between([lower, upper], _), UnaryOp::Negate) => {
                Estimate::Between([-upper, -lower], false)
            }
            (_, UnaryOp::ToReal) => self.clone(),
            _ => Estimate::Unknown,
        })
    }

    pub(super) fn binary(&self, op: BinaryOp, other: &Estimate) -> Result<Estimate, EvaluationError> {
        if let (Estimate::Exactly(a), Estimate::Exactly(b)) = (self, other) {
            return Estimate::of(&Expr::binary(op, Expr::Value(a.clone()), Expr::Value(b.clone())), &[]);
        }
        let (Some(a), Some(b)) = (self.bounds(), other.bounds()) else { return Ok(Estimate::Unknown) };
        if op.is_comparison() {
            let is_below = |x: &Estimate, a: Enclosure, y: &Estimate, b: Enclosure| {
                a[1] < b[0] || x.is_interior() && b[0] >= 1.0 || y.is_interior() && a[1] <= 0.0
            };
            let [left, right] = match (is_below(self, a, other, b), is_below(other, b, self, a)) {
                (true, _) => [0, 1],
                (_, true) => [1, 0],
                _ => return Ok(Estimate::Unknown),
            };
            return Expr::binary(op, Expr::int(left), Expr::int(right)).evaluate(&[]).map(Estimate::Exactly);
        }
        let apply: fn(f64, f64) -> f64 = match op {
            BinaryOp::Min => return Ok(Estimate::enclosed([a[0].min(b[0]), a[1].min(b[1])], false)),
            BinaryOp::Max => return Ok(Estimate::enclosed([a[0].max(b[0]), a[1].max(b[1])], false)),
            BinaryOp::Add => |x, y| x + y,
            BinaryOp::Subtract => |x, y| x - y,
            BinaryOp::Multiply => |x, y| x * y,
            BinaryOp::Divide if b[0] > 0.0 || b[1] < 0.0 => |x, y| x / y,
            _ => return Ok(Estimate::Unknown),
        };
        let corners = [apply(a[0], b[0]), apply(a[0], b[1]), apply(a[1], b[0]), apply(a[1], b[1])];
        if !corners.iter().all(|it| it.is_finite()) {
            return Ok(Estimate::Unknown);
        }
        let [least, most] = [f64::min, f64::max].map(|pick| corners.into_iter().fold(corners[0], pick));
        Ok(Estimate::Between([least.next_down(), most.next_up()], false))
    }

    fn is_interior(&self) -> bool {
        matches!(self, Estimate::Between(_, true))
    }

    /// Whether this is a truth value, or a number to six digits.
    pub fn is_precise(&self) -> bool {
        match self {
            Estimate::Exactly(_) => true,
            Estimate::Between([lower, upper], _) => upper - lower <= 1e-6 * lower.abs().min(upper.abs()),
            Estimate::Unknown => false,
        }
    }

    /// Why no double comes near enough to this value, if it is known exactly and none does.
    pub(super) fn beyond_doubles(&self) -> Option<Caveat> {
        let Estimate::Exactly(Value::Real(exact)) = self else { return None };
        let bounds = enclose(&exact.abs());
        match bounds {
            [_, f64::INFINITY] => Some(Caveat::Overflow),
            [_, below] if !Estimate::Between(bounds, false).is_precise() => Some(Caveat::Underflow { below }),
            _ => None,
        }
    }

    pub(super) fn of_count(count: usize) -> Estimate {
        Estimate::Exactly(i32::try_from(count).map_or(Value::Real(Rational::from(count as i64)), Value::Int))
    }
}
