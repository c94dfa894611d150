//! Questions about a model with clocks, after "Consistency in Parametric Interval Probabilistic Timed Automata"
//! by André, Delahaye and Fournier.
//!
//! Such a model is consistent where its zone graph is (Proposition 2), and that graph has the equations of an
//! interval decision process in which a move counts only under the valuations that enable it. Their greatest
//! solution is that of the paper's Equation (2), and without parameters that of its Algorithm 1.

mod cells;
mod comparison;
mod emptiness;
mod evidence;
mod fault_search;
mod findings;
mod finite;
mod induced;
mod measure;
mod reach;
mod reconstruct;
mod synthesis;
mod unfolding;

use std::sync::Arc;
use std::time::Duration;

use paramata_model::{Budget, Model, Stop};

use super::publish::publish;
use crate::Answer;
use crate::answer::Halt;
use crate::consistency::{Assume, Bounds, Bracket, Context, Solvers};
use crate::explore::{Automaton, Setting};
use crate::parameters::{SetId, Sets};
use crate::policy::Share;
use crate::search::{FaultMonitor, LocationGraph, Purpose, Subsumption, ZoneGraph};
use crate::system::{DistributionId, TimedSystem};

pub(super) use cells::over_cells;
pub(crate) use findings::findings;
pub(crate) use finite::maximum;
pub use induced::Induced;
pub(crate) use induced::induced;
pub(crate) use measure::Clocked;
use reach::Search;
pub(crate) use reconstruct::implementation;
pub(super) use synthesis::{AllStates, GoodWithoutBad, InverseMethod, Tiles};

const ZONES: &str = "a greatest fixed point over the zone graph, in exact arithmetic";
const MONOTONY: &str = "the zone graph, and trials that an L/U model's monotony extends to other valuations";
const TRIVIAL: &str = "every command admits a distribution under every valuation";

/// The nodes in the first stage of a graph, and the factor by which each stage exceeds the last.
const FIRST_STAGE: usize = 100;
const GROWTH: usize = 3;
/// How much of a parametric graph, which may never end, is searched for faults, and before other means are tried.
const PARAMETRIC_NODES: usize = 900;
/// The percentage of the memory that one graph may take.
const GRAPH_MEMORY: u32 = 35;

pub(crate) struct Timed {
    model: Arc<Model>,
    pub automaton: Automaton,
    pub sets: Sets,
    /// The graph for consistency and for faults, and why it last stopped growing early.
    main: ZoneGraph,
    pub halt: Option<Halt>,
    location_graph: Option<LocationGraph>,
    /// For each node of the location graph, valuations under which its location is consistent whatever the clocks say.
    floors: Option<Vec<SetId>>,
    /// What is known of the model's consistency and by what method, once that was asked.
    consistent: Option<(Bracket, &'static str)>,
    /// What the main graph alone proves of it.
    shown: Bracket,
    /// What earlier attempts have proved of it, and by what method.
    proved: (Bracket, &'static str),
    /// How long the main graph has been searched for faults.
    searched: Duration,
    /// The searches for goals that lacked time, the oldest first.
    paused: Vec<Search>,
}

impl Timed {
    pub fn explore(
        model: Arc<Model>,
        system: Box<dyn TimedSystem>,
        sets: Sets,
        budget: &Budget,
    ) -> Result<Timed, Halt> {
        let automaton = Automaton::new(system, budget)?;
        let main = ZoneGraph::new(&automaton, &sets, open(&model), Subsumption::Equality, Purpose::All);
        let mut timed = Timed {
            model,
            automaton,
            sets,
            main,
            halt: None,
            location_graph: None,
            floors: None,
            consistent: None,
            shown: Bracket::UNKNOWN,
            proved: (Bracket::UNKNOWN, ZONES),
            searched: Duration::ZERO,
            paused: Vec::new(),
        };
        if timed.is_always_admissible()? {
            timed.main.subsumption = Subsumption::Inclusion;
            timed.consistent = Some((Bracket::exactly(SetId::ALL), TRIVIAL));
        }
        timed.main.purpose = Purpose::Faults(FaultMonitor::default());
        timed.seek_faults(&Share::Aid.of(budget));
        Ok(timed)
    }

    /// Lets the work that lacked time go on when it is next needed.
    pub fn resume(&mut self) {
        self.halt.take_if(|halt| halt.stop() == Some(Stop::Time));
        if let Some((bracket, method)) = self.consistent.take_if(|(known, _)| known.stop == Some(Stop::Time))
        {
            self.proved = (bracket.resumed(), method);
            if bracket.is_closed(&mut self.sets) {
                self.consistent = Some(self.proved);
            }
        }
        if self.location_graph.as_mut().is_some_and(LocationGraph::resume) {
            self.floors = None;
        }
    }

    pub fn bytes(&self) -> usize {
        self.main.bytes()
            + self.automaton.bytes()
            + self.paused.iter().map(|it| it.zones.bytes()).sum::<usize>()
    }

    /// The number of locations that runs reach, if that is known.
    pub fn locations(&self) -> Option<usize> {
        self.main.graph.is_whole().then(|| self.main.locations())
    }

    pub fn has_fault(&self) -> bool {
        self.automaton.initial.is_empty()
            || !self.automaton.initial_faults.is_empty()
            || self
                .main
                .purpose
                .faults()
                .into_iter()
                .flat_map(|monitor| monitor.faults.values())
                .any(|(problem, _)| problem.is_fault())
    }

    fn location_graph(&mut self) -> &LocationGraph {
        self.location_graph_up_to(usize::MAX)
    }

    fn location_graph_up_to(&mut self, most: usize) -> &LocationGraph {
        let budget = Share::Aid.of(&self.sets.budget).memory_share(20);
        // Where only the timing keeps a model finite, the location graph would spend the budget on what no run reaches.
        let most = self.locations().map_or(most, |reached| 4 * reached + 32);
        let location_graph = self.location_graph.get_or_insert_default();
        location_graph.grow(&mut self.automaton, most, &budget);
        location_graph
    }

    /// Every distribution that the model can have, if they are known.
    fn distributions(&mut self) -> Option<Vec<DistributionId>> {
        let known = self.automaton.system.all_distributions();
        known.or_else(|| {
            self.location_graph()
                .graph
                .is_whole()
                .then(|| (0..self.automaton.catalog().distributions.len() as u32).collect())
        })
    }

    fn is_always_admissible(&mut self) -> Result<bool, Stop> {
        let Some(all) = self.distributions() else { return Ok(false) };
        Ok(Bounds::new(Assume::Worst, None).all_admissible(&mut self.sets, self.automaton.catalog(), all)?
            == SetId::ALL)
    }

    pub fn consistency(&mut self) -> Answer {
        let (bracket, method) = self.consistent();
        let mut answer = publish(&mut self.sets, bracket, self.halt.clone(), method);
        answer.note_search(self.halt.as_ref().and_then(Halt::stop), self.main.graph.expanded().len());
        answer
    }

    /// Grows the main graph until the bounds on the model's consistency meet, or the budget is spent.
    fn consistent(&mut self) -> (Bracket, &'static str) {
        if let Some(known) = self.consistent.filter(|(known, _)| known.stop != Some(Stop::Cancelled)) {
            return known;
        }
        let (mut bracket, mut method) = self.proved;
        let growth = Share::Main.of(&self.sets.budget).memory_share(GRAPH_MEMORY);
        let mut main = std::mem::replace(
            &mut self.main,
            ZoneGraph::new(&self.automaton, &self.sets, Vec::new(), Subsumption::Equality, Purpose::All),
        );
        for stage in 0.. {
            self.shown = self.shown.tightened(self.solve(&mut main, &mut Solvers::default()), &mut self.sets);
            bracket = bracket.tightened(self.shown, &mut self.sets);
            if stage == 0
                && bracket.inner == SetId::NONE
                && !bracket.is_closed(&mut self.sets)
                && !main.graph.is_whole()
            {
                let tried = self.share(Share::HALF, emptiness::try_extremes);
                method =
                    if tried.inner != SetId::NONE || tried.outer != SetId::ALL { MONOTONY } else { method };
                bracket = bracket.tightened(
                    Bracket { stop: tried.stop.filter(|stop| *stop == Stop::Cancelled), ..tried },
                    &mut self.sets,
                );
            }
            let is_over = main.graph.is_whole() || bracket.stop.is_some() || stage > 0 && self.halt.is_some();
            if is_over || bracket.is_closed(&mut self.sets) {
                break;
            }
            let limit = next_stage(&main);
            self.halt = main.grow(&mut self.automaton, &mut self.sets, limit, &growth).err();
        }
        self.main = main;
        self.shown = self.shown.resumed();
        bracket.stop = bracket.stop.or(self.halt.as_ref().and_then(Halt::stop));
        *self.consistent.insert((bracket, method))
    }

    /// What a graph in which only equal zones are merged proves of consistency.
    fn solve(&mut self, zones: &mut ZoneGraph, solvers: &mut Solvers) -> Bracket {
        if !zones.graph.is_whole() {
            let (everywhere, each) = self.floors(zones);
            zones.graph.set_floor(everywhere, each);
        }
        solvers.consistent(&mut Context {
            graph: &zones.graph,
            catalog: self.automaton.catalog(),
            sets: &mut self.sets,
        })
    }

    /// Valuations under which any node is consistent, and those for each unexpanded one.
    fn floors(&mut self, zones: &ZoneGraph) -> (SetId, Vec<SetId>) {
        let all = self.automaton.system.all_distributions();
        let everywhere = all.and_then(|all| {
            Bounds::new(Assume::Worst, None)
                .all_admissible(&mut self.sets, self.automaton.catalog(), all)
                .ok()
        });
        let everywhere = everywhere.unwrap_or(SetId::NONE);
        self.location_graph();
        let Some(location_graph) = &self.location_graph else { return (everywhere, Vec::new()) };
        let floors = self.floors.get_or_insert_with(|| {
            let mut graph = location_graph.guarded(&self.automaton, &mut self.sets);
            graph.set_floor(everywhere, Vec::new());
            let mut context =
                Context { graph: &graph, catalog: self.automaton.catalog(), sets: &mut self.sets };
            context
                .share(Share::Aid, |context| Solvers::default().certainly_consistent(context))
                .unwrap_or_default()
        });
        let floor = |node| {
            location_graph.node_of(zones.location(node)).and_then(|node| floors.get(node as usize).copied())
        };
        (everywhere, zones.graph.unexpanded().map(|node| floor(node).unwrap_or(everywhere)).collect())
    }

    /// Runs `work` on a share of the time that is left.
    fn share<T>(&mut self, share: Share, work: impl FnOnce(&mut Timed) -> T) -> T {
        let share = share.of(&self.sets.budget);
        let budget = std::mem::replace(&mut self.sets.budget, share);
        let result = work(self);
        self.sets.budget = budget;
        result
    }
}

fn open(model: &Model) -> Vec<Setting> {
    vec![Setting::Open; model.parameters.len()]
}

fn next_stage(zones: &ZoneGraph) -> usize {
    (zones.graph.expanded().len() * GROWTH).max(FIRST_STAGE)
}
