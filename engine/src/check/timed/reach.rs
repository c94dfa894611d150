//! Consistent reachability in a timed model: the paper's ConstEFSynth, as a least fixed point inside the
//! consistent zones. If no implementation can give up a branch, it is plain reachability synthesis.

use std::sync::Arc;

use paramata_model::{Expr, Focus, Stop};
use rustc_hash::FxHashSet;

use super::emptiness::{extreme, lower_upper_roles};
use super::evidence::with_path;
use super::{GRAPH_MEMORY, PARAMETRIC_NODES, Timed, next_stage, open};
use crate::Answer;
use crate::answer::Halt;
use crate::check::Reachability;
use crate::consistency::{Assume, Bounds, Bracket, Context, Solvers, Target};
use crate::explore::Location;
use crate::parameters::SetId;
use crate::policy::Share;
use crate::search::{Goal, Purpose, Subsumption, Synthesized, ZoneGraph};

/// The percentage of the memory that searches keep while they wait for more time.
const PAUSED_MEMORY: u32 = 25;

/// A search for a goal, with what it has proved.
pub(super) struct Search {
    question: Reachability,
    /// The goal, as it was before any zone met it.
    goal: Goal,
    pub zones: ZoneGraph,
    /// The valuations under which the goal is reached, if the model is consistent.
    reached: Bracket,
    /// The valuations that make the question true.
    pub verdict: Bracket,
    pub halt: Option<Halt>,
    /// Valuations under which an implementation reaches the goal in `zones`.
    pub reaching: SetId,
}

impl Timed {
    pub(in crate::check) fn answer(&mut self, question: &Reachability) -> Result<Answer, Halt> {
        let Some(shown) = question.focus.shown.as_ref().filter(|_| question.is_negated) else {
            let search = self.search(question)?;
            return Ok(with_path(self, search, question.is_negated));
        };
        // The safe valuations are projected, which the bad ones' projection does not give.
        let focus = Focus { shown: None, ..question.focus.clone() };
        let mut search = self.search(&Reachability { focus, ..question.clone() })?;
        let Bracket { inner, outer, .. } = search.verdict;
        let witness;
        (witness, search.verdict.inner, search.verdict.outer) = self.sets.with_grace(|sets| {
            Ok::<_, Stop>((sets.sample(inner)?, sets.projected(inner, shown)?, sets.projected(outer, shown)?))
        })?;
        let answer = with_path(self, search, true);
        Ok(Answer { witness: answer.witness.as_ref().and(witness), ..answer })
    }

    /// Keeps a search that lacked time, for when its question is asked again.
    pub(super) fn pause(&mut self, search: Search) {
        if search.halt == Some(Stop::Time.into()) || search.verdict.stop == Some(Stop::Time) {
            self.paused.push(search);
        }
    }

    fn start_search(&mut self, question: &Reachability) -> Result<Search, Halt> {
        let mut goal =
            Goal::new(&mut self.automaton, &question.through, &question.goal, question.within.as_ref())?;
        goal.hopeless = Arc::new(self.hopeless(&mut goal, PARAMETRIC_NODES).unwrap_or_default());
        let is_plain = self.main.subsumption == Subsumption::Inclusion
            && (question.is_negated || self.automaton.initial.len() == 1)
            && self.find_impossible(&mut goal)?;
        if !is_plain && question.focus != Focus::default() {
            return Err(Halt::Unsupported(
                "a projection, an optimum or a witness is for models without intervals".to_owned(),
            ));
        }
        goal.synthesized = Synthesized::new(question.focus.clone());
        let subsumption = match (is_plain, question.focus.optimum) {
            (false, _) => Subsumption::Equality,
            // A zone that does not attain an optimum counts as a whole, so it must stay as it is.
            (true, Some(_)) => Subsumption::Inclusion,
            (true, None) => Subsumption::ConvexUnion,
        };
        let zones = ZoneGraph::new(
            &self.automaton,
            &self.sets,
            open(&self.model),
            subsumption,
            Purpose::Goal(goal.clone()),
        );
        let (question, reached, verdict) = (question.clone(), Bracket::UNKNOWN, Bracket::UNKNOWN);
        Ok(Search { question, goal, zones, reached, verdict, halt: None, reaching: SetId::NONE })
    }

    pub(super) fn search(&mut self, question: &Reachability) -> Result<Search, Halt> {
        let paused =
            self.paused.iter().position(|it| it.question == *question).map(|it| self.paused.remove(it));
        let room = self.sets.budget.memory_share(PAUSED_MEMORY);
        while room.admit(self.paused.iter().map(|it| it.zones.bytes()).sum()).is_err() {
            self.paused.remove(0);
        }
        let mut consistent = self.share(Share::HALF, Timed::consistent).0.resumed();
        let Search { mut goal, mut zones, reached, .. } =
            paused.map_or_else(|| self.start_search(question), Ok)?;
        let is_plain = zones.subsumption != Subsumption::Equality;
        let growth = Share::Main.of(&self.sets.budget).memory_share(GRAPH_MEMORY);
        let (mut reached, mut has_tried_extreme, mut has_all_locations) = (reached.resumed(), false, false);
        let (bracket, halt) = loop {
            let limit = next_stage(&zones);
            // A short search does not repay a large location graph.
            if limit > 2 * PARAMETRIC_NODES && !std::mem::replace(&mut has_all_locations, true) {
                goal.hopeless = self.hopeless(&mut goal, usize::MAX).map_or(goal.hopeless.clone(), Arc::new);
                if let Purpose::Goal(sought) = &mut zones.purpose {
                    sought.hopeless = goal.hopeless.clone();
                }
            }
            let halt = zones.grow(&mut self.automaton, &mut self.sets, limit, &growth).err();
            let found = if is_plain {
                self.found_in(&zones)
            } else {
                let mut solvers = Solvers::default();
                consistent = consistent.tightened(self.solve(&mut zones, &mut solvers), &mut self.sets);
                let target = self.target(&zones);
                solvers.reached(&mut self.context(&zones), &target, question.is_negated)
            };
            reached = reached.tightened(found, &mut self.sets);
            if limit >= PARAMETRIC_NODES
                && reached.inner == SetId::NONE
                && zones.is_parametric()
                && !std::mem::replace(&mut has_tried_extreme, true)
            {
                reached.outer = if self.share(Share::Aid, |this| this.is_never_reached(question, &goal)) {
                    SetId::NONE
                } else {
                    reached.outer
                };
            }
            let bracket = question.verdict(consistent, reached, &mut self.sets);
            if halt.is_some()
                || zones.graph.is_whole()
                || bracket.stop.is_some()
                || bracket.is_closed(&mut self.sets)
                || question.focus.is_witness && reached.inner != SetId::NONE
            {
                break (bracket, halt);
            }
        };
        let mut reaching = consistent.and(reached, &mut self.sets).inner;
        if question.focus.shown.is_some() {
            let met = zones.purpose.goal().into_iter().flat_map(|goal| &goal.met).copied();
            reaching = self
                .sets
                .with_grace(|sets| sets.any_of(met).and_then(|met| sets.and(reaching, met)))
                .unwrap_or(SetId::NONE);
        }
        Ok(Search { question: question.clone(), goal, zones, reached, verdict: bracket, halt, reaching })
    }

    pub(super) fn context<'a>(&'a mut self, zones: &'a ZoneGraph) -> Context<'a> {
        Context { graph: &zones.graph, catalog: self.automaton.catalog(), sets: &mut self.sets }
    }

    /// The locations from which no path leads to the goal, even if the clocks allow every transition.
    fn hopeless(&mut self, goal: &mut Goal, most: usize) -> Result<FxHashSet<Location>, Halt> {
        self.location_graph_up_to(most);
        let Some(location_graph) = &self.location_graph else { return Ok(FxHashSet::default()) };
        let (graph, mut hopeful, mut passable) = (&location_graph.graph, Vec::new(), Vec::new());
        for (node, location) in (0..).zip(&location_graph.locations) {
            let (is_goal, is_passable) =
                goal.in_location(&mut self.automaton, *location, &self.sets.budget)?;
            hopeful.push(is_goal || graph.unexpanded().contains(&node));
            passable.push(is_passable);
        }
        let predecessors = graph.predecessors(&self.sets.budget)?;
        let mut pending: Vec<u32> = (0..graph.len() as u32).filter(|node| hopeful[*node as usize]).collect();
        while let Some(node) = pending.pop() {
            let sources = predecessors.of(node).iter().copied().filter(|source| passable[*source as usize]);
            pending.extend(sources.filter(|source| !std::mem::replace(&mut hopeful[*source as usize], true)));
        }
        Ok(location_graph
            .locations
            .iter()
            .zip(hopeful)
            .filter(|(_, is_hopeful)| !is_hopeful)
            .map(|(location, _)| *location)
            .collect())
    }

    /// Notes the branches that no implementation takes, and tells whether all others can be under every valuation.
    fn find_impossible(&mut self, goal: &mut Goal) -> Result<bool, Stop> {
        let Some(all) = self.distributions() else { return Ok(false) };
        let mut bounds = Bounds::new(Assume::Best, None);
        for id in all {
            for (branch, possible) in bounds
                .possible(&mut self.sets, id, &self.automaton.catalog().distributions[id])?
                .iter()
                .enumerate()
            {
                match *possible {
                    SetId::ALL => {}
                    SetId::NONE => _ = goal.impossible.insert((id, branch)),
                    _ => return Ok(false),
                }
            }
        }
        Ok(!bounds.has_guessed())
    }

    /// The valuations for which a search has met the goal, and those for which it still might.
    fn found_in(&mut self, zones: &ZoneGraph) -> Bracket {
        let Some(goal) = zones.purpose.goal().filter(|_| zones.graph.has_all_initial()) else {
            return Bracket::UNKNOWN;
        };
        let mut open =
            zones.graph.unexpanded().filter(|node| !goal.hopeless.contains(&zones.location(*node)));
        let synthesized = &goal.synthesized;
        let bounds = self.sets.with_grace(|sets| {
            open.try_fold([synthesized.found; 2], |[inner, outer], node| {
                if outer == SetId::ALL && (inner == SetId::NONE || synthesized.focus.optimum.is_none()) {
                    return Ok([inner, outer]);
                }
                let own = zones.valuations(node, sets)?;
                if !synthesized.could_grow(own, sets)? {
                    return Ok([inner, outer]);
                }
                let shown = synthesized.shown(own, sets)?;
                Ok([
                    if synthesized.could_improve(own, sets)? { SetId::NONE } else { inner },
                    sets.or(outer, shown)?,
                ])
            })
        });
        let mut bracket = Bracket::UNKNOWN;
        let sure = if synthesized.focus.optimum.is_none() { synthesized.found } else { SetId::NONE };
        [bracket.inner, bracket.outer] = bracket.note(bounds).unwrap_or([sure, SetId::ALL]);
        bracket
    }

    pub(super) fn target(&self, zones: &ZoneGraph) -> Target {
        let (graph, Some(goal)) = (&zones.graph, zones.purpose.goal()) else { return Target::default() };
        let beyond = graph.unexpanded().map(|node| !goal.hopeless.contains(&zones.location(node))).collect();
        let (mut through, mut met) = (goal.passable.clone(), goal.met.clone());
        through.resize(graph.len(), false);
        met.resize(graph.len(), SetId::NONE);
        Target { through, goal: met, beyond, steps: Some(u64::MAX) }
    }

    /// Whether the model is L/U and misses the goal even with the most moves that any valuation could give.
    fn is_never_reached(&mut self, question: &Reachability, goal: &Goal) -> bool {
        let mut parts =
            [&question.goal].into_iter().chain(question.within.as_ref().map(|horizon| &horizon.limit));
        let is_monotone =
            parts.all(|part| !part.contains(&|leaf| matches!(leaf, Expr::Parameter(_) | Expr::Deadlock)));
        let Some(roles) = lower_upper_roles(self).filter(|_| is_monotone) else { return false };
        let mut zones = ZoneGraph::new(
            &self.automaton,
            &self.sets,
            extreme(self, &roles, false),
            Subsumption::Inclusion,
            Purpose::Goal(goal.clone()),
        );
        let budget = self.sets.budget.memory_share(GRAPH_MEMORY);
        let is_whole = zones.grow(&mut self.automaton, &mut self.sets, usize::MAX, &budget).is_ok();
        is_whole && zones.purpose.goal().is_some_and(|goal| goal.synthesized.found == SetId::NONE)
    }
}
