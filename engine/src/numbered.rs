//! The parts of a graph that is written down as a model: one module, and one variable that numbers the nodes.

use paramata_model::*;

use crate::system::Catalog;

pub(crate) fn numbered(states: usize, module: Module, catalog: &Catalog) -> Model {
    Model {
        variables: vec![Variable { name: "state".to_owned(), ty: VariableType::Range(0, states as i32 - 1) }],
        actions: catalog.actions.clone(),
        modules: vec![module],
        ..Model::default()
    }
}

pub(crate) fn command(action: Option<usize>, guard: Expr, branches: Vec<Branch>) -> Command {
    Command { action, guard, branches, guard_origin: Origin::default(), origin: Origin::default() }
}

pub(crate) fn branch(weight: Weight, target: usize) -> Branch {
    let origin = Origin::default();
    let assignments = vec![Assignment { target: 0, value: Expr::int(target as i32), origin }];
    Branch { weight, assignments, resets: Vec::new(), origin }
}

pub(crate) fn is_state(index: usize) -> Expr {
    Expr::binary(BinaryOp::Equal, Expr::IntVariable(0), Expr::int(index as i32))
}

/// The start in any of the first `count` states.
pub(crate) fn first_states(count: usize) -> Initial {
    let is_first = Expr::binary(BinaryOp::Less, Expr::IntVariable(0), Expr::int(count as i32));
    Initial::Satisfying(is_first, Origin::default())
}

/// A module's invariant from that of each state in turn, unless none says anything.
pub(crate) fn invariant(each: impl IntoIterator<Item = Expr>) -> Option<(Expr, Origin)> {
    let clause = |(state, own)| Expr::any([Expr::unary(UnaryOp::Not, is_state(state)), own]);
    Some((Expr::all(each.into_iter().enumerate().map(clause)), Origin::default()))
        .filter(|(all, _)| *all != Expr::TRUE)
}

pub(crate) fn to_expr(probability: &Polynomial) -> Expr {
    sum_of_terms(probability, Value::Real)
}

/// Positive terms come first, as in `1 - p`.
pub(crate) fn sum_of_terms(polynomial: &Polynomial, number: fn(Rational) -> Value) -> Expr {
    let mut terms: Vec<_> = polynomial.terms().collect();
    terms.sort_by_key(|(_, factor)| factor.sign().is_lt());
    let term = |parameters: &[usize], factor: Rational| {
        let factor = (factor != Rational::ONE).then(|| Expr::Value(number(factor)));
        let factors = factor.into_iter().chain(parameters.iter().map(|index| Expr::Parameter(*index)));
        factors.reduce(|a, b| Expr::binary(BinaryOp::Multiply, a, b)).unwrap_or(Expr::int(1))
    };
    let sum = terms.into_iter().fold(None, |sum, (parameters, factor)| {
        let op = if factor.sign().is_lt() { BinaryOp::Subtract } else { BinaryOp::Add };
        Some(match sum {
            None => term(parameters, factor.clone()),
            Some(sum) => Expr::binary(op, sum, term(parameters, factor.abs())),
        })
    });
    sum.unwrap_or(Expr::int(0))
}
