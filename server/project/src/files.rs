//! Where files come from: the disk, or memory. An editor's unsaved texts lie over either, in the workspace.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Read};
use std::ops::Bound;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use paramata_syntax::limits::MAX_FILE_BYTES;

use crate::source::decode;

pub trait Files: Send + Sync {
    /// The bytes of a regular file. Of a huge one, enough to tell that it is past the limit.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The names in a folder, each with whether it is a folder and no link to one.
    fn entries(&self, folder: &Path) -> io::Result<Vec<(OsString, bool)>>;

    /// What a path leads to, if anything.
    fn kind(&self, path: &Path) -> Option<Kind>;

    /// One absolute path for all the spellings of something that exists.
    fn canonical(&self, path: &Path) -> Option<PathBuf>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File(Option<Stamp>),
    Folder,
    /// Such as a device or a pipe.
    Other,
}

/// A file's time and length, which tell that it need not be read again.
pub type Stamp = (SystemTime, u64);

impl dyn Files + '_ {
    pub fn read_text(&self, path: &Path) -> io::Result<String> {
        Ok(decode(&self.read(path)?))
    }

    pub fn is_file(&self, path: &Path) -> bool {
        matches!(self.kind(path), Some(Kind::File(_)))
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        self.kind(path) == Some(Kind::Folder)
    }

    /// The paths in a folder, which may be written as the empty path.
    pub fn paths_in(&self, folder: &Path) -> Vec<PathBuf> {
        self.entries(&folder.join(".")).into_iter().flatten().map(|(name, _)| folder.join(name)).collect()
    }

    /// The files under a folder, and the folders that cannot be read. Hidden entries are passed over, and links to
    /// folders too, as they may form a loop.
    pub fn under(&self, root: &Path) -> impl Iterator<Item = Result<PathBuf, (PathBuf, io::Error)>> {
        let (mut folders, mut files) = (vec![root.to_owned()], Vec::new());
        std::iter::from_fn(move || {
            while files.is_empty() {
                let folder = folders.pop()?;
                let entries = match self.entries(&folder) {
                    Ok(entries) => {
                        entries.into_iter().map(|(name, is_folder)| (folder.join(name), is_folder))
                    }
                    Err(error) => return Some(Err((folder, error))),
                };
                for (path, is_folder) in entries.filter(|it| !is_hidden(&it.0)) {
                    match is_folder {
                        true => folders.push(path),
                        false => files.extend(Some(path).filter(|it| self.is_file(it))),
                    }
                }
            }
            files.pop().map(Ok)
        })
    }
}

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if !std::fs::metadata(path)?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        // A file in UTF-16 takes twice the bytes.
        std::fs::File::open(path)?.take(2 * MAX_FILE_BYTES as u64 + 8).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(OsString, bool)>> {
        let all = std::fs::read_dir(folder)?.flatten();
        Ok(all.map(|it| (it.file_name(), it.file_type().is_ok_and(|kind| kind.is_dir()))).collect())
    }

    fn kind(&self, path: &Path) -> Option<Kind> {
        Some(match std::fs::metadata(path).ok()? {
            found if found.is_file() => Kind::File(found.modified().ok().map(|time| (time, found.len()))),
            found if found.is_dir() => Kind::Folder,
            _ => Kind::Other,
        })
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }
}

/// Files by their paths from the root, which is also the working folder. A folder exists if it holds any.
#[derive(Default)]
pub struct Memory(BTreeMap<PathBuf, Vec<u8>>);

impl Memory {
    pub fn insert(&mut self, path: &Path, content: &[u8]) {
        self.0.insert(from_root(path), content.to_owned());
    }

    fn inside(&self, folder: PathBuf) -> impl Iterator<Item = &Path> {
        let later = self.0.range((Bound::Excluded(folder.clone()), Bound::Unbounded));
        later.map_while(move |(path, _)| path.strip_prefix(&folder).ok())
    }
}

impl Files for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.get(&from_root(path)).cloned().ok_or(io::ErrorKind::NotFound.into())
    }

    fn entries(&self, folder: &Path) -> io::Result<Vec<(OsString, bool)>> {
        let entry = |rest: &Path| Some((rest.iter().next()?.to_owned(), rest.iter().nth(1).is_some()));
        let mut all: Vec<_> = self.inside(from_root(folder)).filter_map(entry).collect();
        all.dedup();
        if all.is_empty() { Err(io::ErrorKind::NotFound.into()) } else { Ok(all) }
    }

    fn kind(&self, path: &Path) -> Option<Kind> {
        match self.0.get(&from_root(path)) {
            Some(content) => Some(Kind::File(Some((SystemTime::UNIX_EPOCH, content.len() as u64)))),
            None => self.inside(from_root(path)).next().map(|_| Kind::Folder),
        }
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        self.kind(path).map(|_| from_root(path))
    }
}

fn from_root(path: &Path) -> PathBuf {
    let mut whole = PathBuf::from("/");
    for part in path.components() {
        match part {
            Component::Normal(name) => whole.push(name),
            Component::ParentDir => _ = whole.pop(),
            _ => {}
        }
    }
    whole
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// An input error without its number.
pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    }
}
