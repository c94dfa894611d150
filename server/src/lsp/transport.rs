//! Standard input and output. tower-lsp ends at the first message that it cannot read, so it is given only good ones.

use std::io::{BufRead, Read};

use futures::StreamExt;
use futures::stream::Map;
use serde_json::{Value, json};
use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::runtime::Handle;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::{ClientSocket, Loopback};

/// The method of a request that takes the place of a bad message. Its parameters are the error to answer with.
pub(super) const REFUSE: &str = "$/paramata/refuse";

pub(super) const BUFFER_BYTES: usize = 1 << 16;
/// Room for the largest file, with every character escaped.
const MAX_MESSAGE_BYTES: u64 = 512 << 20;
const MAX_HEADER_BYTES: u64 = 4096;

/// The client's messages, each well-formed. Must be called inside the runtime.
pub(super) fn input() -> DuplexStream {
    let ((mut writer, reader), runtime) = (tokio::io::duplex(BUFFER_BYTES), Handle::current());
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        while let Some(body) = next_body(&mut input) {
            let body = checked(&String::from_utf8_lossy(&body));
            let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
            if runtime.block_on(writer.write_all(frame.as_bytes())).is_err() {
                break;
            }
        }
    });
    reader
}

/// The server's requests to the client. tower-lsp gives one without parameters `"params": null`, which JSON-RPC forbids.
pub(super) struct Socket(pub ClientSocket);

impl Loopback for Socket {
    type RequestStream = Map<<ClientSocket as Loopback>::RequestStream, fn(Request) -> Request>;
    type ResponseSink = <ClientSocket as Loopback>::ResponseSink;

    fn split(self) -> (Self::RequestStream, Self::ResponseSink) {
        let (requests, responses) = Loopback::split(self.0);
        let without_null: fn(Request) -> Request = |request| match (request.id(), request.params()) {
            (Some(id), Some(Value::Null)) => {
                Request::build(request.method().to_owned()).id(id.clone()).finish()
            }
            _ => request,
        };
        (requests.map(without_null), responses)
    }
}

/// `None` at the end of the input. Whatever stands before a length is passed over.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut line) = (None::<u64>, Vec::new());
    while length.is_none() || !line.trim_ascii().is_empty() {
        line.clear();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|count| *count > 0)?;
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        length = header.rsplit_once("content-length:").and_then(|it| it.1.trim().parse().ok()).or(length);
    }
    let (length, mut body) = (length?, Vec::new());
    let read = match length <= MAX_MESSAGE_BYTES {
        true => std::io::copy(&mut input.take(length), &mut body),
        false => std::io::copy(&mut input.take(length), &mut std::io::sink()),
    };
    (read.ok()? == length).then_some(body)
}

/// The message as tower-lsp reads it, or a request to refuse it.
fn checked(body: &str) -> String {
    let refusal =
        |id: Id, error: Error| Request::build(REFUSE).id(id).params(json!(error)).finish().to_string();
    let parsed = serde_json::from_str(body).or_else(|_| serde_json::from_str(&without_lone_surrogates(body)));
    let Ok::<Value, _>(mut message) = parsed else { return refusal(Id::Null, Error::parse_error()) };
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok()).unwrap_or(Id::Null);
    if message.get("method").is_some() || id == Id::Null && message.get("error").is_none() {
        let request = serde_json::from_value::<Request>(message);
        return request.map_or_else(|_| refusal(id, Error::invalid_request()), |it| it.to_string());
    }
    // A response is never answered. One that cannot be read counts as an empty one.
    let response =
        serde_json::from_value(message.take()).unwrap_or_else(|_| Response::from_ok(id, Value::Null));
    json!(response).to_string()
}

/// An editor's text may hold half of a character. What replaces it is as long in UTF-16, so positions still agree.
fn without_lone_surrogates(body: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), body);
    while let Some(start) = rest.find('\\') {
        let (before, escape) = rest.split_at(start);
        let (length, is_lone) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, false),
            (Some(0xD800..0xE000), _) => (6, true),
            _ => (escape.ceil_char_boundary(2), false),
        };
        mended.extend([before, if is_lone { "\u{fffd}" } else { &escape[..length] }]);
        rest = &escape[length..];
    }
    mended + rest
}
