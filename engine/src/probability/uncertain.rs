//! Intervals whose bounds have parameters, in a box of those.
//!
//! Two players are involved: nature picks a distribution within the bounds, and the box's player picks the bounds.
//! If they aim the same way, the widest intervals hold all that they can do. If not, the box's player picks a corner of
//! the bounds' hull. That is enough, as the most that nature gets from a linear objective is concave in the bounds.

use paramata_model::{Budget, Direction, Polynomial, Rational, Stop};

use super::lifting::{hull, hull_of_shares};
use super::parametric::Validity;
use super::rows::{MAX_CORNERS, Weight, outer};
use super::{Product, Row, corners, tightened};
use crate::distribution::Distribution;

/// The bounds of a command's branches under one valuation, cut to `[0,1]`.
type Written = Vec<[Rational; 2]>;

pub(super) struct Uncertain {
    parts: Vec<Part>,
    product: Product,
    /// For each outcome, whether its probability is not always 0.
    pub possible: Vec<bool>,
}

enum Part {
    Odds(Vec<Polynomial>),
    /// The lower and the upper bound of each branch in turn.
    Bounds(Vec<Polynomial>),
}

impl Uncertain {
    pub fn new(distributions: &[&Distribution], product: Product) -> Uncertain {
        let part = |it: &&Distribution| match &it.odds {
            Some(odds) => Part::Odds(odds.clone()),
            None => Part::Bounds(
                it.intervals.iter().flat_map(|it| [it.lower.clone(), it.upper.clone()]).collect(),
            ),
        };
        let possible = distributions.iter().map(|it| it.intervals.iter().map(|it| !it.is_never()).collect());
        Uncertain {
            parts: distributions.iter().map(part).collect(),
            product,
            possible: outer(possible, true, |a, b| *a && *b),
        }
    }

    pub fn factors(&self) -> impl Iterator<Item = &[Polynomial]> {
        self.parts.iter().map(|(Part::Odds(all) | Part::Bounds(all))| &all[..])
    }

    /// For each command, the corners of the hull of its bounds. `None` if a ratio may have no value.
    fn hulls(&self, ranges: &[[Rational; 2]], budget: &Budget) -> Result<Option<Vec<Vec<Written>>>, Stop> {
        let cut = |ends: &[Rational]| {
            [ends[0].clone().max(Rational::ZERO), ends[ends.len() - 1].clone().min(Rational::ONE)]
        };
        let of_part = |part: &Part| {
            let (points, width) = match part {
                Part::Odds(odds) => (hull_of_shares(odds, ranges, budget)?, 1),
                Part::Bounds(bounds) => (Some(hull(bounds, ranges, budget)?), 2),
            };
            Ok(points.map(|points| points.iter().map(|it| it.chunks(width).map(cut).collect()).collect()))
        };
        self.parts.iter().map(of_part).collect()
    }

    pub fn validity(&self, ranges: &[[Rational; 2]], form: usize, budget: &Budget) -> Result<Validity, Stop> {
        let Some(hulls) = self.hulls(ranges, budget)? else { return Ok(Validity::Mixed(form)) };
        let Some(widest) = self.widest(&hulls, Direction::Max) else { return Ok(Validity::None) };
        // The bounds that admit a distribution form a convex set.
        let tight = |hull: &Vec<Written>| hull.iter().map(|it| tightened(it)).collect::<Option<Vec<_>>>();
        let Some(tight) = hulls.iter().map(tight).collect::<Option<Vec<_>>>() else {
            return Ok(Validity::Mixed(form));
        };
        if !widest.is_loose && widest.support.len() == self.possible.iter().filter(|it| **it).count() {
            return Ok(Validity::Positive);
        }
        let is_loose = |hull: &Vec<Written>| {
            (0..hull[0].len()).any(|branch| {
                hull.iter().all(|it| it[branch][0].is_zero())
                    && hull.iter().any(|it| !it[branch][1].is_zero())
            })
        };
        Ok(if tight.iter().any(is_loose) { Validity::Loose(form) } else { Validity::Vanishing(form) })
    }

    /// The row for a box in which every valuation admits a distribution.
    pub fn row(
        &self,
        ranges: &[[Rational; 2]],
        [side, nature]: [Direction; 2],
        budget: &Budget,
    ) -> Result<Option<Row>, Stop> {
        let Some(hulls) = self.hulls(ranges, budget)? else { return Ok(None) };
        let is_fixed = |hull: &&Vec<Written>| hull.len() == 1 && is_plain(&hull[0]);
        let opposed = if side == nature {
            None
        } else if self.product == Product::OfBounds || hulls.iter().filter(|it| !is_fixed(it)).count() <= 1 {
            self.bounds_first(&hulls, [side, nature], budget)?
        } else {
            nature_first(&hulls, [side, nature])
        };
        Ok(opposed.or_else(|| self.widest(&hulls, side)))
    }

    fn widest(&self, hulls: &[Vec<Written>], direction: Direction) -> Option<Row> {
        let widest: Vec<Written> = hulls.iter().map(|it| outline(it, Direction::Max)).collect();
        let weight = Weight::constant(widest.clone(), self.product)
            .or_else(|_| Weight::constant(widest, Product::OfBounds));
        Some(weight.ok()?.row(direction))
    }

    fn bounds_first(
        &self,
        hulls: &[Vec<Written>],
        [side, nature]: [Direction; 2],
        budget: &Budget,
    ) -> Result<Option<Row>, Stop> {
        let each = hulls.iter().map(|hull| hull.iter().map(|it| vec![it.clone()]).collect());
        let row =
            |written| budget.poll().map(|()| Some(Weight::constant(written, self.product).ok()?.row(nature)));
        let rows = outer(each, Vec::new(), |a, b| [&a[..], b].concat()).into_iter().map(row);
        Ok(rows.collect::<Result<Option<_>, _>>()?.map(|rows| Row::among(rows, side)))
    }
}

/// A product of distributions is not concave in the bounds of one. So nature picks first, from what every valuation
/// allows it, and the box's player then picks for the commands where that is nothing.
fn nature_first(hulls: &[Vec<Written>], [side, nature]: [Direction; 2]) -> Option<Row> {
    let (mut options, mut count) = (Vec::new(), 1usize);
    for hull in hulls {
        let (narrowest, widest) =
            (tightened(&outline(hull, Direction::Min)), tightened(&outline(hull, Direction::Max))?);
        let points = corners(narrowest.as_ref().unwrap_or(&widest))?;
        count = count.checked_mul(points.len()).filter(|it| *it <= MAX_CORNERS)?;
        options.push(if narrowest.is_some() {
            points.into_iter().map(|it| vec![it]).collect()
        } else {
            vec![points]
        });
    }
    let both = |a: &Vec<Rational>, b: &Vec<Rational>| {
        outer([a.clone(), b.clone()].into_iter(), Rational::ONE, |a, b| a * b)
    };
    let all = |a: &Vec<Vec<Rational>>, b: &Vec<Vec<Rational>>| {
        outer([a.clone(), b.clone()].into_iter(), vec![Rational::ONE], both)
    };
    let rows = outer(options.into_iter(), vec![vec![Rational::ONE]], all);
    Some(Row::among(rows.iter().map(|points| Row::points(points, side)).collect(), nature))
}

/// The widest intervals, or the narrowest, which may be empty.
fn outline(hull: &[Written], width: Direction) -> Written {
    let mut outline = hull[0].clone();
    for (kept, ends) in hull[1..].iter().flat_map(|it| it.iter().enumerate()) {
        for (end, is_greater) in [(0, width == Direction::Min), (1, width == Direction::Max)] {
            if (ends[end] > outline[kept][end]) == is_greater {
                outline[kept][end] = ends[end].clone();
            }
        }
    }
    outline
}

fn is_plain(written: &Written) -> bool {
    written.iter().all(|[lower, upper]| lower == upper)
}
