//! Everything that is known about a subject, placed in its files.

use std::collections::HashSet;
use std::sync::Arc;

use paramata_syntax::{Code, Diagnostic, FileFacts, Severity, Span};

use super::numbers::Notation;
use super::{Hint, Lens, Mark, Offer, Outcome, Results, Subject, hints};
use crate::source::Source;

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// By file, and in each by position.
    pub diagnostics: Vec<Located<Diagnostic>>,
    pub hints: Vec<Located<Hint>>,
    pub lenses: Vec<Located<Lens>>,
    /// Consistency first if it is a question, and then each property.
    pub outcomes: Vec<Outcome>,
    /// Whether it has a model whose states were not all looked at, so that faults may go unseen.
    pub is_unexplored: bool,
}

#[derive(Clone, Debug)]
pub struct Located<T> {
    pub source: Arc<Source>,
    pub item: T,
}

impl Report {
    /// With `None` for the results, no question is asked and only what needs no state space is reported.
    pub fn new(subject: &Subject, results: Option<&Results>) -> Report {
        let mut report = Report::default();
        if let Ok(model) = &subject.model {
            report.add_model(subject, model, results);
            report.add_givers(subject, model);
        }
        let is_faulty = report.diagnostics.iter().any(|it| it.item.is_error());
        let mut model_numbers = Vec::new();
        for (index, part) in subject.properties.iter().enumerate() {
            let (source, facts, first) = (&part.file.source, &part.compiled.facts, report.outcomes.len());
            report.add_facts(
                source,
                facts,
                if part.is_guessed { Severity::Warning } else { Severity::Error },
            );
            if let Err(unpaired) = &subject.model {
                report.diagnose(source, unpaired.clone());
            }
            report.outcomes.extend(results.into_iter().flat_map(|it| subject.outcomes(index, it, is_faulty)));
            let mut numbers: Vec<f64> = report.outcomes[first..].iter().flat_map(Outcome::numbers).collect();
            match &subject.model {
                Ok(model) if model.file == part.file => {
                    model_numbers.clone_from(&numbers);
                    numbers.extend(constants(&model.compiled.facts));
                }
                _ => numbers.extend(constants(facts)),
            }
            let notation = Notation::suiting(numbers);
            report.add_values(source, facts, notation);
            report.outcomes[first..].iter_mut().for_each(|it| it.notation = notation);
            report.add_properties(subject, part, first, results);
        }
        if let Ok(model) = &subject.model {
            model_numbers.extend(constants(&model.compiled.facts));
            report.add_values(&model.file.source, &model.compiled.facts, Notation::suiting(model_numbers));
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
        hints::place(&mut report.hints);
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
        let item = Hint::new(span, is_answer.then_some(Mark::Other), label, tooltip);
        self.hints.push(Located { source: source.clone(), item });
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

    pub(super) fn add_facts(&mut self, source: &Arc<Source>, facts: &FileFacts, gravest: Severity) {
        for it in &facts.diagnostics {
            self.diagnose(source, it.clone().with_severity(it.severity.max(gravest)));
        }
    }

    /// The values of the constants that a calculation defines. A fraction is exact, and stays as it is.
    fn add_values(&mut self, source: &Arc<Source>, facts: &FileFacts, notation: Notation) {
        for hint in &facts.hints {
            let label = match decimal(&hint.value) {
                Some((sign, number)) => format!("{sign} {}", notation.number(number)),
                None => hint.value.clone(),
            };
            self.hint(source, hint.span, label, None, false);
        }
    }
}

fn constants(facts: &FileFacts) -> impl Iterator<Item = f64> {
    facts.hints.iter().filter_map(|it| Some(decimal(&it.value)?.1))
}

/// The `=` or `≈` of a constant's hint and its number, if that has few enough digits to be written anew.
fn decimal(hint: &str) -> Option<(&str, f64)> {
    let (sign, written) = hint.split_once(' ')?;
    let digits = written.split('e').next()?.trim_start_matches(['-', '0', '.']);
    let number = written.parse().ok().filter(|it: &f64| it.is_normal() && digits.len() <= 15)?;
    written.contains(['.', 'e']).then_some((sign, number))
}
