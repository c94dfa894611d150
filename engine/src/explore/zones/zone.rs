//! Convex sets of clock values: matrices while every limit is a number, and polyhedra once one has a parameter.

use std::cmp::Ordering;
use std::sync::Arc;

use paramata_model::{Budget, Int, Parameter, Polynomial, Rational, Stop};
use paramata_sets::{Bound, Constraint, Dbm, Difference, Linear, Polyhedron, Relation};
use smallvec::SmallVec;

use super::abstraction::{Abstracted, MaxConstant};
use super::memo::Memo;
use crate::answer::Halt;
use crate::explore::{Atom, Automaton};
use crate::parameters::{SetId, Sets, linear, range_constraints};
use crate::system::Flow;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Zone {
    Matrix(Dbm),
    /// Over the parameters and the clocks.
    Polyhedron(Polyhedron),
}

/// What an exploration takes a parameter to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    /// Anything in its range.
    Open,
    Value(Rational),
    /// Greater than any constant.
    Infinite,
}

pub(crate) enum Interrupt {
    Halt(Halt),
    /// The domain has changed to suit a new constraint, and the zones so far no longer fit it.
    Restart,
}

impl From<Halt> for Interrupt {
    fn from(halt: Halt) -> Interrupt {
        Interrupt::Halt(halt)
    }
}

impl From<Stop> for Interrupt {
    fn from(stop: Stop) -> Interrupt {
        Interrupt::Halt(stop.into())
    }
}

/// How zones are represented. Constraints show up only as locations do, so it starts as simple as can be.
#[derive(Default)]
pub(crate) struct ZoneDomain {
    pub parameters: Vec<Parameter>,
    pub settings: Vec<Setting>,
    /// What else the parameters must meet, if all are open.
    pub assumptions: Vec<Constraint>,
    pub clocks: usize,
    /// What holds at the start of clocks that are not plain, and the variable after the last of them.
    start: Option<(Vec<Constraint>, usize)>,
    /// How many of a matrix's units make one unit of time. `None` once polyhedra are needed.
    pub scale: Option<Int>,
    /// By atom, its form in a matrix. The inner `None` is false.
    differences: Vec<Option<Option<SmallVec<[Difference; 2]>>>>,
    pub clock_bounds: Vec<Option<Arc<[MaxConstant]>>>,
    constrained: Memo<(Polyhedron, SmallVec<[Atom; 12]>), Option<Polyhedron>>,
    /// By the numbers of the resets and of the flow.
    entered: Memo<(Polyhedron, u32, u32), Polyhedron>,
    /// By the number of the clock bounds, and by whether the location is crowded.
    pub(super) settled: Memo<(Polyhedron, u32, bool), Abstracted>,
    shadows: Memo<Polyhedron, SetId>,
}

/// A linear term under the settings.
pub(crate) enum Amount {
    Finite(Rational),
    Infinite(Ordering),
    /// It has an open parameter.
    Open,
}

impl ZoneDomain {
    /// `spare` clocks follow those of the automaton.
    pub fn new(sets: &Sets, settings: Vec<Setting>, automaton: &Automaton, spare: usize) -> ZoneDomain {
        let start = automaton.system.start().map(|it| (it.to_vec(), automaton.clocks().end));
        let is_open = settings.iter().all(|setting| *setting == Setting::Open);
        ZoneDomain {
            parameters: sets.parameters().to_vec(),
            assumptions: if is_open { sets.domain().constraints().to_vec() } else { Vec::new() },
            settings,
            clocks: automaton.system.clocks() + spare,
            scale: start.is_none().then_some(Int::ONE),
            start,
            ..ZoneDomain::default()
        }
    }

    pub fn bytes(&self) -> usize {
        self.constrained.bytes() + self.entered.bytes() + self.settled.bytes() + self.shadows.bytes()
    }

    /// Makes room for this many clocks.
    pub fn hold(&mut self, clocks: usize) -> Result<(), Interrupt> {
        if clocks <= self.clocks {
            return Ok(());
        }
        (self.clocks, self.clock_bounds, self.settled) = (clocks, Vec::new(), Memo::default());
        Err(Interrupt::Restart)
    }

    pub fn clock_variables(&self) -> std::ops::Range<usize> {
        self.parameters.len()..self.parameters.len() + self.clocks
    }

    /// What the parameters may be.
    pub fn parameter_constraints(&self) -> Vec<Constraint> {
        let constraints = |(index, setting): (usize, &Setting)| match setting {
            Setting::Value(value) => {
                vec![Constraint::new(&Linear::new([(index, Rational::ONE)], -value), Relation::Equal)]
            }
            _ => range_constraints(index, &self.parameters[index]).collect(),
        };
        self.settings.iter().enumerate().flat_map(constraints).chain(self.assumptions.clone()).collect()
    }

    /// The values at the start. Plain clocks are 0.
    pub fn origin(&self, budget: &Budget) -> Result<Zone, Interrupt> {
        if self.scale.is_some() {
            return Ok(Zone::Matrix(Dbm::origin(self.clocks)));
        }
        let (start, first) = self.start.clone().unwrap_or((Vec::new(), self.parameters.len()));
        let zeros = (first..self.clock_variables().end)
            .map(|clock| Constraint::new(&Linear::variable(clock), Relation::Equal));
        let point = Polyhedron::new(zeros.chain(start).chain(self.parameter_constraints()), budget)?;
        Ok(Zone::Polyhedron(
            point.ok_or_else(|| Halt::Unsupported("a parameter's range is empty; widen it".to_owned()))?,
        ))
    }

    /// The part of a zone that meets the atoms, if any does.
    pub fn constrain(
        &mut self,
        zone: &Zone,
        atoms: &[Atom],
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Option<Zone>, Interrupt> {
        match zone {
            Zone::Polyhedron(set) => {
                let key = (set.clone(), atoms.into());
                if let Some(known) = self.constrained.get(&key) {
                    return Ok(known.map(Zone::Polyhedron));
                }
                let part = set.constrain(atoms.iter().map(|atom| automaton.atoms[*atom].clone()), budget)?;
                Ok(self.constrained.keep(key, part).map(Zone::Polyhedron))
            }
            Zone::Matrix(matrix) => {
                let mut matrix = Some(matrix.clone());
                for &atom in atoms {
                    self.differences.resize(automaton.atoms.len(), None);
                    if self.differences[atom as usize].is_none() {
                        self.differences[atom as usize] = Some(self.as_differences(&automaton.atoms[atom])?);
                    }
                    let Some(Some(differences)) = &self.differences[atom as usize] else { return Ok(None) };
                    matrix = matrix.and_then(|matrix| {
                        differences.iter().try_fold(matrix, |matrix, it| matrix.constrained(*it))
                    });
                    if matrix.is_none() {
                        break;
                    }
                }
                Ok(matrix.map(Zone::Matrix))
            }
        }
    }

    /// Sets clocks, and then lets time pass as it does in a location. Both are given by number.
    pub fn reset_and_wait(
        &mut self,
        zone: &Zone,
        resets: u32,
        flow: u32,
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Zone, Interrupt> {
        let (numbers, resets, flow) = ((resets, flow), &automaton.resets[resets], &automaton.flows[flow]);
        match zone {
            Zone::Polyhedron(set) => {
                let key = (set.clone(), numbers.0, numbers.1);
                if let Some(known) = self.entered.get(&key) {
                    return Ok(Zone::Polyhedron(known));
                }
                let values: Vec<_> = resets.iter().map(|(clock, value)| (*clock, linear(value))).collect();
                let entered =
                    set.assign(&values, budget)?.sweep(&flow.direction(self.clock_variables()), budget)?;
                Ok(Zone::Polyhedron(self.entered.keep(key, entered)))
            }
            Zone::Matrix(matrix) => {
                let copies = || {
                    resets.iter().filter_map(|(clock, value)| Some((self.row(*clock), self.copied(value)?)))
                };
                let mut matrix = if copies().next().is_none() {
                    matrix.clone()
                } else {
                    let mut sources: Vec<usize> = (0..=self.clocks).collect();
                    copies().for_each(|(row, source)| sources[row] = source);
                    matrix.rearranged(&sources)
                };
                for (clock, value) in resets {
                    if self.copied(value).is_some() {
                        continue;
                    }
                    let Amount::Finite(value) = self.amount_of(value) else {
                        return Err(self.use_polyhedra());
                    };
                    if value.sign().is_lt() {
                        return Err(Halt::Unsupported(format!(
                            "a clock is set to {value}; clocks cannot be negative"
                        ))
                        .into());
                    }
                    let value = self.in_units(&value)?;
                    matrix.reset(self.row(*clock), value);
                }
                if *flow != Flow::Urgent {
                    matrix.elapse();
                }
                Ok(Zone::Matrix(matrix))
            }
        }
    }

    /// The valuations for which the zone has a point.
    pub fn valuations(&mut self, zone: &Zone, sets: &mut Sets) -> Result<SetId, Stop> {
        let Zone::Polyhedron(set) = zone else { return Ok(SetId::ALL) };
        if let Some(known) = self.shadows.get(set) {
            return Ok(known);
        }
        Ok(self.shadows.keep(set.clone(), zone.valuations(sets)?))
    }

    /// A zone as a polyhedron, and one that holds every zone.
    pub fn as_polyhedron(&self, zone: &Zone, budget: &Budget) -> Result<(Polyhedron, Polyhedron), Stop> {
        let plain = self.clock_variables().filter(|_| self.start.is_none());
        let positive = plain.map(|clock| Constraint::new(&Linear::variable(clock), Relation::GreaterOrEqual));
        let usual = Polyhedron::new(positive.chain(self.parameter_constraints()), budget)?
            .unwrap_or_else(Polyhedron::universe);
        let constraints = match zone {
            Zone::Polyhedron(set) => set.constraints().to_vec(),
            Zone::Matrix(matrix) => {
                let scale = Rational::from(self.scale.clone().unwrap_or(Int::ONE));
                let clock = |row: usize| {
                    row.checked_sub(1)
                        .map_or(Linear::default(), |it| Linear::variable(self.parameters.len() + it))
                };
                let limit = |(left, right)| {
                    let (units, is_strict) = matrix.bound(left, right).parts()?;
                    let excess =
                        clock(left) - clock(right) - Linear::constant(Rational::from(units) / &scale);
                    Some(Constraint::new(
                        &excess,
                        if is_strict { Relation::Less } else { Relation::LessOrEqual },
                    ))
                };
                (0..=self.clocks)
                    .flat_map(|left| (0..=self.clocks).map(move |right| (left, right)))
                    .filter_map(limit)
                    .collect()
            }
        };
        Ok((usual.constrain(constraints, budget)?.unwrap_or_else(|| usual.clone()), usual))
    }

    /// The row of the clock that a new value is, if it is just that.
    pub fn copied(&self, value: &Polynomial) -> Option<usize> {
        let (&[clock], factor) = value.terms().next()? else { return None };
        (value.terms().count() == 1 && *factor == Rational::ONE && clock >= self.parameters.len())
            .then(|| self.row(clock))
    }

    /// A clock's index in a matrix.
    pub fn row(&self, clock: usize) -> usize {
        clock - self.parameters.len() + 1
    }

    pub fn amount_of(&self, term: &Polynomial) -> Amount {
        self.amount(
            term.terms().filter_map(|(monomial, factor)| Some((*monomial.first()?, factor.clone()))),
            term.constant_term(),
        )
    }

    /// All infinite parameters grow alike. They all have one role, so no other way to grow gives another limit.
    fn amount(&self, terms: impl Iterator<Item = (usize, Rational)>, mut sum: Rational) -> Amount {
        let mut growth = Rational::ZERO;
        for (variable, factor) in terms {
            match self.settings.get(variable) {
                Some(Setting::Value(value)) => sum += &(factor * value),
                Some(Setting::Infinite) => growth += &factor,
                _ => return Amount::Open,
            }
        }
        if growth.is_zero() { Amount::Finite(sum) } else { Amount::Infinite(growth.sign()) }
    }

    /// The constraint as bounds in a matrix, or `None` if it is false.
    pub fn as_differences(
        &mut self,
        constraint: &Constraint,
    ) -> Result<Option<SmallVec<[Difference; 2]>>, Interrupt> {
        let terms = constraint.terms().map(|(variable, factor)| (variable, Rational::from(factor.clone())));
        let (clocks, parameters): (Vec<_>, Vec<_>) =
            terms.partition(|(variable, _)| *variable >= self.parameters.len());
        let relation = constraint.relation();
        let rest = match self.amount(parameters.into_iter(), constraint.constant().clone().into()) {
            Amount::Open => return Err(self.use_polyhedra()),
            Amount::Infinite(sign) => return Ok(relation.accepts(sign).then(SmallVec::new)),
            Amount::Finite(rest) => rest,
        };
        let (mut rows, factor) = match &clocks[..] {
            [] => return Ok(relation.accepts(rest.sign()).then(SmallVec::new)),
            [(only, factor)] => ([self.row(*only), 0], factor),
            [(first, factor), (second, other)] if *other == -factor => {
                ([self.row(*first), self.row(*second)], factor)
            }
            _ => return Err(self.use_polyhedra()),
        };
        if factor.sign().is_lt() {
            rows.reverse();
        }
        // Now the constraint reads `rows[0] - rows[1]  relation  limit`.
        let limit = self.in_units(&(-rest / factor.abs()))?;
        let is_strict = !relation.accepts(Ordering::Equal);
        let half =
            |left, right, limit| Bound::new(limit, is_strict).map(|bound| Difference { left, right, bound });
        let at_most = half(rows[0], rows[1], limit).filter(|_| !relation.accepts(Ordering::Greater));
        let at_least = half(rows[1], rows[0], -limit).filter(|_| !relation.accepts(Ordering::Less));
        Ok(Some(at_most.into_iter().chain(at_least).collect()))
    }

    pub fn in_units(&mut self, time: &Rational) -> Result<i64, Interrupt> {
        let Some(scale) = self.scale.clone() else { return Err(Interrupt::Restart) };
        let units = time * &scale.clone().into();
        if !units.is_integer() {
            (self.scale, self.differences, self.clock_bounds) =
                (Some(scale * units.denominator()), Vec::new(), Vec::new());
            return Err(Interrupt::Restart);
        }
        units
            .numerator()
            .to_i64()
            .filter(|units| units.unsigned_abs() <= Bound::LIMIT as u64)
            .ok_or_else(|| self.use_polyhedra())
    }

    /// Polyhedra take any linear constraint and any size of number, but no infinite parameter.
    pub fn use_polyhedra(&mut self) -> Interrupt {
        if self.settings.contains(&Setting::Infinite) {
            return Halt::Unsupported("a parameter cannot be infinite in these constraints".to_owned())
                .into();
        }
        (self.scale, self.clock_bounds) = (None, Vec::new());
        Interrupt::Restart
    }
}

impl Zone {
    /// The valuations for which it has a point.
    pub fn valuations(&self, sets: &mut Sets) -> Result<SetId, Stop> {
        let Zone::Polyhedron(set) = self else { return Ok(SetId::ALL) };
        sets.within(set.eliminate(|variable| variable >= sets.parameters().len(), &sets.budget)?)
    }

    pub fn includes(&self, other: &Zone, budget: &Budget) -> Result<bool, Stop> {
        match (self, other) {
            (Zone::Matrix(ours), Zone::Matrix(theirs)) => Ok(ours.includes(theirs)),
            (Zone::Polyhedron(ours), Zone::Polyhedron(theirs)) => ours.includes(theirs, budget),
            _ => Ok(false),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Zone>()
            + match self {
                Zone::Matrix(matrix) => matrix.heap_bytes(),
                Zone::Polyhedron(set) => set.heap_bytes(),
            }
    }
}
