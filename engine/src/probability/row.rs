//! The distributions that one kind of move may have, and the player who picks among them.

use paramata_model::{Direction, Rational};
use smallvec::SmallVec;

use super::number::{Enclosure, Number, greater, lesser};
use crate::explore::Node;

#[derive(Clone)]
pub(super) struct Row {
    /// The outcomes that can happen. Every list below has an entry for each of these.
    pub support: Vec<usize>,
    pub direction: Direction,
    /// Whether some distribution leaves out an outcome of the support.
    pub is_loose: bool,
    choices: Choices,
}

#[derive(Clone)]
enum Choices {
    /// The convex hull of these, exactly and to the nearest double.
    Points(Vec<(Vec<Rational>, Vec<f64>)>),
    /// All within bounds, each of which some distribution attains.
    Intervals {
        exact: Vec<[Rational; 2]>,
        nearest: Vec<[f64; 2]>,
        /// By how much the lower bounds fall short of 1, and the upper ones exceed it.
        gaps: [f64; 2],
    },
    /// One of these rows, whose own player then picks. They stand for a box of parameters, and give only bounds.
    Among(Vec<Row>),
}

impl Row {
    /// From at least one distribution over all the outcomes.
    pub fn points(points: &[Vec<Rational>], direction: Direction) -> Row {
        let support: Vec<usize> =
            (0..points[0].len()).filter(|outcome| points.iter().any(|it| !it[*outcome].is_zero())).collect();
        let is_loose = points.iter().any(|it| support.iter().any(|outcome| it[*outcome].is_zero()));
        let narrow = |point: &Vec<Rational>| -> (Vec<Rational>, Vec<f64>) {
            support.iter().map(|outcome| (point[*outcome].clone(), point[*outcome].to_f64())).unzip()
        };
        Row { choices: Choices::Points(points.iter().map(narrow).collect()), support, direction, is_loose }
    }

    /// From bounds that are each attained.
    pub fn intervals(bounds: &[[Rational; 2]], direction: Direction) -> Row {
        let support: Vec<usize> = (0..bounds.len()).filter(|it| !bounds[*it][1].is_zero()).collect();
        let exact: Vec<[Rational; 2]> = support.iter().map(|outcome| bounds[*outcome].clone()).collect();
        let gap = |side: usize| (exact.iter().map(|it| &it[side]).sum::<Rational>() - Rational::ONE).abs();
        let (gaps, is_loose) =
            ([0, 1].map(|side| gap(side).to_f64()), exact.iter().any(|it| it[0].is_zero()));
        let nearest = exact.iter().map(|it| it.each_ref().map(Rational::to_f64)).collect();
        Row { support, direction, is_loose, choices: Choices::Intervals { exact, nearest, gaps } }
    }

    /// From at least one row.
    pub fn among(rows: Vec<Row>, direction: Direction) -> Row {
        let mut support: Vec<usize> = rows.iter().flat_map(|row| &row.support).copied().collect();
        support.sort_unstable();
        support.dedup();
        let is_loose = rows.iter().any(|row| row.is_loose || row.support != support);
        Row { support, direction, is_loose, choices: Choices::Among(rows) }
    }

    /// The same in the hands of another player.
    pub fn directed(&self, direction: Direction) -> Row {
        Row { direction, ..self.clone() }
    }

    pub fn is_plain(&self) -> bool {
        matches!(&self.choices, Choices::Points(points) if points.len() == 1)
    }

    /// The targets of the outcomes that can happen.
    #[inline]
    pub fn targets<'a>(&'a self, targets: &'a [Node]) -> impl Iterator<Item = Node> + Clone + 'a {
        self.support.iter().map(|outcome| targets[*outcome])
    }

    /// Whether the row's player, who wants this if they maximise and else prevents it if they can, ends up with
    /// a distribution that stays `inside` and has a chance of a `hit`.
    pub fn stays_and_hits(
        &self,
        targets: &[Node],
        inside: impl Fn(Node) -> bool,
        hit: impl Fn(Node) -> bool,
    ) -> bool {
        let (all_targets, targets) = (targets, self.targets(targets));
        if !self.is_loose {
            return targets.clone().all(inside) && { targets }.any(hit);
        }
        match (&self.choices, self.direction) {
            (Choices::Points(points), direction) => {
                let suits = |(point, _): &(Vec<Rational>, Vec<f64>)| {
                    let taken = targets.clone().zip(point).filter(|(_, it)| !it.is_zero()).map(|it| it.0);
                    taken.clone().all(&inside) && { taken }.any(&hit)
                };
                if direction == Direction::Max { points.iter().any(suits) } else { points.iter().all(suits) }
            }
            (Choices::Intervals { exact, .. }, Direction::Max) => {
                fits(exact, targets.clone().map(&inside)) && { targets }.any(|it| inside(it) && hit(it))
            }
            (Choices::Intervals { exact, .. }, Direction::Min) => {
                targets.clone().all(inside) && !fits(exact, targets.map(|it| !hit(it)))
            }
            (Choices::Among(rows), direction) => {
                let (inside, hit): (&dyn Fn(Node) -> bool, &dyn Fn(Node) -> bool) = (&inside, &hit);
                let suits = |row: &Row| row.stays_and_hits(all_targets, inside, hit);
                if direction == Direction::Max { rows.iter().any(suits) } else { rows.iter().all(suits) }
            }
        }
    }

    /// The player's best distribution, given the value of each outcome of the support.
    pub fn best(&self, values: &[&Rational]) -> Vec<Rational> {
        let is_max = self.direction == Direction::Max;
        match &self.choices {
            Choices::Points(points) => {
                let all = points.iter().map(|(point, _)| point);
                let worth = |point: &&Vec<Rational>| weighted(point, values);
                (if is_max { all.max_by_key(worth) } else { all.min_by_key(worth) })
                    .cloned()
                    .unwrap_or_default()
            }
            Choices::Intervals { exact, .. } => {
                let mut order: Vec<usize> = (0..values.len()).collect();
                order.sort_by(
                    |a, b| if is_max { values[*b].cmp(values[*a]) } else { values[*a].cmp(values[*b]) },
                );
                let mut point: Vec<Rational> = exact.iter().map(|[lower, _]| lower.clone()).collect();
                let mut left = Rational::ONE - point.iter().sum::<Rational>();
                for outcome in order {
                    let extra = (&exact[outcome][1] - &exact[outcome][0]).min(left.clone());
                    left = &left - &extra;
                    point[outcome] += &extra;
                }
                point
            }
            Choices::Among(_) => unreachable!("a box is never solved exactly"),
        }
    }

    /// A distribution that gives a chance to the outcome of the greatest value, if the player maximises.
    pub fn toward(&self, values: &[&Rational]) -> Vec<Rational> {
        let first = (0..values.len()).max_by_key(|outcome| values[*outcome]);
        let marks: Vec<Rational> = (0..values.len()).map(|it| i32::from(Some(it) == first).into()).collect();
        self.best(&marks.iter().collect::<Vec<_>>())
    }

    /// Bounds on the expectation under the player's best distribution, given finite bounds from 0 up on the value of
    /// each outcome.
    #[inline(always)]
    pub fn enclose(&self, value: impl Fn(usize) -> Enclosure) -> Enclosure {
        match self.support[..] {
            [only] => value(only),
            [first, second] => self.enclose_values(&[value(first), value(second)]),
            _ => self.enclose_values(&self.support.iter().map(|it| value(*it)).collect::<SmallVec<[_; 8]>>()),
        }
    }

    #[inline(always)]
    fn enclose_values(&self, values: &[Enclosure]) -> Enclosure {
        let (mut least, mut most) = (f64::INFINITY, 0.0);
        for value in values {
            (least, most) = (lesser(least, value[0]), greater(most, value[1]));
        }
        // Sums of products that are not negative have a small relative error, but for what underflows.
        let error = (2 * values.len() + 4) as f64 * f64::EPSILON;
        let sums = match &self.choices {
            Choices::Points(points) => {
                let mut best = [if self.direction == Direction::Max { 0.0 } else { f64::INFINITY }; 2];
                for (_, point) in points {
                    let mut sum = [0.0; 2];
                    for (value, weight) in values.iter().zip(&point[..values.len()]) {
                        sum = [sum[0] + value[0] * weight, sum[1] + value[1] * weight];
                    }
                    best = best.best(sum, self.direction);
                }
                best
            }
            Choices::Intervals { nearest, gaps, .. } => [(0, -error), (1, error)].map(|(side, error)| {
                let outcomes = values.iter().map(|it| it[side]).zip(nearest.iter().copied());
                by_layers(outcomes, *gaps, self.direction == Direction::Max, error)
            }),
            Choices::Among(rows) => return self.enclose_among(rows, values),
        };
        let underflow = 1e-290 * (1.0 + most);
        [
            greater(sums[0] * (1.0 - error) - underflow, least),
            lesser(sums[1] * (1.0 + error) + underflow, most),
        ]
    }

    #[inline(never)]
    fn enclose_among(&self, rows: &[Row], values: &[Enclosure]) -> Enclosure {
        let value = |outcome: &usize| values[self.support.partition_point(|it| it < outcome)];
        let each = rows
            .iter()
            .map(|row| row.enclose_values(&row.support.iter().map(value).collect::<SmallVec<[_; 8]>>()));
        each.reduce(|best, it| best.best(it, self.direction)).unwrap_or_default()
    }
}

pub(super) fn weighted(point: &[Rational], values: &[&Rational]) -> Rational {
    point.iter().zip(values).map(|(weight, value)| weight * *value).sum()
}

/// Whether some distribution takes only the outcomes that are allowed.
fn fits(bounds: &[[Rational; 2]], allowed: impl Iterator<Item = bool>) -> bool {
    let mut room = Rational::ZERO;
    for ([lower, upper], is_allowed) in bounds.iter().zip(allowed) {
        if is_allowed {
            room += upper;
        } else if !lower.is_zero() {
            return false;
        }
    }
    room >= Rational::ONE
}

/// The best expectation as the least value, plus each rise to the next one times the best probability of getting
/// at least that. Only one difference can cancel, and `error` moves it to the safe side.
fn by_layers(
    outcomes: impl Iterator<Item = (f64, [f64; 2])>,
    gaps: [f64; 2],
    is_max: bool,
    error: f64,
) -> f64 {
    let mut outcomes: SmallVec<[_; 8]> = outcomes.collect();
    outcomes.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let (mut sum, mut lower, mut upper) = (0.0, 0.0f64, 0.0f64);
    for pair in outcomes.windows(2) {
        (lower, upper) = (lower + pair[0].1[0], upper + pair[0].1[1]);
        let mass = match is_max {
            true => upper.min(lower + gaps[0]),
            false => lower.max(upper - gaps[1] + error * (upper + gaps[1])),
        };
        sum += (pair[0].0 - pair[1].0) * mass;
    }
    sum + outcomes.last().map_or(0.0, |least| least.0)
}
