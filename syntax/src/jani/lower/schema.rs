//! The keys that JANI's specification gives each object. One that was passed over could be a misspelt guard.

use super::Lowering;
use crate::jani::json::{Content, Json};
use crate::portability::Tool;
use crate::suggest::near_name;
use crate::{Code, Diagnostic, Span};

/// The keys of an object, each with those of the objects under it. Expressions are checked as they are lowered.
struct Schema(&'static [(&'static str, Option<&'static Schema>)]);

const WRAPPED: Option<&Schema> = Some(&Schema(&[("exp", None)]));
const TYPE: Option<&Schema> = Some(&Schema(&[
    ("kind", None),
    ("base", None),
    ("lower-bound", None),
    ("upper-bound", None),
    ("ref", None),
]));
const VARIABLES: Option<&Schema> =
    Some(&Schema(&[("name", None), ("type", TYPE), ("transient", None), ("initial-value", None)]));
const PARAMETERS: Option<&Schema> = Some(&Schema(&[("name", None), ("type", TYPE)]));
const FUNCTIONS: Option<&Schema> =
    Some(&Schema(&[("name", None), ("type", TYPE), ("parameters", PARAMETERS), ("body", None)]));
const ASSIGNMENTS: Option<&Schema> = Some(&Schema(&[("ref", None), ("value", None), ("index", None)]));
const LOCATIONS: Option<&Schema> = Some(&Schema(&[
    ("name", None),
    ("time-progress", WRAPPED),
    ("transient-values", Some(&Schema(&[("ref", None), ("value", None)]))),
]));
const EDGES: Option<&Schema> = Some(&Schema(&[
    ("location", None),
    ("action", None),
    ("rate", WRAPPED),
    ("priority", WRAPPED),
    ("guard", WRAPPED),
    // Storm adds this.
    ("assignments", ASSIGNMENTS),
    (
        "destinations",
        Some(&Schema(&[("location", None), ("probability", WRAPPED), ("assignments", ASSIGNMENTS)])),
    ),
]));
const AUTOMATA: Option<&Schema> = Some(&Schema(&[
    ("name", None),
    ("variables", VARIABLES),
    ("functions", FUNCTIONS),
    ("restrict-initial", WRAPPED),
    ("locations", LOCATIONS),
    ("initial-locations", None),
    ("edges", EDGES),
]));
const SYSTEM: Option<&Schema> = Some(&Schema(&[
    ("elements", Some(&Schema(&[("automaton", None), ("input-enable", None)]))),
    ("syncs", Some(&Schema(&[("synchronise", None), ("result", None)]))),
]));
const MODEL: Schema = Schema(&[
    ("jani-version", None),
    ("name", None),
    ("metadata", None),
    ("type", None),
    ("features", None),
    ("actions", Some(&Schema(&[("name", None)]))),
    ("constants", Some(&Schema(&[("name", None), ("type", TYPE), ("value", None)]))),
    ("variables", VARIABLES),
    ("functions", FUNCTIONS),
    ("datatypes", None),
    ("restrict-initial", WRAPPED),
    ("properties", None),
    ("automata", AUTOMATA),
    ("system", SYSTEM),
]);

/// Each only adds forms, which are refused where they stand unless they are computed.
const FEATURES: [&str; 13] = [
    "arrays",
    "datatypes",
    "derived-operators",
    "edge-priorities",
    "functions",
    "hyperbolic-functions",
    "multi-objective-properties",
    "named-expressions",
    "nondet-selection",
    "state-exit-rewards",
    "tradeoff-properties",
    "trigonometric-functions",
    "x-distributions",
];

/// The keys of an operator that is computed.
pub(super) fn operand_keys(op: &str) -> Option<&'static [&'static str]> {
    Some(match op {
        "-" => &["op", "left", "right", "exp"],
        "∧" | "∨" | "⇒" | "+" | "*" | "/" | "%" | "min" | "max" | "log" | "pow" | "=" | "≠" | "<" | "≤"
        | ">" | "≥" => &["op", "left", "right"],
        "¬" | "floor" | "ceil" | "trc" | "abs" | "sgn" | "Pmin" | "Pmax" | "∃" | "∀" => &["op", "exp"],
        "ite" => &["op", "if", "then", "else"],
        "call" => &["op", "function", "args"],
        "filter" => &["op", "fun", "values", "states"],
        "initial" | "deadlock" => &["op"],
        "Emin" | "Emax" => {
            &["op", "exp", "accumulate", "reach", "step-instant", "time-instant", "reward-instants"]
        }
        "Smin" | "Smax" => &["op", "exp", "accumulate"],
        "U" | "W" | "R" => &["op", "left", "right", "step-bounds", "time-bounds", "reward-bounds"],
        "F" | "G" => &["op", "exp", "step-bounds", "time-bounds", "reward-bounds"],
        _ => return None,
    })
}

impl<'a> Lowering<'a> {
    pub(super) fn check_model_keys(&mut self, root: &'a Json) {
        self.check_schema(root, &MODEL);
        for feature in self.list(root, "features") {
            let Some((name, span)) = self.string(feature).filter(|(name, _)| !FEATURES.contains(name)) else {
                continue;
            };
            // The specification leaves the names with this prefix to tools.
            match name.starts_with("x-") {
                true => _ = self.refuse(span, &format!("the feature `{name}`")),
                false => self.unknown("feature", (name, span), FEATURES.into_iter()),
            }
        }
        if root
            .get("functions")
            .is_some_and(|it| !matches!(&it.content, Content::List(all) if all.is_empty()))
            && self.list(root, "features").iter().all(|it| it.text() != Some("functions"))
        {
            let what = "functions unless `features` lists `functions`";
            self.scope.report(Tool::Jani.refuses(root.get("type").unwrap_or(root).span, what));
        }
    }

    fn check_schema(&mut self, value: &'a Json, schema: &Schema) {
        if let Content::List(items) = &value.content {
            return items.iter().for_each(|item| self.check_schema(item, schema));
        }
        self.has_keys_among(value, schema.0.iter().map(|(key, _)| *key));
        for (key, inner) in schema.0 {
            if let Some((value, inner)) = inner.and_then(|inner| Some((value.get(key)?, inner))) {
                self.check_schema(value, inner);
            }
        }
    }

    /// `None` after reporting a key that is not among these, nor `comment`.
    pub(super) fn only_keys(&mut self, object: &'a Json, keys: &[&'static str]) -> Option<()> {
        self.has_keys_among(object, keys.iter().copied()).then_some(())
    }

    fn has_keys_among(&mut self, object: &'a Json, keys: impl Iterator<Item = &'static str> + Clone) -> bool {
        let Content::Object(members) = &object.content else { return true };
        let mut is_understood = true;
        for (key, value) in
            members.iter().filter(|(key, _)| &**key != "comment" && keys.clone().all(|it| it != &**key))
        {
            let before =
                self.input.text[..value.span.start as usize].trim_end().trim_end_matches(':').trim_end();
            let start = before[..before.len() - 1].rfind('"').map_or(0, |quote| quote + 1);
            let span = Span::new(start, before.len() - 1);
            if key.starts_with("x-") {
                self.refuse(span, &format!("the key `{key}` of another tool"));
            } else {
                let unknown =
                    Diagnostic::new(Code::UnknownName, span, format!("JANI has no key `{key}` here"));
                self.scope.report(unknown.suggesting(span, near_name(key, keys.clone())));
            }
            is_understood = false;
        }
        is_understood
    }
}
