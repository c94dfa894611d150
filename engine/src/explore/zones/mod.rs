//! Zones and their successors: the symbolic semantics of an automaton, whichever search follows it.

mod abstraction;
mod memo;
mod successors;
mod zone;

pub(crate) use abstraction::Abstracted;
pub(crate) use zone::{Amount, Interrupt, Setting, Zone, ZoneDomain};
