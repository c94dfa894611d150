//! Constraints on clocks as the expressions of a model.

use paramata_model::{BinaryOp, Expr, Int, Origin, Polynomial, Rational, Value};
use paramata_sets::{Constraint, Relation};

use crate::numbered::sum_of_terms;

/// A constraint as `clock op others + limit`, or as `0 op limit` if it has no clock.
pub(super) struct Comparison {
    pub clock: Option<usize>,
    pub op: BinaryOp,
    others: Vec<(usize, Rational)>,
    pub limit: Polynomial,
}

impl Comparison {
    pub fn new(constraint: &Constraint, parameters: usize) -> Comparison {
        let terms = constraint.terms().map(|(variable, factor)| (variable, Rational::from(factor.clone())));
        let (open, clocks): (Vec<_>, Vec<_>) = terms.partition(|(variable, _)| *variable < parameters);
        let factor = clocks.first().map_or(-Rational::ONE, |(_, factor)| factor.clone());
        let moved = |it: &Rational| -it / &factor;
        let constant = Polynomial::from(moved(&constraint.constant().clone().into()));
        let limit = open
            .iter()
            .fold(constant, |sum, (index, it)| &sum + &(&Polynomial::parameter(*index) * &moved(it).into()));
        let op = match (constraint.relation(), factor.sign().is_gt()) {
            (Relation::Equal, _) => BinaryOp::Equal,
            (Relation::Less, true) | (Relation::Greater, false) => BinaryOp::Less,
            (Relation::Less, false) | (Relation::Greater, true) => BinaryOp::Greater,
            (Relation::LessOrEqual, true) | (Relation::GreaterOrEqual, false) => BinaryOp::LessOrEqual,
            _ => BinaryOp::GreaterOrEqual,
        };
        let others = clocks.iter().skip(1).map(|(other, it)| (other - parameters, moved(it))).collect();
        Comparison { clock: clocks.first().map(|(clock, _)| clock - parameters), op, others, limit }
    }

    pub fn at(self, valuation: &[Rational]) -> Comparison {
        Comparison { limit: self.limit.at(valuation).into(), ..self }
    }

    /// Whether it compares a clock with a limit or with another clock, and no more.
    pub fn is_simple(&self) -> bool {
        match &self.others[..] {
            [] => true,
            [(_, factor)] => *factor == Rational::ONE && self.limit == Polynomial::ZERO,
            _ => false,
        }
    }

    pub fn to_expr(&self, scale: &Int) -> Expr {
        let term = |(clock, factor): &(usize, Rational)| match *factor == Rational::ONE {
            true => Expr::Clock(*clock),
            false => Expr::binary(
                BinaryOp::Multiply,
                Expr::Value(Value::Real(factor.clone())),
                Expr::Clock(*clock),
            ),
        };
        let limit =
            (self.others.is_empty() || self.limit != Polynomial::ZERO).then(|| time(&self.limit, scale));
        let right =
            self.others.iter().map(term).chain(limit).reduce(|sum, it| Expr::binary(BinaryOp::Add, sum, it));
        let right = right.unwrap_or(Expr::int(0));
        match self.clock {
            Some(clock) => Expr::timing(Origin::default(), self.op, Expr::Clock(clock), right),
            None => Expr::binary(self.op, Expr::int(0), right),
        }
    }
}

/// The least factor that makes these times whole, as PRISM compares clocks with integers only.
pub(super) fn common_scale(times: impl Iterator<Item = Polynomial>) -> Int {
    times.fold(Int::ONE, |scale, time| {
        time.terms().fold(scale, |scale, (_, it)| (it * &Rational::from(scale.clone())).denominator() * scale)
    })
}

pub(super) fn time(value: &Polynomial, scale: &Int) -> Expr {
    sum_of_terms(&(value * &Rational::from(scale.clone()).into()), |number| {
        let whole = number.numerator().to_i64().and_then(|whole| i32::try_from(whole).ok());
        whole.filter(|_| number.is_integer()).map_or(Value::Real(number), Value::Int)
    })
}
