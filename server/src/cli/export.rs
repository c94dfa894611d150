//! `paramata export`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use paramata_engine::model::{Budget, Int, Method, ModelKind};
use paramata_engine::{Analysis, Induced, Options, Status, by_corners, state_graph};
use paramata_project::batch;
use paramata_project::pipeline::{ModelPart, Results, Subject, Task, Worker, reason};
use paramata_project::source::printable;
use paramata_syntax::{Diagnostic, Export, Written, write_dot};

use super::{CheckOptions, Exit, check, text};

/// More than Graphviz lays out in reasonable time, or anyone can read.
const MAX_DRAWN_STATES: usize = 10_000;

#[derive(Args)]
#[command(mut_args = |it: clap::Arg| {
    let is_for_answers = ["format", "static_only", "coverage", "all_faults", "deny_warnings", "implementation", "require_answers", "quiet"].contains(&it.get_id().as_str());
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
        eprintln!("{errors}");
        return Ok(Exit::Findings);
    }
    let subject = &checked.subject;
    let model = subject.model.as_ref().map_err(|unpaired| unpaired.message.clone())?;
    let written =
        write(subject, model, &options).map_err(|reason| printable(&format!("cannot export: {reason}")))?;
    match &options.output {
        None => check::print(&written.text)?,
        Some(path)
            if path.canonicalize().is_ok_and(|it| Some(it) == model.file.source.path.canonicalize().ok()) =>
        {
            return Err(format!("{} is the model itself; name another file", path.display()));
        }
        Some(path) => std::fs::write(path, &written.text)
            .map_err(|error| format!("cannot write {}: {error}", path.display()))?,
    }
    written.notes.iter().for_each(|note| eprintln!("note: {}", printable(note)));
    Ok(Exit::Clean)
}

fn write(subject: &Subject, model: &ModelPart, options: &ExportOptions) -> Result<Written, String> {
    let (budget, method) = (&options.check.for_library().budget(), options.check.method);
    let explain = |status: Status| reason(&status).unwrap_or_default();
    let mut export =
        Export::new(&model.compiled, subject.properties.iter().flat_map(|it| &it.compiled.properties))?;
    let keeps_clocks = options.to == Target::Dot && method == Method::Auto;
    if let Some(doubt) = (!keeps_clocks).then(|| doubt(model, budget)).flatten() {
        return Err(explain(doubt));
    }
    if keeps_clocks
        && !options.states
        && let Some(text) = export.rules_to_dot()
    {
        return Ok(Written { text, notes: Vec::new() });
    }
    if !export.model.is_plain_network() {
        let (formulas, limit) =
            if keeps_clocks { (Vec::new(), MAX_DRAWN_STATES) } else { (export.formulas(), usize::MAX) };
        // The first search knows no limit on states, so for a drawing it gets little time.
        let mut analysis = Analysis::new(
            export.model.clone().into(),
            &budget.time_share(if keeps_clocks { 10 } else { 100 }),
        );
        let Induced { model, locations, formulas, time_scale } =
            analysis.induced_automaton(&formulas, limit, budget).map_err(explain)?;
        let scaled = format!("all times are multiplied by {time_scale}, so that they are whole");
        let notes = Vec::from_iter((time_scale != Int::ONE).then_some(scaled));
        if keeps_clocks {
            return Ok(Written { text: write_dot(model, &locations), notes });
        }
        export.set_equivalent(model, formulas.into_iter().map(|it| it.map_err(explain)).collect());
        export.add_notes(notes);
    }
    if export.model.kind == ModelKind::TimedAutomaton
        && export.has_intervals()
        && !keeps_clocks
        && !options.intervals
    {
        export.set_corners(by_corners(&export.model, budget).map_err(explain)?);
        // Making a finite process shows whether such a command ever fires.
        if export.has_intervals() && method == Method::Auto {
            return Err(
                "a command admits no distribution, so it has no corners; fix its bounds first".to_owned()
            );
        }
    }
    if method != Method::Auto {
        export = export.reduced(|timed, measure| {
            Analysis::new(timed.into(), budget).finite_process(measure, method, budget).map_err(explain)
        })?;
    }
    match options.to {
        Target::Prism => export.to_prism(budget),
        Target::Jani => {
            export.to_jani(&model.file.source.path.file_stem().unwrap_or_default().to_string_lossy(), budget)
        }
        Target::Dot => {
            let (graph, states) =
                state_graph(export.model.into(), MAX_DRAWN_STATES, budget).map_err(explain)?;
            Ok(Written { text: write_dot(graph, &states), notes: Vec::new() })
        }
    }
}

/// Why the model as it was read may not be the one that its file means.
fn doubt(model: &ModelPart, budget: &Budget) -> Option<Status> {
    let mut results = Results::default();
    if model.compiled.may_break_invariants {
        results.record(Worker::new(model).perform(&Task::Model, Options::default(), budget));
    }
    results.model?.doubt(model)
}
