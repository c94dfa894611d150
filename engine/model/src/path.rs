//! Linear temporal logic over formulas about states.

use std::sync::Arc;

use crate::{Expr, Horizon, RewardBound, UnaryOp};

/// A condition on paths.
///
/// Its functions build `Next` and `Until` wherever the operands are about one state, so a formula of PCTL has only
/// those and `Not`, however it was written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathFormula {
    /// The second state satisfies this.
    Next(Expr),
    /// The goal is reached, and until then `through` holds.
    Until {
        /// What holds in every state before the goal.
        through: Expr,
        /// What holds in the state to reach.
        goal: Expr,
        /// The first step at which the goal counts. Earlier steps must satisfy `through`.
        after: Option<Horizon>,
        /// How soon it must be reached.
        within: Option<Horizon>,
    },
    /// The path does not satisfy this.
    Not(Box<PathFormula>),
    /// The first state satisfies this.
    State(Expr),
    /// The path satisfies each of these.
    All(Arc<[PathFormula]>),
    /// The path satisfies one of these.
    Any(Arc<[PathFormula]>),
    /// The path from the second state on satisfies this.
    NestedNext(Arc<PathFormula>),
    /// As `Until`, where `through` and `goal` are about the path from a state on.
    #[allow(missing_docs, reason = "they are those of `Until`")]
    NestedUntil {
        through: Arc<PathFormula>,
        goal: Arc<PathFormula>,
        after: Option<Horizon>,
        within: Option<Horizon>,
    },
    /// An `Until` or a `NestedUntil` whose goal counts only within these bounds. No checker takes it.
    #[doc(hidden)]
    Rewarded(Arc<PathFormula>, Arc<[RewardBound]>),
}

impl PathFormula {
    /// `!self`, without a double negation.
    pub fn negated(self) -> PathFormula {
        match self {
            PathFormula::Not(inner) => *inner,
            PathFormula::State(Expr::Unary(UnaryOp::Not, inner)) => PathFormula::State((*inner).clone()),
            PathFormula::State(state) => PathFormula::State(Expr::unary(UnaryOp::Not, state)),
            path => PathFormula::Not(path.into()),
        }
    }

    /// The conjunction.
    pub fn all(parts: Vec<PathFormula>) -> PathFormula {
        states(&parts)
            .map_or_else(|| PathFormula::All(parts.into()), |states| PathFormula::State(Expr::all(states)))
    }

    /// The disjunction.
    pub fn any(parts: Vec<PathFormula>) -> PathFormula {
        states(&parts)
            .map_or_else(|| PathFormula::Any(parts.into()), |states| PathFormula::State(Expr::any(states)))
    }

    /// `X self`.
    pub fn next(self) -> PathFormula {
        match self {
            PathFormula::State(goal) => PathFormula::Next(goal),
            path => PathFormula::NestedNext(path.into()),
        }
    }

    /// `self U goal`, with the goal between two bounds.
    pub fn until(self, goal: PathFormula, after: Option<Horizon>, within: Option<Horizon>) -> PathFormula {
        match (self, goal) {
            (PathFormula::State(through), PathFormula::State(goal)) => {
                PathFormula::Until { through, goal, after, within }
            }
            (through, goal) => {
                PathFormula::NestedUntil { through: through.into(), goal: goal.into(), after, within }
            }
        }
    }

    pub(crate) fn operands(&self) -> Vec<&Expr> {
        let mut all = Vec::new();
        self.gather_operands(&mut all);
        all
    }

    fn gather_operands<'a>(&'a self, all: &mut Vec<&'a Expr>) {
        match self {
            PathFormula::Next(state) | PathFormula::State(state) => all.push(state),
            PathFormula::Until { through, goal, .. } => all.extend([through, goal]),
            PathFormula::NestedUntil { through, goal, .. } => {
                [through, goal].iter().for_each(|it| it.gather_operands(all))
            }
            PathFormula::Not(inner) => inner.gather_operands(all),
            PathFormula::NestedNext(inner) => inner.gather_operands(all),
            PathFormula::Rewarded(inner, bounds) => {
                inner.gather_operands(all);
                for RewardBound { rewards, least, most } in bounds.iter() {
                    all.extend(rewards.iter().flat_map(|it| [&it.guard, &it.value]));
                    all.extend(least.iter().chain(most).map(|it| &it.limit));
                }
            }
            PathFormula::All(parts) | PathFormula::Any(parts) => {
                parts.iter().for_each(|it| it.gather_operands(all))
            }
        }
        if let PathFormula::Until { after, within, .. } | PathFormula::NestedUntil { after, within, .. } =
            self
        {
            all.extend(after.iter().chain(within).map(|it| &it.limit));
        }
    }
}

/// The parts, if each is about one state.
fn states(parts: &[PathFormula]) -> Option<Vec<Expr>> {
    parts
        .iter()
        .map(|it| if let PathFormula::State(state) = it { Some(state.clone()) } else { None })
        .collect()
}
