//! Work that must never keep a keystroke waiting.

use std::sync::{LazyLock, mpsc};

use paramata_syntax::limits::STACK_BYTES;
use tokio::sync::oneshot;

/// Runs work on a thread that yields to the others. There is no result if it panics, or if no thread can be had.
pub(super) async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (reply, result) = oneshot::channel();
    spawn(move || _ = reply.send(work()));
    result.await.ok()
}

/// Frees a value on another thread. Millions of states take long to free.
pub(super) fn discard(value: impl Send + 'static) {
    static BIN: LazyLock<mpsc::Sender<Box<dyn Send>>> = LazyLock::new(|| {
        let (bin, contents) = mpsc::channel();
        spawn(move || contents.into_iter().for_each(drop));
        bin
    });
    _ = BIN.send(Box::new(value));
}

fn spawn(work: impl FnOnce() + Send + 'static) {
    _ = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| {
        // Only on Linux does a priority belong to one thread, and to those that it starts.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::nice(10);
        work();
    });
}
