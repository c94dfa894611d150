//! `paramata plot`.

use std::path::PathBuf;

use clap::Args;
use paramata_project::pipeline::{Outcome, Question, reason};
use paramata_project::{batch, pictures};

use super::{CheckOptions, Exit, output};

#[derive(Args)]
pub(super) struct PlotOptions {
    /// The SVG file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw where the model is consistent, and not the first property that has valuations for an answer
    #[arg(long)]
    consistency: bool,
    #[command(flatten)]
    check: CheckOptions,
}

pub(super) fn run(options: &PlotOptions) -> Result<Exit, String> {
    let subject = options.check.inputs()?.only_subject("a plot")?;
    let checked = batch::check(subject, &options.check.for_library(), &output::show_progress);
    let model = checked.subject.model.as_ref().map_err(|unpaired| unpaired.message.clone())?;
    if let Some(obstacle) = &model.compiled.obstacle {
        return Err(format!("nothing to draw: {obstacle}"));
    }
    let parameters = &model.model().parameters;
    if !(1..=2).contains(&parameters.len()) {
        let advice = if parameters.is_empty() { "" } else { "; give the others values with `--const`" };
        return Err(format!(
            "a plot shows one or two parameters, and this model has {}{advice}",
            parameters.len()
        ));
    }
    let has_properties = checked.report.outcomes.iter().any(|it| it.question != Question::Consistency);
    let is_wanted =
        |it: &&Outcome| (it.question == Question::Consistency) == (options.consistency || !has_properties);
    let mut wanted =
        checked.report.outcomes.iter().filter(is_wanted).filter_map(|it| Some((it, it.answer.as_ref()?)));
    let refusal = wanted.clone().find_map(|(_, answer)| reason(&answer.status));
    let found = wanted.find_map(|(outcome, _)| Some((outcome, pictures::plot(outcome, model)?)));
    let (outcome, svg) = found.ok_or_else(|| {
        format!(
            "nothing to draw: {}",
            refusal.as_deref().unwrap_or("ask a yes-or-no question with `--property`")
        )
    })?;
    let title = outcome.title();
    output::write(&options.output, &svg, None, (&checked.subject, &options.check))?;
    output::tell(&format!("{title}: {}", outcome.summary(parameters)));
    Ok(Exit::Clean)
}
