//! Our own types as the protocol's.

use paramata_project::features::Hover;
use paramata_project::pipeline::{Hint, Subject};
use paramata_project::source::Source;
use paramata_syntax::{Code, Diagnostic, Severity, Span};
use tower_lsp::lsp_types::{self as lsp, Url};

use super::session::Session;

fn position(source: &Source, offset: u32) -> lsp::Position {
    let place = source.utf16_place(offset);
    lsp::Position::new(place.line as u32, place.column as u32)
}

pub(super) fn range(source: &Source, span: Span) -> lsp::Range {
    lsp::Range::new(position(source, span.start), position(source, span.end))
}

pub(super) fn location(session: &Session, source: &Source, span: Span) -> Option<lsp::Location> {
    Some(lsp::Location::new(uri(session, source)?, range(source, span)))
}

/// An open file is named exactly as the client named it.
pub(super) fn uri(session: &Session, source: &Source) -> Option<Url> {
    let open = session
        .documents
        .iter()
        .find(|document| document.path == source.path)
        .map(|document| document.uri.clone());
    // Parsing resolves any `..` that came from `@model` or `#include`.
    open.or_else(|| Url::parse(Url::from_file_path(&source.path).ok()?.as_str()).ok())
}

pub(super) fn edit(
    session: &Session,
    source: &Source,
    edits: Vec<(Span, String)>,
) -> Option<lsp::WorkspaceEdit> {
    let edits = edits.into_iter().map(|(span, text)| lsp::TextEdit::new(range(source, span), text));
    Some(lsp::WorkspaceEdit::new([(uri(session, source)?, edits.collect())].into()))
}

pub(super) fn diagnostic(
    session: &Session,
    subject: &Subject,
    source: &Source,
    diagnostic: &Diagnostic,
) -> lsp::Diagnostic {
    let related =
        diagnostic.related.iter().filter(|_| session.outbox.abilities.shows_related).filter_map(|related| {
            let location = location(session, subject.source_at(related.home, source), related.span)?;
            Some(lsp::DiagnosticRelatedInformation { location, message: related.message.clone() })
        });
    lsp::Diagnostic {
        range: range(source, diagnostic.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Information => lsp::DiagnosticSeverity::INFORMATION,
            Severity::Hint => lsp::DiagnosticSeverity::HINT,
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.code.name().to_owned())),
        tags: (diagnostic.code == Code::UnusedName).then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
        source: Some("paramata".to_owned()),
        message: diagnostic.message.clone(),
        related_information: Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty()),
        ..Default::default()
    }
}

pub(super) fn inlay_hint(source: &Source, hint: &Hint, label: &str) -> lsp::InlayHint {
    lsp::InlayHint {
        position: position(source, hint.offset),
        label: label.to_owned().into(),
        tooltip: hint.tooltip.clone().map(Into::into),
        padding_left: Some(true),
        padding_right: None,
        // The protocol knows only these two kinds, and themes can give them different colours.
        kind: Some(if hint.is_answer() { lsp::InlayHintKind::TYPE } else { lsp::InlayHintKind::PARAMETER }),
        text_edits: None,
        data: None,
    }
}

pub(super) fn hover(
    source: &Source,
    Hover { span, code, paragraphs }: Hover,
    is_markdown: bool,
) -> lsp::Hover {
    let (kind, blocks): (_, Vec<String>) = match is_markdown {
        false => (lsp::MarkupKind::PlainText, code.into_iter().chain(paragraphs).collect()),
        true => {
            // The code is one line that starts with a name, so it cannot close its fence.
            let code = code.map(|code| format!("```{}\n{code}\n```", source.language.id()));
            (
                lsp::MarkupKind::Markdown,
                code.into_iter().chain(paragraphs.iter().map(|text| as_markdown(text))).collect(),
            )
        }
    };
    let contents = lsp::HoverContents::Markup(lsp::MarkupContent { kind, value: blocks.join("\n\n") });
    lsp::Hover { contents, range: Some(range(source, span)) }
}

/// Markdown that shows just this text, so that a comment in a model cannot become a link or an image.
fn as_markdown(text: &str) -> String {
    let mut markdown = String::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        // Editors that show Markdown raw would show needless backslashes too, as in `q \<= 0.7`.
        let opens_tag = character == '<' && characters.peek().is_some_and(|next| !matches!(next, '=' | ' '));
        match character {
            '\n' => markdown += "  ",
            _ if opens_tag || matches!(character, '\\' | '`' | '*' | '_' | '[' | '#' | '~') => {
                markdown.push('\\')
            }
            _ => {}
        }
        markdown.push(character);
    }
    markdown
}
