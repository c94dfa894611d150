//! The files in play, whether open in an editor or on disk.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use paramata_syntax::Language;
use paramata_syntax::db::{Database, SourceFile};
use salsa::Setter;

use crate::files::{Files, Kind, Stamp, folder_of};
use crate::kept::Kept;
use crate::pairing::Listing;
use crate::source::Source;

pub struct Workspace {
    pub files: Arc<dyn Files>,
    pub db: Database,
    /// By `identity`. Salsa never frees an input, so each path keeps its own.
    entries: HashMap<PathBuf, Entry>,
    listings: HashMap<(PathBuf, Language), Arc<Listing>>,
    settings: HashMap<PathBuf, Option<Arc<Kept>>>,
}

/// The present version of a file.
#[derive(Clone, Debug)]
pub struct File {
    pub input: SourceFile,
    pub source: Arc<Source>,
}

impl PartialEq for File {
    fn eq(&self, other: &File) -> bool {
        self.input == other.input
    }
}

struct Entry {
    file: File,
    origin: TextOrigin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum TextOrigin {
    Editor,
    /// With the time and length that the file had, unless it must be read again anyway.
    Disk(Option<Stamp>),
}

impl Workspace {
    pub fn new(files: Arc<dyn Files>) -> Workspace {
        let (db, entries, listings, settings) = Default::default();
        Workspace { files, db, entries, listings, settings }
    }

    /// One with the same open texts, for work on another thread.
    pub fn copy(&self) -> Workspace {
        let mut copy = Workspace::new(self.files.clone());
        for File { source, .. } in self.open_files() {
            copy.set(Source::new(source.path.clone(), source.language, source.text.clone()));
        }
        copy
    }

    /// Sets a text that takes the place of any file on disk.
    pub fn set(&mut self, source: Source) -> File {
        self.listings.clear();
        self.store(source, TextOrigin::Editor)
    }

    /// From now on the file on disk counts again.
    pub fn close(&mut self, path: &Path) {
        if let Some(file) = self.entries.get(&self.identity(path)).map(|entry| entry.file.clone()) {
            self.store(Source::new(path.to_owned(), file.source.language, "".into()), TextOrigin::Disk(None));
            file.input.set_memory(&mut self.db).to(Default::default());
        }
    }

    /// Makes sure that a file is read again, however little its time and length have changed.
    pub fn touch(&mut self, path: &Path) {
        let key = self.identity(path);
        if let Some(Entry { origin: TextOrigin::Disk(stamp), .. }) = self.entries.get_mut(&key) {
            *stamp = None;
        }
    }

    /// The file as an editor has it, or else as it is on disk now.
    pub fn load(&mut self, path: &Path, language: Language) -> io::Result<File> {
        let stamp = if let Some(Kind::File(stamp)) = self.files.kind(path) { stamp } else { None };
        match self.entries.get(&self.identity(path)) {
            Some(Entry { file, origin: TextOrigin::Editor }) => Ok(file.clone()),
            Some(Entry { file, origin }) if stamp.is_some() && *origin == TextOrigin::Disk(stamp) => {
                Ok(file.clone())
            }
            _ => Ok(self.store(
                Source::new(path.to_owned(), language, self.files.read_text(path)?.into()),
                TextOrigin::Disk(stamp),
            )),
        }
    }

    fn store(&mut self, source: Source, origin: TextOrigin) -> File {
        let key = self.identity(&source.path);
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

    /// From now on folders and settings files are read again. Until then each is read once.
    pub fn look_again(&mut self) {
        self.listings.clear();
        self.settings.clear();
    }

    /// The files of a folder that have to do with one language of properties.
    pub fn listing(&mut self, folder: &Path, language: Language) -> Arc<Listing> {
        let key = (folder.to_owned(), language);
        if let Some(known) = self.listings.get(&key) {
            return known.clone();
        }
        let properties = self.files_in(folder, |it| it == language);
        let models = self.files_in(folder, |it| it.property_language() == Some(language));
        self.listings.entry(key).or_insert(Listing::new(models, properties).into()).clone()
    }

    /// The settings file that counts for a file.
    pub fn kept(&mut self, file: &Path) -> Option<Arc<Kept>> {
        let folder = folder_of(file);
        self.settings
            .entry(folder.to_owned())
            .or_insert_with(|| Kept::find(&*self.files, folder).map(Arc::new))
            .clone()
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

    /// The files that an editor has open, in the order of their paths.
    pub fn open_files(&self) -> Vec<File> {
        let open = self.entries.values().filter(|entry| entry.origin == TextOrigin::Editor);
        let mut files: Vec<File> = open.map(|entry| entry.file.clone()).collect();
        files.sort_by(|a, b| a.source.path.cmp(&b.source.path));
        files
    }

    pub fn open_paths(&self) -> Vec<PathBuf> {
        self.open_files().into_iter().map(|it| it.source.path.clone()).collect()
    }

    /// The files of some languages that are in a folder or open as if they were. Sorted.
    pub fn files_in(&mut self, folder: &Path, wanted: impl Fn(Language) -> bool) -> Vec<PathBuf> {
        let mut paths = self.files.paths_in(folder);
        paths.extend(self.open_paths().into_iter().filter(|path| path.parent() == Some(folder)));
        paths.retain(|path| Language::of_path(path).is_some_and(&wanted) && self.is_ours(path));
        paths.sort();
        paths.dedup();
        paths
    }

    /// One path for all the spellings of a file, which stays the same when an unsaved file is first written.
    fn identity(&self, path: &Path) -> PathBuf {
        let in_real_folder =
            || Some(self.files.canonical(&path.parent()?.join("."))?.join(path.file_name()?));
        let as_written = || path.components().filter(|part| *part != Component::CurDir).collect();
        self.files.canonical(path).or_else(in_real_folder).unwrap_or_else(as_written)
    }
}
