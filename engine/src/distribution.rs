//! The bounds of one command in one state.

use paramata_model::{Command, EvaluationError, Expr, Origin, Polynomial, Rational, Rounding, Weight};

use crate::fraction::{Fraction, product, sum};

/// An interval for each branch. It stands for every distribution within them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Distribution {
    pub intervals: Vec<Interval>,
    /// Some bound is no polynomial. Without `odds` every interval is then `[0,1]`, which admits all that the true ones do.
    pub opaque: bool,
    /// For ratios that always sum to 1, their numerators over one denominator. Each interval is then a point with the
    /// sign of its probability, which is all that consistency and reachability ask of plain ones.
    pub odds: Option<Vec<Polynomial>>,
}

/// The bounds as written, which may reach outside `[0,1]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Interval {
    pub lower: Polynomial,
    pub upper: Polynomial,
}

/// Constant probabilities, or the bounds on one side, whose sum was noticeably off 1 before they were scaled.
pub(crate) struct Rounded {
    written: Vec<Rational>,
    is_plain: bool,
}

impl Interval {
    pub fn is_point(&self) -> bool {
        self.lower == self.upper
    }

    /// Whether no valuation lets the branch be taken.
    pub fn is_never(&self) -> bool {
        self.upper.as_constant().is_some_and(|upper| upper.sign().is_le())
    }

    /// The bounds under a valuation, cut to `[0,1]`.
    pub fn at(&self, valuation: &[Rational]) -> [Rational; 2] {
        [self.lower.at(valuation).max(Rational::ZERO), self.upper.at(valuation).min(Rational::ONE)]
    }
}

impl Distribution {
    /// That of a move with one outcome.
    pub fn certain() -> Distribution {
        let one = Polynomial::from(Rational::ONE);
        Distribution {
            intervals: vec![Interval { lower: one.clone(), upper: one }],
            opaque: false,
            odds: None,
        }
    }

    /// The bounds of a command in a state. An error comes with the weight that has it.
    pub fn of(
        command: &Command,
        state: &[i32],
        rounding: Rounding,
    ) -> Result<(Distribution, Option<Rounded>), (Origin, EvaluationError)> {
        let mut distribution =
            Distribution { intervals: Vec::with_capacity(command.branches.len()), opaque: false, odds: None };
        for branch in &command.branches {
            let mut bound = |expr: &Expr| match expr.to_polynomial(state) {
                Err(EvaluationError::Symbolic) => {
                    distribution.opaque = true;
                    Ok(Polynomial::ZERO)
                }
                result => result.map_err(|error| (branch.origin, error)),
            };
            let (lower, upper) = match &branch.weight {
                Weight::Exactly(value) => bound(value).map(|value| (value.clone(), value))?,
                Weight::Between(lower, upper) => (bound(lower)?, bound(upper)?),
            };
            distribution.intervals.push(Interval { lower, upper });
        }
        if distribution.opaque {
            if let Some(ratios) = Distribution::of_ratios(command, state) {
                return Ok((ratios, None));
            }
            distribution.intervals.fill(Interval { lower: Polynomial::ZERO, upper: Rational::ONE.into() });
        }
        let rounded = (rounding == Rounding::Tolerant).then(|| distribution.scale_if_nearly_one()).flatten();
        Ok((distribution, rounded))
    }

    fn of_ratios(command: &Command, state: &[i32]) -> Option<Distribution> {
        let share = |weight: &Weight| {
            if let Weight::Exactly(it) = weight { Fraction::of(it, state).ok() } else { None }
        };
        let shares: Vec<Fraction> =
            command.branches.iter().map(|it| share(&it.weight)).collect::<Option<_>>()?;
        let odds = Fraction::odds(&shares)?;
        let denominator = sum(&odds);
        let point =
            |odds| product(odds, &denominator).ok().map(|it| Interval { lower: it.clone(), upper: it });
        let intervals = odds.iter().map(point).collect::<Option<_>>()?;
        Some(Distribution { intervals, opaque: true, odds: Some(odds) })
    }

    /// The bounds of a branch under a valuation, cut to `[0,1]`.
    pub fn at(&self, branch: usize, valuation: &[Rational]) -> [Rational; 2] {
        let total = self.odds.as_ref().map(|odds| (odds, sum(odds).at(valuation)));
        match total.filter(|(_, total)| !total.is_zero()) {
            Some((odds, total)) => {
                [0; 2].map(|_| (odds[branch].at(valuation) / &total).clamp(Rational::ZERO, Rational::ONE))
            }
            None => self.intervals[branch].at(valuation),
        }
    }

    /// Numbers that a program wrote in floating point may miss 1 by a little. Then the probabilities, or else the lower
    /// bounds whose sum is too great or the upper ones whose sum is too small, are scaled.
    fn scale_if_nearly_one(&mut self) -> Option<Rounded> {
        let constants = |it: &Interval| Some([it.lower.as_constant()?, it.upper.as_constant()?]);
        let mut bounds: Vec<[Rational; 2]> = self.intervals.iter().map(constants).collect::<Option<_>>()?;
        let (noise, is_plain) = (Rational::new(1, 1_000_000_000_000i64), bounds.iter().all(|[a, b]| a == b));
        let is_noise = |excess: Rational| excess.sign().is_gt() && excess <= noise;
        for [lower, upper] in &mut bounds {
            if is_noise(-&*upper) {
                *upper = Rational::ZERO;
            }
            if is_noise(&*lower - upper) || is_noise(-&*lower) {
                *lower = lower.clone().max(Rational::ZERO).min(upper.clone());
            }
        }
        let sum = |side: usize| bounds.iter().map(|it| &it[side]).sum::<Rational>();
        let side = usize::from(sum(0) <= Rational::ONE);
        let (sum, written) = (sum(side), bounds.iter().map(|it| it[side].clone()).collect());
        let gap = if side == 0 { &sum - &Rational::ONE } else { &Rational::ONE - &sum };
        if gap > Rational::new(1, 100_000) {
            return None;
        }
        for (interval, mut ends) in self.intervals.iter_mut().zip(bounds) {
            if gap.sign().is_gt() {
                let is_point = ends[0] == ends[1];
                ends[side] = &ends[side] / &sum;
                if is_point {
                    ends[1 - side] = ends[side].clone();
                }
            }
            let [lower, upper] = ends.map(Polynomial::from);
            *interval = Interval { lower, upper };
        }
        (gap > noise).then_some(Rounded { written, is_plain })
    }
}

impl Rounded {
    pub fn sum(&self) -> Rational {
        self.written.iter().sum()
    }

    /// The simplest fractions near the written numbers that sum to 1, or else the scaled numbers. Intervals have none.
    pub fn meant(&self) -> Vec<Rational> {
        if !self.is_plain {
            return Vec::new();
        }
        let sum = self.sum();
        let slack = (&sum - &Rational::ONE).abs();
        let simplest =
            |written: &Rational| Rational::simplest_between(&(written - &slack), &(written + &slack));
        let guess: Vec<Rational> = self.written.iter().map(simplest).collect();
        let keeps_branches =
            guess.iter().zip(&self.written).all(|(guess, written)| guess.sign() == written.sign());
        if keeps_branches && guess.iter().sum::<Rational>() == Rational::ONE {
            return guess;
        }
        self.written.iter().map(|written| written / &sum).collect()
    }
}

/// The variables that a command's weights read, in order.
pub(crate) fn variables_in_weights(command: &Command) -> Vec<usize> {
    let mut variables = Vec::new();
    for bound in command.branches.iter().flat_map(|branch| branch.weight.bounds()) {
        bound.walk(&mut |expr| variables.extend(expr.variable()));
    }
    variables.sort_unstable();
    variables.dedup();
    variables
}
