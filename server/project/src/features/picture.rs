//! What a lens shows.

use paramata_engine::model::{Budget, Origin, Parameter, Rational};
use paramata_engine::{Path, sketch};

use crate::pictures::{self, MAX_DRAWN_STATES};
use crate::pipeline::{ModelPart, Offer, Outcome, Worker, implementation, reason, show_valuation, step_text};

pub struct Picture {
    pub title: String,
    pub content: Content,
    /// What the arrows of a graph or the steps of a path stand for, in order.
    pub links: Vec<Option<Origin>>,
}

pub enum Content {
    Svg(String),
    Steps(Vec<String>),
    /// A PRISM model.
    Model(String),
}

/// The picture, or why there is none. For a graph or an implementation this explores states.
pub fn picture(
    offer: &Offer,
    model: &ModelPart,
    outcomes: &[Outcome],
    budget: &Budget,
) -> Result<Picture, String> {
    let (parameters, name) =
        (&model.model().parameters, model.file.source.path.file_name().unwrap_or_default().display());
    let (title, content, links) = match offer {
        Offer::Graph { start, .. } => {
            let found = sketch(model.model().clone(), start.as_ref(), MAX_DRAWN_STATES, budget);
            let found = found.map_err(|status| reason(&status).unwrap_or_default())?;
            let links = found.arrows.iter().map(|arrow| arrow.branches.first().copied()).collect();
            (format!("{} of {name}", offer.title()), Content::Svg(pictures::graph(&found)), links)
        }
        Offer::Plot(index) => {
            let outcome = &outcomes[*index];
            let svg = pictures::plot(outcome, model).ok_or("the answer is not in yet")?;
            (format!("{}: {}", outcome.title(), outcome.summary(parameters)), Content::Svg(svg), Vec::new())
        }
        Offer::Path(title, path) => {
            let (steps, links) = steps(path, model, parameters).into_iter().unzip();
            (title.clone(), Content::Steps(steps), links)
        }
        Offer::Implementation => {
            let answer = outcomes.first().and_then(|it| it.answer.as_ref());
            let text = implementation(&mut Worker::new(model), parameters, answer, budget)?;
            (format!("An implementation of {name}"), Content::Model(text), Vec::new())
        }
        Offer::Longer(_) | Offer::Values(_) | Offer::Models(_) => {
            return Err("there is nothing to show".to_owned());
        }
    };
    Ok(Picture { title, content, links })
}

/// The start, each step with only what it changes, and the end.
fn steps(path: &Path, model: &ModelPart, parameters: &[Parameter]) -> Vec<(String, Option<Origin>)> {
    let wait =
        |delay: &Option<Rational>| delay.as_ref().filter(|it| !it.is_zero()).map(|it| format!("wait {it}"));
    let valuation = (!path.valuation.is_empty())
        .then(|| format!(" with {}", show_valuation(parameters, &path.valuation)));
    let mut lines = vec![(format!("start {}{}", path.start, valuation.unwrap_or_default()), None)];
    lines.extend((path.omitted > 0).then(|| (format!("… {} steps …", path.omitted), None)));
    for step in &path.steps {
        lines.extend(wait(&step.delay).map(|it| (it, None)));
        lines.push((step_text(step, model.model()), step.branches.first().copied()));
    }
    lines.extend(wait(&path.last_delay).map(|it| (it, None)));
    lines.extend((!path.steps.is_empty()).then(|| (format!("end {}", path.end()), None)));
    lines
}
