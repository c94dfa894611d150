//! Strongly connected components and end components.

use paramata_model::{Budget, Stop};

use super::Rows;
use crate::explore::{Graph, NOWHERE, Node};

const UNSEEN: u32 = NOWHERE;

/// Calls `found` on each component that the roots reach, after all those that it leads to (Tarjan).
pub(super) fn components<I: Iterator<Item = Node>>(
    count: usize,
    roots: impl Iterator<Item = Node>,
    successors: impl Fn(Node) -> I,
    budget: &Budget,
    mut found: impl FnMut(&mut [Node]),
) -> Result<(), Stop> {
    const DONE: u32 = UNSEEN - 1;
    // A node's number is its place on the stack. A frame has the least number that its node reaches.
    let (mut numbers, mut stack, mut visits) = (vec![UNSEEN; count], Vec::new(), 0u32);
    let mut frames: Vec<(Node, u32, I)> = Vec::new();
    for root in roots {
        let mut next = Some(root).filter(|root| numbers[*root as usize] == UNSEEN);
        loop {
            if let Some(node) = next.take() {
                visits += 1;
                if visits.is_multiple_of(4096) {
                    budget.poll_holding(frames.len() * size_of::<(Node, u32, I)>())?;
                }
                numbers[node as usize] = stack.len() as u32;
                frames.push((node, stack.len() as u32, successors(node)));
                stack.push(node);
            }
            let Some((node, least, rest)) = frames.last_mut() else { break };
            match rest.next() {
                Some(target) if numbers[target as usize] == UNSEEN => next = Some(target),
                Some(target) => *least = numbers[target as usize].min(*least),
                None => {
                    let (own, least) = (numbers[*node as usize], *least);
                    frames.pop();
                    if least == own {
                        stack[own as usize..].iter().for_each(|member| numbers[*member as usize] = DONE);
                        found(&mut stack[own as usize..]);
                        stack.truncate(own as usize);
                    } else if let Some((_, above, _)) = frames.last_mut() {
                        *above = least.min(*above);
                    }
                }
            }
        }
    }
    Ok(())
}

/// The largest sets of nodes in which a scheduler can stay for ever and visit each.
pub(crate) struct EndComponents {
    /// For each node that is in one, a member that names it.
    pub names: Vec<Node>,
    /// For each move, whether it belongs to one.
    pub is_inside: Vec<bool>,
}

/// The end components of the moves that pass a test, which gets each one's node and number.
pub(crate) fn end_components(
    graph: &Graph,
    rows: &Rows,
    is_allowed: impl Fn(Node, usize) -> bool,
    budget: &Budget,
) -> Result<EndComponents, Stop> {
    let targets = |number| {
        let it = graph.numbered_move(number);
        rows.of(it.shape).targets(it.targets)
    };
    let each = graph.expanded().flat_map(|node| graph.move_range(node).map(move |number| (node, number)));
    let mut is_inside: Vec<bool> = each.map(|(node, number)| is_allowed(node, number)).collect();
    let (mut live, predecessors): (Vec<Node>, _) = (graph.expanded().collect(), graph.predecessors(budget)?);
    loop {
        live.retain(|node| graph.move_range(*node).any(|number| is_inside[number]));
        let mut names = vec![UNSEEN; graph.len()];
        let successors = |node| {
            let inside = graph.move_range(node).filter(|number| is_inside[*number]);
            inside.flat_map(targets).filter(|target| (*target as usize) < graph.len())
        };
        components(graph.len(), live.iter().copied(), successors, budget, |members| {
            members.iter().for_each(|member| names[*member as usize] = members[0]);
        })?;
        // A node that loses its last move takes with it the moves that lead there.
        let (mut pending, mut has_changed) = (live.clone(), false);
        for turn in 0usize.. {
            let Some(node) = pending.pop() else { break };
            if turn.is_multiple_of(4096) {
                budget.poll()?;
            }
            let name = names[node as usize];
            for number in graph.move_range(node) {
                if is_inside[number] && targets(number).any(|it| names.get(it as usize) != Some(&name)) {
                    (is_inside[number], has_changed) = (false, true);
                }
            }
            if name != UNSEEN && !graph.move_range(node).any(|number| is_inside[number]) {
                names[node as usize] = UNSEEN;
                pending.extend(predecessors.of(node).iter().filter(|it| names[**it as usize] == name));
            }
        }
        if !has_changed {
            return Ok(EndComponents { names, is_inside });
        }
    }
}
