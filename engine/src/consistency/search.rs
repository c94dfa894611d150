//! The search for one valuation, which among many parameters is far cheaper than the set of all.
//!
//! In a region of valuations, a node is *hopeful* if the region allows its *need*: the set in which its moves can keep
//! to hopeful nodes. No other node is consistent anywhere in the region. A hopeful node that no implementation can
//! avoid is *required*, and the region shrinks to its need. When that settles, one valuation is tried. If it fails,
//! it misses some need, and the search splits: either that need is met, or its nodes are inconsistent.

use std::collections::VecDeque;
use std::rc::Rc;

use paramata_model::Stop;
use paramata_sets::Polyhedron;
use rustc_hash::FxHashMap;

use super::region::Region;
use super::{Context, Solver, Target};
use crate::explore::{NOWHERE, Node};
use crate::parameters::{SetId, Sets};

/// What holds under every valuation that makes the model consistent.
pub(super) struct Premise {
    pub region: Region,
    /// For each node, everything if it is hopeful and else nothing.
    pub hopeful: Vec<SetId>,
    pub is_required: Vec<bool>,
}

/// What must be reached, and whether from some initial node or from each.
pub(super) type Aim<'a> = (&'a Target, bool);

/// A part of the search that is still to do.
struct Branch {
    region: Polyhedron,
    /// The sets that are taken not to hold.
    excluded: Rc<Vec<SetId>>,
    /// The set that was split on to get here.
    cause: SetId,
    /// Whether it is a mere guess, whose valuations other branches hold too.
    is_guess: bool,
}

enum Outcome {
    Refuted,
    Found(Polyhedron),
    /// The region as it has settled, and sets that it allows and that its valuation misses.
    Open(Region, Vec<SetId>),
}

impl Solver {
    /// `None` if no valuation makes the model consistent. The graph must be whole.
    pub(super) fn premise(&mut self, context: &mut Context<'_>) -> Result<Option<Premise>, Stop> {
        self.narrowed(context, context.sets.domain().clone(), &[])
    }

    /// Some of the valuations within `start` that make the model consistent and meet the aim, and none only if there
    /// is none. The solver must assume the best and the graph be whole. Unless it has guessed, all of them do.
    pub(super) fn search(
        &mut self,
        context: &mut Context<'_>,
        start: Polyhedron,
        aim: Option<Aim<'_>>,
    ) -> Result<SetId, Stop> {
        let mut waiting =
            vec![Branch { region: start, excluded: Rc::default(), cause: SetId::ALL, is_guess: false }];
        // Splitting first on what has failed before keeps unrelated choices from being tried in all combinations.
        let mut failures = FxHashMap::<SetId, usize>::default();
        while let Some(Branch { region, excluded, cause, is_guess }) = waiting.pop() {
            context.sets.poll(waiting.len() * 16 * region.constraints().len() + excluded.len().pow(2))?;
            let (region, missed) = match self.examine(context, region, &excluded, aim)? {
                Outcome::Found(cell) => return context.sets.within(cell),
                Outcome::Open(region, missed) => (region, missed),
                Outcome::Refuted => {
                    *failures.entry(cause).or_default() += usize::from(!is_guess);
                    continue;
                }
            };
            let cause = missed.iter().rev().max_by_key(|it| failures.get(it).copied().unwrap_or(0));
            let cause = *cause.expect("a valuation that meets every need on the way is a witness");
            let branch = |region, excluded, is_guess| Branch { region, excluded, cause, is_guess };
            if !is_guess {
                waiting.push(branch(region.whole.clone(), [&excluded[..], &[cause]].concat().into(), false));
                for piece in context.sets.union(cause).pieces().iter().rev() {
                    let part = region.whole.intersect(piece, &context.sets.budget)?;
                    waiting.extend(part.map(|part| branch(part, excluded.clone(), false)));
                }
            }
            // Most needs do not conflict, so many are met at once before they are taken one by one.
            let mut count = missed.len();
            while count > usize::from(!is_guess) {
                if let Some(part) = region.within(context.sets, &missed[..count])? {
                    waiting.push(branch(part, excluded, true));
                    break;
                }
                count /= 2;
            }
        }
        Ok(SetId::NONE)
    }

    fn examine(
        &mut self,
        context: &mut Context<'_>,
        region: Polyhedron,
        excluded: &[SetId],
        aim: Option<Aim<'_>>,
    ) -> Result<Outcome, Stop> {
        let Some(Premise { mut region, hopeful, .. }) = self.narrowed(context, region, excluded)? else {
            return Ok(Outcome::Refuted);
        };
        let (graph, point) = (context.graph, region.point.clone());
        let mut allows = |sets: &Sets, set| Ok(!excluded.contains(&set) && region.allows(sets, set)?);
        let Some((mut passed, mut missed)) = self.ways(context, &hopeful, aim, &mut allows)? else {
            return Ok(Outcome::Refuted);
        };
        let mut truths = FxHashMap::default();
        let mut holds = |sets: &Sets, set| Ok(*truths.entry(set).or_insert_with(|| sets.holds(set, &point)));
        let actual = self.survivors(context, &mut holds)?;
        if graph.initial().all(|node| actual[node as usize] == SetId::ALL)
            && let Some((_, mut met)) = self.ways(context, &actual, aim, &mut holds)?
        {
            let is_open = |node: Node| actual[node as usize] == SetId::ALL;
            met.extend(self.needs(context, &actual, graph.initial().collect(), is_open)?);
            let cell = region.within(context.sets, &distinct(met))?;
            return Ok(Outcome::Found(cell.expect("the valuation lies in all of these")));
        }
        passed.extend(
            passed.clone().into_iter().flat_map(|node| graph.successors(node)).chain(graph.initial()),
        );
        let fails = |node: Node| hopeful[node as usize] == SetId::ALL && actual[node as usize] == SetId::NONE;
        missed.extend(self.needs(context, &hopeful, passed, fails)?);
        let mut missed = distinct(missed);
        missed.retain(|set| !context.sets.holds(*set, &point));
        Ok(Outcome::Open(region, missed))
    }

    /// Shrinks a region to what the required nodes need, until that changes nothing. `None` if nothing is left.
    fn narrowed(
        &mut self,
        context: &mut Context<'_>,
        mut whole: Polyhedron,
        excluded: &[SetId],
    ) -> Result<Option<Premise>, Stop> {
        loop {
            let mut region = Region::new(whole, context.sets)?;
            let mut allows = |sets: &Sets, set| Ok(!excluded.contains(&set) && region.allows(sets, set)?);
            let hopeful = self.survivors(context, &mut allows)?;
            if context.graph.initial().any(|node| hopeful[node as usize] == SetId::NONE) {
                return Ok(None);
            }
            let (is_required, mut needs) = self.required(context, &hopeful, &mut allows)?;
            needs.retain(|set| context.sets.union(*set).pieces().len() == 1);
            match region.within(context.sets, &distinct(needs))? {
                None => return Ok(None),
                Some(part) if part == region.whole => {
                    return Ok(Some(Premise { region, hopeful, is_required }));
                }
                Some(part) => whole = part,
            }
        }
    }

    /// The greatest set of nodes whose needs all pass a test.
    fn survivors(&mut self, context: &mut Context<'_>, passes: Test<'_>) -> Result<Vec<SetId>, Stop> {
        let mut values = vec![SetId::ALL; context.graph.len()];
        super::backward::tighten(context, &mut values, |context, values, node| {
            let need = self.step(context, node, |target| values[target as usize])?;
            Ok(SetId::from_truth(passes(context.sets, need)?))
        })?;
        Ok(values)
    }

    /// Which nodes are required, and their needs.
    fn required(
        &mut self,
        context: &mut Context<'_>,
        hopeful: &[SetId],
        allows: Test<'_>,
    ) -> Result<(Vec<bool>, Vec<SetId>), Stop> {
        let Context { graph, catalog, .. } = *context;
        let (mut is_required, mut needs) = (vec![false; graph.len()], Vec::new());
        let mut queue: VecDeque<Node> = graph.initial().collect();
        queue.iter().for_each(|node| is_required[*node as usize] = true);
        while let Some(node) = queue.pop_front() {
            context.sets.poll(0)?;
            needs.push(self.step(context, node, |target| hopeful[target as usize])?);
            for it in graph.moves(node) {
                for (outcome, &target) in it.targets.iter().enumerate() {
                    if target == NOWHERE
                        || is_required[target as usize]
                        || hopeful[target as usize] == SetId::NONE
                    {
                        continue;
                    }
                    // A lower bound above 0 is the usual reason, and the quickest to see.
                    let mut is_avoidable = it.enabled != SetId::ALL;
                    for (part, branch) in
                        catalog.shapes[it.shape].parts.iter().zip(catalog.branches(it.shape, outcome))
                    {
                        let interval = &catalog.distribution(*part).intervals[branch];
                        let avoidable = self.bounds.avoidable(context.sets, interval)?;
                        is_avoidable |= allows(context.sets, avoidable)?;
                    }
                    if is_avoidable {
                        let others = |it: Node| if it == target { SetId::NONE } else { hopeful[it as usize] };
                        let need = self.step(context, node, others)?;
                        is_avoidable = allows(context.sets, need)?;
                    }
                    if !is_avoidable {
                        is_required[target as usize] = true;
                        queue.push_back(target);
                    }
                }
            }
        }
        Ok((is_required, needs))
    }

    /// The needs of the open nodes that open nodes lead to from these, the nearest first.
    fn needs(
        &mut self,
        context: &mut Context<'_>,
        values: &[SetId],
        roots: Vec<Node>,
        is_open: impl Fn(Node) -> bool,
    ) -> Result<Vec<SetId>, Stop> {
        let (mut queue, mut is_seen, mut needs) =
            (VecDeque::from(roots), vec![false; values.len()], Vec::new());
        while let Some(node) = queue.pop_front() {
            if is_open(node) && !std::mem::replace(&mut is_seen[node as usize], true) {
                context.sets.poll(0)?;
                needs.push(self.step(context, node, |target| values[target as usize])?);
                queue.extend(context.graph.successors(node));
            }
        }
        Ok(needs)
    }

    /// The nodes and the conditions of routes that meet the aim, if there are such through these nodes.
    fn ways(
        &mut self,
        context: &mut Context<'_>,
        values: &[SetId],
        aim: Option<Aim<'_>>,
        passes: Test<'_>,
    ) -> Result<Option<Ways>, Stop> {
        let (graph, mut nodes, mut conditions) = (context.graph, Vec::new(), Vec::new());
        let Some((target, from_any)) = aim else { return Ok(Some((nodes, conditions))) };
        for first in graph.initial().take(if from_any { 1 } else { usize::MAX }) {
            let starts = first..if from_any { graph.initial().end } else { first + 1 };
            let Some(route) = self.route(context, values, starts, target, passes)? else { return Ok(None) };
            if target.steps.is_none_or(|most| route.steps.len() as u64 > most) {
                return Ok(None);
            }
            for (edge, _) in &route.steps {
                let it = graph.move_at(edge.source, edge.position);
                conditions.push(self.takes(context, it, edge.outcome, values)?);
                nodes.push(edge.source);
            }
            conditions.push(target.goal[route.end(graph) as usize]);
        }
        Ok(Some((nodes, conditions)))
    }
}

/// The nodes on some routes, and the conditions for taking them.
type Ways = (Vec<Node>, Vec<SetId>);

/// Tells whether a set is to count as holding.
pub(super) type Test<'a> = &'a mut dyn FnMut(&Sets, SetId) -> Result<bool, Stop>;

/// The sets that say anything, each once, in order.
pub(super) fn distinct(mut sets: Vec<SetId>) -> Vec<SetId> {
    let mut seen = rustc_hash::FxHashSet::default();
    sets.retain(|set| *set != SetId::ALL && seen.insert(*set));
    sets
}
