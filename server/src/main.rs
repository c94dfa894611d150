//! `paramata`: the language server, and a command line that reports the same findings.

mod cli;
mod lsp;

use std::process::ExitCode;

use paramata_syntax::limits::STACK_BYTES;

/// Exploring makes and frees millions of small objects, which this does a fifth faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // The main thread's stack is too small for the deepest expression that the front ends accept.
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(cli::run);
    let exit = worker.ok().and_then(|worker| worker.join().ok()).unwrap_or_else(|| {
        cli::tell("paramata: internal error; this is a fault of Paramata, not of your model");
        cli::Exit::OurFault
    });
    ExitCode::from(exit as u8)
}
