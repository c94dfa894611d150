//! `paramata test`: answers against the expectations in comments.

use std::collections::HashSet;
use std::fmt::Write;

use clap::Args;
use paramata_project::batch::{Checked, Updates, check_only, runs};
use paramata_project::files::file_name;
use paramata_project::pipeline::{Asked, Outcome, Subject, Verdict, shortened};
use paramata_project::source::printable;
use paramata_project::workspace::File;
use paramata_syntax::db::SourceFile;
use paramata_syntax::{Bindings, Code, Diagnostic, MAX_RECORDED_RUNS};

use super::check::Output;
use super::output::{print, show_progress, tell, uninterrupted};
use super::{CheckOptions, Exit, Format, text};

/// The most characters of a question, an expectation or an answer on one line.
const MAX_QUOTED: usize = 100;

#[derive(Args)]
#[command(mut_args = |it: clap::Arg| match it.get_id().as_str() {
    "static_only" | "implementation" | "properties" => it.hide(true),
    "quiet" => it.help("Print only what fails"),
    "require_answers" => it.help("Also ask the properties that expect nothing, and fail if one has no answer"),
    _ => it,
})]
pub(super) struct TestOptions {
    /// Write the present answers as the expectations
    #[arg(long)]
    update: bool,
    #[command(flatten)]
    check: CheckOptions,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    written: usize,
    /// The expectations that there are, and those that applied in some run.
    known: HashSet<(SourceFile, usize)>,
    applied: HashSet<(SourceFile, usize)>,
    skipped: usize,
}

pub(super) fn run(options: &TestOptions) -> Result<Exit, String> {
    let check = &options.check;
    let mut inputs = check.inputs()?;
    let (mut tally, mut updates, mut output) = (Tally::default(), Updates::default(), Output::new(check));
    let asks_all = options.update || check.require_answers;
    for whole in inputs.subjects()? {
        for part in &whole.properties {
            tally.known.extend((0..part.compiled.facts.expected.len()).map(|index| (part.file.input, index)));
        }
        let (runs, is_cut) = runs(&whole, asks_all);
        if is_cut {
            tell(&format!("note: only the first {MAX_RECORDED_RUNS} runs of an `.args` file are tested"));
        }
        for run in runs {
            let files: Vec<File> =
                run.files.iter().map(|index| whole.properties[*index].file.clone()).collect();
            let mut subject = inputs.subject_with(&whole, &files, &run.values);
            if options.update {
                inputs.note_sharers(&mut subject);
            }
            let checked = check_only(subject, &check.for_library(), &show_progress, |part, index| {
                run.asked.contains(&(run.files[part], index))
            });
            let is_asked = |it: &&Outcome| {
                it.property.is_some_and(|(part, index)| run.asked.contains(&(run.files[part], index)))
            };
            let mut lines = problems(&checked, check, &mut tally);
            for outcome in checked.report.outcomes.iter().filter(is_asked) {
                let verdict = match checked.subject.asked(outcome) {
                    Some(asked) => tally.judge(asked, outcome, options, &mut updates),
                    None => tally.fail("no model goes with it".to_owned()),
                };
                if let Some((word, why)) = verdict.filter(|it| !check.quiet || it.0 == "FAIL") {
                    let line = format!("{word:5} {}: {why}", heading(&checked.subject, outcome, &run.values));
                    _ = writeln!(lines, "{}", printable(&line));
                }
            }
            if check.format == Format::Text { print(&lines)? } else { output.add(&checked)? }
        }
    }
    uninterrupted(|| updates.write())?;
    if check.format == Format::Text {
        print(&tally.summary())?
    } else {
        output.finish()?
    }
    // A test that compares nothing cannot fail, and so proves nothing.
    Ok(if tally.failed > 0 || tally.passed + tally.written == 0 { Exit::Findings } else { Exit::Clean })
}

/// The diagnostics that fail a run: errors that nothing expects, and expectations that belong to no property.
fn problems(checked: &Checked, options: &CheckOptions, tally: &mut Tally) -> String {
    let mut comparisons = checked.report.outcomes.iter().filter_map(|it| it.comparison.as_ref());
    let is_refusal_expected =
        comparisons.any(|it| it.expected.starts_with("Error") && it.verdict == Verdict::Met);
    let is_problem = |it: &Diagnostic| match it.code {
        Code::InvalidAnnotation if it.message.contains("`@expect`") => true,
        // Its own line reports it.
        Code::UnexpectedResult => false,
        _ => it.severity <= options.fatal() && !is_refusal_expected,
    };
    let shown = text::diagnostics(checked, is_problem);
    tally.failed += usize::from(shown.is_some());
    shown.map(|it| format!("{it}\n\n")).unwrap_or_default()
}

/// The place of a property, the property, and what it is asked of.
fn heading(subject: &Subject, outcome: &Outcome, values: &Bindings) -> String {
    let Some((part, index)) = outcome.property else { return String::new() };
    let (own, span) =
        (&subject.properties[part].file, subject.properties[part].compiled.properties[index].span);
    let model = subject.model.as_ref().ok();
    let (file, place) = model.map_or((own, span), |it| it.place_of(own, span));
    let question = shortened(&text::question(outcome), MAX_QUOTED);
    let mut text =
        format!("{}:{} {question}", file.source.path.display(), file.source.place(place.start).line + 1);
    text.extend(
        model.filter(|it| it.file != *own).map(|it| format!(" of {}", file_name(&it.file.source.path))),
    );
    text.extend(Some(values.show_values()).filter(|it| !it.is_empty()).map(|it| format!(" with {it}")));
    text
}

/// The first word of a line, and its end.
type Judgement = Option<(&'static str, String)>;

impl Tally {
    fn judge(
        &mut self,
        asked: Asked<'_>,
        outcome: &Outcome,
        options: &TestOptions,
        updates: &mut Updates,
    ) -> Judgement {
        let summary = outcome.summary(&asked.model.model().parameters);
        let found = shortened(summary.trim_start_matches("= "), MAX_QUOTED);
        self.applied.extend(outcome.comparison.as_ref().map(|it| (asked.part.file.input, it.index)));
        let comparison =
            outcome.comparison.as_ref().map(|it| (&it.verdict, shortened(&it.expected, MAX_QUOTED)));
        let is_outdated =
            !matches!(comparison, Some((Verdict::Met | Verdict::Skipped | Verdict::Open(_), _)));
        if let Some(fix) = asked.rewrite(outcome).filter(|_| options.update && is_outdated) {
            updates.add(asked, fix);
            self.written += 1;
            return Some(("wrote", found));
        }
        let no_answer = || format!("no answer: {}", outcome.reason.as_deref().unwrap_or(&found));
        match comparison {
            Some((Verdict::Met, _)) => {
                self.passed += 1;
                Some(("ok", found))
            }
            Some((Verdict::Contradicted(place), expected)) => {
                let place = place.as_ref().map(|it| format!(". {it}")).unwrap_or_default();
                self.fail(format!("expected {expected}, but the answer is {found}{place}"))
            }
            Some((Verdict::Open(_) | Verdict::Unreadable(_), expected)) if !outcome.is_complete() => {
                self.fail(format!("expected {expected}, but there is {}", no_answer()))
            }
            Some((Verdict::Open(reason) | Verdict::Unreadable(reason), expected)) => {
                self.fail(format!("cannot compare {found} with the expected {expected}: {reason}"))
            }
            _ if options.check.require_answers && !outcome.is_complete() => self.fail(no_answer()),
            Some((Verdict::Skipped, expected)) => {
                self.skipped += 1;
                Some(("skip", format!("{expected} is not compared with {found}")))
            }
            None if options.update && !outcome.is_complete() => Some(("skip", no_answer())),
            None if options.update => Some(("skip", format!("no expectation can say {found}"))),
            None => None,
        }
    }

    fn fail(&mut self, why: String) -> Judgement {
        self.failed += 1;
        Some(("FAIL", why))
    }

    fn summary(&self) -> String {
        let unused = self.known.difference(&self.applied).count();
        let more =
            [(self.written, "written"), (self.skipped, "skipped"), (unused, "for other values or models")];
        let more = more.iter().filter(|it| it.0 > 0).map(|(count, what)| format!(", {count} {what}"));
        let advice = match self.passed + self.failed + self.written {
            0 => {
                " Nothing was compared: put `@expect` in a comment before a property, or run with `--update`."
            }
            _ => "",
        };
        format!("{} passed, {} failed{}.{advice}\n", self.passed, self.failed, more.collect::<String>())
    }
}
