//! Delays for a route through the zone graph.
//!
//! With a variable for the time of each step, every clock is a linear term and every guard a linear constraint.
//! One solution of them all is a run. It rests on no widened zone, so it also confirms the route.

use paramata_model::{Budget, Origin, Polynomial, Rational, Stop};
use paramata_sets::{Constraint, Linear, Polyhedron, Relation};

use super::faults::{drift, is_expiring};
use super::{Occurrence, ZoneGraph};
use crate::Path;
use crate::explore::{Atom, Automaton, Route};
use crate::parameters::substitute;
use crate::system::Flow;

/// The values of the parameters and clocks at the end of a run.
struct Run {
    /// The time of each step, and then that of the end.
    times: Vec<Rational>,
    end: Vec<Rational>,
}

impl ZoneGraph {
    /// The route as a path. If some run along it ends meeting `ending`, the path has that run's delays.
    pub fn path(
        &self,
        automaton: &Automaton,
        route: &Route,
        ending: &[Atom],
        valuation: Option<&[Rational]>,
        budget: &Budget,
    ) -> Path {
        let run = self.run(automaton, route, ending, valuation, budget).ok().flatten();
        self.timed_path(automaton, route, run.as_ref())
    }

    /// The path into a timelock, which waits until time stops, and the part of the invariant that stops it.
    pub fn timelock(
        &self,
        automaton: &Automaton,
        occurrence: &Occurrence,
        budget: &Budget,
    ) -> Option<(Origin, Path)> {
        let route = self.graph.route_to(occurrence.node);
        let mut run = self.run(automaton, &route, &occurrence.atoms, None, budget).ok().flatten();
        let flow = automaton.known(self.location(occurrence.node)).0.flow;
        let time_left = |atom: Atom| {
            let (constraint, end) = (&automaton.atoms[atom], &run.as_ref()?.end);
            let terms = constraint.terms().map(|(variable, factor)| &end[variable] * &factor.clone().into());
            Some(
                -(terms.sum::<Rational>() + Rational::from(constraint.constant().clone()))
                    / drift(automaton, atom, flow),
            )
        };
        let parts = automaton.known(self.location(occurrence.node)).0.parts.iter();
        let limits = parts.flat_map(|(origin, _, atoms)| atoms.iter().map(move |atom| (*atom, *origin)));
        let (left, atom, origin) = limits
            .filter(|(atom, _)| is_expiring(automaton, *atom, flow))
            .map(|(atom, origin)| (time_left(atom), atom, origin))
            .min()?;
        if let (Some(last), Some(left)) = (run.as_mut().and_then(|run| run.times.last_mut()), left)
            && automaton.atoms[atom].relation().accepts(std::cmp::Ordering::Equal)
        {
            *last += &left;
        }
        Some((origin, self.timed_path(automaton, &route, run.as_ref())))
    }

    fn timed_path(&self, automaton: &Automaton, route: &Route, run: Option<&Run>) -> Path {
        let show = |node, before: Option<_>| {
            automaton.show(self.location(node), before.map(|before| self.location(before)))
        };
        let mut path = route.spell(&self.graph, automaton.catalog(), show);
        if let Some(Run { times, end }) = run {
            let delays = path.steps.iter_mut().map(|step| &mut step.delay).chain([&mut path.last_delay]);
            let earlier = [&Rational::ZERO].into_iter().chain(times);
            delays
                .zip(times.iter().zip(earlier))
                .for_each(|(delay, (now, before))| *delay = Some(now - before));
            path.valuation = end[..automaton.clocks().start].to_vec();
        }
        path
    }

    fn run(
        &self,
        automaton: &Automaton,
        route: &Route,
        ending: &[Atom],
        valuation: Option<&[Rational]>,
        budget: &Budget,
    ) -> Result<Option<Run>, Stop> {
        if route.steps.len() > Route::MAX_STEPS {
            return Ok(None);
        }
        let first = automaton.clocks().start;
        let mut constraints = self.domain.parameter_constraints();
        let fixed = valuation.into_iter().flatten().enumerate();
        constraints.extend(fixed.map(|(index, value)| {
            Constraint::new(&Linear::new([(index, Rational::ONE)], -value), Relation::Equal)
        }));
        // The time of each step comes after the parameters, and then what any clock that is not plain starts with.
        let (times, start) = (first..first + route.steps.len() + 1, automaton.system.start());
        let variables = times.end + start.map_or(0, |_| automaton.system.clocks());
        let at_start = |clock: usize| {
            Some(times.end + clock).filter(|it| *it < variables).map_or(Linear::default(), Linear::variable)
        };
        let mut readings: Vec<Linear> = (0..self.domain.clocks).map(at_start).collect();
        let under = |readings: &[Linear], constraint: &Constraint| {
            substitute(constraint, |variable| {
                variable.checked_sub(first).map(|clock| readings[clock].clone())
            })
        };
        constraints.extend(start.into_iter().flatten().map(|it| under(&readings, it)));
        let transitions = route.steps.iter().map(|(edge, _)| {
            let transition = &automaton.known(self.location(edge.source)).1.transitions
                [self.transition(edge.source, edge.position)];
            (edge.source, &transition.guard[..], &automaton.resets[transition.outcomes[edge.outcome].1][..])
        });
        for (now, (node, guard, resets)) in
            times.clone().zip(transitions.chain([(route.end(&self.graph), ending, &[][..])]))
        {
            let delay = &Linear::variable(now)
                - &if now == first { Linear::default() } else { Linear::variable(now - 1) };
            let flow = automaton.flow(self.location(node));
            constraints.push(Constraint::new(
                &delay,
                if *flow == Flow::Urgent { Relation::Equal } else { Relation::GreaterOrEqual },
            ));
            (first..)
                .zip(&mut readings)
                .for_each(|(clock, reading)| *reading = &*reading + &(&delay * &flow.rate(clock)));
            constraints.extend(guard.iter().map(|atom| under(&readings, &automaton.atoms[*atom])));
            let term = |(monomial, factor): (&[usize], &Rational)| match monomial.first() {
                Some(&variable) => {
                    &variable.checked_sub(first).map_or(Linear::variable(variable), |it| readings[it].clone())
                        * factor
                }
                None => Linear::constant(factor.clone()),
            };
            let read = |value: &Polynomial| {
                value.terms().map(term).fold(Linear::default(), |sum, term| &sum + &term)
            };
            let changes: Vec<_> = resets.iter().map(|(clock, value)| (clock - first, read(value))).collect();
            changes.into_iter().for_each(|(clock, reading)| readings[clock] = reading);
        }
        let Some(mut runs) = Polyhedron::new(constraints, budget)? else { return Ok(None) };
        // Parameters get typical values, and then each step comes as early as it can.
        let mut point = runs.sample(variables, budget)?;
        for (variable, value) in point.iter_mut().enumerate() {
            if variable >= first {
                let [earliest, _] = runs.range(&Linear::variable(variable), budget)?;
                *value = match earliest.filter(|end| end.included) {
                    Some(end) => end.value,
                    None => runs.sample(variables, budget)?.swap_remove(variable),
                };
            }
            let fixed = Constraint::new(&Linear::new([(variable, Rational::ONE)], -&*value), Relation::Equal);
            let Some(narrower) = runs.constrain([fixed], budget)? else { return Ok(None) };
            runs = narrower;
        }
        let clocks = readings.iter().map(|reading| reading.at(&point));
        Ok(Some(Run {
            end: point[..first].iter().cloned().chain(clocks).collect(),
            times: point[times].to_vec(),
        }))
    }
}
