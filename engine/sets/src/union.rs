//! Finite unions of polyhedra.
//!
//! The pieces are sorted and may overlap, but none includes another. A new piece is merged with any
//! other that it forms a polyhedron with, except that the parts into which one piece was just cut are not
//! tried against each other: there can be hundreds, and they hardly ever fit.

use std::fmt;
use std::sync::Arc;

use paramata_model::{Budget, Rational, Stop};

use crate::meter::Meter;
use crate::{Constraint, Polyhedron};

/// A finite union of polyhedra. Cloning it is cheap, and the default is the empty set.
///
/// `==` compares the pieces. Equal sets can be cut differently; [`includes`](Union::includes) sees past that.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Union(Arc<[Polyhedron]>);

impl Union {
    /// The set without points.
    pub fn empty() -> Union {
        Union::default()
    }

    /// The set of all points.
    pub fn universe() -> Union {
        Polyhedron::universe().into()
    }

    /// The pieces, none of which includes another.
    pub fn pieces(&self) -> &[Polyhedron] {
        &self.0
    }

    /// The constraints of all the pieces.
    pub fn constraints(&self) -> impl Iterator<Item = &Constraint> {
        self.0.iter().flat_map(Polyhedron::constraints)
    }

    /// Whether the set has no points.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a point belongs to the set. Coordinates that the point lacks are 0.
    pub fn contains(&self, point: &[Rational]) -> bool {
        self.0.iter().any(|piece| piece.contains(point))
    }

    /// Roughly the memory held, counted as if nothing were shared.
    pub fn heap_bytes(&self) -> usize {
        self.0.iter().map(Polyhedron::heap_bytes).sum()
    }

    /// The points in either set.
    pub fn union(&self, other: &Union, budget: &Budget) -> Result<Union, Stop> {
        if other.is_empty() || self == other {
            return Ok(self.clone());
        }
        if self.is_empty() {
            return Ok(other.clone());
        }
        let mut pieces = Pieces::from(self.0.to_vec());
        pieces.extend(other.0.iter().cloned(), budget)?;
        Ok(pieces.into_union())
    }

    /// The points in both sets.
    pub fn intersect(&self, other: &Union, budget: &Budget) -> Result<Union, Stop> {
        let is_universe = |set: &Union| matches!(set.pieces(), [piece] if piece.constraints().is_empty());
        if is_universe(other) || self == other {
            return Ok(self.clone());
        }
        if is_universe(self) {
            return Ok(other.clone());
        }
        let mut pieces = Pieces::default();
        for own in self.pieces() {
            for theirs in other.pieces() {
                budget.poll()?;
                if !theirs.inequalities().iter().any(|inequality| own.plainly_excludes(inequality))
                    && let Some(common) = own.intersect(theirs, budget)?
                {
                    pieces.insert(common, budget)?;
                }
            }
        }
        Ok(pieces.into_union())
    }

    /// The points that are not in `other`.
    pub fn subtract(&self, other: &Union, budget: &Budget) -> Result<Union, Stop> {
        let mut pieces = Pieces::from(self.0.to_vec());
        for hole in other.pieces() {
            for piece in pieces.take(|piece| piece.meets(hole, budget), budget)? {
                pieces.extend(piece.without(hole, &budget.beside(pieces.bytes))?, budget)?;
            }
        }
        Ok(pieces.into_union())
    }

    /// The points that are not in the set.
    pub fn complement(&self, budget: &Budget) -> Result<Union, Stop> {
        Union::universe().subtract(self, budget)
    }

    /// The projection along the variables that `drop` selects, which become unconstrained.
    pub fn eliminate(&self, drop: impl Fn(usize) -> bool, budget: &Budget) -> Result<Union, Stop> {
        let mut pieces = Pieces::from(self.0.to_vec());
        for piece in pieces.take(|piece| Ok(piece.variables().any(&drop)), budget)? {
            pieces.insert(piece.eliminate(&drop, budget)?, budget)?;
        }
        Ok(pieces.into_union())
    }

    /// Whether every point of `other` belongs to this set.
    pub fn includes(&self, other: &Union, budget: &Budget) -> Result<bool, Stop> {
        for piece in other.pieces() {
            if !covers(self.pieces(), piece, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether the pieces together include `region`.
///
/// Some piece must have the witness of what is left, and that one is taken away next. What remains no longer
/// meets it, so the depth of the search is at most the number of pieces.
pub(crate) fn covers(pieces: &[Polyhedron], region: &Polyhedron, budget: &Budget) -> Result<bool, Stop> {
    let mut waiting = vec![region.clone()];
    'waiting: while let Some(rest) = waiting.pop() {
        budget.poll_holding(waiting.len() * rest.heap_bytes())?;
        let mut first = None;
        for piece in pieces.iter().filter(|piece| piece.holds(rest.witness())) {
            if piece.includes(&rest, budget)? {
                continue 'waiting;
            }
            first = first.or(Some(piece));
        }
        let Some(piece) = first else { return Ok(false) };
        waiting.extend(rest.without(piece, budget)?);
    }
    Ok(true)
}

/// The pieces of a union under construction, none of which includes another.
#[derive(Default)]
struct Pieces {
    list: Vec<Polyhedron>,
    bytes: usize,
}

/// What became of a new piece that was compared with the present ones.
enum Arrival {
    Included,
    Separate(Polyhedron),
    /// It was merged with one of them, and the result has yet to be compared with the rest.
    Merged(Polyhedron),
}

impl Pieces {
    fn insert(&mut self, piece: Polyhedron, budget: &Budget) -> Result<(), Stop> {
        self.extend([piece], budget)
    }

    /// Adds pieces of which none includes another.
    fn extend(&mut self, batch: impl IntoIterator<Item = Polyhedron>, budget: &Budget) -> Result<(), Stop> {
        let (mut separate, mut merged) = (Vec::new(), Vec::new());
        for piece in batch {
            match self.receive(piece, budget)? {
                Arrival::Included => {}
                Arrival::Separate(piece) => separate.push(piece),
                Arrival::Merged(piece) => merged.push(piece),
            }
        }
        separate.into_iter().for_each(|piece| self.push(piece));
        while let Some(piece) = merged.pop() {
            match self.receive(piece, budget)? {
                Arrival::Included => {}
                Arrival::Separate(piece) => self.push(piece),
                Arrival::Merged(piece) => merged.push(piece),
            }
        }
        budget.poll_holding(self.bytes)
    }

    fn receive(&mut self, new: Polyhedron, budget: &Budget) -> Result<Arrival, Stop> {
        let mut meter = Meter::new(budget);
        for piece in &self.list {
            meter.count(piece.constraints().len())?;
            if piece.includes(&new, budget)? {
                return Ok(Arrival::Included);
            }
        }
        self.take(|piece| new.includes(piece, budget), budget)?;
        for (index, piece) in self.list.iter().enumerate() {
            meter.count(piece.constraints().len())?;
            if let Some(merged) = piece.merge(&new, budget)? {
                self.bytes -= self.list.remove(index).heap_bytes();
                return Ok(Arrival::Merged(merged));
            }
        }
        Ok(Arrival::Separate(new))
    }

    fn push(&mut self, piece: Polyhedron) {
        self.bytes += piece.heap_bytes();
        self.list.push(piece);
    }

    /// Removes and returns the pieces that pass a test.
    fn take(
        &mut self,
        test: impl Fn(&Polyhedron) -> Result<bool, Stop>,
        budget: &Budget,
    ) -> Result<Vec<Polyhedron>, Stop> {
        let mut meter = Meter::new(budget);
        let mut taken = Vec::new();
        for index in (0..self.list.len()).rev() {
            meter.count(self.list[index].constraints().len())?;
            if test(&self.list[index])? {
                self.bytes -= self.list[index].heap_bytes();
                taken.push(self.list.swap_remove(index));
            }
        }
        Ok(taken)
    }

    fn into_union(mut self) -> Union {
        self.list.sort_by(Polyhedron::compare);
        Union(self.list.into())
    }
}

impl From<Vec<Polyhedron>> for Pieces {
    fn from(list: Vec<Polyhedron>) -> Pieces {
        Pieces { bytes: list.iter().map(Polyhedron::heap_bytes).sum(), list }
    }
}

impl From<Polyhedron> for Union {
    fn from(piece: Polyhedron) -> Union {
        Union(Arc::new([piece]))
    }
}

impl From<Option<Polyhedron>> for Union {
    fn from(piece: Option<Polyhedron>) -> Union {
        piece.map_or_else(Union::empty, Union::from)
    }
}

impl fmt::Debug for Union {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.pieces()).finish()
    }
}
