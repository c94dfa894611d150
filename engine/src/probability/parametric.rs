//! A task with parameters, and its value in a box of them.

use std::collections::BTreeSet;

use paramata_model::{Budget, Direction, Parameter, Polynomial, Rational, Stop};

use super::iterate::Effort;
use super::lifting::{MAX_POINTS, Ranges, degrees, hull};
use super::rows::Weight;
use super::{Estimate, Row, Rows, Task, Weights};
use crate::answer::{Halt, too_open};
use crate::explore::Graph;
use crate::{Remedy, parallel};

pub(super) const LIFTING: Effort = (1e-5, [1500, usize::MAX]);
const SAMPLING: Effort = (1e-3, [300, usize::MAX]);
pub(super) const PATIENT: Effort = (LIFTING.0, [usize::MAX; 2]);
/// A range that is less than this share of its whole is not split.
const MIN_SHARE: f64 = 1e-12;

/// A task whose rows have parameters.
pub(crate) struct Parametric<'a> {
    pub(super) graph: &'a Graph,
    task: &'a Task,
    weights: &'a Weights,
    rows: &'a Rows,
    pub(super) budget: &'a Budget,
    pub(super) whole: Ranges,
    /// Whether `whole` is less than the parameters' ranges.
    pub(super) is_shrunk: bool,
    /// The weights that the value depends on, by index.
    relevant: BTreeSet<usize>,
    /// The parameters in those, but for any whose range is one value.
    axes: Vec<usize>,
}

/// Whether the valuations in a box give every command a distribution with its whole support.
#[derive(PartialEq, Eq)]
pub(super) enum Validity {
    All,
    None,
    /// Not known, on account of this weight.
    Mixed(usize),
}

impl<'a> Parametric<'a> {
    pub fn new(
        (graph, task, weights, rows): (&'a Graph, &'a Task, &'a Weights, &'a Rows),
        parameters: &[Parameter],
        budget: &'a Budget,
    ) -> Result<Parametric<'a>, Halt> {
        let (mut whole, mut is_shrunk) = (Vec::new(), false);
        for parameter in parameters {
            let unbounded = || too_open(format!("`{}` has no bounded range", parameter.name), Remedy::Ranges);
            let (low, high) = parameter.low.as_ref().zip(parameter.high.as_ref()).ok_or_else(unbounded)?;
            let margin = Rational::new(1, 100_000).min((&high.value - &low.value) / Rational::from(10));
            let range = [
                if low.included && !low.value.is_zero() { low.value.clone() } else { &low.value + &margin },
                if high.included && high.value != Rational::ONE {
                    high.value.clone()
                } else {
                    &high.value - &margin
                },
            ];
            is_shrunk |= range[0] != low.value || range[1] != high.value;
            whole.push(range);
        }
        let relevant =
            task.moves(graph).into_iter().map(|it| weights.index(graph.numbered_move(it).shape)).collect();
        let mut this =
            Parametric { graph, task, weights, rows, budget, whole, is_shrunk, relevant, axes: Vec::new() };
        let points =
            |outcomes| degrees(outcomes).values().fold(1, |all: usize, it| all.saturating_mul(it + 1));
        if this.polynomials().any(|(_, outcomes)| points(outcomes) > MAX_POINTS) {
            return Err(too_open("one move has too many parameters", Remedy::SomeValues));
        }
        let relevant = this.polynomials().filter(|(index, _)| this.relevant.contains(index));
        let occurring: BTreeSet<usize> =
            relevant.flat_map(|(_, outcomes)| degrees(outcomes).into_keys()).collect();
        this.axes = occurring.into_iter().filter(|it| width(&this.whole[*it]) > 0.0).collect();
        Ok(this)
    }

    pub(super) fn polynomials(&self) -> impl Iterator<Item = (usize, &'a [Polynomial])> + use<'a> {
        self.weights.all.iter().enumerate().filter_map(|(index, weight)| match weight {
            Weight::Parametric(outcomes) => Some((index, &outcomes[..])),
            _ => None,
        })
    }

    pub(super) fn validity(&self, ranges: &[[Rational; 2]]) -> Result<Validity, Stop> {
        let mut validity = Validity::All;
        for (index, outcomes) in self.polynomials() {
            let points = hull(outcomes, ranges, self.budget)?;
            for outcome in (0..outcomes.len()).filter(|it| outcomes[*it] != Polynomial::ZERO) {
                match points.iter().filter(|point| point[outcome].sign().is_gt()).count() {
                    0 => return Ok(Validity::None),
                    count if count < points.len() => validity = Validity::Mixed(index),
                    _ => {}
                }
            }
        }
        Ok(validity)
    }

    /// The lifted values of the initial states. Each is at most, or at least, its value anywhere in a valid box.
    pub(super) fn lifted(
        &self,
        ranges: &[[Rational; 2]],
        side: Direction,
        effort: Effort,
    ) -> Result<Vec<Estimate>, Stop> {
        let direction = if self.task.is_complement() { side.opposite() } else { side };
        let relevant = self.polynomials().filter(|(index, _)| self.relevant.contains(index));
        let row = |(index, it)| Ok((index, Row::points(&hull(it, ranges, self.budget)?, direction)));
        let rows = self.rows.replacing(relevant.map(row).collect::<Result<Vec<_>, Stop>>()?);
        let values = self.task.enclose(
            self.graph,
            &rows,
            effort,
            &self.budget.memory_share(100 / parallel::threads() as u32),
        )?;
        values.stop().map_or_else(|| Ok(self.graph.initial().map(|node| values.at(node)).collect()), Err)
    }

    /// Roughly the value in the middle of a valid box.
    pub(super) fn sample(&self, ranges: &[[Rational; 2]]) -> Result<Option<Estimate>, Stop> {
        let point: Ranges = ranges.iter().map(middle).map(|it| [it.clone(), it]).collect();
        Ok(self.lifted(&point, Direction::Min, SAMPLING)?.into_iter().next())
    }

    /// Of some parameters, the one whose range is the greatest share of its whole, unless all are tiny.
    pub(super) fn widest(
        &self,
        ranges: &[[Rational; 2]],
        among: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        let shares = among.map(|it| (it, width(&ranges[it]) / width(&self.whole[it])));
        shares.filter(|(_, share)| *share > MIN_SHARE).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(it, _)| it)
    }

    /// The parameter along which to split a valid box, so as to tighten the lifted value on one side. Among many
    /// it is the one that tightens it most when pinned, as halving each in turn would make too many boxes.
    pub(super) fn axis(&self, ranges: &[[Rational; 2]], side: Direction) -> Result<Option<usize>, Stop> {
        let widest = self.widest(ranges, self.axes.iter().copied());
        let Some(fallback) = widest.filter(|_| self.axes.len() > 2) else { return Ok(widest) };
        let mut best = Vec::new();
        // One that is far narrower than the widest has had its turn.
        let share = |axis: usize| width(&ranges[axis]) / width(&self.whole[axis]);
        for &axis in self.axes.iter().filter(|it| share(**it) > MIN_SHARE.max(share(fallback) / 1000.0)) {
            let mut pinned = ranges.to_vec();
            pinned[axis] = [0; 2].map(|_| middle(&ranges[axis]));
            best.push((self.outermost(&pinned, side, SAMPLING)?, share(axis), axis));
        }
        Ok(best.into_iter().max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|it| it.2))
    }

    /// A bound on the values in a valid box: the lower one, or the upper one negated.
    pub(super) fn outermost(
        &self,
        ranges: &[[Rational; 2]],
        side: Direction,
        effort: Effort,
    ) -> Result<f64, Stop> {
        let bounds = self.lifted(ranges, side, effort)?.into_iter().filter_map(|it| it.bounds());
        Ok(bounds.map(|it| if side == Direction::Min { it[0] } else { -it[1] }).fold(f64::INFINITY, f64::min))
    }
}

pub(super) fn width([low, high]: &[Rational; 2]) -> f64 {
    (high - low).to_f64()
}

/// A short decimal near the middle.
fn middle([low, high]: &[Rational; 2]) -> Rational {
    let (centre, slack) = ((low + high) / Rational::from(2), (high - low) / Rational::from(8));
    let rounded = |digits| {
        let scale = Rational::from(10).pow(digits);
        Rational::from((&centre * &scale + Rational::new(1, 2)).floor()) / scale
    };
    (0..30).map(rounded).find(|it| (it - &centre).abs() <= slack).unwrap_or_else(|| centre.clone())
}

pub(super) fn halves(ranges: &[[Rational; 2]], axis: usize) -> [Ranges; 2] {
    [1, 0].map(|end| {
        let mut half = ranges.to_vec();
        half[axis][end] = middle(&ranges[axis]);
        half
    })
}
