//! The one way in which files are written, so that a failure leaves the old content.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, Seek, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// Gives a file new content, and keeps its owner, its permissions and the links to it. If `expected` is given, it fails
/// unless that is still the content, so that a save by an editor in the meantime is not lost.
pub fn save(path: &Path, bytes: &[u8], expected: Option<&[u8]>) -> io::Result<()> {
    let old = match path.metadata() {
        Ok(old) if old.is_file() => old,
        Err(_) if !path.is_symlink() => {
            return draft(path, bytes, None)?.persist(path).map(drop).map_err(|failure| failure.error);
        }
        // A device or a pipe has no content to lose, nor has the missing target of a link.
        _ => return std::fs::write(path, bytes),
    };
    if old.permissions().readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let path = &path.canonicalize()?;
    let draft = match (!has_other_names(&old)).then(|| draft(path, bytes, Some(&old))).transpose() {
        // The folder may be closed to us, or the file another's, though we may write to it.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => None,
        draft => draft?,
    };
    if let Some(expected) = expected
        && std::fs::read(path)? != expected
    {
        return Err(io::Error::other("it was changed in the meantime; try again"));
    }
    match draft {
        Some(draft) => draft.persist(path).map(drop).map_err(|failure| failure.error),
        None => overwrite(&mut OpenOptions::new().write(true).open(path)?, bytes),
    }
}

/// A whole file beside the one at `path`, which is removed unless it is persisted.
fn draft(path: &Path, bytes: &[u8], old: Option<&Metadata>) -> io::Result<NamedTempFile> {
    let folder = crate::files::folder_of(path).join(".");
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut draft = tempfile::Builder::new().prefix(".paramata").make_in(folder, create)?;
    if let Some(old) = old {
        keep_owner(draft.as_file(), old)?;
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// Whatever room the new content needs is taken first, so a full disk shows before anything old is touched.
fn overwrite(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    let length = file.seek(io::SeekFrom::End(0))?;
    let (start, added) = bytes.split_at(bytes.len().min(length as usize));
    if let Err(error) = file.write_all(added).and_then(|()| file.sync_all()) {
        file.set_len(length)?;
        return Err(error);
    }
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

/// Whether two paths lead to one file, through links of either kind.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        use std::os::unix::fs::MetadataExt;
        path.metadata().ok().map(|it| (it.dev(), it.ino()))
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(first).is_some_and(|it| Some(it) == identity(second))
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

#[cfg(unix)]
fn keep_owner(new: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let (own, wanted) = (new.metadata()?, (old.uid(), old.gid()));
    if (own.uid(), own.gid()) == wanted { Ok(()) } else { fchown(new, Some(wanted.0), Some(wanted.1)) }
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_in_the_meantime_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("m.prism");
        save(&path, b"first", None).unwrap();
        save(&path, b"second", Some(b"first")).unwrap();
        assert!(save(&path, b"third", Some(b"first")).is_err());
        assert_eq!(std::fs::read(&path).unwrap(), b"second");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    #[cfg(unix)]
    fn hard_links_stay_one_file() {
        let folder = tempfile::tempdir().unwrap();
        let [path, link] = ["m.prism", "n.prism"].map(|name| folder.path().join(name));
        save(&path, b"first", None).unwrap();
        std::fs::hard_link(&path, &link).unwrap();
        for content in [&b"a longer one"[..], b"short"] {
            save(&path, content, None).unwrap();
            assert_eq!(std::fs::read(&link).unwrap(), content);
        }
    }
}
