//! The operators of a property on a timed model, which has values in its initial state only.

use std::cell::RefCell;
use std::rc::Rc;

use paramata_model::{Expr, Measure, Method, ParameterKind};
use rustc_hash::FxHashMap;

use super::Timed;
use super::finite::{Finite, bounded, finite};
use crate::answer::{Halt, too_open, unsupported};
use crate::check::measure::{Measurable, Prepared};
use crate::explore::Node;
use crate::family::Family;
use crate::probability::{Evaluator, Failure, Source, Values};
use crate::reduction::DIGITAL;
use crate::search::Subsumption;
use crate::{Answer, Remedy};

const OUTERMOST: &str =
    "in a timed model, conditions on states stand inside `P` or `R`, and no other operator may stand there";

pub(crate) struct Clocked<'a> {
    timed: RefCell<&'a mut Timed>,
    method: Method,
    /// By each operator's address, as a more precise attempt needs the same graph again.
    finite: RefCell<FxHashMap<*const Measure, Rc<Finite>>>,
}

impl<'a> Clocked<'a> {
    pub fn new(timed: &'a mut Timed, method: Method) -> Result<Clocked<'a>, Halt> {
        if let Some(parameter) = timed.model.parameters.iter().find(|it| it.kind == ParameterKind::Timing) {
            let cause = format!("probabilities need a value for the timing parameter `{}`", parameter.name);
            return Err(too_open(cause, Remedy::Values(Some(parameter.kind))));
        }
        if let Family::Automata(_) = Family::of(&timed.model) {
            return Err(unsupported("automata with scripts have no probabilities"));
        }
        if timed.automaton.initial.len() != 1 {
            return Err(unsupported("probabilities in a timed model need a single initial state"));
        }
        Ok(Clocked { timed: timed.into(), method, finite: RefCell::default() })
    }

    /// How the model was made finite, if that was in one way, and else how it was then solved.
    pub fn method(&self, solver: &'static str) -> &'static str {
        let finite = self.finite.borrow();
        let mut methods = finite.values().map(|it| it.method);
        let is_lifted = !self.timed.borrow().model.parameters.is_empty();
        match methods.next().filter(|first| methods.all(|it| it == *first)) {
            Some(DIGITAL) if is_lifted => "digital clocks, and then parameter lifting",
            Some(_) if is_lifted => "backward reachability over zones, and then parameter lifting",
            method => method.unwrap_or(solver),
        }
    }

    fn finite(&self, measure: &Measure) -> Result<Rc<Finite>, Halt> {
        if measure.operands().into_iter().any(Expr::has_measure) {
            return Err(unsupported(OUTERMOST));
        }
        let key = std::ptr::from_ref(measure);
        if !self.finite.borrow().contains_key(&key) {
            let finite = finite(&mut self.timed.borrow_mut(), measure, self.method)?;
            self.finite.borrow_mut().insert(key, finite.into());
        }
        Ok(self.finite.borrow()[&key].clone())
    }
}

impl Source for Clocked<'_> {
    fn initial(&self) -> Node {
        1
    }

    fn count(&self) -> Result<Node, Halt> {
        Err(unsupported("in a timed model a filter ranges over `\"init\"` only"))
    }

    fn variables(&self, _: Node) -> Result<Vec<i32>, Halt> {
        Err(unsupported(OUTERMOST))
    }

    fn solve(&self, measure: &Measure, _: bool, operands: &mut Evaluator<'_>) -> Result<Values, Failure> {
        let mut timed = self.timed.borrow_mut();
        let is_simple = matches!(measure, Measure::Probability(..))
            && !measure.operands().into_iter().any(Expr::has_measure);
        // Where some command admits no distribution, a part of the model tells nothing.
        if is_simple && !timed.main.graph.is_whole() && timed.main.subsumption == Subsumption::Inclusion {
            let budget = std::mem::replace(&mut timed.sets.budget, operands.budget.clone());
            let values = bounded(&mut timed, measure, self.method, operands.precision);
            timed.sets.budget = budget;
            return Ok(values?);
        }
        drop(timed);
        let finite = self.finite(measure)?;
        Ok(finite.task.solve(&finite.graph, &finite.rows, operands.precision, &operands.budget)?)
    }
}

impl Measurable for Clocked<'_> {
    fn prepared(
        &self,
        measure: &Measure,
        _: &mut Evaluator<'_>,
        work: &dyn Fn(Prepared<'_>) -> Result<Answer, Halt>,
    ) -> Result<Answer, Failure> {
        let Finite { graph, weights, rows, task, .. } = &*self.finite(measure)?;
        // Which moves the invariants allow, and which runs let time diverge, depends on the supports.
        Ok(work(Prepared { graph, task, weights, rows, decides_edges: false })?)
    }
}
