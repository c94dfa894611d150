//! Unguarded recursion: a process whose first steps cannot be found without finding its first steps.

use std::collections::VecDeque;

use paramata_model::{Combinator, Origin, Process, ProcessId, Processes, Term};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::Code;

/// The most calls that are followed in all. The engine bounds whatever recursion is left unseen.
const MAX_WORK: usize = 5_000_000;
const MAX_NAMES_SHOWN: usize = 8;

/// A call that is unfolded before any step.
struct Call {
    callee: usize,
    origin: Origin,
    /// Whether it lies behind a guard that reads variables.
    is_conditional: bool,
}

impl Lowering<'_> {
    /// Reports the cycles of calls that pass at most one guard, as two guards may well exclude each other.
    pub(super) fn check_recursion(&mut self) {
        let bodies = self.processes.definitions.iter().map(|definition| definition.body);
        let calls: Vec<Vec<Call>> = bodies.map(|body| immediate_calls(&self.processes, body)).collect();
        let (mut is_reported, mut work) = (vec![false; calls.len()], 0);
        for (caller, own) in calls.iter().enumerate() {
            for call in own {
                if is_reported[caller] || work > MAX_WORK {
                    break;
                }
                let Some(cycle) = route(&calls, call.callee, caller, &mut work) else { continue };
                cycle.iter().for_each(|member| is_reported[*member] = true);
                let name = |index: &usize| format!("`{}`", self.processes.definitions[*index].name);
                let mut others: Vec<String> =
                    cycle[..cycle.len() - 1].iter().take(MAX_NAMES_SHOWN).map(name).collect();
                others.extend((cycle.len() - 1 > MAX_NAMES_SHOWN).then(|| "others".to_owned()));
                let through =
                    if others.is_empty() { String::new() } else { format!(" through {}", others.join(", ")) };
                let message = format!(
                    "{} calls itself{through} before any step; put an event before the call",
                    name(&caller)
                );
                self.error(
                    Code::UnguardedRecursion,
                    self.origins.span(call.origin).unwrap_or_default(),
                    message,
                );
            }
        }
    }
}

fn immediate_calls(processes: &Processes, body: ProcessId) -> Vec<Call> {
    let (mut calls, mut waiting) = (Vec::new(), vec![(body, false)]);
    while let Some((part, is_conditional)) = waiting.pop() {
        let (process, origin) = &processes.parts[part];
        let inner: &[ProcessId] = match process {
            Process::Call(callee, _) => {
                calls.push(Call { callee: *callee, origin: *origin, is_conditional });
                continue;
            }
            Process::Guard(Term::Int(0), _)
            | Process::Combine(Combinator::InternalChoice, _)
            | Process::Indexed(Combinator::InternalChoice, ..) => continue,
            Process::Guard(Term::Int(_), inner) => &[*inner],
            // A condition on arguments may end the recursion as they change.
            Process::Guard(condition, inner) if !is_conditional && !reads_slot(condition) => {
                waiting.push((*inner, true));
                continue;
            }
            Process::Indexed(_, indices, inner) => {
                let is_filled =
                    |range: &[Term; 2]| matches!(range, [Term::Int(first), Term::Int(last)] if first <= last);
                if indices.iter().all(|index| index.ranges.iter().any(is_filled)) { &[*inner] } else { &[] }
            }
            Process::Combine(_, parts) => parts,
            Process::Shared(both, _) => both,
            Process::Interrupt(first, second) => &[*first, *second],
            Process::Sequence(inner, _)
            | Process::Hide(inner, _)
            | Process::Atomic(inner)
            | Process::Timeout(inner, ..)
            | Process::TimedInterrupt(inner, ..)
            | Process::Within(inner, ..)
            | Process::Deadline(inner, _)
            | Process::WaitUntil(inner, _) => &[*inner],
            _ => continue,
        };
        waiting.extend(inner.iter().rev().map(|inner| (*inner, is_conditional)));
    }
    calls
}

fn reads_slot(term: &Term) -> bool {
    matches!(term, Term::Read(place) if place.is_local) || term.operands().iter().any(reads_slot)
}

/// The definitions on a shortest way of unconditional calls, with both its ends.
fn route(calls: &[Vec<Call>], from: usize, to: usize, work: &mut usize) -> Option<Vec<usize>> {
    let (mut callers, mut waiting) = (FxHashMap::from_iter([(from, None)]), VecDeque::from([from]));
    while let Some(current) = waiting.pop_front() {
        if current == to {
            let mut route: Vec<usize> = std::iter::successors(Some(to), |callee| callers[callee]).collect();
            route.reverse();
            return Some(route);
        }
        *work += calls[current].len();
        for call in calls[current].iter().filter(|call| !call.is_conditional) {
            callers.entry(call.callee).or_insert_with(|| {
                waiting.push_back(call.callee);
                Some(current)
            });
        }
    }
    None
}
