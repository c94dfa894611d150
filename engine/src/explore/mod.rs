//! Explorers turn a system into a graph for the solvers.

mod automaton;
mod discrete;
mod graph;
mod predecessors;
mod route;
mod skeleton;
mod store;
mod zones;

pub(crate) use automaton::{Atom, Automaton, Location};
pub(crate) use discrete::Space;
pub(crate) use graph::{Graph, Move, NOWHERE, Node};
pub(crate) use predecessors::Predecessors;
pub(crate) use route::{Edge, Route};
pub(crate) use skeleton::Skeleton;
pub(crate) use store::StateStore;
pub(crate) use zones::{
    Exit, Frame, Goal, Jump, Place, Setting, Sighting, Subsumption, Synthesized, Watch, ZoneGraph,
    inverse_method,
};
