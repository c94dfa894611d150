//! Process expressions.

use paramata_model::{Action, Combinator, Duration, Event, Events, Field, Index, Process, ProcessId, Term};

use super::Lowering;
use super::names::{Meaning, Namespace};
use crate::Span;
use crate::pat::ast::{Form, Node};
use crate::pat::token::Token;

impl<'a> Lowering<'a> {
    pub(super) fn process(&mut self, node: &'a Node) -> ProcessId {
        let lowered = self.within_limits(node, |this| this.scoped(|this| this.process_of_form(node)));
        lowered.unwrap_or_else(|| self.add(Process::Stop, node.span))
    }

    fn add(&mut self, process: Process, span: Span) -> ProcessId {
        let origin = self.origin(span);
        self.processes.parts.push((process, origin));
        self.processes.parts.len() - 1
    }

    fn process_of_form(&mut self, node: &'a Node) -> ProcessId {
        let process = match (node.form, &node.operands[..]) {
            (Form::Group, [inner]) => return self.process(inner),
            (Form::Prefix(arrow), [step, next]) => return self.prefix(arrow, step, next),
            (Form::Skip, _) => Process::Skip,
            (Form::Wait, [first, last @ ..]) => {
                Process::Wait(self.duration(first), last.first().map(|last| self.duration(last)))
            }
            (Form::Reference(_), arguments) => {
                let (definition, arguments) = (self.callee(node), self.terms(arguments));
                definition.map_or(Process::Stop, |definition| Process::Call(definition, arguments))
            }
            (Form::Guard, [condition, inner]) => Process::Guard(self.term(condition), self.process(inner)),
            (Form::Combine(combinator), parts) => {
                Process::Combine(combinator, parts.iter().map(|part| self.process(part)).collect())
            }
            (Form::Indexed(combinator), [indices, inner]) => {
                Process::Indexed(combinator, self.indices(indices), self.process(inner))
            }
            (Form::Copies, [count, inner]) => self.copies(count, inner, node.span),
            (Form::Sequence, [first, second]) => Process::Sequence(self.process(first), self.process(second)),
            (Form::Interrupt, [first, second]) => {
                Process::Interrupt(self.process(first), self.process(second))
            }
            (Form::Shared, [first, shared @ .., second]) => {
                let first = self.process(first);
                let shared = self.plain_events(shared, "the messages of a channel cannot be shared");
                Process::Shared([first, self.process(second)], shared)
            }
            (Form::Hide, [inner, hidden @ ..]) => Process::Hide(
                self.process(inner),
                self.plain_events(hidden, "the messages of a channel cannot be hidden"),
            ),
            (Form::Atomic, [inner]) => Process::Atomic(self.process(inner)),
            (Form::Timed(keyword), [inner, rest @ ..]) => self.timed(keyword, inner, rest),
            (Form::Arms(keyword), arms) => self.arms(keyword, arms, node.span),
            (Form::Assert, condition) => {
                self.beyond_models(node, condition, "ask instead whether a state that breaks it is reached");
                Process::Stop
            }
            _ => Process::Stop,
        };
        self.add(process, node.span)
    }

    /// The definition that a reference names, if it takes those arguments.
    pub(super) fn callee(&mut self, reference: &Node) -> Option<usize> {
        let Form::Reference(name) = reference.form else { return None };
        let index = self.resolve_numbered(Namespace::Process, name)?;
        self.has_arity(self.definitions[index], reference.operands.len(), reference.span).then_some(index)
    }

    /// `(a, b) -> P` is a choice of two prefixes, which share `P`.
    fn prefix(&mut self, arrow: Token, step: &'a Node, next: &'a Node) -> ProcessId {
        let (action, program) = (&step.operands[0], &step.operands[1]);
        let actions =
            if action.form == Form::List { &action.operands[..] } else { std::slice::from_ref(action) };
        let actions: Vec<Action> = actions.iter().map(|action| self.action(action)).collect();
        let program = program.present().map(|block| self.program(block));
        let next = self.process(next);
        let prefixes = actions.into_iter().map(|action| Process::Prefix(action, program.clone(), next));
        let prefixes: Vec<ProcessId> = prefixes.map(|prefix| self.add(prefix, step.span)).collect();
        let whole = match prefixes[..] {
            [only] => only,
            _ => self.add(Process::Combine(Combinator::GeneralChoice, prefixes), step.span),
        };
        if arrow == Token::Arrow {
            return whole;
        }
        self.is_timed = true;
        let at_once = Duration { term: Term::Int(0), origin: self.origin(step.span) };
        self.add(Process::Within(whole, None, at_once), step.span)
    }

    fn action(&mut self, node: &'a Node) -> Action {
        match (node.form, &node.operands[..]) {
            (Form::Event(name), values) => Action::Event(self.event(name, values)),
            (Form::Send(name), [index, values @ ..]) => {
                let (channel, values) = (self.channel(name, index.present()), self.terms(values));
                channel.map_or(Action::Silent, |channel| Action::Send(channel, values))
            }
            (Form::Receive(name), [index, condition, fields @ ..]) => {
                let channel = self.channel(name, index.present());
                let fields = fields.iter().map(|field| self.field(field)).collect();
                let condition = condition.present().map_or(Term::Int(1), |condition| self.term(condition));
                channel.map_or(Action::Silent, |channel| Action::Receive(channel, fields, condition))
            }
            _ => Action::Silent,
        }
    }

    /// A new name takes any value. One that has a value already, as a constant or an argument does, must match.
    fn field(&mut self, node: &'a Node) -> Field {
        let (Form::Name(name), []) = (node.form, &node.operands[..]) else {
            return Field::Match(self.term(node));
        };
        match self.look_up(Namespace::Value, name) {
            None => Field::Bind(self.declare_slot(name, "A value that is received.")),
            Some(Meaning::Variable(_)) => {
                let reason =
                    "a value cannot be received into a variable; receive it under a new name and assign that";
                Field::Match(self.unsupported(name, reason).term)
            }
            Some(_) => Field::Match(self.term(node)),
        }
    }

    fn event(&mut self, name: Span, values: &'a [Node]) -> Event {
        self.name_event(name);
        let (text, events) = (self.text(name), &mut self.processes.events);
        let name = *self.event_numbers.entry(text).or_insert_with(|| {
            events.push(text.to_owned());
            events.len() - 1
        });
        Event { name, values: self.terms(values) }
    }

    pub(super) fn events(&mut self, families: &'a [Node]) -> Vec<Events> {
        let mut lower = |family: &'a Node| {
            let [indices, event @ Node { form: Form::Event(name), .. }] = &family.operands[..] else {
                return self.within_limits(family, |_| None).flatten();
            };
            self.scoped(|this| {
                Some(Events { indices: this.indices(indices), event: this.event(*name, &event.operands) })
            })
        };
        families.iter().filter_map(&mut lower).collect()
    }

    fn plain_events(&mut self, families: &'a [Node], refusal: &'static str) -> Vec<Events> {
        for event in families.iter().filter_map(|family| family.operands.last()) {
            if let Form::Event(name) = event.form
                && self.look_up(Namespace::Channel, name).is_some()
            {
                self.unsupported(event.span, refusal);
            }
        }
        self.events(families)
    }

    /// Declares the indices in the present scope.
    fn indices(&mut self, list: &'a Node) -> Vec<Index> {
        let mut lower = |index: &'a Node| {
            let Form::Index(name) = index.form else { return None };
            let ranges = index.operands.iter().map(|range| self.range(range).map(|end| end.term)).collect();
            Some(Index { ranges, slot: self.declare_slot(name, "An index.") })
        };
        list.operands.iter().filter_map(&mut lower).collect()
    }

    fn copies(&mut self, count: &'a Node, inner: &'a Node, span: Span) -> Process {
        let last = match count.present() {
            Some(count) => self.term(count),
            None => self.unsupported(span, "the number of copies must be given").term,
        };
        let index = Index { slot: self.slots, ranges: vec![[Term::Int(1), last]] };
        self.slots += 1;
        Process::Indexed(Combinator::Interleave, vec![index], self.process(inner))
    }

    fn duration(&mut self, node: &'a Node) -> Duration {
        self.is_timed = true;
        Duration { term: self.value(node).term, origin: self.origin(node.span) }
    }

    fn timed(&mut self, keyword: Token, inner: &'a Node, rest: &'a [Node]) -> Process {
        let (inner, time) = (self.process(inner), self.duration(&rest[0]));
        match (keyword, rest.get(1)) {
            (Token::Timeout, Some(other)) => Process::Timeout(inner, time, self.process(other)),
            (Token::Interrupt, Some(other)) => Process::TimedInterrupt(inner, time, self.process(other)),
            (Token::Within, Some(latest)) => Process::Within(inner, Some(time), self.duration(latest)),
            (Token::Within, None) => Process::Within(inner, None, time),
            (Token::Deadline, _) => Process::Deadline(inner, time),
            _ => Process::WaitUntil(inner, time),
        }
    }

    /// Where no condition holds and there is no `else` or `default`, all but `ifb` go on as `Skip`.
    fn arms(&mut self, keyword: Token, operands: &'a [Node], span: Span) -> Process {
        if keyword == Token::Pcase {
            self.unsupported(span, "processes with probabilities are not explored; use PAT");
        }
        let lower = if keyword == Token::Pcase { Self::value } else { Self::discrete };
        let (mut arms, mut otherwise) = (Vec::new(), None);
        for [condition, inner] in operands.as_chunks().0 {
            match condition.present() {
                Some(condition) => arms.push((lower(self, condition), self.process(inner))),
                None => otherwise = otherwise.or(Some(self.process(inner))),
            }
        }
        let otherwise = otherwise.or_else(|| (keyword != Token::Ifb).then(|| self.add(Process::Skip, span)));
        if let (Token::Ifa, [(condition, then)], Some(otherwise)) = (keyword, &arms[..], otherwise) {
            let opposite = condition.clone().negated(self.origin(operands[0].span));
            let guards =
                [Process::Guard(condition.term.clone(), *then), Process::Guard(opposite.term, otherwise)];
            return Process::Combine(
                Combinator::GeneralChoice,
                guards.map(|guard| self.add(guard, span)).into(),
            );
        }
        let arms = arms.into_iter().map(|(condition, inner)| (condition.term, inner));
        Process::Case(arms.chain(otherwise.map(|otherwise| (Term::Int(1), otherwise))).collect())
    }
}
