//! The paper's Reconstruct: a plain automaton with a location for each zone that an implementation reaches.

use paramata_model::{Assignment, Expr, Origin, Rational};

use super::Timed;
use super::comparison::{Comparison, common_scale, time};
use crate::answer::Halt;
use crate::check::implementation::Builder;
use crate::consistency::{Assume, Context, Solver};
use crate::explore::{Atom, Setting};
use crate::search::{Purpose, Subsumption, ZoneGraph};
use crate::{Implementation, numbered};

pub fn implementation(timed: &mut Timed, valuation: &[Rational]) -> Result<Option<Implementation>, Halt> {
    let settings = valuation.iter().cloned().map(Setting::Value).collect();
    let (mut zones, budget) = (
        ZoneGraph::new(&timed.automaton, &timed.sets, settings, Subsumption::Equality, Purpose::All),
        timed.sets.budget.clone(),
    );
    zones.grow(&mut timed.automaton, &mut timed.sets, usize::MAX, &budget)?;
    let automaton = &timed.automaton;
    let context = &mut Context { graph: &zones.graph, catalog: automaton.catalog(), sets: &mut timed.sets };
    let Some(chain) = Solver::solved_at(Assume::Worst, valuation, context)?.implementation(context)? else {
        return Ok(None);
    };
    let mut builder = Builder::new(&timed.model, &chain, context);

    let transition = |node, position| {
        &automaton.known(zones.location(node)).1.transitions[zones.transition(node, position)]
    };
    let invariant = |node: &u32| &automaton.known(zones.location(*node)).0.invariant;
    let comparisons = |atoms: &[Atom]| -> Vec<Comparison> {
        // A constraint on no clock holds wherever it is met.
        let all = atoms.iter().map(|atom| Comparison::new(&automaton.atoms[*atom], valuation.len()));
        all.filter(|it| it.clock.is_some()).map(|it| it.at(valuation)).collect()
    };
    let resets = |node, position, outcome: usize| {
        automaton.resets[transition(node, position).outcomes[outcome].1].iter()
    };
    let guards = builder.sources.iter().map(|(node, position, _)| &transition(*node, *position).guard);
    let limits = guards
        .chain(chain.nodes.iter().map(invariant))
        .flat_map(|atoms| comparisons(atoms))
        .map(|it| it.limit);
    let values = builder
        .sources
        .iter()
        .flat_map(|(node, position, outcomes)| outcomes.iter().flat_map(|it| resets(*node, *position, *it)));
    let scale = common_scale(limits.chain(values.map(|(_, value)| value.at(valuation).into())));

    let condition = |atoms: &[Atom]| Expr::all(comparisons(atoms).iter().map(|it| it.to_expr(&scale)));
    let module = &mut builder.model.modules[0];
    for (command, (node, position, outcomes)) in module.commands.iter_mut().zip(&builder.sources) {
        command.guard = Expr::all([command.guard.clone(), condition(&transition(*node, *position).guard)]);
        for (branch, outcome) in command.branches.iter_mut().zip(outcomes) {
            let reset = |(clock, value): &(usize, paramata_model::Polynomial)| Assignment {
                target: clock - valuation.len(),
                value: time(&value.at(valuation).into(), &scale),
                origin: Origin::default(),
            };
            branch.resets = resets(*node, *position, *outcome).map(reset).collect();
        }
    }
    module.invariant = numbered::invariant(chain.nodes.iter().map(|node| condition(invariant(node))));
    builder.time_scale = scale;
    Ok(Some(builder.finish(|node| automaton.show(zones.location(node), None))))
}
