//! Where a polynomial is positive.
//!
//! For a linear one that is a half-space. Any other is written in the Bernstein basis of the parameters'
//! box. Each basis polynomial is positive inside the box and vanishes on some of its faces. So if the
//! coefficients have one sign, the polynomial has it too and vanishes on a union of faces, which is a
//! linear set. With mixed signs nothing is concluded.

use paramata_model::{Polynomial, Rational, Stop};
use paramata_sets::{Constraint, Linear, Relation};

use super::{SetId, Sets, linear};

const MAX_COEFFICIENTS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sign {
    Positive,
    NotNegative,
}

impl Sign {
    pub fn holds_for(self, value: &Rational) -> bool {
        value.sign().is_gt() || self == Sign::NotNegative && value.is_zero()
    }
}

/// One parameter of a polynomial. Coefficients that differ by one in its exponent lie `stride` apart.
struct Axis {
    parameter: usize,
    degree: usize,
    stride: usize,
    low: Rational,
    high: Rational,
}

impl Sets {
    /// The valuations at which the polynomial has this sign, or `None` if that set was not found.
    pub fn where_sign(&mut self, polynomial: &Polynomial, sign: Sign) -> Result<Option<SetId>, Stop> {
        if polynomial.degree() <= 1 {
            let relation = if sign == Sign::Positive { Relation::Greater } else { Relation::GreaterOrEqual };
            return self.satisfying([Constraint::new(&linear(polynomial), relation)]).map(Some);
        }
        let Some(axes) = self.axes(polynomial) else { return Ok(None) };
        let coefficients = self.bernstein(polynomial, &axes)?;
        let has = |wanted| coefficients.iter().any(|coefficient| coefficient.sign() == wanted);
        Ok(match (sign, has(std::cmp::Ordering::Less), has(std::cmp::Ordering::Greater)) {
            (_, true, true) => None,
            (Sign::NotNegative, false, _) => Some(SetId::ALL),
            (Sign::Positive, _, false) => Some(SetId::NONE),
            (Sign::Positive, false, true) => Some(self.where_not_zero(&coefficients, &axes)?),
            (Sign::NotNegative, true, false) => {
                let negative = self.where_not_zero(&coefficients, &axes)?;
                Some(self.without(SetId::ALL, negative)?)
            }
        })
    }

    /// `None` if a range is unbounded or the basis too large.
    fn axes(&self, polynomial: &Polynomial) -> Option<Vec<Axis>> {
        let mut degrees = std::collections::BTreeMap::<usize, usize>::new();
        for powers in polynomial.terms().flat_map(|(monomial, _)| monomial.chunk_by(|a, b| a == b)) {
            degrees
                .entry(powers[0])
                .and_modify(|degree| *degree = powers.len().max(*degree))
                .or_insert(powers.len());
        }
        let mut size = 1;
        let axis = |(parameter, degree): (usize, usize)| {
            let range = &self.parameters()[parameter];
            let (stride, low, high) =
                (size, range.low.as_ref()?.value.clone(), range.high.as_ref()?.value.clone());
            size *= degree + 1;
            (size <= MAX_COEFFICIENTS).then_some(Axis { parameter, degree, stride, low, high })
        };
        degrees.into_iter().map(axis).collect()
    }

    fn bernstein(&self, polynomial: &Polynomial, axes: &[Axis]) -> Result<Vec<Rational>, Stop> {
        let mut coefficients = vec![Rational::ZERO; axes.iter().map(|axis| axis.degree + 1).product()];
        for (monomial, coefficient) in polynomial.terms() {
            let exponent = |axis: &Axis| monomial.iter().filter(|index| **index == axis.parameter).count();
            coefficients[axes.iter().map(|axis| exponent(axis) * axis.stride).sum::<usize>()] =
                coefficient.clone();
        }
        for axis in axes {
            for first in (0..coefficients.len()).filter(|index| axis.exponent(*index) == 0) {
                self.poll(0)?;
                let places = || (0..=axis.degree).map(|exponent| first + exponent * axis.stride);
                let line = axis.change_basis(places().map(|place| coefficients[place].clone()).collect());
                places().zip(line).for_each(|(place, value)| coefficients[place] = value);
            }
        }
        Ok(coefficients)
    }

    /// Where some basis polynomial with a coefficient other than 0 is positive.
    fn where_not_zero(&mut self, coefficients: &[Rational], axes: &[Axis]) -> Result<SetId, Stop> {
        let mut found = SetId::NONE;
        for index in (0..coefficients.len()).filter(|index| !coefficients[*index].is_zero()) {
            let mut off_faces = Vec::new();
            for axis in axes.iter().filter(|axis| axis.low != axis.high) {
                let minus = |end: &Rational| Linear::new([(axis.parameter, Rational::ONE)], -end);
                off_faces.extend(
                    (axis.exponent(index) > 0).then(|| Constraint::new(&minus(&axis.low), Relation::Greater)),
                );
                off_faces.extend(
                    (axis.exponent(index) < axis.degree)
                        .then(|| Constraint::new(&minus(&axis.high), Relation::Less)),
                );
            }
            let positive = self.satisfying(off_faces)?;
            found = self.or(found, positive)?;
        }
        Ok(found)
    }
}

impl Axis {
    fn exponent(&self, index: usize) -> usize {
        index / self.stride % (self.degree + 1)
    }

    /// From the powers of `x` to `tⁱ(1-t)ⁿ⁻ⁱ`, where `x = low(1-t) + high·t`. This is the Bernstein basis but
    /// for positive factors. Horner's rule, with each constant raised to the degree at hand by `(1-t) + t = 1`.
    fn change_basis(&self, powers: Vec<Rational>) -> Vec<Rational> {
        let times = |factor: &[Rational], left: &Rational, right: &Rational| -> Vec<Rational> {
            let part = |index: Option<usize>, scale| {
                index.and_then(|index| factor.get(index)).map_or(Rational::ZERO, |it| it * scale)
            };
            (0..=factor.len())
                .map(|index| part(Some(index), left) + part(index.checked_sub(1), right))
                .collect()
        };
        let (mut result, mut one) = (Vec::new(), vec![Rational::ONE]);
        for coefficient in powers.iter().rev() {
            result = times(&result, &self.low, &self.high);
            result.iter_mut().zip(&one).for_each(|(sum, unit)| *sum += &(coefficient * unit));
            one = times(&one, &Rational::ONE, &Rational::ONE);
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use paramata_model::{Budget, End, Parameter, ParameterKind};

    use super::*;

    #[test]
    fn a_decided_sign_agrees_with_evaluation_on_a_grid() {
        let mut random = fastrand::Rng::with_seed(7);
        let narrow = Parameter {
            low: Some(End { value: Rational::new(1, 4), included: true }),
            ..Parameter::new("q", ParameterKind::Probability)
        };
        let parameters = [Parameter::new("p", ParameterKind::Probability), narrow];
        let mut sets = Sets::new(
            &paramata_model::Model { parameters: parameters.to_vec(), ..Default::default() },
            paramata_sets::Polyhedron::universe(),
            &Budget::unlimited(),
        )
        .unwrap()
        .unwrap();
        let mut proper_sets = 0;
        for _ in 0..600 {
            let mut product = Polynomial::from(Rational::from([-1, 1][random.usize(..2)]));
            for _ in 0..random.usize(2..5) {
                product *= &(Polynomial::parameter(random.usize(..2))
                    - Polynomial::from(Rational::new([0, 1, 4][random.usize(..3)], 4)));
            }
            let polynomial = product + Polynomial::from(Rational::new([0, 0, 1, -1][random.usize(..4)], 2));
            let sign = [Sign::Positive, Sign::NotNegative][random.usize(..2)];
            let Some(set) = sets.where_sign(&polynomial, sign).unwrap() else { continue };
            proper_sets += usize::from(set > SetId::ALL);
            let set = sets.publish(set);
            for (p, q) in (0..=8).flat_map(|p| (2..=8).map(move |q| (p, q))) {
                let point = [Rational::new(p, 8), Rational::new(q, 8)];
                assert_eq!(
                    set.contains(&point),
                    sign.holds_for(&polynomial.at(&point)),
                    "{polynomial:?} at {point:?}"
                );
            }
        }
        assert!(proper_sets > 30, "only {proper_sets}");
    }
}
