//! Property files that serve several models.

use serde_json::{Value, json};

use crate::client::Client;
use crate::cursor::{Cursor, strings};
use crate::{Folder, findings};

/// A walk of this many steps, with a label for its end.
fn walk(steps: u32) -> String {
    format!(
        "dtmc\nmodule m\n  s : [0..{steps}];\n  [] s<{steps} -> (s'=s+1);\n  [] s={steps} -> true;\nendmodule\n\
         label \"end\" = s={steps};\nrewards true : 1; endrewards\n"
    )
}

const LENGTH: &str = "R=? [ F \"end\" ]\n";
const OTHER: &str = "dtmc\nmodule m\n  t : bool;\n  [] true -> (t'=true);\nendmodule\n";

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
    assert_eq!(strings(&folder.json(&["quiet.imiprop"]), "path"), ["a.imi", "b.imi"]);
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

#[test]
fn a_shared_file_follows_the_focus_names_its_model_and_switches() {
    let mut client =
        Client::start(&[("walk3.pm", &walk(3)), ("walk11.pm", &walk(11)), ("walk5.pm", &walk(5))]);
    client.open("walk.pctl", LENGTH);
    client.expect_hints("walk.pctl", &["0: ▸ = 3 · walk3.pm"]);
    client.open("walk11.pm", &walk(11));
    client.expect_hints("walk.pctl", &["0: ▸ = 11 · walk11.pm"]);

    let mut lens = client.lenses("walk.pctl").remove(0);
    assert_eq!(lens["title"], "Model: walk11.pm (3 of 3) · switch");
    client.execute(&lens);
    client.expect_hints("walk.pctl", &["0: ▸ = 3 · walk3.pm"]);
    lens["arguments"][0]["model"] = lens["arguments"][0]["models"][1]["uri"].clone();
    client.execute(&lens);
    client.expect_hints("walk.pctl", &["0: ▸ = 5 · walk5.pm"]);

    client.notify("paramata/focus", json!({"uri": client.uri("walk11.pm")}));
    client.expect_hints("walk.pctl", &["0: ▸ = 11 · walk11.pm"]);
    // A client that tells of the focus also opens files that nobody looks at.
    client.open("walk3.pm", &walk(3));
    assert_eq!(client.hints("walk.pctl"), ["0: ▸ = 11 · walk11.pm"]);
}

#[test]
fn a_half_typed_name_does_not_take_the_model_away() {
    let mut client = Client::start(&[("a.pm", &walk(1)), ("b.pm", OTHER)]);
    client.open("length.pctl", LENGTH);
    client.expect_hints("length.pctl", &["0: ▸ = 1"]);
    client.edit("length.pctl", 0, 11..12, "");
    client.diagnostics("length.pctl", &[(1, "unknown-name")]);
}

#[test]
fn renaming_and_references_reach_every_model_that_shares_a_file() {
    let (marked, lacking) = (walk(3).replace("\"end", "\"e‸nd"), walk(5).replace("\"end\"", "\"last\""));
    let files = [
        ("walk3.pm", &*marked),
        ("walk4.pm", &walk(4)),
        ("walk5.pm", &lacking),
        ("walk.pctl", LENGTH),
        ("run.pm", &walk(4)),
        ("run.pctl", LENGTH),
    ];
    let mut cursor = Cursor::new(&files);
    assert_eq!(cursor.list("references", json!({"context": {"includeDeclaration": true}})).len(), 3);
    let edit = cursor.call("rename", json!({"newName": "goal"}))["result"].clone();
    let renamed = [walk(3), walk(4), LENGTH.to_owned()].map(|it| it.replace("\"end\"", "\"goal\""));
    assert_eq!(cursor.apply(&edit), renamed);

    let clashing = walk(4) + "label \"goal\" = true;";
    let refusal = Cursor::new(&[files[0], ("walk4.pm", &clashing), files[3]])
        .call("rename", json!({"newName": "goal"}));
    assert_eq!(refusal["error"]["message"], "`goal` is in use at walk4.pm:9");
}

#[test]
fn a_file_without_a_model_is_offered_the_candidates_and_their_paths() {
    let models = [("models/other.pm", OTHER), ("models/walk.pm", &walk(2)), ("models/notes.txt", "")];
    let mut cursor = Cursor::new(&[&[("props/q.pctl", "R=? [ F ‸\"end\" ]\n")], &models[..]].concat());
    let fixes = cursor.list("codeAction", json!({"context": {"diagnostics": []}}));
    let titles =
        ["Use the model ../models/walk.pm", "Use the model ../models/other.pm, which does not suit `end`"];
    assert_eq!(strings(&fixes, "title"), titles);
    assert_eq!(cursor.apply(&fixes[0]["edit"]), [format!("// @model ../models/walk.pm\n{LENGTH}")]);

    let paths = |typed: &str| {
        let mut cursor = Cursor::new(&[&[("props/q.pctl", typed)], &models[..]].concat());
        strings(&cursor.list("completion", json!({})), "label")
    };
    assert_eq!(paths("// @model ../m‸"), ["models/", "props/"]);
    assert_eq!(paths("// @model ../models/‸"), ["other.pm", "walk.pm", "../"]);
}
