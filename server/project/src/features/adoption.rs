//! Writing an answer into the model: its constraint as an assumption, or its witness as values.

use paramata_engine::model::{Parameter, Rational};
use paramata_engine::{Answer, ParameterSet};
use paramata_syntax::editing::{Class, Lexeme, lexemes};
use paramata_syntax::{Fix, Language, Span, line_ending};

use crate::pipeline::{ModelPart, role_name, show_valuation};
use crate::source::Source;

/// A union may have many pieces, each of which is a fix of its own.
const MAX_PIECES: usize = 4;

/// Fixes for the model's file. Each keeps only valuations for which the answer is proved true.
pub fn adoptions(part: &ModelPart, answer: &Answer) -> Vec<Fix> {
    let parameters = &part.model().parameters;
    let is_elsewhere = |it: &Parameter| part.unit.locate(part.compiled.span_of(it.origin)).0 != 0;
    // An annotation may stand in any comment, but an assumption needs the declarations before it.
    if parameters.is_empty()
        || part.file.source.language.has_processes() && parameters.iter().any(is_elsewhere)
    {
        return Vec::new();
    }
    let mut fixes = match part.file.source.language {
        _ if answer.inner.is_empty() || answer.inner.to_string() == "true" => Vec::new(),
        language if language.has_processes() => assumptions(part, &answer.inner),
        Language::Imitator => initial_constraints(part, &answer.inner),
        _ => ranges(part, &answer.inner),
    };
    fixes.truncate(MAX_PIECES);
    if let Some(witness) = answer.witness.as_ref().filter(|it| it.len() == parameters.len()) {
        let lines =
            parameters.iter().zip(witness).map(|(it, value)| (it, format!("@const {} = {value}", it.name)));
        let edits = lines.map(|(parameter, line)| annotate(part, parameter, &line)).collect();
        fixes
            .push(Fix { title: format!("Adopt the witness {}", show_valuation(parameters, witness)), edits });
    }
    fixes
}

fn assumptions(part: &ModelPart, set: &ParameterSet) -> Vec<Fix> {
    let text = &*part.file.source.text;
    let last =
        part.model().parameters.iter().map(|it| part.compiled.span_of(it.origin).end).max().unwrap_or(0);
    let is_end = |it: &Lexeme| it.span.start >= last && it.span.of(text) == ";";
    let Some(end) = lexemes(text, Language::Rts).into_iter().find(is_end) else { return Vec::new() };
    let assume = |piece: &str| {
        let conjuncts: Vec<String> = piece.split(" & ").map(in_integers).collect::<Option<_>>()?;
        let condition = conjuncts.join(" && ").replace(" = ", " == ");
        let edit = (Span::at(end.span.end), format!("{}#assume {condition};", line_ending(text)));
        Some(Fix { title: format!("Assume {condition}"), edits: vec![edit] })
    };
    set.to_string().split(" | ").filter_map(assume).collect()
}

/// A comparison without fractions, which PAT lacks. They are printed only against a lone parameter.
fn in_integers(comparison: &str) -> Option<String> {
    if !comparison.contains(['.', '/']) {
        return Some(comparison.to_owned());
    }
    let [left, relation, right] = comparison.split(' ').collect::<Vec<_>>()[..] else { return None };
    let scaled = |number: &str, name: &str| {
        let value: Rational = number.parse().ok()?;
        Some([value.numerator().to_string(), format!("{}*{name}", value.denominator())])
    };
    let [left, right] =
        scaled(left, right).or_else(|| scaled(right, left).map(|[number, term]| [term, number]))?;
    Some(format!("{left} {relation} {right}"))
}

/// The new conjunct goes first under `continuous`, which may start with `&` or be empty.
fn initial_constraints(part: &ModelPart, set: &ParameterSet) -> Vec<Fix> {
    let text = &*part.file.source.text;
    let mut tokens = lexemes(text, Language::Imitator);
    tokens.retain(|it| it.class != Class::Comment);
    let opens =
        |it: &&[Lexeme]| matches!([0, 1].map(|index| it[index].span.of(text)), ["continuous", "=" | ":="]);
    let Some([_, sign, next]) = tokens.windows(3).rfind(opens) else { return Vec::new() };
    let [lead, joint] = match next.span.of(text) {
        "&" | "&&" => [" &", ""],
        ";" => ["", ""],
        _ => ["", " &"],
    };
    let require = |piece: &str| Fix {
        title: format!("Assume {piece}"),
        edits: vec![(Span::at(sign.span.end), format!("{lead} {piece}{joint}"))],
    };
    set.to_string().split(" | ").map(require).collect()
}

/// Annotations bound each parameter alone, so only a piece that is a box can be adopted.
fn ranges(part: &ModelPart, set: &ParameterSet) -> Vec<Fix> {
    let parameters = &part.model().parameters;
    let restrict = |narrowed: Vec<Parameter>| {
        let changed: Vec<&Parameter> =
            narrowed.iter().zip(parameters).filter(|(new, old)| new != old).map(|it| it.0).collect();
        let range = |it: &Parameter| format!("{} in {}", it.name, it.show_range());
        let line =
            |it: &Parameter| format!("@param {} {}", range(it), it.declared_role.map_or("", role_name));
        let title =
            format!("Restrict to {}", changed.iter().map(|it| range(it)).collect::<Vec<_>>().join(", "));
        let edits: Vec<_> = changed.iter().map(|it| annotate(part, it, line(it).trim_end())).collect();
        (!edits.is_empty() && changed.iter().all(|it| it.low.is_some())).then_some(Fix { title, edits })
    };
    set.boxes(parameters).into_iter().filter_map(restrict).collect()
}

/// Puts an annotation in place of the parameter's `@param`, or else above its declaration.
fn annotate(part: &ModelPart, parameter: &Parameter, annotation: &str) -> (Span, String) {
    let (source, text) = (&part.file.source, &*part.file.source.text);
    let comment = source.language.comment(annotation);
    if let Some(earlier) = range_annotation(source, &parameter.name) {
        return (earlier, comment);
    }
    let declared =
        Some(part.compiled.span_of(parameter.origin).start).filter(|it| (*it as usize) < text.len());
    let (start, line) = source.line(source.place(declared.unwrap_or(0)).line);
    let indentation = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
    (Span::at(start as u32), format!("{indentation}{comment}{}", line_ending(text)))
}

/// The comment that holds a parameter's `@param`.
pub(super) fn range_annotation(source: &Source, name: &str) -> Option<Span> {
    let text = Some(&*source.text).filter(|it| it.contains("@param"))?;
    let is_its_own = |span: &Span| {
        let mut words = span.of(text).trim_start_matches(['/', '#', '(', '*']).split_whitespace();
        words.next() == Some("@param") && words.next() == Some(name)
    };
    let comments = lexemes(text, source.language).into_iter().filter(|it| it.class == Class::Comment);
    comments.map(|it| it.span).find(is_its_own)
}
