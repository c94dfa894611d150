//! Digital clocks: time passes in whole units, and a clock stops one unit past the last limit that it can meet.
//!
//! Rounding every moment of a run down, or every one up, keeps each limit that is closed and on one clock. So these
//! runs give the same optima as all. The time bound may be strict or a fraction: rounding down suits a maximum and
//! rounding up a minimum, and both leave the last whole moment that is in time.

use paramata_model::{Budget, Direction, Int, Rational, Stop};
use paramata_sets::Difference;

use super::{Reduction, loose_timelock, never_diverges};
use crate::answer::Halt;
use crate::explore::{Graph, NOWHERE, Node, StateStore};
use crate::parameters::SetId;
use crate::probability::{Rows, recurrent};
use crate::search::{Frame, Place};
use crate::system::CERTAIN;

pub(crate) const DIGITAL: &str = "digital clocks";

/// The states with whole clock values. A move of the shape [`CERTAIN`] lets one tick pass.
pub(crate) struct DigitalClocks<'a> {
    frame: &'a Frame,
    /// The frame's units in one tick, which divide every limit.
    tick: i64,
    graph: Graph,
    /// A place and then the clocks, in the frame's units.
    states: StateStore,
    /// Where some scheduler lets time pass for ever, if only such schedulers count.
    diverging: Option<Vec<bool>>,
}

/// A part of the states, up to those in which a question is settled.
pub(crate) struct Unrolled {
    pub graph: Graph,
    pub goal: Vec<bool>,
    /// For each node, its state and the ticks so far.
    nodes: StateStore,
}

/// Why digital clocks might give a wrong value. A scheduler who `shuns` the goal could slip between the ticks.
pub(super) fn obstacle(frame: &Frame, shuns: bool) -> Option<&'static str> {
    if frame.limits().any(|it| it.left != 0 && it.right != 0) {
        Some("two clocks are compared")
    } else if frame.limits().any(|it| it.bound.parts().is_some_and(|(_, is_strict)| is_strict)) {
        Some("a comparison with a clock is strict")
    } else if shuns && frame.places.iter().flat_map(|it| &it.goal).any(|piece| !piece.is_empty()) {
        Some("the goal compares a clock")
    } else {
        None
    }
}

pub(super) fn reduce(
    frame: &Frame,
    rows: &Rows,
    scheduler: Direction,
    budget: &Budget,
) -> Result<Reduction, Halt> {
    let is_complement = scheduler == Direction::Min;
    let digital = DigitalClocks::new(frame, rows, is_complement, budget)?;
    let last = frame.deadline.and_then(|it| it.bound.parts());
    let last = last.map(|(limit, is_strict)| (limit - i64::from(is_strict)).div_euclid(digital.tick));
    let is_open = |state: Node| digital.place(state).is_passable && !digital.is_goal(state);
    let mut safe = Vec::new();
    if is_complement && last.is_none() {
        safe = recurrent(
            &digital.graph,
            rows,
            digital.graph.expanded().map(is_open).collect(),
            CERTAIN,
            budget,
        )?;
    }
    let is_reached = |state: Node, ticks: i64| match last {
        Some(last) if ticks > last => Some(false),
        _ if safe.get(state as usize) == Some(&true) => Some(false),
        _ => (!is_open(state)).then(|| digital.is_goal(state)),
    };
    let settled = |state, ticks| is_reached(state, ticks).map(|is_reached| is_reached != is_complement);
    let Unrolled { graph, goal, .. } = digital.unrolled(last.is_some(), settled, budget)?;
    Ok(Reduction { graph, goal, is_complement, method: DIGITAL })
}

impl<'a> DigitalClocks<'a> {
    /// A scheduler who `shuns` the goal must let time pass, and so keep away from where it stops.
    pub fn new(
        frame: &'a Frame,
        rows: &Rows,
        shuns: bool,
        budget: &Budget,
    ) -> Result<DigitalClocks<'a>, Halt> {
        if let Some(obstacle) = obstacle(frame, shuns) {
            return Err(Halt::Unsupported(format!(
                "digital clocks are not valid where {obstacle}; probabilities, but not rewards, can be had by the \
                 method `auto` or `backward`"
            )));
        }
        let jumps = frame.places.iter().flat_map(|it| &it.exits).flat_map(|it| it.outcomes.iter().flatten());
        let constants = frame.limits().map(constant).chain(jumps.flat_map(|it| &it.resets).map(|it| it.1));
        let tick = constants.fold(Int::ZERO, |all, it| all.gcd(&it.into())).to_i64().unwrap_or(1).max(1);
        let (graph, states) = (Graph::default(), StateStore::new(frame.spare));
        let mut digital = DigitalClocks { frame, tick, graph, states, diverging: None };
        digital.explore(&clock_bounds(frame, budget)?, shuns, budget)?;
        if shuns {
            let diverging =
                recurrent(&digital.graph, rows, vec![true; digital.graph.len()], CERTAIN, budget)?;
            if !diverging[0] {
                return Err(never_diverges());
            } else if rows.is_loose() && diverging.contains(&false) {
                return Err(loose_timelock());
            }
            digital.diverging = Some(diverging);
        }
        Ok(digital)
    }

    /// Whether time can pass after the goal matters only to a scheduler who `shuns` it.
    fn explore(&mut self, clock_bounds: &[Vec<i64>], shuns: bool, budget: &Budget) -> Result<(), Stop> {
        let (mut state, mut next, mut targets) = (Vec::new(), vec![0; self.frame.spare], Vec::new());
        self.states.insert(&next);
        self.graph.add_node(None);
        while let Some(node) = self.graph.unexpanded().next() {
            if node.is_multiple_of(128) {
                budget.poll_holding(self.bytes())?;
            }
            let place = self.place(node);
            if shuns || place.is_passable && !self.is_goal(node) {
                self.states.get(node).clone_into(&mut state);
                for exit in place.exits.iter().filter(|exit| keeps(&state, &exit.guard)) {
                    self.graph.reserve(exit.outcomes.len() + 2)?;
                    for jump in &exit.outcomes {
                        targets.push(jump.as_ref().map_or(NOWHERE, |jump| {
                            next.copy_from_slice(&state);
                            next.iter_mut()
                                .zip(&jump.sources)
                                .for_each(|(clock, source)| *clock = state[*source]);
                            next[0] = jump.target as u64;
                            jump.resets.iter().for_each(|(clock, value)| next[*clock] = *value as u64);
                            self.node(&mut next, clock_bounds, node)
                        }));
                    }
                    self.graph.add_move(exit.shape, SetId::ALL, targets.drain(..));
                }
                state[1..].iter_mut().for_each(|clock| *clock += self.tick as u64);
                if keeps(&state, &place.invariant) {
                    let later = self.node(&mut state, clock_bounds, node);
                    self.graph.add_move(CERTAIN, SetId::ALL, [later]);
                }
            }
            self.graph.finish_node();
        }
        Ok(())
    }

    fn node(&mut self, state: &mut [u64], clock_bounds: &[Vec<i64>], parent: Node) -> Node {
        let tops = clock_bounds[state[0] as usize].iter().map(|it| if *it < 0 { 0 } else { it + self.tick });
        state.iter_mut().zip(tops).skip(1).for_each(|(clock, top)| *clock = (top as u64).min(*clock));
        let (node, is_new) = self.states.insert(state);
        if is_new { self.graph.add_node(Some(parent)) } else { node }
    }

    fn bytes(&self) -> usize {
        self.graph.bytes() + self.states.bytes()
    }

    fn place(&self, state: Node) -> &'a Place {
        &self.frame.places[self.states.get(state)[0] as usize]
    }

    fn is_goal(&self, state: Node) -> bool {
        self.place(state).goal.iter().any(|piece| keeps(self.states.get(state), piece))
    }

    /// The time that one tick takes.
    pub fn duration(&self) -> Rational {
        &self.frame.unit * &self.tick.into()
    }

    pub fn until_goal(&self, budget: &Budget) -> Result<Unrolled, Stop> {
        self.unrolled(false, |state, _| self.is_goal(state).then_some(true), budget)
    }

    /// The place of a node that has moves.
    pub fn place_in(&self, unrolled: &Unrolled, node: Node) -> &'a Place {
        self.place(unrolled.nodes.get(node)[0] as Node)
    }

    /// `settled` tells of a state and the ticks so far, which are 0 unless counted, whether the goal is met or lost.
    fn unrolled(
        &self,
        counts_ticks: bool,
        settled: impl Fn(Node, i64) -> Option<bool>,
        budget: &Budget,
    ) -> Result<Unrolled, Stop> {
        const SETTLED: u64 = u64::MAX;
        let key = |state: Node, ticks: u64| {
            settled(state, ticks as i64).map_or([state.into(), ticks], |is_met| [SETTLED, is_met.into()])
        };
        let is_barred =
            |it: &Node| self.diverging.as_ref().is_some_and(|all| all.get(*it as usize) == Some(&false));
        let (mut graph, mut nodes, mut goal, mut targets) =
            (Graph::default(), StateStore::new(2), Vec::new(), Vec::new());
        nodes.insert(&key(0, 0));
        graph.add_node(None);
        while let Some(node) = graph.unexpanded().next() {
            if node.is_multiple_of(128) {
                budget.poll_holding(self.bytes() + graph.bytes() + nodes.bytes())?;
            }
            let [state, ticks] = [0, 1].map(|word| nodes.get(node)[word]);
            goal.push([state, ticks] == [SETTLED, 1]);
            let moves = (state != SETTLED).then(|| self.graph.moves(state as Node)).into_iter().flatten();
            for it in moves.filter(|it| !it.targets.iter().any(is_barred)) {
                graph.reserve(it.targets.len() + 1)?;
                let ticks = ticks + u64::from(counts_ticks && it.shape == CERTAIN);
                for &target in it.targets {
                    let (target, is_new) =
                        if target == NOWHERE { (NOWHERE, false) } else { nodes.insert(&key(target, ticks)) };
                    targets.push(if is_new { graph.add_node(Some(node)) } else { target });
                }
                graph.add_move(it.shape, SetId::ALL, targets.drain(..));
            }
            graph.finish_node();
        }
        Ok(Unrolled { graph, goal, nodes })
    }
}

fn constant(limit: &Difference) -> i64 {
    limit.bound.parts().map_or(0, |(constant, _)| constant)
}

fn keeps(state: &[u64], limits: &[Difference]) -> bool {
    let value = |clock: usize| if clock == 0 { 0 } else { state[clock] as i64 };
    limits.iter().all(|it| value(it.left) - value(it.right) <= constant(it))
}

/// For each place and clock, the greatest limit that the clock can meet before it is next set, or else -1.
fn clock_bounds(frame: &Frame, budget: &Budget) -> Result<Vec<Vec<i64>>, Stop> {
    let own = |place: &Place| {
        let mut clock_bounds = vec![-1; frame.spare];
        for limit in place.limits() {
            let max_constant = &mut clock_bounds[limit.left + limit.right];
            *max_constant = constant(limit).abs().max(*max_constant);
        }
        clock_bounds
    };
    let (mut all, mut has_changed): (Vec<_>, _) = (frame.places.iter().map(own).collect(), true);
    while std::mem::take(&mut has_changed) {
        for (index, place) in frame.places.iter().enumerate().rev() {
            budget.poll()?;
            for jump in place.exits.iter().flat_map(|exit| exit.outcomes.iter().flatten()) {
                for (clock, source) in (1..frame.spare).filter_map(|clock| Some((clock, jump.source(clock)?)))
                {
                    has_changed |= all[index][source] < all[jump.target][clock];
                    all[index][source] = all[index][source].max(all[jump.target][clock]);
                }
            }
        }
    }
    Ok(all)
}
