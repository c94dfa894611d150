//! Events that look shared across `||` but have a program, so that each process takes them alone.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use paramata_model::{Action, Combinator, Event, Events, Index, Origin, Process, ProcessId, Processes, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::{Code, Diagnostic, Home};

/// The most parts that are read to find the compositions, and again within them, as this runs at each keystroke.
const MAX_WORK: usize = 50_000;
/// Past this many values for its slots, a part is read once more with none.
const MAX_INSTANCES: usize = 32;

/// A part, as some call leads to it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Instance {
    part: ProcessId,
    slots: Slots,
    /// The names that processes outside do not see, as they are hidden or left out of an alphabet.
    unseen: Rc<BTreeSet<usize>>,
}

/// The slots whose values the text tells.
type Slots = BTreeMap<usize, i32>;

/// A place that has an event.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mention {
    has_program: bool,
    origin: Origin,
    /// The position of the process among those in parallel.
    operand: usize,
}

impl Lowering<'_> {
    pub(super) fn check_synchronisation(&mut self) {
        for (origin, (name, partner)) in unsynchronised(&self.processes) {
            let (Some(span), Some(other)) = (self.origins.span(origin), self.origins.span(partner)) else {
                continue;
            };
            let name = &self.processes.events[name];
            let message = format!(
                "`{name}` has a program, so it does not synchronise with the `{name}` on the other side of `||`\n\
                 To synchronise, run the program in a step of its own, as in `{name} -> tau{{…}} -> …`. Otherwise \
                 give this event another name."
            );
            let warning = Diagnostic::new(Code::UnsynchronisedEvent, span, message);
            let related = format!("a process in parallel has `{name}` here");
            self.report(warning.with_related(Home::SameFile, other, related));
        }
    }
}

/// By prefix with a program, the name of its event and a place where a process in parallel has the same event.
fn unsynchronised(processes: &Processes) -> BTreeMap<Origin, (usize, Origin)> {
    let (names, mut found) = (suspects(processes), BTreeMap::new());
    if names.is_empty() {
        return found;
    }
    let (mut reader, mut compositions) = (Reader { processes, names, work: 0 }, Vec::new());
    let bodies = processes.definitions.iter().map(|it| Instance::new(it.body, Slots::new())).collect();
    reader.read(bodies, |process, _, _, inner| {
        if is_parallel(process) {
            compositions.push(inner.to_vec());
        }
    });
    reader.work = 0;
    for operands in compositions {
        for ((name, _), mentions) in reader.mentions(operands) {
            for own in mentions.iter().filter(|it| it.has_program) {
                // Copies of one prefix are meant to run their program one by one.
                let is_partner = |it: &&Mention| it.operand != own.operand && it.origin != own.origin;
                if !found.contains_key(&own.origin) {
                    found.extend(mentions.iter().find(is_partner).map(|it| (own.origin, (name, it.origin))));
                }
            }
        }
    }
    found
}

fn is_parallel(process: &Process) -> bool {
    matches!(process, Process::Combine(Combinator::Parallel, _) | Process::Indexed(Combinator::Parallel, ..))
}

/// The names that have a program somewhere and occur elsewhere too, if any processes are in parallel.
fn suspects(processes: &Processes) -> BTreeSet<usize> {
    let (mut names, mut counts) = (BTreeSet::new(), vec![0usize; processes.events.len()]);
    for (process, _) in &processes.parts {
        if let Process::Prefix(Action::Event(event), program, _) = process {
            counts[event.name] += 1;
            names.extend(program.as_ref().map(|_| event.name));
        }
    }
    let has_parallel = processes.parts.iter().any(|(process, _)| is_parallel(process));
    names.retain(|name| has_parallel && counts[*name] > 1);
    names
}

impl Instance {
    fn new(part: ProcessId, slots: Slots) -> Instance {
        Instance { part, slots, unseen: Rc::default() }
    }
}

struct Reader<'a> {
    processes: &'a Processes,
    /// The only events that matter.
    names: BTreeSet<usize>,
    work: usize,
}

impl Reader<'_> {
    /// By name and values, the events that these processes show to one another. Those without a program come first.
    fn mentions(&mut self, operands: Vec<Instance>) -> BTreeMap<(usize, Vec<i32>), BTreeSet<Mention>> {
        let mut all = BTreeMap::<_, BTreeSet<_>>::new();
        for (operand, Instance { part, slots, .. }) in operands.into_iter().enumerate() {
            self.read(vec![Instance::new(part, slots)], |process, origin, instance, _| {
                if let Process::Prefix(Action::Event(Event { name, values }), program, _) = process
                    && !instance.unseen.contains(name)
                    && let Some(values) = values.iter().map(|it| value(it, &instance.slots)).collect()
                {
                    let mention = Mention { origin, has_program: program.is_some(), operand };
                    all.entry((*name, values)).or_default().insert(mention);
                }
            });
        }
        all.retain(|(name, _), _| self.names.contains(name));
        all
    }

    /// Shows `visit` each part that these lead to, with the parts directly inside it.
    fn read(
        &mut self,
        mut pending: Vec<Instance>,
        mut visit: impl FnMut(&Process, Origin, &Instance, &[Instance]),
    ) {
        let mut seen = FxHashMap::<ProcessId, FxHashSet<Instance>>::default();
        while let Some(mut instance) = pending.pop().filter(|_| self.work <= MAX_WORK) {
            let known = seen.entry(instance.part).or_default();
            if known.len() >= MAX_INSTANCES {
                instance.slots.clear();
            }
            if known.insert(instance.clone()) {
                let (process, origin) = &self.processes.parts[instance.part];
                let unseen = self.unseen_inside(process, &instance.unseen);
                let inner = self.inside(process, &instance.slots).into_iter();
                let inner: Vec<_> =
                    inner.map(|(part, slots)| Instance { part, slots, unseen: unseen.clone() }).collect();
                self.work += 1 + inner.len() + unseen.len();
                visit(process, *origin, &instance, &inner);
                pending.extend(inner);
            }
        }
    }

    fn unseen_inside(&self, process: &Process, outside: &Rc<BTreeSet<usize>>) -> Rc<BTreeSet<usize>> {
        let names = |events: &[Events]| events.iter().map(|it| it.event.name).collect::<BTreeSet<_>>();
        let more = match process {
            Process::Hide(_, hidden) => names(hidden),
            Process::Call(callee, _)
                if let Some(alphabet) = &self.processes.definitions[*callee].alphabet =>
            {
                &self.names - &names(alphabet)
            }
            _ => return outside.clone(),
        };
        Rc::new(&**outside | &more)
    }

    /// The parts that one can go on as, without those behind a condition that is known to fail.
    fn inside(&self, process: &Process, slots: &Slots) -> Vec<(ProcessId, Slots)> {
        use Process::*;
        let parts = match process {
            Call(callee, arguments) => {
                let known =
                    arguments.iter().enumerate().filter_map(|(slot, it)| Some((slot, value(it, slots)?)));
                return vec![(self.processes.definitions[*callee].body, known.collect())];
            }
            Indexed(_, indices, inner) => {
                return fillings(indices, slots).into_iter().map(|slots| (*inner, slots)).collect();
            }
            Guard(condition, _) if value(condition, slots) == Some(0) => Vec::new(),
            Case(arms) => {
                let certain = arms.iter().position(|it| value(&it.0, slots).is_some_and(|truth| truth != 0));
                let open = arms.iter().take(certain.map_or(arms.len(), |last| last + 1));
                open.filter(|it| value(&it.0, slots) != Some(0)).map(|it| it.1).collect()
            }
            Prefix(.., only) | Guard(_, only) | Hide(only, _) | Atomic(only) => vec![*only],
            Within(only, ..) | Deadline(only, _) | WaitUntil(only, _) => vec![*only],
            Sequence(a, b) | Interrupt(a, b) | Timeout(a, _, b) | TimedInterrupt(a, _, b) => vec![*a, *b],
            Combine(_, all) => all.clone(),
            Shared(both, _) => both.to_vec(),
            _ => Vec::new(),
        };
        parts.into_iter().map(|part| (part, slots.clone())).collect()
    }
}

/// The first few ways to fill some indices. One whose range is not known stays without a value.
fn fillings(indices: &[Index], slots: &Slots) -> Vec<Slots> {
    indices.iter().fold(vec![slots.clone()], |all, index| {
        let fill = |slots: &Slots| {
            let range = |[first, last]: &[Term; 2]| Some(value(first, slots)?..=value(last, slots)?);
            let Some(ranges) = index.ranges.iter().map(range).collect::<Option<Vec<_>>>() else {
                return vec![slots.clone()];
            };
            let with = |value| slots.clone().into_iter().chain([(index.slot, value)]).collect();
            ranges.into_iter().flatten().take(MAX_INSTANCES).map(with).collect()
        };
        all.iter().flat_map(fill).take(MAX_INSTANCES).collect()
    })
}

fn value(term: &Term, slots: &Slots) -> Option<i32> {
    match term {
        Term::Int(value) => Some(*value),
        Term::Read(place) if place.is_local && place.index.is_none() => slots.get(&place.first).copied(),
        Term::Binary(operator, sides, _) => {
            operator.apply(value(&sides[0], slots)?, value(&sides[1], slots)?)
        }
        Term::Conditional(parts) => value(&parts[if value(&parts[0], slots)? != 0 { 1 } else { 2 }], slots),
        _ => None,
    }
}
