//! Who gives the undefined constants their values, and whose word counts.

use paramata_syntax::{Bindings, Span, db};

use super::{ModelPart, Report, Subject};
use crate::files::file_name;
use crate::kept::SETTINGS_FILE;
use crate::workspace::{File, Workspace};

#[derive(Clone, PartialEq)]
pub enum ValueSource {
    Settings,
    /// A model or a property file, with the name in each of its annotations.
    File(File, Vec<Span>),
    Options,
}

/// What is said of a subject's constants, the weakest first.
#[derive(Clone, Default)]
pub struct ValueSources(Vec<(ValueSource, Bindings)>);

impl ValueSources {
    pub(super) fn new(
        workspace: &Workspace,
        kept: Bindings,
        files: &[&File],
        options: &Bindings,
    ) -> ValueSources {
        let annotated = files.iter().map(|file| {
            let names = db::annotated_names(&workspace.db, file.input).to_vec();
            (
                ValueSource::File((*file).clone(), names),
                db::annotated_bindings(&workspace.db, file.input).clone(),
            )
        });
        let first = [(ValueSource::Settings, kept)].into_iter();
        ValueSources(first.chain(annotated).chain([(ValueSource::Options, options.clone())]).collect())
    }

    /// What counts for the properties of a file. Other property files have no say in that.
    pub fn for_file(&self, file: &File) -> Bindings {
        let heard = self.0.iter().filter(|(value_source, _)| value_source.is_heard_in(file));
        heard.fold(Bindings::default(), |all, (_, more)| all.overridden_by(more))
    }

    pub fn options(&self) -> Bindings {
        self.0.last().map(|it| it.1.clone()).unwrap_or_default()
    }
}

impl ValueSource {
    fn is_heard_in(&self, file: &File) -> bool {
        !matches!(self, ValueSource::File(other, _) if other != file && !other.source.language.is_model())
    }

    fn name(&self) -> String {
        match self {
            ValueSource::Settings => SETTINGS_FILE.to_owned(),
            ValueSource::File(file, _) => file_name(&file.source.path),
            ValueSource::Options => "the command line".to_owned(),
        }
    }
}

const ORDER: &str = "The command line counts before a property file, that before the model, and the model before the workspace's settings.";

impl Report {
    /// Says on each annotation whether it overrides another or is overridden, and on a declaration what the settings give.
    pub(super) fn add_givers(&mut self, subject: &Subject, model: &ModelPart) {
        let all = &subject.value_sources.0;
        for (rank, (value_source, bindings)) in all.iter().enumerate() {
            let ValueSource::File(file, names) = value_source else { continue };
            let is_model = *file == model.file;
            for &span in names {
                let name = model.text_of(file, span);
                let Some(own) = bindings.show(name) else { continue };
                let differing = |(other, said): &(ValueSource, Bindings)| {
                    let theirs =
                        said.show(name).filter(|it| *it != own && (is_model || other.is_heard_in(file)))?;
                    Some((other.name(), theirs))
                };
                let elsewhere = || subject.dissenting.iter().filter(|_| is_model).find_map(differing);
                let label = match (all[rank + 1..].iter().rev().find_map(differing), elsewhere()) {
                    (Some((who, theirs)), _) => format!("{theirs} from {who} counts instead"),
                    (None, Some((who, theirs))) => format!("{who} uses {theirs} instead"),
                    (None, None) => match all[..rank].iter().rev().find_map(differing) {
                        Some((who, theirs)) => format!("counts instead of {theirs} from {who}"),
                        None => continue,
                    },
                };
                self.hint(&file.source, span, label, Some(ORDER.to_owned()), false);
            }
        }
        let parts = subject.properties.iter().map(|it| (&it.file, &it.compiled.facts));
        for (file, facts) in
            parts.filter(|it| *it.0 != model.file).chain([(&model.file, &model.compiled.facts)])
        {
            for (name, value) in
                all[0].1.values().filter(|it| facts.undefined_constants.iter().any(|name| name == it.0))
            {
                let is_overridden = all[1..].iter().any(|(_, said)| said.has(name));
                if let Some(symbol) =
                    facts.symbols.declared.iter().find(|it| it.name == name && !is_overridden)
                {
                    let label = format!("{name} = {value} from {SETTINGS_FILE}");
                    self.hint(&file.source, symbol.span, label, Some(ORDER.to_owned()), false);
                }
            }
        }
    }
}

impl Subject {
    /// For a model that is shown alone, notes the property files that give its annotated constants other values.
    pub(super) fn note_dissent(&mut self, workspace: &mut Workspace, model: &File) {
        if db::annotated_names(&workspace.db, model.input).is_empty() {
            return;
        }
        let annotates = |it: &File| it.source.text.contains("@const") || it.source.text.contains("@param");
        if workspace.property_files_beside(model).iter().any(annotates) {
            for file in workspace.properties_of(model).into_iter().filter(annotates) {
                let said = db::annotated_bindings(&workspace.db, file.input).clone();
                self.dissenting.push((ValueSource::File(file, Vec::new()), said));
            }
        }
    }
}
