//! What the graph alone settles of an unbounded question, and the order in which to solve the rest.

use std::ops::Range;

use paramata_model::{Budget, Direction, Rational, Stop};
use rustc_hash::FxHashMap;

use super::components::{components, end_components};
use super::qualitative::Attractor;
use super::{Process, Rewards, Scheduler};
use crate::answer::{Halt, unsupported};
use crate::explore::{NOWHERE, Node};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Known {
    Zero,
    One,
    Infinite,
    Open,
}

/// It holds for all rows with the same supports.
pub(super) struct Plan {
    pub known: Vec<Known>,
    /// Runs of units, each after those that it reads, and whether it is strongly connected. If not, no unit of it
    /// reads itself or a later one.
    pub blocks: Vec<(Range<usize>, bool)>,
    pub is_reward: bool,
    /// A unit is an open node, or an end component whose nodes all have one value. For each, where its nodes
    /// start and where its moves do; then the ends of the last.
    units: Vec<[u32; 2]>,
    nodes: Vec<Node>,
    moves: Vec<u32>,
    /// For each node, its distance from the goal in the order of the attractor.
    pub ranks: Vec<u32>,
}

impl Plan {
    /// For the probability of the goal. Only what the `roots` reach is planned.
    pub fn probability(
        process: Process<'_>,
        goal: &[bool],
        open: &[bool],
        roots: Range<Node>,
        budget: &Budget,
    ) -> Result<Plan, Stop> {
        let possible = process.possibly(goal, open, budget)?;
        let sure = process.surely_among(possible.has.clone(), goal, open, budget)?.has;
        let classify = |(is_possible, is_sure): (&bool, &bool)| match (is_possible, is_sure) {
            (false, _) => Known::Zero,
            (_, true) => Known::One,
            _ => Known::Open,
        };
        let known = possible.has.iter().zip(&sure).map(classify).collect();
        Plan::new(process, known, possible, None, roots, budget)
    }

    /// For the expected earnings until the goal. With a loose row, each root must either reach it whatever is chosen, or
    /// miss it in spite of the minimisers. Otherwise a run might circle for free by a choice of supports.
    pub fn reward(
        process: Process<'_>,
        goal: &[bool],
        earnings: &Rewards,
        roots: Range<Node>,
        budget: &Budget,
    ) -> Result<Plan, Halt> {
        let (reaching, open) =
            (Process { scheduler: process.scheduler.opposite(), ..process }, vec![true; goal.len()]);
        let sure = if process.rows.is_loose() {
            let [rows, hindering] =
                [process.rows.direction().opposite(), Direction::Min].map(|it| process.rows.directed(it));
            let sure = Process { rows: &rows, ..reaching }.surely(goal, &open, budget)?.has;
            let worst = Process { rows: &hindering, scheduler: process.scheduler.hindering(), ..process };
            let certain = worst.surely(goal, &open, budget)?;
            if roots.clone().any(|root| sure[root as usize] != certain.has[root as usize]) {
                return Err(unsupported(
                    "a least reward is not computed where an interval starts at 0 and some choices miss the goal; \
                     make the lower bounds positive",
                ));
            }
            certain
        } else {
            reaching.surely(goal, &open, budget)?
        };
        let classify = |(is_goal, is_sure): (&bool, &bool)| match (is_goal, is_sure) {
            (true, _) => Known::Zero,
            (_, false) => Known::Infinite,
            _ => Known::Open,
        };
        let known = goal.iter().zip(&sure.has).map(classify).collect();
        Ok(Plan::new(process, known, sure, Some(earnings), roots, budget)?)
    }

    fn new(
        Process { graph, rows, scheduler }: Process<'_>,
        known: Vec<Known>,
        attractor: Attractor,
        earnings: Option<&Rewards>,
        roots: Range<Node>,
        budget: &Budget,
    ) -> Result<Plan, Stop> {
        let is_reward = earnings.is_some();
        let is_open = |node: &Node| known.get(*node as usize) == Some(&Known::Open);
        let targets = |number: usize| {
            let it = graph.numbered_move(number);
            rows.of(it.shape).targets(it.targets)
        };
        let is_finite = |node: Node| known.get(node as usize).is_some_and(|it| *it != Known::Infinite);
        let is_usable = |number: &usize| !is_reward || targets(*number).all(is_finite);
        // Staying for ever would look free to a scheduler that has to reach the goal.
        let must_reach =
            scheduler == Scheduler::Aiming(if is_reward { Direction::Min } else { Direction::Max });
        let is_free = |node: Node, number: usize| {
            let earned = earnings.into_iter().flat_map(|it| [it.of_node(node as usize), it.of_move(number)]);
            is_open(&node)
                && !rows.of(graph.numbered_move(number).shape).is_loose
                && earned.flatten().all(Rational::is_zero)
        };
        let ends = must_reach.then(|| end_components(graph, rows, is_free, budget)).transpose()?;
        let is_inside = |number: &usize| ends.as_ref().is_some_and(|ends| ends.is_inside[*number]);

        let (mut ranks, mut witnesses) = (vec![0; graph.len()], vec![0; graph.len()]);
        for (rank, (node, witness)) in (1..).zip(&attractor.joined) {
            (ranks[*node as usize], witnesses[*node as usize]) = (rank, *witness);
        }
        // The nodes of an end component go by the rank of the first.
        let mut firsts = FxHashMap::default();
        let name = |node: Node| Some(ends.as_ref()?.names[node as usize]).filter(|it| *it != NOWHERE);
        for (node, _) in attractor.joined {
            name(node).into_iter().for_each(|name| _ = firsts.entry(name).or_insert(ranks[node as usize]));
        }
        let unit_rank = |node: &Node| name(*node).map_or(ranks[*node as usize], |name| firsts[&name]);

        let (mut blocks, count) =
            (Vec::<(Range<usize>, bool)>::new(), graph.expanded().filter(is_open).count());
        let (mut units, mut nodes, mut moves) = (
            Vec::with_capacity(count + 1),
            Vec::with_capacity(count),
            Vec::with_capacity(graph.move_count()),
        );
        units.push([0; 2]);
        let successors = |node| graph.move_range(node).filter(is_usable).flat_map(targets).filter(is_open);
        components(graph.len(), roots.filter(is_open), successors, budget, |members| {
            members.sort_unstable_by_key(|node| (unit_rank(node), ranks[*node as usize]));
            let start = units.len() - 1;
            for unit in members.chunk_by(|a, b| unit_rank(a) == unit_rank(b)) {
                let witness = witnesses[unit[0] as usize];
                let exits = unit.iter().flat_map(|node| graph.move_range(*node));
                let exits = exits.filter(|number| is_usable(number) && !is_inside(number));
                moves.push(witness);
                moves.extend(exits.map(|number| number as u32).filter(|number| *number != witness));
                nodes.extend_from_slice(unit);
                units.push([nodes.len() as u32, moves.len() as u32]);
            }
            let is_cyclic = members.len() > 1 || successors(members[0]).any(|it| it == members[0]);
            match blocks.last_mut() {
                Some((run, false)) if !is_cyclic => run.end += 1,
                _ => blocks.push((start..units.len() - 1, is_cyclic)),
            }
        })?;
        Ok(Plan { known, blocks, is_reward, units, nodes, moves, ranks })
    }

    #[inline]
    pub fn nodes(&self, unit: usize) -> &[Node] {
        &self.nodes[self.units[unit][0] as usize..self.units[unit + 1][0] as usize]
    }

    /// The numbers of a unit's moves. If every unit takes its first, no run stays among open nodes for ever.
    #[inline]
    pub fn moves(&self, unit: usize) -> impl ExactSizeIterator<Item = usize> {
        self.moves[self.units[unit][1] as usize..self.units[unit + 1][1] as usize]
            .iter()
            .map(|it| *it as usize)
    }

    pub fn all_moves(&self) -> impl Iterator<Item = usize> {
        self.moves.iter().map(|it| *it as usize)
    }
}
