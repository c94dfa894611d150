//! Requests at a place that a fixture marks with `‸`.

use serde_json::{Value, json};

use crate::client::Client;

/// A server with files on disk, of which the one with the mark is open.
pub struct Cursor {
    pub client: Client,
    pub name: String,
    files: Vec<(String, String)>,
    position: Value,
}

impl Cursor {
    pub fn new(files: &[(&str, &str)]) -> Cursor {
        let (name, marked) = files.iter().find(|(_, text)| text.contains('‸')).unwrap_or(&files[0]);
        let before = marked.split('‸').next().unwrap();
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({"line": before.matches('\n').count(), "character": character});
        let files: Vec<_> =
            files.iter().map(|(name, text)| (name.to_string(), text.replace('‸', ""))).collect();
        let mut client =
            Client::spawn(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>());
        let document = json!({
            "completion": {"completionItem": {"snippetSupport": true}, "completionItemKind": {"valueSet": []}},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true, "symbolKind": {"valueSet": []}},
            "signatureHelp": {"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
            "publishDiagnostics": {"tagSupport": {"valueSet": [1]}, "relatedInformation": true},
        });
        let capabilities =
            json!({"textDocument": document, "workspace": {"inlayHint": {"refreshSupport": true}}});
        let folders = json!([{"uri": client.uri(""), "name": "models"}]);
        client.request("initialize", json!({"capabilities": capabilities, "workspaceFolders": folders}));
        client.notify("initialized", json!({}));
        client.open(name, &marked.replace('‸', ""));
        Cursor { client, name: name.to_string(), files, position }
    }

    /// The whole response, which may be an error.
    pub fn call(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.client.uri(&self.name)});
        params["position"] = self.position.clone();
        params["range"] = json!({"start": self.position, "end": self.position});
        self.client.call(&format!("textDocument/{method}"), params)
    }

    pub fn list(&mut self, method: &str, params: Value) -> Vec<Value> {
        let response = self.call(method, params);
        response["result"].as_array().unwrap_or_else(|| panic!("{response}")).clone()
    }

    /// The text of each file that a workspace edit changes, after it.
    pub fn apply(&self, edit: &Value) -> Vec<String> {
        let changed = |(name, text): &(String, String)| {
            Some(edited(text, edit["changes"][self.client.uri(name)].as_array()?))
        };
        self.files.iter().filter_map(changed).collect()
    }
}

/// For ASCII text.
pub fn edited(text: &str, edits: &[Value]) -> String {
    let offset = |at: &Value| {
        let lines = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        lines.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
    };
    let mut edits = edits.to_vec();
    edits.sort_by_key(|it| offset(&it["range"]["start"]));
    let mut result = text.to_owned();
    for edit in edits.iter().rev() {
        let range = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
        result.replace_range(range, edit["newText"].as_str().unwrap());
    }
    result
}

pub fn strings(items: &[Value], field: &str) -> Vec<String> {
    items.iter().map(|it| it[field].as_str().unwrap().to_owned()).collect()
}
