//! The built `paramata`, driven as its users drive it.

mod analysis;
mod budgets;
mod client;
mod command_line;
mod constants;
mod cursor;
mod editing;
mod exchange;
mod expectations;
mod formatting;
mod graphs;
mod hints;
mod imitator;
mod includes;
mod jani;
mod lenses;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod navigation;
mod pairing;
mod prefixes;
mod probability;
mod protocol;
mod random_automata;
mod random_rules;
mod synthesis;
mod timed;
mod warnings;
mod writing;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

const BINARY: &str = env!("CARGO_BIN_EXE_paramata");

/// A model whose states never end.
const ENDLESS: &str = "dtmc\nmodule m\n  x : int;\n  y : int;\n  [] true -> [0.4,0.6] : (x'=x+1) + [0.4,0.6] : (y'=y+1);\nendmodule\n";

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

fn example(name: &str) -> String {
    std::fs::read_to_string(root().join("examples").join(name)).unwrap()
}

/// A scratch folder with files in it.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text.as_bytes()));
        folder
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    fn run(&self, arguments: &[&str]) -> Output {
        Command::new(BINARY).arg("check").args(arguments).current_dir(self.0.path()).output().unwrap()
    }

    /// The exit status and the output of any command.
    fn command(&self, arguments: &[&str]) -> (i32, String) {
        let output = Command::new(BINARY).args(arguments).current_dir(self.0.path()).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// The entries of the JSON output.
    #[track_caller]
    fn json(&self, arguments: &[&str]) -> Vec<Value> {
        let output = self.run(&[arguments, &["--format", "json"]].concat());
        assert!(matches!(output.status.code(), Some(0 | 1)), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["files"].as_array().unwrap().clone()
    }
}

/// The JSON entry for a PRISM model.
#[track_caller]
fn check(model: &str, options: &[&str]) -> Value {
    Folder::with(&[("m.prism", model)]).json(&[&["m.prism"], options].concat()).remove(0)
}

/// Each diagnostic as its severity, code and line.
fn findings(entry: &Value) -> Vec<String> {
    let show = |it: &Value| {
        format!("{} {} {}", it["severity"].as_str().unwrap(), it["code"].as_str().unwrap(), it["line"])
    };
    entry["diagnostics"].as_array().unwrap().iter().map(show).collect()
}

/// Each result as its constraint, else its truth, else its status.
fn verdicts(entry: &Value) -> Vec<String> {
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
