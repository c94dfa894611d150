//! What can be done with, or shown of, each part of a subject.

use paramata_engine::model::{Model, Query, Start};
use paramata_engine::{Path, Status};
use paramata_syntax::Span;

use super::{Outcome, Question, Task};
use crate::pictures::is_plottable;

#[derive(Clone, Debug, PartialEq)]
pub struct Lens {
    pub span: Span,
    pub offer: Offer,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Offer {
    /// To work on a partial result with a larger budget.
    Longer(Task),
    /// The first states, or zones, of the model or of one of its processes.
    Graph { start: Option<Start>, is_timed: bool },
    /// An outcome over its parameters, by its index in the report.
    Plot(usize),
    /// A path, with what it shows.
    Path(String, Box<Path>),
    /// A plain model within the intervals.
    Implementation,
    /// To give these constants values.
    Values(Vec<String>),
    /// To answer a shared property file for another model. It names the present one and counts them all.
    Models(String),
}

impl Offer {
    /// Clients name it so.
    pub fn kind(&self) -> &'static str {
        match self {
            Offer::Longer(_) => "longer",
            Offer::Graph { .. } => "graph",
            Offer::Plot(_) => "plot",
            Offer::Path(..) => "path",
            Offer::Implementation => "implementation",
            Offer::Values(_) => "values",
            Offer::Models(_) => "model",
        }
    }

    pub fn title(&self) -> String {
        let fixed = match self {
            Offer::Values(names) if names.len() == 1 => return format!("Give {} a value", names[0]),
            Offer::Values(names) => return format!("Give {} values", names.join(", ")),
            Offer::Models(present) => return format!("Model: {present} · switch"),
            Offer::Longer(_) => "Run longer",
            Offer::Graph { is_timed: true, .. } => "Zone graph",
            Offer::Graph { .. } => "State graph",
            Offer::Plot(_) => "Plot",
            Offer::Path(..) => "Path",
            Offer::Implementation => "Implementation",
        };
        fixed.to_owned()
    }
}

/// The offers for the outcome with this index.
pub(super) fn of_outcome(outcome: &Outcome, index: usize, model: &Model) -> Vec<Offer> {
    let Some(answer) = &outcome.answer else { return Vec::new() };
    let is_consistency = outcome.question == Question::Consistency;
    let task = outcome.query.clone().map_or(Task::Model, Task::Query);
    let is_partial = matches!(answer.status, Status::Partial(_)) && !outcome.is_provisional;
    let graph = match &outcome.query {
        Some(Query::From(start, _)) => Some(Offer::Graph { start: Some(start.clone()), is_timed: true }),
        _ => None,
    };
    let offers = [
        is_partial.then_some(Offer::Longer(task)),
        is_plottable(answer, &model.parameters).then_some(Offer::Plot(index)),
        answer.path.as_ref().map(|path| Offer::Path(outcome.title().to_owned(), path.clone().into())),
        (is_consistency && answer.witness.is_some() && model.is_plain_network())
            .then_some(Offer::Implementation),
        graph,
    ];
    offers.into_iter().flatten().collect()
}
