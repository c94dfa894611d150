//! The files that a change to one model may concern.

use std::collections::HashSet;
use std::path::PathBuf;

use paramata_syntax::{Bindings, Language, db};

use crate::includes::folder_of;
use crate::pipeline::Subject;
use crate::workspace::{File, Workspace};

impl Workspace {
    /// A model and those that share a file with it, directly or not, each with all its property files. They are
    /// sought among `paths`, the open files, and those beside or above any of the model's.
    pub fn relatives(&mut self, model: &File, mut paths: Vec<PathBuf>) -> Vec<Subject> {
        let (language, own) = (model.source.language, self.link(model));
        let open = self.open_paths();
        paths.extend_from_slice(&open);
        for folder in own.iter().map(|it| folder_of(&it.source.path)).collect::<HashSet<_>>() {
            for folder in [folder.to_owned(), folder.join("..")] {
                paths.extend(self.files_in(&folder, |it| it.has_includes() && language.has_includes()));
            }
        }
        let (mut seen, mut includers, mut annotated) = (HashSet::from([model.input]), Vec::new(), Vec::new());
        for path in paths {
            // An editor knows the language of an open file, whatever its name.
            let guess = Language::of_path(&path).or(open.contains(&path).then_some(language));
            let is_wanted = |it: &Language| !it.is_model() || language.has_includes();
            let Some(file) = guess
                .filter(|it| is_wanted(it) || open.contains(&path))
                .and_then(|it| self.load(&path, it).ok())
            else {
                continue;
            };
            if !seen.insert(file.input) {
                continue;
            }
            if file.source.language.is_model() {
                includers.extend(Some(self.link(&file)).filter(|files| files.len() > 1));
            } else if db::annotated_model(&self.db, file.input).is_some() {
                annotated.extend(self.model_of(&file).map(|owner| (owner.input, file)));
            }
        }
        let (mut shared, mut models): (HashSet<_>, _) =
            (own.iter().map(|it| it.input).collect(), vec![model.clone()]);
        while let Some(index) =
            includers.iter().position(|files| files.iter().any(|it| shared.contains(&it.input)))
        {
            let files = includers.swap_remove(index);
            shared.extend(files.iter().map(|it| it.input));
            // A fragment that includes others makes sense only within its own includers.
            models.push(self.whole_of(&files[0]));
        }
        let mut distinct = HashSet::new();
        models.retain(|it| distinct.insert(it.input));
        let subject = |model: File| {
            let mut files = [vec![model.clone()], self.properties_of(&model)].concat();
            for (_, file) in annotated.iter().filter(|(owner, _)| *owner == model.input) {
                files.extend(Some(file.clone()).filter(|new| files.iter().all(|it| it.input != new.input)));
            }
            Subject::new(self, Ok(model), &files, &Bindings::default())
        };
        models.into_iter().map(subject).collect()
    }
}
