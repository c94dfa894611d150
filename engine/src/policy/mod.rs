//! How a budget's time is spent. No other module takes a fraction of it.
//!
//! - Questions take turns, in [`Rounds`].
//! - In its turn a question is attempted until it is answered or the turn is over: see [`Turn`]. Each attempt goes on
//!   from what the last one left, so time is never said to have run out while some is left.
//! - Within an attempt, a step that others follow gets a [`Share`] of what is left. What it leaves goes to the next.
//! - Two pieces of work are cut short though time is left, and each says so in a [`Caveat`](crate::Caveat): the
//!   search for faults in a graph that may never end, and the whole set of valuations among many parameters.

mod rounds;

use std::time::Duration;

use paramata_model::Budget;

pub use rounds::Rounds;

/// The most and the least time that a step in putting a result into words may take after the budget has run out.
pub(crate) const GRACE: Duration = Duration::from_millis(250);
const LEAST_GRACE: Duration = Duration::from_millis(10);

/// How long faults are sought in a zone graph with parameters, which seldom ends unless it ends soon. A guess.
pub(crate) const PARAMETRIC_FAULT_SEARCH: Duration = Duration::from_secs(1);
/// The same without parameters, where states can grow without bound but mostly do not.
pub(crate) const UNBOUNDED_FAULT_SEARCH: Duration = Duration::from_secs(5);

/// The least time for the whole set among many parameters, and its least percentage of the step's time.
const WHOLE_SET: (Duration, u32) = (Duration::from_secs(1), 4);

/// A turn is over once less than this, or than this fraction of it, is left. No attempt gets anywhere in less.
const LEAST_TIME: Duration = Duration::from_millis(2);
const LEAST_FRACTION: u32 = 100;

/// What a step is to the attempt that it is part of.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Share {
    /// The step that is likeliest to give the answer. Those after it make do with what it found.
    Main,
    /// One of so many steps, this one included, that are as much needed as each other.
    OneOf(usize),
    /// A step that may shorten the work, and that the answer can do without.
    Aid,
    /// The path that shows an answer. It gets this grace even when the time is up.
    Evidence(Duration),
}

impl Share {
    pub const HALF: Share = Share::OneOf(2);

    /// The budget of such a step, out of what is left of its attempt's.
    pub fn of(self, budget: &Budget) -> Budget {
        let Some(left) = budget.time_left() else { return budget.clone() };
        budget.clone().with_time(match self {
            Share::Main => left / 4 * 3,
            Share::OneOf(steps) => divided(left, steps),
            Share::Aid => left / 4,
            Share::Evidence(grace) => (left / 4).max(grace),
        })
    }
}

/// The time that one question, or all of them, may take.
#[derive(Clone, Debug)]
pub(crate) struct Turn {
    budget: Budget,
    least: Duration,
}

impl Turn {
    pub fn new(budget: &Budget) -> Turn {
        let least = (budget.time_left().unwrap_or_default() / LEAST_FRACTION).max(LEAST_TIME);
        Turn { budget: budget.clone(), least }
    }

    /// Whether work that lacked time is to go on. Without a deadline it is not: the work then lacked the time of an
    /// earlier budget, and might never end.
    pub fn goes_on(&self) -> bool {
        self.budget.poll().is_ok() && self.budget.time_left().is_some_and(|left| left >= self.least)
    }
}

/// The grace for a turn with this budget. A short turn has little, as it comes out of the turns after it.
pub(crate) fn grace(budget: &Budget) -> Duration {
    budget.time_left().map_or(GRACE, |left| (left / 8).clamp(LEAST_GRACE, GRACE))
}

/// A budget of at most `time`, if that is less than this one has left.
pub(crate) fn capped(budget: &Budget, time: Duration) -> Option<Budget> {
    budget.time_left().is_none_or(|left| time < left).then(|| budget.clone().with_time(time))
}

/// The budget for the whole set among many parameters once a part of it is known, if that is less than this one.
/// Earlier attempts have `spent` some of it.
pub(crate) fn for_optional_whole_set(budget: &Budget, spent: Duration) -> Option<Budget> {
    let (least, percent) = WHOLE_SET;
    capped(budget, least.max(budget.time_left()? / 100 * percent).saturating_sub(spent))
}

fn divided(time: Duration, parts: usize) -> Duration {
    time / u32::try_from(parts).unwrap_or(u32::MAX).max(1)
}
