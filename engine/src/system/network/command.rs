//! What one command does in one state.

use paramata_model::{Command, Model};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::code::Code;
use super::layout::Layout;
use crate::Problem;
use crate::distribution::{Distribution, variables_in_weights};
use crate::system::{Catalog, CommandOrigins, DistributionId, Fault, Part};

/// Weights that read a counter with millions of values would otherwise be remembered for each.
const MAX_REMEMBERED: usize = 1 << 14;

pub(super) struct CompiledCommand {
    /// Its module and its position there.
    place: (usize, usize),
    index: u32,
    pub group: usize,
    /// As if the clocks allowed it.
    pub guard: Code,
    /// Whether the guard has held in any state so far.
    pub was_enabled: bool,
    /// For each branch, the code of each assignment.
    updates: Vec<Vec<Code>>,
    weights_read: Vec<usize>,
    /// Its distribution, by the values of the variables that its weights read.
    distributions: FxHashMap<SmallVec<[i32; 4]>, Weighed>,
    /// The visit that the following are for, and the distribution there.
    prepared: Option<(u64, Option<DistributionId>)>,
    /// For each branch, the bits of the packed state that it flips, and whether it leads anywhere.
    pub changes: Vec<u64>,
    pub leads: Vec<bool>,
}

#[derive(Clone)]
struct Weighed {
    distribution: DistributionId,
    /// Whether each branch can be taken under some valuation.
    possible: SmallVec<[bool; 8]>,
}

/// The state at hand.
pub(super) struct Situation<'a> {
    pub model: &'a Model,
    pub layout: &'a Layout,
    pub values: &'a [i32],
    pub visit: u64,
}

impl CompiledCommand {
    pub fn new(model: &Model, place: (usize, usize), group: usize, catalog: &mut Catalog) -> CompiledCommand {
        let source = &model.modules[place.0].commands[place.1];
        let branches = source.branches.iter().map(|branch| branch.origin).collect();
        catalog.commands.push(CommandOrigins {
            module: place.0,
            guard: source.guard_origin,
            origin: source.origin,
            branches,
        });
        let update = |branch: &paramata_model::Branch| {
            branch.assignments.iter().map(|it| Code::new(&it.value)).collect()
        };
        let mut command = CompiledCommand {
            place,
            index: catalog.commands.len() as u32 - 1,
            group,
            guard: Code::new(&super::clocks::relaxed(&source.guard, true)),
            was_enabled: false,
            updates: source.branches.iter().map(update).collect(),
            weights_read: variables_in_weights(source),
            distributions: FxHashMap::default(),
            prepared: None,
            changes: Vec::new(),
            leads: Vec::new(),
        };
        if command.weights_read.is_empty() {
            // Inspection reports rounding in such weights, and an error counts only once the command fires.
            command.weigh(model, &[], catalog, &mut Vec::new());
        }
        command
    }

    pub fn source<'a>(&self, model: &'a Model) -> &'a Command {
        &model.modules[self.place.0].commands[self.place.1]
    }

    /// Its distribution, if that is the same in every state.
    pub fn fixed_distribution(&self) -> Option<DistributionId> {
        self.distributions.get(&[][..]).map(|weighed| weighed.distribution)
    }

    /// Works out `changes` and `leads`, and gives its part in a move unless its weights have no value.
    pub fn prepare(
        &mut self,
        situation: &Situation<'_>,
        catalog: &mut Catalog,
        faults: &mut Vec<Fault>,
    ) -> Option<Part> {
        let distribution = match self.prepared {
            Some((visit, distribution)) if visit == situation.visit => distribution,
            _ => self
                .weigh(situation.model, situation.values, catalog, faults)
                .inspect(|_| self.update(situation, faults)),
        };
        self.prepared = Some((situation.visit, distribution));
        Some(Part { command: self.index, distribution: distribution? })
    }

    /// Gives the distribution, and sets `leads` to the branches that it allows.
    fn weigh(
        &mut self,
        model: &Model,
        values: &[i32],
        catalog: &mut Catalog,
        faults: &mut Vec<Fault>,
    ) -> Option<DistributionId> {
        let key: SmallVec<[i32; 4]> = self.weights_read.iter().map(|variable| values[*variable]).collect();
        self.leads.clear();
        if let Some(known) = self.distributions.get(&key) {
            self.leads.extend_from_slice(&known.possible);
            return Some(known.distribution);
        }
        let source = self.source(model);
        let weighed = Distribution::of(source, values, model.rounding);
        let (distribution, rounded) =
            weighed.map_err(|(origin, error)| faults.push((origin, Problem::Arithmetic(error)))).ok()?;
        // No one set of fractions mends weights that change with the state.
        faults.extend(
            rounded
                .map(|rounded| (source.origin, Problem::Rounded { sum: rounded.sum(), meant: Vec::new() })),
        );
        self.leads.extend(distribution.intervals.iter().map(|interval| !interval.is_never()));
        let distribution = catalog.add_distribution(distribution);
        if self.distributions.len() < MAX_REMEMBERED {
            self.distributions.insert(key, Weighed { distribution, possible: self.leads[..].into() });
        }
        Some(distribution)
    }

    fn update(&mut self, situation: &Situation<'_>, faults: &mut Vec<Fault>) {
        let Situation { model, layout, values, .. } = *situation;
        let branches = self.source(model).branches.iter().zip(&self.updates);
        self.changes.clear();
        self.changes.resize(self.leads.len() * layout.words(), 0);
        for (((branch, update), change), leads) in
            branches.zip(self.changes.chunks_mut(layout.words())).zip(&mut self.leads)
        {
            if !*leads {
                continue;
            }
            for (assignment, code) in branch.assignments.iter().zip(update) {
                let variable = assignment.target;
                let problem = match code.run(values) {
                    Ok(value) if layout.assign(change, variable, values[variable], value) => continue,
                    Ok(value) => Problem::OutOfRange { variable, value },
                    Err(error) => Problem::Arithmetic(error),
                };
                faults.push((assignment.origin, problem));
                *leads = false;
            }
        }
    }
}
