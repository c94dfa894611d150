//! Paramata as a library: load models from disk or from memory, check them, and ask them properties.
//!
//! ```
//! use paramata_project::{Options, Project, Value};
//!
//! let coin = "dtmc const double p; module coin heads : bool; [] !heads -> p : (heads'=true) + 1-p : true; endmodule";
//! let project = Project::in_memory([("coin.prism", coin)]);
//! let mut options = Options::default();
//! options.constants.push("p=1/2".to_owned());
//!
//! let answer = project.ask("coin.prism", "P=? [ F<=2 heads ]", &options)?;
//! assert!(matches!(answer.value, Value::Number(number) if number.value == Some(0.75)));
//! # Ok::<(), paramata_project::Error>(())
//! ```
//!
//! [`Project::check`] finds what `paramata check` does, and an editor shows. A fault in a model is no [`Error`] but a
//! [`Diagnostic`], and an answer that the budget cut short says only what was proved.

#![warn(missing_docs)]

mod findings;
mod includes;
mod options;
mod project;
mod recorded;
mod relatives;

// The `paramata` binary is built from these. They may change in any release.
#[doc(hidden)]
pub mod batch;
#[doc(hidden)]
pub mod features;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod kept;
#[doc(hidden)]
pub mod pairing;
#[doc(hidden)]
pub mod pictures;
#[doc(hidden)]
pub mod pipeline;
#[doc(hidden)]
pub mod saving;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod workspace;

pub use findings::{Answer, Diagnostic, ModelReport, Position, Severity, Value};
pub use options::Options;
pub use paramata_engine as engine;
pub use project::{Error, Project};
