//! From a search for a goal to an answer, with the run that shows it.

use paramata_model::{Focus, Rational, Stop};
use paramata_sets::{Constraint, Linear, Relation};

use super::reach::Search;
use super::{GRAPH_MEMORY, Timed, next_stage};
use crate::answer::Halt;
use crate::check::publish::publish;
use crate::consistency;
use crate::explore::{Route, Setting};
use crate::parameters::SetId;
use crate::policy::Share;
use crate::search::{Purpose, Subsumption, Synthesized, ZoneGraph};
use crate::{Answer, Extremum, Path, Status};

const FIXED_POINT: &str = "a least fixed point inside the consistent zones, in exact arithmetic";
const SEARCH: &str = "a search of the zone graph with inclusion, in exact arithmetic";

/// The answer, with a path to the goal if that is why it is true or, for a negated question, false.
pub(super) fn with_path(timed: &mut Timed, search: Search, is_negated: bool) -> Answer {
    let Search { verdict, reaching, ref halt, ref zones, .. } = search;
    let method = if zones.subsumption != Subsumption::Equality { SEARCH } else { FIXED_POINT };
    let mut answer = publish(&mut timed.sets, verdict, halt.clone(), method);
    let focus = zones.purpose.goal().map(|goal| goal.synthesized.focus.clone()).unwrap_or_default();
    if let (Some((parameter, direction)), Status::Complete) = (focus.optimum, &answer.status) {
        answer.optimum = Some(Extremum {
            parameter: timed.model.parameters[parameter].name.clone(),
            direction,
            bound: zones.purpose.goal().and_then(|goal| goal.synthesized.bound()),
        });
    }
    let is_witnessed = focus.is_witness && reaching != SetId::NONE;
    if is_witnessed {
        answer.status = Status::Complete;
    }
    if answer.holds == Some(!is_negated) || is_witnessed {
        let attained = answer.optimum.as_ref().and_then(|it| it.bound.clone()).filter(|it| it.included);
        let at_optimum = focus.optimum.zip(attained).map(|((parameter, _), end)| {
            Constraint::new(&Linear::new([(parameter, Rational::ONE)], -end.value), Relation::Equal)
        });
        let shown = timed.sets.with_grace(|sets| {
            if is_negated {
                // The valuation that was asked for is the path's, under which the property fails.
                answer.witness = None;
                return Ok(reaching);
            }
            if focus.shown.is_some() {
                // A projection forgets what the other parameters must be.
                let (proved, best) = (sets.and(reaching, verdict.inner)?, sets.satisfying(at_optimum)?);
                let whole = sets.and(proved, best)?;
                answer.witness = sets.sample(whole)?;
            }
            answer.witness.as_ref().map_or(Ok(SetId::NONE), |witness| sets.only(witness))
        });
        answer.path = shown
            .and_then(|shown| {
                timed.share(Share::Evidence(timed.sets.grace), |timed| path(timed, zones, shown))
            })
            .ok()
            .flatten();
    }
    answer.note_search(halt.as_ref().and_then(Halt::stop), zones.graph.expanded().len());
    timed.pause(search);
    answer
}

/// A timed path to the goal under one of these valuations.
fn path(timed: &mut Timed, zones: &ZoneGraph, valuations: SetId) -> Result<Option<Path>, Stop> {
    let Some(goal) = zones.purpose.goal() else { return Ok(None) };
    if zones.has_joined {
        let Some(valuation) = timed.sets.sample(valuations)? else { return Ok(None) };
        let (mut goal, settings) =
            (goal.clone().restarted(), valuation.iter().cloned().map(Setting::Value).collect());
        goal.synthesized = Synthesized::new(Focus::default());
        let (mut zones, budget) = (
            ZoneGraph::new(
                &timed.automaton,
                &timed.sets,
                settings,
                Subsumption::Inclusion,
                Purpose::Goal(goal),
            ),
            timed.sets.budget.memory_share(GRAPH_MEMORY),
        );
        while !zones.graph.is_whole()
            && zones.purpose.goal().into_iter().all(|goal| goal.synthesized.found == SetId::NONE)
        {
            let limit = next_stage(&zones);
            if zones.grow(&mut timed.automaton, &mut timed.sets, limit, &budget).is_err() {
                return Ok(None);
            }
        }
        let only = timed.sets.only(&valuation)?;
        return path(timed, &zones, only);
    }
    let found: Option<(Route, Option<Vec<Rational>>)> = match zones.subsumption {
        Subsumption::Inclusion | Subsumption::ConvexUnion => {
            let mut meetings =
                (0..).zip(&goal.met).map(|(node, met)| Ok((node, timed.sets.and(*met, valuations)?)));
            let first = meetings.find(|it| !matches!(it, Ok((_, SetId::NONE)))).transpose()?;
            first.map(|(node, met)| Ok((zones.graph.route_to(node), timed.sets.sample(met)?))).transpose()?
        }
        Subsumption::Equality => {
            let target = timed.target(zones);
            consistency::route_to(&mut timed.context(zones), valuations, &target)?
                .map(|(route, valuation)| (route, Some(valuation)))
        }
    };
    let Some((route, valuation)) = found else { return Ok(None) };
    let location = zones.location(route.end(&zones.graph));
    let invariant = timed
        .automaton
        .data(location, &timed.sets.budget)
        .map(|data| data.invariant.clone())
        .unwrap_or_default();
    let path = |piece: &Vec<_>| {
        zones.path(
            &timed.automaton,
            &route,
            &[&piece[..], &invariant].concat(),
            valuation.as_deref(),
            &timed.sets.budget,
        )
    };
    Ok(goal.pieces(location).iter().map(path).max_by_key(|path| path.last_delay.is_some()))
}
