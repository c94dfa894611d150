//! Which processes of a parallel composition take part in which event.
//!
//! An alphabet is read off the text: the events without a program that a process and those it calls name, less the
//! hidden ones. Arguments are followed, and a branch whose condition reads only arguments is left out if that fails.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use paramata_model::{Action, Events, Field, Index, Place, Process, ProcessId, Term};
use rustc_hash::FxHashSet;

use super::Semantics;
use super::memory::{Scope, StepError};
use super::parts::children;
use super::terms::{ClosureId, EventId};

/// The most parts, each with its arguments, that are read for one alphabet.
const MAX_VISITS: usize = 200_000;

/// For each event in several alphabets, the positions of those processes.
pub(super) type Sharing = BTreeMap<EventId, Vec<usize>>;

#[derive(Default)]
pub(super) struct Alphabet {
    events: BTreeSet<EventId>,
    /// The names that occur with values which only a run can tell.
    open: BTreeSet<usize>,
}

/// A part on the way through the text.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Visit {
    closure: ClosureId,
    /// The slots whose values only a run can tell.
    unknown: BTreeSet<usize>,
    hidden: u32,
}

impl Visit {
    fn knows(&self, term: &Term) -> bool {
        let mut is_known = true;
        term.walk(&mut |part| match part {
            Term::Read(Place { is_local: true, first, index: None, .. }) => {
                is_known &= !self.unknown.contains(first)
            }
            Term::Read(_) | Term::Count(_) => is_known = false,
            _ => {}
        });
        is_known
    }

    fn knows_all(&self, indices: &[Index]) -> bool {
        indices.iter().flat_map(|index| index.ranges.iter().flatten()).all(|term| self.knows(term))
    }

    fn knows_events(&self, all: &[Events]) -> bool {
        all.iter()
            .all(|it| self.knows_all(&it.indices) && it.event.values.iter().all(|term| self.knows(term)))
    }
}

fn undeclared(why: &str) -> StepError {
    StepError::unsupported(format!(
        "an alphabet for `||` cannot be worked out, as {why}; declare it with `#alphabet`"
    ))
}

impl Semantics<'_, '_> {
    /// The number of the [`Sharing`] among these processes.
    pub fn sharing(&mut self, operands: &[ClosureId]) -> Result<u32, StepError> {
        let alphabets = operands.iter().map(|it| self.alphabet(*it)).collect::<Result<Vec<_>, _>>()?;
        let (mut sharing, mut names) = (Sharing::new(), BTreeMap::<usize, BTreeSet<usize>>::new());
        for (position, alphabet) in alphabets.iter().enumerate() {
            self.budget.poll()?;
            alphabet.events.iter().for_each(|event| sharing.entry(*event).or_default().push(position));
            let own =
                alphabet.events.iter().map(|event| self.terms.events[*event].0).chain(alphabet.open.clone());
            own.for_each(|name| _ = names.entry(name).or_default().insert(position));
        }
        if let Some(name) = alphabets.iter().flat_map(|it| &it.open).find(|name| names[name].len() > 1) {
            return Err(undeclared(&format!(
                "the values of `{}` depend on the run",
                self.processes.events[*name]
            )));
        }
        sharing.retain(|_, positions| positions.len() > 1);
        Ok(self.terms.sharings.intern(sharing.into()))
    }

    fn alphabet(&mut self, closure: ClosureId) -> Result<Arc<Alphabet>, StepError> {
        if let Some(known) = self.alphabets.get(&closure) {
            return Ok(known.clone());
        }
        let first = Visit { closure, unknown: BTreeSet::new(), hidden: self.terms.event_set(Vec::new()) };
        let (mut alphabet, mut pending, mut seen) = (Alphabet::default(), vec![first], FxHashSet::default());
        while let Some(visit) = pending.pop() {
            self.budget.poll()?;
            if seen.len() + pending.len() > MAX_VISITS {
                return Err(undeclared("the arguments of a recursion may never repeat"));
            } else if seen.insert(visit.clone()) {
                match self.visit(visit, &mut alphabet, &mut pending) {
                    // No run gets past it, and one that gets there reports it.
                    Err(StepError::Fault(_)) => {}
                    result => result?,
                }
            }
        }
        Ok(self.alphabets.entry(closure).or_insert(alphabet.into()).clone())
    }

    fn visit(
        &mut self,
        mut visit: Visit,
        alphabet: &mut Alphabet,
        pending: &mut Vec<Visit>,
    ) -> Result<(), StepError> {
        let (closure, processes) = (self.terms.closures[visit.closure].clone(), self.processes);
        let (process, scope) = (&processes.parts[closure.part].0, self.scope(&closure.slots));
        let truth = |condition: &Term| visit.knows(condition).then(|| scope.holds(condition)).transpose();
        let (mut next, mut fillings): (Vec<ProcessId>, _) = (children(process), vec![scope.slots.to_vec()]);
        let mut named = Vec::new();
        match process {
            Process::Prefix(Action::Event(event), None, _)
                if event.values.iter().all(|it| visit.knows(it)) =>
            {
                named.push(self.terms.events.intern((event.name, scope.values(&event.values)?)));
            }
            Process::Prefix(Action::Event(event), None, _) => _ = alphabet.open.insert(event.name),
            Process::Prefix(Action::Receive(_, fields, _), ..) => {
                visit.unknown.extend(
                    fields
                        .iter()
                        .filter_map(|it| if let Field::Bind(slot) = it { Some(*slot) } else { None }),
                );
            }
            Process::Guard(condition, _) if truth(condition)? == Some(false) => next.clear(),
            Process::Case(arms) => {
                next.clear();
                for (condition, arm) in arms {
                    let truth = truth(condition)?;
                    next.extend((truth != Some(false)).then_some(*arm));
                    if truth == Some(true) {
                        break;
                    }
                }
            }
            Process::Indexed(_, indices, _) if visit.knows_all(indices) => {
                fillings = scope.fillings(indices, self.budget)?
            }
            Process::Indexed(_, indices, _) => visit.unknown.extend(indices.iter().map(|index| index.slot)),
            Process::Hide(_, events) if visit.knows_events(events) => {
                let more = self.events(events, scope)?;
                let sets = &self.terms.event_sets;
                visit.hidden = self.terms.event_set([&sets[visit.hidden][..], &sets[more]].concat());
            }
            Process::Hide(..) => return Err(undeclared("the hidden events depend on the run")),
            Process::Call(definition, arguments) => {
                let definition = &processes.definitions[*definition];
                let values = arguments.iter().map(|it| if visit.knows(it) { scope.value(it) } else { Ok(0) });
                fillings = vec![values.collect::<Result<_, _>>()?];
                visit.unknown = (0..arguments.len()).filter(|slot| !visit.knows(&arguments[*slot])).collect();
                match &definition.alphabet {
                    Some(events) if visit.knows_events(events) => {
                        let set = self.events(events, Scope { slots: &fillings[0], ..scope })?;
                        named.clone_from(&self.terms.event_sets[set]);
                    }
                    Some(events) => alphabet.open.extend(events.iter().map(|it| it.event.name)),
                    None => next.push(definition.body),
                }
            }
            _ => {}
        }
        let hidden = &self.terms.event_sets[visit.hidden];
        alphabet.events.extend(named.into_iter().filter(|event| hidden.binary_search(event).is_err()));
        for (part, slots) in next.into_iter().flat_map(|part| fillings.iter().map(move |slots| (part, slots)))
        {
            pending.push(Visit { closure: self.terms.closure(part, slots), ..visit.clone() });
        }
        Ok(())
    }
}
