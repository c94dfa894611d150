//! The entries of a difference bound matrix.

use std::fmt::Debug;
use std::hash::Hash;

/// An upper bound `< c` or `<= c`, or none. Tighter bounds are less.
pub trait Limit: Copy + Ord + Hash + Debug {
    /// A `c` that a clock can be set to. The default is 0.
    type Time: Copy + Eq + Default;
    /// No bound.
    const NONE: Self;
    /// `<= 0`.
    const ZERO: Self;

    /// The bound on a sum.
    fn plus(self, other: Self) -> Self;
    /// For a proper bound on `x`, the one on `-x` that holds just where it fails.
    fn negation(self) -> Self;
    /// `<= c` and `<= -c`.
    fn around(time: Self::Time) -> [Self; 2];
    /// Its number, which may guide a choice on which no result depends.
    fn number(self) -> Bound;
}

/// A limit whose `c` is an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bound(pub(crate) i64);

impl Bound {
    /// No bound.
    pub const NONE: Bound = Bound(i64::MAX);
    /// The largest constant. Sums of thousands of them are still far from overflow.
    pub const LIMIT: i64 = 1 << 48;

    /// `< constant` if strict, and else `<= constant`. `None` past [`LIMIT`](Bound::LIMIT).
    pub fn new(constant: i64, is_strict: bool) -> Option<Bound> {
        (-Bound::LIMIT..=Bound::LIMIT)
            .contains(&constant)
            .then(|| Bound(2 * constant + i64::from(!is_strict)))
    }

    /// The constant and whether the bound is strict, unless there is no bound.
    #[inline]
    pub fn parts(self) -> Option<(i64, bool)> {
        (self != Bound::NONE).then_some((self.0 >> 1, self.0 & 1 == 0))
    }
}

impl Limit for Bound {
    type Time = i64;
    const NONE: Bound = Bound::NONE;
    const ZERO: Bound = Bound(1);

    #[inline]
    fn plus(self, other: Bound) -> Bound {
        if self == Bound::NONE || other == Bound::NONE {
            Bound::NONE
        } else {
            Bound(self.0 + other.0 - ((self.0 | other.0) & 1))
        }
    }

    #[inline]
    fn negation(self) -> Bound {
        Bound(1 - self.0)
    }

    #[inline]
    fn around(time: i64) -> [Bound; 2] {
        [Bound(2 * time + 1), Bound(1 - 2 * time)]
    }

    #[inline]
    fn number(self) -> Bound {
        self
    }
}
