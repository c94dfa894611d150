//! Conditions that compare clocks, worked out for one discrete state.

use std::collections::BTreeSet;

use paramata_model::{BinaryOp, Budget, EvaluationError, Expr, Polynomial, Rational, Stop, UnaryOp, Value};
use paramata_sets::{Constraint, Linear, Polyhedron, Relation, Union};

use crate::answer::Halt;
use crate::parameters::linear;
use crate::system::ClockCondition;

/// The most convex pieces of one condition.
const MAX_PIECES: usize = 1024;

pub(super) fn has_clocks(expr: &Expr) -> bool {
    expr.contains(&|part| matches!(part, Expr::Timing(..)))
}

/// A condition without clocks that holds wherever some clock values make `expr` equal to `truth`, or for a
/// false `truth` its negation.
pub(super) fn relaxed(expr: &Expr, truth: bool) -> Expr {
    match expr {
        _ if !has_clocks(expr) => expr.clone(),
        Expr::All(operands) => Expr::all(operands.iter().map(|operand| relaxed(operand, truth))),
        Expr::Any(operands) => Expr::any(operands.iter().map(|operand| relaxed(operand, truth))),
        Expr::Unary(UnaryOp::Not, operand) => Expr::unary(UnaryOp::Not, relaxed(operand, !truth)),
        _ => Expr::Value(Value::Bool(truth)),
    }
}

/// A term in a state, over the parameters and then the clocks. Fails with `Symbolic` unless it is linear.
pub(super) fn term(expr: &Expr, values: &[i32], parameters: usize) -> Result<Polynomial, EvaluationError> {
    let unknown = |leaf: &Expr| match leaf {
        Expr::Parameter(index) => Some(*index),
        Expr::Clock(index) => Some(parameters + index),
        _ => None,
    };
    Some(expr.expand(&unknown, values)?).filter(|term| term.degree() <= 1).ok_or(EvaluationError::Symbolic)
}

/// The clock values under which `expr` equals `truth`.
pub(super) fn condition(
    expr: &Expr,
    truth: bool,
    values: &[i32],
    parameters: usize,
) -> Result<ClockCondition, EvaluationError> {
    match expr.evaluate(values) {
        Err(EvaluationError::Symbolic) => {}
        value => return Ok(constant(value?.to_bool()? == truth)),
    }
    let part = |operand: &Expr, truth| condition(operand, truth, values, parameters);
    let choice = |test: &Expr, then: (&Expr, bool), otherwise: (&Expr, bool)| {
        let branches =
            [(true, then), (false, otherwise)].map(|(holds, (value, truth))| match part(test, holds)? {
                never if never.is_empty() => Ok(never),
                taken => both(&taken, &part(value, truth)?),
            });
        Ok(branches.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
    };
    match expr {
        Expr::Unary(UnaryOp::Not, operand) => part(operand, !truth),
        Expr::All(operands) | Expr::Any(operands) => {
            let needs_all = matches!(expr, Expr::All(_)) == truth;
            let mut result = constant(needs_all);
            for operand in operands.iter() {
                let pieces = part(operand, truth)?;
                if pieces.is_empty() && needs_all || pieces.iter().any(Vec::is_empty) && !needs_all {
                    return Ok(constant(!needs_all));
                }
                // In place where it can be, as copying would take quadratic time on a long chain.
                match (&mut result[..], &pieces[..]) {
                    _ if !needs_all => result.extend(pieces),
                    ([so_far], [only]) => so_far.extend_from_slice(only),
                    _ => result = both(&result, &pieces)?,
                }
            }
            Ok(result)
        }
        Expr::Conditional(parts) => choice(&parts[0], (&parts[1], truth), (&parts[2], truth)),
        Expr::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), sides) => {
            let are_equal = (*op == BinaryOp::Equal) == truth;
            choice(&sides[0], (&sides[1], are_equal), (&sides[1], !are_equal))
        }
        Expr::Timing(_, op, sides) => {
            let difference =
                linear(&(term(&sides[0], values, parameters)? - term(&sides[1], values, parameters)?));
            let (relation, holds) = match op {
                BinaryOp::Less => (Relation::Less, truth),
                BinaryOp::LessOrEqual => (Relation::LessOrEqual, truth),
                BinaryOp::Greater => (Relation::Greater, truth),
                BinaryOp::GreaterOrEqual => (Relation::GreaterOrEqual, truth),
                _ => (Relation::Equal, (*op == BinaryOp::Equal) == truth),
            };
            let constraint = Constraint::new(&difference, relation);
            Ok(if holds {
                vec![vec![constraint]]
            } else {
                constraint.negation().into_iter().map(|it| vec![it]).collect()
            })
        }
        _ => Err(EvaluationError::Symbolic),
    }
}

pub(super) fn constant(truth: bool) -> ClockCondition {
    if truth { vec![Vec::new()] } else { Vec::new() }
}

pub(super) fn both(left: &ClockCondition, right: &ClockCondition) -> Result<ClockCondition, EvaluationError> {
    if left.len() * right.len() > MAX_PIECES {
        return Err(EvaluationError::Symbolic);
    }
    Ok(left.iter().flat_map(|first| right.iter().map(move |second| [&first[..], second].concat())).collect())
}

/// The one convex set that a condition is, with no clock negative. Variables from `first_clock` on are clocks.
pub(super) fn convex(
    mut pieces: ClockCondition,
    first_clock: usize,
    budget: &Budget,
) -> Result<Option<Vec<Constraint>>, Stop> {
    if pieces.len() > 1 {
        let variables = pieces.iter().flatten().flat_map(Constraint::terms).map(|(variable, _)| variable);
        let clocks: BTreeSet<usize> = variables.filter(|variable| *variable >= first_clock).collect();
        let positive: Vec<_> = clocks
            .into_iter()
            .map(|clock| Constraint::new(&Linear::variable(clock), Relation::GreaterOrEqual))
            .collect();
        let add = |all: Union, piece: Vec<Constraint>| {
            all.union(&Polyhedron::new([piece, positive.clone()].concat(), budget)?.into(), budget)
        };
        let union = pieces.into_iter().try_fold(Union::empty(), add)?;
        pieces = union.pieces().iter().map(|piece| piece.constraints().to_vec()).collect();
    }
    let never = || vec![Constraint::new(&Linear::constant(Rational::ONE), Relation::Less)];
    Ok((pieces.len() <= 1).then(|| pieces.pop().unwrap_or_else(never)))
}

/// Why a condition or a term with clocks cannot be worked out in a state.
pub(super) fn refusal(state: &str, error: EvaluationError) -> Halt {
    Halt::Unsupported(match error {
        EvaluationError::Symbolic => format!(
            "in state {state} the clocks are compared with, or set to, something that is not linear in the \
             parameters, or their condition has too many cases; give the parameters in it values"
        ),
        error => format!("a condition, or a clock's new value, cannot be computed in state {state}: {error}"),
    })
}
