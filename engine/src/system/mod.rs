//! What explorers need to know of a model: its initial states and each state's moves.

pub(crate) mod automata;
mod catalog;
mod clock_bounds;
mod clocks;
pub(crate) mod graphs;
mod network;
pub(crate) mod processes;
mod timed;

use paramata_model::{Budget, EvaluationError, Expr, Model, Origin, Stop};
use paramata_sets::Polyhedron;

use crate::answer::Halt;
use crate::family::Family;
use crate::parameters::Sets;
use crate::{Hindrance, Problem};
pub(crate) use catalog::{CERTAIN, Catalog, CommandOrigins, DistributionId, Part, Shape, ShapeId};
pub(crate) use clock_bounds::ClockBounds;
pub(crate) use network::{Network, value_bounds};
pub(crate) use timed::{ClockCondition, Flow, InvariantPart, Resets, TimedSystem, Timing};

/// The table for the sets of a model's valuations. `None` if no valuation gives it an initial state.
pub(crate) fn valuations(model: &Model, budget: &Budget) -> Result<Option<Sets>, Stop> {
    let start = match Family::of(model) {
        Family::Automata(all) => automata::start(model, all, budget)?,
        _ => Some(Polyhedron::universe()),
    };
    start.map_or(Ok(None), |start| Sets::new(model, start, budget))
}

/// A state is a fixed number of words whose meaning only its system knows.
pub(crate) type State = [u64];

/// Tells whether a condition holds in a state, given whether that state lacks moves.
pub(crate) type Test<'a> = Box<dyn FnMut(&State, bool) -> Result<bool, EvaluationError> + 'a>;

pub(crate) trait System: Send {
    /// The number of words in a state, at least 1.
    fn words(&self) -> usize;

    /// The distributions and kinds of move met so far.
    fn catalog(&self) -> &Catalog;

    /// Every distribution that any state can have, if that is known without exploring.
    fn all_distributions(&self) -> Option<Vec<DistributionId>>;

    /// Calls `found` on each initial state once.
    fn initial_states(
        &mut self,
        faults: &mut Vec<Fault>,
        budget: &Budget,
        found: &mut dyn FnMut(&State) -> Result<(), Stop>,
    ) -> Result<(), Stop>;

    /// Adds the moves of a state to `moves`, which is empty.
    fn moves(&mut self, state: &State, moves: &mut Moves, budget: &Budget) -> Result<(), Stop>;

    /// The values of the model's variables, in order.
    fn variables(&self, state: &State) -> Vec<i32>;

    /// The state as a person would write it, without what it shares with the state `before`.
    fn show(&self, state: &State, before: Option<&State>) -> String;

    /// Roughly what it keeps for the states so far, beside its catalog.
    fn bytes(&self) -> usize {
        0
    }

    /// Why the initial states or the moves that were last asked for are not known, if that is no fault of the model.
    fn refusal(&self) -> Option<Halt> {
        None
    }

    /// Whether a state without moves is a proper end, and no deadlock.
    fn has_terminated(&self, _: &State) -> bool {
        false
    }
}

pub(crate) trait UntimedSystem: System {
    fn test(&self, condition: &Expr) -> Test<'_>;

    /// The guards that held in none of the states whose moves were asked for.
    fn unmet_guards(&self) -> Vec<Origin> {
        Vec::new()
    }

    /// Whether its states are to be explored only as far as a question needs, as they often never end.
    fn is_lazy(&self) -> bool {
        false
    }
}

/// Something wrong with a part of the model in the state at hand.
pub(crate) type Fault = (Origin, Problem);

/// The moves of one state.
#[derive(Default)]
pub(crate) struct Moves {
    pub shapes: Vec<ShapeId>,
    /// The states after each outcome of each move, one after the other.
    pub targets: Vec<u64>,
    /// For each outcome, whether it leads to its target. One whose weight is 0, or that has a fault, does not.
    pub leads: Vec<bool>,
    pub faults: Vec<Fault>,
    /// For rules on a graph, how far the best match of each gets before the clocks are asked.
    pub hindrances: Vec<(u32, Hindrance)>,
}

impl Moves {
    pub fn clear(&mut self) {
        self.shapes.clear();
        self.targets.clear();
        self.leads.clear();
        self.faults.clear();
        self.hindrances.clear();
    }
}
