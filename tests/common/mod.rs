//! Models and views of the JSON output that the tests of the library and of the binary share.

pub mod models;

use std::path::{Path, PathBuf};

use serde_json::Value;

/// A model whose states never end.
pub const ENDLESS: &str = "dtmc\nmodule m\n  x : int;\n  y : int;\n  [] true -> [0.4,0.6] : (x'=x+1) + [0.4,0.6] : (y'=y+1);\nendmodule\n";

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .find(|it| it.join("Cargo.lock").exists())
        .unwrap()
        .to_owned()
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(root().join("examples").join(name)).unwrap()
}

/// Each diagnostic as its severity, code and line, but for the hint at Paramata's own additions.
pub fn findings(entry: &Value) -> Vec<String> {
    let show = |it: &Value| {
        format!("{} {} {}", it["severity"].as_str().unwrap(), it["code"].as_str().unwrap(), it["line"])
    };
    let all = entry["diagnostics"].as_array().unwrap().iter().map(show);
    all.filter(|it| !it.starts_with("hint not-portable")).collect()
}

/// Each result as its constraint, else its truth, else its status.
pub fn verdicts(entry: &Value) -> Vec<String> {
    let show = |it: &Value| match [&it["constraint"], &it["holds"], &it["status"]]
        .into_iter()
        .find(|it| !it.is_null())
        .unwrap()
    {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    entry["results"].as_array().unwrap().iter().map(show).collect()
}

/// A model whose commands start on line 2.
pub fn module(head: &str, commands: &str, rest: &str) -> String {
    format!("{head} module m s : [0..7];\n{commands}\nendmodule {rest}\n")
}
