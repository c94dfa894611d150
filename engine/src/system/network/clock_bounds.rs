//! What each clock may still be compared with, found from the text of one module at a time.
//!
//! A module is abstracted to the values of a few variables that only it writes. A comparison counts in an
//! abstract state if some path from there reaches it without the module setting the clock. Other modules can
//! only set the clock sooner, so the clock bounds of a state are those of its modules together.

use std::collections::BTreeMap;

use paramata_model::{Branch, Budget, Expr, Model, Module, Stop};

use super::clocks;
use super::ranges::bounds;
use crate::system::clock_bounds::{ClockBounds, Comparer, points, propagate, width};

const MAX_ABSTRACT_STATES: usize = 512;

pub(super) struct ModuleClockBounds {
    /// The variables that an abstract state has, with their ranges.
    variables: Vec<(usize, (i32, i32))>,
    states: Vec<ClockBounds>,
}

impl ModuleClockBounds {
    /// `None` for a module that compares no clock.
    pub fn new(model: &Model, index: usize, budget: &Budget) -> Result<Option<ModuleClockBounds>, Stop> {
        let module = &model.modules[index];
        if !conditions(module).any(clocks::has_clocks) {
            return Ok(None);
        }
        let mut this = ModuleClockBounds { variables: control_variables(model, index), states: Vec::new() };
        let (mut ranges, comparer) = (all_ranges(model), Comparer::new(model));
        let controls: Vec<(i32, i32)> = this.variables.iter().map(|(_, range)| *range).collect();
        let mut edges = Vec::new();
        for (source, values) in points(&controls).enumerate() {
            this.variables
                .iter()
                .zip(values)
                .for_each(|((variable, _), value)| ranges[*variable] = (value, value));
            let mut own = ClockBounds::default();
            conditions(module).for_each(|condition| comparer.add(condition, &ranges, &mut own));
            this.states.push(own);
            let enabled =
                module.commands.iter().filter(|command| bounds(&command.guard, &ranges) != Some((0, 0)));
            for branch in enabled.flat_map(|command| &command.branches) {
                budget.poll_holding(edges.len() * 24)?;
                let after = |&(variable, (low, high)): &(usize, (i32, i32))| {
                    let Some(assignment) = branch.assignments.iter().find(|it| it.target == variable) else {
                        return ranges[variable];
                    };
                    let cut = |value: i64| value.clamp(low.into(), high.into()) as i32;
                    bounds(&assignment.value, &ranges)
                        .map_or((low, high), |(least, most)| (cut(least), cut(most)))
                };
                let targets: Vec<(i32, i32)> = this.variables.iter().map(after).collect();
                edges.extend(points(&targets).map(|target| (source, this.index(target), branch)));
            }
        }
        let sets = |branch: &&Branch, clock| {
            branch.resets.iter().any(|it| model.parameters.len() + it.target == clock)
        };
        propagate(&mut this.states, edges.iter().copied(), sets, budget)?;
        Ok(Some(this))
    }

    fn index(&self, values: impl IntoIterator<Item = i32>) -> usize {
        let digits = self.variables.iter().zip(values);
        digits.fold(0, |index, ((_, range), value)| index * width(*range) + value.abs_diff(range.0) as usize)
    }

    pub fn at(&self, values: &[i32]) -> &ClockBounds {
        &self.states[self.index(self.variables.iter().map(|(variable, _)| values[*variable]))]
    }
}

/// What a condition may compare the clocks with, in any state.
pub(super) fn of_condition(model: &Model, condition: &Expr) -> ClockBounds {
    let mut clock_bounds = ClockBounds::default();
    Comparer::new(model).add(condition, &all_ranges(model), &mut clock_bounds);
    clock_bounds
}

fn conditions(module: &Module) -> impl Iterator<Item = &Expr> {
    module
        .commands
        .iter()
        .map(|command| &command.guard)
        .chain(module.invariant.iter().map(|(condition, _)| condition))
}

fn all_ranges(model: &Model) -> Vec<(i32, i32)> {
    model.variables.iter().map(|variable| variable.ty.bounds()).collect()
}

/// The variables that the module reads most often and no other writes, as many as fit.
fn control_variables(model: &Model, index: usize) -> Vec<(usize, (i32, i32))> {
    let mut reads = BTreeMap::<usize, usize>::new();
    conditions(&model.modules[index]).for_each(|it| {
        it.walk(&mut |part| part.variable().into_iter().for_each(|it| *reads.entry(it).or_default() += 1))
    });
    let others = model
        .modules
        .iter()
        .enumerate()
        .filter(|(other, _)| *other != index)
        .flat_map(|(_, module)| &module.commands);
    others
        .flat_map(|command| &command.branches)
        .flat_map(|branch| &branch.assignments)
        .for_each(|it| _ = reads.remove(&it.target));
    let mut candidates: Vec<(usize, usize)> = reads.into_iter().collect();
    candidates.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let mut size = 1;
    let mut fits =
        |range| (size * width(range) <= MAX_ABSTRACT_STATES).then(|| size *= width(range)).is_some();
    candidates
        .into_iter()
        .map(|(variable, _)| (variable, model.variables[variable].ty.bounds()))
        .filter(|(_, range)| fits(*range))
        .collect()
}
