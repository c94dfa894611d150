//! Runs the engine in the background, and keeps its results by model and question.
//!
//! Results belong to a model, not to a text. An edit that leaves the model equal keeps them and lets the work
//! go on. Any other edit leaves the old model unwanted, which cancels its work. Its results are kept for a while, in
//! case the edit is undone. Text passes through errors even while a comment is typed, so those do not at once cancel
//! work that the user asked for.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use paramata_engine::Status;
use paramata_engine::model::{Cancellation, Model};
use paramata_project::pipeline::{Done, ModelPart, Results, Subject, Task, Worker};
use tokio::time::Instant;

use super::background;
use super::outbox::Outbox;
use super::session::SessionHandle;
use super::settings::Settings;

/// How long typing must pause before the engine starts.
const PAUSE: Duration = Duration::from_millis(120);
/// Each task gets this long at first, so that what is easily proved is shown without waiting for the rest.
const FIRST_TRY: Duration = Duration::from_millis(500);
/// The most memory that the states of a model in the background keep once its questions are answered.
const IDLE_BYTES: usize = 16 << 20;
/// The most answers to questions that are no longer asked, kept for when an edit is undone.
const SPARE_ANSWERS: usize = 32;
/// The same for models.
const SPARE_MODELS: usize = 8;
/// How long work that was asked to run longer goes on after an edit that left the text with an error.
const GRACE: Duration = Duration::from_secs(3);

pub(super) struct Scheduler {
    session: SessionHandle,
    pub settings: Settings,
    /// In order of urgency.
    entries: Vec<Entry>,
    /// The models that no document wants any more, the latest first.
    spares: Vec<Entry>,
    last_edit: Option<Instant>,
    runs_started: u64,
}

struct Entry {
    part: ModelPart,
    results: Results,
    wanted: Vec<Task>,
    /// Away while a task runs.
    worker: Option<Worker>,
    /// Whether the worker explored the model with a whole budget.
    is_thorough: bool,
    running: Option<Run>,
    /// How often each task was asked to run longer.
    extensions: HashMap<Task, u32>,
}

/// A task under way, which is cancelled when this is dropped.
struct Run {
    id: u64,
    task: Task,
    is_first_try: bool,
    /// Whether the user ended it, so that it is not to start again.
    is_stopped: bool,
    cancellation: Cancellation,
}

impl Drop for Run {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

/// The end of a run: the worker, with a result unless it never began; or nothing after a panic.
pub(super) struct Finished {
    id: u64,
    outcome: Option<(Worker, Option<Done>)>,
}

impl Scheduler {
    pub fn new(session: SessionHandle) -> Scheduler {
        Scheduler {
            session,
            settings: Settings::default(),
            entries: Vec::new(),
            spares: Vec::new(),
            last_edit: None,
            runs_started: 0,
        }
    }

    /// Another budget may give other answers, so all work starts again.
    pub fn configure(&mut self, settings: Settings) {
        if std::mem::replace(&mut self.settings, settings) != settings {
            abandon(std::mem::take(&mut self.entries));
            abandon(std::mem::take(&mut self.spares));
        }
    }

    pub fn note_edit(&mut self) {
        self.last_edit = Some(Instant::now());
    }

    pub fn results(&self, subject: &Subject) -> &Results {
        static NONE: LazyLock<Results> = LazyLock::new(Results::default);
        let index = subject.explorable().and_then(|part| position(&self.entries, part.model()));
        index.map_or(&NONE, |index| &self.entries[index].results)
    }

    /// What is being worked on, the most urgent first.
    pub fn activity(&self) -> Option<String> {
        self.entries.iter().chain(&self.spares).find_map(Entry::activity)
    }

    /// Has a task done again with a larger budget. Its result stays until the new one is in.
    pub fn extend(&mut self, model: &Arc<Model>, task: Task) {
        let Some(index) = position(&self.entries, model) else { return };
        let entry = &mut self.entries[index];
        *entry.extensions.entry(task.clone()).or_default() += 1;
        entry.results.provisional.insert(task);
    }

    pub fn cancel(&mut self, id: Option<u64>) {
        for entry in self.entries.iter_mut().chain(&mut self.spares) {
            let Some(run) = entry.running.as_mut().filter(|run| id.is_none_or(|id| run.id == id)) else {
                continue;
            };
            run.is_stopped = true;
            run.cancellation.cancel();
        }
        // The tasks that wait would otherwise start at once.
        for entry in self.entries.iter_mut().filter(|_| id.is_none()) {
            entry.wanted.iter().for_each(|task| entry.results.stop(task, &entry.part.inspection));
        }
    }

    /// Works towards the answers for these subjects, the most urgent first, and for no others.
    pub fn plan(&mut self, subjects: &[Subject], outbox: &Outbox) {
        let mut old = std::mem::take(&mut self.entries);
        old.append(&mut self.spares);
        for (subject, part) in subjects.iter().filter_map(|subject| Some((subject, subject.explorable()?))) {
            let wanted = |results: &Results| [subject.tasks(), subject.follow_ups(results)].concat();
            if let Some(index) = position(&self.entries, part.model()) {
                let entry = &mut self.entries[index];
                entry.wanted.extend(wanted(&entry.results));
                continue;
            }
            let part = part.clone();
            self.entries.push(match position(&old, part.model()) {
                Some(index) => Entry { part, wanted: wanted(&old[index].results), ..old.remove(index) },
                None => Entry {
                    part,
                    wanted: subject.tasks(),
                    results: Results::default(),
                    worker: None,
                    is_thorough: false,
                    running: None,
                    extensions: HashMap::new(),
                },
            });
        }
        let grace = self.last_edit.map(|it| (it + GRACE).saturating_duration_since(Instant::now()));
        let is_extended = self.entries.iter().chain(&old).any(Entry::runs_longer);
        let grace = grace
            .filter(|it| !it.is_zero() && is_extended && subjects.first().is_some_and(Subject::has_errors));
        let is_open =
            |entry: &Entry| subjects.iter().flat_map(|it| &it.model).any(|it| it.file == entry.part.file);
        let is_worth_keeping = |entry: &mut Entry| is_open(entry) && entry.results.model.is_some();
        self.spares = old.extract_if(.., is_worth_keeping).take(SPARE_MODELS).collect();
        abandon(old);
        match grace {
            None => self.spares.iter_mut().for_each(Entry::retire),
            Some(rest) => self.session.wake_after(rest, outbox),
        }
        // The model at hand never waits. The others take turns, which leaves a core for typing.
        let mut is_background_busy = self.entries.iter().skip(1).any(|entry| entry.running.is_some());
        for index in 0..self.entries.len() {
            let entry = &mut self.entries[index];
            if grace.is_none() {
                entry.drop_unwanted();
            }
            let untried = entry.wanted.iter().find(|task| !entry.results.has(task));
            match untried
                .or_else(|| entry.wanted.iter().find(|task| entry.results.provisional.contains(task)))
                .cloned()
            {
                None if index > 0 => entry
                    .worker
                    .iter_mut()
                    .flat_map(|it| it.shrink_to(IDLE_BYTES))
                    .for_each(background::discard),
                Some(task) if entry.running.is_none() && (index == 0 || !is_background_busy) => {
                    is_background_busy |= index > 0;
                    self.start(index, task, outbox);
                }
                _ => {}
            }
        }
    }

    fn start(&mut self, index: usize, task: Task, outbox: &Outbox) {
        self.runs_started += 1;
        let (id, cancellation, entry) =
            (self.runs_started, Cancellation::default(), &mut self.entries[index]);
        let is_first_try = !entry.results.has(&task) && self.settings.timeout > FIRST_TRY;
        let extensions = entry.extensions.get(&task).copied().unwrap_or(0);
        // An analysis keeps what it could not finish, so a larger budget needs a new one.
        let is_fit =
            |it: &mut Worker| extensions == 0 && (is_first_try || entry.is_thorough && it.has_states());
        let kept = entry.worker.take_if(is_fit);
        entry.worker.take().into_iter().for_each(background::discard);
        entry.is_thorough =
            !is_first_try || entry.is_thorough && kept.as_ref().is_some_and(Worker::has_states);
        let mut worker = kept.unwrap_or_else(|| Worker::new(&entry.part));
        entry.running = Some(Run {
            id,
            task: task.clone(),
            is_first_try,
            is_stopped: false,
            cancellation: cancellation.clone(),
        });
        let activity = entry.activity().unwrap_or_default();
        let (session, settings, last_edit, outbox) =
            (self.session.clone(), self.settings.extended(extensions), self.last_edit, outbox.clone());
        outbox.runtime.clone().spawn(async move {
            if let Some(last_edit) = last_edit {
                tokio::time::sleep_until(last_edit + PAUSE).await;
            }
            let outcome = if cancellation.is_cancelled() {
                Some((worker, None))
            } else {
                let _ongoing = outbox.progress(id, activity);
                let perform = move || {
                    let budget =
                        if is_first_try { settings.budget().with_time(FIRST_TRY) } else { settings.budget() };
                    let done =
                        worker.perform(&task, settings.options, &budget.with_cancellation(cancellation));
                    (worker, Some(done))
                };
                background::run(perform).await
            };
            session.send(move |session| session.finish(Finished { id, outcome }));
        });
    }

    pub fn finish(&mut self, Finished { id, outcome }: Finished, outbox: &Outbox) {
        let is_its_own = |entry: &&mut Entry| entry.running.as_ref().is_some_and(|run| run.id == id);
        let Some(entry) = self.entries.iter_mut().chain(&mut self.spares).find(is_its_own) else {
            return background::discard(outcome);
        };
        let Some(run) = entry.running.take() else { return };
        let Some((worker, done)) = outcome else {
            outbox.log_error(
                "Paramata met an internal error in an analysis; its standard error has the details"
                    .to_owned(),
            );
            entry.results.provisional.remove(&run.task);
            return entry.results.record(Done::without_answer(
                &run.task,
                Status::Unsupported("the analysis ended in an internal error of Paramata".to_owned()),
                &entry.part.inspection,
            ));
        };
        entry.worker = Some(worker);
        if run.is_stopped {
            // Work that is cancelled cannot put its bounds into words, so an earlier result says more.
            entry.results.stop(&run.task, &entry.part.inspection);
        } else if let Some(done) = done.filter(|_| !run.cancellation.is_cancelled()) {
            match run.is_first_try && done.lacked_time() {
                true => entry.results.provisional.insert(run.task.clone()),
                false => entry.results.provisional.remove(&run.task),
            };
            entry.results.record(done);
        }
    }
}

impl Entry {
    fn activity(&self) -> Option<String> {
        let name = self.part.file.source.path.file_name().unwrap_or_default().display();
        Some(format!("{name}: {}", self.running.as_ref()?.task.activity()))
    }

    fn runs_longer(&self) -> bool {
        self.running.as_ref().is_some_and(|run| self.extensions.contains_key(&run.task))
    }

    /// Keeps only the results, and what the user has said about the work.
    fn retire(&mut self) {
        if let Some(run) = self.running.take().filter(|run| run.is_stopped) {
            self.results.stop(&run.task, &self.part.inspection);
        }
        self.worker.take().into_iter().for_each(background::discard);
    }

    fn drop_unwanted(&mut self) {
        if let Some(run) = self.running.as_ref().filter(|run| !self.wanted.contains(&run.task)) {
            run.cancellation.cancel();
        }
        if self.results.answers.len() > self.wanted.len() + SPARE_ANSWERS {
            self.results.answers.retain(|query, _| {
                self.wanted.iter().any(|task| matches!(task, Task::Query(it) if it == query))
            });
        }
        // A provisional answer to a question that is no longer asked is not worth keeping.
        for task in self.results.provisional.extract_if(|task| !self.wanted.contains(task)) {
            if let Task::Query(query) = task {
                self.results.answers.remove(&query);
            }
        }
    }
}

/// Cancels the entries' work at once, and frees them later.
fn abandon(mut entries: Vec<Entry>) {
    if !entries.is_empty() {
        entries.iter_mut().for_each(|entry| entry.running = None);
        background::discard(entries);
    }
}

fn position(entries: &[Entry], model: &Arc<Model>) -> Option<usize> {
    entries.iter().position(|entry| entry.part.model() == model)
}
