//! What is wrong with a model. Bounds and states are given as they would be written.

use paramata_model::{EvaluationError, Origin, Rational};

/// A fault of one part of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The faulty part, unless it is the model as a whole.
    pub origin: Option<Origin>,
    /// What is wrong.
    pub problem: Problem,
    /// A path to a state in which it shows. Of many faults of one kind only the first few have one.
    pub example: Option<Path>,
}

/// What is wrong with a part of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    /// A command's bounds cannot be met.
    NoDistribution {
        /// Why not.
        flaw: Flaw,
        /// What follows for the model.
        fate: Fate,
        /// In a timed model with parameters, the valuations under which a run gets to the command.
        reached: Option<Reached>,
    },
    /// Constant probabilities sum to nearly 1, and were scaled to sum to 1.
    Rounded {
        /// Their sum as written.
        sum: Rational,
        /// Each weight, with the simplest fraction that it may have been rounded from.
        meant: Vec<(Origin, Rational)>,
    },
    /// An assignment leaves its variable's range.
    OutOfRange {
        /// The variable's index.
        variable: usize,
        /// The value that it would get.
        value: i32,
    },
    /// An array has no cell with this index.
    OutOfBounds {
        /// The index.
        index: i32,
        /// The number of cells.
        length: usize,
    },
    /// A loop in a program comes back to the same values.
    EndlessLoop,
    /// A timed operator has this length.
    NegativeTime(Rational),
    /// An expression has no value.
    Arithmetic(EvaluationError),
    /// No state is initial.
    NoInitialState,
    /// States never have a move again. In an untimed model they are counted.
    Deadlock(Option<usize>),
    /// A timing parameter bounds clocks from both sides, or against its declared role. The origin is that use.
    MixedRoles {
        /// The parameter's index.
        parameter: usize,
    },
    /// A command can lead into a state whose invariant fails, or an initial state's invariant does.
    InvariantViolation {
        /// That invariant.
        invariant: Origin,
        /// That state, unless it is initial.
        target: Option<String>,
    },
    /// An invariant stops time while no move is enabled.
    Timelock,
    /// A timed command fires in no run. The example, if any, ends where only the clocks hold it back.
    NeverFires,
    /// A rule on a graph applies in no run. The example, if any, ends where it comes closest.
    NeverApplies(Hindrance),
    /// The initial graph breaks an invariant under every valuation.
    BrokenStart,
}

/// Two commands of one module of a chain that can both fire in a state, and so share its probability.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// Their guards, the earlier command's first.
    pub guards: [Origin; 2],
    /// Such a state, as near to the start as any.
    pub state: String,
    /// A path to it. Of many overlaps only the first few have one.
    pub example: Option<Path>,
}

/// What keeps a rule from applying. Each counts only once those before it are overcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hindrance {
    /// Its pattern has no match.
    NoMatch,
    /// Its guard is false whatever the clocks say.
    Condition,
    /// A branch would delete a node and keep one of its edges.
    Dangling,
    /// The clocks do not meet its guard.
    Clocks,
    /// A branch would break an invariant.
    Invariant,
    /// A rule of a higher priority applies.
    Outranked,
}

impl Problem {
    /// Whether the model has no meaning where a system reports this.
    pub(crate) fn is_fault(&self) -> bool {
        !matches!(self, Problem::Rounded { .. })
    }
}

/// The valuations under which something is reached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reached {
    /// It is under these.
    pub constraint: String,
    /// Whether it is under no others.
    pub is_exact: bool,
}

/// Why a command's bounds cannot be met. Unless it says otherwise, this holds for every valuation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The command has no branch.
    NoBranches,
    /// One weight admits no probability.
    EmptyInterval {
        /// Its lower bound.
        lower: String,
        /// Its upper bound, which for a plain probability is the same.
        upper: String,
    },
    /// The lower bounds sum to more than 1, or the upper bounds to less.
    Sum {
        /// The bounds.
        terms: Vec<String>,
        /// Their sum.
        total: String,
        /// Whether they are the lower bounds.
        too_large: bool,
        /// Whether each weight is a plain probability, so that both bounds are one.
        plain: bool,
    },
    /// The bounds need all of these constraints, which contradict each other.
    Contradiction(Vec<String>),
    /// The bounds need this constraint. Some valuations meet it, but none that the other commands allow.
    Conflict(String),
}

/// What follows for a model from a command whose bounds cannot be met.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    /// The states have not been explored far enough to tell.
    Unknown,
    /// The command is enabled in no reachable state.
    Unreachable,
    /// The model has an implementation, which leaves the example's path by giving a branch probability 0.
    Avoided {
        /// The state in which it does so.
        state: String,
        /// The weight of that branch.
        branch: Origin,
        /// Where the branch leads.
        target: String,
        /// The valuations for which the model is consistent, unless all are.
        constraint: Option<String>,
    },
    /// The model has an implementation, under a valuation with which the clocks never allow the example's path.
    Disabled {
        /// That valuation.
        valuation: Vec<Rational>,
        /// The valuations for which the model is consistent, if they are known and not all.
        constraint: Option<String>,
    },
    /// The command makes the model inconsistent for every valuation. The example's path cannot be avoided.
    Fatal {
        /// The valuation under which the example is given.
        valuation: Vec<Rational>,
    },
    /// The model is inconsistent for every valuation, but other commands make it so.
    Overshadowed,
}

/// A path from an initial state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Path {
    /// The initial state, such as `(s=0)`.
    pub start: String,
    /// How many steps are left out before `steps`. Only very long paths lose any.
    pub omitted: usize,
    /// The steps.
    pub steps: Vec<Step>,
    /// In a timed model, the time that passes after the last step. A very long path has no delays.
    pub last_delay: Option<Rational>,
    /// The valuation that the delays are for.
    pub valuation: Vec<Rational>,
}

/// One move along a [`Path`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// In a timed model, the time that passes before the move.
    pub delay: Option<Rational>,
    /// The move's action.
    pub action: Option<String>,
    /// The weight of the branch that each command in the move takes.
    pub branches: Vec<Origin>,
    /// The state that it leads to.
    pub state: String,
    /// The part of that state which is new.
    pub change: String,
    /// On a path that cannot be avoided, why not.
    pub compulsion: Option<Compulsion>,
}

/// Why an implementation cannot give a step probability 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Compulsion {
    /// Its lower bound.
    AtLeast(Rational),
    /// The branches that lead to consistent states cannot take all the probability.
    NoAlternative,
}

impl Path {
    /// The state in which the path ends.
    pub fn end(&self) -> &str {
        self.steps.last().map_or(&self.start, |step| &step.state)
    }
}
