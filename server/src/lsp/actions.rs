//! Code lenses and the commands behind them. `docs/protocol.md` describes what goes beyond the standard.

use std::io;
use std::time::Duration;

use paramata_engine::model::Budget;
use paramata_project::features::{self, Content, Picture};
use paramata_project::files::file_name;
use paramata_project::pipeline::{Lens, Mark, ModelPart, Offer, Outcome};
use paramata_project::source::Source;
use paramata_syntax::Span;
use serde_json::{Value, json};
use tempfile::TempDir;
use tower_lsp::lsp_types::{CodeLens, Command, Location, Position, Url};

use super::document::View;
use super::session::Session;
use super::to_proto;

pub(super) const SHOW: &str = "paramata.show";
pub(super) const RUN_LONGER: &str = "paramata.runLonger";
pub(super) const CANCEL: &str = "paramata.cancel";
pub(super) const APPLY: &str = "paramata.apply";
pub(super) const SWITCH_MODEL: &str = "paramata.switchModel";
pub(super) const GIVE_VALUES: &str = "paramata.giveValues";
pub(super) const KEEP_VALUES: &str = "paramata.keepValues";

/// A picture is looked at right away, so it does not get the time of an analysis.
const MAX_PICTURE_TIME: Duration = Duration::from_secs(10);

/// Which lens of a document is meant: of one kind, that with an id, or with an index, or else the nearest to a position.
pub(super) struct Target {
    pub uri: Url,
    kind: String,
    id: Option<u64>,
    index: Option<usize>,
    position: Position,
}

/// All that drawing needs, so that it can go on while the session does.
pub(super) struct Drawing {
    offer: Offer,
    pub model: ModelPart,
    outcomes: Vec<Outcome>,
    index: usize,
    id: Option<u64>,
    pub budget: Budget,
}

impl Target {
    pub fn read(value: &Value, kind: Option<&str>) -> Option<Target> {
        Some(Target {
            uri: Url::parse(value["uri"].as_str()?).ok()?,
            kind: kind.or(value["kind"].as_str())?.to_owned(),
            id: value["id"].as_u64(),
            index: value["index"].as_u64().map(|index| index as usize),
            position: serde_json::from_value(value["position"].clone()).unwrap_or_default(),
        })
    }
}

impl Drawing {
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
            let mut target =
                json!({"uri": uri, "kind": offer.kind(), "index": *index, "id": self.id(uri, *span)});
            let name = match offer {
                Offer::Longer(_) => RUN_LONGER,
                Offer::Values(_) => GIVE_VALUES,
                Offer::Models(_) => {
                    let address = |it: &Source| to_proto::uri(self, it);
                    let models =
                        view.subject.properties.iter().flat_map(|it| &it.shared_by).map(|it| &it.source);
                    target["models"] =
                        models.map(|it| json!({"name": file_name(&it.path), "uri": address(it)})).collect();
                    target["current"] =
                        json!(view.subject.model.as_ref().ok().and_then(|it| address(&it.file.source)));
                    SWITCH_MODEL
                }
                _ => SHOW,
            };
            let command = Command::new(offer.title(), name.to_owned(), Some(vec![target]));
            CodeLens { range: to_proto::range(&view.file.source, *span), command: Some(command), data: None }
        };
        Some(view.lenses.iter().filter(|_| self.display.shows_lenses).map(lens).collect())
    }

    fn id(&self, uri: &Url, span: Span) -> Option<u64> {
        self.documents.iter().find(|it| it.uri == *uri)?.continuity.id(span)
    }

    fn lens(&self, target: &Target) -> Result<(&View, usize, &Lens), String> {
        let view = self.view(&target.uri).ok_or("this file is not open as a model or as properties")?;
        let mut lenses = view.lenses.iter().filter(|lens| lens.offer.kind() == target.kind).enumerate();
        let distance = |lens: &Lens| {
            to_proto::range(&view.file.source, lens.span).start.line.abs_diff(target.position.line)
        };
        let found = match (target.id, target.index) {
            (Some(id), _) => lenses.find(|(_, lens)| self.id(&target.uri, lens.span) == Some(id)),
            (None, Some(index)) => lenses.nth(index),
            (None, None) => lenses.min_by_key(|(_, lens)| distance(lens)),
        };
        found.map(|(index, lens)| (view, index, lens)).ok_or_else(|| self.lack_of_lens(view, target))
    }

    /// Why a target stands for nothing.
    fn lack_of_lens(&self, view: &View, target: &Target) -> String {
        let model = match &view.subject.model {
            Ok(model) => model,
            Err(_) => return "no model goes with these properties".to_owned(),
        };
        let is_meant = |span| target.id.is_none_or(|id| self.id(&target.uri, span) == Some(id));
        let answers: Vec<_> = view.hints.iter().filter(|it| it.is_answer() && is_meant(it.span)).collect();
        let mut outcomes = answers.iter().filter_map(|it| view.outcomes.get(it.outcome?));
        let unanswered =
            outcomes.clone().all(|it| it.mark() == Mark::Unanswered).then(|| outcomes.next()?.reason.clone());
        let count = model.model().parameters.len();
        match (target.kind.as_str(), &model.compiled.obstacle, unanswered.flatten()) {
            ("graph" | "plot" | "path" | "implementation" | "longer", Some(obstacle), _) => obstacle,
            ("graph", ..) if model.model().processes.is_some() => {
                "each assertion has a graph, and there is none here"
            }
            ("graph", ..) if model.file != view.file => "the graph is offered in the model's file",
            ("graph", ..) => "no graph is drawn of this kind of model",
            ("plot", ..) if count > 2 => {
                return format!("a plot shows one or two parameters, and this model has {count}");
            }
            ("plot" | "path" | "implementation" | "longer", ..)
                if answers.iter().any(|it| it.mark == Some(Mark::Pending)) =>
            {
                "the answer is not in yet"
            }
            ("plot" | "path", _, Some(reason)) => return reason,
            (kind @ ("plot" | "path"), ..) if target.id.is_some() && !answers.is_empty() => {
                return format!("this answer has no {kind} now");
            }
            ("plot" | "path", ..) if target.id.is_some() => "what this was about is gone",
            ("longer", ..) => "no answer in this file is partial",
            ("plot", ..) => "no answer in this file is over one or two parameters",
            ("path", ..) => "no answer or diagnostic in this file has a path",
            ("implementation", ..) => "this file has no model with intervals that is known to be consistent",
            _ => "there is no such kind of picture",
        }
        .to_owned()
    }

    pub fn drawing(&self, target: &Target) -> Result<Drawing, String> {
        let (view, index, Lens { span, offer }) = self.lens(target)?;
        let model = view.subject.explorable().ok_or("the model cannot be analysed")?.clone();
        let settings = self.scheduler.settings;
        let budget = settings.budget().with_time(settings.timeout.min(MAX_PICTURE_TIME));
        Ok(Drawing {
            offer: offer.clone(),
            model,
            outcomes: view.outcomes.clone(),
            index,
            id: self.id(&target.uri, *span),
            budget,
        })
    }

    pub fn run_longer(&mut self, target: &Target) -> Result<(), String> {
        let (view, _, Lens { offer, .. }) = self.lens(target)?;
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
    pub fn picture(&self, picture: &Picture, drawing: &Drawing) -> Value {
        let (field, content) = match &picture.content {
            Content::Svg(svg) => ("svg", json!(svg)),
            Content::Steps(steps) => ("steps", json!(steps)),
            Content::Model(text) => ("model", json!(text)),
        };
        json!({"title": picture.title, "index": drawing.index, "id": drawing.id, field: content, "links": self.links(picture, &drawing.model)})
    }

    /// Writes the picture to a file that only this user can read, which is removed at shutdown.
    pub fn save(&mut self, picture: &Picture, drawing: &Drawing) -> io::Result<Url> {
        let model = &drawing.model;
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
        let path =
            self.pictures.insert(folder).path().join(format!("{stem}-{}.{extension}", drawing.offer.kind()));
        std::fs::write(&path, text)?;
        Url::from_file_path(&path)
            .map_err(|()| io::Error::other("the folder for temporary files has no absolute path"))
    }
}
