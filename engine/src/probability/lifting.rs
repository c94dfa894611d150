//! Parameter lifting: a player picks a move's probabilities anew at each step, from a hull around all that they
//! are in a box. The value then bounds that of every valuation in the box.
//!
//! The hull's points are the coefficients in the box's Bernstein basis. For weights that are affine in each
//! parameter these are the values at the corners, as in the paper. For a power they are what splitting it into
//! steps would give.

use std::collections::BTreeMap;

use paramata_model::{Budget, Polynomial, Rational, Stop};

use crate::fraction::Fraction;

pub(super) const MAX_POINTS: usize = 4096;
/// A hull of no more points is made without looking at the clock.
const FEW_POINTS: usize = 16;

/// The least and the greatest value of each parameter.
pub(super) type Ranges = Vec<[Rational; 2]>;

/// The degree of each parameter that occurs.
pub(super) fn degrees(outcomes: &[Polynomial]) -> BTreeMap<usize, usize> {
    let mut degrees = BTreeMap::new();
    let monomials = outcomes.iter().flat_map(Polynomial::terms).map(|(monomial, _)| monomial);
    for powers in monomials.flat_map(|monomial| monomial.chunk_by(|a, b| a == b)) {
        let degree = degrees.entry(powers[0]).or_insert(0);
        *degree = powers.len().max(*degree);
    }
    degrees
}

/// Points whose hull holds the outcomes' values under each valuation in the box.
pub(super) fn hull(
    outcomes: &[Polynomial],
    ranges: &[[Rational; 2]],
    budget: &Budget,
) -> Result<Vec<Vec<Rational>>, Stop> {
    // For each parameter: the choices that a point has, each being what stands in for every power.
    let (mut axes, mut count) = (Vec::new(), 1);
    for (parameter, degree) in degrees(outcomes) {
        let range = &ranges[parameter];
        let choices: Vec<_> = (0..=if range[0] == range[1] { 0 } else { degree })
            .map(|highs| blossom(range, highs, degree))
            .collect();
        let stride = count;
        count *= choices.len();
        axes.push((parameter, stride, choices));
    }
    let power = |point: usize, factors: &[usize]| {
        let (_, stride, choices) = &axes[axes.partition_point(|axis| axis.0 < factors[0])];
        &choices[point / stride % choices.len()][factors.len()]
    };
    let value = |polynomial: &Polynomial, point: usize| {
        let term = |(monomial, factor): (&[usize], &Rational)| {
            monomial.chunk_by(|a, b| a == b).fold(factor.clone(), |all, it| &all * power(point, it))
        };
        // A product of factors has as many terms as the hull has points.
        if count > FEW_POINTS {
            budget.poll()?;
        }
        Ok(polynomial.terms().map(term).sum::<Rational>())
    };
    budget.poll()?;
    (0..count).map(|point| outcomes.iter().map(|it| value(it, point)).collect()).collect()
}

/// The same for the shares that odds have of their sum, unless that may be 0. A ratio is a mean of its coefficients'
/// ratios, weighted by those of its denominator.
pub(super) fn hull_of_shares(
    odds: &[Polynomial],
    ranges: &[[Rational; 2]],
    budget: &Budget,
) -> Result<Option<Vec<Vec<Rational>>>, Stop> {
    let mut points = hull(odds, ranges, budget)?;
    let sign = points[0].iter().sum::<Rational>().sign();
    for point in &mut points {
        let sum: Rational = point.iter().sum();
        if sum.is_zero() || sum.sign() != sign {
            return Ok(None);
        } else if sum != Rational::ONE {
            point.iter_mut().for_each(|it| *it = &*it / &sum);
        }
    }
    Ok(Some(points))
}

/// Bounds on a ratio in a box, unless its denominator may be 0.
pub(super) fn span(
    ratio: &Fraction,
    ranges: &[[Rational; 2]],
    budget: &Budget,
) -> Result<Option<[Rational; 2]>, Stop> {
    let points =
        hull_of_shares(&[ratio.numerator.clone(), &ratio.denominator - &ratio.numerator], ranges, budget)?;
    let values = || points.iter().flatten().map(|point| &point[0]);
    Ok(values().min().zip(values().max()).map(|(least, most)| [least.clone(), most.clone()]))
}

/// Of `degree` numbers, `highs` at the range's upper end and the rest at its lower, the mean product of any `k`.
fn blossom(range: &[Rational; 2], highs: usize, degree: usize) -> Vec<Rational> {
    if degree == 1 {
        return vec![Rational::ONE, range[highs].clone()];
    }
    let mut sums = vec![(Rational::ZERO, Rational::ZERO); degree + 1];
    sums[0] = (Rational::ONE, Rational::ONE);
    for number in (0..degree).map(|index| &range[usize::from(index < highs)]) {
        for k in (1..=degree).rev() {
            sums[k] = (&sums[k].0 + &(&sums[k - 1].0 * number), &sums[k].1 + &sums[k - 1].1);
        }
    }
    sums.into_iter().map(|(sum, count)| sum / count).collect()
}
