//! The fixes and commands that give constants values.

use std::path::Path;

use paramata_project::features::{Lack, Proposal};
use paramata_project::files::{Disk, describe, folder_of};
use paramata_project::kept::Kept;
use paramata_syntax::{Bindings, Code, Diagnostic};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, Command, Range, Url, WorkspaceEdit};

use super::actions::KEEP_VALUES;
use super::session::Session;
use super::to_proto;

impl Session {
    /// What a document lacks, with the values for it if they are known. With a selection, only if that is on a line
    /// which says so.
    pub fn lack(&mut self, uri: &Url, selection: Option<Range>) -> Option<(Lack, Option<Proposal>)> {
        let view = self.documents.iter().find(|it| it.uri == *uri)?.view.as_ref()?;
        if let Some(selected) = selection.map(|it| view.span(it)) {
            let header =
                view.subject.model.iter().filter(|it| it.file == view.file).map(|it| it.compiled.header);
            let diagnostics =
                view.diagnostics.iter().filter(|it| it.code == Code::MissingConstant).map(|it| it.span);
            let hints = view
                .hints
                .iter()
                .filter(|it| it.outcome.is_some_and(|index| !view.outcomes[index].needs.is_empty()));
            header
                .chain(diagnostics)
                .chain(hints.map(|it| it.span))
                .find(|it| view.shares_line(*it, selected))?;
        }
        let lack = Lack::new(&mut self.workspace, &view.subject, &view.file, &view.outcomes)?;
        let known = self.proposal.as_ref().filter(|it| it.0 == lack).map(|it| it.1.clone());
        Some((lack, known))
    }

    /// The edit that writes the values into the document, if that has not changed since they were sought.
    pub fn annotation(&self, uri: &Url, lack: &Lack, proposal: &Proposal) -> Option<(String, WorkspaceEdit)> {
        let source = Some(&self.view(uri)?.file.source).filter(|it| it.text == lack.target().text)?;
        let fix = proposal.annotation(source);
        Some((fix.title, to_proto::edit(self, source, fix.edits)?))
    }

    pub fn value_fixes(&self, uri: &Url, lack: &Lack, proposal: &Proposal) -> Option<Vec<CodeAction>> {
        let (view, (title, edit)) = (self.view(uri)?, self.annotation(uri, lack, proposal)?);
        let convert = |it: &Diagnostic| to_proto::diagnostic(self, &view.subject, &view.file.source, it);
        let mended =
            view.diagnostics.iter().filter(|it| it.code == Code::MissingConstant).map(convert).collect();
        let fix = CodeAction {
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(mended),
            ..Default::default()
        };
        let values: Value =
            proposal.values.values().map(|(name, it)| (name.to_owned(), it.to_string())).collect();
        let keep = Command::new(
            proposal.keeping(),
            KEEP_VALUES.to_owned(),
            Some(vec![json!({"uri": uri, "values": values})]),
        );
        let mut fixes = vec![CodeAction { title, edit: Some(edit), is_preferred: Some(true), ..fix.clone() }];
        // The settings name files, and count after a range in an annotation.
        let given = view.subject.value_sources.for_file(&view.file);
        let is_keepable = uri.scheme() == "file" && !proposal.values.names().any(|name| given.has(name));
        fixes.extend(is_keepable.then(|| CodeAction {
            title: keep.title.clone(),
            command: Some(keep),
            ..fix
        }));
        Some(fixes)
    }

    /// Writes each value into the workspace's settings, under the file that declares its constant.
    pub fn keep_values(&mut self, uri: &Url, values: &Bindings) -> Result<(), String> {
        let view = self.view(uri).ok_or("this file is not open as a model or as properties")?;
        let model = view.subject.model.as_ref().map_err(|_| "this file has no model")?;
        let is_models = |name: &str| model.compiled.facts.undefined_constants.iter().any(|it| it == name);
        let shares =
            [(&model.file, values.filtered(is_models)), (&view.file, values.filtered(|it| !is_models(it)))];
        for (file, values) in shares.into_iter().filter(|it| it.1 != Bindings::default()) {
            let (path, own): (&Path, _) = (&file.source.path, folder_of(&file.source.path));
            let root = self.folders.iter().filter(|it| path.starts_with(it)).max().map_or(own, |it| it);
            let kept = Kept::find(&Disk, own).unwrap_or_else(|| Kept::new_in(root));
            let failure = |error| format!("cannot write {}: {}", kept.path.display(), describe(&error));
            kept.save(path, &values).map_err(failure)?;
        }
        self.is_behind = true;
        Ok(())
    }
}
