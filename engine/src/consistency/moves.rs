//! Where a move has a distribution whose support is consistent.
//!
//! The paper takes a union over all subsets of a node's successors. Most of them need not be tried:
//!
//! - Branches whose targets have the same sets stand or fall together, so they form one group.
//! - A group whose targets are always consistent is best kept, as a larger support never hurts (Lemma 12).
//! - A group of plain probabilities has no choice to make, and nor has any group once the others suffice.
//!
//! In a synchronised move each part picks a support, and every combination of them must be consistent. So a
//! branch of the first part has a whole slice of outcomes, and the slices that are kept are intersected into
//! the outcomes of the remaining parts.

use paramata_model::{Polynomial, Stop};
use rustc_hash::FxHashMap;

use super::{Bounds, Context, Solver};
use crate::explore::{Move, NOWHERE, Node};
use crate::parameters::{SetId, Sets};
use crate::system::{Catalog, Part, ShapeId};

/// The most choices of support that enclose one another. No budget could try them all at this depth.
const MAX_NESTING: usize = 2000;

#[derive(Default)]
pub(super) struct MoveCache {
    /// By shape, where every part's bounds are admissible.
    admissible: Vec<Option<SetId>>,
    /// By the parts' distributions followed by the outcomes' sets. Most nodes repeat a few of these.
    supported: FxHashMap<Box<[u32]>, SetId>,
    bytes: usize,
}

impl Solver {
    /// The right-hand side of a node's equation (Definition 29), with `value` giving the other nodes' sets.
    pub(super) fn step(
        &mut self,
        context: &mut Context<'_>,
        node: Node,
        value: impl Fn(Node) -> SetId,
    ) -> Result<SetId, Stop> {
        let mut all = SetId::ALL;
        for it in context.graph.moves(node) {
            let is_safe = |target: &Node| *target == NOWHERE || value(*target) == SetId::ALL;
            let set = match it.targets.iter().all(is_safe) {
                true => self.admissible(context, it.shape)?,
                false => self.supported(context, it.shape, &outcomes(it, &value), None)?,
            };
            // A move matters only under the valuations that enable it.
            let enabled = self.bounds.narrow(context.sets, it.enabled);
            let excused =
                if set == SetId::ALL { SetId::NONE } else { context.sets.without(SetId::ALL, enabled)? };
            let set = context.sets.or(set, excused)?;
            all = context.sets.and(all, set)?;
            if all == SetId::NONE {
                break;
            }
        }
        Ok(all)
    }

    /// Where every part of a move has admissible bounds.
    #[inline]
    pub(super) fn admissible(&mut self, context: &mut Context<'_>, shape: ShapeId) -> Result<SetId, Stop> {
        if let Some(Some(known)) = self.moves.admissible.get(shape as usize) {
            return Ok(*known);
        }
        let catalog = context.catalog;
        let mut all = SetId::ALL;
        for part in &catalog.shapes[shape].parts {
            let admissible =
                self.bounds.admissible(context.sets, part.distribution, catalog.distribution(*part))?;
            all = context.sets.and(all, admissible)?;
        }
        self.moves.admissible.resize(catalog.shapes.len(), None);
        self.moves.admissible[shape as usize] = Some(all);
        Ok(all)
    }

    /// Where a move has a distribution that avoids each outcome outside that outcome's set. With `kept`, a
    /// branch of each part, the support must be able to hold those.
    pub(super) fn supported(
        &mut self,
        context: &mut Context<'_>,
        shape: ShapeId,
        outcomes: &[SetId],
        kept: Option<&[usize]>,
    ) -> Result<SetId, Stop> {
        let admissible = self.admissible(context, shape)?;
        if admissible == SetId::NONE {
            return Ok(SetId::NONE);
        }
        let catalog = context.catalog;
        let parts = &catalog.shapes[shape].parts;
        let distributions = parts.iter().map(|part| part.distribution);
        let kept_branches = kept.into_iter().flatten().map(|branch| *branch as u32);
        let header = [parts.len() as u32].into_iter().chain(distributions);
        let key: Box<[u32]> = header.chain(outcomes.iter().map(|set| set.0)).chain(kept_branches).collect();
        if let Some(known) = self.moves.supported.get(&key) {
            return Ok(*known);
        }
        context.sets.poll(self.moves.bytes)?;
        let mut search = Search { bounds: &mut self.bounds, sets: context.sets, catalog, nesting: 0 };
        let supported = search.parts(parts, outcomes, kept)?;
        let set = context.sets.and(admissible, supported)?;
        self.moves.bytes += 48 + 4 * key.len();
        self.moves.supported.insert(key, set);
        Ok(set)
    }

    /// The sets of a move's outcomes in the present solution.
    pub(super) fn outcomes(&self, it: Move<'_>) -> Vec<SetId> {
        outcomes(it, |target| self.values[target as usize])
    }
}

/// An outcome that leads nowhere harms nothing.
pub(super) fn outcomes(it: Move<'_>, value: impl Fn(Node) -> SetId) -> Vec<SetId> {
    it.targets.iter().map(|target| if *target == NOWHERE { SetId::ALL } else { value(*target) }).collect()
}

/// A search for supports. Its results are right where all bounds are admissible.
struct Search<'a> {
    bounds: &'a mut Bounds,
    sets: &'a mut Sets,
    catalog: &'a Catalog,
    nesting: usize,
}

/// Branches of one part that have the same slice of outcomes.
struct Group<'a> {
    slice: &'a [SetId],
    /// The sum of their upper bounds.
    mass: Polynomial,
    /// Where all of them may get probability 0.
    avoidable: SetId,
    /// Whether all are plain probabilities, so that they add nothing to a sum where they are avoidable.
    is_plain: bool,
}

/// The parts that are still to pick a support.
#[derive(Clone, Copy)]
struct Rest<'a> {
    parts: &'a [Part],
    kept: Option<&'a [usize]>,
}

impl Search<'_> {
    fn parts(&mut self, parts: &[Part], outcomes: &[SetId], kept: Option<&[usize]>) -> Result<SetId, Stop> {
        // Every support holds some outcome.
        if outcomes.iter().all(|set| *set == outcomes[0]) {
            return Ok(outcomes[0]);
        }
        let intervals = &self.catalog.distribution(parts[0]).intervals;
        let width = outcomes.len() / intervals.len();
        let (mut groups, mut positions) = (Vec::<Group<'_>>::new(), FxHashMap::default());
        for (branch, (interval, slice)) in intervals.iter().zip(outcomes.chunks(width)).enumerate() {
            let position = *positions.entry(slice).or_insert(groups.len());
            if position == groups.len() {
                groups.push(Group { slice, mass: Polynomial::ZERO, avoidable: SetId::ALL, is_plain: true });
            }
            let is_kept = kept.is_some_and(|kept| kept[0] == branch);
            let avoidable = if is_kept { SetId::NONE } else { self.bounds.avoidable(self.sets, interval)? };
            let group = &mut groups[position];
            group.mass += &interval.upper;
            group.avoidable = self.sets.and(group.avoidable, avoidable)?;
            group.is_plain &= interval.is_point();
        }
        let (mut needed, mut mass, mut open) = (vec![SetId::ALL; width], Polynomial::ZERO, Vec::new());
        for group in groups {
            if group.is_plain
                || group.avoidable == SetId::NONE
                || group.slice.iter().all(|set| *set == SetId::ALL)
            {
                self.require(&mut needed, group.slice, group.avoidable)?;
                mass += &group.mass;
            } else {
                open.push(group);
            }
        }
        let rest = Rest { parts: &parts[1..], kept: kept.map(|kept| &kept[1..]) };
        match open.is_empty() {
            // The whole mass is kept, and admissible bounds have enough.
            true => self.parts(rest.parts, &needed, rest.kept),
            false => self.choose(&open, needed, mass, rest),
        }
    }

    /// Narrows each set in `needed` to where its outcome is consistent or else `excused`.
    fn require(&mut self, needed: &mut [SetId], slice: &[SetId], excused: SetId) -> Result<(), Stop> {
        for (needed, consistent) in needed.iter_mut().zip(slice) {
            let harmless = self.sets.or(*consistent, excused)?;
            *needed = self.sets.and(*needed, harmless)?;
        }
        Ok(())
    }

    /// Decides which of the open groups join a support that so far has this `mass`.
    fn choose(
        &mut self,
        open: &[Group<'_>],
        mut needed: Vec<SetId>,
        mass: Polynomial,
        rest: Rest<'_>,
    ) -> Result<SetId, Stop> {
        self.sets.poll(0)?;
        if needed.iter().all(|set| *set == SetId::NONE) {
            return Ok(SetId::NONE);
        }
        let suffices = self.bounds.suffices(self.sets, &mass)?;
        let Some((group, later)) = open.split_first().filter(|_| suffices != SetId::ALL) else {
            open.iter().try_for_each(|group| self.require(&mut needed, group.slice, group.avoidable))?;
            let others =
                if suffices == SetId::NONE { suffices } else { self.parts(rest.parts, &needed, rest.kept)? };
            return self.sets.and(suffices, others);
        };
        let most = open.iter().fold(mass.clone(), |sum, group| sum + &group.mass);
        if self.bounds.suffices(self.sets, &most)? == SetId::NONE {
            return Ok(SetId::NONE);
        }
        if self.nesting == MAX_NESTING {
            self.sets.has_too_many_supports = true;
            return Err(Stop::Memory);
        }
        self.nesting += 1;
        let without = self.choose(later, needed.clone(), mass.clone(), rest)?;
        let without = self.sets.and(group.avoidable, without)?;
        self.require(&mut needed, group.slice, SetId::NONE)?;
        let with = if without == SetId::ALL {
            without
        } else {
            self.choose(later, needed, mass + &group.mass, rest)?
        };
        self.nesting -= 1;
        self.sets.or(with, without)
    }
}
