//! A task with parameters, and its value in a box of them.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use paramata_model::{Budget, Direction, Parameter, Polynomial, Rational, Stop};

use super::iterate::Effort;
use super::lifting::{MAX_POINTS, Ranges, degrees, hull};
use super::rows::Weight;
use super::scale::{Scale, middle, width};
use super::{Estimate, Row, Rows, Task, Values, Weights};
use crate::answer::{Halt, too_open};
use crate::explore::Graph;
use crate::policy::Share;
use crate::{Remedy, parallel};

pub(super) const LIFTING: Effort = (1e-5, [1500, usize::MAX]);
/// For work that an answer can do without.
pub(super) const BRIEF: Effort = (LIFTING.0, [1500; 2]);
const SAMPLING: Effort = (1e-3, [300, usize::MAX]);
pub(super) const PATIENT: Effort = (LIFTING.0, [usize::MAX; 2]);
/// A range that is less than this share of its whole is not split.
const MIN_SHARE: f64 = 1e-12;

/// A task whose rows have parameters.
#[derive(Clone)]
pub(crate) struct Parametric<'a> {
    pub(super) graph: &'a Graph,
    task: &'a Task,
    weights: &'a Weights,
    rows: &'a Rows,
    pub(super) budget: Budget,
    pub(super) scale: Scale,
    /// Whether the graph is right for valuations that make a probability 0, too.
    pub(super) decides_edges: bool,
    /// The effort for a value that only guides the splitting.
    sampling: Effort,
    /// The weights that the value depends on, by index.
    relevant: BTreeSet<usize>,
    /// The parameters in those, but for any whose range is one value.
    pub(super) axes: Vec<usize>,
}

/// Whether the valuations in a box give every command a distribution.
#[derive(PartialEq, Eq)]
pub(super) enum Validity {
    /// They do, with its whole support.
    Positive,
    /// They do, but some may give an outcome of this weight probability 0.
    Vanishing(usize),
    None,
    /// Not known, on account of this weight.
    Mixed(usize),
}

impl<'a> Parametric<'a> {
    pub fn new(
        (graph, task, weights, rows): (&'a Graph, &'a Task, &'a Weights, &'a Rows),
        parameters: &[Parameter],
        decides_edges: bool,
        budget: &Budget,
    ) -> Result<Parametric<'a>, Halt> {
        let mut whole = Vec::new();
        for parameter in parameters {
            let unbounded = || too_open(format!("`{}` has no bounded range", parameter.name), Remedy::Ranges);
            let (low, high) = parameter.low.as_ref().zip(parameter.high.as_ref()).ok_or_else(unbounded)?;
            whole.push([low.value.clone(), high.value.clone()]);
        }
        let relevant =
            task.moves(graph).into_iter().map(|it| weights.index(graph.numbered_move(it).shape)).collect();
        let mut this = Parametric {
            graph,
            task,
            weights,
            rows,
            budget: budget.clone(),
            scale: Scale::new(whole),
            decides_edges,
            sampling: SAMPLING,
            relevant,
            axes: Vec::new(),
        };
        let points =
            |outcomes| degrees(outcomes).values().fold(1, |all: usize, it| all.saturating_mul(it + 1));
        if this.polynomials().any(|(_, outcomes)| points(outcomes) > MAX_POINTS) {
            return Err(too_open("one move has too many parameters", Remedy::SomeValues));
        }
        let relevant = this.polynomials().filter(|(index, _)| this.relevant.contains(index));
        let occurring: BTreeSet<usize> =
            relevant.flat_map(|(_, outcomes)| degrees(outcomes).into_keys()).collect();
        this.axes = occurring.into_iter().filter(|it| width(&this.scale.whole[*it]) > 0.0).collect();
        Ok(this)
    }

    pub(super) fn polynomials(&self) -> impl Iterator<Item = (usize, &'a [Polynomial])> + use<'a> {
        self.weights.all.iter().enumerate().filter_map(|(index, weight)| match weight {
            Weight::Parametric(outcomes) => Some((index, &outcomes[..])),
            _ => None,
        })
    }

    /// The same with part of the time, and with little patience.
    pub(super) fn aiding(&self) -> Parametric<'a> {
        let sampling = (SAMPLING.0, [SAMPLING.1[0]; 2]);
        Parametric { budget: Share::Aid.of(&self.budget), sampling, ..self.clone() }
    }

    pub(super) fn parameters_of(&self, weight: usize) -> impl Iterator<Item = usize> {
        self.polynomials().filter(move |it| it.0 == weight).flat_map(|it| degrees(it.1).into_keys())
    }

    pub(super) fn validity(&self, ranges: &[[Rational; 2]]) -> Result<Validity, Stop> {
        let mut validity = Validity::Positive;
        for (index, outcomes) in self.polynomials() {
            let points = hull(outcomes, ranges, &self.budget)?;
            for outcome in (0..outcomes.len()).filter(|it| outcomes[*it] != Polynomial::ZERO) {
                let has = |sign| points.iter().any(|point| point[outcome].sign() == sign);
                validity = match [Ordering::Less, Ordering::Equal, Ordering::Greater].map(has) {
                    [true, _, false] => return Ok(Validity::None),
                    [true, _, true] => Validity::Mixed(index),
                    [false, true, _] if validity == Validity::Positive => Validity::Vanishing(index),
                    _ => validity,
                };
            }
        }
        Ok(validity)
    }

    /// The lifted values of the initial states. Each is at most, or at least, its value anywhere in a box in which
    /// every probability is positive.
    pub(super) fn lifted(
        &self,
        ranges: &[[Rational; 2]],
        side: Direction,
        effort: Effort,
    ) -> Result<Vec<Estimate>, Stop> {
        let rows = self.lifted_rows(ranges, self.player(side), false)?;
        self.at_start(self.task.enclose(self.graph, &rows, effort, &self.share_of_thread())?)
    }

    /// The same where some may be 0, unless the task cannot be solved there.
    pub(super) fn lifted_loosely(
        &self,
        ranges: &[[Rational; 2]],
        side: Direction,
        effort: Effort,
    ) -> Result<Option<Vec<Estimate>>, Stop> {
        if !self.decides_edges {
            return Ok(None);
        }
        let rows = |direction| self.lifted_rows(ranges, direction, true);
        let values = self.task.enclose_loosely(
            self.graph,
            rows,
            self.player(side),
            effort,
            &self.share_of_thread(),
        )?;
        values.map(|values| self.at_start(values)).transpose()
    }

    /// A run may linger on the edge of a box, so the effort there is bounded.
    pub(super) fn lifted_to_edge(
        &self,
        ranges: &[[Rational; 2]],
        side: Direction,
    ) -> Result<Option<Vec<Estimate>>, Stop> {
        self.lifted_loosely(ranges, side, BRIEF)
    }

    fn player(&self, side: Direction) -> Direction {
        if self.task.is_complement() { side.opposite() } else { side }
    }

    /// A weight that is not relevant becomes so once it can be 0.
    fn lifted_rows(
        &self,
        ranges: &[[Rational; 2]],
        direction: Direction,
        is_loose: bool,
    ) -> Result<Rows, Stop> {
        let relevant = self.polynomials().filter(|(index, _)| is_loose || self.relevant.contains(index));
        let row = |(index, it)| Ok((index, Row::points(&hull(it, ranges, &self.budget)?, direction)));
        Ok(self.rows.replacing(relevant.map(row).collect::<Result<Vec<_>, Stop>>()?))
    }

    fn share_of_thread(&self) -> Budget {
        self.budget.memory_share(100 / parallel::threads() as u32)
    }

    fn at_start(&self, values: Values) -> Result<Vec<Estimate>, Stop> {
        values.stop().map_or_else(|| Ok(self.graph.initial().map(|node| values.at(node)).collect()), Err)
    }

    /// Roughly the value in the middle of a valid box.
    pub(super) fn sample(&self, ranges: &[[Rational; 2]]) -> Result<Option<Estimate>, Stop> {
        let point: Ranges = ranges.iter().map(middle).map(|it| [it.clone(), it]).collect();
        Ok(self.lifted(&point, Direction::Min, self.sampling)?.into_iter().next())
    }

    /// Of some parameters, the one whose range is the greatest share of its whole, unless all are tiny.
    pub(super) fn widest(
        &self,
        ranges: &[[Rational; 2]],
        among: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        let shares = among.map(|it| (it, width(&ranges[it]) / width(&self.scale.whole[it])));
        shares.filter(|(_, share)| *share > MIN_SHARE).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(it, _)| it)
    }

    /// The parameter along which to split a valid box, so as to tighten the lifted value on one side. Among many
    /// it is the one that tightens it most when pinned, as halving each in turn would make too many boxes.
    pub(super) fn axis(&self, ranges: &[[Rational; 2]], side: Direction) -> Result<Option<usize>, Stop> {
        let widest = self.widest(ranges, self.axes.iter().copied());
        let Some(fallback) = widest.filter(|_| self.axes.len() > 2) else { return Ok(widest) };
        let mut best = Vec::new();
        // One that is far narrower than the widest has had its turn.
        let share = |axis: usize| width(&ranges[axis]) / width(&self.scale.whole[axis]);
        for &axis in self.axes.iter().filter(|it| share(**it) > MIN_SHARE.max(share(fallback) / 1000.0)) {
            let mut pinned = ranges.to_vec();
            pinned[axis] = [0; 2].map(|_| middle(&ranges[axis]));
            best.push((outermost(&self.lifted(&pinned, side, self.sampling)?, side), share(axis), axis));
        }
        Ok(best.into_iter().max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|it| it.2))
    }
}

/// The least of some values, or the greatest negated.
pub(super) fn outermost(values: &[Estimate], side: Direction) -> f64 {
    let bounds = values.iter().filter_map(Estimate::bounds);
    bounds.map(|it| if side == Direction::Min { it[0] } else { -it[1] }).fold(f64::INFINITY, f64::min)
}
