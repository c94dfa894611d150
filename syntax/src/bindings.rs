//! Values and ranges for undefined constants, as annotations and command-line options give them.

use std::collections::BTreeMap;

use paramata_model::{End, Parameter, ParameterKind, Rational, Role, Value};

/// What is said about some undefined constants, by name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bindings {
    given: BTreeMap<String, Binding>,
    roles: BTreeMap<String, Role>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    Value(Value),
    /// The constant is a parameter between these ends.
    Range(End, Option<End>),
}

impl Bindings {
    /// Adds values written as `N=4,p=0.3,q=1/3`.
    pub fn add_values(&mut self, text: &str) -> Result<(), String> {
        for (name, value) in parse_values(text)? {
            if let Some(Binding::Value(first)) =
                self.get(name).filter(|it| **it != Binding::Value(value.clone()))
            {
                return Err(format!("`{name}` is given both {first} and {value}; keep one"));
            }
            self.insert(name, Binding::Value(value));
        }
        Ok(())
    }

    /// Adds a range, a role or both, written as in `p in [0.1,0.9]` or `d in [0,5] upper`.
    pub fn add_parameter(&mut self, text: &str) -> Result<(), String> {
        let (name, rest) =
            split_name(text).ok_or("expected a name and a range, such as `p in [0.1, 0.9]`")?;
        let roles = [("lower", Role::Lower), ("upper", Role::Upper)];
        let with_role =
            roles.into_iter().find_map(|(word, role)| Some((rest.strip_suffix(word)?.trim_end(), role)));
        let (range, role) = with_role.map_or((rest, None), |(range, role)| (range, Some(role)));
        if !range.is_empty() || role.is_none() {
            self.insert(name, parse_range(name, range)?);
        }
        self.roles.extend(role.map(|role| (name.to_owned(), role)));
        Ok(())
    }

    /// These bindings, with those of `stronger` in place of any for the same name.
    pub fn overridden_by(mut self, stronger: &Bindings) -> Bindings {
        self.given.extend(stronger.given.clone());
        self.roles.extend(stronger.roles.clone());
        self
    }

    /// Only the bindings whose name passes the test.
    pub fn filtered(&self, keep: impl Fn(&str) -> bool) -> Bindings {
        let mut kept = self.clone();
        kept.given.retain(|name, _| keep(name));
        kept.roles.retain(|name, _| keep(name));
        kept
    }

    pub(crate) fn role(&self, name: &str) -> Option<Role> {
        self.roles.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.given.keys().chain(self.roles.keys()).map(String::as_str)
    }

    pub fn with_value(mut self, name: &str, value: Value) -> Bindings {
        self.insert(name, Binding::Value(value));
        self
    }

    pub fn values(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.given.keys().filter_map(|name| Some((name.as_str(), self.value(name)?)))
    }

    pub fn value(&self, name: &str) -> Option<&Value> {
        if let Binding::Value(value) = self.get(name)? { Some(value) } else { None }
    }

    /// The values, as in `N = 4, p = 0.3`.
    pub fn show_values(&self) -> String {
        self.values().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }

    /// The value or the range that a name is given, as in `N = 4` or `p in [0.1, 0.9]`.
    pub fn show(&self, name: &str) -> Option<String> {
        Some(match self.get(name)? {
            Binding::Value(value) => format!("{name} = {value}"),
            Binding::Range(low, high) => {
                let whole = Parameter::new(name, ParameterKind::Timing);
                format!(
                    "{name} in {}",
                    Parameter { low: Some(low.clone()), high: high.clone(), ..whole }.show_range()
                )
            }
        })
    }

    /// Whether a name is given a value or a range.
    pub fn has(&self, name: &str) -> bool {
        self.given.contains_key(name)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Binding> {
        self.given.get(name)
    }

    pub(crate) fn insert(&mut self, name: &str, binding: Binding) {
        self.given.insert(name.to_owned(), binding);
    }
}

/// The name at the start of the text and what follows it, both without surrounding space.
pub(crate) fn split_name(text: &str) -> Option<(&str, &str)> {
    let text = text.trim();
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len()));
    name.starts_with(|c: char| !c.is_ascii_digit()).then_some((name, rest.trim_start()))
}

/// The names are slices of `text`.
pub(crate) fn parse_values(text: &str) -> Result<Vec<(&str, Value)>, String> {
    let parse = |part| {
        let malformed =
            || format!("expected a name and a value such as `N = 4`, found `{}`", str::trim(part));
        let (name, rest) = split_name(part).ok_or_else(malformed)?;
        let value = match rest.strip_prefix('=').ok_or_else(malformed)?.trim() {
            "true" => Value::Bool(true),
            "false" => Value::Bool(false),
            number => {
                Value::Real(number.parse().map_err(|error| format!("bad value for `{name}`: {error}"))?)
            }
        };
        Ok((name, value))
    };
    text.split(',').map(parse).collect()
}

/// Reads `in [0.1, 0.9]`. A round bracket leaves its end out, and `inf` is no upper end.
fn parse_range(name: &str, text: &str) -> Result<Binding, String> {
    let malformed = || format!("expected a range such as `{name} in [0.1, 0.9]`");
    let range = text.strip_prefix("in").ok_or_else(malformed)?.trim();
    let inside = range
        .strip_prefix(['[', '('])
        .and_then(|rest| rest.strip_suffix([']', ')']))
        .ok_or_else(malformed)?;
    let (low, high) = inside.split_once(',').ok_or_else(malformed)?;
    let end = |number: &str, included| match number.parse::<Rational>() {
        Ok(value) => Ok(End { value, included }),
        Err(error) => Err(format!("bad range for `{name}`: {error}")),
    };
    let low = end(low, range.starts_with('['))?;
    let high = if high.trim() == "inf" { None } else { Some(end(high, range.ends_with(']'))?) };
    let is_empty =
        |high: &End| low.value > high.value || low.value == high.value && !(low.included && high.included);
    if high.as_ref().is_some_and(is_empty) {
        return Err(format!("the range {range} of `{name}` is empty"));
    }
    Ok(Binding::Range(low, high))
}
