//! Bounds on a value over the whole box of parameters.

use paramata_model::{Direction, Stop};

use super::iterate::Effort;
use super::lifting::Ranges;
use super::parametric::{LIFTING, PATIENT, Parametric, Validity, outermost};
use super::scale::halves;
use crate::answer::{Halt, too_open};
use crate::{Quantity, Remedy};

/// How many boxes are split to tighten each bound on a value.
const REFINEMENTS: usize = 60;

impl Parametric<'_> {
    /// The bounds, and what kept them from being tightened. The part that sets each is split.
    pub fn range(&self) -> Result<(Quantity, Option<Stop>), Halt> {
        let is_whole = match self.validity(&self.scale.whole)? {
            Validity::Positive => true,
            Validity::Vanishing(_) => self.lifted_to_edge(&self.scale.whole, Direction::Min)?.is_some(),
            _ => false,
        };
        let whole = if is_whole { &self.scale.whole } else { &self.scale.core };
        if !is_whole && self.validity(whole)? != Validity::Positive {
            return Err(too_open("some valuations make a probability 0 or less", Remedy::Ranges));
        }
        let bound = |ranges: Ranges, side| Ok::<_, Stop>((self.bound(&ranges, side, LIFTING)?, ranges, side));
        let mut sides =
            [vec![bound(whole.clone(), Direction::Min)?], vec![bound(whole.clone(), Direction::Max)?]];
        let mut tighten = || {
            for round in 0..2 * REFINEMENTS {
                let parts = &mut sides[round % 2];
                let (outer, ranges, side) = parts[0].clone();
                let Some(axis) = self.axis_within(&ranges, side)? else { continue };
                let [a, b] = halves(&ranges, axis).map(|half| bound(half, side));
                parts.splice(..1, [a?, b?].map(|(own, ranges, side)| (own.max(outer), ranges, side)));
                parts.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            // A reward that converges slowly has no upper bound so far, which must not pass for an infinite one.
            for (outer, ranges, side) in sides[1].iter_mut().filter(|it| it.0.is_infinite()) {
                *outer = self.bound(ranges, *side, PATIENT)?;
            }
            Ok(())
        };
        let stop = tighten().err();
        let [lower, upper] = sides.map(|parts| parts.iter().map(|it| it.0).fold(f64::INFINITY, f64::min));
        Ok((Quantity { is_shrunk: !is_whole, ..Quantity::new([lower, -upper], false) }, stop))
    }

    /// The lower bound on the values in a box where no probability is negative, or the upper one negated.
    fn bound(&self, ranges: &Ranges, side: Direction, effort: Effort) -> Result<f64, Stop> {
        let values = match self.validity(ranges)? {
            Validity::Positive => Some(self.lifted(ranges, side, effort)?),
            _ => self.lifted_loosely(ranges, side, effort)?,
        };
        Ok(values.map_or(f64::NEG_INFINITY, |values| outermost(&values, side)))
    }

    fn axis_within(&self, ranges: &Ranges, side: Direction) -> Result<Option<usize>, Stop> {
        match self.scale.inside(ranges) {
            Some(core) if self.validity(&core)? == Validity::Positive => self.axis(&core, side),
            _ => Ok(self.widest(ranges, self.axes.iter().copied())),
        }
    }
}
