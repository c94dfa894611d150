//! Whether any valuation makes an L/U model consistent, even if its parametric zone graph never ends: the paper's
//! Theorem 3, as far as it holds.
//!
//! Lowering an upper parameter or raising a lower one only removes moves, which never hurts consistency. So the
//! best valuations have upper parameters at their least and lower ones ever larger, and each is tried on its
//! own finite zone graph. Consistency with infinite lower parameters proves nothing, but inconsistency there
//! proves that no valuation works.
//!
//! The paper's Equation (1) fixes one support for each command, while an implementation may choose one for each
//! zone. The two agree when no distribution has a choice of supports. Then a model is inconsistent just when it
//! reaches a faulty command, and if it does so beyond a computable bound on the lower parameters it always does.

use paramata_model::{End, Int, Parameter, Rational, Role, Stop};
use paramata_sets::{Constraint, Linear, Relation};

use super::{GRAPH_MEMORY, Timed, next_stage};
use crate::consistency::{Assume, Bounds, Bracket, Solvers};
use crate::explore::Setting;
use crate::inspection::roles;
use crate::parameters::SetId;
use crate::policy::Share;
use crate::search::{Purpose, Subsumption, ZoneGraph};

/// Each trial's lower parameters are this many times those of the last.
const LEAP: i32 = 10;
/// Past this, matrices no longer hold the numbers.
const MAX_LEAPS: usize = 14;

/// The role of each timing parameter, if the model is L/U and has any.
pub(super) fn lower_upper_roles(timed: &Timed) -> Option<Vec<Option<Role>>> {
    let roles: Vec<Option<Role>> =
        roles::of(&timed.model).into_iter().map(|it| it.map(|usage| usage.role)).collect();
    // A rule that a wider invariant lets apply takes the turn of those that it outranks.
    (!roles.contains(&Some(Role::Both))
        && timed.model.parameters.iter().all(|it| it.low.is_some())
        && timed.automaton.system.start().is_none()
        && !roles::outranking(&timed.model).contains(&true)
        && roles.iter().any(Option::is_some))
    .then_some(roles)
}

/// The settings with the fewest moves that the ranges come close to, or else those with the most.
pub(super) fn extreme(timed: &Timed, roles: &[Option<Role>], fewest: bool) -> Vec<Setting> {
    let setting = |(parameter, role): (&Parameter, &Option<Role>)| match role {
        None => Setting::Open,
        Some(role) if (*role == Role::Lower) == fewest && *role != Role::Unused => {
            parameter.high.as_ref().map_or(Setting::Infinite, |end| Setting::Value(end.value.clone()))
        }
        Some(_) => Setting::Value(least(parameter).value),
    };
    timed.model.parameters.iter().zip(roles).map(setting).collect()
}

/// What trials prove of the model's consistency. For a model that is not L/U, nothing.
pub(super) fn try_extremes(timed: &mut Timed) -> Bracket {
    let Some(roles) = lower_upper_roles(timed) else { return Bracket::UNKNOWN };
    let extreme = extreme(timed, &roles, true);
    let mut bracket =
        Bracket { inner: SetId::NONE, ..timed.share(Share::HALF, |timed| trial(timed, extreme.clone())) };
    let decisive = decisive_value(timed, &extreme);
    let mut size = Rational::ONE;
    for _ in 0..MAX_LEAPS {
        if bracket.outer == SetId::NONE || bracket.note(timed.sets.poll(0)).is_none() {
            break;
        }
        let is_decisive = decisive.as_ref().is_some_and(|value| size >= *value);
        if is_decisive {
            let large = |setting: &Setting| {
                if *setting == Setting::Infinite { Setting::Value(size.clone()) } else { setting.clone() }
            };
            let trial = trial(timed, extreme.iter().map(large).collect());
            bracket = bracket.tightened(Bracket { inner: SetId::NONE, ..trial }, &mut timed.sets);
        }
        let near: Vec<Setting> = timed
            .model
            .parameters
            .iter()
            .zip(&extreme)
            .map(|(it, setting)| approach(it, setting, &size))
            .collect();
        let (trial, cone) = (trial(timed, near.clone()), cone(timed, &roles, &near));
        let inner =
            bracket.note(cone.and_then(|cone| timed.sets.and(trial.inner, cone))).unwrap_or(SetId::NONE);
        if inner != SetId::NONE || near == extreme {
            return Bracket { inner, ..bracket };
        }
        size = size * Rational::from(LEAP);
        size = decisive.clone().filter(|value| !is_decisive && *value < size).unwrap_or(size);
    }
    bracket
}

/// The consistency of the model with its timing parameters set, as a set of probability parameters.
fn trial(timed: &mut Timed, settings: Vec<Setting>) -> Bracket {
    let mut zones =
        ZoneGraph::new(&timed.automaton, &timed.sets, settings, Subsumption::Equality, Purpose::All);
    let budget = Share::Main.of(&timed.sets.budget).memory_share(GRAPH_MEMORY);
    loop {
        let limit = next_stage(&zones);
        let halt = zones.grow(&mut timed.automaton, &mut timed.sets, limit, &budget).err();
        // The zones of a parametric graph would tie the result to these settings.
        if zones.is_parametric() {
            return Bracket::UNKNOWN;
        }
        let bracket = timed.solve(&mut zones, &mut Solvers::default());
        if halt.is_some() || zones.graph.is_whole() || bracket.is_closed(&mut timed.sets) {
            return bracket;
        }
    }
}

/// The valuations that have no move which these settings lack.
fn cone(timed: &mut Timed, roles: &[Option<Role>], settings: &[Setting]) -> Result<SetId, Stop> {
    let side = |(index, (role, setting)): (usize, (&Option<Role>, &Setting))| {
        let (Some(role @ (Role::Lower | Role::Upper)), Setting::Value(value)) = (role, setting) else {
            return None;
        };
        let relation = if *role == Role::Lower { Relation::GreaterOrEqual } else { Relation::LessOrEqual };
        Some(Constraint::new(&Linear::new([(index, Rational::ONE)], -value), relation))
    };
    timed.sets.satisfying(roles.iter().zip(settings).enumerate().filter_map(side))
}

/// A value for the infinite lower parameters such that whatever is reachable with it is with any larger one.
/// `None` if there is no such parameter, or if the argument does not apply.
///
/// This is the pumping argument of Bozzelli and La Torre. A wait that long passes through some region twice
/// in a stretch of time where no clock that it must satisfy is set, and that stretch can be repeated.
fn decisive_value(timed: &mut Timed, extreme: &[Setting]) -> Option<Rational> {
    let location_graph = Some(timed.location_graph())
        .filter(|location_graph| location_graph.graph.is_whole() && extreme.contains(&Setting::Infinite))?;
    let (locations, catalog) = (location_graph.locations.clone(), timed.automaton.catalog());
    let mut bounds = Bounds::new(Assume::Best, None);
    for id in 0..catalog.distributions.len() as u32 {
        bounds
            .has_choice(&mut timed.sets, id, &catalog.distributions[id])
            .ok()
            .filter(|has_choice| !has_choice)?;
    }
    let mut constants =
        Constants { first_clock: timed.automaton.clocks().start, extreme, ..Constants::default() };
    for transition in locations.iter().flat_map(|location| &timed.automaton.known(*location).1.transitions) {
        transition.guard.iter().try_for_each(|atom| constants.add_guard(&timed.automaton.atoms[*atom]))?;
        for (_, value) in transition.outcomes.iter().flat_map(|(_, resets)| &timed.automaton.resets[*resets])
        {
            constants.add(value.as_constant()?);
        }
    }
    Some(constants.decisive_value(locations.len()))
}

/// Only a model whose parameters all have a lower end counts as L/U here.
fn least(parameter: &Parameter) -> End {
    parameter.low.clone().unwrap_or(End { value: Rational::ZERO, included: true })
}

/// A value in the parameter's range that tends to the extreme as `size` grows.
fn approach(parameter: &Parameter, extreme: &Setting, size: &Rational) -> Setting {
    let (low, high) = (least(parameter), &parameter.high);
    let step = high.as_ref().map_or(Rational::ONE, |high| &high.value - &low.value) / (size + &Rational::ONE);
    match extreme {
        Setting::Infinite => Setting::Value(&low.value + size),
        Setting::Value(value) if *value == low.value && !low.included => Setting::Value(value + &step),
        Setting::Value(value) if high.as_ref().is_some_and(|end| *value == end.value && !end.included) => {
            Setting::Value(value - &step)
        }
        attained => attained.clone(),
    }
}

/// The numbers in an automaton whose only parameters are lower ones.
#[derive(Default)]
struct Constants<'a> {
    first_clock: usize,
    extreme: &'a [Setting],
    /// Every number is a multiple of `unit`, and none exceeds `greatest`.
    unit: Rational,
    greatest: Rational,
    /// By clock, the greatest number that it is compared with.
    clock_bounds: std::collections::BTreeMap<usize, Rational>,
    /// The clocks that are compared with a parameter.
    parametric: std::collections::BTreeSet<usize>,
    /// Each comparison with parameters as its clock's factor, the sum of theirs, and its constant, all unsigned.
    comparisons: std::collections::BTreeSet<[Rational; 3]>,
}

impl Constants<'_> {
    fn add(&mut self, number: Rational) {
        let [a, b] =
            [(&self.unit, &number), (&number, &self.unit)].map(|(x, y)| x.numerator() * y.denominator());
        self.unit = Rational::new(a.gcd(&b), self.unit.denominator() * number.denominator());
        self.greatest = number.abs().max(self.greatest.clone());
    }

    /// `None` for a constraint on two clocks, or on a probability.
    fn add_guard(&mut self, constraint: &Constraint) -> Option<()> {
        let (mut clock, mut growth, mut constant) =
            (None, Rational::ZERO, Rational::from(constraint.constant().clone()));
        for (variable, factor) in
            constraint.terms().map(|(variable, factor)| (variable, Rational::from(factor.clone())))
        {
            match self.extreme.get(variable).filter(|_| variable < self.first_clock) {
                Some(Setting::Value(value)) => constant += &(factor * value),
                Some(Setting::Infinite) => growth += &factor.abs(),
                None if clock.is_none() => clock = Some((variable, factor.abs())),
                _ => return None,
            }
        }
        if !growth.is_zero() {
            self.parametric.extend(clock.as_ref().map(|(clock, _)| *clock));
            self.comparisons.insert([
                clock.map_or(Rational::ZERO, |(_, factor)| factor),
                growth,
                constant.abs(),
            ]);
        } else if let Some((clock, factor)) = clock {
            let limit = (constant / factor).abs();
            self.clock_bounds
                .entry(clock)
                .and_modify(|known| *known = limit.clone().max(known.clone()))
                .or_insert(limit.clone());
            self.add(limit);
        }
        Some(())
    }

    fn decisive_value(&self, locations: usize) -> Rational {
        let whole = |count: usize| Rational::from(Int::from(count as i64));
        let unit = if self.unit.is_zero() { Rational::ONE } else { self.unit.clone() };
        // Alur and Dill's count: the order of the fractions, which of them are 0 or equal, and the integer parts.
        let per_clock = |(position, max_constant): (usize, &Rational)| {
            whole(2 * (position + 1)) * (whole(2) * max_constant / &unit + whole(2))
        };
        let regions = self
            .clock_bounds
            .values()
            .enumerate()
            .map(per_clock)
            .fold(whole(locations), |product, factor| product * factor);
        let wait = whole(self.parametric.len()) * (whole(2) * regions + whole(2)) * &unit
            + whole(2) * &self.greatest;
        let needed =
            self.comparisons.iter().map(|[factor, growth, constant]| (factor * &wait + constant) / growth);
        Rational::from(needed.max().unwrap_or_default().floor() + Int::ONE)
    }
}
