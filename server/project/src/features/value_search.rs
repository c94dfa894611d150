//! The search for the least values of constants under which a model and its properties have no error.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use paramata_engine::model::{Budget, Cancellation, Rational, Value};
use paramata_syntax::{Bindings, Sort};

use crate::pipeline::{Report, Results, Subject, Task, Worker};
use crate::source::Source;
use crate::workspace::{File, Workspace};

/// The user waits for the list of fixes, so the search and each exploration in it are short.
const SEARCH_TIME: Duration = Duration::from_secs(2);
const TRIAL_TIME: Duration = Duration::from_millis(200);
const TRIAL_MEMORY: usize = 64 << 20;
/// Up to this every whole number is tried, and beyond it powers of two.
const SMALL: i32 = 16;

#[derive(Clone, PartialEq)]
pub(super) enum Domain {
    Any(Sort),
    /// One value in a parameter's range.
    Parameter(Rational),
}

/// Each constant gets the value with its number, counted from 1.
pub(super) fn assign(fixed: &Bindings, open: &[(String, Domain)], numbers: &[i32]) -> Bindings {
    let value = |domain: &Domain, number: i32| match (domain, number) {
        (Domain::Any(Sort::Bool), _) => Value::Bool(number % 2 == 0),
        // A real is often a probability, for which no whole number above 1 will do.
        (Domain::Any(Sort::Real), 2) => Value::Real(Rational::new(1, 2)),
        (Domain::Any(Sort::Real), 3) => Value::Real(Rational::new(1, 10)),
        (Domain::Any(Sort::Real), 4..) => Value::Real((number - 2).into()),
        (Domain::Any(_), _) => Value::Real(number.into()),
        (Domain::Parameter(value), _) => Value::Real(value.clone()),
    };
    open.iter()
        .zip(numbers)
        .fold(fixed.clone(), |all, ((name, domain), number)| all.with_value(name, value(domain, *number)))
}

/// Compiles and explores copies of the files under other values.
pub(super) struct Trial<'a> {
    wanted: &'a [(String, Domain)],
    workspace: Workspace,
    files: [File; 2],
    /// How many errors no value can mend.
    errors: usize,
    deadline: Instant,
    cancellation: &'a Cancellation,
}

impl<'a> Trial<'a> {
    /// The sources are a model and a file of its properties, which may be the model.
    pub fn new(
        mut workspace: Workspace,
        sources: [&Source; 2],
        wanted: &'a [(String, Domain)],
        cancellation: &'a Cancellation,
    ) -> Trial<'a> {
        let files =
            sources.map(|it| workspace.set(Source::new(it.path.clone(), it.language, it.text.clone())));
        let mut trial = Trial {
            wanted,
            workspace,
            files,
            errors: 0,
            deadline: Instant::now() + SEARCH_TIME,
            cancellation,
        };
        trial.errors = errors(&trial.subject(&Bindings::default()), None);
        trial
    }

    fn subject(&mut self, values: &Bindings) -> Subject {
        Subject::new(&mut self.workspace, Ok(self.files[0].clone()), &self.files[1..], values)
    }

    fn is_over(&self) -> bool {
        Instant::now() > self.deadline || self.cancellation.is_cancelled()
    }

    /// A model that is too large to explore here passes if its first states show no error.
    fn passes(&mut self, values: &Bindings) -> bool {
        if self.is_over() {
            return false;
        }
        let (subject, mut results) = (self.subject(values), Results::default());
        if let Some(model) = subject.explorable().filter(|_| errors(&subject, None) <= self.errors) {
            let budget = Budget::unlimited().with_time(TRIAL_TIME).with_memory(TRIAL_MEMORY);
            let budget = budget.with_cancellation(self.cancellation.clone());
            results.record(Worker::new(model).perform(&Task::Model, Default::default(), &budget));
        }
        errors(&subject, Some(&results)) <= self.errors
    }

    /// These values, with the least for the wanted constants that they leave open.
    pub fn complete(&mut self, fixed: &Bindings) -> Option<Bindings> {
        let open: Vec<_> = self.wanted.iter().filter(|it| !fixed.has(&it.0)).cloned().collect();
        if open.is_empty() {
            return self.passes(fixed).then(|| fixed.clone());
        }
        let ladder = || (1..=SMALL).chain((5..=20).map(|power| 1 << power));
        // Mostly one number suits all; next, one constant must exceed the others; last, all small ones are tried.
        let count = open.len();
        let alike = ladder().flat_map(|high| {
            let raised = (0..count).filter(move |_| count > 1).flat_map(move |index| {
                [1, high / 2]
                    .map(|rest| (0..count).map(|it| if it == index { high } else { rest.max(1) }).collect())
            });
            [vec![high; count]].into_iter().chain(raised)
        });
        let small = (2..=SMALL).filter(|_| count > 1).flat_map(|high| {
            let all = 0..(high as u64).checked_pow(count as u32).unwrap_or(u64::MAX);
            all.map(move |code| {
                (0..count as u32)
                    .map(|place| (code / (high as u64).saturating_pow(place) % high as u64) as i32 + 1)
                    .collect()
            })
        });
        let mut tried = HashSet::new();
        let mut candidates = alike.chain(small);
        let mut numbers: Vec<i32> = loop {
            let next = candidates.next().filter(|_| !self.is_over())?;
            let values = assign(fixed, &open, &next);
            if tried.insert(values.clone()) && self.passes(&values) {
                break next;
            }
        };
        for index in 0..count {
            let mut passes = |number: i32| {
                let mut other = numbers.clone();
                other[index] = number;
                self.passes(&assign(fixed, &open, &other))
            };
            let (mut failing, mut least) =
                (SMALL, (1..numbers[index].min(SMALL + 1)).find(|it| passes(*it)).unwrap_or(numbers[index]));
            while least - failing > 1 {
                let middle = failing.midpoint(least);
                *(if passes(middle) { &mut least } else { &mut failing }) = middle;
            }
            numbers[index] = least;
        }
        Some(assign(fixed, &open, &numbers))
    }
}

fn errors(subject: &Subject, results: Option<&Results>) -> usize {
    Report::new(subject, results).diagnostics.iter().filter(|it| it.item.is_error()).count()
}
