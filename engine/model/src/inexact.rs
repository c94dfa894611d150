//! The values of expressions with a power or a logarithm that no fraction of a bearable length equals.
//!
//! Each such operation is replaced by a fraction that depends on its operands alone, and all else is exact. So
//! `c + (1 - c)` is 1 whatever `c` is. A bound on the error is carried along, and a result counts only if that bound
//! leaves no doubt of a truth value or an integer, or of the first hundred bits of a real.

use std::cell::RefCell;
use std::collections::HashMap;

use crate::evaluate::{MAX_BITS, within_size};
use crate::number::transcendental::{logarithm, power};
use crate::{BinaryOp, EvaluationError, Expr, Rational, UnaryOp, Value};

/// The bits of a real result that are right.
const RESULT_BITS: u32 = 100;
/// The least and the most bits of one operation. It gets as many more as its operands have, since it may differ from 1
/// or from its like by as little as they do.
const OPERATION_BITS: [u64; 2] = [160, 4096];
const MAX_REMEMBERED: usize = 4096;

thread_local! {
    /// A constant may be evaluated in each of millions of states.
    static KNOWN: RefCell<HashMap<(BinaryOp, Rational, Rational), Enclosure>> = RefCell::default();
}

/// The true value differs from this one by at most the error.
#[derive(Clone)]
struct Enclosure {
    value: Value,
    error: Rational,
}

type Enclosed = Result<Enclosure, EvaluationError>;

pub(crate) fn evaluate(expr: &Expr, state: &[i32]) -> Result<Value, EvaluationError> {
    let Enclosure { value, error } = enclose(expr, state)?;
    match &value {
        // Only equal operations cancel to exactly 0.
        Value::Real(number)
            if !number.is_zero() && error * Rational::from(2).pow(RESULT_BITS) > number.abs() =>
        {
            Err(EvaluationError::Imprecise)
        }
        _ => Ok(value),
    }
}

fn enclose(expr: &Expr, state: &[i32]) -> Enclosed {
    let operand = |index: usize| enclose(&expr.operands()[index], state);
    match expr {
        Expr::Unary(op, _) => operand(0)?.unary(*op),
        Expr::Binary(op, _) => operand(0)?.binary(*op, &operand(1)?),
        Expr::Conditional(_) => operand(if operand(0)?.value.to_bool()? { 1 } else { 2 }),
        Expr::All(operands) | Expr::Any(operands) => {
            let decisive = matches!(expr, Expr::Any(_));
            for index in 0..operands.len() {
                if operand(index)?.value.to_bool()? == decisive {
                    return Ok(Value::Bool(decisive).into());
                }
            }
            Ok(Value::Bool(!decisive).into())
        }
        leaf => leaf.evaluate_exactly(state).map(Enclosure::from),
    }
}

impl From<Value> for Enclosure {
    fn from(value: Value) -> Enclosure {
        Enclosure { value, error: Rational::ZERO }
    }
}

impl Enclosure {
    /// The least and the greatest that the value may be, or just the value if it is exact.
    fn ends(&self) -> Vec<Value> {
        match &self.value {
            Value::Real(it) if !self.error.is_zero() => {
                [it - &self.error, it + &self.error].map(Value::Real).into()
            }
            exact => vec![exact.clone()],
        }
    }

    fn may_be(&self, number: &Rational) -> bool {
        matches!(&self.value, Value::Real(it) if !self.error.is_zero() && (it - number).abs() <= self.error)
    }

    fn unary(self, op: UnaryOp) -> Enclosed {
        let value = self.value.unary(op)?;
        if matches!(value, Value::Real(_)) {
            return Ok(Enclosure { value, ..self });
        }
        let is_sure = self.ends().iter().all(|end| end.unary(op).as_ref() == Ok(&value));
        is_sure.then(|| value.into()).ok_or(EvaluationError::Imprecise)
    }

    fn binary(&self, op: BinaryOp, other: &Enclosure) -> Enclosed {
        let middle = apply(op, &self.value, &other.value)?;
        if self.error.is_zero() && other.error.is_zero() {
            return Ok(middle);
        }
        let has_pole = match op {
            BinaryOp::Divide => other.may_be(&Rational::ZERO),
            BinaryOp::Power => self.may_be(&Rational::ZERO),
            BinaryOp::Log => other.may_be(&Rational::ONE),
            _ if op.is_comparison() => {
                let is_tie = self.binary(BinaryOp::Subtract, other)?.may_be(&Rational::ZERO);
                return (!is_tie || self.value == other.value)
                    .then_some(middle)
                    .ok_or(EvaluationError::Imprecise);
            }
            _ => false,
        };
        if has_pole {
            return Err(EvaluationError::Imprecise);
        }
        // Away from its poles, each operation is monotone in each operand.
        let mut error = Rational::ZERO;
        for (left, right) in self.ends().iter().flat_map(|a| other.ends().into_iter().map(move |b| (a, b))) {
            let corner = apply(op, left, &right)?;
            match (&corner.value, &middle.value) {
                (Value::Real(a), Value::Real(b)) => error = error.max((a - b).abs() + corner.error),
                (a, b) if a == b => {}
                _ => return Err(EvaluationError::Imprecise),
            }
        }
        Ok(Enclosure { value: middle.value, error: short_bound(error) })
    }
}

/// A fraction with a short numerator that is at least this one, and hardly more.
fn short_bound(error: Rational) -> Rational {
    let places = (error.denominator().bits() + 32).saturating_sub(error.numerator().bits());
    let scale = Rational::from(2).pow(places as u32);
    Rational::from((error * scale.clone()).ceil()) / scale
}

/// An operation on exact operands.
fn apply(op: BinaryOp, left: &Value, right: &Value) -> Enclosed {
    if !matches!(op, BinaryOp::Power | BinaryOp::Log) {
        return left.binary(op, right).map(Enclosure::from);
    }
    let key = left.to_rational().and_then(|a| Ok((op, a, right.to_rational()?)));
    // Integers have their own powers, which are never approximated.
    let is_real = op == BinaryOp::Log || !matches!((left, right), (Value::Int(_), Value::Int(_)));
    if let Some(known) =
        key.as_ref().ok().filter(|_| is_real).and_then(|key| KNOWN.with_borrow(|all| all.get(key).cloned()))
    {
        return Ok(known);
    }
    match left.binary(op, right) {
        Err(EvaluationError::Imprecise) => {}
        exact => return exact.map(Enclosure::from),
    }
    let key = key?;
    let enclosure = approximate(op, &key.1, &key.2)?;
    KNOWN.with_borrow_mut(|all| {
        if all.len() == MAX_REMEMBERED {
            all.clear();
        }
        all.insert(key, enclosure.clone());
    });
    Ok(enclosure)
}

fn approximate(op: BinaryOp, a: &Rational, b: &Rational) -> Enclosed {
    let [least, most] = OPERATION_BITS;
    let bits = (least + a.bits() + b.bits()).min(most);
    let number = if op == BinaryOp::Log {
        logarithm(a, b, bits)
    } else {
        let size = power(&a.abs(), b, bits, MAX_BITS / 2).ok_or(EvaluationError::TooLarge)?;
        let is_odd = !(b / &Rational::from(2)).is_integer();
        if a.sign().is_lt() && is_odd { -size } else { size }
    };
    let error = short_bound(number.abs() / Rational::from(2).pow(bits as u32 - 1));
    Ok(Enclosure { value: Value::Real(within_size(number)?), error })
}

#[cfg(test)]
mod tests {
    use super::*;
    use BinaryOp::*;

    fn real(text: &str) -> Expr {
        Expr::Value(Value::Real(text.parse().unwrap()))
    }

    fn number(expr: &Expr) -> Rational {
        expr.evaluate(&[]).unwrap().to_rational().unwrap()
    }

    fn assert_near(expr: Expr, digits: &str) {
        let (found, expected) = (number(&expr), number(&real(digits)));
        assert!((&found - &expected).abs() < expected.abs() * number(&real("1e-28")), "{found} for {digits}");
    }

    #[test]
    fn roots_and_logarithms_have_their_known_digits() {
        assert_near(Expr::binary(Power, real("2"), real("0.5")), "1.4142135623730950488016887242097");
        assert_near(Expr::binary(Log, real("2"), real("10")), "0.30102999566398119521373889472449");
        assert_near(Expr::binary(Log, real("0.1"), real("2")), "-3.3219280948873623478703194294894");
    }

    #[test]
    fn a_long_power_keeps_its_distance_from_1() {
        let power = Expr::binary(Power, real("0.999999999999999999"), Expr::int(4000));
        assert_near(Expr::binary(Subtract, real("1"), power), "3.999999999999992002000000000010658668e-15");
    }

    #[test]
    fn powers_enclose_the_exact_ones() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let base = Rational::new(random.i64(1..5000), random.i64(1..5000));
            let (times, root) = (random.u32(1..40), random.u32(2..6));
            let exponent = Rational::new(i64::from(times), i64::from(root));
            let [low, high] = &approximate(Power, &base, &exponent).unwrap().ends()[..] else { panic!() };
            let [low, high] = [low, high].map(|end| end.to_rational().unwrap().pow(root));
            assert!((low..=high).contains(&base.pow(times)), "{base} ^ {exponent}");
        }
    }

    #[test]
    fn a_truth_value_or_an_integer_is_sure_or_an_error() {
        let root = Expr::binary(Power, real("2"), real("0.5"));
        assert_eq!(Expr::unary(UnaryOp::Ceil, root.clone()), Expr::int(2));
        assert_eq!(Expr::binary(Less, root.clone(), real("1.41421356237309505")), Expr::TRUE);
        assert_eq!(Expr::binary(Equal, root.clone(), root.clone()), Expr::TRUE);
        let square = Expr::binary(Multiply, root.clone(), root);
        assert_eq!(
            Expr::unary(UnaryOp::Floor, square.clone()).evaluate(&[]),
            Err(EvaluationError::Imprecise)
        );
        assert_eq!(Expr::binary(Equal, square, real("2")).evaluate(&[]), Err(EvaluationError::Imprecise));
    }

    #[test]
    fn a_power_beyond_every_fraction_is_an_error() {
        assert_eq!(
            Expr::binary(Power, real("0.3"), Expr::int(1 << 30)).evaluate(&[]),
            Err(EvaluationError::TooLarge)
        );
    }
}
