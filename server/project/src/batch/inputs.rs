//! From paths and options to the subjects to check.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use paramata_syntax::db::{self, SourceFile};
use paramata_syntax::{Bindings, Code, Diagnostic, Language, Span, near_name};

use crate::Options;
use crate::files::{Files, describe, file_name};
use crate::pairing::misfit;
use crate::pipeline::Subject;
use crate::source::Source;
use crate::workspace::{File, Workspace};

/// A model and the files of properties to ask about it.
struct Request {
    model: Result<File, Diagnostic>,
    properties: Vec<File>,
}

pub struct Inputs {
    workspace: Workspace,
    /// What the options say of constants.
    bindings: Bindings,
    requests: Vec<Request>,
    /// The position of each model's request.
    positions: HashMap<SourceFile, usize>,
    /// The properties that options ask in place of the models' own.
    asked: Option<Vec<File>>,
    /// The files that the paths and options name, or that lie in a folder which they name.
    named: HashSet<SourceFile>,
    /// The property files that turned up without a model.
    unpaired: Vec<(File, Diagnostic)>,
    /// For a model, the files that are named like its own and do not suit it.
    passed_over: HashMap<SourceFile, Vec<Diagnostic>>,
}

/// The models and property files under a folder. Sorted.
pub fn our_files(workspace: &mut Workspace, root: &Path) -> Result<Vec<PathBuf>, String> {
    let found: Result<Vec<_>, _> = workspace.files.under(root).collect();
    let mut files = found.map_err(|(folder, error)| unreadable(&folder)(error))?;
    files.retain(|path| workspace.is_ours(path));
    files.sort();
    Ok(files)
}

pub fn unreadable(path: &Path) -> impl Fn(std::io::Error) -> String {
    move |error| format!("cannot read {}: {}", path.display(), describe(&error))
}

impl Inputs {
    /// Fails with a message if a file cannot be read or an option makes no sense.
    pub fn gather(storage: Arc<dyn Files>, paths: &[PathBuf], options: &Options) -> Result<Inputs, String> {
        let (bindings, requests, positions, asked, named, unpaired, passed_over) = Default::default();
        let workspace = Workspace::new(storage.clone());
        let mut inputs =
            Inputs { workspace, bindings, requests, positions, asked, named, unpaired, passed_over };
        for range in &options.ranges {
            inputs.bindings.add_parameter(range).map_err(|error| format!("--param: {error}"))?;
        }
        for values in &options.constants {
            inputs.bindings.add_values(values).map_err(|error| format!("--const: {error}"))?;
        }
        inputs.asked = inputs.asked_by_options(options)?;
        let files =
            paths.iter().map(|path| (!storage.is_folder(path)).then(|| inputs.load_named(path)).transpose());
        let files: Vec<Option<File>> = files.collect::<Result<_, _>>()?;
        let (models, properties): (Vec<&File>, Vec<&File>) =
            files.iter().flatten().partition(|it| it.source.language.is_model());
        let pairs: HashMap<SourceFile, Result<Vec<File>, Diagnostic>> =
            properties.iter().map(|file| (file.input, inputs.models_among(&models, file))).collect();
        for (path, file) in paths.iter().zip(&files) {
            match file.as_ref().map(|file| (file, pairs.get(&file.input))) {
                None => inputs.add_folder(path)?,
                Some((file, Some(Ok(models)))) => {
                    models
                        .iter()
                        .for_each(|model| inputs.request(Ok(model.clone()), file.clone(), Vec::new()));
                }
                Some((file, Some(Err(unpaired)))) => {
                    inputs.request(Err(unpaired.clone()), file.clone(), Vec::new())
                }
                Some((model, None)) => {
                    let has_named_file = pairs.values().flatten().any(|models| models.contains(model));
                    inputs.add_model(model, has_named_file, options.reports_unpaired);
                }
            }
        }
        Ok(inputs)
    }

    /// Fails if the options give a value to a name that no file leaves undefined.
    pub fn subjects(&mut self) -> Result<Vec<Subject>, String> {
        let mut subjects = Vec::new();
        for request in &self.requests {
            subjects.extend(request.subjects(&mut self.workspace, &self.bindings));
        }
        for (file, reason) in self.unpaired.iter().filter(|(file, _)| !self.named.contains(&file.input)) {
            let files = std::slice::from_ref(file);
            subjects.push(Subject::new(&mut self.workspace, Err(reason.clone()), files, &self.bindings));
        }
        subjects.iter_mut().for_each(|subject| self.complete(subject));
        check_names(&self.bindings, &subjects)?;
        Ok(subjects)
    }

    /// For a command that makes one `product`.
    pub fn only_subject(mut self, product: &str) -> Result<Subject, String> {
        let mut subjects = self.subjects()?;
        if subjects.len() > 1 {
            self.drop_shared_files();
            subjects = self.subjects()?;
        }
        subjects.pop().filter(|_| subjects.is_empty()).ok_or_else(|| {
            format!("{product} is of one model with one set of constants; name it, and use `--props` or `--property`")
        })
    }

    /// The model of a subject with some of its files, and with more values.
    pub fn subject_with(&mut self, whole: &Subject, files: &[File], values: &Bindings) -> Subject {
        let model = whole.model.as_ref().map(|it| it.file.clone()).map_err(Diagnostic::clone);
        let mut subject =
            Subject::new(&mut self.workspace, model, files, &self.bindings.clone().overridden_by(values));
        self.complete(&mut subject);
        subject
    }

    /// Finds out which of a subject's files are for other models too.
    pub fn note_sharers(&mut self, subject: &mut Subject) {
        let Ok(model) = &subject.model else { return };
        for part in subject.properties.iter_mut().filter(|it| !it.file.source.language.is_model()) {
            let mut models = self.workspace.models_of(&part.file).unwrap_or_default();
            models.extend((!models.contains(&model.file)).then(|| model.file.clone()));
            part.shared_by = if models.len() > 1 { models } else { Vec::new() };
        }
    }

    fn complete(&self, subject: &mut Subject) {
        for part in &mut subject.properties {
            let names_its_model = db::annotated_model(&self.workspace.db, part.file.input).is_some();
            part.is_guessed =
                !(names_its_model && subject.model.is_ok() || self.named.contains(&part.file.input));
        }
        let passed_over = subject.model.iter().filter_map(|it| self.passed_over.get(&it.file.input));
        subject.notices.extend(passed_over.flatten().cloned());
    }

    /// Keeps the files that were named, and those that are a model's own.
    fn drop_shared_files(&mut self) {
        self.unpaired.clear();
        for Request { model, properties } in &mut self.requests {
            properties.retain(|it| {
                self.named.contains(&it.input) || self.workspace.owner_of(it) == model.clone().ok()
            });
        }
    }

    fn asked_by_options(&mut self, options: &Options) -> Result<Option<Vec<File>>, String> {
        let file = options.property_file.as_ref().map(|path| self.load_properties(path));
        let file = file.transpose()?;
        let language = file.as_ref().map_or(Language::PrismProperties, |file| file.source.language);
        let property = |(text, number): (&String, usize)| {
            // A property may use the constants and labels of the file that `--props` names.
            let definitions = file.iter().map(|file| db::definitions_only(&self.workspace.db, file.input));
            let marker = if text.trim_start().starts_with("@synthesize") { "// " } else { "" };
            let text: String = [format!("{marker}{text}\n")].into_iter().chain(definitions).collect();
            self.workspace.set(Source::new(format!("<property {number}>").into(), language, text.into()))
        };
        let texts: Vec<File> = options.properties.iter().zip(1..).map(property).collect();
        Ok(if texts.is_empty() { file.map(|file| vec![file]) } else { Some(texts) })
    }

    /// A file whose extension says nothing is taken for PRISM's.
    fn load_properties(&mut self, path: &Path) -> Result<File, String> {
        let language =
            Language::of_path(path).filter(|it| !it.is_model()).unwrap_or(Language::PrismProperties);
        self.workspace.load(path, language).map_err(unreadable(path))
    }

    fn load_named(&mut self, path: &Path) -> Result<File, String> {
        if Language::of_path(path).is_some_and(|it| !it.is_model()) {
            return self.load_properties(path);
        }
        if Language::of_path(path).is_none() && self.workspace.files.kind(path).is_some() {
            let known = Language::extensions().collect::<Vec<_>>().join(" .");
            return Err(format!(
                "cannot tell the language of {}; the known extensions are .{known}",
                path.display()
            ));
        }
        self.load_whole(path)
    }

    /// The models for a property file that is named together with these.
    fn models_among(&mut self, named: &[&File], properties: &File) -> Result<Vec<File>, Diagnostic> {
        let takes_it = |it: &File| match it.source.language {
            Language::Jani => properties.source.language == Language::PrismProperties,
            language => language.property_language() == Some(properties.source.language),
        };
        let mut named: Vec<File> = named.iter().copied().filter(|it| takes_it(it)).cloned().collect();
        named.dedup();
        let owner = self.workspace.owner_of(properties);
        // A list of changed files may hold a model and the properties of another, which keep to their own.
        if let [only] = &named[..]
            && (owner.is_none() || self.workspace.fit(properties, only).is_good())
        {
            return Ok(named);
        }
        let usual = self.workspace.models_of(properties);
        let mut chosen: Vec<File> = usual
            .iter()
            .flatten()
            .filter(|it| named.contains(it) || owner.as_ref() == Some(it))
            .cloned()
            .collect();
        if chosen.is_empty() {
            chosen.extend(named.iter().filter(|it| self.workspace.fit(properties, it).is_good()).cloned());
        }
        if chosen.is_empty() || named.is_empty() { usual } else { Ok(chosen) }
    }

    /// With a property file named beside it, a model gets no other file but those that are its own.
    fn add_model(&mut self, model: &File, has_named_file: bool, seeks_unpaired: bool) {
        let mut paired = if self.asked.is_some() { Vec::new() } else { self.workspace.properties_of(model) };
        if has_named_file {
            paired.retain(|it| self.workspace.owner_of(it).as_ref() == Some(model));
        } else if self.asked.is_none() {
            for file in self.workspace.property_files_beside(model).iter().filter(|it| !paired.contains(it)) {
                let is_of_its_kind = model.source.language.property_language() == Some(file.source.language);
                if is_of_its_kind && (seeks_unpaired || !self.workspace.family(file).is_empty()) {
                    self.look_for_models(file, seeks_unpaired);
                }
            }
        }
        self.request(Ok(model.clone()), model.clone(), paired);
    }

    /// The models of a property file that no path names. Notes those that it passes over, and whether it has none.
    fn look_for_models(&mut self, file: &File, notes_unpaired: bool) -> Vec<File> {
        let models = self.workspace.models_of(file).unwrap_or_else(|reason| {
            let is_new =
                notes_unpaired && self.asked.is_none() && self.unpaired.iter().all(|it| it.0 != *file);
            self.unpaired.extend(is_new.then(|| (file.clone(), reason)));
            Vec::new()
        });
        let has_owner = self.workspace.owner_of(file).is_some();
        for (model, fit) in
            self.workspace.family(file).iter().filter(|it| !has_owner && !models.contains(&it.0))
        {
            let message =
                format!("{} is not asked of this model, which {}", file_name(&file.source.path), misfit(fit));
            let notice = Diagnostic::new(Code::MissingModel, Span::default(), message);
            self.passed_over.entry(model.input).or_default().push(notice);
        }
        models
    }

    /// A model, or the one that it is a fragment of.
    fn load_whole(&mut self, path: &Path) -> Result<File, String> {
        let file = self.workspace.load_model(path).map_err(unreadable(path))?;
        Ok(self.workspace.whole_of(&file))
    }

    fn add_folder(&mut self, root: &Path) -> Result<(), String> {
        let files = our_files(&mut self.workspace, root)?;
        let (models, properties): (Vec<_>, Vec<_>) =
            files.iter().partition(|path| Language::of_path(path).is_some_and(Language::is_model));
        for path in &models {
            let model = self.load_whole(path)?;
            self.request(Ok(model.clone()), model, Vec::new());
        }
        for path in properties {
            let file = self.load_properties(path)?;
            for model in self.look_for_models(&file, true) {
                self.request(Ok(model), file.clone(), Vec::new());
            }
        }
        if models.is_empty() { Err(format!("there is no model under {}", root.display())) } else { Ok(()) }
    }

    /// Adds properties to the request for their model.
    fn request(&mut self, model: Result<File, Diagnostic>, named: File, paired: Vec<File>) {
        self.named.extend(self.asked.iter().flatten().chain([&named]).map(|file| file.input));
        let properties = self.asked.clone().unwrap_or_else(|| [named].into_iter().chain(paired).collect());
        let next = self.requests.len();
        let position = model.as_ref().map_or(next, |it| *self.positions.entry(it.input).or_insert(next));
        match self.requests.get_mut(position) {
            None => self.requests.push(Request { model, properties }),
            Some(request) => {
                let new = properties
                    .into_iter()
                    .filter(|file| request.properties.iter().all(|known| known.input != file.input));
                request.properties.extend(new.collect::<Vec<_>>());
            }
        }
    }
}

impl Request {
    /// One subject for each set of values that the property files give the model's constants.
    fn subjects(&self, workspace: &mut Workspace, options: &Bindings) -> Vec<Subject> {
        let mut groups: Vec<(Bindings, Vec<File>)> = Vec::new();
        for file in &self.properties {
            let annotated = self
                .model
                .as_ref()
                .map(|model| Subject::model_bindings(workspace, model, file))
                .unwrap_or_default();
            let bindings = annotated.overridden_by(options);
            match groups.iter_mut().find(|(known, _)| *known == bindings) {
                Some((_, files)) => files.push(file.clone()),
                None => groups.push((bindings, vec![file.clone()])),
            }
        }
        let mut subjects: Vec<Subject> = groups
            .iter()
            .map(|(_, files)| Subject::new(workspace, self.model.clone(), files, options))
            .collect();
        // A model that has no questions of its own need not be checked without its property files' values.
        let is_idle = |subject: &Subject| {
            subject.properties.iter().all(|part| {
                part.file.source.language.is_model()
                    && part.compiled.facts.diagnostics.is_empty()
                    && part.compiled.properties.is_empty()
            })
        };
        if subjects.len() > 1 {
            subjects.retain(|subject| !is_idle(subject));
        }
        subjects
    }
}

/// A value for a name that no file leaves undefined is a slip, unless an error hides the declaration.
fn check_names(bindings: &Bindings, subjects: &[Subject]) -> Result<(), String> {
    let facts = || {
        let models = subjects.iter().flat_map(|subject| &subject.model).map(|model| &model.compiled.facts);
        models.chain(subjects.iter().flat_map(|subject| &subject.properties).map(|part| &part.compiled.facts))
    };
    let undefined: Vec<&str> =
        facts().flat_map(|facts| &facts.undefined_constants).map(String::as_str).collect();
    let has_errors = facts().flat_map(|facts| &facts.diagnostics).any(Diagnostic::is_error);
    let Some(name) = bindings.names().find(|name| !undefined.contains(name) && !has_errors) else {
        return Ok(());
    };
    let advice = match near_name(name, undefined.iter().copied()) {
        _ if facts().flat_map(|facts| &facts.symbols.declared).any(|symbol| symbol.name == name) => {
            "; the file defines it".to_owned()
        }
        Some(near) => format!("; did you mean `{near}`?"),
        None => String::new(),
    };
    Err(format!("`{name}` is no undefined constant or parameter{advice}"))
}
