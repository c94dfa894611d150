//! Property files that serve several models, in an editor.

use serde_json::json;

use crate::client::Client;
use crate::common::models::{LENGTH, OTHER, walk};
use crate::cursor::{Cursor, strings};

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
