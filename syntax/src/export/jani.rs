//! A model as JANI: an automaton with one location for each module, over global variables.

use std::cell::Cell;

use paramata_model::*;
use rustc_hash::FxHashMap;

use super::jani_expr::{list, object, string};
use super::names::Names;
use super::{Export, Written, left_out, type_name};

pub(super) struct Writer<'a> {
    pub export: &'a Export,
    pub names: Names,
    /// Whether the expression at hand is in a property, where labels may stand for their conditions.
    pub is_in_property: Cell<bool>,
    /// Why the expression at hand cannot be written.
    pub obstacle: Cell<Option<&'static str>>,
}

/// For the commands of one module with one action, if they can fire: the action of their moves if they come
/// first in them. The first partner sets the rewards.
type Parts = FxHashMap<(usize, Option<usize>), Option<Option<usize>>>;

pub(super) fn write(export: &Export, name: &str, budget: &Budget) -> Result<Written, String> {
    if !export.model.is_plain_network() {
        return Err(super::NO_NETWORK.to_owned());
    } else if export.model.has_intervals() {
        return Err("JANI has no intervals; use `--to prism`".to_owned());
    }
    let (model, mut notes) = (&export.model, Vec::new());
    let writer = Writer {
        export,
        names: Names::for_jani(export),
        is_in_property: false.into(),
        obstacle: None.into(),
    };
    let names = &writer.names;
    let moves = model.synchronisations(budget).map_err(|stop| stop.to_string())?;
    let mut parts = Parts::default();
    for Synchronisation { action, partners, .. } in &moves {
        parts.extend(
            partners.iter().enumerate().map(|(position, it)| (*it, (position == 0).then_some(*action))),
        );
    }
    let vectors = moves.iter().filter(|it| it.partners[0].1.is_some()).map(|it| writer.vector(it));
    let elements = names.modules.iter().map(|name| object([("automaton", string(name))]));
    let system =
        format!("{{\n    \"elements\": {},\n    \"syncs\": {}\n  }}", list(elements), lines(vectors, 2));
    let restriction =
        if let Initial::Satisfying(condition, _) = &model.initial { condition } else { &Expr::TRUE };
    let constants: Vec<String> =
        (0..model.parameters.len()).map(|it| writer.constant(it, &mut notes)).collect();
    let mut members = vec![
        ("jani-version", "1".to_owned()),
        ("name", string(name)),
        ("type", string(type_name(model.kind))),
        ("features", list(["derived-operators", "state-exit-rewards"].map(string))),
        ("actions", lines(names.actions.iter().map(|name| object([("name", string(name))])), 1)),
        ("constants", lines(constants, 1)),
        ("variables", lines(writer.variables(), 1)),
        ("restrict-initial", writer.wrapped(restriction)),
        ("automata", lines((0..model.modules.len()).map(|module| writer.automaton(module, &parts)), 1)),
        ("system", system),
    ];
    if let Some(reason) = writer.obstacle.take() {
        return Err(reason.to_owned());
    }
    writer.is_in_property.set(true);
    let properties = export.properties.iter().zip(&names.properties).filter_map(|(property, name)| {
        let text = object([("name", string(name)), ("expression", writer.property(&property.formula))]);
        let obstacle = writer.obstacle.take();
        notes.extend(obstacle.map(|reason| left_out(&property.title, reason)));
        obstacle.is_none().then_some(text)
    });
    members.push(("properties", lines(properties, 1)));
    let members: Vec<String> = members.iter().map(|(key, value)| format!("  \"{key}\": {value}")).collect();
    Ok(Written { text: format!("{{\n{}\n}}\n", members.join(",\n")), notes })
}

/// A list with a line for each item, in a member that is nested this deep.
fn lines(items: impl IntoIterator<Item = String>, depth: usize) -> String {
    let indent = "  ".repeat(depth);
    let items: Vec<String> = items.into_iter().map(|item| format!("\n{indent}  {item}")).collect();
    if items.is_empty() { "[]".to_owned() } else { format!("[{}\n{indent}]", items.join(",")) }
}

fn bounded(base: &str, low: String, high: Option<String>) -> String {
    let members = [("kind", string("bounded")), ("base", string(base)), ("lower-bound", low)];
    object(members.into_iter().chain(high.map(|high| ("upper-bound", high))))
}

impl Writer<'_> {
    fn wrapped(&self, expr: &Expr) -> String {
        object([("exp", self.expr(expr))])
    }

    fn constant(&self, index: usize, notes: &mut Vec<String>) -> String {
        let (parameter, name) = (&self.export.model.parameters[index], &self.names.parameters[index]);
        let usual = Parameter::new(name, parameter.kind);
        if parameter.low.iter().chain(&parameter.high).any(|end| !end.included) {
            notes.push(format!("JANI has closed ranges only, so that of `{name}` now includes its ends"));
        }
        let end = |end: &End| self.expr(&Expr::Value(Value::Real(end.value.clone())));
        let ty = match (&parameter.low, &parameter.high) == (&usual.low, &usual.high) {
            true => string("real"),
            false => parameter
                .low
                .as_ref()
                .map_or(string("real"), |low| bounded("real", end(low), parameter.high.as_ref().map(end))),
        };
        object([("name", string(name)), ("type", ty)])
    }

    fn variables(&self) -> Vec<String> {
        let (model, names) = (&self.export.model, &self.names);
        let declare = |name: &String, ty, start: Option<String>, is_transient: bool| {
            let optional = [("initial-value", start), ("transient", is_transient.then(|| "true".to_owned()))];
            let optional = optional.into_iter().filter_map(|(key, value)| Some((key, value?)));
            object([("name", string(name)), ("type", ty)].into_iter().chain(optional))
        };
        let variable = |(index, name): (usize, &String)| {
            let start = if let Initial::State(values) = &model.initial { Some(values[index]) } else { None };
            let ty = match model.variables[index].ty {
                VariableType::Bool => {
                    return declare(name, string("bool"), start.map(|it| (it != 0).to_string()), false);
                }
                VariableType::Range(i32::MIN, i32::MAX) => string("int"),
                VariableType::Range(low, high) => bounded("int", low.to_string(), Some(high.to_string())),
            };
            declare(name, ty, start.map(|it| it.to_string()), false)
        };
        let mut all: Vec<String> = names.variables.iter().enumerate().map(variable).collect();
        for (names, ty, start) in
            [(&names.clocks, "clock", "0"), (&names.labels, "bool", "false"), (&names.rewards, "real", "0")]
        {
            all.extend(
                names.iter().map(|name| declare(name, string(ty), Some(start.to_owned()), ty != "clock")),
            );
        }
        all
    }

    fn assignment(&self, name: &str, value: &Expr) -> String {
        object([("ref", string(name)), ("value", self.expr(value))])
    }

    /// The assignments of what each structure gives a state, or a move with this action.
    fn rewards(&self, action: Option<&str>) -> Vec<String> {
        let assignment = |((_, lines), name): (&(String, Vec<Reward>), &String)| {
            let lines = lines.iter().filter(|line| line.action.as_deref() == action);
            let terms: Vec<Expr> =
                lines.map(|it| Expr::conditional(it.guard.clone(), it.value.clone(), Expr::int(0))).collect();
            (!terms.is_empty()).then(|| object([("ref", string(name)), ("value", self.chain("+", &terms))]))
        };
        self.export.rewards.iter().zip(&self.names.rewards).filter_map(assignment).collect()
    }

    fn automaton(&self, index: usize, parts: &Parts) -> String {
        let model = &self.export.model;
        let mut location = vec![("name", string("l"))];
        location
            .extend(model.modules[index].invariant.iter().map(|(it, _)| ("time-progress", self.wrapped(it))));
        if index == 0 {
            let labels = self.export.labels.iter().zip(&self.names.labels);
            let labels = labels.map(|((_, condition), name)| self.assignment(name, condition));
            location.push(("transient-values", lines(labels.chain(self.rewards(None)), 2)));
        }
        let mut edges = Vec::new();
        for command in &model.modules[index].commands {
            let Some(led) = parts.get(&(index, command.action)) else { continue };
            let rewards = led.map(|action| self.rewards(Some(action.map_or("", |it| &model.actions[it]))));
            let rewards = rewards.unwrap_or_default();
            match model.kind {
                ModelKind::ContinuousChain => {
                    edges.extend(command.branches.chunks(1).map(|it| self.edge(command, it, &rewards)))
                }
                _ => edges.push(self.edge(command, &command.branches, &rewards)),
            }
        }
        object([
            ("name", string(&self.names.modules[index])),
            ("locations", list([object(location)])),
            ("initial-locations", list([string("l")])),
            ("edges", lines(edges, 2)),
        ])
    }

    /// In a continuous-time chain an edge has one branch, whose weight is its rate.
    fn edge(&self, command: &Command, branches: &[Branch], rewards: &[String]) -> String {
        let has_rate = self.export.model.kind == ModelKind::ContinuousChain;
        let weight = |branch: &Branch| self.wrapped(branch.weight.bounds()[0]);
        let destination = |branch: &Branch| {
            let assignments = branch
                .assignments
                .iter()
                .map(|it| self.assignment(&self.names.variables[it.target], &it.value));
            let resets =
                branch.resets.iter().map(|it| self.assignment(&self.names.clocks[it.target], &it.value));
            let mut members = vec![("location", string("l"))];
            members.extend((!has_rate).then(|| ("probability", weight(branch))));
            members.push(("assignments", list(assignments.chain(resets).chain(rewards.iter().cloned()))));
            object(members)
        };
        if branches.is_empty() {
            self.obstacle.set(Some("JANI has no edge without a destination; use `--to prism`"));
        }
        let mut members = vec![("location", string("l"))];
        members.extend(command.action.map(|action| ("action", string(&self.names.actions[action]))));
        members.extend(branches.first().filter(|_| has_rate).map(|branch| ("rate", weight(branch))));
        members.push(("guard", self.wrapped(&command.guard)));
        members.push(("destinations", list(branches.iter().map(destination))));
        object(members)
    }

    fn vector(&self, Synchronisation { action, partners, .. }: &Synchronisation) -> String {
        let name = |action: Option<usize>| action.map(|action| string(&self.names.actions[action]));
        let mut entries = vec!["null".to_owned(); self.names.modules.len()];
        partners.iter().for_each(|(module, own)| entries[*module] = name(*own).unwrap_or_default());
        object([("synchronise", list(entries))].into_iter().chain(name(*action).map(|it| ("result", it))))
    }
}
