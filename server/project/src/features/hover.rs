use paramata_syntax::{Span, db};

use super::{name_at, occurrences};
use crate::pipeline::{Hint, Subject};
use crate::workspace::{File, Workspace};

pub struct Hover {
    pub span: Span,
    /// A declaration in the model's language.
    pub code: Option<String>,
    /// Plain text.
    pub paragraphs: Vec<String>,
}

/// What a name stands for; or else a hint's tooltip, which not every editor can show on the hint itself.
pub fn hover(
    workspace: &Workspace,
    subject: &Subject,
    file: &File,
    hints: &[Hint],
    offset: u32,
) -> Option<Hover> {
    let hint = hints
        .iter()
        .filter(|hint| hint.span.touches(offset) && hint.tooltip.is_some())
        .min_by_key(|hint| hint.span.range().len());
    let Some(found) = name_at(&occurrences(subject), file, offset) else {
        return hint.map(|hint| Hover {
            span: hint.span,
            code: None,
            paragraphs: Vec::from_iter(hint.tooltip.clone()),
        });
    };
    let documentation =
        db::documentation(&workspace.db, found.declaration.file.input, found.declaration.span);
    let answer = hint.filter(|hint| hint.span == found.site.span).and_then(|hint| hint.tooltip.clone());
    let paragraphs = [found.symbol.note.clone(), documentation, answer].into_iter().flatten().collect();
    Some(Hover { span: found.site.span, code: Some(found.symbol.signature.clone()), paragraphs })
}
