//! Working through the tasks of one subject.

use paramata_syntax::{Code, Diagnostic};

use crate::Options;
use crate::pipeline::{self, Report, Results, Subject, Task, Worker};
use crate::source::Source;

/// Is told what is being worked on, and at the end the empty text.
pub type Progress<'a> = &'a dyn Fn(&str);

/// One subject with all that was found.
pub struct Checked {
    pub subject: Subject,
    pub report: Report,
    pub states: Option<usize>,
    /// If one was asked for, an implementation as PRISM text or why there is none.
    pub implementation: Option<Result<String, String>>,
}

pub fn check(subject: Subject, options: &Options, progress: Progress<'_>) -> Checked {
    check_only(subject, options, progress, |_, _| true)
}

/// Asks only some properties, each known by the index of its file and its own.
pub fn check_only(
    subject: Subject,
    options: &Options,
    progress: Progress<'_>,
    is_asked: impl Fn(usize, usize) -> bool,
) -> Checked {
    let (mut results, mut implementation) = (Results::default(), None);
    if let Some(model) = subject.explorable().filter(|_| !options.is_static) {
        let budget = options.budget();
        let mut chosen = paramata_engine::Options::default();
        (chosen.method, chosen.coverage) = (options.method, options.coverage);
        let mut worker = Worker::new(model);
        let mut perform = |tasks: Vec<Task>, results: &mut Results| {
            for (index, task) in tasks.iter().enumerate() {
                if results.has(task) {
                    continue;
                }
                let path = model.file.source.path.display();
                progress(&format!("{path}: {} ({} of {})", task.activity(), index + 1, tasks.len()));
                // A hard question must leave some time for those after it.
                let share = if index + 1 == tasks.len() { 100 } else { 75 };
                results.record(worker.perform(task, chosen, &budget.time_share(share)));
            }
        };
        perform(subject.tasks_for(is_asked), &mut results);
        perform(subject.follow_ups(&results), &mut results);
        if options.wants_implementation {
            let consistency = results.model.as_ref().map(|it| &it.consistency);
            implementation =
                Some(pipeline::implementation(&mut worker, &model.model().parameters, consistency, &budget));
        }
        progress("");
    }
    let report = Report::new(&subject, Some(&results).filter(|_| !options.is_static));
    Checked { states: results.model.and_then(|model| model.states), subject, report, implementation }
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
