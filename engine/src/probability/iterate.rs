//! Proved bounds by iteration, after "Optimistic Value Iteration" by Hartmanns and Kaminski.
//!
//! Rising from 0 gives lower bounds on the least solution. An upper bound is guessed just above them, and is
//! proved once a whole sweep raises none of its entries.

use std::ops::Range;

use paramata_model::{Budget, Stop};

use super::number::{Enclosure, greater, lesser};
use super::plan::{Known, Plan};
use super::rewards::Priced;
use super::{Process, Rewards};

/// A block up to this size is small: exact arithmetic can solve it whatever its shape.
pub(super) const SMALL_BLOCK: usize = 3000;

/// The relative width to aim at, and the sweeps after which a small block and a large one are given up.
pub(super) type Effort = (f64, [usize; 2]);

/// Why bounds are further apart than was asked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shortfall {
    Stopped(Stop),
    /// A block used up its sweeps.
    Slow,
}

struct Iteration<'a> {
    process: Process<'a>,
    plan: &'a Plan,
    earnings: Priced<'a, Enclosure>,
    values: Vec<Enclosure>,
    /// No value is greater.
    top: f64,
    budget: &'a Budget,
    unpolled: usize,
}

/// Bounds that aim at a relative `tolerance`, and hold even if the work was stopped.
pub(super) fn iterate(
    process: Process<'_>,
    plan: &Plan,
    earnings: &Rewards,
    (tolerance, patience): Effort,
    budget: &Budget,
) -> (Vec<Enclosure>, Option<Shortfall>) {
    let top = if plan.is_reward { f64::INFINITY } else { 1.0 };
    let start = |known: &Known| match known {
        Known::Zero => [0.0; 2],
        Known::One | Known::Infinite => [top; 2],
        Known::Open => [0.0, top],
    };
    let values = plan.known.iter().map(start).collect();
    let mut this = Iteration { process, plan, earnings: earnings.priced(), values, top, budget, unpolled: 0 };
    let cycles = plan.blocks.iter().filter(|(_, is_cyclic)| *is_cyclic).count();
    let margin = (tolerance / cycles.max(1) as f64).max(1e-13);
    let mut shortfall = None;
    for (units, is_cyclic) in &plan.blocks {
        let patience = patience[usize::from(units.len() > SMALL_BLOCK)];
        let outcome = match is_cyclic {
            true => this.settle(units, margin, patience),
            false => this.sweep(units).map(|_| true),
        };
        match outcome {
            Ok(true) => {}
            // Without a finite upper bound nothing that reads this block gets one.
            Ok(false) if plan.is_reward => return (this.values, Some(Shortfall::Slow)),
            Ok(false) => shortfall = Some(Shortfall::Slow),
            Err(stop) => {
                this.set_upper(units, |_| top);
                return (this.values, Some(Shortfall::Stopped(stop)));
            }
        }
    }
    (this.values, shortfall)
}

impl Iteration<'_> {
    /// Tells whether the bounds came close.
    fn settle(&mut self, units: &Range<usize>, margin: f64, patience: usize) -> Result<bool, Stop> {
        let (mut sweeps, mut threshold, top) = (0, margin / 4.0, self.top);
        self.set_upper(units, |[lower, _]| lower);
        while sweeps < patience {
            sweeps += 1;
            if self.sweep(units)?.0 > threshold {
                continue;
            }
            self.set_upper(units, |[_, upper]| (upper * (1.0 + margin)).min(top));
            for _ in 0..sweeps / 4 + 8 {
                sweeps += 1;
                if !self.sweep(units)?.1 {
                    return Ok(true);
                }
            }
            threshold = (threshold / 8.0).max(2.0 * f64::EPSILON);
        }
        self.set_upper(units, |_| top);
        if top.is_finite() {
            (0..patience / 4).try_for_each(|_| self.sweep(units).map(|_| ()))?;
        }
        Ok(false)
    }

    /// Gives the greatest relative rise of a bound, and whether an upper one rose at all.
    fn sweep(&mut self, units: &Range<usize>) -> Result<(f64, bool), Stop> {
        let (mut change, mut has_risen) = (0.0f64, false);
        for unit in units.clone() {
            self.unpolled += 1;
            if self.unpolled > 4096 {
                self.unpolled = 0;
                self.budget.poll()?;
            }
            let nodes = self.plan.nodes(unit);
            let old = self.values[nodes[0] as usize];
            let new = self.process.step(nodes[0], self.plan.moves(unit), &self.earnings, &self.values);
            let new = [greater(new[0], old[0]), lesser(new[1], self.top)];
            has_risen |= new[1] > old[1];
            let rise = greater(new[0] - old[0], new[1] - old[1]);
            if rise > change * new[1] {
                change = rise / new[1];
            }
            nodes.iter().for_each(|node| self.values[*node as usize] = new);
        }
        Ok((change, has_risen))
    }

    fn set_upper(&mut self, units: &Range<usize>, upper: impl Fn(Enclosure) -> f64) {
        for node in units.clone().flat_map(|unit| self.plan.nodes(unit)) {
            self.values[*node as usize][1] = upper(self.values[*node as usize]);
        }
    }
}
