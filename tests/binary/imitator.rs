//! IMITATOR's models, in an editor.

use serde_json::{Value, json};

use crate::Folder;
use crate::client::Client;
use crate::common::models::{WINDOW, model};
use crate::cursor::Cursor;

#[test]
fn an_editor_shows_the_answer_in_both_files_and_finds_definitions() {
    let (text, property) = (model("", WINDOW, ""), "property := #synth EF(loc[A] = goal); projectresult(p)");
    let mut client = Client::start(&[("m.imi", &text), ("m-reach.imiprop", property)]);
    client.open("m.imi", &text);
    let hints = client.settled_hints("m.imi");
    assert!(hints.iter().any(|hint| hint.contains("reach: true iff p >= 2")), "{hints:?}");
    client.open("m-reach.imiprop", property);
    assert!(client.settled_hints("m-reach.imiprop")[0].contains("true iff p >= 2"));
    let found = client.at("textDocument/definition", "m-reach.imiprop", 0, 32).to_string();
    assert!(found.contains("m.imi\"") && found.contains("\"line\":1"), "{found}");
}

/// The text after the fix that splits a parameter, if one is offered at the mark.
fn split(marked: &str) -> Option<String> {
    let mut cursor = Cursor::new(&[("m.imi", marked)]);
    let actions = cursor.list("codeAction", json!({"context": {"diagnostics": []}}));
    let action = actions.iter().find(|it| it["title"].as_str().unwrap().starts_with("Split"))?;
    cursor.apply(&action["edit"]).pop()
}

#[test]
fn a_parameter_that_bounds_from_both_sides_can_be_split() {
    let automaton = "loc start: invariant x <= 2*p when x ‸= p + 1 & y >= q goto goal; accepting loc goal: invariant True";
    let text = split(&format!("(* @param p in [1,5] *)\n{}", model("", automaton, ""))).unwrap();
    for part in [
        "(* @param p_lower in [1,5] lower *)\n(* @param p_upper in [1,5] upper *)\n",
        "p_lower, p_upper, q : parameter;",
        "invariant x <= 2*p_upper when x >= p_lower + 1 & x <= p_upper + 1 & y >= q goto",
        "y = 0 & p_lower >= 0 & p_upper >= 0 & q >= 0;",
    ] {
        assert!(text.contains(part), "{text}");
    }
    let file =
        Folder::with(&[("m.imi", &text)]).json(&["m.imi", "--property", "#synth EF(accepting)"]).remove(0);
    assert!(!file["diagnostics"].to_string().contains("lu-violation"));
    let roles: Vec<&Value> = file["parameters"].as_array().unwrap().iter().map(|it| &it["role"]).collect();
    assert_eq!(roles, ["lower", "upper", "lower"]);

    let whole = model("", "loc start: invariant True when x = p goto start;", "");
    let (declarations, rest) = whole.split_at(whole.find("automaton").unwrap());
    let folder =
        Folder::with(&[("m.imi", &format!("{declarations}#include \"rest.imi\";")), ("rest.imi", rest)]);
    assert!(folder.json(&["m.imi", "--static"])[0]["diagnostics"].to_string().contains("lu-violation"));

    // Neither half would be right in a clock update.
    assert_eq!(split(&model("", &automaton.replace("goto", "do {y := p} goto"), "")), None);
}

#[test]
fn the_language_ids_of_other_plugins_are_accepted() {
    let (text, property) = (model("", WINDOW, ""), "property := #synth EF(loc[A] = goal); projectresult(p)");
    // The first has no extension to go by, and the last is a property file under the id of models.
    for (name, id, contents, hint) in [
        ("draft", "imi", text.as_str(), "parametric TA"),
        ("m.imiprop", "imiprop", property, "true iff p >= 2"),
        ("m.imiprop", "imi", property, "true iff p >= 2"),
    ] {
        let mut client = Client::start(&[("m.imi", &text)]);
        let item =
            serde_json::json!({"uri": client.uri(name), "languageId": id, "version": 1, "text": contents});
        client.notify("textDocument/didOpen", serde_json::json!({"textDocument": item}));
        let hints = client.settled_hints(name);
        assert!(hints.iter().any(|it| it.contains(hint)), "{name} as {id}: {hints:?}");
    }
}
