//! How far the zone graph is searched for faults.
//!
//! A graph that is sure to end is searched as far as the budget allows. Any other gets an amount of work that does not
//! grow with the budget, as all the answers would otherwise wait for a search that cannot finish.

use std::time::{Duration, Instant};

use paramata_model::{Budget, Stop, Variable};
use paramata_sets::{Constraint, Linear, Polyhedron, Relation};
use rustc_hash::FxHashSet;

use super::{FIRST_STAGE, GRAPH_MEMORY, PARAMETRIC_NODES, Timed};
use crate::Caveat;
use crate::answer::Halt;
use crate::policy::{self, PARAMETRIC_FAULT_SEARCH, UNBOUNDED_FAULT_SEARCH};
use crate::search::LocationGraph;

/// With more clocks than this a zone is dearer, and so many fewer are searched.
const FEW_CLOCKS: usize = 4;
/// With at most so many zones for each location, the parameters do not make the graph grow.
const FEW_ZONES: usize = 3;

impl Timed {
    /// Grows the main graph, as far as is worth it unasked.
    pub(super) fn seek_faults(&mut self, budget: &Budget) {
        let first =
            (PARAMETRIC_NODES * FEW_CLOCKS / self.automaton.system.clocks().max(FEW_CLOCKS)).max(FIRST_STAGE);
        while self.halt.is_none() && !self.main.graph.is_whole() {
            let (expanded, left) = (self.main.graph.expanded().len(), self.time_for_faults());
            if left == Some(Duration::ZERO)
                || self.main.is_parametric()
                    && expanded >= first
                    && !self.is_likely_to_end()
                    && !self.suspects_fault()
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

    fn has_finite_data(&self) -> bool {
        let is_bounded =
            |it: &Variable| matches!(it.ty.bounds(), (low, high) if low > i32::MIN && high < i32::MAX);
        self.model.is_plain_network() && self.model.variables.iter().all(is_bounded)
    }

    /// Whether the graph grows by new locations, which run out, rather than by new zones in old ones.
    fn is_likely_to_end(&self) -> bool {
        self.has_finite_data() && self.main.graph.len() <= FEW_ZONES * self.main.locations()
    }

    /// Whether no move could enter a location whose invariant fails, whatever values the clocks had before it.
    pub fn rules_out_violations(&mut self) -> Result<bool, Halt> {
        let budget = self.sets.budget.clone();
        let LocationGraph { graph, locations, .. } = self.location_graph();
        if !graph.is_whole() {
            return Ok(false);
        }
        let locations = locations.clone();
        let clocks = self
            .automaton
            .clocks()
            .map(|it| Constraint::new(&Linear::variable(it), Relation::GreaterOrEqual));
        let always: Vec<_> = self.sets.domain().constraints().iter().cloned().chain(clocks).collect();
        let mut tried = FxHashSet::default();
        for location in locations {
            let data = self.automaton.data(location, &budget)?;
            for attempt in &self.automaton.exits(location, &budget)?.attempts {
                let known = [&data.invariant[..], &attempt.guard].concat();
                let needed = attempt
                    .preconditions
                    .iter()
                    .flat_map(|(_, all)| all.iter())
                    .flat_map(|it| it.atoms.iter());
                for &atom in needed.filter(|it| !known.contains(it) && tried.insert((known.clone(), **it))) {
                    let all = known
                        .iter()
                        .map(|it| self.automaton.atoms[*it].clone())
                        .chain(always.iter().cloned());
                    if let Some(firing) = Polyhedron::new(all, &budget)?
                        && !firing.entails(&self.automaton.atoms[atom], &budget)?
                    {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// The time that the search has left, unless the graph is sure to end.
    fn time_for_faults(&self) -> Option<Duration> {
        let whole = match (self.main.is_parametric(), self.has_finite_data()) {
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
