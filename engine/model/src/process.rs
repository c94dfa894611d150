//! Processes with timed operators, after "Parameter Synthesis for Hierarchical Concurrent Real-Time Systems" by
//! André, Liu, Sun and Dong.

use crate::{ChannelChoice, Origin, Statement, Term};

/// An index into [`Processes::parts`].
pub type ProcessId = usize;

/// Definitions of processes over a model's variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Processes {
    /// Every process expression. Each comes after those inside it, and belongs to one definition.
    pub parts: Vec<(Process, Origin)>,
    /// The named processes.
    pub definitions: Vec<Definition>,
    /// The names of the events, which [`Event::name`] indexes.
    pub events: Vec<String>,
    /// The channels.
    pub channels: Vec<Channel>,
    /// The processes whose runs are searched for faults.
    pub starts: Vec<Start>,
}

/// A named process.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    /// The name used in explanations.
    pub name: String,
    /// The number of its arguments, which fill its first slots.
    pub arity: usize,
    /// The number of its slots, for arguments, indices, received values and the local variables of programs.
    pub slots: usize,
    /// What it does.
    pub body: ProcessId,
    /// Its alphabet, if that is declared. Otherwise it has the events without a program that it names.
    pub alphabet: Option<Vec<Events>>,
}

/// A definition with values for its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Start {
    /// An index into [`Processes::definitions`].
    pub definition: usize,
    /// A value for each argument.
    pub arguments: Vec<i32>,
}

/// A channel, or an array of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channel {
    /// The name used in explanations.
    pub name: String,
    /// The number of channels, if it is an array.
    pub count: Option<usize>,
    /// How many messages each holds. With 0, a sender and a receiver move together.
    pub capacity: usize,
}

/// A name with values, such as `get.i.2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// An index into [`Processes::events`].
    pub name: usize,
    /// What follows the dots.
    pub values: Vec<Term>,
}

/// An event for each way to fill some slots.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Events {
    /// The slots, each with its values, which may read the earlier ones.
    pub indices: Vec<Index>,
    /// The event.
    pub event: Event,
}

/// A slot that takes each of some values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    /// The slot.
    pub slot: usize,
    /// Ranges from a first value to a last, inclusive.
    pub ranges: Vec<[Term; 2]>,
}

/// What the step of a prefix is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// The internal step τ.
    Silent,
    /// An event, which synchronises unless the prefix has a program.
    Event(Event),
    /// Sends these values.
    Send(ChannelChoice, Vec<Term>),
    /// Takes a message that has these fields and then meets the condition.
    Receive(ChannelChoice, Vec<Field>, Term),
}

/// One value of a message that is received.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Field {
    /// Any value, which fills this slot.
    Bind(usize),
    /// This value only.
    Match(Term),
}

/// How several processes make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Combinator {
    /// They run side by side, and terminate together.
    Interleave,
    /// The same, and an event needs every process that has it in its alphabet.
    Parallel,
    /// The first step that is no τ decides.
    ExternalChoice,
    /// The first step of any kind decides.
    GeneralChoice,
    /// A τ step decides.
    InternalChoice,
}

/// The length of time in a timed operator. It is worked out when the operator becomes active.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Duration {
    /// The length, which is linear in the parameters.
    pub term: Term,
    /// Where it is written.
    pub origin: Origin,
}

/// One operator of a process expression.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Process {
    /// Does nothing.
    Stop,
    /// Terminates.
    Skip,
    /// One step, which runs the program if there is one, and then a process.
    Prefix(Action, Option<Vec<Statement>>, ProcessId),
    /// A definition, with its arguments.
    Call(usize, Vec<Term>),
    /// The process, whose first step needs the condition to hold.
    Guard(Term, ProcessId),
    /// A τ step to the first process whose condition holds. While none does, it waits.
    Case(Vec<(Term, ProcessId)>),
    /// Several processes as one.
    Combine(Combinator, Vec<ProcessId>),
    /// A copy of the process for each way to fill the slots, as one. No copies at all is `Skip` side by side, and
    /// `Stop` in a choice.
    Indexed(Combinator, Vec<Index>, ProcessId),
    /// The second process starts once the first terminates.
    Sequence(ProcessId, ProcessId),
    /// These events of the process become τ steps, for which time does not wait.
    Hide(ProcessId, Vec<Events>),
    /// The two run side by side and terminate together. Each of these events needs both, and no other does.
    Shared([ProcessId; 2], Vec<Events>),
    /// The first process, until the second takes a step that is no τ.
    Interrupt(ProcessId, ProcessId),
    /// While the process can take a step, those outside an `Atomic` cannot.
    Atomic(ProcessId),
    /// Becomes `Skip` after a time from the first length to the second. With one length, after exactly that.
    Wait(Duration, Option<Duration>),
    /// The first process if it takes an observable step in time, and else the second.
    Timeout(ProcessId, Duration, ProcessId),
    /// The first process until the time is up, and then the second.
    TimedInterrupt(ProcessId, Duration, ProcessId),
    /// The first observable step comes no later than the second length, and no sooner than the first.
    Within(ProcessId, Option<Duration>, Duration),
    /// The process terminates in time.
    Deadline(ProcessId, Duration),
    /// The process does not terminate sooner than this.
    WaitUntil(ProcessId, Duration),
}
