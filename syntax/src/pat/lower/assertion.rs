//! `#assert` and `#synthesize`: the questions that they ask.

use std::sync::Arc;

use paramata_model::{Direction, Expr, Measure, Objective, Query, Refinement, Start};

use super::Lowering;
use super::names::Namespace;
use super::value::Sort;
use crate::pat::ast::{Assertion, ItemKind, Node, Question};
use crate::pat::parse::Tree;
use crate::pat::token::Token;
use crate::{Code, CompiledProperties, FileFacts, Property, Span, valuation};

/// A question, or why it is not answered: `None` if that is an error or the obstacle at hand.
type Asked = Result<Query, Option<String>>;

impl<'a> Lowering<'a> {
    /// The assertions of a tree, with the diagnostics that are their own.
    pub(super) fn assertions(&mut self, tree: &'a Tree) -> CompiledProperties {
        let (known, mut properties) = (self.facts.diagnostics.len(), Vec::new());
        let of_model = self.obstacle.take();
        for item in &tree.items {
            let ItemKind::Assertion(assertion @ Assertion { span, .. }) = &item.kind else { continue };
            let text = span.on_one_line(self.input.text, &tree.comments);
            properties.push(Property {
                name: None,
                text,
                span: *span,
                query: self.query(assertion, of_model.as_deref()),
            });
        }
        let diagnostics = self.facts.diagnostics.split_off(known);
        CompiledProperties { facts: FileFacts { diagnostics, ..FileFacts::default() }, properties }
    }

    fn query(&mut self, assertion: &'a Assertion, model_obstacle: Option<&str>) -> Result<Query, String> {
        self.doubts.clear();
        let (start, asked) =
            (self.start(&assertion.start), self.question(&assertion.question, assertion.span));
        if model_obstacle.is_none() {
            self.report_doubts();
        }
        if let Some(start) = start.as_ref().filter(|start| !self.processes.starts.contains(start)) {
            self.processes.starts.push(start.clone());
        }
        match (start, asked, self.obstacle.take()) {
            (_, Err(Some(reason)), _) | (_, _, Some(reason)) => Err(reason),
            (Some(start), Ok(query), None) => Ok(Query::From(start, Box::new(query))),
            _ => Err(model_obstacle
                .unwrap_or("the assertion has errors, or uses a definition that has; fix them first")
                .to_owned()),
        }
    }

    fn start(&mut self, reference: &'a Node) -> Option<Start> {
        let definition = self.within_limits(reference, |this| this.callee(reference))?;
        let mut argument = |node: &'a Node| {
            let value = self.discrete(node);
            self.computed(&value, self.initial.len(), node.span, "an argument")
        };
        let arguments: Vec<Option<i32>> = reference.operands.iter().map(&mut argument).collect();
        Some(Start { definition: definition?, arguments: arguments.into_iter().collect::<Option<_>>()? })
    }

    fn question(&mut self, question: &'a Question, span: Span) -> Asked {
        match question {
            Question::Reaches(goal) => Ok(Query::Reach {
                through: Expr::TRUE,
                goal: self.condition(goal).ok_or(None)?,
                within: None,
            }),
            Question::Avoiding(good, bad) => {
                let (good, bad) = self.condition(good).zip(self.condition(bad)).ok_or(None)?;
                Ok(Query::GoodWithoutBad { good, bad })
            }
            Question::SameTraces(values) => self.same_traces(values, span).ok_or(None),
            Question::Word(Token::DeadlockFree) => Ok(Query::DeadlockFree),
            Question::Word(Token::ReachesAll) => Ok(Query::AllStates),
            Question::Word(Token::Tiles) => Ok(Query::Tiles),
            Question::Word(Token::Deterministic) => Ok(Query::Deterministic),
            Question::Word(Token::Nonterminating) => Ok(Query::Nonterminating),
            Question::Word(word) => {
                Ok(Query::DivergenceFree { is_timed: *word == Token::TimedDivergenceFree })
            }
            Question::Temporal(formula) => {
                Ok(Query::of_formula(Measure::Always(self.formula(formula)?).into()))
            }
            Question::Refines(letters, other) => {
                let other = self.start(other).ok_or(None)?;
                let refinement = match letters.map(|it| self.text(it)) {
                    None => Refinement::Traces,
                    Some("T") => Refinement::TimedTraces,
                    Some("F") => Refinement::Failures,
                    Some("FD") => Refinement::FailuresDivergences,
                    Some(other) => {
                        return Err(Some(format!("`refines <{other}>` is none of `<F>`, `<FD>` and `<T>`")));
                    }
                };
                Ok(Query::Refines(other, refinement))
            }
            Question::Measured(question, word, value) => {
                let (query, value) =
                    (self.question(question, span), value.present().map(|it| self.condition(it)));
                let word = self.text(*word);
                let direction = [("min", Direction::Min), ("max", Direction::Max)]
                    .into_iter()
                    .find(|it| word.ends_with(it.0))
                    .map(|it| it.1);
                let objective = match (word, direction, value) {
                    ("min" | "max", Some(direction), Some(value)) => {
                        Objective::Value(direction, value.ok_or(None)?)
                    }
                    ("prob" | "pmin" | "pmax", _, None) => Objective::Probability(direction),
                    ("reward" | "rmin" | "rmax", _, None) => Objective::Reward(direction),
                    _ => {
                        return Err(Some(format!(
                            "`with {word}` is not understood; expected `min(…)`, `max(…)` or `prob`"
                        )));
                    }
                };
                Ok(Query::Measured(query?.into(), objective))
            }
        }
    }

    pub(super) fn condition(&mut self, node: &'a Node) -> Option<Expr> {
        let value = self.discrete(node);
        (value.sort != Sort::Unknown).then(|| Expr::Holds(Arc::new(value.term)))
    }

    fn same_traces(&mut self, values: &'a [(Span, Node)], span: Span) -> Option<Query> {
        let mut number = |(name, node): &'a (Span, Node)| {
            let is_hidden = self.look_up(Namespace::Value, *name).is_none() && self.may_be_declared(*name);
            let number = self.linear(node)?.to_polynomial(&[]).ok()?.as_constant();
            if number.is_none() {
                self.error(Code::TypeError, node.span, "a value after `with` must be a number");
            }
            Some((*name, number.filter(|_| !is_hidden)?))
        };
        let given: Vec<_> = values.iter().map(&mut number).collect();
        let given: Vec<_> = given.into_iter().collect::<Option<_>>()?;
        let parameters: Vec<&str> = self.model.parameters.iter().map(|parameter| &*parameter.name).collect();
        let is_fixed = |name: &str| self.facts.undefined_constants.iter().any(|known| known == name);
        let query = valuation::same_traces(self.input.text, span, &given, &parameters, is_fixed);
        query.map_err(|error| self.report(error)).ok()
    }
}
