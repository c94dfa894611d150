//! The one way from files to findings, which the editor and the command line share.
//!
//! A [`Subject`] is what the front ends make of a model and its properties. The engine works through its
//! [`Task`]s and fills in [`Results`]. At any moment a [`Report`] puts the two together.

mod adjustable;
mod answers;
mod bounds;
mod expectations;
mod explain;
mod findings;
mod forbidden;
mod guards;
mod header;
mod hints;
mod implementation;
mod included;
mod lenses;
mod numbers;
mod properties;
mod refusals;
mod report;
mod roles;
mod subject;
mod tasks;
#[cfg(test)]
mod tests;
mod traces;
mod value_sources;

pub use answers::{Outcome, Question, reason, show_valuation};
pub use expectations::{Asked, Verdict, is_same};
pub use hints::{Hint, Mark, SEPARATOR, Settled, shortened};
pub use implementation::implementation;
pub use lenses::{Lens, Offer};
pub use numbers::{extent, show_number};
pub use report::{Located, Report};
pub use roles::role_name;
pub use subject::{ModelPart, PropertyPart, Subject};
pub use tasks::{Done, Results, Task, Worker, method_named};
pub use traces::{leeway, optimum, step as step_text};
