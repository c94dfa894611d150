//! Exact values by strategy iteration (Hoffman and Karp).
//!
//! The player who has to reach the goal starts with a strategy that does, and changes it only for a strict gain
//! against the other's best reply. It then still does, so each evaluation has one solution.

use std::ops::Range;

use paramata_model::{Budget, Direction, Rational, Stop};
use rustc_hash::FxHashMap;

use super::eliminate::{Equation, affordable, solve};
use super::number::outcome_values;
use super::plan::{Known, Plan};
use super::row::weighted;
use super::{Process, Rewards, Scheduler};
use crate::answer::Halt;

struct Block<'a> {
    process: Process<'a>,
    plan: &'a Plan,
    earnings: &'a Rewards,
    units: Range<usize>,
    /// The move that each unit takes, and the distribution of each move.
    taken: Vec<usize>,
    points: FxHashMap<usize, Vec<Rational>>,
}

/// The values of the planned nodes. Those that are infinite are left at 0. All rows have one direction.
pub(super) fn solve_exactly(
    process: Process<'_>,
    plan: &Plan,
    earnings: &Rewards,
    budget: &Budget,
) -> Result<Vec<Rational>, Halt> {
    let mut values: Vec<Rational> = plan.known.iter().map(|it| i32::from(*it == Known::One).into()).collect();
    let (mut bytes, priced) = (0, earnings.priced());
    for (units, is_cyclic) in &plan.blocks {
        if *is_cyclic {
            budget.admit(bytes + 1000 * units.len())?;
            Block::new(process, plan, earnings, units.clone(), budget)?
                .solve(&mut values, &budget.beside(bytes))?;
        }
        for unit in units.clone() {
            let node = plan.nodes(unit)[0];
            if !is_cyclic {
                values[node as usize] = process.step(node, plan.moves(unit), &priced, &values);
            }
            bytes += values[node as usize].bits() as usize / 4;
            affordable(&values[node as usize], bytes, budget)?;
        }
    }
    Ok(values)
}

fn is_better(new: &Rational, old: &Rational, direction: Direction) -> bool {
    if direction == Direction::Max { new > old } else { new < old }
}

impl<'a> Block<'a> {
    fn new(
        process: Process<'a>,
        plan: &'a Plan,
        earnings: &'a Rewards,
        units: Range<usize>,
        budget: &Budget,
    ) -> Result<Block<'a>, Stop> {
        let towards_goal = |number: usize| {
            let it = process.graph.numbered_move(number);
            let row = process.rows.of(it.shape);
            let closeness = |target: u32| match plan.known.get(target as usize) {
                None | Some(Known::Zero) => Rational::ZERO,
                _ => Rational::new(1, i64::from(plan.ranks[target as usize]) + 1),
            };
            let values: Vec<Rational> = row.targets(it.targets).map(closeness).collect();
            budget.poll().map(|()| (number, row.toward(&values.iter().collect::<Vec<_>>())))
        };
        let points =
            units.clone().flat_map(|unit| plan.moves(unit)).map(towards_goal).collect::<Result<_, _>>()?;
        let taken = units.clone().filter_map(|unit| plan.moves(unit).next()).collect();
        Ok(Block { process, plan, earnings, units, taken, points })
    }

    fn solve(&mut self, values: &mut [Rational], budget: &Budget) -> Result<(), Halt> {
        let scheduler_replies =
            !self.plan.is_reward && self.process.scheduler == Scheduler::Aiming(Direction::Min);
        loop {
            for (unit, value) in self.units.clone().zip(solve(self.equations(values, budget)?, budget)?) {
                self.plan.nodes(unit).iter().for_each(|node| values[*node as usize] = value.clone());
            }
            let has_improved = match scheduler_replies {
                true => self.improve_moves(values, budget)? || self.improve_points(values, budget)?,
                false => self.improve_points(values, budget)? || self.improve_moves(values, budget)?,
            };
            if !has_improved {
                return Ok(());
            }
        }
    }

    fn equations(&self, values: &[Rational], budget: &Budget) -> Result<Vec<Equation>, Stop> {
        let members = self.units.clone().enumerate();
        let unknowns: FxHashMap<u32, usize> = members
            .flat_map(|(index, unit)| self.plan.nodes(unit).iter().map(move |it| (*it, index)))
            .collect();
        let equation = |(unit, taken): (usize, &usize)| {
            let earned = self.earnings.of_node(self.plan.nodes(unit)[0] as usize);
            let mut equation =
                Equation { constant: earned.cloned().unwrap_or_default(), ..Equation::default() };
            let moves: Vec<usize> = match self.process.scheduler {
                Scheduler::Uniform => self.plan.moves(unit).collect(),
                Scheduler::Aiming(_) => vec![*taken],
            };
            let share = Rational::new(1, moves.len() as i64);
            for number in moves {
                let it = self.process.graph.numbered_move(number);
                self.earnings.of_move(number).iter().for_each(|it| equation.constant += &(*it * &share));
                let outcomes = self.process.rows.of(it.shape).targets(it.targets).zip(&self.points[&number]);
                for (target, weight) in outcomes.filter(|(_, weight)| !weight.is_zero()) {
                    let weight = weight * &share;
                    match (unknowns.get(&target), values.get(target as usize)) {
                        (Some(unknown), _) => *equation.terms.entry(*unknown).or_default() += &weight,
                        (None, Some(value)) => equation.constant += &(&weight * value),
                        (None, None) => {}
                    }
                }
            }
            budget.poll().map(|()| equation)
        };
        self.units.clone().zip(&self.taken).map(equation).collect()
    }

    fn improve_points(&mut self, values: &[Rational], budget: &Budget) -> Result<bool, Stop> {
        let mut has_improved = false;
        for (number, point) in &mut self.points {
            let it = self.process.graph.numbered_move(*number);
            let row = self.process.rows.of(it.shape);
            if !row.is_plain() {
                budget.poll()?;
                let values = outcome_values(row, it.targets, values);
                let best = row.best(&values);
                if is_better(&weighted(&best, &values), &weighted(point, &values), row.direction) {
                    (*point, has_improved) = (best, true);
                }
            }
        }
        Ok(has_improved)
    }

    fn improve_moves(&mut self, values: &[Rational], budget: &Budget) -> Result<bool, Stop> {
        let Scheduler::Aiming(direction) = self.process.scheduler else { return Ok(false) };
        let worth = |number: usize| {
            let it = self.process.graph.numbered_move(number);
            let values = outcome_values(self.process.rows.of(it.shape), it.targets, values);
            weighted(&self.points[&number], &values)
                + self.earnings.of_move(number).cloned().unwrap_or_default()
        };
        let mut has_improved = false;
        for (unit, taken) in self.units.clone().zip(&mut self.taken) {
            budget.poll()?;
            let mut best = worth(*taken);
            for number in self.plan.moves(unit) {
                let other = worth(number);
                if is_better(&other, &best, direction) {
                    (*taken, best, has_improved) = (number, other, true);
                }
            }
        }
        Ok(has_improved)
    }
}
