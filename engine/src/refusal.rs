//! The parts of the logic that no checker takes, whatever the model.

use std::fmt;

use paramata_model::{Expr, Filter, Measure, PathFormula, Query, RewardFormula};

/// A kind of formula that is not answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// A path formula other than one `Next` or `Until`, or its negation.
    Ltl,
    /// A probability or a reward in the long run.
    SteadyState,
    /// The reward of a whole path.
    TotalReward,
    /// The reward up to a path formula.
    CoSafeReward,
    /// A ratio of rewards.
    RewardRatio,
    /// Several objectives for one scheduler.
    Objectives,
    /// The filter that gives a range.
    Range,
}

impl Refusal {
    /// Why a question is not answered, if that shows without a model.
    pub fn of(query: &Query) -> Option<Refusal> {
        query.expressions().into_iter().find_map(Refusal::of_formula)
    }

    fn of_formula(formula: &Expr) -> Option<Refusal> {
        let mut found = None;
        formula.walk(&mut |part| {
            if let (None, Expr::Measure(measure)) = (found, part) {
                let inside = || measure.operands().into_iter().find_map(Refusal::of_formula);
                found = Refusal::of_operator(measure).or_else(inside);
            }
        });
        found
    }

    fn of_operator(measure: &Measure) -> Option<Refusal> {
        match measure {
            Measure::Probability(_, path) | Measure::Exists(path) | Measure::Always(path) => {
                (!is_pctl(path)).then_some(Refusal::Ltl)
            }
            Measure::SteadyState(..) | Measure::Reward(.., RewardFormula::LongRun) => {
                Some(Refusal::SteadyState)
            }
            Measure::Reward(.., RewardFormula::Total) => Some(Refusal::TotalReward),
            Measure::Reward(.., RewardFormula::CoSafe(_)) => Some(Refusal::CoSafeReward),
            Measure::RewardRatio(..) => Some(Refusal::RewardRatio),
            Measure::Objectives(_) => Some(Refusal::Objectives),
            Measure::Filter(Filter::Range, ..) => Some(Refusal::Range),
            _ => None,
        }
    }
}

fn is_pctl(path: &PathFormula) -> bool {
    match path {
        PathFormula::Not(inner) => is_pctl(inner),
        _ => matches!(path, PathFormula::Next(_) | PathFormula::Until { .. }),
    }
}

/// What is not computed, in no language's notation.
impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Refusal::Ltl => "LTL is not computed",
            Refusal::SteadyState => "steady-state properties are not computed",
            Refusal::TotalReward => "total rewards are not computed",
            Refusal::CoSafeReward => "rewards up to a path formula are not computed",
            Refusal::RewardRatio => "ratios of rewards are not computed",
            Refusal::Objectives => "multi-objective properties are not computed",
            Refusal::Range => "a range is not computed",
        })
    }
}
