//! Everything that is known about a subject, placed in its files.

use std::collections::HashSet;
use std::sync::Arc;

use paramata_engine::model::{ModelKind, Parameter, Query};
use paramata_engine::{Answer, Remark, Status};
use paramata_syntax::{Code, Diagnostic, FileFacts, Home, Property, Severity, Span};

use super::answers::{Outcome, Question, out_of_budget, path_sentence};
use super::{Lens, ModelPart, Offer, Results, Subject, Task, explain, lenses, roles};
use crate::source::Source;

/// The most characters in a hint. Its tooltip has the rest.
const MAX_LABEL: usize = 100;

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// By file, and in each by position.
    pub diagnostics: Vec<Located<Diagnostic>>,
    pub hints: Vec<Located<Hint>>,
    pub lenses: Vec<Located<Lens>>,
    /// Consistency first if it is a question, and then each property.
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone, Debug)]
pub struct Located<T> {
    pub source: Arc<Source>,
    pub item: T,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// What it is about. It is shown at the end of this.
    pub span: Span,
    pub label: String,
    pub tooltip: Option<String>,
    /// Whether it gives the answer to a question, as opposed to a detail of the model.
    pub is_answer: bool,
    /// The index of the outcome that it shows.
    pub outcome: Option<usize>,
}

impl Report {
    /// With `None` for the results, no question is asked and only what needs no state space is reported.
    pub fn new(subject: &Subject, results: Option<&Results>) -> Report {
        let mut report = Report::default();
        if let Ok(model) = &subject.model {
            report.add_model(subject, model, results);
        }
        for part in &subject.properties {
            let source = &part.file.source;
            let gravest = if part.is_guessed { Severity::Warning } else { Severity::Error };
            report.add_facts(source, &part.compiled.facts, gravest);
            if let Err(unpaired) = &subject.model {
                report.diagnose(source, unpaired.clone());
            }
            if let Some(results) = results {
                for property in &part.compiled.properties {
                    report.add_property(subject, source, property, results);
                    subject
                        .model
                        .iter()
                        .filter(|_| part.is_echoed)
                        .for_each(|model| report.echo_answer(model, source));
                }
            }
        }
        subject.model.iter().for_each(|model| report.place_in_included_files(model));
        let files: Vec<&Arc<Source>> = subject
            .model
            .iter()
            .flat_map(|model| model.files.iter().map(|file| &file.source))
            .chain(subject.properties.iter().map(|part| &part.file.source))
            .collect();
        let rank = |source: &Arc<Source>| files.iter().position(|file| Arc::ptr_eq(file, source));
        // The copies of a renamed module share its text, where only the gravest finding of a kind is shown.
        report.diagnostics.sort_by_key(|it| {
            (rank(&it.source), it.item.span.start, it.item.severity, it.item.related.is_empty())
        });
        let mut seen = HashSet::new();
        let wording = |it: &Diagnostic| {
            (matches!(it.code, Code::DuplicateName | Code::MissingConstant | Code::LuViolation))
                .then(|| it.message.clone())
        };
        report
            .diagnostics
            .retain(|it| seen.insert((rank(&it.source), it.item.span, it.item.code, wording(&it.item))));
        report.hints.sort_by_key(|it| (rank(&it.source), it.item.span.end));
        report
    }

    pub(super) fn diagnose(&mut self, source: &Arc<Source>, item: Diagnostic) {
        self.diagnostics.push(Located { source: source.clone(), item });
    }

    pub(super) fn hint(
        &mut self,
        source: &Arc<Source>,
        span: Span,
        label: String,
        tooltip: Option<String>,
        is_answer: bool,
    ) {
        // An answer's hint comes right after its outcome. A model without that question has none before it.
        let outcome = self.outcomes.len().checked_sub(1).filter(|_| is_answer);
        let label = match label.char_indices().nth(MAX_LABEL) {
            // A number cut short would say something false.
            Some((end, _)) => format!(
                "{} …",
                &label[..label[..end].rfind(['|', '&']).or(label[..end].find(' ')).unwrap_or(0) + 1]
                    .trim_end()
            ),
            None => label,
        };
        self.hints.push(Located {
            source: source.clone(),
            item: Hint { span, label, tooltip, is_answer, outcome },
        });
    }

    pub(super) fn offer(
        &mut self,
        source: &Arc<Source>,
        span: Span,
        offers: impl IntoIterator<Item = Offer>,
    ) {
        self.lenses.extend(
            offers.into_iter().map(|offer| Located { source: source.clone(), item: Lens { span, offer } }),
        );
    }

    fn add_facts(&mut self, source: &Arc<Source>, facts: &FileFacts, gravest: Severity) {
        facts
            .diagnostics
            .iter()
            .for_each(|it| self.diagnose(source, it.clone().with_severity(it.severity.max(gravest))));
        facts.hints.iter().for_each(|hint| self.hint(source, hint.span, hint.value.clone(), None, false));
    }

    fn add_model(&mut self, subject: &Subject, part: &ModelPart, results: Option<&Results>) {
        let (source, compiled) = (&part.file.source, &*part.compiled);
        let explored = results.and_then(|results| results.model.as_ref());
        self.add_facts(source, &compiled.facts, Severity::Error);
        let is_provisional = results.is_some_and(|results| results.provisional.contains(&Task::Model));
        self.add_findings(subject, part, explored);
        self.add_remarks(part);
        let (model, is_explorable) = (&*compiled.model, compiled.obstacle.is_none() && results.is_some());
        let has_graph =
            is_explorable && model.processes.is_none() && model.kind != ModelKind::ContinuousChain;
        self.offer(
            source,
            compiled.header,
            has_graph
                .then_some(Offer::Graph { start: None, is_timed: model.kind == ModelKind::TimedAutomaton }),
        );
        for (parameter, usage) in compiled.model.parameters.iter().zip(&part.inspection.usages) {
            if let Some(usage) = usage
                .as_ref()
                .filter(|_| !compiled.missing_constants.contains(&parameter.name) && part.is_understood())
            {
                let (label, tooltip) = roles::hint(usage.role);
                self.hint(
                    source,
                    compiled.span_of(parameter.origin),
                    label.to_owned(),
                    Some(tooltip.to_owned()),
                    false,
                );
            }
        }

        let (mut label, mut tooltip) = (vec![compiled.formalism.clone()], Vec::new());
        label.extend(
            roles::classification(&part.inspection).filter(|_| part.is_understood()).map(str::to_owned),
        );
        if compiled.asks_consistency && results.is_some() {
            let blocked =
                compiled.obstacle.clone().map(|reason| Answer::unknown(Status::Unsupported(reason)));
            let outcome = Outcome {
                question: Question::Consistency,
                query: None,
                path: None,
                is_provisional,
                answer: blocked.or(explored.map(|it| it.consistency.clone())),
            };
            label.push(outcome.summary(&compiled.model.parameters));
            tooltip.push(outcome.tooltip(&compiled.model.parameters, part.inspection.domain.as_deref()));
            self.offer(source, compiled.header, lenses::of_outcome(&outcome, self.outcomes.len(), model));
            self.outcomes.push(outcome);
        } else {
            label.extend(compiled.obstacle.iter().map(|_| "not analysed".to_owned()));
            tooltip.extend(compiled.obstacle.as_deref().map(explain::sentence));
        }
        if let Some(states) = explored.and_then(|explored| explored.states) {
            let noun = if compiled.model.rewriting.is_some() { "graph" } else { "state" };
            let count = format!("{states} {noun}{}", if states == 1 { "" } else { "s" });
            tooltip.push(format!("{count} can be reached."));
            label.extend((!compiled.asks_consistency).then_some(count));
        } else if let Some(stop) = explored.and_then(|explored| explored.stop).filter(|_| !is_provisional) {
            let message = format!(
                "not all states were explored, so some faults may go unseen: {}",
                out_of_budget(stop)
            );
            self.diagnose(source, Diagnostic::new(Code::PartlyExplored, compiled.header, message));
            let is_offered = self.lenses.iter().any(|it| it.item.offer == Offer::Longer(Task::Model));
            self.offer(source, compiled.header, (!is_offered).then_some(Offer::Longer(Task::Model)));
            label.extend((!compiled.asks_consistency).then(|| "≈ partly explored".to_owned()));
        }
        if compiled.header != Span::default() {
            self.hint(
                source,
                compiled.header,
                label.join(" · "),
                (!tooltip.is_empty()).then(|| tooltip.join("\n")),
                true,
            );
        }
    }

    /// A remark on a renamed module is shown only if it holds for every copy.
    fn add_remarks(&mut self, part: &ModelPart) {
        let mut remarks: Vec<(Span, &Remark)> =
            part.inspection.remarks.iter().map(|(origin, it)| (part.compiled.span_of(*origin), it)).collect();
        remarks.sort_by_key(|(span, _)| *span);
        let copies = if part.model().modules.len() > 1 && !remarks.is_empty() {
            part.compiled.copies()
        } else {
            Default::default()
        };
        for same_place in remarks.chunk_by(|a, b| a.0 == b.0) {
            let (span, remark) = same_place[0];
            if copies.get(&span).is_some_and(|count| same_place.len() < *count)
                || same_place.iter().any(|(_, other)| *other != remark)
            {
                continue;
            }
            let (label, tooltip) = match remark {
                Remark::Tightened(lower, upper) => (
                    if lower == upper {
                        format!("really {lower}")
                    } else {
                        format!("really [{lower},{upper}]")
                    },
                    "Probabilities sum to 1, so the bounds of the other branches leave only this.".to_owned(),
                ),
                Remark::Needs(constraint) => (
                    format!("needs {constraint}"),
                    format!("These bounds admit a distribution iff {constraint}."),
                ),
            };
            self.hint(&part.file.source, span, label, Some(tooltip), false);
        }
    }

    /// Repeats the last hint, an answer in another file, on the model's header.
    fn echo_answer(&mut self, model: &ModelPart, properties: &Source) {
        let Some(Hint { label, tooltip, .. }) = self.hints.last().map(|it| it.item.clone()) else { return };
        let stem =
            |source: &Source| source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let (whole, question) = (stem(properties), self.outcomes.last().map_or("", Outcome::title));
        let own = whole
            .strip_prefix(&stem(&model.file.source))
            .map(|rest| rest.trim_start_matches(['-', '_', '.']));
        let label = format!("{}: {label}", own.filter(|own| !own.is_empty()).unwrap_or(&whole));
        let tooltip = format!("{question}\n{}", tooltip.unwrap_or_default());
        self.hint(&model.file.source, model.compiled.header, label, Some(tooltip), true);
    }

    fn add_property(
        &mut self,
        subject: &Subject,
        source: &Arc<Source>,
        property: &Property,
        results: &Results,
    ) {
        let model = subject.model.as_ref().ok();
        let answer = match (&property.query, model.and_then(|model| model.compiled.obstacle.as_ref())) {
            (Err(reason), _) | (_, Some(reason)) => {
                Some(Answer::unknown(Status::Unsupported(reason.clone())))
            }
            (Ok(query), None) => {
                let doubt = model.zip(results.model.as_ref()).and_then(|(model, found)| found.doubt(model));
                doubt.map(Answer::unknown).or_else(|| results.answers.get(query).cloned())
            }
        };
        let parameters: &[Parameter] = model.map_or(&[], |model| &model.model().parameters);
        let is_provisional = property
            .query
            .as_ref()
            .is_ok_and(|query| results.provisional.contains(&Task::Query(query.clone())));
        let outcome = Outcome {
            question: Question::Property { name: property.name.clone(), text: property.text.clone() },
            query: property.query.clone().ok(),
            path: answer.as_ref().and_then(|it| {
                Some(path_sentence(property.query.as_ref().ok()?, it.path.as_ref()?, model?.model()))
            }),
            answer,
            is_provisional,
        };
        if let (Some(Answer { holds: Some(false), .. }), Some(model)) = (&outcome.answer, model) {
            let is_inconsistent = !matches!(property.query, Ok(Query::Formula(_)))
                && results.model.as_ref().is_some_and(|it| it.consistency.holds == Some(false));
            self.diagnose(source, failure(property.span, &outcome, is_inconsistent, model, source));
        }
        let tooltip = outcome.tooltip(parameters, model.and_then(|model| model.inspection.domain.as_deref()));
        let summary = outcome.summary(parameters);

        let offers = model.map(|it| lenses::of_outcome(&outcome, self.outcomes.len(), it.model()));
        self.offer(source, property.span, offers.into_iter().flatten());
        self.outcomes.push(outcome);
        self.hint(source, property.span, summary, Some(tooltip), true);
    }
}

fn failure(
    span: Span,
    outcome: &Outcome,
    is_inconsistent: bool,
    model: &ModelPart,
    source: &Arc<Source>,
) -> Diagnostic {
    let always = if model.model().parameters.is_empty() { "" } else { " for every valuation" };
    let cause = if is_inconsistent { ", as the model has no implementation" } else { "" };
    let mut diagnostic =
        Diagnostic::new(Code::PropertyFails, span, format!("this property is false{always}{cause}"));
    let Some(path) = outcome.answer.as_ref().and_then(|answer| answer.path.as_ref()) else {
        return diagnostic;
    };
    diagnostic.message.extend(outcome.path.iter().map(|path| format!("\n{path}")));
    let home = if Arc::ptr_eq(source, &model.file.source) { Home::SameFile } else { Home::Model };
    explain::with_steps(diagnostic, path, home, &model.compiled)
}
