//! A file that is open in the editor.

use std::path::PathBuf;

use paramata_project::pipeline::{Hint, Lens, Outcome, Subject};
use paramata_project::source::{Place, Source, utf16_character};
use paramata_project::workspace::File;
use paramata_syntax::{Diagnostic, Language};
use ropey::Rope;
use tower_lsp::lsp_types::{self as lsp, TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::continuity::Continuity;

pub(super) struct Document {
    pub uri: Url,
    pub path: PathBuf,
    pub version: i32,
    language: Language,
    rope: Rope,
    /// What is known of the present text. `None` from an edit until the session has caught up with it.
    pub view: Option<View>,
    pub continuity: Continuity,
    /// Whether the user has turned to it since the session last caught up.
    pub has_gained_focus: bool,
    /// For a property file without `@model`, the model that it was last answered for.
    pub model: Option<PathBuf>,
}

pub(super) struct View {
    pub file: File,
    pub subject: Subject,
    pub diagnostics: Vec<Diagnostic>,
    pub hints: Vec<Hint>,
    /// Each hint as it is shown.
    pub labels: Vec<String>,
    pub lenses: Vec<Lens>,
    pub outcomes: Vec<Outcome>,
}

impl Document {
    /// `None` for a file in none of our languages. The editor's word on the language counts before the extension.
    pub fn new(item: TextDocumentItem) -> Option<Document> {
        // A buffer that is no file gets a path in no folder that could exist.
        let in_file_system = item.uri.to_file_path().ok().filter(|_| item.uri.scheme() == "file");
        let path =
            in_file_system.unwrap_or_else(|| PathBuf::from("\0").join(item.uri.as_str().replace('/', "\\")));
        let language = match (Language::of_id(&item.language_id), Language::of_path(&path)) {
            // Other extensions and plugins know models and properties alike, as `prism` or `imi`.
            (Some(Language::Prism), Some(by_extension)) => by_extension,
            (Some(Language::Imitator), Some(by_extension)) if by_extension.is_imitator() => by_extension,
            (Some(by_id), _) => by_id,
            (None, by_extension) => by_extension
                .filter(|it| !Language::has_shared_extension(&path) || !it.is_foreign(&item.text))?,
        };
        // Programs write JANI, so it is read on the command line only.
        if language == Language::Jani {
            return None;
        }
        let rope = Rope::from_str(&item.text);
        Some(Document {
            uri: item.uri,
            path,
            version: item.version,
            language,
            rope,
            view: None,
            continuity: Continuity::default(),
            has_gained_focus: false,
            model: None,
        })
    }

    pub fn apply(&mut self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        (self.version, self.view) = (version, None);
        for change in changes {
            let Some(range) = change.range else {
                self.rope = Rope::from_str(&change.text);
                continue;
            };
            let [start, end] =
                [range.start, range.end].map(|position| utf16_character(&self.rope, place(position)));
            self.rope.remove(start.min(end)..start.max(end));
            self.rope.insert(start.min(end), &change.text);
        }
    }

    pub fn source(&self) -> Source {
        Source::from_rope(self.path.clone(), self.language, &self.rope)
    }
}

pub(super) fn place(position: lsp::Position) -> Place {
    Place { line: position.line as usize, column: position.character as usize }
}
