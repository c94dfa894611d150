//! Reachability and invariants, for all valuations at once.

use paramata_model::{Expr, Focus, Horizon, Query, UnaryOp};

use super::{Checker, Request, Timed, Untimed, focused};
use crate::Answer;
use crate::answer::Halt;
use crate::consistency::Bracket;
use crate::parameters::Sets;

/// A query as the question whether a goal can be reached.
#[derive(Clone, PartialEq)]
pub(super) struct Reachability {
    pub through: Expr,
    pub goal: Expr,
    pub within: Option<Horizon>,
    /// The query holds where there is an implementation and none reaches the goal.
    pub is_negated: bool,
    pub focus: Focus,
}

impl Reachability {
    pub fn of(goal: &Expr, is_negated: bool) -> Reachability {
        Reachability {
            through: Expr::TRUE,
            goal: goal.clone(),
            within: None,
            is_negated,
            focus: Focus::default(),
        }
    }

    fn new(query: &Query) -> Option<Reachability> {
        Some(match query {
            Query::Reach { through, goal, within } => Reachability {
                through: through.clone(),
                within: within.clone(),
                ..Reachability::of(goal, false)
            },
            Query::Invariant { safe: Expr::Unary(UnaryOp::Not, goal), within } => {
                Reachability { within: within.clone(), ..Reachability::of(goal, true) }
            }
            Query::Invariant { safe, within } => Reachability {
                within: within.clone(),
                ..Reachability::of(&Expr::unary(UnaryOp::Not, safe.clone()), true)
            },
            Query::DeadlockFree => Reachability::of(&Expr::Deadlock, true),
            _ => return None,
        })
    }

    pub fn verdict(&self, consistent: Bracket, reached: Bracket, sets: &mut Sets) -> Bracket {
        if self.is_negated { consistent.without(reached, sets) } else { consistent.and(reached, sets) }
    }

    /// A path out of the safe states under some valuations would only confuse beside a witness that has none.
    pub fn wants_path(&self, answer: &Answer) -> bool {
        answer.holds == Some(!self.is_negated)
    }
}

impl Checker<Untimed> for Reachability {
    fn take(query: &Query) -> Option<Reachability> {
        Reachability::new(query)
    }

    fn check(self, untimed: &mut Untimed, request: &Request<'_>) -> Result<Answer, Halt> {
        untimed.answer(&self, request.budget)
    }
}

impl Checker<Timed> for Reachability {
    fn take(query: &Query) -> Option<Reachability> {
        let (focus, query) = focused(query);
        Some(Reachability { focus, ..Reachability::new(query)? })
    }

    fn check(self, timed: &mut Timed, _: &Request<'_>) -> Result<Answer, Halt> {
        timed.answer(&self)
    }
}
