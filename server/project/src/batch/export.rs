//! A model with its properties, as text for other tools.

use paramata_engine::model::{Budget, Int, Method, ModelKind};
use paramata_engine::{Analysis, Induced, Status, by_corners, state_graph};
use paramata_syntax::{Export, Written, write_dot};

use crate::Options;
use crate::pipeline::{ModelPart, Results, Subject, Task, Worker, reason};

/// More than Graphviz lays out in reasonable time, or anyone can read.
const MAX_DRAWN_STATES: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    /// Unless it keeps them, the intervals of a timed model become their corners.
    Prism {
        keeps_intervals: bool,
    },
    Jani,
    /// Of graph rules, either the rules or the automaton that they induce.
    Dot {
        draws_states: bool,
    },
}

/// Fails with the reason why the model cannot be written so.
pub fn export(
    subject: &Subject,
    model: &ModelPart,
    target: Target,
    options: &Options,
) -> Result<Written, String> {
    let (budget, method) = (&options.budget(), options.method);
    let explain = |status: Status| reason(&status).unwrap_or_default();
    let mut export =
        Export::new(&model.compiled, subject.properties.iter().flat_map(|it| &it.compiled.properties))?;
    let keeps_clocks = matches!(target, Target::Dot { .. }) && method == Method::Auto;
    if let Some(doubt) = (!keeps_clocks).then(|| doubt(model, budget)).flatten() {
        return Err(explain(doubt));
    }
    if keeps_clocks
        && target == (Target::Dot { draws_states: false })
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
        && export.model.has_intervals()
        && !keeps_clocks
        && target != (Target::Prism { keeps_intervals: true })
    {
        export.set_corners(by_corners(&export.model, budget).map_err(explain)?);
        // Making a finite process shows whether such a command ever fires.
        if export.model.has_intervals() && method == Method::Auto {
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
    match target {
        Target::Prism { .. } => export.to_prism(budget),
        Target::Jani => {
            export.to_jani(&model.file.source.path.file_stem().unwrap_or_default().to_string_lossy(), budget)
        }
        Target::Dot { .. } => {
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
        results.record(Worker::new(model).perform(&Task::Model, Default::default(), budget));
    }
    results.model?.doubt(model)
}
