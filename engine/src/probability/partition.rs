//! Where in a box of parameters a bound is met, by sampling, lifting and splitting.

use std::collections::VecDeque;

use paramata_model::{BinaryOp, Direction, Rational, Stop, Value};

use super::Estimate;
use super::lifting::{Ranges, degrees};
use super::parametric::{LIFTING, PATIENT, Parametric, Validity, halves, width};
use crate::answer::{Halt, too_open};
use crate::{Partition, Quantity, Region, Remedy, parallel};

/// How many boxes are split to tighten each bound on a value.
const REFINEMENTS: usize = 60;
/// What a box takes by the time that it is printed.
const BOX_BYTES: usize = 8192;
/// The most boxes that are examined at once, and so the most that may turn out not to be needed.
const MAX_AHEAD: usize = 64;

/// That a value meets a bound.
struct Threshold {
    op: BinaryOp,
    bound: Estimate,
}

enum Examined {
    Classified(bool),
    Invalid,
    /// With the parameter to split, if there is one, and the verdict in the middle, if the box is valid.
    Open(Option<usize>, Option<bool>),
}

impl Threshold {
    fn is_met(&self, value: &Estimate) -> Option<bool> {
        value.binary(self.op, &self.bound).ok()?.truth()
    }

    /// The side of the values in a box that a verdict has to hold for.
    fn side(&self, verdict: bool) -> Direction {
        let is_from_below = matches!(self.op, BinaryOp::Greater | BinaryOp::GreaterOrEqual);
        if is_from_below == verdict { Direction::Min } else { Direction::Max }
    }
}

impl Parametric<'_> {
    /// Splits the box until `coverage` of its valid part is classified by `value op bound`, which is an inequality.
    pub fn partition(&self, op: BinaryOp, bound: &Value, coverage: f64) -> (Partition, Option<Halt>) {
        let threshold = Threshold { op, bound: Estimate::Exactly(bound.clone()) };
        let (mut queue, mut regions) = (VecDeque::from([(self.whole.clone(), None)]), Vec::new());
        let (mut classified, mut invalid) = (0.0, 0.0);
        let mut search = || {
            let give_up = || {
                Halt::Unsupported(
                    "the rest of the box cannot be classified; ask for less coverage".to_owned(),
                )
            };
            // Boxes are examined ahead, and taken in order, so the result is the same on any number of cores.
            let mut ahead = Vec::new().into_iter();
            // The margin makes up for the rounding of the sums.
            while classified < (coverage + 1e-9).min(1.0 - 1e-12) * (1.0 - invalid) || classified == 0.0 {
                self.budget.poll_holding((queue.len() + regions.len()) * BOX_BYTES)?;
                if ahead.len() == 0 {
                    let count = (regions.len() / 8).clamp(parallel::threads(), MAX_AHEAD);
                    let boxes: Vec<&(Ranges, _)> = queue.iter().take(count).collect();
                    ahead = parallel::map(&boxes, |it| self.examine(&it.0, &threshold, it.1)).into_iter();
                }
                let examined = ahead.next().ok_or_else(give_up)??;
                let (ranges, _) = queue.pop_front().ok_or_else(give_up)?;
                match examined {
                    Examined::Open(Some(axis), sampled) => {
                        queue.extend(halves(&ranges, axis).map(|half| (half, sampled)))
                    }
                    Examined::Classified(holds) => {
                        classified += self.share(&ranges);
                        regions.push(Region { ranges, holds: Some(holds) });
                    }
                    Examined::Invalid | Examined::Open(None, _) => {
                        invalid +=
                            if matches!(examined, Examined::Invalid) { self.share(&ranges) } else { 0.0 };
                        regions.push(Region { ranges, holds: None });
                    }
                }
            }
            Ok(())
        };
        let halt = search().err();
        regions.extend(queue.into_iter().map(|(ranges, _)| Region { ranges, holds: None }));
        (Partition::new(regions, classified.min(1.0), self.is_shrunk), halt)
    }

    /// `inherited` is the verdict in the middle of a valid box that this is half of.
    fn examine(
        &self,
        ranges: &Ranges,
        threshold: &Threshold,
        inherited: Option<bool>,
    ) -> Result<Examined, Stop> {
        match if inherited.is_some() { Validity::All } else { self.validity(ranges)? } {
            Validity::All => {}
            Validity::None => return Ok(Examined::Invalid),
            Validity::Mixed(index) => {
                let blamed =
                    self.polynomials().filter(|it| it.0 == index).flat_map(|it| degrees(it.1).into_keys());
                return Ok(Examined::Open(self.widest(ranges, blamed), None));
            }
        }
        let sampled = self.sample(ranges)?.and_then(|value| threshold.is_met(&value));
        // The parent's sample lies on this box's edge. A sample is of the first initial state, and another may fail.
        let is_possible = |verdict: &bool| {
            ![sampled, inherited].contains(&Some(!verdict)) || !verdict && self.graph.initial().len() > 1
        };
        for verdict in [true, false].into_iter().filter(is_possible) {
            let values = self.lifted(ranges, threshold.side(verdict), LIFTING)?;
            let agreeing = values.iter().filter(|it| threshold.is_met(it) == Some(verdict)).count();
            if agreeing == values.len() || !verdict && agreeing > 0 {
                return Ok(Examined::Classified(verdict));
            }
        }
        Ok(Examined::Open(self.axis(ranges, threshold.side(sampled.unwrap_or(true)))?, sampled))
    }

    fn share(&self, ranges: &[[Rational; 2]]) -> f64 {
        ranges
            .iter()
            .zip(&self.whole)
            .filter(|(_, all)| all[0] < all[1])
            .map(|(it, all)| width(it) / width(all))
            .product()
    }

    /// Bounds on the value over the box, and what kept them from being tightened. The part that sets each is split.
    pub fn range(&self) -> Result<(Quantity, Option<Stop>), Halt> {
        if self.validity(&self.whole)? != Validity::All {
            return Err(too_open("some valuations make a probability 0 or less", Remedy::Ranges));
        }
        let bound =
            |ranges: Ranges, side| Ok::<_, Stop>((self.outermost(&ranges, side, LIFTING)?, ranges, side));
        let mut sides = [
            vec![bound(self.whole.clone(), Direction::Min)?],
            vec![bound(self.whole.clone(), Direction::Max)?],
        ];
        let mut tighten = || {
            for round in 0..2 * REFINEMENTS {
                let parts = &mut sides[round % 2];
                let (outer, ranges, side) = parts[0].clone();
                let Some(axis) = self.axis(&ranges, side)? else { continue };
                let [a, b] = halves(&ranges, axis).map(|half| bound(half, side));
                parts.splice(..1, [a?, b?].map(|(own, ranges, side)| (own.max(outer), ranges, side)));
                parts.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            // A reward that converges slowly has no upper bound so far, which must not pass for an infinite one.
            for (outer, ranges, side) in sides[1].iter_mut().filter(|it| it.0.is_infinite()) {
                *outer = self.outermost(ranges, *side, PATIENT)?;
            }
            Ok(())
        };
        let stop = tighten().err();
        let [lower, upper] = sides.map(|parts| parts.iter().map(|it| it.0).fold(f64::INFINITY, f64::min));
        Ok((Quantity { is_shrunk: self.is_shrunk, ..Quantity::new([lower, -upper], false) }, stop))
    }
}
