//! How far the zone graph is searched for faults.
//!
//! A graph that is sure to end is searched as far as the budget allows. Any other gets an amount of work that does not
//! grow with the budget, as all the answers would otherwise wait for a search that cannot finish.

use std::time::{Duration, Instant};

use paramata_model::{Budget, Stop, Variable};

use super::{FIRST_STAGE, GRAPH_MEMORY, PARAMETRIC_NODES, Timed};
use crate::Caveat;
use crate::answer::Halt;
use crate::policy::{self, PARAMETRIC_FAULT_SEARCH, UNBOUNDED_FAULT_SEARCH};

/// With more clocks than this a zone is dearer, and so many fewer are searched.
const FEW_CLOCKS: usize = 4;

impl Timed {
    /// Grows the main graph, as far as is worth it unasked.
    pub(super) fn seek_faults(&mut self, budget: &Budget) {
        let first =
            (PARAMETRIC_NODES * FEW_CLOCKS / self.automaton.system.clocks().max(FEW_CLOCKS)).max(FIRST_STAGE);
        while self.halt.is_none() && !self.main.graph.is_whole() {
            let (expanded, left) = (self.main.graph.expanded().len(), self.time_for_faults());
            if left == Some(Duration::ZERO)
                || self.main.is_parametric() && expanded >= first && !self.suspects_fault()
            {
                return;
            }
            let (start, brief) = (Instant::now(), left.and_then(|left| policy::capped(budget, left)));
            let limit = if expanded < first { first } else { expanded + PARAMETRIC_NODES };
            self.grow_main(limit, brief.as_ref().unwrap_or(budget));
            self.searched += start.elapsed();
            self.halt.take_if(|halt| brief.is_some() && *halt == Halt::Stopped(Stop::Time));
        }
    }

    /// Grows the main graph until it ends, or the budget does.
    pub(super) fn seek_all_faults(&mut self, budget: &Budget) {
        if self.halt.is_none() && !self.main.graph.is_whole() {
            self.grow_main(usize::MAX, budget);
        }
    }

    /// How far the search got, if it ended though neither the graph nor the budget did.
    pub(super) fn brief_search(&self) -> Option<Caveat> {
        let is_brief = self.halt.is_none() && !self.main.graph.is_whole() && !self.has_fault();
        is_brief.then(|| Caveat::BriefFaultSearch { states: self.main.graph.expanded().len() })
    }

    fn grow_main(&mut self, limit: usize, budget: &Budget) {
        let budget = budget.memory_share(GRAPH_MEMORY);
        self.halt = self.main.grow(&mut self.automaton, &mut self.sets, limit, &budget).err();
    }

    /// The time that the search has left, unless the graph is sure to end.
    fn time_for_faults(&self) -> Option<Duration> {
        let is_bounded =
            |it: &Variable| matches!(it.ty.bounds(), (low, high) if low > i32::MIN && high < i32::MAX);
        let is_finite = self.model.is_plain_network() && self.model.variables.iter().all(is_bounded);
        let whole = match (self.main.is_parametric(), is_finite) {
            (true, _) => PARAMETRIC_FAULT_SEARCH,
            (false, false) => UNBOUNDED_FAULT_SEARCH,
            (false, true) => return None,
        };
        Some(whole.saturating_sub(self.searched))
    }

    /// Whether no fault was seen so far, but one would be if the clocks allowed every transition.
    pub(super) fn suspects_fault(&mut self) -> bool {
        if !self.automaton.system.has_data() {
            return false;
        }
        self.location_graph();
        let expanded = self.location_graph.iter().flat_map(|it| &it.locations[..it.graph.expanded().len()]);
        let faults = expanded
            .map(|location| self.automaton.known(*location).1)
            .flat_map(|exits| exits.attempts.iter().flat_map(|attempt| &attempt.faults).chain(&exits.faults));
        !self.has_fault() && { faults }.any(|(_, problem)| problem.is_fault())
    }
}
