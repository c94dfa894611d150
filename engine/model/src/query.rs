use crate::{Direction, Expr, Objective, Observer, Preserved, Rational, Refinement, Start};

/// A question about a model. With several initial states it must hold in each.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Query {
    /// Some implementation reaches the goal with positive probability.
    Reach {
        /// What holds in every state before the goal.
        through: Expr,
        /// What holds in the state to reach.
        goal: Expr,
        /// How soon it must be reached.
        within: Option<Horizon>,
    },
    /// There is an implementation, and none leaves the safe states.
    Invariant {
        /// What holds in the safe states.
        safe: Expr,
        /// For how long.
        within: Option<Horizon>,
    },
    /// The value of an expression, which may ask for probabilities and rewards.
    Formula(Expr),
    /// In a timed model, every run can take another step unless it has terminated.
    DeadlockFree,
    /// In a timed model, a good state can be reached and no bad one can: three-valued synthesis.
    GoodWithoutBad {
        /// What holds in a good state.
        good: Expr,
        /// What holds in a bad state.
        bad: Expr,
    },
    /// Valuations under which a timed model has the same traces as under this one, which gives each parameter a
    /// value. The inverse method finds a convex set of them.
    SameTraces(Vec<Rational>),
    /// The same, with all the valuations that allow just the same moves in every zone. They need not be convex.
    SameMoves(Vec<Rational>),
    /// Covers the valuations of a timed model with convex tiles, in each of which its traces are the same.
    Tiles,
    /// Explores all the symbolic states of a timed model.
    AllStates,
    /// A question about one of the model's processes.
    From(Start, Box<Query>),
    /// Part of the answer to a question about the reachable states or the traces of a timed model without intervals.
    Focused(Focus, Box<Query>),

    // No checker takes these. They are hidden for the reason in `asked.rs`.
    /// Some run takes infinitely many steps, and is infinitely often in each of these sets of states.
    #[doc(hidden)]
    Cycle { through: Vec<Expr>, is_non_zeno: bool },
    /// The least time in which this goal is reached.
    #[doc(hidden)]
    Soonest(Expr),
    /// Valuations that have something in common with this one.
    #[doc(hidden)]
    Preserving(Preserved, Vec<Rational>),
    /// As `Tiles`, where the valuations of a tile have this in common.
    #[doc(hidden)]
    TilesPreserving(Preserved),
    /// No run breaks this rule.
    #[doc(hidden)]
    Observed(Observer),
    /// A player who has the actions with these indices can force the goal.
    #[doc(hidden)]
    Controllable { goal: Expr, actions: Vec<usize> },
    /// Runs and valuations that do and do not meet a question.
    #[doc(hidden)]
    Examples(Box<Query>),
    /// The process has no behaviour that this one lacks.
    #[doc(hidden)]
    Refines(Start, Refinement),
    /// No run ends in infinitely many internal steps; or, if it is timed, in infinitely many steps in bounded time.
    #[doc(hidden)]
    DivergenceFree { is_timed: bool },
    /// No state has two steps with one event.
    #[doc(hidden)]
    Deterministic,
    /// No run ends.
    #[doc(hidden)]
    Nonterminating,
    /// A number about the runs that meet a question.
    #[doc(hidden)]
    Measured(Box<Query>, Objective),
}

/// Which part of an answer is wanted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Focus {
    /// The only parameters that it is to speak of. The answer holds for their values if it does for some values of
    /// the others.
    pub shown: Option<Vec<usize>>,
    /// For [`Query::Reach`], only the valuations in which a parameter is at its best. If none attains that, those
    /// of the zones that come arbitrarily close.
    pub optimum: Option<(usize, Direction)>,
    /// Whether one valuation that reaches a goal, or leaves the safe states, is enough.
    pub is_witness: bool,
    /// For [`Query::Tiles`], the box to cover: some parameters, each with its least and its greatest value.
    pub sides: Vec<(usize, Rational, Rational)>,
}

impl Query {
    /// The conditions, bounds and formulas in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match self {
            Query::Reach { through, goal, within } => {
                [through, goal].into_iter().chain(within.iter().map(|it| &it.limit)).collect()
            }
            Query::Invariant { safe, within } => {
                [safe].into_iter().chain(within.iter().map(|it| &it.limit)).collect()
            }
            Query::Formula(formula)
            | Query::Soonest(formula)
            | Query::Controllable { goal: formula, .. }
            | Query::Preserving(Preserved::Reachability(formula), _)
            | Query::TilesPreserving(Preserved::Reachability(formula)) => vec![formula],
            Query::Cycle { through, .. } => through.iter().collect(),
            Query::Observed(observer) => observer.within.iter().collect(),
            Query::Measured(query, Objective::Value(_, value)) => [query.expressions(), vec![value]].concat(),
            Query::GoodWithoutBad { good, bad } => vec![good, bad],
            Query::From(_, query)
            | Query::Focused(_, query)
            | Query::Examples(query)
            | Query::Measured(query, _) => query.expressions(),
            Query::DeadlockFree
            | Query::SameTraces(_)
            | Query::SameMoves(_)
            | Query::Tiles
            | Query::AllStates
            | Query::Preserving(..)
            | Query::TilesPreserving(_)
            | Query::Refines(..)
            | Query::DivergenceFree { .. }
            | Query::Deterministic
            | Query::Nonterminating => Vec::new(),
        }
    }
}

/// An upper bound on the steps of an untimed model, or on the time of a timed one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Horizon {
    /// The bound, which reads no variable. In a timed model it may have parameters.
    pub limit: Expr,
    /// Whether the bound itself is still in time.
    pub included: bool,
}
