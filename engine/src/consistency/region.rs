//! A convex set of valuations in which a search looks, and quick tests of other sets against it.

use paramata_model::{Rational, Stop};
use paramata_sets::{Constraint, Polyhedron};
use rustc_hash::FxHashMap;

use crate::parameters::{Outline, SetId, Sets};

/// Its tests read only those of its constraints that have no other parameters than the set in question. So they
/// are cheap among many parameters, and can leave open what is in fact decided.
pub(super) struct Region {
    pub whole: Polyhedron,
    /// One of its valuations.
    pub point: Vec<Rational>,
    outline: Outline,
    allowed: FxHashMap<SetId, bool>,
    entailed: FxHashMap<SetId, bool>,
}

impl Region {
    pub fn new(whole: Polyhedron, sets: &Sets) -> Result<Region, Stop> {
        Ok(Region {
            point: whole.point(sets.parameters().len(), &sets.budget)?,
            outline: Outline::new(whole.constraints().iter().chain(sets.domain().constraints())),
            whole,
            allowed: FxHashMap::default(),
            entailed: FxHashMap::default(),
        })
    }

    /// `false` only if no valuation of the region is in the set.
    pub fn allows(&mut self, sets: &Sets, set: SetId) -> Result<bool, Stop> {
        if set == SetId::ALL || set == SetId::NONE {
            return Ok(set == SetId::ALL);
        } else if let Some(known) = self.allowed.get(&set) {
            return Ok(*known);
        }
        let (union, budget) = (sets.union(set), &sets.budget);
        let is_allowed = union.contains(&self.point)
            || !union
                .intersect(&self.outline.around(union.constraints(), budget)?.into(), budget)?
                .is_empty();
        self.allowed.insert(set, is_allowed);
        Ok(is_allowed)
    }

    /// A set that agrees with this one within the region: all or nothing, if that is seen to do.
    pub fn settle(&mut self, sets: &Sets, set: SetId) -> Result<SetId, Stop> {
        if set == SetId::ALL || !self.allows(sets, set)? {
            return Ok(SetId::from_truth(set == SetId::ALL));
        }
        if !self.entailed.contains_key(&set) {
            let (union, budget) = (sets.union(set), &sets.budget);
            let near = self.outline.around(union.constraints(), budget)?;
            self.entailed.insert(set, union.includes(&near.into(), budget)?);
        }
        Ok(if self.entailed[&set] { SetId::ALL } else { set })
    }

    /// The part of the region that lies in one piece of each of these sets, if there is any. The piece is one with
    /// the region's point, or else the first.
    pub fn within(&self, sets: &Sets, wanted: &[SetId]) -> Result<Option<Polyhedron>, Stop> {
        let constraints = |set: &SetId| -> &[Constraint] {
            let pieces = sets.union(*set).pieces();
            let has_point = |it: &&Polyhedron| pieces.len() > 1 && it.contains(&self.point);
            pieces.iter().find(has_point).or(pieces.first()).map_or(&[], Polyhedron::constraints)
        };
        self.whole.constrain(wanted.iter().flat_map(constraints).cloned(), &sets.budget)
    }
}
