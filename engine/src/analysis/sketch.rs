//! The first states of a model, or its first zones, for drawing.

use std::sync::Arc;

use paramata_model::{Budget, Model, Origin, Start};

use super::{Explorable, Root, valuations};
use crate::Status;
use crate::answer::Halt;
use crate::distribution::{Distribution, Interval};
use crate::explore::{Automaton, Graph, NOWHERE, Node, Setting};
use crate::fraction::sum;
use crate::policy::Share;
use crate::search::{Purpose, StateSpace, Subsumption, ZoneGraph};
use crate::system::Catalog;

/// What exploring may take for each state that is asked for.
const STATE_BYTES: usize = 1 << 14;

/// States in breadth-first order, with the steps between them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sketch {
    /// The initial ones come first.
    pub states: Vec<SketchState>,
    /// How many are initial.
    pub initial: usize,
    /// One for each outcome of each move between these states.
    pub arrows: Vec<Arrow>,
}

/// A state of a [`Sketch`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SketchState {
    /// Its values, such as `(s=2)`.
    pub values: String,
    /// In a timed model, the constraint on its clocks and parameters.
    pub zone: Option<String>,
    /// Whether all the steps from it are shown.
    pub is_whole: bool,
}

/// An outcome of a move in a [`Sketch`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arrow {
    /// The index of the state before.
    pub source: usize,
    /// The index of the state after.
    pub target: usize,
    /// The move's action.
    pub action: Option<String>,
    /// The weight of each branch that it takes, but for those that are certain.
    pub weights: Vec<String>,
    /// Where those branches are.
    pub branches: Vec<Origin>,
}

/// At most `limit` states of a model, or of the process `start` in a model of processes.
pub fn sketch(
    model: Arc<Model>,
    start: Option<&Start>,
    limit: usize,
    budget: &Budget,
) -> Result<Sketch, Status> {
    let mut sets = valuations(&model, budget)?;
    match Explorable::new(&model, start.map(|it| Root::new(&model, it, false)).as_ref(), budget)? {
        Explorable::Untimed(system) => {
            let room = limit.saturating_mul(STATE_BYTES + 8 * model.variables.len());
            let capped =
                if budget.admit(room).is_ok() { budget.clone().with_memory(room) } else { budget.clone() };
            let mut space = StateSpace::new(system);
            space.grow(limit, &capped);
            space
                .halt
                .clone()
                .filter(|it| it.stop().is_none() && space.graph.expanded().is_empty())
                .map_or(Ok(()), Err)?;
            Ok(draw(&model, &space.graph, space.catalog(), limit, |node| Ok((space.show(node), None)))?)
        }
        Explorable::Timed(system) => {
            let mut automaton = Automaton::new(system, budget)?;
            let settings = vec![Setting::Open; model.parameters.len()];
            let mut zones = ZoneGraph::new(&automaton, &sets, settings, Subsumption::Equality, Purpose::All);
            let halt = zones.grow(&mut automaton, &mut sets, limit, &Share::HALF.of(budget)).err();
            halt.filter(|_| zones.graph.expanded().is_empty()).map_or(Ok(()), Err)?;
            let clock =
                |index: usize| model.clocks.get(index).cloned().unwrap_or_else(|| format!("x{}", index + 1));
            let names = model
                .parameters
                .iter()
                .map(|it| it.name.clone())
                .chain((0..automaton.system.clocks()).map(clock));
            let names: Vec<String> = names.collect();
            let show = |node| {
                Ok((automaton.show(zones.location(node), None), Some(zones.describe(node, &names, budget)?)))
            };
            Ok(draw(&model, &zones.graph, automaton.catalog(), limit, show)?)
        }
    }
}

fn draw(
    model: &Model,
    graph: &Graph,
    catalog: &Catalog,
    limit: usize,
    show: impl Fn(Node) -> Result<(String, Option<String>), Halt>,
) -> Result<Sketch, Halt> {
    let (count, names) =
        (graph.len().min(limit), model.parameters.iter().map(|it| &it.name).collect::<Vec<_>>());
    let weight = |it: &Distribution, branch: usize| {
        let Interval { lower, upper } = &it.intervals[branch];
        match ([lower, upper].map(|it| it.show(&names)), &it.odds) {
            (_, Some(odds)) => Some(format!("({})/({})", odds[branch].show(&names), sum(odds).show(&names))),
            ([lower, upper], _) if lower != upper => Some(format!("[{lower},{upper}]")),
            ([exactly, _], _) => (exactly != "1").then_some(exactly),
        }
    };
    let mut sketch =
        Sketch { states: Vec::new(), initial: graph.initial().len().min(count), arrows: Vec::new() };
    for source in 0..count {
        let (node, (values, zone)) = (source as Node, show(source as Node)?);
        let mut is_whole = graph.expanded().contains(&node);
        for it in is_whole.then(|| graph.moves(node)).into_iter().flatten() {
            for (outcome, &target) in it.targets.iter().enumerate().filter(|(_, target)| **target != NOWHERE)
            {
                if target as usize >= count || sketch.arrows.len() >= limit.saturating_mul(limit) {
                    is_whole = false;
                    continue;
                }
                let taken = catalog.shapes[it.shape].parts.iter().zip(catalog.branches(it.shape, outcome));
                sketch.arrows.push(Arrow {
                    source,
                    target: target as usize,
                    action: catalog.action(it.shape),
                    weights: taken
                        .filter_map(|(part, branch)| weight(catalog.distribution(*part), branch))
                        .collect(),
                    branches: catalog.branch_origins(it.shape, outcome),
                });
            }
        }
        sketch.states.push(SketchState { values, zone, is_whole });
    }
    Ok(sketch)
}
