//! Questions about a model without clocks.

use paramata_model::{Budget, Expr, Horizon, Model, Rational, Stop};

use super::Reachability;
use super::faulty::{self, Scene};
use super::implementation::Builder;
use super::publish::publish;
use crate::answer::Halt;
use crate::consistency::{self, Assume, Bounds, Bracket, Context, Solver, Solvers, Target};
use crate::explore::{Node, Route, Space};
use crate::parameters::{SetId, Sets};
use crate::system::Network;
use crate::{Answer, Finding, Implementation, Path, Problem};

const BACKWARD: &str = "a greatest fixed point over the states, in exact arithmetic";
const FORWARD: &str = "n-step consistency from the initial states, in exact arithmetic";
const REACH: &str = "a least fixed point inside the consistent states, in exact arithmetic";

/// The share of a budget that exploring may take, so that what it found can still be used.
const EXPLORATION_TIME: u32 = 60;
const EXPLORATION_MEMORY: u32 = 45;

pub(super) struct Untimed {
    pub space: Space,
    pub sets: Sets,
    solvers: Solvers,
}

impl Untimed {
    pub fn explore(network: Network, mut sets: Sets, budget: &Budget) -> Untimed {
        let mut space = Space::explore(
            Box::new(network),
            &budget.time_share(EXPLORATION_TIME).memory_share(EXPLORATION_MEMORY),
        );
        if let Some(distributions) = space.system.all_distributions().filter(|_| space.stop.is_some()) {
            let floor =
                Bounds::new(Assume::Worst, None).all_admissible(&mut sets, space.catalog(), distributions);
            space.graph.set_floor(floor.unwrap_or(SetId::NONE), Vec::new());
        }
        Untimed { space, sets, solvers: Solvers::default() }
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
        publish(&mut self.sets, bracket, self.space.stop.map(Halt::from), method)
    }

    pub fn consistency(&mut self) -> Answer {
        let (solvers, mut context) = self.parts();
        let bracket = solvers.consistent(&mut context);
        self.publish(bracket, BACKWARD)
    }

    pub fn consistency_for(&mut self, steps: u32) -> Answer {
        let bracket = consistency::consistent_for(&mut self.parts().1, steps);
        self.publish(bracket, FORWARD)
    }

    pub fn answer(&mut self, question: &Reachability<'_>) -> Result<Answer, Halt> {
        let target = self.target(question)?;
        let (solvers, mut context) = self.parts();
        let (consistent, reached) =
            (solvers.consistent(&mut context), solvers.reached(&mut context, &target, question.is_negated));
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
            let route = self.parts().1.share(20, |context| consistency::route_to(context, shown, &target));
            answer.path = route.ok().flatten().map(|(route, _)| self.space.spell(&route));
        }
        Ok(answer)
    }

    fn target(&self, question: &Reachability<'_>) -> Result<Target, Halt> {
        let satisfying = |condition: &Expr| {
            self.space.satisfying(condition, &self.sets.budget)?.map_err(|(node, error)| {
                Halt::Unsupported(format!(
                    "the property has no value in state {}: {error}",
                    self.space.show(node)
                ))
            })
        };
        let goal = satisfying(&question.goal)?.into_iter().map(SetId::from_truth).collect();
        let steps = question.within.map_or(Ok(Some(u64::MAX)), last_step)?;
        Ok(Target { through: satisfying(question.through)?, goal, beyond: Vec::new(), steps })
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

    pub fn findings(&mut self, inspected: &[Finding]) -> Vec<Finding> {
        let (space, has_fault) = (&self.space, self.has_fault());
        let path_to = |node| space.spell(&space.graph.route_to(node));
        let faults = space.faults.iter().map(|(origin, (problem, node))| Finding {
            origin: Some(*origin),
            problem: problem.clone(),
            example: node.map(path_to),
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
        let consistent = self.solvers.consistent(&mut context);
        findings.extend(faulty::commands(&mut context, space, consistent, consistent, inspected, !has_fault));
        findings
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

impl Scene for Space {
    fn show(&self, node: Node) -> String {
        Space::show(self, node)
    }

    fn path(&self, route: &Route, _: usize, _: Option<&[Rational]>, _: &Budget) -> Path {
        self.spell(route)
    }

    fn is_timed(&self) -> bool {
        false
    }
}
