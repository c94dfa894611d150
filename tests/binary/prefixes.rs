//! No request fails anywhere in a text that is still being typed.

use serde_json::{Value, json};

use crate::client::Client;
use crate::root;

const AT_A_PLACE: [&str; 9] = [
    "hover",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "rename",
    "completion",
    "signatureHelp",
    "codeAction",
];
const OF_THE_TEXT: [&str; 6] =
    ["documentSymbol", "foldingRange", "semanticTokens/full", "formatting", "inlayHint", "codeLens"];

/// `PARAMATA_STRIDE=1` tries every prefix, which takes many minutes.
#[test]
fn every_request_is_answered_in_every_prefix_of_the_examples() {
    let stride = std::env::var("PARAMATA_STRIDE").map_or(47, |it| it.parse().unwrap());
    let mut client = Client::start_with(&[], json!({"analysis": {"timeout": 0.05}}));
    let mut paths: Vec<_> =
        std::fs::read_dir(root().join("examples")).unwrap().map(|it| it.unwrap().path()).collect();
    paths.sort();
    let mut random = fastrand::Rng::with_seed(3);
    for path in paths {
        let (name, text) =
            (path.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        for (end, _) in text.char_indices().step_by(stride) {
            client.open(name, &text[..end]);
            let (here, anywhere) =
                (position(&text[..end]), position(&text[..text.floor_char_boundary(random.usize(..=end))]));
            let asked = AT_A_PLACE.iter().flat_map(|method| [(method, &here), (method, &anywhere)]);
            for (method, at) in asked.chain(OF_THE_TEXT.iter().map(|method| (method, &anywhere))) {
                let params = json!({
                    "textDocument": {"uri": client.uri(name)}, "position": at, "range": {"start": at, "end": here},
                    "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false},
                    "newName": "renamed", "options": {"tabSize": 2, "insertSpaces": true},
                });
                let error = &client.call(&format!("textDocument/{method}"), params)["error"];
                let is_refusal = *method == "rename" && error["code"] == -32803;
                assert!(error.is_null() || is_refusal, "{method} at {at} of {name} up to {end}: {error}");
            }
        }
        client.notify("textDocument/didClose", json!({"textDocument": {"uri": client.uri(name)}}));
    }
}

fn position(before: &str) -> Value {
    json!({"line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count()})
}
