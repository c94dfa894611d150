//! A task with parameters, and its value in a box of them.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use paramata_model::{Budget, Direction, Parameter, Polynomial, Rational, Stop};

use super::iterate::Effort;
use super::lifting::{MAX_POINTS, Ranges, degrees, hull_of_shares, span};
use super::rewards::MAX_AMOUNT;
use super::rows::Weight;
use super::scale::{MIN_SHARE, Scale, middle, width};
use super::{Estimate, Rewards, Row, Rows, Task, Values, Weights};
use crate::answer::{Halt, too_open};
use crate::explore::Graph;
use crate::fraction::Fraction;
use crate::policy::Share;
use crate::{Remedy, parallel};

pub(super) const LIFTING: Effort = (1e-5, [1500, usize::MAX]);
/// For work that an answer can do without.
pub(super) const BRIEF: Effort = (LIFTING.0, [1500; 2]);
const SAMPLING: Effort = (1e-3, [300, usize::MAX]);
pub(super) const PATIENT: Effort = (LIFTING.0, [usize::MAX; 2]);

/// An operator on a finite graph.
#[derive(Clone, Copy)]
pub(crate) struct Prepared<'a> {
    pub graph: &'a Graph,
    pub task: &'a Task,
    pub weights: &'a Weights,
    pub rows: &'a Rows,
    /// Whether the graph is right for valuations that make a probability 0, too.
    pub decides_edges: bool,
}

/// A task whose rows or earnings have parameters.
#[derive(Clone)]
pub(crate) struct Parametric<'a> {
    pub(super) operator: Prepared<'a>,
    pub(super) budget: Budget,
    pub(super) scale: Scale,
    /// The effort for a value that only guides the splitting.
    sampling: Effort,
    forms: Vec<Form<'a>>,
    /// The parameters that the value depends on, but for any whose range is one value.
    pub(super) axes: Vec<usize>,
}

/// A weight or an amount that has parameters.
#[derive(Clone)]
struct Form<'a> {
    kind: Kind<'a>,
    parameters: BTreeSet<usize>,
    /// Whether the value depends on it while every probability is positive.
    is_relevant: bool,
}

#[derive(Clone, Copy)]
enum Kind<'a> {
    /// With its index among the weights.
    Weight(usize, &'a Weight),
    Amount(&'a Fraction),
}

/// Whether the valuations in a box give every command a distribution and every reward an amount, and else the form that
/// is to blame. Later ones are worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Validity {
    /// They do, with all of them positive.
    Positive,
    /// They do, but some may give an outcome or an amount the value 0.
    Vanishing(usize),
    /// They do, and under each of them an interval starts at 0.
    Loose(usize),
    /// Not known.
    Mixed(usize),
    None,
}

impl<'a> Parametric<'a> {
    pub fn new(
        operator: Prepared<'a>,
        parameters: &[Parameter],
        budget: &Budget,
    ) -> Result<Parametric<'a>, Halt> {
        let Prepared { graph, task, weights, .. } = operator;
        let relevant: BTreeSet<usize> =
            task.moves(graph).into_iter().map(|it| weights.index(graph.numbered_move(it).shape)).collect();
        let form = |kind, factors: &[&[Polynomial]], is_relevant| {
            let degrees: Vec<(usize, usize)> = factors.iter().flat_map(|it| degrees(it)).collect();
            if degrees.iter().fold(1, |all: usize, (_, degree)| all.saturating_mul(degree + 1)) > MAX_POINTS {
                return Err(too_open("one move has too many parameters", Remedy::SomeValues));
            }
            Ok(Form { kind, parameters: degrees.into_iter().map(|it| it.0).collect(), is_relevant })
        };
        let of_weights = weights.all.iter().enumerate().filter(|(_, it)| !it.factors().is_empty());
        let of_weights = of_weights
            .map(|(index, it)| form(Kind::Weight(index, it), &it.factors(), relevant.contains(&index)));
        let of_amounts = task
            .earnings
            .open()
            .map(|it| form(Kind::Amount(it), &[&[it.numerator.clone(), it.denominator.clone()]], true));
        let (forms, scale) =
            (of_weights.chain(of_amounts).collect::<Result<Vec<_>, _>>()?, Scale::of(parameters)?);
        let occurring: BTreeSet<usize> =
            forms.iter().filter(|it| it.is_relevant).flat_map(|it| &it.parameters).copied().collect();
        let axes = occurring.into_iter().filter(|it| width(&scale.whole[*it]) > 0.0).collect();
        Ok(Parametric { operator, budget: budget.clone(), scale, sampling: SAMPLING, forms, axes })
    }

    /// The same with part of the time, and with little patience.
    pub(super) fn aiding(&self) -> Parametric<'a> {
        let sampling = (SAMPLING.0, [SAMPLING.1[0]; 2]);
        Parametric { budget: Share::Aid.of(&self.budget), sampling, ..self.clone() }
    }

    pub(super) fn parameters_of(&self, form: usize) -> impl Iterator<Item = usize> {
        self.forms[form].parameters.iter().copied()
    }

    pub(super) fn validity(&self, ranges: &[[Rational; 2]]) -> Result<Validity, Stop> {
        let mut worst = Validity::Positive;
        for (index, form) in self.forms.iter().enumerate() {
            let by_signs = |values: &[&Rational]| match [Ordering::Less, Ordering::Equal, Ordering::Greater]
                .map(|sign| values.iter().any(|it| it.sign() == sign))
            {
                [true, _, false] => Validity::None,
                [true, _, true] => Validity::Mixed(index),
                [false, true, _] => Validity::Vanishing(index),
                _ => Validity::Positive,
            };
            let own = match form.kind {
                Kind::Weight(_, Weight::Uncertain(it)) => Some(it.validity(ranges, index, &self.budget)?),
                Kind::Weight(_, Weight::Parametric(odds)) => hull_of_shares(odds, ranges, &self.budget)?
                    .and_then(|points| {
                        let outcomes = (0..odds.len()).filter(|it| odds[*it] != Polynomial::ZERO);
                        outcomes
                            .map(|outcome| by_signs(&Vec::from_iter(points.iter().map(|it| &it[outcome]))))
                            .max()
                    }),
                Kind::Weight(..) => continue,
                Kind::Amount(it) => span(it, ranges, &self.budget)?.and_then(|[least, most]| {
                    match least.to_f64() < MAX_AMOUNT {
                        true => (most.to_f64() < MAX_AMOUNT).then(|| by_signs(&[&least, &most])),
                        false => Some(Validity::None),
                    }
                }),
            };
            worst = worst.max(own.unwrap_or(Validity::Mixed(index)));
        }
        Ok(worst)
    }

    /// The lifted values of the initial states. Each is at most, or at least, its value anywhere in a box in which
    /// every probability is positive.
    pub(super) fn lifted(
        &self,
        ranges: &[[Rational; 2]],
        side: Direction,
        effort: Effort,
    ) -> Result<Vec<Estimate>, Stop> {
        let Prepared { graph, task, rows, .. } = self.operator;
        let (rows, earnings) = self.lift(rows, ranges, self.player(side), false)?;
        self.at_start(task.enclose(graph, (&rows, &earnings), effort, &self.share_of_thread())?)
    }

    /// The same where some may be 0, unless the task cannot be solved there.
    pub(super) fn lifted_loosely(
        &self,
        ranges: &[[Rational; 2]],
        side: Direction,
        effort: Effort,
    ) -> Result<Option<Vec<Estimate>>, Stop> {
        let Prepared { graph, task, rows, decides_edges: true, .. } = self.operator else { return Ok(None) };
        let hindering = || Ok(self.lift(&rows.directed(Direction::Min), ranges, Direction::Min, true)?.0);
        let (rows, earnings) = self.lift(rows, ranges, self.player(side), true)?;
        let values =
            task.enclose_loosely(graph, (&rows, &earnings), hindering, effort, &self.share_of_thread())?;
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
        if self.operator.task.is_complement() { side.opposite() } else { side }
    }

    /// A weight that is not relevant becomes so once it can be 0.
    fn lift(
        &self,
        rows: &Rows,
        ranges: &[[Rational; 2]],
        player: Direction,
        is_loose: bool,
    ) -> Result<(Rows, Rewards), Stop> {
        const VALID: &str = "only a valid box is lifted";
        let (mut lifted, mut amounts, budget) = (Vec::new(), Vec::new(), &self.budget);
        for form in self.forms.iter().filter(|it| is_loose || it.is_relevant) {
            match form.kind {
                Kind::Weight(index, Weight::Uncertain(it)) => {
                    lifted.push((index, it.row(ranges, [player, rows.direction()], budget)?.expect(VALID)))
                }
                Kind::Weight(index, Weight::Parametric(odds)) => lifted
                    .push((index, Row::points(&hull_of_shares(odds, ranges, budget)?.expect(VALID), player))),
                Kind::Weight(..) => {}
                Kind::Amount(it) => {
                    let [least, most] = span(it, ranges, budget)?.expect(VALID);
                    amounts.push(if player == Direction::Min { least } else { most });
                }
            }
        }
        Ok((rows.replacing(lifted), self.operator.task.earnings.with(amounts)))
    }

    fn share_of_thread(&self) -> Budget {
        self.budget.memory_share(100 / parallel::threads() as u32)
    }

    fn at_start(&self, values: Values) -> Result<Vec<Estimate>, Stop> {
        values
            .stop()
            .map_or_else(|| Ok(self.operator.graph.initial().map(|node| values.at(node)).collect()), Err)
    }

    /// Roughly the value in the middle of a valid box.
    pub(super) fn sample(&self, ranges: &[[Rational; 2]]) -> Result<Option<Estimate>, Stop> {
        let point: Ranges = ranges.iter().map(middle).map(|it| [it.clone(), it]).collect();
        Ok(self.lifted(&point, Direction::Min, self.sampling)?.into_iter().next())
    }

    /// The parameter along which to split a valid box, so as to tighten the lifted value on one side. Among many
    /// it is the one that tightens it most when pinned, as halving each in turn would make too many boxes.
    pub(super) fn axis(&self, ranges: &[[Rational; 2]], side: Direction) -> Result<Option<usize>, Stop> {
        let widest = self.scale.widest(ranges, self.axes.iter().copied());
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
