//! What the text of processes tells: the pieces of each operator, the slots that it reads, and whether it is sound.

use paramata_model::{
    Action, ChannelChoice, Duration, Events, Field, Index, Initial, Model, Place, Process, ProcessId,
    Processes, Role, Start, Statement, Term,
};

/// More slots than any program has, so that a slot's number never decides how much memory is taken.
const MAX_SLOTS: usize = 1 << 22;

/// Something that an operator holds beside other processes.
#[derive(Clone, Copy)]
enum Piece<'a> {
    Term(&'a Term),
    Place(&'a Place),
    Channel(&'a ChannelChoice),
    Event(usize),
    Slot(usize),
}

pub(super) fn children(process: &Process) -> Vec<ProcessId> {
    use Process::*;
    match process {
        Prefix(.., only) | Guard(_, only) | Indexed(.., only) | Hide(only, _) | Atomic(only) => vec![*only],
        Within(only, ..) | Deadline(only, _) | WaitUntil(only, _) => vec![*only],
        Sequence(a, b) | Interrupt(a, b) | Timeout(a, _, b) | TimedInterrupt(a, _, b) => vec![*a, *b],
        Case(arms) => arms.iter().map(|(_, arm)| *arm).collect(),
        Combine(_, all) => all.clone(),
        Shared(both, _) => both.to_vec(),
        _ => Vec::new(),
    }
}

/// The lengths of time in an operator, each with the side from which it bounds the operator's clock.
pub(crate) fn durations(process: &Process) -> Vec<(&Duration, Role)> {
    use Process::*;
    match process {
        Wait(least, Some(most)) | Within(_, Some(least), most) => {
            vec![(least, Role::Lower), (most, Role::Upper)]
        }
        Within(_, None, most) | Deadline(_, most) => vec![(most, Role::Upper)],
        Wait(exact, None) | Timeout(_, exact, _) | TimedInterrupt(_, exact, _) | WaitUntil(_, exact) => {
            vec![(exact, Role::Both)]
        }
        _ => Vec::new(),
    }
}

#[derive(Default)]
struct Pieces<'a>(Vec<Piece<'a>>);

impl<'a> Pieces<'a> {
    fn of(process: &'a Process) -> Pieces<'a> {
        let mut pieces = Pieces::default();
        pieces.terms(durations(process).into_iter().map(|(it, _)| &it.term));
        match process {
            Process::Prefix(action, program, _) => {
                pieces.action(action);
                pieces.program(program.as_deref().unwrap_or_default());
            }
            Process::Call(_, arguments) => pieces.terms(arguments),
            Process::Guard(condition, _) => pieces.terms([condition]),
            Process::Case(arms) => pieces.terms(arms.iter().map(|(condition, _)| condition)),
            Process::Indexed(_, indices, _) => pieces.indices(indices),
            Process::Hide(_, events) | Process::Shared(_, events) => pieces.events(events),
            _ => {}
        }
        pieces
    }

    fn terms(&mut self, terms: impl IntoIterator<Item = &'a Term>) {
        let mut pending: Vec<&Term> = terms.into_iter().collect();
        while let Some(term) = pending.pop() {
            self.0.push(match term {
                Term::Read(place) => Piece::Place(place),
                Term::Count(choice) => Piece::Channel(choice),
                _ => Piece::Term(term),
            });
            pending.extend(term.operands());
        }
    }

    fn action(&mut self, action: &'a Action) {
        if let Action::Send(choice, _) | Action::Receive(choice, ..) = action {
            self.0.push(Piece::Channel(choice));
            self.terms([&choice.index]);
        }
        match action {
            Action::Event(event) => {
                self.0.push(Piece::Event(event.name));
                self.terms(&event.values);
            }
            Action::Send(_, values) => self.terms(values),
            Action::Receive(_, fields, condition) => {
                self.terms([condition]);
                for field in fields {
                    match field {
                        Field::Bind(slot) => self.0.push(Piece::Slot(*slot)),
                        Field::Match(value) => self.terms([value]),
                    }
                }
            }
            _ => {}
        }
    }

    fn program(&mut self, program: &'a [Statement]) {
        for statement in program {
            match statement {
                Statement::Assign(place, value) => {
                    self.0.push(Piece::Place(place));
                    self.terms(place.index.iter().map(|(index, _)| &**index).chain([value]));
                }
                Statement::If(condition, then, otherwise) => {
                    self.terms([condition]);
                    [then, otherwise].into_iter().for_each(|it| self.program(it));
                }
                Statement::While(condition, body, _) => {
                    self.terms([condition]);
                    self.program(body);
                }
                _ => {}
            }
        }
    }

    fn indices(&mut self, indices: &'a [Index]) {
        self.0.extend(indices.iter().map(|index| Piece::Slot(index.slot)));
        self.terms(indices.iter().flat_map(|index| index.ranges.iter().flatten()));
    }

    fn events(&mut self, all: &'a [Events]) {
        for Events { indices, event } in all {
            self.0.push(Piece::Event(event.name));
            self.indices(indices);
            self.terms(&event.values);
        }
    }

    fn read_memory(&self) -> bool {
        self.0
            .iter()
            .any(|piece| matches!(piece, Piece::Place(Place { is_local: false, .. }) | Piece::Channel(_)))
    }

    fn exist_in(&self, model: &Model, processes: &Processes) -> bool {
        self.0.iter().all(|piece| match piece {
            Piece::Term(Term::Parameter(index)) => *index < model.parameters.len(),
            Piece::Term(_) => true,
            Piece::Place(place) => {
                let end = place.first.saturating_add(place.index.as_ref().map_or(1, |(_, length)| *length));
                end <= if place.is_local { MAX_SLOTS } else { model.variables.len() }
            }
            Piece::Channel(choice) => choice.channel < processes.channels.len(),
            Piece::Event(name) => *name < processes.events.len(),
            Piece::Slot(slot) => *slot < MAX_SLOTS,
        })
    }
}

/// For each part, the slots whose values may matter to it, in order. The cells of local arrays are left out, as
/// no value in one outlives its program.
pub(super) fn live_slots(processes: &Processes) -> Vec<Vec<usize>> {
    let mut all: Vec<Vec<usize>> = Vec::new();
    for (process, _) in &processes.parts {
        let own = Pieces::of(process).0.into_iter().filter_map(|piece| match piece {
            Piece::Place(Place { is_local: true, first, index: None, .. }) => Some(*first),
            _ => None,
        });
        let mut slots: Vec<usize> =
            own.chain(children(process).into_iter().flat_map(|it| all[it].clone())).collect();
        slots.sort_unstable();
        slots.dedup();
        all.push(slots);
    }
    all
}

/// Whether it is a call or an indexed operator that reads a variable or a buffer.
pub(super) fn unfolds_by_variables(process: &Process) -> bool {
    matches!(process, Process::Call(..) | Process::Indexed(..)) && Pieces::of(process).read_memory()
}

/// Whether it reads a variable or a buffer once, as it becomes active.
pub(super) fn is_fixed_by_variables(process: &Process) -> bool {
    (matches!(process, Process::Hide(..) | Process::Shared(..)) || !durations(process).is_empty())
        && Pieces::of(process).read_memory()
}

/// Whether a condition in a query names only what the model has.
pub(crate) fn is_sound_condition(model: &Model, term: &Term) -> bool {
    let mut pieces = Pieces::default();
    pieces.terms([term]);
    model.processes.as_ref().is_some_and(|processes| pieces.exist_in(model, processes))
}

/// What breaks the rules of [`Processes`], if anything does. The front end sees to them.
pub(crate) fn defect(model: &Model, processes: &Processes, start: &Start) -> Option<&'static str> {
    let takes =
        |definition: usize, count| processes.definitions.get(definition).is_some_and(|it| it.arity == count);
    let parts_are_sound = processes.parts.iter().enumerate().all(|(id, (process, _))| {
        Pieces::of(process).exist_in(model, processes)
            && children(process).into_iter().all(|child| child < id)
            && !matches!(process, Process::Call(definition, arguments) if !takes(*definition, arguments.len()))
    });
    let definitions_are_sound = processes.definitions.iter().all(|definition| {
        let mut pieces = Pieces::default();
        pieces.events(definition.alphabet.as_deref().unwrap_or_default());
        definition.body < processes.parts.len() && pieces.exist_in(model, processes)
    });
    if !matches!(model.initial, Initial::State(_)) {
        return Some("processes have one initial state");
    }
    let is_sound = parts_are_sound && definitions_are_sound && takes(start.definition, start.arguments.len());
    (!is_sound).then_some("a process names something that does not exist")
}
