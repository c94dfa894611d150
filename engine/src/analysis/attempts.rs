//! Asking again until the time is up, and keeping the best of what the attempts prove.

use std::time::Duration;

use paramata_model::{Budget, Query};

use super::Analysis;
use crate::check::Options;
use crate::policy::{self, Turn};
use crate::{Answer, ParameterSet, Status};

/// The most partial answers that are kept. An editor asks ever new questions of one model.
const MAX_KEPT: usize = 256;
/// How long comparing two sets may take after the budget has run out.
const COMPARISON: Duration = Duration::from_millis(20);

#[derive(Clone, PartialEq)]
pub(super) enum Question {
    Consistency,
    ConsistencyFor(u32),
    Query(Query, Options),
}

/// The best answers to the questions that lacked time, the oldest first.
#[derive(Default)]
pub(super) struct Unfinished(Vec<(Question, Answer)>);

impl Unfinished {
    /// The better of a new answer and the one that is kept. A late attempt may have too little time to get as far.
    pub fn best(&mut self, question: &Question, new: Answer, budget: &Budget) -> Answer {
        let earlier = self.0.iter().position(|(known, _)| known == question).map(|it| self.0.remove(it).1);
        let best = match earlier {
            Some(earlier) if matches!(new.status, Status::Partial(_)) && loses(&earlier, &new, budget) => {
                Answer { status: new.status, ..earlier }
            }
            _ => new,
        };
        if best.lacked_time() {
            self.0.drain(..self.0.len().saturating_sub(MAX_KEPT - 1));
            self.0.push((question.clone(), best.clone()));
        }
        best
    }
}

impl Analysis {
    pub(super) fn begin_turn(&mut self, budget: &Budget) -> Turn {
        if let Ok(explored) = &mut self.explored {
            explored.set_grace(policy::grace(budget));
        }
        Turn::new(budget)
    }

    /// Repeats an attempt for as long as it lacks time and the budget has some.
    pub(super) fn persist(
        &mut self,
        question: &Question,
        budget: &Budget,
        attempt: impl Fn(&mut Analysis) -> Answer,
    ) -> Answer {
        let turn = self.begin_turn(budget);
        loop {
            let answer = attempt(self);
            let answer = self.unfinished.best(question, answer, budget);
            if !answer.lacked_time() || !turn.goes_on() {
                return answer;
            }
            self.resume(budget);
        }
    }
}

/// Whether the new answer is seen to lack something that the earlier one proves.
fn loses(earlier: &Answer, new: &Answer, budget: &Budget) -> bool {
    let budget = budget.extended(COMPARISON);
    let misses =
        |outer: &ParameterSet, inner: &ParameterSet| outer.set.includes(&inner.set, &budget) == Ok(false);
    let coverage = |answer: &Answer| answer.partition.as_ref().map(|it| it.coverage);
    let is_wider = earlier
        .quantity
        .is_some_and(|old| new.quantity.is_none_or(|new| new.lower < old.lower || new.upper > old.upper));
    is_wider
        || earlier.holds.is_some() && new.holds.is_none()
        || coverage(new) < coverage(earlier)
        || earlier.pieces.as_ref().map(Vec::len) > new.pieces.as_ref().map(Vec::len)
        || new.states < earlier.states
        || misses(&new.inner, &earlier.inner)
        || misses(&earlier.outer, &new.outer)
}
