//! The initial locations, values and constraint.

use paramata_model::{Cell, Expr, Rational, Value as Scalar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use super::names::{Meaning, Namespace};
use super::types::Type;
use crate::imitator::ast::{Form, Init, ItemKind, Node};
use crate::imitator::parse::Tree;
use crate::imitator::token::Token;
use crate::span::line_ending;
use crate::{Code, Diagnostic, Home, Span};

/// Where each automaton and each variable is given its start.
#[derive(Default)]
struct Given {
    locations: FxHashMap<usize, Span>,
    variables: FxHashMap<usize, Span>,
    /// The conjuncts of the `init` at hand that do so.
    in_conjunction: Vec<(Span, String)>,
    /// Whether one may have been lost to an error.
    has_gaps: bool,
}

impl<'a> Lowering<'a> {
    pub(super) fn lower_init(&mut self, tree: &'a Tree) {
        let (used, mut given, mut last) = (std::mem::take(&mut self.read), Given::default(), None);
        for item in &tree.items {
            given.has_gaps |= matches!(item.kind, ItemKind::Broken) || self.scope.is_partial;
            let ItemKind::Init(init) = &item.kind else { continue };
            for entry in &init.discrete {
                self.for_each(entry, &mut |this, node| match (node.form, &node.operands[..]) {
                    (Form::Assign | Form::IsIn(_), [place, value]) => {
                        this.start_at(node, place, value, &mut given)
                    }
                    _ => _ = this.value(node),
                });
            }
            init.continuous.iter().for_each(|node| self.initial_conjunct(node, &mut given));
            last = init.continuous.last().or(last);
            let moved = std::mem::take(&mut given.in_conjunction);
            if init.is_old {
                self.outdated_init(item.span, init, moved);
                continue;
            }
            for (span, entry) in moved {
                // A rational may be given its value in either part.
                let known =
                    entry.split_once(" :=").and_then(|(name, _)| self.scope.get(Namespace::Value, name));
                if known.is_some_and(|it| matches!(it.meaning, Meaning::Variable(_, Type::Rational, _))) {
                    continue;
                }
                self.refuse(
                    span,
                    format!(
                        "this in the continuous part of `init`; move it to the discrete part, as `{entry}`"
                    ),
                );
            }
        }
        let spare =
            |index| if used.contains(&Expr::Parameter(index)) { None } else { self.spare_value(index) };
        self.scope.parameters = self
            .model
            .parameters
            .iter()
            .enumerate()
            .map(|(index, it)| (it.name.clone(), spare(index)))
            .collect();
        if !given.has_gaps {
            self.check_complete(&given, &used, last);
        }
    }

    fn initial_conjunct(&mut self, node: &'a Node, given: &mut Given) {
        self.within_limits(node, |this| match (node.form, &node.operands[..]) {
            (Form::Group | Form::Infix(Token::And), parts) => {
                parts.iter().for_each(|part| this.initial_conjunct(part, given))
            }
            (Form::Forall(_), _) => this.for_each(node, &mut |this, part| this.initial_conjunct(part, given)),
            (form @ (Form::Infix(Token::Equal) | Form::IsIn(true)), [place, value])
                if form == Form::IsIn(true) || this.is_discrete_place(place) =>
            {
                let entry = if form == Form::IsIn(true) {
                    this.text(node.span).to_owned()
                } else {
                    format!("{} := {}", this.text(place.span), this.text(value.span))
                };
                given.in_conjunction.push((node.span, entry));
                this.start_at(node, place, value, given);
            }
            _ => {
                let condition = this.condition(node);
                this.automata.start.extend(Some(condition).filter(|it| *it != Expr::TRUE));
            }
        });
    }

    fn is_discrete_place(&mut self, place: &Node) -> bool {
        let meaning = (place.form == Form::Name)
            .then(|| self.look_up(Namespace::Value, self.text(place.span), place.span));
        place.form == Form::LocationOf || matches!(meaning, Some(Some(Meaning::Variable(..))))
    }

    /// Gives an automaton its location, or a variable its value.
    fn start_at(&mut self, entry: &Node, place: &'a Node, value: &'a Node, given: &mut Given) {
        let automaton = if place.form == Form::LocationOf {
            place.operands.first()
        } else {
            (entry.form == Form::IsIn(true)).then_some(place)
        };
        let outcome = match automaton {
            Some(automaton) => self.start_in(automaton, value, entry.span, given),
            None => self.start_with(place, value, entry.span, given),
        };
        match outcome {
            Some(Some(first)) => {
                let message =
                    format!("`{}` is given its start twice", self.excerpt(automaton.unwrap_or(place).span));
                self.report(Diagnostic::new(Code::DuplicateName, entry.span, message).with_related(
                    Home::SameFile,
                    first,
                    "first given here",
                ));
            }
            Some(None) => {}
            None => given.has_gaps = true,
        }
    }

    /// Gives the earlier entry that this one conflicts with, if any.
    fn start_in(
        &mut self,
        automaton: &'a Node,
        location: &'a Node,
        span: Span,
        given: &mut Given,
    ) -> Option<Option<Span>> {
        let automaton = self.numbered(Namespace::Automaton, automaton)?;
        let location = self.numbered(Namespace::Location(automaton), location)?;
        let earlier = std::mem::replace(&mut self.automata.automata[automaton].initial, location);
        Some(given.locations.insert(automaton, span).filter(|_| earlier != location))
    }

    /// Gives the earlier entry that this one conflicts with, if any. An included file may repeat one.
    fn start_with(
        &mut self,
        place: &'a Node,
        value: &'a Node,
        span: Span,
        given: &mut Given,
    ) -> Option<Option<Span>> {
        let (index, ty) = match self.meaning(Namespace::Value, place) {
            Meaning::Variable(Cell::Store(index), ty, _) => (index, ty),
            Meaning::Unknown => return None,
            Meaning::Constant(_) => {
                return self.mistyped(place.span, "a constant has its value from its declaration");
            }
            _ => {
                return self
                    .mistyped(place.span, "clocks and parameters are constrained after `continuous =`");
            }
        };
        let datum = self.constant(value, &ty)?;
        let is_same =
            std::mem::replace(&mut self.automata.store[index].1, datum) == self.automata.store[index].1;
        Some(
            given
                .variables
                .insert(index, span)
                .filter(|first| !is_same || self.are_in_one_file(*first, span)),
        )
    }

    /// The fix leaves the constraints and the comments where they are, and moves the rest to the front.
    fn outdated_init(&mut self, whole: Span, init: &Init, moved: Vec<(Span, String)>) {
        let message =
            "this is the older form of `init`; the present one has `discrete` and `continuous` parts";
        let hint = Diagnostic::new(
            Code::OutdatedSyntax,
            Span { end: whole.start + "init".len() as u32, ..whole },
            message,
        );
        let Some(conjunction) = init.continuous.first().filter(|it| !self.text(it.span).contains("forall"))
        else {
            return self.report(hint);
        };
        let newline = line_ending(self.input.text);
        let entries: String = moved.iter().map(|(_, entry)| format!("\t\t{entry},{newline}")).collect();
        let colon = whole.start + self.text(whole).find([':', '<']).unwrap_or(0) as u32;
        if !self.text(Span { start: whole.start + 4, end: colon }).trim().is_empty() {
            return self.report(hint);
        }
        let mut edits = vec![(
            Span { start: colon, end: colon + 2 },
            format!(":= {{{newline}\tdiscrete ={newline}{entries}\t;{newline}\tcontinuous ="),
        )];
        for (span, _) in moved {
            let before = self.text(Span { start: conjunction.span.start, end: span.start }).trim_end();
            let kept = before.trim_end_matches('&').trim_end();
            edits.push(match before.ends_with('&') && !kept.ends_with('(') {
                true => (Span { start: conjunction.span.start + kept.len() as u32, ..span }, String::new()),
                false => (span, "True".to_owned()),
            });
        }
        edits.push((Span { start: whole.end - 1, ..whole }, format!(";{newline}}}")));
        self.report(hint.with_fix("Change to the present form", edits));
    }

    /// `last` is the conjunction to which a fix can add.
    fn check_complete(&mut self, given: &Given, used: &FxHashSet<Expr>, last: Option<&Node>) {
        let place = |this: &Self, namespace, name: &str| {
            this.scope.get(namespace, name).map(|it| this.facts.symbols.declared[it.symbol].span)
        };
        let mut found = Vec::new();
        for (index, module) in self.model.modules.iter().enumerate() {
            let is_first = self
                .scope
                .get(Namespace::Automaton, &module.name)
                .is_some_and(|it| it.meaning == Meaning::Numbered(index));
            let message = format!("`init` gives `{0}` no initial location; add `loc[{0}] := …`", module.name);
            let span = place(self, Namespace::Automaton, &module.name)
                .filter(|_| is_first && !given.locations.contains_key(&index));
            found.extend(span.map(|span| Diagnostic::new(Code::NoInitialState, span, message)));
        }
        for (_, (name, value)) in
            self.automata.store.iter().enumerate().filter(|(index, _)| !given.variables.contains_key(index))
        {
            let value = value.to_value().map_or("its type's default value".to_owned(), |_| value.to_string());
            let message = format!("`init` gives `{name}` no value, so it starts with {value}");
            found.extend(
                place(self, Namespace::Value, name)
                    .map(|span| Diagnostic::new(Code::Uninitialised, span, message)),
            );
        }
        let clocks =
            self.model.clocks.iter().enumerate().map(|(index, name)| (Expr::Clock(index), name, "= 0"));
        let open = self.model.parameters.iter().enumerate().filter(|(_, it)| it.low.is_none());
        let all = clocks.chain(open.map(|(index, it)| (Expr::Parameter(index), &it.name, ">= 0")));
        for (_, name, usual) in all.filter(|(it, ..)| used.contains(it) && !self.read.contains(it)) {
            let Some(span) = place(self, Namespace::Value, name) else { continue };
            let message = format!(
                "`init` leaves `{name}` unconstrained, so it may have any value at the start, even a negative one"
            );
            let warning = Diagnostic::new(Code::Uninitialised, span, message);
            found.push(match last {
                Some(last) => warning.with_fix(
                    format!("Add `{name} {usual}` to `init`"),
                    vec![(Span::at(last.span.end), format!(" & {name} {usual}"))],
                ),
                None => warning,
            });
        }
        found.into_iter().for_each(|diagnostic| self.report(diagnostic));
    }

    /// A value for a parameter that `init` compares with constants only, if at all.
    fn spare_value(&self, index: usize) -> Option<Rational> {
        let (own, parameter) = (Expr::Parameter(index), &self.model.parameters[index]);
        let mut ends: Vec<Rational> =
            [&parameter.low, &parameter.high].into_iter().flatten().map(|end| end.value.clone()).collect();
        let mut tests = Vec::new();
        for condition in self.automata.start.iter().filter(|it| it.contains(&|part| *part == own)) {
            let Expr::Timing(_, op, sides) = condition else { return None };
            let side = |side: &Expr| side.expand(&|leaf| (*leaf == own).then_some(0), &[]).ok();
            let difference = side(&sides[0])? - side(&sides[1])?;
            let (offset, slope) =
                (difference.constant_term(), difference.at(&[Rational::ONE]) - difference.constant_term());
            ends.extend((!slope.is_zero()).then(|| -offset / slope));
            tests.push((*op, difference));
        }
        ends.push(Rational::ZERO);
        ends.sort();
        let between = ends.windows(2).map(|pair| (&pair[0] + &pair[1]) / Rational::from(2));
        let beyond = [ends.last()? + &Rational::ONE, ends.first()? - &Rational::ONE];
        let real = |number: Rational| Expr::Value(Scalar::Real(number));
        ends.iter().cloned().chain(between).chain(beyond).find(|value| {
            let is_above = parameter
                .low
                .as_ref()
                .is_none_or(|end| end.value < *value || end.included && end.value == *value);
            let is_below = parameter
                .high
                .as_ref()
                .is_none_or(|end| end.value > *value || end.included && end.value == *value);
            let holds = |(op, difference): &(_, paramata_model::Polynomial)| {
                Expr::binary(*op, real(difference.at(std::slice::from_ref(value))), real(Rational::ZERO))
                    == Expr::TRUE
            };
            is_above && is_below && tests.iter().all(holds)
        })
    }
}
