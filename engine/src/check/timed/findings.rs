//! The faults of a timed model.

use std::collections::BTreeMap;

use paramata_model::{Budget, Rational};

use super::Timed;
use crate::check::faulty::{self, Examples, Faults, Scene};
use crate::consistency::Context;
use crate::explore::{Automaton, Node, Route, Sighting, Subsumption, Watch, ZoneGraph};
use crate::parameters::SetId;
use crate::policy::Share;
use crate::{Caveat, Fate, Finding, Hindrance, Path, Problem};

struct Zones<'a> {
    zones: &'a ZoneGraph,
    automaton: &'a Automaton,
}

impl Scene for Zones<'_> {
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

impl Timed {
    pub fn findings(&mut self, inspected: &[Finding], seeks_all: bool) -> Faults {
        let (consistent, _) = self.share(Share::HALF, Timed::consistent);
        let budget = Share::Main.of(&self.sets.budget);
        match seeks_all {
            true => self.seek_all_faults(&budget),
            false => self.seek_faults(&budget),
        }
        // The paths to the faults are worth a moment, even when the search has used up the time.
        if self.sets.budget.time_left().is_some_and(|left| left < self.sets.grace) {
            self.sets.budget = Share::Evidence(self.sets.grace).of(&self.sets.budget);
        }
        // A model that is inconsistent has errors to mend first.
        let mut caveats = Vec::from_iter(self.brief_search().filter(|_| consistent.outer != SetId::NONE));
        let initial =
            self.automaton.initial_faults.iter().map(|(origin, problem)| (Some(*origin), problem.clone()));
        let none = (self.automaton.initial.is_empty() && self.automaton.initial_faults.is_empty())
            .then_some((None, Problem::NoInitialState));
        let mut findings: Vec<Finding> =
            initial.chain(none).map(|(origin, problem)| Finding { origin, problem, example: None }).collect();
        findings.extend(self.main.watch.iter().flat_map(|watch| self.sighted(watch)));
        if self.main.subsumption == Subsumption::Inclusion {
            // The bounds of every command that a state enables are admissible.
            findings.extend(
                inspected.iter().map(|finding| faulty::with_fate(finding.clone(), Fate::Unreachable)),
            );
            return Faults { findings, caveats };
        }
        let (scene, is_trusted) =
            (Zones { zones: &self.main, automaton: &self.automaton }, !self.has_fault());
        let mut context =
            Context { graph: &self.main.graph, catalog: self.automaton.catalog(), sets: &mut self.sets };
        let (commands, stop) =
            faulty::commands(&mut context, &scene, consistent, self.shown, inspected, is_trusted);
        findings.extend(commands);
        caveats.extend(stop.map(Caveat::UnexplainedFaults));
        Faults { findings, caveats }
    }

    fn sighted(&self, watch: &Watch) -> Vec<Finding> {
        let (main, automaton, budget) = (&self.main, &self.automaton, &self.sets.budget);
        let path = |Sighting { node, atoms }: &Sighting| {
            Some(main.path(automaton, &main.graph.route_to(*node), atoms, None, budget))
        };
        let mut examples = Examples::default();
        let seen = watch.faults.iter().chain(&watch.violations);
        let mut findings: Vec<Finding> = seen
            .map(|(origin, (problem, sighting))| Finding {
                origin: Some(*origin),
                problem: problem.clone(),
                example: examples.admits(problem).then(|| path(sighting)).flatten(),
            })
            .collect();
        if self.has_fault() {
            return findings;
        }
        let mut timelocks: Vec<&Sighting> = watch.timelocks.values().collect();
        timelocks.sort_by_key(|sighting| std::cmp::Reverse(sighting.node));
        let first_of_each: BTreeMap<_, _> =
            timelocks.into_iter().filter_map(|sighting| main.timelock(automaton, sighting, budget)).collect();
        findings.extend(first_of_each.into_iter().map(|(origin, path)| Finding {
            origin: Some(origin),
            problem: Problem::Timelock,
            example: Some(path),
        }));
        findings.extend(watch.deadlock.iter().map(|sighting| Finding {
            origin: None,
            problem: Problem::Deadlock(None),
            example: path(sighting),
        }));

        let commands = (0..).zip(&automaton.catalog().commands).filter(|_| main.graph.is_whole());
        findings.extend(commands.filter(|(index, _)| !watch.fired.contains(index)).map(
            |(index, command)| {
                let (problem, node) = match watch.hindered.get(&index) {
                    Some(&(hindrance, node)) => {
                        (Problem::NeverApplies(hindrance), (hindrance > Hindrance::NoMatch).then_some(node))
                    }
                    None => (Problem::NeverFires, watch.attempted.get(&index).copied()),
                };
                Finding {
                    origin: Some(command.guard),
                    problem,
                    example: node.and_then(|node| path(&Sighting { node, atoms: Vec::new() })),
                }
            },
        ));
        findings
    }
}
