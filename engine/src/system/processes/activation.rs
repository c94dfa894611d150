//! What follows each step: dormant processes unfold, their timed operators share one fresh clock (the paper's
//! function Act), and the clocks are renamed in order of appearance (its Section 6.2).

use paramata_model::{Action, Combinator, Duration, Events, Process, ProcessId};

use super::Semantics;
use super::alphabet::Sharing;
use super::memory::{Scope, StepError};
use super::terms::{Closure, ClosureId, FRESH, Node, SKIP, STOP, TermId, Timer, TimerKind};

/// How deep processes may nest, and calls follow each other without a step. It suits a small stack.
const MAX_DEPTH: usize = 400;

impl Semantics<'_, '_> {
    /// The process made active, and for each of its clocks the one that it was before, or [`FRESH`].
    pub fn activate(&mut self, id: TermId) -> Result<(TermId, Vec<u32>), StepError> {
        let mut clocks = Vec::new();
        Ok((self.settle(id, &mut clocks, 0)?, clocks))
    }

    fn settle(&mut self, id: TermId, clocks: &mut Vec<u32>, depth: usize) -> Result<TermId, StepError> {
        if depth + self.terms.summary(id).depth > MAX_DEPTH {
            return Err(StepError::unsupported(format!(
                "processes nest more than {MAX_DEPTH} deep; a recursion may lack a step, or grow at each one"
            )));
        } else if !self.terms.summary(id).is_restless {
            return Ok(id);
        }
        let node = match self.terms.node(id).clone() {
            Node::Tentative(closure, before, active) => {
                let now = self.unfold(closure)?;
                Node::Tentative(
                    closure,
                    now,
                    self.settle(if now == before { active } else { now }, clocks, depth + 1)?,
                )
            }
            Node::Dormant(closure) if self.terms.is_tentative[self.terms.closures[closure].part] => {
                let unfolded = self.unfold(closure)?;
                Node::Tentative(closure, unfolded, self.settle(unfolded, clocks, depth + 1)?)
            }
            Node::Dormant(closure) => {
                let unfolded = self.unfold(closure)?;
                return self.settle(unfolded, clocks, depth + 1);
            }
            Node::Guarded(closure, active) => {
                let Closure { part, slots } = self.terms.closures[closure].clone();
                let inner = match &self.processes.parts[part].0 {
                    Process::Guard(condition, inner) if self.scope(&slots).holds(condition)? => {
                        Some(active.unwrap_or_else(|| self.terms.dormant(*inner, &slots)))
                    }
                    _ => None,
                };
                Node::Guarded(closure, inner.map(|it| self.settle(it, clocks, depth + 1)).transpose()?)
            }
            Node::Timed(timer, inner) => {
                let known = clocks.iter().position(|clock| *clock == timer.clock).unwrap_or(clocks.len());
                clocks.extend((known == clocks.len()).then_some(timer.clock));
                Node::Timed(Timer { clock: known as u32, ..timer }, self.settle(inner, clocks, depth + 1)?)
            }
            Node::Combined(combinator, all, sharing) => {
                let all = all.iter().map(|it| self.settle(*it, clocks, depth + 1));
                Node::Combined(combinator, all.collect::<Result<_, _>>()?, sharing)
            }
            Node::Sequence(inner, next) => Node::Sequence(self.settle(inner, clocks, depth + 1)?, next),
            Node::Hidden(inner, set) => Node::Hidden(self.settle(inner, clocks, depth + 1)?, set),
            Node::Atomic(inner) => Node::Atomic(self.settle(inner, clocks, depth + 1)?),
            Node::Interrupted(first, second) => Node::Interrupted(
                self.settle(first, clocks, depth + 1)?,
                self.settle(second, clocks, depth + 1)?,
            ),
            node => node,
        };
        Ok(self.terms.add(node))
    }

    /// The outermost operator made active, with dormant operands.
    fn unfold(&mut self, closure: ClosureId) -> Result<TermId, StepError> {
        self.budget.poll_holding(self.terms.bytes())?;
        let Closure { part, slots } = self.terms.closures[closure].clone();
        let (processes, slots) = (self.processes, &slots[..]);
        let scope = self.scope(slots);
        let node = match &processes.parts[part].0 {
            Process::Stop => return Ok(STOP),
            Process::Skip => return Ok(SKIP),
            Process::Prefix(action, ..) => Node::Ready(closure, *action == Action::Silent),
            Process::Case(_) => Node::Ready(closure, false),
            Process::Guard(..) => Node::Guarded(closure, None),
            Process::Call(definition, arguments) => {
                return Ok(self
                    .terms
                    .dormant(processes.definitions[*definition].body, &scope.values(arguments)?));
            }
            Process::Combine(combinator, all) => {
                return self.combine(*combinator, all.iter().map(|it| (*it, slots.to_vec())).collect(), part);
            }
            Process::Indexed(combinator, indices, inner) => {
                let copies = scope.fillings(indices, self.budget)?.into_iter().map(|slots| (*inner, slots));
                return self.combine(*combinator, copies.collect(), part);
            }
            Process::Sequence(first, second) => {
                Node::Sequence(self.terms.dormant(*first, slots), self.terms.closure(*second, slots))
            }
            Process::Hide(inner, events) => {
                Node::Hidden(self.terms.dormant(*inner, slots), self.events(events, scope)?)
            }
            Process::Shared(both, events) => {
                let set = self.events(events, scope)?;
                let sharing: Sharing =
                    self.terms.event_sets[set].iter().map(|event| (*event, vec![0, 1])).collect();
                let operands = both.iter().map(|it| self.terms.dormant(*it, slots)).collect();
                Node::Combined(Combinator::Parallel, operands, self.terms.sharings.intern(sharing.into()))
            }
            Process::Interrupt(first, second) => {
                Node::Interrupted(self.terms.dormant(*first, slots), self.terms.dormant(*second, slots))
            }
            Process::Atomic(inner) => Node::Atomic(self.terms.dormant(*inner, slots)),
            timed => self.start_timer(timed, scope)?,
        };
        Ok(self.terms.add(node))
    }

    fn start_timer(&mut self, process: &Process, scope: Scope<'_>) -> Result<Node, StepError> {
        let slots = scope.slots;
        let (kind, inner, least, most) = match process {
            Process::Wait(least, most) => {
                (TimerKind::Wait, None, Some(least), most.as_ref().unwrap_or(least))
            }
            Process::WaitUntil(_, time) => (TimerKind::Wait, None, Some(time), time),
            Process::Timeout(inner, time, next) => {
                (TimerKind::Timeout(self.terms.closure(*next, slots)), Some(inner), Some(time), time)
            }
            Process::TimedInterrupt(inner, time, next) => {
                (TimerKind::Interrupt(self.terms.closure(*next, slots)), Some(inner), Some(time), time)
            }
            Process::Within(inner, least, most) => (TimerKind::Within, Some(inner), least.as_ref(), most),
            Process::Deadline(inner, most) => (TimerKind::Deadline, Some(inner), None, most),
            _ => return Err(StepError::unsupported("this kind of process is not analysed")),
        };
        let mut length = |duration: &Duration| scope.length(duration).map(|it| self.terms.lengths.intern(it));
        let (origin, least, most) = (most.origin, least.map(&mut length).transpose()?, length(most)?);
        let inner = inner.map_or(STOP, |inner| self.terms.dormant(*inner, slots));
        let node = Node::Timed(Timer { kind, clock: FRESH, most, least, origin }, inner);
        let Process::WaitUntil(inner, _) = process else { return Ok(node) };
        Ok(Node::Combined(
            Combinator::Interleave,
            [self.terms.dormant(*inner, slots), self.terms.add(node)].into(),
            0,
        ))
    }

    fn combine(
        &mut self,
        combinator: Combinator,
        operands: Vec<(ProcessId, Vec<i32>)>,
        part: ProcessId,
    ) -> Result<TermId, StepError> {
        let closures: Vec<ClosureId> =
            operands.iter().map(|(part, slots)| self.terms.closure(*part, slots)).collect();
        if combinator == Combinator::InternalChoice {
            return Ok(self.terms.add(Node::Undecided(closures.into(), self.processes.parts[part].1)));
        }
        let sharing = if combinator == Combinator::Parallel { self.sharing(&closures)? } else { 0 };
        let operands = closures.into_iter().map(|closure| self.terms.add(Node::Dormant(closure))).collect();
        Ok(self.terms.add(Node::Combined(combinator, operands, sharing)))
    }

    /// The number of the set of these events.
    pub fn events(&mut self, all: &[Events], scope: Scope<'_>) -> Result<u32, StepError> {
        let mut set = Vec::new();
        for Events { indices, event } in all {
            for slots in scope.fillings(indices, self.budget)? {
                let values = Scope { slots: &slots, ..scope }.values(&event.values)?;
                set.push(self.terms.events.intern((event.name, values)));
            }
        }
        Ok(self.terms.event_set(set))
    }
}
