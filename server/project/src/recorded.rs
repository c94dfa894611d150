//! The values for constants that are recorded in `.args` files beside a model and its properties.

use std::path::{Path, PathBuf};

use paramata_syntax::{Bindings, MAX_RECORDED_RUNS, other_question, recorded_runs};

use crate::files::Files;

pub fn args_file(file: &Path) -> PathBuf {
    file.with_added_extension("args")
}

/// The values of each run that one file records, and whether there are more.
fn runs_of(files: &dyn Files, file: &Path) -> (Vec<Bindings>, bool) {
    files.read_text(&args_file(file)).map(|text| recorded_runs(&text)).unwrap_or_default()
}

/// The switch, such as `-fair`, because of which a file's `RESULT` lines answer another question than it asks.
pub fn other_question_of(files: &dyn Files, file: &Path) -> Option<&'static str> {
    other_question(&files.read_text(&args_file(file)).ok()?)
}

/// As in PRISM's tests, every line of the model's file goes with every line of the properties'.
pub fn runs_beside(files: &dyn Files, model: &Path, properties: &Path) -> (Vec<Bindings>, bool) {
    let (first, has_more) = runs_of(files, model);
    let (second, has_others) =
        if model == properties { Default::default() } else { runs_of(files, properties) };
    let is_cut = has_more || has_others || first.len() * second.len() > MAX_RECORDED_RUNS;
    if first.is_empty() || second.is_empty() {
        return ([first, second].concat(), is_cut);
    }
    let pairs = first.iter().flat_map(|a| second.iter().map(|b| a.clone().overridden_by(b)));
    (pairs.take(MAX_RECORDED_RUNS).collect(), is_cut)
}
