//! Why no checker takes a question.

use std::fmt;

use paramata_model::{
    Expr, Filter, Measure, Model, ModelKind, ParameterKind, PathFormula, Query, RewardFormula,
};

use crate::check::{Combination, is_quantifier};

/// A kind of question that is not answered. It displays as a reason in no language's notation, without advice.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// A path formula other than one `Next` or `Until`, or its negation; or one about actions.
    Ltl,
    /// A probability or a reward in the long run.
    SteadyState,
    /// The reward of a whole path.
    TotalReward,
    /// The reward up to a path formula.
    CoSafeReward,
    /// A ratio of rewards.
    RewardRatio,
    /// A path formula with a bound on a reward.
    RewardBound,
    /// Several objectives for one scheduler.
    Objectives,
    /// The filter that gives a range.
    Range,
    /// In a timed model, a question about the runs that is neither reachability nor an invariant.
    Liveness,
    /// The best time or value with which a goal is reached.
    Optimal,
    /// A variant of the inverse method, or a cartography by one.
    Preservation,
    /// A rule on the order of actions.
    Observer,
    /// A game between a controller and its environment.
    Game,
    /// Examples of runs for several valuations.
    Examples,
    /// Refinement between processes, or determinism.
    Refinement,
    /// A probability or a reward of processes.
    ProcessProbability,
    /// Any question about a continuous-time chain.
    ContinuousTime,
    /// The question would be answered if less were left open.
    #[non_exhaustive]
    Parameters {
        /// What stands in the way.
        cause: String,
        /// What would help.
        remedy: Remedy,
    },
}

/// What to do about parameters that keep a question from being answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Give values to all of them, or to those of one kind.
    Values(Option<ParameterKind>),
    /// Give them narrower ranges.
    Ranges,
    /// Give values to some of them.
    SomeValues,
}

impl Refusal {
    /// Why a question is not answered, if that shows without exploring the model.
    pub fn of(query: &Query, model: &Model) -> Option<Refusal> {
        let of_formulas = || query.expressions().into_iter().find_map(Refusal::of_formula);
        Some(match query {
            Query::From(_, inner) | Query::Focused(_, inner) => return Refusal::of(inner, model),
            Query::Formula(formula)
                if model.kind == ModelKind::TimedAutomaton
                    && formula.contains(&is_quantifier)
                    && Combination::new(query).is_none()
                    && matches!(Query::of_formula(formula.clone()), Query::Formula(_)) =>
            {
                of_formulas().unwrap_or(Refusal::Liveness)
            }
            Query::Cycle { .. } | Query::DivergenceFree { .. } | Query::Nonterminating => Refusal::Liveness,
            Query::Soonest(_) | Query::Measured(_, paramata_model::Objective::Value(..)) => Refusal::Optimal,
            Query::Measured(..) => Refusal::ProcessProbability,
            Query::Preserving(..) | Query::TilesPreserving(_) => Refusal::Preservation,
            Query::Observed(_) => Refusal::Observer,
            Query::Controllable { .. } => Refusal::Game,
            Query::Examples(_) => Refusal::Examples,
            Query::Refines(..) | Query::Deterministic => Refusal::Refinement,
            _ => return of_formulas(),
        })
    }

    fn of_formula(formula: &Expr) -> Option<Refusal> {
        let mut found = None;
        formula.walk(&mut |part| {
            if let (None, Expr::Measure(measure)) = (&found, part) {
                let inside = || measure.operands().into_iter().find_map(Refusal::of_formula);
                found = Refusal::of_operator(measure).or_else(inside);
            }
        });
        found
    }

    fn of_operator(measure: &Measure) -> Option<Refusal> {
        match measure {
            Measure::Probability(_, path) | Measure::Exists(path) | Measure::Always(path) => {
                Refusal::of_path(path)
            }
            Measure::Performed(_) => Some(Refusal::Ltl),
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

    fn of_path(path: &PathFormula) -> Option<Refusal> {
        match path {
            PathFormula::Not(inner) => Refusal::of_path(inner),
            PathFormula::Next(_) | PathFormula::Until { .. } => None,
            PathFormula::Rewarded(..) => Some(Refusal::RewardBound),
            _ => Some(Refusal::Ltl),
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.reason())
    }
}

impl Refusal {
    pub(crate) fn reason(&self) -> &str {
        match self {
            Refusal::Ltl => "LTL is not computed",
            Refusal::SteadyState => "steady-state properties are not computed",
            Refusal::TotalReward => "total rewards are not computed",
            Refusal::CoSafeReward => "rewards up to a path formula are not computed",
            Refusal::RewardRatio => "ratios of rewards are not computed",
            Refusal::RewardBound => "a path formula with a bound on rewards is not computed",
            Refusal::Objectives => "multi-objective properties are not computed",
            Refusal::Range => "a range is not computed",
            Refusal::Liveness => "of the runs of this model, only reachability and invariants are checked",
            Refusal::Optimal => "the best time or value with which a goal is reached is not computed",
            Refusal::Preservation => "this variant of the inverse method is not computed",
            Refusal::Observer => "observer patterns are not checked",
            Refusal::Game => "games are not solved",
            Refusal::Examples => "sets of example runs are not computed",
            Refusal::Refinement => "refinement and determinism are not checked",
            Refusal::ProcessProbability => "probabilities and rewards of processes are not computed",
            Refusal::ContinuousTime => "continuous-time chains are not analysed",
            Refusal::Parameters { cause, .. } => cause,
        }
    }
}
