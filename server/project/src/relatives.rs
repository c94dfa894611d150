//! The files that a change to one model may concern.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use paramata_syntax::db::{self, SourceFile};
use paramata_syntax::{Bindings, Language};

use crate::files::folder_of;
use crate::pipeline::Subject;
use crate::workspace::{File, Workspace};

/// Models with the files that they are made of, or are asked.
type Sharers = HashMap<SourceFile, Vec<File>>;

impl Workspace {
    /// The model of a subject, and those that share an included file or a property file with it, directly or not.
    /// Each has all its property files. They are sought among `paths`, the open files, and those beside or above any
    /// of the model's.
    pub fn relatives(&mut self, subject: &Subject, mut paths: Vec<PathBuf>) -> Vec<Subject> {
        let Ok(part) = &subject.model else { return vec![subject.clone()] };
        let (model, language) = (&part.file, part.file.source.language);
        let open = self.open_paths();
        paths.extend_from_slice(&open);
        for folder in part.files.iter().map(|it| folder_of(&it.source.path)).collect::<HashSet<_>>() {
            for folder in [folder.to_owned(), folder.join("..")] {
                paths.extend(self.files_in(&folder, |it| it.has_includes() && language.has_includes()));
            }
        }
        // For each file, the models that include it; and for each model, the property files that it is asked.
        let (mut includers, mut asked) = (Sharers::new(), Sharers::new());
        let own = subject.properties.iter().map(|it| it.file.clone()).filter(|it| it != model);
        asked.insert(model.input, own.collect());
        let mut seen = HashSet::from([model.input]);
        for path in paths {
            // An editor knows the language of an open file, whatever its name.
            let guess = Language::of_path(&path).or(open.contains(&path).then_some(language));
            let is_wanted = |it: &Language| !it.is_model() || language.has_includes() || open.contains(&path);
            let Some(file) = guess.filter(is_wanted).and_then(|it| self.load(&path, it).ok()) else {
                continue;
            };
            if !seen.insert(file.input) {
                continue;
            }
            if file.source.language.is_model() {
                let files = self.link(&file);
                for it in files.iter().filter(|_| files.len() > 1) {
                    includers.entry(it.input).or_default().push(file.clone());
                }
            } else if db::annotated_model(&self.db, file.input).is_some()
                && let Some(owner) = self.owner_of(&file)
            {
                asked.entry(owner.input).or_default().push(file);
            }
        }
        let (mut kin, mut folders) = (Sharers::new(), HashSet::new());
        let (mut models, mut found) = (vec![model.clone()], HashSet::from([model.input]));
        let mut subjects = Vec::new();
        while let Some(model) = models.get(subjects.len()).cloned() {
            if folders.insert(folder_of(&model.source.path).to_owned()) {
                for file in self.property_files_beside(&model) {
                    let models = kin.entry(file.input).or_insert_with(|| self.kin_of(&file));
                    models.iter().for_each(|it| asked.entry(it.input).or_default().push(file.clone()));
                }
            }
            let mut files = [vec![model.clone()], asked.remove(&model.input).unwrap_or_default()].concat();
            let mut distinct = HashSet::new();
            files.retain(|it| distinct.insert(it.input));
            let mut sharers: Vec<File> =
                files.iter().filter_map(|it| kin.remove(&it.input)).flatten().collect();
            for includer in self.link(&model).iter().filter_map(|it| includers.remove(&it.input)).flatten() {
                // A fragment that includes others makes sense only within its own includers.
                sharers.push(self.whole_of(&includer));
            }
            models.extend(sharers.into_iter().filter(|it| found.insert(it.input)));
            subjects.push(Subject::new(self, Ok(model), &files, &Bindings::default()));
        }
        subjects
    }
}
