//! Which comments describe a declaration.
//!
//! Comments between two declarations describe the one below, unless they are a *legend*: a list of what the values
//! of the one above mean, as in `// 0 idle` and `// 1 busy`.

use crate::Span;
use crate::span::starts_line;

/// The comment at the end of a declaration's line, or else the comment lines directly above it; and any legend below.
pub(crate) fn documentation(text: &str, comments: &[Span], name: Span) -> Option<String> {
    let paragraph = paragraph(text, comments, name.start);
    let own = paragraph.iter().rposition(|line| line.code.is_some_and(|code| code.start <= name.start))?;
    let (above, below) = (comments_before(&paragraph, own), comments_after(&paragraph, own));
    let heading = match (paragraph[own].comment, own.checked_sub(above.len() + 1)) {
        (Some(_), _) => &paragraph[own..=own],
        (None, Some(previous)) => &above[legend_length(text, &paragraph, previous)..],
        (None, None) => above,
    };
    let legend = &below[..legend_length(text, &paragraph, own)];
    let lines = heading.iter().chain(legend).flat_map(|line| line.remarks(text));
    let lines: Vec<&str> =
        lines.filter(|line| !line.starts_with('@') && line.contains(char::is_alphanumeric)).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// A line that is not blank. A comment over several lines makes them one.
struct Line {
    code: Option<Span>,
    comment: Option<Span>,
}

impl Line {
    /// The lines of its comment, without their marks.
    fn remarks<'a>(&self, text: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let content = self.comment.map_or("", |comment| match comment.of(text) {
            nested if nested.starts_with("(*") => comment.unquoted().of(text).trim_end_matches('*'),
            other => other.trim_end_matches("*/"),
        });
        content.lines().map(|line| line.trim_start().trim_start_matches(['/', '#', '*']).trim())
    }
}

/// The lines between the blank ones around a place.
fn paragraph(text: &str, comments: &[Span], place: u32) -> Vec<Line> {
    let end_of_line = |from: u32| {
        text[from as usize..].find(['\n', '\r']).map_or(text.len() as u32, |length| from + length as u32)
    };
    let (mut lines, mut start) = (Vec::new(), 0);
    while (start as usize) < text.len() {
        let mut end = end_of_line(start);
        let (first, mut last) = (comments.partition_point(|it| it.end <= start), None);
        for comment in &comments[first..] {
            if comment.start >= end {
                break;
            }
            end = if comment.end > end { end_of_line(comment.end) } else { end };
            last = Some(*comment);
        }
        let comment = last.filter(|it| Span { start: it.end, end }.of(text).trim().is_empty());
        let code = Span { start, end: comment.map_or(end, |it| it.start) };
        let has_code =
            !comment.is_some_and(|it| starts_line(text, it.start)) && !code.of(text).trim().is_empty();
        if has_code || comment.is_some() {
            lines.push(Line { code: has_code.then_some(code), comment });
        } else if start > place {
            break;
        } else {
            lines.clear();
        }
        start = end + if text[end as usize..].starts_with("\r\n") { 2 } else { 1 };
    }
    lines
}

fn comments_before(paragraph: &[Line], line: usize) -> &[Line] {
    let first = paragraph[..line].iter().rposition(|it| it.code.is_some()).map_or(0, |code| code + 1);
    &paragraph[first..line]
}

fn comments_after(paragraph: &[Line], line: usize) -> &[Line] {
    let rest = &paragraph[line + 1..];
    &rest[..rest.iter().position(|it| it.code.is_some()).unwrap_or(rest.len())]
}

/// How many of the comments below a line of code are its legend. Any after them head what follows.
fn legend_length(text: &str, paragraph: &[Line], line: usize) -> usize {
    let (code, below) =
        (paragraph[line].code.map_or("", |it| it.of(text).trim()), comments_after(paragraph, line));
    if !ends_statement(code) || code.contains("->") {
        return 0;
    }
    let has_word = |word: &str| code.split(|it: char| !is_in_name(it)).any(|it| it == word);
    let has_numbers = !has_word("bool") && !has_word("clock");
    // Where the first declaration has its list of values above it, so have the others.
    let is_statement = |it: &Line| it.code.is_some_and(|code| ends_statement(code.of(text)));
    let first = paragraph.iter().position(is_statement).unwrap_or(line);
    let heading = comments_before(paragraph, first);
    let is_headed = heading.iter().filter(|it| is_numbered(text, it)).count() > 1;
    let is_entry = |it: &Line| match entry(text, it) {
        Some((Some(name), _)) => has_word(name),
        Some((None, value)) => !is_headed && has_numbers != matches!(value, "true" | "false"),
        None => false,
    };
    let is_last = line + 1 + below.len() == paragraph.len();
    if below.first().is_some_and(is_entry) {
        // One line that starts with a number may be a plain sentence.
        let is_alone = below.iter().filter(|it| is_entry(it)).count() == 1;
        let is_named = matches!(entry(text, &below[0]), Some((Some(_), _)));
        return match below.iter().rposition(is_entry) {
            _ if is_last => below.len(),
            Some(last) if !is_alone || is_named => last + 1,
            _ => 0,
        };
    }
    // Comments that end a paragraph head nothing. They show that its author writes below what is described.
    let is_prose = |it: &Line| it.remarks(text).all(|it| !it.ends_with(';') && !it.starts_with('@'));
    let last = comments_before(paragraph, paragraph.len());
    let is_habit = last.len() > 1 && last.iter().all(is_prose) && (below.len() > 1 || heading.is_empty());
    if is_habit || is_last && heading.is_empty() && last.iter().all(is_prose) { below.len() } else { 0 }
}

fn ends_statement(code: &str) -> bool {
    code.trim_end().ends_with([';', ','])
}

fn is_numbered(text: &str, line: &Line) -> bool {
    matches!(entry(text, line), Some((None, _)))
}

/// For a comment that starts like `0 idle` or `s=0: idle`, the name if it has one, and the value.
fn entry<'a>(text: &'a str, line: &Line) -> Option<(Option<&'a str>, &'a str)> {
    let word = |text: &'a str| text.split_at(text.find(|it| !is_in_name(it)).unwrap_or(text.len()));
    let remark = line.remarks(text).find(|it| !it.is_empty())?;
    let (first, rest) = word(remark.trim_start_matches(['-', '(', ' ']));
    let is_value = |word: &str| matches!(word, "true" | "false") || word.parse::<u32>().is_ok();
    if is_value(first) {
        return Some((None, first));
    }
    let (value, rest) = word(rest.trim_start().strip_prefix('=')?.trim_start_matches(['=', '-', ' ']));
    (is_value(value) && !rest.ends_with(';')).then_some((Some(first), value))
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
