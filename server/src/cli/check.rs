//! `paramata check`.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};

use paramata_engine::{Options, Rounds};
use paramata_syntax::{Code, Diagnostic};
use serde_json::Value;

use super::inputs::Inputs;
use super::{CheckOptions, Exit, Format, json, sarif, text};
use crate::pipeline::{self, Done, Report, Results, Subject, Task, Worker};
use crate::source::Source;

/// One subject with all that was found.
pub(super) struct Checked {
    pub subject: Subject,
    pub report: Report,
    pub states: Option<usize>,
    /// If one was asked for, an implementation as PRISM text or why there is none.
    pub implementation: Option<Result<String, String>>,
}

pub(super) fn run(options: &CheckOptions) -> Result<Exit, String> {
    let (mut exit, mut output, mut unanswered) = (Exit::Clean, Output::new(options), 0);
    for subject in Inputs::gather(options)?.subjects()? {
        let checked = check(subject, options);
        if checked.report.diagnostics.iter().any(|diagnostic| diagnostic.item.severity <= options.fatal()) {
            exit = Exit::Findings;
        }
        unanswered += checked.unanswered();
        output.add(&checked)?;
    }
    output.finish()?;
    if options.require_answers && unanswered > 0 {
        eprintln!(
            "paramata: {} no complete answer, which `--require-answers` asks for",
            text::have(unanswered, "question")
        );
        exit = Exit::Findings;
    }
    Ok(exit)
}

/// Standard output, in the format that the options choose.
pub(super) struct Output<'a> {
    options: &'a CheckOptions,
    entries: Vec<Value>,
    tally: text::Tally,
    /// With `--quiet`: for each answer, its model and its line.
    answers: Vec<(String, String)>,
}

impl Output<'_> {
    pub fn new(options: &CheckOptions) -> Output<'_> {
        Output { options, entries: Vec::new(), tally: text::Tally::default(), answers: Vec::new() }
    }

    pub fn add(&mut self, checked: &Checked) -> Result<(), String> {
        match self.options.format {
            Format::Text if self.options.quiet => {
                let is_fatal = |it: &Diagnostic| it.severity <= self.options.fatal();
                text::diagnostics(checked, is_fatal).inspect(|shown| eprintln!("{shown}\n"));
                self.answers.extend(text::answers(checked));
            }
            Format::Text => print(&text::entry(checked, &mut self.tally))?,
            Format::Json => self.entries.push(json::entry(checked, !self.options.static_only)),
            Format::Sarif => self.entries.extend(sarif::results(checked)),
        }
        Ok(())
    }

    pub fn finish(self) -> Result<(), String> {
        match self.options.format {
            Format::Text if self.options.quiet => {
                let is_of_one = self.answers.iter().all(|it| it.0 == self.answers[0].0);
                let line = |(model, answer): &(String, String)| {
                    if is_of_one { format!("{answer}\n") } else { format!("{model}: {answer}\n") }
                };
                print(&self.answers.iter().map(line).collect::<String>())
            }
            Format::Text => print(&format!("{}\n", self.tally)),
            Format::Json => print(&format!("{:#}\n", json::document(self.entries))),
            Format::Sarif => print(&format!("{:#}\n", sarif::document(self.entries))),
        }
    }
}

/// A reader that has seen enough, such as `head`, is no failure.
pub(super) fn print(text: &str) -> Result<(), String> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

pub(super) fn check(subject: Subject, options: &CheckOptions) -> Checked {
    check_only(subject, options, |_, _| true)
}

/// Asks only some properties, each known by the index of its file and its own.
pub(super) fn check_only(
    subject: Subject,
    options: &CheckOptions,
    is_asked: impl Fn(usize, usize) -> bool,
) -> Checked {
    let (mut results, mut implementation) = (Results::default(), None);
    if let Some(model) = subject.explorable().filter(|_| !options.static_only) {
        let budget = options.budget();
        let mut chosen = Options::default();
        (chosen.method, chosen.coverage) = (options.method, options.coverage);
        let mut worker = Worker::new(model);
        let mut tasks = subject.tasks_for(is_asked);
        let mut known = HashSet::new();
        tasks.retain(|task| known.insert(task.clone()));
        let queries = tasks.into_iter().filter(|task| *task != Task::Model);
        let (mut rounds, mut finished) = (Rounds::new(queries, &budget).opened_by(Task::Model), 0);
        while let Some((task, turn)) = rounds.next_turn() {
            let path = model.file.source.path.display();
            show_progress(&format!("{path}: {} ({} of {})", task.activity(), finished + 1, known.len()));
            let done = worker.perform(&task, chosen, &turn);
            let has_failed = matches!(&done, Done::Query(_, answer) if answer.holds == Some(false));
            if done.lacked_time() {
                rounds.again(task)
            } else {
                finished += 1
            }
            results.record(done);
            let follow_ups = if has_failed { subject.follow_ups(&results) } else { Vec::new() };
            follow_ups.into_iter().filter(|it| known.insert(it.clone())).for_each(|it| rounds.add(it));
        }
        // A later turn may have met a fault that takes the meaning from an earlier answer.
        for task in &known {
            if worker.has_fault_for(task) {
                results.record(worker.perform(task, chosen, &budget));
            }
        }
        if options.implementation {
            let consistency = results.model.as_ref().map(|it| &it.consistency);
            implementation =
                Some(pipeline::implementation(&mut worker, &model.model().parameters, consistency, &budget));
        }
        show_progress("");
    }
    let report = Report::new(&subject, Some(&results).filter(|_| !options.static_only));
    Checked { states: results.model.and_then(|model| model.states), subject, report, implementation }
}

/// Replaces the line of progress, on a terminal only.
fn show_progress(message: &str) {
    if std::io::stderr().is_terminal() {
        // Wrapping is off while the line is written, so that one line is all there is to erase.
        eprint!("\r\x1b[K\x1b[?7l{}\x1b[?7h", text::printable(message));
    }
}

impl Checked {
    /// How many questions have no complete answer, or were never asked.
    pub fn unanswered(&self) -> usize {
        let written: usize = self.subject.properties.iter().map(|it| it.compiled.properties.len()).sum();
        let asked = self.report.outcomes.iter().filter(|it| it.property.is_some()).count();
        let is_lost = |it: &Diagnostic| match it.code {
            Code::InvalidAnnotation => {
                ["`@check`", "`@synthesize`"].iter().any(|word| it.message.contains(word))
            }
            // A file that is named like the model's own, and does not suit it.
            Code::MissingModel => written == 0 && self.subject.model.is_ok(),
            _ => false,
        };
        let lost = self.report.diagnostics.iter().filter(|it| is_lost(&it.item)).count();
        self.report.outcomes.iter().filter(|it| !it.is_complete()).count() + (written - asked) + lost
    }

    /// The file that the entry is named after.
    pub fn source(&self) -> &Source {
        self.subject
            .model
            .as_ref()
            .map_or_else(|_| &self.subject.properties[0].file.source, |model| &model.file.source)
    }
}
