//! The checkers. Each answers one kind of question on an explored model, and says which queries it takes.
//!
//! To add one, implement [`Checker`] for a type that holds the question, and give it a row in a table below.

mod combination;
mod faulty;
mod formula;
mod implementation;
mod measure;
mod publish;
mod reachability;
mod stepwise;
pub(crate) mod timed;
mod untimed;

use paramata_model::{Budget, Focus, Model, Query};

use crate::Answer;
use crate::answer::{Halt, unsupported};
pub(crate) use combination::{Combination, is_quantifier};
pub(crate) use faulty::Faults;
use formula::Formula;
pub use measure::Options;
pub(crate) use publish::publish;
use reachability::Reachability;
pub use timed::Induced;
use timed::{AllStates, GoodWithoutBad, InverseMethod, Tiles};
pub(crate) use timed::{Clocked, Timed};
pub(crate) use untimed::Untimed;

pub(crate) const FAULTY: &str = "the model has errors that show when it runs; fix them first";

/// The first checker that takes a query answers it.
const UNTIMED: &[Row<Untimed>] = &[Row::of::<Reachability>(), Row::of::<Combination>(), Row::of::<Formula>()];
const TIMED: &[Row<Timed>] = &[
    Row::of::<Reachability>(),
    Row::of::<Combination>(),
    Row::of::<Formula>(),
    Row::of::<GoodWithoutBad>(),
    Row::of::<InverseMethod>(),
    Row::of::<Tiles>(),
    Row::of::<AllStates>(),
];

/// One kind of question on the explored states `S`.
trait Checker<S>: Sized {
    /// The question that a query asks, if it is of this kind.
    fn take(query: &Query) -> Option<Self>;

    /// One attempt. If it lacks time it is repeated, so whatever can be resumed is to be kept in `states`.
    fn check(self, states: &mut S, request: &Request<'_>) -> Result<Answer, Halt>;
}

/// What comes with a query.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub model: &'a Model,
    pub options: Options,
    pub budget: &'a Budget,
}

struct Row<S> {
    takes: fn(&Query) -> bool,
    check: fn(&mut S, &Query, &Request<'_>) -> Option<Result<Answer, Halt>>,
}

impl<S> Row<S> {
    const fn of<C: Checker<S>>() -> Row<S> {
        Row {
            takes: |query| C::take(query).is_some(),
            check: |states, query, request| C::take(query).map(|question| question.check(states, request)),
        }
    }
}

/// Whether only a checker of zones could take a query.
pub(crate) fn needs_zones(query: &Query) -> bool {
    !UNTIMED.iter().any(|row| (row.takes)(query))
}

pub(crate) fn on_states(states: &mut Untimed, query: &Query, request: &Request<'_>) -> Result<Answer, Halt> {
    let answer = UNTIMED.iter().find_map(|row| (row.check)(states, query, request));
    answer.unwrap_or_else(|| Err(refusal(query, "this question is for timed models")))
}

pub(crate) fn on_zones(states: &mut Timed, query: &Query, request: &Request<'_>) -> Result<Answer, Halt> {
    const UNSUITED: &str = "the query is ill-formed: its focus does not suit it";
    let (focus, inner) = focused(query);
    let mut named = focus
        .shown
        .iter()
        .flatten()
        .chain(focus.optimum.iter().map(|(parameter, _)| parameter))
        .chain(focus.sides.iter().map(|(parameter, ..)| parameter));
    let is_reach = matches!(inner, Query::Reach { .. });
    if named.any(|it| *it >= request.model.parameters.len()) || focus.optimum.is_some() && !is_reach {
        return Err(unsupported(UNSUITED));
    }
    TIMED
        .iter()
        .find_map(|row| (row.check)(states, query, request))
        .unwrap_or_else(|| Err(refusal(inner, UNSUITED)))
}

/// Why no checker takes a query.
fn refusal(query: &Query, otherwise: &str) -> Halt {
    unsupported(if let Query::From(..) = query {
        "this question is for a model of processes"
    } else {
        otherwise
    })
}

/// The part of the answer that a query wants, and the query without that.
fn focused(query: &Query) -> (Focus, &Query) {
    match query {
        Query::Focused(focus, query) => (focus.clone(), query),
        _ => (Focus::default(), query),
    }
}
