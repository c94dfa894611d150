//! A chain as one module with the variable `s` and a command for each state.

use std::collections::BTreeMap;
use std::sync::Arc;

use paramata_model::{
    Assignment, BinaryOp, Branch, Command, Expr, Initial, Model, ModelKind, Module, Rational, UnaryOp, Value,
    Variable, VariableType, Weight,
};
use rustc_hash::FxHashMap;

use super::parse::{Edge, Line, Term, Token, Tree};
use crate::front_end::Input;
use crate::limits::MAX_DEPTH;
use crate::prism::ScopeBuilder;
use crate::suggest::near_name;
use crate::{Code, CompiledModel, Diagnostic, Home, Span};

const HEADINGS: [&str; 5] = ["Type", "Nodes", "Parameters", "Labels", "Edges"];

struct Lowering<'a> {
    text: &'a str,
    scope: ScopeBuilder<'a>,
    /// Each heading's name and value, in the order of `HEADINGS`.
    headings: [Option<(Span, Option<Span>)>; 5],
    states: Vec<State>,
    /// Indices into `states`, by number.
    numbers: FxHashMap<i32, usize>,
    labels: BTreeMap<&'a str, Vec<(Span, i32)>>,
    edges: FxHashMap<(i32, i32), Span>,
}

struct State {
    number: i32,
    place: Span,
    /// Its edges, as far as they stand on consecutive lines.
    extent: Option<Span>,
    /// `None` once an edge has an error.
    branches: Option<Vec<Branch>>,
}

pub(crate) fn lower(tree: &Tree, input: Input<'_>) -> CompiledModel {
    let mut lowering = Lowering {
        text: input.text,
        scope: ScopeBuilder::new(input),
        headings: [None; 5],
        states: Vec::new(),
        numbers: FxHashMap::default(),
        labels: BTreeMap::new(),
        edges: FxHashMap::default(),
    };
    lowering.declare(&tree.lines);
    let mut previous = None;
    for line in &tree.lines {
        if let Line::Edge { source, rest } = line {
            previous = lowering.edge(*source, rest.as_ref(), previous);
        }
    }
    lowering.finish(!input.errors.iter().any(Diagnostic::is_error))
}

fn is_state(number: i32) -> Expr {
    Expr::binary(BinaryOp::Equal, Expr::IntVariable(0), Expr::int(number))
}

impl<'a> Lowering<'a> {
    fn report(&mut self, diagnostic: Diagnostic) {
        self.scope.facts().diagnostics.push(diagnostic);
    }

    /// Reads the headings, parameters and states.
    fn declare(&mut self, lines: &[Line]) {
        let (mut section, mut parameters) = (None, 0);
        for line in lines {
            let (place, noun, home) = match *line {
                Line::Heading { name, value } => {
                    section = self.heading(name, value);
                    continue;
                }
                Line::Parameter(name) => {
                    self.scope.parameter(name);
                    parameters += 1;
                    (name, "a parameter", "Parameters")
                }
                Line::State { number, label } => {
                    self.state(number, label);
                    (number, "a state", "Labels")
                }
                Line::Edge { source, .. } => (source, "an edge", "Edges"),
            };
            // One message does for a whole run of lines.
            if section.replace(home).is_some_and(|section| section != home) {
                self.report(Diagnostic::new(
                    Code::SyntaxError,
                    place,
                    format!("{noun} belongs under the heading `{home}:`"),
                ));
            }
        }
        if let (
            None,
            Some(
                Line::Heading { name: place, .. }
                | Line::Parameter(place)
                | Line::State { number: place, .. },
            ),
        ) = (self.headings[0], lines.first())
        {
            self.report(Diagnostic::new(Code::SyntaxError, *place, "the file must start with `Type: pIMC`"));
        }
        self.check_count(1, self.states.len(), "states");
        self.check_count(2, parameters, "parameters");
    }

    /// Gives the section that starts here, if it is a known one.
    fn heading(&mut self, name: Span, value: Option<Span>) -> Option<&'static str> {
        let written = name.of(self.text);
        let Some(index) = HEADINGS.iter().position(|known| known.eq_ignore_ascii_case(written)) else {
            let unknown = Diagnostic::new(Code::SyntaxError, name, format!("unknown heading `{written}:`"));
            self.report(unknown.suggesting(name, near_name(written, HEADINGS)));
            return None;
        };
        let is_chain = |value: Span| {
            ["pimc", "imc", "pmc", "mc"].iter().any(|it| it.eq_ignore_ascii_case(value.of(self.text)))
        };
        let message = match (HEADINGS[index], value) {
            _ if self.headings[index].is_some() => format!("the heading `{written}:` is repeated"),
            ("Type", value) if !value.is_some_and(is_chain) => "expected `Type: pIMC`".to_owned(),
            ("Nodes" | "Parameters", value)
                if value.is_none_or(|value| value.of(self.text).parse::<u64>().is_err()) =>
            {
                format!("expected a count after `{written}:`")
            }
            ("Labels" | "Edges", Some(_)) => format!("expected nothing after `{written}:`"),
            _ => String::new(),
        };
        if !message.is_empty() {
            self.report(Diagnostic::new(
                Code::SyntaxError,
                value.map_or(name, |value| name.to(value)),
                message,
            ));
        }
        self.headings[index].get_or_insert((name, value));
        Some(HEADINGS[index])
    }

    fn check_count(&mut self, heading: usize, listed: usize, noun: &str) {
        let Some((_, Some(count))) = self.headings[heading] else { return };
        if count.of(self.text).parse::<usize>().is_ok_and(|stated| stated != listed) {
            let mismatch = Diagnostic::new(
                Code::CountMismatch,
                count,
                format!("the number of {noun} listed is {listed}"),
            );
            self.report(mismatch.with_fix(format!("Change to {listed}"), vec![(count, listed.to_string())]));
        }
    }

    fn number(&mut self, place: Span) -> Option<i32> {
        let number = place.of(self.text).parse().ok();
        if number.is_none() {
            self.report(Diagnostic::new(Code::LimitExceeded, place, "a state's number must fit in 32 bits"));
        }
        number
    }

    fn state(&mut self, place: Span, label: Span) {
        let Some(number) = self.number(place) else { return };
        if let Some(&first) = self.numbers.get(&number) {
            let twice =
                Diagnostic::new(Code::DuplicateName, place, format!("the state {number} is declared twice"));
            return self.report(twice.with_related(
                Home::SameFile,
                self.states[first].place,
                "first declared here",
            ));
        }
        self.numbers.insert(number, self.states.len());
        self.states.push(State { number, place, extent: None, branches: Some(Vec::new()) });
        let is_quoted = matches!(label.of(self.text).as_bytes(), [b'"', .., b'"']);
        let label = if is_quoted { label.unquoted() } else { label };
        // The built-in labels keep their meaning.
        if !matches!(label.of(self.text), "" | "_" | "init" | "deadlock") {
            self.labels.entry(label.of(self.text)).or_default().push((label, number));
        }
    }

    fn known_state(&mut self, place: Span) -> Option<usize> {
        let number = self.number(place)?;
        let index = self.numbers.get(&number).copied();
        if index.is_none() {
            self.report(Diagnostic::new(
                Code::UnknownName,
                place,
                format!("the state {number} is not listed under `Labels:`"),
            ));
        }
        index
    }

    /// Adds an edge and gives the index of its source. `previous` is that of the edge before.
    fn edge(&mut self, place: Span, edge: Option<&Edge>, previous: Option<usize>) -> Option<usize> {
        let source = self.known_state(place)?;
        let branch = edge.and_then(|edge| self.branch(self.states[source].number, place, edge));
        let state = &mut self.states[source];
        state.branches = state.branches.take().zip(branch).map(|(mut branches, branch)| {
            branches.push(branch);
            branches
        });
        let line = edge.map_or(place, |edge| place.to(edge.upper.as_ref().unwrap_or(&edge.lower).span));
        let is_adjacent = |extent: &Span| {
            previous == Some(source) && self.text[extent.end as usize..line.start as usize].trim().is_empty()
        };
        state.extent = Some(
            state.extent.map_or(line, |extent| if is_adjacent(&extent) { extent.to(line) } else { extent }),
        );
        Some(source)
    }

    fn branch(&mut self, source: i32, place: Span, edge: &Edge) -> Option<Branch> {
        let (lower, upper) = (self.term(&edge.lower), edge.upper.as_ref().map(|upper| self.term(upper)));
        let target = self.known_state(edge.target).map(|index| self.states[index].number)?;
        let ends = place.to(edge.target);
        if let Some(first) = self.edges.insert((source, target), ends) {
            let twice = Diagnostic::new(
                Code::DuplicateName,
                ends,
                format!("the edge {source}->{target} is listed twice"),
            );
            self.report(twice.with_related(Home::SameFile, first, "first listed here"));
            return None;
        }
        let weight = match upper {
            None => Weight::Exactly(lower?),
            Some(upper) => Weight::Between(lower?, upper?),
        };
        let origin =
            self.scope.origins().add(edge.lower.span.to(edge.upper.as_ref().unwrap_or(&edge.lower).span));
        let assignment = Assignment { target: 0, value: Expr::int(target), origin };
        Some(Branch { weight, assignments: vec![assignment], resets: Vec::new(), origin })
    }

    fn term(&mut self, term: &Term) -> Option<Expr> {
        let op = match term.kind {
            Token::Name => return self.scope.use_parameter(term.span),
            Token::Decimal => {
                let number =
                    term.span.of(self.text).replace(|c: char| !c.is_ascii_graphic(), "").parse::<Rational>();
                let number = number.map_err(|error| {
                    self.report(Diagnostic::new(Code::LimitExceeded, term.span, error.to_string()))
                });
                return number.ok().map(|number| Expr::Value(Value::Real(number)));
            }
            Token::Plus => BinaryOp::Add,
            Token::Minus => BinaryOp::Subtract,
            Token::Star => BinaryOp::Multiply,
            Token::Slash => BinaryOp::Divide,
            _ => {
                let message = format!("this term is nested more than {MAX_DEPTH} levels deep");
                self.report(Diagnostic::new(Code::LimitExceeded, term.span, message));
                return None;
            }
        };
        let operands: Vec<Option<Expr>> = term.operands.iter().map(|operand| self.term(operand)).collect();
        match (op, &operands.into_iter().collect::<Option<Vec<Expr>>>()?[..]) {
            (BinaryOp::Subtract, [only]) => Some(Expr::unary(UnaryOp::Negate, only.clone())),
            (BinaryOp::Divide, [_]) => {
                self.report(Diagnostic::new(Code::SyntaxError, term.span, "`/` needs two operands"));
                None
            }
            (_, operands) => operands.iter().cloned().reduce(|left, right| Expr::binary(op, left, right)),
        }
    }

    fn finish(mut self, is_read_whole: bool) -> CompiledModel {
        let numbers = || self.states.iter().map(|state| state.number);
        let (start, low, high) =
            (numbers().next().unwrap_or(0), numbers().min().unwrap_or(0), numbers().max().unwrap_or(0));
        let header = self.headings[0].map_or(Span::default(), |(name, value)| value.unwrap_or(name));
        let states_heading = self.headings[3].map_or(header, |(name, _)| name);
        self.scope.variable("s", 0, states_heading, format!("s : [{low}..{high}] init {start}"));
        for states in self.labels.into_values() {
            let places: Vec<Span> = states.iter().map(|(place, _)| *place).collect();
            self.scope.label(&places, Expr::any(states.into_iter().map(|(_, state)| is_state(state))));
        }
        let has_states = !self.states.is_empty();
        let command = |state: State| {
            // A line that could not be read may have been this state's only edge.
            let branches = state.branches.filter(|branches| is_read_whole || !branches.is_empty())?;
            let (guard_origin, origin) = (
                self.scope.origins().add(state.place),
                self.scope.origins().add(state.extent.unwrap_or(state.place)),
            );
            Some(Command { action: None, guard: is_state(state.number), branches, guard_origin, origin })
        };
        let module =
            Module { commands: self.states.into_iter().filter_map(command).collect(), ..Module::default() };
        let (facts, origins, parameters, scope) = self.scope.finish(is_state(start));
        let obstacle = match facts.diagnostics.iter().any(Diagnostic::is_error) {
            true => Some(CompiledModel::HAS_ERRORS),
            false => (!has_states).then_some("the chain has no state; list one under `Labels:`"),
        };
        CompiledModel {
            facts,
            obstacle: obstacle.map(str::to_owned),
            header,
            formalism: if parameters.is_empty() { "IMC" } else { "PIMC" }.to_owned(),
            asks_consistency: true,
            origins,
            scope,
            model: Arc::new(Model {
                kind: ModelKind::Chain,
                parameters,
                variables: vec![Variable { name: "s".to_owned(), ty: VariableType::Range(low, high) }],
                modules: vec![module],
                initial: Initial::State(vec![start]),
                ..Model::default()
            }),
            ..CompiledModel::default()
        }
    }
}
