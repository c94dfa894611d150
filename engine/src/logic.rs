//! Boolean combinations of questions.

use paramata_model::{Expr, UnaryOp};

/// Conjunctions and disjunctions over numbered leaves.
#[derive(Clone)]
pub(crate) enum Logic {
    Leaf(usize),
    /// A disjunction if the flag is set.
    Junction(bool, Vec<Logic>),
}

impl Logic {
    /// The formula with its negations pushed inwards, and its leaves, each with whether it is negated.
    pub fn of(formula: &Expr) -> (Logic, Vec<(&Expr, bool)>) {
        let mut leaves = Vec::new();
        (Logic::collect(formula, false, &mut leaves), leaves)
    }

    fn collect<'a>(formula: &'a Expr, is_negated: bool, leaves: &mut Vec<(&'a Expr, bool)>) -> Logic {
        match formula {
            Expr::Unary(UnaryOp::Not, inner) => Logic::collect(inner, !is_negated, leaves),
            Expr::All(parts) | Expr::Any(parts) => {
                let parts = parts.iter().map(|it| Logic::collect(it, is_negated, leaves)).collect();
                Logic::Junction(matches!(formula, Expr::Any(_)) != is_negated, parts)
            }
            leaf => {
                leaves.push((leaf, is_negated));
                Logic::Leaf(leaves.len() - 1)
            }
        }
    }

    /// Its value in any lattice. `join` combines some parts, by a disjunction if it is told so.
    pub fn fold<T>(&self, leaf: &impl Fn(usize) -> T, join: &mut impl FnMut(bool, Vec<T>) -> T) -> T {
        match self {
            Logic::Leaf(index) => leaf(*index),
            Logic::Junction(is_any, parts) => {
                let parts = parts.iter().map(|it| it.fold(leaf, join)).collect();
                join(*is_any, parts)
            }
        }
    }

    /// Its truth, if the leaves that are known settle it.
    pub fn truth(&self, leaves: &[Option<bool>]) -> Option<bool> {
        self.fold(&|index| leaves.get(index).copied().flatten(), &mut |is_any, parts| {
            if parts.contains(&Some(is_any)) {
                Some(is_any)
            } else {
                (!parts.contains(&None)).then_some(!is_any)
            }
        })
    }
}
