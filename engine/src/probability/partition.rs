//! Where in a box of parameters a bound is met, by sampling, lifting and splitting.
//!
//! Boxes are halved until the share that was asked for has a verdict. A box whose verdict is not proved on its very
//! edge, where a probability is 0, leaves thin margins. Those get a bounded amount of work afterwards, on a logarithmic
//! scale, as a rare event may have all its valuations there.

use std::collections::VecDeque;

use paramata_model::{Rational, Stop};

use super::classify::{Classifier, Examined};
use super::lifting::Ranges;
use super::parametric::{BRIEF, LIFTING};
use super::scale::{around, cut, halves, middle, width};
use crate::answer::Halt;
use crate::{Partition, Region, parallel};

/// What a box takes by the time that it is printed.
const BOX_BYTES: usize = 8192;
/// The most boxes that are examined at once, and so the most that may turn out not to be needed.
const MAX_AHEAD: usize = 64;
/// How many boxes near the ends are examined for each parameter, up to three.
const END_BOXES: usize = 100;
/// With at most so many moves, a rare verdict over several parameters gets four times as many.
const FEW_MOVES: usize = 500;
/// The rarer verdict is resolved once it has so many times the share of the unknown boxes near the ends.
const RESOLVED: f64 = 10.0;
/// While it has less than this share, every unknown box that touches an end counts as near it.
const UNSEEN: f64 = 1e-3;

/// A partition in the making.
#[derive(Default)]
struct Progress {
    /// Each box with the verdict in the middle of one that it is half of, if no probability can be 0 in that.
    queue: VecDeque<(Ranges, Option<bool>)>,
    margins: Vec<Ranges>,
    regions: Vec<Region>,
    /// The shares of the whole in which the bound fails and holds, of the invalid boxes, and of the margins.
    classified: [f64; 2],
    invalid: f64,
    marginal: f64,
}

impl Classifier<'_> {
    /// Splits the box until `coverage` of its valid part is classified. The flag tells whether some part is not valid.
    pub fn partition(&self, coverage: f64) -> (Partition, bool, Option<Halt>) {
        let mut progress =
            Progress { queue: [(self.scale.whole.clone(), None)].into(), ..Progress::default() };
        let mut halt = self.cover(coverage, &mut progress).err();
        if halt.is_none() {
            halt = self.resolve_ends(&mut progress).err().filter(|it| *it == Stop::Cancelled).map(Halt::from);
        }
        let Progress { queue, margins, mut regions, classified, invalid, .. } = progress;
        let open = queue.into_iter().map(|(ranges, _)| ranges).chain(margins);
        regions.extend(open.map(|ranges| Region { ranges, holds: None }));
        (Partition::new(regions, (classified[0] + classified[1]).min(1.0)), invalid > 0.0, halt)
    }

    fn cover(&self, coverage: f64, progress: &mut Progress) -> Result<(), Halt> {
        let give_up = || {
            Halt::Unsupported("the rest of the box cannot be classified; ask for less coverage".to_owned())
        };
        // Boxes are examined ahead, and taken in order, so the result is the same on any number of cores.
        let mut ahead = Vec::new().into_iter();
        // The margin makes up for the rounding of the sums.
        let wanted = (coverage + 1e-9).min(1.0 - 1e-11);
        while progress.classified.iter().sum::<f64>()
            < (wanted * (1.0 - progress.invalid)).max(f64::MIN_POSITIVE)
        {
            if progress.queue.is_empty() || progress.marginal > (1.0 - wanted) / 2.0 {
                progress.queue.extend(progress.margins.drain(..).map(|it| (it, None)));
                progress.marginal = 0.0;
            }
            self.budget.poll_holding((progress.queue.len() + progress.regions.len()) * BOX_BYTES)?;
            if ahead.len() == 0 {
                let count = (progress.regions.len() / 8).clamp(parallel::threads(), MAX_AHEAD);
                let boxes: Vec<&(Ranges, _)> = progress.queue.iter().take(count).collect();
                ahead = parallel::map(&boxes, |it| self.examine(&it.0, it.1, LIFTING)).into_iter();
            }
            let examined = ahead.next().ok_or_else(give_up)??;
            let (ranges, _) = progress.queue.pop_front().ok_or_else(give_up)?;
            match examined {
                Examined::Open(Some(axis), sampled) => {
                    progress.queue.extend(halves(&ranges, axis).map(|half| (half, sampled)))
                }
                examined => self.record(ranges, examined, progress),
            }
        }
        Ok(())
    }

    /// Tries each margin once. While a verdict is rare beside what is unknown near the ends, all of that is split.
    fn resolve_ends(&self, progress: &mut Progress) -> Result<(), Stop> {
        let is_unresolved = |progress: &Progress, ratio: f64| {
            let unknown: f64 = progress.margins.iter().map(|it| self.scale.share(it)).sum();
            progress.classified[0].min(progress.classified[1]) < ratio * unknown
        };
        // With several parameters a rare verdict may lie in a corner that halving has hardly entered.
        let is_unseen = progress.classified[0].min(progress.classified[1]) < UNSEEN;
        let is_near = |ranges: &Ranges| {
            self.scale.is_near_end(ranges) || is_unseen && self.scale.inside(ranges).as_ref() != Some(ranges)
        };
        let (near, far): (Vec<_>, Vec<_>) = progress.queue.iter().cloned().partition(|it| is_near(&it.0));
        let thin = progress.margins.len();
        progress.margins.extend(near.into_iter().map(|(ranges, _)| ranges));
        progress.queue = far.into();
        let is_rare = is_unresolved(progress, 1.0);
        let parameters = self.scale.whole.len().min(3);
        let factor = if is_rare && parameters > 1 && self.moves() <= FEW_MOVES { 4 } else { 1 };
        let (finest, most) = (self.finest(), END_BOXES * parameters * factor);
        let brief = self.aiding();
        for _ in 0..if is_rare { most } else { thin.min(most) } {
            if progress.margins.is_empty() || is_rare && !is_unresolved(progress, RESOLVED) {
                break;
            }
            // The box that looks largest on logarithmic axes goes first.
            let size = |it: &Ranges| {
                (0..it.len())
                    .map(|axis| self.spread(it, axis, finest))
                    .filter(|it| *it > 0.0)
                    .product::<f64>()
            };
            let sizes = progress.margins.iter().take_while(|_| is_rare).map(size).enumerate();
            let next = sizes.min_by(|a, b| b.1.total_cmp(&a.1)).map_or(0, |it| it.0);
            let examined = brief.examine(&progress.margins[next], None, BRIEF)?;
            let ranges = progress.margins.remove(next);
            let place =
                matches!(examined, Examined::Open(..) if is_rare).then(|| self.finer_cut(&ranges, finest));
            match place.flatten() {
                Some((axis, at)) => progress.margins.extend(cut(&ranges, axis, &at)),
                None => self.record(ranges, examined, progress),
            }
        }
        Ok(())
    }

    /// How uncertain a parameter's size is in a box: in powers of ten near an end, and else as a share of its range. A
    /// range that reaches an end from afar counts as one power.
    fn spread(&self, ranges: &Ranges, axis: usize, finest: f64) -> f64 {
        let (range, core) = (&ranges[axis], &self.scale.core[axis]);
        let share = if range[0] < core[0] || range[1] > core[1] {
            1.0
        } else {
            width(range) / width(&self.scale.whole[axis])
        };
        self.scale.decades(axis, range, finest).unwrap_or(share)
    }

    /// Where to cut a box near an end: along the parameter whose size is least certain in it.
    fn finer_cut(&self, ranges: &Ranges, finest: f64) -> Option<(usize, Rational)> {
        let spread = |axis: usize| self.spread(ranges, axis, finest);
        // A verdict that changes only at an end is no clearer from cuts along the other parameters.
        let is_spent =
            |axis: usize| self.scale.decades(axis, &ranges[axis], finest).is_some_and(|it| it < 1e-6);
        if (0..ranges.len()).any(is_spent) {
            return None;
        }
        let near = (0..ranges.len()).filter(|it| self.scale.decades(*it, &ranges[*it], finest).is_some());
        let axis = near.chain(self.axes()).max_by(|a, b| spread(*a).total_cmp(&spread(*b)))?;
        let range = &ranges[axis];
        Some((axis, self.scale.geometric_middle(axis, range, finest).unwrap_or_else(|| middle(range))))
    }

    fn record(&self, ranges: Ranges, examined: Examined, progress: &mut Progress) {
        let (holds, ranges) = match examined {
            Examined::Classified(holds) => (Some(holds), ranges),
            Examined::Core(holds, core) => {
                progress.marginal += self.scale.share(&ranges) - self.scale.share(&core);
                progress.margins.extend(around(&ranges, &core));
                (Some(holds), core)
            }
            Examined::Invalid => {
                progress.invalid += self.scale.share(&ranges);
                (None, ranges)
            }
            Examined::Open(..) => (None, ranges),
        };
        holds
            .into_iter()
            .for_each(|holds| progress.classified[usize::from(holds)] += self.scale.share(&ranges));
        progress.regions.push(Region { ranges, holds });
    }
}
