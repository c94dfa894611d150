//! Models in memory, checked through `paramata-project`.

mod analysis;
mod budgets;
#[path = "../common/mod.rs"]
mod common;
mod crossings;
mod edges;
mod exchange;
mod folder;
mod graphs;
mod imitator;
mod jani;
mod logic;
mod pairing;
mod probability;
mod project;
mod random_automata;
mod random_rules;
mod storm;
mod synthesis;
mod timed;
mod warnings;

use std::time::Duration;

use common::{ENDLESS, example, findings, module, root, verdicts};
use folder::Folder;
use paramata_project::engine::model::Method;
use paramata_project::{ModelReport, Options, Project};
use serde_json::Value;

/// The options that these flags of `paramata check` stand for.
fn options(flags: &[&str]) -> Options {
    let (mut options, mut flags) = (Options::default(), flags.iter());
    while let Some(flag) = flags.next() {
        let mut value = || flags.next().unwrap().to_string();
        match *flag {
            "--all-faults" => options.seeks_all_faults = true,
            "--const" => options.constants.push(value()),
            "--coverage" => options.coverage = value().parse().unwrap(),
            "--exact" => options.wants_exact = true,
            "--implementation" => options.wants_implementation = true,
            "--memory" => options.memory = value().parse::<usize>().unwrap() << 20,
            "--method" => {
                let methods =
                    [("auto", Method::Auto), ("digital", Method::Digital), ("backward", Method::Backward)];
                let name = value();
                options.method = methods.iter().find(|it| it.0 == name).unwrap().1;
            }
            "--param" => options.ranges.push(value()),
            "--props" => options.property_file = Some(value().into()),
            "--property" => options.properties.push(value()),
            "--static" => options.is_static = true,
            "--timeout" => options.timeout = Duration::from_secs_f64(value().parse().unwrap()),
            _ => panic!("unknown flag {flag}"),
        }
    }
    options
}

#[track_caller]
fn report(name: &str, text: &str, flags: &[&str]) -> ModelReport {
    Project::in_memory([(name, text)]).check([name], &options(flags)).unwrap().remove(0)
}

/// The JSON entry for a model.
#[track_caller]
fn entry(name: &str, text: &str, flags: &[&str]) -> Value {
    serde_json::from_str(&report(name, text, flags).json).unwrap()
}

/// The JSON entry for a PRISM model.
#[track_caller]
fn check(model: &str, flags: &[&str]) -> Value {
    entry("m.prism", model, flags)
}
