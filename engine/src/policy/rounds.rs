//! Several questions on one budget.

use std::collections::VecDeque;
use std::time::Duration;

use paramata_model::Budget;

use super::{Share, Turn, divided};

/// Gives tasks their turns on one budget, so that none starves and no time is left over while one is unfinished.
///
/// Not all work can be resumed, so a task's first turn is long. It lasts until only the reserves of the tasks that
/// have had no turn are left, each of which is half of an equal share. Those that come [`again`](Rounds::again) then
/// share the rest equally, round after round.
///
/// ```
/// # use paramata_engine::model::{Budget, Query};
/// # use paramata_engine::{Analysis, Answer, Rounds};
/// fn answer_all(analysis: &mut Analysis, queries: &[Query], budget: &Budget) -> Vec<Option<Answer>> {
///     let (mut rounds, mut answers) = (Rounds::new(0..queries.len(), budget), vec![None; queries.len()]);
///     while let Some((index, turn)) = rounds.next_turn() {
///         if answers[index].insert(analysis.answer(&queries[index], &turn)).lacked_time() {
///             rounds.again(index);
///         }
///     }
///     answers
/// }
/// ```
#[derive(Debug)]
pub struct Rounds<T> {
    whole: Turn,
    /// The time that is kept for each task that has had no turn.
    reserve: Duration,
    opening: Option<T>,
    untried: VecDeque<T>,
    this_round: VecDeque<T>,
    next_round: VecDeque<T>,
}

impl<T> Rounds<T> {
    /// The tasks get their first turns in this order, even if the time is up.
    pub fn new(tasks: impl IntoIterator<Item = T>, budget: &Budget) -> Rounds<T> {
        let untried = VecDeque::from_iter(tasks);
        let reserve = divided(budget.time_left().unwrap_or_default() / 2, untried.len());
        let (opening, this_round, next_round) = Default::default();
        Rounds { whole: Turn::new(budget), reserve, opening, untried, this_round, next_round }
    }

    /// Starts with a task that prepares the others but matters less, so that its first turn is short.
    pub fn opened_by(self, task: T) -> Rounds<T> {
        Rounds { opening: Some(task), ..self }
    }

    /// Adds a task, whose first turn comes before any second one.
    pub fn add(&mut self, task: T) {
        self.untried.push_back(task);
    }

    /// Asks for another turn for a task that lacked time. It gets one if any time is left.
    pub fn again(&mut self, task: T) {
        self.next_round.push_back(task);
    }

    /// The task whose turn it is, with the budget for that turn.
    pub fn next_turn(&mut self) -> Option<(T, Budget)> {
        let budget = &self.whole.budget;
        if let Some(task) = self.opening.take() {
            return Some((
                task,
                if self.untried.is_empty() { budget.clone() } else { Share::Aid.of(budget) },
            ));
        }
        if let Some(task) = self.untried.pop_front() {
            let waiting = self.untried.len();
            let reserved = self.reserve.saturating_mul(u32::try_from(waiting).unwrap_or(u32::MAX));
            let time = |left: Duration| left.saturating_sub(reserved).max(divided(left, waiting + 1));
            let turn = budget.time_left().map_or(budget.clone(), |left| budget.clone().with_time(time(left)));
            return Some((task, turn));
        }
        if self.this_round.is_empty() {
            std::mem::swap(&mut self.this_round, &mut self.next_round);
        }
        let turn = Share::OneOf(self.this_round.len()).of(budget);
        self.this_round.pop_front().filter(|_| self.whole.goes_on()).map(|task| (task, turn))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    /// The turns in minutes, when each takes no time and the tasks in `unfinished` want one more.
    fn turns(mut rounds: Rounds<char>, unfinished: &str) -> Vec<(char, u64)> {
        let mut turns: Vec<(char, u64)> = Vec::new();
        while let Some((task, turn)) = rounds.next_turn() {
            if unfinished.contains(task) && turns.iter().all(|(earlier, _)| *earlier != task) {
                rounds.again(task);
            }
            turns.push((task, turn.time_left().unwrap().as_secs().div_ceil(60)));
        }
        turns
    }

    #[test]
    fn each_task_has_a_reserve_and_the_unfinished_share_the_rest() {
        let rounds = Rounds::new("abc".chars(), &Budget::unlimited().with_time(HOUR)).opened_by('m');
        assert_eq!(turns(rounds, "mb"), [('m', 15), ('a', 40), ('b', 50), ('c', 60), ('m', 30), ('b', 60)]);
    }

    #[test]
    fn without_time_each_task_has_one_turn() {
        let rounds = Rounds::new("ab".chars(), &Budget::unlimited().with_time(Duration::ZERO));
        assert_eq!(turns(rounds, "ab"), [('a', 0), ('b', 0)]);
    }
}
