//! What properties with probabilities and rewards share, in timed and untimed models.

use paramata_model::{
    BinaryOp, Budget, Direction, Expr, Filter, Measure, Method, Model, Optimum, Parameter, Rational, Value,
};

use crate::answer::{Halt, too_open, unsupported};
use crate::explore::Graph;
use crate::probability::{Evaluator, Failure, Parametric, Precision, Rows, Source, Task, Weights, evaluate};
use crate::{Answer, Caveat, Remedy};

/// How answers are worked out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How a timed model is made finite.
    pub method: Method,
    /// The share of the parameters' box that a partition is to classify.
    pub coverage: f64,
    /// Whether the search for faults may take the whole budget, even where the states may never end.
    pub seeks_all_faults: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { method: Method::Auto, coverage: 0.95, seeks_all_faults: false }
    }
}

/// An operator on a finite graph.
pub(super) struct Prepared<'a> {
    pub graph: &'a Graph,
    pub task: &'a Task,
    pub weights: &'a Weights,
    pub rows: &'a Rows,
    /// Whether the graph is right for valuations that make a probability 0, too.
    pub decides_edges: bool,
}

pub(super) trait Measurable: Source {
    /// Prepares an operator for the initial states and hands it on.
    fn prepared(
        &self,
        measure: &Measure,
        operands: &mut Evaluator<'_>,
        work: &dyn Fn(Prepared<'_>) -> Result<Answer, Halt>,
    ) -> Result<Answer, Failure>;
}

/// The directions of the scheduler and of the intervals. One that is not needed is the other.
pub(super) fn directions(optimum: Optimum, has_choice: bool) -> Result<[Direction; 2], Halt> {
    match (optimum.scheduler, optimum.intervals) {
        (Some(scheduler), intervals) => Ok([scheduler, intervals.unwrap_or(scheduler)]),
        (None, Some(intervals)) => Ok([intervals; 2]),
        (None, None) if has_choice => Err(unsupported(
            "the model leaves choices open, so ask for a minimum or a maximum, as in `Pmin=?`",
        )),
        (None, None) => Ok([Direction::Max; 2]),
    }
}

pub(super) fn answer(
    source: &impl Measurable,
    formula: &Expr,
    model: &Model,
    options: Options,
    budget: &Budget,
) -> Result<Answer, Halt> {
    let parameters = &model.parameters[..];
    if parameters.is_empty() {
        return evaluate(source, formula, model.may_be_inexact() || formula.may_be_inexact(), budget);
    }
    let too_deep = || {
        too_open("with parameters a property is one `P` or `R` with no other inside", Remedy::Values(None))
    };
    let (measure, threshold) = single_operator(formula, source.initial() == 1).ok_or_else(too_deep)?;
    let mut operands = Evaluator::new(source, Precision::Exact, budget.clone());
    let work = |Prepared { graph, task, weights, rows, decides_edges }: Prepared<'_>| {
        let parametric = Parametric::new((graph, task, weights, rows), parameters, decides_edges, budget)?;
        let Some((op, bound)) = &threshold else {
            let (quantity, stop) = parametric.range()?;
            return Ok(Answer {
                quantity: Some(quantity),
                caveats: Vec::from_iter(quantity.is_shrunk.then_some(Caveat::ShrunkRanges)),
                method: "parameter lifting",
                ..Answer::after(stop.map(Halt::from))
            });
        };
        let (partition, halt) = parametric.partition(*op, bound, options.coverage);
        let accepting = partition.regions.iter().find(|region| region.holds == Some(true));
        let witness = accepting.map(|it| it.ranges.iter().zip(parameters).map(member).collect::<Vec<_>>());
        let is_never = partition.regions.iter().all(|it| it.holds == Some(false));
        Ok(Answer {
            holds: (witness.is_some() || is_never).then_some(!is_never),
            witness,
            partition: Some(partition),
            method: "parameter lifting and partitioning",
            ..Answer::after(halt)
        })
    };
    source.prepared(measure, &mut operands, &work).map_err(|failure| match failure {
        Failure::Halted(halt) => halt,
        Failure::Undecided => too_deep(),
    })
}

/// A value in a box's range that the parameter may have, as the box is closed even where its range is not.
fn member(([low, high], parameter): (&[Rational; 2], &Parameter)) -> Rational {
    let is_left_out = parameter.high.as_ref().is_some_and(|end| !end.included && end.value == *high);
    if is_left_out { (low + high) / Rational::from(2) } else { high.clone() }
}

type Threshold = (BinaryOp, Value);

/// The `P` or `R` that a formula is, with its bound if it has one.
fn single_operator(formula: &Expr, has_one_start: bool) -> Option<(&Measure, Option<Threshold>)> {
    use BinaryOp::*;
    match formula {
        Expr::Binary(op @ (Less | LessOrEqual | Greater | GreaterOrEqual), sides) => {
            let (measure, None) = single_operator(&sides[0], has_one_start)? else { return None };
            Some((measure, Some((*op, sides[1].approximate_value()?))))
        }
        Expr::Measure(measure) => match &**measure {
            Measure::Probability(..) | Measure::Reward(..)
                if !measure.operands().into_iter().any(Expr::has_measure) =>
            {
                Some((measure, None))
            }
            Measure::Filter(filter, inner, Expr::Measure(states))
                if has_one_start
                    && **states == Measure::Initial
                    && !matches!(filter, Filter::Count | Filter::ArgMin | Filter::ArgMax) =>
            {
                single_operator(inner, has_one_start)
            }
            _ => None,
        },
        _ => None,
    }
}
