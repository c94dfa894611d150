//! Intervals as choices between plain distributions: Definition 22 of "Interval Probabilistic Timed Graph
//! Transformation Systems" by Maximova, Schneider and Giese.

use paramata_model::{Branch, Budget, Command, Expr, Model, ModelKind, Value, Weight};

use crate::Status;
use crate::distribution::{Distribution, variables_in_weights};
use crate::probability::{corners, tightened};

/// The timed automaton in which each command with intervals has a copy for each corner of its distributions.
///
/// An optimum over such a convex set is attained in a corner. So least and greatest values stay the same, as
/// long as the intervals are resolved in the scheduler's direction. A command that admits no distribution has no
/// corners and is kept as it is.
pub fn by_corners(model: &Model, budget: &Budget) -> Result<Model, Status> {
    let refuse = |reason: &str| Status::Unsupported(reason.to_owned());
    if model.kind != ModelKind::TimedAutomaton {
        return Err(refuse("only in a timed model does each command pick its own distribution"));
    }
    let (mut plain, mut bytes) = (model.clone(), 0);
    for module in &mut plain.modules {
        for command in std::mem::take(&mut module.commands) {
            if command.branches.iter().all(|branch| matches!(branch.weight, Weight::Exactly(_))) {
                module.commands.push(command);
                continue;
            }
            let copies = copies(&command, model).map_err(refuse)?;
            bytes += 400 * copies.len() * command.branches.len();
            budget.poll_holding(bytes).map_err(Status::Partial)?;
            module.commands.extend(copies);
        }
    }
    Ok(plain)
}

fn copies(command: &Command, model: &Model) -> Result<Vec<Command>, &'static str> {
    let mut bounds = command.branches.iter().flat_map(|branch| branch.weight.bounds());
    if bounds.any(|bound| bound.contains(&|part| matches!(part, Expr::Parameter(_)))) {
        return Err("the corners of intervals with parameters are unknown; give the parameters values");
    } else if !variables_in_weights(command).is_empty() {
        return Err(
            "the corners of intervals that read variables are unknown; write a command for each case",
        );
    }
    let distribution = Distribution::of(command, &[], model.rounding).ok();
    let bounds = distribution
        .and_then(|(it, _)| tightened(&it.intervals.iter().map(|it| it.at(&[])).collect::<Vec<_>>()));
    let Some(bounds) = bounds else { return Ok(vec![command.clone()]) };
    let copy = |corner: Vec<_>| {
        let taken =
            command.branches.iter().zip(corner).filter(|(_, it)| *it != paramata_model::Rational::ZERO);
        let branch = |(branch, probability): (&Branch, _)| Branch {
            weight: Weight::Exactly(Expr::Value(Value::Real(probability))),
            ..branch.clone()
        };
        Command { branches: taken.map(branch).collect(), guard: command.guard.clone(), ..*command }
    };
    Ok(corners(&bounds)
        .ok_or("a command has too many intervals to list its corners")?
        .into_iter()
        .map(copy)
        .collect())
}
