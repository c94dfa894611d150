//! The rules as they are defined: every tuple is tried as a match, and every order of the nodes as an isomorphism.
//!
//! Time passes in half steps, each of which takes some clocks off a whole number or onto the next. The order of the
//! fractions says which, so strict bounds are exact too.

use std::collections::BTreeSet;

use super::generate::{Condition, Edit, MAX_CONSTANT, MAX_ELEMENTS, Pattern, System};

/// A clock past every constant.
const LATE: u8 = 2 * MAX_CONSTANT + 1;

pub struct Outcome {
    pub graphs: usize,
    pub reached: Vec<bool>,
    /// The rules that ever apply.
    pub applied: BTreeSet<usize>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    ty: u8,
    value: u8,
    /// Twice the clock if that is whole, and else the odd number in between.
    halves: u8,
    /// Between whole numbers, a greater fraction has a greater rank. Otherwise it is 0.
    rank: usize,
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    nodes: Vec<Node>,
    edges: Vec<(usize, usize)>,
}

#[derive(Clone, Default)]
struct Match {
    nodes: Vec<usize>,
    edges: Vec<usize>,
}

/// Each way to add `more` numbers below `count` to a list, so that all differ.
fn extensions(list: &[usize], more: usize, count: usize) -> Vec<Vec<usize>> {
    let longer = |list: Vec<usize>| {
        (0..count).filter(|it| !list.contains(it)).map(|it| [&list[..], &[it]].concat()).collect::<Vec<_>>()
    };
    (0..more).fold(vec![list.to_vec()], |lists, _| lists.into_iter().flat_map(longer).collect())
}

impl State {
    fn matches(&self, pattern: &Pattern, outer: &Match) -> Vec<Match> {
        let mut found = Vec::new();
        for nodes in extensions(&outer.nodes, pattern.nodes.len(), self.nodes.len()) {
            for edges in extensions(&outer.edges, pattern.edges.len(), self.edges.len()) {
                let types = nodes[outer.nodes.len()..].iter().map(|it| self.nodes[*it].ty);
                let ends = edges[outer.edges.len()..].iter().map(|it| self.edges[*it]);
                if types.eq(pattern.nodes.iter().copied())
                    && ends.eq(pattern.edges.iter().map(|(a, b)| (nodes[*a], nodes[*b])))
                {
                    found.push(Match { nodes: nodes.clone(), edges });
                }
            }
        }
        found
    }

    fn meets(&self, condition: &Condition, at: &Match) -> bool {
        match condition {
            Condition::Value(node, value) => self.nodes[at.nodes[*node]].value == *value,
            Condition::Clock(node, operator, limit) => {
                let order = self.nodes[at.nodes[*node]].halves.cmp(&(2 * limit));
                operator.contains(["<", "=", ">"][(order as i8 + 1) as usize])
            }
            Condition::Exists(holds, pattern, inner) => {
                *holds == self.matches(pattern, at).iter().any(|at| inner.iter().all(|it| self.meets(it, at)))
            }
        }
    }

    /// `None` if an edge would dangle.
    fn edited(&self, edit: &Edit, at: &Match) -> Option<State> {
        let mut next = self.clone();
        let places: Vec<usize> = at.nodes.iter().copied().chain(self.nodes.len()..).take(10).collect();
        next.nodes.extend(edit.created.nodes.iter().map(|ty| Node { ty: *ty, ..Node::default() }));
        if let Some((target, source)) = edit.flipped {
            next.nodes[places[target]].value = 1 - self.nodes[places[source]].value;
        }
        for node in edit.resets.iter().map(|it| places[*it]) {
            next.nodes[node] = Node { halves: 0, rank: 0, ..next.nodes[node] };
        }
        let kept =
            (0..self.edges.len()).filter(|edge| edit.deleted_edges.iter().all(|it| at.edges[*it] != *edge));
        let created = edit.created.edges.iter().map(|(a, b)| (places[*a], places[*b]));
        next.edges = kept.map(|edge| self.edges[edge]).chain(created).collect();
        if let Some(gone) = edit.deleted_node.map(|it| places[it]) {
            next.nodes.remove(gone);
            let moved = |end: usize| (end != gone).then(|| end - usize::from(end > gone));
            next.edges = next.edges.iter().map(|(a, b)| moved(*a).zip(moved(*b))).collect::<Option<_>>()?;
        }
        Some(next)
    }

    fn later(&self) -> State {
        let mut next = self.clone();
        let has_whole = self.nodes.iter().any(|it| it.halves % 2 == 0);
        let last = self.nodes.iter().map(|it| it.rank).max().unwrap_or(0);
        for node in next.nodes.iter_mut().filter(|it| it.halves != LATE) {
            if has_whole {
                node.halves |= 1;
                node.rank = if node.halves == LATE { 0 } else { node.rank + 1 };
            } else if node.rank == last {
                (node.halves, node.rank) = (node.halves + 1, 0);
            }
        }
        next
    }

    fn is_allowed(&self, (ty, value, limit): (u8, u8, u8)) -> bool {
        self.nodes.len().max(self.edges.len()) <= MAX_ELEMENTS
            && self.nodes.iter().all(|it| (it.ty, it.value) != (ty, value) || it.halves <= 2 * limit)
    }

    /// The least of the isomorphic states, with ranks that have no gaps.
    fn least(&self) -> State {
        let ranks: BTreeSet<usize> = self.nodes.iter().map(|it| it.rank).chain([0]).collect();
        let closed = |node: Node| Node { rank: ranks.range(..node.rank).count(), ..node };
        let renamed = |order: Vec<usize>| {
            let place = |node: usize| order.iter().position(|it| *it == node).unwrap();
            let mut edges: Vec<_> = self.edges.iter().map(|(a, b)| (place(*a), place(*b))).collect();
            edges.sort_unstable();
            State { nodes: order.iter().map(|it| closed(self.nodes[*it])).collect(), edges }
        };
        extensions(&[], self.nodes.len(), self.nodes.len()).into_iter().map(renamed).min().unwrap()
    }

    fn without_clocks(&self) -> State {
        let nodes = self.nodes.iter().map(|it| Node { halves: 0, rank: 0, ..*it }).collect();
        State { nodes, edges: self.edges.clone() }.least()
    }
}

pub fn run(system: &System) -> Outcome {
    let (nothing, mut applied) = (Match::default(), BTreeSet::new());
    let mut waiting = vec![State::default().edited(&system.initial, &nothing).unwrap().least()];
    let mut seen = BTreeSet::from_iter(waiting.clone());
    while let Some(state) = waiting.pop() {
        let allowed = |next: &State| next.is_allowed(system.deadline);
        let mut enabled = Vec::new();
        for (index, rule) in system.rules.iter().enumerate() {
            for at in state.matches(&rule.pattern, &nothing) {
                let targets = rule.branches.iter().map(|edit| state.edited(edit, &at).filter(allowed));
                if rule.guard.iter().all(|it| state.meets(it, &at)) {
                    enabled.extend(targets.collect::<Option<Vec<_>>>().map(|it| (rule.priority, index, it)));
                }
            }
        }
        let highest = enabled.iter().map(|it| it.0).max();
        enabled.retain(|it| Some(it.0) == highest);
        applied.extend(enabled.iter().map(|it| it.1));
        let successors = enabled.into_iter().flat_map(|it| it.2).chain(Some(state.later()).filter(allowed));
        waiting.extend(successors.map(|it| it.least()).filter(|it| seen.insert(it.clone())));
    }
    let graphs: BTreeSet<State> = seen.iter().map(State::without_clocks).collect();
    let reached = system.goals.iter().map(|goal| graphs.iter().any(|it| it.meets(goal, &nothing))).collect();
    Outcome { graphs: graphs.len(), reached, applied }
}
