//! The value of a whole property, from those of its operators.

use std::rc::Rc;

use paramata_model::{BinaryOp, Budget, EvaluationError, Expr, Filter, Measure, Rational, Stop, Value};
use rustc_hash::FxHashMap;

use super::iterate::Shortfall;
use super::{Estimate, Precision, Values};
use crate::answer::Halt;
use crate::explore::Node;
use crate::policy::Share;
use crate::{Answer, Caveat, Quantity, Status};

/// Each is tried in turn, until the answer is precise.
const ATTEMPTS: [Precision; 4] =
    [Precision::Enclosed(1e-7, [5_000, 10_000]), FINE, Precision::Exact, PATIENT];
/// For an iteration that ends soon, but too near to a threshold.
const FINE: Precision = Precision::Enclosed(1e-12, [20_000; 2]);
/// For one that is slow.
const PATIENT: Precision = Precision::Enclosed(1e-7, [usize::MAX; 2]);

pub(crate) enum Failure {
    Halted(Halt),
    /// A truth value that others depend on needs more precision.
    Undecided,
}

impl<T: Into<Halt>> From<T> for Failure {
    fn from(halt: T) -> Failure {
        Failure::Halted(halt.into())
    }
}

impl From<EvaluationError> for Halt {
    fn from(error: EvaluationError) -> Halt {
        Halt::Unsupported(format!("the property has no value: {error}"))
    }
}

/// A model's states, the initial ones first.
pub(crate) trait Source {
    fn initial(&self) -> Node;

    /// The number of states, if every one can be asked about.
    fn count(&self) -> Result<Node, Halt>;

    /// Whether every state has values, as one that implementations avoid has none.
    fn is_all_implemented(&self) -> bool {
        true
    }

    /// The state's variables, and then whether it is a deadlock.
    fn variables(&self, node: Node) -> Result<Vec<i32>, Halt>;

    /// A probability or a reward, in the initial states or `everywhere`. For `E` and `A`, 1 or 0.
    fn solve(
        &self,
        measure: &Measure,
        everywhere: bool,
        operands: &mut Evaluator<'_>,
    ) -> Result<Values, Failure>;
}

pub(crate) struct Evaluator<'a> {
    source: &'a dyn Source,
    pub precision: Precision,
    pub budget: Budget,
    /// What is known of each operator, by its address and by whether all states were asked about.
    solved: FxHashMap<(*const Measure, bool), Rc<Solved>>,
    stop: Option<Stop>,
    /// Whether some iteration used up its sweeps.
    is_slow: bool,
    /// Whether the probabilities or the rewards may have been rounded.
    is_inexact: bool,
}

enum Solved {
    Each(Values),
    All(Estimate),
}

/// The answer to a property without parameters.
pub(crate) fn evaluate(
    source: &dyn Source,
    formula: &Expr,
    is_inexact: bool,
    budget: &Budget,
) -> Result<Answer, Halt> {
    let (mut best, mut stop, mut method) = (None::<Vec<Estimate>>, None, "");
    let (mut is_slow, mut cap) = (false, None);
    for precision in ATTEMPTS {
        let share = match (precision, is_slow) {
            (FINE, true) | (PATIENT, false) => continue,
            (FINE, false) => Share::Aid.of(budget),
            (Precision::Exact, true) => Share::Main.of(budget),
            _ => budget.clone(),
        };
        let mut evaluator = Evaluator { is_inexact, ..Evaluator::new(source, precision, share) };
        let found = (0..source.initial()).map(|node| evaluator.at(formula, node, false)).collect();
        (stop, is_slow) = (evaluator.stop.or(stop), is_slow || evaluator.is_slow);
        let found: Vec<Estimate> = match found {
            Ok(found) => found,
            Err(Failure::Halted(Halt::Stopped(reason))) => {
                stop = Some(reason);
                continue;
            }
            Err(Failure::Halted(Halt::Capped(reason))) => {
                cap = Some(reason);
                continue;
            }
            Err(Failure::Halted(halt)) => return Err(halt),
            Err(Failure::Undecided) => continue,
        };
        let is_done =
            found.iter().all(Estimate::is_precise) || found.iter().any(|it| it.truth() == Some(false));
        let width = |all: &[Estimate]| {
            all.iter().map(|it| it.bounds().map_or(f64::MAX, |it| it[1] - it[0])).sum::<f64>()
        };
        if is_done || best.as_ref().is_none_or(|best| width(&found) < width(best)) {
            best = Some(found);
            method = match precision {
                Precision::Exact => "strategy iteration in exact arithmetic",
                Precision::Enclosed(..) => "graph analysis, then iteration with proved bounds",
            };
        }
        if is_done {
            return Ok(publish(&best.unwrap_or_default(), Status::Complete, method));
        }
    }
    let too_close = || Halt::Unsupported("the proved bounds are too far apart to give the value".to_owned());
    let halt = stop.map(Halt::from).or(cap.map(Halt::Capped)).unwrap_or_else(too_close);
    let mut answer = publish(&best.unwrap_or_default(), halt.into(), method);
    answer.caveats.extend(cap.map(Caveat::from));
    Ok(answer)
}

/// The fraction that a formula has in every initial state, if it has one and that can be found.
pub(crate) fn exact_value(source: &dyn Source, formula: &Expr, budget: &Budget) -> Option<Rational> {
    let mut evaluator = Evaluator::new(source, Precision::Exact, budget.clone());
    let mut each = (0..source.initial()).map(|node| match evaluator.at(formula, node, false) {
        Ok(Estimate::Exactly(value)) => value.to_rational().ok(),
        _ => None,
    });
    let first = each.next()??;
    each.all(|it| it.as_ref() == Some(&first)).then_some(first)
}

/// A Boolean must hold in every initial state, and numbers give their range.
fn publish(found: &[Estimate], status: Status, method: &'static str) -> Answer {
    if status == Status::Complete && found.iter().any(|it| it.truth().is_some()) {
        return Answer { method, ..Answer::of_truth(found.iter().all(|it| it.truth() == Some(true))) };
    }
    if found.contains(&Estimate::Exactly(Value::NotFinite(std::cmp::Ordering::Equal))) {
        return Answer::unknown(Status::Unsupported(
            "the property's value is no number, as after 0/0".to_owned(),
        ));
    }
    let hull = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    let bounds =
        found.iter().map(Estimate::bounds).reduce(|a, b| a.zip(b).map(|(a, b)| hull(a, b))).flatten();
    // Only the ends of a range are shown.
    let is_shown = |it: &&Estimate| {
        it.bounds().zip(bounds).is_some_and(|(own, all)| own[0] == all[0] || own[1] == all[1])
    };
    let caveat = found.iter().filter(is_shown).find_map(Estimate::beyond_doubles);
    let status = match caveat {
        Some(caveat) if status == Status::Complete => {
            Status::Unsupported(format!("{}; it can still be compared with a bound", caveat.clause()))
        }
        _ => status,
    };
    let quantity = bounds.map(|bounds| {
        let is_one = found.len() == 1 || Estimate::enclosed(bounds, false).is_precise();
        Quantity::new(bounds, status == Status::Complete && is_one)
    });
    Answer { quantity, method, caveats: Vec::from_iter(caveat), ..Answer::unknown(status) }
}

impl<'a> Evaluator<'a> {
    pub fn new(source: &'a dyn Source, precision: Precision, budget: Budget) -> Evaluator<'a> {
        Evaluator {
            source,
            precision,
            budget,
            solved: FxHashMap::default(),
            stop: None,
            is_slow: false,
            is_inexact: false,
        }
    }

    /// For each state, whether a condition holds there.
    pub fn truths(&mut self, condition: &Expr) -> Result<Vec<bool>, Failure> {
        (0..self.source.count()?)
            .map(|node| self.at(condition, node, true)?.truth().ok_or(Failure::Undecided))
            .collect()
    }

    fn at(&mut self, expr: &Expr, node: Node, everywhere: bool) -> Result<Estimate, Failure> {
        if node % 256 == 255 {
            self.budget.poll()?;
        }
        Ok(match expr {
            Expr::Value(value) => Estimate::Exactly(value.clone()),
            Expr::Measure(measure) => self.measure(measure, node, everywhere)?,
            _ if !expr.has_measure() => match Estimate::of(expr, &[]) {
                Ok(constant) => constant,
                Err(_) => Estimate::of(expr, &self.source.variables(node)?)?,
            },
            Expr::Unary(op, operand) => self.at(operand, node, everywhere)?.unary(*op)?,
            Expr::Binary(op, operands) => self
                .at(&operands[0], node, everywhere)?
                .binary(*op, &self.at(&operands[1], node, everywhere)?)?,
            Expr::All(operands) | Expr::Any(operands) => {
                let each = operands.iter().map(|operand| self.at(operand, node, everywhere));
                junction(each, matches!(expr, Expr::Any(_)))?
            }
            Expr::Conditional(parts) => match self.at(&parts[0], node, everywhere)?.truth() {
                Some(truth) => self.at(&parts[if truth { 1 } else { 2 }], node, everywhere)?,
                None => Estimate::Unknown,
            },
            _ => Err(EvaluationError::Symbolic)?,
        })
    }

    fn measure(&mut self, measure: &Measure, node: Node, everywhere: bool) -> Result<Estimate, Failure> {
        let key = (std::ptr::from_ref(measure), everywhere);
        if !self.solved.contains_key(&key) {
            let solved = match measure {
                Measure::Initial => return Ok(Estimate::of_truth(Some(node < self.source.initial()))),
                Measure::Filter(filter, value, states) => Solved::All(self.filter(*filter, value, states)?),
                _ => {
                    let values = { self.source }.solve(measure, everywhere, self)?;
                    self.stop = self.stop.or(values.stop());
                    self.is_slow |= values.shortfall == Some(Shortfall::Slow);
                    Solved::Each(values)
                }
            };
            self.solved.insert(key, solved.into());
        }
        Ok(match (&*self.solved[&key].clone(), measure) {
            (Solved::Each(values), Measure::Exists(_) | Measure::Always(_)) => {
                let half = Estimate::Exactly(Value::Real(Rational::new(1, 2)));
                values.at(node).binary(BinaryOp::Greater, &half)?
            }
            (Solved::Each(values), _) if self.is_inexact => {
                values.at(node).widened(matches!(measure, Measure::Probability(..)))
            }
            (Solved::Each(values), _) => values.at(node),
            (Solved::All(best), Measure::Filter(Filter::ArgMin | Filter::ArgMax, value, states)) => {
                let is_best = self.at(value, node, true)?.binary(BinaryOp::Equal, best)?;
                junction([self.at(states, node, true), Ok(is_best)].into_iter(), false)?
            }
            (Solved::All(value), _) => value.clone(),
        })
    }

    fn filter(&mut self, filter: Filter, value: &Expr, states: &Expr) -> Result<Estimate, Failure> {
        let everywhere = !matches!(states, Expr::Measure(it) if **it == Measure::Initial);
        if everywhere && !self.source.is_all_implemented() {
            Err(Halt::Unsupported(
                "a filter needs every reachable command to admit a distribution".to_owned(),
            ))?;
        }
        let mut nodes: Vec<Node> = match everywhere {
            true => {
                (0..).zip(self.truths(states)?).filter(|(_, holds)| *holds).map(|(node, _)| node).collect()
            }
            false => (0..self.source.initial()).collect(),
        };
        if nodes.is_empty() || filter == Filter::State && nodes.len() > 1 {
            Err(Halt::Unsupported(format!("the filter's condition holds in {} states", nodes.len())))?;
        }
        if filter == Filter::First && nodes.len() > 1 {
            let keyed = nodes.iter().map(|node| Ok((self.source.variables(*node)?, *node)));
            nodes =
                keyed.collect::<Result<Vec<_>, Halt>>()?.iter().min().map(|it| it.1).into_iter().collect();
        }
        let mut each = nodes.iter().map(|node| self.at(value, *node, everywhere));
        let op = match filter {
            Filter::ForAll | Filter::Exists => return junction(each, filter == Filter::Exists),
            Filter::Count => {
                let count = |sum, it: Result<Estimate, Failure>| {
                    Ok::<_, Failure>(sum + usize::from(it?.truth().ok_or(Failure::Undecided)?))
                };
                return Ok(Estimate::of_count(each.try_fold(0, count)?));
            }
            Filter::Min | Filter::ArgMin => BinaryOp::Min,
            Filter::Max | Filter::ArgMax => BinaryOp::Max,
            _ => BinaryOp::Add,
        };
        let first = each.next().unwrap_or(Ok(Estimate::Unknown))?;
        let all = each.try_fold(first, |all, it| Ok::<_, Failure>(all.binary(op, &it?)?))?;
        Ok(if filter == Filter::Average {
            all.binary(BinaryOp::Divide, &Estimate::of_count(nodes.len()))?
        } else {
            all
        })
    }
}

/// A disjunction if `decisive` is true, and else a conjunction.
fn junction(
    operands: impl Iterator<Item = Result<Estimate, Failure>>,
    decisive: bool,
) -> Result<Estimate, Failure> {
    let mut result = Some(!decisive);
    for operand in operands {
        match operand?.truth() {
            Some(truth) if truth == decisive => return Ok(Estimate::of_truth(Some(decisive))),
            Some(_) => {}
            None => result = None,
        }
    }
    Ok(Estimate::of_truth(result))
}
