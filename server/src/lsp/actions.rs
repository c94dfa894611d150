//! Code lenses and the commands behind them. `docs/protocol.md` describes what goes beyond the standard.

use std::io;
use std::time::Duration;

use paramata_engine::model::Budget;
use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::{CodeLens, Command, Location, Position, Url};

use super::document::View;
use super::session::Session;
use super::to_proto;
use crate::features::{self, Content, Picture};
use crate::pipeline::{Lens, ModelPart, Offer, Outcome};

pub(super) const SHOW: &str = "paramata.show";
pub(super) const RUN_LONGER: &str = "paramata.runLonger";
pub(super) const CANCEL: &str = "paramata.cancel";
pub(super) const APPLY: &str = "paramata.apply";

/// A picture is looked at right away, so it does not get the time of an analysis.
const MAX_PICTURE_TIME: Duration = Duration::from_secs(10);

/// Which lens of a document is meant: of one kind, that with an index or else the nearest to a position.
pub(super) struct Target {
    pub uri: Url,
    kind: String,
    index: Option<usize>,
    position: Position,
}

/// All that drawing needs, so that it can go on while the session does.
pub(super) struct Commission {
    offer: Offer,
    pub model: ModelPart,
    outcomes: Vec<Outcome>,
    pub index: usize,
    pub budget: Budget,
}

impl Target {
    pub fn read(value: &Value, kind: Option<&str>) -> Option<Target> {
        Some(Target {
            uri: Url::parse(value["uri"].as_str()?).ok()?,
            kind: kind.or(value["kind"].as_str())?.to_owned(),
            index: value["index"].as_u64().map(|index| index as usize),
            position: serde_json::from_value(value["position"].clone()).unwrap_or_default(),
        })
    }
}

impl Commission {
    pub fn draw(&self) -> Result<Picture, String> {
        features::picture(&self.offer, &self.model, &self.outcomes, &self.budget)
    }
}

impl Session {
    pub fn code_lenses(&self, uri: &Url) -> Option<Vec<CodeLens>> {
        let view = self.view(uri)?;
        let mut counts = std::collections::HashMap::<_, usize>::new();
        let lens = |Lens { span, offer }: &Lens| {
            let index = counts.entry(offer.kind()).and_modify(|count| *count += 1).or_default();
            let name = if matches!(offer, Offer::Longer(_)) { RUN_LONGER } else { SHOW };
            let arguments = vec![json!({"uri": uri, "kind": offer.kind(), "index": *index})];
            let command = Command::new(offer.title().to_owned(), name.to_owned(), Some(arguments));
            CodeLens { range: to_proto::range(&view.file.source, *span), command: Some(command), data: None }
        };
        Some(view.lenses.iter().filter(|_| self.display.shows_lenses).map(lens).collect())
    }

    fn lens(&self, target: &Target) -> Result<(&View, usize, &Offer), String> {
        let view = self.view(&target.uri).ok_or("this file is not open as a model or as properties")?;
        let mut lenses = view.lenses.iter().filter(|lens| lens.offer.kind() == target.kind).enumerate();
        let distance = |lens: &Lens| {
            to_proto::range(&view.file.source, lens.span).start.line.abs_diff(target.position.line)
        };
        let found = match target.index {
            Some(index) => lenses.nth(index),
            None => lenses.min_by_key(|(_, lens)| distance(lens)),
        };
        found.map(|(index, lens)| (view, index, &lens.offer)).ok_or_else(|| {
            let lack = match target.kind.as_str() {
                "longer" => "no answer in this file is partial",
                "graph" => "there is no graph until the model can be analysed",
                "plot" => "no answer in this file is over one or two parameters",
                "path" => "no answer or diagnostic in this file has a path",
                "implementation" => "this file has no model with intervals that is known to be consistent",
                _ => "there is no such kind of picture",
            };
            lack.to_owned()
        })
    }

    pub fn commission(&self, target: &Target) -> Result<Commission, String> {
        let (view, index, offer) = self.lens(target)?;
        let model = view.subject.explorable().ok_or("the model cannot be analysed")?.clone();
        let settings = self.scheduler.settings;
        let budget = settings.budget().with_time(settings.timeout.min(MAX_PICTURE_TIME));
        Ok(Commission { offer: offer.clone(), model, outcomes: view.outcomes.clone(), index, budget })
    }

    pub fn run_longer(&mut self, target: &Target) -> Result<(), String> {
        let (view, _, offer) = self.lens(target)?;
        if let (Offer::Longer(task), Some(model)) = (offer, view.subject.explorable()) {
            let (task, model) = (task.clone(), model.model().clone());
            self.scheduler.extend(&model, task);
            self.is_behind = true;
        }
        Ok(())
    }

    fn links(&self, picture: &Picture, model: &ModelPart) -> Vec<Option<Location>> {
        let location = |origin| {
            let (file, span) = model.locate(model.compiled.span_of(origin));
            to_proto::location(self, &file.source, span)
        };
        picture.links.iter().map(|origin| origin.and_then(location)).collect()
    }

    /// The result of the request `paramata/picture`.
    pub fn picture(&self, picture: &Picture, commission: &Commission) -> Value {
        let (field, content) = match &picture.content {
            Content::Svg(svg) => ("svg", json!(svg)),
            Content::Steps(steps) => ("steps", json!(steps)),
            Content::Model(text) => ("model", json!(text)),
        };
        json!({"title": picture.title, "index": commission.index, field: content, "links": self.links(picture, &commission.model)})
    }

    /// Writes the picture to a file that only this user can read, which is removed at shutdown.
    pub fn save(&mut self, picture: &Picture, commission: &Commission) -> io::Result<Url> {
        let model = &commission.model;
        let (extension, text) = match &picture.content {
            Content::Svg(svg) => ("svg", svg.clone()),
            Content::Model(text) => ("prism", text.clone()),
            Content::Steps(steps) => {
                let line = |(step, origin): (&String, &Option<_>)| {
                    let place =
                        origin.map(|it| model.locate(model.compiled.span_of(it))).map(|(file, span)| {
                            format!(
                                "    {}:{}",
                                file.source.path.display(),
                                file.source.place(span.start).line + 1
                            )
                        });
                    format!("{step}{}\n", place.unwrap_or_default())
                };
                (
                    "txt",
                    format!(
                        "{}\n\n{}",
                        picture.title,
                        steps.iter().zip(&picture.links).map(line).collect::<String>()
                    ),
                )
            }
        };
        let folder = self.pictures.take().map_or_else(|| TempDir::with_prefix("paramata-"), Ok)?;
        let stem = model.file.source.path.file_stem().unwrap_or_default().to_string_lossy();
        let stem: String =
            stem.chars().filter(|it| it.is_alphanumeric() || "-_".contains(*it)).take(60).collect();
        let path = self
            .pictures
            .insert(folder)
            .path()
            .join(format!("{stem}-{}.{extension}", commission.offer.kind()));
        std::fs::write(&path, text)?;
        Url::from_file_path(&path)
            .map_err(|()| io::Error::other("the folder for temporary files has no absolute path"))
    }
}
