//! The built `paramata`, driven as its users drive it.

mod client;
mod command_line;
#[path = "../common/mod.rs"]
mod common;
mod constants;
mod cursor;
mod editing;
mod expectations;
mod formatting;
mod hints;
mod imitator;
mod includes;
mod lenses;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod navigation;
mod pairing;
mod plots;
mod prefixes;
mod protocol;
mod released;
mod safety;
mod writing;

use std::process::{Command, Output};

use common::{ENDLESS, example, findings, module, root, verdicts};
use serde_json::Value;

const BINARY: &str = env!("CARGO_BIN_EXE_paramata");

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
        self.output(&[&["check"], arguments].concat())
    }

    fn output(&self, arguments: &[&str]) -> Output {
        Command::new(BINARY).args(arguments).current_dir(self.0.path()).output().unwrap()
    }

    /// The exit status and the output of any command.
    fn command(&self, arguments: &[&str]) -> (i32, String) {
        let output = self.output(arguments);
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
