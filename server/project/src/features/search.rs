//! Searches of a whole workspace. They work on copies of the open texts, so that no edit waits for them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use paramata_engine::model::Cancellation;
use paramata_syntax::{Language, Span, SymbolKind};

use super::{Heading, Occurrence, check_rename, name_at, occurrences, outline, same_symbol};
use crate::pipeline::Subject;
use crate::source::Source;
use crate::workspace::{File, Workspace};

/// The user waits for the result, so listing a huge folder, and reading its files for symbols, each end after this.
const SEARCH_TIME: Duration = Duration::from_secs(3);
const MAX_SYMBOLS: usize = 500;

pub struct Search {
    /// A copy of the editor's, which has compiled nothing yet.
    pub workspace: Workspace,
    pub folders: Vec<PathBuf>,
    pub cancellation: Cancellation,
}

/// A name at an offset of a file, and the model that the file is read with.
pub struct Cursor {
    pub file: Arc<Source>,
    pub model: Option<Arc<Source>>,
    pub offset: u32,
}

pub struct Mention {
    pub source: Arc<Source>,
    pub span: Span,
    pub is_declaration: bool,
}

pub struct Declaration {
    pub source: Arc<Source>,
    pub span: Span,
    pub name: String,
    pub kind: SymbolKind,
    pub container: Option<String>,
}

impl Search {
    /// The places of a name, in every model and property file that it reaches. It fails if there is no name, or if
    /// the name cannot become `new`.
    ///
    /// A place in a file that several models include or are asked belongs to a symbol of each, so those are followed.
    pub fn mentions(mut self, cursor: &Cursor, new: Option<&str>) -> Result<Vec<Mention>, String> {
        let nothing = "there is no name here";
        let mut load = |source: &Source| self.workspace.load(&source.path, source.language).ok();
        let (file, model) = (load(&cursor.file).ok_or(nothing)?, cursor.model.as_deref().and_then(load));
        let subject = match model.filter(|_| !file.source.language.is_model()) {
            Some(model) => Subject::of_properties(&mut self.workspace, &file, Ok(vec![model]), 0),
            None => Subject::of_file(&mut self.workspace, &file),
        };
        let place = |it: &Occurrence<'_>| (it.site.file.input, it.site.span);
        let start = place(&name_at(&occurrences(&subject), &file, cursor.offset).ok_or(nothing)?);
        let others = self.paths();
        let subjects = self.workspace.relatives(&subject, others);
        let tables: Vec<Vec<Occurrence<'_>>> = subjects.iter().map(occurrences).collect();
        let (mut found, mut followed) = (HashMap::new(), Vec::new());
        while !self.cancellation.is_cancelled() {
            let mut names =
                tables.iter().enumerate().flat_map(|(index, all)| all.iter().map(move |it| (index, it)));
            let is_due = |(index, it): &(usize, &Occurrence<'_>)| {
                (place(it) == start || found.contains_key(&place(it)))
                    && !followed.contains(&(*index, it.declaration))
            };
            let Some((index, name)) = names.find(is_due) else { break };
            followed.push((index, name.declaration));
            if let Some(new) = new {
                check_rename(&self.workspace, &subjects[index], &tables[index], name, new)?;
            }
            for it in same_symbol(&tables[index], name) {
                let (source, span) = (it.site.file.source.clone(), it.site.span);
                found.entry(place(&it)).or_insert(Mention {
                    source,
                    span,
                    is_declaration: it.is_declaration(),
                });
            }
        }
        let mut found: Vec<Mention> = found.into_values().collect();
        found.sort_by(|a, b| (&a.source.path, a.span).cmp(&(&b.source.path, b.span)));
        Ok(found)
    }

    /// The declarations whose names hold the query, in any case. An empty one finds those of open files.
    pub fn declarations(mut self, query: &str) -> Vec<Declaration> {
        let (query, open) = (query.to_lowercase(), self.workspace.open_files());
        let paths = if query.is_empty() { Vec::new() } else { self.paths() };
        let (deadline, mut found) = (Instant::now() + SEARCH_TIME, Vec::new());
        let mut files = open.clone().into_iter();
        let mut paths = paths.iter();
        while found.len() < MAX_SYMBOLS && Instant::now() < deadline && !self.cancellation.is_cancelled() {
            let file = match files.next() {
                Some(file) => file,
                None => {
                    let Some(path) = paths.next() else { break };
                    let language = Language::of_path(path)
                        .filter(|it| *it != Language::Jani && self.workspace.is_ours(path));
                    let file = language.and_then(|language| self.workspace.load(path, language).ok());
                    let is_promising =
                        |it: &File| !open.contains(it) && it.source.text.to_lowercase().contains(&query);
                    let Some(file) = file.filter(is_promising) else { continue };
                    file
                }
            };
            let subject = Subject::of_file(&mut self.workspace, &file);
            let all = flattened(&outline(&self.workspace, &occurrences(&subject), &file), None, &file.source);
            found.extend(all.into_iter().filter(|it| it.name.to_lowercase().contains(&query)));
        }
        found
    }

    /// The files in the workspace's folders, as far as they can be listed in time.
    fn paths(&self) -> Vec<PathBuf> {
        let deadline = Instant::now() + SEARCH_TIME;
        let all = self.folders.iter().flat_map(|it| self.workspace.files.under(it));
        all.take_while(|_| Instant::now() < deadline && !self.cancellation.is_cancelled()).flatten().collect()
    }
}

/// An outline as a list, each heading before its members.
pub fn flattened(
    headings: &[Heading<'_>],
    container: Option<&str>,
    source: &Arc<Source>,
) -> Vec<Declaration> {
    let mut all = Vec::new();
    for Heading { symbol, name, members, .. } in headings {
        let container = container.map(str::to_owned);
        all.push(Declaration {
            source: source.clone(),
            span: *name,
            name: symbol.name.clone(),
            kind: symbol.kind,
            container,
        });
        all.extend(flattened(members, Some(&symbol.name), source));
    }
    all
}
