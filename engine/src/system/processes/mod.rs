//! Timed processes as a system, after "Parameter Synthesis for Hierarchical Concurrent Real-Time Systems" by
//! André, Liu, Sun and Dong.
//!
//! A state is an active process with the variables and the buffers. Its clocks are those of its timers, numbered
//! from the left. Where a step is urgent it has one more, which must stay 0.

mod activation;
mod alphabet;
mod memory;
mod parts;
mod show;
mod steps;
mod terms;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use paramata_model::{
    Budget, EvaluationError, Expr, Initial, Model, Origin, Polynomial, Processes, Rational, Start, Stop,
    UnaryOp,
};
use paramata_sets::{Constraint, Relation};
use rustc_hash::FxHashMap;

use super::{
    Catalog, ClockBounds, ClockCondition, CommandOrigins, DistributionId, Fault, InvariantPart, Moves, Part,
    Shape, ShapeId, State, System, Test, TimedSystem, Timing, UntimedSystem,
};
use crate::Problem;
use crate::answer::Halt;
use crate::distribution::Distribution;
use crate::interner::Interner;
use crate::parameters::linear;
use alphabet::Alphabet;
use memory::{Memory, Run, Scope, StepError};
pub(crate) use parts::{defect, durations, is_sound_condition};
use steps::{Label, Step};
use terms::{ClosureId, DONE, FRESH, LengthId, STOP, TermId, Terms};

/// The only distribution: every step is certain.
const SURE: DistributionId = 0;

pub(crate) struct ProcessSystem {
    model: Arc<Model>,
    processes: Arc<Processes>,
    start: Start,
    terms: Terms,
    alphabets: FxHashMap<ClosureId, Arc<Alphabet>>,
    memories: Interner<Arc<Memory>>,
    /// The processes that went wrong as they became active.
    faults: Vec<Fault>,
    /// For states that may have an urgent step, where it is.
    urgency: FxHashMap<Config, Option<Origin>>,
    catalog: Catalog,
    shapes: FxHashMap<(Label, Vec<Origin>), ShapeId>,
    commands: FxHashMap<Origin, u32>,
    /// The most that a state so far has. Without a timed operator in the text there are none.
    clocks: usize,
    is_timed: bool,
    /// What goes with the moves that were last worked out.
    timings: Result<Vec<Timing>, Halt>,
    bytes: usize,
}

/// The rules at work on one memory.
struct Semantics<'a, 'b> {
    processes: &'a Processes,
    memory: &'a Memory,
    terms: &'b mut Terms,
    alphabets: &'b mut FxHashMap<ClosureId, Arc<Alphabet>>,
    budget: &'a Budget,
}

impl<'a> Semantics<'a, '_> {
    fn scope<'b>(&self, slots: &'b [i32]) -> Scope<'b>
    where
        'a: 'b,
    {
        Scope { processes: self.processes, memory: self.memory, slots }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Config {
    term: TermId,
    memory: u32,
    /// One more than the index of a fault, or 0.
    fault: u32,
}

impl Config {
    fn of(state: &State) -> Config {
        Config { term: state[0] as u32, memory: (state[0] >> 32) as u32, fault: state[1] as u32 }
    }

    fn words(self) -> [u64; 2] {
        [u64::from(self.term) | u64::from(self.memory) << 32, self.fault.into()]
    }
}

/// Whether the text has a timed operator.
pub(crate) fn is_timed(processes: &Processes) -> bool {
    processes.parts.iter().any(|(process, _)| !durations(process).is_empty())
}

impl ProcessSystem {
    /// The model has no [`defect`].
    pub fn new(model: Arc<Model>, processes: Arc<Processes>, start: Start) -> ProcessSystem {
        let mut catalog = Catalog::default();
        catalog.add_distribution(Distribution::certain());
        let (alphabets, memories, faults, urgency, shapes, commands) = Default::default();
        ProcessSystem {
            terms: Terms::new(&processes),
            is_timed: is_timed(&processes),
            model,
            processes,
            start,
            alphabets,
            memories,
            faults,
            urgency,
            catalog,
            shapes,
            commands,
            clocks: 0,
            timings: Ok(Vec::new()),
            bytes: 0,
        }
    }

    /// The state after a step, and for each of its clocks the one that it was before, or [`FRESH`].
    fn enter(&mut self, next: TermId, memory: Memory, budget: &Budget) -> Result<(Config, Vec<u32>), Halt> {
        let bytes = 100
            + 4 * memory.cells.len()
            + memory.queues.values().map(|it| 200 + 48 * it.len()).sum::<usize>();
        let (id, is_new) = self.memories.insert(memory.into());
        self.bytes += if is_new { bytes } else { 0 };
        let (terms, alphabets) = (&mut self.terms, &mut self.alphabets);
        let mut rules =
            Semantics { processes: &self.processes, memory: &self.memories[id], terms, alphabets, budget };
        let (term, mut clocks) = match rules.activate(next) {
            Ok(active) => active,
            Err(StepError::Halt(halt)) => return Err(halt),
            Err(StepError::Fault(fault)) => {
                let known = self.faults.iter().position(|it| *it == *fault).unwrap_or(self.faults.len());
                self.faults.extend((known == self.faults.len()).then_some(*fault));
                return Ok((Config { term: STOP, memory: id, fault: known as u32 + 1 }, Vec::new()));
            }
        };
        let config = Config { term, memory: id, fault: 0 };
        if self.is_timed && rules.terms.summary(term).may_hurry {
            if let Entry::Vacant(entry) = self.urgency.entry(config) {
                let urgent = match rules.all_steps(term) {
                    Ok(steps) => steps.into_iter().find(|step| step.is_urgent),
                    Err(StepError::Halt(halt)) => return Err(halt),
                    // It shows when the state is left.
                    Err(StepError::Fault(_)) => None,
                };
                entry.insert(urgent.map(|step| step.origins.first().copied().unwrap_or_default()));
            }
            clocks.extend(self.urgency[&config].map(|_| FRESH));
        }
        self.clocks = self.clocks.max(clocks.len());
        Ok((config, clocks))
    }

    fn add_moves(
        &mut self,
        config: Config,
        moves: &mut Moves,
        budget: &Budget,
    ) -> Result<Vec<Timing>, StepError> {
        moves.faults.extend(config.fault.checked_sub(1).map(|index| self.faults[index as usize].clone()));
        let (model, processes, before) =
            (self.model.clone(), self.processes.clone(), self.memories[config.memory].clone());
        let (terms, alphabets) = (&mut self.terms, &mut self.alphabets);
        let steps = Semantics { processes: &processes, memory: &before, terms, alphabets, budget }
            .all_steps(config.term)?;
        let mut timings = Vec::new();
        for step in steps {
            budget.poll_holding(self.bytes())?;
            let mut memory = Memory::clone(&before);
            match &step.label {
                Label::Sent(message) => {
                    memory.queues.entry(message.0).or_default().push_back(message.1.clone())
                }
                Label::Taken(message) => memory.queues.retain(|channel, queue| {
                    *channel != message.0 || queue.pop_front().is_some() && !queue.is_empty()
                }),
                _ => {}
            }
            let ran = step.programs.iter().try_for_each(|(program, slots)| {
                Run {
                    model: &model,
                    processes: &processes,
                    memory: &mut memory,
                    slots: slots.clone(),
                    budget,
                }
                .execute(program)
            });
            let guard = step.guard.map(|(clock, least)| self.limit(clock, Relation::GreaterOrEqual, least));
            let mut timing = Timing {
                guard: vec![guard.into_iter().collect()],
                resets: vec![Vec::new()],
                faults: Vec::new(),
                priority: None,
            };
            let (target, clocks) = match ran {
                Ok(()) => self.enter(step.next, memory, budget).map_err(StepError::Halt)?,
                Err(StepError::Fault(fault)) => {
                    moves.faults.push((*fault).clone());
                    timing.faults.push(*fault);
                    (config, Vec::new())
                }
                Err(halt) => return Err(halt),
            };
            let first = self.parameters();
            let source = |old: u32| {
                if old == FRESH { Polynomial::ZERO } else { Polynomial::parameter(first + old as usize) }
            };
            let changed = clocks.into_iter().enumerate().filter(|(new, old)| *new != *old as usize);
            timing.resets[0].extend(changed.map(|(new, old)| (first + new, source(old))));
            moves.shapes.push(self.shape(&step));
            moves.targets.extend(target.words());
            moves.leads.push(timing.faults.is_empty());
            timings.push(timing);
        }
        Ok(timings)
    }

    fn shape(&mut self, step: &Step<'_>) -> ShapeId {
        let (catalog, commands) = (&mut self.catalog, &mut self.commands);
        *self.shapes.entry((step.label.clone(), step.origins.to_vec())).or_insert_with(|| {
            let mut part = |&origin: &Origin| {
                let command = *commands.entry(origin).or_insert_with(|| {
                    catalog.commands.push(CommandOrigins {
                        module: 0,
                        guard: origin,
                        origin,
                        branches: vec![origin],
                    });
                    catalog.commands.len() as u32 - 1
                });
                Part { command, distribution: SURE }
            };
            let parts = step.origins.iter().map(&mut part).collect();
            catalog.actions.push(show::label(&step.label, &self.processes, &self.terms));
            catalog.shapes.intern(Shape { action: Some(catalog.actions.len() - 1), parts })
        })
    }

    fn limit(&self, clock: u32, relation: Relation, length: LengthId) -> Constraint {
        let clock = Polynomial::parameter(self.parameters() + clock as usize);
        Constraint::new(&linear(&(&clock - &self.terms.lengths[length])), relation)
    }

    /// The variable of the clock that must stay 0, and the step that asks for it.
    fn hurry(&self, config: Config) -> Option<(usize, Origin)> {
        let origin = (*self.urgency.get(&config)?)?;
        let clocks = self.terms.timers(config.term).iter().map(|timer| timer.clock as usize + 1).max();
        Some((self.parameters() + clocks.unwrap_or(0), origin))
    }

    fn holds(&self, condition: &Expr, memory: &Memory) -> Result<bool, EvaluationError> {
        let find = |operands: &[Expr], wanted: bool| {
            operands.iter().try_fold(false, |found, it| Ok(found || self.holds(it, memory)? == wanted))
        };
        match condition {
            Expr::Holds(term) => Scope { processes: &self.processes, memory, slots: &[] }
                .holds(term)
                .map_err(|error| match error {
                    StepError::Fault(fault) => match fault.1 {
                        Problem::Arithmetic(error) => error,
                        _ => EvaluationError::OutOfBounds,
                    },
                    StepError::Halt(_) => EvaluationError::Symbolic,
                }),
            Expr::Unary(UnaryOp::Not, operand) => Ok(!self.holds(operand, memory)?),
            Expr::All(operands) => Ok(!find(operands, false)?),
            Expr::Any(operands) => find(operands, true),
            _ => condition.evaluate(&memory.cells)?.to_bool(),
        }
    }
}

impl System for ProcessSystem {
    fn words(&self) -> usize {
        2
    }

    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn all_distributions(&self) -> Option<Vec<DistributionId>> {
        Some(vec![SURE])
    }

    fn initial_states(
        &mut self,
        _: &mut Vec<Fault>,
        budget: &Budget,
        found: &mut dyn FnMut(&State) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let cells = if let Initial::State(cells) = &self.model.initial { cells.clone() } else { Vec::new() };
        let start =
            self.terms.dormant(self.processes.definitions[self.start.definition].body, &self.start.arguments);
        match self.enter(start, Memory { cells, ..Memory::default() }, budget) {
            Ok((config, _)) => found(&config.words()),
            Err(Halt::Stopped(stop)) => Err(stop),
            Err(refusal) => {
                self.timings = Err(refusal);
                Ok(())
            }
        }
    }

    fn moves(&mut self, state: &State, moves: &mut Moves, budget: &Budget) -> Result<(), Stop> {
        self.timings = match self.add_moves(Config::of(state), moves, budget) {
            Ok(timings) => Ok(timings),
            Err(StepError::Fault(fault)) => {
                moves.faults.push(*fault);
                Ok(Vec::new())
            }
            Err(StepError::Halt(Halt::Stopped(stop))) => return Err(stop),
            Err(StepError::Halt(refusal)) => Err(refusal),
        };
        Ok(())
    }

    fn variables(&self, state: &State) -> Vec<i32> {
        self.memories[Config::of(state).memory].cells.clone()
    }

    fn show(&self, state: &State, before: Option<&State>) -> String {
        let memory = |state| &*self.memories[Config::of(state).memory];
        show::memory(memory(state), before.map(memory), &self.model, &self.processes)
    }

    fn bytes(&self) -> usize {
        self.bytes + self.terms.bytes() + 32 * self.urgency.len() + 150 * self.shapes.len()
    }

    fn refusal(&self) -> Option<Halt> {
        self.timings.as_ref().err().cloned()
    }

    fn has_terminated(&self, state: &State) -> bool {
        Config::of(state).term == DONE
    }
}

impl UntimedSystem for ProcessSystem {
    fn test(&self, condition: &Expr) -> Test<'_> {
        let cases = [Expr::FALSE, Expr::TRUE].map(|truth| {
            condition.replaced(|leaf| if *leaf == Expr::Deadlock { truth.clone() } else { leaf.clone() })
        });
        Box::new(move |state, is_deadlock| {
            self.holds(&cases[usize::from(is_deadlock)], &self.memories[Config::of(state).memory])
        })
    }

    fn is_lazy(&self) -> bool {
        true
    }
}

impl TimedSystem for ProcessSystem {
    fn parameters(&self) -> usize {
        self.model.parameters.len()
    }

    fn clocks(&self) -> usize {
        self.clocks
    }

    fn timings(&mut self, _: &State, _: &Moves) -> Result<Vec<Timing>, Halt> {
        std::mem::replace(&mut self.timings, Ok(Vec::new()))
    }

    fn location_key(&self, state: &State) -> Option<Vec<u32>> {
        let config = Config::of(state);
        let timers = self.terms.timers(config.term).into_iter();
        let each = timers.flat_map(|it| [it.clock, it.most, it.least.unwrap_or(it.most), it.origin.0]);
        Some(each.chain(self.urgency.get(&config).copied().flatten().map(|origin| origin.0)).collect())
    }

    fn invariant(&self, state: &State, _: &Budget) -> Result<Vec<InvariantPart>, Halt> {
        let config = Config::of(state);
        let timers = self.terms.timers(config.term).into_iter();
        let limits =
            timers.map(|timer| (timer.origin, self.limit(timer.clock, Relation::LessOrEqual, timer.most)));
        let hurry = self.hurry(config).map(|(clock, origin)| {
            (origin, Constraint::new(&linear(&Polynomial::parameter(clock)), Relation::LessOrEqual))
        });
        let part = |(origin, limit)| InvariantPart { origin, module: 0, constraints: vec![limit] };
        Ok(limits.chain(hurry).map(part).collect())
    }

    fn clock_bounds(&self, state: &State) -> ClockBounds {
        let (config, mut clock_bounds) = (Config::of(state), ClockBounds::default());
        for timer in self.terms.timers(config.term) {
            for length in timer.least.into_iter().chain([timer.most]).map(|it| &self.terms.lengths[it]) {
                let constant = length.constant_term();
                let parametric = length - &Polynomial::from(constant.clone());
                clock_bounds.raise(self.parameters() + timer.clock as usize, Some(parametric), &constant);
            }
        }
        if let Some((clock, _)) = self.hurry(config) {
            clock_bounds.raise(clock, Some(Polynomial::ZERO), &Rational::ZERO);
        }
        clock_bounds
    }

    fn condition(&self, condition: &Expr, state: &State, _: &Budget) -> Result<ClockCondition, Halt> {
        let holds = self.holds(condition, &self.memories[Config::of(state).memory]).map_err(|error| {
            Halt::Unsupported(format!(
                "the condition has no value in state {}: {error}",
                self.show(state, None)
            ))
        })?;
        Ok(if holds { vec![Vec::new()] } else { Vec::new() })
    }

    fn clock_bounds_of(&self, _: &Expr) -> ClockBounds {
        ClockBounds::default()
    }
}
