//! Bounds on a value over the whole box of parameters, by branch and bound.

use paramata_model::{Direction, Parameter, Rational, Stop};

use super::Estimate;
use super::iterate::Effort;
use super::lifting::Ranges;
use super::parametric::{LIFTING, PATIENT, Parametric, Validity, outermost};
use super::scale::{halves, middle};
use crate::answer::{Halt, too_open};
use crate::parameters::range_constraints;
use crate::{Quantity, Remedy, Sample};

/// A bound is tight once a valuation comes within this share of it. One that is near 0 may never be, so after the first
/// few splits that share of the distance between the two bounds will do.
const TIGHT: f64 = 1e-3;
/// The least and the most splits for a bound that is not tight. Between them their number suits this many moves.
const SPLITS: [usize; 2] = [60, 1500];
const MOVES: usize = 100_000;
/// After so many splits the best valuation is again sought among the corners of the box that sets the bound.
const CORNERS_EVERY: usize = 8;
const SAMPLING: Effort = (1e-7, [3000; 2]);

/// What is known of a value's least and greatest.
pub(crate) struct Extent {
    pub quantity: Quantity,
    pub samples: [Option<Sample>; 2],
    pub is_tight: bool,
    /// What kept the bounds from being tightened.
    pub stop: Option<Stop>,
}

/// The search for the least value. The greatest is negated.
struct Side {
    direction: Direction,
    /// Boxes that cover the whole, each with its bound, the least last.
    parts: Vec<(f64, Ranges)>,
    found: Option<Sample>,
}

impl Side {
    fn bound(&self) -> f64 {
        self.parts.last().map_or(f64::INFINITY, |it| it.0)
    }

    fn signed(&self, value: f64) -> f64 {
        if self.direction == Direction::Min { value } else { -value }
    }

    fn is_within(&self, size: f64) -> bool {
        let found = self.found.as_ref().map(|it| self.signed(it.value));
        found.is_some_and(|it| {
            it <= self.bound() || size.is_finite() && it - self.bound() <= TIGHT * size.abs()
        })
    }
}

impl Parametric<'_> {
    pub fn extent(&self, parameters: &[Parameter]) -> Result<Extent, Halt> {
        let is_whole = match self.validity(&self.scale.whole)? {
            Validity::Positive => true,
            Validity::Vanishing(_) | Validity::Loose(_) => {
                self.lifted_to_edge(&self.scale.whole, Direction::Min)?.is_some()
            }
            _ => false,
        };
        let whole = if is_whole { &self.scale.whole } else { &self.scale.core };
        if !is_whole && self.validity(whole)? != Validity::Positive {
            return Err(too_open("some valuations make a probability or a reward 0 or less", Remedy::Ranges));
        }
        let side = |direction| {
            Ok::<_, Stop>(Side {
                direction,
                parts: vec![(self.bound(whole, direction, LIFTING)?, whole.clone())],
                found: None,
            })
        };
        let mut sides = [side(Direction::Min)?, side(Direction::Max)?];
        let stop = self.tighten(&mut sides, parameters).err();
        let [lower, upper] = [sides[0].bound(), -sides[1].bound()];
        Ok(Extent {
            quantity: Quantity { is_shrunk: !is_whole, ..Quantity::new([lower, upper], false) },
            is_tight: sides.iter().all(|it| it.is_within(it.bound()) || it.is_within(upper - lower)),
            samples: sides.map(|it| it.found),
            stop,
        })
    }

    fn tighten(&self, sides: &mut [Side; 2], parameters: &[Parameter]) -> Result<(), Stop> {
        let most = (MOVES / self.operator.graph.move_count().max(1)).clamp(SPLITS[0], SPLITS[1]);
        for round in 0..most {
            let distance = if round < SPLITS[0] { 0.0 } else { -sides[1].bound() - sides[0].bound() };
            for side in sides.iter_mut() {
                let is_tight = |side: &Side| side.is_within(side.bound()) || side.is_within(distance);
                if round % CORNERS_EVERY == 0 && !is_tight(side) {
                    self.climb(side, parameters)?;
                }
                if !is_tight(side) && (round < SPLITS[0] || side.bound().is_finite()) {
                    self.split(side)?;
                }
            }
        }
        // A reward that converges slowly has no upper bound so far, which must not pass for an infinite one.
        let Side { parts, direction, .. } = &mut sides[1];
        let patient = parts
            .iter_mut()
            .filter(|it| it.0.is_infinite())
            .try_for_each(|(bound, ranges)| self.bound(ranges, *direction, PATIENT).map(|it| *bound = it));
        parts.sort_by(|a, b| b.0.total_cmp(&a.0));
        patient
    }

    /// Splits the box that sets the bound.
    fn split(&self, side: &mut Side) -> Result<(), Stop> {
        let Some((outer, ranges)) = side.parts.last().cloned() else { return Ok(()) };
        let Some(axis) = self.axis_within(&ranges, side.direction)? else { return Ok(()) };
        let [a, b] = halves(&ranges, axis)
            .map(|half| Ok((self.bound(&half, side.direction, LIFTING)?.max(outer), half)));
        let halves = [a?, b?];
        side.parts.pop();
        for half in halves {
            side.parts.insert(side.parts.partition_point(|it| it.0 >= half.0), half);
        }
        Ok(())
    }

    /// Goes from the middle of that box towards its best corner, one parameter at a time.
    fn climb(&self, side: &mut Side, parameters: &[Parameter]) -> Result<(), Stop> {
        let Some((_, ranges)) = side.parts.last().cloned() else { return Ok(()) };
        let (mut point, mut reached) = (ranges.iter().map(middle).collect::<Vec<_>>(), None::<f64>);
        let ends = self.axes.iter().flat_map(|axis| ranges[*axis].iter().map(|end| Some((*axis, end))));
        for step in [None].into_iter().chain(ends) {
            let mut valuation = point.clone();
            step.into_iter().for_each(|(axis, end)| valuation[axis] = end.clone());
            let mut limits =
                parameters.iter().enumerate().flat_map(|(index, it)| range_constraints(index, it));
            if limits.all(|it| it.holds_at(&valuation))
                && let Some(value) = self.value_at(&valuation, side.direction)?
                && reached.is_none_or(|reached| side.signed(value) < side.signed(reached))
            {
                (point, reached) = (valuation.clone(), Some(value));
                if side.found.as_ref().is_none_or(|found| side.signed(value) < side.signed(found.value)) {
                    side.found = Some(Sample { valuation, value });
                }
            }
        }
        Ok(())
    }

    /// The outermost value of the initial states, unless that is slow to find.
    fn value_at(&self, valuation: &[Rational], side: Direction) -> Result<Option<f64>, Stop> {
        let point = valuation.iter().map(|it| [it.clone(), it.clone()]).collect();
        let values =
            self.lifted_anyhow(&point, side, SAMPLING)?.filter(|all| all.iter().all(Estimate::is_precise));
        let values = values.iter().flatten().filter_map(|it| Quantity::new(it.bounds()?, true).value);
        Ok(values.reduce(if side == Direction::Min { f64::min } else { f64::max }))
    }

    /// The lower bound on the values in a box where no probability is negative, or the upper one negated.
    fn bound(&self, ranges: &Ranges, side: Direction, effort: Effort) -> Result<f64, Stop> {
        Ok(self
            .lifted_anyhow(ranges, side, effort)?
            .map_or(f64::NEG_INFINITY, |values| outermost(&values, side)))
    }

    fn lifted_anyhow(
        &self,
        ranges: &Ranges,
        side: Direction,
        effort: Effort,
    ) -> Result<Option<Vec<Estimate>>, Stop> {
        match self.validity(ranges)? {
            Validity::Positive => self.lifted(ranges, side, effort).map(Some),
            Validity::Vanishing(_) | Validity::Loose(_) => self.lifted_loosely(ranges, side, effort),
            Validity::Mixed(_) | Validity::None => Ok(None),
        }
    }

    fn axis_within(&self, ranges: &Ranges, side: Direction) -> Result<Option<usize>, Stop> {
        match self.scale.inside(ranges) {
            Some(core) if self.validity(&core)? == Validity::Positive => self.axis(&core, side),
            _ => Ok(self.scale.widest(ranges, self.axes.iter().copied())),
        }
    }
}
