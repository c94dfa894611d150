//! `paramata check`.

use paramata_project::batch::{Checked, check, json};
use paramata_syntax::Diagnostic;
use serde_json::Value;

use super::output::{print, report, show_progress, tell};
use super::{CheckOptions, Exit, Format, sarif, text};

pub(super) fn run(options: &CheckOptions) -> Result<Exit, String> {
    let (mut exit, mut output, mut unanswered) = (Exit::Clean, Output::new(options), 0);
    for subject in options.inputs()?.subjects()? {
        let checked = check(subject, &options.for_library(), &show_progress);
        if checked.report.diagnostics.iter().any(|diagnostic| diagnostic.item.severity <= options.fatal()) {
            exit = Exit::Findings;
        }
        unanswered += checked.unanswered();
        output.add(&checked)?;
    }
    output.finish()?;
    if options.require_answers && unanswered > 0 {
        tell(&format!(
            "paramata: {} no complete answer, which `--require-answers` asks for",
            text::have(unanswered, "question")
        ));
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
                text::diagnostics(checked, is_fatal).inspect(|shown| report(&format!("{shown}\n")));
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
