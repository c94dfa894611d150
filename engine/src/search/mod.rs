//! The searches. Each takes initial states and successors from a `system` or from `explore`, and decides what to keep,
//! what to skip and when to stop.

mod faults;
mod frame;
mod goal;
mod inverse;
mod location_graph;
mod schedule;
mod state_space;
mod subsumption;
mod synthesized;
mod traced_frame;
mod zone_graph;

pub(crate) use faults::{FaultMonitor, Occurrence};
pub(crate) use frame::{Exit, Frame, Jump, Place};
pub(crate) use goal::Goal;
pub(crate) use inverse::inverse_method;
pub(crate) use location_graph::LocationGraph;
pub(crate) use state_space::StateSpace;
pub(crate) use subsumption::Subsumption;
pub(crate) use synthesized::Synthesized;
pub(crate) use traced_frame::{Reference, with_traced_frame};
pub(crate) use zone_graph::{Purpose, ZoneGraph};
