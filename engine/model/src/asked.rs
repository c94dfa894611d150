//! Parts of the questions that languages can ask and no checker takes. They are hidden from the documentation, as
//! a checker may want them in another shape.

use crate::{Direction, Expr, Horizon, Reward};

/// What the valuations around a reference are to have in common with it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Preserved {
    /// They have no trace that it lacks.
    NoNewTrace,
    /// They have one of its traces.
    SomeTrace,
    /// They reach this goal just if it does.
    Reachability(Expr),
}

/// A rule on the order and the timing of actions, which an observer automaton could watch.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Observer {
    /// How the actions relate.
    pub relation: ActionRelation,
    /// By their indices in the model. Of two, the first is the one that the rule is triggered by.
    pub actions: Vec<usize>,
    /// The most time between them, or from the start to the only one.
    pub within: Option<Expr>,
    /// How often the rule applies.
    pub recurrence: Recurrence,
}

/// How the actions of an [`Observer`] relate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ActionRelation {
    /// The action happens in time.
    Deadline,
    /// The second has happened before the first.
    Precedence,
    /// The second happens after the first.
    Response,
    /// They happen in their order.
    Sequence,
}

/// How often the rule of an [`Observer`] applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recurrence {
    /// The first time.
    Once,
    /// Every time.
    Cyclic,
    /// Every time, and the two actions alternate.
    Strict,
}

/// Which behaviours of one process another must have too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "they are the semantic models of CSP")]
pub enum Refinement {
    Traces,
    TimedTraces,
    Failures,
    FailuresDivergences,
}

/// A number about the runs that meet a question.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Objective {
    /// The least or the greatest value that this has where they end.
    Value(Direction, Expr),
    /// Their probability. Without a direction, both the least and the greatest.
    Probability(Option<Direction>),
    /// The same for their expected reward.
    Reward(Option<Direction>),
}

/// What a path may have earned where it meets its goal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RewardBound {
    /// What counts.
    pub rewards: Vec<Reward>,
    /// The least sum.
    pub least: Option<Horizon>,
    /// The greatest sum.
    pub most: Option<Horizon>,
}
