//! A network of guarded commands as a system.

mod clock_bounds;

mod code;
mod command;
mod composition;
mod dispatch;
mod initial;
mod layout;
mod ranges;
mod timed;
mod validation;

use std::sync::Arc;

use paramata_model::{Budget, Expr, Initial, Model, Origin, Stop, VariableType};
use smallvec::SmallVec;

use super::{Catalog, DistributionId, Fault, Moves, Shape, State, System, Test, UntimedSystem, clocks};
use crate::Problem;
use code::Code;
use command::{CompiledCommand, Situation};
use composition::Rules;
use dispatch::Dispatch;
use layout::Layout;
pub(crate) use ranges::bounds as value_bounds;

pub(crate) struct Network {
    model: Arc<Model>,
    layout: Layout,
    catalog: Catalog,
    commands: Vec<CompiledCommand>,
    /// One for each module.
    dispatch: Vec<Dispatch>,
    rules: Rules,
    /// For the modules that compare clocks.
    clock_bounds: Vec<clock_bounds::ModuleClockBounds>,
    /// The values of the variables in the state at hand.
    values: Vec<i32>,
    /// Each group's enabled commands in the state at hand, and the groups that have any.
    enabled: Vec<Vec<u32>>,
    active: Vec<usize>,
    /// Counts the states at hand, so that a command can tell whether its effects are for this one.
    visit: u64,
}

impl Network {
    pub fn new(model: Arc<Model>, budget: &Budget) -> Result<Network, Stop> {
        let rules = Rules::new(&model, budget)?;
        let mut catalog = Catalog::default();
        catalog.actions.clone_from(&model.actions);
        let (mut commands, mut dispatch) = (Vec::new(), Vec::new());
        for (module, source) in model.modules.iter().enumerate() {
            let first = commands.len();
            for (position, command) in source.commands.iter().enumerate() {
                budget.poll()?;
                let group = rules.group(module, command.action);
                commands.push(CompiledCommand::new(&model, (module, position), group, &mut catalog));
            }
            dispatch.push(Dispatch::new(commands.iter().map(|command| &command.guard).zip(0..).skip(first)));
        }
        Ok(Network {
            layout: Layout::new(&model.variables),
            values: vec![0; model.variables.len()],
            enabled: vec![Vec::new(); rules.group_count()],
            active: Vec::new(),
            visit: 0,
            clock_bounds: Vec::new(),
            model,
            catalog,
            commands,
            dispatch,
            rules,
        })
    }

    /// What makes the model break the rules of [`Model`], if anything does. No other code here checks them.
    pub fn defect(model: &Model) -> Option<&'static str> {
        validation::defect(model).err()
    }

    /// Like [`defect`](Network::defect), for a condition on the model's states.
    pub fn defect_in(model: &Model, condition: &Expr) -> Option<&'static str> {
        validation::query(model, condition).err()
    }

    fn unpacked(&self, state: &State) -> Vec<i32> {
        let mut values = vec![0; self.values.len()];
        self.layout.unpack(state, &mut values);
        values
    }

    fn find_enabled(&mut self, faults: &mut Vec<Fault>) {
        self.active.drain(..).for_each(|group| self.enabled[group].clear());
        for &index in self.dispatch.iter().flat_map(|dispatch| dispatch.candidates(&self.values)) {
            let command = &mut self.commands[index as usize];
            match command.guard.run(&self.values) {
                Ok(0) => {}
                Ok(_) => {
                    command.was_enabled = true;
                    if self.enabled[command.group].is_empty() {
                        self.active.push(command.group);
                    }
                    self.enabled[command.group].push(index);
                }
                Err(error) => {
                    faults.push((command.source(&self.model).guard_origin, Problem::Arithmetic(error)))
                }
            }
        }
    }

    /// Adds the move in which these commands fire together.
    fn fire(
        &mut self,
        action: Option<usize>,
        partners: &[u32],
        state: &State,
        moves: &mut Moves,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let situation =
            Situation { model: &self.model, layout: &self.layout, values: &self.values, visit: self.visit };
        let mut parts = SmallVec::new();
        for &partner in partners {
            match self.commands[partner as usize].prepare(&situation, &mut self.catalog, &mut moves.faults) {
                Some(part) => parts.push(part),
                None => return Ok(()),
            }
        }
        let shape = Shape { action, parts };
        moves.shapes.push(self.catalog.shapes.intern(shape));

        // Partners write different variables, so their changes to the packed state combine by exclusive or.
        let commands = || partners.iter().map(|partner| &self.commands[*partner as usize]);
        let counts: SmallVec<[usize; 4]> = commands().map(|command| command.leads.len()).collect();
        let mut branches: SmallVec<[usize; 4]> = SmallVec::from_elem(0, counts.len());
        let mut more = !counts.contains(&0);
        while more {
            let start = moves.targets.len();
            moves.targets.extend_from_slice(state);
            let mut leads = true;
            for (command, &branch) in commands().zip(&branches) {
                let change = &command.changes[branch * state.len()..];
                moves.targets[start..].iter_mut().zip(change).for_each(|(word, change)| *word ^= change);
                leads &= command.leads[branch];
            }
            moves.leads.push(leads);
            if moves.leads.len().is_multiple_of(4096) {
                budget.poll_holding(moves.targets.len() * 8)?;
            }
            more = advance(&mut branches, &counts);
        }
        Ok(())
    }
}

/// Steps to the next combination of digits below these limits, the last running fastest, if there is one.
#[inline]
pub(super) fn advance(digits: &mut [usize], limits: &[usize]) -> bool {
    for (digit, limit) in digits.iter_mut().zip(limits).rev() {
        *digit += 1;
        if *digit < *limit {
            return true;
        }
        *digit = 0;
    }
    false
}

impl System for Network {
    fn words(&self) -> usize {
        self.layout.words()
    }

    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn all_distributions(&self) -> Option<Vec<DistributionId>> {
        self.commands.iter().map(CompiledCommand::fixed_distribution).collect()
    }

    fn initial_states(
        &mut self,
        faults: &mut Vec<Fault>,
        budget: &Budget,
        found: &mut dyn FnMut(&State) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        match &self.model.initial {
            Initial::State(values) => found(&self.layout.pack(values)),
            Initial::Satisfying(condition, origin) => {
                let mut pack = |values: &[i32]| found(&self.layout.pack(values));
                let error = initial::enumerate(condition, &self.model.variables, budget, &mut pack)?;
                faults.extend(error.map(|error| (*origin, Problem::Arithmetic(error))));
                Ok(())
            }
        }
    }

    fn moves(&mut self, state: &State, moves: &mut Moves, budget: &Budget) -> Result<(), Stop> {
        self.visit += 1;
        self.layout.unpack(state, &mut self.values);
        self.find_enabled(&mut moves.faults);
        for position in 0..self.active.len() {
            for index in self.rules.led_by(self.active[position]) {
                let counts: SmallVec<[usize; 4]> =
                    self.rules[index].groups.iter().map(|group| self.enabled[*group].len()).collect();
                let mut picks: SmallVec<[usize; 4]> = SmallVec::from_elem(0, counts.len());
                let mut more = !counts.contains(&0);
                while more {
                    let rule = &self.rules[index];
                    let partners: SmallVec<[u32; 4]> = rule
                        .groups
                        .iter()
                        .zip(&picks)
                        .map(|(group, pick)| self.enabled[*group][*pick])
                        .collect();
                    self.fire(rule.action, &partners, state, moves, budget)?;
                    more = advance(&mut picks, &counts);
                    if more && counts.len() > 1 {
                        budget.poll_holding(moves.targets.len() * 8 + self.catalog.bytes())?;
                    }
                }
            }
        }
        Ok(())
    }

    fn variables(&self, state: &State) -> Vec<i32> {
        self.unpacked(state)
    }

    fn show(&self, state: &State, before: Option<&State>) -> String {
        let old = before.map(|before| self.unpacked(before));
        let changed = self
            .unpacked(state)
            .into_iter()
            .enumerate()
            .filter(|(index, value)| old.as_ref().is_none_or(|old| old[*index] != *value));
        let shown =
            changed.map(|(index, value)| (&self.model.variables[index], value)).map(|(variable, value)| {
                match variable.ty {
                    VariableType::Bool => format!("{}={}", variable.name, value != 0),
                    VariableType::Range(..) => format!("{}={value}", variable.name),
                }
            });
        format!("({})", shown.collect::<Vec<_>>().join(", "))
    }
}

impl UntimedSystem for Network {
    fn test(&self, condition: &Expr) -> Test<'_> {
        let code = Code::new(condition);
        let mut values = vec![0; self.values.len() + 1];
        Box::new(move |state, is_deadlock| {
            self.layout.unpack(state, &mut values);
            values[self.values.len()] = is_deadlock.into();
            code.run(&values).map(|truth| truth != 0)
        })
    }

    fn unmet_guards(&self) -> Vec<Origin> {
        let unmet = self.commands.iter().filter(|command| !command.was_enabled);
        unmet.map(|command| command.source(&self.model).guard_origin).collect()
    }
}
