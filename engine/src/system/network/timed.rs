//! The clocks of a network.

use paramata_model::{Budget, Command, EvaluationError, Expr, Origin, Stop};

use super::clock_bounds::{self, ModuleClockBounds};
use super::{Network, clocks};
use crate::answer::Halt;
use crate::system::{
    ClockBounds, ClockCondition, InvariantPart, Moves, Resets, State, System, TimedSystem, Timing,
};

impl Network {
    /// Works out what [`TimedSystem`] needs.
    pub fn with_clocks(mut self, budget: &Budget) -> Result<Network, Stop> {
        for module in 0..self.model.modules.len() {
            self.clock_bounds.extend(ModuleClockBounds::new(&self.model, module, budget)?);
        }
        Ok(self)
    }

    fn refuse(&self, state: &State) -> impl Fn(EvaluationError) -> Halt {
        move |error| clocks::refusal(&self.show(state, None), error)
    }
}

fn has_part(command: &Command, origin: Origin) -> bool {
    command.origin == origin
        || command.branches.iter().flat_map(|branch| &branch.assignments).any(|it| it.origin == origin)
}

impl TimedSystem for Network {
    fn parameters(&self) -> usize {
        self.model.parameters.len()
    }

    fn clocks(&self) -> usize {
        self.model.clocks.len()
    }

    fn timings(&mut self, state: &State, moves: &Moves) -> Result<Vec<Timing>, Halt> {
        let (values, parameters) = (self.unpacked(state), self.parameters());
        let timing = |shape: &u32| {
            let mut timing = Timing {
                guard: clocks::constant(true),
                resets: vec![Resets::new()],
                faults: Vec::new(),
                priority: None,
            };
            for part in &self.catalog.shapes[*shape].parts {
                let command = self.commands[part.command as usize].source(&self.model);
                timing.guard = clocks::both(
                    &timing.guard,
                    &clocks::condition(&command.guard, true, &values, parameters)?,
                )?;
                timing
                    .faults
                    .extend(moves.faults.iter().filter(|(origin, _)| has_part(command, *origin)).cloned());
                let mut own = Vec::new();
                for branch in &command.branches {
                    let resets = branch.resets.iter().map(|it| {
                        Ok((parameters + it.target, clocks::term(&it.value, &values, parameters)?))
                    });
                    own.push(resets.collect::<Result<Resets, EvaluationError>>()?);
                }
                timing.resets = timing
                    .resets
                    .iter()
                    .flat_map(|earlier| own.iter().map(move |more| [&earlier[..], more].concat()))
                    .collect();
            }
            Ok(timing)
        };
        moves.shapes.iter().map(timing).collect::<Result<_, _>>().map_err(self.refuse(state))
    }

    fn invariant(&self, state: &State, budget: &Budget) -> Result<Vec<InvariantPart>, Halt> {
        let mut parts = Vec::new();
        for (module, source) in self.model.modules.iter().enumerate() {
            let Some((condition, origin)) = &source.invariant else { continue };
            let constraints =
                clocks::convex(self.condition(condition, state, budget)?, self.parameters(), budget)?
                    .ok_or_else(|| {
                        let state = self.show(state, None);
                        Halt::Unsupported(format!(
                            "the invariant of `{}` is not convex in state {state}; split that state in two",
                            source.name
                        ))
                    })?;
            parts.push(InvariantPart { origin: *origin, module, constraints });
        }
        Ok(parts)
    }

    fn clock_bounds(&self, state: &State) -> ClockBounds {
        let (values, mut all) = (self.unpacked(state), ClockBounds::default());
        self.clock_bounds.iter().for_each(|module| _ = all.absorb(module.at(&values), |_| true));
        all
    }

    fn condition(&self, condition: &Expr, state: &State, _: &Budget) -> Result<ClockCondition, Halt> {
        clocks::condition(condition, true, &self.unpacked(state), self.parameters())
            .map_err(self.refuse(state))
    }

    fn clock_bounds_of(&self, condition: &Expr) -> ClockBounds {
        clock_bounds::of_condition(&self.model, condition)
    }
}
