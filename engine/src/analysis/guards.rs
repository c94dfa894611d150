//! The guards of an untimed model that overlap in a reachable state, and those that hold in none.

use std::collections::BTreeMap;

use paramata_model::{Budget, ModelKind, Origin};

use super::{Analysis, Explored};
use crate::explore::{Move, Node, Route};
use crate::search::StateSpace;
use crate::system::ShapeId;
use crate::{Overlap, Path};

impl Analysis {
    /// In a chain, each command that can fire in the same state as an earlier one of its module.
    ///
    /// A command that lacks a partner in a state takes no share of the probability there, and so does not count.
    /// States that the budget leaves no time for are passed over.
    pub fn overlaps(&self, budget: &Budget) -> Vec<Overlap> {
        let (Ok(Explored::Untimed(untimed)), ModelKind::Chain) = (&self.explored, self.model.kind) else {
            return Vec::new();
        };
        let (space, commands) = (&untimed.space, &untimed.space.catalog().commands);
        let overlap = |(rank, (later, (earlier, node))): (usize, (u32, (u32, Node)))| {
            let example: Option<Path> = (rank < Route::MAX_EXAMPLES && budget.poll().is_ok())
                .then(|| space.spell(&space.graph.route_to(node)));
            let guards = [earlier, later].map(|command| commands[command as usize].guard);
            Overlap { guards, state: space.show(node), example }
        };
        overlapping(space, self.model.modules.len(), budget).into_iter().enumerate().map(overlap).collect()
    }

    /// The guards of an untimed model that hold in no reachable state. There are none unless all states were
    /// explored and none has a fault.
    pub fn unmet_guards(&self) -> Vec<Origin> {
        match &self.explored {
            Ok(Explored::Untimed(untimed)) if self.states().is_some() => untimed.space.system.unmet_guards(),
            _ => Vec::new(),
        }
    }
}

/// By command, the first of its module that fires beside it, in the first state where any does.
fn overlapping(space: &StateSpace, modules: usize, budget: &Budget) -> BTreeMap<u32, (u32, Node)> {
    let (graph, catalog, mut found) = (&space.graph, space.catalog(), BTreeMap::new());
    // For each module, the last state in which it fires, and the first of its commands that does there.
    let mut firsts: Vec<Option<(Node, u32)>> = vec![None; modules];
    let module_of = |command: u32| catalog.commands[command as usize].module;
    // A bit for each module of a move. In most states no two moves share one, and that is quick to see.
    let bits = |shape| {
        catalog.shapes[shape].parts.iter().fold(0u128, |all, it| all | 1 << (module_of(it.command) % 128))
    };
    let bits: Vec<u128> = (0..catalog.shapes.len() as ShapeId).map(bits).collect();
    let join =
        |all: u128, it: Move<'_>| (all & bits[it.shape as usize] == 0).then(|| all | bits[it.shape as usize]);
    for node in graph.expanded() {
        if node.is_multiple_of(1024) && budget.poll().is_err() {
            break;
        } else if graph.moves(node).try_fold(0, join).is_some() {
            continue;
        }
        let firing = || graph.moves(node).flat_map(|it| &catalog.shapes[it.shape].parts).map(|it| it.command);
        for command in firing() {
            match &mut firsts[module_of(command)] {
                Some((seen, first)) if *seen == node => *first = command.min(*first),
                stale => *stale = Some((node, command)),
            }
        }
        for command in firing() {
            if let Some((_, first)) = firsts[module_of(command)].filter(|(_, first)| *first != command) {
                found.entry(command).or_insert((first, node));
            }
        }
    }
    found
}
