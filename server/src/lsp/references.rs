//! Finding and renaming a name in every model and property file that it reaches.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use paramata_syntax::Span;
use tower_lsp::lsp_types::*;

use super::session::Session;
use super::to_proto::{self, range};
use crate::features::{self, Occurrence, name_at, occurrences, same_symbol};
use crate::pipeline::Subject;
use crate::workspace::{File, files_under};

/// A search of the workspace holds up edits, so it ends after this with what it has found.
pub(super) const SEARCH_TIME: Duration = Duration::from_secs(2);

struct Found {
    file: File,
    span: Span,
    is_declaration: bool,
}

impl Session {
    /// The files in the workspace's folders, as far as they can be listed in time.
    pub fn workspace_paths(&self) -> Vec<PathBuf> {
        let deadline = Instant::now() + SEARCH_TIME;
        self.folders
            .iter()
            .flat_map(|it| files_under(it))
            .take_while(|_| Instant::now() < deadline)
            .flatten()
            .collect()
    }

    pub fn references(&mut self, params: &ReferenceParams) -> Option<Vec<Location>> {
        let mut found = self.follow(&params.text_document_position, None).ok()?;
        found.retain(|it| params.context.include_declaration || !it.is_declaration);
        Some(found.iter().filter_map(|it| to_proto::location(self, &it.file.source, it.span)).collect())
    }

    pub fn prepare_rename(&self, at: &TextDocumentPositionParams) -> Option<PrepareRenameResponse> {
        let view = self.view(&at.text_document.uri)?;
        let name = name_at(&occurrences(&view.subject), &view.file, view.offset(at.position))?;
        name.is_written().then(|| PrepareRenameResponse::Range(range(&view.file.source, name.site.span)))
    }

    pub fn rename(&mut self, params: &RenameParams) -> Result<WorkspaceEdit, String> {
        let mut changes = HashMap::<Url, Vec<TextEdit>>::new();
        for Found { file, span, .. } in self.follow(&params.text_document_position, Some(&params.new_name))? {
            let uri = to_proto::uri(self, &file.source).ok_or("a file that uses the name has no address")?;
            changes
                .entry(uri)
                .or_default()
                .push(TextEdit::new(range(&file.source, span), params.new_name.clone()));
        }
        Ok(WorkspaceEdit::new(changes))
    }

    /// The places of the name at the cursor. It fails if there is none, or if the name cannot become `new`.
    ///
    /// A place in a file that several models include or are asked belongs to a symbol of each, so those are followed too.
    fn follow(&mut self, at: &TextDocumentPositionParams, new: Option<&str>) -> Result<Vec<Found>, String> {
        let nothing = "there is no name here";
        let view = self.view(&at.text_document.uri).ok_or(nothing)?;
        let own =
            name_at(&occurrences(&view.subject), &view.file, view.offset(at.position)).ok_or(nothing)?;
        let start = (own.site.file.input, own.site.span);
        let (subject, others) = (view.subject.clone(), self.workspace_paths());
        self.workspace.look_again();
        let subjects: Vec<Subject> = self.workspace.relatives(&subject, others);
        let tables: Vec<Vec<Occurrence<'_>>> = subjects.iter().map(occurrences).collect();
        let place = |it: &Occurrence<'_>| (it.site.file.input, it.site.span);
        let (mut found, mut followed) = (HashMap::new(), Vec::new());
        loop {
            let mut names =
                tables.iter().enumerate().flat_map(|(index, all)| all.iter().map(move |it| (index, it)));
            let is_due = |(index, it): &(usize, &Occurrence<'_>)| {
                (place(it) == start || found.contains_key(&place(it)))
                    && !followed.contains(&(*index, it.declaration))
            };
            let Some((index, name)) = names.find(is_due) else { break };
            followed.push((index, name.declaration));
            if let Some(new) = new {
                features::check_rename(&self.workspace, &subjects[index], &tables[index], name, new)?;
            }
            for it in same_symbol(&tables[index], name) {
                let entry = Found {
                    file: it.site.file.clone(),
                    span: it.site.span,
                    is_declaration: it.is_declaration(),
                };
                found.entry(place(&it)).or_insert(entry);
            }
        }
        let mut found: Vec<Found> = found.into_values().collect();
        found.sort_by(|a, b| (&a.file.source.path, a.span).cmp(&(&b.file.source.path, b.span)));
        Ok(found)
    }
}
