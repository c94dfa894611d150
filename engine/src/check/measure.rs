//! What properties with probabilities and rewards share, in timed and untimed models.

use std::rc::Rc;

use paramata_model::{
    Budget, Direction, EvaluationError, Expr, Filter, Measure, Method, Model, Optimum, Parameter, Rational,
};

use crate::answer::{Halt, too_open, unsupported};
use crate::logic::Logic;
use crate::policy::Share;
pub(super) use crate::probability::Prepared;
use crate::probability::{
    Case, Classifier, Evaluator, Extent, Failure, Parametric, Precision, Source, Threshold, evaluate,
    exact_value,
};
use crate::{Answer, Caveat, Remedy, Status};

/// A closed form that was not asked for is sought in a graph of at most so many moves, with so many bytes, and is given
/// if it has at most so many characters.
const UNASKED_MOVES: usize = 100;
const UNASKED_BYTES: usize = 40_000;
const UNASKED_LENGTH: usize = 120;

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
    /// Whether a number is to come with its [`exact`](Answer::exact) value.
    pub wants_exact: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { method: Method::Auto, coverage: 0.95, seeks_all_faults: false, wants_exact: false }
    }
}

/// What holds an operator's graph and task.
pub(super) trait Operator {
    fn prepared(&self) -> Prepared<'_>;
}

pub(super) trait Measurable: Source {
    /// Prepares an operator for the initial states.
    fn operator(
        &self,
        measure: &Measure,
        operands: &mut Evaluator<'_>,
    ) -> Result<Rc<dyn Operator + '_>, Failure>;
}

/// A formula that can be lifted: one `P` or `R`, or a Boolean combination of bounds on some.
pub(super) struct Liftable<'a> {
    pub measures: Vec<&'a Measure>,
    logic: Logic,
    /// One for each measure, or none.
    thresholds: Vec<Threshold>,
}

pub(super) fn no_amount(state: &str, error: EvaluationError) -> Halt {
    match error {
        EvaluationError::Symbolic => {
            too_open(format!("a reward in state {state} is no ratio of polynomials"), Remedy::Values(None))
        }
        _ => Halt::Unsupported(format!("a reward has no value in state {state}: {error}")),
    }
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
    let (parameters, is_inexact) =
        (&model.parameters[..], model.may_be_inexact() || formula.may_be_inexact());
    if parameters.is_empty() {
        let mut answer = evaluate(source, formula, is_inexact, budget)?;
        if options.wants_exact
            && answer.quantity.is_some_and(|it| it.lower != f64::INFINITY || it.value.is_none())
        {
            let exact = (!is_inexact).then(|| exact_value(source, formula, budget)).flatten();
            answer.note_exact(exact.map(fraction), options);
        }
        return Ok(answer);
    }
    let liftable = Liftable::new(formula, source.initial() == 1)?;
    let mut operands = Evaluator::new(source, Precision::Exact, budget.clone());
    let operators = liftable.measures.iter().map(|measure| source.operator(measure, &mut operands));
    let operators = operators.collect::<Result<Vec<_>, _>>().map_err(|failure| match failure {
        Failure::Halted(halt) => halt,
        Failure::Undecided => too_deep(),
    })?;
    let lifted = operators.iter().map(|it| Parametric::new(it.prepared(), parameters, budget));
    let lifted: Vec<_> = lifted.collect::<Result<_, _>>()?;
    if !liftable.is_number() {
        return liftable.regions(
            vec![Case { constraints: &[], operators: lifted }],
            parameters,
            options,
            budget,
        );
    }
    let (mut answer, operator) = (of_extent(lifted[0].extent(parameters)?), operators[0].prepared());
    let exact = match options.wants_exact {
        _ if is_inexact => None,
        true => operator.closed_form(parameters, budget).ok(),
        false if operator.graph.move_count() > UNASKED_MOVES => None,
        false => {
            let found = operator.closed_form(parameters, &Share::Aid.of(budget).with_memory(UNASKED_BYTES));
            found.ok().filter(|it| it.len() <= UNASKED_LENGTH)
        }
    };
    answer.note_exact(exact, options);
    Ok(answer)
}

pub(super) fn of_extent(Extent { quantity, samples: [worst, best], is_tight, stop }: Extent) -> Answer {
    let caveats =
        [(quantity.is_shrunk, Caveat::ShrunkRanges), (!is_tight && stop.is_none(), Caveat::LooseBounds)];
    Answer {
        quantity: Some(quantity),
        worst,
        best,
        caveats: caveats.into_iter().filter(|it| it.0).map(|it| it.1).collect(),
        method: "parameter lifting",
        ..Answer::after(stop.map(Halt::from))
    }
}

fn fraction(value: Rational) -> String {
    if value.is_integer() {
        value.numerator().to_string()
    } else {
        format!("{}/{}", value.numerator(), value.denominator())
    }
}

impl Answer {
    pub(super) fn note_exact(&mut self, exact: Option<String>, options: Options) {
        let is_missed = options.wants_exact && exact.is_none() && !matches!(self.status, Status::Partial(_));
        self.caveats.extend(is_missed.then_some(Caveat::NoExactValue));
        self.exact = exact;
    }
}

fn too_deep() -> Halt {
    let cause = "with parameters a property is one `P` or `R` with no other inside, or bounds on such joined by `&`, `|` and `!`";
    too_open(cause, Remedy::Values(None))
}

impl<'a> Liftable<'a> {
    /// A combination would have to be judged in each of several initial states, so it needs one.
    pub fn new(formula: &'a Expr, has_one_start: bool) -> Result<Liftable<'a>, Halt> {
        let (logic, leaves) = Logic::of(unfiltered(formula, has_one_start));
        let is_plain = matches!(leaves[..], [(_, false)]);
        let (mut measures, mut thresholds) = (Vec::new(), Vec::new());
        for (leaf, is_negated) in leaves {
            let value = match unfiltered(leaf, has_one_start) {
                Expr::Binary(op, sides) if is_plain || has_one_start => {
                    let threshold =
                        sides[1].approximate_value().and_then(|it| Threshold::new(*op, it, is_negated));
                    thresholds.push(threshold.ok_or_else(too_deep)?);
                    unfiltered(&sides[0], has_one_start)
                }
                value if is_plain => value,
                _ => return Err(too_deep()),
            };
            let Expr::Measure(measure) = value else { return Err(too_deep()) };
            if !matches!(**measure, Measure::Probability(..) | Measure::Reward(..))
                || measure.operands().into_iter().any(Expr::has_measure)
            {
                return Err(too_deep());
            }
            measures.push(&**measure);
        }
        if measures.is_empty() { Err(too_deep()) } else { Ok(Liftable { measures, logic, thresholds }) }
    }

    pub fn is_number(&self) -> bool {
        self.thresholds.is_empty()
    }

    /// The boxes in which the bounds are met.
    pub fn regions(
        &self,
        cases: Vec<Case<'_>>,
        parameters: &[Parameter],
        options: Options,
        budget: &Budget,
    ) -> Result<Answer, Halt> {
        let classifier = Classifier::new((&self.logic, &self.thresholds), cases, parameters, budget)?;
        let (partition, leaves_out, halt) = classifier.partition(options.coverage);
        let accepting = partition.regions.iter().find(|region| region.holds == Some(true));
        let witness = accepting.map(|it| it.ranges.iter().zip(parameters).map(member).collect::<Vec<_>>());
        let is_never = partition.regions.iter().all(|it| it.holds == Some(false));
        Ok(Answer {
            holds: (witness.is_some() || is_never).then_some(!is_never),
            witness,
            partition: Some(partition),
            caveats: Vec::from_iter(leaves_out.then_some(Caveat::BoxesLeftOut)),
            method: "parameter lifting and partitioning",
            ..Answer::after(halt)
        })
    }
}

/// A value in a box's range that the parameter may have, as the box is closed even where its range is not.
fn member(([low, high], parameter): (&[Rational; 2], &Parameter)) -> Rational {
    let is_left_out = parameter.high.as_ref().is_some_and(|end| !end.included && end.value == *high);
    if is_left_out { (low + high) / Rational::from(2) } else { high.clone() }
}

/// Without the filters that change nothing, as they range over the one initial state.
fn unfiltered(mut formula: &Expr, has_one_start: bool) -> &Expr {
    while let (Expr::Measure(measure), true) = (formula, has_one_start)
        && let Measure::Filter(filter, inner, Expr::Measure(states)) = &**measure
        && **states == Measure::Initial
        && !matches!(filter, Filter::Count | Filter::ArgMin | Filter::ArgMax)
    {
        formula = inner;
    }
    formula
}
