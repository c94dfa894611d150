use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The time and memory that a piece of work may take, and a way to cancel it.
///
/// Long work polls its budget and, once told to stop, returns what it has proved so far.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    deadline: Option<Instant>,
    bytes: Option<usize>,
    cancellation: Cancellation,
}

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The time ran out.
    Time,
    /// The work would need more memory than it may take.
    Memory,
    /// Nobody wants the answer any more.
    Cancelled,
}

/// A flag that ends, from any thread, the work whose budget holds a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Asks the work to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the work was asked to stop.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl Budget {
    /// A budget that never runs out.
    pub fn unlimited() -> Budget {
        Budget::default()
    }

    /// Ends the work when `time` has passed from now.
    pub fn with_time(self, time: Duration) -> Budget {
        Budget { deadline: Instant::now().checked_add(time), ..self }
    }

    /// Ends the work before its tables grow past `bytes`.
    pub fn with_memory(self, bytes: usize) -> Budget {
        Budget { bytes: Some(bytes), ..self }
    }

    /// Ends the work when `cancellation` is raised.
    pub fn with_cancellation(self, cancellation: Cancellation) -> Budget {
        Budget { cancellation, ..self }
    }

    /// The time until the work must end, unless it may go on for ever.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// A budget for one step of the work, with `percent` of the time that is left.
    pub fn time_share(&self, percent: u32) -> Budget {
        let now = Instant::now();
        let share =
            |deadline: Instant| now + deadline.saturating_duration_since(now) / 100 * percent.min(100);
        Budget { deadline: self.deadline.map(share), ..self.clone() }
    }

    /// A budget that ends after `time`, or earlier if this one does, but has at least `percent` of what is left.
    pub fn brief(&self, time: Duration, percent: u32) -> Budget {
        let least = self.time_share(percent).deadline;
        let deadline =
            least.zip(self.deadline).map(|(least, most)| least.max(Instant::now() + time).min(most));
        Budget { deadline, ..self.clone() }
    }

    /// A budget for wrapping up, with at least `time` left and no bound on memory. It can still be cancelled.
    pub fn extended(&self, time: Duration) -> Budget {
        let deadline = self.deadline.map(|deadline| deadline.max(Instant::now() + time));
        Budget { deadline, bytes: None, cancellation: self.cancellation.clone() }
    }

    /// A budget for one step of the work, with `percent` of the memory.
    pub fn memory_share(&self, percent: u32) -> Budget {
        Budget { bytes: self.bytes.map(|bytes| bytes / 100 * percent.min(100) as usize), ..self.clone() }
    }

    /// The budget that is left while `bytes` stay in use elsewhere.
    pub fn beside(&self, bytes: usize) -> Budget {
        Budget { bytes: self.bytes.map(|limit| limit.saturating_sub(bytes)), ..self.clone() }
    }

    /// Fails once the work must stop. It reads the clock, so the tightest loops call it now and then.
    pub fn poll(&self) -> Result<(), Stop> {
        if self.cancellation.is_cancelled() {
            return Err(Stop::Cancelled);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::Time),
            _ => Ok(()),
        }
    }

    /// Like [`poll`](Budget::poll), for work that holds `bytes` of memory at this moment.
    pub fn poll_holding(&self, bytes: usize) -> Result<(), Stop> {
        self.poll()?;
        self.admit(bytes)
    }

    /// Fails if the work may not hold `bytes` of memory. It reads no clock.
    #[inline]
    pub fn admit(&self, bytes: usize) -> Result<(), Stop> {
        if self.bytes.is_some_and(|limit| bytes > limit) { Err(Stop::Memory) } else { Ok(()) }
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Stop::Time => "the time budget ran out",
            Stop::Memory => "the memory budget ran out",
            Stop::Cancelled => "the analysis was cancelled",
        })
    }
}

impl std::error::Error for Stop {}
