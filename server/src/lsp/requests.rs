//! Requests about an open document. For any other they have no answer.

use paramata_project::features;
use paramata_syntax::Span;
use tower_lsp::lsp_types::*;

use super::document::{View, place};
use super::session::Session;
use super::to_proto;

impl Session {
    pub fn view(&self, uri: &Url) -> Option<&View> {
        self.documents.iter().find(|document| document.uri == *uri)?.view.as_ref()
    }

    pub fn hover(&self, at: &TextDocumentPositionParams) -> Option<Hover> {
        let view = self.view(&at.text_document.uri)?;
        let hover = features::hover(
            &self.workspace,
            &view.subject,
            &view.file,
            &view.hints,
            view.offset(at.position),
        )?;
        Some(to_proto::hover(&view.file.source, hover, self.outbox.abilities.renders_markdown))
    }

    pub fn inlay_hints(&self, uri: &Url, range: Range) -> Option<Vec<InlayHint>> {
        let view = self.view(uri)?;
        let visible = view.offset(range.start)..=view.offset(range.end);
        let hints = view.hints.iter().zip(&view.labels);
        let hints = hints.filter(|(hint, _)| visible.contains(&hint.offset) && self.display.shows(hint));
        Some(hints.map(|(hint, label)| to_proto::inlay_hint(&view.file.source, hint, label)).collect())
    }
}

impl View {
    pub fn offset(&self, position: Position) -> u32 {
        self.file.source.utf16_offset(place(position))
    }

    pub fn span(&self, range: Range) -> Span {
        Span { start: self.offset(range.start), end: self.offset(range.end) }
    }

    pub fn shares_line(&self, a: Span, b: Span) -> bool {
        let line = |offset| self.file.source.place(offset).line;
        line(a.start) <= line(b.end) && line(b.start) <= line(a.end)
    }
}
