//! Independent pieces of work on several cores, with results in the order of the pieces.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, OnceLock};

/// Each thread holds the memory of a piece, and an editor has other uses for the machine.
const MAX_THREADS: usize = 4;

pub(crate) fn threads() -> usize {
    static THREADS: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS));
    *THREADS
}

/// `work` runs on threads with ordinary stacks, so it must not recurse deeply.
pub(crate) fn map<T: Sync, R: Send + Sync>(pieces: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let (next, results) = (AtomicUsize::new(0), pieces.iter().map(|_| OnceLock::new()).collect::<Vec<_>>());
    let take_turns = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.take_while(|it| *it < pieces.len()).for_each(|it| _ = results[it].set(work(&pieces[it])));
    };
    std::thread::scope(|scope| {
        // If no thread can be had, this one does all.
        (1..threads().min(pieces.len()))
            .for_each(|_| _ = std::thread::Builder::new().spawn_scoped(scope, take_turns));
        take_turns();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
