//! Answers that are numbers, or boxes of valuations.

use paramata_model::Rational;

use crate::ParameterSet;

/// A number with proved bounds, or the bounds alone. Any of them may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantity {
    /// The shortest decimal within the bounds, if they agree to a relative 1e-6. There is none for a value that
    /// ranges over initial states or parameters.
    pub value: Option<f64>,
    /// No value is less.
    pub lower: f64,
    /// No value is greater.
    pub upper: f64,
    /// Whether the ranges of parameters were shrunk by up to 1e-5 at an end that is 0 or 1, as a probability that becomes
    /// 0 changes the graph. Nothing is said of the valuations outside.
    pub is_shrunk: bool,
}

impl Quantity {
    pub(crate) fn new([lower, upper]: [f64; 2], has_value: bool) -> Quantity {
        let centre = lower / 2.0 + upper / 2.0;
        let rounded = (0..17).filter_map(|digits| format!("{centre:.digits$e}").parse().ok());
        let value = { rounded }.find(|it| (lower..=upper).contains(it)).unwrap_or(lower);
        Quantity { value: has_value.then_some(value), lower, upper, is_shrunk: false }
    }

    /// The bounds around both, with any value that they share.
    pub(crate) fn hull(self, other: Quantity) -> Quantity {
        Quantity {
            value: self.value.filter(|_| self.value == other.value),
            lower: self.lower.min(other.lower),
            upper: self.upper.max(other.upper),
            is_shrunk: self.is_shrunk || other.is_shrunk,
        }
    }
}

/// A valuation with the value that it gives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// A value for each parameter.
    pub valuation: Vec<Rational>,
    /// The probability or the reward, to a relative 1e-6.
    pub value: f64,
}

/// Valuations of timing parameters under all of which a probability is the same.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The valuations.
    pub set: ParameterSet,
    /// The probability.
    pub quantity: Quantity,
}

/// The box of the parameters' ranges, cut into smaller ones that share only their edges.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Partition {
    /// The boxes, in the order of their lower corners.
    pub regions: Vec<Region>,
    /// The share of the volume that has a verdict.
    pub coverage: f64,
    /// Always false: the boxes fill the declared ranges.
    pub is_shrunk: bool,
}

/// A closed box of valuations.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The least and the greatest value of each parameter.
    pub ranges: Vec<[Rational; 2]>,
    /// The property's truth under every valuation in the box, if that is known.
    pub holds: Option<bool>,
}

impl Partition {
    /// Joins regions with one verdict wherever two make a box.
    pub(crate) fn new(mut regions: Vec<Region>, coverage: f64) -> Partition {
        let dimensions = regions.first().map_or(0, |first| first.ranges.len());
        // Each round sorts, so their number is kept small.
        for axis in (0..dimensions).cycle().take(if regions.len() < 20_000 { 2 * dimensions } else { 1 }) {
            fn others(region: &Region, axis: usize) -> (&[[Rational; 2]], &[[Rational; 2]], Option<bool>) {
                (&region.ranges[..axis], &region.ranges[axis + 1..], region.holds)
            }
            regions
                .sort_by(|a, b| (others(a, axis), &a.ranges[axis]).cmp(&(others(b, axis), &b.ranges[axis])));
            regions.dedup_by(|next, last| {
                let joins =
                    others(next, axis) == others(last, axis) && last.ranges[axis][1] == next.ranges[axis][0];
                if joins {
                    last.ranges[axis][1] = next.ranges[axis][1].clone();
                }
                joins
            });
        }
        regions.sort_by(|a, b| a.ranges.cmp(&b.ranges));
        Partition { regions, coverage, is_shrunk: false }
    }
}
