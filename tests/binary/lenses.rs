//! Code lenses, pictures, and the settings for what is shown.

use serde_json::{Value, json};

use crate::client::Client;
use crate::cursor::strings;
use crate::{ENDLESS, example};

fn lens_titles(client: &mut Client, name: &str) -> Vec<String> {
    strings(&client.lenses(name), "title")
}

fn picture(client: &mut Client, name: &str, kind: &str) -> Value {
    client.call("paramata/picture", json!({"uri": client.uri(name), "kind": kind, "index": 0}))
}

fn opened(name: &str, text: &str, settings: Value) -> Client {
    let mut client = Client::start_with(&[], settings);
    client.open(name, text);
    client.settled_hints(name);
    client
}

#[test]
fn each_lens_has_a_picture_and_a_plain_file() {
    let mut client = opened("m.prism", &example("running-example.prism"), json!(null));
    let titles = lens_titles(&mut client, "m.prism");
    for (title, kind, field, start) in [
        ("State graph", "graph", "svg", "<svg"),
        ("Plot", "plot", "svg", "<svg"),
        ("Path", "path", "steps", ""),
        ("Implementation", "implementation", "model", "// An implementation"),
    ] {
        assert!(titles.iter().any(|it| it == title), "{titles:?}");
        assert!(!picture(&mut client, "m.prism", kind)["result"][field].is_null());
        let arguments = json!([{"uri": client.uri("m.prism"), "kind": kind}]);
        let shown = client
            .request("workspace/executeCommand", json!({"command": "paramata.show", "arguments": arguments}));
        let text =
            std::fs::read_to_string(shown["uri"].as_str().unwrap().strip_prefix("file://").unwrap()).unwrap();
        assert!(text.starts_with(start) && text.len() > 20, "{text}");
    }
    assert!(!titles.iter().any(|it| it == "Run longer"));
}

#[test]
fn every_kind_of_system_has_a_graph_whose_arrows_lead_to_the_text() {
    for name in ["timed-example.prism", "weather.pimc", "fischer.rts", "gossip.ptgts"] {
        let mut client = opened(name, &example(name), json!(null));
        let graph = picture(&mut client, name, "graph");
        let links = graph["result"]["links"].as_array().unwrap_or_else(|| panic!("{name}: {graph}"));
        assert!(links.iter().any(|it| it["uri"] == client.uri(name)), "{name}");
    }
}

#[test]
fn model_text_stays_text_in_a_picture() {
    let model = "dtmc const double p; module m x : bool; [] true -> p : true + 1-p : (x'=true); endmodule\n\
                 label \"<script>\" = x;\n// @check E [ F \"<script>\" ]";
    let mut client = opened("m.prism", model, json!(null));
    let plot = client.request(
        "paramata/picture",
        json!({"uri": client.uri("m.prism"), "kind": "plot", "position": {"line": 2, "character": 0}}),
    );
    let svg = plot["svg"].as_str().unwrap();
    assert!(svg.contains("&lt;script") && !svg.contains("<script"), "{svg}");
}

#[test]
fn a_partial_answer_runs_longer_until_it_is_cancelled() {
    let mut client = opened("m.prism", ENDLESS, json!({"analysis": {"timeout": 0.6}}));
    client.diagnostics("m.prism", &[(3, "partly-explored")]);
    assert!(lens_titles(&mut client, "m.prism").iter().any(|it| it == "Run longer"));
    let [begun, _] = client.progress();
    let arguments = json!([{"uri": client.uri("m.prism")}]);
    client.request(
        "workspace/executeCommand",
        json!({"command": "paramata.runLonger", "arguments": arguments}),
    );
    client.wait_until(|client| client.progress()[0] > begun);
    client.request("workspace/executeCommand", json!({"command": "paramata.cancel", "arguments": []}));
    client.wait_until(|client| client.progress()[0] == client.progress()[1]);
    assert_eq!(
        picture(&mut client, "m.prism", "plot")["error"]["message"],
        "no answer in this file is over one or two parameters"
    );
}

#[test]
fn running_longer_takes_a_brief_search_for_faults_further() {
    let model = "pta const int d; // @param d in [1,5]
        module m n : int; x : clock; invariant x<=d endinvariant
        [] n<2000 & x>=1 -> (n'=n+1) & (x'=0); endmodule";
    let mut client = opened("m.prism", model, json!(null));
    client.diagnostics("m.prism", &[(3, "partly-explored")]);
    let arguments = json!([{"uri": client.uri("m.prism")}]);
    client.request(
        "workspace/executeCommand",
        json!({"command": "paramata.runLonger", "arguments": arguments}),
    );
    client.diagnostics("m.prism", &[(2, "timelock")]);
}

#[test]
fn settings_change_what_is_shown_without_a_restart() {
    let mut client = opened("m.prism", &example("running-example.prism"), json!(null));
    client.diagnostics("m.prism", &[(2, "inconsistent-distribution"), (2, "property-fails")]);
    let severity = json!({"inconsistent-distribution": "error", "property-fails": "off"});
    let settings = json!({"hints": {"answers": false, "details": false}, "lenses": {"enabled": false}, "diagnostics": {"severity": severity}});
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"paramata": settings}}));
    client.diagnostics("m.prism", &[(1, "inconsistent-distribution")]);
    assert_eq!((client.hints("m.prism").len(), lens_titles(&mut client, "m.prism").len()), (0, 0));
}

#[test]
fn a_windows_path_comes_back_as_the_client_spelt_it() {
    let uri = "file:///c%3A/My%20Models/m.prism";
    let mut client = opened(uri, "dtmc const a = 1;\nconst b = a;", json!(null));
    assert_eq!(client.at("textDocument/definition", uri, 1, 10)["uri"], uri);
}

#[test]
fn a_target_with_an_id_stays_with_its_property() {
    let model = "dtmc module m s : [0..3]; [] s<2 -> (s'=s+1); [] s>1 -> true; endmodule\n\
                 // @check E [ F s=1 ]\n// @check E [ F s=2 ]";
    let mut client = opened("m.prism", model, json!(null));
    let paths: Vec<Value> = client.lenses("m.prism").into_iter().filter(|it| it["title"] == "Path").collect();
    let [first, second] = [0, 1].map(|index| paths[index]["arguments"][0].clone());
    client.edit("m.prism", 1, 18..19, "3");
    client.edit("m.prism", 1, 0..0, "\n");
    client.settled_hints("m.prism");
    assert_eq!(
        client.call("paramata/picture", first.clone())["error"]["message"],
        "this answer has no path now"
    );
    let kept = client.request("paramata/picture", second.clone());
    assert_eq!((&kept["title"], &kept["id"]), (&json!("E [ F s=2 ]"), &second["id"]));
    client.edit("m.prism", 2, 18..19, "0");
    client.settled_hints("m.prism");
    assert_eq!(client.request("paramata/picture", first)["title"], "E [ F s=0 ]");
}

#[test]
fn typing_a_comment_keeps_the_answers_and_leaves_stopped_work_stopped() {
    let mut client = Client::start_with(&[], json!({"analysis": {"timeout": 3600, "memory": 100_000}}));
    client.open("m.prism", &format!("{ENDLESS}\n// @check E [ F x=2 ]\n// @check A [ G x+y>=0 ]"));
    client.wait_until(|client| client.progress() == [4, 3]);
    client.execute(&json!({"command": "paramata.cancel", "arguments": []}));
    client.wait_until(|client| client.progress() == [4, 4]);
    let stopped = client.settled_hints("m.prism");
    assert_eq!(stopped[1..], ["7: ✓ true", "8: ≈ stopped"]);
    let notice = client.diagnostics("m.prism", &[(3, "partly-explored")])[0]["message"].to_string();
    assert!(notice.contains("the analysis was stopped") && !notice.contains("ran out"), "{notice}");

    for (column, key) in (0..).zip(["/", "/", " note"]) {
        client.edit("m.prism", 6, column..column, key);
        assert_eq!(client.hints("m.prism") == stopped, column > 0);
    }
    assert_eq!(client.progress(), [4, 4]);

    client.execute(&json!({"command": "paramata.runLonger", "arguments": [{"uri": client.uri("m.prism")}]}));
    client.wait_until(|client| client.progress() == [5, 4]);
    client.edit("m.prism", 6, 0..1, "");
    client.hints("m.prism");
    client.edit("m.prism", 6, 0..0, "/");
    assert_eq!((client.hints("m.prism")[1].as_str(), client.progress()), ("7: ✓ true", [5, 4]));
}

#[test]
fn the_reason_for_no_picture_and_for_no_formatting_is_the_true_one() {
    let coin = "dtmc const double p; module m x : bool; [] true -> p : true + 1-p : (x'=true); endmodule\n// @check E [ F x ]";
    let mut client = opened("m.prism", &coin.replace("bool;", "bool"), json!(null));
    assert_eq!(
        picture(&mut client, "m.prism", "plot")["error"]["message"],
        "the model has errors; fix them first"
    );
    let options = json!({"tabSize": 2, "insertSpaces": true});
    client.request(
        "textDocument/formatting",
        json!({"textDocument": {"uri": client.uri("m.prism")}, "options": options}),
    );
    client.wait_until(|client| !client.messages("window/showMessage").is_empty());
    assert!(
        client.messages("window/showMessage")[0]["message"].to_string().contains("line 1 has a syntax error")
    );

    let mut client =
        opened("m.prism", &coin.replace("dtmc", "dtmc const double q; const double r;"), json!(null));
    let reason = picture(&mut client, "m.prism", "plot")["error"]["message"].clone();
    assert_eq!(reason, "a plot shows one or two parameters, and this model has 3");
}
