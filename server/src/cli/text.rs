//! The text form of a check: diagnostics with excerpts, then the lines that have hints.

use std::collections::HashSet;
use std::fmt;
use std::io::IsTerminal;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use paramata_engine::model::Parameter;
use paramata_project::batch::Checked;
use paramata_project::pipeline::{Hint, Located, Mark, Outcome, Question};
use paramata_project::source::printable;
use paramata_syntax::{Diagnostic, Language, Severity};

// What a terminal can usefully show of one model. JSON has every diagnostic.
const MAX_DIAGNOSTICS: usize = 50;
const MAX_DETAIL_HINTS: usize = 30;
const MAX_EXCERPT_LINES: usize = 6;
const MAX_CODE_BEFORE_HINT: usize = 120;

#[derive(Default)]
pub(super) struct Tally {
    models: usize,
    errors: usize,
    warnings: usize,
    unexplored: usize,
    unanswered: usize,
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(super) fn have(number: usize, noun: &str) -> String {
    format!("{} {}", count(number, noun), if number == 1 { "has" } else { "have" })
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [models, errors, warnings] =
            [count(self.models, "model"), count(self.errors, "error"), count(self.warnings, "warning")];
        write!(formatter, "Checked {models}: {errors}, {warnings}.")?;
        if self.unexplored > 0 {
            let verb = if self.unexplored == 1 { "was" } else { "were" };
            write!(
                formatter,
                " {} {verb} not explored in full, so faults may be missed.",
                count(self.unexplored, "model")
            )?;
        }
        if self.unanswered > 0 {
            write!(formatter, " {} no complete answer.", have(self.unanswered, "question"))?;
        }
        Ok(())
    }
}

pub(super) fn entry(checked: &Checked, tally: &mut Tally) -> String {
    let mut diagnostics: Vec<_> = checked.report.diagnostics.iter().collect();
    let count = |severity| diagnostics.iter().filter(|it| it.item.severity == severity).count();
    tally.models += usize::from(checked.subject.model.is_ok());
    tally.errors += count(Severity::Error);
    tally.warnings += count(Severity::Warning);
    tally.unexplored += usize::from(checked.report.is_unexplored);
    tally.unanswered += checked.unanswered();
    let unshown = diagnostics.len().saturating_sub(MAX_DIAGNOSTICS);
    if unshown > 0 {
        diagnostics.sort_by_key(|it| it.item.severity);
    }
    let mut blocks: Vec<String> =
        diagnostics.into_iter().take(MAX_DIAGNOSTICS).map(|it| diagnostic(it, checked)).collect();
    blocks.extend(
        (unshown > 0).then(|| format!("… and {unshown} more diagnostics, which `--format json` lists")),
    );
    let by_file = checked.report.hints.chunk_by(|a, b| Arc::ptr_eq(&a.source, &b.source));
    blocks.extend(by_file.map(|hints| hinted_lines(hints, checked)));
    blocks.extend(checked.implementation.as_ref().map(|found| match found {
        Ok(text) => text.clone(),
        Err(reason) => format!("No implementation: {reason}."),
    }));
    blocks.iter().map(|block| format!("{}\n\n", block.trim_end())).collect()
}

/// Only some of the diagnostics, if there are any.
pub(super) fn diagnostics(checked: &Checked, is_shown: impl Fn(&Diagnostic) -> bool) -> Option<String> {
    let shown = checked.report.diagnostics.iter().filter(|it| is_shown(&it.item)).take(MAX_DIAGNOSTICS);
    shown.map(|it| diagnostic(it, checked)).reduce(|all, next| format!("{all}\n\n{next}"))
}

fn diagnostic(Located { source, item }: &Located<Diagnostic>, checked: &Checked) -> String {
    let level = match item.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information => Level::INFO,
        Severity::Hint => Level::NOTE.with_name("hint"),
    };
    // The excerpt is put together from lines, so that every kind of line end is shown alike.
    let (first, end) = (source.place(item.span.start).line, source.place(item.span.end).line);
    let last = end.min(first + MAX_EXCERPT_LINES - 1);
    let excerpt = (first..=last).map(|line| source.line(line).1).collect::<Vec<_>>().join("\n");
    let after = source.line(last).1.len().saturating_sub(item.span.end as usize - source.line(last).0);
    let range = (item.span.start as usize - source.line(first).0).min(excerpt.len())..excerpt.len() - after;

    let mut lines = item.message.lines();
    let path = printable(&source.path.to_string_lossy());
    let snippet = Snippet::source(&excerpt)
        .line_start(first + 1)
        .path(&*path)
        .fold(false)
        .annotation(AnnotationKind::Primary.span(range));
    // A message that tells the path to a fault has no need of the places of its steps.
    let related = item.related.iter().filter(|_| !item.message.contains('\n')).map(|related| {
        let home = checked.subject.source_at(related.home, source);
        format!("{}: {}:{}", related.message, home.path.display(), home.place(related.span.start).line + 1)
    });
    let title = level.primary_title(printable(lines.next().unwrap_or_default())).id(item.code.name());
    let notes =
        lines.map(str::to_owned).chain(related).map(|note| Level::NOTE.no_name().message(printable(&note)));
    let fix = item
        .fix
        .iter()
        .filter(|_| !item.message.ends_with('?'))
        .map(|fix| Level::HELP.with_name("fix").message(printable(&fix.title)));
    let is_coloured = std::io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    (if is_coloured { Renderer::styled() } else { Renderer::plain() })
        .render(&[title.element(snippet).elements(notes.chain(fix))])
}

/// The lines of one file that have hints, with the hints in place and in full. Under an answer stands what else
/// there is to say of it.
fn hinted_lines(hints: &[Located<Hint>], checked: &Checked) -> String {
    let (source, mut details) = (&hints[0].source, 0);
    let shown = hints.iter().map(|hint| &hint.item).filter(|hint| {
        details += usize::from(!hint.is_answer());
        hint.is_answer() || details <= MAX_DETAIL_HINTS
    });
    let shown: Vec<(usize, &Hint)> = shown.map(|hint| (source.place(hint.offset).line, hint)).collect();
    let width = shown.last().map_or(1, |(line, _)| (line + 1).to_string().len());
    let (mut text, mut said) = (printable(&source.path.to_string_lossy()), HashSet::new());
    let outcome_of = |hint: &Hint| checked.report.outcomes.get(hint.outcome?);
    // A property that is not alone on one line is repeated whole, on a line of its own.
    let is_apart = |(line, hint): &(usize, &Hint)| {
        let is_cut =
            source.place(hint.span.start).line != *line || source.line(*line).1.len() > MAX_CODE_BEFORE_HINT;
        outcome_of(hint).is_some_and(|it| it.property.is_some())
            && (is_cut || source.language == Language::Jani)
    };
    for on_line in shown.chunk_by(|a, b| a.0 == b.0 && !is_apart(a) && !is_apart(b)) {
        let line = match outcome_of(on_line[0].1).filter(|_| is_apart(&on_line[0])) {
            Some(outcome) => format!("{}  ‹{}›", question(outcome), on_line[0].1.label(usize::MAX)),
            None => with_hints(source.line(on_line[0].0), on_line.iter().map(|it| it.1)),
        };
        text += &format!("\n  {:>width$} | {}", on_line[0].0 + 1, printable(&line));
        for outcome in on_line.iter().filter_map(|it| outcome_of(it.1)) {
            // A diagnostic has told the path to a failure, and a hint the first clause of its reason.
            // One reason for many answers is told once.
            let is_told = |it: &String| {
                outcome.mark() == Mark::False
                    && outcome.path.as_ref() == Some(it)
                    && outcome.comparison.is_none()
            };
            let is_new = |it: &String| {
                outcome.mark() != Mark::Unanswered || it.contains("; ") && said.insert(it.clone())
            };
            for detail in
                outcome.details(parameters(checked)).into_iter().filter(|it| !is_told(it)).filter(is_new)
            {
                text += &format!("\n  {:width$} = {}", "", printable(&detail));
            }
        }
    }
    if details > MAX_DETAIL_HINTS {
        text += &format!("\n  … and {} more hints", details - MAX_DETAIL_HINTS);
    }
    text
}

/// A line of code, which starts at this offset.
fn with_hints<'a>((start, code): (usize, &str), hints: impl Iterator<Item = &'a Hint>) -> String {
    let (mut line, mut from) = (String::new(), code.len() - code.trim_start().len());
    for hint in hints {
        let to = (hint.offset as usize - start).clamp(from, code.len());
        let kept = code.ceil_char_boundary(to.saturating_sub(MAX_CODE_BEFORE_HINT).max(from));
        line += &format!(
            "{}{}  ‹{}›",
            if kept > from { "…" } else { "" },
            &code[kept..to],
            hint.label(usize::MAX)
        );
        from = to;
    }
    line + &code[from..code.floor_char_boundary(from + MAX_CODE_BEFORE_HINT)]
}

/// For each answer, the model with any values that its property file gives, and the question with the answer.
pub(super) fn answers(checked: &Checked) -> impl Iterator<Item = (String, String)> {
    checked.report.outcomes.iter().map(|outcome| {
        let mut model = checked.source().path.display().to_string();
        let of_model = |name: &str| {
            checked
                .subject
                .model
                .iter()
                .any(|it| it.compiled.facts.undefined_constants.iter().any(|it| it == name))
        };
        let last =
            checked.subject.properties.last().map(|it| checked.subject.value_sources.for_file(&it.file));
        let values = last.unwrap_or_default().filtered(of_model).show_values();
        model.extend((!values.is_empty()).then(|| format!(" with {values}")));
        let summary = outcome.summary(parameters(checked));
        (
            printable(&model),
            printable(&format!("{}: {}", question(outcome), summary.trim_start_matches("= "))),
        )
    })
}

pub(super) fn question(outcome: &Outcome) -> String {
    match &outcome.question {
        Question::Property { name: Some(name), .. } => format!("\"{name}\""),
        _ => outcome.title().to_owned(),
    }
}

fn parameters(checked: &Checked) -> &[Parameter] {
    checked.subject.model.as_ref().map_or(&[], |model| &model.model().parameters)
}
