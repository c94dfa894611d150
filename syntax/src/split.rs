//! Making a model L/U by giving a parameter's lower and upper uses a parameter each, as in Proposition 3 of
//! "Consistency in Parametric Interval Probabilistic Timed Automata". Where the two are equal, nothing changes.

use std::collections::BTreeMap;

use paramata_model::{Expr, Origin, Role};

use crate::span::{line_ending, line_start};
use crate::{CompiledModel, Fix, Home, Span, SymbolId};

/// A use of the parameter: where, as what, and for an equation what it would be with `>=` in place of `=`.
pub type ParameterUse = (Origin, Role, Option<Role>);

impl CompiledModel {
    /// The edits that split a timing parameter, unless it reaches some use through a formula or another constant.
    pub fn split_parameter(&self, text: &str, parameter: usize, uses: &[ParameterUse]) -> Option<Fix> {
        let (declared, symbols) = (&self.model.parameters[parameter], &self.facts.symbols);
        let place = self.span_of(declared.origin);
        // A member of a family has no declaration of its own.
        let name = text.get(place.range()).filter(|name| *name == declared.name)?;
        let is_imitator = self.model.automata.is_some();
        let symbol = SymbolId {
            home: Home::SameFile,
            index: symbols.declared.iter().position(|it| it.span == place)?,
        };
        let fresh = |suffix: &str| {
            let mut candidates = (0..).map(|count| format!("{name}_{suffix}{}", "_".repeat(count)));
            candidates.find(|candidate| symbols.declared.iter().all(|symbol| symbol.name != *candidate))
        };
        let names = [fresh("lower")?, fresh("upper")?];
        let mut references: Vec<Span> =
            symbols.references.iter().filter(|it| it.symbol == symbol).map(|it| it.span).collect();
        references.sort();
        // What lies past the text is in an included file, which one fix cannot reach.
        let start = self.model.automata.iter().flat_map(|automata| &automata.start);
        let start = start.filter(|it| it.contains(&|part| *part == Expr::Parameter(parameter)));
        let start: Vec<Span> = start
            .filter_map(
                |it| if let Expr::Timing(origin, ..) = it { Some(self.span_of(*origin)) } else { None },
            )
            .collect();
        let places = uses.iter().map(|it| self.span_of(it.0)).chain(references.iter().chain(&start).copied());
        if { places }.any(|span| span.end as usize > text.len()) {
            return None;
        }
        let rewritten = |span: Span, role: Role| {
            let mut written = span.of(text).to_owned();
            for reference in references.iter().rev().filter(|it| span.start <= it.start && it.end <= span.end)
            {
                let offset = (reference.start - span.start) as usize;
                written.replace_range(offset..offset + name.len(), &names[usize::from(role == Role::Upper)]);
            }
            written
        };

        // IMITATOR compares clocks only in conjunctions, where nothing but a `forall` binds more tightly.
        let both = |span: Span, first: String, second: String| match is_imitator
            && !text[..span.start as usize].trim_end().ends_with(':')
        {
            true => format!("{first} & {second}"),
            false => format!("({first} & {second})"),
        };

        let mut edits = BTreeMap::new();
        for &(origin, role, as_at_least) in uses {
            let (span, [left, right]) = (self.span_of(origin), *self.comparisons.get(&origin)?);
            let half =
                |operator, role| format!("{}{operator}{}", rewritten(left, role), rewritten(right, role));
            let [at_least, at_most] = if is_imitator { [" >= ", " <= "] } else { [">=", "<="] };
            let new = match (role, as_at_least) {
                (Role::Both, Some(Role::Lower)) => {
                    both(span, half(at_least, Role::Lower), half(at_most, Role::Upper))
                }
                (Role::Both, Some(_)) => both(span, half(at_least, Role::Upper), half(at_most, Role::Lower)),
                (Role::Both, None) => return None,
                _ => rewritten(span, role),
            };
            let has_name = references.iter().any(|it| span.touches(it.start));
            (has_name && *edits.entry(span).or_insert(new.clone()) == new).then_some(())?;
        }
        // What the initial constraint says of the parameter, it says of both.
        for span in start {
            edits.insert(span, both(span, rewritten(span, Role::Lower), rewritten(span, Role::Upper)));
        }
        let others: Vec<Span> = references
            .iter()
            .copied()
            .filter(|it| !edits.keys().any(|span| span.touches(it.start)))
            .collect();
        for reference in others {
            edits.extend([annotation_twice(text, reference, &names, is_imitator)?]);
        }
        if is_imitator {
            edits.insert(place, names.join(", "));
        } else {
            let whole = *self.declarations.get(parameter)?;
            let (before, after) = (Span { end: place.start, ..whole }, Span { start: place.end, ..whole });
            let each = names.each_ref().map(|name| format!("{}{name}{}", before.of(text), after.of(text)));
            edits.insert(whole, each.join(line_ending(text)));
        }
        Some(Fix {
            title: format!("Split `{name}` into `{}` and `{}`", names[0], names[1]),
            edits: edits.into_iter().collect(),
        })
    }
}

/// The edit that writes the `@param` around a name once for each half, with that half's role.
fn annotation_twice(
    text: &str,
    name: Span,
    halves: &[String; 2],
    is_imitator: bool,
) -> Option<(Span, String)> {
    let before = Span { start: line_start(text, name.start), end: name.start }.of(text);
    let start = name.start as usize - before.len() + before.trim_end().strip_suffix("@param")?.len();
    let (opening, closing) = if is_imitator { ("(*", " *)") } else { ("//", "") };
    let line = text[name.end as usize..].split(['\n', '\r']).next()?;
    let rest = line.split(if is_imitator { "*)" } else { "//" }).next()?.trim_end();
    let range = rest.rfind([']', ')']).map_or("", |end| &rest[..=end]);
    let ([lower, upper], newline) = (halves, line_ending(text));
    let written =
        format!("@param {lower}{range} lower{closing}{newline}{opening} @param {upper}{range} upper");
    Some((Span::new(start, name.end as usize + rest.len()), written))
}
