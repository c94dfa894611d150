//! The rates of clocks. As in IMITATOR, a `stop` overrides every flow, and of two flows the first automaton's counts.

use std::collections::BTreeMap;

use paramata_model::Rational;

use super::Lowering;
use super::names::{Meaning, Namespace};
use crate::imitator::ast::{Form, Node};
use crate::{Code, Diagnostic, Home, Span};

/// One mention of a clock in a `stop` or a `flow`.
#[derive(Clone)]
pub(super) struct Rate {
    clock: usize,
    value: Rational,
    is_stop: bool,
    span: Span,
}

/// For each clock, the first mention of each of its rates by each automaton.
#[derive(Default)]
pub(super) struct Rates(BTreeMap<usize, Vec<(usize, Rate)>>);

impl<'a> Lowering<'a> {
    /// The rates that the `Stop`s and `Flow`s among the parts of a location give.
    pub(super) fn rates(&mut self, automaton: usize, parts: &'a [Node]) -> Vec<(usize, Rational)> {
        let mut own = Vec::<Rate>::new();
        for form in [Form::Stop, Form::Flow] {
            for node in parts.iter().filter(|it| it.form == form).flat_map(|it| &it.operands) {
                self.for_each(node, &mut |this, node| {
                    let Some(rate) = this.rate(node) else { return };
                    match own.iter().find(|it| it.clock == rate.clock) {
                        Some(first) if first.value == rate.value => {}
                        Some(first) if first.is_stop => this.overridden(&rate, first, "in this location"),
                        Some(_) => this.refuse(
                            rate.span,
                            "two flows for one clock in a location; keep one. The first counts here",
                        ),
                        None => own.push(rate),
                    }
                });
            }
        }
        // A template without an instance has no index.
        for rate in own.iter().filter(|_| automaton != usize::MAX) {
            let known = self.rates.0.entry(rate.clock).or_default();
            let key = |automaton, it: &Rate| (automaton, it.is_stop, it.value.clone());
            if !known.iter().any(|(other, it)| key(*other, it) == key(automaton, rate)) {
                known.push((automaton, rate.clone()));
            }
        }
        own.into_iter().map(|it| (it.clock, it.value)).collect()
    }

    fn rate(&mut self, node: &'a Node) -> Option<Rate> {
        let (name, value) = match (node.form, &node.operands[..]) {
            (Form::Assign, [name, rate]) => (name, self.number(rate)),
            _ => (node, Some(Rational::ZERO)),
        };
        match self.meaning(Namespace::Value, name) {
            Meaning::Clock(clock) => {
                Some(Rate { clock, value: value?, is_stop: node.form != Form::Assign, span: node.span })
            }
            Meaning::Unknown => None,
            _ => self
                .mistyped(name.span, format!("`{}` is no clock, so it has no rate", self.excerpt(name.span))),
        }
    }

    /// Warns where automata disagree, and drops the rates of 1 that override nothing.
    pub(super) fn settle_rates(&mut self) {
        let mut disputed = Vec::new();
        for (clock, all) in std::mem::take(&mut self.rates.0) {
            for (automaton, flow) in all.iter().filter(|(_, it)| !it.is_stop) {
                let overrides = |(other, it): &&(usize, Rate)| {
                    other != automaton && it.value != flow.value && (it.is_stop || other < automaton)
                };
                let Some((other, first)) = all.iter().find(overrides) else { continue };
                let name = &self.model.modules[*other].name;
                self.overridden(flow, first, &format!("whenever `{name}` is in that location too"));
                disputed.push(clock);
                // A model does not tell a rate of 0 from a `stop`.
                if flow.value.is_zero() {
                    self.unsupported(
                        flow.span,
                        "another automaton may override this rate; use `stop` if it is to count",
                    );
                }
            }
        }
        for location in self.automata.automata.iter_mut().flat_map(|it| &mut it.locations) {
            location.rates.retain(|(clock, rate)| *rate != Rational::ONE || disputed.contains(clock));
        }
    }

    fn overridden(&mut self, lost: &Rate, winner: &Rate, when: &str) {
        let clock = &self.model.clocks[lost.clock];
        let other = if winner.is_stop { "a `stop`".to_owned() } else { format!("the rate {}", winner.value) };
        let message = format!(
            "`{clock}` also has {other}, which counts instead of this rate {when}, as in IMITATOR; give it one rate at a time"
        );
        let warning = Diagnostic::new(Code::ConflictingRates, lost.span, message);
        self.report(warning.with_related(Home::SameFile, winner.span, "this counts"));
    }
}
