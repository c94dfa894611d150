//! The commands whose bounds cannot be met, each with an example and with what follows from it.

use std::collections::BTreeMap;
use std::mem::{Discriminant, discriminant};

use paramata_model::{Budget, Origin, Rational, Stop};
use rustc_hash::FxHashMap;

use crate::consistency::{Assume, Blame, Bounds, Bracket, Context, Escape, Solver, blame};
use crate::explore::{Node, Route};
use crate::parameters::SetId;
use crate::policy::GRACE;
use crate::system::Part;
use crate::{Caveat, Fate, Finding, Flaw, Path, Problem, Reached};

/// How the nodes and routes of a graph are put into words.
pub(super) trait StateView {
    fn show(&self, node: Node) -> String;

    /// The path along a route to where the move at this position is about to be taken.
    fn path(&self, route: &Route, position: usize, valuation: Option<&[Rational]>, budget: &Budget) -> Path;

    fn is_timed(&self) -> bool;
}

/// What is wrong with a model, and what limits that list.
#[derive(Clone, Default)]
pub(crate) struct Faults {
    pub findings: Vec<Finding>,
    pub caveats: Vec<Caveat>,
}

/// Counts the problems of each kind, of which only the first few get a path.
#[derive(Default)]
pub(super) struct Examples(FxHashMap<Discriminant<Problem>, usize>);

impl Examples {
    pub fn admits(&mut self, problem: &Problem) -> bool {
        let count = self.0.entry(discriminant(problem)).or_default();
        *count += 1;
        *count <= Route::MAX_EXAMPLES
    }
}

/// The inspected findings, with those about distributions replaced or added to by what the graph shows.
///
/// `consistent` is all that is known of the model's consistency, and `shown` what this graph proves of it.
/// Unless the graph `is_trusted`, a command that it lacks may still be reachable. Beside them comes what cut the
/// work short, if anything did.
pub(super) fn commands(
    context: &mut Context<'_>,
    view: &dyn StateView,
    consistent: Bracket,
    shown: Bracket,
    inspected: &[Finding],
    is_trusted: bool,
) -> (Vec<Finding>, Option<Stop>) {
    let mut faulty =
        Faulty { context, view, bounds: Bounds::new(Assume::Best, None), findings: BTreeMap::new() };
    let stop = faulty.explain(consistent, shown).err();
    let is_whole = stop.is_none() && faulty.context.graph.is_whole() && is_trusted;
    let fate = if is_whole { Fate::Unreachable } else { Fate::Unknown };
    let unseen = inspected.iter().filter(|it| {
        !is_about_distribution(it) || it.origin.is_none_or(|origin| !faulty.findings.contains_key(&origin))
    });
    let unseen: Vec<Finding> = unseen.map(|finding| with_fate(finding.clone(), fate.clone())).collect();
    (unseen.into_iter().chain(faulty.findings.into_values()).collect(), stop)
}

fn is_about_distribution(finding: &Finding) -> bool {
    matches!(finding.problem, Problem::NoDistribution { .. })
}

pub(super) fn with_fate(mut finding: Finding, new: Fate) -> Finding {
    if let Problem::NoDistribution { fate, .. } = &mut finding.problem {
        *fate = new;
    }
    finding
}

struct Faulty<'a, 'b> {
    context: &'a mut Context<'b>,
    view: &'a dyn StateView,
    bounds: Bounds,
    findings: BTreeMap<Origin, Finding>,
}

/// A command that is enabled with bounds that no valuation can meet.
struct Sighted {
    part: Part,
    /// Where that first happens.
    node: Node,
    position: usize,
    /// The valuations under which it ever does.
    reached: SetId,
}

impl Faulty<'_, '_> {
    fn explain(&mut self, consistent: Bracket, shown: Bracket) -> Result<(), Stop> {
        // Blame decides between an error and a warning, so it goes first, and is not left out for lack of a moment.
        let mut blamed = BTreeMap::new();
        if consistent.outer == SetId::NONE {
            blamed = self.context.with_grace(|context| {
                let doomed = context.sets.without(SetId::ALL, shown.outer)?;
                blame(context, &mut self.bounds, doomed)
            })?;
        }
        let fate = if blamed.is_empty() { Fate::Unknown } else { Fate::Overshadowed };
        let budget = self.context.sets.budget.clone();
        self.context.sets.budget = budget.extended(GRACE);
        let recorded = self.record_blamed(blamed);
        self.context.sets.budget = budget;
        recorded?;

        let (mut sighted, graph) = (Vec::from_iter(self.sighted()?.into_values()), self.context.graph);
        sighted.sort_by_key(|it| it.node);
        let mut origins = Vec::new();
        for (rank, it) in sighted.iter().enumerate() {
            let is_exact = graph.is_whole() && !self.bounds.has_guessed() || it.reached == SetId::ALL;
            let has_parameters = self.view.is_timed() && !self.context.sets.parameters().is_empty();
            let reached =
                has_parameters.then(|| Reached { constraint: self.context.sets.text(it.reached), is_exact });
            let (view, finding) = (self.view, self.finding(it.part, fate.clone())?);
            if let Problem::NoDistribution { reached: known, .. } = &mut finding.problem {
                *known = reached;
            }
            origins.extend(finding.origin);
            if finding.example.is_none() && rank < Route::MAX_EXAMPLES {
                let budget = &self.context.sets.budget.clone();
                let path = view.path(&graph.route_to(it.node), it.position, None, budget);
                self.findings.entry(origins[rank]).and_modify(|finding| finding.example = Some(path));
            }
        }
        if let Some(valuation) = self.context.sets.sample(consistent.inner)?.filter(|_| !sighted.is_empty()) {
            let is_exact = consistent.is_closed(self.context.sets) && consistent.inner != SetId::ALL;
            let constraint = is_exact.then(|| self.context.sets.text(consistent.inner));
            // Where the graph is cut off, only the best case is sure to hold this valuation.
            let assume =
                if self.context.sets.holds(shown.inner, &valuation) { Assume::Worst } else { Assume::Best };
            let mut solver = Solver::solved_at(assume, &valuation, self.context)?;
            for (origin, it) in origins.into_iter().zip(&sighted).take(Route::MAX_EXAMPLES) {
                self.context.sets.poll(0)?;
                let constraint = constraint.clone();
                let fate = match solver.escape(self.context, &graph.route_to(it.node), it.position)? {
                    Some(Escape::Branch { source, branch, target }) => Fate::Avoided {
                        state: self.view.show(source),
                        branch,
                        target: self.view.show(target),
                        constraint,
                    },
                    Some(Escape::Timing) => Fate::Disabled { valuation: valuation.clone(), constraint },
                    None => Fate::Unknown,
                };
                self.set_fate(origin, fate);
            }
        }
        Ok(())
    }

    fn record_blamed(&mut self, blamed: BTreeMap<u32, Blame>) -> Result<(), Stop> {
        for Blame { part, valuation, route, position, .. } in blamed.into_values() {
            let budget = &self.context.sets.budget;
            let path = route.map(|route| self.view.path(&route, position, Some(&valuation), budget));
            let finding = self.finding(part, Fate::Fatal { valuation })?;
            finding.example = finding.example.take().or(path);
        }
        Ok(())
    }

    fn set_fate(&mut self, origin: Origin, fate: Fate) {
        if let Some(finding) = self.findings.remove(&origin) {
            self.findings.insert(origin, with_fate(finding, fate));
        }
    }

    fn sighted(&mut self) -> Result<BTreeMap<u32, Sighted>, Stop> {
        let (graph, catalog, mut sighted) = (self.context.graph, self.context.catalog, BTreeMap::new());
        let mut is_faulty = Vec::new();
        for id in 0..catalog.distributions.len() as u32 {
            self.context.sets.poll(0)?;
            is_faulty.push(
                self.bounds.admissible(self.context.sets, id, &catalog.distributions[id])? == SetId::NONE,
            );
        }
        if !is_faulty.contains(&true) {
            return Ok(sighted);
        }
        let arrivals = if self.view.is_timed() { self.bounds.arrivals(self.context)? } else { Vec::new() };
        for node in graph.expanded() {
            if node.is_multiple_of(1024) {
                self.context.sets.poll(0)?;
            }
            for (position, it) in graph.moves(node).enumerate() {
                for &part in
                    catalog.shapes[it.shape].parts.iter().filter(|part| is_faulty[part.distribution as usize])
                {
                    let here = self
                        .context
                        .sets
                        .and(it.enabled, arrivals.get(node as usize).copied().unwrap_or(SetId::ALL))?;
                    let entry = sighted.entry(part.command).or_insert(Sighted {
                        part,
                        node,
                        position,
                        reached: SetId::NONE,
                    });
                    entry.reached = self.context.sets.or(entry.reached, here)?;
                }
            }
        }
        Ok(sighted)
    }

    /// The finding for a part's bounds, which is added with this fate unless there is one.
    fn finding(&mut self, part: Part, fate: Fate) -> Result<&mut Finding, Stop> {
        let (sets, catalog) = (&mut *self.context.sets, self.context.catalog);
        sets.poll(0)?;
        let (branch, flaw) =
            match self.bounds.admissible(sets, part.distribution, catalog.distribution(part))? {
                SetId::NONE => self.bounds.flaw(sets, catalog.distribution(part))?,
                needed => (None, Flaw::Conflict(sets.text(needed))),
            };
        let command = &catalog.commands[part.command as usize];
        let origin = branch.map_or(command.origin, |branch| command.branches[branch]);
        let problem = Problem::NoDistribution { flaw, fate, reached: None };
        Ok(self.findings.entry(origin).or_insert(Finding { origin: Some(origin), problem, example: None }))
    }
}
