//! The paper's Algorithms 1 and 4: start from "every node is consistent", and whenever a node's set shrinks
//! look at its predecessors again.

use std::collections::VecDeque;

use paramata_model::Stop;

use super::search::{Premise, distinct};
use super::{Context, Solver};
use crate::explore::Node;
use crate::parameters::SetId;

impl Solver {
    /// Finds the greatest solution. If it is stopped, each node's set still includes its true one.
    pub fn solve(&mut self, context: &mut Context<'_>) -> Result<(), Stop> {
        if self.is_solved {
            return Ok(());
        }
        let graph = context.graph;
        let unexpanded: Vec<SetId> =
            graph.unexpanded().map(|node| self.unexpanded_value(context, Some(node))).collect();
        self.values.resize(graph.expanded().len(), SetId::ALL);
        self.values.extend(&unexpanded);
        let is_always_admissible =
            (0..context.catalog.shapes.len() as u32).try_fold(true, |all, shape| {
                context.sets.poll(0)?;
                Ok(all && self.admissible(context, shape)? == SetId::ALL)
            })?;
        if unexpanded.iter().any(|set| *set != SetId::ALL) || !is_always_admissible {
            let mut values = std::mem::take(&mut self.values);
            let outcome = tighten(context, &mut values, |context, values, node| {
                match self.premise.as_ref().is_some_and(|it| it.is_required[node as usize]) {
                    true => Ok(SetId::ALL),
                    false => self.step(context, node, |target| values[target as usize]),
                }
            });
            self.values = values;
            outcome?;
            self.discharge(context)?;
        }
        self.is_solved = true;
        Ok(())
    }

    /// Takes the required nodes to be consistent, and those without hope not to be. The solution is then right
    /// where the model is consistent, and few nodes have to carry what the others need.
    pub(super) fn grant(&mut self, context: &mut Context<'_>, mut premise: Premise) -> Result<(), Stop> {
        self.granted = context.sets.within(premise.region.whole.clone())?;
        self.values = std::mem::take(&mut premise.hopeful);
        self.premise = Some(premise);
        Ok(())
    }

    /// Narrows what is granted to where the required nodes are indeed consistent.
    fn discharge(&mut self, context: &mut Context<'_>) -> Result<(), Stop> {
        let Some(is_required) = self.premise.as_ref().map(|it| it.is_required.clone()) else { return Ok(()) };
        let (values, mut needs) = (self.values.clone(), vec![self.granted]);
        for node in context.graph.expanded().filter(|node| is_required[*node as usize]) {
            context.sets.poll(0)?;
            needs.push(self.step(context, node, |target| values[target as usize])?);
        }
        self.granted = context.sets.conjunction(&distinct(needs))?;
        Ok(())
    }
}

/// Narrows each expanded node's value to what `step` gives it, until none changes.
pub(super) fn tighten(
    context: &mut Context<'_>,
    values: &mut [SetId],
    mut step: impl FnMut(&mut Context<'_>, &[SetId], Node) -> Result<SetId, Stop>,
) -> Result<(), Stop> {
    let graph = context.graph;
    let predecessors = context.graph.predecessors(&context.sets.budget)?;
    // Most edges lead to later nodes, so this order settles most successors first.
    let mut queue: VecDeque<Node> = graph.expanded().rev().collect();
    let mut is_queued = vec![true; graph.expanded().len()];
    for turn in 0usize.. {
        let Some(node) = queue.pop_front() else { break };
        if turn.is_multiple_of(64) {
            context.sets.poll(0)?;
        }
        is_queued[node as usize] = false;
        let old = values[node as usize];
        let allowed = if old == SetId::NONE { old } else { step(context, values, node)? };
        values[node as usize] = context.sets.and(old, allowed)?;
        if values[node as usize] == old {
            continue;
        }
        for &source in predecessors.of(node) {
            if !std::mem::replace(&mut is_queued[source as usize], true) {
                queue.push_back(source);
            }
        }
    }
    Ok(())
}
