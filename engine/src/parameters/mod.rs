//! Sets of parameter valuations, as the solvers use them.

mod linear;
mod outline;
mod sign;
mod table;

pub(crate) use linear::{assumption, linear, range_constraints, substitute};
pub(crate) use outline::Outline;
pub(crate) use sign::Sign;
pub(crate) use table::{SetId, Sets};
