//! The rules that a model must keep. The front ends see to them; a model built by hand may not.

use paramata_model::{Composition, Expr, Initial, Model, ModelKind};

use crate::family::Family;
use crate::parameters::assumption;
use crate::system::processes::is_sound_condition;
use crate::system::{automata, graphs};

type Verdict = Result<(), &'static str>;

fn require(condition: bool, defect: &'static str) -> Verdict {
    if condition { Ok(()) } else { Err(defect) }
}

pub(super) fn defect(model: &Model) -> Verdict {
    let ranges = || model.variables.iter().map(|variable| variable.ty.bounds());
    require(ranges().all(|(low, high)| low <= high), "a variable's range is empty")?;
    let is_linear = |it| assumption(it, model.parameters.len()).is_some();
    require(model.assumptions.iter().all(is_linear), "an assumption is no linear comparison of parameters")?;
    let is_sound = |types| model.kind == ModelKind::TimedAutomaton && graphs::is_sound(model, types);
    require(
        model.rewriting.as_ref().is_none_or(is_sound),
        "a rule names something that does not exist, or is too large",
    )?;
    let is_sound = |it| {
        model.kind == ModelKind::TimedAutomaton
            && automata::is_sound(model, it, |it| expression(model, it).is_ok())
    };
    require(
        model.automata.as_ref().is_none_or(is_sound),
        "an automaton names something that does not exist",
    )?;
    match &model.initial {
        Initial::State(values) => {
            let in_range =
                values.iter().zip(ranges()).all(|(value, (low, high))| (low..=high).contains(value));
            require(
                in_range && values.len() == model.variables.len(),
                "the initial state does not fit the variables",
            )?;
        }
        Initial::Satisfying(condition, _) => expression(model, condition)?,
    }
    // Commands that may fire together must not write one variable.
    let mut synchronised_writers = rustc_hash::FxHashMap::default();
    // Under any other composition, renaming may bring different actions together.
    let occasion = |action: Option<usize>| action.filter(|_| model.composition == Composition::AllModules);
    for (index, module) in model.modules.iter().enumerate() {
        module.invariant.iter().try_for_each(|(condition, _)| expression(model, condition))?;
        for command in &module.commands {
            require(
                command.action.is_none_or(|action| action < model.actions.len()),
                "an action does not exist",
            )?;
            expression(model, &command.guard)?;
            for branch in &command.branches {
                let values =
                    branch.assignments.iter().chain(&branch.resets).map(|assignment| &assignment.value);
                values.chain(branch.weight.bounds()).try_for_each(|value| expression(model, value))?;
                require(
                    branch.resets.iter().all(|reset| reset.target < model.clocks.len()),
                    "a clock does not exist",
                )?;
                let mut targets: Vec<usize> =
                    branch.assignments.iter().map(|assignment| assignment.target).collect();
                targets.sort_unstable();
                require(targets.is_sorted_by(|a, b| a < b), "a branch sets a variable twice")?;
                for target in targets {
                    require(target < model.variables.len(), "a variable does not exist")?;
                    let writer = synchronised_writers.entry((target, occasion(command.action)));
                    let is_alone = command.action.is_none() || *writer.or_insert(index) == index;
                    require(is_alone, "commands that may fire together set one variable")?;
                }
            }
        }
    }
    composition(model, &model.composition, &mut vec![false; model.modules.len()])
}

/// Like [`expression`], outside any rule.
pub(super) fn query(model: &Model, expr: &Expr) -> Verdict {
    let mut parts = vec![expr];
    while let (Some(types), Some(part)) = (&model.rewriting, parts.pop()) {
        require(graphs::is_sound_in(part, &[], types), "a pattern names something that does not exist")?;
        parts.extend(if let Expr::Measure(measure) = part { measure.operands() } else { Vec::new() });
        parts.extend(part.operands().iter().filter(|operand| operand.has_measure()));
    }
    expression(model, expr)
}

fn expression(model: &Model, expr: &Expr) -> Verdict {
    let is_dangling = |part: &Expr| match part {
        Expr::IntVariable(index) | Expr::BoolVariable(index) => *index >= model.variables.len(),
        Expr::Clock(index) => *index >= model.clocks.len(),
        Expr::Parameter(index) => *index >= model.parameters.len(),
        Expr::Graph(_) => !matches!(Family::of(model), Family::Rules(_)),
        Expr::Holds(term) => !is_sound_condition(model, term),
        Expr::Measure(measure) => measure.operands().into_iter().any(|it| expression(model, it).is_err()),
        _ => false,
    };
    let is_timing = |part: &Expr| matches!(part, Expr::Timing(..));
    require(
        model.kind == ModelKind::TimedAutomaton || !expr.contains(&is_timing),
        "an untimed model compares clocks",
    )?;
    require(!expr.contains(&is_dangling), "an expression names something that does not exist")
}

fn composition(model: &Model, part: &Composition, seen: &mut [bool]) -> Verdict {
    let mut claim = |module: usize| match seen.get_mut(module) {
        Some(seen) if !*seen => {
            *seen = true;
            Ok(())
        }
        _ => Err("the composition names a module twice, or one that does not exist"),
    };
    match part {
        Composition::AllModules => (0..model.modules.len()).try_for_each(claim),
        Composition::Module(module) => claim(*module),
        Composition::Synchronised(parts) | Composition::Interleaved(parts) => {
            parts.iter().try_for_each(|part| composition(model, part, seen))
        }
        Composition::SynchronisedOn(_, parts) => {
            parts.iter().try_for_each(|part| composition(model, part, seen))
        }
        Composition::Hidden(_, part) => composition(model, part, seen),
        Composition::Renamed(pairs, part) => {
            require(pairs.iter().all(|(_, new)| *new < model.actions.len()), "an action does not exist")?;
            composition(model, part, seen)
        }
    }
}
