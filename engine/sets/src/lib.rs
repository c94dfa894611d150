//! Exact convex polyhedra over the rationals, with strict and non-strict bounds, and their finite unions.
//!
//! Variables are indices. Nothing carries a number of dimensions: a variable that a set does not mention is
//! unconstrained, and a coordinate that a point lacks is 0. Sets are kept as constraints alone, because the
//! number of vertices is exponential already for a box.
//!
//! ```
//! use paramata_model::{Budget, Rational};
//! use paramata_sets::{Constraint, Linear, Polyhedron, Relation, Union};
//!
//! let budget = Budget::unlimited();
//! let p = |relation, tenths| {
//!     Constraint::new(&(Linear::variable(0) - Linear::constant(Rational::new(tenths, 10))), relation)
//! };
//! let domain = Polyhedron::new([p(Relation::GreaterOrEqual, 0), p(Relation::LessOrEqual, 10)], &budget)?;
//! let failing = Polyhedron::new([p(Relation::Greater, 3), p(Relation::Less, 10)], &budget)?;
//! let working = Union::from(failing).complement(&budget)?;
//! assert_eq!(working.describe(&domain.unwrap(), &budget)?.show(&["p"]), "p <= 0.3 | p = 1");
//! # Ok::<(), paramata_model::Stop>(())
//! ```

#![warn(missing_docs)]

mod constraint;
mod dbm;
mod describe;
mod description;
mod entail;
mod federation;
mod limit;
mod linear;
mod merge;
mod meter;
mod minimise;
mod number;
mod point;
mod polyhedron;
mod project;
mod sample;
mod simplex;
mod traced;
mod union;

pub use constraint::{Constraint, Relation};
pub use dbm::{Dbm, Difference, Widening};
pub use description::Description;
pub use federation::Federation;
pub use limit::{Bound, Limit};
pub use linear::Linear;
pub use polyhedron::Polyhedron;
pub use traced::{Slopes, Trace, Traced};
pub use union::Union;
