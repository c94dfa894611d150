//! Values that work, for the constants that keep a file's questions from being answered.

use std::sync::Arc;

use paramata_engine::model::{Cancellation, Parameter, Rational};
use paramata_syntax::{Bindings, ExpectedResult, Fix, Span, line_ending};

use super::adoption::range_annotation;
use super::value_search::{Domain, Trial, assign};
use crate::files::{Files, file_name};
use crate::kept::SETTINGS_FILE;
use crate::pipeline::{Outcome, Subject, is_same};
use crate::recorded::{args_file, runs_beside};
use crate::source::Source;
use crate::workspace::{File, Workspace};

/// All that the search needs, so that it can go on while the session does.
#[derive(Clone)]
pub struct Lack {
    storage: Arc<dyn Files>,
    model: Arc<Source>,
    /// The file that the values are for, which may be the model.
    target: Arc<Source>,
    wanted: Vec<(String, Domain)>,
    /// Values from `RESULT` lines and `.args` files, the most fitting first, each with its file's name.
    recorded: Vec<(Bindings, String)>,
}

#[derive(Clone)]
pub struct Proposal {
    pub values: Bindings,
    /// The names in the order of their declarations.
    order: Vec<String>,
    /// Where they come from, as words after them.
    origin: String,
}

impl PartialEq for Lack {
    fn eq(&self, other: &Lack) -> bool {
        let is_same = |a: &Source, b: &Source| a.path == b.path && a.text == b.text;
        is_same(&self.model, &other.model)
            && is_same(&self.target, &other.target)
            && (&self.wanted, &self.recorded) == (&other.wanted, &other.recorded)
    }
}

impl Lack {
    /// What a model or a property file lacks, if anything. `outcomes` are those of its subject.
    pub fn new(
        workspace: &mut Workspace,
        subject: &Subject,
        file: &File,
        outcomes: &[Outcome],
    ) -> Option<Lack> {
        let (model, part) =
            (subject.model.as_ref().ok()?, subject.properties.iter().find(|it| it.file == *file)?);
        let mut wanted = Vec::new();
        for name in model.missing().iter().chain(outcomes.iter().flat_map(|it| &it.needs)) {
            let missing = model
                .compiled
                .facts
                .missing
                .iter()
                .chain(&part.compiled.facts.missing)
                .find(|it| it.name == *name);
            let parameter = || model.model().parameters.iter().find(|it| it.name == *name).map(within_range);
            let domain = missing.map(|it| Domain::Any(it.sort)).or_else(parameter);
            wanted.extend(domain.map(|it| (name.clone(), it)).filter(|it| !wanted.contains(it)));
        }
        if wanted.is_empty() {
            return None;
        }
        let mut files = vec![file.clone()];
        files.extend(
            workspace
                .properties_of(&model.file)
                .into_iter()
                .chain([model.file.clone()])
                .filter(|it| it != file),
        );
        let all = Subject::new(workspace, Ok(model.file.clone()), &files, &Bindings::default());
        let mut recorded = Vec::new();
        for it in &all.properties {
            let (path, own) = (&it.file.source.path, &model.file.source.path);
            let is_for_model =
                |it: &&ExpectedResult| it.model.as_ref().is_none_or(|name| *name == file_name(own));
            recorded.extend(
                it.compiled
                    .facts
                    .expected
                    .iter()
                    .filter(is_for_model)
                    .map(|it| (it.constants.clone(), file_name(path))),
            );
            let args = [path, own]
                .map(|it| args_file(it))
                .into_iter()
                .find(|it| subject.storage.is_file(it))
                .unwrap_or_default();
            recorded.extend(
                runs_beside(&*subject.storage, own, path).0.into_iter().map(|it| (it, file_name(&args))),
            );
        }
        let given = subject.value_sources.for_file(file);
        let undefined = || {
            model.compiled.facts.undefined_constants.iter().chain(&part.compiled.facts.undefined_constants)
        };
        let is_wanted = |name: &str| wanted.iter().any(|it| it.0 == name);
        let is_open = |name: &str| is_wanted(name) || !given.has(name) && undefined().any(|it| it == name);
        recorded.retain(|(values, _)| values.names().any(is_wanted));
        recorded.sort_by_cached_key(|(values, _)| {
            let differs =
                values.values().any(|(name, it)| given.value(name).is_some_and(|own| !is_same(own, it)));
            (wanted.iter().filter(|it| !values.has(&it.0)).count(), differs)
        });
        recorded.iter_mut().for_each(|(values, _)| *values = values.filtered(is_open));
        Some(Lack {
            storage: subject.storage.clone(),
            model: model.file.source.clone(),
            target: file.source.clone(),
            wanted,
            recorded,
        })
    }

    /// Recorded values if some leave no error, and for the other constants the least positive ones that leave none.
    pub fn propose(&self, cancellation: &Cancellation) -> Proposal {
        let mut trial = Trial::new(
            Workspace::new(self.storage.clone()),
            [&self.model, &self.target],
            &self.wanted,
            cancellation,
        );
        for (recorded, file) in &self.recorded {
            if let Some(values) = trial.complete(recorded) {
                let is_whole = self.wanted.iter().all(|it| recorded.has(&it.0));
                return self
                    .proposal(values, format!("{}from {file}", if is_whole { "" } else { "partly " }));
            }
        }
        match trial.complete(&Bindings::default()) {
            Some(values) => self.proposal(values, "the least that leave no error".to_owned()),
            None => {
                let first = assign(&Bindings::default(), &self.wanted, &vec![1; self.wanted.len()]);
                self.proposal(first, "to be changed, as none were found that leave no error".to_owned())
            }
        }
    }

    fn proposal(&self, values: Bindings, origin: String) -> Proposal {
        let mut order: Vec<String> = self.wanted.iter().map(|it| it.0.clone()).collect();
        let others: Vec<String> =
            values.names().map(str::to_owned).filter(|it| !order.contains(it)).collect();
        order.extend(others);
        Proposal { values, order, origin }
    }

    pub fn target(&self) -> &Source {
        &self.target
    }
}

impl Proposal {
    fn list(&self, is_listed: impl Fn(&str) -> bool) -> String {
        let shown = self.order.iter().filter(|it| is_listed(it)).filter_map(|it| self.values.show(it));
        shown.collect::<Vec<_>>().join(", ")
    }

    /// One annotation at the top of the file. A parameter's `@param` there is replaced.
    pub fn annotation(&self, source: &Source) -> Fix {
        let comment = |list: String| source.language.comment(&format!("@const {list}"));
        let replaced =
            |name: &String| Some((range_annotation(source, name)?, comment(self.values.show(name)?)));
        let mut edits: Vec<(Span, String)> = self.order.iter().filter_map(replaced).collect();
        let rest = self.list(|name| range_annotation(source, name).is_none());
        let top = if source.text.starts_with('\u{feff}') { 3 } else { 0 };
        edits.splice(
            ..0,
            (!rest.is_empty()).then(|| (Span::at(top), comment(rest) + line_ending(&source.text))),
        );
        Fix { title: format!("Add `@const {}` ({})", self.list(|_| true), self.origin), edits }
    }

    /// The title of the fix that edits neither file.
    pub fn keeping(&self) -> String {
        format!("Keep {} in the workspace's settings ({SETTINGS_FILE})", self.list(|_| true))
    }
}

/// A plain number near the start of a parameter's range, but not 0.
fn within_range(parameter: &Parameter) -> Domain {
    let low = parameter.low.as_ref().map_or(Rational::ZERO, |it| it.value.clone());
    let high = parameter.high.as_ref().map_or(&low + &Rational::from(2), |it| it.value.clone());
    let margin = (&high - &low) / Rational::from(10);
    Domain::Parameter(if low < high {
        Rational::simplest_between(&(&low + &margin), &(&high - &margin))
    } else {
        low
    })
}
