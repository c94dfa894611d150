//! Unions of difference bound matrices over the same clocks.

use paramata_model::{Budget, Stop};

use crate::{Bound, Dbm, Limit};

/// A set of clock values that need not be convex. No piece lies within another, but they may overlap.
#[derive(Clone, Debug)]
pub struct Federation<B = Bound> {
    pieces: Vec<Dbm<B>>,
}

impl<B> Default for Federation<B> {
    fn default() -> Self {
        Federation { pieces: Vec::new() }
    }
}

impl<B: Limit> Federation<B> {
    /// The zones whose union this is.
    pub fn pieces(&self) -> &[Dbm<B>] {
        &self.pieces
    }

    /// Whether it has no point.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Whether the zone lies within a single piece.
    pub fn has_piece_around(&self, zone: &Dbm<B>) -> bool {
        self.pieces.iter().any(|piece| piece.includes(zone))
    }

    /// Whether it shares a point with the zone.
    pub fn meets(&self, zone: &Dbm<B>) -> bool {
        self.pieces.iter().any(|piece| piece.intersection(zone).is_some())
    }

    /// Adds a zone unless a piece includes it, and tells whether it did.
    pub fn add(&mut self, zone: Dbm<B>) -> bool {
        if self.has_piece_around(&zone) {
            return false;
        }
        self.pieces.retain(|piece| !zone.includes(piece));
        self.pieces.push(zone);
        true
    }

    /// The points that are in none of the zones.
    pub fn without<'a>(
        mut self,
        zones: impl IntoIterator<Item = &'a Dbm<B>>,
        budget: &Budget,
    ) -> Result<Federation<B>, Stop>
    where
        B: 'a,
    {
        for zone in zones {
            for piece in std::mem::take(&mut self.pieces) {
                budget.poll_holding(self.heap_bytes())?;
                self.extend(piece.without(zone));
            }
        }
        Ok(self)
    }

    /// The points from which waiting leads into `goal` without touching this set, the last moment included.
    pub fn avoided_until(&self, goal: &Dbm<B>, budget: &Budget) -> Result<Federation<B>, Stop> {
        let earlier = goal.clone().past();
        let mut all = Federation::from(earlier.clone());
        // The goal is convex, so of the ways that each avoid one piece, the shortest avoids them all.
        for piece in self.pieces.iter().filter(|piece| piece.intersection(&earlier).is_some()) {
            let ahead = piece.clone().past();
            let in_time = goal.intersection(&ahead).into_iter().flat_map(|part| part.without(piece));
            let ways: Vec<Dbm<B>> =
                earlier.without(&ahead).into_iter().chain(in_time.map(Dbm::past)).collect();
            for known in std::mem::take(&mut all.pieces) {
                budget.poll_holding(all.heap_bytes())?;
                all.extend(ways.iter().filter_map(|way| way.intersection(&known)));
            }
        }
        Ok(all)
    }

    /// Roughly what the pieces take.
    pub fn heap_bytes(&self) -> usize {
        self.pieces.first().map_or(0, |piece| (piece.heap_bytes() + size_of::<Dbm<B>>()) * self.pieces.len())
    }
}

impl<B: Limit> From<Dbm<B>> for Federation<B> {
    fn from(zone: Dbm<B>) -> Federation<B> {
        Federation { pieces: vec![zone] }
    }
}

impl<B: Limit> Extend<Dbm<B>> for Federation<B> {
    fn extend<I: IntoIterator<Item = Dbm<B>>>(&mut self, zones: I) {
        zones.into_iter().for_each(|zone| _ = self.add(zone));
    }
}

impl<B: Limit> FromIterator<Dbm<B>> for Federation<B> {
    fn from_iter<I: IntoIterator<Item = Dbm<B>>>(zones: I) -> Federation<B> {
        let mut all = Federation::default();
        all.extend(zones);
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bound, Difference};

    /// Constants are multiples of this, and points of half of it, so that steps of 1 visit every region on a line.
    const UNIT: i64 = 6;

    fn zone(random: &mut fastrand::Rng) -> Option<Dbm> {
        (0..3).try_fold(Dbm::everything(2), |zone, _| {
            let left = random.usize(..3);
            let bound = Bound::new(UNIT * random.i64(-2..4), random.bool())?;
            zone.constrained(Difference { left, right: (left + random.usize(1..3)) % 3, bound })
        })
    }

    fn has(zone: &Dbm, [x, y]: [i64; 2]) -> bool {
        let mut point = Dbm::origin(2);
        point.reset(1, x);
        point.reset(2, y);
        zone.includes(&point)
    }

    #[test]
    fn differences_and_safe_pasts_agree_with_single_points() {
        let (mut random, budget, mut cut) = (fastrand::Rng::with_seed(3), Budget::unlimited(), 0);
        for _ in 0..150 {
            let Some(goal) = zone(&mut random) else { continue };
            let bad: Federation = (0..3).filter_map(|_| zone(&mut random)).collect();
            let rest = Federation::from(goal.clone()).without(bad.pieces(), &budget).unwrap();
            let safe = bad.avoided_until(&goal, &budget).unwrap();
            let holds = |set: &Federation, point| set.pieces().iter().any(|piece| has(piece, point));
            for point @ [x, y] in (0..225).map(|index| [index % 15 * 2, index / 15 * 2]) {
                assert_eq!(holds(&rest, point), has(&goal, point) && !holds(&bad, point));
                let line = || (0..8 * UNIT).map(|delay| [x + delay, y + delay]);
                let expected = line().take_while(|it| !holds(&bad, *it)).any(|it| has(&goal, it));
                assert_eq!(holds(&safe, point), expected, "{point:?} to {goal:?} past {bad:?}");
                cut += usize::from(!expected && line().any(|it| has(&goal, it)));
            }
        }
        assert!(cut > 200, "only {cut}");
    }
}
