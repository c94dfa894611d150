//! Consistency of interval chains and decision processes, after "Parameter Synthesis Algorithms for
//! Parametric Interval Markov Chains" by Petrucci and van de Pol.
//!
//! A node is consistent when each of its moves has a distribution whose support is consistent. That is a
//! greatest fixed point, taken here over sets of valuations. With no parameters, or under one valuation, each
//! set is empty or everything, and the paper's Algorithms 4 and 3 become its Algorithms 1 and 2.
//!
//! Every equation is monotone in the facts that it reads. So whatever is not known (an unexpanded node, the
//! sign of a polynomial) is assumed favourable in one run and unfavourable in another, and the two results
//! bracket the truth.

mod backward;
mod blame;
mod bounds;
mod bracket;
mod forward;
mod moves;
mod reach;
mod region;
mod search;
mod witness;

use std::time::Duration;

use paramata_model::{Budget, Rational, Stop};

use crate::explore::{Graph, Node};
use crate::parameters::{SetId, Sets};
use crate::policy::{self, Share};
use crate::system::Catalog;
pub(crate) use blame::{Blame, Escape, blame};
pub(crate) use bounds::{Assume, Bounds};
pub(crate) use bracket::{Bracket, Solvers, consistent_for};
use forward::Forward;
use moves::MoveCache;
pub(crate) use reach::{Target, route_to};
use search::Premise;
pub(crate) use witness::Chain;

/// The equations of one graph under one assumption, and a solution that tightens towards the greatest.
pub(crate) struct Solver {
    bounds: Bounds,
    moves: MoveCache,
    /// For each node, the valuations under which it is consistent; more of them until `is_solved`.
    values: Vec<SetId>,
    is_solved: bool,
    premise: Option<Premise>,
    /// The valuations outside which the model is inconsistent by the premise, and `values` mean nothing.
    granted: SetId,
}

/// What a solver works on.
pub(crate) struct Context<'a> {
    pub graph: &'a Graph,
    pub catalog: &'a Catalog,
    pub sets: &'a mut Sets,
}

impl Context<'_> {
    /// Runs `work` on a share of the time that is left.
    pub fn share<T>(&mut self, share: Share, work: impl FnOnce(&mut Context<'_>) -> T) -> T {
        self.with_budget(share.of(&self.sets.budget), work)
    }

    /// Runs `work`, which is to find a whole set. Among many parameters that seldom ends unless it ends soon, so
    /// it gets little time if it is optional, which comes with the time that it has had. The flag tells whether it
    /// used that up.
    fn for_whole_set<T>(
        &mut self,
        optional: Option<Duration>,
        work: impl FnOnce(&mut Context<'_>) -> T,
    ) -> (T, bool) {
        let share = Share::Main.of(&self.sets.budget);
        let spent = optional.filter(|_| self.sets.has_many_parameters());
        let brief = spent.and_then(|spent| policy::for_optional_whole_set(&share, spent));
        let result = self.with_budget(brief.clone().unwrap_or(share), work);
        (result, brief.is_some_and(|brief| brief.poll() == Err(Stop::Time)))
    }

    fn with_budget<T>(&mut self, budget: Budget, work: impl FnOnce(&mut Context<'_>) -> T) -> T {
        let Context { graph, catalog, .. } = *self;
        self.sets.with_budget(budget, |sets| work(&mut Context { graph, catalog, sets }))
    }

    pub fn with_grace<T>(&mut self, work: impl FnOnce(&mut Context<'_>) -> T) -> T {
        let Context { graph, catalog, .. } = *self;
        self.sets.with_grace(|sets| work(&mut Context { graph, catalog, sets }))
    }
}

impl Solver {
    pub fn new(assume: Assume) -> Solver {
        Solver {
            bounds: Bounds::new(assume, None),
            moves: MoveCache::default(),
            values: Vec::new(),
            is_solved: false,
            premise: None,
            granted: SetId::ALL,
        }
    }

    /// A solved solver for the chain that one valuation gives.
    pub fn solved_at(
        assume: Assume,
        valuation: &[Rational],
        context: &mut Context<'_>,
    ) -> Result<Solver, Stop> {
        let mut solver =
            Solver { bounds: Bounds::new(assume, Some(valuation.to_vec())), ..Solver::new(assume) };
        solver.solve(context)?;
        Ok(solver)
    }

    /// Whether any of its results so far rests on a bound whose sign was assumed.
    pub fn has_guessed(&self) -> bool {
        self.bounds.has_guessed()
    }

    pub fn is_consistent(&self, node: Node) -> bool {
        self.values[node as usize] == SetId::ALL
    }

    /// The valuations under which every initial node is consistent. Until solved there may be fewer.
    pub fn initial_value(&self, context: &mut Context<'_>) -> Result<SetId, Stop> {
        let missing =
            if context.graph.has_all_initial() { SetId::ALL } else { self.unexpanded_value(context, None) };
        let known = context.graph.initial().filter_map(|node| self.values.get(node as usize).copied());
        context.sets.all_of(known.chain([missing, self.granted]))
    }

    /// What to assume of a node whose moves are not known, or else of one that is still missing.
    fn unexpanded_value(&self, context: &Context<'_>, node: Option<Node>) -> SetId {
        if self.bounds.assume == Assume::Best {
            SetId::ALL
        } else {
            self.bounds.narrow(context.sets, context.graph.floor(node))
        }
    }
}
