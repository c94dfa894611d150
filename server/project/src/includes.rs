//! Files that include others: loading what they name, and finding the model that a fragment is part of.

use std::cmp::Reverse;
use std::io;
use std::path::{Path, PathBuf};

use paramata_syntax::limits::MAX_INCLUDED_FILES;
use paramata_syntax::{Bindings, Diagnostic, Language, Link, db};
use salsa::Setter;

use crate::files::{Files, describe, folder_of};
use crate::workspace::{File, Workspace};

impl Workspace {
    /// Brings the links of a file and of all that it includes up to date, and gives those files, itself first.
    pub fn link(&mut self, root: &File) -> Vec<File> {
        let (language, mut files, mut done) = (root.source.language, vec![root.clone()], 0);
        while let Some(file) = files.get(done).filter(|_| done <= MAX_INCLUDED_FILES).cloned() {
            let mut links = Vec::new();
            for span in db::included_paths(&self.db, file.input, language).clone() {
                let path = span.of(&file.source.text).to_owned();
                let target = self.load_included(&file, &path).map_err(|error| describe(&error));
                links.push(Link { path, target: target.as_ref().map(|it| it.input).map_err(String::clone) });
                files.extend(target.ok().filter(|new| files.iter().all(|known| known.input != new.input)));
            }
            // Salsa takes any write for a change.
            if *file.input.links(&self.db) != links {
                file.input.set_links(&mut self.db).to(links);
            }
            done += 1;
        }
        files
    }

    /// A path starts at the includer's folder. It may be written for Windows, with `\` and in any case.
    fn load_included(&mut self, includer: &File, written: &str) -> io::Result<File> {
        let path = folder_of(&includer.source.path).join(written.replace('\\', "/"));
        let language = Language::of_path(&path).unwrap_or(includer.source.language);
        self.load(&path, language).or_else(|error| match in_other_case(&*self.files, &path) {
            Some(path) if error.kind() == io::ErrorKind::NotFound => self.load(&path, language),
            _ => Err(error),
        })
    }

    /// The model in which to check a file: the file itself if it has questions and no errors, and otherwise the
    /// largest one that includes it, among those that are open, in its folder, or in the folder above.
    pub fn whole_of(&mut self, file: &File) -> File {
        if !file.source.language.has_includes() {
            return file.clone();
        }
        let mut best = (self.link(file).len(), file.clone());
        if self.stands_alone(file) {
            return best.1;
        }
        let folder = folder_of(&file.source.path);
        let mut candidates = self.open_paths();
        for folder in [folder.to_owned(), folder.join("..")] {
            candidates.extend(self.files_in(&folder, |it| {
                it.has_includes() && it.is_imitator() == file.source.language.is_imitator()
            }));
        }
        let includers = candidates.iter().filter_map(|path| {
            let candidate = self.load_model(path).ok()?;
            let files = self.link(&candidate);
            files.iter().any(|it| it.input == file.input).then_some((files.len(), candidate))
        });
        // The files of a loop all include as many, and must agree on one.
        let rank = |(size, file): &(usize, File)| {
            (Reverse(*size), file.source.path.file_name().map(ToOwned::to_owned))
        };
        for includer in includers {
            best = std::cmp::min_by_key(best, includer, rank);
        }
        best.1
    }

    fn stands_alone(&self, file: &File) -> bool {
        let model = db::compile_model(&self.db, file.input, Bindings::default());
        // IMITATOR's questions are in other files, and only a whole model has an `init` that suits its automata.
        if file.source.language.is_imitator() {
            return model.obstacle.is_none();
        }
        let own = Some((file.input, Bindings::default()));
        let questions = db::compile_properties(&self.db, file.input, own, Bindings::default());
        let mut diagnostics = model.facts.diagnostics.iter().chain(&questions.facts.diagnostics);
        !questions.properties.is_empty() && !diagnostics.any(Diagnostic::is_error)
    }
}

fn in_other_case(files: &dyn Files, path: &Path) -> Option<PathBuf> {
    let wanted = path.file_name()?;
    let all = files.paths_in(folder_of(path)).into_iter();
    all.filter(|it| it.file_name().is_some_and(|name| name.eq_ignore_ascii_case(wanted))).min()
}
