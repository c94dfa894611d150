//! Checking files once, from their paths to what was found, as the command line and the library do.

mod check;
mod export;
mod inputs;
pub mod json;
mod runs;
mod update;

pub use check::{Checked, Progress, check, check_only};
pub use export::{Target, export};
pub use inputs::{Inputs, our_files, unreadable};
pub use runs::{Run, runs};
pub use update::Updates;
