//! Limits that are linear in some parameters, and are compared under one reference valuation.
//!
//! Each comparison leaves in a [`Trace`] the half-space of valuations under which it has the same result. So a
//! computation on such limits takes the same course under every valuation that meets its whole trace.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use crate::{Bound, Limit};

/// By how much a limit grows with each parameter.
pub type Slopes = [i32; 6];

/// What the comparisons so far rest on.
#[derive(Debug, Default)]
pub struct Trace {
    conditions: RefCell<BTreeMap<Slopes, Bound>>,
    has_overflown: Cell<bool>,
}

/// A bound under the reference valuation, and how it changes with the parameters.
///
/// Two are equal only if that holds throughout the trace. That two differ is not traced, so it may serve to keep
/// things apart and not to conclude anything.
#[derive(Clone, Copy, Debug)]
pub struct Traced<'a> {
    bound: Bound,
    slopes: Slopes,
    /// Only a constant may lack it.
    trace: Option<&'a Trace>,
}

impl Trace {
    /// The limit that has this bound under the reference valuation, and these slopes.
    pub fn limit(&self, bound: Bound, slopes: Slopes) -> Traced<'_> {
        Traced { bound, slopes, trace: Some(self) }
    }

    /// Each condition bounds the product of some slopes with a valuation's offset from the reference. There is no
    /// result if a slope grew too large to hold, which leaves the computation without meaning.
    pub fn conditions(&self) -> Option<BTreeMap<Slopes, Bound>> {
        (!self.has_overflown.get()).then(|| self.conditions.borrow().clone())
    }

    fn combined(&self, a: Slopes, b: Slopes, combine: fn(i32, i32) -> Option<i32>) -> Slopes {
        std::array::from_fn(|axis| {
            combine(a[axis], b[axis]).filter(|it| *it != i32::MIN).unwrap_or_else(|| {
                self.has_overflown.set(true);
                0
            })
        })
    }
}

impl Traced<'_> {
    /// Notes that this is at most the other, or else `is_less` than it.
    fn note_below(&self, other: &Self, is_less: bool) {
        let Some(trace) = self.trace.or(other.trace).filter(|_| self.slopes != other.slopes) else { return };
        let Some(((low, is_open), (high, is_other_open))) = self.bound.parts().zip(other.bound.parts())
        else {
            return;
        };
        let may_tie = if is_less { is_open && !is_other_open } else { is_open || !is_other_open };
        let room = Bound(2 * (high - low) + i64::from(may_tie));
        let mut conditions = trace.conditions.borrow_mut();
        let known =
            conditions.entry(trace.combined(self.slopes, other.slopes, i32::checked_sub)).or_insert(room);
        *known = room.min(*known);
    }
}

impl Limit for Traced<'_> {
    type Time = Self;
    const NONE: Self = Traced { bound: Bound::NONE, slopes: [0; _], trace: None };
    const ZERO: Self = Traced { bound: Bound::ZERO, ..Self::NONE };

    fn plus(self, other: Self) -> Self {
        let (bound, trace) = (self.bound.plus(other.bound), self.trace.or(other.trace));
        let sum = |trace: &Trace| trace.combined(self.slopes, other.slopes, i32::checked_add);
        if bound == Bound::NONE {
            Self::NONE
        } else {
            Traced { bound, slopes: trace.map_or(self.slopes, sum), trace }
        }
    }

    fn negation(self) -> Self {
        Traced { bound: self.bound.negation(), slopes: self.slopes.map(|it| -it), ..self }
    }

    fn around(time: Self) -> [Self; 2] {
        let [above, below] = Bound::around(time.bound.0 >> 1);
        [Traced { bound: above, ..time }, Traced { bound: below, ..time.negation() }]
    }

    fn number(self) -> Bound {
        self.bound
    }
}

impl Default for Traced<'_> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl PartialEq for Traced<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.bound == other.bound && self.le(other) && other.le(self)
    }
}

impl Eq for Traced<'_> {}

impl Hash for Traced<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bound.hash(state);
    }
}

/// Each of the four traces no more than it tells.
impl PartialOrd for Traced<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }

    fn lt(&self, other: &Self) -> bool {
        let is_less = self.bound < other.bound;
        if is_less {
            self.note_below(other, true)
        } else {
            other.note_below(self, false)
        }
        is_less
    }

    fn le(&self, other: &Self) -> bool {
        !other.lt(self)
    }

    fn gt(&self, other: &Self) -> bool {
        other.lt(self)
    }

    fn ge(&self, other: &Self) -> bool {
        !self.lt(other)
    }
}

impl Ord for Traced<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.gt(other).cmp(&self.lt(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comparison_keeps_its_result_just_where_its_trace_holds() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..2000 {
            let [a, b] = [0; 2].map(|_| (random.i64(-3..4), random.bool(), random.i32(-2..3)));
            let at = |(constant, is_strict, slope): (i64, bool, i32), offset: i64| {
                Bound::new(constant + offset * i64::from(slope), is_strict).unwrap()
            };
            let trace = Trace::default();
            let [left, right] = [a, b].map(|it| trace.limit(at(it, 0), [it.2, 0, 0, 0, 0, 0]));
            let result = left < right;
            for offset in -8..9 {
                let holds = |(slopes, room): (&Slopes, &Bound)| {
                    Bound::new(offset * i64::from(slopes[0]), false).unwrap() <= *room
                };
                let is_traced = trace.conditions().unwrap().iter().all(holds);
                assert_eq!(is_traced, (at(a, offset) < at(b, offset)) == result, "{a:?} {b:?} {offset}");
            }
        }
    }
}
