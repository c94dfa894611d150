//! Questions about a model without clocks.

use std::time::{Duration, Instant};

use paramata_model::{Budget, Expr, Horizon, Model, Rational, Stop};

use super::Reachability;
use super::faulty::{self, Examples, Faults, StateView};
use super::implementation::Builder;
use super::publish::publish;
use crate::answer::Halt;
use crate::consistency::{self, Assume, Bounds, Bracket, Context, Solver, Solvers, Target};
use crate::explore::{Graph, Node, Route};
use crate::parameters::{SetId, Sets};
use crate::policy::{self, Share, UNBOUNDED_FAULT_SEARCH};
use crate::search::StateSpace;
use crate::system::UntimedSystem;
use crate::{Answer, Caveat, Finding, Implementation, Path, Problem, Status};

const BACKWARD: &str = "a greatest fixed point over the states, in exact arithmetic";
const FORWARD: &str = "n-step consistency from the initial states, in exact arithmetic";
const REACH: &str = "a least fixed point inside the consistent states, in exact arithmetic";

/// The percentage of the memory that exploring may take, so that what it found can still be used.
const EXPLORATION_MEMORY: u32 = 45;
/// The expanded nodes in the first prefix of a graph, and the factor by which each prefix exceeds the last.
const FIRST_PREFIX: usize = 256;
const PREFIX_GROWTH: usize = 16;
/// The factor by which the graph of a lazy system grows when a question needs more of it.
const STAGE_GROWTH: usize = 3;

pub(crate) struct Untimed {
    pub space: StateSpace,
    pub sets: Sets,
    solvers: Solvers,
    /// What earlier attempts have proved of the model's consistency.
    proved: Bracket,
    /// How long a lazy system has been searched for faults.
    searched: Duration,
}

impl Untimed {
    pub fn explore(system: Box<dyn UntimedSystem>, sets: Sets, budget: &Budget) -> Untimed {
        let (space, solvers) = (StateSpace::new(system), Solvers::default());
        let mut untimed =
            Untimed { space, sets, solvers, proved: Bracket::UNKNOWN, searched: Duration::ZERO };
        match untimed.space.system.is_lazy() {
            true => untimed.seek_faults(false, &Share::Aid.of(budget)),
            false => untimed.grow(usize::MAX, &Share::HALF.of(budget)),
        }
        untimed
    }

    /// Goes on with the work that lacked time.
    pub fn resume(&mut self, budget: &Budget) {
        self.proved = self.proved.tightened(self.solvers.resume(), &mut self.sets).resumed();
        let lacked_time = self.space.halt.take_if(|halt| halt.stop() == Some(Stop::Time)).is_some();
        if lacked_time && !self.space.system.is_lazy() {
            self.grow(usize::MAX, &Share::HALF.of(budget));
        }
    }

    fn grow(&mut self, limit: usize, budget: &Budget) {
        self.space.grow(limit, &budget.memory_share(EXPLORATION_MEMORY));
        self.solvers = Solvers::default();
        self.set_floor();
    }

    /// Whether there are states that nothing has needed so far.
    fn can_grow(&self) -> bool {
        self.space.halt.is_none() && !self.space.graph.is_whole()
    }

    /// Unless all faults are wanted, a lazy system gets an amount of work that does not grow with the budget.
    fn seek_faults(&mut self, seeks_all: bool, budget: &Budget) {
        let left = UNBOUNDED_FAULT_SEARCH.saturating_sub(self.searched);
        if self.can_grow() && (seeks_all || !left.is_zero()) {
            let (start, brief) = (Instant::now(), policy::capped(budget, left).filter(|_| !seeks_all));
            self.grow(usize::MAX, brief.as_ref().unwrap_or(budget));
            self.searched += start.elapsed();
            self.space.halt.take_if(|halt| brief.is_some() && halt.stop() == Some(Stop::Time));
        }
    }

    fn set_floor(&mut self) {
        let Untimed { space, sets, .. } = self;
        if let Some(all) = space.system.all_distributions().filter(|_| !space.graph.is_whole()) {
            let floor = Bounds::new(Assume::Worst, None).all_admissible(sets, space.catalog(), all);
            space.graph.set_floor(floor.unwrap_or(space.graph.floor(None)), Vec::new());
        }
    }

    /// Whether the model has no meaning in some state, so that no answer would have one.
    pub fn has_fault(&self) -> bool {
        let graph = &self.space.graph;
        graph.has_all_initial() && graph.initial().is_empty()
            || self.space.faults.values().any(|(problem, _)| problem.is_fault())
    }

    fn parts(&mut self) -> (&mut Solvers, Context<'_>) {
        (
            &mut self.solvers,
            Context { graph: &self.space.graph, catalog: self.space.catalog(), sets: &mut self.sets },
        )
    }

    fn publish(&mut self, bracket: Bracket, method: &'static str) -> Answer {
        publish(&mut self.sets, bracket, self.space.halt.clone(), method)
    }

    fn consistent(&mut self) -> Bracket {
        let (solvers, mut context) = self.parts();
        solvers.consistent(&mut context).tightened(self.proved, &mut self.sets)
    }

    pub fn consistency(&mut self) -> Answer {
        let bracket = self.consistent();
        self.publish(bracket, BACKWARD)
    }

    pub fn consistency_for(&mut self, steps: u32) -> Answer {
        let bracket = consistency::consistent_for(&mut self.parts().1, steps);
        self.publish(bracket, FORWARD)
    }

    pub(super) fn answer(&mut self, question: &Reachability, budget: &Budget) -> Result<Answer, Halt> {
        loop {
            let answer = self.answer_so_far(question)?;
            if answer.status == Status::Complete || !self.can_grow() || self.has_fault() {
                return Ok(answer);
            }
            let limit = (self.space.graph.expanded().len() * STAGE_GROWTH).max(FIRST_PREFIX);
            self.grow(limit, &Share::Main.of(budget));
            self.sets.budget = budget.beside(self.space.bytes());
        }
    }

    fn answer_so_far(&mut self, question: &Reachability) -> Result<Answer, Halt> {
        // A graph that is cut off is as large as the budget allowed, and what settles the question may lie near its start.
        let most =
            if self.space.graph.is_whole() { 0 } else { self.space.graph.expanded().len() / PREFIX_GROWTH };
        let sizes = std::iter::successors(Some(FIRST_PREFIX), |size| size.checked_mul(PREFIX_GROWTH));
        for size in sizes.take_while(|size| *size <= most) {
            let budget = Share::Aid.of(&self.sets.budget);
            let whole = std::mem::replace(&mut self.sets.budget, budget);
            let answer = self.answer_on(Some(&self.space.graph.prefix(size)), question);
            self.sets.budget = whole;
            if answer.as_ref().is_ok_and(|it| it.status == Status::Complete) {
                return answer;
            }
        }
        self.answer_on(None, question)
    }

    /// The answer from a prefix of the graph, or else from all of it.
    fn answer_on(&mut self, prefix: Option<&Graph>, question: &Reachability) -> Result<Answer, Halt> {
        let (graph, mut own) = (prefix.unwrap_or(&self.space.graph), Solvers::default());
        let target = self.target(question, graph.len())?;
        let solvers = if prefix.is_some() { &mut own } else { &mut self.solvers };
        let context = &mut Context { graph, catalog: self.space.catalog(), sets: &mut self.sets };
        let consistent = solvers.consistent(context).tightened(self.proved, context.sets);
        let reached = solvers.reached(context, &target, question.is_negated);
        // Where each initial state reaches the goal, each is consistent.
        let is_from_each = !question.is_negated;
        let consistent = match is_from_each && consistent.inner != consistent.outer {
            true => {
                consistent.tightened(Bracket { outer: SetId::ALL, stop: None, ..reached }, &mut self.sets)
            }
            false => consistent,
        };
        let bracket = question.verdict(consistent, reached, &mut self.sets);
        let mut answer = self.publish(bracket, REACH);
        if question.wants_path(&answer) {
            // A path is a courtesy, and the answer stands without it.
            let shown = consistent.and(reached, &mut self.sets).inner;
            let (graph, share) = (prefix.unwrap_or(&self.space.graph), Share::Evidence(self.sets.grace));
            let mut context = Context { graph, catalog: self.space.catalog(), sets: &mut self.sets };
            let route = context.share(share, |context| consistency::route_to(context, shown, &target));
            answer.path = route.ok().flatten().map(|(route, _)| self.space.spell(&route));
        }
        Ok(answer)
    }

    fn target(&self, question: &Reachability, nodes: usize) -> Result<Target, Halt> {
        let satisfying = |condition: &Expr| {
            self.space.satisfying_among(nodes, condition, &self.sets.budget)?.map_err(|(node, error)| {
                Halt::Unsupported(format!(
                    "the property has no value in state {}: {error}",
                    self.space.show(node)
                ))
            })
        };
        let goal = satisfying(&question.goal)?.into_iter().map(SetId::from_truth).collect();
        let steps = question.within.as_ref().map_or(Ok(Some(u64::MAX)), last_step)?;
        Ok(Target { through: satisfying(&question.through)?, goal, beyond: Vec::new(), steps })
    }

    pub fn implementation(
        &mut self,
        model: &Model,
        valuation: &[Rational],
    ) -> Result<Option<Implementation>, Stop> {
        let context =
            &mut Context { graph: &self.space.graph, catalog: self.space.catalog(), sets: &mut self.sets };
        let Some(chain) = Solver::solved_at(Assume::Worst, valuation, context)?.implementation(context)?
        else {
            return Ok(None);
        };
        Ok(Some(Builder::new(model, &chain, context).finish(|node| self.space.show(node))))
    }

    pub fn findings(&mut self, inspected: &[Finding], seeks_all: bool, budget: &Budget) -> Faults {
        self.seek_faults(seeks_all, &Share::Main.of(budget));
        let states = self.space.graph.expanded().len();
        let brief = (self.can_grow() && !self.has_fault()).then_some(Caveat::BriefFaultSearch { states });
        let consistent = self.consistent();
        let (space, has_fault) = (&self.space, self.has_fault());
        let path_to = |node| space.spell(&space.graph.route_to(node));
        let mut examples = Examples::default();
        let faults = space.faults.iter().map(|(origin, (problem, node))| Finding {
            origin: Some(*origin),
            problem: problem.clone(),
            example: node.filter(|_| examples.admits(problem)).map(path_to),
        });
        let mut findings: Vec<Finding> = faults.collect();
        if findings.is_empty() && has_fault {
            findings.push(Finding { origin: None, problem: Problem::NoInitialState, example: None });
        }
        // A state whose only command has a fault merely looks stuck.
        let mut deadlocks = space.graph.expanded().filter(|node| space.is_deadlock(*node));
        if let Some(first) = deadlocks.next().filter(|_| !has_fault) {
            findings.push(Finding {
                origin: None,
                problem: Problem::Deadlock(Some(1 + deadlocks.count())),
                example: Some(path_to(first)),
            });
        }
        let mut context = Context { graph: &space.graph, catalog: space.catalog(), sets: &mut self.sets };
        let (commands, stop) =
            faulty::commands(&mut context, space, consistent, consistent, inspected, !has_fault);
        findings.extend(commands);
        Faults { findings, caveats: brief.into_iter().chain(stop.map(Caveat::UnexplainedFaults)).collect() }
    }
}

/// The most steps that a bound allows. `None` if it allows not even 0.
pub(super) fn last_step(Horizon { limit, included }: &Horizon) -> Result<Option<u64>, Halt> {
    let limit = limit.evaluate(&[]).and_then(|value| value.to_rational());
    let limit = limit.map_err(|error| Halt::Unsupported(format!("the step bound is no number: {error}")))?;
    if !limit.is_integer() || limit.sign().is_lt() {
        return Err(Halt::Unsupported(format!(
            "a bound on steps must be a whole number from 0, and {limit} is none"
        )));
    }
    Ok(limit.numerator().to_i64().map_or(u64::MAX, i64::unsigned_abs).checked_sub(u64::from(!included)))
}

impl StateView for StateSpace {
    fn show(&self, node: Node) -> String {
        StateSpace::show(self, node)
    }

    fn path(&self, route: &Route, _: usize, _: Option<&[Rational]>, _: &Budget) -> Path {
        self.spell(route)
    }

    fn is_timed(&self) -> bool {
        false
    }
}
