//! One operator of a property on one graph, ready to be solved for any rows with the same supports.

use std::ops::Range;

use paramata_model::{Budget, Rational, Stop, Value};

use super::eliminate::affordable;
use super::exact::solve_exactly;
use super::iterate::{Effort, Shortfall, iterate};
use super::number::{Enclosure, Number};
use super::plan::{Known, Plan};
use super::{Estimate, Process, Rewards, Rows, Scheduler};
use crate::answer::Halt;
use crate::explore::{Graph, Node};

/// Roughly what solving takes for each node.
const NODE_BYTES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    /// The relative width to aim at, and the sweeps after which a small block and a large one are given up.
    Enclosed(f64, [usize; 2]),
    Exact,
}

/// Values to start from, and then steps backwards in time.
pub(crate) struct Task {
    pub(super) scheduler: Scheduler,
    pub(super) start: Start,
    pub(super) earnings: Rewards,
    /// A number of steps, and the nodes that take them. The others keep their value, or else get 0.
    pub(super) phases: Vec<(u64, Vec<bool>, Others)>,
    is_probability: bool,
    is_complement: bool,
}

pub(super) enum Start {
    Given(Vec<Rational>),
    Solved(Plan, Target),
}

/// What a plan was made for.
pub(super) struct Target {
    goal: Vec<bool>,
    /// For a probability, the nodes that a path may pass through.
    through: Option<Vec<bool>>,
    roots: Range<Node>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Others {
    Keep,
    Fail,
}

/// A task's value in each node.
pub(crate) struct Values {
    numbers: Numbers,
    is_complement: bool,
    /// Whether a probability whose bounds differ is known to be neither 0 nor 1.
    is_interior: bool,
    /// What kept the bounds from getting closer.
    pub(super) shortfall: Option<Shortfall>,
}

enum Numbers {
    Enclosed(Vec<Enclosure>),
    /// With the nodes whose value is infinite.
    Exact(Vec<Rational>, Vec<bool>),
}

impl Task {
    fn new(scheduler: Scheduler, start: Start, is_probability: bool) -> Task {
        let earnings = Rewards::default();
        Task { scheduler, start, earnings, phases: Vec::new(), is_probability, is_complement: false }
    }

    /// The probability of being in the goal now.
    pub fn at(scheduler: Scheduler, goal: &[bool]) -> Task {
        Task::new(scheduler, Start::Given(goal.iter().map(|it| i32::from(*it).into()).collect()), true)
    }

    /// The probability of reaching the goal within some steps.
    pub fn bounded(scheduler: Scheduler, goal: &[bool], through: &[bool], steps: u64) -> Task {
        let open = through.iter().zip(goal).map(|(is_open, is_goal)| *is_open && !is_goal).collect();
        Task { phases: vec![(steps, open, Others::Keep)], ..Task::at(scheduler, goal) }
    }

    /// The probability of ever reaching the goal. Only the roots get values.
    pub fn until(
        (graph, rows, scheduler): (&Graph, &Rows, Scheduler),
        goal: &[bool],
        through: &[bool],
        roots: Range<Node>,
        budget: &Budget,
    ) -> Result<Task, Stop> {
        let plan =
            Plan::probability(Process { graph, rows, scheduler }, goal, through, roots.clone(), budget)?;
        let target = Target { goal: goal.to_vec(), through: Some(through.to_vec()), roots };
        Ok(Task::new(scheduler, Start::Solved(plan, target), true))
    }

    /// The expected earnings before the goal. Only the roots get values.
    pub fn earned_until(
        (graph, rows, scheduler): (&Graph, &Rows, Scheduler),
        goal: &[bool],
        earnings: Rewards,
        roots: Range<Node>,
        budget: &Budget,
    ) -> Result<Task, Halt> {
        let plan = Plan::reward(Process { graph, rows, scheduler }, goal, &earnings, roots.clone(), budget)?;
        let target = Target { goal: goal.to_vec(), through: None, roots };
        Ok(Task { earnings, ..Task::new(scheduler, Start::Solved(plan, target), false) })
    }

    /// The expectation of what some steps earn, plus the `last` value of the node where they end.
    pub fn earned_in(scheduler: Scheduler, steps: u64, earnings: Rewards, last: Vec<Rational>) -> Task {
        let phases = vec![(steps, vec![true; last.len()], Others::Keep)];
        Task { earnings, phases, ..Task::new(scheduler, Start::Given(last), false) }
    }

    /// The same probability, after first taking some steps through these nodes.
    pub fn after(mut self, steps: u64, through: Vec<bool>) -> Task {
        self.phases.push((steps, through, Others::Fail));
        self
    }

    /// With `true`, one minus the probability.
    pub fn complemented(self, is_complement: bool) -> Task {
        Task { is_complement: self.is_complement != is_complement, ..self }
    }

    pub(super) fn is_complement(&self) -> bool {
        self.is_complement
    }

    /// Whether the graph alone shows that a root's value is infinite.
    pub fn is_infinite(&self, root: Node) -> bool {
        matches!(&self.start, Start::Solved(plan, _) if plan.known[root as usize] == Known::Infinite)
    }

    /// The numbers of the moves whose probabilities can matter.
    pub(super) fn moves(&self, graph: &Graph) -> Vec<usize> {
        match &self.start {
            Start::Solved(plan, _) if self.phases.is_empty() => plan.all_moves().collect(),
            _ => graph.expanded().flat_map(|node| graph.move_range(node)).collect(),
        }
    }

    pub fn solve(
        &self,
        graph: &Graph,
        rows: &Rows,
        precision: Precision,
        budget: &Budget,
    ) -> Result<Values, Halt> {
        if let Precision::Enclosed(tolerance, patience) = precision {
            return Ok(self.enclose(graph, (rows, &self.earnings), (tolerance, patience), budget)?);
        }
        let process = Process { graph, rows, scheduler: self.scheduler };
        budget.poll_holding(NODE_BYTES * graph.len())?;
        let (values, infinite) = match &self.start {
            Start::Given(values) => (values.clone(), Vec::new()),
            Start::Solved(plan, _) => (
                solve_exactly(process, plan, &self.earnings, budget)?,
                plan.known.iter().map(|it| *it == Known::Infinite).collect(),
            ),
        };
        let check = |value: &Rational| affordable(value, graph.len() * value.bits() as usize / 4, budget);
        Ok(self.values(
            Numbers::Exact(self.take_steps(process, &self.earnings, values, 1, check)?, infinite),
            rows,
            None,
        ))
    }

    /// Solves in floating point, which meets no limit but the budget.
    pub(super) fn enclose(
        &self,
        graph: &Graph,
        (rows, earnings): (&Rows, &Rewards),
        effort: Effort,
        budget: &Budget,
    ) -> Result<Values, Stop> {
        self.enclose_by(None, Process { graph, rows, scheduler: self.scheduler }, earnings, effort, budget)
    }

    /// The same for rows that may leave out outcomes of the supports, and earnings that may be 0. A reward is not solved
    /// if any choices can miss its goal, as the `hindering` rows show.
    pub(super) fn enclose_loosely(
        &self,
        graph: &Graph,
        (rows, earnings): (&Rows, &Rewards),
        hindering: impl Fn() -> Result<Rows, Stop>,
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Values>, Stop> {
        let process = Process { graph, rows, scheduler: self.scheduler };
        let plan = match &self.start {
            Start::Given(_) => None,
            Start::Solved(_, Target { goal, through: Some(through), roots }) => {
                Some(Plan::probability(process, goal, through, roots.clone(), budget)?)
            }
            Start::Solved(_, Target { goal, roots, .. }) => {
                let worst = Process { graph, rows: &hindering()?, scheduler: self.scheduler.hindering() };
                let sure = worst.surely(goal, &vec![true; goal.len()], budget)?.has;
                if roots.clone().any(|root| !sure[root as usize]) {
                    return Ok(None);
                }
                None
            }
        };
        self.enclose_by(plan.as_ref(), process, earnings, effort, budget).map(Some)
    }

    /// `plan` takes the place of the task's own.
    fn enclose_by(
        &self,
        plan: Option<&Plan>,
        process: Process<'_>,
        earnings: &Rewards,
        effort: Effort,
        budget: &Budget,
    ) -> Result<Values, Stop> {
        let Process { graph, rows, .. } = process;
        budget.poll_holding(NODE_BYTES * graph.len())?;
        let (values, shortfall) = match &self.start {
            Start::Given(values) => (values.iter().map(Enclosure::of).collect(), None),
            Start::Solved(own, _) => iterate(process, plan.unwrap_or(own), earnings, effort, budget),
        };
        let values = self.take_steps(process, earnings, values, 1024, |_| budget.poll())?;
        Ok(self.values(Numbers::Enclosed(values), rows, shortfall))
    }

    fn values(&self, numbers: Numbers, rows: &Rows, shortfall: Option<Shortfall>) -> Values {
        let is_interior = self.is_probability && (self.phases.is_empty() || !rows.is_loose());
        Values { numbers, is_complement: self.is_complement, is_interior, shortfall }
    }

    /// `check` sees the value of one node in every `stride`.
    fn take_steps<N: Number, E>(
        &self,
        process: Process<'_>,
        earnings: &Rewards,
        mut values: Vec<N>,
        stride: u32,
        check: impl Fn(&N) -> Result<(), E>,
    ) -> Result<Vec<N>, E> {
        for (steps, open, others) in &self.phases {
            let (earnings, mut next) = (earnings.priced(), values.clone());
            for _ in 0..*steps {
                for node in process.graph.expanded() {
                    if open[node as usize] {
                        next[node as usize] =
                            process.step(node, process.graph.move_range(node), &earnings, &values);
                    } else if *others == Others::Fail {
                        next[node as usize] = N::of(&Rational::ZERO);
                    }
                    if node.is_multiple_of(stride) {
                        check(&next[node as usize])?;
                    }
                }
                if next == values {
                    break;
                }
                std::mem::swap(&mut next, &mut values);
            }
        }
        Ok(values)
    }
}

impl Values {
    /// For one node, whose probability lies between these bounds.
    pub fn between(bounds: Enclosure, stop: Option<Stop>) -> Values {
        let (numbers, shortfall) = (Numbers::Enclosed(vec![bounds]), stop.map(Shortfall::Stopped));
        Values { numbers, is_complement: false, is_interior: false, shortfall }
    }

    pub fn stop(&self) -> Option<Stop> {
        if let Some(Shortfall::Stopped(stop)) = self.shortfall { Some(stop) } else { None }
    }

    pub fn at(&self, node: Node) -> Estimate {
        let node = node as usize;
        match &self.numbers {
            Numbers::Exact(_, infinite) if infinite.get(node) == Some(&true) => Estimate::INFINITY,
            Numbers::Exact(values, _) if self.is_complement => {
                Estimate::Exactly(Value::Real(&Rational::ONE - &values[node]))
            }
            Numbers::Exact(values, _) => Estimate::Exactly(Value::Real(values[node].clone())),
            Numbers::Enclosed(values) => {
                let estimate = Estimate::enclosed(values[node], self.is_interior);
                if self.is_complement { estimate.complement() } else { estimate }
            }
        }
    }
}
