//! Ratios of polynomials, as they are written in a probability or a reward.
//!
//! Nothing is cancelled, so the denominator is 0 just where the expression has no value.

use paramata_model::{BinaryOp, EvaluationError, Expr, Polynomial, Rational, UnaryOp};

// Products are expanded, which cannot be interrupted, so their size is bounded.
const MAX_DEGREE: usize = 64;
const MAX_PRODUCTS: usize = 1 << 14;
const MAX_BITS: u64 = 1 << 14;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fraction {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

type Expanded<T> = Result<T, EvaluationError>;

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Fraction {
        Fraction { numerator, denominator: Rational::ONE.into() }
    }
}

impl Fraction {
    /// The value in a state. It fails with [`EvaluationError::Symbolic`] if that is no ratio, or one too large to expand.
    pub fn of(expr: &Expr, state: &[i32]) -> Expanded<Fraction> {
        match expr.evaluate(state) {
            Err(EvaluationError::Symbolic) => {}
            value => return Ok(Polynomial::from(value?.to_rational()?).into()),
        }
        let operand = |position: usize| Fraction::of(&expr.operands()[position], state);
        match expr {
            Expr::Unary(UnaryOp::ToReal, _) => operand(0),
            Expr::Unary(UnaryOp::Negate, _) => Ok(operand(0)?.negated()),
            Expr::Binary(BinaryOp::Add, _) => operand(0)?.plus(&operand(1)?),
            Expr::Binary(BinaryOp::Subtract, _) => operand(0)?.plus(&operand(1)?.negated()),
            Expr::Binary(BinaryOp::Multiply, _) => operand(0)?.times(&operand(1)?),
            Expr::Binary(BinaryOp::Divide, _) => operand(0)?.times(&operand(1)?.inverse()?),
            Expr::Binary(BinaryOp::Power, sides) => {
                let exponent = sides[1].evaluate(state)?.to_rational()?;
                let times = exponent.numerator().to_i64().filter(|it| it.unsigned_abs() <= MAX_DEGREE as u64);
                let times = times.filter(|_| exponent.is_integer()).ok_or(EvaluationError::Symbolic)?;
                let base = if times < 0 { operand(0)?.inverse()? } else { operand(0)? };
                let one = Fraction { numerator: base.denominator.clone(), ..base.clone() };
                (1..times.abs())
                    .try_fold(if times == 0 { one } else { base.clone() }, |power, _| power.times(&base))
            }
            Expr::Conditional(parts) => operand(if parts[0].evaluate(state)?.to_bool()? { 1 } else { 2 }),
            _ => Ok(expr.to_polynomial(state)?.into()),
        }
    }

    /// The numerators over a common denominator, if they sum to that.
    pub fn odds(shares: &[Fraction]) -> Option<Vec<Polynomial>> {
        let mut denominators: Vec<&Polynomial> = shares.iter().map(|it| &it.denominator).collect();
        denominators.sort();
        denominators.dedup();
        let extended = |numerator: &Polynomial, own: Option<&Polynomial>| {
            let mut others = denominators.iter().filter(|it| Some(**it) != own);
            others.try_fold(numerator.clone(), |all, it| product(&all, it).ok())
        };
        let odds: Vec<Polynomial> =
            shares.iter().map(|it| extended(&it.numerator, Some(&it.denominator))).collect::<Option<_>>()?;
        (sum(&odds) == extended(&Rational::ONE.into(), None)?).then_some(odds)
    }

    pub fn plus(&self, other: &Fraction) -> Expanded<Fraction> {
        if self.denominator == other.denominator {
            return Ok(Fraction { numerator: &self.numerator + &other.numerator, ..self.clone() });
        }
        Ok(Fraction {
            numerator: product(&self.numerator, &other.denominator)?
                + product(&other.numerator, &self.denominator)?,
            denominator: product(&self.denominator, &other.denominator)?,
        })
    }

    pub fn times(&self, other: &Fraction) -> Expanded<Fraction> {
        Ok(Fraction {
            numerator: product(&self.numerator, &other.numerator)?,
            denominator: product(&self.denominator, &other.denominator)?,
        })
    }

    fn negated(self) -> Fraction {
        Fraction { numerator: -&self.numerator, ..self }
    }

    fn inverse(self) -> Expanded<Fraction> {
        let Fraction { numerator, denominator } = self;
        match (numerator.as_constant(), denominator.degree()) {
            (Some(zero), _) if zero.is_zero() => Err(EvaluationError::NotFinite),
            (Some(divisor), 0) => Ok((denominator * Polynomial::from(Rational::ONE / divisor)).into()),
            (_, 0) => Ok(Fraction { numerator: denominator, denominator: numerator }),
            _ => Ok(Fraction {
                numerator: product(&denominator, &denominator)?,
                denominator: product(&numerator, &denominator)?,
            }),
        }
    }
}

pub(crate) fn sum(all: &[Polynomial]) -> Polynomial {
    all.iter().fold(Polynomial::ZERO, |sum, it| sum + it)
}

pub(crate) fn product(a: &Polynomial, b: &Polynomial) -> Expanded<Polynomial> {
    let is_small = a.degree() + b.degree() <= MAX_DEGREE
        && a.terms().count() * b.terms().count() <= MAX_PRODUCTS
        && a.terms().chain(b.terms()).all(|(_, factor)| factor.bits() <= MAX_BITS);
    if is_small { Ok(a * b) } else { Err(EvaluationError::Symbolic) }
}
