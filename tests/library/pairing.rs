//! Property files that serve several models.

use serde_json::Value;

use crate::common::models::{LENGTH, OTHER, walk};
use crate::{Folder, findings};

/// Each entry's path with its questions.
fn asked(folder: &Folder, arguments: &[&str]) -> Vec<String> {
    let show = |entry: &Value| {
        let queries = entry["results"].as_array().unwrap().iter().filter_map(|it| it["query"].as_str());
        format!("{}: {}", entry["path"].as_str().unwrap(), queries.collect::<Vec<_>>().join("; "))
    };
    folder.json(arguments).iter().map(show).collect()
}

#[test]
fn a_file_serves_the_models_that_its_name_begins_and_its_names_suit() {
    let folder = Folder::with(&[
        ("walk3.pm", &walk(3)),
        ("walk11.pm", &walk(11)),
        ("walk_other.pm", OTHER),
        ("run3.pm", &walk(3)),
        ("walk.pctl", LENGTH),
    ]);
    assert_eq!(
        asked(&folder, &["walk.pctl"]),
        ["walk3.pm: R=? [ F \"end\" ]", "walk11.pm: R=? [ F \"end\" ]"]
    );
    assert_eq!(folder.json(&["walk11.pm"])[0]["results"][0]["value"], 11.0);
    assert_eq!(asked(&folder, &["run3.pm"]), ["run3.pm: "]);
    let passed_over = folder.json(&["walk_other.pm"]).remove(0);
    assert_eq!(findings(&passed_over), ["information missing-model 1"]);
    assert_eq!(
        passed_over["diagnostics"][0]["message"],
        "walk.pctl is not asked of this model, which does not suit `end`"
    );
}

#[test]
fn a_file_with_an_unrelated_name_serves_every_model_that_it_suits() {
    let folder = Folder::with(&[
        ("a.pm", &walk(1)),
        ("b.pm", &walk(2)),
        ("c.pm", OTHER),
        ("length.pctl", LENGTH),
        ("truth.pctl", "E [ F t ]"),
        ("b.pctl", "E [ F s=1 ]"),
        ("lost.pctl", "E [ F s=1 & u ]"),
    ]);
    let all = [
        "./a.pm: R=? [ F \"end\" ]",
        "./b.pm: E [ F s=1 ]; R=? [ F \"end\" ]",
        "./c.pm: E [ F t ]",
        "./lost.pctl: E [ F s=1 & u ]",
    ];
    assert_eq!(asked(&folder, &["."]), all);
    let message = folder.json(&["lost.pctl"])[0]["diagnostics"][0]["message"].to_string();
    assert!(message.contains("a.pm does not suit `u`"), "{message}");
}

#[test]
fn a_slip_in_a_shared_file_is_shown_as_a_slip() {
    let folder =
        Folder::with(&[("walk3.pm", &walk(3)), ("walk4.pm", &walk(4)), ("walk.pctl", "E [ F \"edn\" ]")]);
    assert_eq!(findings(&folder.json(&["walk.pctl"])[1]), ["error unknown-name 1"]);
    assert_eq!(findings(&folder.json(&["walk3.pm"])[0]), ["warning unknown-name 1"]);
}

#[test]
fn imitator_files_are_shared_in_the_same_way() {
    let model = crate::example("watchdog.imi");
    let property = crate::example("watchdog-quiet.imiprop");
    let renamed = model.replace("barking", "alarm");
    let folder = Folder::with(&[
        ("a.imi", &model),
        ("b.imi", &model),
        ("c.imi", &renamed),
        ("quiet.imiprop", &property),
    ]);
    assert_eq!(
        Vec::from_iter(folder.json(&["quiet.imiprop"]).iter().map(|it| it["path"].clone())),
        ["a.imi", "b.imi"]
    );
}

#[test]
fn a_model_and_a_property_file_named_together_belong_together() {
    let folder = Folder::with(&[
        ("a.pm", &walk(1)),
        ("b.pm", &walk(2)),
        ("c.pm", OTHER),
        ("b.pctl", "E [ F s=1 ]"),
        ("length.pctl", LENGTH),
        ("far/away.pctl", "E [ F s=0 ]"),
    ]);
    assert_eq!(asked(&folder, &["a.pm", "far/away.pctl"]), ["a.pm: E [ F s=0 ]"]);
    assert_eq!(asked(&folder, &["b.pctl", "a.pm"]), ["a.pm: E [ F s=1 ]"]);
    assert_eq!(asked(&folder, &["a.pm", "length.pctl"]), ["a.pm: R=? [ F \"end\" ]"]);
    // As in a list of changed files.
    assert_eq!(asked(&folder, &["c.pm", "b.pctl"]), ["c.pm: ", "b.pm: E [ F s=1 ]"]);
}
