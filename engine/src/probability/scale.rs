//! Where to cut a parameter's range. Rare events live so near to 0 or 1 that halving would not find them.

use paramata_model::{Parameter, Rational};

use super::lifting::Ranges;
use crate::Remedy;
use crate::answer::{Halt, too_open};

/// The margin that is left off an end at 0 or 1, where a probability of 0 may change the graph.
const MARGIN: (i64, i64) = (1, 100_000);
/// A range that lies within this share of its whole from such an end is near it.
const NEAR: f64 = 1.0 / 16.0;
/// A range that is less than this share of its whole is not split.
pub(super) const MIN_SHARE: f64 = 1e-12;

/// The ranges of the parameters, seen from their ends at 0 and 1.
#[derive(Clone)]
pub(super) struct Scale {
    pub whole: Ranges,
    /// The same without the margins.
    pub core: Ranges,
}

impl Scale {
    pub fn of(parameters: &[Parameter]) -> Result<Scale, Halt> {
        let mut whole = Vec::new();
        for parameter in parameters {
            let unbounded = || too_open(format!("`{}` has no bounded range", parameter.name), Remedy::Ranges);
            let (low, high) = parameter.low.as_ref().zip(parameter.high.as_ref()).ok_or_else(unbounded)?;
            whole.push([low.value.clone(), high.value.clone()]);
        }
        let shrunk = |[low, high]: &[Rational; 2]| {
            let margin = Rational::new(MARGIN.0, MARGIN.1).min((high - low) / Rational::from(10));
            [
                if low.is_zero() { low + &margin } else { low.clone() },
                if *high == Rational::ONE { high - &margin } else { high.clone() },
            ]
        };
        Ok(Scale { core: whole.iter().map(shrunk).collect(), whole })
    }

    /// The share of the whole volume that a box has.
    pub fn share(&self, ranges: &[[Rational; 2]]) -> f64 {
        let pairs = ranges.iter().zip(&self.whole).filter(|(_, all)| all[0] < all[1]);
        pairs.map(|(it, all)| width(it) / width(all)).product()
    }

    /// Of some parameters, the one whose range is the greatest share of its whole, unless all are tiny.
    pub fn widest(&self, ranges: &[[Rational; 2]], among: impl Iterator<Item = usize>) -> Option<usize> {
        let shares = among.map(|it| (it, width(&ranges[it]) / width(&self.whole[it])));
        shares.filter(|(_, share)| *share > MIN_SHARE).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(it, _)| it)
    }

    /// The part of a box that lies in the core, unless that has no volume.
    pub fn inside(&self, ranges: &Ranges) -> Option<Ranges> {
        let meet = |([low, high], [least, most]): (&[Rational; 2], &[Rational; 2])| {
            let part = [low.max(least).clone(), high.min(most).clone()];
            (part[0] < part[1] || low == high).then_some(part)
        };
        ranges.iter().zip(&self.core).map(meet).collect()
    }

    /// The end at 0 or 1 that a range is near, and the range's least and greatest distance from it.
    fn distances(&self, axis: usize, [low, high]: &[Rational; 2]) -> Option<(Rational, [Rational; 2])> {
        let whole = &self.whole[axis];
        let reach = (width(whole) * NEAR).max(width(whole) - width(&self.core[axis])) * (1.0 + 1e-9);
        // A range such as [1e-9, 0.1] is as much about small numbers as one that starts at 0.
        let from_zero = whole[0].sign().is_ge().then(|| (Rational::ZERO, [low.clone(), high.clone()]));
        let from_one =
            (whole[1] <= Rational::ONE).then(|| (Rational::ONE, [high, low].map(|it| &Rational::ONE - it)));
        from_zero.into_iter().chain(from_one).find(|(_, [near, far])| near < far && far.to_f64() <= reach)
    }

    pub fn is_near_end(&self, ranges: &Ranges) -> bool {
        ranges.iter().enumerate().any(|(axis, range)| self.distances(axis, range).is_some())
    }

    /// How many powers of ten the distance from an end spans in a range near it. None counts below `finest`.
    pub fn decades(&self, axis: usize, range: &[Rational; 2], finest: f64) -> Option<f64> {
        let (_, [near, far]) = self.distances(axis, range)?;
        Some((far.to_f64() / near.to_f64().max(finest)).log10().max(0.0))
    }

    /// A power of ten that cuts the decades of a range in two, if it has enough of them.
    pub fn geometric_middle(&self, axis: usize, range: &[Rational; 2], finest: f64) -> Option<Rational> {
        let (end, [near, far]) = self.distances(axis, range)?;
        let [low, high] = [near.to_f64().max(finest), far.to_f64()].map(f64::log10);
        // What touches the end is cut off as thinly as it may be, since the value may jump there.
        let exponent =
            if near.is_zero() && high - low < 8.0 { low.round() } else { (low / 2.0 + high / 2.0).round() };
        let distance = Rational::ONE / Rational::from(10).pow(-exponent as u32);
        (near < distance && distance < far).then(|| (end - distance).abs())
    }
}

/// The boxes that are left of one without another inside it.
pub(super) fn around(outer: &Ranges, inner: &Ranges) -> Vec<Ranges> {
    let (mut rest, mut parts) = (outer.clone(), Vec::new());
    for (axis, [low, high]) in inner.iter().enumerate() {
        for range in [[outer[axis][0].clone(), low.clone()], [high.clone(), outer[axis][1].clone()]] {
            if range[0] < range[1] {
                parts.push([&rest[..axis], &[range], &rest[axis + 1..]].concat());
            }
        }
        rest[axis] = inner[axis].clone();
    }
    parts
}

pub(super) fn width([low, high]: &[Rational; 2]) -> f64 {
    (high - low).to_f64()
}

/// A short decimal near the middle.
pub(super) fn middle([low, high]: &[Rational; 2]) -> Rational {
    let (centre, slack) = ((low + high) / Rational::from(2), (high - low) / Rational::from(8));
    let rounded = |digits| {
        let scale = Rational::from(10).pow(digits);
        Rational::from((&centre * &scale + Rational::new(1, 2)).floor()) / scale
    };
    let first = if low < high {
        (-width(&[low.clone(), high.clone()]).log10()).clamp(1.0, 400.0) as u32 - 1
    } else {
        0
    };
    (first..first + 30)
        .map(rounded)
        .find(|it| (it - &centre).abs() <= slack)
        .unwrap_or_else(|| centre.clone())
}

pub(super) fn cut(ranges: &[[Rational; 2]], axis: usize, at: &Rational) -> [Ranges; 2] {
    [1, 0].map(|end| {
        let mut part = ranges.to_vec();
        part[axis][end] = at.clone();
        part
    })
}

pub(super) fn halves(ranges: &[[Rational; 2]], axis: usize) -> [Ranges; 2] {
    cut(ranges, axis, &middle(&ranges[axis]))
}
