//! What properties with probabilities and rewards share, in timed and untimed models.

use paramata_model::{BinaryOp, Budget, Direction, Expr, Filter, Measure, Method, Optimum, Parameter, Value};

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
    parameters: &[Parameter],
    options: Options,
    budget: &Budget,
) -> Result<Answer, Halt> {
    if parameters.is_empty() {
        return evaluate(source, formula, budget);
    }
    let too_deep = || {
        too_open("with parameters a property is one `P` or `R` with no other inside", Remedy::Values(None))
    };
    let (measure, threshold) = single_operator(formula, source.initial() == 1).ok_or_else(too_deep)?;
    let mut operands = Evaluator::new(source, Precision::Exact, budget.clone());
    let shrunk = |is_shrunk: bool| Vec::from_iter(is_shrunk.then_some(Caveat::ShrunkRanges));
    let work = |Prepared { graph, task, weights, rows }: Prepared<'_>| {
        let parametric = Parametric::new((graph, task, weights, rows), parameters, budget)?;
        let Some((op, bound)) = threshold else {
            let (quantity, stop) = parametric.range()?;
            return Ok(Answer {
                quantity: Some(quantity),
                caveats: shrunk(quantity.is_shrunk),
                method: "parameter lifting",
                ..Answer::after(stop.map(Halt::from))
            });
        };
        let (partition, halt) = parametric.partition(op, bound, options.coverage);
        let accepting = partition.regions.iter().find(|region| region.holds == Some(true));
        let witness = accepting.map(|it| it.ranges.iter().map(|[_, high]| high.clone()).collect::<Vec<_>>());
        let is_never = !partition.is_shrunk && partition.regions.iter().all(|it| it.holds == Some(false));
        Ok(Answer {
            holds: (witness.is_some() || is_never).then_some(!is_never),
            witness,
            caveats: shrunk(partition.is_shrunk),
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

type Threshold<'a> = (BinaryOp, &'a Value);

/// The `P` or `R` that a formula is, with its bound if it has one.
fn single_operator(formula: &Expr, has_one_start: bool) -> Option<(&Measure, Option<Threshold<'_>>)> {
    use BinaryOp::*;
    match formula {
        Expr::Binary(op @ (Less | LessOrEqual | Greater | GreaterOrEqual), sides) => {
            let (measure, None) = single_operator(&sides[0], has_one_start)? else { return None };
            Some((measure, Some((*op, sides[1].value()?))))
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
