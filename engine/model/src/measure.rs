//! The operators that give a state a value by looking beyond it.

use crate::{Expr, PathFormula};

/// An operator of a property. Its operands may hold further ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Measure {
    /// The probability of the paths that satisfy a formula.
    Probability(Optimum, PathFormula),
    /// The expectation of the sum of these rewards.
    Reward(Optimum, Vec<Reward>, RewardFormula),
    /// Whether some path satisfies a formula.
    Exists(PathFormula),
    /// Whether every path satisfies a formula.
    Always(PathFormula),
    /// The values of the first expression, brought together over the states that satisfy the second.
    Filter(Filter, Expr, Expr),
    /// Whether the state is initial.
    Initial,
    /// The share of the time that is spent in these states in the long run.
    SteadyState(Optimum, Expr),
    /// The expectation of the sum of the first rewards, divided by that of the second.
    RewardRatio(Optimum, [Vec<Reward>; 2], RewardFormula),
    /// Bounds to be met and values to be optimised by one and the same scheduler. The [`Optimum`] of an operator that
    /// is compared with a bound plays no part.
    Objectives(Vec<Expr>),
    /// Whether the step into the state had this action, as a path shows it. No checker takes it.
    #[doc(hidden)]
    Performed(String),
}

impl Measure {
    /// The expressions directly inside this operator.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Measure::Probability(_, path) | Measure::Exists(path) | Measure::Always(path) => path.operands(),
            Measure::Reward(_, rewards, formula) => formula.operands(rewards),
            Measure::RewardRatio(_, rewards, formula) => formula.operands(rewards.iter().flatten()),
            Measure::SteadyState(_, states) => vec![states],
            Measure::Objectives(objectives) => objectives.iter().collect(),
            Measure::Filter(_, value, states) => vec![value, states],
            Measure::Initial | Measure::Performed(_) => Vec::new(),
        }
    }
}

impl RewardFormula {
    fn operands<'a>(&'a self, rewards: impl IntoIterator<Item = &'a Reward>) -> Vec<&'a Expr> {
        let own = match self {
            RewardFormula::Reach(end)
            | RewardFormula::Cumulative(end)
            | RewardFormula::Instantaneous(end) => vec![end],
            RewardFormula::CoSafe(path) => path.operands(),
            RewardFormula::Total | RewardFormula::LongRun => Vec::new(),
        };
        rewards.into_iter().flat_map(|it| [&it.guard, &it.value]).chain(own).collect()
    }
}

impl From<Measure> for Expr {
    fn from(measure: Measure) -> Expr {
        Expr::Measure(measure.into())
    }
}

/// Which end of a range of values is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The least.
    Min,
    /// The greatest.
    Max,
}

impl Direction {
    /// The other end.
    pub fn opposite(self) -> Direction {
        if self == Direction::Min { Direction::Max } else { Direction::Min }
    }
}

/// How what a model leaves open is resolved. A model that leaves nothing open needs no direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Optimum {
    /// Over the choices between moves.
    pub scheduler: Option<Direction>,
    /// Over the distributions within the intervals, picked anew at each step.
    pub intervals: Option<Direction>,
}

/// One line of a reward structure.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reward {
    /// For a reward on moves, their action's name, which is empty for moves without one. Otherwise the reward is
    /// on states, for each step or each unit of time.
    pub action: Option<String>,
    /// The states in which it is earned.
    pub guard: Expr,
    /// How much is earned.
    pub value: Expr,
}

/// Which rewards of a path count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RewardFormula {
    /// Those before this holds. A path on which it never does earns infinity.
    Reach(Expr),
    /// Those of this many steps.
    Cumulative(Expr),
    /// That of the state after this many steps.
    Instantaneous(Expr),
    /// Those of the shortest prefix after which the path satisfies this whatever follows.
    CoSafe(PathFormula),
    /// All of them.
    Total,
    /// Their average in the long run.
    LongRun,
}

/// How a filter brings values together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "most names say it all")]
pub enum Filter {
    Min,
    Max,
    /// Whether the state is one of those with the least value.
    ArgMin,
    /// Whether the state is one of those with the greatest value.
    ArgMax,
    Count,
    Sum,
    Average,
    /// The value in the state whose variables have the least values, the first variable counting most.
    First,
    ForAll,
    Exists,
    /// The value in the only state.
    State,
    /// The least and the greatest value.
    Range,
}

/// How a timed model is made finite.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// One that is valid, and where both are, the likely faster.
    #[default]
    Auto,
    /// Clocks count whole units. Valid if no constraint is strict or compares two clocks.
    Digital,
    /// Zones, backwards from the goal.
    Backward,
}
