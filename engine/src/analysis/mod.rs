//! The engine's way in: one model, explored once, and asked many questions.

mod attempts;
mod explicit;
mod guards;
mod sketch;
mod starts;
mod survey;

use std::sync::Arc;
use std::time::Duration;

use paramata_model::{Budget, Expr, Model, ModelKind, Query, Rational, Stop};

use crate::answer::{Halt, unsupported};
use crate::check::{self, FAULTY, Faults, Options, Timed, Untimed, timed};
use crate::family::Family;
use crate::parameters::Sets;
use crate::system::automata::{AutomataSystem, with_counters_kept};
use crate::system::graphs::GraphSystem;
use crate::system::processes::{self, ProcessSystem};
use crate::system::{self, Network, TimedSystem, UntimedSystem};
use crate::{Answer, Caveat, Finding, Implementation, Refusal};
use attempts::{Question, Unfinished};
pub use explicit::state_graph;
pub use sketch::{Arrow, Sketch, SketchState, sketch};
use starts::{Root, Starts};
pub use survey::Survey;

const NO_START: &str = "a question about processes must name one";

/// A model with its explored states. What one question proves is kept for the next.
///
/// A question says that the time ran out only once its budget has none left. If its budget has a deadline, it first
/// goes on with whatever lacked time before, be that exploring or an earlier attempt at the same question.
pub struct Analysis {
    model: Arc<Model>,
    /// The process that it is about, as a part of the analysis of a model of processes.
    start: Option<Root>,
    /// Or why exploring could not start.
    explored: Result<Explored, Halt>,
    unfinished: Unfinished,
    /// While exploring lacks time: the inspected findings, and the last full account of the faults.
    explained: Option<(Vec<Finding>, Faults)>,
}

enum Explored {
    Untimed(Box<Untimed>),
    Timed(Box<Timed>),
    Processes(Starts),
}

impl Analysis {
    /// Explores the model's states, as far as part of the budget allows.
    pub fn new(model: Arc<Model>, budget: &Budget) -> Analysis {
        Analysis::from_start(model, None, budget)
    }

    fn from_start(model: Arc<Model>, start: Option<Root>, budget: &Budget) -> Analysis {
        let explored = Explored::new(&model, start.as_ref(), budget);
        Analysis { model, start, explored, unfinished: Unfinished::default(), explained: None }
    }

    /// Has the work that lacked time go on.
    fn resume(&mut self, budget: &Budget) {
        match self.explored.as_mut().map(|explored| explored.within(budget)) {
            Ok(Explored::Untimed(untimed)) => untimed.resume(budget),
            Ok(Explored::Timed(timed)) => timed.resume(),
            Ok(Explored::Processes(starts)) => {
                starts.explored.iter_mut().for_each(|(_, analysis)| analysis.resume(budget));
            }
            Err(Halt::Stopped(Stop::Time)) => {
                self.explored = Explored::new(&self.model, self.start.as_ref(), budget);
            }
            Err(_) => {}
        }
    }

    fn has_fault(&self) -> bool {
        self.explored.as_ref().is_ok_and(Explored::has_fault)
    }

    /// Whether a fault of the model leaves this query without a meaning. As exploring goes on, that can come to light
    /// after the query was answered.
    pub fn has_fault_for(&self, query: &Query) -> bool {
        match (&self.explored, query) {
            (Ok(Explored::Processes(starts)), Query::From(start, _)) => {
                starts.explored.iter().any(|(known, analysis)| known.start == *start && analysis.has_fault())
            }
            _ => self.has_fault(),
        }
    }

    /// The number of reachable states of an untimed model, or of graphs up to isomorphism, if all were explored and
    /// none has a fault.
    pub fn states(&self) -> Option<usize> {
        match self.explored.as_ref().ok().filter(|it| !it.has_fault())? {
            Explored::Untimed(untimed) => untimed.space.graph.is_whole().then_some(untimed.space.graph.len()),
            Explored::Timed(timed) if matches!(Family::of(&self.model), Family::Rules(_)) => {
                timed.locations()
            }
            _ => None,
        }
    }

    /// Why exploring ended early, if that was for lack of budget.
    pub fn stop(&self) -> Option<Stop> {
        match &self.explored {
            Ok(Explored::Untimed(untimed)) => untimed.space.stop(),
            Ok(Explored::Timed(timed)) => timed.halt.as_ref().and_then(Halt::stop),
            Ok(Explored::Processes(starts)) => {
                let stops = starts.explored.iter().filter_map(|(_, analysis)| analysis.stop());
                stops.max_by_key(|stop| (*stop == Stop::Cancelled, *stop == Stop::Time))
            }
            Err(halt) => halt.stop(),
        }
    }

    /// Why exploring could not start or ended early, if no budget would help.
    pub fn obstacle(&self) -> Option<&str> {
        let halt = match &self.explored {
            Ok(Explored::Untimed(untimed)) => untimed.space.halt.as_ref(),
            Ok(Explored::Timed(timed)) => timed.halt.as_ref(),
            Ok(Explored::Processes(starts)) => {
                return starts.explored.iter().find_map(|(_, analysis)| analysis.obstacle());
            }
            Err(halt) => Some(halt),
        };
        match halt? {
            Halt::Unsupported(reason) => Some(reason),
            Halt::Refused(refusal) => Some(refusal.reason()),
            _ => None,
        }
    }

    /// Roughly how much memory the explored states take.
    pub fn bytes(&self) -> usize {
        self.explored.as_ref().map_or(0, Explored::bytes)
    }

    /// The valuations under which the model has an implementation.
    pub fn consistency(&mut self, budget: &Budget) -> Answer {
        self.persist(&Question::Consistency, budget, |this| this.attempt_consistency(budget))
    }

    fn attempt_consistency(&mut self, budget: &Budget) -> Answer {
        let answer = self.ask(budget, |explored| match explored {
            Explored::Untimed(untimed) => Ok(untimed.consistency()),
            Explored::Timed(timed) => Ok(timed.consistency()),
            Explored::Processes(starts) => starts.consistency(budget),
        });
        self.noting_rounding(answer, &[])
    }

    /// The valuations under which an untimed model has an implementation for the first `steps` steps.
    ///
    /// They include those of [`consistency`](Analysis::consistency), and equal them once `steps` passes the
    /// length of the longest simple path.
    pub fn consistency_for(&mut self, steps: u32, budget: &Budget) -> Answer {
        self.persist(&Question::ConsistencyFor(steps), budget, |this| {
            this.ask(budget, |explored| match explored {
                Explored::Untimed(untimed) => Ok(untimed.consistency_for(steps.min(u32::MAX - 1))),
                _ => Err(Halt::Unsupported("n-step consistency is for untimed models".to_owned())),
            })
        })
    }

    /// The valuations that make a query true, or its value.
    pub fn answer(&mut self, query: &Query, budget: &Budget) -> Answer {
        self.answer_with(query, Options::default(), budget)
    }

    /// Like [`answer`](Analysis::answer), with a say in how probabilities are worked out.
    pub fn answer_with(&mut self, query: &Query, options: Options, budget: &Budget) -> Answer {
        if let Some(refusal) = Refusal::of(query, &self.model) {
            return Answer::after(Some(Halt::Refused(refusal)));
        }
        if let (Ok(Explored::Processes(starts)), Query::From(start, query)) = (&mut self.explored, query) {
            let query = &normalised(query);
            return starts
                .analysis(start, check::needs_zones(query), budget)
                .answer_with(query, options, budget);
        }
        let query = &normalised(query);
        let question = Question::Query(query.clone(), options);
        if let Some(exact) =
            with_counters_kept(&self.model, &query.expressions()).filter(|_| !self.has_fault())
        {
            let answer = Analysis::new(exact.into(), budget).answer_with(query, options, budget);
            return self.unfinished.best(&question, answer, budget);
        }
        let answer = self.persist(&question, budget, |this| this.attempt(query, options, budget));
        self.noting_rounding(answer, &query.expressions())
    }

    /// A truth value that needs no parameters is never a matter of rounding.
    fn noting_rounding(&self, mut answer: Answer, asked: &[&Expr]) -> Answer {
        let has_numbers =
            answer.quantity.is_some() || !self.model.parameters.is_empty() || answer.holds.is_none();
        let is_inexact = || self.model.may_be_inexact() || asked.iter().any(|it| it.may_be_inexact());
        if has_numbers && !answer.method.is_empty() && is_inexact() {
            answer.caveats.push(Caveat::InexactNumbers);
        }
        answer
    }

    fn attempt(&mut self, query: &Query, options: Options, budget: &Budget) -> Answer {
        let model = self.model.clone();
        self.ask(budget, |explored| {
            if let Some(defect) =
                query.expressions().into_iter().find_map(|it| Network::defect_in(&model, it))
            {
                return Err(Halt::Unsupported(format!("the query is ill-formed: {defect}")));
            }
            let request = check::Request { model: &model, options, budget };
            match explored {
                Explored::Untimed(untimed) => check::on_states(untimed, query, &request),
                Explored::Timed(timed) => check::on_zones(timed, query, &request),
                Explored::Processes(_) => Err(unsupported(NO_START)),
            }
        })
    }

    /// The model's faults: those that [`inspect`](crate::inspect) finds, now with what follows from each, and
    /// those that show only in some state.
    pub fn findings(&mut self, inspected: &[Finding], budget: &Budget) -> Vec<Finding> {
        self.faults(inspected, Options::default(), budget).findings
    }

    /// An implementation under a valuation, which gives each parameter a value.
    ///
    /// There is none if the model is inconsistent under it, or if its states could not all be explored, or if it is
    /// no plain network of guarded commands.
    pub fn implementation(
        &mut self,
        valuation: &[Rational],
        budget: &Budget,
    ) -> Result<Option<Implementation>, Stop> {
        let explored = self
            .explored
            .as_mut()
            .ok()
            .filter(|it| !it.has_fault() && valuation.len() == self.model.parameters.len());
        match explored.map(|explored| explored.within(budget)) {
            Some(Explored::Untimed(untimed)) if untimed.space.graph.is_whole() => {
                untimed.implementation(&self.model, valuation)
            }
            Some(Explored::Timed(timed)) if self.model.is_plain_network() => {
                timed::implementation(timed, valuation).or_else(|halt| halt.stop().map_or(Ok(None), Err))
            }
            _ => Ok(None),
        }
    }

    /// A fault may come to light before the question or during it. Either way the answer has no meaning.
    fn ask(
        &mut self,
        budget: &Budget,
        question: impl FnOnce(&mut Explored) -> Result<Answer, Halt>,
    ) -> Answer {
        let faulty = || unsupported(FAULTY);
        let answer = self.explored.as_mut().map_err(|halt| halt.clone()).and_then(|explored| {
            let answer = if explored.has_fault() { Err(faulty()) } else { question(explored.within(budget)) };
            if explored.has_fault() { Err(faulty()) } else { answer }
        });
        let mut answer = answer.unwrap_or_else(|halt| Answer::after(Some(halt)));
        if let Ok(Explored::Untimed(untimed)) = &self.explored {
            answer.note_search(untimed.space.stop(), untimed.space.graph.expanded().len());
        }
        answer
    }
}

/// A model as explorers take it.
enum Explorable {
    Untimed(Box<dyn UntimedSystem>),
    Timed(Box<dyn TimedSystem>),
}

impl Explorable {
    /// A model of processes needs a `start`.
    fn new(model: &Arc<Model>, start: Option<&Root>, budget: &Budget) -> Result<Explorable, Halt> {
        if model.kind == ModelKind::ContinuousChain {
            return Err(Halt::Refused(Refusal::ContinuousTime));
        }
        let family = Family::of(model);
        let of_start = || {
            if let Family::Processes(all) = family {
                processes::defect(model, all, &start?.start)
            } else {
                None
            }
        };
        if let Some(defect) = Network::defect(model).or_else(of_start) {
            return Err(Halt::Unsupported(format!("the model is ill-formed: {defect}")));
        }
        Ok(Explorable::Timed(match family {
            Family::Processes(processes) => {
                let Root { start, has_zones } = start.ok_or_else(|| unsupported(NO_START))?;
                let system =
                    Box::new(ProcessSystem::new(model.clone(), processes.clone().into(), start.clone()));
                if !has_zones {
                    return Ok(Explorable::Untimed(system));
                }
                system
            }
            Family::Rules(rules) => Box::new(GraphSystem::new(model.clone(), rules.clone())),
            Family::Automata(automata) => {
                Box::new(AutomataSystem::new(model.clone(), automata.clone(), budget)?)
            }
            Family::Commands if model.kind == ModelKind::TimedAutomaton => {
                Box::new(Network::new(model.clone(), budget)?.with_clocks(budget)?)
            }
            Family::Commands => {
                return Ok(Explorable::Untimed(Box::new(Network::new(model.clone(), budget)?)));
            }
        }))
    }
}

impl Explored {
    fn new(model: &Arc<Model>, start: Option<&Root>, budget: &Budget) -> Result<Explored, Halt> {
        if let (Family::Processes(_), None) = (Family::of(model), start) {
            return Ok(Explored::Processes(Starts::new(model.clone())));
        }
        let (explorable, sets) = (Explorable::new(model, start, budget)?, valuations(model, budget)?);
        Ok(match explorable {
            Explorable::Untimed(system) => Explored::Untimed(Untimed::explore(system, sets, budget).into()),
            Explorable::Timed(system) => {
                Explored::Timed(Timed::explore(model.clone(), system, sets, budget)?.into())
            }
        })
    }

    fn bytes(&self) -> usize {
        match self {
            Explored::Untimed(untimed) => untimed.space.bytes(),
            Explored::Timed(timed) => timed.bytes(),
            Explored::Processes(starts) => starts.explored.iter().map(|(_, analysis)| analysis.bytes()).sum(),
        }
    }

    fn has_fault(&self) -> bool {
        match self {
            Explored::Untimed(untimed) => untimed.has_fault(),
            Explored::Timed(timed) => timed.has_fault(),
            Explored::Processes(_) => false,
        }
    }

    fn set_grace(&mut self, grace: Duration) {
        match self {
            Explored::Untimed(untimed) => untimed.sets.grace = grace,
            Explored::Timed(timed) => timed.sets.grace = grace,
            Explored::Processes(_) => {}
        }
    }

    fn within(&mut self, budget: &Budget) -> &mut Explored {
        match self {
            Explored::Untimed(untimed) => untimed.sets.budget = budget.beside(untimed.space.bytes()),
            Explored::Timed(timed) => timed.sets.budget = budget.clone(),
            Explored::Processes(_) => {}
        }
        self
    }
}

fn normalised(query: &Query) -> Query {
    if let Query::Formula(formula) = query { Query::of_formula(formula.clone()) } else { query.clone() }
}

fn valuations(model: &Model, budget: &Budget) -> Result<Sets, Halt> {
    let reason = match (&model.assumptions[..], Family::of(model)) {
        ([], Family::Automata(_)) => "the initial constraint and the initial invariants admit no state",
        ([], _) => "a parameter's range is empty; widen it",
        _ => "no valuation meets the assumptions within the parameters' ranges",
    };
    system::valuations(model, budget)?.ok_or_else(|| unsupported(reason))
}
