//! Which of its models a shared property file is answered for: the one that was last in focus.

use paramata_project::pipeline::Subject;
use paramata_project::workspace::File;
use paramata_syntax::db;
use tower_lsp::lsp_types::Url;

use super::session::Session;
use super::to_proto;

impl Session {
    /// The user has turned to a document.
    pub fn focus(&mut self, uri: &Url) {
        self.is_told_of_focus = true;
        if let Some(index) = self.documents.iter().position(|it| it.uri == *uri) {
            self.documents[..=index].rotate_right(1);
            self.documents[0].has_gained_focus = true;
            self.is_behind = true;
        }
    }

    pub fn prefer(&mut self, model: &File) {
        self.focused.retain(|it| *it != model.input);
        self.focused.insert(0, model.input);
    }

    /// Answers a shared file for this model, or else for the next.
    pub fn switch_model(&mut self, uri: &Url, model: Option<&Url>) -> Result<(), String> {
        let view = self.view(uri).ok_or("this file is not open as a model or as properties")?;
        let all = view
            .subject
            .properties
            .iter()
            .find(|it| it.file == view.file)
            .map_or(&[][..], |it| &it.shared_by);
        let present =
            view.subject.model.as_ref().ok().and_then(|model| all.iter().position(|it| *it == model.file));
        let present =
            present.ok_or("only a property file that serves several models can switch between them")?;
        let chosen = match model {
            Some(uri) => all.iter().find(|it| to_proto::uri(self, &it.source).as_ref() == Some(uri)),
            None => all.get((present + 1) % all.len()),
        };
        self.prefer(&chosen.ok_or("these properties are not for that model")?.clone());
        self.is_behind = true;
        Ok(())
    }

    /// What the document with this index shows.
    pub fn subject(&mut self, index: usize, file: &File) -> Subject {
        if file.source.language.is_model() {
            return Subject::of_file(&mut self.workspace, file);
        }
        let is_annotated = db::annotated_model(&self.workspace.db, file.input).is_some();
        let before = self.documents[index].model.clone().filter(|_| !is_annotated);
        let before = before.and_then(|path| self.workspace.load_model(&path).ok());
        let rank = |model: &File| self.focused.iter().position(|it| *it == model.input);
        let mut models = self.workspace.models_of(file);
        // A name that is half typed, here or in the model, must not take the model away.
        match (&mut models, &before) {
            (Err(_), Some(before)) => models = Ok(vec![before.clone()]),
            (Ok(all), Some(before)) if !all.contains(before) && rank(before).is_some() => {
                let is_overtaken = all.iter().any(|it| rank(it).is_some_and(|own| Some(own) < rank(before)));
                all.extend((!is_overtaken).then(|| before.clone()));
            }
            _ => {}
        }
        let closeness =
            |(_, it): &(usize, &File)| (rank(it).unwrap_or(usize::MAX), Some(*it) != before.as_ref());
        let chosen = models.iter().flatten().enumerate().min_by_key(closeness).map_or(0, |it| it.0);
        let subject = Subject::of_properties(&mut self.workspace, file, models, chosen);
        let (document, model) = (&mut self.documents[index], subject.model.as_ref().ok().map(|it| &it.file));
        if !is_annotated && model != before.as_ref() {
            document.continuity.forget_answers();
        }
        document.model = model.filter(|_| !is_annotated).map(|it| it.source.path.clone());
        subject
    }
}
