//! The files in play, whether open in an editor or on disk.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use paramata_syntax::Language;
use paramata_syntax::db::{Database, SourceFile};
use salsa::Setter;

use crate::includes::folder_of;
use crate::kept::Kept;
use crate::pairing::Listing;
use crate::source::{Source, read_text};

#[derive(Default)]
pub struct Workspace {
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
    Disk(Option<(SystemTime, u64)>),
}

impl Workspace {
    #[cfg(test)]
    pub fn with_database(db: Database) -> Workspace {
        Workspace { db, ..Workspace::default() }
    }

    /// Sets a text that takes the place of any file on disk.
    pub fn set(&mut self, source: Source) -> File {
        self.listings.clear();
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
        self.settings.entry(folder.to_owned()).or_insert_with(|| Kept::find(folder).map(Arc::new)).clone()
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
