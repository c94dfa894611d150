//! Where a goal is reached with a positive probability, and where with probability 1. No numbers are needed.

use paramata_model::{Budget, Direction, Stop};

use super::components::components;
use super::{Process, Rows, Scheduler};
use crate::explore::{Graph, NOWHERE, Node};
use crate::system::ShapeId;

/// A set of nodes that grew backwards from a goal.
pub(super) struct Attractor {
    pub has: Vec<bool>,
    /// The nodes that joined, in order, each with the number of a move that brings it closer.
    pub joined: Vec<(Node, u32)>,
}

fn member(set: &[bool]) -> impl Fn(Node) -> bool {
    |node| set.get(node as usize) == Some(&true)
}

/// The greatest part of `inside` in which maximisers can stay and, with probability 1, make endless moves of a shape.
pub(crate) fn recurrent(
    graph: &Graph,
    rows: &Rows,
    mut inside: Vec<bool>,
    shape: ShapeId,
    budget: &Budget,
) -> Result<Vec<bool>, Stop> {
    let process = Process { graph, rows, scheduler: Scheduler::Aiming(Direction::Max) };
    loop {
        let staying = |node| {
            let moves = graph.moves(node);
            moves.filter(|it| rows.of(it.shape).stays_and_hits(it.targets, member(&inside), |_| true))
        };
        let successors =
            |node| staying(node).flat_map(|it| it.targets).copied().filter(|it| member(&inside)(*it));
        let mut names = vec![NOWHERE; graph.len()];
        components(
            graph.len(),
            graph.expanded().filter(|it| inside[*it as usize]),
            successors,
            budget,
            |members| {
                members.iter().for_each(|member| names[*member as usize] = members[0]);
            },
        )?;
        // A move that lies on no cycle cannot recur. Without this test a chain would lose one node in each round.
        let recurs = |node: Node| {
            let is_back = |target: &Node| names.get(*target as usize) == Some(&names[node as usize]);
            inside[node as usize]
                && staying(node).any(|it| it.shape == shape && it.targets.iter().any(is_back))
        };
        let goal: Vec<bool> = graph.expanded().map(recurs).collect();
        let found = process.surely(&goal, &inside, budget)?.has;
        if found == inside {
            return Ok(found);
        }
        inside = found;
    }
}

impl Process<'_> {
    /// Paths may pass through the `open` nodes only.
    pub(super) fn possibly(&self, goal: &[bool], open: &[bool], budget: &Budget) -> Result<Attractor, Stop> {
        self.attract(goal.to_vec(), open, budget, |node, reached| {
            self.advance(node, |_| true, member(reached))
        })
    }

    /// The greatest set in which the maximisers can stay while they keep a chance of the goal.
    pub(super) fn surely(&self, goal: &[bool], open: &[bool], budget: &Budget) -> Result<Attractor, Stop> {
        let possible = self.possibly(goal, open, budget)?;
        match possible.has.contains(&false) || self.graph.leads_nowhere() {
            true => self.surely_among({ possible }.has, goal, open, budget),
            false => Ok(possible),
        }
    }

    /// The same, given the nodes that have a chance.
    pub(super) fn surely_among(
        &self,
        mut inside: Vec<bool>,
        goal: &[bool],
        open: &[bool],
        budget: &Budget,
    ) -> Result<Attractor, Stop> {
        let open: Vec<bool> = open.iter().zip(goal).map(|(is_open, is_goal)| *is_open && !is_goal).collect();
        loop {
            // Dropping at once all that is forced out saves a round for each step of the way out.
            let outside =
                self.attract(inside.iter().map(|it| !it).collect(), &open, budget, |node, outside| {
                    let stays = |it| outside.get(it as usize) == Some(&false);
                    self.advance(node, stays, |_| true).is_none().then_some(0)
                })?;
            inside = outside.has.iter().map(|it| !it).collect();
            let open: Vec<bool> = open.iter().zip(&inside).map(|(a, b)| *a && *b).collect();
            let found = self.attract(goal.to_vec(), &open, budget, |node, reached| {
                self.advance(node, member(&inside), member(reached))
            })?;
            if found.has == inside {
                return Ok(found);
            }
            inside = found.has;
        }
    }

    /// A move that shows that a step from the node stays inside and may hit, whatever the minimisers do.
    fn advance(
        &self,
        node: Node,
        inside: impl Fn(Node) -> bool,
        hit: impl Fn(Node) -> bool,
    ) -> Option<usize> {
        let suits = |number: usize, hit: &dyn Fn(Node) -> bool| {
            let it = self.graph.numbered_move(number);
            self.rows.of(it.shape).stays_and_hits(it.targets, &inside, hit)
        };
        let moves = || self.graph.move_range(node);
        let found = moves().find(|number| suits(*number, &hit))?;
        match self.scheduler {
            Scheduler::Aiming(Direction::Max) => true,
            Scheduler::Aiming(Direction::Min) => moves().all(|number| suits(number, &hit)),
            Scheduler::Uniform => moves().all(|number| suits(number, &|_| true)),
        }
        .then_some(found)
    }

    fn attract(
        &self,
        mut has: Vec<bool>,
        open: &[bool],
        budget: &Budget,
        joins: impl Fn(Node, &[bool]) -> Option<usize>,
    ) -> Result<Attractor, Stop> {
        let predecessors = self.graph.predecessors(budget)?;
        let seeds: Vec<Node> = (0..has.len() as Node).filter(|node| has[*node as usize]).collect();
        let mut joined: Vec<(Node, u32)> = Vec::with_capacity(has.len() - seeds.len());
        for turn in 0usize.. {
            let next = seeds.get(turn).copied().or_else(|| Some(joined.get(turn - seeds.len())?.0));
            let Some(node) = next else { break };
            if turn.is_multiple_of(1024) {
                budget.poll()?;
            }
            for &source in predecessors.of(node) {
                if open[source as usize]
                    && !has[source as usize]
                    && let Some(witness) = joins(source, &has)
                {
                    has[source as usize] = true;
                    joined.push((source, witness as u32));
                }
            }
        }
        Ok(Attractor { has, joined })
    }
}
