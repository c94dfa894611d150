//! The frame of an automaton with timing parameters, under one valuation and all that its [`Trace`] admits.
//!
//! Its zones need only hold all that runs reach. Extrapolation would compare parameters with constants of its own, and so
//! cut the valuations where no run differs. Instead a location keeps its first few zones, and widens around the rest.

use std::collections::{BTreeSet, VecDeque};

use paramata_model::{Budget, Int, Parameter, ParameterKind, Polynomial, Rational};
use paramata_sets::{
    Bound, Constraint, Dbm, Difference, Federation, Limit, Linear, Relation, Slopes, Trace, Traced, Widening,
};

use super::faults::fault_in;
use super::frame::BROKEN_START;
use super::{Exit, Frame, Goal, Jump, Place};
use crate::Remedy;
use crate::answer::{Halt, too_open, unsupported};
use crate::explore::{Atom, Automaton, Graph, Interrupt, Location, NOWHERE, Node};
use crate::interner::Interner;
use crate::parameters::SetId;
use crate::system::Flow;

/// How many zones a location keeps at first. While a fault may be due to widening alone, that many times more are.
const KEPT_ZONES: usize = 4;

/// The valuation under which limits are compared.
#[derive(Clone, Copy)]
pub(crate) struct Reference<'a> {
    pub parameters: &'a [Parameter],
    pub valuation: &'a [Rational],
}

/// What must stay the same throughout a search. One that needs more starts again.
struct Setup {
    /// The timing parameter of each slope.
    axes: Vec<usize>,
    /// How many units make one unit of time, and how many make a slope of 1.
    scales: [Int; 2],
    kept_zones: usize,
}

struct Search<'a, 't> {
    automaton: &'a mut Automaton,
    reference: Reference<'a>,
    setup: &'a mut Setup,
    trace: &'t Trace,
    spare: usize,
    locations: Interner<Location>,
    sites: Vec<Site<'t>>,
    pending: VecDeque<(usize, Dbm<Traced<'t>>)>,
    bytes: usize,
    has_widened: bool,
    budget: &'a Budget,
}

/// A place in the making.
struct Site<'t> {
    invariant: Option<Vec<Difference<Traced<'t>>>>,
    reached: Federation<Traced<'t>>,
    zones: usize,
    widening: Option<Widening<Traced<'t>>>,
    /// The transitions that have fired, by their numbers.
    fired: BTreeSet<usize>,
    exits: Vec<Exit<Traced<'t>>>,
}

/// Hands on the frame, and gives the constraints under which its making and `work` take the same course, be that to
/// a result or to a failure. `deadline` is a time and whether that is still in time.
pub(crate) fn with_traced_frame<T>(
    automaton: &mut Automaton,
    reference: Reference<'_>,
    (mut goal, deadline): (Goal, Option<(Polynomial, bool)>),
    budget: &Budget,
    work: impl Fn(&Automaton, &Frame<Traced<'_>>) -> Result<T, Halt>,
) -> (Result<T, Halt>, Vec<Constraint>) {
    let mut setup = Setup { axes: Vec::new(), scales: [Int::ONE; 2], kept_zones: KEPT_ZONES };
    loop {
        let trace = Trace::default();
        let search = Search {
            spare: automaton.system.clocks() + 1,
            automaton,
            reference,
            setup: &mut setup,
            trace: &trace,
            locations: Interner::default(),
            sites: Vec::new(),
            pending: VecDeque::new(),
            bytes: 0,
            has_widened: false,
            budget,
        };
        let result = match search.frame(&mut goal, deadline.as_ref()) {
            Ok(frame) => work(automaton, &frame),
            Err(Interrupt::Halt(halt)) => Err(halt),
            Err(Interrupt::Restart) => continue,
        };
        let Some(conditions) = trace.conditions() else { return (Err(too_large()), Vec::new()) };
        let constraint = |(slopes, room): (Slopes, Bound)| setup.constraint(reference, slopes, room);
        return (result, conditions.into_iter().filter_map(constraint).collect());
    }
}

fn too_large() -> Halt {
    unsupported(
        "probabilities need each time to be a multiple of some unit that is below 2^48, and a factor below 2^31",
    )
}

impl Setup {
    fn constraint(&self, reference: Reference<'_>, slopes: Slopes, room: Bound) -> Option<Constraint> {
        let (room, is_strict) = room.parts()?;
        let slope =
            |(parameter, slope): (&usize, i32)| (*parameter, Rational::new(slope, self.scales[1].clone()));
        let terms: Vec<(usize, Rational)> = self.axes.iter().zip(slopes).map(slope).collect();
        let level: Rational = terms.iter().map(|(it, slope)| slope * &reference.valuation[*it]).sum();
        let excess = Linear::new(terms, -(level + Rational::new(room, self.scales[0].clone())));
        Some(Constraint::new(&excess, if is_strict { Relation::Less } else { Relation::LessOrEqual }))
    }

    fn in_units(&mut self, scale: usize, number: &Rational) -> Result<i64, Interrupt> {
        let units = number * &self.scales[scale].clone().into();
        if !units.is_integer() {
            self.scales[scale] *= &units.denominator();
            return Err(Interrupt::Restart);
        }
        Ok(units.numerator().to_i64().ok_or_else(too_large)?)
    }

    fn axis(&mut self, parameter: usize) -> Result<usize, Halt> {
        if !self.axes.contains(&parameter) {
            self.axes.push(parameter);
        }
        let axis =
            self.axes.iter().position(|it| *it == parameter).filter(|it| *it < Slopes::default().len());
        axis.ok_or_else(|| {
            too_open("probabilities are computed over at most six timing parameters", Remedy::SomeValues)
        })
    }
}

impl<'t> Search<'_, 't> {
    fn frame(
        mut self,
        goal: &mut Goal,
        deadline: Option<&(Polynomial, bool)>,
    ) -> Result<Frame<Traced<'t>>, Interrupt> {
        let deadline = deadline.map(|(time, is_included)| self.time(time, !is_included)).transpose()?;
        if deadline.is_some_and(|it| it < Traced::ZERO) {
            return Err(unsupported("the bound admits no time").into());
        }
        let (start, origin) = (self.site(self.automaton.initial[0])?, Dbm::origin(self.spare));
        self.inside(start, origin.clone()).ok_or_else(|| unsupported(BROKEN_START))?;
        self.enter(start, origin)?;
        while let Some((site, zone)) = self.pending.pop_front() {
            self.budget.poll_holding(self.bytes + self.automaton.bytes())?;
            self.leave(site, &zone)?;
        }
        let (mut places, mut graph) = (Vec::new(), Graph::default());
        (0..self.sites.len()).for_each(|site| _ = graph.add_node((site > 0).then_some(0)));
        for (location, site) in
            self.locations.values().to_vec().into_iter().zip(std::mem::take(&mut self.sites))
        {
            self.budget.poll()?;
            let (_, is_passable) = goal.in_location(self.automaton, location, self.budget)?;
            let pieces = goal.pieces(location).iter().filter_map(|piece| self.limits(piece).transpose());
            let Site { invariant, reached, exits, .. } = site;
            for exit in &exits {
                let targets =
                    exit.outcomes.iter().map(|it| it.as_ref().map_or(NOWHERE, |it| it.target as Node));
                graph.add_move(exit.shape, SetId::ALL, targets);
            }
            graph.finish_node();
            let region = reached.pieces().iter().cloned().reduce(|all, piece| all.hull(&piece));
            places.push(Place {
                location,
                invariant: invariant.unwrap_or_default(),
                region: region.ok_or_else(|| unsupported("a step may lead into a false invariant"))?,
                reached,
                goal: pieces.collect::<Result<_, _>>()?,
                is_passable,
                exits,
                is_beyond: false,
            });
        }
        let deadline = deadline.map(|bound| Difference { left: self.spare, right: 0, bound });
        let (spans, unit) = (self.spans(&places), Rational::new(1, self.setup.scales[0].clone()));
        Ok(Frame { places, spare: self.spare, unit, deadline, spans, graph })
    }

    /// The spans are limits of the automaton, as a constant would be compared with the parameters.
    fn spans(&self, places: &[Place<Traced<'t>>]) -> [Traced<'t>; 2] {
        let negated = places.iter().flat_map(Place::limits).flat_map(|it| Traced::around(it.bound));
        let all: Vec<Traced<'t>> = negated.filter(|it| it.number() < Bound::ZERO).collect();
        let ends = [all.iter().max_by_key(|it| it.number()), all.iter().min_by_key(|it| it.number())];
        let one = self.trace.limit(Bound::around(1)[1], Slopes::default());
        // The comparison traces that the span is positive.
        ends.map(|end| end.copied().filter(|it| *it < Traced::ZERO).unwrap_or(one))
    }

    fn site(&mut self, location: Location) -> Result<usize, Interrupt> {
        let (site, is_new) = self.locations.insert(location);
        if is_new {
            let data = self.automaton.data(location, self.budget)?;
            if *self.automaton.flow(location) != Flow::default() {
                return Err(unsupported("probabilities need every clock to run at the rate 1").into());
            }
            let (invariant, (reached, fired, exits)) = (self.limits(&data.invariant)?, Default::default());
            self.sites.push(Site { invariant, reached, zones: 0, widening: None, fired, exits });
        }
        Ok(site as usize)
    }

    fn inside(&self, site: usize, zone: Dbm<Traced<'t>>) -> Option<Dbm<Traced<'t>>> {
        constrained(zone, self.sites[site].invariant.as_deref()?)
    }

    fn enter(&mut self, index: usize, mut zone: Dbm<Traced<'t>>) -> Result<(), Interrupt> {
        zone.elapse();
        zone.free(self.spare);
        let Some(mut zone) = self.inside(index, zone) else { return Ok(()) };
        let site = &mut self.sites[index];
        if !zone.is_within_limit() {
            return Err(too_large().into());
        } else if site.reached.has_piece_around(&zone) {
            return Ok(());
        } else if site.zones >= self.setup.kept_zones {
            let wider = site.widening.get_or_insert_with(|| Widening::new(zone.clone())).absorb(&zone);
            self.has_widened |= wider.is_some();
            zone = wider.and_then(|it| self.inside(index, it)).unwrap_or(zone);
        }
        self.sites[index].zones += 1;
        self.sites[index].reached.add(zone.clone());
        self.bytes += 2 * zone.heap_bytes();
        self.pending.push_back((index, zone));
        Ok(())
    }

    fn leave(&mut self, site: usize, zone: &Dbm<Traced<'t>>) -> Result<(), Interrupt> {
        let location = self.locations[site as u32];
        let exits = self.automaton.exits(location, self.budget)?;
        if self.automaton.system.clocks() >= self.spare {
            return Err(Interrupt::Restart);
        }
        let attempts = exits.attempts.iter().map(|it| (&it.faults, &it.guard[..]));
        for (faults, guard) in attempts.chain([(&exits.faults, &[][..])]) {
            if faults.iter().any(|(_, problem)| problem.is_fault())
                && self.limits(guard)?.and_then(|guard| constrained(zone.clone(), &guard)).is_some()
            {
                self.setup.kept_zones = self.setup.kept_zones.saturating_mul(KEPT_ZONES);
                return Err(if self.has_widened {
                    Interrupt::Restart
                } else {
                    fault_in(self.automaton, location).into()
                });
            }
        }
        for (index, transition) in exits.transitions.iter().enumerate() {
            let Some(guard) = self.limits(&transition.guard)? else { continue };
            let Some(firing) = constrained(zone.clone(), &guard) else { continue };
            let jumps = transition.outcomes.iter().map(|&(target, resets)| self.jump(target, resets));
            let outcomes: Vec<_> = jumps.collect::<Result<_, _>>()?;
            for jump in outcomes.iter().flatten() {
                self.enter(jump.target, jump.after(&firing))?;
            }
            if self.sites[site].fired.insert(index) {
                self.sites[site].exits.push(Exit { shape: transition.shape, guard, outcomes });
            }
        }
        Ok(())
    }

    fn jump(&mut self, target: Location, resets: u32) -> Result<Option<Jump<Traced<'t>>>, Interrupt> {
        if target == NOWHERE {
            return Ok(None);
        }
        let mut jump = Jump { target: self.site(target)?, sources: Vec::new(), resets: Vec::new() };
        for (clock, value) in self.automaton.resets[resets].clone() {
            let copied = self.automaton.clocks().find(|it| value == Polynomial::parameter(*it));
            if let Some(source) = copied {
                jump.sources.extend(jump.sources.len()..=self.spare);
                jump.sources[self.row(clock)] = self.row(source);
                continue;
            }
            let time = self.time(&value, false)?;
            if time < Traced::ZERO {
                return Err(unsupported("a clock is set to a negative time").into());
            }
            jump.resets.push((self.row(clock), time));
        }
        Ok(Some(jump))
    }

    fn row(&self, clock: usize) -> usize {
        clock - self.reference.parameters.len() + 1
    }

    fn is_timing(&self, variable: usize) -> bool {
        self.reference.parameters.get(variable).is_some_and(|it| it.kind == ParameterKind::Timing)
    }

    /// The bound `< time` or `<= time`.
    fn time(&mut self, time: &Polynomial, is_strict: bool) -> Result<Traced<'t>, Interrupt> {
        let mut slopes = Slopes::default();
        for (monomial, factor) in time.terms().filter(|(monomial, _)| !monomial.is_empty()) {
            let (&[parameter], true) = (monomial, self.is_timing(monomial[0])) else {
                return Err(unsupported(
                    "probabilities need each time to be linear in the timing parameters",
                )
                .into());
            };
            let slope = i32::try_from(self.setup.in_units(1, factor)?).ok().filter(|it| *it != i32::MIN);
            slopes[self.setup.axis(parameter)?] = slope.ok_or_else(too_large)?;
        }
        let bound = Bound::new(self.setup.in_units(0, &time.at(self.reference.valuation))?, is_strict);
        Ok(self.trace.limit(bound.ok_or_else(too_large)?, slopes))
    }

    /// Atoms as limits, unless one that has no clock is false.
    fn limits(&mut self, atoms: &[Atom]) -> Result<Option<Vec<Difference<Traced<'t>>>>, Interrupt> {
        let mut limits = Vec::new();
        for atom in atoms {
            let atom = self.automaton.atoms[*atom].clone();
            let terms = atom.terms().map(|(variable, factor)| (variable, Rational::from(factor.clone())));
            let (clocks, parameters): (Vec<_>, Vec<_>) =
                terms.partition(|it| it.0 >= self.reference.parameters.len());
            let ([left, right], factor) = match &clocks[..] {
                // It says whether a branch is possible, and lifting keeps to boxes in which all are.
                [] if parameters.iter().all(|it| !self.is_timing(it.0)) => {
                    match atom.holds_at(self.reference.valuation) {
                        true => continue,
                        false => return Ok(None),
                    }
                }
                [] => ([0, 0], &Rational::ONE),
                [(only, factor)] => ([self.row(*only), 0], factor),
                [(first, factor), (second, other)] if *other == -factor => {
                    ([self.row(*first), self.row(*second)], factor)
                }
                _ => {
                    return Err(unsupported(
                        "probabilities need each clock to be compared with a time or a clock",
                    )
                    .into());
                }
            };
            let term = |(parameter, factor): &(usize, Rational)| {
                Polynomial::parameter(*parameter) * Polynomial::from(factor.clone())
            };
            let rest = parameters
                .iter()
                .map(term)
                .fold(Rational::from(atom.constant().clone()).into(), |a: Polynomial, b| a + b);
            // The atom reads `factor * (left - right) + rest  relation  0`, and has a half for each sign that it rules out.
            for sign in [1, -1].map(Rational::from).iter().filter(|it| !atom.relation().accepts(it.sign())) {
                let time = &rest * &Polynomial::from(-sign / factor.abs());
                let bound = self.time(&time, !atom.relation().accepts(std::cmp::Ordering::Equal))?;
                let (left, right) = if sign.sign() == factor.sign() { (left, right) } else { (right, left) };
                if left != right {
                    limits.push(Difference { left, right, bound });
                } else if bound < Traced::ZERO {
                    return Ok(None);
                }
            }
        }
        Ok(Some(limits))
    }
}

fn constrained<B: Limit>(zone: Dbm<B>, limits: &[Difference<B>]) -> Option<Dbm<B>> {
    limits.iter().copied().try_fold(zone, Dbm::constrained)
}
