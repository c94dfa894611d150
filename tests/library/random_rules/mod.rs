//! Random graph rules, against an interpreter that shares nothing with the engine.

mod generate;
mod interpreter;

use std::collections::BTreeSet;

use serde_json::json;

use crate::Folder;
use generate::System;

const SYSTEMS: u64 = 150;

#[test]
fn graphs_verdicts_and_dead_rules_are_those_of_a_naive_interpreter() {
    let (mut large, mut seen) = (0, BTreeSet::new());
    for seed in 0..SYSTEMS {
        let system = System::random(seed);
        let (text, expected) = (system.to_string(), interpreter::run(&system));
        let folder = Folder::with(&[("m.ptgts", &text)]);
        let entry = folder.json(&["m.ptgts"]).remove(0);
        assert_eq!(entry["states"], expected.graphs, "seed {seed}:\n{text}\n{entry}");
        let verdicts: Vec<_> = entry["results"].as_array().unwrap().iter().map(|it| &it["holds"]).collect();
        assert_eq!(json!(verdicts), json!(expected.reached), "seed {seed}:\n{text}");
        let dead = entry["diagnostics"].as_array().unwrap().iter().filter(|it| it["code"] == "dead-rule");
        assert_eq!(dead.count(), system.rules.len() - expected.applied.len(), "seed {seed}:\n{text}");
        if expected.graphs >= 8 {
            large += 1;
            folder.exported("prism", &["m.ptgts"]);
            assert_eq!(folder.answers(&["out.prism"]), json!(expected.reached), "seed {seed}:\n{text}");
        }
        seen.extend(expected.reached);
    }
    assert!(large > SYSTEMS / 8 && seen.len() == 2, "only {large} systems were large");
}
