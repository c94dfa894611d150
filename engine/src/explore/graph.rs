//! The graph that solvers work on: nodes, their moves, and a target for each outcome of a move.

use std::ops::Range;
use std::sync::OnceLock;

use paramata_model::{Budget, Stop};

use super::{Edge, Predecessors, Route};
use crate::bulk::make_room;
use crate::parameters::SetId;
use crate::system::ShapeId;

pub(crate) type Node = u32;

/// The target of an outcome that cannot happen.
pub(crate) const NOWHERE: Node = Node::MAX;

/// Nodes are numbered breadth first. The initial ones come first, and those whose moves are known precede
/// those that a stopped exploration left unexpanded.
#[derive(Default)]
pub(crate) struct Graph {
    /// For each node, the node from which it was first reached.
    parents: Vec<Node>,
    initial: usize,
    /// For each expanded node, where its moves end; and for each move, its shape and where its targets end.
    move_ends: Vec<u32>,
    moves: Vec<(ShapeId, u32)>,
    targets: Vec<Node>,
    /// For each move, the valuations that enable it. Those past its end are always enabled.
    enabled: Vec<SetId>,
    lacks_initial: bool,
    /// Valuations under which any node that is not expanded is known to be consistent, and more for each such one.
    floor: (Option<SetId>, Vec<SetId>),
    predecessors: OnceLock<Predecessors>,
}

#[derive(Clone, Copy)]
pub(crate) struct Move<'a> {
    pub shape: ShapeId,
    /// The valuations under which it exists.
    pub enabled: SetId,
    /// One for each outcome.
    pub targets: &'a [Node],
}

impl Graph {
    /// A graph that may have more initial nodes than it is given, until [`finish_initial`](Graph::finish_initial).
    pub fn lacking_initial() -> Graph {
        Graph { lacks_initial: true, ..Graph::default() }
    }

    pub fn finish_initial(&mut self) {
        self.lacks_initial = false;
    }

    pub fn has_all_initial(&self) -> bool {
        !self.lacks_initial
    }

    pub fn is_whole(&self) -> bool {
        self.has_all_initial() && self.unexpanded().is_empty()
    }

    /// The graph as it was when this many nodes were expanded, which must be at least one.
    pub fn prefix(&self, expanded: usize) -> Graph {
        let nodes =
            self.parents.partition_point(|parent| *parent == NOWHERE || (*parent as usize) < expanded);
        let last = expanded as Node - 1;
        let (moves, edges) = (self.move_range(last).end, self.edge_range(last).end);
        Graph {
            parents: self.parents[..nodes].to_vec(),
            move_ends: self.move_ends[..expanded].to_vec(),
            moves: self.moves[..moves].to_vec(),
            targets: self.targets[..edges].to_vec(),
            enabled: self.enabled[..moves.min(self.enabled.len())].to_vec(),
            floor: (self.floor.0, Vec::new()),
            predecessors: OnceLock::new(),
            ..*self
        }
    }

    /// Says what is known of the nodes whose moves are not: of any, and of each unexpanded one in order.
    pub fn set_floor(&mut self, any: SetId, each: Vec<SetId>) {
        self.floor = (Some(any), each);
    }

    /// Valuations under which an unexpanded node, or else one that is still missing, is consistent.
    pub fn floor(&self, node: Option<Node>) -> SetId {
        let own = node.and_then(|node| self.floor.1.get((node - self.unexpanded().start) as usize).copied());
        own.or(self.floor.0).unwrap_or(SetId::NONE)
    }

    /// Adds a node that was first reached from `parent`, or an initial one.
    pub fn add_node(&mut self, parent: Option<Node>) -> Node {
        self.initial += usize::from(parent.is_none());
        self.parents.push(parent.unwrap_or(NOWHERE));
        self.predecessors.take();
        self.parents.len() as Node - 1
    }

    /// Adds a move to the first unexpanded node.
    #[inline]
    pub fn add_move(&mut self, shape: ShapeId, enabled: SetId, targets: impl IntoIterator<Item = Node>) {
        if enabled != SetId::ALL {
            self.enabled.resize(self.moves.len(), SetId::ALL);
            self.enabled.push(enabled);
        }
        self.targets.extend(targets);
        self.moves.push((shape, self.targets.len() as u32));
    }

    /// Marks the first unexpanded node as expanded.
    pub fn finish_node(&mut self) {
        self.move_ends.push(self.moves.len() as u32);
        self.floor.1.clear();
        self.predecessors.take();
    }

    /// Fails if this many more moves or outcomes might not be numbered in 32 bits.
    pub fn reserve(&mut self, count: usize) -> Result<(), Stop> {
        [&mut self.parents, &mut self.move_ends, &mut self.targets]
            .into_iter()
            .for_each(|it| make_room(it, count + 1));
        make_room(&mut self.moves, count);
        let most = self.targets.len().max(self.moves.len()).max(self.parents.len());
        if most + count < NOWHERE as usize { Ok(()) } else { Err(Stop::Memory) }
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn initial(&self) -> Range<Node> {
        0..self.initial as Node
    }

    pub fn expanded(&self) -> Range<Node> {
        0..self.move_ends.len() as Node
    }

    pub fn unexpanded(&self) -> Range<Node> {
        self.move_ends.len() as Node..self.len() as Node
    }

    pub fn bytes(&self) -> usize {
        4 * (self.parents.len() + self.move_ends.len() + 2 * self.moves.len() + self.targets.len())
    }

    /// The moves of an expanded node.
    #[inline]
    pub fn moves(&self, node: Node) -> impl ExactSizeIterator<Item = Move<'_>> {
        self.move_range(node).map(|index| self.numbered_move(index))
    }

    pub fn move_at(&self, node: Node, position: usize) -> Move<'_> {
        self.numbered_move(self.first_move(node) + position)
    }

    /// The number of a node's first move among all moves.
    pub fn first_move(&self, node: Node) -> usize {
        self.move_range(node).start
    }

    #[inline]
    pub fn numbered_move(&self, index: usize) -> Move<'_> {
        let enabled = self.enabled.get(index).copied().unwrap_or(SetId::ALL);
        Move { shape: self.moves[index].0, enabled, targets: &self.targets[self.target_range(index)] }
    }

    pub fn move_count(&self) -> usize {
        self.moves.len()
    }

    /// The target of each edge, by its number.
    pub(super) fn targets(&self) -> &[Node] {
        &self.targets
    }

    pub fn leads_nowhere(&self) -> bool {
        self.targets.contains(&NOWHERE)
    }

    /// The numbers of the edges of an expanded node.
    pub(super) fn edge_range(&self, node: Node) -> Range<usize> {
        let Range { start, end } = self.move_range(node);
        let edges_before = |index: usize| index.checked_sub(1).map_or(0, |it| self.moves[it].1 as usize);
        edges_before(start)..edges_before(end)
    }

    pub fn target(&self, edge: Edge) -> Node {
        self.move_at(edge.source, edge.position).targets[edge.outcome]
    }

    /// The targets of all the moves of an expanded node.
    pub fn successors(&self, node: Node) -> impl Iterator<Item = Node> {
        self.moves(node).flat_map(|it| it.targets).copied().filter(|target| *target != NOWHERE)
    }

    /// The route by which a node was first reached, which is a shortest one.
    pub fn route_to(&self, node: Node) -> Route {
        Route::back_from(node, |target| {
            let source = Some(self.parents[target as usize]).filter(|parent| *parent != NOWHERE)?;
            let edge = |(position, it): (usize, Move<'_>)| {
                it.targets.iter().position(|it| *it == target).map(|outcome| Edge {
                    source,
                    position,
                    outcome,
                })
            };
            self.moves(source).enumerate().find_map(edge).map(|edge| (edge, None))
        })
    }

    pub fn predecessors(&self, budget: &Budget) -> Result<&Predecessors, Stop> {
        if let Some(known) = self.predecessors.get() {
            return Ok(known);
        }
        let built = Predecessors::new(self, budget, |source, _| source)?;
        Ok(self.predecessors.get_or_init(|| built))
    }

    /// The move and the outcome that an edge of this node stands for.
    pub fn outcome(&self, node: Node, edge: u32) -> (Move<'_>, usize) {
        let moves = self.move_range(node);
        let index = moves.start + self.moves[moves].partition_point(|(_, end)| *end <= edge);
        (self.numbered_move(index), edge as usize - self.target_range(index).start)
    }

    #[inline]
    pub fn move_range(&self, node: Node) -> Range<usize> {
        let start = node.checked_sub(1).map_or(0, |previous| self.move_ends[previous as usize]);
        start as usize..self.move_ends[node as usize] as usize
    }

    #[inline]
    fn target_range(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |previous| self.moves[previous].1) as usize
            ..self.moves[index].1 as usize
    }
}
