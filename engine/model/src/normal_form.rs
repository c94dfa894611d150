//! Formulas that are other spellings of reachability or of an invariant.
//!
//! A negation is pushed inwards, and so says nothing of consistency: like every property, `!E [ F a ]` is true only
//! where there is an implementation, and must hold in each initial state.

use crate::{Expr, Measure, PathFormula, Query, UnaryOp};

impl Query {
    /// The question that a formula asks. It is a [`Query::Formula`] only if no other kind means the same.
    pub fn of_formula(formula: Expr) -> Query {
        normal_form(&formula).unwrap_or(Query::Formula(formula))
    }
}

fn normal_form(formula: &Expr) -> Option<Query> {
    let (Expr::Measure(measure), is_negated) = without_negations(formula) else { return None };
    // `A p` is `!E !p`.
    let (mut path, is_negated, mut is_path_negated) = match &**measure {
        _ if measure.operands().into_iter().any(Expr::has_measure) => return None,
        Measure::Exists(path) => (path, is_negated, false),
        Measure::Always(path) => (path, !is_negated, true),
        _ => return None,
    };
    while let PathFormula::Not(inner) = path {
        (path, is_path_negated) = (inner, !is_path_negated);
    }
    let (PathFormula::Until { through, goal, after: None, within }, false) = (path, is_path_negated) else {
        return None;
    };
    let (within, (core, is_goal_negated)) = (within.clone(), without_negations(goal));
    let signed = |is_negated| if is_negated { Expr::unary(UnaryOp::Not, core.clone()) } else { core.clone() };
    match is_negated {
        false => Some(Query::Reach { through: through.clone(), goal: signed(is_goal_negated), within }),
        true => (*through == Expr::TRUE).then(|| Query::Invariant { safe: signed(!is_goal_negated), within }),
    }
}

/// What stands under the outer negations, and whether their number is odd.
fn without_negations(mut formula: &Expr) -> (&Expr, bool) {
    let mut is_negated = false;
    while let Expr::Unary(UnaryOp::Not, inner) = formula {
        (formula, is_negated) = (inner, !is_negated);
    }
    (formula, is_negated)
}
