//! Files as users stored them with a release, beside the JSON that this release printed for them. Neither is ever
//! edited.

use std::process::Command;

use serde_json::Value;

use crate::{BINARY, root};

/// Wording may improve, advice may become gentler, and another method may find another example.
const FREE: [&str; 8] = ["message", "severity", "reason", "note", "method", "witness", "trace", "regions"];

/// Notes each place where a program that read `old` would find something else in `new`.
fn compare(old: &Value, new: &Value, place: &str, breaks: &mut Vec<String>) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, old) in old {
                let (new, place) = (new.get(key), format!("{place}/{key}"));
                match new {
                    Some(new) if !FREE.contains(&&**key) => compare(old, new, &place, breaks),
                    Some(new) if std::mem::discriminant(old) == std::mem::discriminant(new) => {}
                    _ => breaks.push(format!("{place}: {old} became {new:?}")),
                }
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                compare(old, new, &format!("{place}/{}", old.get("path").unwrap_or(&index.into())), breaks);
            }
        }
        // Bounds that were found by iteration depend on when it stopped.
        (Value::Number(old), Value::Number(new))
            if (old.as_f64().unwrap() - new.as_f64().unwrap()).abs() < 1e-5 => {}
        _ if old == new => {}
        _ => breaks.push(format!("{place}: {old} became {new}")),
    }
}

#[test]
fn files_of_version_1_give_the_answers_that_they_gave() {
    let folder = root().join("tests/released/version-1");
    let old = serde_json::from_slice(&std::fs::read(folder.with_extension("json")).unwrap()).unwrap();
    let output =
        Command::new(BINARY).args(["check", ".", "--format", "json"]).current_dir(folder).output().unwrap();
    let mut breaks = Vec::new();
    let mut new: Value = serde_json::from_slice(&output.stdout).unwrap();
    for file in new["files"].as_array_mut().unwrap() {
        // A new kind of hint breaks no program.
        file["diagnostics"]
            .as_array_mut()
            .unwrap()
            .retain(|it| it["code"] != "not-portable" || it["severity"] != "hint");
    }
    compare(&old, &new, "", &mut breaks);
    assert!(breaks.is_empty(), "{}", breaks.join("\n"));
}
