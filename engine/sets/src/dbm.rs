//! Difference bound matrices: convex sets of clock values whose bounds are integers.
//!
//! Clock 0 is the constant 0, and the entry in row `i` and column `j` bounds `xᵢ - xⱼ` from above. A matrix is
//! never empty and always closed under shortest paths, so equal sets have equal matrices and inclusion is
//! entry by entry. No clock is negative.

use crate::{Bound, Limit};

/// The constraint `x[left] - x[right] ≺ bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Difference<B = Bound> {
    /// The clock that is bounded from above.
    pub left: usize,
    /// The clock that is subtracted.
    pub right: usize,
    /// A proper bound, not [`Bound::NONE`].
    pub bound: B,
}

impl<B: Limit> Difference<B> {
    /// The constraint that holds just where this one fails.
    pub fn negation(self) -> Self {
        Difference { left: self.right, right: self.left, bound: self.bound.negation() }
    }
}

/// A zone that is not empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dbm<B = Bound> {
    size: usize,
    bounds: Box<[B]>,
}

impl<B: Limit> Dbm<B> {
    /// The point where all clocks are 0. They are numbered from 1.
    pub fn origin(clocks: usize) -> Self {
        Dbm { size: clocks + 1, bounds: vec![B::ZERO; (clocks + 1).pow(2)].into() }
    }

    /// All values of the clocks.
    pub fn everything(clocks: usize) -> Self {
        let mut zone = Dbm::origin(clocks);
        (1..=clocks).for_each(|clock| zone.free(clock));
        zone
    }

    /// The tightest bound on `x[left] - x[right]`.
    #[inline]
    pub fn bound(&self, left: usize, right: usize) -> B {
        self.bounds[left * self.size + right]
    }

    #[inline]
    fn set(&mut self, left: usize, right: usize, bound: B) {
        self.bounds[left * self.size + right] = bound;
    }

    /// Whether every constant is within [`Bound::LIMIT`]. Each operation adds a few of them at most, so a
    /// caller that checks this between steps can never meet an overflow.
    pub fn is_within_limit(&self) -> bool {
        self.bounds
            .iter()
            .filter_map(|bound| bound.number().parts())
            .all(|(constant, _)| constant.abs() <= Bound::LIMIT)
    }

    /// Whether `other`, which has the same clocks, lies within this.
    pub fn includes(&self, other: &Self) -> bool {
        self.bounds.iter().zip(&other.bounds).all(|(ours, theirs)| ours >= theirs)
    }

    /// The part of the zone that meets a constraint, if any does.
    pub fn constrained(mut self, Difference { left, right, bound }: Difference<B>) -> Option<Self> {
        if bound >= self.bound(left, right) {
            return Some(self);
        }
        if bound.plus(self.bound(right, left)) < B::ZERO {
            return None;
        }
        // A new shortest path takes the new edge once. The column and the row that lead to it cannot change.
        for from in 0..self.size {
            let through = self.bound(from, left).plus(bound);
            if through < self.bound(from, right) {
                for to in 0..self.size {
                    self.set(from, to, through.plus(self.bound(right, to)).min(self.bound(from, to)));
                }
            }
        }
        Some(self)
    }

    /// The bounds of `other` that are tighter than ours.
    fn cuts<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Difference<B>> + 'a {
        let tighter =
            self.bounds.iter().zip(&other.bounds).enumerate().filter(|(_, (ours, theirs))| theirs < ours);
        tighter.map(|(index, (_, &bound))| Difference {
            left: index / self.size,
            right: index % self.size,
            bound,
        })
    }

    /// The points that both zones have, if there are any.
    pub fn intersection(&self, other: &Self) -> Option<Self> {
        if self.cuts(other).any(|cut| cut.bound.plus(self.bound(cut.right, cut.left)) < B::ZERO) {
            return None;
        }
        self.cuts(other).try_fold(self.clone(), Dbm::constrained)
    }

    /// The points that `other` lacks, as zones that do not overlap.
    pub fn without(&self, other: &Self) -> Vec<Self> {
        let (mut rest, mut pieces) = (self.clone(), Vec::new());
        for cut in self.cuts(other) {
            pieces.extend(rest.clone().constrained(cut.negation()));
            let Some(kept) = rest.constrained(cut) else { return vec![self.clone()] };
            rest = kept;
        }
        pieces
    }

    /// The least zone that includes both.
    pub fn hull(mut self, other: &Self) -> Self {
        self.bounds.iter_mut().zip(&other.bounds).for_each(|(ours, theirs)| *ours = (*theirs).max(*ours));
        self
    }

    /// A number that is greater for a zone than for any other within it.
    pub fn extent(&self) -> i128 {
        self.bounds.iter().map(|bound| i128::from(bound.number().0)).sum()
    }

    /// The points from which waiting leads into the zone.
    pub fn past(mut self) -> Self {
        for clock in 1..self.size {
            self.set(0, clock, (1..self.size).map(|other| self.bound(other, clock)).fold(B::ZERO, B::min));
        }
        self
    }

    /// The points from which setting a clock leads into the zone, if there are any.
    pub fn before_reset(self, clock: usize, value: B::Time) -> Option<Self> {
        let [above, below] = B::around(value);
        let at_most = Difference { left: clock, right: 0, bound: above };
        let at_least = Difference { left: 0, right: clock, bound: below };
        let mut zone = self.constrained(at_most)?.constrained(at_least)?;
        zone.free(clock);
        Some(zone)
    }

    /// Lets any amount of time pass.
    pub fn elapse(&mut self) {
        (1..self.size).for_each(|clock| self.set(clock, 0, B::NONE));
    }

    /// Sets a clock to a value from 0 to [`Bound::LIMIT`].
    pub fn reset(&mut self, clock: usize, value: B::Time) {
        let [above, below] = B::around(value);
        for other in (0..self.size).filter(|other| *other != clock) {
            self.set(clock, other, above.plus(self.bound(0, other)));
            self.set(other, clock, self.bound(other, 0).plus(below));
        }
    }

    /// Gives each clock the value that another had. `sources` has an entry for each from 0, whose own is 0.
    pub fn rearranged(&self, sources: &[usize]) -> Self {
        let row = |left: &usize| {
            sources.iter().map(|right| self.bound(*left, *right)).collect::<smallvec::SmallVec<[_; 16]>>()
        };
        Dbm { size: sources.len(), bounds: sources.iter().flat_map(row).collect() }
    }

    /// The points whose [rearrangement](Dbm::rearranged) lies in the zone, if there are any.
    pub fn before_rearranging(&self, sources: &[usize]) -> Option<Self> {
        let pairs = (0..self.size).flat_map(|left| (0..self.size).map(move |right| (left, right)));
        let mut cuts = pairs.map(|(left, right)| Difference {
            left: sources[left],
            right: sources[right],
            bound: self.bound(left, right),
        });
        cuts.try_fold(Dbm::everything(self.size - 1), Dbm::constrained)
    }

    /// Lets a clock have any value.
    pub fn free(&mut self, clock: usize) {
        for other in (0..self.size).filter(|other| *other != clock) {
            self.set(clock, other, B::NONE);
            self.set(other, clock, self.bound(other, 0));
        }
    }

    fn close(&mut self) {
        for via in 0..self.size {
            for from in 0..self.size {
                let first = self.bound(from, via);
                for to in (0..self.size).filter(|_| first != B::NONE) {
                    self.set(from, to, first.plus(self.bound(via, to)).min(self.bound(from, to)));
                }
            }
        }
    }

    /// Roughly what the matrix takes beside its own size.
    pub fn heap_bytes(&self) -> usize {
        size_of::<B>() * self.bounds.len() + 16
    }
}

impl Dbm {
    /// Forgets what no comparison of one clock with a constant up to its ceiling could tell, which is the
    /// extrapolation Extra⁺_M. Each added point lies in a region that the zone already meets.
    ///
    /// `ceilings` has an entry for each clock from 1, which is `None` if the clock must stay exact. Comparisons of
    /// two clocks can tell more, so split the zone along those first.
    pub fn extrapolate(&mut self, ceilings: &[Option<i64>]) {
        let ceiling = |clock: usize| {
            clock
                .checked_sub(1)
                .and_then(|index| ceilings[index])
                .map(|ceiling| ceiling.clamp(0, Bound::LIMIT))
        };
        let is_beyond: smallvec::SmallVec<[bool; 16]> = (0..self.size)
            .map(|clock| ceiling(clock).is_some_and(|top| self.bound(0, clock) <= Bound(-2 * top)))
            .collect();
        let mut changed = false;
        for (left, right) in
            (0..self.size).flat_map(|left| (0..is_beyond.len()).map(move |right| (left, right)))
        {
            let old = self.bound(left, right);
            let new = match (ceiling(left), ceiling(right)) {
                _ if left == right => old,
                (_, Some(top)) if left == 0 && is_beyond[right] => Bound(-2 * top),
                _ if is_beyond[left] || is_beyond[right] => Bound::NONE,
                (Some(top), _) if old > Bound(2 * top + 1) => Bound::NONE,
                _ => old,
            };
            changed |= new != old;
            self.set(left, right, new);
        }
        if changed {
            self.close();
        }
    }
}

/// A zone around a sequence of others, which grows only finitely often: a bound that would have to yield is dropped.
pub struct Widening<B>(Dbm<B>);

impl<B: Limit> Widening<B> {
    /// Starts as this zone.
    pub fn new(zone: Dbm<B>) -> Self {
        Widening(zone)
    }

    /// Takes in a zone, and gives the whole if it had to grow.
    pub fn absorb(&mut self, zone: &Dbm<B>) -> Option<Dbm<B>> {
        // The matrix that is kept is not closed, as closing could bring a dropped bound back for ever.
        let cuts: Vec<_> = zone.cuts(&self.0).collect();
        for &Difference { left, right, .. } in &cuts {
            self.0.set(left, right, if left == 0 { B::ZERO } else { B::NONE });
        }
        let mut whole = (!cuts.is_empty()).then(|| self.0.clone())?;
        whole.close();
        Some(whole)
    }
}

#[cfg(test)]
mod tests {
    use paramata_model::{Budget, Rational};

    use super::*;
    use crate::{Constraint, Linear, Polyhedron, Relation};

    const CLOCKS: usize = 3;

    fn constraint(Difference { left, right, bound }: Difference) -> Constraint {
        let (constant, is_strict) = bound.parts().unwrap();
        let terms = [(left, 1), (right, -1)]
            .into_iter()
            .filter(|(clock, _)| *clock > 0)
            .map(|(clock, sign)| (clock, sign.into()));
        Constraint::new(
            &Linear::new(terms, (-constant).into()),
            if is_strict { Relation::Less } else { Relation::LessOrEqual },
        )
    }

    fn polyhedron(zone: &Dbm) -> Polyhedron {
        let pairs = (0..=CLOCKS).flat_map(|left| {
            (0..=CLOCKS).map(move |right| Difference { left, right, bound: zone.bound(left, right) })
        });
        Polyhedron::new(pairs.filter(|it| it.bound != Bound::NONE).map(constraint), &Budget::unlimited())
            .unwrap()
            .unwrap()
    }

    /// Takes a random step in a matrix and in the polyhedron that equals it.
    fn step(zone: &mut Dbm, random: &mut fastrand::Rng) -> Polyhedron {
        let (before, budget, clock) = (polyhedron(zone), Budget::unlimited(), random.usize(1..=CLOCKS));
        match random.u8(..8) {
            0 | 1 => {
                zone.elapse();
                before
                    .sweep(&Vec::from_iter((1..=CLOCKS).map(|clock| (clock, Rational::ONE))), &budget)
                    .unwrap()
            }
            2 | 3 => {
                let value = random.i64(0..2);
                zone.reset(clock, value);
                before.assign(&[(clock, Linear::constant(value.into()))], &budget).unwrap()
            }
            4 => {
                zone.free(clock);
                let positive = constraint(Difference { left: 0, right: clock, bound: Bound::ZERO });
                before
                    .eliminate(|it| it == clock, &budget)
                    .unwrap()
                    .constrain([positive], &budget)
                    .unwrap()
                    .unwrap()
            }
            _ => {
                let bound = Bound::new(random.i64(-2..5), random.bool()).unwrap();
                let cut = Difference {
                    left: clock,
                    right: (clock + random.usize(1..=CLOCKS)) % (CLOCKS + 1),
                    bound,
                };
                let cut = if random.bool() { cut } else { cut.negation() };
                let (ours, theirs) =
                    (zone.clone().constrained(cut), before.constrain([constraint(cut)], &budget).unwrap());
                assert_eq!(ours.is_some(), theirs.is_some());
                *zone = ours.unwrap_or(zone.clone());
                theirs.unwrap_or(before)
            }
        }
    }

    #[test]
    fn matrices_agree_with_polyhedra_and_stay_closed() {
        let (mut random, budget) = (fastrand::Rng::with_seed(11), Budget::unlimited());
        for _ in 0..150 {
            let mut zone = Dbm::origin(CLOCKS);
            for _ in 0..12 {
                let before = zone.clone();
                let (expected, found) = (step(&mut zone, &mut random), polyhedron(&zone));
                assert!(
                    expected.includes(&found, &budget).unwrap()
                        && found.includes(&expected, &budget).unwrap()
                );
                assert_eq!(before.includes(&zone), polyhedron(&before).includes(&found, &budget).unwrap());
                let mut closed = zone.clone();
                closed.close();
                assert_eq!(closed, zone);
            }
        }
    }

    #[test]
    fn extrapolation_adds_only_regions_that_the_zone_meets() {
        // In quarters, three clocks can have their fractions in every order.
        let region = |point: [i64; 3], ceilings: [i64; 3]| {
            let is_exact = |clock: usize| point[clock] <= 4 * ceilings[clock];
            let order = |a: usize, b: usize| {
                (is_exact(a) && is_exact(b)).then(|| (point[a] % 4).cmp(&(point[b] % 4)))
            };
            (
                [0, 1, 2].map(|clock| is_exact(clock).then(|| (point[clock] / 4, point[clock] % 4 == 0))),
                order(0, 1),
                order(0, 2),
                order(1, 2),
            )
        };
        let (mut random, mut widened) = (fastrand::Rng::with_seed(12), 0);
        for _ in 0..60 {
            let (mut zone, ceilings) = (Dbm::origin(CLOCKS), [0; 3].map(|_| random.i64(0..3)));
            (0..6).for_each(|_| drop(step(&mut zone, &mut random)));
            let regions = |zone: &Dbm, top: i64| -> std::collections::BTreeSet<_> {
                let holds = |point: &[i64; 3]| {
                    let value = |clock: usize| clock.checked_sub(1).map_or(0, |index| point[index]);
                    let fits = |left, right| {
                        zone.bound(left, right)
                            .parts()
                            .is_none_or(|(c, strict)| value(left) - value(right) < 4 * c + i64::from(!strict))
                    };
                    (0..=CLOCKS).all(|left| (0..=CLOCKS).all(|right| fits(left, right)))
                };
                (0..top.pow(3))
                    .map(|index| [index % top, index / top % top, index / top / top])
                    .filter(holds)
                    .map(|it| region(it, ceilings))
                    .collect()
            };
            let mut wider = zone.clone();
            wider.extrapolate(&ceilings.map(Some));
            widened += usize::from(wider != zone);
            assert!(
                wider.includes(&zone) && regions(&wider, 14).is_subset(&regions(&zone, 44)),
                "{zone:?} under {ceilings:?}"
            );
        }
        assert!(widened > 10, "only {widened}");
    }
}
