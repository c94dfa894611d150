//! The faults of a timed model.

use std::collections::BTreeMap;

use paramata_model::{Budget, Rational};

use super::Timed;
use crate::check::faulty::{self, Examples, Faults, StateView};
use crate::consistency::Context;
use crate::explore::{Automaton, Node, Route};
use crate::parameters::SetId;
use crate::policy::Share;
use crate::search::{FaultMonitor, Occurrence, Subsumption, ZoneGraph};
use crate::{Caveat, Fate, Finding, Hindrance, Path, Problem};

struct Zones<'a> {
    zones: &'a ZoneGraph,
    automaton: &'a Automaton,
}

impl StateView for Zones<'_> {
    fn show(&self, node: Node) -> String {
        self.automaton.show(self.zones.location(node), None)
    }

    fn path(&self, route: &Route, position: usize, valuation: Option<&[Rational]>, budget: &Budget) -> Path {
        let end = route.end(&self.zones.graph);
        let guard = &self.automaton.known(self.zones.location(end)).1.transitions
            [self.zones.transition(end, position)]
        .guard;
        self.zones.path(self.automaton, route, guard, valuation, budget)
    }

    fn is_timed(&self) -> bool {
        true
    }
}

pub fn findings(timed: &mut Timed, inspected: &[Finding], seeks_all: bool) -> Faults {
    let (consistent, _) = timed.share(Share::HALF, Timed::consistent);
    let budget = Share::Main.of(&timed.sets.budget);
    match seeks_all {
        true => timed.seek_all_faults(&budget),
        false => timed.seek_faults(&budget),
    }
    // The paths to the faults are worth a moment, even when the search has used up the time.
    if timed.sets.budget.time_left().is_some_and(|left| left < timed.sets.grace) {
        timed.sets.budget = Share::Evidence(timed.sets.grace).of(&timed.sets.budget);
    }
    // A model that is inconsistent has errors to mend first.
    let mut caveats = Vec::from_iter(timed.brief_search().filter(|_| consistent.outer != SetId::NONE));
    let initial =
        timed.automaton.initial_faults.iter().map(|(origin, problem)| (Some(*origin), problem.clone()));
    let none = (timed.automaton.initial.is_empty() && timed.automaton.initial_faults.is_empty())
        .then_some((None, Problem::NoInitialState));
    let mut findings: Vec<Finding> =
        initial.chain(none).map(|(origin, problem)| Finding { origin, problem, example: None }).collect();
    findings.extend(timed.main.purpose.faults().into_iter().flat_map(|monitor| observed(timed, monitor)));
    if timed.main.subsumption == Subsumption::Inclusion {
        // The bounds of every command that a state enables are admissible.
        findings
            .extend(inspected.iter().map(|finding| faulty::with_fate(finding.clone(), Fate::Unreachable)));
        return Faults { findings, caveats };
    }
    let (view, is_trusted) = (Zones { zones: &timed.main, automaton: &timed.automaton }, !timed.has_fault());
    let mut context =
        Context { graph: &timed.main.graph, catalog: timed.automaton.catalog(), sets: &mut timed.sets };
    let (commands, stop) =
        faulty::commands(&mut context, &view, consistent, timed.shown, inspected, is_trusted);
    findings.extend(commands);
    caveats.extend(stop.map(Caveat::UnexplainedFaults));
    Faults { findings, caveats }
}

fn observed(timed: &Timed, monitor: &FaultMonitor) -> Vec<Finding> {
    let (main, automaton, budget) = (&timed.main, &timed.automaton, &timed.sets.budget);
    let path = |Occurrence { node, atoms }: &Occurrence| {
        Some(main.path(automaton, &main.graph.route_to(*node), atoms, None, budget))
    };
    let mut examples = Examples::default();
    let seen = monitor.faults.iter().chain(&monitor.violations);
    let mut findings: Vec<Finding> = seen
        .map(|(origin, (problem, occurrence))| Finding {
            origin: Some(*origin),
            problem: problem.clone(),
            example: examples.admits(problem).then(|| path(occurrence)).flatten(),
        })
        .collect();
    if timed.has_fault() {
        return findings;
    }
    let mut timelocks: Vec<&Occurrence> = monitor.timelocks.values().collect();
    timelocks.sort_by_key(|occurrence| std::cmp::Reverse(occurrence.node));
    let first_of_each: BTreeMap<_, _> =
        timelocks.into_iter().filter_map(|occurrence| main.timelock(automaton, occurrence, budget)).collect();
    findings.extend(first_of_each.into_iter().map(|(origin, path)| Finding {
        origin: Some(origin),
        problem: Problem::Timelock,
        example: Some(path),
    }));
    findings.extend(monitor.deadlock.iter().map(|occurrence| Finding {
        origin: None,
        problem: Problem::Deadlock(None),
        example: path(occurrence),
    }));

    let commands = (0..).zip(&automaton.catalog().commands).filter(|_| main.graph.is_whole());
    findings.extend(commands.filter(|(index, _)| !monitor.fired.contains(index)).map(|(index, command)| {
        let (problem, node) = match monitor.hindered.get(&index) {
            Some(&(hindrance, node)) => {
                (Problem::NeverApplies(hindrance), (hindrance > Hindrance::NoMatch).then_some(node))
            }
            None => (Problem::NeverFires, monitor.attempted.get(&index).copied()),
        };
        Finding {
            origin: Some(command.guard),
            problem,
            example: node.and_then(|node| path(&Occurrence { node, atoms: Vec::new() })),
        }
    }));
    findings
}
