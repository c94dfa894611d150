//! The answers about traces in words: the inverse method, tiles, optima, and the runs of processes.

use paramata_engine::model::{Direction, End, Model, Parameter, Query, Rational};
use paramata_engine::{Answer, Extremum, Path, Status, Step};

use super::answers::show_valuation;

/// The most tiles, and steps of a trace, that a tooltip spells out.
const MAX_LISTED: usize = 16;
/// The most characters of a state in a message.
const MAX_STATE: usize = 600;

/// The answer in one line, if the question is one of those here. A partial one lacks its mark.
pub(super) fn summary(query: &Query, answer: &Answer) -> Option<String> {
    if let Some(extremum) = &answer.optimum {
        return Some(show_optimum(extremum, answer));
    }
    let is_complete = answer.status == Status::Complete;
    let count = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    match (query, &answer.tiles, answer.states) {
        (_, Some(tiles), _) if is_complete => Some(format!("covered by {}", count(tiles.len(), "tile"))),
        (_, Some(tiles), _) => Some(format!("{} so far", count(tiles.len(), "tile"))),
        (.., Some(states)) => {
            Some(format!("{}{}", count(states, "symbolic state"), if is_complete { "" } else { " so far" }))
        }
        (Query::SameTraces(_) | Query::SameMoves(_), ..) if answer.witness.is_some() => {
            Some(match (is_complete, answer.outer.to_string()) {
                (true, all) if all == "true" => "same traces for every valuation".to_owned(),
                (true, constraint) => format!("same traces if {constraint}"),
                (false, all) if all == "true" => "no constraint proved yet".to_owned(),
                (false, constraint) => format!("no constraint proved yet; it will imply {constraint}"),
            })
        }
        _ => None,
    }
}

/// What there is to say beyond the summary.
pub(super) fn details(query: &Query, answer: &Answer, parameters: &[Parameter]) -> Vec<String> {
    let tiles = answer.tiles.iter().flatten().zip(1..);
    let mut lines: Vec<String> = (tiles.clone().take(MAX_LISTED))
        .map(|(tile, number)| {
            format!("Tile {number}: {}, from {}.", tile.set, show_valuation(parameters, &tile.reference))
        })
        .collect();
    lines.extend(tiles.count().checked_sub(MAX_LISTED + 1).map(|more| format!("And {} more.", more + 1)));
    let alone = |(parameter, range): (&Parameter, String)| {
        format!("Alone, {} can move within {range}.", parameter.name)
    };
    lines.extend(leeway(query, answer, parameters).into_iter().map(alone));
    lines.extend(answer.optimum.as_ref().and_then(|extremum| optimum_details(extremum, answer)));
    lines
}

/// The answer of `EFpmin` or `EFpmax`, if a valuation attains it or comes arbitrarily close, and which of the two.
pub fn optimum(answer: &Answer) -> Option<&End> {
    answer.optimum.as_ref()?.bound.as_ref()
}

fn show_optimum(Extremum { parameter, direction, .. }: &Extremum, answer: &Answer) -> String {
    let (noun, size) = if *direction == Direction::Min { ("minimum", "small") } else { ("maximum", "large") };
    match optimum(answer) {
        Some(End { value, included: true }) => format!("{noun} {parameter} = {value}"),
        Some(End { value, .. }) => format!("no {noun}: {parameter} gets arbitrarily close to {value}"),
        None if answer.inner.is_empty() => format!("no {noun}: false for every valuation"),
        None => format!("no {noun}: {parameter} can be arbitrarily {size}"),
    }
}

fn optimum_details(Extremum { parameter, direction, .. }: &Extremum, answer: &Answer) -> Option<String> {
    let valuations = answer.inner.to_string();
    let among =
        if valuations == "true" { "for every valuation".to_owned() } else { format!("if {valuations}") };
    let noun = if *direction == Direction::Min { "infimum" } else { "supremum" };
    Some(match optimum(answer) {
        Some(End { included: true, .. }) => format!("It is attained {among}."),
        Some(End { value, .. }) => {
            format!(
                "The {noun} {value} is not attained: with {parameter} = {value} the goal is not reached. It is reached {among}."
            )
        }
        None if answer.inner.is_empty() => return None,
        None => format!("The goal is reached {among}."),
    })
}

/// For the inverse method, the range of each parameter while the others keep their reference values.
pub fn leeway<'a>(
    query: &Query,
    answer: &Answer,
    parameters: &'a [Parameter],
) -> Vec<(&'a Parameter, String)> {
    let (Query::SameTraces(reference) | Query::SameMoves(reference), Status::Complete) =
        (query, &answer.status)
    else {
        return Vec::new();
    };
    let range = |(index, parameter): (usize, &'a Parameter)| {
        let [low, high]: [Option<End>; 2] = answer.inner.leeway(reference, index)?;
        Some((parameter, Parameter { low, high, ..parameter.clone() }.show_range()))
    };
    parameters.iter().enumerate().filter_map(range).collect()
}

/// An event with what it changes, or a rule with its branch if it has several.
pub fn step(step: &Step, model: &Model) -> String {
    let rules = model.commands().zip(model.rewriting.iter().flat_map(|it| &it.rules));
    let mut edits = rules
        .filter(|(_, rule)| rule.edits.len() > 1)
        .flat_map(|(command, rule)| command.branches.iter().zip(&rule.edits));
    let action = step.action.as_deref().unwrap_or_default();
    match edits.find(|(branch, _)| step.branches == [branch.origin]) {
        Some((_, edit)) => format!("{action}.{}", edit.name),
        None => format!("{action} {}", step.change).trim().to_owned(),
    }
}

/// The end of a run of processes or rules, and its trace. Of a τ step only what it changes is shown.
pub(super) fn arrival(path: &Path, model: &Model) -> String {
    let parameters = &model.parameters;
    let (mut items, mut waited) = (Vec::new(), Rational::ZERO);
    let wait = |time: Rational| (!time.is_zero()).then(|| format!("wait {time}"));
    for it in &path.steps {
        waited += &it.delay.clone().unwrap_or_default();
        if model.processes.is_none() || it.action.as_deref() != Some("tau") || !it.change.is_empty() {
            items.extend(wait(std::mem::take(&mut waited)));
            items.push(step(it, model));
        }
    }
    items.extend(wait(waited + path.last_delay.clone().unwrap_or_default()));
    if path.omitted > 0 || items.len() > MAX_LISTED {
        items.splice(..items.len().saturating_sub(MAX_LISTED), ["…".to_owned()]);
    }
    let noun = if model.rewriting.is_some() { "the graph" } else { "state" };
    let valuation = (!path.valuation.is_empty())
        .then(|| format!(" with {}", show_valuation(parameters, &path.valuation)));
    let (valuation, trace) = (valuation.unwrap_or_default(), items.join(" → "));
    let state = match (path.end(), path.end().char_indices().nth(MAX_STATE)) {
        // Without variables only its trace tells a state from the others.
        ("", _) if items.is_empty() => return format!("the initial state{valuation}"),
        ("", _) if valuation.is_empty() => return format!("the state after the trace {trace}"),
        ("", _) => return format!("the state after the trace {trace},{valuation}"),
        (whole, None) => format!("{noun} {whole}"),
        (whole, Some((end, _))) => {
            format!("{noun} {}, …)", &whole[..whole[..end].rfind(", ").unwrap_or(end)])
        }
    };
    let how = if items.is_empty() { "at the start".to_owned() } else { format!("by the trace {trace}") };
    format!("{state}{valuation}, {how}")
}
