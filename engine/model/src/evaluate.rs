//! The meaning of expressions: PRISM's, except that reals are exact rationals wherever they can be.

use std::cmp::Ordering;
use std::fmt;

use crate::{BinaryOp, Expr, Int, Rational, UnaryOp};

/// The most bits in the numerator or denominator of a computed real. Repeated squaring passes any
/// bound within a few steps, and one operation on such numbers cannot be interrupted.
pub(crate) const MAX_BITS: u64 = 1 << 15;

/// The value of an expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// An integer. Leaving 32 bits is an error.
    Int(i32),
    /// An exact real.
    Real(Rational),
    /// What dividing by zero gives: infinity of this sign, or with `Equal` no number at all. As in PRISM it
    /// is no error until it is used as a probability or an integer.
    NotFinite(Ordering),
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EvaluationError {
    /// An integer left 32 bits.
    Overflow,
    /// The second operand of `mod` is 0.
    ModuloZero,
    /// An integer is divided by 0.
    DivisionByZero,
    /// An array has no cell with an index.
    OutOfBounds,
    /// An integer is raised to a negative integer power.
    NegativeExponent,
    /// A finite number is needed.
    NotFinite,
    /// An exact real grew past the size limit.
    TooLarge,
    /// An integer is needed, and the number is a fraction.
    Fraction,
    /// An element is taken from an empty sequence.
    Empty,
    /// A binary word is shifted by a negative number.
    NegativeShift,
    /// A sequence, a binary word or the list of a move's clock updates grew past the size limit.
    TooManyParts,
    /// The value depends on a parameter or a clock.
    Symbolic,
    /// An operand has the wrong type, or a variable does not exist.
    IllFormed,
    /// The result depends on digits of an irrational or very long power or logarithm that were not computed.
    Imprecise,
}

impl fmt::Display for EvaluationError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            EvaluationError::Overflow => "an integer overflows 32 bits",
            EvaluationError::ModuloZero => "`mod` divides by zero",
            EvaluationError::DivisionByZero => "this divides by zero",
            EvaluationError::OutOfBounds => "an index is out of bounds",
            EvaluationError::NegativeExponent => "an integer is raised to a negative power",
            EvaluationError::NotFinite => "the value is not a finite number, as after a division by zero",
            EvaluationError::TooLarge => "an exact number grows past 32,768 bits",
            EvaluationError::Fraction => "this is a fraction, where an integer is needed",
            EvaluationError::Empty => "this takes an element from an empty list, stack or queue",
            EvaluationError::NegativeShift => "a binary word is shifted by a negative number",
            EvaluationError::TooManyParts => "this makes more than 131,072 elements, bits or clock updates",
            EvaluationError::Symbolic => "the value depends on a parameter or a clock",
            EvaluationError::IllFormed => "the expression is ill-formed",
            EvaluationError::Imprecise => {
                "a power or a logarithm in this is known to about 50 digits, and the result depends on more; \
                 write it without one"
            }
        })
    }
}

impl std::error::Error for EvaluationError {}

type Evaluated = Result<Value, EvaluationError>;

impl Expr {
    /// The value in a state.
    ///
    /// `state` holds the variables in order, Booleans as 0 and 1. For an expression that contains
    /// [`Expr::Deadlock`], one more entry at its end tells that.
    ///
    /// A real is exact, unless it has a power or a logarithm that is irrational or too long. Then its first hundred bits
    /// are right.
    pub fn evaluate(&self, state: &[i32]) -> Evaluated {
        match self.evaluate_exactly(state) {
            Err(EvaluationError::Imprecise) => crate::inexact::evaluate(self, state),
            exact => exact,
        }
    }

    /// Whether [`evaluate`](Expr::evaluate) may round something in this, in some state.
    pub fn may_be_inexact(&self) -> bool {
        let is_fraction = |part: &Expr| match part {
            Expr::Value(Value::Real(number)) => !number.is_integer(),
            Expr::Binary(op, _) => matches!(op, BinaryOp::Divide | BinaryOp::Log),
            _ => false,
        };
        self.contains(&|part| match part {
            Expr::Binary(BinaryOp::Log, _) => true,
            Expr::Binary(BinaryOp::Power, operands) => {
                operands[1].contains(&is_fraction)
                    || part.evaluate_exactly(&[]) == Err(EvaluationError::Imprecise)
            }
            Expr::Measure(measure) => measure.operands().into_iter().any(Expr::may_be_inexact),
            _ => false,
        })
    }

    /// Like [`evaluate`](Expr::evaluate), but what would be rounded is [`Imprecise`](EvaluationError::Imprecise).
    pub fn evaluate_exactly(&self, state: &[i32]) -> Evaluated {
        let read = |slot: Option<&i32>| slot.copied().ok_or(EvaluationError::IllFormed);
        match self {
            Expr::Value(value) => Ok(value.clone()),
            Expr::IntVariable(index) => Ok(Value::Int(read(state.get(*index))?)),
            Expr::BoolVariable(index) => Ok(Value::Bool(read(state.get(*index))? != 0)),
            Expr::Deadlock => Ok(Value::Bool(read(state.last())? != 0)),
            Expr::Clock(_) | Expr::Parameter(_) | Expr::Timing(..) => Err(EvaluationError::Symbolic),
            Expr::Measure(_) | Expr::Holds(_) | Expr::Graph(_) | Expr::Script(_) => {
                Err(EvaluationError::IllFormed)
            }
            Expr::Unary(op, operand) => operand.evaluate_exactly(state)?.unary(*op),
            Expr::Binary(op, operands) => {
                operands[0].evaluate_exactly(state)?.binary(*op, &operands[1].evaluate_exactly(state)?)
            }
            Expr::All(operands) | Expr::Any(operands) => {
                let decisive = matches!(self, Expr::Any(_));
                for operand in operands.iter() {
                    if operand.evaluate_exactly(state)?.to_bool()? == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Ok(Value::Bool(!decisive))
            }
            Expr::Conditional(parts) => parts
                [if parts[0].evaluate_exactly(state)?.to_bool()? { 1 } else { 2 }]
            .evaluate_exactly(state),
        }
    }
}

impl Value {
    /// The truth value.
    pub fn to_bool(&self) -> Result<bool, EvaluationError> {
        match self {
            Value::Bool(value) => Ok(*value),
            _ => Err(EvaluationError::IllFormed),
        }
    }

    /// The value as a state stores it: an integer, or a Boolean as 0 or 1.
    pub fn to_slot(&self) -> Result<i32, EvaluationError> {
        match self {
            Value::Bool(value) => Ok(i32::from(*value)),
            Value::Int(value) => Ok(*value),
            _ => Err(EvaluationError::IllFormed),
        }
    }

    /// The finite number.
    pub fn to_rational(&self) -> Result<Rational, EvaluationError> {
        match self {
            Value::Int(value) => Ok(Rational::from(*value)),
            Value::Real(value) => Ok(value.clone()),
            Value::NotFinite(_) => Err(EvaluationError::NotFinite),
            Value::Bool(_) => Err(EvaluationError::IllFormed),
        }
    }

    pub(crate) fn unary(&self, op: UnaryOp) -> Evaluated {
        match (op, self) {
            (UnaryOp::Not, _) => Ok(Value::Bool(!self.to_bool()?)),
            (UnaryOp::Negate, Value::Int(value)) => {
                value.checked_neg().map(Value::Int).ok_or(EvaluationError::Overflow)
            }
            (UnaryOp::Negate, Value::NotFinite(sign)) => Ok(Value::NotFinite(sign.reverse())),
            (UnaryOp::Negate, _) => Ok(Value::Real(-self.to_rational()?)),
            (UnaryOp::ToReal, Value::NotFinite(_)) => Ok(self.clone()),
            (UnaryOp::ToReal, _) => Ok(Value::Real(self.to_rational()?)),
            (UnaryOp::Floor, _) => integer(self.to_rational()?.floor()),
            (UnaryOp::Ceil, _) => integer(self.to_rational()?.ceil()),
            (UnaryOp::Round, _) => integer((self.to_rational()? + Rational::new(1, 2)).floor()),
        }
    }

    pub(crate) fn binary(&self, op: BinaryOp, other: &Value) -> Evaluated {
        match (self, other) {
            (Value::Bool(a), Value::Bool(b)) if op.is_comparison() => Ok(Value::Bool(op.accepts(a.cmp(b)))),
            (Value::Int(a), Value::Int(b)) if op.is_comparison() => Ok(Value::Bool(op.accepts(a.cmp(b)))),
            (Value::Int(a), Value::Int(b)) if !matches!(op, BinaryOp::Divide | BinaryOp::Log) => {
                op.on_slots(*a, *b).map(Value::Int)
            }
            (Value::NotFinite(_), _) | (_, Value::NotFinite(_)) => beside_infinity(op, self, other),
            _ => on_reals(op, &self.to_rational()?, &other.to_rational()?),
        }
    }
}

impl BinaryOp {
    /// The result on two values as a state stores them. Division and logarithm give no such value.
    #[inline]
    pub fn on_slots(self, a: i32, b: i32) -> Result<i32, EvaluationError> {
        match self {
            BinaryOp::Add => a.checked_add(b),
            BinaryOp::Subtract => a.checked_sub(b),
            BinaryOp::Multiply => a.checked_mul(b),
            BinaryOp::Power => {
                a.checked_pow(u32::try_from(b).map_err(|_| EvaluationError::NegativeExponent)?)
            }
            BinaryOp::Modulo if b == 0 => return Err(EvaluationError::ModuloZero),
            BinaryOp::Modulo => Some(a.wrapping_rem_euclid(b)),
            BinaryOp::Min => Some(a.min(b)),
            BinaryOp::Max => Some(a.max(b)),
            BinaryOp::Divide | BinaryOp::Log => return Err(EvaluationError::IllFormed),
            _ => Some(i32::from(self.accepts(a.cmp(&b)))),
        }
        .ok_or(EvaluationError::Overflow)
    }

    /// Whether this comparison holds between operands so ordered.
    #[inline]
    fn accepts(self, ordering: Ordering) -> bool {
        match self {
            BinaryOp::Less => ordering.is_lt(),
            BinaryOp::LessOrEqual => ordering.is_le(),
            BinaryOp::Greater => ordering.is_gt(),
            BinaryOp::GreaterOrEqual => ordering.is_ge(),
            BinaryOp::NotEqual => ordering.is_ne(),
            _ => ordering.is_eq(),
        }
    }
}

pub(crate) fn integer(value: Int) -> Evaluated {
    value
        .to_i64()
        .and_then(|value| i32::try_from(value).ok())
        .map(Value::Int)
        .ok_or(EvaluationError::Overflow)
}

pub(crate) fn within_size(value: Rational) -> Result<Rational, EvaluationError> {
    if value.bits() > MAX_BITS { Err(EvaluationError::TooLarge) } else { Ok(value) }
}

fn on_reals(op: BinaryOp, a: &Rational, b: &Rational) -> Evaluated {
    let value = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Divide if b.is_zero() => return Ok(Value::NotFinite(a.sign())),
        BinaryOp::Divide => a / b,
        BinaryOp::Power => return power(a, b),
        BinaryOp::Log => return logarithm(a, b),
        BinaryOp::Min => a.min(b).clone(),
        BinaryOp::Max => a.max(b).clone(),
        BinaryOp::Modulo => return Err(EvaluationError::IllFormed),
        _ => return Ok(Value::Bool(op.accepts(a.cmp(b)))),
    };
    within_size(value).map(Value::Real)
}

pub(crate) fn integer_power(base: &Rational, exponent: &Int) -> Evaluated {
    let times = exponent.abs().to_i64().and_then(|times| u32::try_from(times).ok());
    let times = times.filter(|times| base.bits().saturating_sub(1) * u64::from(*times) <= MAX_BITS);
    let power = within_size(base.pow(times.ok_or(EvaluationError::TooLarge)?))?;
    match exponent.sign() {
        Ordering::Less => on_reals(BinaryOp::Divide, &Rational::ONE, &power),
        _ => Ok(Value::Real(power)),
    }
}

fn power(base: &Rational, exponent: &Rational) -> Evaluated {
    let is_whole = exponent.is_integer();
    let exact = match base.sign() {
        Ordering::Less if !is_whole => return Ok(Value::NotFinite(Ordering::Equal)),
        Ordering::Equal if !exponent.is_zero() => integer_power(base, &(exponent.sign() as i32).into()).ok(),
        _ if *base == Rational::ONE => Some(Value::Real(Rational::ONE)),
        _ if is_whole => integer_power(base, &exponent.numerator()).ok(),
        // A root such as `pow(0.09, 0.5)` is guessed in floating point, and then proved.
        _ => {
            let guess = simplest_near(base.to_f64().powf(exponent.to_f64()));
            guess.filter(|guess| is_power(guess, base, exponent)).map(Value::Real)
        }
    };
    exact.ok_or(EvaluationError::Imprecise)
}

fn logarithm(value: &Rational, base: &Rational) -> Evaluated {
    let is_special = |it: &Rational| it.sign().is_le() || *it == Rational::ONE;
    if is_special(value) || is_special(base) {
        // The result is 0 or not finite, so only the signs of the two logarithms matter.
        let ln = |it: &Rational| match it.sign() {
            Ordering::Greater => f64::from(it.cmp(&Rational::ONE) as i8),
            sign => f64::from(sign as i8).ln(),
        };
        return Ok(nearest(ln(value) / ln(base)));
    }
    let guess = simplest_near(value.to_f64().ln() / base.to_f64().ln());
    guess.filter(|guess| is_power(value, base, guess)).map(Value::Real).ok_or(EvaluationError::Imprecise)
}

/// Whether `value = base ^ exponent`.
fn is_power(value: &Rational, base: &Rational, exponent: &Rational) -> bool {
    let left = integer_power(value, &exponent.denominator());
    left.is_ok() && left == integer_power(base, &exponent.numerator())
}

fn simplest_near(value: f64) -> Option<Rational> {
    let slack = value.abs() * 1e-14;
    Some(Rational::simplest_between(&Rational::from_f64(value - slack)?, &Rational::from_f64(value + slack)?))
}

fn nearest(value: f64) -> Value {
    let not_finite = || Value::NotFinite(value.partial_cmp(&0.0).unwrap_or(Ordering::Equal));
    Rational::from_f64(value).map_or_else(not_finite, Value::Real)
}

/// Floating-point rules, for when one operand is not finite.
fn beside_infinity(op: BinaryOp, left: &Value, right: &Value) -> Evaluated {
    let float = |value: &Value| match value {
        Value::NotFinite(sign) => Ok(f64::from(*sign as i8) * f64::INFINITY),
        _ => value.to_rational().map(|value| value.to_f64().clamp(f64::MIN, f64::MAX)),
    };
    let (a, b) = (float(left)?, float(right)?);
    Ok(match (op, a.partial_cmp(&b)) {
        (BinaryOp::Add, _) => nearest(a + b),
        (BinaryOp::Subtract, _) => nearest(a - b),
        (BinaryOp::Multiply, _) => nearest(a * b),
        (BinaryOp::Divide, _) => nearest(a / b),
        (BinaryOp::Power, _) => nearest(a.powf(b)),
        (BinaryOp::Log, _) => nearest(a.ln() / b.ln()),
        (BinaryOp::Modulo, _) => return Err(EvaluationError::IllFormed),
        (BinaryOp::Min | BinaryOp::Max, None) => Value::NotFinite(Ordering::Equal),
        (BinaryOp::Min | BinaryOp::Max, Some(ordering)) => {
            (if ordering.is_lt() == (op == BinaryOp::Min) { left } else { right }).unary(UnaryOp::ToReal)?
        }
        (_, None) => Value::Bool(op == BinaryOp::NotEqual),
        (_, Some(ordering)) => Value::Bool(op.accepts(ordering)),
    })
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(value) => value.fmt(formatter),
            Value::Int(value) => value.fmt(formatter),
            Value::Real(value) => value.fmt(formatter),
            Value::NotFinite(Ordering::Greater) => formatter.write_str("Infinity"),
            Value::NotFinite(Ordering::Less) => formatter.write_str("-Infinity"),
            Value::NotFinite(Ordering::Equal) => formatter.write_str("NaN"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn real(text: &str) -> Value {
        Value::Real(text.parse().unwrap())
    }

    #[test]
    fn rounding_takes_a_half_upwards() {
        assert_eq!(real("-2.5").unary(UnaryOp::Round), Ok(Value::Int(-2)));
        assert_eq!(real("2.5").unary(UnaryOp::Round), Ok(Value::Int(3)));
        assert_eq!(real("1e10").unary(UnaryOp::Floor), Err(EvaluationError::Overflow));
    }

    #[test]
    fn integer_faults_are_errors() {
        assert_eq!(BinaryOp::Add.on_slots(i32::MAX, 1), Err(EvaluationError::Overflow));
        assert_eq!(BinaryOp::Power.on_slots(2, 31), Err(EvaluationError::Overflow));
        assert_eq!(BinaryOp::Power.on_slots(2, -1), Err(EvaluationError::NegativeExponent));
        assert_eq!(BinaryOp::Modulo.on_slots(1, 0), Err(EvaluationError::ModuloZero));
        assert_eq!(BinaryOp::Modulo.on_slots(-1, 3), Ok(2));
    }

    #[test]
    fn rational_roots_and_logarithms_are_exact() {
        assert_eq!(real("0.09").binary(BinaryOp::Power, &real("0.5")), Ok(real("0.3")));
        assert_eq!(Value::Int(1000).binary(BinaryOp::Log, &Value::Int(10)), Ok(real("3")));
        assert_eq!(real("0.5").binary(BinaryOp::Power, &Value::Int(-3)), Ok(real("8")));
        assert_eq!(real("2").binary(BinaryOp::Power, &real("0.5")), Err(EvaluationError::Imprecise));
        assert_eq!(real("0.999").binary(BinaryOp::Power, &Value::Int(4000)), Err(EvaluationError::Imprecise));
    }

    #[test]
    fn division_by_zero_compares_as_in_floating_point() {
        let divide = |numerator| Value::Int(numerator).binary(BinaryOp::Divide, &Value::Int(0)).unwrap();
        assert_eq!(divide(1).binary(BinaryOp::Greater, &real("1e400")), Ok(Value::Bool(true)));
        assert_eq!(divide(0).binary(BinaryOp::GreaterOrEqual, &real("0")), Ok(Value::Bool(false)));
        assert_eq!(divide(1).binary(BinaryOp::Min, &real("0.1")), Ok(real("0.1")));
        assert_eq!(divide(-1).to_rational(), Err(EvaluationError::NotFinite));
    }
}
