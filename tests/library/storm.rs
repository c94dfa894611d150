//! Random models beside the answers that Storm gave for them, which `tests/storm/generate.py` stored.

use paramata_project::engine::model::Rational;
use serde_json::Value;

use crate::{Folder, root};

/// Each stored model with its properties as annotations, and their values.
fn stored() -> Vec<(String, Vec<String>)> {
    let case = |line: &str| {
        let case: Value = serde_json::from_str(line).unwrap();
        let answers = case["answers"].as_object().unwrap();
        let checks: String = answers.keys().map(|it| format!("// @check {it}\n")).collect();
        (
            case["model"].as_str().unwrap().to_owned() + &checks,
            answers.values().map(|it| it.as_str().unwrap().to_owned()).collect(),
        )
    };
    std::fs::read_to_string(root().join("tests/storm/answers.jsonl")).unwrap().lines().map(case).collect()
}

#[track_caller]
fn assert_agrees(entry: &Value, expected: &[String], model: &str) {
    let results = entry["results"].as_array().unwrap();
    assert_eq!(results.len(), expected.len(), "{model}");
    for (result, expected) in results.iter().zip(expected) {
        let end = |end: &str| {
            result[end].as_f64().and_then(Rational::from_f64).unwrap_or_else(|| panic!("{result}\n{model}"))
        };
        let is_right = match expected.parse::<Rational>() {
            Ok(exact) => (end("lower")..=end("upper")).contains(&exact),
            Err(_) => result["value"] == "Infinity" && expected == "inf",
        };
        assert!(is_right && result["status"] == "complete", "Storm gives {expected} for {result}\n{model}");
    }
}

#[test]
fn the_proved_bounds_hold_storms_exact_values() {
    let all = stored();
    assert!(all.iter().flat_map(|(_, values)| values).filter(|it| it.contains('/')).count() > 200);
    for (model, expected) in all {
        assert_agrees(&Folder::with(&[("m.prism", &model)]).json(&["m.prism"])[0], &expected, &model);
    }
}

#[test]
fn every_export_reads_back_with_the_same_values() {
    for (model, expected) in stored() {
        for format in ["prism", "jani"] {
            let folder = Folder::with(&[("m.prism", &model)]);
            let text = folder.exported(format, &["m.prism"]);
            assert_agrees(&folder.json(&[&format!("out.{format}")])[0], &expected, &text);
        }
    }
}
