//! Backward reachability over zones, after "Symbolic Model Checking for Probabilistic Timed Automata" by
//! Kwiatkowska, Norman, Sproston and Wang.
//!
//! An *entry* is a zone of a place, all of whose states can wait until the target is met or until a move fires in a
//! certain zone. From that *firing zone* each branch leads wholly into some entries, of which the scheduler picks the
//! best. So an entry's value is at most that of each of its states. Firing zones are intersected across branches,
//! so every state also lies in an entry that attains its value.

use paramata_model::{Budget, Direction, Stop};
use paramata_sets::{Dbm, Federation, Limit};
use rustc_hash::FxHashMap;

use super::divergence::{doomed, safe_guard};
use super::{Reduction, loose_timelock, never_diverges};
use crate::answer::Halt;
use crate::explore::{Graph, NOWHERE, Node};
use crate::interner::Interner;
use crate::parameters::SetId;
use crate::probability::Rows;
use crate::search::{Frame, Jump, Place};
use crate::system::{CERTAIN, ShapeId};

type ZoneId = u32;
type EntryId = u32;

struct Search<'a, B: Limit> {
    frame: &'a Frame<B>,
    budget: &'a Budget,
    /// For each place, what no run may touch, and the entries whose value is 1.
    avoided: Vec<Federation<B>>,
    won: Vec<Federation<B>>,
    zones: Interner<Dbm<B>>,
    entries: Interner<(usize, ZoneId)>,
    /// For each entry, its edges with their firing zones. One that has none meets the target.
    moves: Vec<Vec<(usize, ZoneId)>>,
    edges: Vec<Edge<'a, B>>,
    bytes: usize,
}

/// A move under one convex guard.
struct Edge<'a, B: Limit> {
    source: usize,
    shape: ShapeId,
    guard: Dbm<B>,
    /// Outcomes that do the same share a branch.
    branches: Vec<Branch<'a, B>>,
    by_outcome: Vec<Option<usize>>,
    /// Each firing zone is an intersection of zones of different branches. With it stands the least number that the
    /// last of those branches can have, so that only later ones need to be tried on it.
    firing: FxHashMap<ZoneId, usize>,
}

struct Branch<'a, B: Limit> {
    jump: &'a Jump<B>,
    /// The parts of the guard from which it leads into entries.
    zones: Vec<ZoneId>,
    entries: FxHashMap<ZoneId, Vec<EntryId>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Vertex {
    Start,
    Entry(EntryId),
    /// The pick among the entries that a branch of an edge leads into from a zone.
    Pick(usize, usize, ZoneId),
}

pub(crate) fn reduce<B: Limit>(
    frame: &Frame<B>,
    rows: &Rows,
    scheduler: Direction,
    budget: &Budget,
) -> Result<Reduction, Halt> {
    let none = vec![Federation::default(); frame.places.len()];
    let goal: Vec<Federation<B>> = frame.places.iter().map(|place| frame.goal_in(place)).collect();
    let is_complement = scheduler == Direction::Min;
    let (stuck, targets, avoided) = if is_complement {
        let stuck = doomed(frame, rows, &none, budget)?;
        if stuck[0].meets(&Dbm::origin(frame.spare)) {
            return Err(never_diverges());
        } else if rows.is_loose() && stuck.iter().any(|it| !it.is_empty()) {
            return Err(loose_timelock());
        }
        let escapes = escapes(frame, rows, &goal, &stuck, budget)?;
        (stuck, escapes, goal)
    } else {
        (none.clone(), goal, none.clone())
    };
    let (zones, entries, moves, edges) = Default::default();
    let mut search = Search { frame, budget, avoided, won: none, zones, entries, moves, edges, bytes: 0 };
    search.add_edges(&stuck)?;
    search.explore(&targets)?;
    let (graph, goal) = search.into_graph()?;
    Ok(Reduction { graph, goal, is_complement, method: "backward reachability over zones" })
}

/// The states in which the goal is missed for good, and from which time can pass for ever.
fn escapes<B: Limit>(
    frame: &Frame<B>,
    rows: &Rows,
    goal: &[Federation<B>],
    stuck: &[Federation<B>],
    budget: &Budget,
) -> Result<Vec<Federation<B>>, Halt> {
    let places = || frame.places.iter().zip(goal);
    let mut unsafe_states = Vec::new();
    if frame.deadline.is_none() {
        let closed =
            places().map(|(it, goal)| if it.is_passable { goal.clone() } else { it.region.clone().into() });
        unsafe_states = doomed(frame, rows, &closed.collect::<Vec<_>>(), budget)?;
    }
    let late = frame.deadline.map(|it| it.negation());
    let escape = |(index, (place, goal)): (usize, (&Place<B>, &Federation<B>))| {
        let lost = if place.is_passable { unsafe_states.get(index).unwrap_or(goal) } else { goal };
        let zone = place.within(late.iter().filter(|_| place.is_passable));
        Ok(Federation::from_iter(zone).without(lost.pieces().iter().chain(stuck[index].pieces()), budget)?)
    };
    places().enumerate().map(escape).collect()
}

impl<'a, B: Limit> Search<'a, B> {
    fn add_edges(&mut self, stuck: &[Federation<B>]) -> Result<(), Halt> {
        for (source, place) in self.frame.places.iter().enumerate().filter(|(_, place)| place.is_passable) {
            for exit in &place.exits {
                let guards = safe_guard(place, exit, exit.outcomes.iter().flatten(), stuck, self.budget)?;
                for guard in guards.pieces().iter().cloned() {
                    let mut branches: Vec<Branch<'a, B>> = Vec::new();
                    let mut branch_of = |jump: &'a Jump<B>| {
                        branches.iter().position(|it| it.jump == jump).unwrap_or_else(|| {
                            branches.push(Branch { jump, zones: Vec::new(), entries: FxHashMap::default() });
                            branches.len() - 1
                        })
                    };
                    let by_outcome = exit.outcomes.iter().map(|it| it.as_ref().map(&mut branch_of)).collect();
                    let (shape, firing) = (exit.shape, FxHashMap::default());
                    self.edges.push(Edge { source, shape, guard, branches, by_outcome, firing });
                }
            }
        }
        Ok(())
    }

    fn explore(&mut self, targets: &[Federation<B>]) -> Result<(), Halt> {
        for (index, place) in self.frame.places.iter().enumerate() {
            for zone in targets[index].pieces() {
                self.won[index].extend(place.before_waiting(zone, &self.avoided[index], self.budget)?);
            }
            self.won[index].pieces().to_vec().into_iter().for_each(|zone| _ = self.entry(index, zone));
        }
        let mut incoming = vec![Vec::new(); self.frame.places.len()];
        for (edge, it) in self.edges.iter().enumerate() {
            it.branches
                .iter()
                .enumerate()
                .for_each(|(branch, it)| incoming[it.jump.target].push((edge, branch)));
        }
        let mut next = 0;
        while (next as usize) < self.entries.len() {
            let (place, zone) = self.entries[next];
            for &(edge, branch) in &incoming[place] {
                let before = self.edges[edge].branches[branch].jump.before(&self.zones[zone]);
                if let Some(zone) = before.and_then(|it| it.intersection(&self.edges[edge].guard)) {
                    self.lead(edge, branch, zone, next)?;
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn zone(&mut self, zone: Dbm<B>) -> ZoneId {
        let bytes = zone.heap_bytes() + 32;
        let (id, is_new) = self.zones.insert(zone);
        self.bytes += if is_new { bytes } else { 0 };
        id
    }

    fn entry(&mut self, place: usize, zone: Dbm<B>) -> usize {
        let zone = self.zone(zone);
        let entry = self.entries.intern((place, zone)) as usize;
        self.moves.resize(self.entries.len(), Vec::new());
        self.bytes += 64;
        entry
    }

    /// Whether there is nothing to learn from firing in a zone: no run does, or none needs to.
    fn is_idle(&self, place: usize, zone: &Dbm<B>) -> bool {
        self.won[place].has_piece_around(zone) || !self.frame.places[place].reached.meets(zone)
    }

    /// Notes that a branch leads from a zone into an entry, and adds the firing zones that this gives.
    fn lead(&mut self, edge: usize, branch: usize, zone: Dbm<B>, entry: EntryId) -> Result<(), Halt> {
        let source = self.edges[edge].source;
        self.budget.poll_holding(self.bytes)?;
        if self.is_idle(source, &zone) {
            return Ok(());
        }
        let id = self.zone(zone.clone());
        let Edge { branches, firing, .. } = &mut self.edges[edge];
        let entries = branches[branch].entries.entry(id).or_default();
        entries.push(entry);
        if entries.len() > 1 {
            return Ok(());
        }
        branches[branch].zones.push(id);
        let earlier = firing.iter().filter(|(_, last)| branch > **last).map(|(other, _)| &self.zones[*other]);
        let mut pending: Vec<_> =
            earlier.filter_map(|it| it.intersection(&zone)).map(|it| (it, branch)).collect();
        pending.push((zone, branch));
        while let Some((zone, last)) = pending.pop() {
            self.budget.poll_holding(self.bytes + pending.len() * zone.heap_bytes())?;
            let known = self.zones.find(&zone).and_then(|id| self.edges[edge].firing.get(&id)).copied();
            if known.map_or_else(|| self.is_idle(source, &zone), |known| known <= last) {
                continue;
            }
            let id = self.zone(zone.clone());
            let Edge { branches, firing, .. } = &mut self.edges[edge];
            firing.insert(id, last);
            for (later, it) in
                branches.iter().enumerate().take(known.map_or(usize::MAX, |it| it + 1)).skip(last + 1)
            {
                let parts = it.zones.iter().filter_map(|other| self.zones[*other].intersection(&zone));
                pending.extend(parts.map(|part| (part, later)));
            }
            if known.is_none() {
                for earlier in
                    self.frame.places[source].before_waiting(&zone, &self.avoided[source], self.budget)?
                {
                    if !self.won[source].has_piece_around(&earlier) {
                        let entry = self.entry(source, earlier);
                        self.moves[entry].push((edge, id));
                    }
                }
            }
        }
        Ok(())
    }

    /// The process, as far as the initial state reaches, and the nodes that meet the target.
    fn into_graph(mut self) -> Result<(Graph, Vec<bool>), Stop> {
        for branch in self.edges.iter_mut().flat_map(|edge| &mut edge.branches) {
            branch.zones.sort_by_cached_key(|zone| self.zones[*zone].extent());
        }
        let (mut graph, mut goal, mut vertices) = (Graph::default(), Vec::new(), Interner::default());
        vertices.intern(Vertex::Start);
        graph.add_node(None);
        while let Some(node) = graph.unexpanded().next() {
            self.budget.poll_holding(self.bytes + graph.bytes() + 40 * vertices.len())?;
            let vertex = vertices[node];
            goal.push(matches!(vertex, Vertex::Entry(entry) if self.moves[entry as usize].is_empty()));
            for (shape, targets) in self.moves_of(vertex) {
                graph.reserve(targets.len() + 1)?;
                let mut number = |vertex| match vertices.insert(vertex) {
                    (_, true) => graph.add_node(Some(node)),
                    (known, false) => known,
                };
                let targets: Vec<Node> =
                    targets.into_iter().map(|it| it.map_or(NOWHERE, &mut number)).collect();
                graph.add_move(shape, SetId::ALL, targets);
            }
            graph.finish_node();
        }
        Ok((graph, goal))
    }

    fn moves_of(&self, vertex: Vertex) -> Vec<(ShapeId, Vec<Option<Vertex>>)> {
        let options = match vertex {
            Vertex::Entry(entry) => {
                let fire = |&(edge, zone): &(usize, ZoneId)| {
                    let Edge { shape, by_outcome, branches, .. } = &self.edges[edge];
                    let picks: Vec<_> =
                        (0..branches.len()).map(|branch| self.pick(edge, branch, zone)).collect();
                    (*shape, by_outcome.iter().map(|branch| picks[(*branch)?]).collect())
                };
                return self.moves[entry as usize].iter().map(fire).collect();
            }
            Vertex::Start => {
                let origin = Dbm::origin(self.frame.spare);
                let is_initial =
                    |(place, zone): (usize, ZoneId)| place == 0 && self.zones[zone].includes(&origin);
                (0..self.entries.len() as EntryId)
                    .filter(|it| is_initial(self.entries[*it]))
                    .map(Vertex::Entry)
                    .collect()
            }
            Vertex::Pick(edge, branch, zone) => self.options(edge, branch, zone),
        };
        options.into_iter().map(|option| (CERTAIN, vec![Some(option)])).collect()
    }

    /// Where a branch leads from a zone, with no vertex spent on a single option.
    fn pick(&self, edge: usize, branch: usize, zone: ZoneId) -> Option<Vertex> {
        match self.options(edge, branch, zone)[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(Vertex::Pick(edge, branch, zone)),
        }
    }

    /// The entries of this very zone, and the picks of the least zones around it, which offer the rest.
    fn options(&self, edge: usize, branch: usize, zone: ZoneId) -> Vec<Vertex> {
        let Branch { zones, entries, .. } = &self.edges[edge].branches[branch];
        let includes = |outer: ZoneId, inner: ZoneId| self.zones[outer].includes(&self.zones[inner]);
        let mut least: Vec<ZoneId> = Vec::new();
        for &outer in zones.iter().filter(|outer| **outer != zone && includes(**outer, zone)) {
            if !least.iter().any(|inner| includes(outer, *inner)) {
                least.push(outer);
            }
        }
        let own = entries.get(&zone).into_iter().flatten().copied().map(Vertex::Entry);
        own.chain(least.into_iter().map(|outer| Vertex::Pick(edge, branch, outer))).collect()
    }
}
