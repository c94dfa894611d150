//! The JSON form of a check. Scripts rely on it: fields may be added, but never renamed or removed.

use paramata_engine::model::{Parameter, ParameterKind, Rational};
use paramata_engine::{Answer, Caveat, Path, Piece, Region, Sample, Status, Step, Tile, Usage};
use paramata_syntax::{Diagnostic, Span};
use serde_json::{Value, json};

use super::check::Checked;
use crate::pipeline::{
    Located, Outcome, Question, Subject, Verdict, leeway, optimum, role_name, show_number,
};
use crate::source::Source;

pub fn document(files: Vec<Value>) -> Value {
    json!({"version": 1, "files": files})
}

pub fn entry(checked: &Checked, has_results: bool) -> Value {
    let Checked { subject, report, states, implementation } = checked;
    let model = subject.model.as_ref().ok();
    let missing = model.map_or(&[][..], |model| &model.compiled.missing_constants);
    let parameters: &[Parameter] = model.map_or(&[], |model| &model.model().parameters);
    let usage = |index: usize| model.and_then(|model| model.inspection.usages.get(index)?.as_ref());
    let listed = parameters.iter().enumerate().filter(|(_, it)| !missing.contains(&it.name));
    let listed: Vec<Value> = listed.map(|(index, it)| parameter(it, usage(index))).collect();
    without_nulls(json!({
        "path": checked.source().path.to_string_lossy(),
        "language": checked.source().language.id(),
        "formalism": model.map(|model| &model.compiled.formalism),
        "states": states,
        "parameters": (!listed.is_empty()).then_some(listed),
        "domain": model.filter(|_| missing.is_empty()).and_then(|model| model.inspection.domain.as_ref()),
        "diagnostics": report.diagnostics.iter().map(|it| diagnostic(it, subject)).collect::<Vec<_>>(),
        "results": has_results.then(|| report.outcomes.iter().filter_map(|it| result(it, parameters)).collect::<Vec<_>>()),
        "implementation": implementation.as_ref().and_then(|found| found.as_ref().ok()),
    }))
}

/// A field that does not apply is left out.
fn without_nulls(mut object: Value) -> Value {
    if let Value::Object(fields) = &mut object {
        fields.retain(|_, value| !value.is_null());
    }
    object
}

fn parameter(parameter: &Parameter, usage: Option<&Usage>) -> Value {
    let kind = if parameter.kind == ParameterKind::Timing { "timing" } else { "probability" };
    without_nulls(
        json!({"name": parameter.name, "kind": kind, "role": usage.map(|usage| role_name(usage.role))}),
    )
}

fn diagnostic(located: &Located<Diagnostic>, subject: &Subject) -> Value {
    let Diagnostic { code, severity, span, message, related, .. } = &located.item;
    let related: Vec<Value> = related
        .iter()
        .map(|it| {
            placed(json!({"message": it.message}), subject.source_at(it.home, &located.source), it.span)
        })
        .collect();
    let mut object = placed(
        json!({"code": code.name(), "severity": severity.name(), "message": message}),
        &located.source,
        *span,
    );
    object["related"] = json!((!related.is_empty()).then_some(related));
    without_nulls(object)
}

/// Lines and columns start at 1, columns count characters, and the end is just past the range.
fn placed(mut object: Value, source: &Source, span: Span) -> Value {
    let (start, end) = (source.place(span.start), source.place(span.end));
    object["path"] = json!(source.path.to_string_lossy());
    for (field, number) in
        [("line", start.line), ("column", start.column), ("end_line", end.line), ("end_column", end.column)]
    {
        object[field] = json!(number + 1);
    }
    object
}

fn result(outcome: &Outcome, parameters: &[Parameter]) -> Option<Value> {
    let answer @ Answer {
        status,
        holds,
        inner,
        outer,
        witness,
        quantity,
        partition,
        tiles,
        states,
        path,
        caveats,
        pieces,
        ..
    } = outcome.answer.as_ref()?;
    let (kind, name, query) = match &outcome.question {
        Question::Consistency => ("consistency", None, None),
        Question::Property { name, text } => ("property", name.as_ref(), Some(text)),
    };
    let (word, is_exact, is_bracketed) = match status {
        Status::Complete => ("complete", inner == outer, inner != outer),
        Status::Partial(_) => ("partial", false, true),
        Status::Unsupported(_) => ("unsupported", false, !inner.is_empty() || outer.to_string() != "true"),
    };
    let has_parameters = !parameters.is_empty();
    let has_sets =
        has_parameters && states.is_none() && quantity.is_none() && partition.is_none() && pieces.is_none();
    let tile = |it: &Tile| json!({"constraint": it.set.to_string(), "reference": valuation(&it.reference, parameters)});
    let piece = |Piece { set, quantity, .. }: &Piece| {
        let (value, [lower, upper]) =
            (quantity.value.map(number), [quantity.lower, quantity.upper].map(number));
        json!({"constraint": set.to_string(), "value": value, "lower": lower, "upper": upper})
    };
    let sample =
        |it: &Sample| json!({"valuation": valuation(&it.valuation, parameters), "value": number(it.value)});
    let leeway = outcome.asked().map(|query| leeway(query, answer, parameters)).filter(|all| !all.is_empty());
    Some(without_nulls(json!({
        "kind": kind,
        "name": name,
        "query": query,
        "status": word,
        "reason": outcome.reason,
        "needs": (!outcome.needs.is_empty()).then_some(&outcome.needs),
        "holds": holds,
        "constraint": (has_sets && is_exact).then(|| inner.to_string()),
        "inner": (has_sets && is_bracketed).then(|| inner.to_string()),
        "outer": (has_sets && is_bracketed).then(|| outer.to_string()),
        "witness": witness.as_ref().and_then(|values| valuation(values, parameters)),
        "trace": path.as_ref().map(|it| trace(it, parameters)),
        "leeway": leeway.map(|all| all.into_iter().map(|(it, range)| (it.name.clone(), range)).collect::<Value>()),
        "tiles": tiles.as_ref().map(|all| all.iter().map(tile).map(without_nulls).collect::<Value>()),
        "states": states,
        "value": quantity.and_then(|it| it.value).or(optimum(answer).map(|it| it.value.to_f64())).map(number),
        "attained": optimum(answer).map(|it| it.included),
        "lower": quantity.map(|it| number(it.lower)),
        "upper": quantity.map(|it| number(it.upper)),
        "exact": answer.exact,
        "worst": answer.worst.as_ref().map(sample),
        "best": answer.best.as_ref().map(sample),
        "pieces": pieces.as_ref().map(|all| all.iter().map(piece).collect::<Value>()),
        "actual": outcome.actual.as_ref().map(|it| without_nulls(json!({
            "value": it.quantity.value.map(number), "lower": number(it.quantity.lower), "upper": number(it.quantity.upper),
        }))),
        "expected": outcome.comparison.as_ref().map(|it| &it.expected),
        "as_expected": outcome.comparison.as_ref().and_then(|it| match it.verdict {
            Verdict::Met => Some(true),
            Verdict::Contradicted(_) => Some(false),
            _ => None,
        }),
        "regions": partition.as_ref().map(|it| it.regions.iter().map(|it| region(it, parameters)).collect::<Value>()),
        "coverage": partition.as_ref().map(|it| it.coverage),
        "note": caveats.iter().find(|it| **it == Caveat::ShrunkRanges).map(Caveat::to_string),
        "caveats": (!caveats.is_empty()).then(|| caveats.iter().map(Caveat::to_string).collect::<Value>()),
    })))
}

fn valuation(values: &[Rational], parameters: &[Parameter]) -> Option<Value> {
    let pairs =
        parameters.iter().zip(values).map(|(parameter, value)| (parameter.name.clone(), value.to_string()));
    (!values.is_empty()).then(|| pairs.collect())
}

fn trace(path: &Path, parameters: &[Parameter]) -> Value {
    let time = |delay: &Option<Rational>| delay.as_ref().map(Rational::to_string);
    let step =
        |it: &Step| without_nulls(json!({"delay": time(&it.delay), "action": it.action, "state": it.state}));
    without_nulls(json!({
        "valuation": valuation(&path.valuation, parameters),
        "start": path.start,
        "omitted": (path.omitted > 0).then_some(path.omitted),
        "steps": path.steps.iter().map(step).collect::<Value>(),
        "last_delay": time(&path.last_delay),
    }))
}

/// JSON has no number for infinity.
fn number(number: f64) -> Value {
    if number.is_finite() { json!(number) } else { json!(show_number(number)) }
}

fn region(region: &Region, parameters: &[Parameter]) -> Value {
    let ranges = parameters.iter().zip(&region.ranges);
    let ranges: Value = ranges
        .map(|(it, [low, high])| (it.name.clone(), json!([low.to_string(), high.to_string()])))
        .collect();
    let verdict = region.holds.map_or("unknown", |holds| if holds { "accepting" } else { "rejecting" });
    json!({"box": ranges, "verdict": verdict})
}
