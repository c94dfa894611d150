//! What an editor shows while its user types.

use serde_json::json;

use crate::client::Client;
use crate::{ENDLESS, example};

const COIN: &str = "dtmc\n// The chance of *heads*.\nconst double p;\nmodule m\n  s : [0..1];\n  [] true -> [0.2,p] : (s'=1) + [0,0.5] : true;\nendmodule\n";

#[test]
fn the_hint_follows_an_edit_and_is_never_stale() {
    let mut client = Client::start(&[]);
    client.open("m.prism", &example("running-example.prism"));
    assert_eq!(client.settled_hints("m.prism")[0], "1: ▸ PIMC · consistent iff 0.3 <= q & q <= 0.7 | q = 1");
    client.diagnostics("m.prism", &[(2, "inconsistent-distribution"), (2, "property-fails")]);

    client.edit("m.prism", 10, 30..33, "0.4");
    let new = "1: ▸ PIMC · consistent iff 0.4 <= q & q <= 0.6 | q = 1";
    assert!([new, "1: PIMC · checking…"].contains(&client.hints("m.prism")[0].as_str()));
    assert_eq!(client.settled_hints("m.prism")[0], new);
}

#[test]
fn an_edit_to_a_comment_keeps_the_answers() {
    let mut client = Client::start(&[]);
    client.open("m.prism", COIN);
    client.settled_hints("m.prism");
    client.edit("m.prism", 0, 0..0, "// A coin.\n");
    assert_eq!(client.hints("m.prism")[0], "1: ▸ PIMC · consistent iff p >= 0.5");
}

#[test]
fn a_fault_is_a_warning_at_once_and_an_error_when_it_proves_fatal() {
    let mut client = Client::start(&[]);
    client.open("m.prism", &COIN.replace("0.2,p", "0.2,0.3"));
    client.diagnostics("m.prism", &[(1, "inconsistent-distribution")]);
    assert_eq!(client.messages("textDocument/publishDiagnostics")[0]["diagnostics"][0]["severity"], 2);
}

#[test]
fn an_edit_cancels_the_engine() {
    let mut client = Client::start_with(&[], json!({"analysis": {"timeout": 3600, "memory": 100_000}}));
    client.open("m.prism", ENDLESS);
    client.wait_until(|client| client.progress() == [1, 0]);
    assert_eq!(client.hints("m.prism"), ["0: IMC · checking…"]);
    client.edit("m.prism", 4, 5..9, "x+y<3");
    assert_eq!(client.settled_hints("m.prism"), ["0: ✓ IMC · consistent"]);
    client.wait_until(|client| client.progress() == [2, 2]);
}

#[test]
fn a_partial_answer_is_marked_and_follows_the_settings() {
    let mut client = Client::start_with(&[], json!({"analysis": {"memory": 1}}));
    client.open("m.prism", &format!("{}// @check A [ G x<=300 ]", ENDLESS.replace("true", "x+y<300")));
    assert_eq!(client.settled_hints("m.prism")[1], "6: ≈ undecided within the budget");
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"paramata": {"analysis": {"memory": 100}}}}),
    );
    assert_eq!(client.settled_hints("m.prism")[1], "6: ✓ true");
}

#[test]
fn positions_count_utf16_units() {
    let mut client = Client::start(&[]);
    client.open("untitled:Untitled-1", "label \"é😀\" = nope;\r\nconst bool yes = true;");
    let range =
        &client.diagnostics("untitled:Untitled-1", &[(3, "not-portable"), (1, "unknown-name")])[1]["range"];
    assert_eq!((&range["start"]["character"], &range["end"]["character"]), (&json!(14), &json!(18)));
    client.edit("untitled:Untitled-1", 0, 14..18, "yes");
    client.diagnostics("untitled:Untitled-1", &[(3, "not-portable")]);
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let mut client = Client::start(&[]);
    client.open("m.prism", "const N = 0;");
    (0..500).for_each(|count| client.edit("m.prism", 0, 11 + 2 * count..11 + 2 * count, "+1"));
    assert_eq!(client.hints("m.prism"), ["0: = 500"]);
}

#[test]
fn a_property_file_follows_its_model_in_the_editor_and_on_disk() {
    let mut client = Client::start(&[("m.prism", COIN)]);
    client.open("m.pctl", "E [ F s=1 ]");
    assert_eq!(client.settled_hints("m.pctl"), ["0: ▸ true iff p >= 0.5"]);

    client.open("m.prism", COIN);
    client.edit("m.prism", 5, 35..38, "0.3");
    assert_eq!(client.settled_hints("m.pctl"), ["0: ▸ true iff p >= 0.7"]);
    client.edit("m.prism", 4, 2..3, "other");
    client.diagnostics("m.pctl", &[(1, "unknown-name")]);

    client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri("m.prism")}}));
    assert_eq!(client.settled_hints("m.pctl"), ["0: ▸ true iff p >= 0.5"]);
    client.folder.write("m.prism", COIN.replace("0.5", "0.4").as_bytes());
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": client.uri("m.prism"), "type": 2}]}),
    );
    assert_eq!(client.settled_hints("m.pctl"), ["0: ▸ true iff p >= 0.6"]);
}

#[test]
fn hover_and_definition_reach_from_properties_into_the_model() {
    let mut client = Client::start(&[("m.prism", COIN)]);
    client.open("sub/q.pctl", "// @model ../m.prism\nP>=p [ F s=1 ]");
    client.folder.write("sub/q.pctl", b"");
    client.edit("sub/q.pctl", 1, 0..0, "");
    let hover = client.at("textDocument/hover", "sub/q.pctl", 1, 3);
    assert_eq!(
        hover["contents"]["value"],
        "```prism-properties\nconst double p\n```\n\nA probability parameter in \\[0, 1].\n\nThe chance of \\*heads\\*."
    );
    let definition = client.at("textDocument/definition", "sub/q.pctl", 1, 9);
    assert_eq!(
        (&definition["uri"], &definition["range"]["start"]),
        (&json!(client.uri("m.prism")), &json!({"line": 4, "character": 2}))
    );
    assert_eq!(client.at("textDocument/definition", "sub/q.pctl", 1, 6), json!(null));
}

#[test]
fn hovering_the_model_type_gives_the_whole_answer() {
    let mut client = Client::start(&[]);
    client.open("m.prism", COIN);
    client.settled_hints("m.prism");
    let hover = client.at("textDocument/hover", "m.prism", 0, 1);
    let text = hover["contents"]["value"].as_str().unwrap();
    assert!(
        ["Consistent iff p >= 0.5.", "For example p =", "Method:", "2 states"]
            .iter()
            .all(|part| text.contains(part)),
        "{text}"
    );
}

#[test]
fn what_is_proved_early_is_shown_while_the_engine_goes_on() {
    let mut client = Client::start_with(&[], json!({"analysis": {"timeout": 3600, "memory": 100_000}}));
    client.open("m.prism", &format!("{ENDLESS}// @check E [ F x=2 ]"));
    client.wait_until(|client| client.progress() == [3, 2]);
    assert_eq!(client.hints("m.prism"), ["0: ✓ IMC · consistent", "6: ✓ true"]);
}

#[test]
fn a_timed_model_shows_roles_and_constraints_and_splits_a_parameter() {
    let mut client = Client::start(&[]);
    client.open("m.prism", &example("timed-example.prism"));
    let hints = client.settled_hints("m.prism");
    for hint in [
        "1: ▸ PIPTA · L/U · consistent iff g < 2",
        "3: upper bound",
        "11: ▸ reached iff g >= 2",
        "16: ▸ true iff g < 2",
    ] {
        assert!(hints.contains(&hint.to_owned()), "{hints:?}");
    }

    let text = "pta\n// @param d in [1,5] upper\nconst int d;\nmodule m\n  x : clock;\n  invariant x<=2*d endinvariant\n  [] x>=d & x=d+1 -> (x'=0);\nendmodule";
    client.open("n.prism", text);
    client.wait_until(|client| {
        client.messages("textDocument/publishDiagnostics").last().unwrap()["uri"] == client.uri("n.prism")
    });
    let first = client.messages("textDocument/publishDiagnostics").last().unwrap()["diagnostics"][0].clone();
    assert_eq!(
        [
            &first["code"],
            &first["severity"],
            &first["relatedInformation"][0]["location"]["range"]["start"]["line"]
        ],
        [&json!("lu-violation"), &json!(1), &json!(5)]
    );
    let params = json!({"textDocument": {"uri": client.uri("n.prism")}, "range": first["range"], "context": {"diagnostics": []}});
    let edits = client.request("textDocument/codeAction", params)[0]["edit"]["changes"]
        [client.uri("n.prism")]
    .clone();
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    for edit in edits.as_array().unwrap().iter().rev() {
        let number = |end: &str, field: &str| edit["range"][end][field].as_u64().unwrap() as usize;
        lines[number("start", "line")].replace_range(
            number("start", "character")..number("end", "character"),
            edit["newText"].as_str().unwrap(),
        );
    }
    assert_eq!(lines[1], "// @param d_lower in [1,5] lower\n// @param d_upper in [1,5] upper");
    assert_eq!(lines[6], "  [] x>=d_lower & (x>=d_lower+1 & x<=d_upper+1) -> (x'=0);");
    client.open("n.prism", &lines.join("\n"));
    assert_eq!(
        client.settled_hints("n.prism"),
        ["0: ▸ parametric TA · L/U", "3: lower bound", "4: upper bound"]
    );
}

#[test]
fn rounded_probabilities_have_exact_fractions_as_their_fix() {
    let mut client = Client::start(&[]);
    client.open("m.prism", "module m x : bool; [] true -> 0.333333 : true + 0.666666 : true; endmodule");
    let range = client.diagnostics("m.prism", &[(2, "rounded-probabilities")])[0]["range"].clone();
    let params = json!({"textDocument": {"uri": client.uri("m.prism")}, "range": range, "context": {"diagnostics": []}});
    let edits = client.request("textDocument/codeAction", params)[0]["edit"]["changes"]
        [client.uri("m.prism")]
    .clone();
    assert_eq!([&edits[0]["newText"], &edits[1]["newText"]], ["1/3", "2/3"]);
}
