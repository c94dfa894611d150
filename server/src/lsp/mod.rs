//! The language server: the only part that knows the protocol.
//!
//! Handlers do no work. Before its first `await`, each puts a job in the queue of the session, which owns all
//! state and runs on a thread of its own. So edits are applied in order, every request sees the edits before
//! it, and nothing stalls the protocol. The session in turn hands the engine's work to other threads.

mod abilities;
mod actions;
mod backend;
mod background;
mod capabilities;
mod continuity;
mod document;
mod focus;
mod lifecycle;
mod navigation;
mod outbox;
mod publish;
mod references;
mod requests;
mod scheduler;
mod session;
mod settings;
mod to_proto;
mod transport;
mod values;
mod writing;

use paramata_syntax::limits::STACK_BYTES;
use tower_lsp::{LspService, Server};

use crate::cli::{Exit, tell};
use backend::Backend;
use lifecycle::{Ending, Lifecycle};

/// Handlers that wait for the session must not hold up `$/cancelRequest`.
const CONCURRENT_HANDLERS: usize = 64;

/// Serves one client on standard input and output.
pub fn serve(client_process: Option<i32>) -> Exit {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(1)
        .thread_stack_size(STACK_BYTES)
        .enable_time()
        .build();
    let Ok(runtime) = runtime.inspect_err(|error| tell(&format!("paramata: cannot start: {error}"))) else {
        return Exit::OurFault;
    };
    let exit = runtime.block_on(async {
        let (service, socket) = LspService::build(Backend::new)
            .custom_method("paramata/picture", Backend::picture)
            .custom_method("paramata/focus", Backend::focus)
            .custom_method("window/workDoneProgress/cancel", Backend::cancel_progress)
            .finish();
        let (ending, (output, mut written)) = (Ending::default(), tokio::io::duplex(transport::BUFFER_BYTES));
        client_process.into_iter().for_each(|process| ending.follow(process));
        let server = Server::new(transport::input(), output, transport::Socket(socket))
            .concurrency_level(CONCURRENT_HANDLERS);
        let write = async {
            if tokio::io::copy(&mut written, &mut tokio::io::stdout()).await.is_err() {
                ending.now();
            }
        };
        tokio::join!(server.serve(Lifecycle::new(service, ending.clone())), write);
        ending.exit()
    });
    // Neither a read of standard input nor an analysis may keep the process alive.
    runtime.shutdown_background();
    exit
}
