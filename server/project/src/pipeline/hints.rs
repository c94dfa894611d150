//! What is shown beside the text: where a hint stands, its mark, and its short form.

use std::sync::Arc;

use paramata_syntax::{Language, Span};

use super::Located;
use crate::source::Source;

/// What stands between the parts of a hint. Shortening drops none of them, as each may limit the answer.
pub const SEPARATOR: &str = " · ";
/// The fewest characters that shortening leaves of a part, which is room for its verdict.
const MIN_PART: usize = 24;
/// The most bytes of code that a hint repeats to say what it is about.
const MAX_QUOTED: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// What it is about.
    pub span: Span,
    /// Where it is shown: after the statement, or at the end of the line if the statement goes on.
    pub offset: u32,
    /// A detail of the model has none.
    pub mark: Option<Mark>,
    pub text: String,
    pub tooltip: Option<String>,
    /// The index of the outcome that it shows.
    pub outcome: Option<usize>,
    /// Its answer, once that is complete.
    pub settled: Option<Settled>,
}

/// Sets an answer apart from details, and true from false.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    True,
    False,
    /// A number, or valuations.
    Other,
    Unanswered,
    Pending,
}

/// An answer as far as it is worth remembering, to say later what it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settled {
    /// Which of the answers at one place it is.
    pub question: Option<String>,
    /// It changes with the answer, and not with the notation.
    pub identity: String,
    pub shown: String,
}

impl Hint {
    pub fn new(span: Span, mark: Option<Mark>, text: String, tooltip: Option<String>) -> Hint {
        Hint { span, offset: span.end, mark, text, tooltip, outcome: None, settled: None }
    }

    pub fn is_answer(&self) -> bool {
        self.mark.is_some()
    }

    /// The mark and the text, in about this many characters.
    pub fn label(&self, limit: usize) -> String {
        let mark = match self.mark {
            Some(Mark::True) => "✓ ",
            Some(Mark::False) => "✗ ",
            Some(Mark::Other) if !self.text.starts_with('≈') => "▸ ",
            Some(Mark::Unanswered) => "○ ",
            _ => "",
        };
        format!("{mark}{}", shortened(&self.text, limit))
    }
}

/// The text with the end of its longest part left out, if it has more characters than this.
pub fn shortened(text: &str, limit: usize) -> String {
    let (length, mut parts) = (text.chars().count(), text.split(SEPARATOR).collect::<Vec<_>>());
    let Some(longest) = parts.iter_mut().max_by_key(|it| it.len()).filter(|_| length > limit) else {
        return text.to_owned();
    };
    let room = limit.saturating_sub(length - longest.chars().count()).max(MIN_PART);
    let Some((end, _)) = longest.char_indices().nth(room) else { return text.to_owned() };
    // A number cut short would say something false, so the cut is at a space, and best after a whole clause.
    let clause =
        [" | ", " & ", ", "].iter().filter_map(|it| Some(longest[..end].rfind(it)? + it.len() - 1)).max();
    let Some(cut) = clause.filter(|it| *it > end / 2).or(longest[..end].rfind(' ')) else {
        return text.to_owned();
    };
    let short = format!("{} …", &longest[..cut]);
    *longest = &short;
    parts.join(SEPARATOR)
}

/// Moves hints out of their statements. They are sorted by file, and in each by the end of their spans.
pub(super) fn place(hints: &mut [Located<Hint>]) {
    for in_file in hints.chunk_by_mut(|a, b| Arc::ptr_eq(&a.source, &b.source)) {
        let (source, mut reached) = (in_file[0].source.clone(), None);
        for Located { item, .. } in in_file.iter_mut() {
            item.offset = reached
                .filter(|it| *it >= item.span.end)
                .unwrap_or_else(|| end_of_statement(&source, item.span));
            reached = Some(item.offset);
        }
        for together in in_file.chunk_by_mut(|a, b| a.item.offset == b.item.offset) {
            let is_crowded = together.iter().filter(|it| !it.item.is_answer()).count() > 1;
            for Located { item, .. } in together.iter_mut().filter(|it| is_crowded && !it.item.is_answer()) {
                let code = source.text.get(item.span.range()).unwrap_or_default();
                if code.len() <= MAX_QUOTED && !code.contains(['\n', '\r']) && !item.text.starts_with(code) {
                    let joint = if item.text.starts_with(['=', '≈']) { " " } else { ": " };
                    item.text = format!("{code}{joint}{}", item.text);
                }
            }
        }
    }
}

/// After the `;` that ends the statement on this line, or else after the line's last code.
fn end_of_statement(source: &Source, span: Span) -> u32 {
    let Some((before, rest)) = source.text.split_at_checked(span.end as usize) else { return span.end };
    if source.language == Language::Jani || before.ends_with(';') {
        return span.end;
    }
    let comments: &[&str] = match source.language {
        Language::Pimc => &["#"],
        language if language.is_imitator() => &["(*"],
        _ => &["//", "/*"],
    };
    let (mut end, mut braces) = (0, 0);
    for (index, character) in rest.char_indices() {
        if matches!(character, '\n' | '\r') || comments.iter().any(|it| rest[index..].starts_with(it)) {
            break;
        }
        braces += i32::from(character == '{') - i32::from(character == '}');
        end = if character.is_whitespace() { end } else { index + character.len_utf8() };
        // In a `.pimc` file a semicolon stands inside an interval.
        let is_inside = braces > 0 || source.language == Language::Pimc;
        if character == ';' && !is_inside && !rest[end..].trim_start_matches(' ').starts_with("*)") {
            break;
        }
    }
    span.end + end as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortening_keeps_the_verdict_and_what_limits_it() {
        let long = "≈ true for 0.125 <= p <= 0.25 | 0.375 <= p <= 0.5, false for p >= 0.75 · 71% covered";
        assert_eq!(shortened(long, 50), "≈ true for 0.125 <= p <= 0.25 | … · 71% covered");
        assert_eq!(shortened(long, 100), long);
        assert_eq!(shortened("true iff alpha + beta <= 1234567890", 10), "true iff alpha + beta …");
    }
}
