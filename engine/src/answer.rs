use std::fmt;

use paramata_model::{Budget, Direction, End, Int, Model, Parameter, Rational, Stop};
use paramata_sets::{Constraint, Linear, Polyhedron, Relation, Union};

use crate::{Caveat, Partition, Path, Piece, Quantity, Refusal, Remedy, Sample};

/// The valuations of the parameters, within their ranges, that make a question true.
///
/// A model without parameters has one valuation, the empty one. An answer with a `quantity` or a `partition` says
/// what it knows there, and claims nothing in `inner` and `outer`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the question is answered in full, and if not, why.
    pub status: Status,
    /// Whether some valuation makes the question true, if that is known.
    pub holds: Option<bool>,
    /// All of these valuations make it true.
    pub inner: ParameterSet,
    /// No other valuation makes it true.
    pub outer: ParameterSet,
    /// A valuation that makes it true.
    pub witness: Option<Vec<Rational>>,
    /// A shortest path that an implementation takes to a reachable goal, or out of the safe states
    /// if no valuation keeps it inside them. Beside a `witness` it is a path under that valuation.
    pub path: Option<Path>,
    /// The value of a question that asks for a number.
    pub quantity: Option<Quantity>,
    /// That number as a fraction, if [`Options::wants_exact`](crate::Options::wants_exact). For a chain with parameters
    /// it is a reduced ratio of polynomials, which holds wherever no probability is 0, and which comes unasked if it is
    /// short.
    pub exact: Option<String>,
    /// For a number over parameters, the valuation with the least value that was found.
    pub worst: Option<Sample>,
    /// The one with the greatest.
    pub best: Option<Sample>,
    /// For a number over timing parameters alone, its values from the least up. If the answer is not complete, some
    /// valuations are in no piece.
    pub pieces: Option<Vec<Piece>>,
    /// Where a bound on a probability or a reward is met, in a model with parameters.
    pub partition: Option<Partition>,
    /// For [`Query::Tiles`](crate::model::Query::Tiles), those that were found. `inner` is their union.
    pub tiles: Option<Vec<Tile>>,
    /// For [`Query::AllStates`](crate::model::Query::AllStates), the number of symbolic states that were found.
    pub states: Option<usize>,
    /// For a [`Focus`](crate::model::Focus) with an optimum, that optimum once it is proved.
    pub optimum: Option<Extremum>,
    /// How the answer was found, as a phrase.
    pub method: &'static str,
    /// Whatever limits what it claims.
    pub caveats: Vec<Caveat>,
    /// The reason in an unsupported `status`, if it is one that a program can act on.
    pub refusal: Option<Refusal>,
}

/// How far one parameter can go in a direction while a goal is still reached.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extremum {
    /// The parameter's name.
    pub parameter: String,
    /// Whether its least or its greatest value is sought.
    pub direction: Direction,
    /// Its infimum or supremum, which is included if a valuation attains it. There is none if the parameter can go
    /// on without bound, or if no valuation reaches the goal.
    pub bound: Option<End>,
}

/// A convex set of valuations under which a timed model has the same traces. Tiles that overlap have the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tile {
    /// The valuations.
    pub set: ParameterSet,
    /// The one from which the inverse method found them.
    pub reference: Vec<Rational>,
}

/// How far a question is answered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// Exactly; or with the witness asked for; or a number to a relative 1e-6; or a partition to the coverage asked for.
    Complete,
    /// The work was stopped first.
    Partial(Stop),
    /// No budget would help. The text says what would.
    Unsupported(String),
}

/// A set of valuations. It displays as a constraint that leaves out what the parameters' ranges say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParameterSet {
    pub(crate) set: Union,
    pub(crate) text: String,
}

impl ParameterSet {
    /// Whether the set holds a valuation, which gives each parameter a value in its range.
    pub fn contains(&self, valuation: &[Rational]) -> bool {
        self.set.contains(valuation)
    }

    /// For drawing a set over one or two parameters: the corners of each convex piece with its edge, as far as it
    /// lies in the convex polygon `window`.
    pub fn outlines(&self, window: &[[Rational; 2]]) -> Vec<Vec<[Rational; 2]>> {
        let outline = |piece: &Polyhedron| piece.constraints().iter().fold(window.to_vec(), clip);
        self.set.pieces().iter().map(outline).filter(|corners| !corners.is_empty()).collect()
    }

    /// How far one parameter of a valuation can move down and up, alone, within the convex piece that holds the
    /// valuation. There is no end on a side without a bound, and no result outside the set.
    pub fn leeway(&self, valuation: &[Rational], parameter: usize) -> Option<[Option<End>; 2]> {
        let piece = self.set.pieces().iter().find(|piece| piece.contains(valuation))?;
        let others = valuation.iter().enumerate().filter(|(index, _)| *index != parameter);
        let fixed = others.map(|(index, value)| {
            Constraint::new(&Linear::new([(index, Rational::ONE)], -value), Relation::Equal)
        });
        // With one variable left there is nothing to search.
        let budget = Budget::unlimited();
        piece.constrain(fixed, &budget).ok()??.range(&Linear::variable(parameter), &budget).ok()
    }

    /// For each convex piece that bounds every parameter on its own, the parameters with their ranges narrowed to it.
    pub fn boxes(&self, parameters: &[Parameter]) -> Vec<Vec<Parameter>> {
        let narrow = |piece: &Polyhedron, index: usize| {
            let [low, high] = piece.range(&Linear::variable(index), &Budget::unlimited()).ok()?;
            let whole = parameters[index].clone();
            let low =
                low.into_iter().chain(whole.low.clone()).max_by_key(|it| (it.value.clone(), !it.included));
            let high =
                high.into_iter().chain(whole.high.clone()).min_by_key(|it| (it.value.clone(), it.included));
            Some(Parameter { low, high, ..whole })
        };
        let boxes = self
            .set
            .pieces()
            .iter()
            .filter(|piece| piece.constraints().iter().all(|it| it.terms().len() == 1));
        boxes.filter_map(|piece| (0..parameters.len()).map(|index| narrow(piece, index)).collect()).collect()
    }

    /// Whether a parameter can be arbitrarily large within the set.
    pub fn is_unbounded(&self, parameter: usize) -> bool {
        let range = |piece: &Polyhedron| piece.range(&Linear::variable(parameter), &Budget::unlimited());
        self.set.pieces().iter().any(|piece| range(piece).is_ok_and(|[_, high]| high.is_none()))
    }

    /// Whether the set holds no valuation.
    pub fn is_empty(&self) -> bool {
        self.set.is_empty()
    }
}

/// The part of a convex polygon over the first two variables that satisfies a constraint or lies on its edge.
fn clip(corners: Vec<[Rational; 2]>, constraint: &Constraint) -> Vec<[Rational; 2]> {
    let level = |corner: &[Rational; 2]| {
        let terms = constraint
            .terms()
            .filter_map(|(index, factor)| Some(corner.get(index)? * &factor.clone().into()));
        terms.sum::<Rational>() + Rational::from(constraint.constant().clone())
    };
    let mut kept = Vec::new();
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (here, there) = (level(from), level(to));
        if here.is_zero() || constraint.relation().accepts(here.sign()) {
            kept.push(from.clone());
        }
        if (&here * &there).sign().is_lt() {
            let share = &here / &(&here - &there);
            kept.push([0, 1].map(|axis| &from[axis] + &(&share * &(&to[axis] - &from[axis]))));
        }
    }
    kept
}

impl fmt::Display for ParameterSet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Answer {
    /// The answer that claims nothing.
    pub fn unknown(status: Status) -> Answer {
        Answer {
            status,
            holds: None,
            inner: ParameterSet { set: Union::empty(), text: "false".to_owned() },
            outer: ParameterSet { set: Union::universe(), text: "true".to_owned() },
            witness: None,
            path: None,
            quantity: None,
            exact: None,
            worst: None,
            best: None,
            pieces: None,
            partition: None,
            tiles: None,
            states: None,
            optimum: None,
            method: "",
            caveats: Vec::new(),
            refusal: None,
        }
    }

    /// The answer that claims nothing, with the status that this end of the work gives it.
    pub(crate) fn after(halt: Option<Halt>) -> Answer {
        let refusal = if let Some(Halt::Refused(refusal)) = &halt { Some(refusal.clone()) } else { None };
        Answer { refusal, ..Answer::unknown(halt.map_or(Status::Complete, Status::from)) }
    }

    /// The end of the work that [`after`](Answer::after) would give this status for.
    pub(crate) fn halt(&self) -> Option<Halt> {
        match (&self.status, &self.refusal) {
            (_, Some(refusal)) => Some(Halt::Refused(refusal.clone())),
            (Status::Partial(stop), _) => Some(Halt::Stopped(*stop)),
            (Status::Unsupported(reason), _) => Some(unsupported(reason)),
            (Status::Complete, _) => None,
        }
    }

    /// Whether asking again, with time to spend, would take the work further.
    pub fn lacked_time(&self) -> bool {
        self.status == Status::Partial(Stop::Time) && !self.caveats.contains(&Caveat::ManyParameters)
    }

    /// Notes how far the search got, if the answer is partial and the budget ended the search.
    pub(crate) fn note_search(&mut self, stop: Option<Stop>, states: usize) {
        let stop = stop.filter(|_| matches!(self.status, Status::Partial(_)));
        self.caveats.extend(stop.map(|stop| Caveat::CutShort { stop, states }));
    }

    /// The whole answer for a model without parameters.
    pub(crate) fn of_truth(truth: bool) -> Answer {
        let Answer { inner: none, outer: all, .. } = Answer::unknown(Status::Complete);
        let set = if truth { all } else { none };
        let witness = truth.then(Vec::new);
        Answer {
            holds: Some(truth),
            inner: set.clone(),
            outer: set,
            witness,
            ..Answer::unknown(Status::Complete)
        }
    }
}

/// A model with plain probabilities that lie within another model's intervals.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Implementation {
    /// It has one module and one variable, which numbers the states or zones that it reaches.
    pub model: Model,
    /// For each value of that variable, the state that it implements, such as `(s=2)`.
    pub states: Vec<String>,
    /// How many of its units of time make one of the original's, so that its clock constants are integers.
    pub time_scale: Int,
}

/// Why work cannot go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped(Stop),
    /// Something about this model or this formula stands in the way.
    Unsupported(String),
    Refused(Refusal),
    /// A method met a limit of its own, which no budget lifts. Another method may still do.
    Capped(Cap),
}

pub(crate) fn unsupported(reason: &str) -> Halt {
    Halt::Unsupported(reason.to_owned())
}

/// The parameters stand in the way.
pub(crate) fn too_open(cause: impl Into<String>, remedy: Remedy) -> Halt {
    Halt::Refused(Refusal::Parameters { cause: cause.into(), remedy })
}

/// A limit of exact arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cap {
    Digits,
    Density,
}

impl From<Cap> for Caveat {
    fn from(cap: Cap) -> Caveat {
        match cap {
            Cap::Digits => Caveat::LongNumbers,
            Cap::Density => Caveat::DenseEquations,
        }
    }
}

impl Halt {
    pub fn stop(&self) -> Option<Stop> {
        if let Halt::Stopped(stop) = self { Some(*stop) } else { None }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stopped(stop)
    }
}

impl From<Halt> for Status {
    fn from(halt: Halt) -> Status {
        match halt {
            Halt::Stopped(stop) => Status::Partial(stop),
            Halt::Unsupported(reason) => Status::Unsupported(reason),
            Halt::Refused(refusal) => Status::Unsupported(refusal.to_string()),
            Halt::Capped(cap) => Status::Unsupported(Caveat::from(cap).clause()),
        }
    }
}
