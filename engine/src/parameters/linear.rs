//! Between polynomials, linear terms and constraints.

use paramata_model::{BinaryOp, End, Expr, Parameter, Polynomial, Rational};
use paramata_sets::{Constraint, Linear, Relation};

/// A polynomial of degree at most 1 as a linear term.
pub(crate) fn linear(polynomial: &Polynomial) -> Linear {
    let slopes = polynomial.terms().filter_map(|(monomial, slope)| Some((*monomial.first()?, slope.clone())));
    Linear::new(slopes, polynomial.constant_term())
}

/// The constraint with each variable for which `value` gives a term replaced by that.
pub(crate) fn substitute(constraint: &Constraint, value: impl Fn(usize) -> Option<Linear>) -> Constraint {
    let sum = constraint.terms().fold(
        Linear::constant(constraint.constant().clone().into()),
        |sum, (variable, factor)| {
            &sum + &(&value(variable).unwrap_or_else(|| Linear::variable(variable))
                * &Rational::from(factor.clone()))
        },
    );
    Constraint::new(&sum, constraint.relation())
}

/// That the parameter with this index lies in its range.
pub(crate) fn range_constraints(index: usize, parameter: &Parameter) -> impl Iterator<Item = Constraint> {
    let bound = move |end: &End, closed, open| {
        Constraint::new(
            &Linear::new([(index, Rational::ONE)], -&end.value),
            if end.included { closed } else { open },
        )
    };
    let high = parameter.high.iter().map(move |end| bound(end, Relation::LessOrEqual, Relation::Less));
    high.chain(parameter.low.iter().map(move |end| bound(end, Relation::GreaterOrEqual, Relation::Greater)))
}

/// The constraint that an assumption on this many parameters is, if it is a linear comparison or a constant.
pub(crate) fn assumption(expr: &Expr, parameters: usize) -> Option<Constraint> {
    let Expr::Binary(op, sides) = expr else {
        let relation = if expr.value()?.to_bool().ok()? { Relation::Equal } else { Relation::Less };
        return Some(Constraint::new(&Linear::default(), relation));
    };
    let relation = match op {
        BinaryOp::Less => Relation::Less,
        BinaryOp::LessOrEqual => Relation::LessOrEqual,
        BinaryOp::Equal => Relation::Equal,
        BinaryOp::GreaterOrEqual => Relation::GreaterOrEqual,
        BinaryOp::Greater => Relation::Greater,
        _ => return None,
    };
    let difference = sides[0].to_polynomial(&[]).ok()? - sides[1].to_polynomial(&[]).ok()?;
    let is_linear = difference
        .terms()
        .all(|(monomial, _)| monomial.len() <= 1 && monomial.iter().all(|it| *it < parameters));
    is_linear.then(|| Constraint::new(&linear(&difference), relation))
}
