//! The files in play, whether open in an editor or on disk, and which belong together.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use paramata_syntax::db::{self, Database, SourceFile};
use paramata_syntax::{Code, Diagnostic, Language, Severity, Span, near_name, paired_model};
use salsa::Setter;

use crate::source::{Source, read_text};

#[derive(Default)]
pub struct Workspace {
    pub db: Database,
    /// By `identity`. Salsa never frees an input, so each path keeps its own.
    entries: HashMap<PathBuf, Entry>,
}

/// The present version of a file.
#[derive(Clone, Debug)]
pub struct File {
    pub input: SourceFile,
    pub source: Arc<Source>,
}

struct Entry {
    file: File,
    origin: TextOrigin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TextOrigin {
    Editor,
    /// With the time and length that the file had, unless it must be read again anyway.
    Disk(Option<(SystemTime, u64)>),
}

impl Workspace {
    #[cfg(test)]
    pub fn with_database(db: Database) -> Workspace {
        Workspace { db, entries: HashMap::new() }
    }

    /// Sets a text that takes the place of any file on disk.
    pub fn set(&mut self, source: Source) -> File {
        self.store(source, TextOrigin::Editor)
    }

    /// From now on the file on disk counts again.
    pub fn close(&mut self, path: &Path) {
        if let Some(file) = self.entries.get(&identity(path)).map(|entry| entry.file.clone()) {
            self.store(Source::new(path.to_owned(), file.source.language, "".into()), TextOrigin::Disk(None));
            file.input.set_memory(&mut self.db).to(Default::default());
        }
    }

    /// Makes sure that a file is read again, however little its time and length have changed.
    pub fn touch(&mut self, path: &Path) {
        if let Some(Entry { origin: TextOrigin::Disk(stamp), .. }) = self.entries.get_mut(&identity(path)) {
            *stamp = None;
        }
    }

    /// The file as an editor has it, or else as it is on disk now.
    pub fn load(&mut self, path: &Path, language: Language) -> io::Result<File> {
        let stamp =
            std::fs::metadata(path).and_then(|metadata| Ok((metadata.modified()?, metadata.len()))).ok();
        match self.entries.get(&identity(path)) {
            Some(Entry { file, origin: TextOrigin::Editor }) => Ok(file.clone()),
            Some(Entry { file, origin }) if stamp.is_some() && *origin == TextOrigin::Disk(stamp) => {
                Ok(file.clone())
            }
            _ => Ok(self.store(
                Source::new(path.to_owned(), language, read_text(path)?.into()),
                TextOrigin::Disk(stamp),
            )),
        }
    }

    fn store(&mut self, source: Source, origin: TextOrigin) -> File {
        let key = identity(&source.path);
        let input = match self.entries.get(&key).map(|entry| entry.file.input) {
            None => SourceFile::new(&self.db, source.language, source.text.clone()),
            // Salsa takes any write for a change.
            Some(input) => {
                if *input.text(&self.db) != source.text {
                    input.set_text(&mut self.db).to(source.text.clone());
                }
                if input.language(&self.db) != source.language {
                    input.set_language(&mut self.db).to(source.language);
                }
                input
            }
        };
        let file = File { input, source: Arc::new(source) };
        self.entries.insert(key, Entry { file: file.clone(), origin });
        file
    }

    /// The model that a property file belongs to, or a diagnostic for the property file that says why none.
    pub fn model_of(&mut self, properties: &File) -> Result<File, Diagnostic> {
        let path = &properties.source.path;
        let folder = path.parent().unwrap_or(Path::new(""));
        let takes_properties = |it: Language| it.property_language() == Some(properties.source.language);
        let Some(span) = db::annotated_model(&self.db, properties.input) else {
            let models = if Language::of_path(path).is_some() {
                self.files_in(folder, takes_properties)
            } else {
                Vec::new()
            };
            let annotation =
                if properties.source.language.is_imitator() { "(* @model FILE *)" } else { "// @model FILE" };
            let message = format!(
                "no model goes with these properties, so only their syntax is checked; name one with `{annotation}`"
            );
            let model = paired_model(path, &models).and_then(|model| self.load_model(model).ok());
            return model.ok_or_else(|| Diagnostic::new(Code::MissingModel, Span::default(), message));
        };
        let written = span.of(&properties.source.text);
        self.load_model(&folder.join(written)).map_err(|error| {
            let models = self.files_in(folder, takes_properties);
            let near = near_name(written, models.iter().filter_map(|model| model.file_name()?.to_str()));
            let unread = Diagnostic::new(
                Code::MissingModel,
                span,
                format!("cannot read the model `{written}`: {}", describe(&error)),
            );
            unread.with_severity(Severity::Warning).suggesting(span, near)
        })
    }

    /// The property files in a model's folder, whichever model they belong to.
    pub fn property_files_beside(&mut self, model: &File) -> Vec<File> {
        let paths = self.files_in(model.source.path.parent().unwrap_or(Path::new("")), |it| !it.is_model());
        paths.iter().filter_map(|path| self.load(path, Language::of_path(path)?).ok()).collect()
    }

    /// The property files in a model's folder that belong to it, by name.
    pub fn properties_of(&mut self, model: &File) -> Vec<File> {
        self.property_files_beside(model)
            .into_iter()
            .filter(|file| self.model_of(file).is_ok_and(|owner| owner.input == model.input))
            .collect()
    }

    /// A model whose extension says nothing is taken for PRISM, as PRISM itself accepts any.
    pub fn load_model(&mut self, path: &Path) -> io::Result<File> {
        let file = self.load(path, Language::of_path(path).unwrap_or(Language::Prism))?;
        if file.source.language.is_model() {
            Ok(file)
        } else {
            Err(io::Error::other("it is a property file"))
        }
    }

    /// Whether a file that nobody named is a model or property file, and no other tool's.
    pub fn is_ours(&mut self, path: &Path) -> bool {
        let Some(language) = Language::of_path(path) else { return false };
        !Language::has_shared_extension(path)
            || self.load(path, language).is_ok_and(|file| !language.is_foreign(&file.source.text))
    }

    /// The files that an editor has open. Sorted.
    pub fn open_paths(&self) -> Vec<PathBuf> {
        let open = self.entries.values().filter(|entry| entry.origin == TextOrigin::Editor);
        let mut paths: Vec<PathBuf> = open.map(|entry| entry.file.source.path.clone()).collect();
        paths.sort();
        paths
    }

    /// The files of some languages that are in a folder or open as if they were. Sorted.
    pub fn files_in(&mut self, folder: &Path, wanted: impl Fn(Language) -> bool) -> Vec<PathBuf> {
        let listed = std::fs::read_dir(folder.join("."))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name());
        let open = self.open_paths();
        let open = open
            .iter()
            .filter(|path| path.parent() == Some(folder))
            .filter_map(|path| path.file_name())
            .map(ToOwned::to_owned);
        let mut paths: Vec<PathBuf> = listed.chain(open).map(|name| folder.join(name)).collect();
        paths.retain(|path| Language::of_path(path).is_some_and(&wanted) && self.is_ours(path));
        paths.sort();
        paths.dedup();
        paths
    }
}

/// The files under a folder, and the folders that cannot be read. Hidden entries are passed over, and links to
/// folders too, as they may form a loop.
pub fn files_under(root: &Path) -> impl Iterator<Item = Result<PathBuf, (PathBuf, io::Error)>> + use<> {
    let (mut folders, mut files) = (vec![root.to_owned()], Vec::new());
    std::iter::from_fn(move || {
        while files.is_empty() {
            let folder = folders.pop()?;
            let entries = match std::fs::read_dir(&folder) {
                Ok(entries) => entries.flatten(),
                Err(error) => return Some(Err((folder, error))),
            };
            for entry in entries.filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
                match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    true => folders.push(entry.path()),
                    false => files.extend(Some(entry.path()).filter(|path| path.is_file())),
                }
            }
        }
        files.pop().map(Ok)
    })
}

/// An input error without its number.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}

/// One path for all the spellings of a file, which stays the same when an unsaved file is first written.
fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.join(".").canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(in_real_folder)
        .unwrap_or_else(|| path.components().filter(|part| *part != Component::CurDir).collect())
}
