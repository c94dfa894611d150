//! What a report says of each property: its answer, and whether that fails or was not expected.

use std::sync::Arc;

use paramata_engine::model::{Parameter, Query};
use paramata_engine::{Answer, Status};
use paramata_syntax::{Code, Diagnostic, Home, Property, Span};

use super::answers::path_sentence;
use super::bounds::Bound;
use super::{
    Asked, Hint, Located, Mark, ModelPart, Offer, Outcome, PropertyPart, Question, Report, Results,
    SEPARATOR, Subject, Task, Verdict, explain, lenses, shortened,
};
use crate::files::file_name;
use crate::source::Source;

/// The most characters of an expectation or an answer that a hint or a message repeats.
const MAX_QUOTED: usize = 80;

impl Subject {
    /// The property of an outcome, if it has a model.
    pub fn asked(&self, outcome: &Outcome) -> Option<Asked<'_>> {
        let (part, index) = outcome.property?;
        Some(Asked { subject: self, model: self.model.as_ref().ok()?, part: &self.properties[part], index })
    }

    /// Those of the properties in one of its files. `is_faulty` tells whether the model has an error.
    pub(super) fn outcomes(&self, file: usize, results: &Results, is_faulty: bool) -> Vec<Outcome> {
        let part = &self.properties[file];
        let outcome = |(index, property): (usize, &Property)| {
            let mut outcome =
                Outcome { property: Some((file, index)), ..self.outcome(part, property, results) };
            let is_refused = |it: &Diagnostic| {
                it.is_error() && it.span.start <= property.span.end && property.span.start <= it.span.end
            };
            let has_errors = || is_faulty || part.compiled.facts.diagnostics.iter().any(is_refused);
            let expects = !part.compiled.facts.expected.is_empty();
            outcome.comparison =
                self.asked(&outcome).filter(|_| expects).and_then(|it| it.compare(&outcome, has_errors()));
            outcome
        };
        part.compiled.properties.iter().enumerate().map(outcome).collect()
    }

    fn outcome(&self, part: &PropertyPart, property: &Property, results: &Results) -> Outcome {
        let asked = self.question(property);
        let (model, query) = (self.model.as_ref().ok(), asked.as_ref().ok().copied());
        let answer = match (&asked, model.and_then(|model| model.compiled.obstacle.as_ref())) {
            (Err(reason), _) | (_, Some(reason)) => {
                Some(Answer::unknown(Status::Unsupported(reason.clone())))
            }
            (Ok(query), None) => {
                let doubt = model.zip(results.model.as_ref()).and_then(|(model, found)| found.doubt(model));
                doubt.map(Answer::unknown).or_else(|| results.answers.get(*query).cloned())
            }
        };
        let own = part.compiled.facts.missing.iter().filter(|it| it.property == Some(property.span));
        let mut missing = Vec::new();
        // No value would help a property that is not computed at all.
        if let Some(model) =
            model.filter(|it| it.is_understood() && (query.is_some() || own.clone().next().is_some()))
        {
            missing = model.missing();
            for it in own {
                missing.extend((!missing.contains(&it.name)).then(|| it.name.clone()));
            }
        }
        let question = Question::Property { name: property.name.clone(), text: property.text.clone() };
        let mut outcome = Outcome { query: query.cloned(), ..Outcome::new(question, answer, model, missing) };
        if let (Some(query), Some(answer), Some(model)) = (query, &outcome.answer, model) {
            outcome.is_provisional = results.provisional.contains(&Task::Query(query.clone()));
            outcome.path = answer.path.as_ref().map(|path| path_sentence(query, path, model));
            outcome.actual =
                Bound::failed(query, answer).and_then(|it| it.actual(results.answers.get(&it.query)?, model));
        }
        outcome
    }
}

impl Report {
    /// Shows the outcomes from the index `first` on, which are those of one file.
    pub(super) fn add_properties(
        &mut self,
        subject: &Subject,
        part: &PropertyPart,
        first: usize,
        results: Option<&Results>,
    ) {
        let (source, model) = (&part.file.source, subject.model.as_ref().ok());
        let Some(results) = results else { return };
        if let Some(index) = part.shared_by.iter().position(|it| model.is_some_and(|model| model.file == *it))
        {
            let name = file_name(&part.shared_by[index].source.path);
            let present = format!("{name} ({} of {})", index + 1, part.shared_by.len());
            self.offer(source, Span::default(), [Offer::Models(present)]);
        }
        let mut is_values_offered = model.is_some_and(|it| it.file == part.file && !it.missing().is_empty());
        for (index, property) in (first..).zip(&part.compiled.properties) {
            let outcome = &self.outcomes[index];
            let (hint, asked) =
                (hint(subject, property.span, outcome, index, results), subject.asked(outcome));
            let diagnostic = asked.and_then(|it| complaint(it, outcome, results));
            let mut offers =
                model.map(|it| lenses::of_outcome(outcome, index, it.model())).unwrap_or_default();
            if !outcome.needs.is_empty() && !std::mem::replace(&mut is_values_offered, true) {
                let mut all = Vec::new();
                for name in self.outcomes[first..].iter().flat_map(|it| &it.needs) {
                    all.extend((!all.contains(name)).then(|| name.clone()));
                }
                offers.push(Offer::Values(all));
            }
            let echo = model.filter(|_| part.is_echoed).map(|it| echo(&hint, outcome, it, source));
            self.offer(source, property.span, offers);
            self.diagnostics.extend(diagnostic.map(|item| Located { source: source.clone(), item }));
            self.hints.extend([Located { source: source.clone(), item: hint }].into_iter().chain(echo));
        }
    }
}

fn hint(subject: &Subject, span: Span, outcome: &Outcome, index: usize, results: &Results) -> Hint {
    let model = subject.model.as_ref().ok();
    let parameters: &[Parameter] = model.map_or(&[], |model| &model.model().parameters);
    let mut text = outcome.summary(parameters);
    let mut tooltip = outcome.tooltip(parameters, model.and_then(|model| model.inspection.domain.as_deref()));
    if let Some(asked) = subject.asked(outcome) {
        let (values, name) = (asked.given().show_values(), file_name(&asked.model.file.source.path));
        let setting = [
            (asked.part.file != asked.model.file).then(|| format!(" of {name}")),
            (!values.is_empty()).then(|| format!(" with {values}")),
        ];
        let setting: String = setting.into_iter().flatten().collect();
        tooltip.extend((!setting.is_empty()).then(|| format!("\nAsked{setting}.")));
    }
    match outcome.comparison.as_ref().map(|it| (&it.verdict, shortened(&it.expected, MAX_QUOTED))) {
        Some((Verdict::Met, _)) => text += &format!("{SEPARATOR}as expected"),
        Some((Verdict::Contradicted(_), expected)) => text += &format!("{SEPARATOR}expected {expected}"),
        Some((Verdict::Open(reason) | Verdict::Unreadable(reason), expected)) if outcome.is_complete() => {
            tooltip += &format!("\nIt is not compared with the expected {expected}: {reason}.");
        }
        _ => {}
    }
    // The value behind a false bound comes in after the verdict, and is no change of the answer.
    let bound =
        outcome.query.as_ref().zip(outcome.answer.as_ref()).and_then(|(query, it)| Bound::failed(query, it));
    let is_awaited = |it: Bound| {
        !results.answers.contains_key(&it.query) || results.provisional.contains(&Task::Query(it.query))
    };
    let settled = outcome.settled(parameters).filter(|_| !bound.is_some_and(is_awaited));
    Hint { outcome: Some(index), settled, ..Hint::new(span, Some(outcome.mark()), text, Some(tooltip)) }
}

/// An answer in another file, repeated on the model's header.
fn echo(hint: &Hint, outcome: &Outcome, model: &ModelPart, properties: &Source) -> Located<Hint> {
    let stem = |source: &Source| source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let whole = stem(properties);
    let own =
        whole.strip_prefix(&stem(&model.file.source)).map(|rest| rest.trim_start_matches(['-', '_', '.']));
    let name = own.filter(|own| !own.is_empty()).unwrap_or(&whole);
    let mut item = Hint {
        span: model.compiled.header,
        text: format!("{name}: {}", hint.text),
        tooltip: Some(format!("{}\n{}", outcome.title(), hint.tooltip.as_deref().unwrap_or_default())),
        ..hint.clone()
    };
    item.settled.iter_mut().for_each(|it| it.question = Some(whole.clone()));
    Located { source: model.file.source.clone(), item }
}

fn complaint(asked: Asked<'_>, outcome: &Outcome, results: &Results) -> Option<Diagnostic> {
    let Asked { model, part, index, .. } = asked;
    let span = part.compiled.properties[index].span;
    let expectation = outcome.comparison.as_ref().map(|it| (it, &part.compiled.facts.expected[it.index]));
    let mut diagnostic = match expectation.map(|(it, written)| (&it.verdict, &it.expected, written)) {
        Some((Verdict::Met, ..)) => return None,
        Some((Verdict::Contradicted(place), expected, written)) => {
            let summary = outcome.summary(&model.model().parameters).replace(SEPARATOR, ", ");
            let [expected, found] =
                [expected, summary.trim_start_matches("= ")].map(|it| shortened(it, MAX_QUOTED));
            let mut message = format!("expected {expected}, but the answer is {found}");
            message.extend(place.iter().map(|it| format!("\n{it}")));
            let mut unexpected = Diagnostic::new(Code::UnexpectedResult, span, message);
            unexpected.fix = asked.rewrite(outcome);
            unexpected.with_related(Home::SameFile, written.value, "expected here")
        }
        Some((Verdict::Unreadable(reason), _, written)) if !written.is_prisms => {
            let place = Span { start: written.keyword, end: written.value.end };
            return Some(Diagnostic::new(
                Code::InvalidAnnotation,
                place,
                format!("this `@expect` is ignored: {reason}"),
            ));
        }
        _ if outcome.answer.as_ref()?.holds == Some(false) => failure(span, outcome, model, results),
        _ => return None,
    };
    let Some(path) = outcome.answer.as_ref()?.path.as_ref().filter(|_| outcome.mark() == Mark::False) else {
        return Some(diagnostic);
    };
    diagnostic.message.extend(outcome.path.iter().map(|it| format!("\n{it}")));
    let home = if Arc::ptr_eq(&part.file.source, &model.file.source) { Home::SameFile } else { Home::Model };
    Some(explain::with_steps(diagnostic, path, home, &model.compiled))
}

fn failure(span: Span, outcome: &Outcome, model: &ModelPart, results: &Results) -> Diagnostic {
    let always = if model.model().parameters.is_empty() { "" } else { " for every valuation" };
    let is_inconsistent = !matches!(outcome.query, Some(Query::Formula(_)))
        && results.model.as_ref().is_some_and(|it| it.consistency.holds == Some(false));
    let cause = match &outcome.actual {
        Some(actual) => format!(": {}", actual.show(outcome.notation)),
        None if is_inconsistent => ", as the model is inconsistent".to_owned(),
        None => String::new(),
    };
    Diagnostic::new(Code::PropertyFails, span, format!("this property is false{always}{cause}"))
}
