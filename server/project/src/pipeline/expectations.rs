//! Answers against what comments expect of them, and the edit that makes an answer the expectation.

use std::time::Duration;

use paramata_engine::model::{Budget, Expr, Value};
use paramata_engine::{Answer, Quantity, Status};
use paramata_syntax::{Bindings, Expected, ExpectedResult, Fix, Language, Span, line_ending};

use super::answers::{reason, show_valuation};
use super::numbers::{Notation, as_constraint, attained};
use super::subject::PropertyPart;
use super::{ModelPart, Outcome, Subject, traces};
use crate::files::file_name;
use crate::recorded::other_question_of;

/// How far a number may be from the expected one, relative to that. PRISM's tests allow the same.
const TOLERANCE: f64 = 1e-5;
/// Constraints are compared while a keystroke may be waiting.
const COMPARISON_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Debug)]
pub struct Comparison {
    /// The index of the expectation in its file, and what it says.
    pub index: usize,
    pub expected: String,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Met,
    /// The answer is proved to differ. There may be a sentence that says where.
    Contradicted(Option<String>),
    /// Too little is known of the answer, for this reason.
    Open(String),
    Unreadable(String),
    /// The expectation claims nothing that we could contradict.
    Skipped,
}

/// One property of a subject that has a model.
#[derive(Clone, Copy)]
pub struct Asked<'a> {
    pub subject: &'a Subject,
    pub model: &'a ModelPart,
    pub part: &'a PropertyPart,
    pub index: usize,
}

impl<'a> Asked<'a> {
    /// The first expectation whose conditions hold, with its index in the file.
    pub fn expectation(&self) -> Option<(usize, &'a ExpectedResult)> {
        let all = &self.part.compiled.facts.expected;
        let start = all.partition_point(|it| it.property < self.index);
        let mut own = (start..).zip(&all[start..]).take_while(|(_, it)| it.property == self.index);
        own.find(|(_, it)| {
            let holds = |(name, value)| self.constant(name).is_some_and(|it| is_same(&it, value));
            self.is_for_model(it) && it.constants.values().all(holds)
        })
    }

    pub fn is_for_model(&self, expectation: &ExpectedResult) -> bool {
        expectation.model.as_ref().is_none_or(|name| *name == file_name(&self.model.file.source.path))
    }

    pub fn constant(&self, name: &str) -> Option<Value> {
        let own = self.part.compiled.facts.constants.iter().find(|it| it.0 == name).map(|it| &it.1);
        let given = || self.given().value(name).cloned();
        own.cloned().or_else(|| self.model.compiled.constant(name)).or_else(given)
    }

    /// What is said of the undefined constants of the model and of this file.
    pub fn given(&self) -> Bindings {
        self.subject.value_sources.for_file(&self.part.file).filtered(|name| self.is_undefined(name))
    }

    pub fn is_undefined(&self, name: &str) -> bool {
        let facts = [&self.model.compiled.facts, &self.part.compiled.facts];
        facts.iter().flat_map(|it| &it.undefined_constants).any(|it| it == name)
    }

    /// `has_errors` tells whether the model or the property is refused.
    pub(super) fn compare(&self, outcome: &Outcome, has_errors: bool) -> Option<Comparison> {
        let (index, expectation) = self.expectation()?;
        let expected = self.model.text_of(&self.part.file, expectation.value);
        let parameters = &self.model.model().parameters;
        let meaning = |name: &str| match parameters.iter().position(|it| it.name == name) {
            Some(index) => Some(Expr::Parameter(index)),
            None => self.constant(name).map(Expr::Value),
        };
        let verdict = match (Expected::read(expected, &meaning), &outcome.answer) {
            (Ok(Expected::Refusal), _) if has_errors => Verdict::Met,
            // PRISM also refuses what one of its engines cannot do, so an answer contradicts nothing.
            (Ok(Expected::Anything | Expected::Refusal), _) => Verdict::Skipped,
            // Names are missing from a model with errors, and values from one that lacks constants.
            (Err(reason), _) if !has_errors && outcome.needs.is_empty() => Verdict::Unreadable(reason),
            (Ok(expected), Some(answer))
                if !answer.method.is_empty() || answer.status == Status::Complete =>
            {
                self.verdict(&expected, expectation.is_prisms, answer)
            }
            (_, answer) => open(answer.as_ref()),
        };
        let switch = || {
            [&self.part.file, &self.model.file]
                .into_iter()
                .find_map(|it| other_question_of(&*self.subject.storage, &it.source.path))
        };
        let verdict = match verdict {
            Verdict::Contradicted(_)
                if expectation.is_prisms
                    && let Some(switch) = switch() =>
            {
                Verdict::Open(format!("it is for a run of PRISM with `{switch}`"))
            }
            _ => verdict,
        };
        let expected = expected.split_whitespace().collect::<Vec<_>>().join(" ");
        Some(Comparison { index, expected, verdict })
    }

    fn verdict(&self, expected: &Expected, is_prisms: bool, answer: &Answer) -> Verdict {
        let (model, is_complete) = (self.model.model(), answer.status == Status::Complete);
        let has_parameters = !model.parameters.is_empty();
        let give_values = || Verdict::Open("the answer depends on parameters; give them values".to_owned());
        let exact = number_of(answer).map(|it| [it; 2]);
        match (expected, answer.quantity) {
            (Expected::Numbers { ends, slack }, quantity) => {
                let is_near = |found: f64, wanted: f64| {
                    found == wanted
                        || wanted.is_finite() && (found - wanted).abs() <= slack.max(TOLERANCE * wanted.abs())
                };
                let ends_of = |it: Quantity| it.value.map_or([it.lower, it.upper], |value| [value; 2]);
                let Some([low, high]) = exact.or(quantity.map(ends_of)) else {
                    return if is_complete { Verdict::Contradicted(None) } else { open(Some(answer)) };
                };
                let is_outside =
                    |it: &f64| !(low..=high).contains(it) && !is_near(low, *it) && !is_near(high, *it);
                match () {
                    () if is_complete && is_near(low, ends[0]) && is_near(high, ends[1]) => Verdict::Met,
                    () if quantity.is_some_and(|it| it.is_shrunk) => give_values(),
                    () if ends.iter().any(is_outside) && (is_complete || exact.is_none()) => {
                        Verdict::Contradicted(None)
                    }
                    () if !is_complete => open(Some(answer)),
                    () if has_parameters && exact.is_none() => give_values(),
                    () => Verdict::Contradicted(None),
                }
            }
            (Expected::Condition(_), Some(_)) => Verdict::Contradicted(None),
            (Expected::Condition(_), None) if answer.states.is_some() => Verdict::Contradicted(None),
            (Expected::Condition(condition), None) => {
                let budget = Budget::unlimited().with_time(COMPARISON_TIME);
                match answer.contradiction(model, condition, &budget) {
                    Err(status) => Verdict::Open(reason(&status).unwrap_or_default()),
                    Ok(None) if is_complete => Verdict::Met,
                    Ok(None) => open(Some(answer)),
                    Ok(Some(_)) if !has_parameters => Verdict::Contradicted(None),
                    // PRISM's `true` is about the values that a run gives the constants, which are open here.
                    Ok(Some((_, truth)))
                        if is_prisms && condition.value().is_some() && !is_everywhere(answer, truth) =>
                    {
                        give_values()
                    }
                    Ok(Some((valuation, truth))) => Verdict::Contradicted(Some(format!(
                        "With {} the property is {truth}, and is expected to be {}.",
                        show_valuation(&model.parameters, &valuation),
                        !truth
                    ))),
                }
            }
            _ => Verdict::Open("a function of the parameters is not compared; give them values".to_owned()),
        }
    }

    /// The edit that makes a complete answer the expected one. Its spans are those of the property.
    pub fn rewrite(&self, outcome: &Outcome) -> Option<Fix> {
        let answer = outcome.answer.as_ref().filter(|it| it.status == Status::Complete)?;
        let (language, value) = (self.part.file.source.language, self.written(answer)?);
        // What the files do not say themselves goes into the expectation's conditions.
        let model = (!self.part.shared_by.is_empty()).then(|| file_name(&self.model.file.source.path));
        let options = self.subject.value_sources.options().filtered(|name| self.is_undefined(name));
        let conditions: Vec<String> =
            model.iter().cloned().chain(options.values().map(|(name, it)| format!("{name}={it}"))).collect();
        let annotation = match conditions.is_empty() {
            true => format!("@expect {value}"),
            false => format!("@expect ({}): {value}", conditions.join(", ")),
        };
        let is_as_narrow = |it: &ExpectedResult| {
            (model.is_none() || it.model.is_some() || it.is_prisms && it.constants != Bindings::default())
                && options.values().all(|(name, _)| it.constants.has(name))
        };
        let span = self.part.compiled.properties[self.index].span;
        let edit = match self.expectation().map(|it| it.1) {
            Some(old) if is_as_narrow(old) && old.is_prisms => (old.value, value.replace(' ', "")),
            Some(old) if is_as_narrow(old) => {
                let space = if old.value.range().is_empty() { " " } else { "" };
                (old.value, format!("{space}{value}"))
            }
            Some(old) if language == Language::Jani => (Span::at(old.keyword), format!("{annotation} ")),
            None if language == Language::Jani => match self.model.compiled.comment_of(self.index) {
                Some(comment) => (Span::at(comment.end), format!(" {annotation}")),
                None => (Span::at(span.end), format!(", \"comment\": \"{annotation}\"")),
            },
            old => self.insertion(old.map_or(span.start, |it| it.comment.start.min(span.start)), &annotation),
        };
        Some(Fix { title: format!("Expect {value}"), edits: vec![edit] })
    }

    /// An annotation on a line of its own, before the statement at this offset.
    fn insertion(&self, offset: u32, annotation: &str) -> (Span, String) {
        let (file, place) = self.model.place_of(&self.part.file, Span::at(offset));
        let (source, text) = (&file.source, &*file.source.text);
        let (start, _) = source.line(source.place(place.start).line);
        let (head, newline) = (&text[start..place.start as usize], line_ending(text));
        let indentation = &head[..head.len() - head.trim_start().len()];
        let comment = source.language.comment(annotation);
        let opened = |marker: &str| head.rfind(marker).filter(|_| head.contains('@'));
        let statement = match source.language {
            // A `@check` may stand in a comment of several lines.
            Language::Imitator if head.trim_start().starts_with('@') => {
                return (Span::at(offset - head.len() as u32), format!("{indentation}{annotation}{newline}"));
            }
            Language::Imitator => opened("(*"),
            Language::Pimc => opened("#"),
            _ => opened("//").or(head.rfind([';', ']']).map(|it| it + 1)),
        };
        match statement.filter(|it| !head[..*it].trim().is_empty()) {
            None => (Span::at(offset - head.len() as u32), format!("{indentation}{comment}{newline}")),
            Some(column) => {
                (Span::at(offset - (head.len() - column) as u32), format!("{newline}{comment}{newline}"))
            }
        }
    }

    /// An answer as an expectation says it. Many boxes, or bounds over parameters, cannot be.
    fn written(&self, answer: &Answer) -> Option<String> {
        let (parameters, notation) = (&self.model.model().parameters, Notation::Mixed);
        if let Some(count) = answer.tiles.as_ref().map(Vec::len).or(answer.states) {
            return Some(count.to_string());
        }
        match (answer.quantity, &answer.partition) {
            (Some(Quantity { value: Some(value), .. }), _) => Some(notation.value(value)),
            (Some(range), _) if parameters.is_empty() => {
                let [low, high] = attained(&range).map(|it| notation.number(it));
                Some(format!("[{low}, {high}]"))
            }
            (Some(_), _) => None,
            (None, Some(partition)) => as_constraint(partition, parameters),
            (None, None) => Some(answer.outer.to_string()),
        }
    }
}

/// The number that an answer other than a probability or a reward comes down to.
fn number_of(answer: &Answer) -> Option<f64> {
    let count = answer.tiles.as_ref().map(Vec::len).or(answer.states).map(|it| it as f64);
    count.or(traces::optimum(answer).map(|it| it.value.to_f64()))
}

fn is_everywhere(answer: &Answer, truth: bool) -> bool {
    if truth { answer.inner.to_string() == "true" } else { answer.holds == Some(false) }
}

fn open(answer: Option<&Answer>) -> Verdict {
    Verdict::Open(answer.and_then(|it| reason(&it.status)).unwrap_or_else(|| "it was not asked".to_owned()))
}

pub fn is_same(a: &Value, b: &Value) -> bool {
    a == b || a.to_rational().is_ok_and(|it| b.to_rational() == Ok(it))
}
