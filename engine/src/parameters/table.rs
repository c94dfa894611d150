//! Sets of valuations by number, with remembered operations.
//!
//! Large chains have few distinct solutions, so most unions and intersections are asked again and again.
//! Every set lies within the domain. The empty set and the whole domain have fixed numbers, and operations
//! on those two touch no polyhedron: without parameters a solver computes with plain truth values.
//!
//! A condition on two of 250 parameters should not carry the ranges of all. So in an untimed model with many
//! parameters, whose domain is a box, a set has just the ranges of the parameters that it mentions: its *frame*.
//! In other models the frame is the domain.

use std::time::Duration;

use paramata_model::{Budget, Model, ModelKind, Parameter, Rational, Stop};
use paramata_sets::{Constraint, Description, Linear, Polyhedron, Relation, Union};
use rustc_hash::FxHashMap;

use super::{Outline, assumption, range_constraints};
use crate::ParameterSet;
use crate::family::Family;
use crate::interner::Interner;
use crate::policy::GRACE;

/// More parameters than this are many.
const FEW: usize = 8;

/// Equal numbers are equal sets. Other than [`NONE`](SetId::NONE) and [`ALL`](SetId::ALL), a set may have
/// several numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SetId(pub(crate) u32);

impl SetId {
    pub const NONE: SetId = SetId(0);
    pub const ALL: SetId = SetId(1);

    pub fn from_truth(truth: bool) -> SetId {
        SetId(truth.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    And,
    Or,
    Without,
}

pub(crate) struct Sets {
    parameters: Vec<Parameter>,
    domain: Polyhedron,
    /// The domain again, if sets have frames of their own.
    ranges: Option<Outline>,
    unions: Interner<Union>,
    results: FxHashMap<(Operation, SetId, SetId), SetId>,
    shadows: FxHashMap<Polyhedron, SetId>,
    bytes: usize,
    /// The budget of the work in hand.
    pub budget: Budget,
    /// How long each step in putting a result into words may take after the budget has run out.
    pub grace: Duration,
    /// Whether a solver met a move with more supports than any budget could try, and stopped as if for memory.
    pub has_too_many_supports: bool,
}

impl Sets {
    /// `None` if no valuation is within the parameters' ranges and meets the assumptions, and extends to a point of
    /// `start`, whose further variables are clocks.
    pub fn new(model: &Model, start: Polyhedron, budget: &Budget) -> Result<Option<Sets>, Stop> {
        let parameters = &model.parameters;
        let bounds =
            parameters.iter().enumerate().flat_map(|(index, parameter)| range_constraints(index, parameter));
        let assumed = model.assumptions.iter().filter_map(|it| assumption(it, parameters.len()));
        let Some(domain) = start.constrain(bounds.chain(assumed), budget)? else {
            return Ok(None);
        };
        let domain = domain.eliminate(|variable| variable >= parameters.len(), budget)?;
        let mut unions = Interner::default();
        unions.intern(Union::empty());
        unions.intern(domain.clone().into());
        let mut parameters = parameters.clone();
        for (index, it) in parameters
            .iter_mut()
            .enumerate()
            .filter(|_| matches!(Family::of(model), Family::Automata(_)) || !model.assumptions.is_empty())
        {
            [it.low, it.high] = domain.range(&Linear::variable(index), budget)?;
        }
        let (results, budget) = (FxHashMap::default(), budget.clone());
        let has_frames = parameters.len() > FEW
            && model.kind != ModelKind::TimedAutomaton
            && matches!(Family::of(model), Family::Commands)
            && domain.constraints().iter().all(|it| it.terms().len() == 1);
        Ok(Some(Sets {
            ranges: has_frames.then(|| Outline::new(domain.constraints())),
            parameters,
            domain,
            unions,
            results,
            shadows: FxHashMap::default(),
            bytes: 0,
            budget,
            grace: GRACE,
            has_too_many_supports: false,
        }))
    }

    /// Their ranges are as narrow as the domain allows.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    pub fn has_many_parameters(&self) -> bool {
        self.parameters.len() > FEW
    }

    fn frame<'a>(&self, given: impl IntoIterator<Item = &'a Constraint>) -> Result<Polyhedron, Stop> {
        self.ranges.as_ref().map_or_else(|| Ok(self.domain.clone()), |it| it.around(given, &self.budget))
    }

    /// Two sets in one frame.
    fn aligned(&self, sets: [SetId; 2]) -> Result<[Union; 2], Stop> {
        let unions =
            sets.map(|set| if set == SetId::ALL { Union::universe() } else { self.union(set).clone() });
        if self.ranges.is_none() {
            return Ok(sets.map(|set| self.union(set).clone()));
        }
        let frame = self.frame(unions.iter().flat_map(Union::constraints))?.into();
        Ok([unions[0].intersect(&frame, &self.budget)?, unions[1].intersect(&frame, &self.budget)?])
    }

    /// A set with the ranges of all the parameters.
    fn in_domain(&self, set: SetId) -> Result<Union, Stop> {
        match self.ranges {
            None => Ok(self.union(set).clone()),
            Some(_) => self.union(set).intersect(self.union(SetId::ALL), &self.budget),
        }
    }

    pub fn domain(&self) -> &Polyhedron {
        &self.domain
    }

    pub fn names(&self) -> Vec<&str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str()).collect()
    }

    /// Polls the budget, for work that holds `bytes` beside this table.
    pub fn poll(&self, bytes: usize) -> Result<(), Stop> {
        self.budget.poll_holding(bytes + self.bytes + self.results.len() * 32)
    }

    /// The valuations of the domain that meet all the constraints.
    pub fn satisfying(&mut self, constraints: impl IntoIterator<Item = Constraint>) -> Result<SetId, Stop> {
        let constraints: Vec<Constraint> = constraints.into_iter().collect();
        let piece = self.frame(&constraints)?.constrain(constraints, &self.budget)?;
        self.add(piece.into())
    }

    /// The valuations of the domain in a polyhedron. Many zones have one shadow, so these are remembered.
    pub fn within(&mut self, polyhedron: Polyhedron) -> Result<SetId, Stop> {
        if let Some(known) = self.shadows.get(&polyhedron) {
            return Ok(*known);
        }
        let set = self.satisfying(polyhedron.constraints().iter().cloned())?;
        self.bytes += polyhedron.heap_bytes();
        self.shadows.insert(polyhedron, set);
        Ok(set)
    }

    /// The valuations of the domain in a union.
    pub fn inside(&mut self, union: &Union) -> Result<SetId, Stop> {
        self.add(union.intersect(&self.unions[SetId::ALL.0], &self.budget)?)
    }

    /// The valuations of the domain that agree with one of the set on some parameters.
    pub fn projected(&mut self, set: SetId, kept: &[usize]) -> Result<SetId, Stop> {
        let mut all = SetId::NONE;
        for piece in self.union(set).pieces().to_vec() {
            let part = self.within(piece.eliminate(|it| !kept.contains(&it), &self.budget)?)?;
            all = self.or(all, part)?;
        }
        Ok(all)
    }

    /// A set within its frame.
    pub fn union(&self, set: SetId) -> &Union {
        &self.unions[set.0]
    }

    pub fn holds(&self, set: SetId, valuation: &[Rational]) -> bool {
        set == SetId::ALL || self.unions[set.0].contains(valuation)
    }

    /// The set of one valuation.
    pub fn only(&mut self, valuation: &[Rational]) -> Result<SetId, Stop> {
        let equation = |(index, value): (usize, &Rational)| {
            Constraint::new(&Linear::new([(index, Rational::ONE)], -value), Relation::Equal)
        };
        self.satisfying(valuation.iter().enumerate().map(equation))
    }

    /// Gives back `a` itself if `b` includes it, which is how a greatest fixed point is seen to be reached.
    #[inline]
    pub fn and(&mut self, a: SetId, b: SetId) -> Result<SetId, Stop> {
        match (a, b) {
            (SetId::NONE, _) | (_, SetId::ALL) => Ok(a),
            (SetId::ALL, _) | (_, SetId::NONE) => Ok(b),
            _ => self.apply(Operation::And, a, b),
        }
    }

    /// Gives back `a` itself if it includes `b`, which is how a least fixed point is seen to be reached.
    #[inline]
    pub fn or(&mut self, a: SetId, b: SetId) -> Result<SetId, Stop> {
        match (a, b) {
            (SetId::ALL, _) | (_, SetId::NONE) => Ok(a),
            (SetId::NONE, _) | (_, SetId::ALL) => Ok(b),
            _ => self.apply(Operation::Or, a, b),
        }
    }

    pub fn without(&mut self, a: SetId, b: SetId) -> Result<SetId, Stop> {
        match (a, b) {
            (SetId::NONE, _) | (_, SetId::ALL) => Ok(SetId::NONE),
            (_, SetId::NONE) => Ok(a),
            _ => self.apply(Operation::Without, a, b),
        }
    }

    pub fn all_of(&mut self, sets: impl IntoIterator<Item = SetId>) -> Result<SetId, Stop> {
        sets.into_iter().try_fold(SetId::ALL, |all, set| self.and(all, set))
    }

    /// Like [`all_of`](Sets::all_of), for many sets of which most are convex.
    pub fn conjunction(&mut self, sets: &[SetId]) -> Result<SetId, Stop> {
        let (convex, others): (Vec<SetId>, _) =
            sets.iter().filter(|it| **it != SetId::ALL).partition(|it| self.union(**it).pieces().len() == 1);
        let constraints: Vec<_> =
            convex.iter().flat_map(|it| self.union(*it).constraints()).cloned().collect();
        let common = self.satisfying(constraints)?;
        self.all_of([common].into_iter().chain(others))
    }

    pub fn any_of(&mut self, sets: impl IntoIterator<Item = SetId>) -> Result<SetId, Stop> {
        sets.into_iter().try_fold(SetId::NONE, |any, set| self.or(any, set))
    }

    fn apply(&mut self, operation: Operation, a: SetId, b: SetId) -> Result<SetId, Stop> {
        if a == b {
            return Ok(if operation == Operation::Without { SetId::NONE } else { a });
        }
        if let Some(result) = self.results.get(&(operation, a, b)) {
            return Ok(*result);
        }
        self.poll(0)?;
        let ([left, right], budget) = (&self.aligned([a, b])?, &self.budget);
        let result = match operation {
            Operation::And if right.includes(left, budget)? => a,
            Operation::And if left.includes(right, budget)? => b,
            Operation::And => self.add(left.intersect(right, budget)?)?,
            Operation::Or if left.includes(right, budget)? => a,
            Operation::Or if right.includes(left, budget)? => b,
            Operation::Or => self.add(left.union(right, budget)?)?,
            Operation::Without => self.add(left.subtract(right, budget)?)?,
        };
        self.results.insert((operation, a, b), result);
        Ok(result)
    }

    fn add(&mut self, union: Union) -> Result<SetId, Stop> {
        if union.includes(&self.frame(union.constraints())?.into(), &self.budget)? {
            return Ok(SetId::ALL);
        }
        let bytes = union.heap_bytes();
        let (id, is_new) = self.unions.insert(union);
        self.bytes += if is_new { bytes } else { 0 };
        Ok(SetId(id))
    }

    /// Runs `work` with a moment more than the budget has left, so that a proved result is not lost.
    pub fn with_grace<T>(&mut self, work: impl FnOnce(&mut Sets) -> T) -> T {
        self.with_budget(self.budget.extended(self.grace), work)
    }

    pub fn with_budget<T>(&mut self, budget: Budget, work: impl FnOnce(&mut Sets) -> T) -> T {
        let budget = std::mem::replace(&mut self.budget, budget);
        let result = work(self);
        self.budget = budget;
        result
    }

    /// A valuation in the set, with numbers that a person would pick.
    pub fn sample(&self, set: SetId) -> Result<Option<Vec<Rational>>, Stop> {
        self.in_domain(set)?.sample(self.parameters.len(), &self.budget)
    }

    pub fn publish(&mut self, set: SetId) -> ParameterSet {
        // The frame alone is right too for valuations in the domain, which are all that may be asked about.
        let whole = self.with_grace(|sets| sets.in_domain(set)).unwrap_or_else(|_| self.union(set).clone());
        ParameterSet { set: whole, text: self.text(set) }
    }

    /// The set in words, simplified if the budget allows.
    pub fn text(&mut self, set: SetId) -> String {
        match set {
            SetId::NONE => "false".to_owned(),
            SetId::ALL => "true".to_owned(),
            _ => {
                let frame = self.with_grace(|sets| sets.frame(sets.union(set).constraints()));
                self.show(self.union(set), frame.as_ref().unwrap_or(&self.domain))
            }
        }
    }

    /// The parameters' ranges as a constraint.
    pub fn show_domain(&self) -> String {
        match self.ranges {
            Some(_) => Description::verbatim(self.union(SetId::ALL)).show(&self.names()),
            None => self.show(self.union(SetId::ALL), &Polyhedron::universe()),
        }
    }

    fn show(&self, union: &Union, domain: &Polyhedron) -> String {
        let description = union.describe(domain, &self.budget.extended(self.grace));
        description.unwrap_or_else(|_| Description::verbatim(union)).show(&self.names())
    }
}
