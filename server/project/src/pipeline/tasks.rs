//! The engine's work on a model, in pieces that are published as they finish.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use paramata_engine::model::{Budget, Method, Model, Query, Stop};
use paramata_engine::{Analysis, Answer, Caveat, Inspection, Options, Status};

use super::bounds::Bound;
use super::findings::ModelResults;
use super::{ModelPart, Subject};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    /// Explore the states, decide consistency and find faults.
    Model,
    Query(Query),
}

/// What the engine found about one model. It holds no spans, so it stays valid while the model stays equal.
#[derive(Clone, Debug, Default)]
pub struct Results {
    pub model: Option<ModelResults>,
    pub answers: HashMap<Query, Answer>,
    /// The tasks whose results come from a quick first try that ran out of time.
    pub provisional: HashSet<Task>,
}

/// The result of one task.
pub enum Done {
    Model(ModelResults),
    Query(Query, Answer),
}

/// Performs tasks on one model, and keeps its explored states between them.
pub struct Worker {
    pub(super) model: Arc<Model>,
    inspection: Arc<Inspection>,
    analysis: Option<Analysis>,
    /// Whether the answers depend on a fault that nothing has ruled out but the whole search.
    needs_all_faults: bool,
}

/// The method that an option or a setting names.
pub fn method_named(name: &str) -> Option<Method> {
    match name {
        "auto" => Some(Method::Auto),
        "digital" => Some(Method::Digital),
        "backward" => Some(Method::Backward),
        _ => None,
    }
}

impl Subject {
    /// Everything that there is to work out, in the order in which to do it.
    pub fn tasks(&self) -> Vec<Task> {
        self.tasks_for(|_, _| true)
    }

    /// The same for some of the properties, each known by the index of its file and its own.
    pub fn tasks_for(&self, is_asked: impl Fn(usize, usize) -> bool) -> Vec<Task> {
        let mut queries = Vec::new();
        for (file, part) in self.properties.iter().enumerate() {
            let asked =
                part.compiled.properties.iter().enumerate().filter(|(index, _)| is_asked(file, *index));
            queries.extend(
                asked.filter_map(|(_, property)| self.question(property).ok().cloned()).map(Task::Query),
            );
        }
        self.explorable().map_or_else(Vec::new, |_| [Task::Model].into_iter().chain(queries).collect())
    }

    /// What is worth asking once these results are in: the value behind each bound that fails.
    pub fn follow_ups(&self, results: &Results) -> Vec<Task> {
        let bounds = self.queries().filter_map(|query| Bound::failed(query, results.answers.get(query)?));
        bounds.map(|it| Task::Query(it.query)).collect()
    }
}

impl Task {
    /// What is going on, for a progress message.
    pub fn activity(&self) -> &'static str {
        match self {
            Task::Model => "exploring states",
            Task::Query(_) => "checking a property",
        }
    }
}

impl Results {
    pub fn has(&self, task: &Task) -> bool {
        match task {
            Task::Model => self.model.is_some(),
            Task::Query(query) => self.answers.contains_key(query),
        }
    }

    /// Ends the wait for a better result. What is known stays, and no longer blames the budget.
    pub fn stop(&mut self, task: &Task, inspection: &Inspection) {
        let (was_provisional, stopped) = (self.provisional.remove(task), Status::Partial(Stop::Cancelled));
        let answer = match task {
            _ if !self.has(task) => return self.record(Done::without_answer(task, stopped, inspection)),
            _ if !was_provisional => None,
            Task::Query(query) => self.answers.get_mut(query),
            Task::Model => self.model.as_mut().map(|model| {
                model.stop = model.stop.and(Some(Stop::Cancelled));
                &mut model.consistency
            }),
        };
        if let Some(answer) = answer.filter(|it| matches!(it.status, Status::Partial(_))) {
            answer.status = stopped;
        }
    }

    pub fn record(&mut self, done: Done) {
        match done {
            Done::Model(results) => self.model = Some(results),
            Done::Query(query, answer) => _ = self.answers.insert(query, answer),
        }
    }
}

impl Worker {
    pub fn new(part: &ModelPart) -> Worker {
        let (model, inspection) = (part.model().clone(), part.inspection.clone());
        Worker { model, inspection, analysis: None, needs_all_faults: part.compiled.may_break_invariants }
    }

    pub fn perform(&mut self, task: &Task, mut options: Options, budget: &Budget) -> Done {
        if self.needs_all_faults && *task == Task::Model {
            self.needs_all_faults = !self.analysis(budget).rules_out_violations(budget);
        }
        options.seeks_all_faults |= self.needs_all_faults;
        let inspection = self.inspection.clone();
        let analysis = self.analysis(budget);
        match task {
            _ if budget.poll() == Err(Stop::Cancelled) => {
                Done::without_answer(task, Status::Partial(Stop::Cancelled), &inspection)
            }
            Task::Model => Done::Model(ModelResults::new(analysis, &inspection, options, budget)),
            Task::Query(query) => Done::Query(query.clone(), analysis.answer_with(query, options, budget)),
        }
    }

    /// The explored model. An exploration that was cancelled is started again.
    pub fn analysis(&mut self, budget: &Budget) -> &mut Analysis {
        self.analysis.take_if(|analysis| analysis.stop() == Some(Stop::Cancelled));
        self.analysis.get_or_insert_with(|| Analysis::new(self.model.clone(), budget))
    }

    /// Whether a fault that exploring has met leaves this task's result without a meaning.
    pub fn has_fault_for(&self, task: &Task) -> bool {
        matches!((task, &self.analysis), (Task::Query(query), Some(analysis)) if analysis.has_fault_for(query))
    }

    pub fn has_states(&self) -> bool {
        self.analysis.is_some()
    }

    /// Gives up the explored states if they take more than this much memory.
    pub fn shrink_to(&mut self, bytes: usize) -> Option<Analysis> {
        self.analysis.take_if(|analysis| analysis.bytes() > bytes)
    }
}

impl Done {
    /// Whether more time might give more.
    pub fn lacked_time(&self) -> bool {
        match self {
            Done::Model(results) => {
                results.consistency.lacked_time()
                    || results.stop == Some(Stop::Time)
                    || results.caveats.contains(&Caveat::UnexplainedFaults(Stop::Time))
            }
            Done::Query(_, answer) => answer.lacked_time(),
        }
    }

    /// The result of a task that was cancelled, or ended in a fault of our own.
    pub fn without_answer(task: &Task, status: Status, inspection: &Inspection) -> Done {
        match task {
            Task::Model => Done::Model(ModelResults::without_answer(status, inspection)),
            Task::Query(query) => Done::Query(query.clone(), Answer::unknown(status)),
        }
    }
}
