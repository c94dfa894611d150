//! Models in, answers out: exact analysis of probabilistic models with intervals and parameters.
//!
//! [`inspect`] reports what shows in a model's commands alone. [`Analysis`] explores its states and answers
//! questions. All work takes a [`Budget`](model::Budget), and when that runs out gives what it has proved.
//!
//! ```
//! use paramata_engine::model::*;
//! use paramata_engine::{Analysis, Status};
//!
//! // A state that returns to itself with a probability from 0.3 to p, and with one from 0 to 0.4.
//! let tenths = |count: i32| Expr::Value(Value::Real(Rational::new(count, 10)));
//! let branch = |lower, upper| Branch {
//!     weight: Weight::Between(lower, upper),
//!     assignments: Vec::new(),
//!     resets: Vec::new(),
//!     origin: Origin(1),
//! };
//! let command = Command {
//!     action: None,
//!     guard: Expr::TRUE,
//!     branches: vec![branch(tenths(3), Expr::Parameter(0)), branch(tenths(0), tenths(4))],
//!     guard_origin: Origin(0),
//!     origin: Origin(0),
//! };
//! let model = Model {
//!     parameters: vec![Parameter::new("p", ParameterKind::Probability)],
//!     modules: vec![Module { commands: vec![command], ..Module::default() }],
//!     ..Model::default()
//! };
//!
//! let budget = Budget::unlimited();
//! let answer = Analysis::new(model.into(), &budget).consistency(&budget);
//! assert_eq!(answer.status, Status::Complete);
//! assert_eq!(answer.inner.to_string(), "p >= 0.6");
//! ```

#![warn(missing_docs)]

mod analysis;
mod answer;
mod bulk;
mod caveat;
mod check;
mod comparison;
mod consistency;
mod corners;
mod distribution;
mod explore;
mod family;
mod finding;
mod fraction;
mod inspection;
mod interner;
mod logic;
mod numbered;
mod parallel;
mod parameters;
mod policy;
mod probability;
mod quantity;
mod reduction;
mod refusal;
mod search;
mod system;

pub use analysis::{Analysis, Survey, state_graph};
pub use analysis::{Arrow, Sketch, SketchState, sketch};
pub use answer::{Answer, Extremum, Implementation, ParameterSet, Status, Tile};
pub use caveat::Caveat;
pub use check::{Induced, Options};
pub use corners::by_corners;
pub use finding::{Compulsion, Fate, Finding, Flaw, Hindrance, Overlap, Path, Problem, Reached, Step};
pub use inspection::roles::{Usage, Use};
pub use inspection::{Inspection, Remark, inspect};
pub use paramata_model as model;
pub use policy::Rounds;
pub use quantity::{Partition, Piece, Quantity, Region, Sample};
pub use refusal::{Refusal, Remedy};
