//! What a polyhedron over many parameters says about a few of them.

use paramata_model::{Budget, Stop};
use paramata_sets::{Constraint, Polyhedron};

/// Constraints that have a common solution, filed under their first variables.
pub(crate) struct Outline(Vec<Vec<Constraint>>);

impl Outline {
    pub fn new<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> Outline {
        let mut filed = Vec::new();
        for constraint in constraints {
            if let Some((first, _)) = constraint.terms().next() {
                filed.resize(filed.len().max(first + 1), Vec::new());
                filed[first].push(constraint.clone());
            }
        }
        Outline(filed)
    }

    /// The points that meet those of the constraints which have no other variables than the given ones have.
    pub fn around<'a>(
        &self,
        given: impl IntoIterator<Item = &'a Constraint>,
        budget: &Budget,
    ) -> Result<Polyhedron, Stop> {
        let mut variables: Vec<usize> = given.into_iter().flat_map(|it| it.terms().map(|it| it.0)).collect();
        variables.sort_unstable();
        variables.dedup();
        let filed = variables.iter().filter_map(|variable| self.0.get(*variable)).flatten();
        let near = filed.filter(|it| it.terms().all(|term| variables.binary_search(&term.0).is_ok()));
        Ok(Polyhedron::new(near.cloned(), budget)?.unwrap_or_else(Polyhedron::universe))
    }
}
