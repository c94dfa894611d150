//! `paramata export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use paramata_project::batch;
use paramata_syntax::{Diagnostic, Language};

use super::{CheckOptions, Exit, output, text};

#[derive(Args)]
#[command(mut_args = |it: clap::Arg| {
    let is_for_answers = ["format", "static_only", "coverage", "exact", "all_faults", "deny_warnings", "implementation", "require_answers", "quiet"].contains(&it.get_id().as_str());
    match it.get_id().as_str() {
        "paths" => it.num_args(1).value_name("FILE").help("A model, or a property file with its model"),
        "method" => it.help("With digital or backward, write the finite process for a timed model's probability"),
        _ => it.hide(is_for_answers),
    }
})]
pub(super) struct ExportOptions {
    /// The format to write
    #[arg(long, value_enum)]
    to: Target,
    /// The file to write, in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Keep the intervals of a timed model, in place of their corners
    #[arg(long)]
    intervals: bool,
    /// Draw the automaton that graph rules induce, in place of the rules
    #[arg(long)]
    states: bool,
    #[command(flatten)]
    check: CheckOptions,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    Prism,
    Jani,
    /// The graph of states or locations, or graph rules, for Graphviz
    Dot,
}

pub(super) fn run(mut options: ExportOptions) -> Result<Exit, String> {
    if options.states && options.to != Target::Dot {
        return Err("`--states` goes with `--to dot`".to_owned());
    }
    options.check.static_only = true;
    let checked = batch::check(
        options.check.inputs()?.only_subject("an export")?,
        &options.check.for_library(),
        &|_| {},
    );
    if let Some(errors) = text::diagnostics(&checked, Diagnostic::is_error) {
        output::report(&errors);
        return Ok(Exit::Findings);
    }
    let subject = &checked.subject;
    let model = subject.model.as_ref().map_err(|unpaired| unpaired.message.clone())?;
    let target = match options.to {
        Target::Prism => batch::Target::Prism { keeps_intervals: options.intervals },
        Target::Jani => batch::Target::Jani,
        Target::Dot => batch::Target::Dot { draws_states: options.states },
    };
    let written = batch::export(subject, model, target, &options.check.for_library())
        .map_err(|reason| format!("cannot export: {reason}"))?;
    match &options.output {
        None => output::print(&written.text)?,
        Some(path) => {
            let language = match options.to {
                Target::Prism => Some(Language::Prism),
                Target::Jani => Some(Language::Jani),
                Target::Dot => None,
            };
            output::write(path, &written.text, language, (subject, &options.check))?;
        }
    }
    written.notes.iter().for_each(|note| output::tell(&format!("note: {note}")));
    Ok(Exit::Clean)
}
