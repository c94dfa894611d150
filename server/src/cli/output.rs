//! What the command line writes: to the terminal, and to the file after `-o`.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use paramata_project::files::{Disk, describe, folder_of};
use paramata_project::kept::Kept;
use paramata_project::pipeline::Subject;
use paramata_project::saving::{is_same_file, save};
use paramata_project::source::printable;
use paramata_syntax::Language;
use signal_hook::consts::TERM_SIGNALS;
use signal_hook::{flag, low_level};

use super::CheckOptions;

/// A reader that has seen enough, such as `head`, is no failure.
pub(super) fn print(text: &str) -> Result<(), String> {
    match std::io::stdout().write_all(escaped(text).as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}"))
        }
        _ => Ok(()),
    }
}

/// Writes lines that may be coloured to standard error. If that is full or closed, there is nobody to tell.
pub(super) fn report(text: &str) {
    _ = writeln!(std::io::stderr(), "{}", escaped(text));
}

/// The same for one line, which may hold the name of a file or text from one.
pub fn tell(line: &str) {
    report(&printable(line));
}

/// Replaces the line of progress, on a terminal only.
pub(super) fn show_progress(message: &str) {
    if std::io::stderr().is_terminal() {
        // Wrapping is off while the line is written, so that one line is all there is to erase.
        _ = write!(std::io::stderr(), "\r\x1b[K\x1b[?7l{}\x1b[?7h", printable(message));
    }
}

/// Terminals obey the control characters above ASCII too, and JSON allows them raw. It reads their escapes alike.
fn escaped(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{7f}'..='\u{9f}' => shown += &format!("\\u{:04x}", u32::from(character)),
            _ => shown.push(character),
        }
    }
    shown
}

/// Writes what was made of a subject, which is in this language if it is a model. No file that was read is replaced, nor
/// one of ours in another language.
pub(super) fn write(
    path: &Path,
    text: &str,
    language: Option<Language>,
    (subject, options): (&Subject, &CheckOptions),
) -> Result<(), String> {
    let parts = subject.model.iter().flat_map(|model| model.files.iter());
    let files = parts.chain(subject.properties.iter().map(|it| &it.file)).map(|it| it.source.path.clone());
    let settings = subject.model.iter().filter_map(|it| Kept::find(&Disk, folder_of(&it.file.source.path)));
    let mut read = files.chain(options.props.clone()).chain(settings.map(|it| it.path));
    let refusal = if subject.model.iter().any(|it| is_same_file(path, &it.file.source.path)) {
        "is the model itself"
    } else if read.any(|it| is_same_file(path, &it)) {
        "was read to make this"
    } else if path.is_file() && Language::of_path(path).is_some_and(|it| Some(it) != language) {
        "holds a model or properties in another language"
    } else {
        let written = uninterrupted(|| save(path, text.as_bytes(), None));
        return written.map_err(|error| format!("cannot write {}: {}", path.display(), describe(&error)));
    };
    Err(format!("{} {refusal}; name another file", path.display()))
}

/// Runs `work` to its end. A signal to stop takes effect after it, so that no file is left half written.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    /// Whether a signal takes effect at once, and the last one that came.
    static SIGNALS: LazyLock<(Arc<AtomicBool>, Arc<AtomicUsize>)> = LazyLock::new(|| {
        let (is_idle, last) = (Arc::new(AtomicBool::new(true)), Arc::default());
        for &signal in TERM_SIGNALS {
            _ = flag::register_conditional_default(signal, is_idle.clone());
            _ = flag::register_usize(signal, Arc::clone(&last), signal as usize);
        }
        (is_idle, last)
    });
    let (is_idle, last) = &*SIGNALS;
    is_idle.store(false, Ordering::SeqCst);
    let result = work();
    is_idle.store(true, Ordering::SeqCst);
    if let signal @ 1.. = last.load(Ordering::SeqCst) {
        _ = low_level::emulate_default_handler(signal as i32);
    }
    result
}
