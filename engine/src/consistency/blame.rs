//! Which commands make a model inconsistent, and how an implementation keeps away from the others.

use std::collections::{BTreeMap, VecDeque};

use paramata_model::{Origin, Rational, Stop};
use rustc_hash::FxHashMap;

use super::search::distinct;
use super::{Assume, Bounds, Context, Solver};
use crate::Compulsion;
use crate::explore::{Edge, Move, NOWHERE, Node, Route};
use crate::parameters::{SetId, Sets};
use crate::system::Part;

/// A command that no implementation can meet or avoid under a valuation.
pub(crate) struct Blame {
    pub part: Part,
    pub valuation: Vec<Rational>,
    /// Where it is enabled, and the position of its move there.
    pub node: Node,
    pub position: usize,
    /// The way there, for the first [`Route::MAX_EXAMPLES`] commands.
    pub route: Option<Route>,
}

/// How an implementation keeps off a route.
pub(crate) enum Escape {
    /// It gives this branch probability 0.
    Branch { source: Node, branch: Origin, target: Node },
    /// The clocks do not allow one of its moves.
    Timing,
}

/// The most valuations that are tried. Each deeper zone of an endless graph could call for another.
const MAX_TRIALS: usize = 16;
/// The most intersections in a trial among many parameters, where each is dear and conflicts can be countless.
const MAX_BATCHES: usize = 100;

/// The commands, by index, that make a model inconsistent for these valuations, as the graph must show it to be.
///
/// A command that some valuations suit or disable is blamed only if trying those valuations does not help. So
/// each trial takes a valuation that escapes the commands blamed so far, and suits as many others as it can.
pub(crate) fn blame(
    context: &mut Context<'_>,
    bounds: &mut Bounds,
    mut required: SetId,
) -> Result<BTreeMap<u32, Blame>, Stop> {
    let distributions = &context.catalog.distributions;
    let mut admissible = Vec::new();
    for id in 0..distributions.len() as u32 {
        admissible.push(bounds.admissible(context.sets, id, &distributions[id])?);
    }
    let (mut blamed, mut distinct_sets) = (BTreeMap::new(), distinct(admissible.clone()));
    distinct_sets.retain(|set| *set != SetId::NONE);
    for _ in 0..MAX_TRIALS {
        let preferred = meeting_most(context.sets, required, &distinct_sets)?;
        let Some(valuation) = context.sets.sample(preferred)? else { break };
        let found = Solver::solved_at(Assume::Best, &valuation, context)?.unavoidable(context, &valuation)?;
        let mut escapes = Vec::new();
        for blame in found.values() {
            let enabled = context.graph.move_at(blame.node, blame.position).enabled;
            let disabled = context.sets.without(SetId::ALL, enabled)?;
            escapes.push(context.sets.or(admissible[blame.part.distribution as usize], disabled)?);
        }
        escapes.retain(|set| *set != SetId::NONE);
        if escapes.is_empty() {
            return Ok(found);
        }
        found.into_iter().for_each(|(command, blame)| _ = blamed.entry(command).or_insert(blame));
        escapes.push(required);
        required = context.sets.conjunction(&escapes)?;
    }
    Ok(blamed)
}

/// Narrows a set by each of the others in turn, but for those that would leave nothing.
fn meeting_most(sets: &mut Sets, mut kept: SetId, wanted: &[SetId]) -> Result<SetId, Stop> {
    let mut batches = vec![wanted];
    for _ in 0..if sets.has_many_parameters() { MAX_BATCHES } else { usize::MAX } {
        let Some(batch) = batches.pop().filter(|_| kept != SetId::NONE) else { break };
        match sets.conjunction(&[&[kept], batch].concat())? {
            SetId::NONE if batch.len() > 1 => {
                let (first, second) = batch.split_at(batch.len() / 2);
                batches.extend([second, first]);
            }
            SetId::NONE => {}
            narrowed => kept = narrowed,
        }
    }
    Ok(kept)
}

impl Solver {
    /// Walks from the inconsistent initial nodes along the edges that cannot be avoided.
    fn unavoidable(
        &mut self,
        context: &mut Context<'_>,
        valuation: &[Rational],
    ) -> Result<BTreeMap<u32, Blame>, Stop> {
        let Context { graph, catalog, .. } = *context;
        let mut queue: VecDeque<Node> = graph.initial().filter(|node| !self.is_consistent(*node)).collect();
        let mut arrivals: FxHashMap<Node, Option<(Edge, Compulsion)>> =
            queue.iter().map(|node| (*node, None)).collect();
        let mut blamed = BTreeMap::new();
        while let Some(source) = queue.pop_front() {
            context.sets.poll(arrivals.len() * 80)?;
            for (position, it) in graph.moves(source).enumerate() {
                if self.bounds.narrow(context.sets, it.enabled) == SetId::NONE {
                    continue;
                }
                for &part in &catalog.shapes[it.shape].parts {
                    let admissible = self.bounds.admissible(
                        context.sets,
                        part.distribution,
                        catalog.distribution(part),
                    )?;
                    if admissible == SetId::NONE && !blamed.contains_key(&part.command) {
                        let arrival = |node| arrivals[&node].clone().map(|(edge, why)| (edge, Some(why)));
                        let route =
                            (blamed.len() < Route::MAX_EXAMPLES).then(|| Route::back_from(source, arrival));
                        blamed.insert(
                            part.command,
                            Blame { part, valuation: valuation.to_vec(), node: source, position, route },
                        );
                    }
                }
                for (outcome, compulsion) in self.compelled(context, it, valuation)? {
                    arrivals.entry(it.targets[outcome]).or_insert_with(|| {
                        queue.push_back(it.targets[outcome]);
                        Some((Edge { source, position, outcome }, compulsion))
                    });
                }
            }
        }
        Ok(blamed)
    }

    /// The inconsistent outcomes that keep a move from having a distribution.
    fn compelled(
        &mut self,
        context: &mut Context<'_>,
        it: Move<'_>,
        valuation: &[Rational],
    ) -> Result<Vec<(usize, Compulsion)>, Stop> {
        let catalog = context.catalog;
        let bound = |outcome: usize, side: usize| {
            let parts = catalog.shapes[it.shape].parts.iter().zip(catalog.branches(it.shape, outcome));
            parts.fold(Rational::ONE, |product, (part, branch)| {
                product * &catalog.distribution(*part).at(branch, valuation)[side]
            })
        };
        let is_bad =
            |outcome: &usize| it.targets[*outcome] != NOWHERE && !self.is_consistent(it.targets[*outcome]);
        let bad: Vec<usize> = (0..it.targets.len()).filter(is_bad).collect();
        let (certain, optional): (Vec<usize>, Vec<usize>) =
            bad.iter().partition(|outcome| bound(**outcome, 0).sign().is_gt());
        // A certain outcome may be inconsistent only because it leads back here, so the others are judged without it.
        let mut outcomes = self.outcomes(it);
        certain.iter().for_each(|outcome| outcomes[*outcome] = SetId::ALL);
        let lacks_room = self.admissible(context, it.shape)? == SetId::ALL
            && self.supported(context, it.shape, &outcomes, None)? == SetId::NONE;
        let crowded = optional.into_iter().filter(|outcome| lacks_room && bound(*outcome, 1).sign().is_gt());
        let certain = certain.into_iter().map(|outcome| (outcome, Compulsion::AtLeast(bound(outcome, 0))));
        Ok(certain.chain(crowded.map(|outcome| (outcome, Compulsion::NoAlternative))).collect())
    }

    /// How an implementation keeps from following a route and then taking the move at this position, which it
    /// cannot implement. The solver must be solved under a valuation that makes the model consistent.
    pub fn escape(
        &mut self,
        context: &mut Context<'_>,
        route: &Route,
        position: usize,
    ) -> Result<Option<Escape>, Stop> {
        let Context { graph, catalog, .. } = *context;
        for &(edge, _) in &route.steps {
            let (it, target) = (graph.move_at(edge.source, edge.position), graph.target(edge));
            if self.bounds.narrow(context.sets, it.enabled) == SetId::NONE {
                return Ok(Some(Escape::Timing));
            }
            if !self.is_consistent(target) {
                let (supports, branches) =
                    (self.supports(context, it)?, catalog.branches(it.shape, edge.outcome));
                let dropped = supports.iter().zip(branches).position(|(support, branch)| !support[branch]);
                return Ok(dropped.map(|part| Escape::Branch {
                    source: edge.source,
                    branch: catalog.branch_origins(it.shape, edge.outcome)[part],
                    target,
                }));
            }
        }
        let last = graph.move_at(route.end(graph), position);
        Ok((self.bounds.narrow(context.sets, last.enabled) == SetId::NONE).then_some(Escape::Timing))
    }
}
