//! What searches work with: the locations and zones of a timed system, and the graphs that they fill.

mod automaton;
mod graph;
mod predecessors;
mod route;
mod store;
mod zones;

pub(crate) use automaton::{Atom, Automaton, Location, Transition};
pub(crate) use graph::{Graph, Move, NOWHERE, Node};
pub(crate) use predecessors::Predecessors;
pub(crate) use route::{Edge, Route};
pub(crate) use store::StateStore;
pub(crate) use zones::{Abstracted, Amount, Interrupt, Setting, Zone, ZoneDomain};
