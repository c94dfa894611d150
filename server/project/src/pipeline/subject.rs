//! A model with the properties that are asked of it.

use std::sync::Arc;
use std::time::Duration;

use paramata_engine::model::{Budget, Model, ParameterKind};
use paramata_engine::{Inspection, inspect};
use paramata_syntax::db::{self, SourceFile};
use paramata_syntax::{
    Bindings, Code, CompiledModel, CompiledProperties, Diagnostic, Home, Language, Span, Unit,
};

use super::value_sources::{ValueSource, ValueSources};
use crate::files::Files;
use crate::source::Source;
use crate::workspace::{File, Workspace};

/// Inspection runs at each keystroke. What it has no time for is found when the states are explored.
const INSPECTION_TIME: Duration = Duration::from_secs(1);

/// A model and properties as the front ends see them. It borrows nothing, so no edit waits for its readers.
#[derive(Clone)]
pub struct Subject {
    /// Or why a property file has none.
    pub model: Result<ModelPart, Diagnostic>,
    pub properties: Vec<PropertyPart>,
    pub value_sources: ValueSources,
    /// Where to find what lies beside its files.
    pub storage: Arc<dyn Files>,
    /// Property files that are not asked here, and what they say of the model's constants.
    pub(super) dissenting: Vec<(ValueSource, Bindings)>,
    /// Diagnostics for the model's header that are about other files, such as its settings.
    pub notices: Vec<Diagnostic>,
}

#[derive(Clone)]
pub struct ModelPart {
    pub file: File,
    /// What the spans of `compiled` and of the model's own properties are into, and the file of each of its parts.
    pub unit: Arc<Unit>,
    pub files: Vec<File>,
    pub compiled: Arc<CompiledModel>,
    pub inspection: Arc<Inspection>,
}

#[derive(Clone)]
pub struct PropertyPart {
    pub file: File,
    pub compiled: Arc<CompiledProperties>,
    /// Nobody asked for this file, and only its name ties it to the model. Its errors are then just warnings.
    pub is_guessed: bool,
    /// Its answers are shown on the model's header too.
    pub is_echoed: bool,
    /// All the models that it is for, if they are several.
    pub shared_by: Vec<File>,
}

/// It reads only the model, which holds no spans, so an edit to a comment does not run it again.
#[salsa::tracked(lru = 32, returns(clone))]
fn inspection(db: &dyn salsa::Database, file: SourceFile, overrides: Bindings) -> Arc<Inspection> {
    Arc::new(inspect(&db::model(db, file, overrides), &Budget::unlimited().with_time(INSPECTION_TIME)))
}

impl Subject {
    /// What an editor shows in one file: a model with its `@check` annotations, or properties with their closest
    /// model. For a fragment it is the model that includes it.
    pub fn of_file(workspace: &mut Workspace, file: &File) -> Subject {
        if !file.source.language.is_model() {
            let models = workspace.models_of(file);
            return Subject::of_properties(workspace, file, models, 0);
        }
        let model = workspace.whole_of(file);
        // IMITATOR keeps each property in a file of its own, so only the model can show them together. One that
        // gives the parameters values of its own speaks of another model.
        let is_imitator = model.source.language == Language::Imitator;
        let mut files = if is_imitator { workspace.properties_of(&model) } else { Vec::new() };
        files.retain(|it| Subject::model_bindings(workspace, &model, it) == Bindings::default());
        files.insert(0, model.clone());
        let mut subject = Subject::new(workspace, Ok(model.clone()), &files, &Bindings::default());
        for part in &mut subject.properties[1..] {
            part.is_echoed = true;
        }
        subject.note_dissent(workspace, &model);
        subject
    }

    /// A property file with one of its models.
    pub fn of_properties(
        workspace: &mut Workspace,
        file: &File,
        models: Result<Vec<File>, Diagnostic>,
        chosen: usize,
    ) -> Subject {
        let model = models.as_ref().map(|all| all[chosen].clone()).map_err(Diagnostic::clone);
        let mut subject = Subject::new(workspace, model, std::slice::from_ref(file), &Bindings::default());
        subject.properties[0].shared_by = models.ok().filter(|all| all.len() > 1).unwrap_or_default();
        subject
    }

    /// Compiles a model and files of properties, among which the model stands for its `@check` annotations.
    ///
    /// `options` override the property files' annotations, which override the model's, which override the
    /// workspace's settings. The files must agree on [`model_bindings`](Subject::model_bindings).
    pub fn new(
        workspace: &mut Workspace,
        model: Result<File, Diagnostic>,
        properties: &[File],
        options: &Bindings,
    ) -> Subject {
        let linked = model.as_ref().map(|model| workspace.link(model)).unwrap_or_default();
        let files: Vec<&File> =
            model.iter().chain(properties.iter().filter(|it| Ok(*it) != model.as_ref())).collect();
        let mut notices = Vec::new();
        let kept: Vec<Bindings> = files.iter().map(|it| kept_values(workspace, it, &mut notices)).collect();
        let db = &workspace.db;
        // Overrides count before a file's own annotations, which the settings must not.
        let kept_for = |file: &File| {
            let own = files.iter().position(|it| *it == file).map(|index| &kept[index]);
            own.map(|it| it.filtered(|name| !db::annotated_bindings(db, file.input).has(name)))
                .unwrap_or_default()
        };
        let context = model.as_ref().ok().map(|model| {
            let bindings = properties.iter().map(|file| Subject::model_bindings(workspace, model, file));
            (
                model.input,
                bindings.fold(kept_for(model), |all, more| all.overridden_by(&more)).overridden_by(options),
            )
        });
        let compile = |file: &File| PropertyPart {
            file: file.clone(),
            is_guessed: false,
            is_echoed: false,
            shared_by: Vec::new(),
            compiled: db::compile_properties(
                db,
                file.input,
                context.clone(),
                kept_for(file).overridden_by(options),
            ),
        };
        let properties = properties.iter().map(compile).collect();
        let all_kept = kept.iter().fold(Bindings::default(), Bindings::overridden_by);
        let value_sources = ValueSources::new(workspace, all_kept, &files, options);
        let model = model.map(|file| {
            let bindings = context.map(|(_, bindings)| bindings).unwrap_or_default();
            let compiled = db::compile_model(db, file.input, bindings.clone());
            let unit = db::unit(db, file.input);
            let file_of = |input| linked.iter().find(|it| it.input == input).unwrap_or(&file).clone();
            let files = unit.parts.iter().map(|part| file_of(part.file)).collect();
            ModelPart { inspection: inspection(db, file.input, bindings), compiled, unit, files, file }
        });
        Subject {
            model,
            properties,
            value_sources,
            storage: workspace.files.clone(),
            dissenting: Vec::new(),
            notices,
        }
    }

    /// What a property file's annotations say about the constants of its model.
    pub fn model_bindings(workspace: &Workspace, model: &File, properties: &File) -> Bindings {
        let annotated = db::annotated_bindings(&workspace.db, properties.input);
        if properties.input == model.input || annotated.names().next().is_none() {
            return Bindings::default();
        }
        let compiled = db::compile_model(&workspace.db, model.input, Bindings::default());
        annotated.filtered(|name| compiled.facts.undefined_constants.iter().any(|constant| constant == name))
    }

    /// The file that a place is in, as seen from `own`.
    pub fn source_at<'a>(&'a self, home: Home, own: &'a Source) -> &'a Source {
        match (home, &self.model) {
            (Home::Model, Ok(model)) => &model.file.source,
            (Home::Included(part), Ok(model)) => &model.files[part].source,
            _ => own,
        }
    }

    pub fn has_errors(&self) -> bool {
        let mut of_properties = self.properties.iter().flat_map(|it| &it.compiled.facts.diagnostics);
        self.model.as_ref().is_ok_and(|it| !it.is_understood()) || of_properties.any(Diagnostic::is_error)
    }

    /// The model, if nothing keeps the engine from exploring it.
    pub fn explorable(&self) -> Option<&ModelPart> {
        self.model.as_ref().ok().filter(|part| part.compiled.obstacle.is_none())
    }
}

/// What the workspace's settings give the constants of a file.
fn kept_values(workspace: &mut Workspace, file: &File, notices: &mut Vec<Diagnostic>) -> Bindings {
    let Some(kept) = workspace.kept(&file.source.path) else { return Bindings::default() };
    kept.values_for(&*workspace.files, &file.source.path).unwrap_or_else(|reason| {
        let message = format!("the values in {} are ignored: {reason}", kept.path.display());
        notices.push(Diagnostic::new(Code::InvalidAnnotation, Span::default(), message));
        Bindings::default()
    })
}

impl ModelPart {
    /// Whether no part of the text was lost to an error, so that what the model lacks the text lacks too.
    pub fn is_understood(&self) -> bool {
        !self.compiled.facts.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The file that a span of the unit lies in, and the span there.
    pub fn locate(&self, span: Span) -> (&File, Span) {
        let (part, span) = self.unit.locate(span);
        (&self.files[part], span)
    }

    /// Like [`locate`](ModelPart::locate), for a span of the model's own properties or of a property file.
    pub fn place_of<'a>(&'a self, file: &'a File, span: Span) -> (&'a File, Span) {
        if *file == self.file { self.locate(span) } else { (file, span) }
    }

    pub fn text_of<'a>(&'a self, file: &'a File, span: Span) -> &'a str {
        let (file, span) = self.place_of(file, span);
        file.source.text.get(span.range()).unwrap_or_default()
    }

    /// The constants whose values are all that keeps it from being explored.
    pub fn missing(&self) -> Vec<String> {
        if self.is_understood() { self.compiled.missing_constants.clone() } else { Vec::new() }
    }

    /// The timing parameters that can be arbitrarily large, which is what keeps many a search from ending.
    pub fn unbounded_parameters(&self) -> Vec<&str> {
        let is_unbounded =
            |index| self.inspection.valuations.as_ref().is_some_and(|it| it.is_unbounded(index));
        let parameters = self.model().parameters.iter().enumerate();
        let timing =
            parameters.filter(|(index, it)| it.kind == ParameterKind::Timing && is_unbounded(*index));
        timing.map(|(_, it)| it.name.as_str()).collect()
    }

    pub fn model(&self) -> &Arc<Model> {
        &self.compiled.model
    }
}
