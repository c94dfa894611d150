//! From a timed automaton to a finite decision process with the same probability, by the two methods of
//! "Tweaking the Odds in Probabilistic Timed Automata" by Hartmanns, Katoen, Kohlen and Spel.
//!
//! Moves keep their shapes, so intervals and parameters carry over. Every question becomes one about a maximum: a
//! least probability is 1 less the greatest of escaping the goal for good, while time passes without bound.

mod backward;
mod digital;
mod divergence;

use paramata_model::{Budget, Direction, Method, Stop};

use crate::answer::Halt;
use crate::explore::Graph;
use crate::probability::Rows;
use crate::search::Frame;
pub(crate) use backward::reduce as by_zones;
pub(crate) use digital::{DIGITAL, DigitalClocks};

/// What `auto` lets digital clocks take in its first round, and the factor by which each round exceeds the last.
const FIRST_BYTES: usize = 200_000;
const GROWTH: usize = 6;

/// A process whose greatest probability of reaching the goal from its first node is the one asked for.
pub(crate) struct Reduction {
    pub graph: Graph,
    pub goal: Vec<bool>,
    /// Whether the probability asked for is 1 less that one.
    pub is_complement: bool,
    pub method: &'static str,
}

/// `rows` are those of the frame's moves, with the intervals in the hands of a maximiser.
pub(crate) fn reduce(
    frame: &Frame,
    rows: &Rows,
    scheduler: Direction,
    method: Method,
    budget: &Budget,
) -> Result<Reduction, Halt> {
    let digital = |budget: &Budget| digital::reduce(frame, rows, scheduler, budget);
    let backward = |budget: &Budget| backward::reduce(frame, rows, scheduler, budget);
    match method {
        Method::Digital => return digital(budget),
        Method::Auto if digital::obstacle(frame, scheduler == Direction::Min).is_none() => {}
        _ => return backward(budget),
    }
    // One grows with the constants and the other with the clocks, so they take turns on ever more memory. The choice
    // then depends on no clock. Zones cost more time for each byte.
    let mut bytes = FIRST_BYTES;
    while budget.admit(bytes).is_ok() && bytes < usize::MAX / GROWTH {
        for (attempt, bytes) in [(&digital as &dyn Fn(&Budget) -> _, bytes), (&backward, bytes / 2)] {
            match attempt(&budget.clone().with_memory(bytes)) {
                Err(Halt::Stopped(Stop::Memory)) => {}
                result => return result,
            }
        }
        bytes *= GROWTH;
    }
    digital(budget)
        .or_else(|halt| if halt.stop() == Some(Stop::Memory) { backward(budget) } else { Err(halt) })
}

fn never_diverges() -> Halt {
    let reason = "no scheduler lets time pass for ever, so there is nothing to take this optimum over; remove the timelock";
    Halt::Unsupported(reason.to_owned())
}

fn loose_timelock() -> Halt {
    let reason = "this optimum is not computed where time can stop and an interval's lower bound is 0; remove the timelock";
    Halt::Unsupported(reason.to_owned())
}
