//! The operators of a property on a timed model, which has values in its initial state only.

use std::cell::RefCell;
use std::rc::Rc;

use paramata_model::{Expr, Measure, Method, ParameterKind, Rational};
use paramata_sets::Constraint;
use rustc_hash::FxHashMap;

use super::Timed;
use super::finite::{Finite, bounded, finite, traced};
use crate::Remedy;
use crate::answer::{Halt, too_open, unsupported};
use crate::check::measure::{Measurable, Operator};
use crate::explore::Node;
use crate::family::Family;
use crate::probability::{Evaluator, Failure, Source, Values};
use crate::reduction::DIGITAL;
use crate::search::Subsumption;

const OUTERMOST: &str =
    "in a timed model, conditions on states stand inside `P` or `R`, and no other operator may stand there";

pub(crate) struct Clocked<'a> {
    timed: RefCell<&'a mut Timed>,
    method: Method,
    /// By each operator's address, as a more precise attempt needs the same graph again.
    finite: RefCell<FxHashMap<*const Measure, Rc<Finite>>>,
    /// The valuation of the timing parameters, and the constraints under which all so far would be the same.
    reference: Option<(&'a [Rational], RefCell<Vec<Constraint>>)>,
}

impl<'a> Clocked<'a> {
    /// Timing parameters need a `reference` valuation.
    pub fn new(
        timed: &'a mut Timed,
        method: Method,
        reference: Option<&'a [Rational]>,
    ) -> Result<Clocked<'a>, Halt> {
        if reference.is_none() || method == Method::Digital {
            need_no_timing(
                timed,
                if reference.is_none() { "a finite process needs" } else { "digital clocks need" },
            )?;
        }
        if let Family::Automata(_) = Family::of(&timed.model) {
            return Err(unsupported("automata with scripts have no probabilities"));
        }
        if timed.automaton.initial.len() != 1 {
            return Err(unsupported("probabilities in a timed model need a single initial state"));
        }
        let reference = reference.map(|it| (it, RefCell::default()));
        Ok(Clocked { timed: timed.into(), method, finite: RefCell::default(), reference })
    }

    /// The constraints under which all that was asked has the result that it had under the reference valuation.
    pub fn into_trace(self) -> Vec<Constraint> {
        self.reference.map(|(_, trace)| trace.into_inner()).unwrap_or_default()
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

    pub(super) fn finite(&self, measure: &Measure) -> Result<Rc<Finite>, Halt> {
        if measure.operands().into_iter().any(Expr::has_measure) {
            return Err(unsupported(OUTERMOST));
        }
        let key = std::ptr::from_ref(measure);
        if !self.finite.borrow().contains_key(&key) {
            let timed = &mut self.timed.borrow_mut();
            let finite = match &self.reference {
                Some((valuation, trace)) => {
                    if let Measure::Reward(..) = measure {
                        need_no_timing(timed, "a reward needs")?;
                    }
                    traced(timed, measure, valuation, &mut trace.borrow_mut())?
                }
                None => finite(timed, measure, self.method)?,
            };
            self.finite.borrow_mut().insert(key, finite.into());
        }
        Ok(self.finite.borrow()[&key].clone())
    }
}

fn need_no_timing(timed: &Timed, who: &str) -> Result<(), Halt> {
    let Some(it) = timed.model.parameters.iter().find(|it| it.kind == ParameterKind::Timing) else {
        return Ok(());
    };
    Err(too_open(
        format!("{who} a value for the timing parameter `{}`", it.name),
        Remedy::Values(Some(it.kind)),
    ))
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
            && self.reference.is_none()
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
    fn operator(&self, measure: &Measure, _: &mut Evaluator<'_>) -> Result<Rc<dyn Operator + '_>, Failure> {
        Ok(self.finite(measure)?)
    }
}
