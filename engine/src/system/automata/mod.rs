//! A network of automata with rates and sequential updates as a system.
//!
//! A move tests all its guards and then runs its updates in the order of the modules. The explorer tests the
//! invariants of its target.

mod clock_bounds;
mod counters;

mod start;

use std::collections::BTreeMap;
use std::sync::Arc;

use paramata_model::{
    Automata, Budget, Datum, EvaluationError, Expr, Location, Machine, Model, Origin, Polynomial, Rational,
    ScriptError, Stop, Synchronisation,
};
use paramata_sets::{Constraint, Linear, Relation};

use super::{
    Catalog, ClockBounds, ClockCondition, CommandOrigins, DistributionId, Fault, Flow, InvariantPart, Moves,
    Part, Resets, Shape, State, System, TimedSystem, Timing, clocks,
};
use crate::Problem;
use crate::answer::Halt;
use crate::distribution::Distribution;
use crate::interner::Interner;
pub(crate) use clock_bounds::clock_updates;
pub(crate) use counters::with_counters_kept;
pub(crate) use start::{is_sound, start};

pub(crate) struct AutomataSystem {
    model: Arc<Model>,
    automata: Arc<Automata>,
    synchronisations: Arc<[Synchronisation]>,
    /// For each automaton, the number of its first command, and the positions of those that leave each location.
    leaving: Vec<(u32, Vec<Vec<usize>>)>,
    clock_bounds: Vec<Vec<ClockBounds>>,
    /// What holds at the start, unless the clocks are plain.
    start: Option<Vec<Constraint>>,
    counters: Vec<usize>,
    configs: Interner<Arc<Config>>,
    catalog: Catalog,
    /// What goes with the moves that were last worked out.
    timings: Result<Vec<Timing>, Halt>,
    bytes: usize,
}

#[derive(PartialEq, Eq, Hash)]
struct Config {
    locations: Vec<usize>,
    store: Vec<Datum>,
}

/// Commands that fire together, each by its module and its position there, and when the clocks allow it.
type Firing = (Vec<(usize, usize)>, ClockCondition);

fn arithmetic(origin: Origin) -> impl Fn(EvaluationError) -> ScriptError {
    move |error| ScriptError::Arithmetic(origin, error)
}

impl AutomataSystem {
    /// The model [is sound](is_sound).
    pub fn new(model: Arc<Model>, automata: Automata, budget: &Budget) -> Result<AutomataSystem, Stop> {
        let (mut catalog, mut leaving) = (Catalog::default(), Vec::new());
        catalog.actions.clone_from(&model.actions);
        catalog.add_distribution(Distribution::certain());
        for (module, (automaton, source)) in automata.automata.iter().zip(&model.modules).enumerate() {
            let mut positions = vec![Vec::new(); automaton.locations.len()];
            automaton
                .edges
                .iter()
                .enumerate()
                .for_each(|(position, edge)| positions[edge.source].push(position));
            leaving.push((catalog.commands.len() as u32, positions));
            catalog.commands.extend(source.commands.iter().map(|it| CommandOrigins {
                module,
                guard: it.guard_origin,
                origin: it.origin,
                branches: vec![it.branches[0].origin],
            }));
        }
        let mut locations = automata.automata.iter().flat_map(|it| &it.locations);
        let mut greatest_reset =
            clock_bounds::greatest_reset(&automata).filter(|_| locations.all(|it| it.rates.is_empty()));
        let start = start(&model, &automata, budget)?;
        for clock in (model.parameters.len()..).take(model.clocks.len()) {
            let is_zero = Constraint::new(&Linear::variable(clock), Relation::Equal);
            if !start.as_ref().map_or(Ok(true), |start| start.entails(&is_zero, budget))? {
                greatest_reset = None;
            }
        }
        Ok(AutomataSystem {
            clock_bounds: clock_bounds::of_locations(&model, &automata, greatest_reset.as_ref(), budget)?,
            start: start.filter(|_| greatest_reset.is_none()).map(|start| start.constraints().to_vec()),
            counters: counters::counters(&model, &automata),
            synchronisations: model.synchronisations(budget)?.into(),
            model,
            automata: automata.into(),
            leaving,
            configs: Interner::default(),
            catalog,
            timings: Ok(Vec::new()),
            bytes: 0,
        })
    }

    fn config(&self, state: &State) -> &Arc<Config> {
        &self.configs[state[0] as u32]
    }

    fn add(&mut self, config: Config) -> u64 {
        let bytes = 100 + 8 * config.locations.len() + config.store.iter().map(Datum::bytes).sum::<usize>();
        let (id, is_new) = self.configs.insert(config.into());
        self.bytes += if is_new { bytes } else { 0 };
        id.into()
    }

    fn locations(&self, state: &State) -> impl Iterator<Item = &Location> {
        self.automata
            .automata
            .iter()
            .zip(&self.config(state).locations)
            .map(|(automaton, at)| &automaton.locations[*at])
    }

    fn machine<'a>(&'a self, config: &'a Config, budget: &'a Budget) -> Machine<'a> {
        Machine::new(&self.automata.functions, &config.locations, config.store.clone(), budget)
    }

    fn pieces(
        &self,
        machine: &mut Machine<'_>,
        condition: &Expr,
        origin: Origin,
    ) -> Result<ClockCondition, ScriptError> {
        clocks::condition(&machine.ground(condition)?, true, &[], self.parameters())
            .map_err(arithmetic(origin))
    }

    /// The fault of the model that an error is, or else why the work ends.
    fn fault(&self, error: ScriptError, state: &State) -> Result<Fault, Halt> {
        match error {
            ScriptError::Stopped(stop) => Err(stop.into()),
            ScriptError::Arithmetic(_, error @ EvaluationError::Symbolic) => {
                Err(clocks::refusal(&self.show(state, None), error))
            }
            ScriptError::Arithmetic(origin, error) => Ok((origin, Problem::Arithmetic(error))),
            ScriptError::OutOfBounds(origin, index, length) => {
                Ok((origin, Problem::OutOfBounds { index, length }))
            }
            ScriptError::EndlessLoop(origin) => Ok((origin, Problem::EndlessLoop)),
        }
    }

    /// The ways in which the partners can fire. A guard counts only if each of them has an edge with the action.
    fn firings(
        &self,
        way: &Synchronisation,
        state: &State,
        faults: &mut Vec<Fault>,
        budget: &Budget,
    ) -> Result<Vec<Firing>, Halt> {
        let config = self.config(state);
        let edges = |&(module, action): &(usize, Option<usize>)| {
            let commands = &self.model.modules[module].commands;
            let all = self.leaving[module].1[config.locations[module]]
                .iter()
                .map(move |it| (module, *it, &commands[*it]));
            all.filter(move |(.., command)| command.action == action)
        };
        if way.partners.iter().any(|partner| edges(partner).next().is_none()) {
            return Ok(Vec::new());
        }
        let (mut machine, mut all) =
            (self.machine(config, budget), vec![(Vec::new(), clocks::constant(true))]);
        for partner in &way.partners {
            let earlier = std::mem::take(&mut all);
            for (module, position, command) in edges(partner).filter(|_| !earlier.is_empty()) {
                budget.poll_holding(200 * all.len())?;
                let own = match self.pieces(&mut machine, &command.guard, command.guard_origin) {
                    Ok(pieces) => pieces,
                    Err(error) => {
                        faults.push(self.fault(error, state)?);
                        continue;
                    }
                };
                for (commands, guard) in earlier.iter().filter(|_| !own.is_empty()) {
                    let guard = clocks::both(guard, &own)
                        .map_err(|error| clocks::refusal(&self.show(state, None), error))?;
                    all.push(([&commands[..], &[(module, position)]].concat(), guard));
                }
            }
        }
        Ok(all)
    }

    /// The state after some commands, and the new values of the clocks in terms of the old ones.
    fn fire(
        &self,
        commands: &[(usize, usize)],
        config: &Config,
        budget: &Budget,
    ) -> Result<(Config, Resets), ScriptError> {
        let (mut machine, mut locations) = (self.machine(config, budget), config.locations.clone());
        for &(module, position) in commands {
            let edge = &self.automata.automata[module].edges[position];
            locations[module] = edge.target;
            machine.run(&edge.update)?;
        }
        let mut resets = BTreeMap::<usize, Polynomial>::new();
        for (clock, value, origin) in &machine.clock_updates {
            let value = clocks::term(value, &[], self.parameters()).map_err(arithmetic(*origin))?;
            let term = |(monomial, factor): (&[usize], &Rational)| match monomial.first() {
                Some(it) => {
                    &resets.get(it).cloned().unwrap_or_else(|| Polynomial::parameter(*it))
                        * &factor.clone().into()
                }
                None => factor.clone().into(),
            };
            resets.insert(
                self.parameters() + clock,
                value.terms().map(term).fold(Polynomial::ZERO, |sum, it| &sum + &it),
            );
        }
        self.counters.iter().for_each(|cell| machine.store[*cell] = self.automata.store[*cell].1.clone());
        Ok((Config { locations, store: machine.store }, resets.into_iter().collect()))
    }

    fn add_moves(&mut self, state: &State, moves: &mut Moves, budget: &Budget) -> Result<Vec<Timing>, Halt> {
        let mut timings = Vec::new();
        for way in self.synchronisations.clone().iter() {
            for (mut commands, guard) in self.firings(way, state, &mut moves.faults, budget)? {
                budget.poll_holding(self.bytes)?;
                commands.sort_unstable();
                let (target, resets, faults) = match self.fire(&commands, self.config(state), budget) {
                    Ok((target, resets)) => (self.add(target), resets, Vec::new()),
                    Err(error) => (state[0], Vec::new(), vec![self.fault(error, state)?]),
                };
                let part = |&(module, position): &(usize, usize)| Part {
                    command: self.leaving[module].0 + position as u32,
                    distribution: 0,
                };
                let shape = Shape { action: way.action, parts: commands.iter().map(part).collect() };
                moves.shapes.push(self.catalog.shapes.intern(shape));
                moves.targets.push(target);
                moves.leads.push(faults.is_empty());
                timings.push(Timing { guard, resets: vec![resets], faults, priority: None });
            }
        }
        Ok(timings)
    }

    /// The clock values that meet a condition which has no place for a fault.
    fn meeting(&self, condition: &Expr, state: &State, budget: &Budget) -> Result<ClockCondition, Halt> {
        self.pieces(&mut self.machine(self.config(state), budget), condition, Origin::default()).map_err(
            |error| match error {
                ScriptError::Stopped(stop) => stop.into(),
                ScriptError::Arithmetic(_, error) => clocks::refusal(&self.show(state, None), error),
                ScriptError::OutOfBounds(..) => {
                    clocks::refusal(&self.show(state, None), EvaluationError::OutOfBounds)
                }
                ScriptError::EndlessLoop(_) => {
                    Halt::Unsupported(format!("a condition never ends in state {}", self.show(state, None)))
                }
            },
        )
    }
}

impl System for AutomataSystem {
    fn words(&self) -> usize {
        1
    }

    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn all_distributions(&self) -> Option<Vec<DistributionId>> {
        Some(vec![0])
    }

    fn initial_states(
        &mut self,
        _: &mut Vec<Fault>,
        _: &Budget,
        found: &mut dyn FnMut(&State) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let locations = self.automata.automata.iter().map(|it| it.initial).collect();
        let store = self.automata.store.iter().map(|(_, value)| value.clone()).collect();
        found(&[self.add(Config { locations, store })])
    }

    fn moves(&mut self, state: &State, moves: &mut Moves, budget: &Budget) -> Result<(), Stop> {
        self.timings = self.add_moves(state, moves, budget);
        self.timings.as_ref().err().and_then(Halt::stop).map_or(Ok(()), Err)
    }

    fn variables(&self, _: &State) -> Vec<i32> {
        Vec::new()
    }

    fn show(&self, state: &State, before: Option<&State>) -> String {
        let parts = |state| -> Vec<String> {
            let locations = self
                .model
                .modules
                .iter()
                .zip(self.locations(state))
                .map(|(it, at)| format!("{}={}", it.name, at.name));
            let values = self
                .automata
                .store
                .iter()
                .zip(&self.config(state).store)
                .enumerate()
                .filter(|(cell, _)| !self.counters.contains(cell))
                .map(|(_, ((name, _), it))| format!("{name}={it}"));
            locations.chain(values).collect()
        };
        let (mut now, before) = (parts(state), before.map(parts).unwrap_or_default());
        if now != before {
            now.retain(|part| !before.contains(part));
        }
        format!("({})", now.join(", "))
    }

    fn bytes(&self) -> usize {
        self.bytes
    }
}

impl TimedSystem for AutomataSystem {
    fn parameters(&self) -> usize {
        self.model.parameters.len()
    }

    fn clocks(&self) -> usize {
        self.model.clocks.len()
    }

    fn has_data(&self) -> bool {
        !self.automata.store.is_empty()
    }

    fn start(&self) -> Option<&[Constraint]> {
        self.start.as_deref()
    }

    fn location_key(&self, state: &State) -> Option<Vec<u32>> {
        let reads_store = |it: &Location| it.invariant.0.contains(&|part| matches!(part, Expr::Script(_)));
        (!self.locations(state).any(reads_store))
            .then(|| self.config(state).locations.iter().map(|at| *at as u32).collect())
    }

    fn flow(&self, state: &State) -> Flow {
        if self.locations(state).any(|it| it.is_urgent) {
            return Flow::Urgent;
        }
        let mut rates = BTreeMap::new();
        for (clock, rate) in self.locations(state).flat_map(|it| &it.rates) {
            let known = rates.entry(self.parameters() + clock).or_insert_with(|| rate.clone());
            if rate.is_zero() {
                *known = Rational::ZERO;
            }
        }
        rates.retain(|_, rate| *rate != Rational::ONE);
        Flow::Rates(rates)
    }

    fn timings(&mut self, _: &State, _: &Moves) -> Result<Vec<Timing>, Halt> {
        std::mem::replace(&mut self.timings, Ok(Vec::new()))
    }

    fn invariant(&self, state: &State, budget: &Budget) -> Result<Vec<InvariantPart>, Halt> {
        let mut parts = Vec::new();
        for (module, Location { name, invariant: (condition, origin), .. }) in
            self.locations(state).enumerate().filter(|it| it.1.invariant.0 != Expr::TRUE)
        {
            let pieces = Some(self.meeting(condition, state, budget)?).filter(|pieces| pieces.len() <= 1);
            let constraints =
                pieces.map(|it| clocks::convex(it, self.parameters(), budget)).transpose()?.flatten();
            let constraints = constraints
                .ok_or_else(|| Halt::Unsupported(format!("the invariant of `{name}` is not convex")))?;
            parts.push(InvariantPart { origin: *origin, module, constraints });
        }
        Ok(parts)
    }

    fn clock_bounds(&self, state: &State) -> ClockBounds {
        let mut all = ClockBounds::default();
        self.clock_bounds
            .iter()
            .zip(&self.config(state).locations)
            .for_each(|(each, at)| _ = all.absorb(&each[*at], |_| true));
        all
    }

    fn condition(&self, condition: &Expr, state: &State, budget: &Budget) -> Result<ClockCondition, Halt> {
        self.meeting(condition, state, budget)
    }

    fn clock_bounds_of(&self, condition: &Expr) -> ClockBounds {
        let mut clock_bounds = ClockBounds::default();
        condition.walk(&mut |part| {
            if let Expr::Clock(clock) = part {
                clock_bounds.raise(self.parameters() + clock, None, &Rational::ZERO);
            }
        });
        clock_bounds
    }
}
