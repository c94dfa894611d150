//! Diagnostics in the Static Analysis Results Interchange Format 2.1.0, which code review systems read.

use std::collections::BTreeSet;

use paramata_project::batch::Checked;
use paramata_project::pipeline::Located;
use paramata_project::source::Source;
use paramata_syntax::{Diagnostic, Related, Severity, Span};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

pub(super) fn document(mut results: Vec<Value>) -> Value {
    // A model is checked once for each set of values that its property files give.
    let mut seen = BTreeSet::new();
    results.retain(|result| seen.insert(result.to_string()));
    let codes: BTreeSet<&str> = results.iter().filter_map(|it| it["ruleId"].as_str()).collect();
    let rules: Vec<Value> = codes.into_iter().map(|id| json!({"id": id})).collect();
    json!({
        "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "paramata", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

pub(super) fn results(checked: &Checked) -> impl Iterator<Item = Value> {
    checked.report.diagnostics.iter().map(|Located { source, item }| {
        let Diagnostic { code, severity, span, message, related, .. } = item;
        let level = match severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Information | Severity::Hint => "note",
        };
        let other = |(id, it): (usize, &Related)| {
            let place = location(checked.subject.source_at(it.home, source), it.span);
            json!({"id": id, "message": plain(&it.message), "physicalLocation": place})
        };
        json!({
            "ruleId": code.name(),
            "level": level,
            "message": plain(message),
            "locations": [{"physicalLocation": location(source, *span)}],
            "relatedLocations": related.iter().enumerate().map(other).collect::<Value>(),
        })
    })
}

/// The format reads `[text](target)` as a link, which a step such as `[send] (s=1)` must not become. It reads
/// `{0}` as a placeholder, so braces are doubled.
fn plain(message: &str) -> Value {
    json!({"text": message.replace("](", "] (").replace('{', "{{").replace('}', "}}")})
}

fn location(source: &Source, span: Span) -> Value {
    let (start, end) = (source.place(span.start), source.place(span.end));
    json!({
        "artifactLocation": {"uri": uri(source)},
        "region": {"startLine": start.line + 1, "startColumn": start.column + 1, "endLine": end.line + 1, "endColumn": end.column + 1},
    })
}

/// Relative to the working folder where it can be, as review systems expect.
fn uri(source: &Source) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let file = Url::from_file_path(here.join(&source.path).components().collect::<std::path::PathBuf>());
    let (Ok(file), Ok(folder)) = (file, Url::from_directory_path(&here)) else {
        return source.path.display().to_string();
    };
    // What stands before a colon in a relative reference would be taken for a scheme.
    file.as_str()
        .strip_prefix(folder.as_str())
        .map_or(file.to_string(), |relative| relative.replace(':', "%3A"))
}
