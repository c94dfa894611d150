//! The verdict of some bounds on one box of valuations.

use paramata_model::{BinaryOp, Budget, Direction, Parameter, ParameterKind, Rational, Stop, Value};
use paramata_sets::Constraint;

use super::iterate::Effort;
use super::lifting::Ranges;
use super::parametric::Validity;
use super::scale::{Scale, width};
use super::{Estimate, Parametric};
use crate::answer::Halt;
use crate::logic::Logic;

/// How near to an end ranges are cut, unless a bound itself is smaller.
const FINEST: f64 = 1e-12;
/// A box that cannot be solved for an interval that starts at 0 is given up at this share of each range.
const COARSEST: f64 = 1.0 / 16.0;

/// That a value meets a bound, by an inequality.
#[derive(Clone)]
pub(crate) struct Threshold {
    op: BinaryOp,
    bound: Estimate,
}

/// A Boolean combination of bounds. Its cases cover the valuations.
#[derive(Clone)]
pub(crate) struct Classifier<'a> {
    logic: &'a Logic,
    thresholds: &'a [Threshold],
    cases: Vec<Case<'a>>,
    parameters: &'a [Parameter],
    pub(super) scale: Scale,
    pub(super) budget: Budget,
}

/// Valuations that share their finite graphs.
#[derive(Clone)]
pub(crate) struct Case<'a> {
    pub constraints: &'a [Constraint],
    /// One for each threshold, or none if nothing is known here.
    pub operators: Vec<Parametric<'a>>,
}

#[derive(PartialEq)]
pub(super) enum Examined {
    Classified(bool),
    /// The verdict is proved for this part, which lacks some margins.
    Core(bool, Ranges),
    /// No part of it can get a verdict.
    Invalid,
    /// With the parameter to split, if there is one, and the verdict in the middle, if no probability can be 0.
    Open(Option<usize>, Option<bool>),
}

impl Threshold {
    /// `None` unless the comparison is an inequality.
    pub fn new(op: BinaryOp, bound: Value, is_negated: bool) -> Option<Threshold> {
        use BinaryOp::*;
        let pairs =
            [[Less, GreaterOrEqual], [LessOrEqual, Greater], [Greater, LessOrEqual], [GreaterOrEqual, Less]];
        let op = pairs.iter().find(|it| it[0] == op)?[usize::from(is_negated)];
        Some(Threshold { op, bound: Estimate::Exactly(bound) })
    }

    fn is_met(&self, value: &Estimate) -> Option<bool> {
        value.binary(self.op, &self.bound).ok()?.truth()
    }

    /// The side of the values in a box that a verdict has to hold for.
    fn side(&self, verdict: bool) -> Direction {
        let is_from_below = matches!(self.op, BinaryOp::Greater | BinaryOp::GreaterOrEqual);
        if is_from_below == verdict { Direction::Min } else { Direction::Max }
    }

    /// A bound must hold in every initial state, and fails if it does in one.
    fn is_proved(&self, values: &[Estimate], verdict: bool) -> bool {
        let agreeing = values.iter().filter(|it| self.is_met(it) == Some(verdict)).count();
        agreeing == values.len() || !verdict && agreeing > 0
    }
}

impl Examined {
    /// The verdict on the whole box, and the one on its core.
    fn verdicts(&self) -> [Option<bool>; 2] {
        match self {
            Examined::Classified(verdict) => [Some(*verdict); 2],
            Examined::Core(verdict, _) => [None, Some(*verdict)],
            _ => [None; 2],
        }
    }

    fn axis(&self) -> Option<usize> {
        if let Examined::Open(axis, _) = self { *axis } else { None }
    }
}

impl<'a> Classifier<'a> {
    pub fn new(
        (logic, thresholds): (&'a Logic, &'a [Threshold]),
        cases: Vec<Case<'a>>,
        parameters: &'a [Parameter],
        budget: &Budget,
    ) -> Result<Classifier<'a>, Halt> {
        Ok(Classifier {
            logic,
            thresholds,
            cases,
            parameters,
            scale: Scale::of(parameters)?,
            budget: budget.clone(),
        })
    }

    /// The same with part of the time, and with little patience.
    pub(super) fn aiding(&self) -> Classifier<'a> {
        let mut brief = self.clone();
        brief.cases.iter_mut().flat_map(|case| &mut case.operators).for_each(|it| *it = it.aiding());
        brief
    }

    /// The parameters that some value depends on, some of them several times.
    pub(super) fn axes(&self) -> impl Iterator<Item = usize> {
        self.cases.iter().flat_map(|case| &case.operators).flat_map(|it| &it.axes).copied()
    }

    pub(super) fn moves(&self) -> usize {
        self.cases.iter().flat_map(|case| &case.operators).map(|it| it.operator.graph.move_count()).sum()
    }

    /// A power of ten well below each bound's distance from 0 and from 1.
    pub(super) fn finest(&self) -> f64 {
        let bounds = self.thresholds.iter().map(|it| it.bound.bounds().map_or(0.0, |it| it[1]));
        let distances = bounds.flat_map(|bound| [bound, 1.0 - bound]).filter(|it| *it > 0.0);
        10f64.powf(distances.map(|it| it / 1e4).fold(FINEST, f64::min).max(1e-280).log10().round())
    }

    /// `inherited` is what an [`Open`](Examined::Open) said of a box that this one is half of.
    pub(super) fn examine(
        &self,
        ranges: &Ranges,
        inherited: Option<bool>,
        effort: Effort,
    ) -> Result<Examined, Stop> {
        if let ([only], [threshold]) = (&self.cases[..], self.thresholds)
            && let [operator] = &only.operators[..]
        {
            return operator.examine(ranges, threshold, inherited, effort);
        }
        self.budget.poll()?;
        let met: Vec<_> =
            self.cases.iter().filter_map(|case| Some((case, crossing(case.constraints, ranges)?))).collect();
        let borders = met.iter().flat_map(|(_, crossing)| crossing).copied();
        let timing = borders.filter(|it| met.len() > 1 && self.parameters[*it].kind == ParameterKind::Timing);
        let mut common = None::<Examined>;
        for (case, _) in &met {
            let own = self.examine_case(case, ranges, effort)?;
            let agrees = common.as_ref().is_none_or(|it| it.verdicts()[1] == own.verdicts()[1]);
            if !agrees || matches!(own, Examined::Open(..)) {
                return Ok(Examined::Open(self.scale.widest(ranges, timing.chain(own.axis())), None));
            }
            common = common.filter(|it| matches!(it, Examined::Core(..))).or(Some(own));
        }
        Ok(common.unwrap_or(Examined::Invalid))
    }

    fn examine_case(&self, case: &Case<'_>, ranges: &Ranges, effort: Effort) -> Result<Examined, Stop> {
        let mut all = Vec::new();
        let truth = |all: &[Examined], part: usize| {
            self.logic.truth(&Vec::from_iter(all.iter().map(|it| it.verdicts()[part])))
        };
        for (operator, threshold) in case.operators.iter().zip(self.thresholds) {
            all.push(operator.examine(ranges, threshold, None, effort)?);
            if let Some(verdict) = truth(&all, 0) {
                return Ok(Examined::Classified(verdict));
            }
        }
        Ok(match truth(&all, 1).zip(self.scale.inside(ranges)) {
            Some((verdict, core)) => Examined::Core(verdict, core),
            None if all.is_empty() || all.contains(&Examined::Invalid) => Examined::Invalid,
            None => Examined::Open(self.scale.widest(ranges, all.iter().filter_map(Examined::axis)), None),
        })
    }
}

/// The parameters of the constraints that hold in only a part of a box. `None` if one of them holds nowhere in it.
fn crossing(constraints: &[Constraint], ranges: &Ranges) -> Option<Vec<usize>> {
    let mut parameters = Vec::new();
    for constraint in constraints {
        let [least, most] = [false, true].map(|is_most| {
            let terms = constraint.terms().map(|(parameter, factor)| {
                &ranges[parameter][usize::from(factor.sign().is_gt() == is_most)]
                    * &Rational::from(factor.clone())
            });
            (terms.sum::<Rational>() + Rational::from(constraint.constant().clone())).sign()
        });
        let signs = || [least, most].into_iter().chain((least != most).then_some(std::cmp::Ordering::Equal));
        signs().find(|it| constraint.relation().accepts(*it))?;
        if !signs().all(|it| constraint.relation().accepts(it)) {
            parameters.extend(constraint.terms().map(|(parameter, _)| parameter));
        }
    }
    Some(parameters)
}

impl Parametric<'_> {
    fn examine(
        &self,
        ranges: &Ranges,
        threshold: &Threshold,
        inherited: Option<bool>,
        effort: Effort,
    ) -> Result<Examined, Stop> {
        let is_interior = inherited.is_some() && self.scale.inside(ranges).as_ref() == Some(ranges);
        let (blamed, is_loose) = match if is_interior { Validity::Positive } else { self.validity(ranges)? } {
            Validity::Positive => return self.examine_interior(ranges, threshold, inherited, effort),
            Validity::None => return Ok(Examined::Invalid),
            Validity::Mixed(form) => {
                return Ok(Examined::Open(self.scale.widest(ranges, self.parameters_of(form)), None));
            }
            Validity::Vanishing(form) => (form, false),
            Validity::Loose(form) => (form, true),
        };
        let on_edge = |verdict: bool| {
            let values = self.lifted_to_edge(ranges, threshold.side(verdict))?;
            Ok::<_, Stop>(values.map(|values| threshold.is_proved(&values, verdict)))
        };
        let core = self.scale.inside(ranges).filter(|core| core != ranges);
        if let Some(core) = core
            && (inherited.is_some() || self.validity(&core)? == Validity::Positive)
        {
            return Ok(match self.examine_interior(&core, threshold, inherited, effort)? {
                Examined::Classified(verdict) if on_edge(verdict)? != Some(true) => {
                    Examined::Core(verdict, core)
                }
                examined => examined,
            });
        }
        let decides_edges = self.operator.decides_edges;
        let is_small =
            || self.axes.iter().all(|it| width(&ranges[*it]) <= COARSEST * width(&self.scale.whole[*it]));
        for verdict in [true, false] {
            match on_edge(verdict)? {
                Some(true) => return Ok(Examined::Classified(verdict)),
                None if is_loose && (!decides_edges || is_small()) => return Ok(Examined::Invalid),
                _ => {}
            }
        }
        let others = self.axes.iter().copied().filter(|_| decides_edges);
        Ok(Examined::Open(self.scale.widest(ranges, self.parameters_of(blamed).chain(others)), None))
    }

    /// For a box in which every probability is positive.
    fn examine_interior(
        &self,
        ranges: &Ranges,
        threshold: &Threshold,
        inherited: Option<bool>,
        effort: Effort,
    ) -> Result<Examined, Stop> {
        let sampled = self.sample(ranges)?.and_then(|value| threshold.is_met(&value));
        // The parent's sample lies on this box's edge. A sample is of the first initial state, and another may fail.
        let is_possible = |verdict: &bool| {
            ![sampled, inherited].contains(&Some(!verdict))
                || !verdict && self.operator.graph.initial().len() > 1
        };
        for verdict in [true, false].into_iter().filter(is_possible) {
            if threshold.is_proved(&self.lifted(ranges, threshold.side(verdict), effort)?, verdict) {
                return Ok(Examined::Classified(verdict));
            }
        }
        Ok(Examined::Open(self.axis(ranges, threshold.side(sampled.unwrap_or(true)))?, sampled))
    }
}
