//! Editor features, as plain functions from a subject and an offset to plain data.

mod adoption;
mod completion;
mod distributions;
mod hover;
mod models;
mod names;
mod picture;
mod rename;
mod search;
mod structure;
mod value_search;
mod values;

pub use adoption::adoptions;
pub use completion::{Completion, completions, signature};
pub use distributions::distribution_fixes;
pub use hover::{Hover, hover};
pub use models::{model_fixes, model_paths};
pub use names::{Occurrence, name_at, occurrences, same_symbol};
pub use picture::{Content, Picture, picture};
pub use rename::check_rename;
pub use search::{Cursor, Declaration, Mention, Search, flattened};
pub use structure::{Fold, Heading, folds, outline, unused};
pub use values::{Lack, Proposal};
