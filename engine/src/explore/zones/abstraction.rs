//! Forgetting what no future comparison can tell, so that the zone graph ends.
//!
//! A zone is widened only by points that behave exactly like one of its own. That keeps the sequences of moves
//! that it allows, and so its consistency. Where the widened set is not convex, it cannot be split into several
//! nodes: an implementation could then tell them apart and choose a support for each, which it may not. So the
//! node keeps its exact zone, and the pieces serve only to recognise an equal node.

use std::sync::Arc;

use paramata_model::{Budget, Polynomial, Rational, Stop};
use paramata_sets::{Bound, Constraint, Dbm, Linear, Polyhedron, Relation};

use super::zone::{Amount, Interrupt, Setting, Zone, ZoneDomain};
use crate::system::ClockBounds;

/// The most pieces that are made to recognise one zone.
const MAX_PIECES: usize = 256;

/// The greatest value that a clock may still be compared with.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MaxConstant {
    Inactive,
    At(Rational),
    Unbounded,
}

/// A zone as a node has it.
#[derive(Clone, Debug)]
pub(crate) struct Abstracted {
    pub zone: Zone,
    /// The widened set, if it is not `zone` itself.
    pieces: Vec<Zone>,
}

impl Abstracted {
    /// Two nodes of one location with the same outline allow the same sequences of moves.
    pub fn outline(&self) -> &[Zone] {
        if self.pieces.is_empty() { std::slice::from_ref(&self.zone) } else { &self.pieces }
    }

    /// The union of two polyhedra that stand for themselves, if it is convex.
    pub fn joined(&self, other: &Abstracted, budget: &Budget) -> Result<Option<Abstracted>, Stop> {
        let (Zone::Polyhedron(ours), Zone::Polyhedron(theirs)) = (&self.zone, &other.zone) else {
            return Ok(None);
        };
        if !self.pieces.is_empty() || !other.pieces.is_empty() {
            return Ok(None);
        }
        Ok(ours
            .merge(theirs, budget)?
            .map(|both| Abstracted { zone: Zone::Polyhedron(both), pieces: Vec::new() }))
    }

    pub fn bytes(&self) -> usize {
        self.zone.bytes() + 24 + self.pieces.iter().map(Zone::bytes).sum::<usize>()
    }
}

impl ZoneDomain {
    /// Widens a zone. `id` numbers the clock bounds, and `is_crowded` asks for the dearer widening of polyhedra.
    pub fn abstracted(
        &mut self,
        zone: Zone,
        id: u32,
        clock_bounds: &ClockBounds,
        is_crowded: bool,
        budget: &Budget,
    ) -> Result<Abstracted, Interrupt> {
        let Zone::Polyhedron(set) = &zone else {
            return self.widen(zone, id, clock_bounds, is_crowded, budget);
        };
        let key = (set.clone(), id, is_crowded);
        if let Some(known) = self.settled.get(&key) {
            return Ok(known);
        }
        let settled = self.widen(zone, id, clock_bounds, is_crowded, budget)?;
        Ok(self.settled.keep(key, settled))
    }

    fn widen(
        &mut self,
        zone: Zone,
        id: u32,
        clock_bounds: &ClockBounds,
        is_crowded: bool,
        budget: &Budget,
    ) -> Result<Abstracted, Interrupt> {
        self.clock_bounds.resize(self.clock_bounds.len().max(id as usize + 1), None);
        let heights = self.clock_bounds[id as usize].clone().unwrap_or_else(|| self.heights(clock_bounds));
        self.clock_bounds[id as usize] = Some(heights.clone());
        let is_active = |clock: usize| heights[clock - self.parameters.len()] != MaxConstant::Inactive;
        let diagonals: Vec<&Constraint> = clock_bounds
            .diagonals
            .iter()
            .filter(|it| it.terms().all(|(clock, _)| is_active(clock)))
            .collect();
        let (exact, mut pieces): (Zone, Vec<Zone>) = match zone {
            Zone::Matrix(mut matrix) => {
                (1..)
                    .zip(heights.iter())
                    .filter(|(_, height)| **height == MaxConstant::Inactive)
                    .for_each(|(row, _)| matrix.free(row));
                if !matrix.is_within_limit() {
                    return Err(self.use_polyhedra());
                }
                let pieces = self.widen_matrix(&matrix, &heights, &diagonals)?;
                (Zone::Matrix(matrix), pieces.into_iter().map(Zone::Matrix).collect())
            }
            Zone::Polyhedron(set) => {
                let (exact, pieces) =
                    self.widen_polyhedron(&set, &heights, &diagonals, is_crowded, budget)?;
                (Zone::Polyhedron(exact), pieces.into_iter().map(Zone::Polyhedron).collect())
            }
        };
        Ok(match pieces.len() {
            1 => Abstracted { zone: pieces.remove(0), pieces: Vec::new() },
            _ => Abstracted { zone: exact, pieces },
        })
    }

    fn heights(&self, clock_bounds: &ClockBounds) -> Arc<[MaxConstant]> {
        let mut heights = vec![MaxConstant::Inactive; self.clocks];
        for ((clock, parametric), constant) in &clock_bounds.limits {
            let height = match parametric.as_ref().map(|part| (self.amount_of(part), part)) {
                Some((Amount::Finite(amount), _)) => MaxConstant::At((amount + constant).max(Rational::ZERO)),
                // The comparison has one outcome for every value of the clock.
                Some((Amount::Infinite(_), _)) => MaxConstant::Inactive,
                Some((Amount::Open, part)) => self.greatest(part).map_or(MaxConstant::Unbounded, |most| {
                    MaxConstant::At((most + constant).max(Rational::ZERO))
                }),
                None => MaxConstant::Unbounded,
            };
            let known = &mut heights[clock - self.parameters.len()];
            *known = height.max(known.clone());
        }
        heights.into()
    }

    /// The most that a linear term without a constant can be over the parameters' ranges.
    fn greatest(&self, term: &Polynomial) -> Option<Rational> {
        let most = |(monomial, factor): (&[usize], &Rational)| {
            let (index, parameter) = monomial.first().map(|index| (*index, &self.parameters[*index]))?;
            match &self.settings[index] {
                Setting::Value(value) => Some(factor * value),
                Setting::Infinite => None,
                Setting::Open if factor.sign().is_lt() => {
                    parameter.low.as_ref().map(|end| factor * &end.value)
                }
                Setting::Open => parameter.high.as_ref().map(|end| factor * &end.value),
            }
        };
        term.terms().map(most).sum()
    }

    /// The usual extrapolation can change whether one clock exceeds another. So each side of each such comparison
    /// is extrapolated by itself and then cut back to its side. No pieces means that there were too many.
    fn widen_matrix(
        &mut self,
        matrix: &Dbm,
        heights: &[MaxConstant],
        diagonals: &[&Constraint],
    ) -> Result<Vec<Dbm>, Interrupt> {
        let mut pieces = vec![(matrix.clone(), Vec::new())];
        for diagonal in diagonals {
            for cut in self.as_differences(diagonal)?.into_iter().flatten() {
                let sides = |(piece, cuts): (Dbm, Vec<_>)| {
                    [cut, cut.negation()]
                        .map(|side| Some((piece.clone().constrained(side)?, [&cuts[..], &[side]].concat())))
                };
                pieces = pieces.into_iter().flat_map(sides).flatten().collect();
            }
            if pieces.len() > MAX_PIECES {
                return Ok(Vec::new());
            }
        }
        let in_units = |height: &MaxConstant| match height {
            MaxConstant::At(height) => {
                (height * &self.scale.clone()?.into()).ceil().to_i64().filter(|units| *units <= Bound::LIMIT)
            }
            _ => None,
        };
        let clock_bounds: smallvec::SmallVec<[Option<i64>; 16]> = heights.iter().map(in_units).collect();
        let widen = |(mut piece, cuts): (Dbm, Vec<_>)| {
            piece.extrapolate(&clock_bounds);
            cuts.into_iter().try_fold(piece, Dbm::constrained)
        };
        Ok(pieces.into_iter().filter_map(widen).collect())
    }

    /// Above its maximal constant a clock's value does not matter. Gives the zone with the clocks that are wholly above it
    /// forgotten, and if it is crowded, the pieces for the clocks that are above it in part.
    fn widen_polyhedron(
        &self,
        set: &Polyhedron,
        heights: &[MaxConstant],
        diagonals: &[&Constraint],
        is_crowded: bool,
        budget: &Budget,
    ) -> Result<(Polyhedron, Vec<Polyhedron>), Interrupt> {
        let first = self.parameters.len();
        let mut exact = set.eliminate(
            |variable| variable >= first && heights[variable - first] == MaxConstant::Inactive,
            budget,
        )?;
        let forget = |set: &Polyhedron, clock: usize, above: &Constraint| {
            set.eliminate(|variable| variable == clock, budget)?.constrain([above.clone()], budget)
        };
        let mut straddling = Vec::new();
        for (clock, height) in (first..).zip(heights) {
            let MaxConstant::At(height) = height else { continue };
            let above = Constraint::new(&Linear::new([(clock, Rational::ONE)], -height), Relation::Greater);
            if diagonals.iter().any(|diagonal| diagonal.terms().any(|(other, _)| other == clock)) {
                continue;
            }
            match exact.entails(&above, budget)? {
                true => exact = forget(&exact, clock, &above)?.unwrap_or(exact),
                false => straddling.push((clock, above)),
            }
        }
        let mut pieces = vec![exact.clone()];
        for (clock, above) in straddling.iter().filter(|_| is_crowded) {
            for piece in std::mem::take(&mut pieces) {
                pieces.extend(piece.constrain(above.negation(), budget)?);
                pieces.extend(
                    piece
                        .constrain([above.clone()], budget)?
                        .map(|late| forget(&late, *clock, above))
                        .transpose()?
                        .flatten(),
                );
            }
            if pieces.len() > MAX_PIECES {
                return Ok((exact, Vec::new()));
            }
        }
        Ok((exact, pieces))
    }
}
