//! One step of the equations, in either arithmetic.

use std::cmp::Ordering;

use paramata_model::{Direction, Rational};

use super::rewards::Priced;
use super::row::weighted;
use super::{Process, Row, Scheduler};
use crate::explore::Node;

/// A lower and an upper bound.
pub(super) type Enclosure = [f64; 2];

/// A value from 0 up.
pub(super) trait Number: Clone + PartialEq {
    fn of(exact: &Rational) -> Self;
    fn plus(self, other: &Self) -> Self;
    fn divided(self, count: usize) -> Self;
    fn best(self, other: Self, direction: Direction) -> Self;
    /// A target that is no node has the value 0.
    fn expectation(row: &Row, targets: &[Node], values: &[Self]) -> Self;
}

pub(super) fn enclose(exact: &Rational) -> Enclosure {
    let nearest = exact.to_f64();
    let is_whole = exact.is_integer() && nearest.abs() < 1e15;
    // A number that rounds to 0 keeps its sign.
    match exact.sign() {
        _ if is_whole => [nearest; 2],
        Ordering::Greater => [nearest.next_down().max(0.0), nearest.next_up()],
        _ => [nearest.next_down(), nearest.next_up().min(0.0)],
    }
}

/// Unlike `f64::min` this is one instruction. No bound is ever NaN.
#[inline(always)]
pub(super) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(super) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Number for Enclosure {
    fn of(exact: &Rational) -> Enclosure {
        enclose(exact)
    }

    #[inline]
    fn plus(self, other: &Enclosure) -> Enclosure {
        let sum = [self[0] + other[0], self[1] + other[1]];
        let is_whole = |it: Enclosure| it[0] == it[1] && it[0] < 1e15 && it[0] == (it[0] as i64) as f64;
        let is_exact = self[1] == 0.0 || other[1] == 0.0 || is_whole(self) && is_whole(*other);
        if is_exact { sum } else { [sum[0].next_down().max(0.0), sum[1].next_up()] }
    }

    fn divided(self, count: usize) -> Enclosure {
        let [lower, upper] = self.map(|bound| bound / count as f64);
        let is_exact = self[1] == 0.0 || self == [count as f64; 2];
        if is_exact { [lower, upper] } else { [lower.next_down().max(0.0), upper.next_up()] }
    }

    #[inline]
    fn best(self, other: Enclosure, direction: Direction) -> Enclosure {
        match direction {
            Direction::Min => [lesser(self[0], other[0]), lesser(self[1], other[1])],
            Direction::Max => [greater(self[0], other[0]), greater(self[1], other[1])],
        }
    }

    #[inline(always)]
    fn expectation(row: &Row, targets: &[Node], values: &[Enclosure]) -> Enclosure {
        row.enclose(|outcome| values.get(targets[outcome] as usize).copied().unwrap_or_default())
    }
}

impl Number for Rational {
    fn of(exact: &Rational) -> Rational {
        exact.clone()
    }

    fn plus(self, other: &Rational) -> Rational {
        &self + other
    }

    fn divided(self, count: usize) -> Rational {
        self / Rational::from(count as i64)
    }

    fn best(self, other: Rational, direction: Direction) -> Rational {
        if direction == Direction::Min { self.min(other) } else { self.max(other) }
    }

    fn expectation(row: &Row, targets: &[Node], values: &[Rational]) -> Rational {
        let values = outcome_values(row, targets, values);
        weighted(&row.best(&values), &values)
    }
}

pub(super) fn outcome_values<'a>(row: &Row, targets: &[Node], values: &'a [Rational]) -> Vec<&'a Rational> {
    static ZERO: Rational = Rational::ZERO;
    row.targets(targets).map(|it| values.get(it as usize).unwrap_or(&ZERO)).collect()
}

impl Process<'_> {
    /// What a node is worth if it takes one of these moves, by their numbers. With none it stays where it is.
    #[inline(always)]
    pub(super) fn step<N: Number>(
        &self,
        node: Node,
        moves: impl ExactSizeIterator<Item = usize>,
        earnings: &Priced<'_, N>,
        values: &[N],
    ) -> N {
        let add = |value: N, earned: Option<&N>| match earned {
            Some(earned) => value.plus(earned),
            None => value,
        };
        let (count, mut worth) = (moves.len(), None::<N>);
        for number in moves {
            let it = self.graph.numbered_move(number);
            let own =
                add(N::expectation(self.rows.of(it.shape), it.targets, values), earnings.of_move(number));
            worth = Some(match (worth, self.scheduler) {
                (None, _) => own,
                (Some(best), Scheduler::Aiming(direction)) => best.best(own, direction),
                (Some(sum), Scheduler::Uniform) => sum.plus(&own),
            });
        }
        let worth = match worth {
            Some(sum) if count > 1 && self.scheduler == Scheduler::Uniform => sum.divided(count),
            Some(worth) => worth,
            None => values[node as usize].clone(),
        };
        add(worth, earnings.of_node(node as usize))
    }
}
