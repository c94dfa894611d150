//! The firing rules: Appendix A of the paper, with the gaps closed as the manual says.
//!
//! Every rule there asks that all active timers can idle up to the step. That is the state's invariant, so a step
//! has a guard of its own only if it is a timer's.

use std::sync::Arc;

use paramata_model::{Action, Combinator, Field, Origin, Process, Statement};
use smallvec::{SmallVec, smallvec};

use super::Semantics;
use super::memory::{ChannelId, StepError, fill};
use super::terms::{Closure, ClosureId, DONE, EventId, LengthId, Node, SKIP, TermId, Timer, TimerKind};

pub(super) type Message = Arc<(ChannelId, Vec<i32>)>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Label {
    Silent,
    Termination,
    Event(EventId),
    /// An event with a program, which does not synchronise.
    Operation(EventId),
    /// A message on a channel without a buffer, which is no step until another process takes it.
    Offer(Message),
    /// A message that passed between two processes, or into or out of a buffer.
    Passed(Message),
    Sent(Message),
    Taken(Message),
}

#[derive(Clone)]
pub(super) struct Step<'a> {
    pub label: Label,
    pub next: TermId,
    /// A clock and the least value that it must have.
    pub guard: Option<(u32, LengthId)>,
    /// Each with its slots.
    pub programs: Vec<(&'a [Statement], Vec<i32>)>,
    pub origins: SmallVec<[Origin; 2]>,
    pub is_urgent: bool,
    pub is_atomic: bool,
}

impl<'a> Step<'a> {
    fn new(label: Label, next: TermId, origin: Option<Origin>) -> Step<'a> {
        let (programs, origins) = (Vec::new(), origin.into_iter().collect());
        Step { label, next, guard: None, programs, origins, is_urgent: false, is_atomic: false }
    }

    fn with(mut self, other: &Step<'a>) -> Step<'a> {
        self.programs.extend_from_slice(&other.programs);
        self.origins.extend_from_slice(&other.origins);
        self.is_atomic |= other.is_atomic;
        self
    }
}

/// The operands that a step replaces, by position.
type Changes = SmallVec<[(usize, TermId); 2]>;
type Steps<'a> = Result<Vec<Step<'a>>, StepError>;

impl<'a> Semantics<'a, '_> {
    /// The steps of a whole process.
    pub fn all_steps(&mut self, id: TermId) -> Steps<'a> {
        let mut steps = self.steps(id, None)?;
        steps.retain(|step| !matches!(step.label, Label::Offer(_)));
        if steps.iter().any(|step| step.is_atomic && step.guard.is_none()) {
            steps.retain(|step| step.is_atomic);
        }
        Ok(steps)
    }

    /// With an `offer`, only the steps that take it.
    fn steps(&mut self, id: TermId, offer: Option<&Message>) -> Steps<'a> {
        Ok(match self.terms.node(id).clone() {
            Node::Ready(closure, is_urgent) => {
                Vec::from_iter(self.ready(closure, offer)?.map(|it| Step { is_urgent, ..it }))
            }
            Node::Skip if offer.is_none() => vec![Step::new(Label::Termination, DONE, None)],
            Node::Undecided(options, origin) if offer.is_none() => {
                let next = options.iter().map(|option| self.terms.add(Node::Dormant(*option)));
                next.map(|next| Step { is_urgent: true, ..Step::new(Label::Silent, next, Some(origin)) })
                    .collect()
            }
            Node::Guarded(_, Some(inner)) | Node::Tentative(.., inner) => self.steps(inner, offer)?,
            Node::Combined(Combinator::Interleave, all, _) => self.side_by_side(&all, None, offer)?,
            Node::Combined(Combinator::Parallel, all, sharing) => {
                self.side_by_side(&all, Some(sharing), offer)?
            }
            Node::Combined(combinator, all, _) => {
                let mut steps = Vec::new();
                for position in 0..all.len() {
                    steps.extend(self.inside(all[position], offer, |step| {
                        let stays = combinator == Combinator::ExternalChoice && step.label == Label::Silent;
                        stays.then(|| Node::Combined(combinator, replaced(&all, [(position, step.next)]), 0))
                    })?);
                }
                steps
            }
            // The end of a wait and the τ step of `;` come at one moment. What can happen between them can as well
            // happen before both, so they are one step, which spares a state and a clock.
            Node::Sequence(first, second)
                if self.terms.has_fixed_lengths
                    && matches!(
                        self.terms.node(first),
                        Node::Timed(Timer { kind: TimerKind::Wait, .. }, _)
                    ) =>
            {
                self.inside(first, offer, |_| Some(Node::Dormant(second)))?
            }
            Node::Sequence(first, second) => self.inside(first, offer, |step| {
                if step.label != Label::Termination {
                    return Some(Node::Sequence(step.next, second));
                }
                (step.label, step.is_urgent) = (Label::Silent, true);
                Some(Node::Dormant(second))
            })?,
            Node::Hidden(inner, set) => {
                let mut steps = self.inside(inner, offer, |step| Some(Node::Hidden(step.next, set)))?;
                for step in &mut steps {
                    if let Label::Event(event) | Label::Operation(event) = step.label
                        && self.terms.event_sets[set].binary_search(&event).is_ok()
                    {
                        (step.label, step.is_urgent) = (Label::Silent, true);
                    }
                }
                steps
            }
            Node::Interrupted(first, second) => {
                let mut steps = self.inside(first, offer, |step| {
                    (step.label != Label::Termination).then_some(Node::Interrupted(step.next, second))
                })?;
                steps.extend(self.inside(second, offer, |step| {
                    (step.label == Label::Silent).then_some(Node::Interrupted(first, step.next))
                })?);
                steps
            }
            Node::Atomic(inner) => self.inside(inner, offer, |step| {
                step.is_atomic = true;
                Some(Node::Atomic(step.next))
            })?,
            Node::Timed(timer, inner) => self.timed(timer, inner, offer)?,
            _ => Vec::new(),
        })
    }

    /// The steps of an operand. `wrap` gives what is around it afterwards, if anything is.
    fn inside(
        &mut self,
        inner: TermId,
        offer: Option<&Message>,
        wrap: impl Fn(&mut Step<'a>) -> Option<Node>,
    ) -> Steps<'a> {
        let mut steps = self.steps(inner, offer)?;
        for step in &mut steps {
            step.next = wrap(step).map_or(step.next, |node| self.terms.add(node));
        }
        Ok(steps)
    }

    fn timed(&mut self, timer: Timer, inner: TermId, offer: Option<&Message>) -> Steps<'a> {
        let mut steps = self.inside(inner, offer, |step| {
            let stays = match timer.kind {
                TimerKind::Interrupt(_) => true,
                TimerKind::Deadline => step.label != Label::Termination,
                _ => step.label == Label::Silent,
            };
            stays.then_some(Node::Timed(timer, step.next))
        })?;
        let Some(least) = timer.least else { return Ok(steps) };
        let next = match timer.kind {
            TimerKind::Timeout(next) | TimerKind::Interrupt(next) => self.terms.add(Node::Dormant(next)),
            TimerKind::Within => {
                steps.retain(|step| step.label == Label::Silent);
                self.terms.add(Node::Timed(Timer { least: None, ..timer }, inner))
            }
            _ => SKIP,
        };
        let own =
            Step { guard: Some((timer.clock, least)), ..Step::new(Label::Silent, next, Some(timer.origin)) };
        steps.extend(offer.is_none().then_some(own));
        Ok(steps)
    }

    fn side_by_side(&mut self, all: &[TermId], sharing: Option<u32>, offer: Option<&Message>) -> Steps<'a> {
        let each = all.iter().map(|it| self.steps(*it, offer)).collect::<Result<Vec<_>, _>>()?;
        let shared = sharing.map(|sharing| self.terms.sharings[sharing].clone());
        // A timed interrupt goes on after its first process has terminated, and is then alone.
        let everyone: Vec<usize> = (0..all.len()).filter(|position| all[*position] != DONE).collect();
        let mut joint: Vec<(Step<'a>, Changes)> = Vec::new();
        for (position, step) in
            each.iter().enumerate().flat_map(|(at, steps)| steps.iter().map(move |it| (at, it)))
        {
            let partners = match &step.label {
                Label::Termination => Some(&everyone),
                Label::Event(event) => {
                    shared.as_ref().and_then(|it| it.get(event)).filter(|it| it.contains(&position))
                }
                _ => None,
            };
            if partners.is_some_and(|partners| partners[0] != position) {
                continue;
            }
            let start = joint.len();
            joint.push((step.clone(), smallvec![(position, step.next)]));
            for &partner in partners.into_iter().flatten().skip(1) {
                for (so_far, changes) in joint.split_off(start) {
                    self.budget.poll_holding(joint.len() * (200 + 4 * all.len()))?;
                    let same = each[partner].iter().filter(|other| other.label == step.label);
                    joint.extend(same.map(|other| {
                        (
                            so_far.clone().with(other),
                            changes.iter().copied().chain([(partner, other.next)]).collect(),
                        )
                    }));
                }
            }
            let Label::Offer(message) = &step.label else { continue };
            for partner in (0..all.len()).filter(|partner| *partner != position) {
                for other in self.steps(all[partner], Some(message))? {
                    let passed = Step { label: other.label.clone(), ..step.clone().with(&other) };
                    joint.push((passed, smallvec![(position, step.next), (partner, other.next)]));
                }
            }
        }
        let combinator = if sharing.is_some() { Combinator::Parallel } else { Combinator::Interleave };
        let mut steps = Vec::with_capacity(joint.len());
        for (step, changes) in joint {
            if all.len() > 32 {
                self.budget.poll_holding(self.terms.bytes())?;
            }
            let next =
                self.terms.add(Node::Combined(combinator, replaced(all, changes), sharing.unwrap_or(0)));
            steps.push(Step { next, ..step });
        }
        Ok(steps)
    }

    fn ready(&mut self, closure: ClosureId, offer: Option<&Message>) -> Result<Option<Step<'a>>, StepError> {
        let Closure { part, slots } = self.terms.closures[closure].clone();
        let (process, origin) = &self.processes.parts[part];
        let (mut filled, scope) = (slots.to_vec(), self.scope(&slots));
        let (label, program, next) = match process {
            Process::Prefix(Action::Receive(choice, fields, condition), program, next) => {
                let channel = scope.channel(choice)?;
                let first = self.memory.queues.get(&channel).and_then(|queue| queue.front());
                let label = match (offer, first) {
                    (Some(message), _) if message.0 == channel => Label::Passed(message.clone()),
                    (None, Some(first)) => Label::Taken((channel, first.clone()).into()),
                    _ => return Ok(None),
                };
                let values = offer.map(|message| &message.1).or(first).filter(|it| it.len() == fields.len());
                let Some(values) = values else { return Ok(None) };
                for (field, value) in fields.iter().zip(values) {
                    match field {
                        Field::Bind(slot) => fill(&mut filled, *slot, *value),
                        Field::Match(wanted) if self.scope(&filled).value(wanted)? == *value => {}
                        Field::Match(_) => return Ok(None),
                    }
                }
                if !self.scope(&filled).holds(condition)? {
                    return Ok(None);
                }
                (label, program.as_deref(), *next)
            }
            _ if offer.is_some() => return Ok(None),
            Process::Prefix(action, program, next) => {
                let label = match action {
                    Action::Event(event) => {
                        let event = self.terms.events.intern((event.name, scope.values(&event.values)?));
                        if program.is_some() { Label::Operation(event) } else { Label::Event(event) }
                    }
                    Action::Send(choice, values) => {
                        let channel = scope.channel(choice)?;
                        let held = self.memory.queues.get(&channel).map_or(0, |queue| queue.len());
                        match self.processes.channels[choice.channel].capacity {
                            0 => Label::Offer((channel, scope.values(values)?).into()),
                            capacity if held < capacity => {
                                Label::Sent((channel, scope.values(values)?).into())
                            }
                            _ => return Ok(None),
                        }
                    }
                    _ => Label::Silent,
                };
                (label, program.as_deref(), *next)
            }
            Process::Case(arms) => {
                let taken = arms
                    .iter()
                    .find_map(|(it, arm)| scope.holds(it).map(|it| it.then_some(*arm)).transpose());
                let Some(arm) = taken.transpose()? else { return Ok(None) };
                (Label::Silent, None, arm)
            }
            _ => return Ok(None),
        };
        let mut step = Step::new(label, self.terms.dormant(next, &filled), Some(*origin));
        step.programs.extend(program.map(|program| (program, filled)));
        Ok(Some(step))
    }
}

fn replaced(all: &[TermId], changes: impl IntoIterator<Item = (usize, TermId)>) -> Arc<[TermId]> {
    let mut all: SmallVec<[TermId; 16]> = all.into();
    changes.into_iter().for_each(|(position, next)| all[position] = next);
    all[..].into()
}
