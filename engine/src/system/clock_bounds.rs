//! What clocks may still be compared with: their maximal constants, by location. Each kind of system says
//! where its conditions and resets are.

use std::collections::BTreeMap;

use paramata_model::{Budget, EvaluationError, Expr, Model, Polynomial, Rational, Stop};
use paramata_sets::{Constraint, Relation};

use super::network::advance;
use super::{clocks, value_bounds};
use crate::parameters::linear;

/// The most values of its variables for which a limit is worked out.
const MAX_LIMITS: usize = 4096;

pub(super) type Ranges = [(i32, i32)];

/// What clocks are compared with. A clock without an entry is inactive: nothing reads its present value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ClockBounds {
    /// By clock and by the part of the limit that has parameters, the greatest constant added to that. `None` for
    /// the part means that the limits are not known.
    pub limits: BTreeMap<(usize, Option<Polynomial>), Rational>,
    /// The comparisons of two clocks. Their clocks' limits cover what they become when one of them is set.
    pub diagonals: Vec<Constraint>,
}

impl ClockBounds {
    /// Notes that a clock is compared with a limit, and tells whether that is news.
    pub fn raise(&mut self, clock: usize, parametric: Option<Polynomial>, constant: &Rational) -> bool {
        let key = (clock, parametric);
        let is_higher = self.limits.get(&key).is_none_or(|known| known < constant);
        if is_higher {
            self.limits.insert(key, constant.clone());
        }
        is_higher
    }

    /// Adds what `other` says of the clocks that pass the test, and tells whether any of it is news.
    pub fn absorb(&mut self, other: &ClockBounds, is_kept: impl Fn(usize) -> bool) -> bool {
        let mut is_news = false;
        for ((clock, parametric), constant) in other.limits.iter().filter(|((clock, _), _)| is_kept(*clock)) {
            is_news |= self.raise(*clock, parametric.clone(), constant);
        }
        for diagonal in &other.diagonals {
            if !self.diagonals.contains(diagonal) && diagonal.terms().all(|(clock, _)| is_kept(clock)) {
                self.diagonals.push(diagonal.clone());
                is_news = true;
            }
        }
        is_news
    }
}

/// Gives each location what its successors compare the clocks with, but for the clocks that the edge there `sets`.
pub(super) fn propagate<E>(
    locations: &mut [ClockBounds],
    edges: impl DoubleEndedIterator<Item = (usize, usize, E)> + Clone,
    sets: impl Fn(&E, usize) -> bool,
    budget: &Budget,
) -> Result<(), Stop> {
    let mut is_changing = true;
    while std::mem::take(&mut is_changing) {
        for (source, target, edge) in edges.clone().rev() {
            budget.poll()?;
            if let Ok([source, target]) = locations.get_disjoint_mut([source, target]) {
                is_changing |= source.absorb(target, |clock| !sets(&edge, clock));
            }
        }
    }
    Ok(())
}

/// What a comparison may compare its clocks with, given the greatest value that these are set to.
pub(super) fn of_comparison(
    comparison: &Expr,
    parameters: usize,
    ranges: &Ranges,
    greatest_reset: &Rational,
) -> ClockBounds {
    let mut clock_bounds = ClockBounds::default();
    Comparer { parameters, greatest_reset: Some(greatest_reset.clone()) }.add(
        comparison,
        ranges,
        &mut clock_bounds,
    );
    clock_bounds
}

/// Reads the comparisons of clocks off conditions.
pub(super) struct Comparer {
    parameters: usize,
    /// The greatest value that a clock is set to, if all are constants.
    greatest_reset: Option<Rational>,
}

impl Comparer {
    pub fn new(model: &Model) -> Comparer {
        let mut resets =
            model.commands().flat_map(|command| &command.branches).flat_map(|branch| &branch.resets);
        let greatest_reset = resets
            .try_fold(Rational::ZERO, |most, reset| Some(most.max(reset.value.value()?.to_rational().ok()?)));
        Comparer { parameters: model.parameters.len(), greatest_reset }
    }

    /// Adds the comparisons that can matter to a condition while the variables are within these ranges.
    pub fn add(&self, condition: &Expr, ranges: &Ranges, clock_bounds: &mut ClockBounds) {
        match condition {
            Expr::Timing(_, _, sides) => {
                if self.add_comparison(sides, ranges, clock_bounds).is_none() {
                    let mut unknown = |clock: &usize| {
                        _ = clock_bounds.raise(self.parameters + clock, None, &Rational::ZERO)
                    };
                    condition.walk(&mut |part| {
                        if let Expr::Clock(clock) = part {
                            unknown(clock)
                        }
                    });
                }
            }
            _ if value_bounds(condition, ranges).is_some_and(|(least, most)| least == most) => {}
            _ => condition.operands().iter().for_each(|operand| self.add(operand, ranges, clock_bounds)),
        }
    }

    /// `None` if the limits are too many, or not of a kind that extrapolation can keep.
    fn add_comparison(
        &self,
        sides: &[Expr; 2],
        ranges: &Ranges,
        clock_bounds: &mut ClockBounds,
    ) -> Option<()> {
        let mut read = std::collections::BTreeSet::new();
        sides.iter().for_each(|side| side.walk(&mut |part| read.extend(part.variable())));
        let own: Vec<(i32, i32)> = read.iter().map(|variable| ranges[*variable]).collect();
        own.iter().try_fold(1usize, |count, range| {
            count.checked_mul(width(*range)).filter(|count| *count <= MAX_LIMITS)
        })?;
        let mut values = vec![0; ranges.len()];
        for point in points(&own) {
            read.iter().zip(point).for_each(|(variable, value)| values[*variable] = value);
            let [left, right] = sides.each_ref().map(|side| clocks::term(side, &values, self.parameters));
            match left.and_then(|left| Ok(left - right?)) {
                Ok(difference) => self.add_difference(&difference, clock_bounds)?,
                Err(EvaluationError::Symbolic) => return None,
                // No run gets past a comparison that has no value.
                Err(_) => {}
            }
        }
        Some(())
    }

    fn add_difference(&self, difference: &Polynomial, clock_bounds: &mut ClockBounds) -> Option<()> {
        let clocks = difference.terms().filter_map(|(monomial, factor)| {
            Some((*monomial.first().filter(|it| **it >= self.parameters)?, factor))
        });
        let clocks: Vec<(usize, &Rational)> = clocks.collect();
        let Some(&(first, factor)) = clocks.first() else { return Some(()) };
        let rest = clocks.iter().fold(difference.clone(), |rest, (clock, factor)| {
            rest - Polynomial::parameter(*clock) * Polynomial::from((*factor).clone())
        });
        let limit = rest * Polynomial::from(-(Rational::ONE / factor));
        let constant = limit.constant_term();
        match clocks[..] {
            [_] => _ = clock_bounds.raise(first, Some(limit - Polynomial::from(constant.clone())), &constant),
            [_, (second, other)] if *other == -factor && limit.degree() == 0 => {
                let max_constant = constant.abs() + self.greatest_reset.as_ref()?;
                [first, second]
                    .into_iter()
                    .for_each(|clock| _ = clock_bounds.raise(clock, Some(Polynomial::ZERO), &max_constant));
                let diagonals = [Relation::Less, Relation::Greater]
                    .map(|relation| Constraint::new(&linear(difference), relation));
                clock_bounds
                    .absorb(&ClockBounds { diagonals: diagonals.into(), ..ClockBounds::default() }, |_| true);
            }
            _ => return None,
        }
        Some(())
    }
}

pub(super) fn width((low, high): (i32, i32)) -> usize {
    high.abs_diff(low) as usize + 1
}

/// Every point of a box, the last coordinate running fastest.
pub(super) fn points(ranges: &Ranges) -> impl Iterator<Item = Vec<i32>> {
    let widths: Vec<usize> = ranges.iter().map(|range| width(*range)).collect();
    let next = move |digits: &Vec<usize>| {
        Some(digits.clone()).and_then(|mut digits| advance(&mut digits, &widths).then_some(digits))
    };
    std::iter::successors(Some(vec![0; ranges.len()]), next)
        .map(|digits| ranges.iter().zip(digits).map(|(range, digit)| range.0 + digit as i32).collect())
}
