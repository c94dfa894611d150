//! The paper's Algorithms 2 and 3: n-consistency (Definition 18), from the initial nodes forwards.
//!
//! A node is n-consistent if each move has a distribution whose support is (n-1)-consistent. The sets shrink
//! as n grows and each includes the consistent set, so they are outer bounds that look only near the start.

use paramata_model::Stop;
use rustc_hash::FxHashMap;

use super::{Assume, Context, Solver};
use crate::explore::Node;
use crate::parameters::SetId;

pub(crate) struct Forward {
    solver: Solver,
    /// Algorithm 2's `pc` and `nc`: for each node, the most steps for which every valuation is known to
    /// work, and the fewest for which none does.
    levels: Vec<(u32, u32)>,
    /// Algorithm 3's table, for the sets in between.
    table: FxHashMap<(Node, u32), SetId>,
}

impl Forward {
    pub fn new(assume: Assume) -> Forward {
        Forward { solver: Solver::new(assume), levels: Vec::new(), table: FxHashMap::default() }
    }

    pub fn has_guessed(&self) -> bool {
        self.solver.has_guessed()
    }

    /// The valuations under which every initial node is consistent for this many steps, which is below `u32::MAX`.
    pub fn consistent_for(&mut self, context: &mut Context<'_>, steps: u32) -> Result<SetId, Stop> {
        let graph = context.graph;
        let unexpanded: Vec<SetId> =
            graph.unexpanded().map(|node| self.solver.unexpanded_value(context, Some(node))).collect();
        self.levels.resize(graph.len(), (0, u32::MAX));
        let Forward { solver, levels, table } = self;
        let known = |levels: &[(u32, u32)], table: &FxHashMap<_, _>, node: Node, steps: u32| match levels
            [node as usize]
        {
            (always, _) if steps <= always => Some(SetId::ALL),
            (_, never) if steps >= never => Some(SetId::NONE),
            _ if graph.unexpanded().contains(&node) => {
                Some(unexpanded[(node - graph.unexpanded().start) as usize])
            }
            _ => table.get(&(node, steps)).copied(),
        };
        // The recursion of the paper, with a stack of its own: a call stays on it until its successors are known.
        let mut calls: Vec<(Node, u32)> = graph.initial().map(|node| (node, steps)).collect();
        while let Some(&(node, left)) = calls.last() {
            context.sets.poll(table.len() * 24 + calls.len() * 8)?;
            if known(levels, table, node, left).is_some() {
                calls.pop();
                continue;
            }
            let depth = calls.len();
            let unknown =
                graph.successors(node).filter(|target| known(levels, table, *target, left - 1).is_none());
            calls.extend(unknown.map(|target| (target, left - 1)));
            if calls.len() > depth {
                continue;
            }
            match solver
                .step(context, node, |target| known(levels, table, target, left - 1).unwrap_or(SetId::ALL))?
            {
                SetId::ALL => levels[node as usize].0 = left,
                SetId::NONE => levels[node as usize].1 = left,
                set => _ = table.insert((node, left), set),
            }
        }
        context.sets.all_of(graph.initial().filter_map(|node| known(levels, table, node, steps)))
    }
}
