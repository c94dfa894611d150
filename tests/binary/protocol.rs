//! The server's life cycle, and clients that are minimal or careless.

use serde_json::json;

use crate::client::Client;
use crate::{ENDLESS, example};

#[test]
fn exit_ends_the_process_while_its_input_is_open_and_its_engine_busy() {
    let mut client = Client::start_with(&[], json!({"analysis": {"timeout": 3600}}));
    client.open("m.prism", ENDLESS);
    client.wait_until(|client| client.progress() == [1, 0]);
    assert_eq!(client.request("shutdown", json!(null)), json!(null));
    client.notify("exit", json!(null));
    assert_eq!(client.exit_status(), Some(0));
}

#[test]
fn an_end_without_shutdown_has_status_one() {
    let mut abrupt = Client::start(&[]);
    abrupt.notify("exit", json!(null));
    assert_eq!(abrupt.exit_status(), Some(1));

    let mut vanished = Client::start(&[]);
    vanished.open("m.prism", ENDLESS);
    vanished.close_input();
    assert_eq!(vanished.exit_status(), Some(1));
}

#[test]
fn a_client_is_sent_no_request_that_it_did_not_offer_to_answer() {
    let mut client = Client::spawn(&[]);
    assert_eq!(client.call("shutdown", json!(null))["error"]["code"], -32002);
    client.request("initialize", json!({"capabilities": {}}));
    client.notify("initialized", json!({}));
    client.open("m.prism", &example("running-example.prism"));
    client.diagnostics("m.prism", &[(2, "inconsistent-distribution"), (2, "property-fails")]);
    assert_eq!(client.at("textDocument/hover", "m.prism", 3, 13)["contents"]["kind"], "plaintext");
    assert!(client.received.iter().all(|message| message["method"] == "textDocument/publishDiagnostics"));
}

#[test]
fn careless_messages_do_no_harm() {
    let mut client = Client::start(&[]);
    client.edit("never-opened.prism", 0, 0..0, "x");
    assert_eq!(client.at("textDocument/hover", "never-opened.prism", 0, 0), json!(null));
    assert_eq!(client.call("textDocument/hover", json!({"position": 3}))["error"]["code"], -32602);
    client.open("m.prism", "const N = 1");
    client.edit("m.prism", 0, 900..901, "+1");
    client.edit("m.prism", 70, 0..5, ";");
    assert_eq!(client.at("textDocument/hover", "m.prism", 900, 900), json!(null));
    assert_eq!(client.hints("m.prism"), ["0: = 2"]);
}

#[test]
fn closing_a_file_clears_its_diagnostics() {
    let mut client = Client::start(&[]);
    client.open("m.prism", "module");
    client.diagnostics("m.prism", &[(1, "syntax-error")]);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri("m.prism")}}));
    client.wait_until(|client| {
        client.messages("textDocument/publishDiagnostics").last().unwrap()["diagnostics"] == json!([])
    });
}

#[test]
fn a_message_that_cannot_be_read_is_refused_and_the_next_one_answered() {
    let mut client = Client::start(&[]);
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        (&b"{\"jsonrpc\": "[..], json!(null), -32700),
        (b"", json!(null), -32700),
        (b"\xff\xfe", json!(null), -32700),
        (deep.as_bytes(), json!(null), -32700),
        (b"[]", json!(null), -32600),
        (br#"{"jsonrpc": "2.0", "id": 7, "method": 3}"#, json!(7), -32600),
        (br#"{"jsonrpc": "2.0", "id": "x", "method": "$/unknown"}"#, json!("x"), -32601),
        (
            br#"{"jsonrpc": "2.0", "id": 8, "method": "initialize", "params": {"capabilities": {}}}"#,
            json!(8),
            -32600,
        ),
    ] {
        client.send_body(body);
        let response = client.response();
        assert_eq!((&response["id"], &response["error"]["code"]), (&id, &json!(code)));
    }
    client.send_bytes(b"stray output\r\n\r\nX-Other: 1\r\n");
    client.send(json!({"id": 99, "result": null}));
    client.notify("$/unknown", json!({}));
    client.open("m.prism", "const N = 1+1; // ");
    // Half of a character counts as one unit, as it does in the editor.
    let change = json!({"textDocument": {"uri": client.uri("m.prism"), "version": 1},
        "contentChanges": [{"text": "label \"HALF😀\" = true; const N = 1+1;"}]});
    let body = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": change}).to_string();
    client.send_body(body.replace("HALF", "\\ud83d").replace('😀', "\\ud83d\\ude00").as_bytes());
    client.edit("m.prism", 0, 30..31, "4");
    assert_eq!(client.hints("m.prism"), ["0: = 5"]);
}

#[test]
fn messages_need_not_wait_for_the_answer_to_initialize() {
    let mut client = Client::spawn(&[]);
    client.open("early.prism", "module");
    client.send(json!({"id": 0, "method": "initialize", "params": {"capabilities": {}}}));
    client.open("m.prism", "const N = 1+1;");
    assert_eq!(client.response()["result"]["capabilities"]["renameProvider"], true);
    assert_eq!(client.hints("m.prism"), ["0: = 2"]);
    assert_eq!(client.at("textDocument/hover", "early.prism", 0, 0), json!(null));
    client.request("shutdown", json!(null));
    assert_eq!(client.call("workspace/symbol", json!({"query": ""}))["error"]["code"], -32600);
}

#[test]
#[cfg(unix)]
fn the_server_ends_with_the_process_that_the_client_names() {
    let mut editor = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let mut client = Client::spawn(&[]);
    client.request("initialize", json!({"processId": editor.id(), "capabilities": {}}));
    assert_eq!(client.request("workspace/symbol", json!({"query": ""})), json!([]));
    editor.kill().unwrap();
    editor.wait().unwrap();
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn a_cancelled_request_is_answered_once() {
    let mut client = Client::start(&[]);
    client.open("m.prism", &format!("global x : bool; label \"l\" = {}x;", "x & ".repeat(50_000)));
    let params = json!({"textDocument": {"uri": client.uri("m.prism")}});
    client.send(json!({"id": "slow", "method": "textDocument/semanticTokens/full", "params": params}));
    client.notify("$/cancelRequest", json!({"id": "slow"}));
    client.notify("$/cancelRequest", json!({"id": "never asked"}));
    let response = client.response();
    assert!(
        response["id"] == "slow" && (response["error"]["code"] == -32800 || response["result"].is_object())
    );
    assert_eq!(client.request("textDocument/foldingRange", params), json!([]));
}

#[test]
fn a_burst_of_edits_is_applied_in_order() {
    let mut client = Client::start(&[]);
    client.open("m.prism", "const N = 0;");
    (0..500).for_each(|count| client.edit("m.prism", 0, 11 + 2 * count..11 + 2 * count, "+1"));
    assert_eq!(client.hints("m.prism"), ["0: = 500"]);
    let published = client.messages("textDocument/publishDiagnostics");
    assert!(published.iter().map(|it| it["version"].as_u64()).is_sorted());
}

#[test]
fn an_old_client_gets_only_what_it_knows() {
    let mut client = Client::spawn(&[]);
    client.request("initialize", json!({"capabilities": {"workspace": {"applyEdit": true}}}));
    client.open("m.prism", "module m x : [0..1]; [go] x≤min(0, 1) -> true; endmodule");
    let (document, at) = (json!({"uri": client.uri("m.prism")}), json!({"line": 0, "character": 27}));
    let mut params =
        json!({"textDocument": document, "range": {"start": at, "end": at}, "context": {"diagnostics": []}});
    let fix = client.request("textDocument/codeAction", params.clone())[0].clone();
    assert_eq!((&fix["title"], &fix["command"]), (&json!("Write `<=`"), &json!("paramata.apply")));
    client.request("workspace/executeCommand", fix);
    client.wait_until(|client| client.messages("workspace/applyEdit").len() == 1);
    params["context"]["only"] = json!(["refactor"]);
    assert_eq!(client.request("textDocument/codeAction", params), json!([]));

    let signature = client.at("textDocument/signatureHelp", "m.prism", 0, 32);
    assert!(signature["signatures"][0]["parameters"][0]["label"].is_string(), "{signature}");
    let symbols = client.request("textDocument/documentSymbol", json!({"textDocument": document}));
    let go = symbols.as_array().unwrap().iter().filter(|it| it["kind"].as_u64() > Some(18));
    assert_eq!(go.count(), 0);
}

#[test]
fn values_from_a_later_protocol_are_ignored_and_the_rest_counts() {
    let mut client = Client::spawn(&[]);
    let document = json!({
        "foldingRange": {"foldingRangeKind": {"valueSet": ["comment", "other"]}},
        "hover": {"contentFormat": ["html", "plaintext", "markdown"]},
    });
    let workspace = json!({"workspaceEdit": {"resourceOperations": ["copy"], "failureHandling": "retry"}});
    client.request(
        "initialize",
        json!({"trace": "compact", "capabilities": {"textDocument": document, "workspace": workspace}}),
    );
    client.open("m.prism", "const N = 1; const N = 2; const M = n;");
    assert_eq!(client.at("textDocument/hover", "m.prism", 0, 6)["contents"]["kind"], "plaintext");
    let found = client.diagnostics("m.prism", &[(1, "duplicate-name"), (1, "unknown-name")]);
    assert_eq!(found[0]["relatedInformation"], json!(null));
    let params = json!({"textDocument": {"uri": client.uri("m.prism")}, "range": found[1]["range"], "context": {"diagnostics": []}});
    assert_eq!(client.request("textDocument/codeAction", params)[0]["command"], "paramata.apply");
}

#[test]
fn a_models_edit_refreshes_the_tokens_of_its_properties() {
    const REFRESH: &str = "workspace/semanticTokens/refresh";
    let mut client = Client::spawn(&[("m.prism", "")]);
    client.request(
        "initialize",
        json!({"capabilities": {"workspace": {"semanticTokens": {"refreshSupport": true}}}}),
    );
    client.open("m.prism", "const N = 1;");
    client.open("m.pctl", "N > 0");
    client.edit("m.prism", 0, 10..11, "2");
    client.diagnostics("m.prism", &[]);
    assert!(client.messages(REFRESH).is_empty());
    client.edit("m.prism", 0, 0..5, "formula");
    client.wait_until(|client| !client.messages(REFRESH).is_empty());
}

#[test]
fn the_flag_for_the_editors_process_is_taken() {
    let output = crate::Folder::with(&[]).output(&["lsp", "--stdio", "--clientProcessId=1"]);
    assert_eq!((output.status.code(), output.stderr.len()), (Some(1), 0));
}
