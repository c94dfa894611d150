//! A graph's edges, by their targets.

use paramata_model::{Budget, Stop};

use super::{Graph, Node};

/// For each node, an entry for every edge into it.
pub(crate) struct Predecessors<T = Node> {
    starts: Vec<u32>,
    entries: Vec<T>,
}

impl<T: Copy + Default> Predecessors<T> {
    /// `entry` gets an edge's source, and its number for [`Graph::outcome`].
    pub fn new(
        graph: &Graph,
        budget: &Budget,
        entry: impl Fn(Node, u32) -> T,
    ) -> Result<Predecessors<T>, Stop> {
        let targets = graph.targets();
        budget.poll_holding(4 * graph.len() + size_of::<T>() * targets.len())?;
        // Each start begins as the end of its node's entries, and moves down as they are filled in.
        let mut starts = vec![0u32; graph.len() + 1];
        for chunk in targets.chunks(1 << 16) {
            budget.poll()?;
            for target in chunk {
                starts.get_mut(*target as usize).into_iter().for_each(|count| *count += 1);
            }
        }
        (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
        let mut entries = vec![T::default(); starts[graph.len()] as usize];
        for source in graph.expanded() {
            if source.is_multiple_of(4096) {
                budget.poll()?;
            }
            for edge in graph.edge_range(source) {
                if let Some(start) = starts.get_mut(targets[edge] as usize) {
                    *start -= 1;
                    entries[*start as usize] = entry(source, edge as u32);
                }
            }
        }
        Ok(Predecessors { starts, entries })
    }

    pub fn of(&self, node: Node) -> &[T] {
        &self.entries[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}
