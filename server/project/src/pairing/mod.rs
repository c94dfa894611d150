//! Which models a property file is for. `docs/languages.md` states the rule.

mod names;

use std::path::PathBuf;
use std::sync::Arc;

use paramata_syntax::{Code, Diagnostic, Fit, Language, Severity, Span, db, near_name};

use crate::files::{describe, file_name, folder_of};
use crate::workspace::{File, Workspace};
pub use names::{Listing, by_size};

/// The most models that a message names.
const MAX_NAMED: usize = 3;

impl Workspace {
    /// The models of a property file, the closest first; or a diagnostic for it that says why there is none.
    pub fn models_of(&mut self, properties: &File) -> Result<Vec<File>, Diagnostic> {
        if let Some(span) = db::annotated_model(&self.db, properties.input) {
            return self.annotated_model(properties, span).map(|model| vec![model]);
        }
        let found = self.served(properties, None);
        if found.is_empty() { Err(self.missing_model(properties)) } else { Ok(found) }
    }

    /// The model that a property file names, or that it is named after, or the only one beside it.
    pub fn owner_of(&mut self, properties: &File) -> Option<File> {
        if let Some(span) = db::annotated_model(&self.db, properties.input) {
            return self.annotated_model(properties, span).ok();
        }
        let listing = self.listing_beside(properties);
        self.load_model(&listing.models[listing.owner(&properties.source.path)?]).ok()
    }

    /// The property files in a model's folder, whichever model they are for.
    pub fn property_files_beside(&mut self, model: &File) -> Vec<File> {
        let folder = folder_of(&model.source.path);
        let mut files = Vec::new();
        for language in [Language::PrismProperties, Language::ImitatorProperty] {
            let listing = self.listing(folder, language);
            files.extend(listing.properties.iter().filter_map(|path| self.load(path, language).ok()));
        }
        files
    }

    /// The property files in a model's folder that are for it.
    pub fn properties_of(&mut self, model: &File) -> Vec<File> {
        let mut files = self.property_files_beside(model);
        files.retain(|file| {
            let models = match db::annotated_model(&self.db, file.input) {
                Some(_) => Vec::from_iter(self.owner_of(file)),
                None => self.served(file, Some(model)),
            };
            models.contains(model)
        });
        files
    }

    /// The models that a property file is for, and those that it would be for but for some names.
    pub fn kin_of(&mut self, properties: &File) -> Vec<File> {
        let Ok(mut models) = self.models_of(properties) else {
            let near =
                self.candidates(properties).into_iter().filter(|(_, fit)| fit.shared >= fit.misfits.len());
            return near.filter(|(_, fit)| fit.shared > 0).map(|(model, _)| model).collect();
        };
        let family = self.family(properties).into_iter().map(|(model, _)| model);
        let others: Vec<File> = family.filter(|it| !models.contains(it)).collect();
        models.extend(others);
        models
    }

    /// The models whose names go on from that of a property file without `@model`.
    pub fn family(&mut self, properties: &File) -> Vec<(File, Fit)> {
        if db::annotated_model(&self.db, properties.input).is_some() {
            return Vec::new();
        }
        let listing = self.listing_beside(properties);
        let members = listing.family(&properties.source.path).into_iter();
        self.fits(properties, members.map(|index| &listing.models[index]))
    }

    /// The models beside a property file, those that its names suit best first.
    pub fn candidates(&mut self, properties: &File) -> Vec<(File, Fit)> {
        let listing = self.listing_beside(properties);
        let mut all = self.fits(properties, &listing.models);
        all.sort_by_key(|(_, fit)| (!fit.is_good(), fit.misfits.len()));
        all
    }

    pub fn fit(&mut self, properties: &File, model: &File) -> Fit {
        self.link(model);
        db::fit(&self.db, properties.input, model.input).clone()
    }

    /// Each of these models with its fit, the smallest first.
    pub fn fits<'a>(
        &mut self,
        properties: &File,
        models: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Vec<(File, Fit)> {
        let mut all = Vec::new();
        for path in models {
            let Ok(model) = self.load_model(path) else { continue };
            let fit = self.fit(properties, &model);
            // A fragment has errors on its own, and is asked nothing but through the model that includes it.
            if !(fit.is_doubtful && self.whole_of(&model) != model) {
                all.push((model, fit));
            }
        }
        all.sort_by(|a, b| by_size(&a.0.source.path, &b.0.source.path));
        all
    }

    /// The models of a file without `@model`. Where every model of the folder would be tried, `only` is enough.
    fn served(&mut self, properties: &File, only: Option<&File>) -> Vec<File> {
        let good = |all: &[(File, Fit)]| -> Vec<File> {
            all.iter().filter(|(_, fit)| fit.is_good()).map(|(model, _)| model.clone()).collect()
        };
        let (owner, family) = (self.owner_of(properties), self.family(properties));
        if owner.is_some() || !good(&family).is_empty() {
            return owner.into_iter().chain(good(&family)).collect();
        }
        let listing = self.listing_beside(properties);
        if let Some(model) = only.filter(|_| family.is_empty()) {
            let own = listing.models.iter().filter(|it| it.file_name() == model.source.path.file_name());
            let own = self.fits(properties, own);
            if own.iter().all(|(_, fit)| fit.is_good() || !fit.is_close()) {
                return good(&own);
            }
        }
        let mut all = self.fits(properties, &listing.models);
        if !good(&all).is_empty() {
            return good(&all);
        }
        // A slip in a name is better shown as such than as the lack of a model.
        all.retain(|(_, fit)| fit.is_close());
        let near = if family.is_empty() { all } else { family };
        let fewest = near.iter().map(|(_, fit)| fit.misfits.len()).min();
        near.into_iter().filter(|(_, fit)| Some(fit.misfits.len()) == fewest).map(|it| it.0).collect()
    }

    /// A buffer that is no file has nothing beside it.
    fn listing_beside(&mut self, properties: &File) -> Arc<Listing> {
        let path = &properties.source.path;
        match Language::of_path(path) {
            Some(_) => self.listing(folder_of(path), properties.source.language),
            None => Arc::default(),
        }
    }

    fn annotated_model(&mut self, properties: &File, span: Span) -> Result<File, Diagnostic> {
        let (written, folder) = (span.of(&properties.source.text), folder_of(&properties.source.path));
        self.load_model(&folder.join(written)).map_err(|error| {
            let listing = self.listing(folder, properties.source.language);
            let near = near_name(written, listing.models.iter().filter_map(|it| it.file_name()?.to_str()));
            let message = format!("cannot read the model `{written}`: {}", describe(&error));
            let unread = Diagnostic::new(Code::MissingModel, span, message);
            unread.with_severity(Severity::Warning).suggesting(span, near)
        })
    }

    fn missing_model(&mut self, properties: &File) -> Diagnostic {
        let annotation = properties.source.language.comment("@model FILE");
        let mut message = format!(
            "no model goes with these properties, so only their syntax is checked; name one with `{annotation}`"
        );
        for (model, fit) in self.candidates(properties).into_iter().take(MAX_NAMED) {
            message += &format!("\n{} {}.", file_name(&model.source.path), misfit(&fit));
        }
        let first_line = properties.source.line(0).1.len();
        Diagnostic::new(Code::MissingModel, Span::new(0, first_line), message)
    }
}

/// What keeps a property file from a model, as words after the model's name.
pub fn misfit(fit: &Fit) -> String {
    let more = fit.misfits.len().checked_sub(MAX_NAMED + 1).map(|more| format!(" and {} more", more + 1));
    match &fit.misfits[..fit.misfits.len().min(MAX_NAMED)] {
        [] => "has errors".to_owned(),
        names => format!("does not suit `{}`{}", names.join("`, `"), more.unwrap_or_default()),
    }
}
