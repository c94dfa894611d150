//! What explorers need to know of a model with clocks.
//!
//! Constraints and linear terms number the parameters first and then the clocks.

use std::collections::BTreeMap;

use paramata_model::{Budget, Expr, Origin, Polynomial, Rational};
use paramata_sets::Constraint;

use super::{ClockBounds, Fault, Moves, State, System};
use crate::answer::Halt;

/// A union of convex conditions. With none it is false.
pub(crate) type ClockCondition = Vec<Vec<Constraint>>;

/// Its [`moves`](System::moves) are those that the clocks might allow.
pub(crate) trait TimedSystem: System {
    fn parameters(&self) -> usize;

    /// The most clocks in any state so far. Where clocks come and go, exploring can raise it.
    fn clocks(&self) -> usize;

    /// The number of parts of a state, where states can grow.
    fn size(&self, _: &State) -> usize {
        0
    }

    /// Whether states hold more than control, so that a fault may show only after many steps.
    fn has_data(&self) -> bool {
        true
    }

    /// What the clocks and the parameters meet at the start, unless the clocks are *plain*: they all start at 0, run
    /// at the rate 1 while any time passes, and are never negative.
    fn start(&self) -> Option<&[Constraint]> {
        None
    }

    /// Something cheap that two states share only if they have the same invariant, clock bounds and flow.
    fn location_key(&self, _: &State) -> Option<Vec<u32>> {
        None
    }

    fn flow(&self, _: &State) -> Flow {
        Flow::default()
    }

    /// What the clocks have to do with each of a state's moves, which are the last that were asked for.
    fn timings(&mut self, state: &State, moves: &Moves) -> Result<Vec<Timing>, Halt>;

    /// What must hold while time passes in a state.
    fn invariant(&self, state: &State, budget: &Budget) -> Result<Vec<InvariantPart>, Halt>;

    /// What each clock may be compared with from this state on, before it is next set.
    fn clock_bounds(&self, state: &State) -> ClockBounds;

    /// The clock values under which a condition holds in a state.
    fn condition(&self, condition: &Expr, state: &State, budget: &Budget) -> Result<ClockCondition, Halt>;

    /// What a condition may compare the clocks with, in any state.
    fn clock_bounds_of(&self, condition: &Expr) -> ClockBounds;
}

/// How time passes in a state.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Flow {
    Urgent,
    /// By clock. Any other has the rate 1.
    Rates(BTreeMap<usize, Rational>),
}

impl Default for Flow {
    fn default() -> Flow {
        Flow::Rates(BTreeMap::new())
    }
}

impl Flow {
    pub fn rate(&self, clock: usize) -> Rational {
        match self {
            Flow::Urgent => Rational::ZERO,
            Flow::Rates(rates) => rates.get(&clock).cloned().unwrap_or(Rational::ONE),
        }
    }

    /// Where one unit of time takes these clocks.
    pub fn direction(&self, clocks: std::ops::Range<usize>) -> Vec<(usize, Rational)> {
        clocks.map(|clock| (clock, self.rate(clock))).filter(|(_, rate)| !rate.is_zero()).collect()
    }
}

pub(crate) struct Timing {
    pub guard: ClockCondition,
    /// For each outcome, the clocks that it sets, by their numbers among the variables.
    pub resets: Vec<Resets>,
    /// What is wrong if the move is ever taken.
    pub faults: Vec<Fault>,
    /// For a rule on a graph. It yields to the moves of a higher one, and to its targets' invariants without fault.
    pub priority: Option<u32>,
}

/// Clocks with their new values, which are all read first. One may be the value of another clock.
pub(crate) type Resets = Vec<(usize, Polynomial)>;

pub(crate) struct InvariantPart {
    pub origin: Origin,
    pub module: usize,
    pub constraints: Vec<Constraint>,
}
