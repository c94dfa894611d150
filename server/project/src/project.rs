//! The library's way in.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use paramata_syntax::limits::STACK_BYTES;

use crate::batch::{self, Inputs};
use crate::files::{Disk, Files, Memory};
use crate::{Answer, ModelReport, Options, Severity};

/// Where models and property files are read from. Each call reads them anew.
#[derive(Clone)]
pub struct Project {
    files: Arc<dyn Files>,
}

/// Why nothing was checked: a file cannot be read, or an option makes no sense. It displays as a message for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Project {
    /// The file system, with relative paths from the working folder.
    pub fn on_disk() -> Project {
        Project { files: Arc::new(Disk) }
    }

    /// These texts, each with a path whose extension tells its language. Nothing is read from disk.
    pub fn in_memory(files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<[u8]>)>) -> Project {
        let mut memory = Memory::default();
        files.into_iter().for_each(|(path, content)| memory.insert(path.as_ref(), content.as_ref()));
        Project { files: Arc::new(memory) }
    }

    /// Checks models, property files and folders, and answers their properties.
    ///
    /// There is a report for each model, and for each set of values that its property files give its constants.
    pub fn check(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &Options,
    ) -> Result<Vec<ModelReport>, Error> {
        if !(options.coverage > 0.0 && options.coverage <= 1.0) {
            return Err(Error(format!(
                "the coverage must be above 0 and at most 1, not {}",
                options.coverage
            )));
        }
        let paths: Vec<PathBuf> = paths.into_iter().map(|it| it.as_ref().to_owned()).collect();
        let check = || {
            let subjects = Inputs::gather(self.files.clone(), &paths, options)?.subjects()?.into_iter();
            Ok(subjects.map(|it| ModelReport::new(&batch::check(it, options, &|_| {}), options)).collect())
        };
        on_large_stack(check).map_err(Error)
    }

    /// Asks one model one property, in place of its own. It fails if either has an error.
    pub fn ask(&self, model: impl AsRef<Path>, property: &str, options: &Options) -> Result<Answer, Error> {
        let options = Options { properties: vec![property.to_owned()], is_static: false, ..options.clone() };
        let reports = self.check([model], &options)?;
        if let Some(error) =
            reports.iter().flat_map(|it| &it.diagnostics).find(|it| it.severity == Severity::Error)
        {
            return Err(Error(error.to_string()));
        }
        let mut answers = reports.into_iter().flat_map(|it| it.answers);
        let only = answers.next().filter(|_| answers.next().is_none());
        only.ok_or_else(|| Error("expected one model and one property; `check` takes several".to_owned()))
    }
}

/// A caller's stack may be too small for the deepest expression that the front ends accept.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, String> + Send) -> Result<T, String> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| format!("cannot start a thread: {error}"))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
