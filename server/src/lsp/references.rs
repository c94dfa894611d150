//! Finding and renaming a name, and finding declarations. The search runs beside the session.

use std::collections::HashMap;

use paramata_engine::model::Cancellation;
use paramata_project::features::{Cursor, Mention, Search, name_at, occurrences};
use tower_lsp::lsp_types::*;

use super::session::Session;
use super::to_proto::{self, range};

impl Session {
    pub fn search(&self, cancellation: Cancellation) -> Search {
        Search { workspace: self.workspace.copy(), folders: self.folders.clone(), cancellation }
    }

    pub fn cursor(&self, at: &TextDocumentPositionParams) -> Option<Cursor> {
        let view = self.view(&at.text_document.uri)?;
        let model = view.subject.model.as_ref().ok().map(|it| it.file.source.clone());
        Some(Cursor { file: view.file.source.clone(), model, offset: view.offset(at.position) })
    }

    pub fn locations(&self, found: &[Mention]) -> Vec<Location> {
        found.iter().filter_map(|it| to_proto::location(self, &it.source, it.span)).collect()
    }

    pub fn prepare_rename(&self, at: &TextDocumentPositionParams) -> Option<PrepareRenameResponse> {
        let view = self.view(&at.text_document.uri)?;
        let name = name_at(&occurrences(&view.subject), &view.file, view.offset(at.position))?;
        name.is_written().then(|| PrepareRenameResponse::Range(range(&view.file.source, name.site.span)))
    }

    pub fn rename(&self, found: &[Mention], name: &str) -> Result<WorkspaceEdit, String> {
        let mut changes = HashMap::<Url, Vec<TextEdit>>::new();
        for Mention { source, span, .. } in found {
            let uri = to_proto::uri(self, source).ok_or("a file that uses the name has no address")?;
            if self.view(&uri).is_some_and(|view| view.file.source.text != source.text) {
                return Err("a file that uses the name has just changed; try again".to_owned());
            }
            changes.entry(uri).or_default().push(TextEdit::new(range(source, *span), name.to_owned()));
        }
        Ok(WorkspaceEdit::new(changes))
    }
}
