//! Errors that come of pasting from a paper: characters that look like the right ones, and decimal commas.

use crate::span::line_start;
use crate::{Code, Diagnostic, Language, Span};

/// Each error costs a look along its line.
const MAX_EXPLAINED: usize = 1_000;
const MAX_REACH: usize = 4_000;

/// Characters, their name, and what they stand for in PRISM, in PAT and in IMITATOR if those differ.
const LOOK_ALIKES: &[(&str, &str, &[&str])] = &[
    ("“”„‟″«»", "a curly quotation mark", &["\""]),
    ("‘’′´", "a curly apostrophe or a prime", &["'"]),
    ("\u{a0}\u{202f}\u{2007}", "a non-breaking space", &[" "]),
    (
        "\u{2002}\u{2003}\u{2004}\u{2005}\u{2006}\u{2008}\u{2009}\u{200a}\u{3000}",
        "a typographic space",
        &[" "],
    ),
    ("\u{2028}\u{2029}\u{85}", "a line separator", &[" "]),
    ("\u{200b}\u{200c}\u{200d}\u{2060}\u{200e}\u{200f}", "a character of zero width", &[""]),
    ("\u{ad}", "a soft hyphen", &[""]),
    ("−", "a typographic minus sign", &["-"]),
    ("‐‑‒–—", "a dash", &["-"]),
    ("≤⩽≦", "the less-than-or-equal sign", &["<="]),
    ("≥⩾≧", "the greater-than-or-equal sign", &[">="]),
    ("≠", "the not-equal sign", &["!=", "!=", "<>"]),
    ("∧", "the sign for logical and", &["&", "&&", "&"]),
    ("∨", "the sign for logical or", &["|", "||", "|"]),
    ("¬", "the not sign", &["!", "!", "not "]),
    ("→⟶", "an arrow", &["->"]),
    ("⇒⟹", "a double arrow", &["=>"]),
    ("⇔⟺", "a double arrow in both directions", &["<=>"]),
    ("×·⋅∗", "a multiplication sign", &["*"]),
    ("÷⁄∕", "a division sign", &["/"]),
    ("≔", "the colon-equals sign", &[":="]),
    ("∥‖", "the parallel sign", &["||"]),
    ("∣", "the divides sign", &["|"]),
    ("□", "a box", &["G ", "[]", "G "]),
    ("…", "an ellipsis", &[".."]),
    ("\u{37e}", "a Greek question mark", &[";"]),
    ("ﬀ", "a ligature", &["ff"]),
    ("ﬁ", "a ligature", &["fi"]),
    ("ﬂ", "a ligature", &["fl"]),
    ("ﬃ", "a ligature", &["ffi"]),
];

/// Rewords the errors that such a slip explains, and gives each a fix for its whole line.
pub(crate) fn explain(text: &str, comments: &[Span], language: Language, diagnostics: &mut Vec<Diagnostic>) {
    let mut explained = Vec::new();
    diagnostics.retain_mut(|error| {
        let is_about_form = matches!(error.code, Code::SyntaxError | Code::InvalidAnnotation);
        if !is_about_form || explained.len() == MAX_EXPLAINED || text.get(error.span.range()).is_none() {
            return true;
        }
        let code = code_around(text, comments, error.span.start);
        let better = characters(&code, language, error).or_else(|| commas(text, &code, error));
        let is_repeated = better.as_ref().is_some_and(|it| explained.contains(&it.span));
        explained.push(better.as_ref().map_or(Span::default(), |it| it.span));
        if let Some(better) = better {
            *error = Diagnostic { severity: error.severity, expected: error.expected.take(), ..better };
        }
        !is_repeated
    });
}

/// The characters of a line with their offsets, but for strings, and for comments that the offset is not in.
fn code_around(text: &str, comments: &[Span], offset: u32) -> Vec<(u32, char)> {
    let first = text.floor_char_boundary((offset as usize).saturating_sub(MAX_REACH));
    let start = match line_start(&text[first..], offset - first as u32) {
        0 if first > 0 => offset as usize,
        start => first + start as usize,
    };
    let line = &text[start..text.floor_char_boundary(offset as usize + MAX_REACH)];
    let line = line.split(['\n', '\r']).next().unwrap_or_default();
    let comment_at = |offset: u32| {
        comments.get(comments.partition_point(|it| it.end <= offset)).filter(|it| it.start <= offset)
    };
    let (mut code, mut resume) = (Vec::new(), 0);
    for (index, character) in line.char_indices() {
        let place = (start + index) as u32;
        if index < resume || comment_at(place) != comment_at(offset) {
            continue;
        }
        match line[index..].strip_prefix('"').and_then(|rest| rest.find('"')) {
            Some(length) => resume = index + length + 2,
            None => code.push((place, character)),
        }
    }
    code
}

/// The name of a character that stands for others, and those.
fn meaning(character: char, language: Language) -> Option<(&'static str, String)> {
    if let '！'..='～' = character {
        return Some(("a full-width character", char::from_u32(character as u32 - 0xFEE0)?.into()));
    }
    let (_, name, spellings) =
        LOOK_ALIKES.iter().find(|it| !character.is_ascii() && it.0.contains(character))?;
    let column = if language.is_imitator() { 2 } else { usize::from(language.has_processes()) };
    Some((name, spellings.get(column).unwrap_or(&spellings[0]).to_string()))
}

fn characters(code: &[(u32, char)], language: Language, error: &Diagnostic) -> Option<Diagnostic> {
    let found = code.iter().filter_map(|&(start, character)| {
        Some((
            Span { start, end: start + character.len_utf8() as u32 },
            character,
            meaning(character, language)?,
        ))
    });
    let found: Vec<_> = found.collect();
    let (span, character, (name, plain)) = found.first().filter(|first| first.0.start <= error.span.end)?;
    let (number, is_blank) = (*character as u32, plain.trim().is_empty());
    let remedy = match plain.as_str() {
        "" => "remove it".to_owned(),
        " " => "write a plain space".to_owned(),
        _ => format!("write `{}`", plain.trim()),
    };
    let shown = if is_blank { "this".to_owned() } else { format!("`{character}`") };
    let title = match found.len() {
        1 => remedy[..1].to_uppercase() + &remedy[1..],
        _ => "Write plain characters on this line".to_owned(),
    };
    let better = Diagnostic::new(error.code, *span, format!("{shown} is {name} (U+{number:04X}); {remedy}"));
    Some(better.with_fix(title, found.into_iter().map(|(span, _, (_, plain))| (span, plain)).collect()))
}

/// In `0,5` and in `[0,1,0,5]` a comma stands for a point, but not in `[0,1]` or in `min(0,5)`.
fn commas(text: &str, code: &[(u32, char)], error: &Diagnostic) -> Option<Diagnostic> {
    let is_part = |character: char| character.is_ascii_alphanumeric() || matches!(character, ',' | '.' | '_');
    let (mut numbers, mut edits) = (Vec::new(), Vec::new());
    for run in code.chunk_by(|a, b| is_part(a.1) && is_part(b.1) && a.0 + 1 == b.0) {
        let (start, end) = (run[0].0 as usize, run[run.len() - 1].0 as usize + 1);
        let Some(written) = text.get(start..end).map(|it| it.trim_matches(',')) else { continue };
        let parts: Vec<&str> = written.split(',').collect();
        let whole = Span::of_slice(text, written).range();
        let is_enclosed = text[..whole.start].trim_end().ends_with(['[', '(', '{'])
            && text[end..].trim_start().starts_with([']', ')', '}']);
        let is_digits = |part: &&str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit());
        if parts.iter().all(is_digits) && (parts.len() == 4 || parts.len() == 2 && !is_enclosed) {
            for pair in parts.chunks(2) {
                let (whole, fraction) = (Span::of_slice(text, pair[0]), Span::of_slice(text, pair[1]));
                numbers.push(whole.to(fraction));
                edits.push((Span { start: whole.end, end: fraction.start }, ".".to_owned()));
            }
        }
    }
    numbers.iter().find(|it| it.start <= error.span.end && error.span.start <= it.end)?;
    let written = numbers[0].of(text);
    let message = format!("`{written}` has a decimal comma; write `{}`", written.replace(',', "."));
    Some(Diagnostic::new(error.code, numbers[0], message).with_fix("Write decimal points", edits))
}
