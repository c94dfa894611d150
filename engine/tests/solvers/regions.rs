//! A timed model under one valuation, with no zone and no extrapolation.
//!
//! An implementation sees which moves and branches were taken, and nothing of the clocks. So a node is a location
//! with the set of regions that the clocks can be in after such a history.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use paramata_engine::model::*;

use crate::game::{Game, Move, after, bounds, combinations, outcomes};
use crate::oracle::index_of;

/// Time is counted in halves, and no constant has more of them than this.
const TOP: i32 = 7;
/// A half has this many ticks: room for three different fractions, and for a step between any two.
pub const TICKS: i32 = 8;
const MAX_NODES: usize = 150;

/// Two clocks and the time since the start, in ticks, with how the first compares with the second.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Region(pub [i32; 3], pub Ordering);

impl Region {
    /// The one point that stands for the region: fractions are even and as small as their order allows.
    fn normalised(self) -> Region {
        let is_exact = |value: &i32| *value <= TOP * TICKS;
        // A bit for each fraction that occurs, and for 0.
        let fractions = self.0.iter().filter(|it| is_exact(it)).fold(1u32, |all, it| all | 1 << (it % TICKS));
        let snap = |value: i32| match is_exact(&value) {
            true => value - value % TICKS + 2 * (fractions % (1 << (value % TICKS))).count_ones() as i32,
            false => (TOP + 1) * TICKS,
        };
        Region(self.0.map(snap), self.1)
    }

    pub fn next(self) -> Region {
        let fractions = self.0.into_iter().filter(|value| *value <= TOP * TICKS).map(|value| value % TICKS);
        let delay = if fractions.clone().any(|fraction| fraction == 0) {
            1
        } else {
            TICKS - fractions.max().unwrap_or(0)
        };
        Region(self.0.map(|value| value + delay), self.1).normalised()
    }

    pub fn reset(mut self, branches: &[&Branch]) -> Region {
        for reset in branches.iter().flat_map(|branch| &branch.resets) {
            self.0[reset.target] = reset.value.value().unwrap().to_slot().unwrap() * 2 * TICKS;
            self.1 = self.0[0].cmp(&self.0[1]);
        }
        self.normalised()
    }
}

pub struct Regions<'a> {
    model: &'a Model,
    valuation: &'a [Rational],
    nodes: Vec<(Vec<i32>, BTreeSet<Region>)>,
    pub game: Game,
    pub has_timelock: bool,
    pub has_violation: bool,
}

fn with_waiting(regions: impl Iterator<Item = Region>) -> BTreeSet<Region> {
    let mut all = BTreeSet::new();
    for mut region in regions {
        while all.insert(region) {
            region = region.next();
        }
    }
    all
}

impl<'a> Regions<'a> {
    /// `None` if the valuation is off the grid of halves, or the graph too large. The third clock runs only if `is_timed`.
    pub fn new(model: &'a Model, valuation: &'a [Rational], is_timed: bool) -> Option<Regions<'a>> {
        let is_on_grid = |(parameter, value): (&Parameter, &Rational)| {
            parameter.kind == ParameterKind::Probability
                || (value + value).is_integer() && *value <= Rational::new(5, 2)
        };
        model.parameters.iter().zip(valuation).all(is_on_grid).then_some(())?;
        let origin = Region([0, 0, if is_timed { 0 } else { TOP * TICKS + 1 }], Ordering::Equal).normalised();
        let nodes = vec![(vec![0; model.variables.len()], with_waiting([origin].into_iter()))];
        let mut this = Regions {
            model,
            valuation,
            nodes,
            game: Game { initial: 1, moves: Vec::new() },
            has_timelock: false,
            has_violation: false,
        };
        while let Some((state, regions)) = this.nodes.get(this.game.moves.len()).cloned() {
            (this.nodes.len() < MAX_NODES).then_some(())?;
            this.expand(&state, &regions);
        }
        Some(this)
    }

    fn expand(&mut self, state: &[i32], regions: &BTreeSet<Region>) {
        let inside: Vec<Region> =
            regions.iter().copied().filter(|region| self.keeps_invariant(state, *region)).collect();
        let (mut moves, mut alive) = (Vec::new(), BTreeSet::new());
        for commands in combinations(self.model, |_| true) {
            let outcomes = outcomes(&commands);
            let is_possible = |branches: &&Vec<&Branch>| {
                branches.iter().all(|branch| bounds(branch, self.valuation)[1] > Rational::ZERO)
            };
            let attempts = inside
                .iter()
                .copied()
                .filter(|region| commands.iter().all(|command| self.holds(&command.guard, state, *region)));
            let is_safe = |region: &Region| {
                outcomes
                    .iter()
                    .filter(is_possible)
                    .all(|it| self.keeps_invariant(&after(state, it), region.reset(it)))
            };
            let (firing, breaking): (Vec<Region>, Vec<Region>) = attempts.partition(is_safe);
            let possible: Vec<bool> = outcomes.iter().map(|it| is_possible(&it)).collect();
            self.has_violation |= !breaking.is_empty();
            if firing.is_empty() {
                continue;
            }
            let entered = |branches: &Vec<&Branch>| {
                (after(state, branches), with_waiting(firing.iter().map(|region| region.reset(branches))))
            };
            let targets = outcomes
                .iter()
                .zip(possible)
                .map(|(it, is_possible)| is_possible.then(|| index_of(&mut self.nodes, entered(it))))
                .collect();
            let parts = commands
                .iter()
                .map(|command| command.branches.iter().map(|it| bounds(it, self.valuation)).collect())
                .collect();
            moves.push(Move { parts, targets });
            alive.extend(firing);
        }
        let is_locked = |region: &Region| {
            let future = with_waiting([*region].into_iter());
            future.is_disjoint(&alive) && future.iter().any(|later| !self.keeps_invariant(state, *later))
        };
        self.has_timelock |= inside.iter().any(is_locked);
        self.game.moves.push(moves);
    }

    fn keeps_invariant(&self, state: &[i32], region: Region) -> bool {
        self.model
            .modules
            .iter()
            .flat_map(|module| &module.invariant)
            .all(|(condition, _)| self.holds(condition, state, region))
    }

    fn holds(&self, condition: &Expr, state: &[i32], region: Region) -> bool {
        holds(condition, state, region, self.valuation)
    }

    pub fn satisfies(&self, query: &Query) -> bool {
        let (through, goal, within, wanted) = match query {
            Query::Reach { through, goal, within } => (through.clone(), goal.clone(), within, true),
            Query::Invariant { safe, within } => {
                (Expr::TRUE, Expr::unary(UnaryOp::Not, safe.clone()), within, false)
            }
            _ => unreachable!(),
        };
        let deadline = within.iter().map(|it| {
            Expr::timing(
                Origin(0),
                if it.included { BinaryOp::LessOrEqual } else { BinaryOp::Less },
                Expr::Clock(2),
                it.limit.clone(),
            )
        });
        let goal = Expr::all(deadline.chain([goal]));
        let meets = |node: usize| {
            let (state, regions) = &self.nodes[node];
            let is_real =
                |region: &&Region| self.keeps_invariant(state, **region) || node == 0 && region.0[0] == 0;
            regions.iter().filter(is_real).any(|region| self.holds(&goal, state, *region))
        };
        self.game.reaches(
            |node| crate::oracle::holds(&through, &self.nodes[node].0),
            meets,
            usize::MAX,
            wanted,
        )
    }
}

pub fn holds(condition: &Expr, state: &[i32], region: Region, valuation: &[Rational]) -> bool {
    match condition {
        Expr::All(operands) => operands.iter().all(|operand| holds(operand, state, region, valuation)),
        Expr::Any(operands) => operands.iter().any(|operand| holds(operand, state, region, valuation)),
        Expr::Unary(UnaryOp::Not, operand) => !holds(operand, state, region, valuation),
        Expr::Timing(_, op, sides) => {
            let ordering = match &**sides {
                [Expr::Clock(0), Expr::Clock(_)] => region.1,
                [Expr::Clock(_), Expr::Clock(_)] => region.1.reverse(),
                [Expr::Clock(clock), limit] => Rational::new(region.0[*clock], 2 * TICKS)
                    .cmp(&limit.to_polynomial(state).unwrap().at(valuation)),
                _ => unreachable!(),
            };
            op.on_slots(ordering as i32, 0) == Ok(1)
        }
        _ => crate::oracle::holds(condition, state),
    }
}
