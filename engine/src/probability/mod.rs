//! Probabilities and expected rewards, with proved bounds.
//!
//! Two players steer a finite graph: the scheduler picks a move, and then a distribution is picked from the
//! move's [`Row`]. Every value is the least solution of their equations. Floating-point work is rounded outwards
//! and so encloses it; where that is too coarse it is found in exact arithmetic.

mod classify;
mod closed_form;
mod components;
mod eliminate;
mod estimate;
mod exact;
mod extent;
mod formula;
mod iterate;
mod lifting;
mod number;
mod parametric;
mod partition;
mod plan;
mod qualitative;
mod ratio;
mod refusal;
mod rewards;
mod row;
mod rows;
mod scale;
mod task;
mod uncertain;

use paramata_model::Direction;

use crate::explore::Graph;
pub(crate) use classify::{Case, Classifier, Threshold};
pub(crate) use components::end_components;
pub(crate) use estimate::Estimate;
pub(crate) use extent::Extent;
pub(crate) use formula::{Evaluator, Failure, Source, evaluate, exact_value};
pub(crate) use parametric::{Parametric, Prepared};
pub(crate) use qualitative::recurrent;
pub(crate) use rewards::{Amount, RewardVector, Rewards};
use row::Row;
pub(crate) use rows::{Product, Rows, Weights, corners, tightened};
pub(crate) use task::{Precision, Task, Values};

/// Who picks among the moves of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheduler {
    Aiming(Direction),
    /// Chance does, with equal probabilities, as in a chain.
    Uniform,
}

impl Scheduler {
    /// The one that keeps a run from its goal, if it has any say.
    fn hindering(self) -> Scheduler {
        if self == Scheduler::Uniform { self } else { Scheduler::Aiming(Direction::Min) }
    }

    pub fn opposite(self) -> Scheduler {
        match self {
            Scheduler::Aiming(direction) => Scheduler::Aiming(direction.opposite()),
            Scheduler::Uniform => self,
        }
    }
}

#[derive(Clone, Copy)]
struct Process<'a> {
    graph: &'a Graph,
    rows: &'a Rows,
    scheduler: Scheduler,
}
