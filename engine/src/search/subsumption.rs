//! Which node stands for a zone that a search has reached.

use std::hash::BuildHasher;

use paramata_model::{Budget, Stop};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::zone_graph::{NodeData, ZoneGraph};
use crate::explore::{Abstracted, Automaton, Interrupt, Location, Node, Zone};

/// A location with this many zones is worth the dearer widening.
pub(super) const CROWD: usize = 6;

/// When a new zone is taken for a node that is already there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subsumption {
    /// When they are equal. Only this keeps consistency: a zone may be consistent inside one that is not.
    Equality,
    /// When the node includes it. This keeps what can be reached, if no branch can be given up.
    Inclusion,
    /// The same, and polyhedra are also joined where their union is convex.
    ConvexUnion,
}

impl ZoneGraph {
    /// The node for a zone, which is added unless one that is there will do.
    pub(super) fn node(
        &mut self,
        automaton: &mut Automaton,
        location: Location,
        zone: Zone,
        parent: Option<Node>,
        budget: &Budget,
    ) -> Result<Node, Interrupt> {
        let id = automaton.data(location, budget)?.clock_bounds;
        let clock_bounds = match self.purpose.goal() {
            None => &automaton.clock_bounds[id],
            Some(goal) => self
                .clock_bounds
                .entry(id)
                .or_insert_with(|| goal.with_clock_bounds(&automaton.clock_bounds[id])),
        };
        let (neighbours, nodes) = (self.by_location.entry(location).or_default(), &mut self.nodes);
        let mut zone = self.domain.abstracted(zone, id, clock_bounds, neighbours.len() >= CROWD, budget)?;
        let mut hash = FxBuildHasher.hash_one((location, zone.outline()));
        let is_equal = |(node, _): &(Node, u64)| {
            nodes[*node as usize].location == location
                && nodes[*node as usize].zone.outline() == zone.outline()
        };
        if let Some((equal, _)) = self.by_outline.find(hash, is_equal) {
            return Ok(*equal);
        }
        let depth = parent.map_or(0, |parent| nodes[parent as usize].depth + 1);
        if self.subsumption != Subsumption::Equality {
            for &other in neighbours.iter().rev() {
                if includes(&nodes[other as usize].zone, &zone, budget)? {
                    return Ok(other);
                }
            }
            // Nothing changes until all that can be stopped is done, or a node could be covered by one that never comes.
            let mut replaced = SmallVec::<[(Node, bool); 4]>::new();
            let is_kept = |replaced: &[(Node, bool)], node: Node| replaced.iter().all(|(it, _)| *it != node);
            let mut position =
                if self.subsumption == Subsumption::ConvexUnion { neighbours.len() } else { 0 };
            while let Some(next) = position.checked_sub(1) {
                position = next;
                let other = &nodes[neighbours[next] as usize];
                if is_kept(&replaced, neighbours[next])
                    && let Some(both) = zone.joined(&other.zone, budget)?
                {
                    replaced.push((neighbours[next], other.depth > 0));
                    (hash, position) = (FxBuildHasher.hash_one((location, both.outline())), neighbours.len());
                    zone = both;
                }
            }
            let joined = replaced.len();
            for &node in neighbours.iter().rev() {
                let other = &nodes[node as usize];
                if is_kept(&replaced[..joined], node) && includes(&zone, &other.zone, budget)? {
                    // Standing in for a shallower node would make the paths to faults longer than need be.
                    replaced.push((
                        node,
                        other.depth > 0 && (other.depth == depth || self.purpose.faults().is_none()),
                    ));
                }
            }
            self.has_joined |= joined > 0;
            for (index, (node, is_covered)) in replaced.into_iter().enumerate() {
                nodes[node as usize].is_covered = is_covered;
                match neighbours.iter().rposition(|it| *it == node) {
                    Some(position) if index < joined => _ = neighbours.remove(position),
                    Some(position) => _ = neighbours.swap_remove(position),
                    None => {}
                }
            }
        }
        let node = self.graph.add_node(parent);
        nodes.bytes += zone.bytes() + 96;
        neighbours.push(node);
        nodes.push(NodeData { location, zone, depth, is_covered: false });
        self.by_outline.insert_unique(hash, (node, hash), |entry| entry.1);
        Ok(node)
    }
}

/// Whether each piece of `inner` lies within a piece of `outer`.
fn includes(outer: &Abstracted, inner: &Abstracted, budget: &Budget) -> Result<bool, Stop> {
    let is_within = |piece: &Zone| {
        outer.outline().iter().try_fold(false, |found, it| Ok(found || it.includes(piece, budget)?))
    };
    inner.outline().iter().try_fold(true, |all, piece| Ok(all && is_within(piece)?))
}
