//! The start and the end of the server, and the lapses of tower-lsp around them.
//!
//! It refuses `shutdown` with `"params": null`, drops what arrives while `initialize` is being answered, never answers
//! an unknown request that starts with `$/`, and after `exit` goes on waiting for input.

use std::future::ready;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use serde_json::Value;
use serde_path_to_error::Segment;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::lsp_types::InitializeParams;
use tower_lsp::{ExitedError, LspService};
use tower_service::Service;

use super::backend::Backend;
use super::transport::REFUSE;
use crate::cli::Exit;

/// Time for the reply to `shutdown` to be written, should `exit` follow without waiting for it.
const LAST_WORDS: Duration = Duration::from_millis(50);

/// Each value that is ignored costs a pass over the parameters.
const MAX_IGNORED: usize = 200;

pub(super) struct Lifecycle {
    service: LspService<Backend>,
    ending: Ending,
    /// Whether the `initialize` under way succeeds.
    starting: Option<oneshot::Receiver<bool>>,
    has_started: bool,
}

/// Whether the client has asked for a shutdown.
#[derive(Clone, Default)]
pub(super) struct Ending(Arc<AtomicBool>);

impl Ending {
    /// The protocol wants status 0 after a shutdown and 1 without one.
    pub fn exit(&self) -> Exit {
        if self.0.load(Ordering::Relaxed) { Exit::Clean } else { Exit::Findings }
    }

    pub fn now(&self) -> ! {
        std::process::exit(self.exit() as i32)
    }

    /// Ends the process once another has ended. One that is not there to begin with may just be out of sight, as the
    /// editor is from inside a container.
    pub fn follow(&self, process: i32) {
        #[cfg(unix)]
        tokio::spawn(self.clone().outlive(process));
    }

    #[cfg(unix)]
    async fn outlive(self, process: i32) {
        use rustix::process::{Pid, test_kill_process};
        let is_there = || Pid::from_raw(process).is_some_and(|it| test_kill_process(it).is_ok());
        if process > 0 && is_there() {
            while is_there() {
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            self.now();
        }
    }
}

impl Lifecycle {
    pub fn new(service: LspService<Backend>, ending: Ending) -> Lifecycle {
        Lifecycle { service, ending, starting: None, has_started: false }
    }

    fn initialize(&mut self, request: Request) -> <Self as Service<Request>>::Future {
        if let Some(process) = request.params().and_then(|it| it["processId"].as_i64()?.try_into().ok()) {
            self.ending.follow(process);
        }
        let request = match request.into_parts() {
            (method, Some(id), Some(params)) => {
                Request::build(method).id(id).params(understood(params)).finish()
            }
            (method, id, _) => Request::build(method).id(id.unwrap_or_default()).finish(),
        };
        let ((started, starting), response) = (oneshot::channel(), self.service.call(request));
        self.starting = Some(starting);
        Box::pin(async move {
            let response = response.await?;
            _ = started.send(response.as_ref().is_some_and(Response::is_ok));
            Ok(response)
        })
    }
}

/// The parameters of `initialize` without what a later version of the protocol may have added, such as a new value of
/// an enumeration. The protocol wants that ignored.
fn understood(mut params: Value) -> Value {
    for _ in 0..MAX_IGNORED {
        let Err(error) = serde_path_to_error::deserialize::<_, InitializeParams>(&params) else { break };
        let steps: Vec<&Segment> = error
            .path()
            .iter()
            .take_while(|it| matches!(it, Segment::Map { .. } | Segment::Seq { .. }))
            .collect();
        let Some((last, before)) = steps.split_last() else { break };
        let parent = before.iter().try_fold(&mut params, |value, step| match step {
            Segment::Map { key } => value.get_mut(key),
            Segment::Seq { index } => value.get_mut(index),
            _ => None,
        });
        match (parent, last) {
            (Some(Value::Object(members)), Segment::Map { key }) => _ = members.remove(key),
            (Some(Value::Array(items)), Segment::Seq { index }) => _ = items.remove(*index),
            _ => break,
        }
    }
    params
}

impl Service<Request> for Lifecycle {
    type Response = Option<Response>;
    type Error = ExitedError;
    type Future = Pin<Box<dyn Future<Output = Result<Option<Response>, ExitedError>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), ExitedError>> {
        if let Some(starting) = &mut self.starting {
            self.has_started |= ready!(Pin::new(starting).poll(context)) == Ok(true);
            self.starting = None;
        }
        self.service.poll_ready(context)
    }

    fn call(&mut self, mut request: Request) -> Self::Future {
        let refuse =
            |id, error| -> Self::Future { Box::pin(ready(Ok(Some(Response::from_error(id, error))))) };
        match (request.method(), request.id().cloned()) {
            (REFUSE, Some(id)) => {
                let error = request.params().and_then(|it| serde_json::from_value(it.clone()).ok());
                return refuse(id, error.unwrap_or_else(Error::invalid_request));
            }
            (method, Some(id)) if method.starts_with("$/") => return refuse(id, Error::method_not_found()),
            ("initialize", Some(_)) => return self.initialize(request),
            ("shutdown", Some(id)) => {
                self.ending.0.store(self.has_started, Ordering::Relaxed);
                request = Request::build("shutdown").id(id).finish();
            }
            ("exit", _) => {
                let ending = self.ending.clone();
                tokio::spawn(async move {
                    tokio::time::sleep(LAST_WORDS).await;
                    ending.now()
                });
            }
            _ => {}
        }
        self.service.call(request)
    }
}
