//! A small editor that talks to the real server over its standard input and output.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::{BINARY, Folder};

/// Only a hung server takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    server: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    pub folder: Folder,
    last_id: u64,
    versions: HashMap<String, u64>,
    /// Everything that the server has sent but for responses, in order.
    pub received: Vec<Value>,
}

impl Client {
    /// Starts a server without initialising it.
    pub fn spawn(files: &[(&str, &str)]) -> Client {
        let mut server = Command::new(BINARY)
            .args(["lsp", "--stdio"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, output) = channel();
        let mut reader = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || {
            let mut header = String::new();
            while reader.read_line(&mut header).unwrap() > 0 && reader.read_line(&mut String::new()).is_ok() {
                let mut body = vec![
                    0;
                    std::mem::take(&mut header)
                        .strip_prefix("Content-Length:")
                        .unwrap()
                        .trim()
                        .parse()
                        .unwrap()
                ];
                // The server may be ended in the middle of a message.
                if reader.read_exact(&mut body).is_err() {
                    break;
                }
                _ = sender.send(serde_json::from_slice(&body).unwrap());
            }
        });
        Client {
            input: server.stdin.take(),
            server,
            output,
            folder: Folder::with(files),
            last_id: 0,
            versions: HashMap::new(),
            received: Vec::new(),
        }
    }

    pub fn start(files: &[(&str, &str)]) -> Client {
        Client::start_with(files, json!(null))
    }

    pub fn start_with(files: &[(&str, &str)], settings: Value) -> Client {
        let mut client = Client::spawn(files);
        let capabilities = json!({
            "workspace": {"inlayHint": {"refreshSupport": true}, "didChangeWatchedFiles": {"dynamicRegistration": true}},
            "textDocument": {
                "hover": {"contentFormat": ["markdown"]},
                "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
                "publishDiagnostics": {"relatedInformation": true},
            },
            "window": {"workDoneProgress": true},
        });
        client
            .request("initialize", json!({"capabilities": capabilities, "initializationOptions": settings}));
        client.notify("initialized", json!({}));
        client
    }

    /// A name with a colon is a whole URI.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            name.to_owned()
        } else {
            format!("file://{}/{name}", self.folder.0.path().display())
        }
    }

    pub fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        self.send_body(message.to_string().as_bytes());
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn response(&mut self) -> Value {
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"method": method, "params": params}));
    }

    /// Takes one message from the server, and gives it back if it is a response.
    fn receive(&mut self) -> Option<Value> {
        let message = self
            .output
            .recv_timeout(PATIENCE)
            .unwrap_or_else(|error| panic!("{error} after {:#?}", self.received.last()));
        if message["method"].is_null() {
            return Some(message);
        }
        assert_ne!(message["method"], "window/logMessage", "{message}");
        assert_ne!(message.get("params"), Some(&Value::Null), "{message}");
        if !message["id"].is_null() {
            self.send(json!({"id": message["id"], "result": null}));
        }
        self.received.push(message);
        None
    }

    /// The whole response.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        self.send(json!({"id": self.last_id, "method": method, "params": params}));
        let response = self.response();
        assert_eq!(response["id"], self.last_id);
        response
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let response = self.call(method, params);
        assert!(response["error"].is_null(), "{response}");
        response["result"].clone()
    }

    pub fn at(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        self.request(method, json!({"textDocument": {"uri": self.uri(name)}, "position": {"line": line, "character": character}}))
    }

    pub fn open(&mut self, name: &str, text: &str) {
        let language = if name.ends_with(".pctl") { "prism-properties" } else { "prism" };
        self.versions.insert(name.to_owned(), 1);
        self.notify("textDocument/didOpen", json!({"textDocument": {"uri": self.uri(name), "languageId": language, "version": 1, "text": text}}));
    }

    /// Replaces part of a line, given in UTF-16 units.
    pub fn edit(&mut self, name: &str, line: u32, columns: std::ops::Range<u32>, text: &str) {
        let version = *self.versions.entry(name.to_owned()).and_modify(|version| *version += 1).or_default();
        let range = json!({"start": {"line": line, "character": columns.start}, "end": {"line": line, "character": columns.end}});
        let document = json!({"uri": self.uri(name), "version": version});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"range": range, "text": text}]}),
        );
    }

    pub fn wait_until(&mut self, test: impl Fn(&Client) -> bool) {
        while !test(self) {
            assert_eq!(self.receive(), None);
        }
    }

    /// The parameters of every message with this method so far.
    pub fn messages(&self, method: &str) -> Vec<&Value> {
        self.received
            .iter()
            .filter(|message| message["method"] == method)
            .map(|message| &message["params"])
            .collect()
    }

    /// Waits until the present version's diagnostics have these severities and codes, and gives them.
    pub fn diagnostics(&mut self, name: &str, expected: &[(u8, &str)]) -> Value {
        let (uri, version) = (self.uri(name), self.versions[name]);
        let latest = |client: &Client| {
            let last = client
                .messages("textDocument/publishDiagnostics")
                .into_iter()
                .rfind(|params| params["uri"] == uri)?;
            (last["version"] == version).then(|| last["diagnostics"].clone())
        };
        let kinds = |list: Value| {
            list.as_array().unwrap().iter().map(|it| json!([it["severity"], it["code"]])).collect::<Value>()
        };
        self.wait_until(|client| latest(client).map(kinds) == Some(json!(expected)));
        latest(self).unwrap()
    }

    /// Each hint as its line and label, as of now, without what it says for a moment about its past.
    pub fn hints(&mut self, name: &str) -> Vec<String> {
        let lasting = |hint: String| match hint.split_once(" (was ") {
            Some((before, rest)) => format!("{before}{}", rest.rsplit_once(')').unwrap().1),
            None => hint,
        };
        self.whole_hints(name).into_iter().map(lasting).collect()
    }

    pub fn whole_hints(&mut self, name: &str) -> Vec<String> {
        let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 100_000, "character": 0}});
        let hints = self.request(
            "textDocument/inlayHint",
            json!({"textDocument": {"uri": self.uri(name)}, "range": range}),
        );
        hints
            .as_array()
            .unwrap()
            .iter()
            .map(|hint| format!("{}: {}", hint["position"]["line"], hint["label"].as_str().unwrap()))
            .collect()
    }

    /// The hints once none is being worked on. Like an editor, it asks again only when told to refresh.
    pub fn settled_hints(&mut self, name: &str) -> Vec<String> {
        loop {
            let refreshes = self.messages("workspace/inlayHint/refresh").len();
            let hints = self.hints(name);
            if !hints.iter().any(|hint| hint.contains("checking…")) {
                return hints;
            }
            self.wait_until(|client| client.messages("workspace/inlayHint/refresh").len() > refreshes);
        }
    }

    /// Waits until the hints are these.
    pub fn expect_hints(&mut self, name: &str, expected: &[&str]) {
        loop {
            let refreshes = self.messages("workspace/inlayHint/refresh").len();
            let hints = self.whole_hints(name);
            if hints == expected {
                return;
            }
            println!("the hints are {hints:?}");
            self.wait_until(|client| client.messages("workspace/inlayHint/refresh").len() > refreshes);
        }
    }

    /// The commands of a document's lenses.
    pub fn lenses(&mut self, name: &str) -> Vec<Value> {
        let lenses = self.request("textDocument/codeLens", json!({"textDocument": {"uri": self.uri(name)}}));
        lenses.as_array().unwrap().iter().map(|it| it["command"].clone()).collect()
    }

    /// Runs the command of a lens or of a code action.
    pub fn execute(&mut self, command: &Value) -> Value {
        self.request(
            "workspace/executeCommand",
            json!({"command": command["command"], "arguments": command["arguments"]}),
        )
    }

    /// How many pieces of work have begun and how many have ended.
    pub fn progress(&self) -> [usize; 2] {
        ["begin", "end"].map(|kind| {
            self.messages("$/progress").iter().filter(|params| params["value"]["kind"] == kind).count()
        })
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        // The output closes when the process ends.
        while self.output.recv_timeout(PATIENCE).is_ok() {}
        assert_eq!(self.output.try_recv(), Err(std::sync::mpsc::TryRecvError::Disconnected));
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
