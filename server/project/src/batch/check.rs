//! Working through the tasks of one subject.

use std::collections::HashSet;

use paramata_engine::Rounds;
use paramata_engine::model::Budget;
use paramata_syntax::{Code, Diagnostic};

use crate::Options;
use crate::pipeline::{self, Done, Report, Results, Subject, Task, Worker};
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
        (chosen.seeks_all_faults, chosen.wants_exact) = (options.seeks_all_faults, options.wants_exact);
        let mut worker = Worker::new(model);
        let path = model.file.source.path.display();
        let show = |activity: &str| progress(&format!("{path}: {activity}"));
        results = take_turns(&subject, subject.tasks_for(is_asked), &mut worker, (chosen, &budget), &show);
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

/// Gives the tasks turns until each is done or the budget is spent.
fn take_turns(
    subject: &Subject,
    mut tasks: Vec<Task>,
    worker: &mut Worker,
    (options, budget): (paramata_engine::Options, &Budget),
    progress: Progress<'_>,
) -> Results {
    let (mut results, mut known) = (Results::default(), HashSet::new());
    tasks.retain(|task| known.insert(task.clone()));
    let queries = tasks.into_iter().filter(|task| *task != Task::Model);
    let (mut rounds, mut finished) = (Rounds::new(queries, budget).opened_by(Task::Model), 0);
    while let Some((task, turn)) = rounds.next_turn() {
        progress(&format!("{} ({} of {})", task.activity(), finished + 1, known.len()));
        let done = worker.perform(&task, options, &turn);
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
            results.record(worker.perform(task, options, budget));
        }
    }
    results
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
