//! Files in memory, asked with the arguments of the command line.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use paramata_project::Project;
use paramata_project::batch::{self, Inputs, Target};
use paramata_project::files::Memory;
use paramata_syntax::Written;
use serde_json::{Value, json};

use crate::options;

pub struct Folder(RefCell<BTreeMap<String, Vec<u8>>>);

/// The paths, and the flags after them.
fn split<'a>(arguments: &'a [&'a str]) -> (&'a [&'a str], &'a [&'a str]) {
    arguments.split_at(arguments.iter().position(|it| it.starts_with("--")).unwrap_or(arguments.len()))
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        Folder(RefCell::new(
            files.iter().map(|(name, text)| (name.to_string(), text.as_bytes().into())).collect(),
        ))
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        self.0.borrow_mut().insert(name.to_owned(), bytes.into());
    }

    /// The JSON entry for each model.
    #[track_caller]
    pub fn json(&self, arguments: &[&str]) -> Vec<Value> {
        let (paths, flags) = split(arguments);
        let reports = Project::in_memory(self.0.borrow().iter()).check(paths, &options(flags)).unwrap();
        reports.iter().map(|it| serde_json::from_str(&it.json).unwrap()).collect()
    }

    /// For each property its value to five places, else its constraint, truth or reason.
    #[track_caller]
    pub fn answers(&self, arguments: &[&str]) -> Value {
        let entry = self.json(arguments).remove(0);
        let answer = |result: &Value| match result["value"].as_f64() {
            Some(value) => json!((value * 1e5).round() / 1e5),
            None => ["constraint", "holds", "reason"].iter().find_map(|it| result.get(it)).unwrap().clone(),
        };
        entry["results"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["kind"] == "property")
            .map(answer)
            .collect()
    }

    pub fn export(&self, format: &str, arguments: &[&str]) -> Result<Written, String> {
        let (paths, flags) = split(arguments);
        let target = match format {
            "prism" => Target::Prism { keeps_intervals: flags.contains(&"--intervals") },
            "jani" => Target::Jani,
            _ => Target::Dot { draws_states: flags.contains(&"--states") },
        };
        let options = options(&Vec::from_iter(
            flags.iter().copied().filter(|it| !["--intervals", "--states"].contains(it)),
        ));
        let mut memory = Memory::default();
        self.0.borrow().iter().for_each(|(name, bytes)| memory.insert(name.as_ref(), bytes));
        let paths = Vec::from_iter(paths.iter().map(PathBuf::from));
        let subject = Inputs::gather(Arc::new(memory), &paths, &options)?.only_subject("an export")?;
        batch::export(&subject, subject.model.as_ref().unwrap(), target, &options)
    }

    /// The text of an export, which is also saved as `out` with the format for an extension.
    #[track_caller]
    pub fn exported(&self, format: &str, arguments: &[&str]) -> String {
        let text = self.export(format, arguments).unwrap().text;
        self.write(&format!("out.{format}"), text.as_bytes());
        text
    }

    /// The arguments have `--to`.
    #[track_caller]
    pub fn refuses(&self, arguments: &[&str], reason: &str) {
        let at = arguments.iter().position(|it| *it == "--to").unwrap();
        let message =
            self.export(arguments[at + 1], &[&arguments[..at], &arguments[at + 2..]].concat()).unwrap_err();
        assert!(message.contains(reason), "{message}");
    }
}
