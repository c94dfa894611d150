//! The operators that languages write, in terms of the few that a [`PathFormula`] has.

use paramata_model::{Expr, PathFormula};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Temporal {
    Next,
    Eventually,
    Always,
    Until,
    WeakUntil,
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Connective {
    Not,
    And,
    Or,
    Implies,
    Iff,
}

impl Temporal {
    /// `until` builds that operator with the bounds of this one. Only a lower bound makes it `is_late`.
    pub fn apply(
        self,
        mut operands: Vec<PathFormula>,
        is_late: bool,
        until: impl FnOnce(PathFormula, PathFormula) -> PathFormula,
    ) -> PathFormula {
        let mut next = || operands.pop().unwrap_or(PathFormula::State(Expr::TRUE));
        let (right, left) = (next(), next());
        match self {
            Temporal::Next => right.next(),
            Temporal::Eventually | Temporal::Until => until(left, right),
            Temporal::Always => until(left, right.negated()).negated(),
            Temporal::Release => until(left.negated(), right.negated()).negated(),
            Temporal::WeakUntil => {
                let goes_on = right.negated();
                let fails = PathFormula::all(vec![left.clone().negated(), goes_on.clone()]);
                // This is PRISM's definition. Without a lower bound the first failure counts, so `left` holds before it.
                until(if is_late { PathFormula::all(vec![left, goes_on]) } else { goes_on }, fails).negated()
            }
        }
    }

    /// The operator without bounds.
    pub fn of(self, operands: Vec<PathFormula>) -> PathFormula {
        self.apply(operands, false, |through, goal| through.until(goal, None, None))
    }

    /// Whether its formula may hold an operand twice.
    pub fn repeats(self) -> bool {
        self == Temporal::WeakUntil
    }
}

impl Connective {
    pub fn of(self, mut operands: Vec<PathFormula>) -> PathFormula {
        match self {
            Connective::Not => operands.remove(0).negated(),
            Connective::And => PathFormula::all(operands),
            Connective::Or => PathFormula::any(operands),
            Connective::Implies => PathFormula::any(vec![operands.remove(0).negated(), operands.remove(0)]),
            Connective::Iff => {
                let neither = PathFormula::all(operands.iter().cloned().map(PathFormula::negated).collect());
                PathFormula::any(vec![PathFormula::all(operands), neither])
            }
        }
    }

    /// Whether its formula holds each operand twice.
    pub fn repeats(self) -> bool {
        self == Connective::Iff
    }
}
