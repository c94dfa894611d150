//! Choosing a point that is easy to read.
//!
//! The variables are fixed one after the other, each strictly inside the range that is left to it unless
//! that is a single value. The point therefore lies in the relative interior.

use paramata_model::{Budget, Int, Rational, Stop};

use crate::{Constraint, Linear, Polyhedron, Relation, Union};

/// Decimals of up to this many places read better than any fraction.
const SHORT_PLACES: usize = 3;
/// Fractions with a denominator up to this read better than longer decimals.
const SMALL_DENOMINATOR: i64 = 16;

impl Polyhedron {
    /// The first `dimensions` coordinates of a point in the relative interior, in simple numbers. The choice
    /// depends only on the set.
    pub fn sample(&self, dimensions: usize, budget: &Budget) -> Result<Vec<Rational>, Stop> {
        budget.poll_holding(dimensions.saturating_mul(size_of::<Rational>()))?;
        let mut point = Vec::new();
        point.try_reserve_exact(dimensions).map_err(|_| Stop::Memory)?;
        let mut rest = self.clone();
        for variable in 0..dimensions {
            let [low, high] =
                rest.range(&Linear::variable(variable), budget)?.map(|end| end.map(|end| end.value));
            let value = simple_between(low, high, budget)?;
            // Only a variable that is tied to others narrows their ranges.
            if rest
                .constraints()
                .iter()
                .any(|own| own.terms().len() > 1 && own.coefficient(variable).is_some())
            {
                let fixed =
                    Constraint::new(&Linear::new([(variable, Rational::ONE)], -&value), Relation::Equal);
                rest = rest.constrain([fixed], budget)?.unwrap_or(rest);
            }
            point.push(value);
        }
        Ok(point)
    }

    /// Like [`sample`](Polyhedron::sample), but at once, and in whatever numbers come. There must be no more
    /// variables than `dimensions`.
    pub fn point(&self, dimensions: usize, budget: &Budget) -> Result<Vec<Rational>, Stop> {
        let mut delta = Rational::ONE;
        loop {
            budget.poll()?;
            delta = delta * Rational::new(1, 1000);
            let coordinates = (0..dimensions).map(|variable| self.witness().get(variable));
            let point: Vec<_> =
                coordinates.map(|it| it.real.to_rational() + it.nudge.to_rational() * &delta).collect();
            if self.contains(&point) {
                return Ok(point);
            }
        }
    }
}

impl Union {
    /// A [sample](Polyhedron::sample) of a piece of the highest dimension, unless the set is empty.
    pub fn sample(&self, dimensions: usize, budget: &Budget) -> Result<Option<Vec<Rational>>, Stop> {
        let piece = self.pieces().iter().min_by_key(|piece| piece.equalities().len());
        piece.map(|piece| piece.sample(dimensions, budget)).transpose()
    }
}

/// A simple number strictly between the ends, or their value if they are equal.
fn simple_between(low: Option<Rational>, high: Option<Rational>, budget: &Budget) -> Result<Rational, Stop> {
    let (low, high) = match (low, high) {
        (None, None) => return Ok(Rational::ZERO),
        (Some(low), None) => return Ok((low.floor() + Int::ONE).max(Int::ZERO).into()),
        (None, Some(high)) => return Ok((high.ceil() - Int::ONE).min(Int::ZERO).into()),
        (Some(low), Some(high)) if low >= high => return Ok(low),
        (Some(low), Some(high)) => (low, high),
    };
    let half = Rational::new(1, 2);
    let middle = (&low + &high) * &half;
    let nearest = |denominator: &Int| {
        let numerator = (Rational::from(denominator.clone()) * &middle - &half).ceil();
        Some(Rational::new(numerator, denominator.clone())).filter(|value| low < *value && *value < high)
    };
    let (mut power, mut places) = (Int::ONE, 0);
    loop {
        budget.poll()?;
        if let Some(decimal) = nearest(&power) {
            return Ok(decimal);
        }
        if places == SHORT_PLACES
            && let Some(fraction) =
                (3..=SMALL_DENOMINATOR).find_map(|denominator| nearest(&denominator.into()))
        {
            return Ok(fraction);
        }
        (power, places) = (power * Int::from(10), places + 1);
    }
}
